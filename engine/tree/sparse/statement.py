"""A space in exact numbers, with its columns and rows in the sparse kernel's order."""

from collections.abc import Mapping
from itertools import combinations
from math import gcd
from typing import NamedTuple

from attrs import define

from paretrail.engine.exact import Number
from paretrail.engine.problem.program import Form, Measure, Space

MAX_SUMMED = 4
"""With more measured objectives than this, sums of only some of them get no column."""


class Total(NamedTuple):
    """An objective, or a sum of some. Its value is constant + divisor · y, for a whole number y."""

    constant: int
    divisor: int
    step: float = 1.0
    """What one more of y adds to its column."""


class Line(NamedTuple):
    """A row with whole coefficients, by column. The terms are never changed in place."""

    terms: dict[int, int]
    lower: Number | None
    upper: Number | None


@define
class Statement:
    """The columns are each total's y, then the shortfall, then the model's variables. Line k defines total k."""

    totals: list[Total]
    objectives: int
    lines: list[Line]
    lower: list[Number | None]
    upper: list[Number | None]
    continuous: set[int]
    """The model's continuous variables, as columns."""

    @property
    def first_decision(self) -> int:
        return len(self.totals) + 1

    def is_whole(self, line: Line) -> bool:
        return self.continuous.isdisjoint(line.terms)

    def in_lowest_terms(self, line: Line) -> Line:
        """Return a line that is whole without its common factor, and with its limits rounded inwards."""
        if not self.is_whole(line):
            return line
        divisor, (terms, lower, upper) = gcd(*line.terms.values()) or 1, line
        terms = terms if divisor == 1 else {j: a // divisor for j, a in terms.items()}
        return Line(terms, lower and -(-lower // divisor), upper and upper // divisor)


def _objective(k: int, first: int, form: Form, measure: Measure | None, is_whole: bool) -> tuple[Total, Line]:
    pairs = zip(form.variables, form.coefficients, strict=True)
    if measure is None:
        divisor = gcd(*form.coefficients) or 1
        return Total(form.constant, divisor), Line({k: -1} | {first + j: a // divisor for j, a in pairs}, 0, 0)
    steps, rest = divmod(form.constant, measure.divisor)
    terms = {k: -measure.divisor} | {first + j: a for j, a in pairs}
    return Total(steps * measure.step, measure.step), Line(terms, -rest, measure.divisor - rest - is_whole)


def _summed_groups(space: Space) -> list[tuple[int, ...]]:
    """List the sum of all objectives, and then those of some measured ones, on which a tie along a face is cut off."""
    every = tuple(range(len(space.objectives)))
    measured = tuple(i for i in every if space.measures[i])
    sizes = range(2, len(measured) + 1) if len(measured) <= MAX_SUMMED else (len(measured),)
    return [every, *(group for size in sizes for group in combinations(measured, size) if group != every)]


def state(space: Space, coarse: Mapping[int, tuple[int, Line]] = {}) -> Statement:
    """Return a space's statement, with nothing removed or tightened, unless some objectives are given coarser steps."""
    region, groups, count = space.feasible_set, _summed_groups(space), len(space.objectives)
    first = count + len(groups) + 1
    lower, upper = [*[None] * first, *region.lower], [*[None] * first, *region.upper]
    statement = Statement([], count, [], lower, upper, {first + j for j in region.continuous})
    totals, lines = statement.totals, statement.lines
    for k, (form, measure) in enumerate(zip(space.objectives, space.measures, strict=True)):
        total, line = _objective(k, first, form, measure, region.is_whole(form))
        times, line = coarse.get(k, (1, line))
        totals.append(total._replace(divisor=times * total.divisor))
        lines.append(line)
    for k, group in enumerate(groups, count):
        divisor = gcd(*[totals[i].divisor for i in group if space.objectives[i].variables]) or 1
        totals.append(Total(sum(totals[i].constant for i in group), divisor))
        lines.append(Line({k: -1} | {i: totals[i].divisor // divisor or 1 for i in group}, 0, 0))
    for row in region.rows:
        terms = {first + j: a for j, a in zip(row.form.variables, row.form.coefficients, strict=True)}
        lines.append(statement.in_lowest_terms(Line(terms, row.lower, row.upper)))
    return statement
