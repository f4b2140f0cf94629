"""How one plan treats each member: their regret, and what they give up against their own best plan."""

from collections.abc import Mapping, Sequence
from decimal import Decimal
from fractions import Fraction
from math import ceil
from typing import Any

from attrs import asdict, frozen

from paretrail.api.text.numbers import figure, grouped
from paretrail.api.text.wording import listed
from paretrail.engine.exact import Number, Point, magnitude, ratio, to_decimal
from paretrail.engine.problem.problem import Problem
from paretrail.engine.problem.scale import Proof
from paretrail.engine.problem.wishes import OwnPlan, Wish
from paretrail.engine.state import State

REGRET = (
    "A member's regret is how much further a plan is from their wish than their own best plan is."
    " The percentage is of the widest scaled range."
)


@frozen
class Member:
    """One member's view of one plan. Points are in the order of the objectives."""

    name: str
    wish: tuple[Decimal, ...]
    regret: Decimal | None = None
    """In scaled units. It and `gives_up` are None if `best` is, or if the plan's model lacks an objective."""
    share: float | None = None
    """The regret as a share of the widest scaled range."""
    best: tuple[Decimal, ...] | None = None
    """The values of their own best plan, or None if the search for it was stopped."""
    gives_up: tuple[Decimal, ...] | None = None
    """How much worse the plan is than that one. It is negative where the plan is better."""
    proof: Proof = "none"
    """Of their own best plan."""

    def _fields(self) -> dict[str, Any]:
        return asdict(self)


def member_of(problem: Problem, wish: Wish, own: OwnPlan | None, values: Mapping[str, Number]) -> Member:
    """Hold a plan's values, given by name, against a member's own best plan under a problem's rules."""
    objectives, wished = problem.model.objectives, _decimals(wish.point(problem))
    if own is None:
        return Member(wish.member, wished)
    best = problem.values(own.plan)
    if not values.keys() >= problem.model.objective_at.keys():
        return Member(wish.member, wished, best=_decimals(best), proof=own.proof)
    point = tuple(values[objective.name] for objective in objectives)
    regret = own.regret(problem, point)
    widest = max(factor * span for factor, span in zip(problem.scale, problem.spans, strict=True))
    losses = tuple(o.sign * (theirs - ours) for o, theirs, ours in zip(objectives, best, point, strict=True))
    share = float(ratio(regret, widest))
    return Member(wish.member, wished, to_decimal(regret), share, _decimals(best), _decimals(losses), own.proof)


def members_at(state: State) -> tuple[Member, ...]:
    """Return the members as a compromise found them. Any other step has none."""
    return tuple(member_of(state.problem, own.wish, own, state.named_values) for own in state.own_plans)


def worst_off(members: Sequence[Member]) -> list[Member]:
    """Return the members with the greatest regret. There are none if nobody has any, or if one's is not known."""
    regrets = [member.regret for member in members if member.regret is not None]
    if not regrets or len(regrets) < len(members) or max(regrets) <= 0:
        return []
    return [member for member in members if member.regret == max(regrets)]


def worst_off_words(members: Sequence[Member]) -> str:
    """Say who gives up most. It holds users' text."""
    if worst := worst_off(members):
        verb = "gives" if len(worst) == 1 else "give"
        return f"{listed(member.name for member in worst)} {verb} up most, with a regret of {percentage(worst[0])}."
    is_known = all(member.regret is not None for member in members)
    return "No member has any regret." if is_known else "Not every member's regret is known."


def fairness(state: State) -> str:
    """Say who gives up most at a compromise, and what is proven of that. Any other step gives ""."""
    if not state.own_plans:
        return ""
    proofs = {state.proof, *(own.proof for own in state.own_plans)}
    if "none" in proofs:
        claim = "A plan with a smaller greatest regret may exist."
    elif "numerical" in proofs:
        claim = "To its tolerances, HiGHS finds no plan with a smaller greatest regret."
    else:
        claim = "Proven: no plan has a smaller greatest regret."
    members = members_at(state)
    return f"{worst_off_words(members)} {claim}" if worst_off(members) else worst_off_words(members)


def percentage(member: Member) -> str:
    """Write a regret as a share. It is rounded up, so that only no regret at all reads as 0%."""
    return "n/a" if member.share is None else f"{ceil(round(member.share * 100, 9)):,}%"


def loss_words(loss: Decimal, exact: bool = False) -> str:
    """Write what is given up in one objective, as in "300", "gains 2" or "0"."""
    size = figure(magnitude(Fraction(loss)), exact)
    return f"gains {size}" if loss < 0 else size


def member_rows(objectives: Sequence[str], members: Sequence[Member]) -> list[list[str]]:
    """Return a header, and a row for each member with their regret and what they give up."""
    rows = [["member", "regret", "", "gives up:", *objectives]]
    for member in members:
        if member.regret is None or member.gives_up is None:
            rows.append([member.name, "n/a", *[""] * (2 + len(objectives))])
        else:
            losses = (loss_words(loss, exact=True) for loss in member.gives_up)
            rows.append([member.name, grouped(Fraction(member.regret)), percentage(member), "", *losses])
    return rows


def _decimals(point: Point) -> tuple[Decimal, ...]:
    return tuple(map(to_decimal, point))
