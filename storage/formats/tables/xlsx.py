"""Reads xlsx.

One pass over the XML gives each cell's value and formula, merged cells and hidden rows. openpyxl needs the whole
workbook in memory, twice, for the same, and is several times slower.
"""

import re
from datetime import date, timedelta
from functools import cache

from paretrail.storage.formats.common.draft import listed
from paretrail.storage.formats.common.numerals import decimal
from paretrail.storage.formats.tables.archive import MAX_FORMULA, Archive, Attributes, is_set, opened
from paretrail.storage.formats.tables.cells import GOAL, Cell, CellGrid, Uncomputed, cell_of, fold, text_of
from paretrail.storage.formats.tables.formulas import compute, position, shown
from paretrail.storage.formats.tables.goal_row import is_goal
from paretrail.storage.limits import FREE_REPEAT, MAX_CELL_LENGTH, MAX_CELLS, RepeatedText, too_many_cells

_ZERO = re.compile(r"\s*+[+-]?0*+\.?0*+(?<=[0.])(?:[eE][+-]?\d+)?\s*")
_REMEMBERED = 20_000  # spellings of numbers; beyond that, looking one up is slower than reading it


def read_workbook(data: bytes, file: str, keep_noise: bool = False) -> list[CellGrid]:
    """Give a grid for each sheet. See `ReadOptions` for `keep_noise`."""
    with opened(data, file) as archive:
        grids = _WorkbookReader(archive, keep_noise).grids()
    compute(grids, keep_noise)
    return grids


class _WorkbookReader:
    def __init__(self, archive: Archive, keep_noise: bool) -> None:
        self.archive, self.file, self.keep_noise, self.cells = archive, archive.file, keep_noise, 0
        self.repeated, self.used_strings = RepeatedText(archive.file), set[int]()
        self.strings, self.styles = list(map(cell_of, archive.strings)), archive.styles
        self.unopened = archive.asks_to_recalculate

    def shared_string(self, index: int) -> str:
        text = self.strings[index]
        if len(text) > FREE_REPEAT:
            if index in self.used_strings:
                self.repeated.add(text)
            self.used_strings.add(index)
        return text

    def grids(self) -> list[CellGrid]:
        grids = []
        for sheet in self.archive.contents["sheet"]:
            grid = CellGrid(self.file, [], sheet["name"], hidden=sheet.get("state", "visible") != "visible")
            reader = _SheetReader(self, grid)
            self.archive.scan(self.archive.parts[sheet["id"]], reader.start, reader.end)
            reader.finish()
            if hidden := [row + 1 for row in reader.hidden if row < len(grid.rows) and grid.rows[row]]:
                grid.guess(f"Hidden rows are read like the others: {listed(hidden)}.")
            grids.append(grid)
        return grids


class _SheetReader:
    def __init__(self, book: _WorkbookReader, grid: CellGrid) -> None:
        self.book, self.grid = book, grid
        self.row = self.column = -1
        self.attributes: Attributes = {}
        self.value: str | None = None
        self.formula: str | None = None
        self.shared_index = ""
        self.shared: dict[tuple[int, str], str] = {}
        self.hidden: list[int] = []
        self.numbers: dict[str, Cell] = {}
        self.equations: dict[tuple[int, int], str] = {}
        self.spans: list[tuple[int, range]] = []

    def start(self, name: str, attributes: Attributes) -> None:
        if name == "c":
            self.attributes, self.value, self.formula = attributes, None, None
            self.column = column_number(attributes["r"].rstrip("0123456789")) if "r" in attributes else self.column + 1
        elif name == "row":
            self.row, self.column = position(f"A{attributes.get('r', self.row + 2)}")[0], -1
            if is_set(attributes, "hidden"):
                self.hidden.append(self.row)
        elif name == "f":
            self.shared_index = attributes.get("si", "")
        elif name == "mergeCell":
            self._merge(*map(position, attributes["ref"].split(":")))

    def end(self, name: str, text: str) -> None:
        if name == "v":
            self.value = text
        elif name == "c":
            self._put(self.row, self.column, self._cell())
        elif name == "t":
            self.value = ((self.value or "") + text)[: MAX_CELL_LENGTH + 1]
        elif name == "f":
            self.formula = text[:MAX_FORMULA]
            self._keep_formula(self.formula)

    def _keep_formula(self, text: str) -> None:
        """Record a cell's formula. One filled across a row is saved once, and its copies refer to the same rows."""
        if text and self.shared_index:
            self.shared[self.row, self.shared_index] = text
        self.grid.formulas[self.row, self.column] = text or self.shared.get((self.row, self.shared_index), "")

    def _cell(self) -> Cell:
        kind, value = self.attributes.get("t", "n"), self.value
        if self.formula and re.fullmatch(r" *-?[0-9.]+%? *", self.formula):
            self.equations[self.row, self.column] = self.formula
        # XlsxWriter, and pandas through it, stores 0 for each formula and leaves the computing to the spreadsheet.
        if not value or (self.formula is not None and self.book.unopened and _ZERO.fullmatch(value)):
            computed = self.formula is None or (kind == "str" and value is not None)
            return "" if computed else Uncomputed(f"={self.formula}")
        if kind == "n":
            style = self.book.styles.get(self.attributes.get("s", ""))
            if style == "percent":
                self.grid.percents.add((self.row, self.column))
            elif style == "scaled":
                self.grid.guess("Cells that are shown in thousands or millions count in full, so write limits in full.")
            return date_text(value) if style == "date" else self._number(value)
        if kind == "s":
            return self.book.shared_string(int(value))
        if kind == "b":
            return "FALSE" if value in ("0", "false") else "TRUE"
        return cell_of(self.book.archive.text(value, lambda: self.grid.place(self.row, self.column)))

    def _number(self, text: str) -> Cell:
        if (number := self.numbers.get(text)) is None:
            exact = len(text) < 16 or text.isdigit()
            try:
                number = decimal(text) if exact else shown(float(text), self.grid, self.book.keep_noise)
            except ValueError:
                return text
            if not exact and float(f"{float(text):.15g}") != float(text):
                self.grid.guess("Computed numbers are read to the 15 digits that a spreadsheet shows.")
            if len(self.numbers) < _REMEMBERED:
                self.numbers[text] = number
        return number

    def _put(self, row: int, column: int, cell: Cell) -> None:
        if type(cell) is str and not cell:
            return
        rows = self.grid.rows
        if row >= len(rows):
            self._count(row + 1 - len(rows))
            rows.extend([] for _ in range(row + 1 - len(rows)))
        cells = rows[row]
        if column == len(cells):
            cells.append(cell)  # each takes bytes of the file, which has its own limit
            return
        if column > len(cells):
            self._count(column + 1 - len(cells))
            cells.extend([""] * (column + 1 - len(cells)))
        cells[column] = cell

    def _count(self, cells: int) -> None:
        self.book.cells += cells
        if self.book.cells > MAX_CELLS:
            raise too_many_cells(self.grid.whole)

    def _merge(self, first: tuple[int, int], last: tuple[int, int] | None = None) -> None:
        """Apply a merged range. A cell merged downwards, such as a group's name, speaks for each of its rows."""
        (top, column), bottom = first, min((last or first)[0], len(self.grid.rows) - 1)
        if last and last[1] > column:
            self.spans.append((top, range(column + 1, last[1] + 1)))
        if top < bottom:
            self._count(bottom - top)
            self.book.repeated.add(text_of(self.grid.at(top, column)), bottom - top)
            self.grid.guess("A cell that is merged over several rows counts in each of them.")
            for row in range(top + 1, bottom + 1):
                self._put(row, column, self.grid.at(top, column))

    def finish(self) -> None:
        """Mend the goal row: `= 1` is a limit though a spreadsheet makes it a formula, and a merged goal is shared."""
        grid, rows = self.grid, {*(row for row, _ in self.equations), *(row for row, _ in self.spans)}
        goal_rows = {row for row in rows if row < len(grid.rows) and any(fold(cell) in GOAL for cell in grid.rows[row])}
        for (row, column), formula in self.equations.items():
            if row in goal_rows:
                self._put(row, column, f"= {formula.strip()}")
        for row, columns in self.spans:
            if row in goal_rows and is_goal(goal := grid.at(row, columns[0] - 1)):
                self._count(len(columns))
                self.book.repeated.add(text_of(goal), len(columns))
                grid.guess("A goal that is merged over several columns holds for each of them.")
                for column in columns:
                    self._put(row, column, goal)


@cache
def column_number(name: str) -> int:
    return position(f"{name}1")[1]


def date_text(serial: str) -> str:
    """Return a date as text, so that `1/2` which a spreadsheet turned into a date is not taken for 45,000."""
    try:
        return (date(1899, 12, 30) + timedelta(days=float(serial))).isoformat()
    except (OverflowError, ValueError):
        return "#####"
