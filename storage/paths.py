"""Where a model's session is kept: beside it, or else in the user's data folder. Also which file is its model."""

import os
from collections.abc import Iterator
from contextlib import suppress
from hashlib import file_digest, sha256
from itertools import count, takewhile
from pathlib import Path

from platformdirs import user_data_path

from paretrail.engine.errors import CommandError
from paretrail.engine.events.actions import Open, Revise
from paretrail.engine.history import History
from paretrail.engine.problem.model import Model
from paretrail.sessions.examples import FOLDER
from paretrail.storage.limits import MAX_BYTES


def data_folder() -> Path:
    """Give the user's data folder, which is PARETRAIL_HOME if that is set."""
    return Path(os.environ.get("PARETRAIL_HOME") or user_data_path("paretrail", appauthor=False))


def saved_session(model: Path) -> Path | None:
    """Find the latest session that was started on this file."""
    folders = [_own_folder(model)] if is_shipped(model) else [model.parent, _own_folder(model)]
    found = [path for folder in folders for path in takewhile(os.path.isfile, _names(folder, model))]
    return max(reversed(found), key=lambda path: path.stat().st_mtime, default=None)


def new_session(model: Path) -> Path:
    """Choose a name for a model's session that is not taken, in a folder that exists."""
    if is_shipped(model) or not os.access(model.parent, os.W_OK | os.X_OK):
        return spare_session(model)
    return _unused(model.parent, model)


def spare_session(file: Path) -> Path:
    """Choose an unused name in the data folder, for when the file's own folder will not do."""
    folder = _own_folder(file)
    folder.mkdir(parents=True, exist_ok=True)
    return _unused(folder, file)


def last_read(history: History) -> Model:
    """Give the model as its file last gave it, on the way to the current step."""
    for step in reversed(history.path(history.position)):
        event = step.turn.request
        if isinstance(event, Open | Revise) and event.model.origin.sha256:
            return event.model
    return history.steps[0].state.model


def has_changed(history: History, model: Model) -> bool:
    """Say whether the file now says something else. Limits and edits made within the session do not count."""
    before = last_read(history)
    if (before.origin.sha256, before.origin.options) == (model.origin.sha256, model.origin.options):
        return False
    return model.content not in (before.content, history.here.state.model.content)


def check_not_source(path: Path, history: History, session: Path | None) -> None:
    """Raise CommandError if writing to `path` would replace a file that any model of the session was read from.

    A session records only that file's name and hash. So a file counts if it has that content or that name, or is a
    link to the file of that name beside the session or in the working folder.
    """
    model_steps = {step.model_step for step in history.steps[:]}
    origins = {history.steps[number].state.model.origin for number in model_steps}
    names = {Path(origin.file).name for origin in origins if origin.file}
    folders = [Path()] if session is None else [Path(), session.parent, session.resolve().parent]
    with suppress(OSError, ValueError):
        if path.is_file() and (
            not names.isdisjoint([path.name, path.resolve().name])
            or any(_is_same_file(path, folder / name) for folder in folders for name in names)
            or _digest(path) in {origin.sha256 for origin in origins}
        ):
            raise CommandError("this file is the session's model", str(path), "Choose another name.")


def is_read_from(history: History, file: Path) -> bool:
    """Say whether a file has just the bytes of one that the session's model was read from."""
    with suppress(OSError):
        return _digest(file) in {history.steps[step.model_step].state.model.origin.sha256 for step in history.steps[:]}
    return False


def _is_same_file(path: Path, other: Path) -> bool:
    with suppress(OSError, ValueError):
        return path.samefile(other)
    return False


def _digest(path: Path) -> str | None:
    """Hash a file, unless it is too large to have been read as a model."""
    if path.stat().st_size > MAX_BYTES:
        return None
    with path.open("rb") as file:
        return file_digest(file, "sha256").hexdigest()


def is_shipped(file: Path) -> bool:
    """Say whether a file is one of the examples that come with paretrail."""
    return file.absolute().is_relative_to(FOLDER.absolute())


def _own_folder(file: Path) -> Path:
    """Give the file's place in the data folder, where models of one name from different folders stay apart."""
    if is_shipped(file):
        return data_folder() / "examples"
    return data_folder() / "sessions" / sha256(os.fsencode(file.parent.resolve())).hexdigest()[:8]


def _unused(folder: Path, file: Path) -> Path:
    return next(path for path in _names(folder, file) if not os.path.lexists(path))


def _names(folder: Path, file: Path) -> Iterator[Path]:
    stem = Path(file.name.removesuffix(".gz")).stem.removesuffix(".mof")
    yield folder / f"{stem}.trail"
    yield from (folder / f"{stem}.{number}.trail" for number in count(2))
