"""Members' wishes, their regret for a plan, and the reference at which the greatest regret is least."""

from collections.abc import Sequence
from typing import Literal

from attrs import frozen

from paretrail.engine.exact import Number, Point, magnitude, ratio
from paretrail.engine.problem.model import Plan
from paretrail.engine.problem.problem import Problem, Subproblem


@frozen
class Wish:
    """A member's own reference point. It goes by the objectives' names, so it outlives a revision."""

    member: str
    aspirations: tuple[tuple[str, Number], ...]

    def point(self, problem: Problem) -> Point:
        """Return it in a problem's objectives. In one that it does not name, it is the ideal."""
        named, pairs = dict(self.aspirations), zip(problem.model.objective_at, problem.payoff.ideal, strict=True)
        return tuple(named.get(name, best) for name, best in pairs)

    def subproblem(self, problem: Problem) -> Subproblem:
        """Return the search for the member's own best plan."""
        reference = problem.scaling.coordinates(self.point(problem))
        return Subproblem("wish", reference, (None,) * len(reference))


@frozen
class OwnPlan:
    """The plan that is nearest to a wish. It holds under one model, scale and set of requirements."""

    wish: Wish
    plan: Plan
    proof: Literal["exact", "numerical"]

    def levels(self, problem: Problem) -> list[int]:
        """Return r - α in coordinates: the wish, moved by the same amount in every objective until a plan meets it."""
        reference = problem.scaling.coordinates(self.wish.point(problem))
        own = problem.scaling.coordinates(problem.values(self.plan))
        alpha = max(r - z for r, z in zip(reference, own, strict=True))
        return [r - alpha for r in reference]

    def regret(self, problem: Problem, values: Point) -> Number:
        """Return how much further these values are from the wish than the own plan is, in scaled units."""
        pairs = zip(self.levels(problem), problem.scaling.coordinates(values), strict=True)
        power = ratio(magnitude(problem.scaling.factors[0]), problem.scale[0])
        return ratio(max(level - z for level, z in pairs), power)


def joint_reference(problem: Problem, own_plans: Sequence[OwnPlan]) -> Point:
    """Return the reference from which any plan's distance is the greatest of the members' regrets for it."""
    columns = zip(*(own.levels(problem) for own in own_plans), strict=True)
    return problem.scaling.values(tuple(map(max, columns)))
