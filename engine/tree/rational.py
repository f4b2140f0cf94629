"""Branch and bound in exact arithmetic, for the rare box in which floats cannot decide."""

from collections.abc import Sequence
from math import floor

from paretrail.engine.cuts.restore import started
from paretrail.engine.cuts.simplex import Order, Status, closing_order, optimise
from paretrail.engine.cuts.tableau import Tableau
from paretrail.engine.program import Levels, Program, Region, Space
from paretrail.engine.tree.ledger import Ledger, Steps
from paretrail.engine.tree.matrix import Box, total_forms
from paretrail.engine.tree.stage import Stage
from paretrail.engine.work import ALPHA, Work


def relax(tableau: Tableau, order: Order, ledger: Ledger) -> Steps[Status]:
    return ledger.quietly(optimise(tableau, [*order, *closing_order(tableau)]))


def fresh_tableau(program: Program, ledger: Ledger) -> Steps[Tableau]:
    return ledger.quietly(started(program, Work()))


def solve_box(stage: Stage, lower: Sequence[int], upper: Sequence[int], ledger: Ledger) -> Steps[None]:
    """Offer the ledger a point of the least α within these bounds, if that is less than its own."""
    space = ledger.program.space
    totals, box = total_forms(space.objectives), Box(lower, upper)
    lines = [box.line(form) for form in totals]
    boxed = Space(Region(tuple(lower), tuple(upper), space.region.rows), totals)
    program = Program(boxed, stage.reference, tuple(line.value(line.least) for line in lines), "none")
    tableau = yield from fresh_tableau(program, ledger)
    waiting = [list(zip(lower, upper, strict=True))]
    while waiting:
        bounds = waiting.pop()
        for variable, limits in zip(tableau.variables, bounds, strict=True):
            tableau.relimit(variable, limits)
        for i, (line, level) in enumerate(zip(lines, _improving_floors(stage, ledger), strict=True)):
            if level is not None:
                tableau.relimit(("floor", i), (line.divisor * line.at_least(level), None))
        status = yield from relax(tableau, [(-1, (ALPHA,))], ledger)
        yield from ledger.pause()
        if status == "infeasible":
            continue
        if (plan := tableau.plan()) is not None:
            ledger.offer(plan)
            continue
        j, value = next((j, v) for j, v in enumerate(map(tableau.value, tableau.variables)) if v.denominator > 1)
        halves = [(floor(value) + 1, bounds[j][1]), (bounds[j][0], floor(value))]
        nearer_last = halves if 2 * (value - floor(value)) < 1 else reversed(halves)
        waiting += [[*bounds[:j], half, *bounds[j + 1 :]] for half in nearer_last]


def _improving_floors(stage: Stage, ledger: Ledger) -> Levels:
    return stage.floors if ledger.plan is None else stage.floors_within(stage.alpha(ledger.totals) - 1)
