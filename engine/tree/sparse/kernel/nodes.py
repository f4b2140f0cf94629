"""The open nodes: how they are stored, which comes next, and how the domain gets from one to another."""

from paretrail.engine.tree.native.jit import kernel
from paretrail.engine.tree.sparse.kernel.domain import assign, undo
from paretrail.engine.tree.sparse.workspace import Domain, Tree


@kernel
def _release(t: Tree, link: int) -> None:
    while link >= 0:
        t.link_users[link] -= 1
        if t.link_users[link] > 0:
            return
        parent = t.link_parent[link]
        t.link_parent[link], t.free_link = t.free_link, link
        t.live_links -= 1
        link = parent


@kernel
def _tip(t: Tree) -> int:
    """Return the last link of the current path, of which the path counts as a user; or -1."""
    return int(t.path[t.linked - 1]) if t.linked else -1


@kernel
def add_link(t: Tree, parent: int, depth: int, bound: int, value: float) -> int:
    """Add a link, which takes over one use of its parent, and has one user itself."""
    link = t.free_link
    if link >= 0:
        t.free_link = t.link_parent[link]
    else:
        link, t.links = t.links, t.links + 1
    t.link_parent[link], t.link_depth[link], t.link_users[link] = parent, depth, 1
    t.link_bound[link], t.link_value[link] = bound, value
    t.live_links += 1
    return int(link)


@kernel
def has_room(t: Tree, d: Domain) -> bool:
    """Return whether another node can be stored, and the trail can go deeper."""
    links = t.live_links + d.length - t.linked
    return bool(links < t.link_capacity and t.live_nodes + 2 < t.node_capacity and d.length + 256 < d.capacity)


@kernel
def is_crowded(t: Tree) -> bool:
    return bool(t.is_full_grown and (2 * t.live_links > t.link_capacity or 2 * t.live_nodes > t.node_capacity))


@kernel
def should_grow(t: Tree, d: Domain) -> bool:
    is_short = 2 * (t.live_links + d.length) > t.link_capacity or 2 * t.live_nodes > t.node_capacity
    return bool((is_short and not t.is_full_grown) or (t.bases_saved + 2 >= t.basis_capacity and not t.has_all_bases))


@kernel
def add_node(t: Tree, link: int, shortfall: float, objective: float) -> int:
    """Add a node with no branching or basis of its own yet. It takes over one use of its link."""
    node = t.free_node
    if node >= 0:
        t.free_node = t.node_link[node]
    else:
        node, t.nodes = t.nodes, t.nodes + 1
    t.live_nodes += 1
    t.node_link[node], t.node_bound[node], t.node_basis[node], t.node_number[node] = link, -1, -1, -1
    t.node_shortfall[node], t.node_objective[node], t.node_priority[node] = shortfall, objective, objective
    return int(node)


@kernel
def new_node(t: Tree, d: Domain, shortfall: float, objective: float) -> int:
    """Store the domain as a node."""
    for entry in range(t.linked, d.length):
        t.path[entry] = add_link(t, _tip(t), entry, d.trail_bound[entry], d.trail_new[entry])
        t.linked = entry + 1
    if t.linked:
        t.link_users[_tip(t)] += 1
    return add_node(t, _tip(t), shortfall, objective)


@kernel
def delete_node(t: Tree, node: int) -> None:
    _release(t, t.node_link[node])
    t.node_link[node], t.free_node = t.free_node, node
    t.live_nodes -= 1


@kernel
def move_to(t: Tree, d: Domain, target: int) -> None:
    """Undo the trail as far as it differs from the chain that ends in a link, and then follow that."""
    link, count, old_tip = target, 0, _tip(t)
    while link >= 0 and not (t.link_depth[link] < t.linked and t.path[t.link_depth[link]] == link):
        t.descent[count] = link
        link, count = t.link_parent[link], count + 1
    undo(d, t.link_depth[link] + 1 if link >= 0 else 0)
    for c in range(count - 1, -1, -1):
        link = t.descent[c]
        t.path[d.length] = link
        assign(d, t.link_bound[link], t.link_value[link])
    t.linked = d.length
    if target >= 0:
        t.link_users[target] += 1
    _release(t, old_tip)
    d.effort += 12 * count


@kernel
def push(t: Tree, node: int) -> None:
    place = t.heap_size
    t.heap_size += 1
    while place and t.node_priority[t.heap[(place - 1) >> 1]] >= t.node_priority[node]:
        t.heap[place] = t.heap[(place - 1) >> 1]
        place = (place - 1) >> 1
    t.heap[place] = node


@kernel
def pop(t: Tree) -> int:
    """Take the node of the least priority from the heap."""
    first, place = t.heap[0], 0
    t.heap_size -= 1
    last = t.heap[t.heap_size]
    while 2 * place + 1 < t.heap_size:
        child = 2 * place + 1
        if child + 1 < t.heap_size and t.node_priority[t.heap[child + 1]] < t.node_priority[t.heap[child]]:
            child += 1
        if t.node_priority[t.heap[child]] >= t.node_priority[last]:
            break
        t.heap[place] = t.heap[child]
        place = child
    t.heap[place] = last
    return int(first)


@kernel
def end_plunge(t: Tree) -> None:
    for c in range(t.stack_size):
        push(t, t.stack[c])
    t.stack_size = 0


@kernel
def forget_nodes(t: Tree, d: Domain) -> None:
    """Go back to the root, with no node open."""
    undo(d, 0)
    t.links = t.live_links = t.linked = t.nodes = t.live_nodes = t.heap_size = t.stack_size = t.parked_count = 0
    t.bases_saved = 0
    t.free_link = t.free_node = -1
