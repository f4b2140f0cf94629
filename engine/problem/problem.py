"""A model as it stands at one step: with its scale, its requirements and what is known of it."""

from collections.abc import Mapping
from fractions import Fraction
from functools import cached_property
from math import gcd
from typing import Literal

from attrs import evolve as changed
from attrs import field, frozen

from paretrail.engine.exact import Number, Point, ratio, rounded_down
from paretrail.engine.problem.changes import ChangeCounter, changes, has_two_values
from paretrail.engine.problem.extension import Extension, extension_for
from paretrail.engine.problem.lowering import linear_model, lowered
from paretrail.engine.problem.model import Constraint, Linear, Model, Objective, Plan, limits, within
from paretrail.engine.problem.program import FeasibleSet, Form, Levels, Measure, Program, Row, Space, Ties
from paretrail.engine.problem.reductions import Reduction, reduced_set
from paretrail.engine.problem.requirement import Condition, Requirement, Term
from paretrail.engine.problem.scale import (
    NamedResolutions,
    Payoff,
    Resolutions,
    ScaledPoint,
    ScaleRule,
    Scaling,
    last_place,
)

Purpose = Literal["answer", "payoff", "stride", "conflict", "nearest", "wish"]

_TIES: dict[Purpose, Ties] = {"answer": "sum", "payoff": "order", "wish": "sum"}


@frozen
class Subproblem:
    """One program to solve, stated so that it can be built again from the problem."""

    purpose: Purpose
    reference: Levels
    floors: Levels
    waived: tuple[int, ...] = ()
    """The steps whose requirements are left out."""
    total: Linear | None = None
    """If given, the one thing to maximise, in place of the objectives."""
    resolution: Number | None = None
    """The step to which the total is measured. With None that is 1 if it has a continuous variable, or else exact."""


@frozen
class ReducedModel:
    """A model with its resolutions and reductions. Steps that differ only in scale or requirements share one."""

    model: Model
    reductions: tuple[Reduction, ...] = ()
    defaults: NamedResolutions = ()
    """By name, the resolutions of the objectives that need one and were given none."""
    _scalings: dict[Point, Scaling] = field(factory=dict, init=False, repr=False, eq=False)

    @cached_property
    def resolutions(self) -> Resolutions:
        """An objective that needs one has 1 until its default is set, which is before the payoff table is."""
        model, defaults = self.model, dict(self.defaults)
        return tuple(
            o.resolution or (None if model.is_on_a_step(o.expression) else defaults.get(o.name, 1))
            for o in model.objectives
        )

    @property
    def unmeasured(self) -> list[str]:
        """The objectives whose default resolution is yet to be set."""
        model, defaults = self.model, dict(self.defaults)
        lacking = (o for o in model.objectives if o.resolution is None and o.name not in defaults)
        return [o.name for o in lacking if not model.is_on_a_step(o.expression)]

    @property
    def lasting_resolutions(self) -> NamedResolutions:
        """What a revision or a rerun of the model inherits as its defaults."""
        given = {o.name: o.resolution for o in self.model.objectives if o.resolution}
        return tuple((dict(self.defaults) | given).items())

    def scaling(self, scale: Point) -> Scaling:
        if scale not in self._scalings:
            self._scalings[scale] = Scaling.of(self.model, scale, self.resolutions)
        return self._scalings[scale]

    @cached_property
    def feasible_set(self) -> FeasibleSet:
        return reduced_set(self.model, self.reductions)


@frozen
class Problem:
    reduced: ReducedModel
    scale: Point
    rule: ScaleRule = "none"
    requirements: tuple[Requirement, ...] = ()
    surveyed: Payoff | None = None
    """None only while a new model's payoff table is being solved."""

    @property
    def model(self) -> Model:
        return self.reduced.model

    @property
    def resolutions(self) -> Resolutions:
        return self.reduced.resolutions

    @property
    def payoff(self) -> Payoff:
        assert self.surveyed is not None, "every step has a payoff table"
        return self.surveyed

    @property
    def spans(self) -> Point:
        """The ranges, where a zero one counts as a unit of the objective's last decimal place."""
        parts = zip(self.model.objectives, self.payoff.ranges, self.resolutions, strict=True)
        return tuple(size or last_place(step or Fraction(1, o.expression.denominator)) for o, size, step in parts)

    @cached_property
    def scaling(self) -> Scaling:
        return self.reduced.scaling(self.scale)

    @cached_property
    def scaled_ideal(self) -> ScaledPoint:
        return self.scaling.coordinates(self.payoff.ideal)

    @property
    def widest_span(self) -> int:
        """In whole-number coordinates. A gap is told as a share of it."""
        return max(map(abs, self.scaling.coordinates(self.spans)))

    @cached_property
    def space(self) -> Space:
        """With every requirement in force."""
        if self.linearised is not self:
            return self.linearised.space
        model = self.model
        rows = (Row.of(("requirement", r.step), self.constraint(r.condition), model.amounts) for r in self.requirements)
        parts = zip(model.objectives, self.scaling.factors, self.resolutions, strict=True)
        forms, measures = zip(*(coordinate(o.expression, factor, step) for o, factor, step in parts), strict=True)
        return Space(self.reduced.feasible_set.plus(rows), forms, measures)

    @property
    def linearised(self) -> "Problem":
        """The same problem on an extended model, in which each requirement is one row. Most problems are their own.

        Raises CommandError if that needs a bound which a decision lacks.
        """
        return self._restated if self._counting is None else self._counting[0]

    @property
    def is_extended(self) -> bool:
        """Whether the requirements may take variables or rows that the model lacks, so that no search is recorded."""
        if not self.requirements:
            return False
        model, counts = self.model, any(r.condition.counts_changes for r in self.requirements)
        has_indicators = counts and not all(has_two_values(model.variables[j]) for j in model.decisions)
        return has_indicators or self._extension is not None

    @property
    def counting_bounds(self) -> Mapping[int, tuple[int, int]]:
        """The bounds within which changes are counted, of each decision that has more than two values."""
        return {} if self._counting is None else self._counting[1].bounds

    def completed(self, plan: Plan) -> Plan:
        """Return a plan of the model as a point of the problem's space."""
        lowering = lowered(self.model) if self._extension is None else self._extension.lowering
        plan = lowering.completed(self.model.stated(plan) if lowering.size else plan)
        return plan if self._counting is None else self._counting[1].completed(plan)

    def admits(self, plan: Plan) -> bool:
        """Return whether a plan meets the model and the requirements."""
        return self.space.feasible_set.admits(self.completed(plan))

    def holds(self, condition: Condition, plan: Plan) -> bool:
        """Return whether a plan meets a condition."""
        if not condition.is_a_row:
            lower, upper = limits(condition.relation, condition.value)
            return within(lower, self.total(condition, plan), upper)
        row = self.constraint(condition)
        return within(row.lower, row.expression.at(plan), row.upper)

    def total(self, condition: Condition, plan: Plan) -> Number:
        """Return what the left side of a condition comes to for a plan."""
        if condition.counts_changes:
            return changes(self.model, plan, condition.terms[0].decisions)
        return condition.total(self.model, self.model.stated(plan))

    def without(self, step: int | None) -> "Problem":
        """Return the problem without the requirement from a step, if one is given."""
        return (
            self if step is None else changed(self, requirements=tuple(r for r in self.requirements if r.step != step))
        )

    def supposing(self, *conditions: Condition) -> "Problem":
        """Return the problem with more requirements, which belong to no step."""
        last = min([0, *(requirement.step for requirement in self.requirements)])
        more = (Requirement(last - k, condition) for k, condition in enumerate(conditions, 1))
        return changed(self, requirements=(*self.requirements, *more))

    @cached_property
    def _extension(self) -> Extension | None:
        return extension_for(self.model, tuple(requirement.condition for requirement in self.requirements))

    @cached_property
    def _restated(self) -> "Problem":
        """The problem with rows for all of its requirements but the counts of changes."""
        if (extension := self._extension) is None:
            return self
        restated = (Requirement(r.step, extension.restated.get(r.condition, r.condition)) for r in self.requirements)
        return changed(self, reduced=changed(self.reduced, model=extension.model), requirements=tuple(restated))

    @cached_property
    def _counting(self) -> "tuple[Problem, ChangeCounter] | None":
        if not any(requirement.condition.counts_changes for requirement in self.requirements):
            return None
        counter, linear = ChangeCounter(self.model, linear_model(self._restated.model), self.reduced.feasible_set), []
        for requirement in self._restated.requirements:
            condition = requirement.condition
            if condition.names_a_set:
                total = counter.add_row("condition", condition.constraint(self.model).expression)
                restated = changed(condition, terms=(Term(1, "total", total),), constant=0)
                linear.append(Requirement(requirement.step, restated))
            elif not condition.counts_changes:
                linear.append(requirement)
            elif self.surveyed is not None:  # A payoff table waives it, and its presolve has yet to find the bounds.
                total = counter.add_total(f"changes from {condition.terms[0].name}", condition.terms[0].decisions)
                linear.append(Requirement(requirement.step, changed(condition, terms=(Term(1, "total", total),))))
        reduced = changed(self.reduced, model=counter.extended())
        return changed(self, reduced=reduced, requirements=tuple(linear)), counter

    def has_default_resolution(self, i: int) -> bool:
        """Return whether an objective is measured to a step that the user did not give."""
        return self.resolutions[i] is not None and self.model.objectives[i].resolution is None

    def values(self, plan: Plan) -> Point:
        """Return the objectives' values as they are measured and shown."""
        return measured_values(self.model, self.resolutions, plan)

    def constraint(self, condition: Condition) -> Constraint:
        """Return a condition as it holds on the model's variables.

        One that asks a measured objective to be good enough holds on the measured value, so its limit is rounded.
        """
        row, demand = condition.constraint(self.model), self.demand(condition)
        if demand is None:
            return row
        unit = demand[1] * demand[0].sign
        limit = rounded_down(condition.value - condition.constant, -unit * condition.weight) + condition.constant
        return changed(row, lower=limit) if condition.relation == ">=" else changed(row, upper=limit)

    def demand(self, condition: Condition) -> tuple[Objective, Number] | None:
        """If a condition only asks one measured objective to be good enough, return that and its resolution."""
        named = {(term.kind, term.name, term.scope) for term in condition.terms}
        if condition.relation == "=" or named != {("objective", condition.terms[0].name, None)}:
            return None
        i = self.model.objective_named(condition.terms[0].name)
        objective, resolution = self.model.objectives[i], self.resolutions[i]
        wants_more = condition.weight * (1 if condition.relation == ">=" else -1)
        return (objective, resolution) if resolution and wants_more * objective.sign > 0 else None

    def program(self, subproblem: Subproblem) -> Program:
        space = self.space
        if subproblem.waived or subproblem.total is not None:
            feasible_set, total = space.feasible_set, subproblem.total
            waived = {("requirement", step) for step in subproblem.waived}
            kept = changed(feasible_set, rows=tuple(row for row in feasible_set.rows if row.key not in waived))
            if total is None:
                space = Space(kept, space.objectives, space.measures)
            else:
                step = subproblem.resolution or (None if kept.continuous.isdisjoint(total.variables) else 1)
                form, measure = coordinate(total, total.denominator if step is None else ratio(1, step), step)
                space = Space(kept, (form,), (measure,))
        return Program(space, subproblem.reference, subproblem.floors, _TIES.get(subproblem.purpose, "none"))


def coordinate(expression: Linear, factor: Number, resolution: Number | None) -> tuple[Form, Measure | None]:
    """Return the form and measure of `factor` times an expression's value, which is rounded to make that less.

    The factor must make the resolution whole, or with none the expression. A measured form depends on its sign alone.
    """
    if resolution is None:
        return Form.of(expression, factor), None
    cleared, step = Form.of(expression, expression.denominator), abs(int(factor * resolution))
    top, bottom = resolution.denominator * (1 if factor > 0 else -1), expression.denominator * resolution.numerator
    common = gcd(bottom, top * gcd(cleared.constant, *cleared.coefficients))
    coefficients = tuple([a * top // common for a in cleared.coefficients])
    return Form(cleared.variables, coefficients, cleared.constant * top // common), Measure(bottom // common, step)


def measured_values(model: Model, resolutions: Resolutions, plan: Plan) -> Point:
    """Return the objectives' values, each rounded towards worse to a multiple of its resolution, if it has one."""
    parts = zip(model.objectives, resolutions, model.values(plan), strict=True)
    return tuple(value if step is None else rounded_down(value, o.sign * step) for o, step, value in parts)
