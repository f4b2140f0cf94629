"""Works out the sum of some rows, by going through those rows or through the columns, whichever is less work."""

from paretrail.engine.tree.native.jit import kernel
from paretrail.engine.tree.native.primitives import load, lowest_bit, nonzero
from paretrail.engine.tree.native.structs import LANES, Reals
from paretrail.engine.tree.sparse.kernel.vectors import clear, dot
from paretrail.engine.tree.sparse.lp_workspace import Lp, Matrix
from paretrail.engine.tree.sparse.workspace import NOISE

LINE_EFFORT = 8
"""What a row or a column costs beyond its entries."""


@kernel
def column_times(a: Matrix, j: int, x: Reals) -> float:
    """Return the product of a column with the rows' part of a vector over the variables."""
    total = 0.0
    for e in range(a.column_start[j], a.column_start[j + 1]):
        total += x[a.columns + a.column_row[e]] * a.column_value[e]
    return total


@kernel
def _by_rows(lp: Lp, target: Reals, count: int) -> None:
    a = lp.matrix
    for c in range(count):
        row = lp.summed_rows[c]
        times = target[a.columns + row]
        for e in range(a.row_start[row], a.row_start[row + 1]):
            target[a.row_column[e]] -= times * a.row_value[e]


@kernel
def _by_columns(lp: Lp, target: Reals) -> None:
    a = lp.matrix
    for block in range(0, a.columns, LANES):
        mask = nonzero(load(lp.side, block)) & ((1 << min(a.columns - block, LANES)) - 1)
        while mask:
            j = block + lowest_bit(mask)
            mask &= mask - 1
            target[j] = -column_times(a, j, target)


@kernel
def sum_rows(lp: Lp, target: Reals, multipliers: Reals, is_whole: bool) -> None:
    """Sum the rows, each times the multiplier in its slot, into a vector over the variables.

    Unless the sum is to be whole, the columns that cannot enter the basis may be left out.
    """
    a, f, count, by_rows = lp.matrix, lp.factor, 0, 0
    clear(target, a.columns + a.rows)
    for block in range(0, f.rows, LANES):
        mask = nonzero(load(multipliers, block))
        while mask:
            slot = block + lowest_bit(mask)
            mask &= mask - 1
            row, is_used = f.row_at[slot], int(abs(multipliers[slot]) > NOISE)
            target[a.columns + row], lp.summed_rows[count] = -multipliers[slot] * is_used, row
            count += is_used
            by_rows += is_used * (a.row_start[row + 1] - a.row_start[row] + LINE_EFFORT)
    by_columns = by_rows
    if 2 * by_rows > a.columns and not is_whole:
        movable = dot(lp.side, lp.side, a.columns)
        by_columns = int(movable * (a.row_start[a.rows] / a.columns + LINE_EFFORT)) + a.columns // 2
    if by_columns < by_rows:
        _by_columns(lp, target)
        lp.sums_by_columns += 1
    else:
        _by_rows(lp, target, count)
    lp.effort += min(by_rows, by_columns) + 3 * count + f.rows // 8
