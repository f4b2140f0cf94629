"""Keeps the simplex in step with the domain, and says what its answers prove about the current node."""

from paretrail.engine.tree.native.jit import kernel
from paretrail.engine.tree.sparse.kernel.lp.basis import recompute, restore, set_bounds, value_of
from paretrail.engine.tree.sparse.kernel.lp.factorise import transpose
from paretrail.engine.tree.sparse.kernel.safe_bounds import excess, prove, take_multipliers
from paretrail.engine.tree.sparse.kernel.vectors import scatter
from paretrail.engine.tree.sparse.workspace import (
    AT_LOWER,
    AT_UPPER,
    HUGE,
    INFEASIBLE,
    LEANS_DOWN,
    LEANS_UP,
    LEVEL,
    UPRIGHT,
    Workspace,
)

MARGIN = 20
"""How far a cost leans, in dual tolerances."""
WIDE = 2.0**10
OPEN, TIES_ONLY, EMPTY = range(3)
"""What a proof shows of a node."""


@kernel
def spent(w: Workspace) -> int:
    return w.effort + w.lp.effort + w.lp.factor.effort + w.domain.effort + w.cuts.rows.effort + w.cuts.cut.effort


@kernel
def _column_lower(w: Workspace, k: int) -> float:
    """The simplex looks only for points that beat the incumbent."""
    lower = max(w.domain.lower[k], w.cutoff.beating[k]) if k < w.matrix.totals else w.domain.lower[k]
    return float(lower if lower > -HUGE else min(w.domain.upper[k], 0.0) - _far(w, k))


@kernel
def _column_upper(w: Workspace, k: int, lower: float) -> float:
    return float(max(w.domain.upper[k], lower) if w.domain.upper[k] < HUGE else max(lower, 0.0) + _far(w, k))


@kernel
def _far(w: Workspace, k: int) -> float:
    """A total must be able to follow the columns to their made-up bounds, and the shortfall the totals."""
    return w.far * (1.0 if k > w.matrix.totals else 2.0**20 if k < w.matrix.totals else 2.0**40)


@kernel
def tell_bounds(w: Workspace) -> None:
    """Pass the domain's latest changes on to the simplex."""
    d = w.domain
    for c in range(d.changed_count):
        k = d.changed[c]
        d.is_changed[k] = 0
        lower = _column_lower(w, k)
        upper = _column_upper(w, k, lower)
        if lower != w.lp.lower[k] or upper != w.lp.upper[k]:
            set_bounds(w.lp, k, lower, upper)
    w.effort += 10 * d.changed_count
    d.changed_count = 0


@kernel
def box_row(w: Workspace, row: int) -> None:
    """Give a row's variable its bounds. A missing one is put just beyond what the columns can reach."""
    a, d, lp, k = w.matrix, w.domain, w.lp, w.matrix.columns + row
    least = most = 0.0
    for e in range(a.row_start[row], a.row_start[row + 1]):
        at_lower, at_upper = a.row_value[e] * lp.lower[a.row_column[e]], a.row_value[e] * lp.upper[a.row_column[e]]
        least, most = least + min(at_lower, at_upper), most + max(at_lower, at_upper)
    if row < a.objectives:
        least, most = -_far(w, a.totals), _far(w, a.totals)
    lp.lower[k] = d.lower[k] if d.lower[k] > -HUGE else min(least, d.upper[k]) - 1.0
    lp.upper[k] = d.upper[k] if d.upper[k] < HUGE else max(most, d.lower[k]) + 1.0


@kernel
def _set_costs(w: Workspace) -> None:
    """Each column gets a small cost of its own, against degeneracy, which is smaller the wider its range."""
    a, d, cost = w.matrix, w.domain, w.lp.cost
    for k in range(a.totals):
        cost[k] = w.cutoff.costs[k]
    cost[a.totals] = 1.0
    for j in range(a.totals + 1, a.columns):
        size, width = 1.0 + scatter(j), d.upper[j] - d.lower[j]
        if w.margins[j] == LEANS_UP or w.margins[j] == LEANS_DOWN:
            # The true reduced cost then has the right sign by this much, whatever the rounding.
            cost[j] = MARGIN * w.lp.dual_tolerance * (-size if w.margins[j] == LEANS_UP else size)
        else:
            cost[j] = w.perturbation * size / max(width, 1.0) if width < HUGE else 0.0


@kernel
def reprice(w: Workspace) -> None:
    """Take up new costs and steering rows."""
    _set_costs(w)
    for row in range(w.matrix.objectives):
        box_row(w, row)
        k = w.matrix.columns + row
        set_bounds(w.lp, k, w.lp.lower[k], w.lp.upper[k])
    recompute(w.lp)


@kernel
def index_columns(w: Workspace) -> None:
    a = w.matrix
    transpose(a.rows, a.row_start, a.row_column, a.row_value, a.columns, a.column_start, a.column_row, a.column_value)
    w.effort += 4 * a.row_start[a.rows]


@kernel
def start_simplex(w: Workspace) -> None:
    """Set the simplex up from the domain, at the basis in `lp.basis`."""
    a, lp = w.matrix, w.lp
    for k in range(a.columns):
        lp.lower[k] = _column_lower(w, k)
        lp.upper[k] = _column_upper(w, k, lp.lower[k])
        if lp.basis[k] <= AT_UPPER and w.domain.upper[k] - w.domain.lower[k] > HUGE:
            lp.basis[k] = AT_UPPER if w.domain.upper[k] < HUGE else AT_LOWER
    for row in range(a.rows):
        box_row(w, row)
    _set_costs(w)
    restore(lp, lp.basis, 0)
    w.effort += 3 * a.row_start[a.rows]


@kernel
def is_at_made_up_bound(w: Workspace, k: int) -> bool:
    lp = w.lp
    bound = w.domain.upper[k] if lp.value[k] > lp.lower[k] else w.domain.lower[k]
    return bool(lp.slot[k] < 0 and abs(bound) > HUGE and abs(lp.value[k]) >= w.far)


@kernel
def add_margins(w: Workspace) -> bool:
    """Lean the costs of the wide columns that spoiled the last proof. Return whether any cost changed."""
    a, d, p, changed = w.matrix, w.domain, w.proof, False
    for j in range(a.totals + 1, a.columns):
        value = value_of(w.lp, j)
        rises, falls = d.upper[j] - value > WIDE, value - d.lower[j] > WIDE
        if w.margins[j] == UPRIGHT:
            if d.upper[j] - d.lower[j] > HUGE:
                rises, falls = d.upper[j] > HUGE, d.lower[j] < -HUGE
            if rises != falls and (p.coefficients[j] if rises else -p.coefficients[j]) < p.errors[j]:
                w.margins[j], changed = LEANS_UP if rises else LEANS_DOWN, True
        elif w.margins[j] != LEVEL and abs(value) > min(1e-3 * w.far, 0.01 * (d.upper[j] - d.lower[j])) > WIDE / 100:
            w.margins[j], changed = LEVEL, True
    if changed:
        reprice(w)
    return changed


@kernel
def verdict(w: Workspace) -> int:
    if excess(w, w.cutoff.tying) > 0.0:
        return EMPTY
    return TIES_ONLY if excess(w, w.cutoff.beating) > 0.0 else OPEN


@kernel
def _judge_with(w: Workspace, duals: float, ray: float) -> int:
    for is_careful in range(2):
        w.proof.is_careful = is_careful
        take_multipliers(w, duals, ray)
        prove(w)
        if w.proof.least > -HUGE:
            break
    return verdict(w)


@kernel
def judge(w: Workspace, status: int) -> int:
    """Make a proof from where the simplex stopped, and return what it shows."""
    found = _judge_with(w, 0.0, 1.0) if status == INFEASIBLE else _judge_with(w, 1.0, 0.0)
    if status != INFEASIBLE:
        return found
    # A bare ray has no margins, so with unbounded columns the dual solution is moved along it instead.
    length = 1.0 if w.proof.least < -HUGE else HUGE
    while found == OPEN and length < 1e7:
        found, length = _judge_with(w, 1.0, length), 64 * length
        if w.proof.least < -HUGE:
            break
    return found
