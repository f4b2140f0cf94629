"""What the screens tell without being asked: a tie, the near misses, and what an old requirement costs now.

The look-ahead works these out after the likely commands. Nothing is logged unless the user then asks.
"""

from collections.abc import Callable, Iterable

from paretrail.api.questions.alternatives import Alternatives
from paretrail.api.questions.core import Core
from paretrail.api.questions.other_plan import plan_of
from paretrail.api.questions.replies import TypedReply, reply_in, typed_reply
from paretrail.api.questions.why import NearMisses
from paretrail.api.session import Session, lookahead_of, store_of
from paretrail.engine.events.actions import Action, Release
from paretrail.engine.events.outcomes import Proved
from paretrail.engine.events.questions import AskAlternatives, AskCore, AskMisses, Question
from paretrail.engine.exact import Point
from paretrail.engine.history import History, Step
from paretrail.engine.problem.requirement import Requirement

_TIE = AskAlternatives(1, 0)
_MISSES_MARKED = 5


class Unasked:
    """Each method gives None, or False, until the answer is known."""

    def __init__(self, session: Session) -> None:
        self._session = session

    def think(self, commands: Iterable[str], found: Callable[[], object]) -> None:
        """Solve these commands ahead, and then the rest. `found` is called from another thread for each of the rest."""
        if not self._session.read_only:
            lookahead_of(self._session).expect(commands, self.wanted(), found)

    def wanted(self) -> list[Action]:
        history = self._history
        step, state = history.here, history.here.state
        if state.proof in (None, "none"):
            return []
        prices = [Release(r.step) for r in state.problem.requirements if is_priced_earlier(history, step, r)]
        if not state.model.decisions:
            return [*prices]
        return [_TIE, *prices, *([] if self._logged_misses(step) is not None else [AskMisses()])]

    def is_tied(self, step: Step) -> bool:
        """Say whether a plan with other decisions has the very same values."""
        found = self._ahead(step, _TIE)
        return isinstance(found, Alternatives) and len(found) > 0

    def near_misses(self, step: Step) -> NearMisses | None:
        found = self._logged_misses(step)
        found = self._ahead(step, AskMisses()) if found is None else found
        return found if isinstance(found, NearMisses) else None

    def notes(self, step: Step) -> dict[str, str]:
        """Return a few words for some decisions: from the last `core` at this step, or else from the near misses."""
        core = reply_in(self._history, self._history.latest(AskCore, step.number))
        if isinstance(core, Core):
            groups = {"in all": core.in_all, "in none": core.in_none, "open": core.open}
            return {name: words for words, names in groups.items() for name in names}
        misses = list(self.near_misses(step) or ())
        notes = {str(miss.decision): f"near miss {rank}" for rank, miss in enumerate(misses[:_MISSES_MARKED], 1)}
        return notes | {str(miss.decision): "in no plan" for miss in misses if plan_of(miss) is None}

    def alternatives(self, step: Step) -> Alternatives | None:
        """Return the last alternatives that were found at this step, or among which it was taken."""
        found = reply_in(self._history, self._history.alternatives_at(step.number))
        return found if isinstance(found, Alternatives) else None

    def price(self, step: Step, requirement: Requirement) -> Point | None:
        """Return how far each value lies from what it would be without a requirement."""
        outcome = lookahead_of(self._session).outcome(step.number, Release(requirement.step))
        if not isinstance(outcome, Proved) or step.state.values is None:
            return None
        return tuple(now - free for now, free in zip(step.state.values, outcome.solution.values, strict=True))

    @property
    def _history(self) -> History:
        return store_of(self._session).history

    def _logged_misses(self, step: Step) -> TypedReply | None:
        found = reply_in(self._history, self._history.latest(AskMisses, step.number))
        return None if found is None or found.proof == "none" else found

    def _ahead(self, step: Step, question: Question) -> TypedReply | None:
        return typed_reply(step.state, question, lookahead_of(self._session).outcome(step.number, question))


def is_priced_earlier(history: History, step: Step, requirement: Requirement) -> bool:
    """Say whether a requirement was made in another version of the model, so that its first price no longer holds."""
    return history.steps[requirement.step].model_step != step.model_step
