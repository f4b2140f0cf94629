"""The state at one step, or between two of a solver's events."""

from attrs import frozen

from paretrail.engine.exact import Number, Point, ratio
from paretrail.engine.problem.model import Model, Plan
from paretrail.engine.problem.problem import Problem, Subproblem
from paretrail.engine.problem.program import Levels
from paretrail.engine.problem.scale import Proof, ScaledPoint
from paretrail.engine.problem.wishes import OwnPlan
from paretrail.engine.solver_state import SolverState


@frozen
class Direction:
    """An `improve` that is not yet settled, in whole-number coordinates."""

    objective: int
    start: ScaledPoint
    """The values to be improved on."""
    reference: ScaledPoint
    """The reference that gave them."""
    targets: Levels
    """For the objective, and for each that is held."""

    @property
    def subproblem(self) -> Subproblem:
        """Meet the targets, as near to the reference as can be in the other objectives."""
        free = tuple([r if t is None else None for r, t in zip(self.reference, self.targets, strict=True)])
        return Subproblem("answer", free if None in self.targets else self.targets, self.targets)

    def reference_for(self, z: ScaledPoint) -> ScaledPoint:
        """Return the reference at which the targets are exactly as far off as z's worst other objective."""
        parts = list(zip(self.reference, self.targets, z, strict=True))
        beta = max([r - value for r, target, value in parts if target is None], default=0)
        return tuple([r if target is None else target + beta for r, target, _ in parts])


@frozen
class State:
    problem: Problem
    reference: Point
    plan: Plan | None = None
    values: Point | None = None
    proof: Proof | None = None
    """Of the plan. During a solve these three are still the parent step's, unless the model has changed."""
    direction: Direction | None = None
    solver_state: SolverState = SolverState()
    beaten_by: Plan | None = None
    """A plan that dominates this one, which was taken all the same. The proof is then `none`."""
    own_plans: tuple[OwnPlan, ...] = ()
    """At a compromise, each member's own best plan. Any other step has none."""
    gap: int | None = None
    """At a step whose solve was stopped: by how much α could still fall, if that is known."""

    @property
    def model(self) -> Model:
        return self.problem.model

    @property
    def relative_gap(self) -> Number | None:
        """The gap as a share of the widest scaled range, rounded up to a millionth. It is 0 for a proven plan."""
        if self.proof != "none":
            return None if self.plan is None else 0
        if self.gap is None:
            return None
        return ratio(-(-self.gap * 10**6 // self.problem.widest_span), 10**6)

    @property
    def named_values(self) -> dict[str, Number]:
        """The plan's values by the objectives' names, which outlive a revision. It is empty if there is no plan."""
        return dict(zip(self.model.objective_at, self.values or (), strict=False))
