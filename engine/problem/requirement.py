"""Conditions that the decision maker adds to a model. They go by name, so they outlive a revision."""

from typing import Literal

from attrs import frozen

from paretrail.engine.errors import CommandError, suggestion
from paretrail.engine.exact import Number
from paretrail.engine.problem.changes import NamedPlan
from paretrail.engine.problem.model import Constraint, Linear, Model, Relation, limits

Kind = Literal["objective", "variable", "total", "changes"]


@frozen
class Term:
    coefficient: Number
    kind: Kind
    name: str
    decisions: NamedPlan = ()
    """For `changes`, the plan from which they are counted. The name is then that plan's, as it was typed."""


@frozen
class Condition:
    """Σ terms + constant, in `relation` to `value`."""

    terms: tuple[Term, ...]
    relation: Relation
    value: Number
    constant: Number = 0

    @property
    def weight(self) -> Number:
        """The sum of the coefficients, which is that of its one name if it has only one."""
        return sum(term.coefficient for term in self.terms)

    @property
    def counts_changes(self) -> bool:
        """Whether it limits the changes from another plan. That count is then its only term."""
        return any(term.kind == "changes" for term in self.terms)

    def check(self, model: Model) -> None:
        """Raise CommandError if the condition names something that the model lacks."""
        if self.counts_changes and (len(self.terms), self.weight, self.constant) != (1, 1, 0):
            raise CommandError("a count of changes must stand alone in its condition")
        for term in () if self.counts_changes else self.terms:
            _expression(model, term)

    def constraint(self, model: Model, name: str = "requirement") -> Constraint:
        """Restate the condition as a constraint on the model's variables."""
        assert not self.counts_changes, "only a linearised problem can state a count of changes as a row"
        parts = [(term.coefficient, _expression(model, term)) for term in self.terms]
        expression = Linear.combine([*parts, (1, Linear(constant=self.constant))])
        return Constraint(name, expression, *limits(self.relation, self.value))


@frozen
class Requirement:
    step: int
    """The step that made it, by which `release` and conflicts name it."""
    condition: Condition

    @property
    def is_supposed(self) -> bool:
        """Whether a question adds it, for its own searches only. Its step is then negative."""
        return self.step < 0


def changes_condition(name: str, decisions: NamedPlan, relation: Relation, value: Number) -> Condition:
    """Return the condition `changes from NAME <= VALUE`, or with another relation."""
    return Condition((Term(1, "changes", name, decisions),), relation, value)


def kind_of(model: Model, name: str) -> Kind:
    """Say what a name in a condition means. Objectives come first, then variables, then totals."""
    if name in model.objective_at:
        return "objective"
    if name in model.variable_at:
        return "variable"
    if name in model.constraint_at:
        return "total"
    known = [*model.objective_at, *model.variable_at, *model.constraint_at]
    raise CommandError(f"no objective, variable or total is named {name!r}", hint=suggestion(name, known))


def _expression(model: Model, term: Term) -> Linear:
    try:
        if term.kind == "objective":
            return model.objectives[model.objective_at[term.name]].expression
        if term.kind == "variable":
            return Linear((model.variable_at[term.name],), (1,))
        return model.constraints[model.constraint_at[term.name]].expression
    except KeyError:
        raise CommandError(f"the model has no {term.kind} named {term.name!r}") from None
