"""What preprocessing proved about a model. Each reduction keeps exactly the model's feasible points.

Coefficients and limits are those of a row with its denominators cleared, after the reductions before it.
"""

from collections.abc import Iterable
from typing import ClassVar, Literal, assert_never

from attrs import frozen

from paretrail.engine.exact import Number
from paretrail.engine.problem.lowering import linear_model
from paretrail.engine.problem.memo import once_per_model
from paretrail.engine.problem.model import Model, check_sparse
from paretrail.engine.problem.program import FeasibleSet, Form, Row


@frozen
class RowDropped:
    """No point within the bounds can break the row."""

    tag: ClassVar[str] = "row_dropped"
    constraint: int


@frozen
class RowMadeBounds:
    """All of the row's variables but one are fixed, so that one's bounds take its place."""

    tag: ClassVar[str] = "row_made_bounds"
    holds_fractions: ClassVar[bool] = True
    constraint: int
    variable: int
    lower: Number | None
    upper: Number | None


@frozen
class BoundTightened:
    tag: ClassVar[str] = "bound_tightened"
    variable: int
    side: Literal["lower", "upper"]
    value: int
    constraint: int
    """The row that implies it."""


@frozen
class VariableFixed:
    tag: ClassVar[str] = "variable_fixed"
    variable: int
    value: int
    constraint: int
    """The row that leaves it no other value."""


@frozen
class CoefficientsReduced:
    """Some 0-1 variables of a row with one limit weigh more than the most by which it can be broken."""

    tag: ClassVar[str] = "coefficients_reduced"
    constraint: int
    variables: tuple[int, ...]
    coefficients: tuple[int, ...]
    limit: int

    def __attrs_post_init__(self) -> None:
        check_sparse(self.variables, self.coefficients)


Reduction = RowDropped | RowMadeBounds | BoundTightened | VariableFixed | CoefficientsReduced


@once_per_model
def _stated_rows(model: Model) -> dict[int, Row]:
    """Return the place where a model's rows are kept once their denominators have been cleared."""
    return {}


class PresolveState:
    """A model's linear program while reductions are applied to them. Raises ValueError if one does not fit."""

    def __init__(self, model: Model) -> None:
        self.model = model = linear_model(model)
        self.lower = [variable.lower for variable in model.variables]
        self.upper = [variable.upper for variable in model.variables]
        self.live = {i for i, row in enumerate(model.constraints) if row.lower is not None or row.upper is not None}
        self._stated, self._rows = _stated_rows(model), dict[int, Row]()

    def row(self, i: int) -> Row:
        if i not in self.live:
            raise ValueError("a reduction names a row that the model lacks")
        if i not in self._rows:
            if i not in self._stated:
                self._stated[i] = Row.of(("constraint", i), self.model.constraints[i], self.model.continuous)
            self._rows[i] = self._stated[i]
        return self._rows[i]

    def is_binary(self, j: int) -> bool:
        """Return whether a variable can now be only 0 or 1."""
        return self.lower[j] == 0 and self.upper[j] == 1 and j not in self.model.continuous

    def apply(self, reduction: Reduction) -> None:
        match reduction:
            case RowDropped(i):
                self.live.discard(i)
            case RowMadeBounds(i, j, lower, upper):
                if j not in self.model.continuous and not all(type(bound or 0) is int for bound in (lower, upper)):
                    raise ValueError("a reduction gives a whole variable a fraction as a bound")
                self.live.discard(i)
                self.lower[self._known(j)], self.upper[j] = lower, upper
            case BoundTightened(j, side, value):
                (self.lower if side == "lower" else self.upper)[self._known(j)] = value
            case VariableFixed(j, value):
                self.lower[self._known(j)] = self.upper[j] = value
            case CoefficientsReduced(i, variables, coefficients, limit):
                row = self.row(i)
                terms = row.form.terms | dict(zip(variables, coefficients, strict=True))
                if len(terms) != len(row.form.variables):
                    raise ValueError("a reduction names a variable that its row lacks")
                form = Form(row.form.variables, tuple(terms.values()))
                self._rows[i] = Row(row.key, form, *((limit, None) if row.upper is None else (None, limit)))
            case _:
                assert_never(reduction)

    def _known(self, j: int) -> int:
        if not 0 <= j < len(self.lower):
            raise ValueError("a reduction names a variable that the model lacks")
        return j


def reduced_set(model: Model, reductions: Iterable[Reduction] = ()) -> FeasibleSet:
    presolved = PresolveState(model)
    for reduction in reductions:
        presolved.apply(reduction)
    rows = tuple(map(presolved.row, sorted(presolved.live)))
    return FeasibleSet(tuple(presolved.lower), tuple(presolved.upper), rows, presolved.model.continuous)
