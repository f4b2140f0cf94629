"""The only places where a node, or a part of one, is given up. Nothing here trusts the tableau.

For any multipliers λ, every point that meets the rows has Σ λ_r (row_r(x) - limit_r) >= 0, where limit_r is the lower
limit if λ_r > 0 and the upper otherwise. Its greatest value over the node's bounds is the *slack*. Worked out in
floats, from data that were rounded to floats, it is off by less than gamma · Σ |λ_r| (size_r + |limit_r|), which is
added (Neumaier and Shcherbina, Mathematical Programming 99, 2004). With a negative slack, the node
holds no such point. Every test is written so that a NaN proves nothing.
"""

from paretrail.engine.tree.dense.kernel.node_stack import drop_column, drop_fixed, drop_row
from paretrail.engine.tree.dense.kernel.simplex import PIVOT, restrict
from paretrail.engine.tree.dense.workspace import Workspace
from paretrail.engine.tree.native.jit import kernel
from paretrail.engine.tree.native.primitives import floor, shifted, splat, store
from paretrail.engine.tree.native.structs import LANES

NEGLIGIBLE = 1e-30
"""Smaller multipliers are taken as zero, so that underflow stays far below the error term."""
ROUND_UP = 1.0 + 2.0**-50

EMPTY, NARROWED, UNCHANGED = range(3)


@kernel
def clear_multipliers(w: Workspace) -> None:
    for k in range(0, w.height, LANES):
        store(w.multipliers, k, splat(0.0))
    w.weighted_count = 0


@kernel
def set_multiplier(w: Workspace, row: int, multiplier: float) -> None:
    """Give a row its multiplier, at most once after `clear_multipliers`. Any value is sound."""
    if abs(multiplier) > NEGLIGIBLE:
        w.multipliers[row], w.weighted_rows[w.weighted_count] = multiplier, row
        w.weighted_count += 1


@kernel
def safe_dual_bound_prunes(w: Workspace) -> bool:
    """Return whether the multipliers prove that the node holds no point of interest. It sets `slack` and `reduced`."""
    n, variable_at, lower, upper, multipliers = w.variables, w.variable_at, w.lower, w.upper, w.multipliers
    w.slack = w.error = 0.0
    for k in range(w.weighted_count):
        row = w.weighted_rows[k]
        limit = w.floors[row] if multipliers[row] > 0.0 else w.ceilings[row]
        w.slack += multipliers[row] * (w.settled[row] - limit)
        w.error += abs(multipliers[row]) * (w.row_sizes[row] + abs(limit))
    starts, rows, entries, reduced = w.column_starts, w.column_rows, w.column_values, w.reduced
    slack, work = w.slack, 0
    for position in range(-w.rows, w.columns):
        j, cost = variable_at[position], 0.0
        if j < n:
            for e in range(starts[j], starts[j + 1]):
                cost += multipliers[rows[e]] * entries[e]
            slack += cost * (upper[position] if cost > 0.0 else lower[position])
            work += starts[j + 1] - starts[j] + 4
        reduced[position] = cost
    w.error *= w.gamma
    w.slack = slack + w.error
    w.effort += 2 * work + w.height // 4
    return w.slack < 0.0


@kernel
def _reach(slack: float, cost: float) -> float:
    """Return the most whole units that a variable can move at this cost each."""
    return float(floor(slack / abs(cost) * ROUND_UP))


@kernel
def fix_by_reduced_cost(w: Workspace) -> bool:
    """After the bound has failed to prune, keep each variable as near to its best bound as the slack demands.

    Says whether the relaxation's point may have changed.
    """
    lower, upper, reduced, slack = w.lower, w.upper, w.reduced, w.slack
    moved = False
    for position in range(-w.rows, w.columns):
        cost = reduced[position]
        if abs(cost) * (upper[position] - lower[position]) > slack:
            reach = min(_reach(slack, cost), upper[position] - lower[position])
            low = upper[position] - reach if cost > 0.0 else lower[position]
            moved |= not low <= w.values[position] <= low + reach
            restrict(w, position, low, low + reach)
    drop_fixed(w)
    return moved


@kernel
def _measure_rows(w: Workspace) -> None:
    """Work out `rising`, `falling` and `swing` for each row."""
    rising, falling, swing = w.rising, w.falling, w.swing
    starts, rows, entries = w.column_starts, w.column_rows, w.column_values
    for row in range(w.height):
        rising[row] = falling[row] = w.settled[row]
        swing[row] = 0.0
    for position in range(-w.rows, w.columns):
        j, lower, upper = w.variable_at[position], w.lower[position], w.upper[position]
        if j < w.variables:
            for e in range(starts[j], starts[j + 1]):
                one, other = entries[e] * lower, entries[e] * upper
                rising[rows[e]] += max(one, other)
                falling[rows[e]] += min(one, other)
            w.effort += 8 * (starts[j + 1] - starts[j])
    for row in range(w.height):
        error = w.gamma * (w.row_sizes[row] + abs(w.floors[row]))
        swing[row] = rising[row] - falling[row]
        rising[row] = rising[row] - w.floors[row] + error
        falling[row] = w.ceilings[row] - falling[row] + error
    w.effort += 8 * w.height


@kernel
def propagate(w: Workspace) -> int:
    """Narrow each variable by each row alone: the proof above with one multiplier. Then drop what has gone idle."""
    _measure_rows(w)
    rising, falling = w.rising, w.falling
    for row in range(w.height):
        if rising[row] < 0.0 or falling[row] < 0.0:
            return EMPTY
    starts, rows, entries = w.column_starts, w.column_rows, w.column_values
    outcome = UNCHANGED
    for position in range(-w.rows, w.columns):
        j, lower, upper = w.variable_at[position], w.lower[position], w.upper[position]
        if j < w.variables:
            up = down = width = upper - lower
            for e in range(starts[j], starts[j + 1]):
                entry, row = entries[e], rows[e]
                if abs(entry) * width > min(rising[row], falling[row]):
                    up = min(up, _reach(falling[row] if entry > 0.0 else rising[row], entry))
                    down = min(down, _reach(rising[row] if entry > 0.0 else falling[row], entry))
            if up + down < width:
                return EMPTY
            if min(up, down) < width:
                restrict(w, position, upper - down, lower + up)
                outcome = NARROWED
    _drop_idle(w)
    return outcome


@kernel
def _is_constant(w: Workspace, i: int) -> bool:
    row = shifted(w.tableau, i * w.stride)
    for j in range(w.columns):
        if abs(row[j] * w.sides[j]) > PIVOT:
            return False
    return bool(abs(w.values[-1 - i] - w.lower[-1 - i]) < PIVOT)


@kernel
def _drop_idle(w: Workspace) -> None:
    """Rows that can no longer bind leave the tableau. That loosens no proof: those read the matrix."""
    n, swing = w.variables, w.swing
    for j in range(w.columns - 1, -1, -1):
        row = w.variable_at[j] - n
        if w.sides[j] == 0.0 and (row < 0 or (row >= w.objective_rows and swing[row] == 0.0)):
            drop_column(w, j)
    for i in range(w.rows - 1, 0, -1):
        row = w.variable_at[-1 - i] - n
        if row < 0:
            if w.lower[-1 - i] == w.upper[-1 - i] and _is_constant(w, i):
                drop_row(w, i)
        elif row >= w.objective_rows and swing[row] <= min(w.rising[row], w.falling[row]):
            drop_row(w, i)
