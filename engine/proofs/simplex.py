"""A small simplex in whole numbers, which tells the prover why a node is empty or where to split it.

It only proposes: a certificate holds or fails by its multipliers, wherever they came from.
"""

from collections.abc import Callable, Sequence
from copy import copy
from fractions import Fraction
from operator import mul
from typing import Self

Limits = list[int | None]

_PIVOTS_BEFORE_BLAND = 200  # pivots, after which the least index is chosen, which cannot cycle


class Simplex:
    """Quantities are the variables, then the rows. `rows[i] · values = denominator · (quantity basic[i])`.

    Pivots are fraction-free (Bareiss, 1968). The goal, a row to be maximised, only steers. Copies share the limits.
    """

    def __init__(self, rows: Sequence[list[int]], goal: list[int], lower: Limits, upper: Limits) -> None:
        size = len(goal)
        self.lower, self.upper = lower, upper
        self.rows, self.goal, self.denominator = list(rows), goal, 1
        self.nonbasic, self.basic = list(range(size)), list(range(size, size + len(rows)))
        sides = ((upper[j], lower[j]) if goal[j] > 0 else (lower[j], upper[j]) for j in range(size))
        self.values = [next((limit for limit in pair if limit is not None), 0) for pair in sides]
        self.totals: list[int] = []
        """Each basic quantity's value, times the denominator."""

    def fork(self) -> Self:
        twin = copy(self)
        twin.basic, twin.nonbasic, twin.values = self.basic[:], self.nonbasic[:], self.values[:]
        return twin

    def objective_value(self) -> int:
        """Return the goal's value times the denominator."""
        return sum(map(mul, self.goal, self.values))

    def solve(self, goal_row: int, pause: Callable[[], None]) -> dict[int, int] | None:
        """Return None if the limits can be met, or else weights whose sum is zero yet must be positive."""
        pivots, least = 0, self.lower[goal_row]
        while True:
            pause()
            if (
                least is not None
                and self.objective_value() < least * self.denominator
                and not self._eligible_columns(self.goal, 1)
            ):
                return self._weights(goal_row, self.goal, 1)
            self.totals = [sum(map(mul, row, self.values)) for row in self.rows]
            if broken := self._violations():
                pivots += 1
                if weights := self._dual_step(broken, pivots > _PIVOTS_BEFORE_BLAND):
                    return weights
            elif not self._primal_step():
                return None

    def _violations(self) -> list[tuple[int, int, int]]:
        """Return the rows that are out of their limits, each with the limit and how far it must rise to meet it."""
        found, denominator = [], self.denominator
        for i, (quantity, total) in enumerate(zip(self.basic, self.totals, strict=True)):
            for way, limit in ((1, self.lower[quantity]), (-1, self.upper[quantity])):
                if limit is not None and way * (rise := limit * denominator - total) > 0:
                    found.append((i, limit, rise))
        return found

    def _eligible_columns(self, row: list[int], way: int) -> list[int]:
        """Return the columns that have room to move the row this way."""
        same, opposite = (self.upper, self.lower) if way > 0 else (self.lower, self.upper)
        columns = enumerate(zip(row, self.nonbasic, self.values, strict=True))
        return [j for j, (a, quantity, value) in columns if a and value != (same if a > 0 else opposite)[quantity]]

    def _dual_step(self, broken: list[tuple[int, int, int]], by_index: bool) -> dict[int, int] | None:
        """Make one dual pivot, passing over the columns that can flip to their other limit."""
        if by_index:
            i, limit, rise = min(broken, key=lambda item: self.basic[item[0]])
        else:
            i, limit, rise = max(broken, key=lambda item: share(abs(item[2]), max(map(abs, self.rows[item[0]]))))
        row, way, needed = self.rows[i], 1 if rise > 0 else -1, abs(rise)
        cost = self.nonbasic.__getitem__ if by_index else lambda j: share(abs(self.goal[j]), abs(row[j]))
        for j in sorted(self._eligible_columns(row, way), key=cost):
            end = (self.upper if row[j] * way > 0 else self.lower)[self.nonbasic[j]]
            if by_index or end is None or (needed := needed - abs(row[j] * (end - self.values[j]))) <= 0:
                self._pivot(i, j, limit)
                return None
            self.values[j] = end
        return self._weights(self.basic[i], row, way)

    def _primal_step(self) -> bool:
        """Make one primal step by Bland's rule. Return False if there is none, or nothing stops it."""
        j = min(self._eligible_columns(self.goal, 1), key=self.nonbasic.__getitem__, default=None)
        if j is None:
            return False
        way, stops = 1 if self.goal[j] > 0 else -1, []
        if (end := (self.upper if way > 0 else self.lower)[self.nonbasic[j]]) is not None:
            stops.append((Fraction(abs(end - self.values[j])), self.nonbasic[j], -1, end))
        for i, (row, quantity, total) in enumerate(zip(self.rows, self.basic, self.totals, strict=True)):
            if row[j] and (end := (self.upper if row[j] * way > 0 else self.lower)[quantity]) is not None:
                stops.append((Fraction(end * self.denominator - total, row[j] * way), quantity, i, end))
        if not stops:
            return False
        _, _, i, end = min(stops)
        if i < 0:
            self.values[j] = end
        else:
            self._pivot(i, j, end)
        return True

    def _pivot(self, i: int, j: int, rest: int) -> None:
        sign, old = 1 if self.rows[i][j] > 0 else -1, self.denominator
        solved = [-sign * a for a in self.rows[i]]
        new, solved[j] = -solved[j], sign * old

        def substituted(row: list[int]) -> list[int]:
            factor = row[j]
            if not factor:
                return row if new == old else [new * a // old for a in row]
            fresh = [(new * a + factor * b) // old for a, b in zip(row, solved, strict=True)]
            fresh[j] = sign * factor
            return fresh

        self.rows = [solved if k == i else substituted(row) for k, row in enumerate(self.rows)]
        self.goal, self.denominator, self.values[j] = substituted(self.goal), new, rest
        self.basic[i], self.nonbasic[j] = self.nonbasic[j], self.basic[i]

    def _weights(self, quantity: int, row: list[int], way: int) -> dict[int, int]:
        return {other: -way * a for other, a in zip(self.nonbasic, row, strict=True) if a} | {
            quantity: way * self.denominator
        }


def share(top: int, bottom: int) -> float:
    """Return a quotient that is only fit for choosing by. It neither overflows nor divides by zero."""
    try:
        return top / bottom
    except ArithmeticError:
        return 1e300
