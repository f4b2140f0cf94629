"""A sum of rows, in which each coefficient carries the rounding error that it has really met."""

from paretrail.engine.tree.native.jit import kernel
from paretrail.engine.tree.sparse.cuts_workspace import RowSum
from paretrail.engine.tree.sparse.kernel.rounding import product_error, sum_error, sum_up
from paretrail.engine.tree.sparse.lp_workspace import Matrix


@kernel
def empty(s: RowSum) -> None:
    for c in range(s.count):
        k = s.variables[c]
        s.values[k], s.errors[k], s.is_listed[k] = 0.0, 0.0, 0
    s.count = 0


@kernel
def add_term(s: RowSum, k: int, factor: float, value: float) -> None:
    """Add a product to variable k's coefficient."""
    if not s.is_listed[k]:
        s.is_listed[k], s.variables[s.count] = 1, k
        s.count += 1
    term = factor * value
    error = abs(product_error(factor, value)) + abs(sum_error(s.values[k], term))
    s.values[k] += term
    if error > 0.0:
        s.errors[k] = sum_up(s.errors[k], 1.01 * error)


@kernel
def add_activity(s: RowSum, a: Matrix, row: int, factor: float) -> None:
    for e in range(a.row_start[row], a.row_start[row + 1]):
        add_term(s, a.row_column[e], factor, a.row_value[e])
    s.effort += 6 * (a.row_start[row + 1] - a.row_start[row]) + 10


@kernel
def add_row(s: RowSum, a: Matrix, row: int, factor: float) -> None:
    """Add a multiple of a·x - s, which is zero."""
    add_activity(s, a, row, factor)
    add_term(s, a.columns + row, factor, -1.0)
