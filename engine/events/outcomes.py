"""What a solve established on its way, and how it ended."""

from typing import ClassVar, Literal, assert_never

from attrs import frozen

from paretrail.engine.events.questions import Reply
from paretrail.engine.exact import Number, Point
from paretrail.engine.problem.model import Plan
from paretrail.engine.problem.reductions import Reduction
from paretrail.engine.problem.scale import NamedResolutions, Payoff
from paretrail.engine.problem.wishes import OwnPlan


@frozen
class Measured:
    """The default resolutions of a new model's objectives. A payoff table that shows one far out brings another."""

    tag: ClassVar[str] = "measured"
    resolutions: NamedResolutions


@frozen
class Surveyed:
    tag: ClassVar[str] = "surveyed"
    payoff: Payoff


@frozen
class Scaled:
    """The factors that a new model starts with."""

    tag: ClassVar[str] = "scaled"
    factors: Point


@frozen
class StrideShortened:
    """The full stride of an `improve` cannot be had; `target` is the best value that can."""

    tag: ClassVar[str] = "stride_shortened"
    target: Number


@frozen
class OwnPlanFound:
    """One member's own best plan. A compromise finds each member's in turn, before its answer."""

    tag: ClassVar[str] = "own_plan_found"
    own: OwnPlan


Finding = Reduction | Measured | Surveyed | Scaled | StrideShortened | OwnPlanFound


@frozen
class Ready:
    """The model is open: step 0."""

    tag: ClassVar[str] = "ready"


@frozen
class Solution:
    """A plan, its objectives' values, and the reference point that it answers."""

    reference: Point
    plan: Plan
    values: Point


@frozen
class Proved:
    tag: ClassVar[str] = "proved"
    solution: Solution
    proof: Literal["exact", "numerical"]


@frozen
class Beaten:
    """A plan was taken although another dominates it. Its step is not the answer to its reference."""

    tag: ClassVar[str] = "beaten"
    solution: Solution
    better: Plan


@frozen
class Replied:
    tag: ClassVar[str] = "replied"
    reply: Reply
    proof: Literal["exact", "numerical"]


StopReason = Literal["time_limit", "cancelled"]


@frozen
class Stopped:
    tag: ClassVar[str] = "stopped"
    reason: StopReason
    solution: Solution | None
    """The best found, which nothing proves."""
    reply: Reply | None = None
    """What a question had found, which nothing proves either."""
    gap: int | None = None
    """How far the solution's α lies above the bound that an exact solver had proven."""


@frozen
class AlreadyBest:
    tag: ClassVar[str] = "already_best"


@frozen
class Infeasible:
    tag: ClassVar[str] = "infeasible"
    conflict: tuple[int, ...] = ()
    """The steps whose requirements clash with the action, irreducibly."""
    nearest: Number | None = None
    """For an inequality, the closest right side that can be met."""
    nearest_depends_on: tuple[int, ...] | None = None
    """The steps whose requirements forbid anything closer, irreducibly. Format 1 does not say."""


@frozen
class Unbounded:
    tag: ClassVar[str] = "unbounded"
    objective: str


Outcome = Ready | Proved | Beaten | Replied | Stopped | AlreadyBest | Infeasible | Unbounded


def makes_step(event: object) -> bool:
    """Say whether an event is an outcome that adds a step to the history. Any other leaves the position alone."""
    if not isinstance(event, Outcome):
        return False
    match event:
        case Proved() | Ready() | Beaten():
            return True
        case Stopped():
            return event.solution is not None
        case Replied() | AlreadyBest() | Infeasible() | Unbounded():
            return False
        case _:
            assert_never(event)
