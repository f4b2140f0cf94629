"""Reads a plan of the user's own: a list of decisions, or of names and values, as text, CSV or xlsx."""

import re
from collections import Counter
from collections.abc import Iterable, Iterator
from contextlib import suppress
from hashlib import sha256
from pathlib import Path

from paretrail.engine.errors import ModelError, suggestion
from paretrail.engine.events.marks import BaselineAdded
from paretrail.engine.exact import Number, magnitude
from paretrail.engine.problem.followers import followers
from paretrail.engine.problem.model import Model
from paretrail.engine.problem.words import unquoted
from paretrail.storage import files
from paretrail.storage.formats import ReadOptions
from paretrail.storage.formats.common import noise
from paretrail.storage.formats.common.numerals import fraction
from paretrail.storage.formats.tables.amounts import MARKS, Amounts, amount
from paretrail.storage.formats.tables.cells import SUMS, Cell, CellGrid, fold, text_of, tidy
from paretrail.storage.formats.tables.grids import grids_of
from paretrail.storage.formats.workbooks.write_back import plan_in

Entry = tuple[str, Number, str]
"""A variable's name, its value, and where that stands in the file."""

EXPORT_HEADING = ("kind", "name", "about")

_NAME_HEADINGS = {"name", "decision", "variable", "project", "item", "option", "site", "id", "plan", "chosen"}
_VALUE_HEADINGS = {"value", "amount", "quantity", "count", "chosen", "selected", "funded", "status", "plan"}
_SAMPLE = 50  # lines in which to look for a heading
_VALUED = re.compile(r"(.*[^\s=:,;])[\s=:,;]+([^\s=:,;]+)")
_ITEM = re.compile(r"""(?:"[^"]*"|\[[^][]*\]|\([^()]*\)|[^,;])+""")
_EXAMPLE = "Write one decision on each line, with its value after it if that is not 1. Start any other line with #."


def read_baseline(path: Path, model: Model) -> BaselineAdded:
    """Read a plan, which takes the file's name. Raises ModelError.

    Variables that are not listed are 0. Those that follow from the rest are named, for the caller to fill in.
    """
    data, names = files.load(path), _Names(model)
    decisions: dict[str, Number] = {}
    for name, value, place in _entries(data, path, model, names):
        if name in decisions:
            raise ModelError(f"{name!r} is listed twice", place, "List each decision once, with its whole amount.")
        decisions[name] = _as_meant(value)
    if not decisions:
        raise ModelError("the file lists no decisions", str(path), _EXAMPLE)
    chosen = tuple((name, value) for name, value in decisions.items() if value and name in model.variable_at)
    name = path.stem.encode(errors="replace").decode()
    return BaselineAdded(name, chosen, sha256(data).hexdigest(), tuple(followers(model, decisions)))


def _as_meant(value: Number) -> Number:
    """Undo the rounding of a solver or a spreadsheet, by which a plan would just miss the limits that it meets."""
    if not noise.is_long(value):
        return value
    if magnitude(value) < 1 and noise.is_residue(value, 1):
        return 0
    return noise.short_decimal(value) or noise.simple_fraction(value) or value


class _Names:
    """A model's decisions as a person would write them: in any case, or by a description, where that is clear."""

    def __init__(self, model: Model) -> None:
        # Another solver's plan lists the variables that were substituted out, too.
        self._exact = dict.fromkeys((*model.variable_at, *(derived.name for derived in model.derived)))
        spellings = {(fold(tidy(name)), name) for name in self._exact}
        spellings |= {(fold(tidy(v.description)), v.name) for v in model.variables if v.description}
        uses = Counter(words for words, _ in spellings)
        self._loose = {words: name for words, name in spellings if uses[words] == 1}
        self._whole = {variable.name for variable in model.variables if variable.kind == "integer"}
        self._others = SUMS | {fold(name) for name in (*model.objective_at, *model.constraint_at)}

    def get(self, cell: Cell) -> str | None:
        words = text_of(cell)
        spelled = next((name for name in (words, unquoted(words)) if name in self._exact), None)
        return spelled or self._loose.get(fold(tidy(words)))

    def fraction(self, name: str, cell: Cell) -> Number | None:
        """Read a value such as 100/3. Beside a whole-number decision, that is more likely a date or a slip."""
        return fraction(cell) if isinstance(cell, str) and name not in self._whole else None

    def count(self, cells: Iterable[Cell]) -> int:
        return len({self.get(cell) for cell in set(cells)} - {None})

    def is_total(self, cell: Cell) -> bool:
        return fold(cell) in self._others

    def unknown(self, cell: Cell, place: str) -> ModelError:
        words = text_of(cell)[:200]
        close = suggestion(words, self._exact)
        return ModelError(f"the model has no decision named {words!r}", place, f"{close}\n{_EXAMPLE}")


def _entries(data: bytes, path: Path, model: Model, names: _Names) -> Iterator[Entry]:
    file = str(path)
    if not data.startswith(files.ZIP):
        text = files.decode(data, file)[0]
        lines = [(n, line.strip()) for n, line in enumerate(text.split("\n"), 1)]
        lines = [(n, line) for n, line in lines if line and (line[0] != "#" or names.get(line))]
        if path.suffix.lower() not in (".csv", ".tsv") or all(names.get(line) for _, line in lines):
            return _listed(lines, file, names)
    elif (own := _in_decision_cells(data, path, model)) is not None:
        return iter([(name, value, file) for name, value in own.items()])
    tables = [_Table(grid, names) for grid in grids_of(data, file) if not grid.hidden]
    best = max(tables, key=lambda table: table.matches, default=None)
    return iter(()) if best is None else best.entries()


def _in_decision_cells(data: bytes, path: Path, model: Model) -> dict[str, Number] | None:
    """Read the plan in another copy of the model's own workbook. Any other workbook gives None."""
    with suppress(ModelError):
        found = plan_in(path, data, ReadOptions.of(model.origin))
        if found is not None and found.keys() <= model.variable_at.keys():
            return found
    return None


def _listed(lines: list[tuple[int, str]], file: str, names: _Names) -> Iterator[Entry]:
    for order, (number, line) in enumerate(lines):
        place = f"{file}, line {number}"
        if entry := _entry(line, place, names) or _entry(line := re.sub(r"^[-*•]\s+", "", line), place, names):
            yield entry
        elif order or not (line.endswith(":") or _is_heading(line.split()[0].strip(",;"))):
            for item in filter(None, map(str.strip, _ITEM.findall(line))):
                if (entry := _entry(item, place, names)) is None:
                    valued = _VALUED.fullmatch(item)
                    raise names.unknown(valued[1] if valued and "=" in item else item, place)
                yield entry


def _entry(words: str, place: str, names: _Names) -> Entry | None:
    if name := names.get(words):
        return name, 1, place
    valued = _VALUED.fullmatch(words) if len(words) < 1000 else None
    if not valued or not (name := names.get(valued[1])):
        return None
    if names.get(valued[2]) and words[valued.end(1) : valued.start(2)].strip() in (",", ";"):
        return None  # two decisions on one line
    if (exact := names.fraction(name, valued[2])) is not None:
        return name, exact, place
    try:
        number = amount(valued[2])
    except ValueError as error:
        raise ModelError(str(error), place, "Correct it.") from None
    if (value := number.point if number else MARKS.get(fold(valued[2]))) is not None:
        return name, value, place
    if "=" in words[valued.end(1) :]:
        raise ModelError(f"{valued[2][:60]!r} is not a number", place, "Write a number, or yes or no.")
    return None


def _is_heading(cell: Cell) -> bool:
    return fold(cell).removesuffix("s") in _NAME_HEADINGS


class _Table:
    """A sheet with the names down a column, or along a row. A `line` holds one decision, in several `fields`."""

    def __init__(self, grid: CellGrid, names: _Names) -> None:
        self._grid, self._names, self._amounts = grid, names, Amounts(grid)
        self._lines = [row for row, cells in enumerate(grid.rows) if any(cell != "" for cell in cells)]
        self._fields = grid.used_columns(self._lines)
        self._turned = False
        first = grid.rows[self._lines[0]] if self._lines else []
        self._exported = tuple(first[: len(EXPORT_HEADING)]) == EXPORT_HEADING
        if self._exported:
            self._lines[1:] = [row for row in self._lines[1:] if grid.at(row, 0) == "decision"]
        down = {field: names.count(self._cell(line, field) for line in self._lines) for field in self._fields}
        along = {row: names.count(grid.rows[row]) for row in self._lines}
        if not self._exported and max(along.values(), default=0) > max(down.values(), default=0):
            self._turned, self._lines, self._fields, down = True, self._fields, self._lines, along
        self._named = 1 if self._exported else max(down, key=down.__getitem__, default=0)
        self.matches = down.get(self._named, 0)

    def entries(self) -> Iterator[Entry]:
        heading, body = self._parts()
        valued = self._value_field(heading, body)
        for line in body:
            cell, place = self._cell(line, self._named), self._grid.place(*self._at(line, self._named))
            if name := self._names.get(cell):
                yield name, 1 if valued is None else self._value(name, line, valued), place
            elif cell == "" and valued is not None and self._cell(line, valued) not in ("", "0", 0):
                raise ModelError("a value has no name beside it", place, "Name its decision, or delete it.")
            elif cell != "" and not self._names.is_total(cell) and not text_of(cell).startswith("#"):
                raise self._names.unknown(cell, place)

    def _value(self, name: str, line: int, field: int) -> Number:
        exact = self._names.fraction(name, self._cell(line, field))
        return self._amounts.at(*self._at(line, field)) if exact is None else exact

    def _at(self, line: int, field: int) -> tuple[int, int]:
        return (field, line) if self._turned else (line, field)

    def _cell(self, line: int, field: int) -> Cell:
        return self._grid.at(*self._at(line, field))

    def _is_word(self, cell: Cell) -> bool:
        return (
            cell != ""
            and not self._amounts.is_number(cell)
            and fold(cell) not in MARKS
            and fraction(text_of(cell)) is None
        )

    def _holds_values(self, field: int, lines: list[int]) -> bool:
        """Say whether a field mostly holds values, so that one slip is reported and does not turn them into remarks."""
        cells = [cell for line in lines if (cell := self._cell(line, field)) != ""]
        return bool(cells) and 2 * sum(map(self._is_word, cells)) <= len(cells)

    def _parts(self) -> tuple[int | None, list[int]]:
        """Find the heading, if any, and the lines below it. A misspelt decision must not pass for a heading."""
        for order, line in enumerate(self._lines[:_SAMPLE]):
            cell = self._cell(line, self._named)
            if self._names.get(cell) and not self._exported:
                break
            below = self._lines[order + 1 :]
            worded = (f for f in self._fields if f != self._named and self._is_word(self._cell(line, f)))
            if _is_heading(cell) or any(self._holds_values(field, below[:_SAMPLE]) for field in worded):
                return line, below
        return None, self._lines

    def _value_field(self, heading: int | None, body: list[int]) -> int | None:
        """Find the field of the values, or None for a plain list.

        Columns of the model's own figures, such as each decision's cost, are passed over.
        """
        titles = {f: "" if heading is None else self._cell(heading, f) for f in self._fields if f != self._named}
        if self._exported:
            fields = self._fields[len(EXPORT_HEADING) :]
        elif not (fields := [field for field, title in titles.items() if self._is_value_heading(title)]):
            fields = [
                f for f, title in titles.items() if self._holds_values(f, body) and not self._names.is_total(title)
            ]
        if not fields and heading is None:  # only a heading can show that words beside a name do not mean "no"
            fields = [field for field in titles if any(self._cell(line, field) != "" for line in body)][:1]
        if len(fields) > 1:
            what = "row" if self._turned else "column"
            hint = f"Keep one {what} of values, or head the right one `value`."
            raise ModelError(f"{len(fields)} {what}s could each be the plan", self._grid.whole, hint)
        return fields[0] if fields else None

    def _is_value_heading(self, title: Cell) -> bool:
        return fold(title).rstrip("?").removesuffix("s") in _VALUE_HEADINGS and not self._names.is_total(title)
