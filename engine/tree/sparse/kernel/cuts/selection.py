"""Adds the best of the cuts that were found to the relaxation, and removes those that have gone slack."""

from paretrail.engine.tree.native.jit import kernel
from paretrail.engine.tree.native.primitives import sqrt
from paretrail.engine.tree.sparse.kernel.lp.basis import save
from paretrail.engine.tree.sparse.kernel.reduce import move_variable
from paretrail.engine.tree.sparse.kernel.relaxation import index_columns, start_simplex
from paretrail.engine.tree.sparse.kernel.vectors import clear, sort_descending
from paretrail.engine.tree.sparse.workspace import BASIC, INFINITE, Workspace

PARALLEL = 0.8
"""Of two cuts at a greater cosine than this, only the better is taken."""


@kernel
def _move_in_bases(w: Workspace, k: int, place: int) -> None:
    """Move a variable's status in every basis that the tree has saved. A new row, k = -1, is basic in them all."""
    t, width = w.tree, w.matrix.columns + w.matrix.row_capacity
    count = min(t.bases_saved, t.basis_capacity)
    for saved in range(count):
        t.bases[saved * width + place] = t.bases[saved * width + k] if k >= 0 else BASIC
    w.effort += 2 * count


@kernel
def _drop_slack_cuts(w: Workspace, age: int) -> None:
    """Drop the cuts that have been slack in this many rounds running."""
    a, ages = w.matrix, w.cuts.ages
    rows, begin = a.model_rows, a.row_start[a.model_rows]
    for row in range(a.model_rows, a.rows):
        k, end, place = a.columns + row, a.row_start[row + 1], a.row_start[rows]
        slack_for = ages[row] + 1 if w.lp.slot[k] >= 0 else 0
        if slack_for < age:
            for e in range(begin, end):
                a.row_column[place + e - begin], a.row_value[place + e - begin] = a.row_column[e], a.row_value[e]
            if rows < row:
                move_variable(w, k, a.columns + rows)
                _move_in_bases(w, k, a.columns + rows)
            a.row_start[rows + 1], ages[rows], a.flags[rows] = place + end - begin, slack_for, a.flags[row]
            rows += 1
        begin = end
    a.rows = rows


@kernel
def _is_new_direction(w: Workspace, cut: int, first_new: int) -> bool:
    a, c, dense = w.matrix, w.cuts, w.lp.pivot_row
    square, is_new = 0.0, True
    for e in range(c.found_start[cut], c.found_start[cut + 1]):
        dense[c.found_column[e]] = c.found_value[e]
        square += c.found_value[e] * c.found_value[e]
    for row in range(first_new, a.rows):
        product = 0.0
        for e in range(a.row_start[row], a.row_start[row + 1]):
            product += a.row_value[e] * dense[a.row_column[e]]
        w.effort += a.row_start[row + 1] - a.row_start[row] + 4
        if product > PARALLEL * sqrt(square) * c.lengths[row]:
            is_new = False
            break
    for e in range(c.found_start[cut], c.found_start[cut + 1]):
        dense[c.found_column[e]] = 0.0
    c.lengths[a.rows] = sqrt(square)
    return is_new


@kernel
def _append(w: Workspace, cut: int) -> None:
    a, c, d = w.matrix, w.cuts, w.domain
    k, end = a.columns + a.rows, a.row_start[a.rows]
    for e in range(c.found_start[cut], c.found_start[cut + 1]):
        a.row_column[end], a.row_value[end] = c.found_column[e], c.found_value[e]
        end += 1
    d.lower[k], d.upper[k], a.steps[k], w.lp.basis[k] = -INFINITE, c.found_limit[cut], c.found_step[cut], BASIC
    a.flags[a.rows], c.ages[a.rows], a.row_start[a.rows + 1] = 0, 0, end
    a.rows += 1
    _move_in_bases(w, -1, k)


@kernel
def exchange_cuts(w: Workspace, age: int) -> int:
    """Drop old cuts and add new ones, the deepest for their length first. Return how many were added."""
    a, c = w.matrix, w.cuts
    save(w.lp, w.lp.basis, 0)
    _drop_slack_cuts(w, age)
    for cut in range(c.found):
        length = c.found_start[cut + 1] - c.found_start[cut]
        c.found_order[cut] = cut
        c.found_efficacy[cut] /= 1.0 + 2.0 * length / c.longest
    sort_descending(c.found_efficacy, c.found_order, c.found)
    clear(w.lp.pivot_row, a.columns)
    first_new, last_entry = a.rows, min(a.entry_capacity, a.row_start[a.rows] + c.entries_per_round)
    last_row = min(a.row_capacity, a.rows + c.rows_per_round)
    for place in range(c.found):
        cut = c.found_order[place]
        fits = a.row_start[a.rows] + c.found_start[cut + 1] - c.found_start[cut] <= last_entry
        if a.rows >= last_row or c.found_efficacy[place] < 0.02 * c.found_efficacy[0]:
            break
        if fits and _is_new_direction(w, cut, first_new):
            _append(w, cut)
    c.found = 0
    index_columns(w)
    start_simplex(w)
    return a.rows - first_new
