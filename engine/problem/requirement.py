"""Conditions that the decision maker adds to a model. They go by name, so they outlive a revision."""

from collections.abc import Callable, Mapping
from typing import Literal

from attrs import frozen

from paretrail.engine.errors import CommandError
from paretrail.engine.exact import Number, magnitude
from paretrail.engine.problem.changes import NamedPlan
from paretrail.engine.problem.groups import group_totals
from paretrail.engine.problem.model import Constraint, Function, Linear, Model, Plan, Relation, limits
from paretrail.engine.problem.names import Kind, matches

AddFunction = Callable[[Function], Linear]
"""Gives an expression that stands for a function's value."""


@frozen
class Scope:
    """The part of a total that a term means: `in` one group, `per` group, or the `lowest` or `highest` of those."""

    how: Literal["in", "per", "lowest", "highest"]
    grouping: str
    group: str = ""


@frozen
class Term:
    coefficient: Number
    kind: Kind
    name: str
    decisions: NamedPlan = ()
    """For `changes`, the plan from which they are counted. The name is then that plan's, as it was typed."""
    scope: Scope | None = None

    @property
    def how(self) -> str:
        return self.scope.how if self.scope else ""


@frozen
class Condition:
    """Σ terms + constant, in `relation` to `value`. If some terms are `per` group, it must hold in each group."""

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

    @property
    def is_a_row(self) -> bool:
        """Whether one linear row states it."""
        return all(term.kind != "changes" and term.how in ("", "in") for term in self.terms)

    @property
    def names_a_set(self) -> bool:
        """Whether a term sums some set of the variables, and so would mean something else in an extended model."""
        return any(term.scope or term.kind in ("count", "pattern") for term in self.terms)

    def check(self, model: Model) -> None:
        """Raise CommandError if the condition names something that the model lacks."""
        if self.counts_changes and (len(self.terms), self.weight, self.constant) != (1, 1, 0):
            raise CommandError("a count of changes must stand alone in its condition")
        if not self.counts_changes:
            self.left_sides(model, lambda _: Linear())

    def constraint(self, model: Model, name: str = "requirement") -> Constraint:
        """Restate the condition as a constraint on the model's variables."""
        assert self.is_a_row, "only a linearised problem can state this condition as a row"
        return Constraint(name, self.left_sides(model, lambda _: Linear())[""], *limits(self.relation, self.value))

    def left_sides(self, model: Model, add: AddFunction) -> dict[str, Linear]:
        """Return the left side for each group, or under "" if there is only one."""
        return sums(self.terms, self.constant, model, add)

    def total(self, model: Model, plan: Plan) -> Number:
        """Return what the left side comes to for a plan, in the group that is nearest to breaking the condition."""
        dense = plan.dense(model.width)
        sides = self.left_sides(model, lambda function: Linear(constant=function.over(dense)))
        totals = [side.over(dense) for side in sides.values()]
        if self.relation == "=":
            return max(totals, key=lambda total: magnitude(total - self.value))
        return min(totals) if self.relation == ">=" else max(totals)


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


def sums(terms: tuple[Term, ...], constant: Number, model: Model, add: AddFunction) -> dict[str, Linear]:
    """Add terms up: for each group if some are `per` group, and otherwise once, under the label ""."""
    if len({term.scope.grouping for term in terms if term.scope and term.how == "per"}) > 1:
        raise CommandError("the totals are per two different groupings", hint="Make a condition for each.")
    parts = [(term.coefficient, _parts(model, term, add)) for term in terms]
    labels = next((list(part) for _, part in parts if "" not in part), [""])
    return {
        label: Linear.combine(
            [(1, Linear(constant=constant)), *((weight, part.get(label) or part[""]) for weight, part in parts)]
        )
        for label in labels
    }


def _parts(model: Model, term: Term, add: AddFunction) -> Mapping[str, Linear]:
    whole, scope = _expression(model, term), term.scope
    if scope is None:
        return {"": whole}
    totals = group_totals(model, whole, term.name, scope.grouping)
    if scope.how == "per":
        return totals
    if scope.how == "in":
        if scope.group not in totals:
            raise CommandError(f"the model has no group named {scope.group!r}")
        return {"": totals[scope.group]}
    name = f"{scope.how} {term.name} per {scope.grouping}"
    return {"": add(Function(name, "min" if scope.how == "lowest" else "max", tuple(totals.values())))}


def _expression(model: Model, term: Term) -> Linear:
    try:
        if term.kind == "objective":
            return model.objectives[model.objective_at[term.name]].expression
        if term.kind == "variable":
            return Linear.unit(model.variable_at[term.name])
        if term.kind == "total":
            return model.constraints[model.constraint_at[term.name]].expression
    except KeyError:
        raise CommandError(f"the model has no {term.kind} named {term.name!r}") from None
    found = tuple(j for name, j in model.variable_at.items() if term.kind == "count" or matches(term.name, name))
    if not found:
        raise CommandError(f"no variable's name matches {term.name!r}")
    return Linear(found, (1,) * len(found))
