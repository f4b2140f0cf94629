"""Exact sparse LU factorisation: singletons first, then Gaussian elimination in Markowitz's order.

No pivot is unstable in exact arithmetic, so they are chosen for sparsity and shortness alone.
"""

from heapq import heapify, heappop, heappush
from typing import NamedTuple

from paretrail.engine.lp.rationals import Meter, Pausing, Rational, Vector, divide, length


class SparseLu(NamedTuple):
    """The factors of a largest nonsingular square part of a matrix, with an entry in each list for each pivot.

    `lower` and `upper` are what remained of the pivot's column and row when it was taken, without the pivot itself.
    They may have entries in rows and columns that got no pivot, which the solves ignore.
    """

    rows: list[int]
    columns: list[int]
    pivots: list[Rational]
    lower: list[Vector]
    upper: list[Vector]

    def transposed(self) -> "SparseLu":
        """Return the factors of the transposed matrix."""
        return SparseLu(self.columns, self.rows, self.pivots, self.upper, self.lower)

    def solve(self, right: Vector, meter: Meter) -> Pausing[Vector]:
        """Return x, by column, such that the square part times x is `right` in each of its rows."""
        right = dict(right)
        get = right.get
        for i, pivot, below in zip(self.rows, self.pivots, self.lower, strict=True):
            if below and (value := get(i)):
                value = divide(value, pivot)
                for k, a in below.items():
                    right[k] = get(k, 0) - a * value
                if meter.spend(len(below) + 2, value):
                    yield
        solution: Vector = {}
        for i, j, pivot, beside in zip(
            self.rows[::-1], self.columns[::-1], self.pivots[::-1], self.upper[::-1], strict=True
        ):
            value = get(i, 0)
            for k in beside:
                if k in solution:
                    value -= beside[k] * solution[k]
            if value:
                solution[j] = value = divide(value, pivot)
                if meter.spend(len(beside) + 2, value):
                    yield
        if meter.spend(len(self.rows)):
            yield
        return solution


def factorise(rows: dict[int, Vector], meter: Meter) -> Pausing[SparseLu]:
    """Factorise the matrix with these rows, which are used up. It may have any shape and rank."""
    columns: dict[int, set[int]] = {}
    for i, row in rows.items():
        for j in row:
            if j in columns:
                columns[j].add(i)
            else:
                columns[j] = {i}
        if meter.spend(len(row) + 2):
            yield
    elimination = _Elimination(rows, columns, meter)
    yield from elimination.peel_singletons()
    yield from elimination.eliminate_nucleus()
    return elimination.factors


class _Elimination:
    """The part of a matrix that has no pivot yet: its entries by row, and their pattern by column."""

    def __init__(self, rows: dict[int, Vector], columns: dict[int, set[int]], meter: Meter) -> None:
        self.rows, self.columns, self.meter = rows, columns, meter
        self.factors = SparseLu([], [], [], [], [])

    def peel_singletons(self) -> Pausing[None]:
        """Take each pivot that is alone in its row or column, which needs no arithmetic."""
        rows, columns = self.rows, self.columns
        # A row singleton shortens only rows, and a column singleton only columns, so one pass of each finds all.
        waiting = [i for i, row in rows.items() if len(row) == 1]
        for i in waiting:
            if rows[i]:
                _, below, _ = self._take(i, *rows[i])
                waiting += [k for k in below if len(rows[k]) == 1]
                if self.meter.spend(2 * len(below) + 10):
                    yield
        waiting = [j for j, column in columns.items() if len(column) == 1]
        for j in waiting:
            if columns[j]:
                (i,) = columns[j]
                _, _, beside = self._take(i, j)
                waiting += [k for k in beside if len(columns[k]) == 1]
                if self.meter.spend(2 * len(beside) + 10):
                    yield

    def eliminate_nucleus(self) -> Pausing[None]:
        """Eliminate what is left, each time by the pivot of a shortest row or column that can fill in least."""
        rows, columns = self.rows, self.columns
        short_rows = [(len(row), i) for i, row in rows.items() if row]
        short_columns = [(len(column), j) for j, column in columns.items() if column]
        heapify(short_rows)
        heapify(short_columns)
        while (i := _shortest(short_rows, rows)) is not None and (j := _shortest(short_columns, columns)) is not None:
            candidates = [(i, k) for k in rows[i]] + [(k, j) for k in columns[j]]
            pivot, below, beside = self._take(*min(candidates, key=self._cost))
            for k, entry in below.items():
                longest = self._subtract(k, divide(entry, pivot), beside)
                heappush(short_rows, (len(rows[k]), k))
                if self.meter.spend(len(beside) + 5, longest):
                    yield
            for k in beside:
                heappush(short_columns, (len(columns[k]), k))
            if self.meter.spend(10 * len(candidates) + 20):
                yield

    def _cost(self, place: tuple[int, int]) -> tuple[int, int, int, int]:
        """Rank a pivot by Markowitz's count, and then by its length."""
        i, j = place
        return (len(self.rows[i]) - 1) * (len(self.columns[j]) - 1), length(self.rows[i][j]), i, j

    def _take(self, i: int, j: int) -> tuple[Rational, Vector, Vector]:
        """Move a pivot's row and column into the factors. Return the pivot, and the rest of its column and row."""
        rows, columns, factors = self.rows, self.columns, self.factors
        beside = rows.pop(i)
        pivot = beside.pop(j)
        below = {k: rows[k].pop(j) for k in columns.pop(j) if k != i}
        for k in beside:
            columns[k].remove(i)
        factors.rows.append(i)
        factors.columns.append(j)
        factors.pivots.append(pivot)
        factors.lower.append(below)
        factors.upper.append(beside)
        return pivot, below, beside

    def _subtract(self, i: int, factor: Rational, other: Vector) -> Rational:
        """Take factor · other from row i, and return a number as long as those that this made."""
        row, entry = self.rows[i], factor
        for j, a in other.items():
            if j not in row:
                row[j] = -factor * a
                self.columns[j].add(i)
            elif entry := row[j] - factor * a:
                row[j] = entry
            else:
                del row[j]
                self.columns[j].remove(i)
        return entry or factor


def _shortest(heap: list[tuple[int, int]], lines: dict[int, Vector] | dict[int, set[int]]) -> int | None:
    """Return the shortest row or column that is not empty, discarding the heap's entries that are out of date."""
    while heap:
        count, k = heap[0]
        if count and k in lines and len(lines[k]) == count:
            return k
        heappop(heap)
    return None
