"""A widget that is as tall as its lines, which depend on its width."""

from collections.abc import Callable, Iterable
from typing import Any

from textual.content import Content
from textual.geometry import Size
from textual.widget import Widget

from paretrail.tui.words import fit, widest


class Flow(Widget):
    DEFAULT_CSS = "Flow { height: auto; }"

    def __init__(self, lines: Callable[[int], list[Content]], **options: Any) -> None:
        super().__init__(**options)
        self._make = lines
        self._drawn: tuple[tuple[int, int], list[Content]] | None = None
        self.set_reactive(Widget.auto_links, False)

    def redraw(self) -> None:
        """Draw the lines again. The screen is laid out again only if the height changes."""
        self._drawn = None
        self.refresh(layout=len(self._lines(self.size.width)) != self.size.height)

    def get_content_height(self, container: Size, viewport: Size, width: int) -> int:
        return len(self._lines(width))

    def render(self) -> Content:
        return Content("\n").join(self._lines(self.size.width))

    def _lines(self, width: int) -> list[Content]:
        size = width, self.app.size.height
        if self._drawn is None or self._drawn[0] != size:
            self._drawn = size, self._make(width)
        return self._drawn[1]


def pairs(rows: Iterable[tuple[Content, Content]], least: int = 0) -> Flow:
    """Lay out two columns, of which the second wraps."""
    kept = list(rows)
    indent = max(widest(left for left, _ in kept), least) + 2

    def lines(width: int) -> list[Content]:
        wrapped = ((left, right.wrap(max(width - indent, 10))) for left, right in kept)
        return [fit(Content() if i else left, indent) + line for left, parts in wrapped for i, line in enumerate(parts)]

    return Flow(lines, classes="table")
