"""Where a model's session is kept: beside it, or else in the user's data folder."""

import os
from collections.abc import Iterator
from hashlib import sha256
from itertools import count, takewhile
from pathlib import Path

from platformdirs import user_data_path

from paretrail.engine.events.actions import Continue, Open, Revise
from paretrail.engine.history import History
from paretrail.engine.problem.model import Model
from paretrail.sessions.examples import FOLDER


def data_folder() -> Path:
    return Path(os.environ.get("PARETRAIL_HOME") or user_data_path("paretrail", appauthor=False))


def saved_session(model: Path) -> Path | None:
    """The latest session that was started on this file."""
    folders = [_own_folder(model)] if is_shipped(model) else [model.parent, _own_folder(model)]
    found = [path for folder in folders for path in takewhile(os.path.isfile, _names(folder, model))]
    return max(reversed(found), key=lambda path: path.stat().st_mtime, default=None)


def new_session(model: Path) -> Path:
    """A name that is not taken, in a folder that exists."""
    if is_shipped(model) or not os.access(model.parent, os.W_OK | os.X_OK):
        return spare_session(model)
    return _unused(model.parent, model)


def spare_session(file: Path) -> Path:
    """Likewise, in the data folder: for when the file's own folder will not do."""
    folder = _own_folder(file)
    folder.mkdir(parents=True, exist_ok=True)
    return _unused(folder, file)


def last_read(history: History) -> Model:
    """The model as its file last gave it, on the way to the current step."""
    for step in reversed(history.path(history.position)):
        event = step.turn.event.request if isinstance(step.turn.event, Continue) else step.turn.event
        if isinstance(event, Open | Revise) and event.model.origin.sha256:
            return event.model
    return history.steps[0].state.model


def has_changed(history: History, model: Model) -> bool:
    """Whether the file now says something else. Limits and edits made within the session do not count."""
    before = last_read(history)
    if (before.origin.sha256, before.origin.options) == (model.origin.sha256, model.origin.options):
        return False
    return _content(model) not in (_content(before), _content(history.here.state.model))


def _content(model: Model) -> tuple[object, ...]:
    return model.variables, model.objectives, model.constraints


def is_shipped(file: Path) -> bool:
    return file.absolute().is_relative_to(FOLDER.absolute())


def _own_folder(file: Path) -> Path:
    """Models of one name in different folders stay apart."""
    if is_shipped(file):
        return data_folder() / "examples"
    return data_folder() / "sessions" / sha256(os.fsencode(file.parent.resolve())).hexdigest()[:8]


def _unused(folder: Path, file: Path) -> Path:
    return next(path for path in _names(folder, file) if not os.path.lexists(path))


def _names(folder: Path, file: Path) -> Iterator[Path]:
    stem = Path(file.name.removesuffix(".gz")).stem.removesuffix(".mof")
    yield folder / f"{stem}.trail"
    yield from (folder / f"{stem}.{number}.trail" for number in count(2))
