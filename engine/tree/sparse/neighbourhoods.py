"""Small parts of a formulation, near a good point, in which a better one may be."""

import numpy

from paretrail.engine.tree.sparse.formulation import Array, Formulation

MOST_FREE = 0.7
"""A box that leaves more than this share of the whole columns free is no easier than the program."""


def _whole(form: Formulation) -> Array:
    return form.first_decision + numpy.flatnonzero(form.steps[form.first_decision : form.columns])


def _box(form: Formulation, columns: Array, low: Array, high: Array) -> Formulation:
    lower, upper = form.lower.copy(), form.upper.copy()
    lower[columns] = numpy.clip(numpy.floor(low + 1e-6), form.lower[columns], form.upper[columns])
    upper[columns] = numpy.clip(numpy.ceil(high - 1e-6), form.lower[columns], form.upper[columns])
    return form._replace(lower=lower, upper=upper)


def _scattered(count: int, turn: int) -> Array:
    """Return numbers in [0, 1) that look random, but depend on the turn alone."""
    mixed = (numpy.arange(count, dtype=numpy.uint64) + numpy.uint64(turn << 32)) * numpy.uint64(0x2545F4914F6CDD1D)
    mixed = (mixed ^ mixed >> numpy.uint64(29)) * numpy.uint64(0x2545F4914F6CDD1D)
    shares: Array = (mixed >> numpy.uint64(40)) / 2.0**24
    return shares


def spanned(form: Formulation, points: list[Array]) -> Formulation | None:
    """Return the box that some points span in the whole columns, unless it is large. These are RENS and RINS."""
    whole = _whole(form)
    values = numpy.array([point[whole] for point in points])
    box = _box(form, whole, values.min(0), values.max(0))
    return box if numpy.count_nonzero(box.lower[whole] < box.upper[whole]) <= MOST_FREE * len(whole) else None


def towards_relaxation(form: Formulation, point: Array, relaxed: Array, size: float, turn: int) -> Formulation:
    """Free the columns in which a node's relaxation differs, and a few others at random."""
    whole = _whole(form)
    fixed = whole[_scattered(len(whole), turn) > size / 2]
    return _box(form, fixed, numpy.minimum(point, relaxed)[fixed], numpy.maximum(point, relaxed)[fixed])


def ruined(form: Formulation, point: Array, relaxed: Array, size: float, turn: int) -> Formulation:
    """Keep most of what the point does, above all where the relaxation agrees, and let anything be added."""
    whole = _whole(form)
    chance = numpy.where(numpy.abs(point - relaxed)[whole] > 0.1, 2 * size, size)
    kept = whole[_scattered(len(whole), turn) > chance]
    return _box(form, kept, point[kept], form.upper[kept])


def connected(form: Formulation, point: Array, relaxed: Array, size: float, turn: int) -> Formulation:
    """Free the columns that short rows tie most closely to one that is drawn at random, such as those of one week."""
    whole, rows = _whole(form), form.rows_of_entries()
    is_used = (rows >= form.objectives + len(form.totals)) & (rows < form.model_rows)
    rows, columns = rows[is_used], form.column[is_used]
    draws = _scattered(form.columns, turn)
    lengths = numpy.diff(form.start) * (0.5 + _scattered(len(form.flags), -turn % 2**31))
    distances = numpy.full(form.columns, numpy.inf)
    distances[whole[(draws * (1.0 + (numpy.abs(point - relaxed) > 0.1)))[whole].argmax()]] = 0.0
    for _ in range(12):
        nearest = numpy.full(len(form.flags), numpy.inf)
        numpy.minimum.at(nearest, rows, distances[columns])
        numpy.minimum.at(distances, columns, (nearest + lengths)[rows])
    fixed = whole[numpy.lexsort((draws[whole], distances[whole]))[int(size * len(whole)) + 1 :]]
    return _box(form, fixed, point[fixed], point[fixed])


NEIGHBOURHOODS = (towards_relaxation, ruined, connected)
