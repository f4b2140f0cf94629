"""What else has been learned of one model, on any branch. Hints may change a solver's path, never its answer."""

from collections.abc import Iterable, Mapping
from typing import Any

from attrs import field, frozen

from paretrail.engine.model import Plan
from paretrail.engine.program import Space
from paretrail.engine.scale import Whole
from paretrail.engine.state import State


@frozen(eq=False)
class Experience:
    """What the tree search keeps beside the plans."""

    space: Space
    scores: tuple[Whole, ...]
    """Each plan's objectives in that space."""
    rough: Any
    """The same, as an array of floats that is never written."""
    admitted: int
    """How many of the last plans are known to be in its region."""
    pseudocosts: bytes
    gaps: Mapping[tuple[bool, ...], int] = field(factory=dict)

    def moved_to(self, space: Space) -> "Experience":
        """To a space with the same objectives."""
        return Experience(space, self.scores, self.rough, 0, self.pseudocosts, self.gaps)


@frozen
class Hints:
    plans: tuple[Plan, ...] = ()
    """Seen before. Any of them may break the requirements now in force."""
    experience: Experience | None = None


def hints_from(states: Iterable[State]) -> Hints:
    """What a resumed session knows from its latest steps on one model, oldest first."""
    return Hints(tuple(dict.fromkeys(state.plan for state in states if state.plan is not None)))
