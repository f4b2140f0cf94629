"""Finds the cover and clique cuts that a relaxation's point violates. Floats choose them; whole numbers derive them."""

from collections.abc import Generator

from paretrail.engine.events.trace import CutAdded
from paretrail.engine.mip.activity import knapsacks
from paretrail.engine.mip.cliques import ConflictGraph
from paretrail.engine.mip.covers import violated_cover
from paretrail.engine.mip.propagation import TERMS_PER_PAUSE
from paretrail.engine.problem.program import Space
from paretrail.engine.solver import Progress

POINT_DENOMINATOR = 2**16
"""The point is rounded to fractions with this denominator."""


class Separator:
    """Holds what the model's rows on 0-1 variables imply, worked out once for a space."""

    def __init__(self, space: Space) -> None:
        rows = list(knapsacks(space.feasible_set))
        self._conflicts = ConflictGraph(len(space.feasible_set.lower), rows)
        # A row whose weights are all equal is as strong as any of its covers.
        self._knapsacks = [row for row in rows if len({abs(a) for _, a in row.items}) > 1]

    def cuts(self, point: list[float]) -> Generator[Progress, None, list[CutAdded]]:
        """Return the cuts that the point violates, pausing as it goes."""
        numerators = [round(value * POINT_DENOMINATOR) for value in point]
        found, read = [], 0
        for knapsack in self._knapsacks:
            if cut := violated_cover(knapsack, numerators, POINT_DENOMINATOR):
                found.append(CutAdded(cut, "cover", (knapsack.key,)))
            read += len(knapsack.items)
            if read > TERMS_PER_PAUSE:
                read = 0
                yield Progress()
        cliques = self._conflicts.violated_cliques(numerators, POINT_DENOMINATOR)
        return [*found, *(CutAdded(cut, "clique", ()) for cut in cliques)]
