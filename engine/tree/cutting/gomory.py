"""Gomory's mixed-integer cuts from the kernel's tableau. Floats only pick the multipliers, and any give a true cut."""

from collections.abc import Mapping, Sequence
from fractions import Fraction
from math import gcd
from typing import Any

from paretrail.engine.events.trace import CutAdded
from paretrail.engine.exact import Number, ratio
from paretrail.engine.problem.program import FeasibleSet, Row, RowKey
from paretrail.engine.proofs.check_derivation import Inequality, Unsound, mixed
from paretrail.engine.solver_state import Cut, Quantity

Multipliers = list[tuple[RowKey, float, int]]
"""Rows, each with its multiplier as the kernel has it, and what the kernel divided it by."""

TAMEST = 2**20
"""A cut with a larger coefficient would blur the tableau more than it helps."""
MOST_ENTRIES, MOST_TERMS = 300, 24
"""In the rows that are combined, and in the cut. Dense cuts cost every node more than they bring."""
FINE = 2**40
RESOLUTIONS = (5040, 840, 120, 12, 1)
"""What a cut's least coefficient is made, if the rest then stay tame. Their many divisors often spare the rounding."""
SLIGHT = 1e-4
"""A share of a cut's depth, which is 1, that is not worth keeping."""
DEEP = 0.3
"""The share that must be left after rounding."""


class Gomory:
    """At one point of a relaxation within finite bounds."""

    def __init__(self, region: FeasibleSet, cuts: Mapping[RowKey, tuple[Row, Cut]], point: Sequence[float]) -> None:
        self.lower: Any = region.lower
        self.upper: Any = region.upper
        self.point = point
        self.rows = {row.key: (row, row.key[1:] * (row.key[0] == "requirement")) for row in region.rows}
        """Each with the requirements that it leans on."""
        self.rows |= {key: (row, cut.requirements) for key, (row, cut) in cuts.items()}

    def cut(self, variable: int, multipliers: Multipliers) -> CutAdded | None:
        """From the multipliers that give a fractional variable's row of the tableau."""
        keys = tuple([key for key, _, _ in multipliers])
        rows = [self.rows[key][0] for key in keys if key in self.rows]
        if len(rows) < len(keys) or sum([len(row.form.variables) for row in rows]) > MOST_ENTRIES:
            return None
        whole = FINE * max(max(map(abs, row.form.coefficients)) for row in rows)
        weights = tuple([round(Fraction(share) * whole / unit) for _, share, unit in multipliers])
        raised = self._raised(rows)
        try:
            found = mixed(rows, weights, whole, raised, self.lower, self.upper)
        except Unsound:
            return None
        if (factor := self._factor(found)) is None or (rounded := self._rounded(found, factor)) is None:
            return None
        terms, lower, divisor = rounded
        steps = tuple(sorted({step for key in keys for step in self.rows[key][1]}))
        cut, upwards = Cut(tuple(terms), tuple(terms.values()), lower, 0, steps), tuple(sorted(raised))
        return CutAdded(cut, "mixed", keys, weights, whole, ("variable", variable), upwards, ratio(factor, divisor))

    def _raised(self, rows: list[Row]) -> set[Quantity]:
        """What stands nearer to its upper limit."""
        point, variables = self.point, {j for row in rows for j in row.form.variables}
        raised: set[Quantity] = {("variable", j) for j in variables if 2 * point[j] > self.lower[j] + self.upper[j]}
        for row in rows:
            if row.upper is not None and (row.lower is None or row.lower < row.upper):
                value = sum([a * Fraction(point[j]) for j, a in row.form.terms.items()]) if row.lower is not None else 0
                if row.lower is None or 2 * value > row.lower + row.upper:
                    raised.add(row.key)
        return raised

    def _factor(self, found: Inequality) -> Number | None:
        total, _, unit = found
        slight = unit // round(len(total) / SLIGHT)
        sizes = [abs(a) for j, a in total.items() if abs(a) * (self.upper[j] - self.lower[j]) > slight]
        fitting = (k for k in RESOLUTIONS if sizes and k * max(sizes) < (TAMEST - 1) * min(sizes))
        return next((Fraction(k * unit * FINE // min(sizes), FINE) for k in fitting), None)

    def _rounded(self, found: Inequality, factor: Number) -> tuple[dict[int, int], int, int] | None:
        """Whole coefficients, the right side, and the common divisor that was taken out. The bounds pay for it."""
        total, lower, unit = found
        lower, unit, terms = lower * factor.numerator, unit * factor.denominator, {}
        for j in sorted(total):
            low, high, a = self.lower[j], self.upper[j], total[j] * factor.numerator
            down, rest = divmod(a, unit)
            share, value = rest / unit, self.point[j]
            if min(share, 1 - share) * (high - low) < SLIGHT * factor / len(total):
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
        return (terms, lower, divisor) if 0 < len(terms) <= MOST_TERMS and depth * divisor > DEEP * factor else None
