"""Gomory's mixed-integer cuts from the kernel's tableau. Floats only pick the multipliers, and any give a true cut."""

from collections.abc import Mapping, Sequence
from fractions import Fraction
from math import gcd
from typing import Any

from paretrail.engine.events.trace import CutAdded
from paretrail.engine.exact import Number, ratio
from paretrail.engine.mip.gomory import Distance, Inequality, SourceRow
from paretrail.engine.problem.program import FeasibleSet, Row, RowKey
from paretrail.engine.solver_state import Cut, Quantity
from paretrail.engine.tree.dense.handle import Multipliers

MAX_COEFFICIENT = 2**20
"""A cut with a larger coefficient would blur the tableau more than it helps."""
MAX_SOURCE_NONZEROS, MAX_CUT_NONZEROS = 300, 24
"""The most nonzeros in the rows that are combined, and in the cut. Dense cuts cost more than they bring."""
MULTIPLIER_PRECISION = 2**40
"""Multipliers are rounded to about one part in this many."""
RESOLUTIONS = (5040, 840, 120, 12, 1)
"""What a cut's least coefficient is made, if the rest then stay tame. Their many divisors often spare the rounding."""
NEGLIGIBLE_EFFICACY = 1e-4
"""A term that can change the cut's violation, which starts at 1, by less than this is rounded away."""
MIN_EFFICACY = 0.3
"""This much of the violation must be left after rounding."""


class GomorySeparator:
    """Derives cuts that one point of a relaxation violates. Every variable must have finite bounds."""

    def __init__(
        self, feasible_set: FeasibleSet, cuts: Mapping[RowKey, tuple[Row, Cut]], point: Sequence[float]
    ) -> None:
        self.lower: Any = feasible_set.lower
        self.upper: Any = feasible_set.upper
        self.point = point
        self.rows: dict[RowKey, tuple[Row, tuple[int, ...]]] = {
            row.key: (row, row.key[1:] if row.key[0] == "requirement" else ()) for row in feasible_set.rows
        }
        """Each row that may be combined, with the steps whose requirements it depends on."""
        self.rows |= {key: (row, cut.requirements) for key, (row, cut) in cuts.items()}

    def cut(self, variable: int, multipliers: Multipliers) -> CutAdded | None:
        """Return the cut from the multipliers of a fractional variable's row, if it is sparse and deep enough."""
        keys = tuple([key for key, _, _ in multipliers])
        rows = [self.rows[key][0] for key in keys if key in self.rows]
        if len(rows) < len(keys) or sum([len(row.form.variables) for row in rows]) > MAX_SOURCE_NONZEROS:
            return None
        denominator = MULTIPLIER_PRECISION * max(max(map(abs, row.form.coefficients)) for row in rows)
        weights = tuple([round(Fraction(share) * denominator / unit) for _, share, unit in multipliers])
        raised = self._raised(rows)
        if (source := self._source_row(rows, weights, denominator, raised)) is None:
            return None
        found = source.mixed_integer_cut()
        if (factor := self._factor(found)) is None or (rounded := self._rounded(found, factor)) is None:
            return None
        terms, lower, divisor = rounded
        steps = tuple(sorted({step for key in keys for step in self.rows[key][1]}))
        cut, upwards = Cut(tuple(terms), tuple(terms.values()), lower, 0, steps), tuple(sorted(raised))
        return CutAdded(
            cut, "mixed", keys, weights, denominator, ("variable", variable), upwards, ratio(factor, divisor)
        )

    def _source_row(
        self, rows: list[Row], weights: tuple[int, ...], denominator: int, raised: set[Quantity]
    ) -> SourceRow | None:
        """Rebuild the tableau's row exactly, as Σ weight / denominator · (a row's terms - its value) = 0.

        Returns None if it is not fractional, or would measure a row from a limit that the row lacks.
        """
        columns: list[tuple[Mapping[int, int], bool, int | None, int]] = []
        combined: dict[int, int] = {}
        for row, weight in zip(rows, weights, strict=True):
            at_upper = row.key in raised
            columns.append((row.form.terms, at_upper, row.upper if at_upper else row.lower, -weight))
            for j, a in row.form.terms.items():
                combined[j] = combined.get(j, 0) + weight * a
        for j, entry in combined.items():
            at_upper = ("variable", j) in raised
            columns.append(({j: 1}, at_upper, self.upper[j] if at_upper else self.lower[j], entry))
        distances: list[Distance] = []
        parts, right = [], 0
        for terms, at_upper, limit, entry in columns:
            if entry % denominator:
                if limit is None:
                    return None
                direction = -1 if at_upper else 1
                distances.append((terms, direction, limit))
                parts.append(direction * entry % denominator)
                right -= entry * limit
        return SourceRow(distances, parts, right % denominator, denominator) if right % denominator else None

    def _raised(self, rows: list[Row]) -> set[Quantity]:
        """Return the variables and rows that are nearer to their upper limit than to their lower."""
        point, variables = self.point, {j for row in rows for j in row.form.variables}
        raised: set[Quantity] = {("variable", j) for j in variables if 2 * point[j] > self.lower[j] + self.upper[j]}
        for row in rows:
            if row.upper is not None and (row.lower is None or row.lower < row.upper):
                value = sum([a * Fraction(point[j]) for j, a in row.form.terms.items()]) if row.lower is not None else 0
                if row.lower is None or 2 * value > row.lower + row.upper:
                    raised.add(row.key)
        return raised

    def _factor(self, found: Inequality) -> Number | None:
        """Return what to multiply the cut by before rounding, or None if its coefficients are too far apart."""
        total, _, unit = found
        negligible = unit // round(len(total) / NEGLIGIBLE_EFFICACY)
        sizes = [abs(a) for j, a in total.items() if abs(a) * (self.upper[j] - self.lower[j]) > negligible]
        fitting = (k for k in RESOLUTIONS if sizes and k * max(sizes) < (MAX_COEFFICIENT - 1) * min(sizes))
        return next(
            (Fraction(k * unit * MULTIPLIER_PRECISION // min(sizes), MULTIPLIER_PRECISION) for k in fitting), None
        )

    def _rounded(self, found: Inequality, factor: Number) -> tuple[dict[int, int], int, int] | None:
        """Round the cut to whole coefficients, and relax its right side by what the bounds say that this costs.

        Returns the terms, the right side and the common divisor that was taken out, or None if the cut is too weak.
        """
        total, lower, unit = found
        lower, unit, terms = lower * factor.numerator, unit * factor.denominator, {}
        for j in sorted(total):
            low, high, a = self.lower[j], self.upper[j], total[j] * factor.numerator
            down, rest = divmod(a, unit)
            share, value = rest / unit, self.point[j]
            if min(share, 1 - share) * (high - low) < NEGLIGIBLE_EFFICACY * factor / len(total):
                down += share > 0.5
            else:
                down += (1 - share) * (value - low) < share * (high - value)
            change = down * unit - a
            lower += change * (low if change > 0 else high)
            if down and low < high:
                terms[j] = down
            else:
                lower -= down * unit * low
        divisor = gcd(*terms.values()) or 1
        terms, lower = {j: a // divisor for j, a in terms.items()}, -(-lower // (unit * divisor))
        depth = lower - sum([a * self.point[j] for j, a in terms.items()])
        return (
            (terms, lower, divisor)
            if 0 < len(terms) <= MAX_CUT_NONZEROS and depth * divisor > MIN_EFFICACY * factor
            else None
        )
