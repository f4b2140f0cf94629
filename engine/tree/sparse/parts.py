"""Splits a root into parts that are quicker to search as roots of their own, with their own presolve and cuts."""

from math import floor

import numpy

from paretrail.engine.tree.sparse.formulation import Formulation

FINEST, COARSEST = 1 / 40, 0.9
"""One step of a bottleneck lies between these shares of the other entries in its rows."""
MOST_LEVELS = 256


def bottlenecks(form: Formulation) -> tuple[int, ...]:
    """List the objectives that are the common capacity of several knapsacks, as the heaviest of some loads is.

    While such a capacity can vary, the knapsacks give no covers.
    """
    found = []
    for k in range(form.objectives):
        begin, end = form.start[form.objectives + k : form.objectives + k + 2]
        if end - begin == 2 and form.steps[j := form.column[begin + 1]] and form.upper[j] - form.lower[j] < MOST_LEVELS:
            rows, sizes = form.rows_of_entries(), numpy.abs(form.value)
            entries = numpy.flatnonzero((form.column == j) & (rows >= form.objectives + len(form.totals)))
            means = numpy.bincount(rows, sizes)[rows[entries]] / numpy.diff(form.start)[rows[entries]]
            if len(entries) > 1 and FINEST < numpy.median(sizes[entries] / means) < COARSEST:
                found.append(k)
    return tuple(found)


def around_level(form: Formulation, k: int, value: float) -> list[Formulation]:
    """Return the part in which a whole column has the level at or below a value, and then those above and below it."""
    lower, upper, step = form.lower[k], form.upper[k], form.steps[k]
    level = min(max(floor(value / step + 1e-6) * step, lower), upper)
    return _within(form, k, [(level, level), (level + step, upper), (lower, level - step)])


def one_level_looser(part: Formulation, form: Formulation, k: int) -> Formulation | None:
    """Return the level of a formulation that lies just below a part's, if it has one."""
    level = part.lower[k] - form.steps[k]
    return _within(form, k, [(level, level)])[0] if level >= form.lower[k] else None


def _within(form: Formulation, k: int, ranges: list[tuple[float, float]]) -> list[Formulation]:
    parts = []
    for low, high in ranges:
        if low <= high:
            parts.append(part := form._replace(lower=form.lower.copy(), upper=form.upper.copy()))
            part.lower[k], part.upper[k] = low, high
    return parts
