"""Reductions that compare points: where a move always stays feasible and never costs anything, it is made."""

from collections import defaultdict
from itertools import pairwise

from paretrail.engine.exact import Number, is_recordable, ratio
from paretrail.engine.tree.sparse.presolve.aggregation import narrow
from paretrail.engine.tree.sparse.presolve.reducing import Reducing
from paretrail.engine.tree.sparse.statement import Line

Column = tuple[tuple[int, int], ...]
"""A column's entries in the constraints, in order."""
Bounds = list[Number | None]


def _is_safe(r: Reducing, j: int, sign: int) -> bool:
    """Say whether moving a column this way can neither break a row nor worsen an objective."""
    for i in r.lines_of[j]:
        line = r.lines[i]
        if line.terms[j] * sign < 0:
            if i < r.first_row or line.lower is not None:
                return False
        elif i >= r.first_row and line.upper is not None:
            return False
    return True


def fix_dominated(r: Reducing) -> None:
    """Fix each column at a bound towards which it can always move."""
    for j in r.decisions:
        lower, upper = r.lower[j], r.upper[j]
        if lower is not None and upper is not None and lower >= upper:
            continue
        if lower is not None and _is_safe(r, j, -1):
            r.upper[j] = lower
        elif upper is not None and _is_safe(r, j, 1):
            r.lower[j] = upper


def _gains(r: Reducing, j: int) -> list[int]:
    return [line.terms.get(j, 0) for line in r.lines[: r.statement.objectives]]


def _by_column(r: Reducing, columns: list[int]) -> dict[Column, list[int]]:
    groups = defaultdict(list)
    for j in columns:
        groups[tuple([(i, r.lines[i].terms[j]) for i in sorted(r.lines_of[j]) if i >= r.first_row])].append(j)
    return groups


def order_twins(r: Reducing) -> None:
    """Break symmetry: of whole columns that nothing tells apart, an earlier one is at least a later one."""
    likely = defaultdict(list)
    for j in r.decisions:
        if j not in r.continuous and r.is_free(j):
            likely[sum(r.lines_of[j]), r.lower[j], r.upper[j], *_gains(r, j)].append(j)
    groups = [twins for alike in likely.values() if len(alike) > 1 for twins in _by_column(r, alike).values()]
    for twins in groups:
        for earlier, later in pairwise(twins):
            r.append(Line({earlier: 1, later: -1}, 0, None))


def bound_opposites(r: Reducing) -> None:
    """Bound the pairs of unbounded columns that cancel in every row, such as a surplus and a shortage.

    Raising both gains nothing, so one may stay at its lower bound, and any bound on their difference bounds both.
    Floats could prove nothing along such a ray.
    """
    groups = _by_column(r, [j for j in r.decisions if r.lower[j] is not None and r.upper[j] is None])
    pairs = []
    for column, (j, *_) in groups.items():
        k = groups.get(tuple([(i, -a) for i, a in column]), [j])[0]
        is_pair = j < k and (j in r.continuous) == (k in r.continuous)
        if is_pair and all(a + b <= 0 for a, b in zip(_gains(r, j), _gains(r, k), strict=True)):
            pairs.append((j, k))
    lower, upper = list(r.lower), list(r.upper)
    for j, k in pairs:
        lower[j], upper[k] = None, lower[k]  # column j now stands for both
    _find_finite_bounds(r, lower, upper, [i for j, _ in pairs for i in r.lines_of[j]])
    for j, k in pairs:
        start, other_start, least, most = r.lower[j], r.lower[k], lower[j], upper[j]
        assert start is not None
        assert other_start is not None
        narrow(r, j, None, None if most is None else max(most, start))
        narrow(r, k, None, None if least is None else other_start + max(start - least, 0))


def _find_finite_bounds(r: Reducing, lower: Bounds, upper: Bounds, lines: list[int]) -> None:
    """Fill in the missing bounds that some lines imply, and those that follow from them."""
    queue = dict.fromkeys(reversed(lines))
    while queue:
        i, _ = queue.popitem()
        terms, low, high = r.lines[i]
        for sign, limit in ((1, high), (-1, low)) if i >= r.first_row else ():
            ends = {j: lower[j] if sign * a > 0 else upper[j] for j, a in terms.items()}
            missing = [j for j, end in ends.items() if end is None]
            if limit is None or len(missing) > 1:
                continue
            room = limit - sum([terms[j] * end for j, end in ends.items() if end])
            for j in missing or terms:
                bounds = upper if sign * terms[j] > 0 else lower
                if bounds[j] is None and is_recordable(bound := (ends[j] or 0) + ratio(room, terms[j])):
                    bounds[j] = bound
                    queue |= dict.fromkeys(r.lines_of[j])
