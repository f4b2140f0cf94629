"""Branch and bound in exact arithmetic, for the rare box in which floats cannot decide."""

from collections.abc import Sequence
from math import floor, gcd

from paretrail.engine.lp.simplex import Order, Status, closing_order, optimise
from paretrail.engine.lp.tableau import Limits, Tableau
from paretrail.engine.lp.warm_start import started
from paretrail.engine.mip.activity import minimum_activity
from paretrail.engine.problem.program import FeasibleSet, Form, Levels, Program, Space
from paretrail.engine.solver_state import ALPHA, Quantity, SolverState
from paretrail.engine.tree.incumbent import Incumbent, Steps
from paretrail.engine.tree.stage import Stage, total_forms

Node = dict[Quantity, tuple[int, int]]
"""The limits of everything that may be branched on: each variable, and each row that has two limits."""


def relax(tableau: Tableau, order: Order, incumbent: Incumbent) -> Steps[Status]:
    """Optimise the tableau, with a pause for each pivot and one at the end. No pivot is recorded."""
    status = yield from incumbent.quietly(optimise(tableau, [*order, *closing_order(tableau)]))
    yield from incumbent.pause()
    return status


def fresh_tableau(program: Program, incumbent: Incumbent) -> Steps[Tableau]:
    """Build a program's tableau from no inherited basis or cuts."""
    return incumbent.quietly(started(program, SolverState()))


def solve_box(stage: Stage, lower: Sequence[int], upper: Sequence[int], incumbent: Incumbent) -> Steps[None]:
    """Offer the incumbent a point of the least α within these bounds, if that is less than its own."""
    space = incumbent.program.space
    totals = total_forms(space.objectives)
    box = FeasibleSet(tuple(lower), tuple(upper), space.feasible_set.rows).renumbered()
    # These floors exclude nothing. They give each total a row whose limit can rise as the incumbent improves.
    floors = tuple((minimum_activity(list(form.terms.items()), lower, upper) or 0) + form.constant for form in totals)
    tableau = yield from fresh_tableau(Program(Space(box, totals), stage.reference, floors, "none"), incumbent)
    root: Node = dict(zip(tableau.variables, zip(lower, upper, strict=True), strict=True))
    root |= {row.key: (row.lower, row.upper) for row in box.rows if row.lower is not None and row.upper is not None}
    stack = [root]
    while stack:
        node = stack.pop()
        for quantity, limits in node.items():
            tableau.set_limits(quantity, limits)
        for i, (form, level) in enumerate(zip(totals, _improving_floors(stage, incumbent), strict=True)):
            if level is not None:
                tableau.set_limits(("floor", i), _floor_limits(form, level))
        if (yield from relax(tableau, [(-1, (ALPHA,))], incumbent)) == "infeasible":
            continue
        if (plan := tableau.plan()) is not None:
            incumbent.offer(plan)
        else:
            stack += _children(node, tableau)


def _children(node: Node, tableau: Tableau) -> list[Node]:
    """Branch on the fractional quantity with the narrowest range. The child nearer to the vertex comes last.

    Rows take whole values too. A narrow row closes at once a long thin strip that a variable would cross unit by unit.
    """
    fractional = (quantity for quantity in node if tableau.numerator(quantity) % tableau.denominator)
    quantity = min(fractional, key=lambda quantity: node[quantity][1] - node[quantity][0])
    (low, high), value = node[quantity], tableau.value(quantity)
    down, up = node | {quantity: (low, floor(value))}, node | {quantity: (floor(value) + 1, high)}
    return [up, down] if 2 * (value - floor(value)) < 1 else [down, up]


def _floor_limits(form: Form, level: int) -> Limits:
    """Return the limits of the row for form >= level, rounded up to a value that its terms can take."""
    step = gcd(*form.coefficients) or 1
    return -((form.constant - level) // step) * step, None


def _improving_floors(stage: Stage, incumbent: Incumbent) -> Levels:
    """Return the floors of the points that would beat the incumbent."""
    return stage.floors if incumbent.plan is None else stage.floors_within(stage.alpha(incumbent.totals) - 1)
