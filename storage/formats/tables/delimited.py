"""CSV, with whatever separator it was saved."""

import csv
import io
import re
from collections import Counter
from itertools import islice

from paretrail.storage.formats.tables.cells import Cell, CellGrid, cell_of
from paretrail.storage.limits import MAX_CELLS, too_many_cells

_DELIMITERS = "\t;|,"
_DECLARED = re.compile(r'"?sep=(.)"?[,;\t]*\n', re.IGNORECASE)
_GOAL_ROW = re.compile(r'^[ "]*goal[ "]*([\t;|,])', re.IGNORECASE | re.MULTILINE)


class _Cells(dict[str, Cell]):
    def __missing__(self, text: str) -> Cell:
        self[text] = cell_of(text)
        return self[text]


def read_delimited(text: str, file: str, delimiter: str = "") -> CellGrid:
    if declared := _DECLARED.match(text):
        text = text[declared.end() - 1 :]
    if max(map(text.count, _DELIMITERS)) + text.count("\n") > MAX_CELLS:
        raise too_many_cells(file)
    delimiter = delimiter or (declared[1] if declared and declared[1] not in '" ' else _delimiter(text))
    # Where commas part the cells, they are seldom also the decimal mark.
    grid = CellGrid(file, [], delimiter=delimiter, decimal="." if delimiter == "," else "")
    try:
        _fill(grid, text)
    except csv.Error:
        try:
            _fill(grid, re.sub(rf'" ++(?=[{re.escape(delimiter)}\n]|\Z)', '"', text))
        except csv.Error as error:
            too_long = f"a cell is longer than the limit of {csv.field_size_limit():,} characters"
            cause = too_long if "limit" in str(error) else "a quoted cell does not end where it should"
            hint = 'Look for a missing closing quote. Inside quotes, write a quote twice: "a 5"" pipe".'
            raise grid.error(len(grid.rows), None, cause, hint) from None
    return grid


def _fill(grid: CellGrid, text: str) -> None:
    grid.rows, cell = [], _Cells().__getitem__
    for row in csv.reader(io.StringIO(text), delimiter=grid.delimiter, skipinitialspace=True, strict=True):
        grid.rows.append(list(map(cell, row)))


def _delimiter(text: str) -> str:
    if goal := _GOAL_ROW.search(text):
        return goal[1]

    def agreement(delimiter: str) -> tuple[bool, int]:
        rows = csv.reader(io.StringIO(text[:100_000]), delimiter=delimiter, skipinitialspace=True)
        widths = Counter(len(row) for row in islice(rows, 200) if len(row) > 1)
        return bool(widths), max(widths.values(), default=0)

    best = max(_DELIMITERS, key=agreement)
    return best if agreement(best)[0] else ","
