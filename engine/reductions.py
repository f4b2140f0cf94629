"""What preprocessing proved about a model. Each reduction keeps exactly the model's feasible points."""

from collections.abc import Iterable
from typing import ClassVar, Literal

from attrs import frozen

from paretrail.engine.model import Model
from paretrail.engine.program import Region, Row


@frozen
class BoundTightened:
    tag: ClassVar[str] = "bound_tightened"
    variable: int
    side: Literal["lower", "upper"]
    value: int
    constraint: int
    """The row that implies it."""


Reduction = BoundTightened


def reduced_region(model: Model, reductions: Iterable[Reduction] = ()) -> Region:
    bounds = {"lower": [v.lower for v in model.variables], "upper": [v.upper for v in model.variables]}
    for reduction in reductions:
        bounds[reduction.side][reduction.variable] = reduction.value
    rows = (
        Row.of(("constraint", i), constraint)
        for i, constraint in enumerate(model.constraints)
        if constraint.lower is not None or constraint.upper is not None
    )
    return Region(tuple(bounds["lower"]), tuple(bounds["upper"]), tuple(rows))
