"""The dual simplex, with steepest-edge pricing."""

from paretrail.engine.tree.native.jit import kernel
from paretrail.engine.tree.native.primitives import above, larger, load, lowest_bit, splat, store
from paretrail.engine.tree.native.structs import LANES
from paretrail.engine.tree.sparse.kernel.lp.basis import (
    add_column,
    follow,
    recompute,
    refactorise,
    rest,
    value_of,
)
from paretrail.engine.tree.sparse.kernel.lp.pricing import sum_rows
from paretrail.engine.tree.sparse.kernel.lp.ratio_test import entering_variable
from paretrail.engine.tree.sparse.kernel.lp.solves import can_update, solve_both, solve_transposed, update
from paretrail.engine.tree.sparse.kernel.vectors import add_multiple, clear, dot
from paretrail.engine.tree.sparse.lp_workspace import Lp
from paretrail.engine.tree.sparse.workspace import CUT_OFF, INFEASIBLE, INTERRUPTED, OPTIMAL

LEAST_WEIGHT = 1e-4
LONG_STEP = 1e4
"""After a step this long, the values have lost too many digits to be believed."""
RELATIVE_TOLERANCE = 1e-13
UNDERRATED = 0.5
"""A row is not pivoted on if the weight that it was chosen by is less than this share of its true one."""


@kernel
def objective(lp: Lp) -> float:
    """Return the cost of the totals and the shortfall, which is all the cost but for its perturbation."""
    total = 0.0
    for k in range(lp.matrix.totals + 1):
        total += lp.cost[k] * value_of(lp, k)
    return total


@kernel
def leaving_slot(lp: Lp) -> int:
    """Return the slot that is farthest outside its bounds for its weight, or -1 if none is outside."""
    best, score, tolerance = -1, 0.0, splat(lp.tolerance)
    for block in range(0, lp.factor.size, LANES):
        values = load(lp.basic_value, block)
        excess = larger(load(lp.basic_lower, block) - values, values - load(lp.basic_upper, block))
        mask = above(excess, tolerance) & above(excess * excess, splat(score) * load(lp.weight, block))
        while mask:
            slot = block + lowest_bit(mask)
            mask &= mask - 1
            value = lp.basic_value[slot]
            violation = max(lp.basic_lower[slot] - value, value - lp.basic_upper[slot])
            if violation * violation > score * lp.weight[slot] and violation > RELATIVE_TOLERANCE * abs(value):
                best, score = slot, violation * violation / lp.weight[slot]
    lp.effort += lp.factor.size // 2
    return best


@kernel
def _inverse_row(lp: Lp, slot: int) -> None:
    clear(lp.inverse_row, lp.factor.size + LANES)
    lp.inverse_row[slot] = 1.0
    solve_transposed(lp.factor, lp.inverse_row, slot)


@kernel
def tableau_row(lp: Lp, slot: int) -> None:
    """Work out a slot's row of the basis's inverse, and of the tableau."""
    _inverse_row(lp, slot)
    sum_rows(lp, lp.pivot_row, lp.inverse_row, False)


@kernel
def _deserves_choice(lp: Lp, slot: int) -> bool:
    """Work out a slot's row of the inverse and its true weight. Say whether the weight in use was near enough."""
    _inverse_row(lp, slot)
    believed, lp.weight[slot] = lp.weight[slot], dot(lp.inverse_row, lp.inverse_row, lp.factor.size)
    return not believed < UNDERRATED * lp.weight[slot]


@kernel
def _update_weights(lp: Lp, slot: int, pivot: float) -> None:
    """Apply Forrest and Goldfarb's formula. The row of the inverse has been solved for, as the column has."""
    size, row = lp.factor.size, lp.inverse_row
    own = lp.weight[slot] / (pivot * pivot)
    square, cross, least = splat(own), splat(-2.0 / pivot), splat(LEAST_WEIGHT)
    for block in range(0, size, LANES):
        entries = load(lp.pivot_column, block)
        weights = load(lp.weight, block) + entries * (entries * square + cross * load(row, block))
        store(lp.weight, block, larger(weights, least))
    lp.weight[size], lp.weight[slot] = max(own, LEAST_WEIGHT), 1.0


@kernel
def _exchange(lp: Lp, slot: int, k: int) -> None:
    """Pivot variable k into the basis. Its column is worked out already."""
    f, pivot, variables = lp.factor, lp.pivot_column[slot], lp.matrix.columns + lp.matrix.rows
    for c in range(lp.flips):
        rest(lp, lp.breakpoints[c], lp.side[lp.breakpoints[c]] > 0.0)
    follow(lp)
    _update_weights(lp, slot, pivot)
    leaving, new = f.basic[slot], f.size
    dual_step = lp.reduced[k] / lp.pivot_row[k] if lp.reduced[k] * lp.side[k] > 0.0 else 0.0
    if dual_step != 0.0:
        add_multiple(lp.reduced, -dual_step, lp.pivot_row, variables)
    lp.reduced[k], lp.reduced[leaving] = 0.0, -dual_step
    bound = lp.basic_upper[slot] if lp.direction > 0.0 else lp.basic_lower[slot]
    step = (lp.basic_value[slot] - bound) / pivot
    add_multiple(lp.basic_value, -step, lp.pivot_column, new)
    lp.drift = max(lp.drift, abs(step), abs(step * pivot))
    lp.basic_value[new], lp.basic_lower[new], lp.basic_upper[new] = lp.value[k] + step, lp.lower[k], lp.upper[k]
    lp.basic_value[slot], lp.basic_lower[slot], lp.basic_upper[slot] = 0.0, -1e300, 1e300
    lp.slot[k], lp.side[k], lp.slot[leaving], lp.value[leaving] = new, 0.0, -1, bound
    rest(lp, leaving, lp.direction > 0.0)
    lp.emptied_variable[new], lp.emptied_inverse[new] = leaving, f.inverse[slot]
    update(f, slot, k, pivot)
    lp.update_effort += 2 * (f.eta_start[f.size] + f.u_start[f.size] - f.u_start[f.rows]) + 16 * (f.size - f.rows)
    lp.effort += variables // 2 + new + 100


@kernel
def _is_accurate(lp: Lp, slot: int, k: int) -> bool:
    """Work out the entering column, and say whether it agrees with the row about the pivot.

    The same solve serves the weights, and uses up the row of the inverse.
    """
    clear(lp.pivot_column, lp.factor.size + LANES)
    add_column(lp, lp.pivot_column, k, 1.0)
    solve_both(lp.factor, lp.pivot_column, lp.inverse_row, True)
    return bool(abs(lp.pivot_column[slot] - lp.pivot_row[k]) <= 1e-7 * abs(lp.pivot_row[k]))


@kernel
def optimise(lp: Lp, objective_limit: float, iterations: int, effort: int, is_trial: bool) -> int:
    """Pivot until the basis is optimal or a limit is passed. A trial never factorises, so that it can be undone.

    If the program seems infeasible, `inverse_row` and `direction` hold the ray.
    """
    f = lp.factor
    first, last, deadline = lp.iterations, lp.iterations + iterations, lp.effort + f.effort + effort
    while True:
        follow(lp)
        if not is_trial and (lp.update_effort > lp.refactor_effort or not can_update(f)):
            refactorise(lp)
        elif not is_trial and lp.drift > LONG_STEP * LONG_STEP:
            recompute(lp)
        if objective(lp) > objective_limit and lp.drift < LONG_STEP:
            return CUT_OFF
        slot = leaving_slot(lp)
        if slot < 0:
            if lp.drift < LONG_STEP or is_trial:
                return OPTIMAL
            recompute(lp)
            continue
        # One pivot is always allowed, or a model whose first steps use up the effort would never get further.
        is_late = lp.effort + f.effort > deadline and (is_trial or lp.iterations > first)
        if lp.iterations >= last or is_late or not can_update(f) or f.is_short:
            return INTERRUPTED
        if not _deserves_choice(lp, slot):
            lp.second_choices += 1
            continue
        lp.iterations += 1
        excess = lp.basic_value[slot] - lp.basic_upper[slot]
        lp.direction = 1.0 if excess > 0.0 else -1.0
        sum_rows(lp, lp.pivot_row, lp.inverse_row, False)
        k = entering_variable(lp, max(excess, lp.basic_lower[slot] - lp.basic_value[slot]))
        if k < 0:
            if lp.drift < LONG_STEP or is_trial:
                return INFEASIBLE
            recompute(lp)
        elif _is_accurate(lp, slot, k) or (f.size == f.rows and lp.pivot_column[slot] * lp.pivot_row[k] > 0.0):
            _exchange(lp, slot, k)
        elif is_trial:
            return INTERRUPTED
        elif f.size > f.rows:
            refactorise(lp)
        else:
            lp.weight[slot] *= 1e12  # so that another row is tried
