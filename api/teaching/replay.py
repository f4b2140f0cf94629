"""A recorded session as it stood at any of its moves, with all that came later hidden. The file is only read."""

from collections.abc import Iterator
from pathlib import Path

from attrs import frozen

from paretrail.api.commands.table import command_for
from paretrail.api.event_store import EventStore
from paretrail.api.session import Session
from paretrail.api.solving.driver import Driver
from paretrail.api.views.story import Entry, story
from paretrail.engine.events import Event
from paretrail.engine.events.marks import Noted
from paretrail.engine.history import History, Turn
from paretrail.engine.state import State
from paretrail.storage.session.batches import read_outline
from paretrail.storage.session.trail_file import write_session


@frozen
class Scene:
    """An action, a move along the trail or a choice, with the notes, names, wishes and votes that followed it."""

    entries: list[Entry]

    @property
    def turn(self) -> Turn:
        return self.entries[0].turn

    @property
    def notes(self) -> tuple[str, ...]:
        return tuple(entry.turn.event.text for entry in self.entries if isinstance(entry.turn.event, Noted))


class _Beginning(EventStore):
    """The first batches of another event store."""

    def __init__(self, whole: EventStore, end: int) -> None:
        self._whole, self.end = whole, end
        super().__init__(whole.file)

    # A thread may still be reading a solve when the recording is wound back past it, so these ask the whole.

    def turn_of(self, index: int) -> Turn:
        return self._whole.turn_of(index)

    def state_of(self, number: int) -> State:
        return self._whole.state_of(number)

    def events(self, turn: Turn) -> Iterator[tuple[int, Event]]:
        return self._whole.events(turn)

    def wind_to(self, end: int) -> None:
        with self._lock:
            self.end = end
            self._catch_up()

    def _catch_up(self) -> None:
        history = self.history if self.history.batches <= self.end else History()  # a history only grows
        for number in range(history.batches, self.end):
            history.add(*read_outline(self._whole.bodies[number]))
        self.history, self.hashes = history, self._whole.hashes[: self.end + 1]


class Replay:
    def __init__(self, path: Path, time_limit: float | None = None) -> None:
        self.path, self.whole = path, EventStore.open(path)
        self.scenes: list[Scene] = []
        for entry in story(self.whole.history):
            if command_for(entry.turn.event).role != "aside":
                self.scenes.append(Scene([]))
            self.scenes[-1].entries.append(entry)
        self.at = 0
        self._store = _Beginning(self.whole, self._end(0))
        self.driver = Driver(self._store, "", self.scene.turn.stamp.method, time_limit)
        self.session = Session(self.driver, read_only=True)
        """As it stood at the end of the scene."""

    def close(self) -> None:
        self.session.close()

    @property
    def scene(self) -> Scene:
        return self.scenes[self.at]

    @property
    def has_several_authors(self) -> bool:
        return len(self.whole.history.authors) > 1

    @property
    def is_at_end(self) -> bool:
        return self.at == len(self.scenes) - 1

    def seek(self, at: int) -> None:
        """Go to a scene, or to the nearest that there is."""
        at = max(0, min(at, len(self.scenes) - 1))
        self._store.wind_to(self._end(at))
        self.at = at

    def scene_of(self, step: int) -> int:
        """Return the scene that made a step."""
        return next(at for at, scene in enumerate(self.scenes) if scene.turn.after == step)

    def take_over(self, path: Path, author: str | None = None) -> Session:
        """Make a new session that holds the recording up to here, on the same chain of hashes."""
        write_session(path, self.whole.bodies[: self._store.end])
        return Session.open(path, time_limit=self.driver.time_limit, author=author)

    def _end(self, at: int) -> int:
        return self.scenes[at].entries[-1].turn.batches.stop
