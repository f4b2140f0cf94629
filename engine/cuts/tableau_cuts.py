"""Gomory's cuts, read from a row of the tableau and written in the model's variables and α.

Write a row as  q + Σ a_c·t_c = b,  where t_c >= 0 is how far column c is from its limit, and let f_c and f be the
fractional parts of a_c and b. Everything in it is whole at a feasible point, so every such point has

    Σ f_c·t_c >= f                                       the fractional cut (Gomory, 1963), and
    Σ min(f_c / f, (1 - f_c) / (1 - f))·t_c >= 1         the mixed-integer cut, which is never weaker,

and the vertex, where every t_c is 0, has neither.
"""

from collections.abc import Mapping
from fractions import Fraction
from math import gcd
from typing import cast

from paretrail.engine.events.trace import CutAdded
from paretrail.engine.exact import plain
from paretrail.engine.lp.simplex import Goal, goal_row
from paretrail.engine.lp.tableau import Tableau
from paretrail.engine.problem.program import Program, RowKey
from paretrail.engine.solver_state import Cut, Quantity

Pool = Mapping[int, Cut]

RESOLUTION = 64
"""A mixed cut is multiplied by about this much before it is rounded: more loses less, but lengthens the numbers."""


def fractional_cut(tableau: Tableau, goal: Goal, pool: Pool) -> CutAdded | None:
    parts = _fractional_parts(tableau, goal)
    if parts is None:
        return None
    *shares, rest = parts
    total, lower = _expanded(tableau, shares, rest)
    divisor = gcd(*total) or tableau.denominator
    rows, weights = _row_weights(tableau, shares)
    cut = _cut(tableau.program, [a // divisor for a in total], -(-lower // divisor), rows, pool)
    common = gcd(divisor, *weights)
    return CutAdded(cut, "gomory", rows, tuple(w // common for w in weights), divisor // common, _source(goal))


def mixed_cut(tableau: Tableau, goal: Goal, pool: Pool) -> CutAdded | None:
    """Rounded to short whole coefficients: taken exactly, each round would square the tableau's denominator."""
    parts = _fractional_parts(tableau, goal)
    if parts is None:
        return None
    *shares, rest = parts
    whole = tableau.denominator
    unit = rest * (whole - rest)
    total, lower = _expanded(tableau, [min(f * (whole - rest), (whole - f) * rest) for f in shares], unit)
    # α has no bound to round against, so its coefficient must come out whole.
    scale = Fraction(-(-RESOLUTION * total[-1] // unit), total[-1]) if total[-1] else Fraction(RESOLUTION, unit)
    rounded = _rounded(tableau, [a * scale.numerator for a in total], lower * scale.numerator, scale.denominator)
    if rounded is None:
        return None
    rows, weights = _row_weights(tableau, shares)
    raised = tuple(sorted(tableau.columns[c] for c, f in enumerate(shares) if f and tableau.sides[c] == "upper"))
    cut = _cut(tableau.program, *rounded, rows, pool)
    return CutAdded(cut, "mixed", rows, weights, whole, _source(goal), raised, plain(scale * unit))


def _source(goal: Goal) -> Quantity | None:
    """Σ z is no single quantity."""
    _, (first, *others) = goal
    return None if others else first


def _fractional_parts(tableau: Tableau, goal: Goal) -> list[int] | None:
    """The numerators of each f_c, then of f; None if the row gives no cut."""
    *entries, value = goal_row(tableau, goal)
    whole = tableau.denominator
    shares = [-entry * tableau.way(c) % whole for c, entry in enumerate(entries)]
    if value % whole == 0 or any(f and side is None for f, side in zip(shares, tableau.sides, strict=True)):
        return None
    return [*shares, value % whole]


def _expanded(tableau: Tableau, shares: list[int], least: int) -> tuple[list[int], int]:
    """Σ share_c·t_c >= least, as coefficients of the variables and then of α, with the right side."""
    total = [0] * len(shares)
    for c, (quantity, share) in enumerate(zip(tableau.columns, shares, strict=True)):
        if not share:
            continue
        weight = share * tableau.way(c)
        least += weight * tableau.level(c)
        if quantity[0] == "variable":
            total[quantity[1]] += weight
        else:
            form = tableau.forms[quantity]
            for j, a in zip(form.variables, form.coefficients, strict=True):
                total[j] += weight * a
    return total, least


def _rounded(tableau: Tableau, total: list[int], lower: int, divisor: int) -> tuple[list[int], int] | None:
    """Divide, and round each coefficient the way that costs less at the vertex. None if it then no longer cuts."""
    whole, coefficients = tableau.denominator, []
    reached = 0
    for quantity, a in zip(tableau.variables, total, strict=False):
        down, rest = divmod(a, divisor)
        (low, high), value = tableau.limits[quantity], tableau.numerator(quantity)
        if rest:
            costs = [] if low is None else [((divisor - rest) * (value - low * whole), 1, (divisor - rest) * low)]
            costs += [] if high is None else [(rest * (high * whole - value), 0, -rest * high)]
            if not costs:
                return None
            _, up, paid = min(costs)
            down, lower = down + up, lower + paid
        coefficients.append(down)
        reached += down * value
    alpha, lower = total[-1] // divisor, -(-lower // divisor)
    reached += alpha * tableau.numerator(("alpha", 0))
    return ([*coefficients, alpha], lower) if reached < lower * whole else None


def _row_weights(tableau: Tableau, shares: list[int]) -> tuple[tuple[RowKey, ...], tuple[int, ...]]:
    used = sorted(
        (cast(RowKey, quantity), shares[c] * tableau.way(c))
        for c, quantity in enumerate(tableau.columns)
        if shares[c] and quantity[0] != "variable"
    )
    return tuple(key for key, _ in used), tuple(weight for _, weight in used)


def _cut(program: Program, total: list[int], lower: int, rows: tuple[RowKey, ...], pool: Pool) -> Cut:
    """A cut leans on whatever its rows lean on."""
    *coefficients, alpha = total
    parents = [pool[digest] for kind, digest in rows if kind == "cut"]
    steps = {step for kind, step in rows if kind == "requirement"}.union(*(cut.requirements for cut in parents))
    # Only an answer's cuts are worth carrying: the other programs are each asked once, about something else.
    passing = program.ties != "sum" or any(kind == "floor" for kind, _ in rows) or any(cut.passing for cut in parents)
    return Cut(
        tuple(j for j, a in enumerate(coefficients) if a),
        tuple(filter(None, coefficients)),
        lower,
        alpha,
        tuple(sorted(steps)),
        program.reference if alpha else None,
        passing,
    )
