"""The lexicographic dual simplex for bounded variables.

It maximises (-α, Σ z, z, x) in that order, which takes the paper's small ρ to its limit and leaves no tie, so it
cannot cycle. Where a missing bound leaves it no dual feasible start, the primal simplex finds one.
"""

from collections.abc import Generator, Iterator
from fractions import Fraction
from typing import Literal

from paretrail.engine.events.trace import Pivot
from paretrail.engine.lp.tableau import Tableau
from paretrail.engine.solver_state import ALPHA, Quantity, Side

LinearObjective = tuple[int, tuple[Quantity, ...]]
"""Something to maximise: a sign, times the sum of some quantities."""

Order = list[LinearObjective]
Status = Literal["optimal", "infeasible", "unbounded"]


def full_order(tableau: Tableau) -> Order:
    """Return the program's whole lexicographic objective: -α, its tie-breaks, and the closing order."""
    ties: Order = [(1, tuple(("floor", i) for i in group)) for group in tableau.program.tie_breaks()]
    return [(-1, (ALPHA,)), *ties, *closing_order(tableau)]


def closing_order(tableau: Tableau) -> Order:
    """Return an order that draws each variable, then each row, towards a limit of its own.

    It always has a maximum, at a single vertex.
    """
    return [
        (-1 if upper is None else 1, (quantity,))
        for quantity, (lower, upper) in tableau.limits.items()
        if quantity[0] != "cut" and (lower is not None or upper is not None)
    ]


def objective_row(tableau: Tableau, objective: LinearObjective) -> list[int]:
    """Return an objective's row of the tableau."""
    sign, quantities = objective
    return [sign * sum(entries) for entries in zip(*map(tableau.row, quantities), strict=True)]


def _entries(tableau: Tableau, objective: LinearObjective, columns: list[int]) -> list[int]:
    """Return how an objective changes as each of these columns leaves its limit."""
    sign, quantities = objective
    row = tableau.row(quantities[0]) if len(quantities) == 1 else objective_row(tableau, (1, quantities))
    return [row[c] and sign * tableau.direction(c) * row[c] for c in columns]


def improving(tableau: Tableau, order: Order) -> dict[int, int]:
    """Return the columns that could improve the order, with the sign of each move. A dual feasible basis has none."""
    found: dict[int, int] = {}
    unsettled = dict.fromkeys(c for c in range(len(tableau.columns)) if not tableau.is_fixed(c))
    for objective in order:
        if not unsettled:
            break
        sign, quantities = objective
        if len(quantities) == 1 and (own := tableau.position.get(quantities[0])) is not None:
            # A nonbasic quantity moves with its own column alone. Reading its whole row would take quadratic time.
            entries = [(own, sign * tableau.direction(own))] if own in unsettled else []
        else:
            columns = list(unsettled)
            entries = list(zip(columns, _entries(tableau, objective, columns), strict=True))
        for c, entry in entries:
            if entry > 0:
                found[c] = tableau.direction(c)
            elif entry < 0 and tableau.sides[c] is None:
                found[c] = -1
            if entry:
                del unsettled[c]
    return found


def violations(tableau: Tableau) -> Iterator[tuple[int, Quantity, Side]]:
    """Yield each basic quantity that is beyond a limit, with the numerator of how far."""
    scale, limits = tableau.denominator, tableau.limits
    for quantity, row in tableau.rows.items():
        lower, upper = limits[quantity]
        if lower is not None and row[-1] < lower * scale:
            yield lower * scale - row[-1], quantity, "lower"
        elif upper is not None and row[-1] > upper * scale:
            yield row[-1] - upper * scale, quantity, "upper"


def eligible_columns(tableau: Tableau, leaving: Quantity, side: Side) -> list[int]:
    """Return the columns that can move a quantity back towards the limit that it is beyond."""
    row, wanted = tableau.rows[leaving], 1 if side == "lower" else -1
    return [
        c
        for c in range(len(tableau.columns))
        if row[c] and row[c] * tableau.direction(c) * wanted > 0 and not tableau.is_fixed(c)
    ]


def ratio_test(tableau: Tableau, order: Order, leaving: Quantity, side: Side) -> int | None:
    """Return the entering column by the lexicographic dual ratio test, or None if no column is eligible."""
    row, columns = tableau.rows[leaving], eligible_columns(tableau, leaving, side)
    for objective in order:
        if len(columns) <= 1:
            break
        best: list[int] = []
        top, bottom = 0, 1
        for c, entry in zip(columns, _entries(tableau, objective, columns), strict=True):
            size = abs(row[c])
            if not best or (lead := entry * bottom - top * size) > 0:
                best, top, bottom = [c], entry, size
            elif lead == 0:
                best.append(c)
        columns = best
    return columns[0] if columns else None


def optimise(
    tableau: Tableau, order: Order, rule: Literal["dual", "feasibility"] = "dual"
) -> Generator[Pivot, None, Status]:
    """Solve the relaxation from the tableau's basis. Each pivot is made, then yielded."""
    if any(lower is not None and upper is not None and lower > upper for lower, upper in tableau.limits.values()):
        return "infeasible"
    if not improving(tableau, order):
        return (yield from _dual(tableau, order, rule))
    staying: Order = [(-tableau.direction(c), (quantity,)) for c, quantity in enumerate(tableau.columns)]
    if (yield from _dual(tableau, staying, "feasibility")) == "infeasible":
        return "infeasible"
    return (yield from _primal(tableau, order))


def _dual(tableau: Tableau, order: Order, rule: Literal["dual", "feasibility"]) -> Generator[Pivot, None, Status]:
    """Run the dual simplex from a dual feasible basis, taking the most violated row each time."""
    while worst := max(violations(tableau), default=None):
        _, leaving, side = worst
        c = ratio_test(tableau, order, leaving, side)
        if c is None:
            return "infeasible"
        entering = tableau.columns[c]
        tableau.pivot(c, leaving, side)
        yield Pivot(entering, leaving, side, rule)
    return "optimal"


def _primal(tableau: Tableau, order: Order) -> Generator[Pivot, None, Status]:
    """Run the primal simplex from a feasible basis by Bland's rule, which cannot cycle."""
    while moves := improving(tableau, order):
        c = min(moves, key=tableau.columns.__getitem__)
        block = min(_blocks(tableau, c, moves[c]), default=None)
        if block is None:
            return "unbounded"
        pivot = Pivot(tableau.columns[c], block[1], block[2], "primal")
        apply_pivot(tableau, pivot)
        yield pivot
    return "optimal"


def _blocks(tableau: Tableau, c: int, way: int) -> Iterator[tuple[Fraction, Quantity, Side]]:
    """Yield how far column c can move before each quantity, itself included, meets a limit."""
    for quantity in (tableau.columns[c], *tableau.rows):
        row = tableau.row(quantity)
        side: Side = "upper" if row[c] * way > 0 else "lower"
        if row[c] and (limit := tableau.limit(quantity, side)) is not None:
            yield Fraction(limit * tableau.denominator - row[-1], row[c] * way), quantity, side


def apply_pivot(tableau: Tableau, pivot: Pivot) -> None:
    """Make a recorded pivot, which may be a column's move from one of its limits to the other."""
    c = tableau.position[pivot.entering]
    if pivot.entering == pivot.leaving:
        tableau.move_to_limit(c, pivot.side)
    else:
        tableau.pivot(c, pivot.leaving, pivot.side)
