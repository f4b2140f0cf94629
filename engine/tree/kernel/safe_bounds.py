"""The only places where a node, or a part of one, is given up. Nothing here trusts the tableau.

For any multipliers λ, every point that meets the rows has Σ λ_r (row_r(x) - limit_r) >= 0, where limit_r is the lower
limit if λ_r > 0 and the upper otherwise. Its greatest value over the node's bounds is the *room*. Worked out in
floats, from data that were rounded to floats, it is off by less than gamma · Σ |λ_r| (size_r + |limit_r|), which is
added (Neumaier and Shcherbina, Mathematical Programming 99, 2004). With no room, the node holds no such point.
Every test is written so that a NaN proves nothing.
"""

from paretrail.engine.tree.kernel.node_stack import drop_column, drop_fixed, drop_row
from paretrail.engine.tree.kernel.simplex import PIVOT, restrict
from paretrail.engine.tree.native.jit import floor, kernel, shifted, splat, store
from paretrail.engine.tree.native.workspace import LANES, Workspace

NEGLIGIBLE = 1e-30
"""Smaller multipliers are taken as zero, so that underflow stays far below the error term."""
ROUND_UP = 1.0 + 2.0**-50

EMPTY, NARROWED, UNCHANGED = range(3)


@kernel
def _weigh(w: Workspace, member: int, multiplier: float) -> None:
    if abs(multiplier) > NEGLIGIBLE:
        row = member - w.variables
        limit = w.floors[row] if multiplier > 0.0 else w.ceilings[row]
        w.multipliers[row] = multiplier
        w.room += multiplier * (w.settled[row] - limit)
        w.error += abs(multiplier) * (w.row_sizes[row] + abs(limit))


@kernel
def refutes(w: Workspace, weight: float, i: int, step: float) -> bool:
    """Whether `weight` times row 0 plus `step` times row i, as multipliers, leave the node no room."""
    n, members, lower, upper = w.variables, w.members, w.lower, w.upper
    multipliers, costs, row = w.multipliers, w.tableau, shifted(w.tableau, i * w.stride)
    for k in range(0, w.height, LANES):
        store(multipliers, k, splat(0.0))
    w.room = w.error = 0.0
    for j in range(w.columns):
        if members[j] >= n:
            _weigh(w, members[j], -weight * costs[j] - step * row[j])
    if i and members[-1 - i] >= n:
        _weigh(w, members[-1 - i], step)
    starts, rows, entries, reduced = w.column_starts, w.column_rows, w.column_values, w.reduced
    room, work = w.room, 0
    for place in range(-w.rows, w.columns):
        j, cost = members[place], 0.0
        if j < n:
            for e in range(starts[j], starts[j + 1]):
                cost += multipliers[rows[e]] * entries[e]
            room += cost * (upper[place] if cost > 0.0 else lower[place])
            work += starts[j + 1] - starts[j] + 4
        reduced[place] = cost
    w.error *= w.gamma
    w.room = room + w.error
    w.effort += 2 * work + w.height // 4
    return w.room < 0.0


@kernel
def _reach(room: float, cost: float) -> float:
    """The most whole units that a variable can move at this cost each."""
    return float(floor(room / abs(cost) * ROUND_UP))


@kernel
def fix_by_cost(w: Workspace) -> bool:
    """After `refutes` has failed: keep each variable as near to its best bound as the room demands.

    Says whether the relaxation's point may have changed.
    """
    lower, upper, reduced, room = w.lower, w.upper, w.reduced, w.room
    moved = False
    for place in range(-w.rows, w.columns):
        cost = reduced[place]
        if abs(cost) * (upper[place] - lower[place]) > room:
            reach = min(_reach(room, cost), upper[place] - lower[place])
            low = upper[place] - reach if cost > 0.0 else lower[place]
            moved |= not low <= w.values[place] <= low + reach
            restrict(w, place, low, low + reach)
    drop_fixed(w)
    return moved


@kernel
def _measure_rows(w: Workspace) -> None:
    """How far each row can rise above its lower limit, and fall below its upper. `multipliers` gets its swing."""
    rising, falling, swing = w.rising, w.falling, w.multipliers
    starts, rows, entries = w.column_starts, w.column_rows, w.column_values
    for row in range(w.height):
        rising[row] = falling[row] = w.settled[row]
        swing[row] = 0.0
    for place in range(-w.rows, w.columns):
        j, lower, upper = w.members[place], w.lower[place], w.upper[place]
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
    for place in range(-w.rows, w.columns):
        j, lower, upper = w.members[place], w.lower[place], w.upper[place]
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
                restrict(w, place, upper - down, lower + up)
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
    n, swing = w.variables, w.multipliers
    for j in range(w.columns - 1, -1, -1):
        row = w.members[j] - n
        if w.sides[j] == 0.0 and (row < 0 or (row >= w.goals and swing[row] == 0.0)):
            drop_column(w, j)
    for i in range(w.rows - 1, 0, -1):
        row = w.members[-1 - i] - n
        if row < 0:
            if w.lower[-1 - i] == w.upper[-1 - i] and _is_constant(w, i):
                drop_row(w, i)
        elif row >= w.goals and swing[row] <= min(w.rising[row], w.falling[row]):
            drop_row(w, i)
