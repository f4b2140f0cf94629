"""Drawing in character cells."""

from collections.abc import Callable, Iterable
from itertools import groupby
from operator import itemgetter
from typing import Literal

from rich.cells import cell_len, set_cell_size, split_graphemes
from rich.segment import Segment
from rich.style import Style
from textual.events import Click, MouseMove
from textual.geometry import Offset
from textual.message import Message
from textual.strip import Strip
from textual.widget import Widget

from paretrail.api.text.wording import printable

Align = Literal["left", "centre", "right"]

PLAIN = Style()
DOTS_ACROSS, DOTS_DOWN = 2, 4
_BRAILLE, _DOT_BITS = 0x2800, ((1, 2, 4, 64), (8, 16, 32, 128))


def fitted(words: str, width: int) -> str:
    """Make text safe to print, and no wider than this. The end is kept, as long names often differ only there."""
    words = printable(words)
    if cell_len(words) <= width:
        return words
    if width < 2:
        return "…"[: max(0, width)]
    tail = words[len(words) - (width - 1) // 3 :] if width > 3 else ""
    while cell_len(tail) > (width - 1) // 3:
        tail = tail[1:]
    return f"{set_cell_size(words, width - 1 - cell_len(tail)).rstrip()}…{tail}"


class Canvas:
    """A grid of styled cells. What is drawn outside it is dropped."""

    def __init__(self, width: int, height: int) -> None:
        self.width, self.height = width, height
        self.cells = [[(" ", PLAIN)] * width for _ in range(height)]

    def put(self, x: int, y: int, letter: str, style: Style) -> None:
        """Put one narrow letter, or "" for the second half of a wide one."""
        if 0 <= x < self.width and 0 <= y < self.height:
            row = self.cells[y]
            if not row[x][0]:
                row[x - 1] = " ", row[x - 1][1]
            if x + 1 < self.width and not row[x + 1][0]:
                row[x + 1] = " ", row[x + 1][1]
            row[x] = letter, style

    def write(self, x: int, y: int, words: str, style: Style, room: int | None = None, align: Align = "left") -> range:
        """Write users' text starting, centred or ending at x, and moved to lie inside.

        Return the columns that it took.
        """
        words = fitted(words, self.width if room is None else min(room, self.width))
        spans, width = split_graphemes(words)
        start = max(0, min(self.width - width, x - {"left": 0, "centre": width // 2, "right": width - 1}[align]))
        x = start
        for first, last, size in spans:
            for part in range(size):
                self.put(x + part, y, "" if part else words[first:last], style)
            x += size
        return range(start, x)

    def is_blank(self, columns: range, y: int) -> bool:
        inside = columns.start >= 0 and columns.stop <= self.width and 0 <= y < self.height
        return inside and all(self.cells[y][x][0] == " " for x in columns)

    def lines(self, segments: Iterable[tuple[int, int, int, int]], style: Style) -> None:
        """Draw thin lines from (x, y) to (x, y), measured in dots."""
        bits: dict[tuple[int, int], int] = {}
        for x0, y0, x1, y1 in segments:
            count = max(abs(x1 - x0), abs(y1 - y0), 1)
            across, down = (x1 - x0) / count, (y1 - y0) / count
            for i in range(count + 1):
                x, y = int(x0 + across * i + 0.5), int(y0 + down * i + 0.5)
                cell = x // DOTS_ACROSS, y // DOTS_DOWN
                bits[cell] = bits.get(cell, 0) | _DOT_BITS[x % DOTS_ACROSS][y % DOTS_DOWN]
        for (x, y), dots in bits.items():
            self.put(x, y, chr(_BRAILLE + dots), style)

    def strip(self, y: int) -> Strip:
        runs = groupby(self.cells[y], key=itemgetter(1))
        return Strip([Segment("".join([cell[0] for cell in run]), style) for style, run in runs], self.width)


class Pointed(Message):
    """The mouse is over a cell of a drawing, or has clicked it."""

    def __init__(self, cell: Offset, clicked: bool) -> None:
        super().__init__()
        self.cell, self.clicked = cell, clicked


class Drawing(Widget):
    """Shows what `draw` puts on a canvas of its size."""

    DEFAULT_CSS = "Drawing { height: 1fr; }"
    ALLOW_SELECT = False

    def __init__(self, draw: Callable[[Canvas], None]) -> None:
        super().__init__()
        self._draw, self._canvas = draw, Canvas(0, 0)

    def redraw(self) -> None:
        self._canvas = Canvas(*self.size)
        if self.size.area:
            self._draw(self._canvas)
        self.refresh()

    def on_resize(self) -> None:
        self.redraw()

    def render_line(self, y: int) -> Strip:
        if y >= self._canvas.height:
            return Strip.blank(self.size.width, self.rich_style)
        return self._canvas.strip(y).apply_style(self.rich_style)

    def on_mouse_move(self, event: MouseMove) -> None:
        self.post_message(Pointed(event.offset, clicked=False))

    def on_click(self, event: Click) -> None:
        if event.chain == 1:
            self.post_message(Pointed(event.offset, clicked=True))
