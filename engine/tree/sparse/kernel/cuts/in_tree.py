"""Cuts below the root. They cut off a node's solution, but are derived within the root's bounds, so they hold anywhere.

Rounds come sooner while they raise their nodes' bounds, and ever more seldom while they do not.
"""

from paretrail.engine.tree.native.jit import kernel
from paretrail.engine.tree.sparse.kernel.branching import gap
from paretrail.engine.tree.sparse.kernel.cuts.selection import exchange_cuts
from paretrail.engine.tree.sparse.kernel.cuts.separation import separate
from paretrail.engine.tree.sparse.kernel.nodes import delete_node, has_room, move_to, new_node
from paretrail.engine.tree.sparse.kernel.relaxation import spent
from paretrail.engine.tree.sparse.workspace import HUGE, INFINITE, Workspace

WORTHWHILE = 0.2
"""A round has helped if it closes this share of its node's gap."""
LIFETIME = 10
"""A cut goes when it has bound at no node for this many rounds."""


@kernel
def note_binding_cuts(w: Workspace) -> None:
    for row in range(w.matrix.model_rows, w.matrix.rows):
        if w.lp.slot[w.matrix.columns + row] < 0:
            w.cuts.ages[row] = 0


@kernel
def judge_round(w: Workspace, objective: float) -> None:
    """If the node has just been cut, set the next round by the objective that it has reached."""
    s = w.schedule
    if s.wanted > -HUGE:
        s.interval = max(s.interval // 2 if objective >= s.wanted else 2 * s.interval, s.least_interval)
        s.next_node, s.wanted = w.node_count + s.interval, -INFINITE


@kernel
def is_round_due(w: Workspace) -> bool:
    s = w.schedule
    is_due = w.depth > 0 and w.node_count >= s.next_node and s.effort < s.share * spent(w)
    return bool(is_due and w.cuts.found == 0 and has_room(w.tree, w.domain))


@kernel
def cut_node(w: Workspace) -> None:
    """Add a round of cuts at the node that has just been solved. It must then be entered again."""
    d, s, t, began = w.domain, w.schedule, w.tree, spent(w)
    node = new_node(t, d, w.shortfall, w.objective)
    move_to(t, d, -1)
    separate(w)
    if w.cuts.found:
        added = exchange_cuts(w, LIFETIME)
        s.added, s.unshared = s.added + added, s.unshared + added
    move_to(t, d, t.node_link[node])
    delete_node(t, node)
    s.effort += spent(w) - began
    s.wanted = w.objective + WORTHWHILE * gap(w)


@kernel
def adopt_cuts(w: Workspace) -> None:
    """Between two nodes, add the cuts that other trees have given."""
    move_to(w.tree, w.domain, -1)
    s, added = w.schedule, exchange_cuts(w, LIFETIME)
    s.added, s.adopted = s.added + added, s.adopted + added
