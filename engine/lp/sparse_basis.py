"""A simplex basis in factored form, which says how every variable depends on the nonbasic ones.

Variable k < n is a column, and variable n + i is the activity of row i. Only the nonbasic rows and the basic columns
are factorised, since a basic row is just a sum of columns. Pivots are kept in product form, over columns alone.
"""

from collections.abc import Sequence
from typing import NamedTuple

from paretrail.engine.lp.rationals import Meter, Pausing, Rational, Vector, add_multiple, combine, divide, dot
from paretrail.engine.lp.sparse_lu import SparseLu, factorise

AT_LOWER, AT_UPPER, BASIC = 0, 1, 2


class Matrix(NamedTuple):
    """The coefficients that are not zero, both ways round. A row goes by the number of its variable."""

    rows: dict[int, dict[int, int]]
    columns: list[dict[int, int]]


def index_matrix(size: int, rows: Sequence[tuple[Sequence[int], Sequence[int]]], meter: Meter) -> Pausing[Matrix]:
    """Index the rows of a matrix with `size` columns. A column that a row names twice gets the sum."""
    matrix = Matrix({}, [{} for _ in range(size)])
    for i, (indices, coefficients) in enumerate(rows, size):
        row = dict(zip(indices, coefficients, strict=True))
        if len(row) < len(indices) or 0 in coefficients:
            row = dict.fromkeys(indices, 0)
            for j, a in zip(indices, coefficients, strict=True):
                row[j] += a
            row = {j: a for j, a in row.items() if a}
        matrix.rows[i] = row
        for j, a in row.items():
            matrix.columns[j][i] = a
        if meter.spend(len(row) + 5):
            yield
    return matrix


class _Update(NamedTuple):
    """One pivot: the columns moved along `edge`, which moved the leaving variable at `rate`."""

    leaving: int
    rate: Rational
    edge: Vector


class SparseBasis:
    """Each variable's status, and the factors that go with them. Call `refactorise` before anything else.

    A fixed column that starts nonbasic never moves, so it is left out of every row.
    """

    def __init__(self, matrix: Matrix, status: bytearray, fixed: bytes, meter: Meter) -> None:
        self.matrix, self.status, self.meter = matrix, status, meter
        self.size = len(matrix.columns)
        self._kept = {j for j in range(self.size) if not fixed[j] or status[j] == BASIC}
        self._forms: dict[int, dict[int, int]] = {}
        self._factors = SparseLu([], [], [], [], [])
        self._factored_columns: set[int] = set()
        self._updates: list[_Update] = []
        self._work_to_factorise = self._work_on_updates = 0

    def form(self, variable: int) -> dict[int, int]:
        """Return a variable as a sum of the columns that can move."""
        if variable < self.size:
            return {variable: 1}
        if (form := self._forms.get(variable)) is None:
            row, kept = self.matrix.rows[variable], self._kept
            form = self._forms[variable] = {j: a for j, a in row.items() if j in kept}
            self.meter.work += len(row) // 2
        return form

    def refactorise(self) -> Pausing[None]:
        """Factorise afresh. Rows that get no pivot become basic, and columns that get none stop being so."""
        status, meter, start = self.status, self.meter, self.meter.work
        basic = {j for j in self._kept if status[j] == BASIC}
        tight = [i for i in range(self.size, len(status)) if status[i] != BASIC]
        rows: dict[int, Vector] = {}
        for i in tight:
            row = self.matrix.rows[i]
            rows[i] = {j: a for j, a in row.items() if j in basic}
            if meter.spend(len(row) // 2 + 5):
                yield
        self._factors = yield from factorise(rows, meter)
        self._factored_columns = set(self._factors.columns)
        self._updates, self._work_to_factorise, self._work_on_updates = [], meter.work - start + len(status) // 4, 0
        for i in set(tight).difference(self._factors.rows):
            status[i] = BASIC
        for j in basic - self._factored_columns:
            status[j] = AT_LOWER

    def direction(self, changes: Vector) -> Pausing[Vector]:
        """Return how every variable moves when these nonbasic ones change so and the others stay (FTRAN)."""
        meter, column = self.meter, self.matrix.columns.__getitem__
        moves = {j: change for j, change in changes.items() if j < self.size and j not in self._factored_columns}
        right = {i: change for i, change in changes.items() if i >= self.size}
        pushed = yield from combine(moves, column, meter)
        yield from add_multiple(right, -1, pushed, meter)
        solved = yield from self._factors.solve(right, meter)
        start = meter.work
        moves.update(solved)
        for leaving, rate, edge in self._updates:
            form = self.form(leaving)
            meter.work += min(len(form), len(moves)) + 5
            if miss := changes.get(leaving, 0) - dot(form, moves):
                yield from add_multiple(moves, divide(miss, rate), edge, meter)
        self._work_on_updates += meter.work - start
        return moves | (yield from combine(moves, column, meter))

    def express(self, form: Vector) -> Pausing[Vector]:
        """Return a sum of columns as a sum of nonbasic variables, less the fixed columns that were left out (BTRAN)."""
        meter, start = self.meter, self.meter.work
        form = {j: a for j, a in form.items() if j in self._kept}
        rest = dict(form)
        multipliers: Vector = {}
        for leaving, rate, edge in reversed(self._updates):
            share = divide(dot(rest, edge), rate)
            if meter.spend(min(len(rest), len(edge)) + 5, share):
                yield
            yield from add_multiple(rest, -share, self.form(leaving), meter)
            if leaving >= self.size:
                yield from add_multiple(multipliers, share, {leaving: 1}, meter)
        self._work_on_updates += meter.work - start
        solved = yield from self._factors.transposed().solve(rest, meter)
        yield from add_multiple(multipliers, 1, solved, meter)
        explained = yield from combine(multipliers, self.form, meter)
        yield from add_multiple(form, -1, explained, meter)
        return form | multipliers

    def pivot(self, entering: int, leaving: int, side: int, direction: Vector) -> Pausing[None]:
        """Exchange two variables, given the direction of the entering one and the side at which the other stops."""
        self.status[entering], self.status[leaving] = BASIC, side
        # Refactorising once the updates have cost as much keeps the total within twice the least possible.
        if self._work_on_updates > self._work_to_factorise:
            yield from self.refactorise()
        else:
            edge = {j: rate for j, rate in direction.items() if j < self.size}
            self._updates.append(_Update(leaving, direction[leaving], edge))
