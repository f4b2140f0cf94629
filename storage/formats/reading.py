"""Tells a file's format and reads it. Each format's module is imported only when it is needed."""

import hashlib
import re
from os import PathLike
from pathlib import Path

from paretrail.engine.errors import ModelError
from paretrail.engine.problem.model import Model
from paretrail.storage import files
from paretrail.storage.collector import without_collecting
from paretrail.storage.formats.common.draft import ModelDraft
from paretrail.storage.formats.common.finish import finish
from paretrail.storage.formats.common.options import (
    ReadOptions,
)

_KINDS = {
    ".lp": "lp",
    ".mps": "mps",
    ".mop": "mps",
    ".json": "json",
    ".csv": "table",
    ".tsv": "table",
    ".xlsx": "table",
}
SUFFIXES = (*_KINDS, ".xlsm", ".gz")
"""Of the files that are worth offering to a user who is looking for a model."""

_COMMENTS = r"(?:\s++|[\\*].*+)*+"
_OPENINGS = {
    "json": re.compile(r'\s*\{\s*"'),
    "mps": re.compile(_COMMENTS + r"(?:NAME(?: [^,;\t\n]*)?|ROWS *|OBJSEN.*)\n"),
    "lp": re.compile(_COMMENTS + r"(?:max|min)(?:imi[sz]e|imum)?(?: [^,;\t\n]*)?\n", re.IGNORECASE),
}


def read(path: str | PathLike[str], options: ReadOptions = ReadOptions()) -> Model:
    data = files.load(Path(path))
    name, digest = Path(path).name.encode(errors="replace").decode(), hashlib.sha256(data).hexdigest()
    with without_collecting():
        return finish(draft_of(files.unpack(data, str(path)), str(path), options), options, name, digest)


def suffix_of(file: str) -> str:
    return Path(file.lower().removesuffix(".gz")).suffix


def draft_of(data: bytes, file: str, options: ReadOptions) -> ModelDraft:
    if data.startswith(b"SQLite format 3"):
        raise ModelError("this is a session or another database, not a model", file, "Name the model's own file.")
    if not data.startswith(files.ZIP):
        text, guesses = files.decode(data, file)
        if not text.strip():
            raise ModelError("the file is empty", file, "Save the model again.")
        by_content = (kind for kind, opening in _OPENINGS.items() if opening.match(text))
        kind = next(by_content, _KINDS.get(suffix_of(file), "table"))
        if kind != "table":
            return _solver_draft(kind, text, ModelDraft(file, guesses=guesses), options)
    else:
        from paretrail.storage.formats.workbooks.workbook import Workbook

        return Workbook(data, file, options).draft()
    from paretrail.storage.formats.tables.grids import grids_of
    from paretrail.storage.formats.tables.table import read_table

    return read_table(grids_of(data, file, options.keep_noise), options)


def _solver_draft(kind: str, text: str, draft: ModelDraft, options: ReadOptions) -> ModelDraft:
    if kind == "lp":
        from paretrail.storage.formats.solvers.lp import read_lp

        read_lp(text, draft, len(options.objectives) > 1)
    elif kind == "mps":
        from paretrail.storage.formats.solvers.mps import read_mps

        read_mps(text, draft, suffix_of(draft.file) == ".mop")
    else:
        from paretrail.storage.formats.solvers.mof import read_mof

        read_mof(text, draft)
    if options.columns or options.sheet:
        draft.guess("This is not a table, so what was said of sheets and columns does not apply.")
    return draft
