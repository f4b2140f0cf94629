"""The nodes of a proving run, one at a time.

Python keeps the path and writes each step down, so nothing here may tighten a bound. It turns propagation off by giving
the matrix no model rows.
"""

from paretrail.engine.tree.native.jit import kernel
from paretrail.engine.tree.sparse.kernel.branching import (
    INTEGRAL,
    TIGHTENED,
    child_value,
    choose_reliably,
    learn,
    list_fractional,
    score_candidates,
)
from paretrail.engine.tree.sparse.kernel.domain import assign, undo
from paretrail.engine.tree.sparse.kernel.lp.basis import publish, restore, save
from paretrail.engine.tree.sparse.kernel.lp.simplex import objective, optimise
from paretrail.engine.tree.sparse.kernel.relaxation import EMPTY, add_margins, judge, tell_bounds
from paretrail.engine.tree.sparse.kernel.search import GO_ON, retry
from paretrail.engine.tree.sparse.workspace import (
    CANDIDATE,
    ENTER,
    FEASIBLE,
    FINISHED,
    FULL,
    HUGE,
    INFINITE,
    INTERRUPTED,
    NEVER,
    OPTIMAL,
    PAUSED,
    RELAXED,
    SOLVE,
    UNDECIDED,
    Workspace,
)


@kernel
def _enter_child(w: Workspace) -> None:
    """Go back to the parent's depth, and branch from there."""
    undo(w.domain, w.depth)
    if w.branched >= 0:
        assign(w.domain, w.branched, w.branch_value)
    tell_bounds(w)
    if w.waiting_basis >= 0:
        restore(w.lp, w.lp.basis, 0)
    w.node_count += 1
    w.phase, w.attempts, w.first_iteration, w.lp.tolerance = SOLVE, 0, w.lp.iterations, FEASIBLE


@kernel
def _solve_once(w: Workspace) -> int:
    a, lp = w.matrix, w.lp
    limit = w.cutoff.objective_limit if w.attempts == 0 else INFINITE
    allowed = w.first_iteration + 20 * (a.rows + a.columns) + 1000 - lp.iterations
    status = optimise(lp, limit, allowed, w.slice, False)
    if lp.factor.is_short:
        return FULL
    if status == INTERRUPTED:
        return PAUSED if allowed > 0 else UNDECIDED
    w.objective = objective(lp)
    if judge(w, status) == EMPTY:
        return FINISHED
    if status != OPTIMAL:
        return retry(w, status)
    if w.proof.least < -HUGE and w.attempts < 3 and add_margins(w):
        w.attempts += 1
        return GO_ON
    publish(lp)
    return RELAXED


@kernel
def examine(w: Workspace) -> int:
    """Solve a node's relaxation. If it is FINISHED or RELAXED, the proof holds the rows' multipliers."""
    if w.phase == ENTER:
        _enter_child(w)
    status = GO_ON
    while status == GO_ON:
        status = _solve_once(w)
    if w.branched >= 0 and status == RELAXED:
        learn(w, w.branched, w.objective - w.parent_objective, w.distance)
    elif w.branched >= 0 and status == FINISHED:
        learn(w, w.branched, w.cutoff.objective_limit - w.parent_objective, w.distance)
    return status


@kernel
def choose_branch(w: Workspace) -> int:
    """Choose a column of the relaxed node, and the upper bound of its lower child. A CANDIDATE has none."""
    b, d = w.branching, w.domain
    save(w.lp, w.lp.basis, 0)
    if list_fractional(w, 1, w.matrix.columns, INTEGRAL) == 0:
        return CANDIDATE
    length = d.length
    score_candidates(w)
    if choose_reliably(w, NEVER) == TIGHTENED:
        b.chosen = d.trail_bound[length]  # One child is empty, and the proof needs it as a leaf.
        undo(d, length)
    w.branch_value = child_value(w, b.chosen | 1)
    return RELAXED
