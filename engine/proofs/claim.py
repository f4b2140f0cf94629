"""A claim is something that an event asserts and that only a search can settle. A plan needs no search to check."""

from typing import Literal

from attrs import evolve as changed
from attrs import frozen

from paretrail.engine.exact import Point, spell
from paretrail.engine.problem.model import Plan
from paretrail.engine.problem.problem import Problem, Subproblem

Kind = Literal["best", "none", "some", "endless"]


class FalseEventError(ValueError):
    """An event says something that is not so."""


@frozen
class Claim:
    """Says that a subproblem has `plan` as its `best` answer, has `none` or `some`, or gets better without end."""

    kind: Kind
    name: str
    """Unique within its action, and fit for a file's name."""
    statement: str
    problem: Problem
    subproblem: Subproblem
    exact: bool
    """Whether the session calls it proven, rather than numerical."""
    plan: Plan | None = None
    among: str = ""
    """Which plans a question's `best` is the best of, such as "with x1 >= 1"."""

    def linearised(self) -> "Claim":
        """Return the same claim on a model in which every requirement is one row, as a checker takes it."""
        return changed(self, problem=self.problem.linearised, plan=self.plan and self.problem.completed(self.plan))


def check_plan(problem: Problem, plan: Plan, values: Point | None = None, waived: tuple[int, ...] = ()) -> None:
    """Check a plan against the model as its author stated it. Raises FalseEventError."""
    model = problem.model
    if not model.fits(plan):
        raise FalseEventError("the plan names a variable that the model lacks")
    for broken in model.violated(plan):
        raise FalseEventError(f"the plan breaks the limits of {broken.name}")
    for requirement in problem.requirements:
        if requirement.step not in waived and not problem.holds(requirement.condition, plan):
            if requirement.is_supposed:
                raise FalseEventError("the plan is not one of those that the question asks about")
            raise FalseEventError(f"the plan breaks the requirement from step {requirement.step}")
    if values is not None and values != problem.values(plan):
        raise FalseEventError(f"the plan's values are {listing(problem.values(plan))}, not {listing(values)}")


def listing(point: Point) -> str:
    return ", ".join(map(spell, point))
