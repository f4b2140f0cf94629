"""The event store: a session's log and the history folded from it. It rebuilds any past state."""

from bisect import bisect_right
from collections import OrderedDict, deque
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress
from pathlib import Path
from threading import RLock
from typing import Self

from attrs import evolve as changed

from paretrail.engine.errors import CommandError, ParetrailError, SessionFileError
from paretrail.engine.events import Event
from paretrail.engine.events.actions import Action
from paretrail.engine.events.outcomes import Outcome
from paretrail.engine.evolve import evolve
from paretrail.engine.history import History, Stamp, Step, Turn, step_number
from paretrail.engine.state import State
from paretrail.storage.collector import without_collecting
from paretrail.storage.session.batches import (
    SNAPSHOT_VERSION,
    is_sure_to_read_back,
    read_back,
    read_batch,
    read_outline,
    read_snapshot,
    write_batch,
    write_snapshot,
)
from paretrail.storage.session.trail_file import (
    RECOVER,
    START,
    OvertakenError,
    ReplacedError,
    Snapshot,
    TrailFile,
    write_session,
)

MISFITS = (ValueError, LookupError, ArithmeticError, AssertionError, ParetrailError)
"""What reading or folding raises at an event that no session could have held."""

_SNAPSHOT_EVERY = 500  # events along a path, which bounds the fold that any state needs
_WARM_STATES = 64


def cause_of(misfit: Exception) -> str:
    return misfit.cause if isinstance(misfit, ParetrailError) else str(misfit)


class EventStore:
    """Holds every batch that it has read or committed, so nothing that later befalls the file can take one away.

    Any thread may read while another appends.
    """

    def __init__(self, file: TrailFile) -> None:
        self.file = file
        self.history = History()
        self.hashes = [START]
        """The chain: batch n follows `hashes[n]`."""
        self.bodies: list[bytes] = []
        self.snapshots: dict[int, Snapshot] = {}
        self._commanding, self._busy = RLock(), False
        self._warm: OrderedDict[int, State] = OrderedDict()
        self._lock = RLock()
        with without_collecting():
            self._catch_up()

    @classmethod
    def open(cls, path: Path, *, read_only: bool = True) -> Self:
        file = TrailFile.open(path, read_only=read_only)
        try:
            store = cls(file)
            if not store.history.steps:
                raise SessionFileError("the session holds no opened model", file.place, "Start again from the model.")
        except BaseException:
            file.close()
            raise
        return store

    def close(self) -> None:
        self.file.close()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    @property
    def head(self) -> str:
        return self.hashes[-1].hex()

    @property
    def heads(self) -> list[str]:
        """The head after each batch."""
        return [link.hex() for link in self.hashes[1:]]

    def head_after(self, turn: Turn) -> str:
        return self.hashes[turn.batches.stop].hex()

    def step(self, which: int | str) -> Step:
        """Find a step by its number, or by the name of a branch or a kept step."""
        history = self.history
        number = which if isinstance(which, int) else step_number(str(which))
        if number is None:
            number = history.find(str(which))
        if not 0 <= number < len(history.steps):
            hint = f"Its steps are 0 to {len(history.steps) - 1}."
            raise CommandError(f"there is no step {number}", self.file.place, hint)
        return history.steps[number]

    @contextmanager
    def one_command(self) -> Iterator[None]:
        """Hold off other threads' commands, so that this one is recorded at the position where it was decided."""
        with self._commanding:
            if self._busy:
                raise CommandError("another command is still under way", hint="Give this one after it has ended.")
            try:
                self._busy = True
                yield
            finally:
                self._busy = False

    def append(self, stamp: Stamp, events: Sequence[Event], reached: State | None = None) -> None:
        """Check one batch as a reader would, commit it, and only then add it to the history.

        `reached` is the state of the step that it makes, if any. Raises CommandError at a batch that would not open.
        """
        with self._lock:
            history, steps = self.history, len(self.history.steps)
            try:
                body = write_batch(stamp, events)
                if not is_sure_to_read_back(stamp, events):
                    stamp, stored = read_back(body)
                    if stored != list(events):  # text that is not Unicode is stored with escapes
                        events, reached = stored, None
                checked = history.check_batch(events, reached)
                snapshot = None
                if reached is not None:
                    _check_fit(reached)
                    if self._snapshot_is_due(events):
                        snapshot = Snapshot(SNAPSHOT_VERSION, write_snapshot(reached.solver_state))
            except (ValueError, LookupError, ArithmeticError, TypeError) as error:
                hint = "Nothing of it was written, and the session stands where it did."
                raise CommandError(f"this cannot be kept in a session: {error}", hint=hint) from error
            try:
                head = self.file.append(history.batches, self.hashes[-1], body, snapshot)
                if snapshot:
                    self.snapshots[history.batches] = snapshot
                self.bodies.append(body)
                self.hashes.append(head)
                history.add_checked(stamp, checked)
            except ReplacedError:
                raise
            except OvertakenError:
                self._catch_up()
                raise
            except SessionFileError:
                with suppress(SessionFileError):  # a commit can fail after it has reached the disk
                    self._catch_up()
                raise
            except BaseException:  # an interrupt may have left the fold half done
                self.reload()
                raise
            if reached is not None and len(history.steps) > steps:
                self._keep_warm(steps, reached)

    def reload(self) -> None:
        """Fold the history again from the batches, and take in any that the file has gained."""
        with self._lock:
            del self.bodies[len(self.hashes) - 1 :]
            history = History()
            for body in self.bodies:
                history.add(*read_outline(body))
            self.history = history
            with suppress(SessionFileError):
                self._catch_up()

    def save_as(self, path: Path) -> None:
        """Write the log to a new file, and go on there. The old file is not read, so it may be locked or gone."""
        with self._lock:
            self.file.check_open()
            write_session(path, self.bodies, self.snapshots)
            old, self.file = self.file, TrailFile.open(path, read_only=False)
            old.close()

    def state_of(self, number: int) -> State:
        """Give a step's whole state, with the solver state: from the nearest snapshot, and the events since."""
        with self._lock:
            trail: list[Step] = []
            step: Step | None = self.step(number)
            state = None
            while step is not None and (state := self._warm.get(step.number) or self._from_snapshot(step)) is None:
                trail.append(step)
                step = None if step.parent is None else self.history.steps[step.parent]
            for step in reversed(trail):
                state = deque(self.replay(step.turn, state), maxlen=1)[0][2]
                self._keep_warm(step.number, state)
            assert state is not None
            self._keep_warm(number, state)
            return state

    def state_before(self, turn: Turn) -> State | None:
        return None if turn.before is None else self.state_of(turn.before)

    def turn_of(self, index: int) -> Turn:
        """Find the turn that holds an event."""
        if not 0 <= index < self.history.events:
            hint = f"Its events are 0 to {self.history.events - 1}."
            raise CommandError(f"there is no event {index}", self.file.place, hint)
        turns = self.history.turns
        return turns[bisect_right(turns, index, key=lambda turn: turn.events.start) - 1]

    def state_after(self, index: int) -> State:
        """Give the state after any event. After a move, or an action that made no step, it is the position's."""
        turn = self.turn_of(index)
        if index == turn.events[-1] and not turn.interrupted:
            return self.state_of(turn.after)
        return next(state for at, _, state in self.replay(turn, self.state_before(turn)) if at == index)

    def events(self, turn: Turn) -> Iterator[tuple[int, Event]]:
        """Yield a turn's events, each with its index in the log."""
        index = turn.events.start
        for number in turn.batches:
            try:
                for event in read_batch(self.bodies[number])[1]:
                    yield index, event
                    index += 1
            except MISFITS as error:
                raise self._damage(index, error) from None

    def replay(self, turn: Turn, state: State | None) -> Iterator[tuple[int, Event, State]]:
        """Yield a turn's events, each with the state after it, from the state before the turn."""
        for index, event in self.events(turn):
            try:
                state = evolve(state, event)
                if isinstance(event, Outcome):
                    _check_fit(state)
            except MISFITS as error:
                raise self._damage(index, error) from None
            yield index, event, state

    def _catch_up(self) -> None:
        """Take in whatever the file holds beyond the head."""
        first = len(self.bodies)
        for body, head in self.file.batches(first, self.hashes[-1]):
            try:
                self.history.add(*read_outline(body))
            except MISFITS as error:
                raise self._damage(self.history.events, error) from None
            self.bodies.append(body)
            self.hashes.append(head)
        with suppress(SessionFileError):  # snapshots are only a cache
            for batch in self.file.snapshot_batches():
                if not first <= batch < len(self.bodies):
                    continue
                with suppress(ValueError):
                    if found := self.file.snapshot(batch, self.hashes[batch + 1]):
                        self.snapshots[batch] = found

    def _damage(self, index: int, error: Exception) -> SessionFileError:
        cause = f"the event is not valid: {cause_of(error)}"
        return SessionFileError(cause, f"{self.file.place}, event {index}", RECOVER)

    def _snapshot_is_due(self, events: Sequence[Event]) -> bool:
        """Say whether the path to the new step passes a multiple of the interval."""
        history = self.history
        before = history.here.path_events if history.steps else 0
        earlier = 0 if isinstance(events[0], Action) else len(history.turns[-1].events)
        return (before + earlier + len(events)) // _SNAPSHOT_EVERY > before // _SNAPSHOT_EVERY

    def _from_snapshot(self, step: Step) -> State | None:
        """Restore a step's state from its snapshot, if it has one.

        A snapshot is only a cache, so one that cannot be used is passed over.
        """
        last = step.turn.batches[-1]
        with suppress(ValueError):
            snapshot = self.snapshots.get(last)
            if snapshot and snapshot.version == SNAPSHOT_VERSION:
                # A copy of the problem, so that the history does not hold on to what a solver derives from it.
                state = changed(
                    step.state, problem=changed(step.state.problem), solver_state=read_snapshot(snapshot.body)
                )
                _check_fit(state)
                return state
        return None

    def _keep_warm(self, number: int, state: State) -> None:
        self._warm[number] = state
        self._warm.move_to_end(number)
        if len(self._warm) > _WARM_STATES:
            self._warm.popitem(last=False)


def _check_fit(state: State) -> None:
    """Raise ValueError unless a solver can start from the state. Building the feasible set tries each reduction."""
    if not state.solver_state.fits(len(state.problem.reduced.feasible_set.lower), len(state.model.objectives)):
        raise ValueError("the solver's events name what the model lacks")
