"""Minimal cover cuts (Crowder, Johnson and Padberg, 1983) from the model's own 0-1 rows.

Write a row as a knapsack Σ w_j·y_j <= capacity with every w_j > 0, where y_j is x_j or 1 - x_j. A cover is a set of
items that do not fit together, so at least one of them stays out.
"""

from bisect import bisect_right
from collections.abc import Iterator
from itertools import accumulate

from paretrail.engine.events.trace import CutAdded
from paretrail.engine.lp.tableau import Tableau
from paretrail.engine.mip.activity import Knapsack, knapsacks
from paretrail.engine.solver_state import Cut


def cover_cuts(tableau: Tableau) -> Iterator[CutAdded]:
    """Yield the cover cuts that the tableau's vertex violates, at most one from each side of each row."""
    numerators = [tableau.numerator(quantity) for quantity in tableau.variables]
    for knapsack in knapsacks(tableau.program.space.feasible_set):
        if cut := violated_cover(knapsack, numerators, tableau.denominator):
            yield CutAdded(cut, "cover", (knapsack.key,))


def violated_cover(knapsack: Knapsack, numerators: list[int], denominator: int) -> Cut | None:
    """Return a lifted cover cut that the point violates, if the greedy choice of a cover finds one."""
    _, terms, capacity = knapsack
    weight = {j: abs(a) for j, a in terms}
    packed = {j: numerators[j] if a > 0 else denominator - numerators[j] for j, a in terms}
    cover = _minimal_cover(weight, packed, capacity)
    if not cover:
        return None
    # Balas's lifting: an item as heavy as the cover's h heaviest together counts for h of them.
    heaviest = list(accumulate(sorted((weight[j] for j in cover), reverse=True)))
    counts = {j: 1 if j in cover else bisect_right(heaviest, w) for j, w in weight.items()}
    if sum([count * packed[j] for j, count in counts.items()]) <= (len(cover) - 1) * denominator:
        return None
    kept = [(j, -counts[j] if a > 0 else counts[j]) for j, a in terms if counts[j]]
    lower = 1 - len(cover) + sum([count for _, count in kept if count > 0])
    return Cut(tuple(j for j, _ in kept), tuple(count for _, count in kept), lower)


def _minimal_cover(weight: dict[int, int], packed: dict[int, int], capacity: int) -> set[int]:
    """Take the most packed items until they overflow, then let go of those that are not needed for that."""
    cover, excess = [], -capacity
    for j in sorted(weight, key=lambda j: (-packed[j], -weight[j])):
        if excess > 0:
            break
        cover.append(j)
        excess += weight[j]
    if excess <= 0:
        return set()
    needed = set(cover)
    for j in reversed(cover):
        if weight[j] < excess:
            needed.remove(j)
            excess -= weight[j]
    return needed
