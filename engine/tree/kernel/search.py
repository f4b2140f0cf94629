"""The depth-first search, as a machine that can stop between any two steps."""

from paretrail.engine.tree.kernel.branching import choose_any, choose_fractional, learn
from paretrail.engine.tree.kernel.build_tableau import factor_step, rebuild, retire_slack_cuts, start
from paretrail.engine.tree.kernel.node_stack import (
    TRACE_WORDS,
    bind_frame,
    bind_scratch,
    drop_column,
    has_room,
    head,
    pop,
    push,
)
from paretrail.engine.tree.kernel.report import offer, record_leaf, record_split, report_box, report_root
from paretrail.engine.tree.kernel.safe_bounds import EMPTY, NARROWED, fix_by_cost, propagate, refutes
from paretrail.engine.tree.kernel.simplex import entering_column, exchange, leaving_row, restrict
from paretrail.engine.tree.native.jit import kernel
from paretrail.engine.tree.native.workspace import (
    BRANCH,
    CLOSE,
    CROWDED,
    CUT_OFF,
    DESCEND,
    DOWN_FIRST,
    EXHAUSTED,
    FACTOR,
    FOUND,
    FULL,
    INFEASIBLE,
    PAUSED,
    RELAXED,
    RUNNING,
    SETTLED,
    SOLVE,
    START,
    Workspace,
)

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
        elif not has_room(w):
            status = FULL
        elif w.phase == SOLVE:
            status = _solve(w)
        elif w.phase == BRANCH:
            status = _branch_blindly(w)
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
    """Bring the current node up to date with the goals' limits."""
    frame = head(w, w.frame)
    for row in range(w.goals):
        w.floors[row] = w.limits[row]
    if frame.version != w.version:
        frame.version, w.branched = w.version, -1
        for place in range(-w.rows, w.columns):
            row = w.members[place] - w.variables
            if 0 <= row < w.goals:
                if frame.lent:
                    w.lower[place] = w.floors[row]
                else:
                    restrict(w, place, w.floors[row], w.upper[place])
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
    """The node is done with. Its parent becomes the sibling."""
    record_leaf(w, outcome)
    if w.pivots:
        learn(w, min(w.values[-1] - w.loss, 0.0) if outcome == CUT_OFF else 0.0)
    if w.depth <= 1:
        return EXHAUSTED
    pop(w)
    frame = head(w, w.frame)
    w.descent = frame.descent
    _take_limits(w)
    _enter_child(w, frame.place, frame.split, 1 - frame.upwards)
    return RUNNING


@kernel
def _enter_child(w: Workspace, place: int, split: float, upwards: int) -> None:
    lower, upper = (split + 1.0, w.upper[place]) if upwards else (w.lower[place], split)
    w.distance, w.parent_margin = max(lower - w.values[place], w.values[place] - upper), w.values[-1]
    w.branched = 4 * w.members[place] + 2 * upwards if w.distance > 1e-3 else -1
    w.phase, w.pivots, w.rebuilt = SOLVE, 0, 0
    if head(w, w.frame).lent:
        w.lower[place], w.upper[place] = lower, upper
        rebuild(w)
    else:
        restrict(w, place, lower, upper)


@kernel
def _split(w: Workspace) -> int:
    frame = head(w, w.frame)
    frame.descent = w.descent = w.descent + 1
    record_split(w, DOWN_FIRST + frame.upwards, w.members[frame.place], frame.split)
    if w.doomed and _refutes_child(w, frame.place, frame.split, frame.upwards):
        _enter_child(w, frame.place, frame.split, 1 - frame.upwards)
    else:
        push(w)
        _enter_child(w, frame.place, frame.split, frame.upwards)
    return RUNNING


@kernel
def _refutes_child(w: Workspace, place: int, split: float, upwards: int) -> bool:
    """Close a child by one step of the simplex, without making a copy for it."""
    lower, upper, direction = w.lower[place], w.upper[place], 2.0 * upwards - 1.0
    distance = abs(split + upwards - w.values[place])
    stuck = entering_column(w, -1 - place, direction, distance) < 0
    w.lower[place], w.upper[place] = (split + 1.0, upper) if upwards else (lower, split)
    closed = refutes(w, 0.0 if stuck else 1.0, -1 - place, direction * (1.0 if stuck else w.step))
    w.lower[place], w.upper[place] = lower, upper
    if closed:
        record_leaf(w, INFEASIBLE if stuck else CUT_OFF)
    return closed


@kernel
def _solve(w: Workspace) -> int:
    """One step of the dual simplex, unless a proof ends the node first."""
    i = leaving_row(w)
    if i == 0:
        return _solved(w)
    if w.pivots > 20 * (w.rows + w.columns) + 200:
        return _doubt(w)
    value = w.values[-1 - i]
    direction = 1.0 if value < w.lower[-1 - i] else -1.0
    excess = max(w.lower[-1 - i] - value, value - w.upper[-1 - i])
    j = entering_column(w, i, direction, excess)
    if j < 0:
        return _close(w, INFEASIBLE) if refutes(w, 0.0, i, direction) else _doubt(w)
    if w.pivots == 0:
        w.parent_margin = w.values[-1] - w.loss
    if w.loss > w.values[-1] and refutes(w, 1.0, i, direction * w.step):
        return _close(w, CUT_OFF)
    exchange(w, i, j, direction)
    if w.sides[j] == 0.0 and w.members[j] < w.variables:
        drop_column(w, j)
    return RUNNING


@kernel
def _solved(w: Workspace) -> int:
    w.loss = 0.0
    if refutes(w, 1.0, 0, 0.0):
        return _close(w, CUT_OFF)
    if w.values[-1] < -w.drift - 4.0 * w.error or not w.room < w.values[-1] + 1.0 + 4.0 * w.error:
        return _doubt(w)
    learn(w, w.values[-1])
    if w.depth == 0:
        report_root(w)
        fix_by_cost(w)
        retire_slack_cuts(w)
        return RELAXED
    tied = _is_tied(w)
    if fix_by_cost(w):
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
    return CROWDED if tied and _stall(w) else _split(w)


@kernel
def _is_tied(w: Workspace) -> bool:
    """Whether the last proof would have closed the node, but for ties or for its error term."""
    room = w.room - 3.0 * w.error * w.blurred
    for row in range(w.goals):
        room -= max(w.multipliers[row], 0.0) * w.steps[row]
    return room < 0.0


@kernel
def _stall(w: Workspace) -> bool:
    """Count a node that brings no progress. Whether there have been so many that Python should step in."""
    w.stalls += 1 + w.rows * w.columns // 2048
    if w.stalls <= w.patience:
        return False
    report_box(w)
    return True


@kernel
def _doubt(w: Workspace) -> int:
    """The tableau and the proof disagree. Build it afresh; if that does not help, split without it."""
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
def _branch_blindly(w: Workspace) -> int:
    """The node's own point has been offered, but others may be as good."""
    outcome = propagate(w)
    if outcome == EMPTY:
        return _close(w, INFEASIBLE)
    if outcome == NARROWED:
        w.phase = SOLVE
        return RUNNING
    if not choose_any(w):
        return FOUND if offer(w) else _close(w, SETTLED)
    return CROWDED if _stall(w) else _split(w)
