"""Lifted cover cuts on the knapsack in hand, in whole numbers, lifted in Gu, Nemhauser and Savelsbergh's order."""

from paretrail.engine.tree.native.jit import kernel
from paretrail.engine.tree.native.primitives import floor
from paretrail.engine.tree.sparse.kernel.cuts.knapsack import complement, record_cut
from paretrail.engine.tree.sparse.kernel.rounding import power_of_two, product_up, sum_up
from paretrail.engine.tree.sparse.kernel.vectors import sort_descending
from paretrail.engine.tree.sparse.workspace import HUGE, LIFTING_TABLE, Workspace

GRID = 2.0**36
MOST_ITEMS = 1 << 20
IN_USE = 1e-6
WAITING, HELD = -1.0, -2.0
"""Stand for the coefficient of an item that is yet to be lifted up from 0, or down from 1."""


@kernel
def _make_binary(w: Workspace) -> int:
    """Leave only 0-1 items with positive whole weights. Return the capacity in their units, or -1."""
    c, d = w.cuts, w.domain
    for item in range(c.items):
        if c.widths[item] == 1.0 and c.weights[item] < 0.0:
            complement(w, item)
        elif c.widths[item] != 1.0:
            k = c.bounds[item] >> 1
            width = c.widths[item] or sum_up(d.upper[k], -d.lower[k])
            c.capacity = sum_up(c.capacity, product_up(max(-c.weights[item], 0.0), width))
            c.weights[item] = 0.0
    if not 1e-9 < c.capacity < HUGE or c.items > MOST_ITEMS:
        return -1
    scale = GRID / power_of_two(c.capacity)
    for item in range(c.items):
        c.weights[item] = floor(min(c.weights[item], 2 * c.capacity) * scale)
    return int(floor(c.capacity * scale))


@kernel
def _list_used(w: Workspace, by_weight: bool) -> int:
    """List in `order` the items that are in use, the likeliest members of a cover first. Return their number."""
    c, count = w.cuts, 0
    for item in range(c.items):
        c.coefficients[item] = WAITING if c.weights[item] > 0.0 else 0.0
        if c.weights[item] > 0.0 and c.values[item] > IN_USE:
            share = c.weights[item] / GRID
            c.order[count] = item
            c.keys[count] = (c.values[item] - 1.0 - IN_USE) / share if by_weight else c.values[item] + 1e-3 * share
            count += 1
    sort_descending(c.keys, c.order, count)
    w.effort += 40 * count + 2 * c.items
    return count


@kernel
def _choose_cover(w: Workspace, used: int, capacity: int) -> bool:
    """Mark a minimal cover: its items at 1 as held, and the others with the coefficient 1."""
    c, size, total = w.cuts, 0, 0
    while size < used and total <= capacity:
        total += int(c.weights[c.order[size]])
        size += 1
    if total <= capacity:
        return False
    has_free = False
    for place in range(size - 1, -1, -1):
        item = c.order[place]
        if total - int(c.weights[item]) > capacity:
            total -= int(c.weights[item])
        else:
            c.coefficients[item] = HELD if has_free and c.values[item] > 1.0 - IN_USE else 1.0
            has_free = True
    return True


@kernel
def _take(w: Workspace, item: int, coefficient: int, capacity: int) -> bool:
    """Enter a lifted item in the table of the least weight that reaches each sum. Return False if that is full."""
    c, weight, top = w.cuts, int(w.cuts.weights[item]), w.cuts.greatest_sum
    c.coefficients[item] = coefficient
    if coefficient == 0:
        return True
    if top + coefficient >= LIFTING_TABLE:
        return False
    for total in range(top + coefficient, 0, -1):
        with_item = c.least_weights[max(total - coefficient, 0)] + weight
        c.least_weights[total] = with_item if total > top else min(with_item, c.least_weights[total])
    c.greatest_sum = top + coefficient
    c.greatest_sum = _most(w, capacity)
    w.effort += top + 10
    return True


@kernel
def _most(w: Workspace, room: int) -> int:
    """Return the greatest sum of coefficients that the lifted items reach in this room, or 0."""
    low, high = 0, w.cuts.greatest_sum
    while low < high:
        middle = (low + high + 1) // 2
        low, high = (middle, high) if w.cuts.least_weights[middle] <= room else (low, middle - 1)
    return low


@kernel
def _lift_up(w: Workspace, item: int, limit: int, room: int, capacity: int) -> bool:
    """Give an item that is waiting all that the others cannot reach beside it. Return False if the table is full."""
    c = w.cuts
    return c.coefficients[item] != WAITING or _take(w, item, limit - _most(w, room - int(c.weights[item])), capacity)


@kernel
def _lift(w: Workspace, used: int, capacity: int) -> bool:
    """Lift the fractional items up, the held ones down, and the rest up. Return whether the cut is violated."""
    c, room = w.cuts, capacity
    c.greatest_sum = c.least_weights[0] = 0
    for place in range(used):
        item = c.order[place]
        if c.coefficients[item] == HELD:
            room -= int(c.weights[item])
        elif c.coefficients[item] == 1.0 and not _take(w, item, 1, capacity):
            return False
    limit, activity = _most(w, room), 0.0
    for place in range(used):
        item = c.order[place]
        if not _lift_up(w, item, limit, room, capacity):
            return False
    for place in range(used - 1, -1, -1):
        item = c.order[place]
        if c.coefficients[item] == HELD:
            room += int(c.weights[item])
            rise = _most(w, room) - limit
            limit += rise
            if not _take(w, item, rise, capacity):
                return False
        activity += c.coefficients[item] * c.values[item]
    if activity < limit + 1e-3:
        return False
    for item in range(c.items):
        if not _lift_up(w, item, limit, capacity, capacity):
            return False
    c.limit = limit
    w.effort += 20 * c.items
    return True


@kernel
def lifted_covers(w: Workspace) -> bool:
    """Return whether a cut was found. The knapsack is used up."""
    capacity, found = _make_binary(w), False
    for attempt in range(2 if capacity >= 0 else 0):
        used = _list_used(w, attempt == 1)
        found |= _choose_cover(w, used, capacity) and _lift(w, used, capacity) and record_cut(w)
    return found
