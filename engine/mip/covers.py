"""Minimal cover cuts (Crowder, Johnson and Padberg, 1983) from the model's own 0-1 rows.

Write a row as a knapsack Σ w_j·y_j <= room with every w_j > 0, where y_j is x_j or 1 - x_j. A cover is a set of
items that do not fit together, so at least one of them stays out.
"""

from bisect import bisect_right
from collections.abc import Iterator
from itertools import accumulate

from paretrail.engine.events.trace import CutAdded
from paretrail.engine.lp.tableau import Tableau
from paretrail.engine.mip.presolve import Terms, halves, least
from paretrail.engine.solver_state import Cut


def cover_cuts(tableau: Tableau) -> Iterator[CutAdded]:
    """At most one from each side of each row, among those that the vertex breaks."""
    region = tableau.program.space.feasible_set
    lower, upper = region.lower, region.upper
    values = [tableau.numerator(quantity) for quantity in tableau.variables]
    for row in region.rows:
        loose = {j for j in row.form.variables if lower[j] is None or lower[j] != upper[j]}
        if row.key[0] != "constraint" or any((lower[j], upper[j]) != (0, 1) for j in loose):
            continue
        for terms, limit in halves(row):
            room = limit - (least(terms, lower, upper) or 0)
            if cut := broken_cover([(j, a) for j, a in terms if j in loose], room, values, tableau.denominator):
                yield CutAdded(cut, "cover", (row.key,))


def broken_cover(terms: Terms, room: int, values: list[int], whole: int) -> Cut | None:
    weight = {j: abs(a) for j, a in terms}
    packed = {j: values[j] if a > 0 else whole - values[j] for j, a in terms}
    cover = _minimal_cover(weight, packed, room)
    if not cover:
        return None
    # Balas's lifting: an item as heavy as the cover's h heaviest together counts for h of them.
    heaviest = list(accumulate(sorted((weight[j] for j in cover), reverse=True)))
    counts = {j: 1 if j in cover else bisect_right(heaviest, w) for j, w in weight.items()}
    if sum([count * packed[j] for j, count in counts.items()]) <= (len(cover) - 1) * whole:
        return None
    kept = [(j, -counts[j] if a > 0 else counts[j]) for j, a in terms if counts[j]]
    lower = 1 - len(cover) + sum([count for _, count in kept if count > 0])
    return Cut(tuple(j for j, _ in kept), tuple(count for _, count in kept), lower)


def _minimal_cover(weight: dict[int, int], packed: dict[int, int], room: int) -> set[int]:
    """Take the most packed items until they overflow, then let go of those that are not needed for that."""
    cover, excess = [], -room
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
