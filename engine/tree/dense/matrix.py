"""A space as the kernel reads it: each row in lowest terms, then scaled by a power of two into floats."""

import ctypes
from array import array
from collections.abc import Sequence
from math import gcd
from operator import mul
from typing import Any, NamedTuple

from paretrail.engine.problem.program import Form, Row, RowKey, Space
from paretrail.engine.tree.dense.workspace import Workspace
from paretrail.engine.tree.stage import total_forms

LARGEST = 2**50
"""Whole numbers up to this, and their sums and halves, are exact in floats."""
NEAR = 2**24
"""For a bound beyond this, it is worth looking for a nearer one."""
MOST_CUTS = 400
_ARRAYS = {"starts": "q", "indices": "q"} | dict.fromkeys(
    ("coefficients", "least", "most", "sizes", "lowest", "highest"), "d"
)


def fits(lower: Sequence[int | None], upper: Sequence[int | None], largest: int = LARGEST) -> bool:
    return all(bound is not None and abs(bound) <= largest for bound in {*lower, *upper})


def totals_of(space: Space) -> tuple[Form, ...]:
    return total_forms(space.objectives)


class ScaledForm(NamedTuple):
    """A form is constant + divisor · y, for a whole y from `least` to `most`. The kernel sees y / scale."""

    form: Form
    constant: int
    divisor: int
    scale: int
    least: int
    most: int
    size: int
    """At least the sum of the sizes of y's terms."""
    indices: "array[int]"
    coefficients: "array[float]"
    """Of y / scale. Python divides whole numbers of any size with a single rounding."""

    def at_least(self, value: int) -> int:
        """Return the least y at which the form reaches this value."""
        return -((self.constant - value) // self.divisor)

    def value(self, y: int) -> int:
        return self.constant + self.divisor * y


ScaledForms = dict[Form, ScaledForm]


class Box:
    """Finite bounds on every variable."""

    def __init__(self, lower: Sequence[Any], upper: Sequence[Any]) -> None:
        self.lower, self.upper = lower, upper
        self._sums = [low + high for low, high in zip(lower, upper, strict=True)]
        self._widths = [high - low for low, high in zip(lower, upper, strict=True)]
        self._sizes = [max(-low, high, 1) for low, high in zip(lower, upper, strict=True)]
        self.arrays = array("d", lower), array("d", upper)
        self.extent = sum(self._sizes)
        self.empty = min(self._widths) < 0

    def scaled(self, form: Form) -> ScaledForm:
        divisor, sizes = gcd(*form.coefficients) or 1, list(map(abs, form.coefficients))
        middle = sum(map(mul, form.coefficients, map(self._sums.__getitem__, form.variables)))
        width = sum(map(mul, sizes, map(self._widths.__getitem__, form.variables)))
        size = sum(map(mul, sizes, map(self._sizes.__getitem__, form.variables)))
        scale = 1 << (max(sizes, default=1) // divisor - 1).bit_length()
        least, most = (middle - width) // (2 * divisor), (middle + width) // (2 * divisor)
        unit = divisor * scale
        terms = array("q", form.variables), array("d", [a / unit for a in form.coefficients])
        return ScaledForm(form, form.constant, divisor, scale, least, most, size // divisor + 1, *terms)


class Matrix:
    """Read-only once built, so searches on any thread may share it. The bounds must fit."""

    def __init__(
        self, box: Box, totals: tuple[Form, ...], rows: Sequence[Row], forms: ScaledForms | None = None
    ) -> None:
        """Scale the totals and rows. `forms` are any that were worked out before in this box."""
        self.box, self.empty, known = box, box.empty, forms or {}
        self.totals = [known.get(form) or box.scaled(form) for form in totals]
        self.keys: list[RowKey] = []
        """Of the rows that can bind."""
        self.units: list[int] = []
        """What each of those was divided by."""
        self._arrays: dict[str, array[Any]] = {name: array(kind) for name, kind in _ARRAYS.items()}
        self._arrays["starts"].append(0)
        self._arrays["lowest"], self._arrays["highest"] = box.arrays
        for scaled in self.totals:
            self._append(scaled, scaled.least, scaled.most)
        limited = [known.get(row.form) or box.scaled(row.form) for row in rows]
        self.forms = (*self.totals, *limited)
        kept = self._extend(rows, limited)
        self._constraints = len(self.keys)
        self._lay_out()
        # The error term must be well below one unit, and the row's every partial sum a float.
        largest_exact = 2**48 // (self._terms + MOST_CUTS)
        self.exact = [scaled.size < largest_exact for scaled in self.totals]
        """For each total, whether the kernel gets its values exactly."""
        self.inexact_rows = [row for row, scaled in kept if scaled.size >= largest_exact]
        """Those that a point from the kernel may break."""

    def with_cuts(self, cuts: Sequence[Row]) -> "Matrix":
        if not cuts:
            return self
        twin = object.__new__(Matrix)
        vars(twin).update(vars(self))
        twin.keys, twin.units = self.keys.copy(), self.units.copy()
        twin._arrays = {name: held[:] for name, held in self._arrays.items()}
        cuts = cuts[: MOST_CUTS + self._constraints - len(self.keys)]
        twin._extend(cuts, [self.box.scaled(cut.form) for cut in cuts])
        twin._lay_out()
        return twin

    def _extend(self, rows: Sequence[Row], forms: list[ScaledForm]) -> list[tuple[Row, ScaledForm]]:
        kept = []
        for row, scaled in zip(rows, forms, strict=True):
            least = scaled.least if row.lower is None else max(scaled.least, scaled.at_least(row.lower))
            most = scaled.most if row.upper is None else min(scaled.most, row.upper // scaled.divisor)
            self.empty |= least > most
            if least <= most and (least, most) != (scaled.least, scaled.most):
                self._append(scaled, least, most)
                self.keys.append(row.key)
                self.units.append(scaled.divisor * scaled.scale)
                kept.append((row, scaled))
        return kept

    def _append(self, scaled: ScaledForm, least: int, most: int) -> None:
        arrays = self._arrays
        arrays["indices"].extend(scaled.indices)
        arrays["starts"].append(len(arrays["indices"]))
        arrays["coefficients"].extend(scaled.coefficients)
        arrays["least"].append(least / scaled.scale)
        arrays["most"].append(most / scaled.scale)
        arrays["sizes"].append(max(2 * scaled.size / scaled.scale, 1.0))

    def _lay_out(self) -> None:
        self.position = {key: k for k, key in enumerate(self.keys)}
        self.template = w = Workspace()
        for name, held in self._arrays.items():
            setattr(w, name, viewed(held))
        w.variables, w.totals, w.entries = len(self.box.lower), len(self.totals), len(self._arrays["indices"])
        w.constraints, w.cuts = len(self.keys), len(self.keys) - self._constraints
        # No sum in a proof passes through more than twice this many roundings, each of at most 2**-53.
        self._terms = w.variables + w.constraints + 2 * w.totals + 16
        w.gamma = self._terms * 2.0**-51

    def __reduce__(self) -> tuple[Any, ...]:
        """Pickle as None. A matrix holds addresses, so another process must make its own."""
        return type(None), ()


def matrix_of(space: Space, earlier: Space | None = None) -> Matrix | None:
    """Build a space's matrix, reusing what it can of an earlier one. Return None if a bound is missing or far off."""
    feasible_set = space.feasible_set
    if earlier is not None and earlier.feasible_set.whole_bounds == feasible_set.whole_bounds:
        old = None if earlier.is_mixed else earlier.derived(matrix_of)
        if old is not None:
            known = {scaled.form: scaled for scaled in old.forms}
            return Matrix(old.box, space.derived(totals_of), feasible_set.rows, known)
    if not fits(*feasible_set.whole_bounds, NEAR):
        return None
    return Matrix(Box(feasible_set.lower, feasible_set.upper), space.derived(totals_of), feasible_set.rows)


def viewed(held: "array[Any]") -> Any:
    """Return the same memory, as ctypes takes it."""
    return ((ctypes.c_double if held.typecode == "d" else ctypes.c_int64) * len(held)).from_buffer(held)
