"""Copies the sound start of a damaged session to a new file."""

from collections import deque
from contextlib import closing, suppress
from os import PathLike
from pathlib import Path

from attrs import frozen

from paretrail.api.event_store import MISFITS, EventStore
from paretrail.engine.errors import SessionFileError
from paretrail.engine.history import History
from paretrail.storage.session.batches import read_batch, read_outline
from paretrail.storage.session.salvage import sound_batches
from paretrail.storage.session.trail_file import START, NewerFormatError, TrailFile, check_unused


@frozen
class Recovery:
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
    with closing(TrailFile.in_memory()) as file:
        with suppress(*MISFITS):
            for number, body in enumerate(sound_batches(data)):
                deque(read_batch(body)[1], maxlen=0)
                history.add(*read_outline(body))
                head, steps, events = file.append(number, head, body), len(history.steps), history.events
        if not steps:
            cause = "nothing can be recovered: the first batch, which holds the model, is not there whole"
            raise SessionFileError(cause, str(path), "Look for a copy of the file, or start again from the model.")
        file.copy(new)
    return Recovery(steps, events, head.hex(), damage)
