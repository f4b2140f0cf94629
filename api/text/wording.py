"""Numbers, names and outcomes in words for people. Every screen and page says them the same way."""

import re
from collections.abc import Iterable
from datetime import UTC, datetime, timedelta

from paretrail.engine.events.actions import Continue, Improve, Require
from paretrail.engine.events.outcomes import AlreadyBest, Infeasible, Stopped, Unbounded
from paretrail.engine.exact import Number, ratio, spell
from paretrail.engine.history import Stamp, Turn
from paretrail.engine.state import State

_CONTROL = re.compile("[\x00-\x1f\x7f-\x9f\u2028\u2029\u202a-\u202e\u2066-\u2069\ud800-\udfff]")


def printable(text: str) -> str:
    """Users' text with its control characters spelled out, so that it cannot drive a terminal or forge a line."""
    return _CONTROL.sub(lambda found: found[0].encode("unicode_escape").decode(), text)


def grouped(value: Number) -> str:
    """Exact, with thousands separated."""
    if "/" in (text := spell(value)):
        return text
    whole, point, rest = text.lstrip("-").partition(".")
    return f"{'-' if value < 0 else ''}{int(whole):,}{point}{rest}"


def signed(change: Number) -> str:
    """Such as "+1,200", or "" for none."""
    return "+" * (change > 0) + grouped(change) if change else ""


def rounded(value: Number, digits: int = 6) -> str:
    """For reading only: two decimal places, or as many as it takes to show `digits` figures."""
    size, decimals = max(value, -value), 2
    while 0 < size * 10**decimals < 10 ** (digits - 1):
        decimals += 1
    return grouped(ratio(round(value * 10**decimals), 10**decimals))


def listed(names: Iterable[object]) -> str:
    """Such as "a, b and c"."""
    *others, last = [str(name) for name in names] or [""]
    return f"{', '.join(others)} and {last}" if others else last


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'' if count == 1 else 's'}"


def moment(stamp: Stamp) -> datetime:
    return datetime(1970, 1, 1, tzinfo=UTC) + timedelta(milliseconds=stamp.time)


def standing(state: State) -> str:
    """What is known of a step's plan."""
    among = " within the requirements" if state.problem.requirements else ""
    match state.proof:
        case "exact":
            return f"Proven: no plan{among} beats this one."
        case "numerical":
            return f"Not proven exactly: to its tolerances, HiGHS finds no plan{among} that beats this one."
        case "none":
            return "Not proven: the best plan found before the solve was stopped. `continue` goes on."
    return "No plan yet. `aim ideal` finds a first compromise."


def setback(turn: Turn) -> str:
    """Why an action made no step; "" if it made one, or is a mark."""
    request = turn.event.request if isinstance(turn.event, Continue) else turn.event
    by_highs = " So says HiGHS, within its tolerances." if turn.stamp.method == "highs" else ""
    match turn.outcome:
        case AlreadyBest() if isinstance(request, Improve):
            held = f" while holding {listed(request.holding)}" if request.holding else ""
            return f"{request.objective} is already at its best{held}.{by_highs}"
        case AlreadyBest():
            return f"That objective is already at its best.{by_highs}"
        case Infeasible(conflict, nearest):
            what = "meet that" if isinstance(request, Require) else "satisfy the changed model"
            steps = "requirements from steps" if len(conflict) > 1 else "requirement from step"
            clash = f" together with the {steps} {listed(conflict)}" if conflict else ""
            closest = "" if nearest is None else f" The nearest value that works is {grouped(nearest)}."
            return f"Infeasible: no plan can {what}{clash}.{closest}{by_highs}"
        case Unbounded(name):
            return f"Unbounded: in the changed model, {name} can be made better without end."
        case Stopped(reason, None):
            cause = "Out of time" if reason == "time_limit" else "Cancelled"
            return f"{cause} before any plan was found. `continue` goes on."
    return "Interrupted before it finished. `continue` tries it again." if turn.interrupted else ""
