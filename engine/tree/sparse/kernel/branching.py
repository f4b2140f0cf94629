"""Chooses the column to branch on: by pseudocosts made reliable through strong branching, or by a dive's rule."""

from paretrail.engine.tree.native.jit import kernel
from paretrail.engine.tree.native.primitives import floor, sqrt
from paretrail.engine.tree.sparse.kernel.domain import propagate, tighten, undo
from paretrail.engine.tree.sparse.kernel.lp.basis import come_back, keep, refactorise
from paretrail.engine.tree.sparse.kernel.lp.simplex import objective, optimise
from paretrail.engine.tree.sparse.kernel.relaxation import EMPTY, OPEN, judge, spent, tell_bounds
from paretrail.engine.tree.sparse.kernel.vectors import scatter
from paretrail.engine.tree.sparse.workspace import (
    FRACTIONAL,
    GUIDED,
    HUGE,
    INTERRUPTED,
    LOCKS,
    MAX_UPDATES,
    OPTIMAL,
    Workspace,
)

INTEGRAL = 1e-8
TRIAL_ITERATIONS = 30
LOOKAHEAD = 6
"""Strong branching stops after this many candidates in a row have failed to be the best."""
NODE_TRIAL_EFFORT = 30_000_000
IMPOSSIBLE = 1e30
"""The rise in a child that holds no point."""
CHOSEN, TIGHTENED, UNFINISHED = range(3)
"""How a choice by strong branching ends."""


@kernel
def fraction(w: Workspace, k: int) -> float:
    steps = w.lp.value[k] / w.matrix.steps[k]
    return float(steps - floor(steps))


@kernel
def child_value(w: Workspace, bound: int) -> float:
    """Return a bound's value in the child that it makes. Both children are smaller than the node."""
    k, d = bound >> 1, w.domain
    step = w.matrix.steps[k]
    below = min(max(floor(w.lp.value[k] / step) * step, d.lower[k]), d.upper[k] - step)
    return float(below if bound & 1 else below + step)


@kernel
def can_branch(w: Workspace, k: int) -> bool:
    """Beyond 2⁵⁰ steps, neighbouring whole numbers might be the same float."""
    step = w.matrix.steps[k]
    return bool(step > 0.0 and w.domain.lower[k] < w.domain.upper[k] and abs(w.lp.value[k]) < 2.0**50 * step)


@kernel
def list_fractional(w: Workspace, begin: int, end: int, tolerance: float) -> int:
    """Make the fractional columns in a range the candidates, and return their number."""
    b, f, lp = w.branching, w.lp.factor, w.lp
    b.count = 0
    for slot in range(f.size):
        k = f.basic[slot]
        if begin <= k < end and can_branch(w, k) and lp.lower[k] < lp.value[k] < lp.upper[k]:
            part = fraction(w, k)
            if min(part, 1.0 - part) > tolerance + 1e-13 * abs(lp.value[k]) / w.matrix.steps[k]:
                b.candidates[b.count] = k
                b.count += 1
    w.effort += 4 * f.size
    return b.count


@kernel
def learn(w: Workspace, bound: int, rise: float, distance: float) -> None:
    b = w.branching
    gain = max(rise, 0.0) / max(distance, 0.01)
    if gain < HUGE:
        # A short move says little of the gain for a whole step, and would swamp what the others have shown.
        weight = min(2 * max(distance, 0.01), 1.0) if b.counts[bound] >= 2.0 else 1.0
        b.gains[bound] += weight * gain
        b.counts[bound] += weight
        b.total_gain += weight * gain
        b.total_count += weight


@kernel
def _distance(w: Workspace, bound: int) -> float:
    part = fraction(w, bound >> 1)
    return part if bound & 1 else 1.0 - part


@kernel
def expected_rise(w: Workspace, bound: int) -> float:
    b = w.branching
    gain = b.gains[bound] / b.counts[bound] if b.counts[bound] > 0.0 else b.total_gain / max(b.total_count, 1.0)
    return float(gain * _distance(w, bound))


@kernel
def _score(w: Workspace, k: int, up: float, down: float) -> float:
    """A column in many rows settles more than its children's bounds show, as a site does the towns that it serves."""
    least = 1e-3 * w.branching.total_gain / max(w.branching.total_count, 1.0) + 1e-9
    return float((up + least) * (down + least) * w.branching.influence[k])


@kernel
def gap(w: Workspace) -> float:
    """Return how far the objective may rise from the current node's, or a guess at what counts as far."""
    limit, b = w.cutoff.objective_limit, w.branching
    return max(limit - w.objective, 0.0) if limit < HUGE else 4 * b.total_gain / max(b.total_count, 1.0) + 1e-6


@kernel
def _trial(w: Workspace, bound: int) -> float:
    """Take a few pivots in a child and come back. Return the objective's rise."""
    d, lp = w.domain, w.lp
    length, distance, rise, update_effort = d.length, _distance(w, bound), IMPOSSIBLE, lp.update_effort
    drift = lp.drift
    tighten(d, bound, child_value(w, bound))
    if propagate(d):
        tell_bounds(w)
        status = optimise(lp, w.cutoff.objective_limit, TRIAL_ITERATIONS, NODE_TRIAL_EFFORT, True)
        rise = min(max(objective(lp) - w.objective, 0.0), gap(w) if w.cutoff.objective_limit < HUGE else HUGE)
        found = judge(w, status) if status != OPTIMAL and status != INTERRUPTED else OPEN
        if found != OPEN:
            rise = IMPOSSIBLE if found == EMPTY else 2 * gap(w)
    learn(w, bound, gap(w) if rise == IMPOSSIBLE else rise, distance)
    undo(d, length)
    tell_bounds(w)
    come_back(lp)
    lp.update_effort, lp.drift = update_effort, drift
    return rise


@kernel
def _take_best(w: Workspace, c: int) -> int:
    """Bring the best candidate from position c on to that position, and return it."""
    b, best = w.branching, c
    for other in range(c + 1, b.count):
        if b.scores[other] > b.scores[best]:
            best = other
    b.candidates[c], b.candidates[best] = b.candidates[best], b.candidates[c]
    b.scores[c], b.scores[best] = b.scores[best], b.scores[c]
    return int(b.candidates[c])


@kernel
def score_candidates(w: Workspace) -> None:
    """Begin a choice by `choose_reliably`. Of the columns that have no pseudocost, the influential are tried first."""
    b, usual = w.branching, 0.0
    for c in range(b.count):
        usual += 1.0 / (b.count * b.influence[b.candidates[c]] ** 3)
    for c in range(b.count):
        k = b.candidates[c]
        b.scores[c] = _score(w, k, expected_rise(w, 2 * k), expected_rise(w, 2 * k + 1))
        if min(b.counts[2 * k], b.counts[2 * k + 1]) < 1.0:
            b.scores[c] *= b.influence[k] ** 3 * usual
    w.effort += 30 * b.count
    b.weighed, b.best_score, b.stale, b.last_trial_effort = 0, -1.0, 0, b.trial_effort + NODE_TRIAL_EFFORT
    b.may_try = int(b.count > 1 and b.reliability > 0.0 and (2 * b.trial_effort < spent(w) or w.node_count < 32))


@kernel
def choose_reliably(w: Workspace, deadline: int) -> int:
    """Go on with the choice among the candidates. If a child proves empty, the node is TIGHTENED instead."""
    b, lp, is_kept = w.branching, w.lp, False
    while True:
        k, began = _take_best(w, b.weighed), spent(w)
        up, down = expected_rise(w, 2 * k), expected_rise(w, 2 * k + 1)
        if b.may_try and min(b.counts[2 * k], b.counts[2 * k + 1]) < b.reliability:
            if not is_kept:
                if lp.factor.size - lp.factor.rows > MAX_UPDATES - TRIAL_ITERATIONS:
                    refactorise(lp)
                keep(lp)
                is_kept = True
            up = _trial(w, 2 * k)
            down = _trial(w, 2 * k + 1) if up < IMPOSSIBLE else 0.0
            b.trial_effort += spent(w) - began
            if max(up, down) == IMPOSSIBLE:
                other = 2 * k + int(up == IMPOSSIBLE)
                tighten(w.domain, other, child_value(w, other))
                return TIGHTENED
        b.weighed, b.stale = b.weighed + 1, b.stale + 1
        if _score(w, k, up, down) > b.best_score:
            b.best_score, b.stale, b.rises[0], b.rises[1] = _score(w, k, up, down), 0, up, down
            b.chosen = 2 * k + int(down < 0.5 * up)
        if not b.may_try or b.weighed == b.count or b.stale >= LOOKAHEAD or b.trial_effort > b.last_trial_effort:
            return CHOSEN
        if spent(w) > deadline:
            return UNFINISHED


@kernel
def choose_for_dive(w: Workspace) -> None:
    b, least = w.branching, 1e300
    for c in range(b.count):
        k = b.candidates[c]
        part = fraction(w, k)
        if b.rule == GUIDED:
            down = b.guide[k] < w.lp.value[k]
        elif b.rule == LOCKS and b.locks[2 * k] != b.locks[2 * k + 1]:
            down = b.locks[2 * k + 1] < b.locks[2 * k]
        else:
            down = part < 0.5 and (b.rule == FRACTIONAL or b.rule == LOCKS)
        score = (part if down else 1.0 - part) + 0.01 * scatter(k + w.node_count) + 1.0 / b.influence[k]
        if not down and part < 0.01:
            score += 10.0
        if w.domain.upper[k] - w.domain.lower[k] > w.matrix.steps[k]:
            score -= 1.0  # a wide column mostly sets the scene for the others
        if score < least:
            least, b.chosen = score, 2 * k + int(down)
    b.rises[0] = b.rises[1] = 0.0
    w.effort += 20 * b.count


@kernel
def choose_unfixed(w: Workspace, begin: int, end: int) -> bool:
    """Where nothing is fractional, choose the column in a range that is least whole. Return False if all are fixed."""
    b, most = w.branching, -1.0
    for k in range(begin, end):
        if can_branch(w, k):
            part = fraction(w, k)
            score = min(part, 1.0 - part) + 1e-18 * abs(w.proof.coefficients[k])
            if score > most:
                most, b.chosen = score, 2 * k
    b.rises[0] = b.rises[1] = 0.0
    return most >= 0.0


@kernel
def count_locks(w: Workspace) -> None:
    a, d, locks = w.matrix, w.domain, w.branching.locks
    for row in range(a.objectives + a.totals, a.model_rows):
        has_lower, has_upper = int(d.lower[a.columns + row] > -HUGE), int(d.upper[a.columns + row] < HUGE)
        for e in range(a.row_start[row], a.row_start[row + 1]):
            rising = 2 * a.row_column[e] + int(a.row_value[e] < 0.0)
            locks[rising] += has_upper
            locks[rising ^ 1] += has_lower
    for k in range(a.columns):
        w.branching.influence[k] = sqrt(1.0 + locks[2 * k] + locks[2 * k + 1])
