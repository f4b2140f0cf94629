"""Writes the seeded models of the benchmarks by the names of their variables."""

from collections.abc import Iterable

from paretrail.engine.exact import Number, plain
from paretrail.engine.problem.model import Constraint, Linear, Model, Objective, Relation, Sense, Variable, limits

Sum = Iterable[tuple[Number, str]]


class Builder:
    def __init__(self) -> None:
        self._variables, self._goals, self._rows = list[Variable](), list[Objective](), list[Constraint]()
        self._at: dict[str, int] = {}

    def amount(self, name: str, upper: Number | None = None) -> str:
        return self._add(Variable(name, 0, upper and plain(upper), "continuous"))

    def count(self, name: str, upper: int | None = 1) -> str:
        return self._add(Variable(name, 0, upper))

    def goal(self, sense: Sense, name: str, terms: Sum) -> None:
        self._goals.append(Objective(name, sense, self._linear(terms)))

    def row(self, terms: Sum, relation: Relation, limit: Number) -> None:
        self._rows.append(Constraint(f"c{len(self._rows) + 1}", self._linear(terms), *limits(relation, plain(limit))))

    def model(self) -> Model:
        return Model(tuple(self._variables), tuple(self._goals), tuple(self._rows))

    def _add(self, variable: Variable) -> str:
        self._at[variable.name] = len(self._variables)
        self._variables.append(variable)
        return variable.name

    def _linear(self, terms: Sum) -> Linear:
        return Linear.combine((weight, Linear.unit(self._at[name])) for weight, name in terms)


def ones(names: Iterable[str]) -> list[tuple[Number, str]]:
    return [(1, name) for name in names]
