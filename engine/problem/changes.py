"""The number of whole-number decisions in which two plans differ, and that number as a linear expression."""

from collections.abc import Container

from attrs import evolve as changed

from paretrail.engine.errors import CommandError
from paretrail.engine.exact import Number
from paretrail.engine.problem.model import Constraint, Linear, Model, Plan, Variable, within
from paretrail.engine.problem.program import FeasibleSet

NamedPlan = tuple[tuple[str, Number], ...]
"""The decisions of a plan that are not zero. They go by name, so they outlive a revision."""


def named_decisions(model: Model, plan: Plan) -> NamedPlan:
    """Return the whole-number decisions of a plan that are not zero."""
    values = plan.dense(model.width)
    return tuple((model.variables[j].name, values[j]) for j in model.decisions if values[j])


def changes(model: Model, plan: Plan, other: NamedPlan) -> int:
    """Count the model's whole-number decisions that differ. One that the other plan does not name is 0 there."""
    ours, theirs = plan.dense(model.width), dict(other)
    return sum(ours[j] != theirs.get(model.variables[j].name, 0) for j in model.decisions)


def has_two_values(variable: Variable) -> bool:
    """Say whether a whole variable has at most two values, so that a linear term tells whether it has changed."""
    return variable.lower is not None and variable.upper is not None and variable.upper - variable.lower <= 1


class ChangeCounter:
    """Extends a model's linear program with a total for the changes from each of some plans.

    A decision with more than two values gets 0-1 indicators of being above and below its old value, which its value
    determines. Their rows need finite bounds, and take them from `region` where it knows nearer ones than the model.
    """

    def __init__(self, model: Model, program: Model, region: FeasibleSet) -> None:
        self._stated, self._model, self._region = model, program, region
        self._indicators: dict[tuple[int, int], list[tuple[int, int]]] = {}
        """For a decision and its old value, each indicator's position and direction."""
        self._variables: dict[str, Variable] = {}
        self._rows: dict[str, Constraint] = {}
        self.bounds: dict[int, tuple[int, int]] = {}
        """The bounds on which the counts rest, for each decision with more than two values."""

    def add_total(self, name: str, other: NamedPlan) -> str:
        """Add the total of the changes from a plan, and return its name. Raises CommandError at a missing bound."""
        old, terms, constant = dict(other), dict[int, Number](), 0
        for j in self._stated.decisions:
            variable = self._stated.variables[j]
            value = old.get(variable.name, 0)
            if value.denominator != 1 or not within(variable.lower, value, variable.upper):
                constant += 1
                continue
            low, high = self._bounds(j)
            if not low <= value <= high:
                constant += 1
            elif high - low == 1:
                terms[j], constant = (1, constant - low) if value == low else (-1, constant + high)
            elif high > low:
                terms |= {k: 1 for k, _ in self._indicators_of(j, int(value))}
        return self.add_row(name, Linear.of(terms, constant))

    def extended(self) -> Model:
        """Return the linear program with the indicators after its variables, and the new rows after its constraints."""
        model = self._model
        variables, rows = (*model.variables, *self._variables.values()), (*model.constraints, *self._rows.values())
        return changed(model, variables=variables, constraints=rows, groupings=(), grids=())

    def completed(self, plan: Plan) -> Plan:
        """Return a point of the linear program with the values that it gives the indicators."""
        if not self._variables:
            return plan
        values = plan.dense(len(self._model.variables) + len(self._variables))
        for (j, old), indicators in self._indicators.items():
            for k, way in indicators:
                values[k] = int((values[j] - old) * way > 0)
        return Plan.of(values)

    def _bounds(self, j: int) -> tuple[int, int]:
        variable = self._stated.variables[j]
        is_stated = has_two_values(variable)
        low, high = (variable.lower, variable.upper) if is_stated else (self._region.lower[j], self._region.upper[j])
        if low is None or high is None:
            cause = (
                f"changes cannot be counted while {variable.name!r} has no {'upper' if high is None else 'lower'} bound"
            )
            raise CommandError(cause, hint="Give it one in the model, however wide.")
        if not is_stated:
            self.bounds[j] = int(low), int(high)
        return int(low), int(high)

    def _indicators_of(self, j: int, old: int) -> list[tuple[int, int]]:
        if (j, old) in self._indicators:
            return self._indicators[j, old]
        (low, high), name = self.bounds[j], self._model.variables[j].name
        indicators = self._indicators[j, old] = []
        least, most = dict[int, Number]({j: 1}), dict[int, Number]({j: 1})
        for way, word, near, far in ((1, "above", old + 1, high), (-1, "below", old - 1, low)):
            if far != old:
                k = len(self._model.variables) + len(self._variables)
                label = _unused(f"{name} {word} {old}", self._model.variable_at, self._variables)
                self._variables[label] = Variable(label, 0, 1)
                indicators.append((k, way))
                least[k], most[k] = old - min(near, far), old - max(near, far)
        # These rows are the convex hull of the decision being below, at or above its old value.
        self.add_row(f"least {name} against {old}", Linear.of(least), lower=old)
        self.add_row(f"most {name} against {old}", Linear.of(most), upper=old)
        if len(indicators) == 2:
            self.add_row(f"{name} to one side of {old}", Linear.of({k: 1 for k, _ in indicators}), upper=1)
        return indicators

    def add_row(self, name: str, expression: Linear, lower: int | None = None, upper: int | None = None) -> str:
        """Add a row, under this name unless that is taken, and return its name."""
        label = _unused(name, self._model.constraint_at, self._rows)
        self._rows[label] = Constraint(label, expression, lower, upper)
        return label


def _unused(name: str, *taken: Container[str]) -> str:
    while any(name in names for names in taken):
        name += "'"
    return name
