"""Keeps long rows, such as the objectives', out of the tableau's rows, since every cut from them would be dense.

Where such a row binds, the solution lies on an edge of the other rows' polytope. One exchange on paper for each gives
the tableau of a vertex at the end of that edge, whose cuts are sparse and often cut the solution off too.
"""

from paretrail.engine.tree.native.jit import kernel
from paretrail.engine.tree.native.primitives import shifted
from paretrail.engine.tree.native.structs import LANES, Reals
from paretrail.engine.tree.sparse.kernel.lp.solves import solve
from paretrail.engine.tree.sparse.kernel.vectors import add_multiple, clear
from paretrail.engine.tree.sparse.workspace import HUGE, MOST_LONG_ROWS, Workspace

STEADY = 1e-4
"""A pivot is at least this share of the largest that could be one."""


@kernel
def _edge(w: Workspace, place: int) -> Reals:
    """Return how the basic variables move when a long row is let go."""
    return shifted(w.cuts.edges, place * w.cuts.edge_width)


@kernel
def _can_leave(w: Workspace, k: int) -> bool:
    """The totals, the shortfall and the steering rows belong to the aim, and not to the polytope."""
    a = w.matrix
    return bool(a.totals < k < a.columns or k >= a.columns + a.objectives)


@kernel
def _first_to_stop(w: Workspace, edge: Reals) -> int:
    """Return the slot of the variable that meets a bound first along an edge, either way; or -1 if none moves."""
    f, d, largest = w.lp.factor, w.domain, 0.0
    for slot in range(f.size):
        if _can_leave(w, f.basic[slot]):
            largest = max(largest, abs(edge[slot]))
    best, least = -1, HUGE
    for slot in range(f.size):
        k, rate = f.basic[slot], abs(edge[slot])
        if rate > STEADY * largest + 1e-9 and _can_leave(w, k):
            length = (max(min(d.upper[k] - w.lp.value[k], w.lp.value[k] - d.lower[k]), 0.0) + 1e-6) / rate
            if length < least:
                best, least = slot, length
    w.effort += 8 * f.size
    return best


@kernel
def find_edges(w: Workspace) -> None:
    """Choose, for each long row that binds, the basic variable that leaves in its place."""
    a, c, f = w.matrix, w.cuts, w.lp.factor
    c.edge_count = 0
    for row in range(a.objectives, a.model_rows):
        is_long = a.row_start[row + 1] - a.row_start[row] > c.longest
        if is_long and w.lp.slot[a.columns + row] < 0 and c.edge_count < MOST_LONG_ROWS:
            edge = _edge(w, c.edge_count)
            clear(edge, f.size + LANES)
            edge[f.slot_of_row[row]] = 1.0
            solve(f, edge)
            for earlier in range(c.edge_count):
                other, slot = _edge(w, earlier), c.edge_slots[earlier]
                add_multiple(edge, -edge[slot] / other[slot], other, f.size)
            slot = _first_to_stop(w, edge)
            if slot >= 0:
                c.edge_slots[c.edge_count] = slot
                c.edge_count += 1


@kernel
def combine_rows(w: Workspace, weights: Reals, slot: int) -> None:
    """Weigh a slot's row of the tableau and the leaving variables' so that no long row has a part in their sum."""
    c = w.cuts
    weights[slot] = 1.0
    for place in range(c.edge_count - 1, -1, -1):
        edge = _edge(w, place)
        total = edge[slot]
        for later in range(place + 1, c.edge_count):
            if c.edge_slots[later] != slot:
                total += weights[c.edge_slots[later]] * edge[c.edge_slots[later]]
        if c.edge_slots[place] != slot:
            weights[c.edge_slots[place]] = -total / edge[c.edge_slots[place]]
