"""What the kernel tells Python: points, the root's basis, and the record of the nodes."""

from paretrail.engine.tree.dense.workspace import Workspace
from paretrail.engine.tree.native.jit import kernel
from paretrail.engine.tree.native.primitives import floor


@kernel
def _write(w: Workspace, number: int) -> None:
    while number > 127:
        w.trace[w.traced] = number & 127 | 128
        w.traced += 1
        number >>= 7
    w.trace[w.traced] = number
    w.traced += 1


@kernel
def record_leaf(w: Workspace, outcome: int) -> None:
    w.nodes += 1
    if w.tracing:
        _write(w, outcome)


@kernel
def record_split(w: Workspace, kind: int, variable: int, split: float) -> None:
    """Record a branching, packed as `node_record.decode` reads it."""
    record_leaf(w, variable << 3 | kind)
    if w.tracing:
        _write(w, int(split) << 1 ^ int(split) >> 63)


@kernel
def _activity(w: Workspace, row: int) -> float:
    total, point, indices, coefficients = 0.0, w.point, w.indices, w.coefficients
    for e in range(w.starts[row], w.starts[row + 1]):
        total += coefficients[e] * point[indices[e]]
    return total


@kernel
def offer(w: Workspace) -> bool:
    """Round the node's point. Whether it is new, and may meet every row: only a sure breach turns it down."""
    for position in range(-w.rows, w.columns):
        if w.variable_at[position] < w.variables:
            value = floor(w.values[position] + 0.5)
            w.assigned[w.variable_at[position]] = (
                min(value, w.upper[position]) if value > w.lower[position] else w.lower[position]
            )
    fresh, count = w.offered == 0, 0
    for j in range(w.variables):
        value = w.assigned[j]
        fresh |= value != w.point[j]
        w.point[j], w.support[count], w.amounts[count] = value, j, int(value)
        count += value != 0.0
    w.support_count = count
    w.effort += 4 * w.variables
    if not fresh:
        return False
    w.offered = 0
    for row in range(w.totals - 1):
        w.point_totals[row] = _activity(w, row)
    values = w.activities
    for row in range(w.height):
        values[row] = 0.0
    for k in range(count):
        j = w.support[k]
        for e in range(w.column_starts[j], w.column_starts[j + 1]):
            values[w.column_rows[e]] += w.column_values[e] * w.point[j]
    w.effort += 2 * w.entries
    for row in range(w.height):
        error = w.gamma * (w.row_sizes[row] + abs(w.floors[row]))
        if values[row] + error < w.floors[row] or values[row] - error > w.ceilings[row]:
            return False
    w.offered = 1
    return True


@kernel
def report_root(w: Workspace) -> None:
    """Report the relaxation's margin, point and basis."""
    n, marks, count = w.variables, w.root_sides, 0
    for j in range(n):
        marks[j], w.relaxed_point[j] = 0, w.assigned[j]
    for position in range(-w.rows, w.columns):
        j = w.variable_at[position]
        if j < n:
            w.relaxed_point[j] = w.values[position]
            marks[j] = 1 if position < 0 else 2 * (w.sides[position] < 0.0)
    for j in range(n):
        w.basis[count] = j
        count += marks[j] == 1
    w.basic_count = count
    for j in range(n):
        w.basis[count] = j
        count += marks[j] == 2
    w.raised_count, w.tight_count = count - w.basic_count, 0
    for j in range(w.columns):
        if w.variable_at[j] >= n:
            w.basis[count + w.tight_count] = 2 * (w.variable_at[j] - n) + (w.sides[j] < 0.0)
            w.tight_count += 1
    w.margin, w.spread = w.values[-1], _spread(w)


@kernel
def _spread(w: Workspace) -> float:
    """About the eighth least reduced cost that is not zero."""
    least, rank = 1e-7, 0
    while rank < 8:
        following = 1e30
        for j in range(w.columns):
            cost = abs(w.tableau[j])
            if w.variable_at[j] < w.variables and least < cost < following:
                following = cost
        if following == 1e30:
            break
        least, rank = following, rank + 1
    return least


@kernel
def report_box(w: Workspace) -> None:
    """Write the node's bounds to `box_lower` and `box_upper`."""
    for j in range(w.variables):
        w.box_lower[j] = w.box_upper[j] = w.assigned[j]
    for position in range(-w.rows, w.columns):
        j = w.variable_at[position]
        if j < w.variables:
            w.box_lower[j], w.box_upper[j] = w.lower[position], w.upper[position]
