"""What the search writes down for Python: a candidate's objectives, the tree's outline and the open nodes' bound."""

from paretrail.engine.tree.native.jit import kernel
from paretrail.engine.tree.native.primitives import floor
from paretrail.engine.tree.sparse.kernel.branching import child_value
from paretrail.engine.tree.sparse.workspace import FEASIBLE, INFINITE, SELECT, Workspace


@kernel
def claim(w: Workspace) -> None:
    """Work out the objectives of the relaxation's solution, with its whole columns rounded."""
    a, value = w.matrix, w.lp.value
    for k in range(a.objectives):
        row, total, size, own = a.objectives + k, 0.0, 1.0, 1.0
        for e in range(a.row_start[row], a.row_start[row + 1]):
            j, step = a.row_column[e], a.steps[a.row_column[e]]
            if j == k:
                own = -a.row_value[e]
            else:
                term = a.row_value[e] * (floor(value[j] / step + 0.5) * step if step > 0.0 else value[j])
                total, size = total + term, size + 1e-3 * abs(term)
        step = own * a.steps[k]
        w.claims[k] = floor((total - w.domain.lower[a.columns + row]) / step + min(2 * FEASIBLE * size / step, 0.5))


@kernel
def outline_split(w: Workspace) -> int:
    """Note the chosen branching in the outline, if that has room. Return the number of its upper child, or -1."""
    o, k = w.outline, w.branching.chosen >> 1
    if w.number < 0 or o.count + 2 > o.capacity:
        o.is_whole = 0
        return -1
    o.children[w.number], o.columns[w.number], o.splits[w.number] = o.count, k, child_value(w, 2 * k + 1)
    o.children[o.count] = o.children[o.count + 1] = 0
    o.count += 2
    return o.count - 2


@kernel
def survey(w: Workspace) -> None:
    """Find the least shortfall that any open node might have."""
    t = w.tree
    least = INFINITE if w.phase == SELECT else w.shortfall
    for c in range(t.heap_size):
        least = min(least, t.node_shortfall[t.heap[c]])
    for c in range(t.stack_size):
        least = min(least, t.node_shortfall[t.stack[c]])
    w.least_shortfall = least
    w.least_priority = t.node_priority[t.heap[0]] if t.heap_size else INFINITE
