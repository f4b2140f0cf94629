"""Solves one stage of a program in which some bound is missing or far off."""

from collections.abc import Callable, Sequence
from typing import Any, cast

from attrs import frozen

from paretrail.engine.mip.propagation import propagated
from paretrail.engine.problem.model import Plan
from paretrail.engine.problem.program import FeasibleSet, Form, Program, Space
from paretrail.engine.tree.dense.matrix import NEAR, Box, Matrix, fits, totals_of
from paretrail.engine.tree.dense.unbounded import bounding
from paretrail.engine.tree.exact_fallback import solve_box
from paretrail.engine.tree.incumbent import Incumbent, Steps
from paretrail.engine.tree.stage import Stage

DIVE_WIDTHS = (2**6, 2**12, 2**22)
DIVE_NODES = 2000


class Unbounded(Exception):
    """Whole points have an α, or a tie-break, beyond any limit."""


@frozen
class UnboundedSearch:
    """Looks for finite bounds that keep the stage's optimum, and solves the stage within them."""

    stage: Stage
    incumbent: Incumbent
    solve_bounded: Callable[[Matrix, Stage, int | None], Steps[bool]]
    """Solves a stage within finite bounds. Given a limit on the nodes, it only looks for a good plan."""
    solve_auxiliary: Callable[[Program], Steps[Plan | None]]
    """Solves another program, without recording its search."""

    def solve(self) -> Steps[bool]:
        """Make the stage's optimum, if there is one, the incumbent. Return whether its ties are settled too."""
        feasible_set = yield from self.incumbent.quietly(propagated(self._at_least_as_good()))
        if not fits(*feasible_set.whole_bounds, NEAR) and not bounding.is_plainly_empty(feasible_set):
            yield from self._try_near_zero(feasible_set)
            feasible_set = yield from self.incumbent.quietly(propagated(self._at_least_as_good()))
        if not fits(*feasible_set.whole_bounds, NEAR) and not bounding.is_plainly_empty(feasible_set):
            if (relaxed := (yield from bounding.relaxed_bounds(feasible_set, self.incumbent))) is None:
                return True
            feasible_set = relaxed
        if bounding.is_plainly_empty(feasible_set):
            return True
        if fits(*feasible_set.whole_bounds):
            return (
                yield from self.solve_bounded(self._matrix(feasible_set.lower, feasible_set.upper), self.stage, None)
            )
        if None in feasible_set.lower or None in feasible_set.upper:
            yield from self._solve_along_ray()
        else:
            yield from solve_box(
                self.stage, cast(Any, feasible_set.lower), cast(Any, feasible_set.upper), self.incumbent
            )
        return False

    def _at_least_as_good(self) -> FeasibleSet:
        """Return the set of the points that are at least as good as the incumbent."""
        space, stage, incumbent = self.incumbent.program.space, self.stage, self.incumbent
        floors = stage.floors if incumbent.plan is None else stage.floors_within(stage.alpha(incumbent.totals))
        return space.feasible_set.plus(bounding.floor_rows(space.derived(totals_of), floors))

    def _matrix(self, lower: Sequence[Any], upper: Sequence[Any]) -> Matrix:
        space = self.incumbent.program.space
        return Matrix(Box(lower, upper), space.derived(totals_of), space.feasible_set.rows)

    def _try_near_zero(self, feasible_set: FeasibleSet) -> Steps[None]:
        """Look for a good plan in small boxes. Its cutoff will most likely bound the rest."""
        for width in DIVE_WIDTHS:
            box = [_near_zero(*bounds, width) for bounds in zip(*feasible_set.whole_bounds, strict=True)]
            lower, upper = zip(*box, strict=True)
            before = self.incumbent.plan
            if fits(lower, upper):
                yield from self.solve_bounded(self._matrix(lower, upper), self.stage._replace(last=True), DIVE_NODES)
            plan = self.incumbent.plan
            # A new plan on the edge of the box may be better still beyond it. An old one that stays there is not.
            inside = width if plan is before else width - 1
            if plan is not None and all(-inside <= value <= inside for value in plan.values):
                return

    def _solve_along_ray(self) -> Steps[None]:
        """Solve a stage in which the points that are as good as the incumbent go on for ever."""
        space, stage, incumbent = self.incumbent.program.space, self.stage, self.incumbent
        if incumbent.plan is None:
            direction = yield from bounding.recession_ray(feasible_set := self._at_least_as_good(), incumbent)
            folded = Space((yield from bounding.fold(feasible_set, direction, incumbent)), (Form(),))
            if (plan := (yield from self.solve_auxiliary(Program(folded, (0,), (None,), "none")))) is None:
                return
            incumbent.offer(bounding.pushed(plan, direction, feasible_set))
        totals, feasible_set = space.derived(totals_of), self._at_least_as_good()
        direction = yield from bounding.recession_ray(feasible_set, incumbent)
        held = [form.at(direction) == form.constant for form in totals]
        reference = tuple(level if holds else None for level, holds in zip(stage.reference, held, strict=True))
        if all(level is None for level in reference):
            raise Unbounded
        folded = Space((yield from bounding.fold(feasible_set, direction, incumbent)), totals)
        program = Program(folded, reference, (None,) * len(totals), "none")
        plan = yield from self.solve_auxiliary(program)
        assert plan is not None, "the incumbent folds into that set"
        floors = stage.floors_within(program.alpha(program.space.at(plan)))
        incumbent.offer(bounding.pushed(plan, direction, space.feasible_set.plus(bounding.floor_rows(totals, floors))))


def _near_zero(lower: int | None, upper: int | None, width: int) -> tuple[int, int]:
    """Return bounds within `width` of the value nearest to zero that the given bounds allow."""
    centre = lower if lower is not None and lower > 0 else upper if upper is not None and upper < 0 else 0
    low, high = centre - width, centre + width
    return low if lower is None else max(low, lower), high if upper is None else min(high, upper)
