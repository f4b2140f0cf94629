"""Solves with the factorised basis, and Forrest and Tomlin's update of it.

Vectors are dense and indexed by slot. Eight slots are tested for zero at once, which makes sparse ones cheap.
"""

from paretrail.engine.tree.native.jit import kernel
from paretrail.engine.tree.native.primitives import load, lowest_bit, nonzero, store
from paretrail.engine.tree.native.structs import LANES, Indices, Reals
from paretrail.engine.tree.sparse.lp_workspace import Factor
from paretrail.engine.tree.sparse.workspace import MAX_UPDATES, NOISE


@kernel
def _subtract(x: Reals, factor: float, start: Indices, slots: Indices, values: Reals, line: int) -> int:
    """Take a multiple of one sparse line from x. Return the effort."""
    begin, end = start[line], start[line + 1]
    for e in range(begin, end):
        x[slots[e]] -= factor * values[e]
    return int(end - begin + 6)


@kernel
def _product(x: Reals, slots: Indices, values: Reals, begin: int, end: int) -> float:
    even = odd = 0.0
    for e in range(begin, end - 1, 2):
        even += x[slots[e]] * values[e]
        odd += x[slots[e + 1]] * values[e + 1]
    if (end - begin) & 1:
        even += x[slots[end - 1]] * values[end - 1]
    return even + odd


@kernel
def _gather(x: Reals, size: int, factor: float, slots: Indices, values: Reals, end: int) -> int:
    """Append a multiple of x to a sparse store. Return its new end."""
    for block in range(0, size, LANES):
        mask = nonzero(load(x, block))
        while mask:
            slot = block + lowest_bit(mask)
            mask &= mask - 1
            slots[end], values[end] = slot, factor * x[slot]
            end += int(abs(x[slot]) > NOISE)
    return end


@kernel
def _subtract_from_both(x: Reals, y: Reals, start: Indices, slots: Indices, values: Reals, line: int) -> int:
    begin, end, x_factor, y_factor = start[line], start[line + 1], x[line], y[line]
    for e in range(begin, end):
        slot, value = slots[e], values[e]
        x[slot] -= x_factor * value
        y[slot] -= y_factor * value
    return int(end - begin + 6)


@kernel
def solve_both(f: Factor, x: Reals, y: Reals, entering: bool) -> None:
    """Replace x by B⁻¹x, and y likewise. If x is the entering column, also keep what an update needs.

    Most of a solve's time goes in finding its way through the factors, so the second vector costs little.
    """
    effort = f.size // 2
    for block in range(f.first_eliminating & -LANES, f.rows, LANES):
        if nonzero(load(x, block)) | nonzero(load(y, block)):
            for slot in range(block, min(block + LANES, f.rows)):
                if abs(x[slot]) + abs(y[slot]) > NOISE:
                    effort += _subtract_from_both(x, y, f.l_start, f.l_slot, f.l_value, slot)
    for slot in range(f.rows, f.size):
        x_total = y_total = 0.0
        for e in range(f.eta_start[slot], f.eta_start[slot + 1]):
            x_total += x[f.eta_slot[e]] * f.eta_value[e]
            y_total += y[f.eta_slot[e]] * f.eta_value[e]
        x[slot], y[slot] = x_total, y_total
        x[f.replaced[slot]] = y[f.replaced[slot]] = 0.0
    if entering:
        f.u_start[f.size + 1] = _gather(x, f.size, 1.0, f.u_slot, f.u_value, f.u_start[f.size])
    plain = f.row_variables & -LANES
    for block in range((f.size - 1) & -LANES, plain - 1, -LANES):
        if nonzero(load(x, block)) | nonzero(load(y, block)):
            for slot in range(min(block + LANES, f.size) - 1, block - 1, -1):
                x_value, y_value = x[slot] * f.inverse[slot], y[slot] * f.inverse[slot]
                x[slot] = x_value if abs(x_value) > NOISE else 0.0
                y[slot] = y_value if abs(y_value) > NOISE else 0.0
                if max(abs(x_value), abs(y_value)) > NOISE:
                    effort += _subtract_from_both(x, y, f.u_start, f.u_slot, f.u_value, slot)
            effort += 2 * LANES
    for block in range(0, plain, LANES):
        store(x, block, load(x, block) * load(f.inverse, block))
        store(y, block, load(y, block) * load(f.inverse, block))
    effort += f.eta_start[f.size] + 6 * (f.size - f.rows)
    f.effort += 3 * effort // 2 if entering else effort


@kernel
def solve(f: Factor, x: Reals) -> None:
    solve_both(f, x, f.zeros, False)


@kernel
def solve_transposed(f: Factor, x: Reals, leaving: int) -> None:
    """Replace x by x·B⁻¹, whose slots stand for their rows. For a leaving slot, keep what an update needs."""
    effort = f.size // 4
    for block in range(max(leaving, 0) & -LANES, f.rows, LANES):
        if nonzero(load(x, block)):
            for slot in range(block, min(block + LANES, f.rows)):
                value = x[slot] * f.inverse[slot]
                value = value if abs(value) > NOISE else 0.0
                x[slot] = value
                if value != 0.0:
                    effort += _subtract(x, value, f.u_row_start, f.u_row_slot, f.u_row_value, slot)
            effort += 2 * LANES
    for slot in range(max(f.rows, leaving), f.size):
        if f.inverse[slot] != 0.0:
            begin, end = f.u_start[slot], f.u_start[slot + 1]
            x[slot] = (x[slot] - _product(x, f.u_slot, f.u_value, begin, end)) * f.inverse[slot]
            effort += end - begin + 6
    if leaving >= 0:
        unit = 1.0 / f.inverse[leaving]
        f.eta_start[f.size + 1] = _gather(x, f.size, unit, f.eta_slot, f.eta_value, f.eta_start[f.size])
    for slot in range(f.size - 1, f.rows - 1, -1):
        value = x[slot]
        x[slot] = 0.0
        if abs(value) > NOISE:
            effort += _subtract(x, -value, f.eta_start, f.eta_slot, f.eta_value, slot)
    for block in range((f.rows - 1) & -LANES, (f.first_eliminating & -LANES) - 1, -LANES):
        if nonzero(load(x, block)):
            for slot in range(min(block + LANES, f.rows) - 1, block - 1, -1):
                if abs(x[slot]) > NOISE:
                    effort += _subtract(x, x[slot], f.l_row_start, f.l_row_slot, f.l_row_value, slot)
    f.effort += effort


@kernel
def can_update(f: Factor) -> bool:
    room = f.capacity - 2 * f.size - max(f.u_start[f.size], f.eta_start[f.size])
    f.is_short |= int(room <= 0)
    return bool(room > 0 and f.size - f.rows < MAX_UPDATES)


@kernel
def update(f: Factor, leaving: int, k: int, pivot: float) -> None:
    """Put variable k in the basis for the one in a slot. The last two solves must have been told of both."""
    slot = f.size
    f.basic[slot], f.inverse[slot], f.replaced[slot] = k, f.inverse[leaving] / pivot, leaving
    f.basic[leaving], f.inverse[leaving] = -1, 0.0
    f.size = slot + 1
