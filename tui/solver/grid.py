"""A tableau, which scrolls under its headings and beside its rows' names and values."""

from bisect import bisect_left, bisect_right
from collections.abc import Callable
from itertools import accumulate

from attrs import frozen
from rich.cells import cell_len
from rich.segment import Segment
from rich.style import Style
from textual.geometry import Size
from textual.scroll_view import ScrollView
from textual.strip import Strip

from paretrail.api.inspecting.inspection import Line, Sheet
from paretrail.api.inspecting.notation import figure
from paretrail.tui.choosing.canvas import fitted

_LONGEST_NAME = 16
_GAP = 2
_FIXED = 2  # the name and the value

Cell = tuple[str, str]
"""Its text, and its look: one of the theme's colours, `changed` or `new`."""


@frozen
class Cells:
    rows: list[list[Cell]]
    widths: list[int]
    focus: int | None
    """A row that is new in the basis."""


def cells_of(sheet: Sheet, before: Sheet | None, exact: bool) -> Cells:
    """With what differs from the tableau before marked. Slow on a large one, so call it in a worker."""
    before = before or sheet
    old = {line.quantity: line for line in before.lines}
    places = {heading: c for c, heading in enumerate(before.headings)}

    def row(line: Line) -> list[Cell]:
        earlier, name = old.get(line.quantity), fitted(line.name, _LONGEST_NAME)
        value = "! " * line.broken + figure(line.value, exact)
        look = "worse" if line.broken else "plain" if earlier and earlier.value == line.value else "changed"
        found = [(f" {name}", "plain") if earlier else (f"▸{name}", "new"), (value, look)]
        for heading, top, entry in zip(sheet.headings, line.numerators, sheet.entries(line), strict=True):
            c = places.get(heading)
            same = earlier and c is not None and earlier.numerators[c] * sheet.denominator == top * before.denominator
            found.append((figure(entry, exact), "plain" if same else "changed") if top else ("·", "frame"))
        return found

    names = [(fitted(heading, _LONGEST_NAME), heading in places) for heading in sheet.headings]
    top = [
        ("", "quiet"),
        ("value", "quiet"),
        *((name, "quiet") if kept else (f"▾{name}", "new") for name, kept in names),
    ]
    rows = [top, *map(row, sheet.lines)]
    widths = [max(cell_len(text) for text, _ in column) for column in zip(*rows, strict=True)]
    return Cells(rows, widths, next((i for i, line in enumerate(sheet.lines) if line.quantity not in old), None))


class Grid(ScrollView, can_focus=False):
    DEFAULT_CSS = "Grid { overflow: auto auto; scrollbar-size-horizontal: 1; }"

    def __init__(self, ink: Callable[[str], Style]) -> None:
        super().__init__()
        self._ink, self._cells = ink, Cells([], [], None)
        self._starts: list[int] = []

    @property
    def is_empty(self) -> bool:
        return not self._cells.rows

    def show(self, cells: Cells | None) -> None:
        self._cells = cells = cells or Cells([], [], None)
        self._starts = list(accumulate((width + _GAP for width in cells.widths), initial=0))
        self.virtual_size = Size(self._starts[-1], len(cells.rows))
        room = self.scrollable_content_region.height - 1
        if cells.focus is not None and room > 0 and not 0 <= cells.focus - self.scroll_y < room:
            self.scroll_to(y=cells.focus - room + 1, animate=False)
        self.refresh()

    def render_line(self, y: int) -> Strip:
        (left, top), width, rows = self.scroll_offset, self.scrollable_content_region.width, self._cells.rows
        if (index := y and y + top) >= len(rows):
            return Strip.blank(width, self.rich_style)
        return (
            self._strip(rows[index], self._columns(left, width))
            .crop_extend(0, width, None)
            .apply_style(self.rich_style)
        )

    def _columns(self, left: int, width: int) -> list[int]:
        """Only whole ones, since part of a number would mislead. If none fits, the values give way."""
        starts = self._starts
        first = min(bisect_left(starts, starts[_FIXED] + left), len(starts) - 2)
        stop = bisect_right(starts, starts[first] + width - starts[_FIXED] + _GAP) - 1
        if stop > first:
            return [*range(_FIXED), *range(first, stop)]
        return [0, first] if left else [*range(_FIXED)]

    def _strip(self, row: list[Cell], columns: list[int]) -> Strip:
        segments = []
        for c in columns:
            text, look = row[c]
            room = Segment(" " * (self._cells.widths[c] - cell_len(text)))
            cell = [Segment(text, self._style(look)), room]
            segments += [*(cell[::-1] if c else cell), Segment(" │" if c == _FIXED - 1 else "  ", self._ink("frame"))]
        return Strip(segments)

    def _style(self, look: str) -> Style:
        if look in ("changed", "new"):
            return self._ink("kept" if look == "changed" else "here") + Style(bold=True)
        return self._ink(look)
