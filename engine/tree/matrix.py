"""A space as the kernel reads it: each row in lowest terms, then scaled by a power of two into floats."""

import ctypes
from array import array
from collections.abc import Iterable, Sequence
from itertools import accumulate, chain
from math import gcd
from operator import mul
from typing import Any, NamedTuple

from paretrail.engine.program import Form, Row, Space
from paretrail.engine.tree.workspace import Workspace

LARGEST = 2**50
"""Whole numbers up to this, and their sums and halves, are exact in floats."""


def fits(lower: Sequence[int | None], upper: Sequence[int | None], largest: int = LARGEST) -> bool:
    return all(bound is not None and abs(bound) <= largest for bound in {*lower, *upper})


def total_forms(objectives: tuple[Form, ...]) -> tuple[Form, ...]:
    """The *totals*: each objective, then their sum."""
    terms: dict[int, int] = {}
    for objective in objectives:
        for j, coefficient in zip(objective.variables, objective.coefficients, strict=True):
            terms[j] = terms.get(j, 0) + coefficient
    variables = tuple(sorted(j for j, coefficient in terms.items() if coefficient))
    constant = sum(objective.constant for objective in objectives)
    return (*objectives, Form(variables, tuple(map(terms.__getitem__, variables)), constant))


class Line(NamedTuple):
    """A form is constant + divisor · y, for a whole y from `least` to `most`. The kernel sees y / scale."""

    form: Form
    divisor: int
    scale: int
    least: int
    most: int
    size: int
    """At least the sum of the sizes of y's terms."""

    def at_least(self, value: int) -> int:
        """The least y at which the form reaches this value."""
        return -((self.form.constant - value) // self.divisor)

    def value(self, y: int) -> int:
        return self.form.constant + self.divisor * y


class Box:
    """Finite bounds on every variable."""

    def __init__(self, lower: Sequence[Any], upper: Sequence[Any]) -> None:
        self.lower, self.upper = lower, upper
        self._sums = [low + high for low, high in zip(lower, upper, strict=True)]
        self._widths = [high - low for low, high in zip(lower, upper, strict=True)]
        self._sizes = [max(-low, high, 1) for low, high in zip(lower, upper, strict=True)]
        self.empty = min(self._widths) < 0

    def line(self, form: Form) -> Line:
        divisor, sizes = gcd(*form.coefficients) or 1, list(map(abs, form.coefficients))
        middle = sum(map(mul, form.coefficients, map(self._sums.__getitem__, form.variables)))
        width = sum(map(mul, sizes, map(self._widths.__getitem__, form.variables)))
        size = sum(map(mul, sizes, map(self._sizes.__getitem__, form.variables)))
        scale = 1 << (max(sizes, default=1) // divisor - 1).bit_length()
        least, most = (middle - width) // (2 * divisor), (middle + width) // (2 * divisor)
        return Line(form, divisor, scale, least, most, size // divisor + 1)


class Matrix:
    """Read-only once built, so searches on any thread may share it. The bounds must fit."""

    def __init__(self, box: Box, totals: tuple[Form, ...], rows: Iterable[Row]) -> None:
        self.box, self.empty = box, box.empty
        self.totals = [box.line(form) for form in totals]
        self.rows: list[Row] = []
        """Those that can bind."""
        lines, limits = self.totals.copy(), [(line.least, line.most) for line in self.totals]
        for row in rows:
            line = box.line(row.form)
            least = line.least if row.lower is None else max(line.least, line.at_least(row.lower))
            most = line.most if row.upper is None else min(line.most, row.upper // line.divisor)
            self.empty |= least > most
            if least <= most and (least, most) != (line.least, line.most):
                self.rows.append(row)
                lines.append(line)
                limits.append((least, most))
        self.position = {row.key: k for k, row in enumerate(self.rows)}
        # No sum in a proof has more than twice this many terms, each off by at most 2**-53 of the sizes involved.
        terms = len(box.lower) + len(self.rows) + 2 * len(totals) + 16
        sharp = [line.size * terms < 2**48 for line in lines]
        self.sharp = sharp[: len(totals)]
        """For each total, whether floats hold its values exactly, with an error term well below one unit."""
        self.blurred_rows = [row for row, exact in zip(self.rows, sharp[len(totals) :], strict=True) if not exact]
        self.template = _template(box, lines, limits)
        self.template.totals, self.template.constraints = len(totals), len(self.rows)
        self.template.gamma = terms * 2.0**-51


def matrix_of(space: Space) -> Matrix | None:
    """None if some bound is missing, or so far off that it is worth looking for a nearer one."""
    region = space.region
    if not fits(region.lower, region.upper, 2**24):
        return None
    return Matrix(Box(region.lower, region.upper), total_forms(space.objectives), region.rows)


def reals(numbers: Iterable[float]) -> Any:
    held = array("d", numbers)
    return (ctypes.c_double * len(held)).from_buffer(held)


def ints(numbers: Iterable[int]) -> Any:
    held = array("q", numbers)
    return (ctypes.c_int64 * len(held)).from_buffer(held)


def _template(box: Box, lines: list[Line], limits: list[tuple[int, int]]) -> Workspace:
    """Python divides whole numbers of any size with a single rounding."""
    w = Workspace()
    w.starts = ints(accumulate([len(line.form.variables) for line in lines], initial=0))
    w.indices = ints(chain.from_iterable([line.form.variables for line in lines]))
    w.coefficients = reals(
        [a / unit for line in lines for unit in (line.divisor * line.scale,) for a in line.form.coefficients]
    )
    w.least = reals([least / line.scale for line, (least, _) in zip(lines, limits, strict=True)])
    w.most = reals([most / line.scale for line, (_, most) in zip(lines, limits, strict=True)])
    w.sizes = reals([2 * line.size / line.scale for line in lines])
    w.lowest, w.highest = reals(box.lower), reals(box.upper)
    w.variables, w.entries = len(box.lower), w.starts[len(lines)]
    return w
