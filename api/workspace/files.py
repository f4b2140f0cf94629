"""The files that the UI reads, proposes and remembers."""

from pathlib import Path

from paretrail.api.model import Model, engine_model
from paretrail.engine.history import History
from paretrail.engine.problem.model import Model as StatedModel
from paretrail.storage import formats, paths
from paretrail.storage.formats import (
    AmbiguousNumberError,
    GoalsMissingError,
    ObjectivesMissingError,
    ReadOptions,
    SheetNeededError,
)
from paretrail.storage.paths import new_session, saved_session, spare_session
from paretrail.storage.preferences import prefers_light, recent_sessions, remember_light, remember_session
from paretrail.storage.session.trail_file import OvertakenError, check_unused, is_session

# These of storage's own names already say just what the UI asks.
__all__ = [
    "AmbiguousNumberError",
    "GoalsMissingError",
    "ObjectivesMissingError",
    "OvertakenError",
    "ReadOptions",
    "SheetNeededError",
    "check_unused",
    "is_session",
    "new_session",
    "prefers_light",
    "recent_sessions",
    "remember_light",
    "remember_session",
    "saved_session",
    "spare_session",
]


def kind_of_file(path: Path) -> str:
    """Say by its name whether a file is a "session" or a "model". Any other gives ""."""
    suffix = path.suffix.lower()
    if suffix == ".trail":
        return "session"
    return "model" if suffix in formats.SUFFIXES else ""


def read_with(path: Path, options: ReadOptions) -> Model:
    """Read a model. If the user could settle what is unclear, the ModelError is of one of the kinds above."""
    return Model(formats.read(path, options))


def options_to_read_again(history: History, file: Path, given: ReadOptions) -> ReadOptions:
    """Return the options that a session last read this file with, unless others are given."""
    origin = paths.last_read(history).origin
    return given.or_as(origin) if origin.file == file.name else given


def has_changed(history: History, model: Model) -> bool:
    """Say whether a model differs from the one that the session last read from a file."""
    return paths.has_changed(history, engine_model(model))


def is_where_expected(session: Path, model: Path) -> bool:
    """Say whether a session stands beside its model, or is that of an example, which has no folder of the user's."""
    return session.parent == model.parent or paths.is_shipped(model)


def is_in_data_folder(session: Path) -> bool:
    return session.is_relative_to(paths.data_folder())


def check_baseline(path: Path, model: StatedModel) -> None:
    """Raise ParetrailError unless `baseline` could read the file as a plan of this model."""
    from paretrail.storage.baseline import read_baseline  # The readers of spreadsheets are slow to load.

    read_baseline(path, model)
