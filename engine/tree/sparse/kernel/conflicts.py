"""Conflict learning: the proofs that closed some nodes are tried on the next ones, before their relaxations."""

from paretrail.engine.tree.native.jit import kernel
from paretrail.engine.tree.native.primitives import lane_sum, larger, load, shifted, splat
from paretrail.engine.tree.native.structs import LANES
from paretrail.engine.tree.sparse.kernel.safe_bounds import evaluate, excess
from paretrail.engine.tree.sparse.kernel.vectors import copy
from paretrail.engine.tree.sparse.workspace import Workspace


@kernel
def keep_conflict(w: Workspace) -> None:
    """Keep the proof in hand, in place of the one that has been of no use for longest."""
    a, c, d, p = w.matrix, w.conflicts, w.domain, w.proof
    if w.depth == 0 or c.capacity == 0:
        return
    place = c.count
    if place == c.capacity:
        place = 0
        for other in range(c.count):
            place = other if c.last_uses[other] < c.last_uses[place] else place
    c.count, c.last_uses[place] = max(c.count, place + 1), w.node_count
    g, errors, constant = shifted(c.coefficients, place * c.width), shifted(c.errors, place * c.width), 0.0
    copy(g, p.coefficients, a.columns + a.rows)
    copy(errors, p.errors, a.columns + a.rows)
    for k in range(a.totals):
        g[k], errors[k] = p.total_coefficients[k], p.total_errors[k]
    for k in range((a.columns + LANES - 1) & -LANES, a.columns + a.rows):
        constant += min(g[k] * d.lower[k], g[k] * d.upper[k])
    c.constants[place] = constant
    w.effort += a.columns // 2 + 2 * a.rows


@kernel
def _is_promising(w: Workspace, place: int) -> bool:
    """Estimate whether a kept proof closes the node."""
    a, c, d = w.matrix, w.conflicts, w.domain
    g, zero = shifted(c.coefficients, place * c.width), splat(0.0)
    most = zero
    for block in range(0, a.columns, LANES):
        opposite = zero - load(g, block)
        most = most + larger(opposite * load(d.lower, block), opposite * load(d.upper, block))
    w.effort += a.columns // 4 + 10
    return bool(c.constants[place] > lane_sum(most))


@kernel
def survives_conflicts(w: Workspace) -> bool:
    """Return False if a kept proof shows that the node holds no point."""
    a, c, p = w.matrix, w.conflicts, w.proof
    for place in range(c.count):
        if _is_promising(w, place):
            copy(p.coefficients, shifted(c.coefficients, place * c.width), a.columns + a.rows)
            copy(p.errors, shifted(c.errors, place * c.width), a.columns + a.rows)
            evaluate(w)
            if excess(w, w.cutoff.tying) > 0.0:
                c.last_uses[place] = w.node_count + 50
                return False
    return True
