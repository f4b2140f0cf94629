"""Probing: fixes a 0-1 column each way in turn, and keeps what propagation shows to hold either way."""

from paretrail.engine.tree.native.jit import kernel
from paretrail.engine.tree.native.primitives import floor
from paretrail.engine.tree.sparse.kernel.domain import imply, propagate, tighten, undo
from paretrail.engine.tree.sparse.kernel.reduce import greatest_activity
from paretrail.engine.tree.sparse.kernel.rounding import sum_down, sum_error
from paretrail.engine.tree.sparse.workspace import HUGE, ROUNDED, Domain, Workspace

GRID = 2.0**-24
"""A coefficient of a row that is not whole changes by a multiple of this, so that the sum is exact."""
LONGEST_ROW = 200
IN_VAIN = 8
"""Probing gives up when it has gained nothing for one part in this many of its budget."""


@kernel
def bound_of(d: Domain, bound: int) -> float:
    return float(d.upper[bound >> 1] if bound & 1 else d.lower[bound >> 1])


@kernel
def is_binary(w: Workspace, j: int) -> bool:
    return bool(0.0 < w.matrix.steps[j] == w.domain.upper[j] - w.domain.lower[j])


@kernel
def assume(w: Workspace, literal: int) -> bool:
    """Move a bound of a 0-1 column to its other one, and propagate. Return False if no point is left."""
    tighten(w.domain, literal, bound_of(w.domain, literal ^ 1))
    return propagate(w.domain)


@kernel
def note_consequences(w: Workspace, begin: int) -> None:
    """Keep the last value of each bound that the trail has changed from an entry on."""
    d, p = w.domain, w.probe
    p.count = 0
    for entry in range(begin, d.length):
        if d.trail_new[entry] == bound_of(d, d.trail_bound[entry]):
            p.bounds[p.count], p.values[p.count] = d.trail_bound[entry], d.trail_new[entry]
            p.count += 1


@kernel
def _strengthen_row(w: Workspace, literal: int, start: float, place: int) -> None:
    """If a row cannot bind under the literal in force, let the literal's coefficient take up the room that is left.

    `place` is the entry in the literal's column, and `start` the column's value when the literal is false.
    """
    a, d, row = w.matrix, w.domain, w.matrix.column_row[place]
    k, begin, end = a.columns + row, a.row_start[row], a.row_start[row + 1]
    if a.flags[row] & ROUNDED or (d.lower[k] > -HUGE) == (d.upper[k] < HUGE) or end - begin > LONGEST_ROW:
        return
    w.effort += 8 * (end - begin)
    sign, grid = 1.0 if d.upper[k] < HUGE else -1.0, a.steps[k] or GRID
    limit = d.upper[k] if sign > 0.0 else d.lower[k]
    room = floor(sum_down(sign * limit, -greatest_activity(w, begin, end, sign)) / grid) * grid
    old, change = a.column_value[place], sign * room / (bound_of(d, literal) - start)
    is_exact = sum_error(old, change) == 0.0 == sum_error(limit, change * start) and abs(start) <= 1.0
    if room > 1e-3 * abs(old) and is_exact and old * change < 0.0 and abs(change) < 0.999 * abs(old):
        a.column_value[place] = old + change
        w.probe.gains += 1
        for e in range(begin, end):
            if a.row_column[e] == literal >> 1:
                a.row_value[e] = old + change
        (d.upper if sign > 0.0 else d.lower)[k] = limit + change * start


@kernel
def _try(w: Workspace, literal: int) -> bool:
    a, j, start = w.matrix, literal >> 1, bound_of(w.domain, literal)
    if not assume(w, literal):
        return False
    for place in range(a.column_start[j], a.column_start[j + 1]):
        if a.objectives + a.totals <= a.column_row[place] < a.model_rows:
            _strengthen_row(w, literal, start, place)
    return True


@kernel
def _probe(w: Workspace, j: int) -> bool:
    """Return False if neither value leaves a point."""
    d, p = w.domain, w.probe
    d.length = 0  # what holds at the root is never undone
    for literal in range(2 * j, 2 * j + 2):
        if not _try(w, literal):
            undo(d, 0)
            p.gains += 1
            return assume(w, literal ^ 1)
        if literal == 2 * j:
            note_consequences(w, 1)
        else:
            for c in range(p.count):
                now = bound_of(d, p.bounds[c])
                p.values[c] = max(p.values[c], now) if p.bounds[c] & 1 else min(p.values[c], now)
        undo(d, 0)
    for c in range(p.count):
        if not d.is_empty:
            imply(d, p.bounds[c], p.values[c])
    p.gains += d.length
    return propagate(d)


@kernel
def probe_all(w: Workspace, budget: int) -> bool:
    """Probe the 0-1 columns until the budget is spent, or a share of it in vain. Return False if no point is left."""
    a, d = w.matrix, w.domain
    deadline = w.effort + d.effort + budget
    patience = w.effort + d.effort + budget // IN_VAIN
    w.probe.gains = 0
    for j in range(a.totals + 1, a.columns):
        gains = w.probe.gains
        if w.effort + d.effort < min(deadline, patience) and is_binary(w, j) and not _probe(w, j):
            return False
        if w.probe.gains > gains:
            patience = w.effort + d.effort + budget // IN_VAIN
    return True
