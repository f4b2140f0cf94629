"""What else has been learned of one model, on any branch. Hints may change a solver's path, never its answer."""

from collections.abc import Iterable

from attrs import frozen

from paretrail.engine.model import Plan
from paretrail.engine.state import State


@frozen
class Hints:
    plans: tuple[Plan, ...] = ()
    """Seen before. Any of them may break the requirements now in force."""


def hints_from(states: Iterable[State]) -> Hints:
    """What a resumed session knows from its latest steps on one model, oldest first."""
    return Hints(tuple(dict.fromkeys(state.plan for state in states if state.plan is not None)))
