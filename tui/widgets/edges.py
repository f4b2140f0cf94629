"""The lines at the top and the bottom of a screen."""

from collections.abc import Callable

from textual.content import Content
from textual.widget import Widget
from textual.widgets import Static

from paretrail.tui.words import spread


class Edge(Widget):
    """One line, with something at each end. `ends` is given the width."""

    DEFAULT_CSS = "Edge { height: 1; padding: 0 1; }"
    ALLOW_SELECT = False

    def __init__(self, ends: Callable[[int], tuple[Content, Content]]) -> None:
        super().__init__()
        self._ends = ends
        self._line = Content()
        self.set_reactive(Widget.auto_links, False)

    def redraw(self) -> None:
        if not self._line.is_same(self._made()):
            self.refresh()

    def render(self) -> Content:
        self._line = self._made()
        return self._line

    def _made(self) -> Content:
        return spread(*self._ends(self.size.width), self.size.width)


class Status(Static):
    DEFAULT_CSS = "Status { height: auto; min-height: 1; max-height: 6; padding: 0 1; }"

    def __init__(self) -> None:
        super().__init__()
        self.set_reactive(Widget.auto_links, False)

    def say(self, words: Content) -> None:
        one_line = self.size.height == 1 and words.cell_length <= self.size.width and "\n" not in words.plain
        self.update(words, layout=not one_line)
