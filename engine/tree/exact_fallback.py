"""Branch and bound in exact arithmetic, for the rare box in which floats cannot decide."""

from collections.abc import Sequence
from math import floor

from paretrail.engine.lp.simplex import Order, Status, closing_order, optimise
from paretrail.engine.lp.tableau import Tableau
from paretrail.engine.lp.warm_start import started
from paretrail.engine.problem.program import FeasibleSet, Levels, Program, Space
from paretrail.engine.solver_state import ALPHA, SolverState
from paretrail.engine.tree.incumbent import Incumbent, Steps
from paretrail.engine.tree.native.matrix import Box, total_forms
from paretrail.engine.tree.stage import Stage


def relax(tableau: Tableau, order: Order, incumbent: Incumbent) -> Steps[Status]:
    return incumbent.quietly(optimise(tableau, [*order, *closing_order(tableau)]))


def fresh_tableau(program: Program, incumbent: Incumbent) -> Steps[Tableau]:
    return incumbent.quietly(started(program, SolverState()))


def solve_box(stage: Stage, lower: Sequence[int], upper: Sequence[int], incumbent: Incumbent) -> Steps[None]:
    """Offer the tally a point of the least α within these bounds, if that is less than its own."""
    space = incumbent.program.space
    totals, box = total_forms(space.objectives), Box(lower, upper)
    lines = [box.line(form) for form in totals]
    boxed = Space(FeasibleSet(tuple(lower), tuple(upper), space.feasible_set.rows).renumbered(), totals)
    program = Program(boxed, stage.reference, tuple(line.value(line.least) for line in lines), "none")
    tableau = yield from fresh_tableau(program, incumbent)
    waiting = [list(zip(lower, upper, strict=True))]
    while waiting:
        bounds = waiting.pop()
        for variable, limits in zip(tableau.variables, bounds, strict=True):
            tableau.relimit(variable, limits)
        for i, (line, level) in enumerate(zip(lines, _improving_floors(stage, incumbent), strict=True)):
            if level is not None:
                tableau.relimit(("floor", i), (line.divisor * line.at_least(level), None))
        status = yield from relax(tableau, [(-1, (ALPHA,))], incumbent)
        yield from incumbent.pause()
        if status == "infeasible":
            continue
        if (plan := tableau.plan()) is not None:
            incumbent.offer(plan)
            continue
        values = list(map(tableau.value, tableau.variables))
        j = min((j for j, v in enumerate(values) if v.denominator > 1), key=lambda j: bounds[j][1] - bounds[j][0])
        value = values[j]
        halves = [(floor(value) + 1, bounds[j][1]), (bounds[j][0], floor(value))]
        nearer_last = halves if 2 * (value - floor(value)) < 1 else reversed(halves)
        waiting += [[*bounds[:j], half, *bounds[j + 1 :]] for half in nearer_last]


def _improving_floors(stage: Stage, incumbent: Incumbent) -> Levels:
    return stage.floors if incumbent.plan is None else stage.floors_within(stage.alpha(incumbent.totals) - 1)
