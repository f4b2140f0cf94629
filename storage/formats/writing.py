"""Writes a model in the format that its file's name asks for."""

from os import PathLike
from pathlib import Path

from paretrail.engine.errors import ModelError
from paretrail.engine.problem.model import Model
from paretrail.storage import files
from paretrail.storage.formats.common.finish import finish
from paretrail.storage.formats.common.options import ReadOptions
from paretrail.storage.formats.reading import draft_of, suffix_of
from paretrail.storage.limits import MAX_CELLS, too_many_cells


def write(model: Model, path: str | PathLike[str]) -> None:
    """As LP, MPS, CSV or xlsx by the extension, gzipped if that ends in .gz. Only if it reads back the same."""
    file = str(path)
    data = _spelled(model, file)
    try:
        again = finish(draft_of(data, file, ReadOptions()), ReadOptions())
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
    from paretrail.storage.formats.solvers.write import lp_lines, mps_lines
    from paretrail.storage.formats.tables.write import book_bytes, csv_bytes, table_rows

    suffix = suffix_of(file)
    if suffix in (".lp", ".mps"):
        lines = lp_lines(model) if suffix == ".lp" else mps_lines(model)
        return "".join(line + "\n" for line in lines).encode("ascii")
    if suffix not in (".csv", ".xlsx"):
        cause = f"a model cannot be written as {suffix or 'a file without an extension'}"
        raise ModelError(cause, file, "End the name with .lp, .mps, .csv or .xlsx.")
    if len(model.variables) * (len(model.objectives) + len(model.constraints)) > MAX_CELLS:
        raise too_many_cells(file)
    rows = table_rows(model)
    return csv_bytes(rows) if suffix == ".csv" else book_bytes({"Model": rows}, file)
