"""A workbook as its formulas see it: saved values, formulas, defined names and tables."""

import re
from collections.abc import Iterator
from itertools import product
from typing import NamedTuple

from attrs import Factory, define, frozen

from paretrail.engine.errors import ModelError
from paretrail.storage.formats.tables.archive import WORKBOOK, Archive, Attributes, is_set
from paretrail.storage.formats.tables.cells import letters
from paretrail.storage.formats.tables.formulas import position
from paretrail.storage.formats.tables.xlsx import column_number
from paretrail.storage.limits import MAX_CELL_LENGTH, MAX_RANGE

ROWS, COLUMNS = 2**20, 2**14

Address = tuple[int, int, int]
"""A sheet, a row and a column, each counted from 0."""


class Area(NamedTuple):
    """A rectangle of cells, with both its corners."""

    sheet: int
    top: int
    left: int
    bottom: int
    right: int

    @classmethod
    def of(cls, cell: Address) -> "Area":
        return cls(*cell, *cell[1:])

    @property
    def height(self) -> int:
        return self.bottom - self.top + 1

    @property
    def width(self) -> int:
        return self.right - self.left + 1

    @property
    def size(self) -> int:
        return self.height * self.width

    @property
    def corner(self) -> Address:
        return self.sheet, self.top, self.left

    def cells(self) -> Iterator[Address]:
        """Go through the cells row by row."""
        return product((self.sheet,), range(self.top, self.bottom + 1), range(self.left, self.right + 1))

    def overlap(self, other: "Area") -> "Area | None":
        top, left = max(self.top, other.top), max(self.left, other.left)
        bottom, right = min(self.bottom, other.bottom), min(self.right, other.right)
        meet = self.sheet == other.sheet and top <= bottom and left <= right
        return Area(self.sheet, top, left, bottom, right) if meet else None


class SavedError(str):
    """An error value, such as #N/A."""

    __slots__ = ()


Saved = float | str | bool


class Formula(NamedTuple):
    text: str
    origin: Address
    """The cell that the text was written for. The cells of a shared or array formula have one origin."""
    array: Area | None = None


@define
class Sheet:
    name: str
    part: str
    hidden: bool
    height: int = 1
    width: int = 1
    hidden_rows: set[int] = Factory(set)
    merged: list[Area] = Factory(list)


@frozen
class Table:
    """A range that Excel has formatted as a table, so that formulas can name its columns."""

    area: Area
    columns: tuple[str, ...]
    header_rows: int
    total_rows: int


@define
class Book:
    file: str
    sheets: list[Sheet]
    names: dict[tuple[int | None, str], str]
    """Each defined name's formula stands under its sheet, if it has one, and its name as it is written."""
    values: dict[Address, Saved] = Factory(dict)
    formulas: dict[Address, Formula] = Factory(dict)
    dates: set[Address] = Factory(set)
    tables: dict[str, Table] = Factory(dict)
    counts_days_from_1904: bool = False

    def sheet_named(self, name: str) -> int | None:
        return next((i for i, sheet in enumerate(self.sheets) if sheet.name.casefold() == name.casefold()), None)

    def is_empty(self, cell: Address) -> bool:
        return cell not in self.values and cell not in self.formulas

    def use(self, area: Area) -> None:
        """Count an area among the used part of its sheet, even if its cells are empty."""
        sheet = self.sheets[area.sheet]
        sheet.height, sheet.width = max(sheet.height, area.bottom + 1), max(sheet.width, area.right + 1)

    def used_part(self, area: Area) -> Area | None:
        sheet = self.sheets[area.sheet]
        return area.overlap(Area(area.sheet, 0, 0, sheet.height - 1, sheet.width - 1))

    def reference(self, area: Area, beside: int | None = None) -> str:
        """Write an area as a formula would, as in `'Capital plan'!B2:E4`. The sheet `beside` goes without saying."""
        name = self.sheets[area.sheet].name
        quoted = name if re.fullmatch(r"[^\W\d]\w*", name) else "'" + name.replace("'", "''") + "'"
        return corners(area) if area.sheet == beside else f"{quoted}!{corners(area)}"

    def place(self, cell: Address) -> str:
        return f"sheet {self.sheets[cell[0]].name!r}, cell {corners(Area.of(cell))}"


def corners(area: Area) -> str:
    first = f"{letters(area.left)}{area.top + 1}"
    return first if area.size == 1 else f"{first}:{letters(area.right)}{area.bottom + 1}"


def read_outline(archive: Archive) -> Book:
    """Read the names of the sheets and the defined names, but no cell."""
    listed = archive.contents["sheet"]
    sheets = [Sheet(s["name"], archive.parts[s["id"]], s.get("state", "visible") != "visible") for s in listed]
    texts: list[str] = []
    archive.scan(WORKBOOK, lambda *_: None, lambda name, text: texts.append(text) if name == "definedName" else None)
    names = {
        (int(name["localSheetId"]) if "localSheetId" in name else None, name["name"]): text
        for name, text in zip(archive.contents.get("definedName", []), texts, strict=True)
    }
    from_1904 = any(is_set(settings, "date1904") for settings in archive.contents.get("workbookPr", []))
    return Book(archive.file, sheets, names, counts_days_from_1904=from_1904)


def read_cells(archive: Archive, book: Book) -> None:
    """Fill an outline with its cells and tables."""
    for index, sheet in enumerate(book.sheets):
        reader = _SheetReader(archive, book, index)
        archive.scan(sheet.part, reader.start, reader.end)
        for _, kind, part in archive.links(sheet.part):
            if kind == "table":
                _read_table(archive, book, index, part)
    # XlsxWriter, and pandas through it, stores 0 for each formula and leaves the computing to the spreadsheet.
    if archive.asks_to_recalculate and not any(map(book.values.get, book.formulas)):
        for cell in book.formulas:
            book.values.pop(cell, None)


def _read_table(archive: Archive, book: Book, sheet: int, part: str) -> None:
    found = archive.elements(part)
    table, titles = found["table"][0], (archive.text(c["name"], lambda: book.file) for c in found["tableColumn"])
    rows = int(table.get("headerRowCount", 1)), int(table.get("totalsRowCount", 0))
    columns = tuple(title.strip().casefold() for title in titles)
    book.tables[table["displayName"].casefold()] = Table(_area(sheet, table["ref"]), columns, *rows)


def _area(sheet: int, text: str) -> Area:
    first, _, last = text.partition(":")
    (top, bottom), (left, right) = map(sorted, zip(position(first), position(last or first), strict=True))
    return Area(sheet, top, left, bottom, right)


class _SheetReader:
    def __init__(self, archive: Archive, book: Book, index: int) -> None:
        self.archive, self.book, self.index, self.sheet = archive, book, index, book.sheets[index]
        self.row = self.column = -1
        self.cell: Attributes = {}
        self.formula: Attributes = {}
        self.value: str | None = None
        self.in_cell = False
        self.shared: dict[str, Formula] = {}
        self.array_cells = 0

    def start(self, name: str, attributes: Attributes) -> None:
        if name == "c":
            self.cell, self.value, self.in_cell = attributes, None, True
            self.column = column_number(attributes["r"].rstrip("0123456789")) if "r" in attributes else self.column + 1
        elif name == "f":
            self.formula = attributes
        elif name == "row":
            self.row, self.column = position(f"A{attributes.get('r', self.row + 2)}")[0], -1
            if is_set(attributes, "hidden"):
                self.sheet.hidden_rows.add(self.row)
        elif name == "mergeCell":
            self.sheet.merged.append(_area(self.index, attributes["ref"]))

    def end(self, name: str, text: str) -> None:
        if name == "v":
            self.value = text
        elif name == "c":
            self.in_cell = False
            if self.value or (self.value is not None and self.cell.get("t") == "str"):
                self._keep_value(self._here(), self.value)
        elif name == "f" and self.in_cell:  # A validation or a sparkline has an element of that name too.
            self._keep_formula(self._here(), text)
        elif name == "t":
            self.value = ((self.value or "") + text)[: MAX_CELL_LENGTH + 1]

    def _here(self) -> Address:
        sheet = self.sheet
        if self.row >= sheet.height:
            sheet.height = self.row + 1
        if self.column >= sheet.width:
            sheet.width = self.column + 1
        return self.index, self.row, self.column

    def _keep_value(self, cell: Address, text: str) -> None:
        kind, values = self.cell.get("t", "n"), self.book.values
        if kind == "n":
            number = float(text)
            values[cell] = number if number - number == 0 else SavedError("#NUM!")
            if self.archive.styles.get(self.cell.get("s", "")) == "date":
                self.book.dates.add(cell)
        elif kind == "s":
            values[cell] = self.archive.strings[int(text)]
        elif kind == "b":
            values[cell] = text not in ("0", "false")
        elif kind == "e":
            values[cell] = SavedError(text[:20])
        else:
            values[cell] = self.archive.text(text, lambda: f"{self.book.file}, {self.book.place(cell)}")

    def _keep_formula(self, cell: Address, text: str) -> None:
        kind, formula = self.formula.get("t"), Formula(text, cell)
        if kind == "shared":
            key = self.formula.get("si", "")
            formula = self.shared[key] = formula if text else self.shared.get(key, formula)
        if kind not in ("array", "dataTable") or "ref" not in self.formula:
            self.book.formulas[cell] = formula
            return
        area = _area(self.index, self.formula["ref"])
        self.array_cells += area.size
        if self.array_cells > MAX_RANGE:
            cause = f"the sheet's array formulas cover more than the limit of {MAX_RANGE:,} cells"
            raise ModelError(cause, f"{self.book.file}, {self.book.place(cell)}", "Give them only the cells they need.")
        self.book.use(area)
        self.book.formulas |= dict.fromkeys(area.cells(), Formula(text if kind == "array" else "TABLE()", cell, area))
