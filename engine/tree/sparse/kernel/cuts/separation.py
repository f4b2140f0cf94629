"""Chooses the sums of rows that are worth rounding: single rows, paths of rows, and rows of the tableau."""

from paretrail.engine.tree.native.jit import kernel
from paretrail.engine.tree.sparse.kernel.branching import fraction, list_fractional
from paretrail.engine.tree.sparse.kernel.cuts.covers import lifted_covers
from paretrail.engine.tree.sparse.kernel.cuts.implications import separate_by_probing
from paretrail.engine.tree.sparse.kernel.cuts.knapsack import make_knapsack
from paretrail.engine.tree.sparse.kernel.cuts.long_rows import combine_rows, find_edges
from paretrail.engine.tree.sparse.kernel.cuts.mir import best_rounding, efficacy, round_with
from paretrail.engine.tree.sparse.kernel.cuts.row_sum import add_row, empty
from paretrail.engine.tree.sparse.kernel.lp.solves import solve_transposed
from paretrail.engine.tree.sparse.kernel.relaxation import spent
from paretrail.engine.tree.sparse.kernel.vectors import clear, scatter, sort_descending
from paretrail.engine.tree.sparse.workspace import HUGE, ROUNDED, Workspace

PATH_LENGTH = 6
TIGHT = 1e-7
TABLEAU_ROWS = 100


@kernel
def _distance(w: Workspace, k: int) -> float:
    """Return how far a variable is from its nearer bound."""
    return float(min(w.lp.value[k] - w.domain.lower[k], w.domain.upper[k] - w.lp.value[k]))


@kernel
def _find_variable_bounds(w: Workspace) -> None:
    """For each continuous column, find the nearest row that bounds it by one whole column, if no bound is nearer."""
    a, c = w.matrix, w.cuts
    for j in range(a.columns):
        c.bounding_entry[j], c.distances[j] = -1, _distance(w, j)
    for row in range(a.objectives + a.totals, a.rows):
        begin = a.row_start[row]
        if a.row_start[row + 1] - begin == 2 and not a.flags[row] & ROUNDED:
            for e in range(begin, begin + 2):
                j, other = a.row_column[e], a.row_column[2 * begin + 1 - e]
                distance = _distance(w, a.columns + row) / abs(a.row_value[e])
                if a.steps[j] == 0.0 and a.steps[other] > 0.0 and distance <= c.distances[j] + TIGHT:
                    c.bounding_entry[j], c.bounding_row[j], c.distances[j] = e, row, distance
    w.effort += 5 * (a.columns + a.rows)


@kernel
def _substitute_variable_bounds(w: Workspace, sign: float) -> None:
    """Copy the path to the sum in hand, with continuous columns measured from their variable bounds."""
    a, c, path, s = w.matrix, w.cuts, w.cuts.path, w.cuts.rows
    empty(s)
    for position in range(path.count):
        k = path.variables[position]
        s.variables[position], s.is_listed[k], s.values[k], s.errors[k] = k, 1, path.values[k], path.errors[k]
    s.count = path.count
    for position in range(path.count):
        j = path.variables[position]
        if j < a.columns and c.bounding_entry[j] >= 0 and abs(s.values[j]) > 1e-9:
            # Where the plain bound is as near, and simply drops the column, it loses nothing.
            if sign * s.values[j] > 0.0 and w.lp.value[j] - w.domain.lower[j] <= c.distances[j] + TIGHT:
                continue
            add_row(s, a, c.bounding_row[j], -s.values[j] / a.row_value[c.bounding_entry[j]])
    w.effort += 8 * path.count


@kernel
def _round_path(w: Workspace, sign: float, with_covers: bool) -> bool:
    _substitute_variable_bounds(w, sign)
    if not make_knapsack(w, sign):
        return False
    found = best_rounding(w)
    return (with_covers and lifted_covers(w)) or found


@kernel
def _extend_path(w: Workspace, first: int) -> bool:
    """Add a tight row that removes the continuous column farthest from its bounds. Return False if there is none."""
    a, c, path = w.matrix, w.cuts, w.cuts.path
    farthest, chosen, factor = 1e-6, -1, 0.0
    for position in range(path.count):
        j = path.variables[position]
        if j >= a.columns or a.steps[j] > 0.0 or abs(path.values[j]) < 1e-9 or c.distances[j] <= farthest:
            continue
        best = HUGE
        for e in range(a.column_start[j], a.column_start[j + 1]):
            row, ratio = a.column_row[e], -path.values[j] / a.column_value[e]
            is_usable = a.objectives + a.totals <= row < a.model_rows and not a.flags[row] & ROUNDED
            if is_usable and not path.is_listed[a.columns + row] and 1e-4 < abs(ratio) < 1e4:
                length = a.row_start[row + 1] - a.row_start[row]
                score = length * (1.0 + 2.0 * scatter(row + 977 * (first + 8191 * c.round)))
                if _distance(w, a.columns + row) < TIGHT and score < best:
                    best, farthest, chosen, factor = score, c.distances[j], row, ratio
        w.effort += 8 * (a.column_start[j + 1] - a.column_start[j])
    if chosen >= 0:
        add_row(path, a, chosen, factor)
    return chosen >= 0


@kernel
def _from_row(w: Workspace, row: int) -> None:
    a, c, d, k = w.matrix, w.cuts, w.domain, w.matrix.columns + row
    empty(c.path)
    add_row(c.path, a, row, 1.0)
    for length in range(PATH_LENGTH):
        found = False
        for side in range(2):
            room = d.upper[k] - w.lp.value[k] if side else w.lp.value[k] - d.lower[k]
            if length > 0 or room < 1.0 or row < a.objectives + a.totals:
                found |= _round_path(w, 2.0 * side - 1.0, length == 0 or c.is_thorough != 0)
        if found or row < a.objectives + a.totals or _distance(w, k) > TIGHT or not _extend_path(w, row):
            return


@kernel
def _is_promising(w: Workspace, row: int) -> bool:
    """A row gives no cut if it is far from tight, or if its columns are all whole and have whole values.

    A cut is worth rounding again only as the start of a path, for which it needs a continuous column.
    """
    a = w.matrix
    if a.flags[row] & ROUNDED or _distance(w, a.columns + row) > 1.0 or a.row_start[row + 1] - a.row_start[row] < 2:
        return False
    for e in range(a.row_start[row], a.row_start[row + 1]):
        j = a.row_column[e]
        if j <= a.totals or (a.steps[j] > 0.0 and row >= a.model_rows):
            continue
        if 1e-6 < fraction(w, j) < 1.0 - 1e-6 if a.steps[j] > 0.0 else _distance(w, j) > 1e-6:
            return True
    return False


@kernel
def _from_tableau(w: Workspace, k: int) -> None:
    """Derive Gomory's mixed-integer cut for a basic column, or a stronger one from a multiple of its row."""
    a, c, f, multipliers = w.matrix, w.cuts, w.lp.factor, w.lp.inverse_row
    clear(multipliers, f.size + 8)
    combine_rows(w, multipliers, w.lp.slot[k])
    solve_transposed(f, multipliers, -1)
    empty(c.rows)
    for slot in range(f.rows):
        if abs(multipliers[slot]) > 1e-10 and f.row_at[slot] >= a.objectives:
            if a.flags[f.row_at[slot]] & ROUNDED:
                return
            add_row(c.rows, a, f.row_at[slot], multipliers[slot])
    w.effort += f.rows
    best, best_sign, best_divisor = 0.0, 0.0, 0.0
    for side in range(2):
        if make_knapsack(w, 2.0 * side - 1.0):
            for times in range(1, 4):
                found = efficacy(w, a.steps[k] / times)
                if found > 1.1 * best:
                    best, best_sign, best_divisor = found, 2.0 * side - 1.0, a.steps[k] / times
    if best > 0.0 and make_knapsack(w, best_sign):
        round_with(w, best_divisor)


@kernel
def separate(w: Workspace) -> None:
    """Find cuts that the relaxation's solution breaks, until the budget is spent."""
    a, b, c = w.matrix, w.branching, w.cuts
    c.found, c.round, c.keeps_slacks = 0, c.round + 1, 0
    _find_variable_bounds(w)
    rows, began = (a.rows if c.is_thorough else a.model_rows) - a.objectives, spent(w)
    for _ in range(rows):
        c.next_row = (c.next_row + 1) % rows
        row, found = a.objectives + c.next_row, c.found
        if _is_promising(w, row):
            _from_row(w, row)
            c.second_cuts += c.found - found if row >= a.model_rows else 0
            if spent(w) > began + c.budget:
                break
    w.effort += 2 * a.row_start[a.model_rows]
    if w.depth == 0:
        separate_by_probing(w)
    count, began, c.keeps_slacks = list_fractional(w, a.totals + 1, a.columns, 0.005), spent(w), 1
    for position in range(count):
        part = fraction(w, b.candidates[position])
        b.scores[position] = part * (1.0 - part) / w.lp.weight[w.lp.slot[b.candidates[position]]]
        b.scores[position] *= 1.0 + scatter(position + 977 * c.round)
    sort_descending(b.scores, b.candidates, count)
    find_edges(w)
    for position in range(min(count, TABLEAU_ROWS)):
        if spent(w) < began + c.budget:
            _from_tableau(w, b.candidates[position])
