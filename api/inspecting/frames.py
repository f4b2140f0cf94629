"""One turn's events, and all that is shown at each. Built off the UI's thread."""

from attrs import frozen

from paretrail.api.event_store import MISFITS, EventStore
from paretrail.api.inspecting.branching import Forest
from paretrail.api.inspecting.inspection import Inspection, inspect
from paretrail.api.inspecting.plane import Plane, planes
from paretrail.api.inspecting.sentences import narration
from paretrail.engine.errors import SessionFileError
from paretrail.engine.events import Event
from paretrail.engine.events.trace import NodesExplored, SearchBegan
from paretrail.engine.history import Turn
from paretrail.engine.state import State
from paretrail.storage.session.trail_file import RECOVER


@frozen(eq=False)
class Frame:
    now: Inspection
    before: Inspection
    """After the event before, to show what has changed."""
    planes: tuple[Plane, Plane] | None
    forest: Forest | None


class Frames:
    """One turn's events, with the state after each. It raises SessionFileError where the log is damaged."""

    def __init__(self, store: EventStore, turn: Turn) -> None:
        self.turn = turn
        replayed = list(store.replay(turn, store.state_before(turn)))
        self.events: list[Event] = [event for _, event, _ in replayed]
        self.states: list[State] = [state for _, _, state in replayed]
        self._inspected: dict[int, Inspection] = {}
        self._forest: tuple[list[int], Forest] | None = None

    def words(self, at: int) -> str:
        return narration(self.turn, self.turn.events[at], self.states[max(0, at - 1)], self.events[at], self.states[at])

    def frame(self, at: int) -> Frame:
        self._inspected = {i: self._inspected.get(i) or inspect(self.states[i]) for i in {max(0, at - 1), at}}
        now = self._inspected[at]
        try:
            return Frame(now, self._inspected[max(0, at - 1)], planes(now), self._forest_at(at))
        except MISFITS as error:
            raise SessionFileError(f"the solver's record is not valid: {error}", hint=RECOVER) from None

    def _forest_at(self, at: int) -> Forest | None:
        """Return the nodes that the search under way has recorded so far."""
        began = next((i for i in range(at, 0, -1) if isinstance(self.events[i], SearchBegan)), 0)
        found = {i: e for i in range(began, at + 1) if isinstance(e := self.events[i], NodesExplored) and e.nodes}
        if not found:
            return None
        if self._forest is None or self._forest[0] != list(found):
            self._forest = list(found), Forest(found.values(), self.states[at].model)
        return self._forest[1] if self._forest[1].nodes else None
