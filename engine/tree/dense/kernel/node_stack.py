"""The stack of nodes. Each has a tableau of its own, over only the variables and rows that still matter there."""

from collections.abc import Callable

from paretrail.engine.tree.dense.workspace import Frame, Workspace
from paretrail.engine.tree.native.jit import kernel, pointer_to
from paretrail.engine.tree.native.primitives import bytes_at, ints_at, load, reals_at, shifted, store
from paretrail.engine.tree.native.structs import LANES, Reals

HEAD = -(-len(Frame.kinds) // LANES) * LANES
TRACE_WORDS = 4096

frame_at: Callable[[int], Frame] = pointer_to(Frame)


@kernel
def padded(count: int) -> int:
    return (count + LANES - 1) & -LANES


@kernel
def head(w: Workspace, offset: int) -> Frame:
    return frame_at(w.memory + 8 * offset)


@kernel
def _take(w: Workspace, words: int) -> int:
    address = w.memory + 8 * w.bottom
    w.bottom += padded(words)
    return address


@kernel
def bind_scratch(w: Workspace) -> None:
    """Lay out the fixed arrays below the stack. Done at every entry, since the memory moves when it grows."""
    n, height = w.variables, w.objective_rows + w.constraints
    w.height, w.bottom = height, 0
    w.point = reals_at(_take(w, n))
    w.point_totals = reals_at(_take(w, w.totals))
    w.relaxed_point = reals_at(_take(w, n))
    w.support = ints_at(_take(w, n))
    w.amounts = ints_at(_take(w, n))
    w.basis = ints_at(_take(w, n + height))
    w.trace = bytes_at(_take(w, TRACE_WORDS + LANES))
    w.column_starts = ints_at(_take(w, n + 2))
    w.column_rows = ints_at(_take(w, w.entries + w.objective_rows * n))
    w.column_values = reals_at(_take(w, w.entries + w.objective_rows * n))
    w.floors = reals_at(_take(w, height))
    w.ceilings = reals_at(_take(w, height))
    w.row_sizes = reals_at(_take(w, height))
    w.assigned = reals_at(_take(w, n))
    w.basis_status = ints_at(_take(w, n + height))
    w.box_lower = reals_at(_take(w, n + height))
    w.box_upper = reals_at(_take(w, n + height))
    w.multipliers = reals_at(_take(w, height))
    w.reduced = reals_at(_take(w, n + height + 1) + 8 * (height + 1))
    w.rising = reals_at(_take(w, height))
    w.falling = reals_at(_take(w, height))
    w.swing = reals_at(_take(w, height))
    w.weighted_rows = ints_at(_take(w, height))
    w.activities = reals_at(_take(w, height))
    w.saved_settled = reals_at(_take(w, height))
    w.tableau_rows = ints_at(_take(w, height))
    w.root_sides = ints_at(_take(w, n))
    w.holes = ints_at(_take(w, n + 1))
    w.fillers = ints_at(_take(w, n + 1))
    w.candidates = ints_at(_take(w, n + height + 1))
    w.scores = reals_at(_take(w, height + 1))
    w.ratios = reals_at(_take(w, n + height + 1))


@kernel
def _vector_words(w: Workspace, rows: int, columns: int) -> int:
    return HEAD + 4 * (padded(rows) + padded(columns)) + padded(columns) + padded(w.height)


@kernel
def has_capacity(w: Workspace) -> bool:
    """Return whether one more frame of any size fits."""
    whole = _vector_words(w, w.height + 1, w.variables + 1) + (w.height + 1) * padded(w.variables + 1)
    w.needed = max(w.top, w.bottom) + whole
    return w.needed <= w.capacity


@kernel
def bind_frame(w: Workspace) -> None:
    frame = head(w, w.frame)
    span = 8 * (frame.row_capacity + frame.column_capacity)
    middle = w.memory + 8 * (w.frame + HEAD + frame.row_capacity)
    w.variable_at = ints_at(middle)
    w.lower = reals_at(middle + span)
    w.upper = reals_at(middle + 2 * span)
    w.values = reals_at(middle + 3 * span)
    w.sides = shifted(w.values, frame.column_capacity)
    w.settled = shifted(w.sides, frame.column_capacity)
    w.tableau = reals_at(w.memory + 8 * frame.tableau)
    w.stride, w.top = frame.stride, frame.end


@kernel
def shape_frame(w: Workspace, rows: int, columns: int) -> None:
    """Make the frame at `w.frame` an empty node of this size. It keeps a borrowed tableau that is large enough."""
    frame = head(w, w.frame)
    frame.row_capacity, frame.column_capacity, frame.stride = padded(rows), padded(columns), padded(columns)
    frame.end = w.frame + _vector_words(w, rows, columns)
    if frame.tableau >= w.frame or frame.area < rows * frame.stride:
        frame.tableau, frame.area = frame.end, rows * frame.stride
        frame.end += frame.area
    frame.lent = 0
    w.rows, w.columns = rows, columns
    bind_frame(w)


@kernel
def copy(target: Reals, source: Reals, start: int, end: int) -> None:
    while start < end:
        store(target, start, load(source, start))
        start += LANES


@kernel
def push(w: Workspace) -> None:
    """Go on in a copy of the current node."""
    parent, offset = head(w, w.frame), w.frame
    parent.rows, parent.columns = w.rows, w.columns
    variable_at = reals_at(w.memory + 8 * (offset + HEAD + parent.row_capacity))
    lower, upper, values, sides, settled, tableau = w.lower, w.upper, w.values, w.sides, w.settled, w.tableau
    w.frame = w.top
    w.depth += 1
    child = head(w, w.frame)
    child.parent, child.version, child.tableau = offset, parent.version, w.frame
    shape_frame(w, w.rows, w.columns)
    first, last = -child.row_capacity, child.column_capacity
    copy(reals_at(w.memory + 8 * (w.frame + HEAD - first)), variable_at, first, last)
    copy(w.lower, lower, first, last)
    copy(w.upper, upper, first, last)
    copy(w.values, values, first, last)
    copy(w.sides, sides, 0, last)
    copy(w.settled, settled, 0, w.height)
    if child.end > w.sharing_threshold and w.depth > 1:
        child.end, parent.lent = child.tableau, 1
        child.tableau, child.area, child.stride = parent.tableau, parent.area, parent.stride
        bind_frame(w)
    else:
        for i in range(w.rows):
            copy(shifted(w.tableau, i * last), shifted(tableau, i * parent.stride), 0, last)
        w.effort += w.rows * (last + 16) // 4
    w.effort += 2 * last + 100


@kernel
def pop(w: Workspace) -> None:
    w.frame = head(w, w.frame).parent
    w.depth -= 1
    w.rows, w.columns = head(w, w.frame).rows, head(w, w.frame).columns
    bind_frame(w)


@kernel
def _settle(w: Workspace, position: int) -> None:
    """Take a fixed variable out of the node, making its share of each row a constant."""
    j, value = w.variable_at[position], w.lower[position]
    if j < w.variables:
        w.assigned[j] = value
        if value != 0.0:
            rows, entries, settled = w.column_rows, w.column_values, w.settled
            for e in range(w.column_starts[j], w.column_starts[j + 1]):
                settled[rows[e]] += entries[e] * value


@kernel
def _replace(w: Workspace, position: int, by: int) -> None:
    w.variable_at[position], w.lower[position] = w.variable_at[by], w.lower[by]
    w.upper[position], w.values[position] = w.upper[by], w.values[by]


@kernel
def drop_column(w: Workspace, j: int) -> None:
    """Remove a column from the tableau. The last column takes its place."""
    last, tableau, stride = w.columns - 1, w.tableau, w.stride
    _settle(w, j)
    _replace(w, j, last)
    w.sides[j] = w.sides[last]
    w.sides[last] = 0.0
    w.columns = last
    for i in range(w.rows):
        tableau[i * stride + j] = tableau[i * stride + last]
        tableau[i * stride + last] = 0.0
    w.effort += 4 * w.rows


@kernel
def drop_row(w: Workspace, i: int) -> None:
    """Remove a row from the tableau. The last row takes its place."""
    last = w.rows - 1
    _settle(w, -1 - i)
    _replace(w, -1 - i, -1 - last)
    copy(shifted(w.tableau, i * w.stride), shifted(w.tableau, last * w.stride), 0, w.columns)
    w.rows = last


@kernel
def drop_fixed(w: Workspace) -> None:
    """Fixed slacks stay: their columns hold the multipliers that proofs need."""
    variable_at, sides, n = w.variable_at, w.sides, w.variables
    holes, fillers, count, width = w.holes, w.fillers, 0, w.columns
    for j in range(width):
        holes[count] = j
        count += (sides[j] == 0.0) & (variable_at[j] < n)
    if count == 0:
        return
    for c in range(count):
        _settle(w, holes[c])
    kept, moves = width - count, 0
    for j in range(kept, width):
        if sides[j] != 0.0 or variable_at[j] >= n:
            fillers[moves] = j
            _replace(w, holes[moves], j)
            sides[holes[moves]] = sides[j]
            moves += 1
        sides[j] = 0.0
    for i in range(w.rows):
        row = shifted(w.tableau, i * w.stride)
        for c in range(moves):
            row[holes[c]] = row[fillers[c]]
        for j in range(kept, padded(kept)):
            row[j] = 0.0
    w.columns = kept
    w.effort += w.rows * (2 * moves + 4) + 4 * width
