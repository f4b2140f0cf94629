"""Left-looking LU factorisation of a basis, which it mends if it is singular or has the wrong number of variables.

Rows' own variables come first, then singletons, then the column with the fewest entries left.
"""

from paretrail.engine.tree.native.jit import kernel
from paretrail.engine.tree.native.primitives import lowest_bit
from paretrail.engine.tree.native.structs import Indices, Reals
from paretrail.engine.tree.sparse.lp_workspace import Factor, Matrix
from paretrail.engine.tree.sparse.workspace import MAX_UPDATES, NOISE

THRESHOLD = 0.05
"""A pivot is at least this share of the largest entry that could be one."""
SINGULAR = 1e-10
LAST_BUCKET = 62


@kernel
def _append(f: Factor, k: int, row: int, pivot: float) -> None:
    """Give variable k the next slot. Its entries in L and U are written already."""
    slot = f.size
    f.basic[slot], f.inverse[slot], f.row_at[slot], f.slot_of_row[row] = k, 1.0 / pivot, row, slot
    f.size = slot + 1


@kernel
def _append_row_variable(f: Factor, a: Matrix, row: int) -> None:
    f.l_start[f.size + 1], f.u_start[f.size + 1] = f.l_start[f.size], f.u_start[f.size]
    _append(f, a.columns + row, row, -1.0)


@kernel
def _file(f: Factor, j: int) -> None:
    """Put a column in the bucket for its count. An entry in an earlier bucket is left there, and passed over later."""
    bucket, entry = min(f.column_count[j], LAST_BUCKET), f.bucket_entries
    f.bucket_item[entry] = j
    f.bucket_next[entry] = f.bucket_head[bucket] if f.occupied_buckets >> bucket & 1 else -1
    f.bucket_head[bucket], f.bucket_entries = entry, entry + 1
    f.occupied_buckets |= 1 << bucket


@kernel
def _count(f: Factor, a: Matrix, columns: int) -> None:
    """Count the entries of the first candidates in the rows that have no pivot yet, and list them by row."""
    f.bucket_entries = f.occupied_buckets = f.singletons = 0
    for c in range(columns):
        j, count = f.candidates[c], 0
        for e in range(a.column_start[j], a.column_start[j + 1]):
            row = a.column_row[e]
            is_open = int(f.slot_of_row[row] < 0)
            f.row_count[row] += is_open
            count += is_open
        f.column_count[j] = count
        _file(f, j)
    end = 0
    for row in range(f.rows):
        end += f.row_count[row]
        f.pattern_start[row] = end
        if f.row_count[row] == 1:
            f.singleton_rows[f.singletons] = row
            f.singletons += 1
    f.pattern_start[f.rows] = end
    for c in range(columns):
        j = f.candidates[c]
        for e in range(a.column_start[j], a.column_start[j + 1]):
            row = a.column_row[e]
            if f.slot_of_row[row] < 0:
                f.pattern_start[row] -= 1
                f.pattern[f.pattern_start[row]] = j
    f.effort += 6 * end + 10 * columns + 4 * f.rows


@kernel
def _next_column(f: Factor) -> int:
    """Return the column to eliminate next, or -1 if none is left. One that is done has a count of -1."""
    while f.occupied_buckets:
        bucket = lowest_bit(f.occupied_buckets)
        if bucket > 1 and f.singletons:
            f.singletons -= 1
            row = f.singleton_rows[f.singletons]
            if f.slot_of_row[row] < 0:
                for e in range(f.pattern_start[row], f.pattern_start[row + 1]):
                    if f.column_count[f.pattern[e]] >= 0:
                        return int(f.pattern[e])
            continue
        entry = f.bucket_head[bucket]
        f.bucket_head[bucket] = f.bucket_next[entry]
        if f.bucket_next[entry] < 0:
            f.occupied_buckets &= ~(1 << bucket)
        if f.column_count[f.bucket_item[entry]] >= 0:
            return int(f.bucket_item[entry])
    return -1


@kernel
def _add(f: Factor, row: int, value: float) -> None:
    """Add to the column in hand. A slot whose column of L must be applied to it gets its bit in `pending`."""
    f.column[row] += value
    if not f.is_reached[row]:
        f.is_reached[row] = 1
        f.reached[f.reached_count] = row
        f.reached_count += 1
        slot = f.slot_of_row[row]
        if slot >= f.first_eliminating:
            f.pending[slot >> 6] |= 1 << (slot & 63)


@kernel
def _transform(f: Factor, a: Matrix, j: int) -> None:
    """Apply L's inverse, as far as it is known, to column j."""
    f.reached_count = 0
    for e in range(a.column_start[j], a.column_start[j + 1]):
        row = a.column_row[e]
        _add(f, row, a.column_value[e])
        if f.slot_of_row[row] < 0:
            f.row_count[row] -= 1
            if f.row_count[row] == 1:
                f.singleton_rows[f.singletons] = row
                f.singletons += 1
    for word in range(f.first_eliminating >> 6, (f.size + 63) >> 6):
        while f.pending[word]:
            slot = 64 * word + lowest_bit(f.pending[word])
            f.pending[word] &= f.pending[word] - 1
            value = f.column[f.row_at[slot]]
            if abs(value) > NOISE:
                for e in range(f.l_start[slot], f.l_start[slot + 1]):
                    _add(f, f.l_slot[e], -value * f.l_value[e])
                f.effort += 2 * (f.l_start[slot + 1] - f.l_start[slot]) + 8
    f.effort += 14 * f.reached_count + 40


@kernel
def _pivot_row(f: Factor) -> int:
    """Return the sparsest open row in which the column in hand is large enough, or -1."""
    largest = 0.0
    for r in range(f.reached_count):
        if f.slot_of_row[f.reached[r]] < 0:
            largest = max(largest, abs(f.column[f.reached[r]]))
    best, least = -1, 1e300
    if largest > SINGULAR:
        for r in range(f.reached_count):
            row = f.reached[r]
            size = abs(f.column[row])
            if f.slot_of_row[row] < 0 and size >= THRESHOLD * largest:
                score = f.row_count[row] + f.row_fill[row] - 0.5 * size / largest
                if score < least:
                    best, least = row, score
    return best


@kernel
def _eliminate(f: Factor, j: int) -> None:
    """Make the column in hand a column of L and of U, unless it depends on the earlier ones or memory is short."""
    l_end, u_end = f.l_start[f.size], f.u_start[f.size]
    f.is_short |= int(2 * max(l_end, u_end) + 4 * f.rows > f.capacity)
    pivot_row = _pivot_row(f) if max(l_end, u_end) + 4 * f.rows + 2 * MAX_UPDATES < f.capacity else -1
    pivot = f.column[pivot_row] if pivot_row >= 0 else 0.0
    for r in range(f.reached_count):
        row = f.reached[r]
        value = f.column[row]
        f.column[row], f.is_reached[row] = 0.0, 0
        if pivot_row < 0 or row == pivot_row or abs(value) <= NOISE:
            continue
        if f.slot_of_row[row] >= 0:
            f.u_slot[u_end], f.u_value[u_end] = f.slot_of_row[row], value
            u_end += 1
        else:
            f.l_slot[l_end], f.l_value[l_end] = row, value / pivot
            f.row_fill[row] = min(f.row_fill[row] + f.row_count[pivot_row] + f.row_fill[pivot_row], f.rows)
            l_end += 1
    f.column_count[j] = -1
    if pivot_row < 0:
        return
    if l_end > 0:
        f.first_eliminating = min(f.first_eliminating, f.size)
    f.l_start[f.size + 1], f.u_start[f.size + 1] = l_end, u_end
    _append(f, j, pivot_row, pivot)
    for e in range(f.pattern_start[pivot_row], f.pattern_start[pivot_row + 1]):
        other = f.pattern[e]
        if f.column_count[other] > 0:
            f.column_count[other] -= 1
            if f.column_count[other] < LAST_BUCKET:
                _file(f, other)


@kernel
def transpose(
    lines: int, start: Indices, index: Indices, value: Reals, size: int, to: Indices, to_index: Indices, to_value: Reals
) -> None:
    """Store a sparse matrix the other way round, as `size` lines whose starts go to `to`."""
    for k in range(size + 1):
        to[k] = 0
    for e in range(start[lines]):
        to[index[e]] += 1
    for k in range(size):
        to[k + 1] += to[k]
    for line in range(lines - 1, -1, -1):
        for e in range(start[line], start[line + 1]):
            place = to[index[e]] - 1
            to[index[e]], to_index[place], to_value[place] = place, line, value[e]


@kernel
def factorise(f: Factor, a: Matrix, count: int) -> None:
    """Factorise a basis made of the first candidates. Rows' own variables take the place of any that cannot serve."""
    rows = a.rows
    f.rows, f.size, f.first_eliminating = rows, 0, rows
    for row in range(rows):
        f.slot_of_row[row], f.row_count[row], f.row_fill[row] = -1, 0, 0
    columns = 0
    for c in range(count):
        k = f.candidates[c]
        if k >= a.columns:
            _append_row_variable(f, a, k - a.columns)
        else:
            f.candidates[columns] = k
            columns += 1
    f.row_variables = f.size
    _count(f, a, columns)
    j = _next_column(f)
    while j >= 0:
        _transform(f, a, j)
        _eliminate(f, j)
        j = _next_column(f)
    for row in range(rows):
        if f.slot_of_row[row] < 0:
            _append_row_variable(f, a, row)
    for e in range(f.l_start[rows]):
        f.l_slot[e] = f.slot_of_row[f.l_slot[e]]
    transpose(rows, f.l_start, f.l_slot, f.l_value, rows, f.l_row_start, f.l_row_slot, f.l_row_value)
    transpose(rows, f.u_start, f.u_slot, f.u_value, rows, f.u_row_start, f.u_row_slot, f.u_row_value)
    f.eta_start[rows] = 0
    f.effort += 4 * (f.l_start[rows] + f.u_start[rows]) + 16 * rows
