"""The simplex's position: saving and loading a basis, its values and reduced costs, and changes of bounds."""

from paretrail.engine.tree.native.jit import kernel
from paretrail.engine.tree.native.primitives import bits_of, float_of
from paretrail.engine.tree.native.structs import LANES, Bytes, Reals
from paretrail.engine.tree.sparse.kernel.lp.factorise import factorise
from paretrail.engine.tree.sparse.kernel.lp.pricing import column_times, sum_rows
from paretrail.engine.tree.sparse.kernel.lp.solves import solve, solve_transposed
from paretrail.engine.tree.sparse.kernel.vectors import add_multiple, clear, copy
from paretrail.engine.tree.sparse.lp_workspace import Lp
from paretrail.engine.tree.sparse.workspace import AT_LOWER, AT_UPPER, BASIC, MAX_UPDATES

NARROW = 1e-12
"""A variable whose bounds are no further apart than this is taken as fixed."""
UNLIMITED = 2.0**59
"""A row whose bounds are both beyond this is out of use, and always basic."""
_WEIGHT_SHIFT = 50
_WEIGHT_HALF = 1 << (_WEIGHT_SHIFT - 1)
_WEIGHT_BIAS = (0x3FF << 2) - BASIC
"""A saved weight is rounded to its exponent and two more bits, and 1 is saved as BASIC."""


@kernel
def add_column(lp: Lp, x: Reals, k: int, factor: float) -> None:
    a, slot_of_row = lp.matrix, lp.factor.slot_of_row
    if k >= a.columns:
        x[slot_of_row[k - a.columns]] -= factor
        return
    for e in range(a.column_start[k], a.column_start[k + 1]):
        x[slot_of_row[a.column_row[e]]] += factor * a.column_value[e]
    lp.effort += 2 * (a.column_start[k + 1] - a.column_start[k]) + 8


@kernel
def value_of(lp: Lp, k: int) -> float:
    return float(lp.basic_value[lp.slot[k]] if lp.slot[k] >= 0 else lp.value[k])


@kernel
def publish(lp: Lp) -> None:
    """Copy the basic variables' values to where the others' are."""
    f = lp.factor
    for slot in range(f.size):
        if f.basic[slot] >= 0:
            lp.value[f.basic[slot]] = lp.basic_value[slot]
    lp.effort += 2 * f.size


@kernel
def rest(lp: Lp, k: int, raised: bool) -> None:
    """Put a nonbasic variable at one of its bounds. The basic ones follow at the next `follow`."""
    value = lp.upper[k] if raised else lp.lower[k]
    lp.side[k] = 0.0 if lp.upper[k] - lp.lower[k] <= NARROW else -1.0 if raised else 1.0
    if value != lp.value[k]:
        lp.drift = max(lp.drift, abs(value - lp.value[k]))
        add_column(lp, lp.moves, k, lp.value[k] - value)
        lp.value[k], lp.is_moved = value, 1


@kernel
def _belongs_at_upper(lp: Lp, k: int) -> bool:
    """Choose the bound at which a nonbasic variable is dual feasible. If both are, it is the nearer one."""
    if abs(lp.reduced[k]) > lp.dual_tolerance:
        return bool(lp.reduced[k] < 0.0)
    return bool(lp.upper[k] - lp.value[k] < lp.value[k] - lp.lower[k])


@kernel
def set_bounds(lp: Lp, k: int, lower: float, upper: float) -> None:
    lp.lower[k], lp.upper[k] = lower, upper
    slot = lp.slot[k]
    if slot >= 0:
        lp.basic_lower[slot], lp.basic_upper[slot] = lower, upper
    else:
        if k < lp.matrix.columns and lp.side[k] == 0.0:
            lp.reduced[k] = lp.cost[k] - column_times(lp.matrix, k, lp.reduced)
        rest(lp, k, _belongs_at_upper(lp, k))


@kernel
def follow(lp: Lp) -> None:
    """Move the basic variables as the nonbasic ones' moves require."""
    if lp.is_moved:
        solve(lp.factor, lp.moves)
        add_multiple(lp.basic_value, 1.0, lp.moves, lp.factor.size)
        clear(lp.moves, lp.factor.size)
        lp.is_moved = 0


@kernel
def recompute(lp: Lp) -> None:
    """Work out the reduced costs, the sides and the basic values afresh."""
    f, variables = lp.factor, lp.matrix.columns + lp.matrix.rows
    duals, slots = lp.pivot_column, f.rows + MAX_UPDATES + 1
    clear(duals, slots)
    for slot in range(f.size):
        if f.basic[slot] >= 0:
            duals[slot] = -lp.cost[f.basic[slot]]
    solve_transposed(f, duals, -1)
    sum_rows(lp, lp.reduced, duals, True)
    add_multiple(lp.reduced, 1.0, lp.cost, variables)
    clear(lp.moves, slots)
    clear(lp.basic_value, slots)
    for k in range(variables):
        if lp.slot[k] >= 0:
            lp.reduced[k] = lp.side[k] = 0.0
        else:
            raised = _belongs_at_upper(lp, k)
            lp.value[k] = 0.0
            rest(lp, k, raised)
    lp.is_moved, lp.drift = 1, 0.0
    follow(lp)
    lp.effort += 6 * variables


@kernel
def save(lp: Lp, basis: Bytes, offset: int) -> None:
    f, variables = lp.factor, lp.matrix.columns + lp.matrix.rows
    for k in range(variables):
        basis[offset + k] = AT_UPPER if lp.value[k] > lp.lower[k] else AT_LOWER
    for slot in range(f.size):
        if f.basic[slot] >= 0:
            code = ((bits_of(lp.weight[slot]) + _WEIGHT_HALF) >> _WEIGHT_SHIFT) - _WEIGHT_BIAS
            basis[offset + f.basic[slot]] = min(max(code, AT_UPPER + 1), 255)
    lp.effort += variables + 2 * f.size


@kernel
def _factorise(lp: Lp, count: int) -> None:
    """Factorise the candidates, whose weights wait in `ratios`, and work all else out."""
    f = lp.factor
    before = lp.effort + f.effort
    factorise(f, lp.matrix, count)
    for slot in range(f.rows):
        k = f.basic[slot]
        lp.slot[k], lp.weight[slot] = slot, lp.ratios[k]
        lp.basic_lower[slot], lp.basic_upper[slot] = lp.lower[k], lp.upper[k]
    for slot in range(f.rows, f.rows + MAX_UPDATES + LANES):
        lp.basic_lower[slot], lp.basic_upper[slot], lp.weight[slot] = -1e300, 1e300, 1.0
    recompute(lp)
    lp.refactor_effort, lp.update_effort = lp.effort + f.effort - before, 0


@kernel
def is_complete(lp: Lp, basis: Bytes, offset: int) -> bool:
    """Say whether a saved basis still has a variable for each row. It has too many if a cut that bound has gone."""
    count = 0
    for k in range(lp.matrix.columns + lp.matrix.rows):
        count += int(basis[offset + k] > AT_UPPER)
    return count == lp.matrix.rows


@kernel
def restore(lp: Lp, basis: Bytes, offset: int) -> None:
    """Go to a saved basis, under the bounds now in force."""
    count = 0
    for k in range(lp.matrix.columns + lp.matrix.rows):
        code = basis[offset + k]
        if k >= lp.matrix.columns and code <= AT_UPPER and lp.lower[k] < -UNLIMITED < UNLIMITED < lp.upper[k]:
            code = BASIC
        lp.slot[k], lp.ratios[k] = -1, 1.0
        lp.value[k] = lp.upper[k] if code == AT_UPPER else lp.lower[k]
        if code > AT_UPPER:
            lp.factor.candidates[count], lp.ratios[k] = k, float_of((code + _WEIGHT_BIAS) << _WEIGHT_SHIFT)
            count += 1
    _factorise(lp, count)


@kernel
def refactorise(lp: Lp) -> None:
    f, count = lp.factor, 0
    publish(lp)
    for k in range(lp.matrix.columns + lp.matrix.rows):
        lp.ratios[k] = 1.0
        if lp.slot[k] >= 0:
            f.candidates[count], lp.ratios[k] = k, lp.weight[lp.slot[k]]
            lp.slot[k] = -1
            count += 1
    _factorise(lp, count)


@kernel
def keep(lp: Lp) -> None:
    """Remember the position. `come_back` returns to it, so long as the basis is only updated meanwhile."""
    variables, slots = lp.matrix.columns + lp.matrix.rows, lp.factor.size
    lp.kept_size = slots
    copy(lp.kept_value, lp.value, variables)
    copy(lp.kept_reduced, lp.reduced, variables)
    copy(lp.kept_side, lp.side, variables)
    copy(lp.kept_basic_value, lp.basic_value, slots)
    copy(lp.kept_weight, lp.weight, slots)


@kernel
def come_back(lp: Lp) -> None:
    """Return to the kept position. The caller has put the bounds back."""
    f, variables = lp.factor, lp.matrix.columns + lp.matrix.rows
    if lp.is_moved:
        clear(lp.moves, f.size)
        lp.is_moved = 0
    for slot in range(f.size - 1, lp.kept_size - 1, -1):
        emptied, k = f.replaced[slot], lp.emptied_variable[slot]
        lp.slot[f.basic[slot]] = -1
        f.basic[emptied], f.inverse[emptied], lp.slot[k] = k, lp.emptied_inverse[slot], emptied
        lp.basic_lower[emptied], lp.basic_upper[emptied] = lp.lower[k], lp.upper[k]
        lp.basic_value[slot], lp.basic_lower[slot], lp.basic_upper[slot] = 0.0, -1e300, 1e300
    f.size = lp.kept_size
    copy(lp.value, lp.kept_value, variables)
    copy(lp.reduced, lp.kept_reduced, variables)
    copy(lp.side, lp.kept_side, variables)
    copy(lp.basic_value, lp.kept_basic_value, f.size)
    copy(lp.weight, lp.kept_weight, f.size)
    lp.effort += variables + f.size
