"""Branch and bound in exact arithmetic, for the rare box in which floats cannot decide."""

from collections.abc import Sequence
from math import floor

from paretrail.engine.cuts.restore import started
from paretrail.engine.cuts.simplex import Order, Status, closing_order, optimise
from paretrail.engine.cuts.tableau import Tableau
from paretrail.engine.program import Levels, Program, Region, Space
from paretrail.engine.tree.matrix import Box, total_forms
from paretrail.engine.tree.stage import Stage
from paretrail.engine.tree.tally import Steps, Tally
from paretrail.engine.work import ALPHA, Work


def relax(tableau: Tableau, order: Order, tally: Tally) -> Steps[Status]:
    return tally.quietly(optimise(tableau, [*order, *closing_order(tableau)]))


def fresh_tableau(program: Program, tally: Tally) -> Steps[Tableau]:
    return tally.quietly(started(program, Work()))


def solve_box(stage: Stage, lower: Sequence[int], upper: Sequence[int], tally: Tally) -> Steps[None]:
    """Offer the tally a point of the least α within these bounds, if that is less than its own."""
    space = tally.program.space
    totals, box = total_forms(space.objectives), Box(lower, upper)
    lines = [box.line(form) for form in totals]
    boxed = Space(Region(tuple(lower), tuple(upper), space.region.rows), totals)
    program = Program(boxed, stage.reference, tuple(line.value(line.least) for line in lines), "none")
    tableau = yield from fresh_tableau(program, tally)
    waiting = [list(zip(lower, upper, strict=True))]
    while waiting:
        bounds = waiting.pop()
        for variable, limits in zip(tableau.variables, bounds, strict=True):
            tableau.relimit(variable, limits)
        for i, (line, level) in enumerate(zip(lines, _improving_floors(stage, tally), strict=True)):
            if level is not None:
                tableau.relimit(("floor", i), (line.divisor * line.at_least(level), None))
        status = yield from relax(tableau, [(-1, (ALPHA,))], tally)
        yield from tally.pause()
        if status == "infeasible":
            continue
        if (plan := tableau.plan()) is not None:
            tally.offer(plan)
            continue
        values = list(map(tableau.value, tableau.variables))
        j = min((j for j, v in enumerate(values) if v.denominator > 1), key=lambda j: bounds[j][1] - bounds[j][0])
        value = values[j]
        halves = [(floor(value) + 1, bounds[j][1]), (bounds[j][0], floor(value))]
        nearer_last = halves if 2 * (value - floor(value)) < 1 else reversed(halves)
        waiting += [[*bounds[:j], half, *bounds[j + 1 :]] for half in nearer_last]


def _improving_floors(stage: Stage, tally: Tally) -> Levels:
    return stage.floors if tally.plan is None else stage.floors_within(stage.alpha(tally.totals) - 1)
