"""Turns the simplex's multipliers into proofs, after Neumaier and Shcherbina.

Any multipliers give an equation Σ g·x = 0 that all points meet. If its least value over a node's bounds is positive,
the node is empty; if not, no term can rise by more than the slack. Each step carries a bound on its rounding, so poor
multipliers cost time and never an answer. The steering rows are left out: the cutoff enters as bounds on the totals.
"""

from paretrail.engine.tree.native.jit import kernel
from paretrail.engine.tree.native.primitives import above, ceil, floor, lane_sum, larger, load, lowest_bit, splat
from paretrail.engine.tree.native.structs import LANES, Reals
from paretrail.engine.tree.sparse.kernel.domain import imply
from paretrail.engine.tree.sparse.kernel.rounding import product_error, sum_error
from paretrail.engine.tree.sparse.kernel.vectors import clear
from paretrail.engine.tree.sparse.workspace import HUGE, INFINITE, ROUNDED, ROUNDING, Workspace

NEGLIGIBLE = 1e-13
"""A smaller multiplier is taken as zero. With the limits on the matrix's entries, no product can then underflow."""
GRID = 2.0**-33


@kernel
def take_multipliers(w: Workspace, duals: float, ray: float) -> None:
    """Take a combination of the simplex's dual solution and its ray as the multipliers."""
    a, lp, g = w.matrix, w.lp, w.proof.coefficients
    clear(g, a.columns + a.rows)
    if duals != 0.0:
        for k in range(a.columns + a.objectives, a.columns + a.rows):
            g[k] = duals * lp.reduced[k] if lp.slot[k] < 0 else 0.0
    if ray != 0.0:
        for row in range(a.objectives, a.rows):
            g[a.columns + row] += ray * lp.direction * lp.inverse_row[lp.factor.slot_of_row[row]]
    w.effort += 2 * a.rows


@kernel
def _sum_rows(w: Workspace) -> None:
    """Work out the columns' coefficients. Beside each goes the sum of the sizes of its terms."""
    a, d, g, sizes = w.matrix, w.domain, w.proof.coefficients, w.proof.errors
    clear(sizes, a.columns + a.rows)
    for row in range(a.objectives, a.rows):
        k = a.columns + row
        multiplier = g[k]
        if multiplier == 0.0:
            continue
        if w.proof.is_careful:
            g[k] = multiplier = floor(multiplier / GRID + 0.5) * GRID
        if not NEGLIGIBLE < abs(multiplier) < 1e20 or abs(d.lower[k] if multiplier > 0.0 else d.upper[k]) > HUGE:
            g[k] = 0.0
            continue
        for e in range(a.row_start[row], a.row_start[row + 1]):
            j, term = a.row_column[e], multiplier * a.row_value[e]
            g[j] -= term
            sizes[j] += abs(term)
        w.effort += 3 * (a.row_start[row + 1] - a.row_start[row]) // 2 + 10
    for j in range(a.columns):
        sizes[j] *= (a.column_start[j + 1] - a.column_start[j] + 3) * ROUNDING


@kernel
def _sum_with_care(w: Workspace, j: int) -> None:
    """Work out a coefficient again, with the error that it really has. Terms that cancel exactly then leave none."""
    a, g = w.matrix, w.proof.coefficients
    total = error = 0.0
    for e in range(a.column_start[j], a.column_start[j + 1]):
        multiplier, value = -g[a.columns + a.column_row[e]], a.column_value[e]
        if multiplier != 0.0 and a.flags[a.column_row[e]] & ROUNDED:
            return
        error += abs(product_error(multiplier, value)) + abs(sum_error(total, multiplier * value))
        total += multiplier * value
    g[j], w.proof.errors[j] = total, 1.01 * error
    w.effort += 6 * (a.column_start[j + 1] - a.column_start[j])


@kernel
def prove(w: Workspace) -> None:
    """Complete the proof from its multipliers, over the bounds of the current node."""
    a, d, p = w.matrix, w.domain, w.proof
    g, errors = p.coefficients, p.errors
    _sum_rows(w)
    if p.is_careful:
        for j in range(a.columns):
            if d.upper[j] - d.lower[j] > HUGE and 0.0 < errors[j] >= abs(g[j]):
                _sum_with_care(w, j)
    evaluate(w, a.columns + a.rows)


@kernel
def evaluate(w: Workspace, variables: int) -> None:
    """Set the totals' terms apart, and find the least that the others come to within the current node's bounds."""
    a, d, p = w.matrix, w.domain, w.proof
    g, errors = p.coefficients, p.errors
    for k in range(a.totals):
        p.total_coefficients[k], p.total_errors[k] = g[k], errors[k]
        g[k] = errors[k] = 0.0
    zero = splat(0.0)
    total = magnitude = zero
    for block in range(0, variables, LANES):
        opposite, error = zero - load(g, block), load(errors, block)
        low, high, lower, upper = opposite - error, opposite + error, load(d.lower, block), load(d.upper, block)
        most = larger(larger(low * lower, low * upper), larger(high * lower, high * upper))
        total, magnitude = total - most, magnitude + larger(most, zero - most)
    p.least = lane_sum(total) - (variables // LANES + 8) * ROUNDING * lane_sum(magnitude)
    w.effort += variables + a.columns


@kernel
def excess(w: Workspace, levels: Reals) -> float:
    """Return the proof's least value where the totals reach some levels. If it is positive, no point reaches them."""
    d, p = w.domain, w.proof
    total, magnitude = p.least, abs(p.least)
    for k in range(w.matrix.totals):
        lower, upper = max(d.lower[k], levels[k]), d.upper[k]
        if lower > upper:
            return HUGE
        low, high = p.total_coefficients[k] - p.total_errors[k], p.total_coefficients[k] + p.total_errors[k]
        least = min(low * lower, low * upper, high * lower, high * upper)
        total += least
        magnitude += abs(least)
    return float(total - (w.matrix.totals + 4) * ROUNDING * magnitude)


@kernel
def _rules_out(w: Workspace, shortfall: float) -> bool:
    """Return whether the proof shows that every point of the node has a greater shortfall than this."""
    c, levels, steps = w.cutoff, w.proof.levels, w.matrix.steps
    for k in range(w.matrix.totals):
        levels[k] = -INFINITE
        if c.pulls[k] > 0.0:
            pulled = c.pulls[k] * shortfall
            level = c.targets[k] - pulled - 4 * ROUNDING * (abs(c.targets[k]) + abs(pulled))
            levels[k] = ceil(level / steps[k]) * steps[k] if steps[k] > 0.0 else level
    return excess(w, levels) > 0.0


@kernel
def proven_shortfall(w: Workspace) -> float:
    """Return a shortfall that every point of the node exceeds. It is guessed from the proof, and then checked."""
    c, d, p = w.cutoff, w.domain, w.proof
    guess = -HUGE
    for _ in range(3):
        total, magnitude, slope = p.least, abs(p.least), 0.0
        for k in range(w.matrix.totals):
            g = p.total_coefficients[k]
            is_pulled = g > 0.0 and c.pulls[k] > 0.0 and c.targets[k] - c.pulls[k] * guess >= d.lower[k]
            term = g * (c.targets[k] if is_pulled else d.lower[k] if g > 0.0 else d.upper[k])
            total, magnitude = total + term, magnitude + abs(term)
            slope += g * c.pulls[k] if is_pulled else 0.0
        if slope <= 0.0 or magnitude > HUGE:
            break
        guess = max(guess, (total - 256 * ROUNDING * magnitude - 1e-30) / slope)
    for k in range(w.matrix.totals):
        if c.pulls[k] > 0.0 and d.upper[k] < HUGE:
            margin = 16 * ROUNDING * (abs(c.targets[k]) + abs(d.upper[k])) + 1e-30
            guess = max(guess, (c.targets[k] - d.upper[k] - margin) / c.pulls[k])
    return guess if abs(guess) < HUGE and _rules_out(w, guess) else -INFINITE


@kernel
def fix_by_reduced_costs(w: Workspace, slack: float) -> None:
    """Tighten the columns whose terms cannot rise all the way within the proof's slack."""
    a, d, g, errors = w.matrix, w.domain, w.proof.coefficients, w.proof.errors
    slack *= 1.0 + 4 * ROUNDING
    zero, slacks = splat(0.0), splat(slack)
    for block in range(0, a.columns, LANES):
        sizes = larger(load(g, block), zero - load(g, block)) - load(errors, block)
        mask = above(sizes * (load(d.upper, block) - load(d.lower, block)), slacks)
        while mask:
            j = block + lowest_bit(mask)
            mask &= mask - 1
            if j < a.columns:
                start = d.lower[j] if g[j] > 0.0 else d.upper[j]
                reach = slack / (abs(g[j]) - errors[j])
                reach += 4 * ROUNDING * (reach + abs(start))
                imply(d, 2 * j + int(g[j] > 0.0), start + reach if g[j] > 0.0 else start - reach)
    w.effort += a.columns // 2
