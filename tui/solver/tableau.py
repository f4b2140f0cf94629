"""A tableau, which scrolls under its headings and the row of α, and beside its rows' names and values."""

from collections.abc import Callable, Iterable
from fractions import Fraction
from functools import cache

from attrs import frozen
from rich.cells import cell_len
from rich.segment import Segment
from rich.style import Style
from textual.geometry import Size
from textual.scroll_view import ScrollView
from textual.strip import Strip

from paretrail.api.inspecting.inspection import LabelledRow, LabelledTableau
from paretrail.api.text.numbers import narrow_fraction
from paretrail.tui.widgets.canvas import fitted

COLUMN = 8
"""How far a scroll goes for each column, whatever its width."""

_LONGEST_NAME = 14
_GAP = 2
_PINNED = 2  # the headings, and the row of α
_ZERO = "·", "frame"
_WRITTEN_AHEAD = 12  # columns at each end

Cell = tuple[str, str]
"""Its text, and its look: one of the theme's colours, `changed` or `new`."""


@frozen
class TextColumn:
    cells: list[Cell]
    width: int


def _column(cells: list[Cell]) -> TextColumn:
    return TextColumn(cells, max(cell_len(text) for text, _ in cells))


class Cells:
    """A tableau's text, with what differs from the one before marked. Make it in a worker.

    Most columns are written only when they come into sight, as there may be thousands.
    """

    def __init__(self, labelled: LabelledTableau, before: LabelledTableau | None, exact: bool) -> None:
        self._sheet, self._before, self._exact = labelled, before or labelled, exact
        old = {line.quantity: line for line in self._before.lines}
        self._pairs = [(line, old.get(line.quantity)) for line in labelled.lines]
        self._places = {heading: c for c, heading in enumerate(self._before.headings)}
        self.count = len(labelled.headings)
        self.focus = next((i for i, (_, earlier) in enumerate(self._pairs, 1) if not earlier), None)
        """A row that is new in the basis."""
        self.names = _column([("", "quiet"), *(_name(*pair) for pair in self._pairs)])
        self.values = _column([("value", "quiet"), *(self._value(*pair) for pair in self._pairs)])
        self.column = cache(self._written)
        for c in range(min(self.count, _WRITTEN_AHEAD)):
            self.column(c)
            self.column(self.count - 1 - c)

    def fitting(self, columns: Iterable[int], room: int) -> list[TextColumn]:
        """Return as many columns as fit, and only whole ones, since part of a number would mislead."""
        found = []
        for column in map(self.column, columns):
            if (room := room - column.width - _GAP) < 0:
                break
            found.append(column)
        return found

    def _value(self, line: LabelledRow, earlier: LabelledRow | None) -> Cell:
        look = "worse" if line.broken else "plain" if earlier and earlier.value == line.value else "changed"
        return line.value_text(self._exact), look

    def _written(self, c: int) -> TextColumn:
        heading, whole = self._sheet.headings[c], self._sheet.denominator
        was, name = self._places.get(heading), fitted(heading, _LONGEST_NAME)
        cells = [(f"▾{name}", "new") if was is None else (name, "quiet")]
        for line, earlier in self._pairs:
            top = line.numerators[c]
            same = earlier and was is not None and earlier.numerators[was] * whole == top * self._before.denominator
            cells.append(
                (narrow_fraction(Fraction(top, whole), self._exact), "plain" if same else "changed") if top else _ZERO
            )
        return _column(cells)


def _name(line: LabelledRow, earlier: LabelledRow | None) -> Cell:
    name = fitted(line.name, _LONGEST_NAME)
    return (f" {name}", "plain") if earlier else (f"▸{name}", "new")


class TableauView(ScrollView, can_focus=False):
    DEFAULT_CSS = "TableauView { overflow: auto auto; scrollbar-size-horizontal: 1; scrollbar-gutter: stable; }"

    def __init__(self, ink: Callable[[str], Style]) -> None:
        super().__init__()
        self._ink = ink
        self.cells: Cells | None = None

    def show(self, cells: Cells | None) -> None:
        self.cells = cells
        self.on_resize()
        self.refresh()

    def on_resize(self) -> None:
        """Let the view scroll until the last column is in sight, and go to the row that is new."""
        if (cells := self.cells) is None or not self.size.area:
            return
        last = cells.fitting(reversed(range(cells.count)), self._room(cells))
        stops = cells.count - max(1, len(last)) + self._is_cramped(cells)
        self.virtual_size = Size(self.scrollable_content_region.width + COLUMN * stops, len(cells.names.cells))
        height = self.size.height - bool(stops)
        if cells.focus is not None and not _PINNED <= cells.focus - self.scroll_y < height:
            self.scroll_to(y=cells.focus - height + 1, animate=False, force=True)

    def render_line(self, y: int) -> Strip:
        width, row = self.scrollable_content_region.width, y if y < _PINNED else y + self.scroll_offset.y
        if self.cells is None or row >= len(self.cells.names.cells):
            return Strip.blank(width, self.rich_style)
        segments = []
        for place, column in enumerate(self._in_sight(self.cells)):
            text, look = column.cells[row]
            cell = [Segment(text, self._style(look)), Segment(" " * (column.width - cell_len(text)))]
            gap = Segment(" │" if column is self.cells.values else " " * _GAP, self._ink("frame"))
            segments += [*(cell[::-1] if place else cell), gap]
        return Strip(segments).crop_extend(0, width, None).apply_style(self.rich_style)

    def _room(self, cells: Cells) -> int:
        return self.scrollable_content_region.width - cells.names.width - cells.values.width - _GAP

    def _is_cramped(self, cells: Cells) -> bool:
        return not cells.fitting([0], self._room(cells))

    def _in_sight(self, cells: Cells) -> list[TextColumn]:
        """Return the columns in view.

        The values give way to a column that does not fit beside them. If that is the first, they come before it.
        """
        first = round(self.scroll_x / COLUMN) - self._is_cramped(cells)
        if first < 0:
            return [cells.names, cells.values]
        first = min(first, cells.count - 1)
        if found := cells.fitting(range(first, cells.count), self._room(cells)):
            return [cells.names, cells.values, *found]
        return [cells.names, cells.column(first)]

    def _style(self, look: str) -> Style:
        if look in ("changed", "new"):
            return self._ink("kept" if look == "changed" else "here") + Style(bold=True)
        return self._ink(look)
