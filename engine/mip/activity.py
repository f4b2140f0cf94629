"""Rows as one-sided inequalities, and the activity (the value of the left side) that the bounds allow them."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple, TypeVar

from paretrail.engine.exact import Number
from paretrail.engine.problem.program import FeasibleSet, Row, RowKey

N = TypeVar("N", int, Number)
Bounds = Sequence[N | None]
Terms = list[tuple[int, int]]
"""Pairs of a variable's index and its coefficient."""


class Knapsack(NamedTuple):
    """One side of a row on 0-1 variables, read as Σ |a_j|·y_j <= capacity, where y_j is x_j or, if a_j < 0, 1 - x_j."""

    key: RowKey
    items: Terms
    capacity: int


def one_sided_rows(row: Row) -> list[tuple[Terms, int]]:
    """Return the row as one or two inequalities Σ coefficient · variable <= limit."""
    terms = list(zip(row.form.variables, row.form.coefficients, strict=True))
    found = [] if row.upper is None else [(terms, row.upper)]
    return found if row.lower is None else [*found, ([(j, -a) for j, a in terms], -row.lower)]


def minimum_activity(terms: Terms, lower: Bounds[N], upper: Bounds[N]) -> N | None:
    """Return the least value of a sum within the bounds, or None if it has none."""
    total: N = 0
    for j, a in terms:
        bound = lower[j] if a > 0 else upper[j]
        if bound is None:
            return None
        total += a * bound
    return total


def maximum_activity(terms: Terms, lower: Bounds[N], upper: Bounds[N]) -> N | None:
    """Return the greatest value of a sum within the bounds, or None if it has none."""
    return minimum_activity(terms, upper, lower)


def knapsacks(feasible_set: FeasibleSet) -> Iterator[Knapsack]:
    """Yield each side of each constraint whose unfixed variables are all 0-1.

    Requirements are left out, so that the cuts from these rows outlive them.
    """
    lower, upper = feasible_set.whole_bounds
    for row in feasible_set.rows:
        unfixed = {j for j in row.form.variables if lower[j] is None or lower[j] != upper[j]}
        binary = feasible_set.is_whole(row.form) and all((lower[j], upper[j]) == (0, 1) for j in unfixed)
        if row.key[0] == "constraint" and binary:
            for terms, limit in one_sided_rows(row):
                capacity = limit - (minimum_activity(terms, lower, upper) or 0)
                yield Knapsack(row.key, [term for term in terms if term[0] in unfixed], capacity)
