"""The dual ratio test, with Harris's tolerance. It passes a breakpoint by moving its variable to the other bound."""

from paretrail.engine.tree.native.jit import kernel
from paretrail.engine.tree.native.primitives import above, load, lowest_bit, splat
from paretrail.engine.tree.native.structs import LANES
from paretrail.engine.tree.sparse.lp_workspace import Lp

SMALLEST_PIVOT = 1e-9
FEW = 12
STEADY = 0.01
"""A pivot smaller than this share of one that was passed over gives way to it."""


@kernel
def _breakpoints(lp: Lp, violation: float) -> int:
    """List the variables that could enter, leaving out most of those beyond one that must. Return their number."""
    variables, count, limit = lp.matrix.columns + lp.matrix.rows, 0, 1e100
    direction, smallest = splat(lp.direction), splat(SMALLEST_PIVOT)
    for block in range(0, variables, LANES):
        sides = load(lp.side, block)
        pivots = load(lp.pivot_row, block) * sides * direction
        mask = above(pivots, smallest) & above(pivots * splat(limit), load(lp.reduced, block) * sides)
        while mask:
            k = block + lowest_bit(mask)
            mask &= mask - 1
            pivot, reduced = abs(lp.pivot_row[k]), max(lp.reduced[k] * lp.side[k], 0.0)
            lp.breakpoints[count], lp.ratios[count] = k, reduced / pivot
            count += 1
            if pivot * (lp.upper[k] - lp.lower[k]) >= violation:
                limit = min(limit, (reduced + lp.dual_tolerance) / pivot)
    lp.effort += variables // 2 + 12 * count
    return count


@kernel
def _swap(lp: Lp, c: int, d: int) -> None:
    lp.breakpoints[c], lp.breakpoints[d] = lp.breakpoints[d], lp.breakpoints[c]
    lp.ratios[c], lp.ratios[d] = lp.ratios[d], lp.ratios[c]


@kernel
def _partition(lp: Lp, begin: int, end: int, limit: float) -> int:
    """Bring the breakpoints up to a limit to the front of a range. Return where the others begin."""
    middle = begin
    for c in range(begin, end):
        if lp.ratios[c] <= limit:
            _swap(lp, c, middle)
            middle += 1
    lp.effort += 4 * (end - begin)
    return middle


@kernel
def _relief(lp: Lp, begin: int, end: int) -> float:
    """Return how much of the violation goes when these breakpoints' variables go to their other bounds."""
    total = 0.0
    for c in range(begin, end):
        k = lp.breakpoints[c]
        total += abs(lp.pivot_row[k]) * (lp.upper[k] - lp.lower[k])
    return total


@kernel
def _next_group(lp: Lp, begin: int, end: int) -> int:
    """Bring forward the breakpoints that are as good as first, with the largest pivot in front. Return their end."""
    limit = 1e300
    for c in range(begin, end):
        limit = min(limit, lp.ratios[c] + lp.dual_tolerance / abs(lp.pivot_row[lp.breakpoints[c]]))
    middle, best = _partition(lp, begin, end, limit), begin
    for c in range(begin + 1, middle):
        if abs(lp.pivot_row[lp.breakpoints[c]]) > abs(lp.pivot_row[lp.breakpoints[best]]):
            best = c
    _swap(lp, begin, best)
    return middle


@kernel
def entering_variable(lp: Lp, violation: float) -> int:
    """Return the variable that enters, and leave those that flip in front. Return -1 if the row cannot be mended."""
    begin, end = 0, _breakpoints(lp, violation)
    while end - begin > FEW:
        middle = _partition(lp, begin, end, lp.ratios[(begin + end) // 2] * (1.0 + 1e-9) + 10 * lp.dual_tolerance)
        if middle == end:
            break
        relief = _relief(lp, begin, middle)
        if relief < violation - lp.tolerance:
            begin, violation = middle, violation - relief
        else:
            end = middle
    steady = -1
    while begin < end:
        middle = _next_group(lp, begin, end)
        pivot = abs(lp.pivot_row[lp.breakpoints[begin]])
        if steady < 0 or pivot >= STEADY * min(abs(lp.pivot_row[lp.breakpoints[steady]]), 1.0):
            steady = begin
        violation -= _relief(lp, begin, middle)
        if not violation > lp.tolerance:
            lp.flips = steady
            return int(lp.breakpoints[steady])
        begin = max(middle, begin + 1)
    return -1
