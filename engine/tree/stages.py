"""One search, stage by stage, each by the cheapest means that can prove it."""

from collections.abc import Sequence
from typing import Any, cast

from paretrail.engine.events.trace import BasisSet
from paretrail.engine.hints import Hints
from paretrail.engine.model import Plan
from paretrail.engine.program import Form, Program, Region, Space
from paretrail.engine.solver import Result, Search
from paretrail.engine.tree import enclose
from paretrail.engine.tree.climb import Climb
from paretrail.engine.tree.ledger import Ledger, Steps
from paretrail.engine.tree.matrix import Box, Matrix, fits, matrix_of, total_forms
from paretrail.engine.tree.memory import Memory
from paretrail.engine.tree.rational import solve_box
from paretrail.engine.tree.stage import Stage, tie_breakers
from paretrail.engine.work import Work

TRIAL_WIDTHS = (2**6, 2**12, 2**22)


class Unbounded(Exception):
    """Whole points have an α, or a tie-break, beyond any limit."""


class Stages:
    def __init__(self, program: Program, work: Work, hints: Hints) -> None:
        self.program, self.hints = program, hints
        self.ledger = Ledger(program, work.nodes)
        self.memory = Memory(program, hints)
        self.basis = self.inherited = work.basis

    def search(self) -> Search:
        program, ledger = self.program, self.ledger
        self.memory.seed(ledger)
        later = list(tie_breakers(program))
        stage = Stage((*program.reference, None), (*program.floors, None), True, not later)
        try:
            while not (yield from self._solve(stage)) and ledger.plan is not None and later:
                ledger.alpha_lower = -ledger.rank[0]
                stage = stage.following(later.pop(0), ledger.totals, not later)
        except Unbounded:
            return Result("unbounded", None, self.hints)
        ledger.alpha_lower = -ledger.rank[0] if ledger.rank else None
        yield from ledger.news()
        if self.basis is not None and self.basis != self.inherited:
            yield BasisSet(self.basis)
        return Result("infeasible" if ledger.plan is None else "optimal", ledger.plan, self.memory.learned(ledger))

    def _solve(self, stage: Stage) -> Steps[bool]:
        """Leave the stage's optimum in the ledger, if there is one. Whether its ties are settled too."""
        matrix = self.program.space.derived(matrix_of)
        return (yield from self._solve_open(stage) if matrix is None else self._climb(matrix, stage))

    def _climb(self, matrix: Matrix, stage: Stage) -> Steps[bool]:
        if matrix.empty:
            return True
        climb = Climb(matrix, stage, self.ledger, self.memory.pseudocosts)
        yield from climb.solve(self.basis, self.memory.gap(stage))
        if stage.first and climb.basis is not None:
            self.basis = climb.basis
            if self.ledger.plan is not None:
                self.memory.note_gap(stage, stage.alpha(self.ledger.totals) - climb.relaxed)
        return climb.keeps_ties

    def _region(self, stage: Stage) -> Region:
        """The points that are at least as good as the incumbent."""
        space, ledger = self.program.space, self.ledger
        floors = stage.floors if ledger.plan is None else stage.floors_within(stage.alpha(ledger.totals))
        return space.region.plus(enclose.floor_rows(space.derived(_totals), floors))

    def _matrix(self, lower: Sequence[Any], upper: Sequence[Any]) -> Matrix:
        space = self.program.space
        return Matrix(Box(lower, upper), space.derived(_totals), space.region.rows)

    def _solve_open(self, stage: Stage) -> Steps[bool]:
        region: Region | None = enclose.propagated(self._region(stage))
        assert region is not None
        if not fits(region.lower, region.upper, TRIAL_WIDTHS[-1]) and not enclose.is_crossed(region):
            yield from self._try_near_zero(stage, region)
            region = enclose.propagated(self._region(stage))
        if not fits(region.lower, region.upper) and not enclose.is_crossed(region):
            region = yield from enclose.relaxed_bounds(region, self.ledger)
        if region is None or enclose.is_crossed(region):
            return True
        if fits(region.lower, region.upper):
            return (yield from self._climb(self._matrix(region.lower, region.upper), stage))
        if None in region.lower or None in region.upper:
            yield from self._solve_endless(stage)
        elif not self._matrix_is_empty(region):
            yield from solve_box(stage, cast(Any, region.lower), cast(Any, region.upper), self.ledger)
        return False

    def _matrix_is_empty(self, region: Region) -> bool:
        """Whether some row has no whole value within its limits, as 2x - 2y = 1."""
        box = Box(region.lower, region.upper)
        lines = [(box.line(row.form), row.lower, row.upper) for row in region.rows]
        return any(
            low is not None and high is not None and line.value(line.at_least(low)) > high for line, low, high in lines
        )

    def _try_near_zero(self, stage: Stage, region: Region) -> Steps[None]:
        """Look for a good plan in small boxes. Its cutoff will most likely bound the rest."""
        for width in TRIAL_WIDTHS:
            lower, upper = zip(
                *[_near_zero(*bounds, width) for bounds in zip(region.lower, region.upper, strict=True)], strict=True
            )
            if fits(lower, upper) and not (matrix := self._matrix(lower, upper)).empty:
                climb = Climb(matrix, stage._replace(last=True), self.ledger, self.memory.pseudocosts)
                yield from climb.solve(self.basis, None, 2000)
            plan = self.ledger.plan
            if plan is not None and max(map(abs, plan.values), default=0) < width:
                return

    def _solve_endless(self, stage: Stage) -> Steps[None]:
        """The points that are as good as the incumbent go on for ever."""
        space, ledger = self.program.space, self.ledger
        if ledger.plan is None:
            region = self._region(stage)
            direction = yield from enclose.open_direction(region, ledger)
            folded = Space(enclose.fold(region, direction), (Form(),))
            if (plan := (yield from self._aside(Program(folded, (0,), (None,), "none")))) is None:
                return
            ledger.offer(enclose.pushed(plan, direction, region))
        totals, region = space.derived(_totals), self._region(stage)
        direction = yield from enclose.open_direction(region, ledger)
        held = [form.at(direction) == form.constant for form in totals]
        reference = tuple(level if holds else None for level, holds in zip(stage.reference, held, strict=True))
        if all(level is None for level in reference):
            raise Unbounded
        program = Program(Space(enclose.fold(region, direction), totals), reference, (None,) * len(totals), "none")
        plan = yield from self._aside(program)
        assert plan is not None, "the incumbent folds into the region"
        floors = stage.floors_within(program.alpha(program.space.at(plan)))
        ledger.offer(enclose.pushed(plan, direction, space.region.plus(enclose.floor_rows(totals, floors))))

    def _aside(self, program: Program) -> Steps[Plan | None]:
        """Solve a program of our own making. Its plans and nodes mean nothing in the model, so they are not told."""
        return (yield from self.ledger.quietly(Stages(program, Work(), Hints()).search())).plan


def _totals(space: Space) -> tuple[Form, ...]:
    return total_forms(space.objectives)


def _near_zero(lower: int | None, upper: int | None, width: int) -> tuple[int, int]:
    centre = lower if lower is not None and lower > 0 else upper if upper is not None and upper < 0 else 0
    low, high = centre - width, centre + width
    return low if lower is None else max(low, lower), high if upper is None else min(high, upper)
