"""Reductions on the rows that allow at most one of some 0-1 columns."""

from paretrail.engine.tree.sparse.presolve.reducing import Reducing
from paretrail.engine.tree.sparse.statement import Line

LONGEST_CLIQUE = 64
BUDGET = 20
"""The members that merging may look at, for each one that the cliques have."""


def _cliques(r: Reducing) -> list[int]:
    binaries = {j for j in r.decisions if (r.lower[j], r.upper[j]) == (0, 1)} - r.continuous
    return [
        i
        for i in r.rows
        if r.lines[i].upper == 1
        and 1 < len(terms := r.lines[i].terms) <= LONGEST_CLIQUE
        and binaries.issuperset(terms)
        and set(terms.values()) == {1}
    ]


def _is_packing(line: Line) -> bool:
    return line.upper == 1 and (line.lower is None or line.lower <= 0)


def merge_cliques(r: Reducing) -> None:
    """Extend each clique by the columns that conflict with all its members, and drop the cliques that it then holds."""
    cliques = set(_cliques(r))
    budget = BUDGET * sum(len(r.lines[i].terms) for i in cliques)
    neighbours: dict[int, set[int]] = {}

    def conflicts(j: int) -> set[int]:
        if j not in neighbours:
            neighbours[j] = set().union(*(r.lines[i].terms for i in r.lines_of[j] & cliques)) - {j}
        return neighbours[j]

    for i in sorted(cliques):
        if not _is_packing(r.lines[i]) or budget < 0:
            continue
        members = dict(r.lines[i].terms)
        candidates = set.intersection(*map(conflicts, members))
        budget -= len(members) + len(candidates)
        if not candidates:
            continue
        while candidates:
            members[j := min(candidates)] = 1
            candidates &= conflicts(j)
        r.replace(i, Line(members, None, 1))
        for other in {other for j in members for other in r.lines_of[j] & cliques} - {i}:
            budget -= 1
            if _is_packing(r.lines[other]) and r.lines[other].terms.keys() <= members.keys():
                r.drop(other)


def add_clique_sums(r: Reducing) -> None:
    """Give a clique's sum a column, where other lines cannot tell its members apart.

    The tree can then branch on whether a project is done at all, before it asks in which year.
    """
    for i in _cliques(r):
        members = list(r.lines[i].terms)
        if not _is_packing(r.lines[i]) or len(members) < 2:
            continue
        shared = set.intersection(*(r.lines_of[j] for j in members)) - {i}
        alike = [k for k in sorted(shared) if len({r.lines[k].terms[j] for j in members}) == 1]
        if len(alike) * (len(members) - 1) < 2:
            continue
        total = r.add_sum(members, 0, 1)
        for k in alike:
            terms = r.lines[k].terms | {total: r.lines[k].terms[members[0]]}
            for j in members:
                del terms[j]
            r.replace(k, r.lines[k]._replace(terms=terms))
        r.replace(i, Line(r.lines[i].terms | {total: -1}, 0, 0))
