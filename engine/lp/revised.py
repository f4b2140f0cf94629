"""An exact revised simplex for sparse linear programs, made to start from a basis that floats have nearly got right.

The dual simplex makes the basis feasible, with any cost of the wrong sign set aside, and the primal makes it optimal.
"""

from collections.abc import Generator, Mapping, Sequence
from fractions import Fraction
from typing import Literal, NamedTuple

from attrs import field, frozen

from paretrail.engine.exact import Number
from paretrail.engine.lp.pivot_rules import PivotRules
from paretrail.engine.lp.rationals import (
    Meter,
    Pausing,
    Rational,
    Vector,
    add_multiple,
    batches,
    divide,
    magnitude,
    to_number,
    to_rational,
)
from paretrail.engine.lp.sparse_basis import AT_LOWER, AT_UPPER, BASIC, Matrix, SparseBasis, index_matrix

__all__ = ["AT_LOWER", "AT_UPPER", "BASIC", "SparseLp", "Vertex", "maximise"]


@frozen(eq=False)
class SparseLp:
    """The matrix of a linear program, which is indexed at its first solve and must not change after that.

    Variable k < columns is a column, and variable columns + i is the activity a_i·x of row i.
    """

    columns: int
    rows: Sequence[tuple[Sequence[int], Sequence[int]]]
    """Each row's columns, and their whole coefficients."""
    _indexed: list[Matrix] = field(factory=list, init=False, repr=False)

    def matrix(self, meter: Meter) -> Pausing[Matrix]:
        """Return the matrix by rows and by columns."""
        if not self._indexed:
            self._indexed.append((yield from index_matrix(self.columns, self.rows, meter)))
        return self._indexed[0]


class Vertex(NamedTuple):
    """The end of a solve, with its proof.

    Multipliers y bound an objective c. Let d = c - Σ y_i a_i, so that c·x = Σ y_i (a_i·x) + Σ d_j x_j, and put each row
    and column at its upper bound where its y_i or d_j is positive, and at its lower where it is negative. If optimal,
    that sum is the maximum. If infeasible, it is negative for c = 0; bounds that cross need no multipliers.
    """

    status: Literal["optimal", "infeasible", "unbounded"]
    values: list[Number]
    """The columns' values. They are feasible if the status is unbounded, and empty if it is infeasible."""
    basis: bytes
    """AT_LOWER, AT_UPPER or BASIC for each variable. A nonbasic one with no bound is AT_LOWER, and stands at 0."""
    multipliers: dict[int, Number]
    """By row, counted from 0, and without zeros."""
    ray: dict[int, Number]
    """If unbounded, a direction by column in which the objective rises and no bound is ever met."""


def maximise(
    lp: SparseLp,
    lower: Sequence[Number | None],
    upper: Sequence[Number | None],
    objective: Mapping[int, Number],
    basis: bytes | None = None,
    *,
    feasible_is_enough: bool = False,
) -> Generator[None, None, Vertex]:
    """Maximise a sum of columns exactly, yielding after every few milliseconds of work.

    `lower`, `upper` and `basis` have an entry for each column and then each row. The basis is a hint, and is repaired
    if it is not one. With `feasible_is_enough`, the first feasible vertex is called optimal and has no multipliers.
    """
    size = lp.columns + len(lp.rows)
    if len(lower) != size or len(upper) != size or (basis is not None and len(basis) != size):
        raise ValueError(f"the bounds and the basis need an entry for each of {size} columns and rows")
    if objective and not 0 <= min(objective) <= max(objective) < lp.columns:
        raise ValueError("the objective must be a sum of columns")
    if basis is None:
        sides = (AT_UPPER if objective.get(j, 0) > 0 else AT_LOWER for j in range(lp.columns))
        basis = bytes(sides) + bytes([BASIC]) * len(lp.rows)
    meter = Meter()
    low, high = (yield from _rationals(lower, meter)), (yield from _rationals(upper, meter))
    if any(a is not None and b is not None and a > b for a, b in zip(low, high, strict=True)):
        return Vertex("infeasible", [], bytes(basis), {}, {})
    simplex = _Simplex((yield from lp.matrix(meter)), low, high, basis, meter)
    yield from simplex.start()
    if feasible_is_enough and not simplex.violations:
        return (yield from simplex.vertex("optimal"))
    gains = zip(objective, (yield from _rationals(list(objective.values()), meter)), strict=True)
    form = {j: gain for j, gain in gains if gain}
    yield from simplex.set_objective(form)
    if simplex.violations:
        wrong_signs = simplex.improving()
        for k in wrong_signs:
            del simplex.costs[k]
        if (proof := (yield from simplex.dual())) is not None:
            return (yield from simplex.vertex("infeasible", multipliers=proof))
        if feasible_is_enough:
            return (yield from simplex.vertex("optimal"))
        if wrong_signs:
            yield from simplex.set_objective(form)
    if (ray := (yield from simplex.primal())) is not None:
        return (yield from simplex.vertex("unbounded", ray=ray))
    return (yield from simplex.vertex("optimal", multipliers=simplex.costs))


def _rationals(numbers: Sequence[Number | None], meter: Meter) -> Pausing[list[Rational | None]]:
    converted: list[Rational | None] = []
    for batch in batches(numbers):
        converted += [to_rational(number) if type(number) is Fraction else number for number in batch]
        if meter.spend(len(batch)):
            yield
    return converted


class _Simplex:
    """A basic solution, and the two methods that move it.

    `values` always satisfies the rows, and has each nonbasic variable at the bound that its status names.
    """

    def __init__(
        self, matrix: Matrix, lower: list[Rational | None], upper: list[Rational | None], hint: bytes, meter: Meter
    ) -> None:
        self.lower, self.upper, self.meter = lower, upper, meter
        self.fixed = bytes([a is not None and a == b for a, b in zip(lower, upper, strict=True)])
        self.status = bytearray(hint)
        self.basis = SparseBasis(matrix, self.status, self.fixed, meter)
        self.values: list[Rational] = [0] * len(hint)
        self.violations: Vector = {}
        """How far each basic variable must move to be within its bounds."""
        self.costs: Vector = {}
        """The reduced costs: the objective as a sum of nonbasic variables."""

    def start(self) -> Pausing[None]:
        """Repair the hint, and find its basic solution."""
        yield from self.basis.refactorise()
        status, lower, upper, values = self.status, self.lower, self.upper, self.values
        for batch in batches(range(len(status))):
            for k in batch:
                if status[k] != BASIC:
                    at_upper = upper[k] is not None and (status[k] == AT_UPPER or lower[k] is None)
                    status[k] = AT_UPPER if at_upper else AT_LOWER
                    values[k] = (upper[k] if at_upper else lower[k]) or 0
            if self.meter.spend(len(batch)):
                yield
        for k, value in (yield from self.basis.direction({k: v for k, v in enumerate(values) if v})).items():
            values[k] = value
        for batch in batches([k for k, state in enumerate(status) if state == BASIC], 200):
            self._check(batch)
            if self.meter.spend(len(batch), values[batch[0]]):
                yield

    def set_objective(self, form: Vector) -> Pausing[None]:
        """Work out the reduced costs of a sum of columns."""
        self.costs = (yield from self.basis.express(form)) if form else {}

    def improving(self) -> Vector:
        """Return the reduced costs of the variables that could raise the objective."""
        return {k: cost for k, cost in self.costs.items() if self._can_move(k, cost > 0)}

    def dual(self) -> Pausing[Vector | None]:
        """Pivot from a dual feasible basis to a feasible one, or return a Farkas proof that there is none."""
        rules = PivotRules(self._scale, self.meter)
        while self.violations:
            leaving = yield from rules.price(self.violations)
            sign = 1 if self.violations[leaving] > 0 else -1
            row = yield from self.basis.express({j: sign * a for j, a in self.basis.form(leaving).items()})
            blocks = yield from rules.ratio_test(row, self._cost_room)
            row[leaving] = -sign
            # The long step: a variable that cannot close the gap by itself goes to its other bound, and is passed.
            gap = abs(self.violations[leaving])
            flips: Vector = {}
            for step, entering in blocks:  # noqa: B007
                width = self._room(entering, row[entering] > 0)
                if width is None or rules.uses_bland or (gap := gap - width * abs(row[entering])) <= 0:
                    break
                flips[entering] = width if row[entering] > 0 else -width
                if self.meter.spend(20, gap):
                    yield
            else:
                return row
            if flips:
                yield from self._move((yield from self.basis.direction(flips)), 1)
                for k, change in flips.items():
                    self.status[k] = AT_UPPER if change > 0 else AT_LOWER
            column = yield from self.basis.direction({entering: 1})
            yield from self._move(column, divide(self.violations[leaving], column[leaving]))
            yield from add_multiple(self.costs, step, row, self.meter)
            yield from rules.record(row, leaving, entering, step)
            yield from rules.reweigh(column, leaving, entering)
            yield from self.basis.pivot(entering, leaving, AT_LOWER if sign > 0 else AT_UPPER, column)
        return None

    def primal(self) -> Pausing[Vector | None]:
        """Pivot from a feasible basis to an optimal one, or return a ray along which the objective rises for ever."""
        rules = PivotRules(lambda k: -self._scale(k), self.meter)
        while improving := self.improving():
            entering = yield from rules.price(improving)
            column = yield from self.basis.direction({entering: 1 if improving[entering] > 0 else -1})
            if (block := next((yield from rules.ratio_test(column, self._room)), None)) is None:
                return column
            step, leaving = block
            side = AT_UPPER if column[leaving] > 0 else AT_LOWER
            yield from self._move(column, step)
            yield from rules.record(column, entering, leaving, step)
            if leaving == entering:
                self.status[entering] = side
                continue
            row = yield from self.basis.express(dict(self.basis.form(leaving)))
            row[leaving] = -1
            yield from add_multiple(self.costs, divide(-improving[entering], row[entering]), row, self.meter)
            yield from rules.reweigh(row, entering, leaving)
            yield from self.basis.pivot(entering, leaving, side, column)
        return None

    def vertex(
        self,
        status: Literal["optimal", "infeasible", "unbounded"],
        multipliers: Vector | None = None,
        ray: Vector | None = None,
    ) -> Pausing[Vertex]:
        """Return the present solution in the engine's numbers, with the rows' multipliers and the columns' ray."""
        size = self.basis.size
        by_row = {k - size: y for k, y in (multipliers or {}).items() if k >= size}
        by_column = {k: rate for k, rate in (ray or {}).items() if k < size}
        return Vertex(
            status,
            [] if status == "infeasible" else (yield from self._numbers(self.values[:size])),
            bytes(self.status),
            dict(zip(by_row, (yield from self._numbers(list(by_row.values()))), strict=True)),
            dict(zip(by_column, (yield from self._numbers(list(by_column.values()))), strict=True)),
        )

    def _numbers(self, values: list[Rational]) -> Pausing[list[Number]]:
        numbers: list[Number] = list(values)
        for k in [k for k, value in enumerate(values) if type(value) is not int]:
            numbers[k] = to_number(values[k])
            if self.meter.spend(5, values[k]):
                yield
        return numbers

    def _move(self, direction: Vector, step: Rational) -> Pausing[None]:
        if not step:
            return
        values = self.values
        for batch in batches(list(direction), 200):
            for k in batch:
                values[k] += step * direction[k]
            self._check(batch)
            if self.meter.spend(2 * len(batch), values[k]):
                yield

    def _check(self, variables: Sequence[int]) -> None:
        """Bring these variables' violations up to date."""
        for k in variables:
            value, lower, upper = self.values[k], self.lower[k], self.upper[k]
            if lower is not None and value < lower:
                self.violations[k] = lower - value
            elif upper is not None and value > upper:
                self.violations[k] = upper - value
            elif k in self.violations:
                del self.violations[k]

    def _room(self, k: int, rising: bool) -> Rational | None:
        """Return how far a variable can rise or fall, or None if it has no bound that way."""
        bound = self.upper[k] if rising else self.lower[k]
        return None if bound is None else abs(bound - self.values[k])

    def _can_move(self, k: int, rising: bool) -> bool:
        """Return whether a nonbasic variable can rise, or fall, from where it stands."""
        if self.fixed[k]:
            return False
        if self.status[k] == AT_UPPER:
            return not rising
        return rising or self.lower[k] is None

    def _cost_room(self, k: int, rising: bool) -> Rational | None:
        """Return how far a reduced cost can rise or fall before its variable would improve the objective."""
        return abs(self.costs.get(k, 0)) if self._can_move(k, rising) else None

    def _scale(self, k: int) -> float:
        """Return the logarithm of a variable's largest coefficient, which makes rows of any scale comparable."""
        return magnitude(max(map(abs, self.basis.form(k).values()), default=1))
