"""Lifted cover cuts on the knapsack in hand, in whole numbers, by Letchford and Souli's superadditive lifting."""

from paretrail.engine.tree.native.jit import kernel
from paretrail.engine.tree.native.primitives import floor
from paretrail.engine.tree.sparse.kernel.cuts.knapsack import complement, record_cut
from paretrail.engine.tree.sparse.kernel.rounding import power_of_two, product_up, sum_up
from paretrail.engine.tree.sparse.kernel.vectors import sort_descending
from paretrail.engine.tree.sparse.workspace import HUGE, Workspace

GRID = 2.0**36
MOST_ITEMS = 1 << 20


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
def _find_cover(w: Workspace, capacity: int) -> int:
    """List a minimal cover in `order`, heaviest first, from the items that are most in use. Return its size, or 0."""
    c, count = w.cuts, 0
    for item in range(c.items):
        if c.weights[item] > 0.0 and c.values[item] > 1e-6:
            c.order[count], c.keys[count] = item, c.values[item] + 1e-3 * c.weights[item] / GRID
            count += 1
    sort_descending(c.keys, c.order, count)
    w.effort += 40 * count
    size = total = 0
    while size < count and total <= capacity:
        total += int(c.weights[c.order[size]])
        size += 1
    if total <= capacity:
        return 0
    for place in range(size - 1, -1, -1):
        weight = int(c.weights[c.order[place]])
        c.keys[place] = weight
        if total - weight > capacity:
            total, c.keys[place] = total - weight, 0.0
    sort_descending(c.keys, c.order, size)
    while c.keys[size - 1] == 0.0:
        size -= 1
    return size


@kernel
def lifted_cover(w: Workspace) -> bool:
    """Return whether a cut was found. The knapsack is used up."""
    c = w.cuts
    capacity = _make_binary(w)
    size = _find_cover(w, capacity) if capacity >= 0 else 0
    if size == 0:
        return False
    # Cap the heaviest items at share / heavy each, so that the cover just fills the knapsack.
    heavy, share = size, capacity
    while heavy > 1 and int(c.keys[heavy - 1]) * heavy <= share:
        heavy -= 1
        share -= int(c.keys[heavy])
    total = 0
    for place in range(size):
        total += share if place < heavy else int(c.keys[place]) * heavy
        c.sums[place] = total
    for item in range(c.items):
        weight, low, high = int(c.weights[item]) * heavy, 0, size
        while low < high:
            middle = (low + high) // 2
            low, high = (middle + 1, high) if c.sums[middle] < weight else (low, middle)
        c.coefficients[item] = low
    for place in range(heavy, size):
        c.coefficients[c.order[place]] = 1.0
    c.limit, violation = size - 1.0, 1.0 - size
    for item in range(c.items):
        violation += c.coefficients[item] * c.values[item]
    w.effort += 20 * c.items
    return violation > 1e-4 and record_cut(w)
