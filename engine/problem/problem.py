"""A model as it stands at one step: with its scale, its requirements and what is known of it."""

from functools import cached_property
from typing import Literal

from attrs import field, frozen

from paretrail.engine.exact import Point
from paretrail.engine.problem.model import Linear, Model
from paretrail.engine.problem.program import FeasibleSet, Form, Levels, Program, Row, Space, Ties
from paretrail.engine.problem.reductions import Reduction, reduced_set
from paretrail.engine.problem.requirement import Requirement
from paretrail.engine.problem.scale import Payoff, ScaleRule, Scaling

Purpose = Literal["answer", "payoff", "stride", "conflict", "nearest"]

_TIES: dict[Purpose, Ties] = {"answer": "sum", "payoff": "order"}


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


@frozen
class ReducedModel:
    """A model with its reductions. Steps that differ only in scale or requirements share one."""

    model: Model
    reductions: tuple[Reduction, ...] = ()
    _scalings: dict[Point, Scaling] = field(factory=dict, init=False, repr=False, eq=False)

    def scaling(self, scale: Point) -> Scaling:
        if scale not in self._scalings:
            self._scalings[scale] = Scaling.of(self.model, scale)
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
    def payoff(self) -> Payoff:
        assert self.surveyed is not None, "every step has a payoff table"
        return self.surveyed

    @cached_property
    def scaling(self) -> Scaling:
        return self.reduced.scaling(self.scale)

    @cached_property
    def space(self) -> Space:
        """With every requirement in force."""
        pairs = zip(self.model.objectives, self.scaling.factors, strict=True)
        rows = (Row.of(("requirement", r.step), r.condition.constraint(self.model)) for r in self.requirements)
        return Space(self.reduced.feasible_set.plus(rows), tuple(Form.of(o.expression, factor) for o, factor in pairs))

    def program(self, question: Subproblem) -> Program:
        space = self.space
        if question.waived or question.total is not None:
            feasible_set, total = space.feasible_set, question.total
            waived = {("requirement", step) for step in question.waived}
            kept = FeasibleSet(
                feasible_set.lower, feasible_set.upper, tuple(row for row in feasible_set.rows if row.key not in waived)
            )
            space = Space(kept, space.objectives if total is None else (Form.of(total, total.denominator),))
        return Program(space, question.reference, question.floors, _TIES.get(question.purpose, "none"))
