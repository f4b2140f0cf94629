"""HiGHS as a solver, for models too large for ours.

Each stage of a program is one run. HiGHS's tolerances let in plans that break a row by a hair, so every plan is checked
exactly, and one that fails is cut off and the run repeated. That nothing better exists rests on HiGHS alone.
"""

from collections.abc import Generator, Iterator
from typing import TypeVar

from attrs import evolve as changed

from paretrail.api.solving.highs_mixed import MixedStages
from paretrail.api.solving.highs_run import PAUSE, FloatMatrix, MaxMinObjective, Run, Status, is_clipped
from paretrail.api.solving.tolerance import MAX_REPEATS, ToleranceError
from paretrail.engine.events.trace import IncumbentFound
from paretrail.engine.hints import Hints
from paretrail.engine.problem.model import Plan, within
from paretrail.engine.problem.program import FeasibleSet, Form, Program, Row
from paretrail.engine.solver import Progress, Result, Search, Solver
from paretrail.engine.state import State

T = TypeVar("T")
_Steps = Generator[IncumbentFound | Progress, None, T]

_KEPT_PLANS = 16


def search(program: Program, state: State | None, hints: Hints) -> Search:
    """Solve a program with HiGHS, one stage of its lexicographic order at a time."""
    stages = MixedStages(program) if program.space.is_mixed else _Stages(program)
    seen = [*hints.plans[-_KEPT_PLANS:], *([state.plan] if state and state.plan else [])]
    for plan in sorted(seen, key=lambda plan: program.rank(program.space.at(plan)), reverse=True):
        yield from stages.offer(plan)
        if stages.incumbent is not None:
            break
    if (status := (yield from stages.solve())) != "optimal":
        return Result("infeasible" if status == "infeasible" else "unbounded", None, hints)
    assert stages.incumbent is not None
    plans = tuple(dict.fromkeys([*hints.plans, stages.incumbent]))[-_KEPT_PLANS:]
    return Result("optimal", stages.incumbent, Hints(plans))


HIGHS = Solver("highs", "numerical", search)


def _stage_objectives(program: Program) -> Iterator[MaxMinObjective]:
    """Yield -α, then each tie-break that those before it leave open."""
    objectives = program.space.objectives
    aimed = [(form, level) for form, level in zip(objectives, program.reference, strict=True) if level is not None]
    yield tuple(changed(form, constant=form.constant - level) for form, level in aimed)
    for group in program.open_tie_breaks():
        yield (Form.sum([objectives[i] for i in group]),)


def _at_least(form: Form, level: int) -> Row:
    return Row(("floor", 0), Form(form.variables, form.coefficients), level - form.constant, None)


def _without(feasible_set: FeasibleSet, plan: Plan) -> list[FeasibleSet]:
    """Return parts that hold all the set's points but not this plan, which is not one of them.

    To mend a broken row some variable must move the helpful way. That can be said in coefficients of 1, which no
    tolerance blurs: by one row for those that stand at their other bound, and by a split for each of the rest.
    """
    dense = plan.dense(len(feasible_set.lower))
    row = next((row for row in feasible_set.rows if not within(row.lower, row.form.over(dense), row.upper)), None)
    if row is None:
        raise ToleranceError
    rise = row.lower is not None and row.form.over(dense) < row.lower
    ways: dict[int, int] = {}
    for j, coefficient in row.form.terms.items():
        way = 1 if (coefficient > 0) == rise else -1
        behind, ahead = (feasible_set.lower[j], feasible_set.upper[j])[::way]
        if dense[j] not in (behind, ahead):
            return _split(feasible_set, j, int(dense[j] if way > 0 else dense[j] - 1))
        if dense[j] != ahead:
            ways[j] = way
    moved = Form(tuple(ways), tuple(ways.values()))
    return [feasible_set.plus([_at_least(moved, int(moved.over(dense)) + 1)])] if ways else []


def _split(feasible_set: FeasibleSet, j: int, last: int) -> list[FeasibleSet]:
    lower, upper = feasible_set.lower, feasible_set.upper
    return [
        changed(feasible_set, upper=(*upper[:j], last, *upper[j + 1 :])),
        changed(feasible_set, lower=(*lower[:j], last + 1, *lower[j + 1 :])),
    ]


class _Stages:
    """Holds the incumbent, and the set to which the stages settled so far have narrowed the search."""

    def __init__(self, program: Program) -> None:
        self.program = program
        self.incumbent: Plan | None = None
        self.nodes = 0
        floors = zip(program.space.objectives, program.floors, strict=True)
        self.feasible_set = program.space.feasible_set.plus(
            _at_least(form, level) for form, level in floors if level is not None
        )

    def offer(self, plan: Plan | None) -> _Steps[None]:
        if plan is not None and self.program.improves(plan, self.incumbent):
            self.incumbent = plan
            yield IncumbentFound(plan)

    def solve(self) -> _Steps[Status]:
        """Settle α and then each tie-break."""
        for objective in _stage_objectives(self.program):
            if (status := (yield from self.settle(objective))) != "optimal":
                return status
        return "optimal"

    def settle(self, objective: MaxMinObjective) -> _Steps[Status]:
        """Maximise one stage's objective, and hold it at that value for the later stages."""
        parts, repeats = [self.feasible_set], 0
        while parts:
            if (repeats := repeats + 1) > MAX_REPEATS:
                raise ToleranceError
            part = parts.pop()
            if repeats > 1 and self.incumbent is not None:
                part = part.plus(_at_least(form, self._value(objective) + 1) for form in objective)
            run, plan = yield from self._trusted_run(part, objective)
            if run.status == "unbounded":
                return (yield from self._unbounded())
            if plan is None or (self.incumbent is not None and run.rules_out_more_than(self._value(objective))):
                continue
            if self.incumbent is not None:
                part = part.plus(_at_least(form, self._value(objective) + 1) for form in objective)
            parts += _without(part, plan)
        if self.incumbent is None:
            return "infeasible"
        self.feasible_set = self.feasible_set.plus(_at_least(form, self._value(objective)) for form in objective)
        return "optimal"

    def _value(self, objective: MaxMinObjective) -> int:
        assert self.incumbent is not None
        return int(min(form.at(self.incumbent) for form in objective))

    def _unbounded(self) -> _Steps[Status]:
        """Settle a program whose relaxation has no best value.

        A relaxation without a best value means a model without one, if it has any plan at all.
        """
        if is_clipped(self.feasible_set):
            raise ToleranceError
        if self.incumbent is None and (yield from self.settle((Form(),))) == "infeasible":
            return "infeasible"
        return "unbounded"

    def _trusted_run(self, part: FeasibleSet, objective: MaxMinObjective) -> _Steps[tuple[Run, Plan | None]]:
        """Run HiGHS, and again without presolve if it fails or denies a known plan.

        Presolve is where it most often goes wrong.
        """
        start = self.incumbent if self.incumbent is not None and part.admits(self.incumbent) else None
        for presolve in (True, False):
            run = Run(part, self.program.space.derived(FloatMatrix.of), objective, start, presolve)
            plan = yield from self._watch(run)
            if run.status != "failed" and (start is None or run.status != "infeasible"):
                return run, plan if run.status == "optimal" else None
        raise ToleranceError

    def _watch(self, run: Run) -> _Steps[Plan | None]:
        latest, ended = None, False
        try:
            while not ended:
                ended = run.ended(PAUSE)
                plan = run.take()
                latest = plan or latest
                yield from self.offer(plan)
                alpha = None if self.incumbent is None else self.program.alpha(self.program.space.at(self.incumbent))
                yield Progress(self.nodes + run.nodes, alpha_upper=alpha)
        finally:
            if not ended:
                run.stop()
        self.nodes += run.nodes
        return latest
