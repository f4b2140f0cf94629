"""Writes models and other rows as CSV or xlsx. Users' text is never a formula, and numbers keep every digit."""

import io
import re
from collections.abc import Iterable, Iterator, Mapping, Sequence
from decimal import Decimal
from fractions import Fraction
from os import PathLike
from pathlib import Path

from paretrail.engine.errors import ModelError
from paretrail.engine.exact import Number, spell
from paretrail.engine.problem.model import Constraint, Model, Objective
from paretrail.storage import files
from paretrail.storage.formats.common.denoise import looks_noisy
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
    """One row, without its line end."""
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
    """For a number inside text, where 1.125 could be taken for 1125."""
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
    """A spreadsheet keeps 15 digits of a number, so a longer one is stored as text."""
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
    described = any(variable.description for variable in model.variables)
    expressions = [*(o.expression for o in model.objectives), *(row.expression for row in model.constraints)]
    titles = [_text(name) for name in (*model.objective_at, *model.constraint_at)]
    yield ["decision", *titles, "lower", "upper", *(["description"] if described else [])]
    for j, variable in enumerate(model.variables):
        bounds = ("none" if end is None else end for end in (variable.lower, variable.upper))
        numbers = (
            expression.terms.get(j, 0 if i < len(model.objectives) else None)
            for i, expression in enumerate(expressions)
        )
        yield [_text(variable.name), *numbers, *bounds, *([_text(variable.description)] if described else [])]
    goals = [*map(goal_text, model.objectives), *map(goal_text, model.constraints)]
    quantities = [*(Constraint(o.name, o.expression) for o in model.objectives), *model.constraints]
    goals = [f"{goal}; exact" if looks_noisy(row) else goal for goal, row in zip(goals, quantities, strict=True)]
    yield ["goal", *goals, "lower", "upper", *(["text"] if described else [])]


def _text(name: str) -> str:
    return Escaped("'" + name if name and needs_apostrophe(name) else name)


def goal_text(row: Objective | Constraint) -> str:
    """Spell the cell of a table's goal row that stands for this objective or constraint."""
    if isinstance(row, Objective):
        clauses: list[str] = [row.sense]
    else:
        equation = row.lower == row.upper
        sides = [("=", row.lower)] if equation else [(">=", row.lower), ("<=", row.upper)]
        clauses = [f"{relation} {unambiguous(end)}" for relation, end in sides if end is not None] or ["total"]
    if row.expression.constant:
        clauses.append(f"constant {unambiguous(row.expression.constant)}")
    return "; ".join(clauses)
