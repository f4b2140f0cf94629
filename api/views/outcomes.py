"""How a turn ended and what is known of a plan: by name for programs, and in words for people."""

from datetime import UTC, datetime, timedelta
from math import ceil
from typing import Literal, assert_never

from paretrail.api.text.numbers import grouped
from paretrail.api.text.wording import listed
from paretrail.engine.events.actions import Improve, Require
from paretrail.engine.events.outcomes import (
    AlreadyBest,
    Beaten,
    Infeasible,
    Outcome,
    Proved,
    Ready,
    Replied,
    Stopped,
    Unbounded,
)
from paretrail.engine.exact import Number, ratio
from paretrail.engine.history import Stamp, Turn
from paretrail.engine.state import State

OutcomeName = Literal["done", "already_best", "infeasible", "unbounded", "stopped", "nowhere"]


def outcome_name(outcome: Outcome | None) -> OutcomeName:
    """Return an outcome's public name. None stands for a mark, which is done once it is saved."""
    match outcome:
        case Proved() | Ready() | Beaten() | Replied() | None:
            return "done"
        case AlreadyBest():
            return "already_best"
        case Infeasible():
            return "infeasible"
        case Unbounded():
            return "unbounded"
        case Stopped():
            return "stopped"
        case _:
            assert_never(outcome)


def moment(stamp: Stamp) -> datetime:
    return datetime(1970, 1, 1, tzinfo=UTC) + timedelta(milliseconds=stamp.time)


def standing(state: State, go_on: str | None = "continue") -> str:
    """Say what is known of a step's plan. `go_on` is the command or key to name for resuming a solve, if any."""
    among = " within the requirements" if state.problem.requirements else ""
    match state.proof:
        case "exact":
            return f"Proven: no plan{among} beats this one."
        case "numerical":
            return f"Not proven exactly: to its tolerances, HiGHS finds no plan{among} that beats this one."
        case "none" if state.beaten_by is not None:
            beaten = f"Beaten: another plan{among} is as good in every objective and better in some."
            return beaten + _advice(go_on, "goes to one")
        case "none":
            gap = state.relative_gap
            bound = (
                "" if gap is None else f" The answer is nearer by at most {rounded_up(100 * gap)}% of the widest range."
            )
            bound = " No plan is nearer, but one may win the tie." if gap == 0 else bound
            return f"Not proven: the best plan found before the solve was stopped.{bound}" + _advice(go_on, "goes on")
        case None:
            return "No plan yet. `aim ideal` finds a first compromise."
        case _:
            assert_never(state.proof)


def estimates(state: State, survey: str = "survey") -> str:
    """Say that the ideal and the ranges are not proven, or return "" if they are."""
    if state.problem.payoff.proof != "none":
        return ""
    return f"The ideal and the ranges are estimates; each answer is still exact for its aim. `{survey}` proves them."


def rounded_up(percent: Number) -> str:
    return grouped(ratio(ceil(100 * percent), 100))


def setback(turn: Turn, go_on: str | None = "continue") -> str:
    """Say why an action made no step, or return "" if nothing went amiss. `go_on` is as for `standing`."""
    request = turn.request
    by_highs = " So says HiGHS, within its tolerances." if turn.stamp.method == "highs" else ""
    match turn.outcome:
        case AlreadyBest() if isinstance(request, Improve):
            held = f" while holding {listed(request.holding)}" if request.holding else ""
            return f"{request.objective} is already at its best{held}.{by_highs}"
        case AlreadyBest():
            return f"That objective is already at its best.{by_highs}"
        case Infeasible(conflict, nearest, depends_on):
            what = "meet that" if isinstance(request, Require) else "satisfy the changed model"
            clash = f" together with {_requirements_from(conflict)}" if conflict else ""
            given = f", given {_requirements_from(depends_on)}" if depends_on else ""
            closest = "" if nearest is None else f" The nearest value that works is {grouped(nearest)}{given}."
            return f"Infeasible: no plan can {what}{clash}.{closest}{by_highs}"
        case Unbounded(name):
            return f"Unbounded: in the changed model, {name} can be made better without end."
        case Stopped(reason, None):
            cause = "Out of time" if reason == "time_limit" else "Cancelled"
            what = "the answer was complete" if turn.is_question else "any plan was found"
            return f"{cause} before {what}." + _advice(go_on, "goes on")
        case Proved() | Ready() | Beaten() | Replied() | Stopped():
            return ""
        case None:
            return "Interrupted before it finished." + _advice(go_on, "tries it again") if turn.interrupted else ""
        case _:
            assert_never(turn.outcome)


def _requirements_from(steps: tuple[int, ...]) -> str:
    return f"the {'requirements from steps' if len(steps) > 1 else 'requirement from step'} {listed(steps)}"


def _advice(go_on: str | None, effect: str) -> str:
    return "" if go_on is None else f" `{go_on}` {effect}."
