"""Questions about the current plan, and their replies. A question is an action that makes no step.

A reply holds plans and names only. Values, changes and ranges follow from those by arithmetic.
"""

from collections.abc import Iterable
from typing import ClassVar, Literal, assert_never

from attrs import astuple, frozen

from paretrail.engine.exact import Number
from paretrail.engine.problem.model import Model, Plan
from paretrail.engine.problem.problem import Problem
from paretrail.engine.problem.requirement import Condition


@frozen
class AskWhy:
    tag: ClassVar[str] = "asked_why"
    condition: Condition
    decision: str = ""
    """The name in `why NAME`, which asks for the opposite of what the plan has."""


@frozen
class AskMisses:
    tag: ClassVar[str] = "asked_for_misses"


@frozen
class AskCore:
    tag: ClassVar[str] = "asked_for_core"
    within: Number = 0
    """How much worse an acceptable plan may be in each objective, as a percentage of its range."""


@frozen
class AskAlternatives:
    tag: ClassVar[str] = "asked_for_alternatives"
    count: int
    within: Number = 0


@frozen
class AskStress:
    tag: ClassVar[str] = "asked_for_stress"
    totals: tuple[str, ...]
    """Names of objectives and constraints, in which * and ? may stand for any characters."""
    percent: Number


Question = AskWhy | AskMisses | AskCore | AskAlternatives | AskStress


@frozen
class Obstacles:
    """Constraints, requirements and rules that no plan within the variables' bounds meets together with a condition."""

    constraints: tuple[int, ...]
    steps: tuple[int, ...]
    rules: tuple[int, ...] = ()

    def without(self, other: "Obstacles") -> "Obstacles":
        pairs = zip(astuple(self), astuple(other), strict=True)
        return Obstacles(*(tuple(each for each in ours if each not in theirs) for ours, theirs in pairs))

    def singly(self) -> list["Obstacles"]:
        """List each of them by itself."""
        rows, steps = (Obstacles((i,), ()) for i in self.constraints), (Obstacles((), (step,)) for step in self.steps)
        return [*rows, *(Obstacles((), (), (k,)) for k in self.rules), *steps]


@frozen
class WhyReply:
    tag: ClassVar[str] = "why"
    plan: Plan | None = None
    obstacles: Obstacles | None = None
    """Set if there is no plan. Once the reply is complete, none of them can be left out."""


@frozen
class Miss:
    """A decision that the current plan leaves out, with the nearest plan that has it, if any does."""

    variable: int
    plan: Plan | None


@frozen
class MissesReply:
    tag: ClassVar[str] = "misses"
    misses: tuple[Miss, ...] = ()
    """In the model's order."""


@frozen
class Extreme:
    """How far a decision goes to one side. None is without end."""

    variable: int
    side: Literal["lower", "upper"]
    value: int | None


@frozen
class CoreReply:
    tag: ClassVar[str] = "core"
    plans: tuple[Plan, ...] = ()
    """Acceptable plans. With the current one, they show every decision at its least and its greatest."""
    endless: tuple[Extreme, ...] = ()
    unsettled: tuple[int, ...] = ()
    """The decisions that may go further than the plans show, because the search was stopped."""


@frozen
class Alternative:
    plan: Plan
    better: Plan | None
    """A plan that dominates it, or None if it is nondominated."""


@frozen
class AlternativesReply:
    tag: ClassVar[str] = "alternatives"
    alternatives: tuple[Alternative, ...] = ()
    bounds: tuple[Extreme, ...] = ()
    """What the acceptable plans keep to, where the model implies no bound. Changes are counted within these."""


@frozen
class StressReply:
    tag: ClassVar[str] = "stress"
    plan: Plan | None = None
    """The nearest in the stressed model."""


Reply = WhyReply | MissesReply | CoreReply | AlternativesReply | StressReply


def empty_reply(question: Question, model: Model) -> Reply:
    """Return the reply of a question that was stopped before anything was found."""
    match question:
        case AskWhy():
            return WhyReply()
        case AskMisses():
            return MissesReply()
        case AskCore():
            return CoreReply(unsettled=model.decisions)
        case AskAlternatives():
            return AlternativesReply()
        case AskStress():
            return StressReply()
        case _:
            assert_never(question)


def reply_fits(reply: Reply, problem: Problem) -> bool:
    """Say whether a reply names only the variables, constraints and requirements that a problem has."""
    plans: Iterable[Plan | None]
    model, variables = problem.model, list[int]()
    match reply:
        case WhyReply(_, Obstacles(constraints, steps, rules)):
            in_force = {requirement.step for requirement in problem.requirements}
            known = in_force.issuperset(steps) and all(0 <= i < len(model.constraints) for i in constraints)
            return known and all(0 <= k < len(model.rules) for k in rules) and reply.plan is None
        case WhyReply(plan) | StressReply(plan):
            plans = [plan]
        case MissesReply(misses):
            plans, variables = [miss.plan for miss in misses], [miss.variable for miss in misses]
        case CoreReply(plans, endless, unsettled):
            variables = [*unsettled, *(each.variable for each in endless)]
        case AlternativesReply(alternatives, bounds):
            plans = [plan for each in alternatives for plan in (each.plan, each.better)]
            variables = [each.variable for each in bounds]
        case _:
            assert_never(reply)
    return set(model.decisions).issuperset(variables) and all(map(model.fits, filter(None, plans)))
