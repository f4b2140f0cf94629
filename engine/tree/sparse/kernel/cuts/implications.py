"""Implied bound cuts and clique cuts, from probing the 0-1 columns that are fractional."""

from paretrail.engine.tree.native.jit import kernel
from paretrail.engine.tree.sparse.kernel.branching import list_fractional
from paretrail.engine.tree.sparse.kernel.cuts.knapsack import record_cut
from paretrail.engine.tree.sparse.kernel.domain import undo
from paretrail.engine.tree.sparse.kernel.probing import assume, bound_of, is_binary, note_consequences
from paretrail.engine.tree.sparse.kernel.relaxation import spent
from paretrail.engine.tree.sparse.kernel.rounding import sum_down
from paretrail.engine.tree.sparse.kernel.vectors import sort_descending
from paretrail.engine.tree.sparse.workspace import HUGE, Workspace

VIOLATED = 0.01
MOST_FOR_A_LITERAL = 20


@kernel
def _distance(w: Workspace, bound: int) -> float:
    """Return how far the relaxation's solution is from a bound. Over its step, that is the truth of a literal."""
    return float(abs(w.lp.value[bound >> 1] - bound_of(w.domain, bound)))


@kernel
def _truth(w: Workspace, literal: int) -> float:
    return float(_distance(w, literal) / w.matrix.steps[literal >> 1])


@kernel
def _implied_bounds(w: Workspace, literal: int) -> None:
    """If a literal moves a bound by δ, the column is at least δ times the literal from that bound."""
    c, p, truth, first = w.cuts, w.probe, _truth(w, literal), w.cuts.found
    for place in range(p.count):
        bound, old = p.bounds[place], bound_of(w.domain, p.bounds[place])
        move = sum_down(old, -p.values[place]) if bound & 1 else sum_down(p.values[place], -old)
        is_cut_off = move < HUGE and move * (truth - VIOLATED) > _distance(w, bound)
        if is_cut_off and bound >> 1 > w.matrix.totals and c.found < first + MOST_FOR_A_LITERAL:
            c.items, c.limit, c.bounds[0], c.bounds[1] = 2, 0.0, literal, bound
            c.coefficients[0], c.coefficients[1] = move, -(w.matrix.steps[bound >> 1] or 1.0)
            record_cut(w)
    w.effort += 6 * p.count


@kernel
def _note_clashes(w: Workspace, place: int) -> None:
    c, p = w.cuts, w.probe
    for consequence in range(p.count):
        other = c.literal_at[p.bounds[consequence] ^ 1] - 1
        if other >= 0:
            c.clashes[place * c.literal_count + other] = c.clashes[other * c.literal_count + place] = 1


@kernel
def _clique_from(w: Workspace, seed: int) -> None:
    """Grow a clique greedily, the truest literals first, and list its cut if more than one of them is true."""
    c, count = w.cuts, w.cuts.literal_count
    c.items, c.order[0], total = 1, seed, _truth(w, c.literals[seed])
    for other in range(count):
        member = 0
        while member < c.items and c.clashes[c.order[member] * count + other]:
            member += 1
        if member == c.items:
            c.order[c.items], total = other, total + _truth(w, c.literals[other])
            c.items += 1
    w.effort += 3 * count
    if total > 1.0 + VIOLATED and c.items > 2:
        for item in range(c.items):
            c.bounds[item], c.coefficients[item] = c.literals[c.order[item]], 1.0
        c.limit = 1.0
        record_cut(w)


@kernel
def _list_literals(w: Workspace) -> None:
    a, b, c, count = w.matrix, w.branching, w.cuts, 0
    for place in range(list_fractional(w, a.totals + 1, a.columns, VIOLATED)):
        if is_binary(w, b.candidates[place]) and count + 2 <= c.literal_capacity:
            for literal in range(2 * b.candidates[place], 2 * b.candidates[place] + 2):
                c.literals[count], c.keys[count] = literal, _truth(w, literal)
                count += 1
    sort_descending(c.keys, c.literals, count)
    for place in range(count):
        c.literal_at[c.literals[place]] = place + 1
    for pair in range(count * count):
        c.clashes[pair] = 0
    c.literal_count = count


@kernel
def separate_by_probing(w: Workspace) -> None:
    c, d = w.cuts, w.domain
    _list_literals(w)
    deadline, length = spent(w) + c.budget // 4, d.length
    for place in range(c.literal_count):
        if spent(w) < deadline:
            literal = c.literals[place]
            is_possible = assume(w, literal)
            note_consequences(w, length + 1)
            undo(d, length)
            if is_possible:
                _note_clashes(w, place)
                _implied_bounds(w, literal)
            else:
                c.items, c.limit, c.bounds[0], c.coefficients[0] = 1, 0.0, literal, 1.0
                record_cut(w)
    for place in range(c.literal_count):
        _clique_from(w, place)
        c.literal_at[c.literals[place]] = 0
