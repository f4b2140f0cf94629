"""Writes models and other rows as CSV or xlsx. Users' text is never a formula, and numbers keep every digit."""

import io
import re
from collections.abc import Iterable, Iterator, Mapping, Sequence
from decimal import Decimal
from fractions import Fraction
from os import PathLike
from pathlib import Path

from paretrail.engine.errors import ModelError
from paretrail.engine.exact import Number, places, spell
from paretrail.engine.problem.model import Constraint, Model, Objective
from paretrail.storage import files
from paretrail.storage.formats.common.noise import is_long
from paretrail.storage.formats.tables.cells import is_formula, needs_apostrophe

Value = str | Number | Decimal | None
Rows = Iterable[Sequence[Value]]

_NOT_XML = re.compile(r"[\x00-\x08\x0b-\x1f\ufffe\uffff]|_(?=x[0-9A-Fa-f]{4}[_\x00-\x08\x0b-\x1f\ufffe\uffff])")
_MAX_TEXT = 32_767  # A spreadsheet's cell holds this many UTF-16 units.


class Escaped(str):
    """Text whose writer has already put an apostrophe where one is needed."""

    __slots__ = ()


def write_csv(path: str | PathLike[str], rows: Rows) -> None:
    files.save(Path(path), csv_bytes(rows))


def write_book(path: str | PathLike[str], sheets: Mapping[str, Rows]) -> None:
    files.save(Path(path), book_bytes(sheets, str(path)))


def csv_bytes(rows: Rows) -> bytes:
    text = "".join(csv_line(row) + "\n" for row in rows)
    # Without the mark, Excel reads UTF-8 as the local code page.
    return text.encode("ascii" if text.isascii() else "utf-8-sig", "replace")


def csv_line(cells: Sequence[Value]) -> str:
    """Write one row, without its line end."""
    return ",".join(map(_field, cells))


def _field(value: Value) -> str:
    if not isinstance(value, str):
        return "" if value is None else _digits(value)
    if not isinstance(value, Escaped) and (is_formula(value) or (value[:1] == "'" and needs_apostrophe(value))):
        value = "'" + value
    return '"' + value.replace('"', '""') + '"' if re.search(r'[",;\t\r\n]', value) else value


def _digits(value: Number | Decimal) -> str:
    return spell(Fraction(value) if isinstance(value, Decimal) else value)


def unambiguous(value: Number | Decimal) -> str:
    """Write a number for use inside text, with a 0 added where 1.125 could be taken for 1125."""
    digits = _digits(value)
    return digits + "0" if re.fullmatch(r"-?[1-9]\d{0,2}\.\d{3}", digits) else digits


def book_bytes(sheets: Mapping[str, Rows], place: str) -> bytes:
    from openpyxl import Workbook
    from openpyxl.cell import WriteOnlyCell
    from openpyxl.styles import Font
    from openpyxl.utils import get_column_letter

    tables = {title: [[_stored(value) for value in row] for row in rows] for title, rows in sheets.items()}
    if any(len(rows) > 2**20 or max(map(len, rows), default=0) > 2**14 for rows in tables.values()):
        raise ModelError("a sheet holds only 1,048,576 rows and 16,384 columns", place, "Write another format.")
    for text in (value for rows in tables.values() for row in rows for value in row if isinstance(value, str)):
        if 2 * len(text) > _MAX_TEXT and len(text.encode("utf-16-le")) > 2 * _MAX_TEXT:
            cause = f"a cell holds only {_MAX_TEXT:,} characters, and the text that starts {text[:40]!r} is longer"
            raise ModelError(cause, place, "Write CSV instead.")
    book, bold, saved = Workbook(write_only=True), Font(bold=True), io.BytesIO()
    for title, rows in tables.items():
        sheet = book.create_sheet(re.sub(r"[\\/*?:\[\]\x00-\x1f]", " ", title)[:31] or "Sheet")
        sheet.freeze_panes = "B2"
        for column in range(max(map(len, rows), default=0)):
            sheet.column_dimensions[get_column_letter(column + 1)].width = _width(rows, column)
        for count, row in enumerate(rows):
            cells: list[object] = list(row)
            for column, value in enumerate(row):
                if isinstance(value, str):
                    cell = cells[column] = WriteOnlyCell(sheet, value)
                    cell.data_type = "s"
                    if is_formula(value):
                        cell.quotePrefix = True
                    if not count:
                        cell.font = bold
            sheet.append(cells)
    book.save(saved)
    return saved.getvalue()


def _width(rows: Sequence[Sequence[object]], column: int) -> int:
    longest = max((len(str(row[column])) for row in (*rows[:200], rows[-1]) if column < len(row)), default=0)
    return min(max(longest + 2, 9), 50)


def _stored(value: Value) -> str | float | None:
    """Return what a cell stores. A spreadsheet keeps 15 digits of a number, so a longer one becomes text."""
    if isinstance(value, str):
        return _NOT_XML.sub(lambda found: f"_x{ord(found[0]):04X}_", value.encode(errors="replace").decode())
    if value is None:
        return None
    digits = _digits(value)
    if "/" in digits or len(digits.replace(".", "").lstrip("-0")) > 15:
        return digits
    return float(digits) if "." in digits else int(digits)


def table_rows(model: Model) -> Iterator[list[Value]]:
    """Lay a model out as a table that reads back as the same model."""
    variables = model.variables
    quantities: list[Objective | Constraint] = [*model.objectives, *model.constraints]
    lower, upper = [variable.lower for variable in variables], [variable.upper for variable in variables]
    # Each further column is its title, its cells and its goal.
    further: list[tuple[str, list[Value], str]] = [
        (side, ["none" if end is None else end for end in ends], _marked(side, ends))
        for side, ends in (("lower", lower), ("upper", upper))
    ]
    if model.continuous:
        further.append(("amount", ["x" if j in model.continuous else None for j in range(len(variables))], "amount"))
    if any(variable.description for variable in variables):
        further.append(("description", [_text(variable.description) for variable in variables], "text"))
    yield ["decision", *(_text(row.name) for row in quantities), *(title for title, _, _ in further)]
    for j, variable in enumerate(variables):
        numbers = (row.expression.terms.get(j, 0 if isinstance(row, Objective) else None) for row in quantities)
        yield [_text(variable.name), *numbers, *(cells[j] for _, cells, _ in further)]
    goals = (_marked(goal_text(row), _numbers(row)) for row in quantities)
    yield ["goal", *goals, *(goal for _, _, goal in further)]


def _numbers(row: Objective | Constraint) -> Iterator[Number | None]:
    yield from (row.expression.constant, *row.expression.coefficients)
    if isinstance(row, Constraint):
        yield from (row.lower, row.upper)


def _marked(goal: str, numbers: Iterable[Number | None]) -> str:
    """Mark a goal as exact if its column has a fraction, or a number that could be taken for floating-point noise."""
    needed = any(type(value) is Fraction and (is_long(value) or places(value) is None) for value in numbers)
    return f"{goal}; exact" if needed else goal


def _text(name: str) -> str:
    return Escaped("'" + name if name and needs_apostrophe(name) else name)


def goal_text(row: Objective | Constraint) -> str:
    """Spell the cell of a table's goal row that stands for this objective or constraint."""
    if isinstance(row, Objective):
        clauses: list[str] = [row.sense]
        if row.resolution is not None:
            clauses.append(f"resolution {unambiguous(row.resolution)}")
    else:
        equation = row.lower == row.upper
        sides = [("=", row.lower)] if equation else [(">=", row.lower), ("<=", row.upper)]
        clauses = [f"{relation} {unambiguous(end)}" for relation, end in sides if end is not None] or ["total"]
    if row.expression.constant:
        clauses.append(f"constant {unambiguous(row.expression.constant)}")
    return "; ".join(clauses)
