"""One stage in a region where some bound is missing or far off."""

from collections.abc import Callable, Sequence
from typing import Any, cast

from attrs import frozen

from paretrail.engine.problem.model import Plan
from paretrail.engine.problem.program import FeasibleSet, Form, Program, Space
from paretrail.engine.tree.exact_fallback import solve_box
from paretrail.engine.tree.incumbent import Incumbent, Steps
from paretrail.engine.tree.native.matrix import NEAR, Box, Matrix, fits, totals_of
from paretrail.engine.tree.stage import Stage
from paretrail.engine.tree.unbounded import bounding

TRIAL_WIDTHS = (2**6, 2**12, 2**22)
TRIAL_NODES = 2000


class Unbounded(Exception):
    """Whole points have an α, or a tie-break, beyond any limit."""


@frozen
class UnboundedSearch:
    stage: Stage
    incumbent: Incumbent
    climb: Callable[[Matrix, Stage, int | None], Steps[bool]]
    aside: Callable[[Program], Steps[Plan | None]]

    def solve(self) -> Steps[bool]:
        """Leave the stage's optimum in the tally, if there is one. Whether its ties are settled too."""
        region = bounding.propagated(self._region())
        if not fits(region.lower, region.upper, NEAR) and not bounding.is_void(region):
            yield from self._try_near_zero(region)
            region = bounding.propagated(self._region())
        if not fits(region.lower, region.upper, NEAR) and not bounding.is_void(region):
            if (relaxed := (yield from bounding.relaxed_bounds(region, self.incumbent))) is None:
                return True
            region = relaxed
        if bounding.is_void(region):
            return True
        if fits(region.lower, region.upper):
            return (yield from self.climb(self._matrix(region.lower, region.upper), self.stage, None))
        if None in region.lower or None in region.upper:
            yield from self._solve_endless()
        else:
            yield from solve_box(self.stage, cast(Any, region.lower), cast(Any, region.upper), self.incumbent)
        return False

    def _region(self) -> FeasibleSet:
        """The points that are at least as good as the incumbent."""
        space, stage, incumbent = self.incumbent.program.space, self.stage, self.incumbent
        floors = stage.floors if incumbent.plan is None else stage.floors_within(stage.alpha(incumbent.totals))
        return space.feasible_set.plus(bounding.floor_rows(space.derived(totals_of), floors))

    def _matrix(self, lower: Sequence[Any], upper: Sequence[Any]) -> Matrix:
        space = self.incumbent.program.space
        return Matrix(Box(lower, upper), space.derived(totals_of), space.feasible_set.rows)

    def _try_near_zero(self, region: FeasibleSet) -> Steps[None]:
        """Look for a good plan in small boxes. Its cutoff will most likely bound the rest."""
        for width in TRIAL_WIDTHS:
            box = [_near_zero(*bounds, width) for bounds in zip(region.lower, region.upper, strict=True)]
            lower, upper = zip(*box, strict=True)
            if fits(lower, upper):
                yield from self.climb(self._matrix(lower, upper), self.stage._replace(last=True), TRIAL_NODES)
            plan = self.incumbent.plan
            if plan is not None and max(map(abs, plan.values), default=0) < width:
                return

    def _solve_endless(self) -> Steps[None]:
        """The points that are as good as the incumbent go on for ever."""
        space, stage, incumbent = self.incumbent.program.space, self.stage, self.incumbent
        if incumbent.plan is None:
            direction = yield from bounding.recession_ray(region := self._region(), incumbent)
            folded = Space(bounding.fold(region, direction), (Form(),))
            if (plan := (yield from self.aside(Program(folded, (0,), (None,), "none")))) is None:
                return
            incumbent.offer(bounding.pushed(plan, direction, region))
        totals, region = space.derived(totals_of), self._region()
        direction = yield from bounding.recession_ray(region, incumbent)
        held = [form.at(direction) == form.constant for form in totals]
        reference = tuple(level if holds else None for level, holds in zip(stage.reference, held, strict=True))
        if all(level is None for level in reference):
            raise Unbounded
        program = Program(Space(bounding.fold(region, direction), totals), reference, (None,) * len(totals), "none")
        plan = yield from self.aside(program)
        assert plan is not None, "the incumbent folds into the region"
        floors = stage.floors_within(program.alpha(program.space.at(plan)))
        incumbent.offer(bounding.pushed(plan, direction, space.feasible_set.plus(bounding.floor_rows(totals, floors))))


def _near_zero(lower: int | None, upper: int | None, width: int) -> tuple[int, int]:
    centre = lower if lower is not None and lower > 0 else upper if upper is not None and upper < 0 else 0
    low, high = centre - width, centre + width
    return low if lower is None else max(low, lower), high if upper is None else min(high, upper)
