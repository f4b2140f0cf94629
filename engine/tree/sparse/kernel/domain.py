"""A node's bounds, the trail that undoes changes to them, and what single rows imply for them.

Every implied bound is loosened by more than all the rounding in it, so no point of the node is lost.
"""

from paretrail.engine.tree.native.jit import kernel
from paretrail.engine.tree.native.primitives import floor
from paretrail.engine.tree.sparse.workspace import HUGE, ROUNDING, Domain

LARGEST_BOUND = 2.0**60
WORTHWHILE = 0.7
"""A continuous variable's range is narrowed only to less than this share of itself."""


@kernel
def note_change(d: Domain, k: int) -> None:
    if not d.is_changed[k]:
        d.is_changed[k], d.changed[d.changed_count] = 1, k
        d.changed_count += 1


@kernel
def enqueue(d: Domain, side: int) -> None:
    a = d.matrix
    k = a.columns + (side >> 1)
    if not d.is_queued[side] and abs(d.upper[k] if side & 1 else d.lower[k]) < HUGE:
        place = d.queue_head + d.queue_length
        d.is_queued[side], d.queue[place - 2 * a.row_capacity if place >= 2 * a.row_capacity else place] = 1, side
        d.queue_length += 1


@kernel
def _dequeue(d: Domain) -> int:
    side = d.queue[d.queue_head]
    d.queue_head = d.queue_head + 1 if d.queue_head + 1 < 2 * d.matrix.row_capacity else 0
    d.queue_length -= 1
    d.is_queued[side] = 0
    return int(side)


@kernel
def assign(d: Domain, bound: int, value: float) -> None:
    """Change a bound, on the trail, without asking what follows."""
    k, bounds = bound >> 1, d.upper if bound & 1 else d.lower
    d.trail_bound[d.length], d.trail_old[d.length], d.trail_new[d.length] = bound, bounds[k], value
    d.length += 1
    bounds[k] = value
    note_change(d, k)


@kernel
def tighten(d: Domain, bound: int, value: float) -> None:
    """Change a column's bound, and queue the rows in which that leaves less room."""
    a, k = d.matrix, bound >> 1
    assign(d, bound, value)
    if d.lower[k] > d.upper[k]:
        d.is_empty = 1
    for e in range(a.column_start[k], a.column_start[k + 1]):
        row = a.column_row[e]
        if row >= a.model_rows:
            break
        if row >= a.objectives:
            enqueue(d, 2 * row + ((bound & 1) ^ int(a.column_value[e] > 0.0)))
        d.effort += 4


@kernel
def imply(d: Domain, bound: int, value: float) -> None:
    """Tighten a bound to a proven value, rounded inwards if the column is whole, unless that gains too little."""
    k, sign = bound >> 1, 1.0 if bound & 1 else -1.0
    near, far = (d.lower[k], d.upper[k]) if bound & 1 else (-d.upper[k], -d.lower[k])
    value, step = sign * value, d.matrix.steps[k]
    if step > 0.0:
        value = floor(value / step) * step
    if value < near:
        d.is_empty = 1
    elif value < far and abs(value) < LARGEST_BOUND and 2 * d.length < d.capacity:
        is_short = step > 0.0 and far - near < 64 * step
        if is_short or far > HUGE or (far - near > 1e-6 and value - near < WORTHWHILE * (far - near)):
            tighten(d, bound, sign * value)


@kernel
def undo(d: Domain, length: int) -> None:
    for entry in range(d.length - 1, length - 1, -1):
        bound = d.trail_bound[entry]
        (d.upper if bound & 1 else d.lower)[bound >> 1] = d.trail_old[entry]
        note_change(d, bound >> 1)
    d.effort += 4 * (d.length - length)
    d.length, d.is_empty = length, 0
    while d.queue_length:
        _dequeue(d)


@kernel
def _propagate_row(d: Domain, side: int) -> None:
    """Read one side of a row as Σ a·x <= limit. No term can take more than the slack that the others leave."""
    a, row, sign = d.matrix, side >> 1, 1.0 if side & 1 else -1.0
    begin, end = a.row_start[row], a.row_start[row + 1]
    slack = d.upper[a.columns + row] if side & 1 else -d.lower[a.columns + row]
    magnitude, swing, unbounded = abs(slack), 0.0, -1
    d.effort += 2 * (end - begin) + 12
    for e in range(begin, end):
        j, entry = a.row_column[e], sign * a.row_value[e]
        at_lower, at_upper = entry * d.lower[j], entry * d.upper[j]
        least = min(at_lower, at_upper)
        if least < -HUGE:
            if unbounded >= 0:
                return
            unbounded = e
        else:
            slack -= least
            magnitude += abs(least)
            swing = max(swing, abs(at_upper - at_lower))
    slack += (end - begin + 6) * ROUNDING * magnitude
    if unbounded >= 0:
        entry = sign * a.row_value[unbounded]
        imply(d, 2 * a.row_column[unbounded] + int(entry > 0.0), slack / entry)
    elif slack < 0.0:
        d.is_empty = 1
    elif slack < swing:
        d.effort += 2 * (end - begin)
        for e in range(begin, end):
            j, entry = a.row_column[e], sign * a.row_value[e]
            if abs(entry) * (d.upper[j] - d.lower[j]) > slack:
                imply(d, 2 * j + int(entry > 0.0), (d.lower[j] if entry > 0.0 else d.upper[j]) + slack / entry)


@kernel
def propagate(d: Domain) -> bool:
    """Draw the consequences of the latest changes, within a budget. Return False if the node holds no point."""
    deadline = d.effort + 60 * d.matrix.row_start[d.matrix.model_rows] + 100 * d.matrix.model_rows + 20_000
    while d.queue_length:
        side = _dequeue(d)
        if not d.is_empty and d.effort < deadline:
            _propagate_row(d, side)
    return not d.is_empty
