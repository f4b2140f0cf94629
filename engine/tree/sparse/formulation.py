"""A statement as the sparse kernel reads it: scaled floats that hold every exact point."""

from itertools import chain
from math import inf, nan, nextafter
from typing import Any, NamedTuple

import numpy
from gmpy2 import mpq

from paretrail.engine.exact import Number, magnitude
from paretrail.engine.lp.rationals import Rational, to_rational
from paretrail.engine.tree.sparse.statement import Line, Statement, Total
from paretrail.engine.tree.sparse.workspace import BASIC, INFINITE, ROUNDED

Array = numpy.ndarray[Any, Any]

LARGEST_BOUND = 2.0**100
"""A bound beyond this is left out, or brought in to it, whichever keeps every point."""
SMALLEST_ENTRY = 2.0**-80
SCALING_PASSES = 8
_PLAIN = 2**50
"""Whole numbers and scales within this factor of 1 have exact products."""


class OutOfRange(Exception):
    """The numbers of a space lie too far apart for the kernel's proofs."""


class Formulation(NamedTuple):
    """A matrix by rows with its bounds and a basis, laid out as `workspace` says. The arrays are never written."""

    totals: tuple[Total, ...]
    objectives: int
    columns: int
    model_rows: int
    start: Array
    column: Array
    value: Array
    lower: Array
    upper: Array
    steps: Array
    flags: Array
    basis: Array
    origin: Array
    """For each variable, which it was before any was removed, or -1 for a cut."""
    fixed: Array
    """By original column, the values of those that were removed."""
    scales: Array
    """By original column, what it is multiplied by to give the model's variable."""

    @property
    def first_decision(self) -> int:
        """The original column of the model's first variable."""
        return len(self.totals) + 1

    @property
    def is_mixed(self) -> bool:
        """Whether any of the model's columns that are left is continuous."""
        return not self.steps[self.first_decision : self.columns].all()

    @property
    def is_general(self) -> bool:
        """Whether most of those columns are whole and have more than two values."""
        own = slice(self.first_decision, self.columns)
        is_wide = (self.steps[own] > 0) & (self.upper[own] - self.lower[own] > 1)
        return bool(2 * numpy.count_nonzero(is_wide) > len(is_wide))

    def rows_of_entries(self) -> Array:
        return numpy.repeat(numpy.arange(len(self.flags)), numpy.diff(self.start))


def rounded_down(number: Number | Rational) -> float:
    """Return a float that is no greater than a number, and as near as can be unless the number is vast."""
    top, bottom = int(number.numerator), int(number.denominator)
    if abs(top) >= bottom * int(LARGEST_BOUND):
        return LARGEST_BOUND if top > 0 else -INFINITE
    near = top / bottom
    if top and abs(near) < SMALLEST_ENTRY:
        return 0.0 if top > 0 else -SMALLEST_ENTRY
    near_top, near_bottom = near.as_integer_ratio()
    return near if near_top * bottom <= top * near_bottom else nextafter(near, -inf)


def rounded_up(number: Number | Rational) -> float:
    return -rounded_down(-number)


def _floats(bounds: list[Number | None], scales: Array, sign: int) -> Array:
    """Scale lower bounds, or with a negative sign upper ones, by powers of two, and round them outwards."""
    plain = numpy.array([bound if type(bound) is int and -_PLAIN < bound < _PLAIN else nan for bound in bounds], float)
    scaled: Array = numpy.where((scales > 1 / _PLAIN) & (scales < _PLAIN), plain * scales, nan)
    others = numpy.flatnonzero(numpy.isnan(scaled))
    scaled[others] = [
        sign * (-INFINITE if (bound := bounds[k]) is None else rounded_down(sign * to_rational(bound) * mpq(scale)))
        for k, scale in zip(others.tolist(), scales[others].tolist(), strict=True)
    ]
    return scaled


def _size(lower: Number | None, upper: Number | None) -> float:
    """Return the logarithm of the largest bound, or NaN if there is none but zero."""
    size = max(magnitude(lower), magnitude(upper)) if lower and upper else lower or upper
    return size.numerator.bit_length() - size.denominator.bit_length() if size else nan


def _column_exponents(statement: Statement, lines: list[Line], rows: Array, column: Array, sizes: Array) -> Array:
    """Scale the continuous columns so that entries, right sides and bounds are all near 1, by least squares."""
    exponents, first = numpy.zeros(len(statement.lower)), statement.first_decision
    if not statement.continuous:
        return exponents
    free = numpy.fromiter(statement.continuous, int)
    bounds = numpy.array([_size(statement.lower[j], statement.upper[j]) for j in statement.continuous])
    sides = numpy.array([_size(line.lower, line.upper) for line in lines], float)
    sides[: statement.objectives + first - 1] = numpy.nan
    rows, column, sizes = (part[column >= first] for part in (rows, column, sizes))
    has_side, has_bound = ~numpy.isnan(sides), bounds < 24
    sides, bounds = numpy.where(has_side, sides, 0.0), numpy.where(has_bound, bounds, 0.0)
    row_counts = numpy.maximum(numpy.bincount(rows, minlength=len(lines)) + has_side, 1)
    column_counts = numpy.maximum(numpy.bincount(column, minlength=len(exponents))[free] + has_bound, 1)
    for _ in range(SCALING_PASSES):
        means = (numpy.bincount(rows, sizes + exponents[column], len(lines)) + sides) / row_counts
        exponents[free] = (numpy.bincount(column, means[rows] - sizes, len(exponents))[free] + bounds) / column_counts
    return exponents.round()


def formulate(statement: Statement) -> Formulation:
    """Put a statement in floats, under a steering row for each objective. Raises OutOfRange."""
    totals, count, first = statement.totals, statement.objectives, statement.first_decision
    lines = [*(Line({k: 1, first - 1: 1}, None, None) for k in range(count)), *statement.lines]
    lengths = [len(line.terms) for line in lines]
    column = numpy.fromiter(chain.from_iterable(line.terms for line in lines), numpy.int32, sum(lengths))
    try:
        value = numpy.fromiter(chain.from_iterable(line.terms.values() for line in lines), float, len(column))
    except OverflowError:
        raise OutOfRange from None
    if numpy.abs(value).max() > 2.0**300:
        raise OutOfRange
    start, rows = numpy.cumsum([0, *lengths], dtype=numpy.int32), numpy.repeat(numpy.arange(len(lines)), lengths)
    is_rounded = numpy.bincount(rows, numpy.abs(value) >= 2.0**53, len(lines)) > 0
    scales = numpy.exp2(_column_exponents(statement, lines, rows, column, numpy.log2(numpy.abs(value))))
    for k in range(len(totals)):
        # A total's column is scaled to match the largest other entry of the row that defines it.
        entries = slice(start[count + k], start[count + k + 1])
        sizes = numpy.abs(value[entries]) * scales[column[entries]]
        scales[k] = numpy.exp2(numpy.log2(sizes[1:].max(initial=0.0) / sizes[0] or 1.0).round())
    value *= scales[column]
    value[: 2 * count] = 1.0
    largest = numpy.zeros(len(lines))
    numpy.maximum.at(largest, rows, numpy.abs(value))
    row_scales = numpy.ldexp(1.0, 1 - numpy.frexp(numpy.where(largest > 0, largest, 1.0))[1])
    value *= row_scales[rows]
    if numpy.abs(value).min() < SMALLEST_ENTRY or numpy.abs(numpy.log2(scales)).max() > 80:
        raise OutOfRange
    lower = [*statement.lower, *(line.lower for line in lines)]
    upper = [*statement.upper, *(line.upper for line in lines)]
    factors = numpy.concatenate((1.0 / scales, row_scales))
    is_whole = numpy.ones(len(scales), bool)
    is_whole[[first - 1, *statement.continuous]] = False
    steps = factors * numpy.concatenate(
        (is_whole, ~is_rounded & ~numpy.bincount(rows, ~is_whole[column], len(lines)).astype(bool))
    )
    basis = numpy.zeros(len(factors), numpy.uint8)
    basis[:first] = basis[len(scales) : len(scales) + count] = basis[len(scales) + count + len(totals) :] = BASIC
    return Formulation(
        tuple(total._replace(step=step) for total, step in zip(totals, steps.tolist(), strict=False)),
        *(count, len(scales), len(lines), start, column, value),
        *(_floats(lower, factors, 1), _floats(upper, factors, -1)),
        *(steps, (ROUNDED * is_rounded).astype(numpy.uint8), basis),
        *(numpy.arange(len(factors)), numpy.zeros(len(scales)), scales),
    )
