"""Writes a model in the format that its file's name asks for."""

from fractions import Fraction
from os import PathLike
from pathlib import Path

from paretrail.engine.errors import ModelError
from paretrail.engine.exact import Number, places
from paretrail.engine.problem.model import Function, Model, Rule
from paretrail.storage import files
from paretrail.storage.formats.common.draft import listed
from paretrail.storage.formats.common.finish import finish
from paretrail.storage.formats.common.noise import is_long
from paretrail.storage.formats.common.numerals import INFINITE
from paretrail.storage.formats.common.options import ReadOptions
from paretrail.storage.formats.reading import draft_of, suffix_of
from paretrail.storage.limits import MAX_CELLS, too_many_cells


def write(model: Model, path: str | PathLike[str], single_objective: bool = False) -> None:
    """Save a model as LP, MPS, CSV or xlsx, gzipped if the name ends in .gz, but only if it reads back the same.

    With `single_objective`, an LP or MPS file is written for solvers that know only one objective.
    """
    file = str(path)
    data = _spelled(model, file, single_objective)
    try:
        again = finish(draft_of(data, file, ReadOptions()), ReadOptions())
        fault = "" if again.content == model.content else "a name would change"
    except ModelError as error:
        fault = error.cause
    if fault:
        raise ModelError(f"this format cannot hold the model as it is: {fault}", file, "Write it as .lp or .mps.")
    if file.lower().endswith(".gz"):
        import gzip

        data = gzip.compress(data, 6, mtime=0)
    files.save(Path(path), data)


def rounded_by_solvers(model: Model, path: str | PathLike[str]) -> list[str]:
    """Name the variables and rows of an LP or MPS file with numbers that solvers would round, or take for infinity."""
    if suffix_of(str(path)) not in (".lp", ".mps"):
        return []
    numbers: list[tuple[str, tuple[Number | None, ...]]] = [(v.name, (v.lower, v.upper)) for v in model.variables]
    numbers += [(o.name, (o.expression.constant, *o.expression.coefficients)) for o in model.objectives]
    numbers += [
        (r.name, (r.lower, r.upper, r.expression.constant, *r.expression.coefficients)) for r in model.constraints
    ]
    return [name for name, values in numbers if not all(map(_is_a_double, filter(None, values)))]


def _is_a_double(value: Number) -> bool:
    if type(value) is int:
        return abs(value) < INFINITE and float(value) == value
    if not -INFINITE < value < INFINITE or places(value) is None:
        return False
    return not is_long(value) or Fraction(repr(float(value))) == value


def _spelled(model: Model, file: str, single_objective: bool) -> bytes:
    from paretrail.storage.formats.solvers.write import lp_lines, mps_lines
    from paretrail.storage.formats.tables.write import book_bytes, csv_bytes, table_rows

    suffix = suffix_of(file)
    if suffix in (".lp", ".mps"):
        lines = (lp_lines if suffix == ".lp" else mps_lines)(model, single_objective)
        return "".join(line + "\n" for line in lines).encode("ascii")
    if suffix not in (".csv", ".xlsx"):
        cause = f"a model cannot be written as {suffix or 'a file without an extension'}"
        raise ModelError(cause, file, "End the name with .lp, .mps, .csv or .xlsx.")
    if single_objective:
        raise ModelError("a table always holds every objective", file, "End the name with .lp or .mps.")
    if not model.is_linear:
        parts: list[Function | Rule] = [*model.functions, *model.rules]
        cause = f"a table holds only sums, and this model has logic, at {listed(part.name for part in parts)}"
        raise ModelError(cause, file, "End the name with .lp or .mps.")
    if len(model.variables) * (len(model.objectives) + len(model.constraints)) > MAX_CELLS:
        raise too_many_cells(file)
    rows = table_rows(model)
    return csv_bytes(rows) if suffix == ".csv" else book_bytes({"Model": rows}, file)
