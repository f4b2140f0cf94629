"""One action's solve, which can be paused and taken up again: after a stop, or when it was begun ahead of time."""

from functools import reduce

from paretrail.engine.decide import decide
from paretrail.engine.events import Event
from paretrail.engine.events.actions import Action, Continue
from paretrail.engine.events.outcomes import Outcome
from paretrail.engine.events.trace import ReferenceMoved
from paretrail.engine.evolve import evolve
from paretrail.engine.hints import Hints
from paretrail.engine.payoff_table import Hurry
from paretrail.engine.solver import Progress, Solver
from paretrail.engine.state import State


class Solve:
    """One action's solve, which can be paused. One thread at a time may advance it."""

    def __init__(self, start: State | None, action: Action, hints: Hints, solver: Solver) -> None:
        """Begin the solve. Raises CommandError if the action makes no sense in this state."""
        self.hurry: Hurry = lambda _: False
        """Whoever advances the solve may set it."""
        self._steps = decide(start, action, hints, solver, lambda to_come: self.hurry(to_come))
        next(self._steps)
        self.events: list[Event] = [action]
        self.progress = Progress()
        self.result: tuple[State, Hints] | None = None
        """The last state and what was learned, once `events` ends in an outcome."""
        self._state, self._folded = start, 0

    def advance(self) -> Event | None:
        """Do a bounded amount of work, and give the event that came of it, if any."""
        step = next(self._steps)
        if isinstance(step, Progress):
            self.progress = step
            return None
        self.events.append(step)
        if isinstance(step, Outcome):
            try:
                next(self._steps)
            except StopIteration as end:
                self.result = end.value
        return step

    @property
    def state(self) -> State:
        """Return the state after the events so far. It is folded on demand, as most solves end before anyone asks."""
        state = reduce(evolve, self.events[self._folded :], self._state)
        assert state is not None
        self._state, self._folded = state, len(self.events)
        return state

    def continue_from(self, start: State, action: Continue) -> None:
        """Go on as a new turn. If the stop made a step, that holds the events so far; if not, they are repeated."""
        if action.request is not None:
            self.events = [action, *self.events[1:]]
        else:
            reference = self.state.reference
            self.events = [action] if reference == start.reference else [action, ReferenceMoved(reference)]
        self._state, self._folded = start, 0

    def close(self) -> None:
        self._steps.close()
