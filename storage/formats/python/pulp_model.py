"""A model from PuLP, which keeps one objective. The library is known by what it can do, and is not imported."""

from collections.abc import Mapping
from typing import Any

from paretrail.engine.errors import ModelError
from paretrail.engine.exact import Number
from paretrail.engine.problem.model import Linear, Relation, limits
from paretrail.storage.formats.common.draft import DraftColumn, DraftRow, ModelDraft
from paretrail.storage.formats.common.logic import Logic
from paretrail.storage.formats.common.numerals import INFINITE
from paretrail.storage.formats.python.arrays import exact, exact_limit
from paretrail.storage.formats.python.plans import as_python

_RELATIONS: dict[int, Relation] = {-1: "<=", 0: "=", 1: ">="}
_DUMMY = "__dummy"  # PuLP adds this variable to an objective that has none.


def is_pulp(problem: Any) -> bool:
    return all(hasattr(problem, name) for name in ("variables", "constraints", "objective", "sense"))


def read_pulp(problem: Any, objectives: Mapping[str, Any]) -> ModelDraft:
    """`objectives` gives the expression of each that the user names, or None for one of the problem's own names."""
    if not is_pulp(problem):
        raise ModelError(f"a {type(problem).__name__} is not a PuLP problem", "from_pulp", "Give an LpProblem.")
    reader = _Reader()
    for variable in problem.variables():
        reader.column(variable)
    if problem.objective is not None:
        row = reader.row(problem.objective.name or "objective", problem.objective)
        row.sense = "min" if problem.sense == 1 else "max"
        reader.draft.objectives += [row] if any(row.terms.values()) else []
    for name, constraint in _constraints(problem):
        row = reader.row(name, constraint)
        (row.lower, row.upper), row.constant = limits(_RELATIONS[constraint.sense], -row.constant), 0
        reader.draft.rows.append(row)
    for order, sets in ((1, problem.sos1), (2, problem.sos2)):
        for name, weights in sets.items():
            members = [Linear.unit(reader.column(variable)) for variable in sorted(weights, key=weights.get)]
            Logic(reader.draft).sos(1 if order == 1 else 2, members, f"sos {name}")
    reader.draft.taken_up |= {name: reader.row(name, given) for name, given in objectives.items() if given is not None}
    return reader.draft


def load_into_pulp(problem: Any, values: Mapping[str, Number]) -> None:
    """Set each of the problem's variables. Raises ModelError, and sets none, if the plan lacks one."""
    variables = [variable for variable in problem.variables() if variable.name != _DUMMY]
    if missing := [variable.name for variable in variables if variable.name not in values]:
        hint = "Give the problem that the session was made from."
        raise ModelError(f"the plan has no variable named {missing[0]!r}", "load_into", hint)
    for variable in variables:
        variable.varValue = as_python(values[variable.name])


def _constraints(problem: Any) -> list[tuple[str, Any]]:
    """Later versions list their constraints by a call, and earlier ones keep a dict."""
    if not callable(problem.constraints):
        return list(problem.constraints.items())
    return [(constraint.name or "", constraint) for constraint in problem.constraints()]


class _Reader:
    def __init__(self) -> None:
        self.draft = ModelDraft()
        self._positions: dict[str, int] = {}

    def column(self, variable: Any) -> int:
        if (name := variable.name) not in self._positions:
            lower, upper = (
                exact_limit(variable.lowBound, -1, name, INFINITE),
                exact_limit(variable.upBound, 1, name, INFINITE),
            )
            self._positions[name] = len(self.draft.columns)
            column = DraftColumn(name, lower, upper, variable.cat != "Continuous", auxiliary=name == _DUMMY)
            self.draft.columns.append(column)
        return self._positions[name]

    def row(self, name: str, expression: Any) -> DraftRow:
        if hasattr(expression, "lowBound"):
            return DraftRow(name, {self.column(expression): 1})
        if not hasattr(expression, "items") or not hasattr(expression, "constant"):
            hint = "Give a sum of the problem's variables, such as lpSum gives."
            raise ModelError(f"a {type(expression).__name__} is not a PuLP expression", name, hint)
        terms = {self.column(variable): exact(value, name) for variable, value in expression.items()}
        return DraftRow(name, terms, exact(expression.constant, name))
