"""Finds measured objectives that move in coarser steps than their resolution, as the longest of whole durations does.

Round some continuous columns to a grid, each the way that worsens no objective. If that can break no row, every plan is
matched or beaten by one on the grid. The search then need not ask for a gain of less than the objective's step there.
"""

from fractions import Fraction
from functools import reduce
from math import gcd, lcm

from paretrail.engine.exact import Number
from paretrail.engine.tree.sparse.presolve.aggregation import narrow
from paretrail.engine.tree.sparse.presolve.reducing import Reducing
from paretrail.engine.tree.sparse.statement import Line


def _common(one: Fraction, other: Number | Fraction) -> Fraction:
    """Return the greatest number of which both are whole multiples."""
    return Fraction(gcd(one.numerator, other.numerator), lcm(one.denominator, other.denominator))


def _gainful_moves(r: Reducing, terms: dict[int, int]) -> dict[int, int]:
    return {j: 1 if a > 0 else -1 for j, a in terms.items() if j in r.continuous}


def _grid(r: Reducing, moves: dict[int, int]) -> Fraction | None:
    """Return a grid to which these columns can be rounded, each up (1) or down (-1), or None if none is seen.

    A row that a column's move strains must tie it to whole columns, and to continuous ones that can move along with it.
    Those are added to the moves.
    """
    grid, waiting, objectives = Fraction(0), list(moves), r.statement.objectives
    while waiting:
        move = moves[j := waiting.pop()]
        grid = _common(grid, (r.upper[j] if move > 0 else r.lower[j]) or 0)
        for i in r.lines_of[j]:
            terms, lower, upper = r.lines[i]
            if i < objectives:
                if terms[j] * move < 0:
                    return None
            elif (limit := upper if terms[j] * move > 0 else lower) is not None:
                whole = 0
                for k, a in terms.items():
                    if k not in r.continuous:
                        whole = gcd(whole, a)
                    elif k != j:
                        relief = -move if a * terms[j] > 0 else move
                        waiting += [] if k in moves else [k]
                        if a % terms[j] or moves.setdefault(k, relief) != relief:
                            return None
                grid = _common(grid, _common(Fraction(whole), limit) / abs(terms[j]))
    return grid


def coarse_lines(r: Reducing) -> dict[int, tuple[int, Line]]:
    """Return, for each objective that has a coarser step, its multiple of the usual one and the line that counts it."""
    found = {}
    for k, (terms, lower, upper) in enumerate(r.lines[: r.statement.objectives]):
        moves = _gainful_moves(r, terms)
        if (lower == upper and not moves) or (grid := _grid(r, dict(moves))) is None:
            continue
        step = reduce(_common, (a * grid if j in moves else a for j, a in terms.items() if j != k), Fraction(0))
        times, rest = divmod(step, -terms[k])
        if times > 1 and not rest:
            found[k] = times, Line(terms | {k: times * terms[k]}, 0, -times * terms[k] - (not moves))
    return found


def make_whole(r: Reducing) -> None:
    """Mark the columns whole that can be rounded to a whole grid. Branching and cuts can then work on them."""
    for terms, _, _ in r.lines[: r.statement.objectives]:
        if (moves := _gainful_moves(r, terms)) and (grid := _grid(r, moves)) is not None and grid.denominator == 1:
            r.continuous.difference_update(moves)
            for j in moves:
                narrow(r, j, r.lower[j], r.upper[j])
