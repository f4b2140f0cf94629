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

Goal = tuple[int, tuple[Quantity, ...]]
"""Something to maximise: a sign, times the sum of some quantities."""

Order = list[Goal]
Status = Literal["optimal", "infeasible", "unbounded"]


def full_order(tableau: Tableau) -> Order:
    program = tableau.program
    z: tuple[Quantity, ...] = tuple(("floor", i) for i in range(len(program.reference)))
    total: Order = [(1, z)] if program.ties == "sum" else []
    each: Order = [] if program.ties == "none" else [(1, (objective,)) for objective in z]
    return [(-1, (ALPHA,)), *total, *each, *closing_order(tableau)]


def closing_order(tableau: Tableau) -> Order:
    """Each variable, then each row, drawn towards a limit of its own. It always has a maximum, at one vertex."""
    return [
        (-1 if upper is None else 1, (quantity,))
        for quantity, (lower, upper) in tableau.limits.items()
        if quantity[0] != "cut" and (lower is not None or upper is not None)
    ]


def goal_row(tableau: Tableau, goal: Goal) -> list[int]:
    sign, quantities = goal
    return [sign * sum(entries) for entries in zip(*map(tableau.row, quantities), strict=True)]


def _entries(tableau: Tableau, goal: Goal, columns: list[int]) -> list[int]:
    """How a goal changes as each of these columns leaves its limit."""
    sign, quantities = goal
    row = tableau.row(quantities[0]) if len(quantities) == 1 else goal_row(tableau, (1, quantities))
    return [row[c] and sign * tableau.way(c) * row[c] for c in columns]


def improving(tableau: Tableau, order: Order) -> dict[int, int]:
    """The columns that could still improve the order, each with the sign of that move. None, if dual feasible."""
    found: dict[int, int] = {}
    unsettled = [c for c in range(len(tableau.columns)) if not tableau.is_fixed(c)]
    for goal in order:
        if not unsettled:
            break
        entries = list(zip(unsettled, _entries(tableau, goal, unsettled), strict=True))
        found |= {c: tableau.way(c) for c, entry in entries if entry > 0}
        found |= {c: -1 for c, entry in entries if entry < 0 and tableau.sides[c] is None}
        unsettled = [c for c, entry in entries if not entry]
    return found


def violations(tableau: Tableau) -> Iterator[tuple[int, Quantity, Side]]:
    """Each basic quantity that is beyond a limit, with the numerator of how far."""
    scale, limits = tableau.denominator, tableau.limits
    for quantity, row in tableau.rows.items():
        lower, upper = limits[quantity]
        if lower is not None and row[-1] < lower * scale:
            yield lower * scale - row[-1], quantity, "lower"
        elif upper is not None and row[-1] > upper * scale:
            yield row[-1] - upper * scale, quantity, "upper"


def helpful(tableau: Tableau, leaving: Quantity, side: Side) -> list[int]:
    """The columns that can move a quantity back towards the limit that it is beyond."""
    row, wanted = tableau.rows[leaving], 1 if side == "lower" else -1
    return [
        c
        for c in range(len(tableau.columns))
        if row[c] and row[c] * tableau.way(c) * wanted > 0 and not tableau.is_fixed(c)
    ]


def ratio_test(tableau: Tableau, order: Order, leaving: Quantity, side: Side) -> int | None:
    """The helpful column that costs least, goal by goal, for each unit of its help."""
    row, columns = tableau.rows[leaving], helpful(tableau, leaving, side)
    for goal in order:
        if len(columns) <= 1:
            break
        best: list[int] = []
        top, bottom = 0, 1
        for c, entry in zip(columns, _entries(tableau, goal, columns), strict=True):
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
    staying: Order = [(-tableau.way(c), (quantity,)) for c, quantity in enumerate(tableau.columns)]
    if (yield from _dual(tableau, staying, "feasibility")) == "infeasible":
        return "infeasible"
    return (yield from _primal(tableau, order))


def _dual(tableau: Tableau, order: Order, rule: Literal["dual", "feasibility"]) -> Generator[Pivot, None, Status]:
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
    """By Bland's rule, which cannot cycle."""
    while moves := improving(tableau, order):
        c = min(moves, key=tableau.columns.__getitem__)
        block = min(_blocks(tableau, c, moves[c]), default=None)
        if block is None:
            return "unbounded"
        pivot = Pivot(tableau.columns[c], block[1], block[2], "primal")
        make(tableau, pivot)
        yield pivot
    return "optimal"


def _blocks(tableau: Tableau, c: int, way: int) -> Iterator[tuple[Fraction, Quantity, Side]]:
    """How far column c can move before each quantity, itself included, meets a limit."""
    for quantity in (tableau.columns[c], *tableau.rows):
        row = tableau.row(quantity)
        side: Side = "upper" if row[c] * way > 0 else "lower"
        if row[c] and (limit := tableau.limit(quantity, side)) is not None:
            yield Fraction(limit * tableau.denominator - row[-1], row[c] * way), quantity, side


def make(tableau: Tableau, pivot: Pivot) -> None:
    c = tableau.position[pivot.entering]
    if pivot.entering == pivot.leaving:
        tableau.stand(c, pivot.side)
    else:
        tableau.pivot(c, pivot.leaving, pivot.side)
