"""A model as it stands at one step: with its scale, its requirements and what is known of it."""

from functools import cached_property
from typing import Literal

from attrs import field, frozen

from paretrail.engine.exact import Point
from paretrail.engine.model import Linear, Model
from paretrail.engine.program import Form, Levels, Program, Region, Row, Space, Ties
from paretrail.engine.reductions import Reduction, reduced_region
from paretrail.engine.requirement import Requirement
from paretrail.engine.scale import Grid, Payoff, ScaleRule

Purpose = Literal["answer", "payoff", "stride", "conflict", "nearest"]

_TIES: dict[Purpose, Ties] = {"answer": "sum", "payoff": "order"}


@frozen
class Question:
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
    _grids: dict[Point, Grid] = field(factory=dict, init=False, repr=False, eq=False)

    def grid(self, scale: Point) -> Grid:
        if scale not in self._grids:
            self._grids[scale] = Grid.of(self.model, scale)
        return self._grids[scale]

    @cached_property
    def region(self) -> Region:
        return reduced_region(self.model, self.reductions)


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
    def grid(self) -> Grid:
        return self.reduced.grid(self.scale)

    @cached_property
    def space(self) -> Space:
        """With every requirement in force."""
        pairs = zip(self.model.objectives, self.grid.factors, strict=True)
        rows = (Row.of(("requirement", r.step), r.condition.constraint(self.model)) for r in self.requirements)
        return Space(self.reduced.region.plus(rows), tuple(Form.of(o.expression, factor) for o, factor in pairs))

    def program(self, question: Question) -> Program:
        space = self.space
        if question.waived or question.total is not None:
            region, total = space.region, question.total
            waived = {("requirement", step) for step in question.waived}
            kept = Region(region.lower, region.upper, tuple(row for row in region.rows if row.key not in waived))
            space = Space(kept, space.objectives if total is None else (Form.of(total, total.denominator),))
        return Program(space, question.reference, question.floors, _TIES.get(question.purpose, "none"))
