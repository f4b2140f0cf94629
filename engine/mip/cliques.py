"""Clique cuts: of some 0-1 variables that conflict in pairs, at most one can be 1."""

from collections.abc import Iterable
from itertools import takewhile

from paretrail.engine.mip.activity import Knapsack
from paretrail.engine.solver_state import Cut

MIN_VIOLATION = 1.05
"""The sum of a clique's values must exceed this for its cut to be worth a row."""


class ConflictGraph:
    """Knows which pairs of variables cannot both be 1, because together they overfill some row."""

    def __init__(self, variables: int, knapsacks: Iterable[Knapsack]) -> None:
        self._neighbours = [0] * variables
        """For each variable, a bit for every other that conflicts with it."""
        for _, items, capacity in knapsacks:
            heavy = [j for j, weight in items if 2 * weight > capacity >= 0]
            bits = sum(1 << j for j in heavy)
            for j in heavy:
                self._neighbours[j] |= bits ^ 1 << j

    def violated_cliques(self, numerators: list[int], denominator: int) -> list[Cut]:
        """Return the cuts that a point violates.

        A clique starts at each fractional variable, takes others greedily by value, and is then made maximal.
        """
        neighbours = self._neighbours
        order = sorted((j for j, bits in enumerate(neighbours) if bits), key=lambda j: -numerators[j])
        fractional = [j for j in takewhile(numerators.__getitem__, order) if numerators[j] < denominator]
        found = set()
        for first in fractional:
            clique, candidates = [first], neighbours[first]
            for j in fractional:
                if candidates >> j & 1:
                    clique.append(j)
                    candidates &= neighbours[j]
            if sum(numerators[j] for j in clique) > MIN_VIOLATION * denominator:
                while candidates:
                    clique.append(j := candidates.bit_length() - 1)
                    candidates &= neighbours[j]
                found.add(tuple(sorted(clique)))
        return [Cut(clique, (-1,) * len(clique), -1) for clique in sorted(found)]
