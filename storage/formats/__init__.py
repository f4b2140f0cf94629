"""Internal. Model files: `read` and `write`. Each format's module is imported when it is needed."""

import hashlib
from os import PathLike
from pathlib import Path

from paretrail.engine.errors import ModelError
from paretrail.engine.model import Model
from paretrail.storage.formats import source
from paretrail.storage.formats.draft import Draft
from paretrail.storage.formats.finish import finish
from paretrail.storage.formats.options import ReadOptions

__all__ = ["ReadOptions", "read"]


def read(path: str | PathLike[str], options: ReadOptions = ReadOptions()) -> Model:  # noqa: B008
    from paretrail.storage.formats.lp import read_lp

    path = Path(path)
    data, draft = source.load(path), Draft(str(path))
    text, draft.guesses = source.decode(source.unpack(data, draft.file), draft.file)
    if not text.strip():
        raise ModelError("the file is empty", draft.file, "Save the model again.")
    read_lp(text, draft, len(options.objectives) > 1)
    return finish(draft, options, path.name, hashlib.sha256(data).hexdigest())
