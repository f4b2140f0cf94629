"""Turns an equation into a knapsack, Σ a·x <= b over items that start at zero, and a cut on that back into a row."""

from paretrail.engine.tree.native.jit import kernel
from paretrail.engine.tree.native.primitives import floor, sqrt
from paretrail.engine.tree.sparse.kernel.cuts.row_sum import add_activity, add_term, empty
from paretrail.engine.tree.sparse.kernel.rounding import power_of_two, product_up, sum_down, sum_up
from paretrail.engine.tree.sparse.workspace import HUGE, ROUNDED, Workspace

LEAST_EFFICACY = 1e-4
SMALLEST = 2.0**-18
"""No coefficient of a cut is less than this share of its largest."""


@kernel
def make_knapsack(w: Workspace, sign: float) -> bool:
    """Measure each variable of sign·(the sum of rows) from its nearer bound, in steps. Return False if one has none."""
    c, s, d = w.cuts, w.cuts.rows, w.domain
    c.items, c.capacity = 0, 0.0
    w.effort += 12 * s.count
    for position in range(s.count):
        k = s.variables[position]
        value, error = sign * s.values[k], s.errors[k]
        if value == 0.0 and error == 0.0:
            continue
        above, below = w.lp.value[k] - d.lower[k], d.upper[k] - w.lp.value[k]
        is_raised = below < above or (below == above and value < 0.0)
        bound, step = d.upper[k] if is_raised else d.lower[k], w.matrix.steps[k]
        if abs(bound) > HUGE:
            return False
        c.capacity = sum_up(sum_up(c.capacity, product_up(-value, bound)), product_up(error, abs(bound)))
        weight, distance = sum_down(-value if is_raised else value, -error), max(min(above, below), 0.0)
        if k >= w.matrix.columns and weight > 0.0 and distance < 1e-9 and not c.keeps_slacks:
            continue
        if d.lower[k] < d.upper[k] and (weight < 0.0 or step > 0.0):
            unit, item = step if step > 0.0 else 1.0, c.items
            c.bounds[item], c.weights[item], c.values[item] = 2 * k + int(is_raised), weight * unit, distance / unit
            c.widths[item] = sum_up(d.upper[k], -d.lower[k]) / step if step > 0.0 else 0.0
            c.items += 1
    return abs(c.capacity) < 1e15


@kernel
def complement(w: Workspace, item: int) -> None:
    """Measure a whole item from its other bound."""
    c = w.cuts
    c.capacity = sum_up(c.capacity, product_up(-c.weights[item], c.widths[item]))
    c.bounds[item] ^= 1
    c.weights[item], c.values[item] = -c.weights[item], c.widths[item] - c.values[item]


@kernel
def _in_columns(w: Workspace) -> float:
    """Write the cut Σ coefficients·x <= limit on the items as one on the columns. Return its limit."""
    a, c, d, cut = w.matrix, w.cuts, w.domain, w.cuts.cut
    limit = c.limit
    empty(cut)
    for item in range(c.items):
        if c.coefficients[item] != 0.0:
            k, is_raised = c.bounds[item] >> 1, c.bounds[item] & 1
            value = (-c.coefficients[item] if is_raised else c.coefficients[item]) / (a.steps[k] or 1.0)
            limit = sum_up(limit, product_up(value, d.upper[k] if is_raised else d.lower[k]))
            if k < a.columns:
                add_term(cut, k, value, 1.0)
            elif a.flags[k - a.columns] & ROUNDED:
                return HUGE
            else:
                add_activity(cut, a, k - a.columns, value)
    return limit


@kernel
def _allowance(w: Workspace, j: int, chosen: float) -> float:
    """Return the most that the cut's left side can gain when a chosen coefficient stands for the true one."""
    cut, d = w.cuts.cut, w.domain
    low = sum_down(sum_down(chosen, -cut.values[j]), -cut.errors[j])
    high = sum_up(sum_up(chosen, -cut.values[j]), cut.errors[j])
    at_lower = max(product_up(low, d.lower[j]), product_up(high, d.lower[j]))
    return max(at_lower, product_up(low, d.upper[j]), product_up(high, d.upper[j]))


@kernel
def _cleaned(w: Workspace, j: int, largest: float) -> float:
    """Choose a coefficient that is not tiny, and that errs towards the column's finite bound."""
    cut, d = w.cuts.cut, w.domain
    value, error, smallest = cut.values[j], cut.errors[j], SMALLEST * largest
    if d.lower[j] == d.upper[j]:
        return 0.0
    if abs(value) < smallest:
        loss = _allowance(w, j, 0.0) + value * w.lp.value[j]
        return 0.0 if loss < 1e-3 * largest else smallest if value > 0.0 else -smallest
    if error > 0.0 and d.upper[j] - d.lower[j] > HUGE:
        doubt = 2 * error + 2.0**-50 * abs(value)
        return float(value - doubt if d.upper[j] > HUGE else value + doubt)
    return float(value)


@kernel
def _make_whole(w: Workspace, begin: int, end: int) -> None:
    """If the newest cut takes whole values on a coarse grid, note the grid and round its limit down to it."""
    c, grid, divisor = w.cuts, 2.0**-20, 0
    c.found_step[c.found] = 0.0
    for e in range(begin, end):
        steps = abs(c.found_value[e]) * w.matrix.steps[c.found_column[e]] / grid
        if steps == 0.0 or steps != floor(steps) or steps > 2.0**40:
            return
        other = int(steps)
        while other:
            divisor, other = other, divisor % other
    if abs(c.found_limit[c.found]) < 2.0**30:
        step = divisor & -divisor
        odd = divisor // step
        for e in range(begin, end):
            c.found_value[e] /= odd
        c.found_limit[c.found] = int(floor(c.found_limit[c.found] / grid)) // divisor * step * grid
        c.found_step[c.found] = step * grid


@kernel
def record_cut(w: Workspace) -> bool:
    """List the cut on the items among those found, unless it is weak or long. Return whether it was listed."""
    c, cut = w.cuts, w.cuts.cut
    limit, largest, begin = _in_columns(w), 0.0, c.found_start[c.found]
    for position in range(cut.count):
        if w.domain.lower[cut.variables[position]] < w.domain.upper[cut.variables[position]]:
            largest = max(largest, abs(cut.values[cut.variables[position]]))
    if not 1e-12 < largest < 1e12 or c.found >= c.found_capacity or begin + cut.count > c.entry_capacity:
        return False
    end, scale, activity, square = begin, 1.0 / power_of_two(largest), 0.0, 0.0
    for position in range(cut.count):
        j = cut.variables[position]
        value = _cleaned(w, j, largest)
        if value != cut.values[j] or cut.errors[j] > 0.0:
            limit = sum_up(limit, _allowance(w, j, value))
        if value != 0.0:
            c.found_column[end], c.found_value[end] = j, value * scale
            activity, square, end = activity + value * w.lp.value[j], square + value * value, end + 1
    w.effort += 20 * cut.count
    if not activity - limit > LEAST_EFFICACY * sqrt(square) or not 0 < end - begin <= c.longest:
        return False
    c.found_limit[c.found], c.found_efficacy[c.found] = limit * scale, (activity - limit) / sqrt(square)
    _make_whole(w, begin, end)
    c.found += 1
    c.found_start[c.found] = end
    return True
