"""HiGHS on a mixed program: it chooses the whole-number decisions, and the rest is then solved in exact arithmetic.

So a plan is exactly feasible, and the best that has its decisions. That no others do better rests on HiGHS alone.
"""

from collections.abc import Generator, Iterable, Sequence
from fractions import Fraction
from math import gcd, lcm
from time import monotonic
from typing import TypeVar

from attrs import evolve as changed

from paretrail.api.solving.highs_basis import suggested_basis
from paretrail.api.solving.highs_run import PAUSE, FloatMatrix, Floats, Run, Status, is_clipped
from paretrail.api.solving.tolerance import MAX_REPEATS, ToleranceError
from paretrail.engine.events.trace import IncumbentFound
from paretrail.engine.exact import Number, magnitude, ratio
from paretrail.engine.generators import Draining
from paretrail.engine.hints import Hints
from paretrail.engine.lp.relaxation import polished
from paretrail.engine.problem.lifting import lifted
from paretrail.engine.problem.model import Constraint, Linear, Plan
from paretrail.engine.problem.program import FeasibleSet, Form, Program, Row, Space
from paretrail.engine.solver import Progress
from paretrail.engine.tree import rational

T = TypeVar("T")
_Steps = Generator[IncumbentFound | Progress, None, T]

Goal = list[tuple[tuple[int, ...], int]]
"""One stage: make the least of some values great. Each is the sum of a group of objectives, less a level."""

COARSE = 10**4
"""An objective whose terms add up to no more steps than this is rounded within HiGHS. A finer one is left unrounded,
and a gain of a step in it is below the tolerances."""
_NOISE = Fraction(1, 10**9)  # of a bound's size
_SOLVING_SHARE = 4  # HiGHS gets this many times the seconds that recovering its interim solutions takes


class MixedStages:
    """Holds the incumbent, and the values that the stages settled so far must keep."""

    def __init__(self, program: Program) -> None:
        self.program, self.feasible_set = program, program.space.feasible_set
        self.incumbent: Plan | None = None
        self.nodes = 0
        self.held: Goal = [((i,), level) for i, level in enumerate(program.floors) if level is not None]
        self.whole = [j for j in range(len(self.feasible_set.lower)) if j not in self.feasible_set.continuous]
        self._recovered: set[tuple[int, ...]] = set()
        self._is_unbounded = False
        self._next_recovery = 0.0

    def offer(self, plan: Plan | None) -> _Steps[None]:
        if plan is not None and self.program.improves(plan, self.incumbent):
            self.incumbent = plan
            yield IncumbentFound(plan)

    def solve(self) -> _Steps[Status]:
        """Settle α and then each tie-break."""
        program, first = self.program, self.incumbent
        goals: list[Goal] = [[((i,), level) for i, level in enumerate(program.reference) if level is not None]]
        goals += [[(group, 0)] for group in program.open_tie_breaks()]
        if not self.whole:
            yield from self._recover(())
        for goal in goals if self.whole else ():
            if (yield from self._settle(goal)) != "optimal":
                break
            self.held += self._levels(goal, self._value(goal))
        if self._is_unbounded:
            return "unbounded"
        if first is not None and self.incumbent is first:
            self.incumbent = yield from polished(program.space, first, guide=suggested_basis)
        return "infeasible" if self.incumbent is None else "optimal"

    def _settle(self, goal: Goal) -> _Steps[Status]:
        """Run HiGHS until its bound leaves no room for a better value than the incumbent's."""
        parts, repeats = [self.feasible_set], 0
        while parts and not self._is_unbounded:
            if (repeats := repeats + 1) > MAX_REPEATS:
                raise ToleranceError
            part, before = parts.pop(), self.incumbent
            view = _View(self.program, part, before)
            better = self._levels(goal, self._worthwhile(goal)) if repeats > 1 and before else []
            run, point = yield from self._run(view, goal, better)
            if run.status == "unbounded" and goal:
                return (yield from self._without_end())
            if point is None or self._is_unbounded:
                continue
            if self.incumbent is not None and (not goal or self._is_settled(goal, view, run)):
                continue
            is_new = self.incumbent is not before or (repeats == 1 and before is not None)
            parts += [part] if is_new else self._without(part, point)
        return "unbounded" if self._is_unbounded else "infeasible" if self.incumbent is None else "optimal"

    def _is_settled(self, goal: Goal, view: "_View", run: Run) -> bool:
        bound = run.bound()
        return bound + _NOISE * magnitude(bound) < self._worthwhile(goal) * view.denominator

    def _without_end(self) -> _Steps[Status]:
        """Give the status of a program whose relaxation has no best value: unbounded, if it has any plan at all."""
        if is_clipped(self.feasible_set):
            raise ToleranceError
        if self.incumbent is None:
            yield from self._settle([])
        self._is_unbounded |= self.incumbent is not None
        return "unbounded" if self._is_unbounded else "infeasible"

    def _value(self, goal: Goal) -> int:
        assert self.incumbent is not None
        z = self.program.space.at(self.incumbent)
        return min(sum(z[i] for i in group) - level for group, level in goal)

    def _levels(self, goal: Goal, value: int) -> Goal:
        """Return what each group must reach for the goal to have this value, rounded up to a sum that it can have."""
        space, levels = self.program.space, []
        for group, level in goal:
            step = gcd(*(_step(space, i) for i in group)) or 1
            offset = sum(space.objectives[i].constant for i in group if space.measures[i] is None)
            levels.append((group, level + value + (offset - level - value) % step))
        return levels

    def _worthwhile(self, goal: Goal) -> int:
        """Return the least value of the goal that beats the incumbent's by more than the fine objectives' steps."""
        space = self.program.space
        blur = [m.step if m and not _is_coarse(space, i, self.incumbent) else 0 for i, m in enumerate(space.measures)]
        pairs = zip(goal, self._levels(goal, self._value(goal) + 1), strict=True)
        least = min(wanted - level for (_, level), (_, wanted) in pairs)
        return least + max(sum(blur[i] for i in group) for group, _ in goal)

    def _run(self, view: "_View", goal: Goal, better: Goal) -> _Steps[tuple[Run, Floats | None]]:
        """Run HiGHS, and again without presolve if it fails or denies a known plan. Return its last point too."""
        feasible_set = view.feasible_set.plus(view.rows([*self.held, *better]))
        start = None if better or self.incumbent is None else view.point(self.incumbent)
        objective = tuple(view.form(group, level) for group, level in goal) or (Form(),)
        gap = min(filter(None, (_step(self.program.space, i) for group, _ in goal for i in group)), default=1)
        for presolve in (True, False):
            shared = self.program.space.derived(FloatMatrix.of)
            run = Run(feasible_set, shared, objective, start, presolve, gap * view.denominator)
            point = yield from self._watch(run)
            if run.status != "failed" and (start is None or run.status != "infeasible"):
                return run, point if run.status == "optimal" else None
        if start is None:
            raise ToleranceError
        # What the earlier stages leave is often a sliver, which floats can miss.
        return run, None

    def _watch(self, run: Run) -> _Steps[Floats | None]:
        latest, ended = None, False
        try:
            while not ended:
                ended = run.ended(PAUSE)
                if (ended or monotonic() > self._next_recovery) and (point := run.take_point()) is not None:
                    latest, began = point, monotonic()
                    yield from self._recover(tuple(round(point[j]) for j in self.whole))
                    self._next_recovery = monotonic() + _SOLVING_SHARE * (monotonic() - began)
                yield self._progress(run.nodes)
        finally:
            if not ended:
                run.stop()
        self.nodes += run.nodes
        return latest

    def _progress(self, nodes: int = 0) -> Progress:
        alpha = None if self.incumbent is None else self.program.alpha(self.program.space.at(self.incumbent))
        return Progress(self.nodes + nodes, alpha_upper=alpha)

    def _recover(self, decisions: tuple[int, ...]) -> _Steps[None]:
        """Offer the exact answer among the plans with these whole-number decisions, if there is one."""
        if decisions in self._recovered:
            return
        self._recovered.add(decisions)
        space, fixed = self.program.space, self.feasible_set
        fixed = _bounded(fixed, ((j, value, value) for j, value in zip(self.whole, decisions, strict=True)))
        program, pause = changed(self.program, space=Space(fixed, space.objectives, space.measures)), self._progress()
        for _ in (run := Draining(rational.search(program, None, Hints(), suggested_basis))):
            yield pause
        self._is_unbounded |= run.result.status == "unbounded"
        yield from self.offer(run.result.plan)

    def _without(self, part: FeasibleSet, point: Floats) -> list[FeasibleSet]:
        """Return parts that leave out a point whose decisions are no good, but hold every other choice of them.

        HiGHS takes 10⁻⁷ for 0, which lets a flow through a closed site. Bounds stop that, as it keeps them exactly.
        """
        loose = [j for j in self.whole if part.lower[j] is None or part.lower[j] != part.upper[j]]
        values = {j: round(point[j]) for j in loose}
        inside = [j for j in loose if values[j] not in (part.lower[j], part.upper[j])]
        if inside or any(point[j] != values[j] for j in loose):
            j = max(loose, key=lambda j: (abs(point[j] - values[j]), j in inside))
            ranges = (None, values[j] - 1), (values[j] + 1, None), (values[j], values[j])
            return [
                each for each in (_bounded(part, [(j, low, high)]) for low, high in ranges) if not _is_empty(each, j)
            ]
        away = Form(tuple(loose), tuple(1 if values[j] == part.lower[j] else -1 for j in loose))
        least = sum(a * values[j] for j, a in away.terms.items()) + 1
        return [part.plus([Row(("floor", 0), away, least, None)])] if loose else []


class _View:
    """A part of the program as HiGHS sees it: with a whole number of steps for each coarse objective alone."""

    def __init__(self, program: Program, part: FeasibleSet, incumbent: Plan | None) -> None:
        self.space = space = program.space
        self.coarse = [_is_coarse(space, i, incumbent) for i in range(len(space.objectives))]
        measures = tuple(
            measure if coarse else None for measure, coarse in zip(space.measures, self.coarse, strict=True)
        )
        rounded = lifted(changed(program, space=Space(part, space.objectives, measures))).space
        self.feasible_set, self.totals = rounded.feasible_set, list[Linear]()
        for form, measure, coarse in zip(rounded.objectives, space.measures, self.coarse, strict=True):
            factor = ratio(measure.step, measure.divisor) if measure and not coarse else 1
            self.totals.append(Linear.combine([(factor, Linear(form.variables, form.coefficients, form.constant))]))
        self.denominator = lcm(*(total.denominator for total in self.totals))
        """What `form` multiplies the coordinates by."""

    def form(self, group: Sequence[int], level: int) -> Form:
        total = Linear.combine([*((1, self.totals[i]) for i in group), (1, Linear(constant=-level))])
        return Form.of(total, self.denominator)

    def rows(self, floors: Goal) -> list[Row]:
        totals = ((Linear.combine((1, self.totals[i]) for i in group), level) for group, level in floors)
        return [Row.of(("floor", 0), Constraint("", *pair), self.feasible_set.continuous) for pair in totals]

    def point(self, plan: Plan) -> Plan:
        """Return a plan with the steps that it reaches."""
        parts = zip(self.space.at(plan), self.space.measures, self.coarse, strict=True)
        steps = [z // measure.step for z, measure, coarse in parts if measure and coarse]
        return Plan.of([*plan.dense(len(self.space.feasible_set.lower)), *steps])


def _is_coarse(space: Space, i: int, plan: Plan | None) -> bool:
    """Return whether an objective is measured to a step that HiGHS can see, to judge by its size at a plan."""
    measure, terms = space.measures[i], space.objectives[i].terms
    if measure is None or plan is None:
        return False
    size = sum(magnitude(terms[j] * value) for j, value in zip(plan.variables, plan.values, strict=True) if j in terms)
    return size <= COARSE * measure.divisor


def _step(space: Space, i: int) -> int:
    """Return how far apart an objective's coordinates lie, or 0 if it has only one."""
    measure = space.measures[i]
    return gcd(*space.objectives[i].coefficients) if measure is None else measure.step


def _bounded(feasible_set: FeasibleSet, bounds: Iterable[tuple[int, Number | None, Number | None]]) -> FeasibleSet:
    """Narrow some variables' bounds. None leaves that side as it is."""
    lower, upper = list(feasible_set.lower), list(feasible_set.upper)
    for j, low, high in bounds:
        lower[j] = max((bound for bound in (low, lower[j]) if bound is not None), default=None)
        upper[j] = min((bound for bound in (high, upper[j]) if bound is not None), default=None)
    return changed(feasible_set, lower=tuple(lower), upper=tuple(upper))


def _is_empty(feasible_set: FeasibleSet, j: int) -> bool:
    low, high = feasible_set.lower[j], feasible_set.upper[j]
    return low is not None and high is not None and low > high
