"""Branch and bound, as a machine that can pause between any two pivots.

It plunges from the most promising node, so that most relaxations start from their parent's factorisation.
"""

from paretrail.engine.tree.native.jit import kernel
from paretrail.engine.tree.sparse.kernel.branching import (
    CHOSEN,
    INTEGRAL,
    TIGHTENED,
    child_value,
    choose_for_dive,
    choose_reliably,
    choose_unfixed,
    gap,
    learn,
    list_fractional,
    score_candidates,
)
from paretrail.engine.tree.sparse.kernel.conflicts import keep_conflict, survives_conflicts
from paretrail.engine.tree.sparse.kernel.cuts.in_tree import (
    adopt_cuts,
    cut_node,
    is_round_due,
    judge_round,
    note_binding_cuts,
)
from paretrail.engine.tree.sparse.kernel.domain import note_change, propagate, tighten
from paretrail.engine.tree.sparse.kernel.lp.basis import follow, is_complete, publish, refactorise, restore, save
from paretrail.engine.tree.sparse.kernel.lp.simplex import leaving_slot, objective, optimise
from paretrail.engine.tree.sparse.kernel.nodes import (
    delete_node,
    end_plunge,
    has_room,
    is_crowded,
    move_to,
    new_node,
    pop,
    push,
    should_grow,
)
from paretrail.engine.tree.sparse.kernel.orbits import survives_symmetry
from paretrail.engine.tree.sparse.kernel.relaxation import (
    EMPTY,
    OPEN,
    TIES_ONLY,
    add_margins,
    is_at_made_up_bound,
    judge,
    reprice,
    spent,
    tell_bounds,
)
from paretrail.engine.tree.sparse.kernel.report import claim, outline_split
from paretrail.engine.tree.sparse.kernel.safe_bounds import excess, fix_by_reduced_costs, proven_shortfall
from paretrail.engine.tree.sparse.workspace import (
    BRANCH,
    CANDIDATE,
    CHOOSE,
    CUT_OFF,
    ENTER,
    FEASIBLE,
    FINISHED,
    FULL,
    HUGE,
    INFINITE,
    INTERRUPTED,
    OPTIMAL,
    PARK,
    PAUSED,
    RELAXED,
    RELIABILITY,
    SELECT,
    SOLVE,
    SPLIT,
    UNDECIDED,
    Workspace,
)

GO_ON = -1
FINEST_DUAL_TOLERANCE = 1e-12
ATTEMPTS = 7
"""How often a node's relaxation is taken up again when its proof fails."""
LONGEST_PLUNGE = 64
PLUNGE_SHARE = 0.35
"""A plunge goes on while its nodes lie within this share of the gap from the best open node."""


@kernel
def _begin_node(w: Workspace, bound: int, value: float, distance: float) -> None:
    w.node_count += 1
    w.branched, w.distance, w.parent_objective, w.phase = bound, distance, w.objective, ENTER
    w.attempts = w.tightenings = 0
    w.first_iteration, w.lp.tolerance = w.lp.iterations, FEASIBLE
    if bound >= 0:
        tighten(w.domain, bound, value)


@kernel
def _plunge_limit(w: Workspace) -> float:
    """Return the priority beyond which a node waits for its turn.

    With no point to beat, deep plunges take turns with the best nodes, among which a tight program has its few points.
    """
    t, has_cutoff = w.tree, w.cutoff.objective_limit < HUGE
    if w.branching.rule != RELIABILITY or is_crowded(t) or not (has_cutoff or w.node_count & 768):
        return INFINITE
    least = t.node_priority[t.heap[0]] if t.heap_size else INFINITE
    for c in range(t.stack_size):
        least = min(least, t.node_priority[t.stack[c]])
    room = max(w.cutoff.objective_limit - least, 0.0) if has_cutoff else gap(w)
    return float(least + PLUNGE_SHARE * room) if least < HUGE else INFINITE


@kernel
def _select(w: Workspace) -> int:
    t, variables = w.tree, w.matrix.columns + w.matrix.rows
    is_near = t.stack_size > 0 and t.node_priority[t.stack[t.stack_size - 1]] <= _plunge_limit(w)
    if is_near and (w.plunge < LONGEST_PLUNGE or is_crowded(t) or w.branching.rule != RELIABILITY):
        t.stack_size -= 1
        w.plunge += 1
        node = t.stack[t.stack_size]
    else:
        end_plunge(t)
        if t.heap_size == 0:
            return FINISHED
        node, w.plunge = pop(t), 0
    if t.node_shortfall[node] >= w.cutoff.tying_shortfall:
        delete_node(t, node)
    elif t.node_shortfall[node] >= w.cutoff.beating_shortfall:
        t.parked[t.parked_count] = node
        t.parked_count += 1
    else:
        if w.cuts.found and w.plunge == 0:
            adopt_cuts(w)
        move_to(t, w.domain, t.node_link[node])
        w.shortfall, w.objective, w.depth = t.node_shortfall[node], t.node_objective[node], 1
        w.waiting_basis = t.node_basis[node] if t.node_basis[node] + t.basis_capacity > t.bases_saved else -1
        if w.plunge > 0 and t.node_basis[node] + 1 == t.bases_saved:
            w.waiting_basis = -1  # Its sibling has just been closed, and that basis is near enough.
        w.number = t.node_number[node]
        _begin_node(w, t.node_bound[node], t.node_value[node], t.node_distance[node])
        delete_node(t, node)
    w.effort += 100 + variables // 16
    return GO_ON


@kernel
def _save_basis(w: Workspace) -> int:
    t = w.tree
    save(w.lp, t.bases, t.bases_saved % t.basis_capacity * (w.matrix.columns + w.matrix.row_capacity))
    t.bases_saved += 1
    return t.bases_saved - 1


@kernel
def _close(w: Workspace, found: int) -> int:
    """Give up a node that is proven empty, or park one that is proven to hold nothing but ties."""
    t = w.tree
    if found == TIES_ONLY and w.shortfall < w.cutoff.tying_shortfall and w.branching.rule == RELIABILITY:
        if not has_room(t, w.domain):
            return UNDECIDED
        node = new_node(t, w.domain, w.shortfall, w.objective)
        t.node_basis[node], t.parked[t.parked_count] = _save_basis(w), node
        t.parked_count += 1
    judge_round(w, INFINITE)
    if w.branched >= 0:
        w.objective = w.parent_objective
        learn(w, w.branched, gap(w), w.distance)
    w.phase = SELECT
    w.dead_ends -= 1
    return GO_ON


@kernel
def _enter(w: Workspace) -> int:
    """Apply the cutoff, which may have risen since the node was made, and propagate."""
    a, c, d, t = w.matrix, w.cutoff, w.domain, w.tree
    for k in range(a.totals):
        note_change(d, k)
        if c.tying[k] > d.lower[k]:
            if d.length + 64 > d.capacity:
                return UNDECIDED
            tighten(d, 2 * k, c.tying[k])
    if not (propagate(d) and survives_symmetry(w) and survives_conflicts(w)):
        return _close(w, EMPTY)
    for k in range(a.totals):
        if c.beating[k] > d.upper[k]:
            return _close(w, TIES_ONLY)
    tell_bounds(w)
    if w.waiting_basis >= 0:
        offset = w.waiting_basis % t.basis_capacity * (a.columns + a.row_capacity)
        if w.schedule.added == 0 or is_complete(w.lp, t.bases, offset):
            restore(w.lp, t.bases, offset)
        w.waiting_basis = -1
    w.phase = SOLVE
    return GO_ON


@kernel
def retry(w: Workspace, status: int) -> int:
    """The simplex gave the node up, but no proof came of it. Try margins, fresh numbers, or other tolerances."""
    w.attempts += 1
    if w.attempts > ATTEMPTS:
        return UNDECIDED
    if ((w.proof.least < -HUGE or status != CUT_OFF) and add_margins(w)) or status == CUT_OFF:
        return GO_ON
    if w.attempts > 1 and w.lp.dual_tolerance > FINEST_DUAL_TOLERANCE:
        w.lp.dual_tolerance /= 16
        w.perturbation /= 16
        reprice(w)
    elif w.attempts > 3:
        w.lp.tolerance *= 10.0
    refactorise(w.lp)
    return GO_ON


@kernel
def _solve(w: Workspace) -> int:
    a, d, lp = w.matrix, w.domain, w.lp
    limit = w.cutoff.objective_limit if w.attempts == 0 else INFINITE
    allowed = w.first_iteration + 20 * (a.rows + a.columns) + 1000 - lp.iterations
    status = optimise(lp, limit, allowed, w.deadline - spent(w), False)
    if status == INTERRUPTED:
        return GO_ON if allowed > 0 else UNDECIDED
    w.objective = objective(lp)
    found = judge(w, status)
    if w.depth > 0:
        note_binding_cuts(w)
    if found != EMPTY:
        w.shortfall = max(w.shortfall, proven_shortfall(w))
    if found != OPEN:
        keep_conflict(w)
        return _close(w, found)
    if status != OPTIMAL:
        return retry(w, status)
    if w.proof.least < -HUGE and w.attempts < 3 and add_margins(w):
        w.attempts += 1
        return GO_ON
    if w.branched >= 0:
        learn(w, w.branched, w.objective - w.parent_objective, w.distance)
        w.branched = -1
    length, slack = d.length, -excess(w, w.cutoff.tying)
    if slack < HUGE:
        fix_by_reduced_costs(w, slack)
    if d.length > length:
        if not propagate(d):
            return _close(w, EMPTY)
        tell_bounds(w)
        follow(lp)
        if leaving_slot(lp) >= 0:
            w.phase = ENTER
            return GO_ON
    publish(lp)
    w.phase = BRANCH
    if w.depth == 0:
        d.length = 0  # what holds at the root is never undone
        for k in range(a.columns):
            if is_at_made_up_bound(w, k) and abs(lp.reduced[k]) > 1e-7:
                return UNDECIDED
    return GO_ON


@kernel
def _descend(w: Workspace) -> int:
    """Branch as was chosen. One child waits, and the other is entered unless better nodes are open."""
    b, d, t = w.branching, w.domain, w.tree
    if not has_room(t, d):
        return UNDECIDED
    basis, k, first = _save_basis(w), b.chosen >> 1, outline_split(w)
    if w.depth == 0:
        w.root_objective = w.objective
    goes_on = w.objective + 0.5 * b.rises[b.chosen & 1] <= _plunge_limit(w)
    value = distance = 0.0
    for turn in range(2):
        bound = b.chosen ^ 1 ^ turn
        value = child_value(w, bound)
        distance = abs(value - w.lp.value[k]) / w.matrix.steps[k]
        if turn == 0 or not goes_on:
            node = new_node(t, d, w.shortfall, w.objective)
            t.node_bound[node], t.node_value[node], t.node_distance[node] = bound, value, distance
            t.node_basis[node], t.node_priority[node] = basis, w.objective + 0.5 * b.rises[bound & 1]
            t.node_number[node], t.stack[t.stack_size] = first + (bound & 1) if first >= 0 else -1, node
            t.stack_size += 1
    w.depth += 1
    if goes_on:
        w.number = first + (b.chosen & 1) if first >= 0 else -1
        _begin_node(w, b.chosen, value, distance)
    else:
        w.phase = SELECT
    return GO_ON


@kernel
def _branch(w: Workspace) -> int:
    a = w.matrix
    judge_round(w, w.objective)
    if list_fractional(w, a.totals + 1, a.columns, INTEGRAL) == 0:
        claim(w)
        return CANDIDATE
    if w.depth == 0 and w.stops_at_root:
        return RELAXED
    if w.branching.rule != RELIABILITY:
        choose_for_dive(w)
        return _descend(w)
    if is_round_due(w):
        cut_node(w)
        w.phase = ENTER
    else:
        score_candidates(w)
        w.phase = CHOOSE
    return GO_ON


@kernel
def _choose(w: Workspace) -> int:
    outcome = choose_reliably(w, w.deadline)
    if outcome == TIGHTENED:
        w.phase = ENTER
    return _descend(w) if outcome == CHOSEN else GO_ON


@kernel
def _split(w: Workspace) -> int:
    """Go on from a candidate that was no better. Its totals lost too much by rounding, or floats were fooled."""
    a = w.matrix
    if w.branching.rule != RELIABILITY:
        return _close(w, EMPTY)  # a dive proves nothing, so it may drop any node
    w.stops_at_root = 0  # with nothing fractional, cuts and dives have nothing to work on
    if list_fractional(w, 0, a.totals, 1e-3):
        score_candidates(w)
        w.phase = CHOOSE
        return GO_ON
    is_within = True
    for k in range(a.objectives):
        is_within = is_within and w.claims[k] * a.steps[k] >= w.lp.lower[k]
    w.splits += 1
    if w.splits > 200 + w.node_count // 8:
        return UNDECIDED
    if (is_within and choose_unfixed(w, 0, a.objectives)) or choose_unfixed(w, a.totals + 1, a.columns):
        return _descend(w)
    return UNDECIDED


@kernel
def advance(w: Workspace) -> int:
    """Search until there is something for Python to do, or it is time to pause."""
    status = GO_ON
    while status == GO_ON:
        if spent(w) > w.deadline:
            return PAUSED
        if w.lp.factor.is_short or should_grow(w.tree, w.domain):
            return FULL
        if w.phase == SELECT:
            status = PAUSED if w.dead_ends < 0 else _select(w)
        elif w.phase == ENTER:
            status = _enter(w)
        elif w.phase == SOLVE:
            status = _solve(w)
        elif w.phase == CHOOSE:
            status = _choose(w)
        elif w.phase == PARK:
            status = _close(w, TIES_ONLY)
        else:
            status = _split(w) if w.phase == SPLIT else _branch(w)
    return status


@kernel
def begin_root(w: Workspace) -> None:
    w.depth, w.waiting_basis, w.number = 0, -1, 0
    w.outline.count, w.outline.is_whole, w.outline.children[0] = 1, 1, 0
    _begin_node(w, -1, 0.0, 0.0)


@kernel
def reopen_parked(w: Workspace) -> None:
    """Begin the next stage with the nodes that may hold a tie. Python has set its costs, but not yet its shortfalls."""
    t = w.tree
    for c in range(t.parked_count):
        node = t.parked[c]
        if t.node_shortfall[node] >= w.cutoff.tying_shortfall:
            delete_node(t, node)
        else:
            t.node_shortfall[node], t.node_priority[node], t.node_objective[node] = -INFINITE, -HUGE / 2, INFINITE
            t.node_basis[node] = -1  # The last node's basis suits the new costs, and is a far better start.
            push(t, node)
    t.parked_count, w.phase, w.splits = 0, SELECT, 0
    note_change(w.domain, w.matrix.totals)
    reprice(w)
