"""Hands open nodes and cuts to another workspace that holds the same root, for another core."""

from paretrail.engine.tree.native.jit import kernel, pointer_to
from paretrail.engine.tree.sparse.kernel.nodes import add_link, add_node, delete_node, end_plunge, pop, push
from paretrail.engine.tree.sparse.workspace import AT_UPPER, BASIC, Workspace

GIVEN = 8
COMPARED = 32

workspace_at = pointer_to(Workspace)


@kernel
def _can_take(other: Workspace, links: int) -> bool:
    u = other.tree
    has_links = u.live_links + links + other.domain.length < u.link_capacity
    has_basis = u.has_all_bases or u.bases_saved + 3 < u.basis_capacity
    return bool(has_links and has_basis and u.live_nodes + 4 < u.node_capacity)


@kernel
def _look_alike(w: Workspace, row: int, other: Workspace, twin: int) -> bool:
    """A basis is only a start, so two cuts need not be compared in full."""
    a, b = w.matrix, other.matrix
    begin, length, twin_begin = a.row_start[row], a.row_start[row + 1] - a.row_start[row], b.row_start[twin]
    if length != b.row_start[twin + 1] - twin_begin:
        return False
    for e in range(min(length, COMPARED)):
        if a.row_column[begin + e] != b.row_column[twin_begin + e]:
            return False
    return bool(w.domain.upper[a.columns + row] == other.domain.upper[b.columns + twin])


@kernel
def _match_cuts(w: Workspace, other: Workspace) -> None:
    """Find each cut among the other's. They mostly come in the same order, so each search begins at the last match."""
    first, count, last = w.matrix.model_rows, other.matrix.rows - w.matrix.model_rows, -1
    for row in range(first, w.matrix.rows):
        w.cuts.twins[row] = -1
        for step in range(count):
            place = (last + 1 + step) % count
            if _look_alike(w, row, other, first + place):
                w.cuts.twins[row], last = first + place, place
                break


@kernel
def _give_basis(w: Workspace, other: Workspace, basis: int) -> int:
    """Return the number of the copy, or -1 if a cut binds in it that the other lacks."""
    a, t, u = w.matrix, w.tree, other.tree
    source = basis % t.basis_capacity * (a.columns + a.row_capacity)
    target = u.bases_saved % u.basis_capacity * (a.columns + other.matrix.row_capacity)
    for row in range(a.model_rows, a.rows):
        if w.cuts.twins[row] < 0 and t.bases[source + a.columns + row] <= AT_UPPER:
            return -1
    for k in range(a.columns + other.matrix.rows):
        u.bases[target + k] = t.bases[source + k] if k < a.columns + a.model_rows else BASIC
    for row in range(a.model_rows, a.rows):
        if w.cuts.twins[row] >= 0:
            u.bases[target + a.columns + w.cuts.twins[row]] = t.bases[source + a.columns + row]
    u.bases_saved += 1
    return u.bases_saved - 1


@kernel
def _give(w: Workspace, other: Workspace, node: int) -> bool:
    """Copy a node with its chain of links and its basis. Return False if there is no room for it."""
    t, u, length = w.tree, other.tree, 0
    link = t.node_link[node]
    while link >= 0:
        t.descent[length] = link
        link, length = t.link_parent[link], length + 1
    if not _can_take(other, length):
        return False
    tip = -1
    for depth in range(length):
        link = t.descent[length - 1 - depth]
        tip = add_link(u, tip, depth, t.link_bound[link], t.link_value[link])
    copy = add_node(u, tip, t.node_shortfall[node], t.node_objective[node])
    u.node_bound[copy], u.node_value[copy] = t.node_bound[node], t.node_value[node]
    u.node_distance[copy], u.node_priority[copy] = t.node_distance[node], t.node_priority[node]
    if t.node_basis[node] >= 0 and t.node_basis[node] + t.basis_capacity > t.bases_saved:
        u.node_basis[copy] = _give_basis(w, other, t.node_basis[node])
    push(u, copy)
    return True


@kernel
def give_nodes(w: Workspace) -> int:
    """Give the partner every other one of the best open nodes. Return how many it got."""
    t, other, held, given = w.tree, workspace_at(w.partner), 0, 0
    _match_cuts(w, other)
    if t.heap_size < 2 * GIVEN:
        end_plunge(t)
    for turn in range(min(t.heap_size, 2 * GIVEN)):
        node = pop(t)
        if turn & 1 == 0 and _give(w, other, node):
            delete_node(t, node)
            given, w.outline.is_whole = given + 1, 0
        else:
            t.parked[t.parked_count + held] = node
            held += 1
    for place in range(held):
        push(t, t.parked[t.parked_count + place])
    return given


@kernel
def give_cuts(w: Workspace) -> int:
    """Put the tree's latest cuts, if they still bind, among those that the partner has found. Return how many."""
    a, c, given = w.matrix, workspace_at(w.partner).cuts, 0
    for row in range(max(a.rows - w.schedule.unshared, a.model_rows), a.rows):
        begin, end, place = a.row_start[row], a.row_start[row + 1], c.found_start[c.found]
        if w.cuts.ages[row] <= 1 and c.found + 1 < c.found_capacity and place + end - begin <= c.entry_capacity:
            for e in range(end - begin):
                c.found_column[place + e], c.found_value[place + e] = a.row_column[begin + e], a.row_value[begin + e]
            c.found_limit[c.found], c.found_step[c.found] = w.domain.upper[a.columns + row], a.steps[a.columns + row]
            c.found_efficacy[c.found], c.found_start[c.found + 1] = 1.0, place + end - begin
            c.found, given = c.found + 1, given + 1
    return given
