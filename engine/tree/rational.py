"""Plain branch and bound in exact arithmetic for mixed programs: slow, but simple enough to be the reference.

It works on the lifted program, one stage at a time. Each incumbent raises the floors that the next must meet.
"""

from collections import deque
from itertools import combinations
from math import ceil, floor, gcd, inf
from operator import itemgetter
from typing import NamedTuple

from paretrail.engine.exact import Number
from paretrail.engine.hints import Hints
from paretrail.engine.lp.relaxation import Guide, Limits, Relaxation, polished
from paretrail.engine.lp.revised import Vertex
from paretrail.engine.problem.lifting import lifted, projected
from paretrail.engine.problem.program import FeasibleSet, Form, Program, Row
from paretrail.engine.solver import Result, Search
from paretrail.engine.solver_state import SolverState
from paretrail.engine.tree.incumbent import Incumbent, Steps
from paretrail.engine.tree.stage import Stage, tie_breakers

PLANS_KEPT = 8
"""How many answers stay in the hints, each of which the next search tries as a start."""
MAX_SUMMED = 4
"""With more measured objectives than this, only each one and the sum of all are branched on."""


class Node(NamedTuple):
    limits: Limits
    """Those that branching has narrowed."""
    basis: bytes | None


def search(program: Program, solver_state: SolverState | None, hints: Hints, guide: Guide | None = None) -> Search:
    """Solve any program. Of the plans with the answer's z, it gives one whose continuous part cannot be bettered."""
    incumbent = Incumbent(program, 0 if solver_state is None else solver_state.nodes)
    for plan in (*hints.plans[-PLANS_KEPT:], None if solver_state is None else solver_state.incumbent):
        if plan is not None and max(plan.variables, default=0) < len(program.space.feasible_set.lower):
            incumbent.offer(plan)
    tree, later = _Tree(incumbent, guide), tie_breakers(program)
    stage = Stage((*program.reference, None), (*program.floors, None), True, not later)
    while True:
        if not (yield from tree.solve(stage)):
            return Result("unbounded", None, hints)
        if incumbent.plan is None:
            yield from incumbent.news()
            return Result("infeasible", None, hints)
        incumbent.alpha_lower = -incumbent.rank[0]
        if not later:
            break
        stage = stage.following(later.pop(0), stage.alpha(incumbent.totals), not later)
    best = yield from incumbent.quietly(polished(program.space, incumbent.plan, guide=guide))
    yield from incumbent.news()
    return Result("optimal", best, Hints((*(plan for plan in hints.plans if plan != best), best)[-PLANS_KEPT:]))


class _Tree:
    """The relaxation that all stages share. Its variables are the lifted ones and α.

    Its forms are each total, each total plus α, and the sums of measured objectives that may be branched on.
    """

    def __init__(self, incumbent: Incumbent, guide: Guide | None) -> None:
        self.incumbent, self.space, self.guide = incumbent, incumbent.program.space, guide
        space = lifted(incumbent.program).space
        feasible_set = space.feasible_set
        self.alpha, self.totals = len(feasible_set.lower), (*space.objectives, Form.sum(space.objectives))
        shortfalls = [Form((*total.variables, self.alpha), (*total.coefficients, 1)) for total in self.totals]
        sums = _sums([z for z, measure in zip(space.objectives, self.space.measures, strict=True) if measure])
        rows = tuple(_tightened(row) if feasible_set.is_whole(row.form) else row for row in feasible_set.rows)
        with_alpha = FeasibleSet((*feasible_set.lower, None), (*feasible_set.upper, None), rows)
        self.relaxation = Relaxation(with_alpha, [*self.totals, *shortfalls, *sums])
        self.sums = dict(enumerate(sums, self.relaxation.first_form + 2 * len(self.totals)))
        self.whole = [j for j in range(len(self.space.feasible_set.lower)) if j not in feasible_set.continuous]
        self.bounded = all(feasible_set.lower[j] is not None and feasible_set.upper[j] is not None for j in self.whole)
        self.basis: bytes | None = None

    def solve(self, stage: Stage) -> Steps[bool]:
        """Make the stage's optimum, if there is one, the incumbent. Return False if it gets better without end."""
        incumbent, waiting = self.incumbent, deque([Node({}, None if self.guide else self.basis)])
        while waiting:
            # Depth first finds plans soonest, but without bounds it could follow one branch for ever.
            node = waiting.pop() if self.bounded else waiting.popleft()
            limits = {**node.limits, **self._improving(stage)}
            vertex = yield from self._relax(Node(limits, node.basis))
            incumbent.nodes += 1
            yield from incumbent.pause()
            if vertex.status == "infeasible":
                continue
            if vertex.status == "unbounded" and incumbent.plan is not None:
                return False
            values, before, self.basis = vertex.values, incumbent.plan, vertex.basis
            split = {j: values[j] for j in self.whole if values[j].denominator > 1}
            if not split:
                incumbent.offer(projected(values, self.space))
            if incumbent.plan is not before:
                waiting.append(Node(node.limits, vertex.basis))
                continue
            if split:
                k, value = max(split.items(), key=lambda pair: min(pair[1] % 1, -pair[1] % 1))
            else:
                k, value = yield from self._strongest_sum(Node(limits, vertex.basis), values)
            waiting += self._children(Node(node.limits, vertex.basis), k, value)
        return True

    def _children(self, node: Node, k: int, value: Number) -> list[Node]:
        """Split a node at a fractional value. The child that is nearer to it comes last."""
        low, high = node.limits.get(k, (self.relaxation.lower[k], self.relaxation.upper[k]))
        down, up = (Node({**node.limits, k: half}, node.basis) for half in ((low, floor(value)), (ceil(value), high)))
        return [up, down] if 2 * (value % 1) < 1 else [down, up]

    def _strongest_sum(self, node: Node, values: list[Number]) -> Steps[tuple[int, Number]]:
        """Return the fractional sum, with its value, whose better child has the worst α."""
        scored = []
        for k, form in self.sums.items():
            if (value := form.over(values)).denominator > 1:
                alphas: list[Number | float] = [inf]
                for child in self._children(node, k, value):
                    vertex = yield from self._relax(child)
                    alphas += [] if vertex.status == "infeasible" else [vertex.values[self.alpha]]
                scored.append((min(alphas), k, value))
        return max(scored, key=itemgetter(0))[1:]

    def _relax(self, node: Node) -> Steps[Vertex]:
        return self.incumbent.quietly(self.relaxation.maximise({self.alpha: -1}, node.limits, node.basis, self.guide))

    def _improving(self, stage: Stage) -> Limits:
        """Return the limits that define α, and that only points which beat the incumbent meet."""
        incumbent, first, count = self.incumbent, self.relaxation.first_form, len(self.totals)
        floors = stage.floors if incumbent.plan is None else stage.floors_within(stage.alpha(incumbent.totals) - 1)
        limits = {}
        for i, (total, level, least) in enumerate(zip(self.totals, stage.reference, floors, strict=True)):
            if least is not None:
                limits[first + i] = _rounded_up(total, least - total.constant), None
            if level is not None:
                limits[first + count + i] = level - total.constant, None
        return limits


def _sums(measured: list[Form]) -> list[Form]:
    """Return the sums of measured objectives to branch on, each divided by its step, the coarsest first.

    Where a face of the front ties in the sum of some objectives, branching on each alone would walk along it a step at
    a time. Branching on their sum cuts it off at once.
    """
    count = len(measured)
    sizes = range(count, 0, -1) if count <= MAX_SUMMED else (count, 1)
    sums = [Form.sum(group) for size in sizes for group in combinations(measured, size)]
    steps = sorted(((gcd(*form.coefficients), form) for form in sums), key=lambda pair: -pair[0])
    return [Form(form.variables, tuple(a // step for a in form.coefficients)) for step, form in steps]


def _rounded_up(form: Form, level: int) -> int:
    """Return the least value, from this level on, that the terms of a form on whole variables can take."""
    return level + -level % (gcd(*form.coefficients) or 1)


def _tightened(row: Row) -> Row:
    """Round a whole row's limits inwards to values that it can take, which closes a strip such as 2x - 2y = 1."""
    lower, upper = row.lower and _rounded_up(row.form, row.lower), row.upper and -_rounded_up(row.form, -row.upper)
    return Row(row.key, row.form, lower, upper)
