"""Mixed-integer rounding of the knapsack in hand, with Marchand and Wolsey's search for a divisor."""

from paretrail.engine.tree.native.jit import kernel
from paretrail.engine.tree.native.primitives import floor, sqrt
from paretrail.engine.tree.sparse.kernel.cuts.knapsack import LEAST_EFFICACY, complement, record_cut
from paretrail.engine.tree.sparse.kernel.rounding import product_down, product_up, sum_down
from paretrail.engine.tree.sparse.workspace import Workspace

DIVISORS = 8
AWAY = 0.01
"""The capacity must be this far from a multiple of the divisor."""


@kernel
def efficacy(w: Workspace, divisor: float) -> float:
    """Estimate the distance by which rounding with this divisor would cut the relaxation's solution off."""
    c, inverse = w.cuts, 1.0 / divisor
    whole = floor(c.capacity * inverse)
    part = c.capacity * inverse - whole
    if not AWAY < part < 1.0 - AWAY or abs(whole) > 1e9:
        return 0.0
    violation, square, stretch = -whole, 1e-12, 1.0 / (1.0 - part)
    for item in range(c.items):
        ratio = c.weights[item] * inverse
        if c.widths[item] > 0.0:
            coefficient = floor(ratio) + max(ratio - floor(ratio) - part, 0.0) * stretch
        else:
            coefficient = ratio * stretch
        violation += coefficient * c.values[item]
        square += coefficient * coefficient
    w.effort += 3 * c.items + 20
    return float(violation / sqrt(square))


@kernel
def round_with(w: Workspace, divisor: float) -> bool:
    """Derive the cut. With r the gap from the capacity to the next multiple of the divisor δ, a whole item's weight a
    becomes the greatest k·r + min(0, a - k·δ) over whole k. Any k, and any smaller r, gives a true cut."""
    c = w.cuts
    whole = floor(c.capacity / divisor)
    gap = min(sum_down(product_down(whole + 1.0, divisor), -c.capacity), divisor)
    if gap <= 0.0 or abs(whole) > 1e9:
        return False
    for item in range(c.items):
        weight = c.weights[item]
        if c.widths[item] > 0.0:
            k = floor((weight + gap) / divisor)
            short = min(sum_down(weight, product_down(-k, divisor)), 0.0)
            weight = sum_down(product_down(k, gap), short)
        c.coefficients[item] = weight
    c.limit = product_up(whole, gap)
    w.effort += 10 * c.items
    return record_cut(w)


@kernel
def _is_between(w: Workspace, item: int) -> bool:
    c = w.cuts
    return bool(c.widths[item] > 0.0 and c.values[item] > 1e-6)


@kernel
def best_rounding(w: Workspace) -> bool:
    """Try the weights of the items that are off their bounds as divisors. Return whether a cut was found."""
    c = w.cuts
    best, divisor, tried, last, largest = LEAST_EFFICACY, 0.0, 0, 0.0, 0.0
    for item in range(c.items):
        size = abs(c.weights[item])
        if _is_between(w, item) and size > 1e-6 and size != last and size != divisor and tried < DIVISORS:
            found, tried, last, largest = efficacy(w, size), tried + 1, size, max(largest, size)
            if found > best:
                best, divisor = found, size
    if divisor == 0.0:
        return False
    start = divisor
    for halvings in range(1, 4):
        found = efficacy(w, start / (1 << halvings))
        if found > best:
            best, divisor = found, start / (1 << halvings)
    tried = 0
    for item in range(c.items):
        if _is_between(w, item) and c.widths[item] < 1e6 and tried < 2 * DIVISORS:
            capacity, tried = c.capacity, tried + 1
            complement(w, item)
            found = efficacy(w, divisor)
            if found > best:
                best = found
            else:
                complement(w, item)
                c.capacity = capacity
    return round_with(w, divisor)
