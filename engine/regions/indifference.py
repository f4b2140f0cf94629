"""Indifference regions: the references that are proven to give a plan without another solve.

A solve at r with answer z and distance α looked at every plan that reaches the corner c = r - α, and preferred z.
At another reference r', z is α' away, and only plans that reach r' - α' can rival it. If r' - α' >= c, they have all
lost already. So z is the answer at every point of the box from c to z, and at each such point plus the same amount in
every part. Everything here is in whole-number coordinates.
"""

from collections.abc import Iterable, Sequence
from operator import le, sub

from attrs import define, field, frozen

from paretrail.engine.history import Step
from paretrail.engine.problem.scale import ScaledPoint

Span = tuple[int, int]
"""From the first to the second, both included."""


@frozen
class Box:
    """What one finished solve proves."""

    corner: ScaledPoint
    values: ScaledPoint
    step: int
    exact: bool

    def shifts(self, reference: Sequence[int], parts: Iterable[int]) -> Span:
        """Return the amounts that can be taken off these parts of a reference to bring them into the box."""
        sides = [(reference[i] - self.values[i], reference[i] - self.corner[i]) for i in parts]
        return max([least for least, _ in sides]), min([most for _, most in sides])

    def span(self, reference: ScaledPoint, i: int) -> Span | None:
        """Return the values of one part at which the box covers the reference, while the other parts stay."""
        least, most = self.shifts(reference, (j for j in range(len(reference)) if j != i))
        return (self.corner[i] + least, self.values[i] + most) if least <= most else None

    def holds(self, other: "Box") -> bool:
        """Return whether this box proves all that another box of the same answer does."""
        return self.exact >= other.exact and all(map(le, self.corner, other.corner))


def box_of(step: Step) -> Box | None:
    """Return the box that a step proves, or None if it has no proven plan."""
    state = step.state
    if state.values is None or state.proof == "none":
        return None
    reference, values = (
        state.problem.scaling.coordinates(state.reference),
        state.problem.scaling.coordinates(state.values),
    )
    alpha = max(map(sub, reference, values))
    return Box(tuple([part - alpha for part in reference]), values, step.number, state.proof == "exact")


@define(eq=False)
class Regions:
    """The boxes of one model, scale and set of requirements. It only grows, so a picture of it can be added to."""

    boxes: list[Box] = field(factory=list)
    by_values: dict[ScaledPoint, list[Box]] = field(factory=dict)
    """A region is the boxes of one answer."""

    def add(self, box: Box) -> None:
        region = self.by_values.setdefault(box.values, [])
        if not any(other.holds(box) for other in region):
            region.append(box)
            self.boxes.append(box)

    def spans(self, box: Box, reference: ScaledPoint) -> tuple[Span, ...]:
        """Return how far each part of a reference in the box can move alone and as surely keep its answer."""
        region = [other for other in self.by_values[box.values] if other.exact >= box.exact]
        return tuple(
            _joined(part, [span for other in region if (span := other.span(reference, i))])
            for i, part in enumerate(reference)
        )


def _joined(inside: int, spans: list[Span]) -> Span:
    """Return the unbroken run of the spans around a whole number that one of them holds."""
    (low, high), *later = sorted(spans)
    for start, end in later:
        if start <= high + 1:
            high = max(high, end)
        elif high >= inside:
            break
        else:
            low, high = start, end
    return low, high


class Atlas:
    """The regions of a whole history. Nothing carries over to another model, scale or set of requirements."""

    def __init__(self) -> None:
        self._of_step: list[Regions] = []
        self._of_setting: dict[object, Regions] = {}

    def around(self, steps: Sequence[Step], number: int) -> Regions:
        """Return the regions that hold at one step. Only the steps that are new since the last call are read."""
        for step in steps[len(self._of_step) :]:
            if step.parent is not None and steps[step.parent].state.problem is step.state.problem:
                regions = self._of_step[step.parent]
            else:
                problem = step.state.problem
                conditions = frozenset(requirement.condition for requirement in problem.requirements)
                regions = self._of_setting.setdefault((step.model_step, problem.scale, conditions), Regions())
            self._of_step.append(regions)
            if box := box_of(step):
                regions.add(box)
        return self._of_step[number]
