"""Draws a table, with its names and goals pinned. Only the cells in view are ever looked at."""

import re
from bisect import bisect_left
from collections.abc import Iterator
from itertools import accumulate, islice
from typing import ClassVar

from rich.cells import cell_len, set_cell_size
from rich.segment import Segment
from rich.style import Style
from textual.events import Click
from textual.geometry import Size
from textual.message import Message
from textual.scroll_view import ScrollView
from textual.strip import Strip

from paretrail.api.editing.model_table import FIRST, GOAL, TITLE, ModelColumn, ModelTable, Place
from paretrail.api.text.numbers import grouped
from paretrail.api.text.wording import printable
from paretrail.api.workspace.values import Number
from paretrail.tui.editor.entry import Entry

_FAR = 10**9
_SAMPLE = 100
_TITLE_WIDTH = 18  # a longer name would push the other columns' numbers out of view
_LONG_LIMIT = re.compile(r"(?<![\w.,'])[1-9][0-9]{4,30}(?![\w,'])")
_MOVES = {
    "up": (-1, 0),
    "down": (1, 0),
    "left": (0, -1),
    "right": (0, 1),
    "home": (0, -_FAR),
    "end": (0, _FAR),
    "ctrl+home": (-_FAR, -_FAR),
    "ctrl+end": (_FAR, _FAR),
    "ctrl+up": (-_FAR, 0),
    "ctrl+down": (_FAR, 0),
}


class ModelGrid(ScrollView, can_focus=True, inherit_bindings=False):
    DEFAULT_CSS = """
    ModelGrid {
        height: 1fr;
        scrollbar-size-horizontal: 0;
        & > .grid--title { text-style: bold; }
        & > .grid--goal { color: $quiet; }
        & > .grid--head { background: $surface; }
        & > .grid--objective { color: $here; }
        & > .grid--quiet { color: $quiet; }
        & > .grid--changed { color: $kept; text-style: italic; }
        & > .grid--fault { color: $worse; text-style: bold; }
        & > .grid--cursor { background: $track; text-style: underline; }
        & > .grid--typed { background: $picked; }
        & > .grid--caret { background: $here; color: $background; }
        &:focus > .grid--cursor { background: $picked; text-style: bold underline; }
    }
    """
    COMPONENT_CLASSES: ClassVar[set[str]] = {
        f"grid--{name}"
        for name in ("title", "goal", "head", "objective", "quiet", "changed", "fault", "cursor", "typed", "caret")
    }

    class Moved(Message):
        pass

    class Picked(Message):
        def __init__(self, place: Place, twice: bool) -> None:
            super().__init__()
            self.place, self.twice = place, twice

    def __init__(self, table: ModelTable) -> None:
        super().__init__()
        self.table, self.cursor = table, (FIRST, 1)
        self.entry: Entry | None = None
        self._widths: dict[ModelColumn, int] = {}
        self._starts = [0, 0]
        """Of each column after the names, and of the end."""

    def show(self, table: ModelTable, at: Place | None = None) -> None:
        """Show a table. Call it after any change to one."""
        if table is not self.table:
            self.table, self._widths = table, {}
        self._measure()
        self.go_to(*at or self.cursor)

    def widen(self, row: int, column: int) -> None:
        """Make room for what was just put in this cell."""
        self._width(column)
        key = self.table.columns[column]
        needed = _needed(row, self.table.at(row, column)) + 2 * ((row, column) in self.table.faults)
        self._widths[key] = max(self._widths[key], needed)

    def forget_widths(self) -> None:
        self._widths = {}

    def _width(self, column: int) -> int:
        key = self.table.columns[column]
        if key not in self._widths:
            rows = {TITLE, GOAL, *islice(key.cells, _SAMPLE)}
            self._widths[key] = max(_needed(row, key.cells.get(row, "")) for row in rows)
        most = max(self.size.width // 3 if column == 0 else self.size.width // 2, 8)
        return min(self._widths[key], most)

    @property
    def _room(self) -> int:
        """Return the width for the columns that scroll. One cell is kept for the arrow that says there are more."""
        return self.size.width - self.styles.scrollbar_size_vertical - self._width(0) - 1

    def _measure(self) -> None:
        self._starts = [0, *accumulate(map(self._width, range(1, len(self.table.columns))))]
        # Scrolling goes by whole columns, so that no number is ever shown without its first digits.
        furthest = self._starts[self._leftmost_showing(len(self.table.columns) - 1)]
        width = furthest + self.size.width - self.styles.scrollbar_size_vertical
        self.virtual_size = Size(width if furthest else 0, len(self.table.rows))

    def _leftmost_showing(self, column: int) -> int:
        return min(bisect_left(self._starts, self._starts[column] - self._room), column - 1)

    def on_resize(self) -> None:
        self.show(self.table)

    def _columns_in_view(self) -> Iterator[tuple[int, int, int]]:
        """Yield each column in view, with its place across and its width."""
        yield 0, 0, self._width(0)
        first = min(bisect_left(self._starts, round(self.scroll_x)), len(self._starts) - 2)
        for i in range(first, min(len(self._starts), len(self.table.columns)) - 1):
            if i > first and self._starts[i + 1] - self._starts[first] > self._room:
                break
            yield i + 1, self._width(0) + self._starts[i] - self._starts[first], self._width(i + 1)

    def _row_at(self, y: int) -> int:
        return y if y < FIRST else y + round(self.scroll_y)

    def go_to(self, row: int, column: int) -> None:
        row, column = max(min(row, len(self.table.rows) - 1), 0), max(min(column, len(self.table.columns) - 1), 0)
        self.cursor = row, column
        self._reveal()
        self.call_after_refresh(self._reveal)  # by then the scroll bars have come or gone
        self.refresh()
        self.post_message(self.Moved())

    def _reveal(self) -> None:
        (row, column), x, y = self.cursor, self.scroll_x, self.scroll_y
        if row >= FIRST:
            y = min(max(y, row + 1 - self.scrollable_content_region.height), row - FIRST)
        if 0 < column < len(self._starts):
            x = min(max(x, self._starts[self._leftmost_showing(column)]), self._starts[column - 1])
        self.scroll_to(x, y, animate=False, immediate=True, force=True)

    def move(self, key: str) -> bool:
        """Move the cursor if the key is one that does, and say whether it is."""
        page = max(self.scrollable_content_region.height - FIRST, 1)
        by = (_MOVES | {"pageup": (-page, 0), "pagedown": (page, 0)}).get(key)
        if by:
            self.go_to(self.cursor[0] + by[0], self.cursor[1] + by[1])
        return by is not None

    def on_click(self, event: Click) -> None:
        row, columns = self._row_at(event.y), list(self._columns_in_view())
        column = next((i for i, x, width in columns if x <= event.x < x + width), columns[-1][0] + 1)
        if (row, event.x) == (TITLE, columns[0][2] - 1):  # where the arrow to the left stands
            column = columns[1][0] - 1
        in_view = any(i == column for i, _, _ in columns)
        if row < len(self.table.rows):
            self.post_message(self.Picked((row, column), event.chain == 2 and in_view))

    def render_line(self, y: int) -> Strip:
        row, width, base = self._row_at(y), self.scrollable_content_region.width, self.rich_style
        if row >= len(self.table.rows):
            return Strip.blank(width, base)
        base += self._style("head") if row < FIRST else Style()
        columns = list(self._columns_in_view())
        strip = Strip([segment for i, _, size in columns for segment in self._cell(row, i, size, base)])
        left = "‹" if row == TITLE and columns[1][0] > 1 else ""
        right = "›" if row == TITLE and columns[-1][0] < len(self.table.columns) - 1 else " "
        strip = Strip.join([strip.crop_extend(0, width - 1, base), Strip([Segment(right, base)])])
        if left:
            strip = _overlaid(strip, columns[0][2] - 1, Strip([Segment(left, base)]))
        for i, x, size in columns:
            if self.entry and (row, i) == self.cursor:
                typed = self._typed(self.entry, size, width, base)
                strip = _overlaid(strip, min(x, width - typed.cell_length), typed)
        return strip

    def _typed(self, entry: Entry, least: int, most: int, base: Style) -> Strip:
        """Draw the text that is being typed. It may spill over its neighbours, and keeps its caret in view."""
        style, marked = base + self._style("typed"), base + self._style("caret")
        before, at, after = (
            entry.text[: entry.caret],
            entry.text[entry.caret : entry.caret + 1],
            entry.text[entry.caret + 1 :],
        )
        parts = ((" ", style), (before, marked if entry.selected else style), (at or " ", marked), (after, style))
        strip = Strip([Segment(printable(words), look) for words, look in parts])
        start = max(cell_len(printable(before)) + 3 - most, 0)
        return strip.crop_extend(start, start + min(max(strip.cell_length, least), most), style)

    def _style(self, name: str) -> Style:
        return self.get_component_rich_style(f"grid--{name}", partial=True)

    def _cell(self, row: int, column: int, width: int, base: Style) -> Iterator[Segment]:
        table, kind = self.table, self.table.columns[column].kind
        words, wrong = spelled(table.at(row, column), row), (row, column) in table.faults
        looks = {
            "title": row == TITLE,
            "goal": row == GOAL,
            "objective": row < FIRST and kind == "quantity" and table.goal(column).sense is not None,
            "quiet": table.is_fixed(row, column) or kind == "description" or not words,
            "changed": table.is_changed(row, column),
            "fault": wrong,
        }
        style = sum((self._style(name) for name, applies in looks.items() if applies), base)
        if not words and (kind == "quantity" or (kind == "amount" and row >= FIRST)):
            words = "·"
        if wrong:
            words = f"✗ {words}"
        if cell_len(words) > width - 2:
            words = set_cell_size(words, width - 3) + "…"
        gap = " " * (width - 2 - cell_len(words))
        before, after = (" ", gap + " ") if kind in ("name", "description") else (gap + " ", " ")
        if (row, column) == self.cursor:
            style += self._style("cursor")
        yield Segment(before + words + after, style)


def _overlaid(strip: Strip, x: int, patch: Strip) -> Strip:
    return Strip.join([strip.crop(0, x), patch, strip.crop(x + patch.cell_length)])


def spelled(cell: str | Number, row: int = FIRST) -> str:
    """Write a cell with its thousands separated, in a goal's limits too."""
    if not isinstance(cell, str):
        return grouped(cell)
    return printable(_LONG_LIMIT.sub(lambda digits: grouped(int(digits[0])), cell) if row == GOAL else cell)


def _needed(row: int, cell: str | Number) -> int:
    width = max(cell_len(spelled(cell, row)) + 2, 7)
    return min(width, _TITLE_WIDTH) if row == TITLE else width
