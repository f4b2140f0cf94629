"""A space as the sparse kernel reads it: scaled floats that hold every exact point, with a column for each total."""

from fractions import Fraction
from itertools import chain, combinations
from math import gcd, inf, nextafter
from typing import Any, NamedTuple

import numpy

from paretrail.engine.exact import Number, magnitude
from paretrail.engine.problem.program import Form, Measure, Space
from paretrail.engine.tree.sparse.workspace import BASIC, INFINITE, ROUNDED

Array = numpy.ndarray[Any, Any]

LARGEST_BOUND = 2.0**100
"""A bound beyond this is left out, or brought in to it, whichever keeps every point."""
SMALLEST_ENTRY = 2.0**-80
MAX_SUMMED = 4
"""With more measured objectives than this, sums of only some of them get no column."""
SCALING_PASSES = 8


class OutOfRange(Exception):
    """The numbers of a space lie too far apart for the kernel's proofs."""


class Total(NamedTuple):
    """An objective, or a sum of some. Its value is constant + divisor · y, for a whole number y."""

    constant: int
    divisor: int
    step: float = 1.0
    """What one more of y adds to its column."""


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

    def rows_of_entries(self) -> Array:
        return numpy.repeat(numpy.arange(len(self.flags)), numpy.diff(self.start))


def rounded_down(number: Number) -> float:
    """Return a float that is no greater than a number, and as near as can be unless the number is vast."""
    if not -LARGEST_BOUND < number < LARGEST_BOUND:
        return LARGEST_BOUND if number > 0 else -INFINITE
    near = float(number)
    if near != number and abs(near) < SMALLEST_ENTRY:
        return 0.0 if number > 0 else -SMALLEST_ENTRY
    return near if near <= number else nextafter(near, -inf)


def rounded_up(number: Number) -> float:
    return -rounded_down(-number)


class _Line(NamedTuple):
    """A row over the columns, in whole numbers."""

    columns: tuple[int, ...]
    coefficients: tuple[int, ...]
    lower: Number | None
    upper: Number | None
    is_whole: bool


def _objective(k: int, first: int, form: Form, measure: Measure | None, is_whole: bool) -> tuple[Total, _Line]:
    columns = (k, *[first + j for j in form.variables])
    if measure is None:
        divisor = gcd(*form.coefficients) or 1
        return Total(form.constant, divisor), _Line(
            columns, (-1, *[a // divisor for a in form.coefficients]), 0, 0, True
        )
    steps, rest = divmod(form.constant, measure.divisor)
    line = _Line(columns, (-measure.divisor, *form.coefficients), -rest, measure.divisor - rest - is_whole, is_whole)
    return Total(steps * measure.step, measure.step), line


def _summed_groups(space: Space) -> list[tuple[int, ...]]:
    """List the sum of all objectives, and then those of some measured ones, on which a tie along a face is cut off."""
    every = tuple(range(len(space.objectives)))
    measured = tuple(i for i in every if space.measures[i])
    sizes = range(2, len(measured) + 1) if len(measured) <= MAX_SUMMED else (len(measured),)
    return [every, *(group for size in sizes for group in combinations(measured, size) if group != every)]


def _lines(space: Space) -> tuple[list[Total], list[_Line]]:
    region, groups = space.feasible_set, _summed_groups(space)
    count = len(space.objectives)
    first = count + len(groups) + 1
    lines = [_Line((k, first - 1), (1, 1), None, None, False) for k in range(count)]
    totals = []
    for k, (form, measure) in enumerate(zip(space.objectives, space.measures, strict=True)):
        total, line = _objective(k, first, form, measure, region.is_whole(form))
        totals.append(total)
        lines.append(line)
    for k, group in enumerate(groups, count):
        divisor = gcd(*[totals[i].divisor for i in group if space.objectives[i].variables]) or 1
        parts = [totals[i].divisor // divisor or 1 for i in group]
        totals.append(Total(sum(totals[i].constant for i in group), divisor))
        lines.append(_Line((k, *group), (-1, *parts), 0, 0, True))
    for row in region.rows:
        coefficients, lower, upper = row.form.coefficients, row.lower, row.upper
        is_whole = region.is_whole(row.form)
        if is_whole and (divisor := gcd(*coefficients)) > 1:
            coefficients = tuple([a // divisor for a in coefficients])
            lower, upper = lower and -(-lower // divisor), upper and upper // divisor
        lines.append(_Line(tuple([first + j for j in row.form.variables]), coefficients, lower, upper, is_whole))
    return totals, lines


def _floats(lower: list[Number | None], upper: list[Number | None], scales: Array) -> tuple[Array, Array]:
    """Scale bounds by powers of two and round them outwards."""

    def below(bounds: list[Number | None]) -> Array:
        pairs = zip(bounds, scales.tolist(), strict=True)
        return numpy.array(
            [
                -INFINITE
                if bound is None
                else bound * scale
                if type(bound) is int and -(2**50) < bound < 2**50 and 2.0**-50 < scale < 2.0**50
                else rounded_down(bound * Fraction(scale))
                for bound, scale in pairs
            ]
        )

    return below(lower), -below([bound and -bound for bound in upper])


def _size(*bounds: Number | None) -> float:
    """Return the logarithm of the largest bound, or NaN if there is none but zero."""
    size = max(magnitude(bound or 0) for bound in bounds)
    return size.numerator.bit_length() - size.denominator.bit_length() if size else numpy.nan


def _column_exponents(space: Space, lines: list[_Line], rows: Array, column: Array, sizes: Array, first: int) -> Array:
    """Scale the continuous columns so that entries, right sides and bounds are all near 1, by least squares."""
    region = space.feasible_set
    exponents = numpy.zeros(first + len(region.lower))
    if not region.continuous:
        return exponents
    free = numpy.fromiter(region.continuous, int) + first
    bounds = numpy.array([_size(region.lower[j], region.upper[j]) for j in region.continuous])
    sides = numpy.array([_size(line.lower, line.upper) for line in lines])
    sides[: len(space.objectives) + first - 1] = numpy.nan
    rows, column, sizes = (part[column >= first] for part in (rows, column, sizes))
    has_side, has_bound = ~numpy.isnan(sides), bounds < 24
    sides, bounds = numpy.where(has_side, sides, 0.0), numpy.where(has_bound, bounds, 0.0)
    row_counts = numpy.maximum(numpy.bincount(rows, minlength=len(lines)) + has_side, 1)
    column_counts = numpy.maximum(numpy.bincount(column, minlength=len(exponents))[free] + has_bound, 1)
    for _ in range(SCALING_PASSES):
        means = (numpy.bincount(rows, sizes + exponents[column], len(lines)) + sides) / row_counts
        exponents[free] = (numpy.bincount(column, means[rows] - sizes, len(exponents))[free] + bounds) / column_counts
    return exponents.round()


def formulate(space: Space) -> Formulation:
    """State a space for the kernel, with nothing removed or tightened. Raises OutOfRange."""
    region, (totals, lines) = space.feasible_set, _lines(space)
    count, first = len(space.objectives), len(totals) + 1
    lengths = [len(line.columns) for line in lines]
    column = numpy.fromiter(chain.from_iterable(line.columns for line in lines), numpy.int32, sum(lengths))
    try:
        value = numpy.fromiter(chain.from_iterable(line.coefficients for line in lines), float, len(column))
    except OverflowError:
        raise OutOfRange from None
    if numpy.abs(value).max() > 2.0**300:
        raise OutOfRange
    start, rows = numpy.cumsum([0, *lengths], dtype=numpy.int32), numpy.repeat(numpy.arange(len(lines)), lengths)
    is_rounded = numpy.bincount(rows, numpy.abs(value) >= 2.0**53, len(lines)) > 0
    scales = numpy.exp2(_column_exponents(space, lines, rows, column, numpy.log2(numpy.abs(value)), first))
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
    lower: list[Number | None] = [*[None] * first, *region.lower, *(line.lower for line in lines)]
    upper: list[Number | None] = [*[None] * first, *region.upper, *(line.upper for line in lines)]
    factors = numpy.concatenate((1.0 / scales, row_scales))
    steps = factors * numpy.concatenate((numpy.ones(len(scales)), [line.is_whole for line in lines] & ~is_rounded))
    steps[[first - 1, *(first + j for j in region.continuous)]] = 0.0
    basis = numpy.zeros(len(factors), numpy.uint8)
    basis[:first] = basis[len(scales) : len(scales) + count] = basis[len(scales) + count + len(totals) :] = BASIC
    return Formulation(
        tuple(total._replace(step=step) for total, step in zip(totals, steps.tolist(), strict=False)),
        *(count, len(scales), len(lines), start, column, value),
        *_floats(lower, upper, factors),
        *(steps, (ROUNDED * is_rounded).astype(numpy.uint8), basis),
        *(numpy.arange(len(factors)), numpy.zeros(len(scales)), scales),
    )
