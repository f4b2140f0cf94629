"""Reads Gomory's cuts from the exact tableau, and writes them in the model's variables and α.

The formulas are in `engine.mip.gomory`.
"""

from collections.abc import Mapping
from fractions import Fraction
from math import gcd
from typing import cast

from paretrail.engine.events.trace import CutAdded
from paretrail.engine.exact import plain
from paretrail.engine.lp.simplex import LinearObjective, objective_row
from paretrail.engine.lp.tableau import Tableau
from paretrail.engine.mip.gomory import Inequality, SourceRow
from paretrail.engine.problem.lifting import step_positions
from paretrail.engine.problem.program import Program, RowKey
from paretrail.engine.solver_state import Cut, Quantity

Pool = Mapping[int, Cut]

RESOLUTION = 64
"""A mixed cut is multiplied by about this much before it is rounded: more loses less, but lengthens the numbers."""
MAX_EXACT_BITS = 400
"""The longest coefficient of a cut that is not rounded. Each round of such cuts about doubles their length."""


def fractional_cut(tableau: Tableau, objective: LinearObjective, pool: Pool) -> CutAdded | None:
    """Return the fractional cut from a goal's row, or None if the row gives none."""
    parts = _fractional_parts(tableau, objective)
    if parts is None or (source := _source_row(tableau, parts)).continuous:
        return None
    found = source.fractional_cut()
    total = _dense(tableau, found)
    divisor = gcd(*total) or tableau.denominator
    rows, weights = _row_weights(tableau, parts)
    cut = _cut(tableau.program, [a // divisor for a in total], -(-found.lower // divisor), rows, pool)
    common = gcd(divisor, *weights)
    return CutAdded(cut, "gomory", rows, tuple(w // common for w in weights), divisor // common, _source(objective))


def mixed_cut(tableau: Tableau, objective: LinearObjective, pool: Pool) -> CutAdded | None:
    """Return the mixed-integer cut from a goal's row, or None if the row gives none.

    It is rounded to short whole coefficients: taken exactly, each round would square the tableau's denominator. One
    with a continuous column is exact all the same, since rounded ones would only ever creep towards a plan.
    """
    parts = _fractional_parts(tableau, objective)
    if parts is None:
        return None
    source = _source_row(tableau, parts)
    found = source.mixed_integer_cut()
    total, lower, unit = _dense(tableau, found), found.lower, found.denominator
    if source.continuous:
        is_whole = not any(total[j] for j in tableau.program.space.feasible_set.continuous)
        scale = Fraction(1, gcd(*total, 0 if is_whole else lower) or 1)
        rounded = _divided(total, lower, scale.denominator)
    else:
        # α has no bound to round against, so its coefficient must come out whole.
        scale = Fraction(-(-RESOLUTION * total[-1] // unit), total[-1]) if total[-1] else Fraction(RESOLUTION, unit)
        rounded = _rounded(tableau, [a * scale.numerator for a in total], lower * scale.numerator, scale.denominator)
    if rounded is None:
        return None
    rows, weights = _row_weights(tableau, parts)
    raised = tuple(sorted(q for c, q in enumerate(tableau.columns) if parts[c] and tableau.sides[c] == "upper"))
    cut = _cut(tableau.program, *rounded, rows, pool)
    return CutAdded(cut, "mixed", rows, weights, tableau.denominator, _source(objective), raised, plain(scale * unit))


def _source(objective: LinearObjective) -> Quantity | None:
    """Return the quantity whose row this is, or None for Σ z, which is no single quantity."""
    _, (first, *others) = objective
    return None if others else first


def _fractional_parts(tableau: Tableau, objective: LinearObjective) -> list[int] | None:
    """Return the numerators of each f_c, or a_c for a continuous column, and then of f. None if there is no cut."""
    *entries, value = objective_row(tableau, objective)
    denominator = tableau.denominator
    parts = [-entry * tableau.direction(c) for c, entry in enumerate(entries)]
    parts = [a % denominator if a and tableau.is_whole(q) else a for a, q in zip(parts, tableau.columns, strict=True)]
    if value % denominator == 0 or any(f and side is None for f, side in zip(parts, tableau.sides, strict=True)):
        return None
    return [*parts, value % denominator]


def _source_row(tableau: Tableau, parts: list[int]) -> SourceRow:
    """Pair each fractional part with its column's distance from its limit."""
    used = [(c, quantity) for c, quantity in enumerate(tableau.columns) if parts[c]]
    distances = [
        (
            {quantity[1]: 1} if quantity[0] == "variable" else tableau.forms[quantity].terms,
            tableau.direction(c),
            tableau.level(c),
        )
        for c, quantity in used
    ]
    continuous = frozenset(k for k, (_, quantity) in enumerate(used) if not tableau.is_whole(quantity))
    return SourceRow(distances, list(filter(None, parts[:-1])), parts[-1], tableau.denominator, continuous)


def _dense(tableau: Tableau, inequality: Inequality) -> list[int]:
    """Return the coefficient of each variable, and then of α."""
    return [inequality.coefficients.get(j, 0) for j in range(len(tableau.columns))]


def _divided(total: list[int], lower: int, divisor: int) -> tuple[list[int], int] | None:
    """Take a common factor out of the coefficients. Return None if they are still too long."""
    coefficients = [a // divisor for a in total]
    return None if max(map(abs, coefficients)) >> MAX_EXACT_BITS else (coefficients, -(-lower // divisor))


def _rounded(tableau: Tableau, total: list[int], lower: int, divisor: int) -> tuple[list[int], int] | None:
    """Divide, and round each coefficient the way that costs less at the vertex. Return None if it no longer cuts."""
    denominator, coefficients = tableau.denominator, []
    reached = 0
    for quantity, a in zip(tableau.variables, total, strict=False):
        down, rest = divmod(a, divisor)
        (low, high), value = tableau.limits[quantity], tableau.numerator(quantity)
        if rest:
            costs = [] if low is None else [((divisor - rest) * (value - low * denominator), 1, (divisor - rest) * low)]
            costs += [] if high is None else [(rest * (high * denominator - value), 0, -rest * high)]
            if not costs:
                return None
            _, up, paid = min(costs)
            down, lower = down + up, lower + paid
        coefficients.append(down)
        reached += down * value
    alpha, lower = total[-1] // divisor, -(-lower // divisor)
    reached += alpha * tableau.numerator(("alpha", 0))
    return ([*coefficients, alpha], lower) if reached < lower * denominator else None


def _row_weights(tableau: Tableau, parts: list[int]) -> tuple[tuple[RowKey, ...], tuple[int, ...]]:
    """Return the rows that a cut combines, and the numerators of their multipliers."""
    used = sorted(
        (cast(RowKey, quantity), parts[c] * tableau.direction(c))
        for c, quantity in enumerate(tableau.columns)
        if parts[c] and quantity[0] != "variable"
    )
    return tuple(key for key, _ in used), tuple(weight for _, weight in used)


def _cut(program: Program, total: list[int], lower: int, rows: tuple[RowKey, ...], pool: Pool) -> Cut:
    """Build the cut, which depends on whatever its rows depend on."""
    *coefficients, alpha = total
    positions = program.space.derived(step_positions)
    steps = [total[positions[i]] if i in positions else 0 for i in range(len(program.reference))]
    del coefficients[len(coefficients) - len(positions) :]
    parents = [pool[digest] for kind, digest in rows if kind == "cut"]
    needed = {step for kind, step in rows if kind == "requirement"}.union(*(cut.requirements for cut in parents))
    # Only an answer's cuts are worth carrying: the other programs are each asked once, about something else.
    passing = program.ties != "sum" or any(kind == "floor" for kind, _ in rows) or any(cut.passing for cut in parents)
    return Cut(
        tuple(j for j, a in enumerate(coefficients) if a),
        tuple(filter(None, coefficients)),
        lower,
        alpha,
        tuple(sorted(needed)),
        program.reference if alpha else None,
        passing,
        tuple(steps) if any(steps) else (),
    )
