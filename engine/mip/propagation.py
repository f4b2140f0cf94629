"""Bound propagation: each term of a row can take no more than the slack that the other terms leave."""

from collections import Counter, defaultdict
from collections.abc import Generator, Iterator
from heapq import heappop, heappush

from paretrail.engine.exact import Number, is_recordable
from paretrail.engine.mip.activity import Bounds, Terms, one_sided_rows
from paretrail.engine.problem.program import FeasibleSet
from paretrail.engine.solver import Progress
from paretrail.engine.solver_state import Side

MAX_TIGHTENINGS = 4
"""How often one bound's change is passed on. Two rows can tighten each other a unit at a time, almost for ever."""
TERMS_PER_PAUSE = 10_000
ROW_OVERHEAD = 10
"""What visiting a row costs, counted in terms."""


def implied_bounds(
    terms: Terms, limit: int, lower: Bounds[Number], upper: Bounds[Number], continuous: frozenset[int]
) -> Iterator[tuple[int, Side, int]]:
    """Yield each bound of a whole variable that Σ terms <= limit makes tighter, as a variable, a side and a value.

    The caller may apply each one at once. A bound may cross the opposite one, which shows that the row cannot be met.
    """
    least = [None if (bound := lower[j] if a > 0 else upper[j]) is None else a * bound for j, a in terms]
    infinite = least.count(None)
    if infinite > 1:
        return
    slack = limit - sum(filter(None, least))
    for (j, a), own in zip(terms, least, strict=True):
        if (infinite and own is not None) or j in continuous:
            continue
        most = (slack + (own or 0)) // abs(a)
        if a > 0:
            if ((old := upper[j]) is None or most < old) and is_recordable(most):
                yield j, "upper", most
        elif ((old := lower[j]) is None or -most > old) and is_recordable(most):
            yield j, "lower", -most


def propagated(feasible_set: FeasibleSet) -> Generator[Progress, None, FeasibleSet]:
    """Return the set with the bounds that its rows imply, pausing as it goes.

    A row is read again only when one of its bounds has moved. Short rows go first, so that a change runs down a chain
    of them before any long row is read again.
    """
    lower, upper = list(feasible_set.lower), list(feasible_set.upper)
    rows = feasible_set.rows
    rows_of: dict[int, list[int]] = defaultdict(list)
    for i, row in enumerate(rows):
        for j in row.form.variables:
            rows_of[j].append(i)
    queue = sorted((len(row.form.variables), 0, i) for i, row in enumerate(rows))
    queued = set(range(len(rows)))
    tightenings: Counter[tuple[int, Side]] = Counter()
    read = 0
    while queue:
        length, generation, i = heappop(queue)
        queued.remove(i)
        for terms, limit in one_sided_rows(rows[i]):
            for j, side, value in implied_bounds(terms, limit, lower, upper, feasible_set.continuous):
                (upper if side == "upper" else lower)[j] = value
                tightenings[j, side] += 1
                if tightenings[j, side] <= MAX_TIGHTENINGS:
                    for other in set(rows_of[j]) - queued:
                        queued.add(other)
                        heappush(queue, (len(rows[other].form.variables), generation + 1, other))
        read += length + ROW_OVERHEAD
        if read > TERMS_PER_PAUSE:
            read = 0
            yield Progress()
    return FeasibleSet(tuple(lower), tuple(upper), rows, feasible_set.continuous)
