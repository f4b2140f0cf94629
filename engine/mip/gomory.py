"""Gomory's cuts from one row of a tableau, whichever solver's tableau that is.

Write the row as  q + Σ a_c·t_c = b,  where t_c >= 0 is how far column c is from its limit, and let f_c and f be the
fractional parts of a_c and b. Everything in it is whole at a feasible point, so every such point has

    Σ f_c·t_c >= f                                       the fractional cut (Gomory, 1963), and
    Σ min(f_c / f, (1 - f_c) / (1 - f))·t_c >= 1         the mixed-integer cut, which is never weaker,

and the vertex, where every t_c is 0, has neither. Fractional parts are given as numerators over one denominator.

A column that need not be whole rules out the first. In the second its weight is a_c / f if a_c is positive, and
otherwise -a_c / (1 - f) (Gomory, 1960).
"""

from collections.abc import Iterable, Mapping, Sequence
from typing import NamedTuple

Distance = tuple[Mapping[int, int], int, int]
"""A column's t = direction · (Σ terms - limit), given as its terms, direction and limit."""


class Inequality(NamedTuple):
    """Σ coefficient · variable >= lower, where every number is to be divided by the denominator."""

    coefficients: dict[int, int]
    lower: int
    denominator: int


class SourceRow(NamedTuple):
    """The fractional parts of a row of a tableau. Columns whose part is 0 are left out."""

    distances: Sequence[Distance]
    parts: Sequence[int]
    """The numerator of each distance's f_c."""
    right_part: int
    """The numerator of f, which is not 0."""
    denominator: int
    continuous: frozenset[int] = frozenset()
    """The indices of the distances that need not be whole. Their part is the numerator of a_c itself."""

    def fractional_cut(self) -> Inequality:
        """Return the fractional cut, written in the variables."""
        return self._expanded(self.parts, self.right_part, self.denominator)

    def mixed_integer_cut(self) -> Inequality:
        """Return the mixed-integer cut, written in the variables."""
        one, f = self.denominator, self.right_part
        weights = [
            max(part * (one - f), -part * f) if c in self.continuous else min(part * (one - f), (one - part) * f)
            for c, part in enumerate(self.parts)
        ]
        return self._expanded(weights, f * (one - f), f * (one - f))

    def _expanded(self, weights: Iterable[int], lower: int, denominator: int) -> Inequality:
        """Write Σ weight·t >= lower in the variables."""
        total: dict[int, int] = {}
        for (terms, direction, limit), weight in zip(self.distances, weights, strict=True):
            signed = direction * weight
            lower += signed * limit
            for j, a in terms.items():
                total[j] = total.get(j, 0) + signed * a
        return Inequality(total, lower, denominator)
