"""Names cells after the labels beside and above them, as their author reads them."""

from bisect import bisect_left
from collections import Counter
from collections.abc import Iterator, Sequence
from collections.abc import Set as AbstractSet
from itertools import islice, pairwise
from typing import NamedTuple

from paretrail.storage.formats.tables.cells import letters, tidy
from paretrail.storage.formats.tables.xlsx import date_text
from paretrail.storage.formats.workbooks.formulas.book import Address, Area, Book

_LONGEST = 60
_LINES_TRIED = 8
_NUMBERS_TRIED = 60
_MOST_MERGED = 100
_YEARS = range(1900, 2200)


class Line(NamedTuple):
    """A column of labels beside an area, or a row of them above it."""

    title: str
    labels: list[str]


class Margin(NamedTuple):
    names: list[str]
    """One for each row, or each column, of the area. There are none if nothing tells those apart."""
    lines: list[Line]


class Labels:
    """`varying` holds the decisions and the cells that depend on them, which are no labels."""

    def __init__(self, book: Book, varying: AbstractSet[Address]) -> None:
        self._book, self._varying = book, varying
        self._texts = {
            cell: text
            for cell, saved in book.values.items()
            if (type(saved) is str or cell in book.dates) and cell not in varying
            if (text := _label(saved if isinstance(saved, str) else date_text(str(saved))))
        }
        for area in (area for sheet in book.sheets for area in sheet.merged if area.corner in self._texts):
            self._texts |= dict.fromkeys(islice(area.cells(), _MOST_MERGED), self._texts[area.corner])
        self._along: dict[tuple[bool, int, int], list[int]] = {}
        """Where the labels stand in each row (False) and in each column (True) of each sheet."""
        for sheet, row, column in sorted(self._texts):
            self._along.setdefault((False, sheet, row), []).append(column)
            self._along.setdefault((True, sheet, column), []).append(row)
        self._margins: dict[tuple[Area, bool], Margin] = {}

    def margin(self, area: Area, above: bool) -> Margin:
        """Find the labels of an area's columns, above it, or those of its rows, to the left or else to the right."""
        if (area, above) not in self._margins:
            lines = list(islice(self._lines(area, above, -1), _LINES_TRIED))
            if not above and not _telling(lines) and area.height > 1:
                lines = list(islice(self._lines(area, above, 1), _LINES_TRIED))[::-1] or lines
            # A list has its code or its name first, and a header stands right above its numbers.
            lines = lines if above or area.height == 1 else lines[::-1]
            self._margins[area, above] = Margin(_telling(lines), lines)
        return self._margins[area, above]

    def short_names(self, area: Area) -> list[str]:
        """Name an area's cells by the labels in which they differ. Give none if it has no such labels."""
        if area.size == 1:
            return [name] if (name := self._single(area)) else []
        if area.height == 1 or area.width == 1:
            return self.margin(area, area.height == 1).names
        return self.long_names(area)

    def long_names(self, area: Area) -> list[str]:
        """Name an area's cells by their rows' labels and then their columns'. Give none if it has neither."""
        rows, columns = self.margin(area, False).names, self.margin(area, True).names
        if not rows and not columns:
            return []
        rows, columns = self.headings(area)
        return [f"{row} {column}".strip() for row in rows for column in columns]

    def headings(self, area: Area) -> tuple[list[str], list[str]]:
        """Give the labels of an area's rows and columns, or else their numbers and letters if there are several."""
        rows = [f"row {row + 1}" if area.height > 1 else "" for row in range(area.top, area.bottom + 1)]
        columns = [letters(column) if area.width > 1 else "" for column in range(area.left, area.right + 1)]
        return self.margin(area, False).names or rows, self.margin(area, True).names or columns

    def _single(self, area: Area) -> str:
        """Name one cell. A row of totals has one label for them all, so each needs its column's too."""
        (sheet, row, column), left, above = area.corner, self.margin(area, False), self.margin(area, True)
        if not left.names or not above.names:
            return "".join(left.names + above.names)
        is_left_near, is_above_near = (sheet, row, column - 1) in self._texts, (sheet, row - 1, column) in self._texts
        if is_above_near and not is_left_near:
            return above.names[0]
        has_neighbour = any((sheet, row, column + step) in self._varying for step in (-1, 1))
        return f"{left.names[0]} {above.names[0]}" if has_neighbour else left.names[0]

    def _lines(self, area: Area, above: bool, way: int) -> Iterator[Line]:
        """Yield the lines of labels on one side of an area, the nearest first, as far as the same table goes."""
        first, last = (area.left, area.right) if above else (area.top, area.bottom)
        edge = area.top if above else area.left if way < 0 else area.right

        def cell(line: int, k: int) -> Address:
            return (area.sheet, line, k) if above else (area.sheet, k, line)

        marked = self._along.get((above, area.sheet, first), [])
        at = bisect_left(marked, edge + (way > 0))
        nearest = marked[max(0, at - _LINES_TRIED) : at][::-1] if way < 0 else marked[at : at + _LINES_TRIED]
        reach = range(edge + way, max(edge - _NUMBERS_TRIED, -1) if way < 0 else edge, way)
        previous: int | None = None
        for line in sorted({*nearest, *(n for n in reach if self._counts(cell(n, first), cell(n, first + 1)))})[::way]:
            gap = range(0) if previous is None else range(previous + way, line, way)
            if any(self._is_blank(cell(between, first)) and self._is_blank(cell(between, last)) for between in gap):
                return
            cells, title = [cell(line, k) for k in range(first, last + 1)], self._title(cell(line, first), above)
            labels = [self._texts.get(each, "") for each in cells] if line in nearest else self._numbered(cells, title)
            if 2 * sum(map(bool, labels)) > len(labels):
                previous = line
                yield Line(title, labels)

    def _title(self, first: Address, above: bool) -> str:
        sheet, row, column = first
        return self._texts.get((sheet, row, column - 1) if above else (sheet, row - 1, column), "")

    def _is_blank(self, cell: Address) -> bool:
        return self._book.is_empty(cell) and cell not in self._varying

    def _counts(self, cell: Address, following: Address) -> bool:
        number, after = self._book.values.get(cell), self._book.values.get(following)
        return type(number) is float and number.is_integer() and after == number + 1 and cell not in self._varying

    def _numbered(self, cells: Sequence[Address], title: str) -> list[str]:
        """Read numbers as labels, if they are years, or count up and are too many for that to be chance."""
        if not all(self._counts(*pair) for pair in pairwise(cells)):
            return [""] * len(cells)
        numbers = [int(float(self._book.values[cell])) for cell in cells]
        if numbers[0] in _YEARS:
            return list(map(str, numbers))
        return [f"{title} {number}".strip() if cells[2:] else "" for number in numbers]


def distinct_names(choices: Sequence[Sequence[list[str]]]) -> list[list[str]]:
    """Take for each area the first list of names that clashes with no other. Each area's last list must be its own."""
    usable = [[names for names in each if names and all(map(_is_a_name, names))] for each in choices]
    chosen = [each.pop(0) for each in usable]
    while True:
        uses = Counter(name for names in chosen for name in names)
        clashing = [k for k, names in enumerate(chosen) if usable[k] and any(uses[name] > 1 for name in names)]
        if not clashing:
            return chosen
        for k in clashing:
            chosen[k] = usable[k].pop(0)


def _is_a_name(text: str) -> bool:
    """A bare number would have to be quoted in every command."""
    return not text.replace(".", "").isdecimal()


def _telling(lines: Sequence[Line]) -> list[str]:
    """Give the first line that tells all the cells apart, or else as many lines together as that takes."""
    for line in lines:
        if all(line.labels) and len(set(line.labels)) == len(line.labels):
            return line.labels
    joined: list[str] = []
    for line in lines:
        joined = [f"{a} {b}".strip() for a, b in zip(joined, line.labels, strict=True)] if joined else line.labels
        if all(joined) and len(set(joined)) == len(joined):
            return joined
    return []


def _label(text: str) -> str:
    """Tidy a text for use in a name. A sign such as <= is no label."""
    words = tidy(text[: 4 * _LONGEST].replace("=", " ")).strip(" :<>-")
    return words[:_LONGEST].rstrip() if any(map(str.isalnum, words)) else ""
