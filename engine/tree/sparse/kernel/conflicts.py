"""Conflict learning: the proofs that closed some nodes are tried on the next ones, before their relaxations."""

from paretrail.engine.tree.native.jit import kernel
from paretrail.engine.tree.native.primitives import above, lane_sum, larger, load, shifted, splat
from paretrail.engine.tree.native.structs import LANES
from paretrail.engine.tree.sparse.kernel.domain import propagate
from paretrail.engine.tree.sparse.kernel.rounding import sum_down
from paretrail.engine.tree.sparse.kernel.safe_bounds import evaluate, excess, fix_by_reduced_costs
from paretrail.engine.tree.sparse.kernel.vectors import copy
from paretrail.engine.tree.sparse.workspace import HUGE, ROUNDING, Workspace

PASSES = 2
"""What one proof tightens may let an earlier one tighten more."""
GRACE = 50
"""In nodes: how much longer a proof is kept for having closed one."""


@kernel
def _free_place(w: Workspace) -> int:
    """Return an empty place, or else that of the proof that has been of no use for longest."""
    c, place = w.conflicts, 0
    if c.count < c.capacity:
        c.count += 1
        return c.count - 1
    for other in range(c.count):
        place = other if c.last_uses[other] < c.last_uses[place] else place
    return place


@kernel
def _least_of_rows(w: Workspace) -> float:
    """Return a lower bound on the proof's terms in the rows. A row has the same bounds at every node."""
    a, d, g = w.matrix, w.domain, w.proof.coefficients
    total = magnitude = 0.0
    for k in range(a.columns, a.columns + a.rows):
        least = min(g[k] * d.lower[k], g[k] * d.upper[k])
        total, magnitude = total + least, magnitude + abs(least)
    return total - (a.rows + 4) * ROUNDING * magnitude


@kernel
def keep_conflict(w: Workspace) -> None:
    a, c, p = w.matrix, w.conflicts, w.proof
    if w.depth == 0 or c.capacity == 0:
        return
    if c.count == 0:
        for j in range(a.totals + 1, a.columns):
            c.whole[j] = 1.0 if a.steps[j] > 0.0 else 0.0
    place = _free_place(w)
    g, errors = shifted(c.coefficients, place * c.width), shifted(c.errors, place * c.width)
    copy(g, p.coefficients, a.columns)
    copy(errors, p.errors, a.columns)
    for k in range(a.totals):
        g[k], errors[k] = p.total_coefficients[k], p.total_errors[k]
    for k in range(a.columns, (a.columns + LANES - 1) & -LANES):
        g[k] = errors[k] = 0.0
    c.constants[place], c.last_uses[place] = _least_of_rows(w), w.node_count
    w.effort += a.columns // 2 + 2 * a.rows


@kernel
def _is_promising(w: Workspace, place: int) -> bool:
    """Estimate whether a kept proof closes the node, or tightens a whole column."""
    a, c, d = w.matrix, w.conflicts, w.domain
    g, zero = shifted(c.coefficients, place * c.width), splat(0.0)
    most = swing = zero
    for block in range(0, a.columns, LANES):
        opposite = zero - load(g, block)
        low, high = opposite * load(d.lower, block), opposite * load(d.upper, block)
        most = most + larger(low, high)
        swing = larger(swing, larger(high - low, low - high) * load(c.whole, block))
    w.effort += a.columns // 3 + 10
    return bool(above(swing, splat(lane_sum(most) - c.constants[place])))


@kernel
def _slack(w: Workspace, place: int) -> float:
    """Take a kept proof in hand, and return how far its terms may rise. If that is negative, the node is empty."""
    a, c, p = w.matrix, w.conflicts, w.proof
    copy(p.coefficients, shifted(c.coefficients, place * c.width), a.columns)
    copy(p.errors, shifted(c.errors, place * c.width), a.columns)
    evaluate(w, a.columns)
    p.least = sum_down(p.least, c.constants[place])
    return -excess(w, w.cutoff.tying)


@kernel
def survives_conflicts(w: Workspace) -> bool:
    """Tighten the node's bounds by the kept proofs. Return False if one shows that it holds no point."""
    c, d = w.conflicts, w.domain
    for _ in range(PASSES):
        before = c.tightenings
        for place in range(c.count):
            if not _is_promising(w, place):
                continue
            slack, length = _slack(w, place), d.length
            if 0.0 <= slack < HUGE:
                fix_by_reduced_costs(w, slack)
            if slack < 0.0 or not propagate(d):
                c.last_uses[place] = w.node_count + GRACE
                return False
            if d.length > length:
                c.last_uses[place], c.tightenings = w.node_count, c.tightenings + 1
        if c.tightenings == before:
            break
    return True
