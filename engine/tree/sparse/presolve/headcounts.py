"""Gives a column to the sum of counts that are alike, such as all the people who start a shift of one length.

A relaxation can pass a fraction from one such count to the next without end, so branching on any one proves little.
"""

from collections import defaultdict

from paretrail.engine.tree.sparse.presolve.reducing import Reducing
from paretrail.engine.tree.sparse.statement import Line

FEWEST_ROWS, FEWEST_MEMBERS, MOST_KINDS = 3, 8, 8


def add_headcounts(r: Reducing) -> None:
    """Columns are alike if they count once in as many constraints. Sums of 0-1 columns seldom repay their rows."""
    kinds = defaultdict(list)
    for j in r.decisions:
        lower, upper = r.lower[j], r.upper[j]
        if j not in r.continuous and lower is not None and (upper is None or upper - lower > 1):
            kinds[sum([abs(r.lines[i].terms[j]) == 1 for i in r.lines_of[j] if i >= r.first_row])].append(j)
    groups = [members for rows, members in kinds.items() if rows >= FEWEST_ROWS and len(members) >= FEWEST_MEMBERS]
    for members in sorted(groups, key=len, reverse=True)[:MOST_KINDS]:
        r.append(Line(dict.fromkeys(members, 1) | {r.add_sum(members, None, None): -1}, 0, 0))
