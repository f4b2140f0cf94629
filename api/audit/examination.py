"""One pass over a session's events from the start, which checks all that needs no search and collects what does."""

from collections import Counter
from typing import NamedTuple

from paretrail.api.audit.evidence import Evidence, Fault
from paretrail.api.commands.table import command_for, parse_command, spell_command
from paretrail.api.event_store import MISFITS, cause_of
from paretrail.engine.errors import CommandError
from paretrail.engine.events import Event
from paretrail.engine.events.actions import Action, Open
from paretrail.engine.events.marks import Mark
from paretrail.engine.events.outcomes import Outcome, OwnPlanFound, Proved, makes_step
from paretrail.engine.events.trace import BoundsNarrowed, IncumbentFound, SearchBegan
from paretrail.engine.evolve import evolve
from paretrail.engine.history import History, Stamp
from paretrail.engine.problem.lowering import linear_model
from paretrail.engine.problem.model import Model, within
from paretrail.engine.proofs.check_trace import TraceChecker
from paretrail.engine.proofs.claim import Claim, FalseEventError, check_plan
from paretrail.engine.proofs.claims import ClaimExtractor
from paretrail.engine.rules import check_action, check_mark
from paretrail.engine.solver_state import ReferenceBounds
from paretrail.engine.state import State
from paretrail.storage.session.batches import SNAPSHOT_VERSION, read_batch, read_snapshot


class Placed(NamedTuple):
    """A claim, with the event that makes it."""

    claim: Claim
    event: int
    place: str


class Examination:
    """A pass over a session's events that checks each.

    It stops at the first fault, and `history` and `claims` then hold what came before it.
    """

    def __init__(self, evidence: Evidence) -> None:
        self.history = History()
        self.model: Model | None = None
        """The one that was opened."""
        self.claims: list[Placed] = []
        self.seen: Counter[str] = Counter()
        """How many events of each tag passed, and how many snapshots."""
        self._checker, self._states = TraceChecker(), list[State]()
        self._state: State | None = None
        self._extractor: ClaimExtractor | None = None
        self._stamp: Stamp | None = None
        self._bounds: list[ReferenceBounds] = []
        """What the search under way has said of α."""
        self.fault = self._examine(evidence) or evidence.damage
        if self.fault is None and not self.history.steps:
            self.fault = Fault("the session holds no opened model", "batch 0")

    def _examine(self, evidence: Evidence) -> Fault | None:
        snapshots = dict(evidence.snapshots)
        for number, body in enumerate(evidence.bodies):
            steps = len(self._states)
            if fault := self._batch(body):
                return fault
            # No release that cannot read a snapshot of another version would use it.
            if number in snapshots and snapshots[number].version == SNAPSHOT_VERSION:
                if len(self._states) == steps or not _holds(snapshots[number].body, self._states[-1]):
                    return Fault("its snapshot is not the fold of the events before it", f"batch {number}")
                self.seen["snapshot"] += 1
        return None

    def _batch(self, body: bytes) -> Fault | None:
        first, sound = self.history.events, list[Event]()
        event: Event | None = None
        try:
            stamp, events = read_batch(body)
            for event in events:
                self._event(stamp, event, first + len(sound))
                sound.append(event)
                event = None
        except MISFITS as error:
            return self._fault(error, first + len(sound), event)
        try:
            self.history.add(stamp, sound)
        except MISFITS as error:
            at = self.history.events - first
            return self._fault(error, first + at, sound[at] if at < len(sound) else None)
        self.seen.update(event.tag for event in sound)
        return None

    def _event(self, stamp: Stamp, event: Event, index: int) -> None:
        if isinstance(event, Action | Mark):
            if index != self.history.events:
                raise ValueError("it stands in the middle of a batch")
            self._begin(stamp, event)
            return
        if self._state is None or self._extractor is None:
            raise ValueError("it follows no action")
        if stamp is not self._stamp and stamp != self._stamp:
            raise FalseEventError("the rest of an action bears another stamp than its beginning")
        if cause := self._checker.fault(self._state, event):
            raise FalseEventError(cause)
        self.claims += (Placed(claim, index, self._place(index, event)) for claim in self._extractor.claims_of(event))
        self._check_search(self._state, event)
        self._state = evolve(self._state, event)
        if isinstance(event, Outcome):
            model = linear_model(self._state.model)
            if not self._state.solver_state.fits(len(model.variables), len(model.objectives)):
                raise ValueError("the solver's events name what the model lacks")
            if makes_step(event):
                self._states.append(self._state)
            self._extractor = None

    def _check_search(self, state: State, event: Event) -> None:
        """Check that what a tree search reported on the way fits its answer. The tree itself is not retraced."""
        subproblem = state.solver_state.subproblem
        match event:
            case SearchBegan():
                self._bounds = []
            case IncumbentFound(plan):
                waived = subproblem.waived if subproblem else ()
                check_plan(state.problem, plan if state.model.is_linear else state.model.stated(plan), waived=waived)
            case BoundsNarrowed(bounds, "search"):
                if bounds.relaxed is None and bounds != ReferenceBounds(bounds.alpha_lower, bounds.alpha_upper):
                    raise FalseEventError("only the sensitivity analysis bounds anything but α")
                if bounds.theta is None:
                    self._bounds.append(bounds)
            case Proved(found) | OwnPlanFound(found) if subproblem and self._bounds:
                z = state.problem.scaling.coordinates(state.problem.values(found.plan))
                alpha = state.problem.program(subproblem).alpha(z)
                if not all(within(each.alpha_lower, alpha, each.alpha_upper) for each in self._bounds):
                    raise FalseEventError(f"its α of {alpha} lies outside the bounds that the search reported")
                self._bounds = []  # A member whose wish was searched for already gets a plan with no new search.

    def _begin(self, stamp: Stamp, event: Action | Mark) -> None:
        self._stamp, self._extractor, self._bounds = stamp, None, []
        before = self._states[self.history.position] if self._states else None
        if before is None:
            if not isinstance(event, Open) or self.model is not None:
                raise ValueError("no model is open")
            self.model = event.model
        if not self._says(stamp.command, event):
            raise FalseEventError(f"the command as typed is not what was done, which is `{spell_command(event)}`")
        if isinstance(event, Mark):
            check_mark(self.history, event, stamp.author)
        else:
            check_action(before, event)
            self._state, self._extractor = evolve(before, event), ClaimExtractor(before, event, stamp.method)

    def _says(self, command: str, event: Action | Mark) -> bool:
        """Say whether a command's text gives this event.

        A command that names a file is never parsed, as that would read a file of the sender's choosing.
        """
        row = command_for(event)
        if command.lower().split()[:1] != [row.verb]:
            return False
        try:
            return row.argument == "file" or parse_command(command, self.history) == event
        except CommandError:
            return False

    def _place(self, index: int, event: Event | None) -> str:
        if event is None or self._stamp is None:
            return f"event {index}"
        step = f", step {len(self._states)}" if makes_step(event) else ""
        return f"event {index} ({event.tag}, in `{self._stamp.command.strip()[:60]}`{step})"

    def _fault(self, error: Exception, index: int, event: Event | None) -> Fault:
        cause = str(error) if isinstance(error, FalseEventError) else f"the event is not valid: {cause_of(error)}"
        return Fault(cause, self._place(index, event), index)


def _holds(snapshot: bytes, state: State) -> bool:
    try:
        return read_snapshot(snapshot) == state.solver_state
    except ValueError:
        return False
