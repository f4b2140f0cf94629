"""Internal. Model files: `read` and `write`. Each format's module is imported when it is needed.

A reader fills a `Draft` with what its file says; `finish` applies the user's options and makes the model.
"""

import hashlib
import re
from os import PathLike
from pathlib import Path

from paretrail.engine.errors import ModelError
from paretrail.engine.problem.model import Model
from paretrail.storage import files
from paretrail.storage.collector import without_collecting
from paretrail.storage.formats.draft import Draft
from paretrail.storage.formats.finish import finish
from paretrail.storage.formats.limits import MAX_CELLS, too_many_cells
from paretrail.storage.formats.options import AmbiguousNumberError, GoalsMissingError, ReadOptions, SheetNeededError

__all__ = ["SUFFIXES", "AmbiguousNumberError", "GoalsMissingError", "ReadOptions", "SheetNeededError", "read", "write"]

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
        return finish(_draft(files.unpack(data, str(path)), str(path), options), options, name, digest)


def _suffix(file: str) -> str:
    return Path(file.lower().removesuffix(".gz")).suffix


def _draft(data: bytes, file: str, options: ReadOptions) -> Draft:
    if data.startswith(b"SQLite format 3"):
        raise ModelError("this is a session or another database, not a model", file, "Name the model's own file.")
    if not data.startswith(files.ZIP):
        text, guesses = files.decode(data, file)
        if not text.strip():
            raise ModelError("the file is empty", file, "Save the model again.")
        by_content = (kind for kind, opening in _OPENINGS.items() if opening.match(text))
        kind = next(by_content, _KINDS.get(_suffix(file), "table"))
        if kind != "table":
            return _solver_draft(kind, text, Draft(file, guesses=guesses), options)
    from paretrail.storage.formats.tables.grid import grids_of
    from paretrail.storage.formats.tables.table import read_table

    return read_table(grids_of(data, file), options)


def _solver_draft(kind: str, text: str, draft: Draft, options: ReadOptions) -> Draft:
    if kind == "lp":
        from paretrail.storage.formats.solvers.lp import read_lp

        read_lp(text, draft, len(options.objectives) > 1)
    elif kind == "mps":
        from paretrail.storage.formats.solvers.mps import read_mps

        read_mps(text, draft, _suffix(draft.file) == ".mop")
    else:
        from paretrail.storage.formats.solvers.mof import read_mof

        read_mof(text, draft)
    if options.columns or options.sheet:
        draft.guess("This is not a table, so what was said of sheets and columns does not apply.")
    return draft


def write(model: Model, path: str | PathLike[str]) -> None:
    """As LP, MPS, CSV or xlsx by the extension, gzipped if that ends in .gz. Only if it reads back the same."""
    file = str(path)
    data = _spelled(model, file)
    try:
        again = finish(_draft(data, file, ReadOptions()), ReadOptions())
        fault = "" if _parts(again) == _parts(model) else "a name would change"
    except ModelError as error:
        fault = error.cause
    if fault:
        raise ModelError(f"this format cannot hold the model as it is: {fault}", file, "Write it as .lp or .mps.")
    if file.lower().endswith(".gz"):
        import gzip

        data = gzip.compress(data, 6, mtime=0)
    files.save(Path(path), data)


def _parts(model: Model) -> tuple[object, ...]:
    return (*model.variables, *model.objectives, *model.constraints)


def _spelled(model: Model, file: str) -> bytes:
    from paretrail.storage.formats import writers
    from paretrail.storage.formats.tables import write as sheets

    suffix = _suffix(file)
    if suffix in (".lp", ".mps"):
        lines = writers.lp_lines(model) if suffix == ".lp" else writers.mps_lines(model)
        return "".join(line + "\n" for line in lines).encode("ascii")
    if suffix not in (".csv", ".xlsx"):
        cause = f"a model cannot be written as {suffix or 'a file without an extension'}"
        raise ModelError(cause, file, "End the name with .lp, .mps, .csv or .xlsx.")
    if len(model.variables) * (len(model.objectives) + len(model.constraints)) > MAX_CELLS:
        raise too_many_cells(file)
    rows = writers.table_rows(model)
    return sheets.csv_bytes(rows) if suffix == ".csv" else sheets.book_bytes({"Model": rows}, file)
