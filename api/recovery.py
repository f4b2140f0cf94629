"""Copies the sound start of a damaged session to a new file."""

from collections import deque
from contextlib import suppress
from os import PathLike
from pathlib import Path

from attrs import frozen

from paretrail.api.event_store import MISFITS, EventStore
from paretrail.engine.errors import SessionFileError
from paretrail.engine.history import History
from paretrail.storage.session.batches import read_back
from paretrail.storage.session.database import NewerFormatError
from paretrail.storage.session.salvage import sound_batches
from paretrail.storage.session.trail_file import START, check_unused, link, write_session


@frozen
class Recovery:
    """What `recover` saved, and why it stopped."""

    steps: int
    """How many the new file holds, step 0 among them."""
    events: int
    head: str
    damage: str
    """What is wrong with the old file; "" if it opens whole."""


def recover(path: str | PathLike[str], new: str | PathLike[str]) -> Recovery:
    """Copy every batch up to the first that is lost, altered or invalid. The hashes stay the same."""
    path, new, damage = Path(path), Path(new), ""
    check_unused(new)
    try:
        with EventStore.open(path) as store:
            for turn in store.history.turns:
                deque(store.events(turn), maxlen=0)
    except NewerFormatError:
        raise
    except SessionFileError as error:
        if not path.is_file():
            raise
        damage = f"{error.place}: {error.cause}"
    try:
        data = path.read_bytes()
    except OSError as error:
        raise SessionFileError(f"it cannot be read: {error.strerror}", str(path), "Try a copy of it.") from None
    history, head, steps, events = History(), START, 0, 0
    bodies = []
    with suppress(*MISFITS):
        for body in sound_batches(data):
            history.add(*read_back(body))
            bodies.append(body)
            head, steps, events = link(head, body), len(history.steps), history.events
    if not steps:
        cause = "nothing can be recovered: the first batch, which holds the model, is not there whole"
        raise SessionFileError(cause, str(path), "Look for a copy of the file, or start again from the model.")
    write_session(new, bodies)
    return Recovery(steps, events, head.hex(), damage)
