"""The depth-first search, as a machine that can stop between any two steps."""

from paretrail.engine.tree.dense.kernel.branching import choose_any, choose_fractional, update_pseudocost
from paretrail.engine.tree.dense.kernel.build_tableau import factor_step, rebuild, retire_slack_cuts, start
from paretrail.engine.tree.dense.kernel.node_stack import (
    TRACE_WORDS,
    bind_frame,
    bind_scratch,
    drop_column,
    has_capacity,
    head,
    pop,
    push,
)
from paretrail.engine.tree.dense.kernel.report import offer, record_leaf, record_split, report_box, report_root
from paretrail.engine.tree.dense.kernel.safe_bounds import (
    EMPTY,
    NARROWED,
    clear_multipliers,
    fix_by_reduced_cost,
    propagate,
    safe_dual_bound_prunes,
    set_multiplier,
)
from paretrail.engine.tree.dense.kernel.simplex import entering_column, exchange, leaving_row, restrict
from paretrail.engine.tree.dense.workspace import (
    BRANCH,
    CLOSE,
    DESCEND,
    EXHAUSTED,
    FACTOR,
    FOUND,
    FULL,
    PAUSED,
    RELAXED,
    RUNNING,
    SOLVE,
    STALLED,
    START,
    Workspace,
)
from paretrail.engine.tree.native.jit import kernel
from paretrail.engine.tree.native.node_kinds import CUT_OFF, DOWN_FIRST, INFEASIBLE, SETTLED
from paretrail.engine.tree.native.primitives import shifted

MANY_ROWS = 32
"""With fewer, the simplex finds what propagation would, and sooner."""


@kernel
def advance(w: Workspace) -> int:
    """Work until `budget` or `node_limit` is reached, or there is something to report."""
    bind_scratch(w)
    if w.phase != START:
        bind_frame(w)
        _take_limits(w)
    status = RUNNING
    while status == RUNNING:
        if w.effort >= w.budget or w.nodes >= w.node_limit or w.traced > 8 * TRACE_WORDS:
            status = PAUSED
        elif not has_capacity(w):
            status = FULL
        elif w.phase == SOLVE:
            status = _solve(w)
        elif w.phase == BRANCH:
            status = _branch_without_lp(w)
        elif w.phase == FACTOR:
            factor_step(w)
        elif w.phase == DESCEND:
            _descend(w)
        elif w.phase == CLOSE:
            status = _close(w, SETTLED)
        else:
            start(w)
    return status


@kernel
def _take_limits(w: Workspace) -> None:
    """Bring the current node up to date with the objective rows' limits."""
    frame = head(w, w.frame)
    for row in range(w.objective_rows):
        w.floors[row] = w.limits[row]
    if frame.version != w.version:
        frame.version, w.branched = w.version, -1
        for position in range(-w.rows, w.columns):
            row = w.variable_at[position] - w.variables
            if 0 <= row < w.objective_rows:
                if frame.lent:
                    w.lower[position] = w.floors[row]
                else:
                    restrict(w, position, w.floors[row], w.upper[position])
        if w.phase == BRANCH:
            w.phase = SOLVE


@kernel
def _descend(w: Workspace) -> None:
    """Begin a new tree from the root, which is kept for the next."""
    while w.depth:
        pop(w)
    push(w)
    _take_limits(w)
    w.phase, w.pivots, w.rebuilt, w.branched, w.descent = SOLVE, 0, 0, -1, 0


@kernel
def _close(w: Workspace, outcome: int) -> int:
    """Record the node's outcome, and turn its parent into its sibling."""
    record_leaf(w, outcome)
    if w.pivots:
        update_pseudocost(w, min(w.values[-1] - w.loss, 0.0) if outcome == CUT_OFF else 0.0)
    if w.depth <= 1:
        return EXHAUSTED
    pop(w)
    frame = head(w, w.frame)
    w.descent = frame.descent
    _take_limits(w)
    _enter_child(w, frame.position, frame.split, 1 - frame.upwards)
    return RUNNING


@kernel
def _enter_child(w: Workspace, position: int, split: float, upwards: int) -> None:
    lower, upper = (split + 1.0, w.upper[position]) if upwards else (w.lower[position], split)
    w.distance, w.parent_margin = max(lower - w.values[position], w.values[position] - upper), w.values[-1]
    w.branched = 4 * w.variable_at[position] + 2 * upwards if w.distance > 1e-3 else -1
    w.phase, w.pivots, w.rebuilt = SOLVE, 0, 0
    if head(w, w.frame).lent:
        w.lower[position], w.upper[position] = lower, upper
        rebuild(w)
    else:
        restrict(w, position, lower, upper)


@kernel
def _split(w: Workspace) -> int:
    frame = head(w, w.frame)
    frame.descent = w.descent = w.descent + 1
    record_split(w, DOWN_FIRST + frame.upwards, w.variable_at[frame.position], frame.split)
    if w.looks_infeasible and _prunes_child(w, frame.position, frame.split, frame.upwards):
        _enter_child(w, frame.position, frame.split, 1 - frame.upwards)
    else:
        push(w)
        _enter_child(w, frame.position, frame.split, frame.upwards)
    return RUNNING


@kernel
def _prunes(w: Workspace, weight: float, i: int, step: float) -> bool:
    """Read multipliers from the tableau, as `weight` times row 0 plus `step` times row i, and try them as a proof."""
    n, row = w.variables, shifted(w.tableau, i * w.stride)
    clear_multipliers(w)
    for j in range(w.columns):
        if w.variable_at[j] >= n:
            set_multiplier(w, w.variable_at[j] - n, -weight * w.tableau[j] - step * row[j])
    if i and w.variable_at[-1 - i] >= n:
        set_multiplier(w, w.variable_at[-1 - i] - n, step)
    return safe_dual_bound_prunes(w)


@kernel
def _prunes_child(w: Workspace, position: int, split: float, upwards: int) -> bool:
    """Close a child by one step of the simplex, without making a copy for it."""
    lower, upper, direction = w.lower[position], w.upper[position], 2.0 * upwards - 1.0
    distance = abs(split + upwards - w.values[position])
    stuck = entering_column(w, -1 - position, direction, distance) < 0
    w.lower[position], w.upper[position] = (split + 1.0, upper) if upwards else (lower, split)
    closed = _prunes(w, 0.0 if stuck else 1.0, -1 - position, direction * (1.0 if stuck else w.step))
    w.lower[position], w.upper[position] = lower, upper
    if closed:
        record_leaf(w, INFEASIBLE if stuck else CUT_OFF)
    return closed


@kernel
def _solve(w: Workspace) -> int:
    """Take one step of the dual simplex, unless a proof ends the node first."""
    i = leaving_row(w)
    if i == 0:
        return _solved(w)
    if w.pivots > 20 * (w.rows + w.columns) + 200:
        return _recover_numerically(w)
    value = w.values[-1 - i]
    direction = 1.0 if value < w.lower[-1 - i] else -1.0
    excess = max(w.lower[-1 - i] - value, value - w.upper[-1 - i])
    j = entering_column(w, i, direction, excess)
    if j < 0:
        return _close(w, INFEASIBLE) if _prunes(w, 0.0, i, direction) else _recover_numerically(w)
    if w.pivots == 0:
        w.parent_margin = w.values[-1] - w.loss
    if w.loss > w.values[-1] and _prunes(w, 1.0, i, direction * w.step):
        return _close(w, CUT_OFF)
    exchange(w, i, j, direction)
    if w.sides[j] == 0.0 and w.variable_at[j] < w.variables:
        drop_column(w, j)
    return RUNNING


@kernel
def _solved(w: Workspace) -> int:
    w.loss = 0.0
    if _prunes(w, 1.0, 0, 0.0):
        return _close(w, CUT_OFF)
    if w.values[-1] < -w.drift - 4.0 * w.error or not w.slack < w.values[-1] + 1.0 + 4.0 * w.error:
        return _recover_numerically(w)
    update_pseudocost(w, w.values[-1])
    if w.depth == 0:
        report_root(w)
        fix_by_reduced_cost(w)
        retire_slack_cuts(w)
        return RELAXED
    tied = _is_tied(w)
    if fix_by_reduced_cost(w):
        return RUNNING
    if w.rows > MANY_ROWS:
        outcome = propagate(w)
        if outcome == EMPTY:
            return _close(w, INFEASIBLE)
        if outcome == NARROWED and leaving_row(w):
            return RUNNING
    if not choose_fractional(w):
        w.phase = BRANCH
        return FOUND if offer(w) else RUNNING
    return STALLED if tied and _stall(w) else _split(w)


@kernel
def _is_tied(w: Workspace) -> bool:
    """Return whether the last proof would have closed the node, but for ties or for its error term."""
    slack = w.slack - 3.0 * w.error * w.inexact
    for row in range(w.objective_rows):
        slack -= max(w.multipliers[row], 0.0) * w.steps[row]
    return slack < 0.0


@kernel
def _stall(w: Workspace) -> bool:
    """Count a node that brings no progress. Whether there have been so many that Python should step in."""
    w.stalls += 1 + w.rows * w.columns // 2048
    if w.stalls <= w.patience:
        return False
    report_box(w)
    return True


@kernel
def _recover_numerically(w: Workspace) -> int:
    """Rebuild a tableau that disagrees with the proof. If that has not helped, split the node without it."""
    if not w.rebuilt:
        rebuild(w)
        return RUNNING
    if w.depth == 0:
        report_root(w)
        w.margin = 0.0
        return RELAXED
    w.phase = BRANCH
    return FOUND if offer(w) else RUNNING


@kernel
def _branch_without_lp(w: Workspace) -> int:
    """Propagate and split a node whose own point has been offered, since others may be as good."""
    outcome = propagate(w)
    if outcome == EMPTY:
        return _close(w, INFEASIBLE)
    if outcome == NARROWED:
        w.phase = SOLVE
        return RUNNING
    if not choose_any(w):
        return FOUND if offer(w) else _close(w, SETTLED)
    return STALLED if _stall(w) else _split(w)
