"""Builds a node's tableau from the matrix: at the root, and again where it was lent or has drifted."""

from paretrail.engine.tree.dense.kernel.node_stack import copy, drop_fixed, drop_row, head, shape_frame
from paretrail.engine.tree.dense.kernel.simplex import pivot, restrict
from paretrail.engine.tree.dense.workspace import FACTOR, SOLVE, Workspace
from paretrail.engine.tree.native.jit import kernel
from paretrail.engine.tree.native.primitives import load, shifted, splat, store
from paretrail.engine.tree.native.structs import LANES

ABSENT, BASIC, NONBASIC = range(3)


@kernel
def source(w: Workspace, row: int) -> int:
    """Return where one of the search's rows is in the matrix."""
    return int(w.row_totals[row]) if row < w.objective_rows else row - w.objective_rows + w.totals


@kernel
def _transpose(w: Workspace) -> None:
    """Build the matrix by columns. A row whose size is 0 has been retired, and is left out."""
    starts, n = w.column_starts, w.variables
    for j in range(n + 2):
        starts[j] = 0
    for row in range(w.height):
        if w.row_sizes[row] > 0.0:
            for e in range(w.starts[source(w, row)], w.starts[source(w, row) + 1]):
                starts[w.indices[e] + 2] += 1
    for j in range(n):
        starts[j + 2] += starts[j + 1]
    for row in range(w.height):
        if w.row_sizes[row] > 0.0:
            for e in range(w.starts[source(w, row)], w.starts[source(w, row) + 1]):
                slot = starts[w.indices[e] + 1]
                starts[w.indices[e] + 1] = slot + 1
                w.column_rows[slot], w.column_values[slot] = row, w.coefficients[e]


@kernel
def retire_slack_cuts(w: Workspace) -> None:
    """Turn each cut that is slack at the root into 0 <= 0 <= 0, since it costs more than it brings."""
    rows = w.rows
    for i in range(rows - 1, 0, -1):
        row = w.variable_at[-1 - i] - w.variables
        if row >= w.height - w.cuts:
            w.row_sizes[row] = w.floors[row] = w.ceilings[row] = w.settled[row] = 0.0
            drop_row(w, i)
    if w.rows < rows:
        _transpose(w)


@kernel
def start(w: Workspace) -> None:
    n = w.variables
    for j in range(n):
        w.basis_status[j], w.box_lower[j], w.box_upper[j] = NONBASIC, w.lowest[j], w.highest[j]
    for row in range(w.height):
        at = source(w, row)
        w.floors[row] = w.limits[row] if row < w.objective_rows else w.least[at]
        w.ceilings[row], w.row_sizes[row], w.saved_settled[row] = w.most[at], w.sizes[at], 0.0
        w.basis_status[n + row] = BASIC
    _transpose(w)
    for k in range(w.warm_count):
        w.basis_status[w.warm[k]] = BASIC if w.warm[k] < n else NONBASIC
    w.frame, w.depth, w.branched, w.offered, w.rebuilt = w.bottom, 0, -1, 0, 0
    head(w, w.frame).tableau = w.frame
    _lay_out(w)


@kernel
def rebuild(w: Workspace) -> None:
    for variable in range(w.variables + w.height):
        w.basis_status[variable] = ABSENT
    for position in range(-w.rows, w.columns):
        if position != -1:
            variable = w.variable_at[position]
            w.basis_status[variable] = BASIC if position < 0 else NONBASIC
            w.box_lower[variable], w.box_upper[variable] = w.lower[position], w.upper[position]
    copy(w.saved_settled, w.settled, 0, w.height)
    w.rebuilt = 1
    _lay_out(w)


@kernel
def _lay_out(w: Workspace) -> None:
    """Lay out the tableau with every slack basic, from `basis_status`, the node's box and `saved_settled`."""
    n, rows, columns = w.variables, 0, 1
    for variable in range(n + w.height):
        if w.basis_status[variable] != ABSENT:
            rows, columns = rows + (variable >= n), columns + (variable < n)
    shape_frame(w, rows + 1, columns)
    copy(w.settled, w.saved_settled, 0, w.height)
    for k in range(0, w.rows * w.stride, LANES):
        store(w.tableau, k, splat(0.0))
    for k in range(0, w.stride, LANES):
        store(w.sides, k, splat(0.0))
    _fill(w)
    _enter_margin(w)
    head(w, w.frame).version = w.version
    w.effort += w.rows * w.stride // 2 + 8 * w.entries
    w.cursor, w.pivots, w.phase = 0, 0, FACTOR


@kernel
def _fill(w: Workspace) -> None:
    """Fill the tableau from the matrix. The last column is t, for now."""
    n, row_of, i, j = w.variables, w.tableau_rows, 1, 0
    for row in range(w.height):
        row_of[row] = 0
        if w.basis_status[n + row] != ABSENT:
            row_of[row], position = i, -1 - i
            w.variable_at[position], w.values[position] = n + row, w.settled[row]
            w.lower[position], w.upper[position] = w.floors[row], w.ceilings[row]
            w.tableau[i * w.stride + w.columns - 1] = -w.pulls[row] if row < w.objective_rows else 0.0
            i += 1
    for variable in range(n):
        if w.basis_status[variable] != ABSENT:
            lower, upper = w.box_lower[variable], w.box_upper[variable]
            value = min(max(0.0, lower), upper)
            w.variable_at[j], w.lower[j], w.upper[j], w.values[j] = variable, lower, upper, value
            for e in range(w.column_starts[variable], w.column_starts[variable + 1]):
                i = row_of[w.column_rows[e]]
                if i:
                    w.tableau[i * w.stride + j] = w.column_values[e]
                    w.values[-1 - i] += w.column_values[e] * value
            w.tableau[j] = -w.perturbation * (1.0 + (variable * 40503 & 1023) / 1024.0)
            j += 1
    w.variable_at[j], w.lower[j], w.upper[j], w.values[j], w.tableau[j] = n + w.height, 0.0, 0.0, 0.0, 1.0
    w.variable_at[-1], w.lower[-1], w.upper[-1], w.values[-1] = n + w.height, 0.0, 0.0, 0.0


@kernel
def _enter_margin(w: Workspace) -> None:
    """Pivot t in on the target that seems to hold it down most. Row 0 then stands for it, so its own row goes."""
    last, best, least = w.columns - 1, 0, 0.0
    for i in range(1, w.rows):
        pull = -w.tableau[i * w.stride + last]
        if pull > 0.0:
            reach = (w.upper[-1 - i] - w.lower[-1 - i]) / pull + 1e30 * (w.basis_status[w.variable_at[-1 - i]] == BASIC)
            if best == 0 or reach < least:
                best, least = i, reach
    pivot(w, best, last)
    w.rows -= 1
    here, end = -1 - best, -1 - w.rows
    w.variable_at[here], w.lower[here] = w.variable_at[end], w.lower[end]
    w.upper[here], w.values[here] = w.upper[end], w.values[end]
    for k in range(0, w.stride, LANES):
        store(shifted(w.tableau, best * w.stride), k, load(shifted(w.tableau, w.rows * w.stride), k))


@kernel
def factor_step(w: Workspace) -> None:
    """Bring in one more variable of the wanted basis. After the last, put each column on its cheaper side."""
    while w.cursor < w.columns:
        j = w.cursor
        w.cursor += 1
        if w.variable_at[j] < w.variables and w.basis_status[w.variable_at[j]] == BASIC:
            best, largest = 0, 1e-5
            for i in range(1, w.rows):
                size = abs(w.tableau[i * w.stride + j])
                if size > largest and w.basis_status[w.variable_at[-1 - i]] == NONBASIC:
                    best, largest = i, size
            if best:
                pivot(w, best, j)
                return
    for j in range(w.columns):
        w.sides[j] = 0.0
        restrict(w, j, w.lower[j], w.upper[j])
    drop_fixed(w)
    w.phase = SOLVE
