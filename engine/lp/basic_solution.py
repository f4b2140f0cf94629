"""The exact solution of a basis that floats have found. Mostly it is optimal as it stands, and needs no simplex."""

from collections.abc import Mapping, Sequence

from paretrail.engine.lp.rationals import Meter, Pausing, Rational, Vector, divide, scaled_sum
from paretrail.engine.lp.sparse_basis import AT_UPPER, BASIC, Matrix
from paretrail.engine.lp.sparse_lu import factorise
from paretrail.engine.problem.program import are_within

Bounds = Sequence[Rational | None]


def optimal_values(
    matrix: Matrix, lower: Bounds, upper: Bounds, objective: Mapping[int, Rational], basis: bytes, meter: Meter
) -> Pausing[Vector | None]:
    """Return the columns' values at a basis, or None unless it is feasible and maximises the objective."""
    size, column = len(matrix.columns), matrix.columns.__getitem__
    basic = [j for j in range(size) if basis[j] == BASIC]
    resting = {k: (upper if side == AT_UPPER else lower)[k] for k, side in enumerate(basis) if side != BASIC}
    square: dict[int, Vector] = {k: {} for k in resting if k >= size}
    if len(square) != len(basic) or None in resting.values():
        return None
    for j in basic:
        for i, a in column(j).items():
            if i in square:
                square[i][j] = a
        if meter.spend(len(column(j))):
            yield
    factors = yield from factorise(square, meter)
    if len(factors.rows) < len(basic):
        return None

    values = {j: value for j, value in resting.items() if value and j < size}
    taken, unit = yield from scaled_sum(values, column, meter)
    right = {i: (resting[i] or 0) - divide(taken.get(i, 0), unit) for i in factors.rows}
    values |= yield from factors.solve(right, meter)
    activities, unit = yield from scaled_sum(values, column, meter)
    rows = [i for i in range(size, len(basis)) if basis[i] == BASIC]
    if not (_fit(basic, values, 1, lower, upper) and _fit(rows, activities, unit, lower, upper)):
        return None

    multipliers = yield from factors.transposed().solve({j: objective[j] for j in basic if j in objective}, meter)
    explained, unit = yield from scaled_sum(multipliers, matrix.rows.__getitem__, meter)
    for k in resting:
        if lower[k] != upper[k]:
            gain = multipliers.get(k, 0) if k >= size else objective.get(k, 0) * unit - explained.get(k, 0)
            if gain < 0 if basis[k] == AT_UPPER else gain > 0:
                return None
    return values


def _fit(variables: list[int], values: Vector, unit: int, lower: Bounds, upper: Bounds) -> bool:
    limits = [lower[k] for k in variables], [upper[k] for k in variables]
    return are_within(*limits, [values.get(k, 0) for k in variables], unit)
