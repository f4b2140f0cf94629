"""Shrinks the program to what the root's bounds leave of it. Its whole-number points stay exactly the same."""

from paretrail.engine.tree.native.jit import kernel
from paretrail.engine.tree.native.primitives import ceil, floor
from paretrail.engine.tree.sparse.kernel.rounding import product_down, product_up, sum_down, sum_up
from paretrail.engine.tree.sparse.workspace import HUGE, INFINITE, ROUNDED, Workspace


@kernel
def _without_fixed(w: Workspace, row: int, begin: int, end: int, place: int) -> int:
    """Move a row's free entries to a place, and its fixed ones into its bounds. Return its new end."""
    a, d, k = w.matrix, w.domain, w.matrix.columns + row
    least = most = 0.0
    for e in range(begin, end):
        j, value = a.row_column[e], a.row_value[e]
        if w.kept[j] >= 0:
            a.row_column[place], a.row_value[place] = j, value
            place += 1
        elif d.lower[j] != 0.0:
            doubt = abs(value * d.lower[j]) * 2.0**-51 if a.flags[row] & ROUNDED else 0.0
            least = sum_down(sum_down(least, product_down(value, d.lower[j])), -doubt)
            most = sum_up(sum_up(most, product_up(value, d.lower[j])), doubt)
    if d.lower[k] > -HUGE:
        d.lower[k] = sum_down(d.lower[k], -most)
    if d.upper[k] < HUGE:
        d.upper[k] = sum_up(d.upper[k], -least)
    return place


@kernel
def greatest_activity(w: Workspace, begin: int, end: int, sign: float) -> float:
    a, d, most = w.matrix, w.domain, 0.0
    for e in range(begin, end):
        j, value = a.row_column[e], sign * a.row_value[e]
        most = sum_up(most, product_up(value, d.upper[j] if value > 0.0 else d.lower[j]))
    return most


@kernel
def _tighten_coefficients(w: Workspace, k: int, begin: int, end: int, sign: float, excess: float) -> None:
    """In sign·row <= limit, one step of a whole column need take off no more than the row can exceed its limit by."""
    a, d = w.matrix, w.domain
    limit = d.upper[k] if sign > 0.0 else -d.lower[k]
    for e in range(begin, end):
        j, value = a.row_column[e], sign * a.row_value[e]
        if a.steps[j] > 0.0 and abs(value) * a.steps[j] > 1.001 * excess > 1e-6 * abs(value) * a.steps[j]:
            # Away from its bound the row cannot bind, before or after. At its bound the row is as it was.
            new = excess / a.steps[j] if value > 0.0 else -excess / a.steps[j]
            bound = d.upper[j] if value > 0.0 else d.lower[j]
            limit = sum_up(sum_up(limit, product_up(new, bound)), product_up(-value, bound))
            a.row_value[e] = sign * new
    if sign > 0.0:
        d.upper[k] = limit
    else:
        d.lower[k] = -limit


@kernel
def _is_needed(w: Workspace, row: int, begin: int, end: int) -> bool:
    """Drop each bound of a row that cannot be broken, and tighten the row if one is left. Return whether any is."""
    a, d, k = w.matrix, w.domain, w.matrix.columns + row
    if a.flags[row] & ROUNDED:
        return True
    if a.steps[k] > 0.0:
        d.lower[k], d.upper[k] = ceil(d.lower[k] / a.steps[k]) * a.steps[k], floor(d.upper[k] / a.steps[k]) * a.steps[k]
    above = sum_up(greatest_activity(w, begin, end, 1.0), -d.upper[k]) if d.upper[k] < HUGE else 0.0
    below = sum_up(greatest_activity(w, begin, end, -1.0), d.lower[k]) if d.lower[k] > -HUGE else 0.0
    if above <= 0.0:
        d.upper[k] = INFINITE
    if below <= 0.0:
        d.lower[k] = -INFINITE
    if min(above, below) <= 0.0 < max(above, below) < HUGE:
        excess = max(above, below)
        if a.steps[k] > 0.0:
            excess = ceil(excess / a.steps[k]) * a.steps[k]
        _tighten_coefficients(w, k, begin, end, 1.0 if above > 0.0 else -1.0, excess)
    return above > 0.0 or below > 0.0


@kernel
def move_variable(w: Workspace, k: int, place: int) -> None:
    a, d = w.matrix, w.domain
    d.lower[place], d.upper[place], a.steps[place], w.lp.basis[place] = (
        d.lower[k],
        d.upper[k],
        a.steps[k],
        w.lp.basis[k],
    )


@kernel
def reduce(w: Workspace) -> None:
    """Remove fixed columns and needless rows, in place."""
    a, d, columns = w.matrix, w.domain, 0
    for j in range(a.columns):
        is_kept = j <= a.totals or d.lower[j] != d.upper[j]
        w.kept[j], w.fixed_values[j] = columns if is_kept else -1, d.lower[j]
        columns += int(is_kept)
    rows = model_rows = begin = 0
    for row in range(a.rows):
        end, place = a.row_start[row + 1], a.row_start[rows]
        new_end = _without_fixed(w, row, begin, end, place)
        w.kept[a.columns + row] = -1
        if row < a.objectives + a.totals or _is_needed(w, row, place, new_end):
            move_variable(w, a.columns + row, a.columns + rows)
            a.flags[rows], a.row_start[rows + 1], w.kept[a.columns + row] = a.flags[row], new_end, rows
            rows += 1
            model_rows += int(row < a.model_rows)
        begin = end
    for e in range(a.row_start[rows]):
        a.row_column[e] = w.kept[a.row_column[e]]
    for j in range(a.columns):
        if w.kept[j] >= 0:
            move_variable(w, j, w.kept[j])
    for row in range(rows):
        move_variable(w, a.columns + row, columns + row)
    w.effort += 12 * begin + 10 * a.columns + 30 * a.rows
    a.columns, a.rows, a.model_rows = columns, rows, model_rows
