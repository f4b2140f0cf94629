"""A dual simplex on a condensed tableau in which every column has two finite bounds. It only steers.

Row i reads: the change in its variable = Σ tableau[i, j] · the change in column j's variable.
"""

from paretrail.engine.tree.dense.workspace import Workspace
from paretrail.engine.tree.native.jit import kernel
from paretrail.engine.tree.native.primitives import above, lane_sum, load, lowest_bit, shifted, splat, store
from paretrail.engine.tree.native.structs import LANES

FEASIBLE = 1e-9
PIVOT = 1e-9
NOISE = 1e-13
TIE_BREAKER = 1e-12
"""Added to every reduced cost in the ratio test, so that of equal ratios the largest pivot wins."""


@kernel
def move(w: Workspace, j: int, value: float) -> None:
    """Set a column's value; the rows follow."""
    values, column, stride = w.values, shifted(w.tableau, j), w.stride
    change = value - values[j]
    values[j] = value
    if change != 0.0:
        for i in range(w.rows):
            values[-1 - i] += column[i * stride] * change
        w.effort += 2 * w.rows


@kernel
def restrict(w: Workspace, position: int, lower: float, upper: float) -> None:
    """Give a variable new bounds. A column stays on its side."""
    w.lower[position], w.upper[position] = lower, upper
    if position >= 0:
        side = w.sides[position]
        if side == 0.0:
            side = -1.0 if w.tableau[position] > 0.0 else 1.0
        w.sides[position] = side if lower < upper else 0.0
        move(w, position, lower if side > 0.0 else upper)


@kernel
def pivot(w: Workspace, i: int, j: int) -> None:
    """Exchange row i's variable with column j's. No value changes."""
    tableau, stride, width = w.tableau, w.stride, w.columns
    row = shifted(tableau, i * stride)
    inverse = 1.0 / row[j]
    factor, k = splat(-inverse), 0
    while k < width:
        store(row, k, load(row, k) * factor)
        k += LANES
    touched = 1
    for other in range(w.rows):
        target = shifted(tableau, other * stride)
        entry = target[j]
        if other != i and abs(entry) > NOISE:
            factor, k = splat(entry), 0
            while k < width:
                store(target, k, load(target, k) + factor * load(row, k))
                k += LANES
            target[j] = entry * inverse
            touched += 1
    row[j] = inverse
    position = -1 - i
    w.variable_at[position], w.variable_at[j] = w.variable_at[j], w.variable_at[position]
    w.lower[position], w.lower[j] = w.lower[j], w.lower[position]
    w.upper[position], w.upper[j] = w.upper[j], w.upper[position]
    w.values[position], w.values[j] = w.values[j], w.values[position]
    w.effort += touched * (width + 16) // 4 + 2 * w.rows + 2 * width + 100


@kernel
def _steepness(w: Workspace, i: int) -> float:
    row, sides = shifted(w.tableau, i * w.stride), w.sides
    total, k = splat(0.0), 0
    while k < w.columns:
        entries = load(row, k) * load(sides, k)
        total = total + entries * entries
        k += LANES
    w.effort += w.columns // 4
    return 1e-12 + float(lane_sum(total))


@kernel
def leaving_row(w: Workspace) -> int:
    """Return the row that is farthest outside its bounds, by steepest edge, or 0 if none is."""
    values, lower, upper = w.values, w.lower, w.upper
    best, score = 0, 0.0
    for i in range(1, w.rows):
        value = values[-1 - i]
        excess = max(lower[-1 - i] - value, value - upper[-1 - i])
        if excess > FEASIBLE + NOISE * abs(value):
            steep = excess * excess / _steepness(w, i)
            if steep > score:
                best, score = i, steep
    return best


@kernel
def _swap(w: Workspace, a: int, b: int) -> None:
    w.candidates[a], w.candidates[b] = w.candidates[b], w.candidates[a]
    w.ratios[a], w.ratios[b] = w.ratios[b], w.ratios[a]


@kernel
def _list_candidates(w: Workspace, i: int, direction: float) -> int:
    """List the columns that can move row i this way, each with the margin that it loses by a unit of that."""
    row, costs, sides = shifted(w.tableau, i * w.stride), w.tableau, w.sides
    candidates, ratios = w.candidates, w.ratios
    count, k = 0, 0
    while k < w.columns:
        bits = above(load(row, k) * load(sides, k) * splat(direction), splat(PIVOT))
        while bits:
            j = k + lowest_bit(bits)
            bits &= bits - 1
            candidates[count] = j
            ratios[count] = (max(-costs[j] * sides[j], 0.0) + TIE_BREAKER) / abs(row[j])
            count += 1
        k += LANES
    w.effort += 8 * count + w.columns // 4
    return count


@kernel
def entering_column(w: Workspace, i: int, direction: float, excess: float) -> int:
    """Run the long-step ratio test for moving row i by `excess`. Return -1 if all columns together cannot.

    The first `w.flips` candidates are to cross to their other bound; `w.loss` is the margin that it all costs.
    """
    row, lower, upper = shifted(w.tableau, i * w.stride), w.lower, w.upper
    candidates, ratios = w.candidates, w.ratios
    first, end, loss = 0, _list_candidates(w, i, direction), 0.0
    while first < end:
        if first >= 3 and end - first > 16:  # a long way to go: halve, as quickselect does
            _swap(w, (first + end) // 2, end - 1)
            split, middle, reach, cost = ratios[end - 1], first, 0.0, 0.0
            for c in range(first, end):
                if ratios[c] < split or c == end - 1:
                    j = candidates[c]
                    gain = abs(row[j]) * (upper[j] - lower[j])
                    reach, cost = reach + gain, cost + gain * ratios[c]
                    _swap(w, c, middle)
                    middle += 1
            if reach < excess - FEASIBLE:
                first, excess, loss = middle, excess - reach, loss + cost
                continue
            end = middle
        best, least = first, ratios[first]
        for c in range(first + 1, end):
            if ratios[c] < least:
                best, least = c, ratios[c]
        j = candidates[best]
        reach = abs(row[j]) * (upper[j] - lower[j])
        if reach >= excess - FEASIBLE:
            w.flips, w.step, w.loss = first, least, loss + least * excess
            return int(j)
        _swap(w, first, best)
        first, excess, loss = first + 1, excess - reach, loss + least * reach
    w.loss = 1e30
    return -1


@kernel
def exchange(w: Workspace, i: int, j: int, direction: float) -> None:
    """Take the step that `entering_column` found."""
    for c in range(w.flips):
        flipped = w.candidates[c]
        w.sides[flipped] = -w.sides[flipped]
        move(w, flipped, w.lower[flipped] if w.sides[flipped] > 0.0 else w.upper[flipped])
    pivot(w, i, j)
    w.sides[j] = direction if w.lower[j] < w.upper[j] else 0.0
    move(w, j, w.lower[j] if direction > 0.0 else w.upper[j])
    w.pivots += 1
