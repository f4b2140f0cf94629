"""A list with a cursor. Only the lines in sight are ever drawn, so its length costs nothing."""

from collections.abc import Callable
from typing import Any, ClassVar

from rich.segment import Segment
from textual import events
from textual.binding import Binding, BindingType
from textual.cache import LRUCache
from textual.content import Content
from textual.geometry import Size
from textual.message import Message
from textual.scroll_view import ScrollView
from textual.strip import Strip

from paretrail.tui.words import fit

_MARGIN = 2  # lines kept in sight around the cursor


class Lines(ScrollView, can_focus=True):
    """A list that draws only the lines in view.

    `draw` is given a line's index and width. The cursor passes over lines that are not `pickable`.
    """

    ALLOW_SELECT = False
    DEFAULT_CSS = "Lines { overflow-x: hidden; scrollbar-size-horizontal: 0; }"
    BINDINGS: ClassVar[list[BindingType]] = [
        Binding("up", "move(-1)", show=False),
        Binding("down", "move(1)", show=False),
        Binding("pageup", "page(-1)", show=False),
        Binding("pagedown", "page(1)", show=False),
        Binding("home", "end(-1)", show=False),
        Binding("end", "end(1)", show=False),
        Binding("enter", "pick", show=False),
    ]

    class Picked(Message):
        def __init__(self, lines: "Lines", index: int) -> None:
            super().__init__()
            self.lines, self.index = lines, index

    class Moved(Message):
        """The user has moved the cursor."""

    class Clicked(Message):
        """A click has put the cursor on a line."""

    def __init__(
        self,
        draw: Callable[[int, int], Content],
        pickable: Callable[[int], bool] = lambda _: True,
        *,
        clicks: int = 1,
        **options: Any,
    ) -> None:
        super().__init__(**options)
        self._draw, self._pickable, self._clicks = draw, pickable, clicks
        self._strips: LRUCache[object, Strip] = LRUCache(400)
        self.count = 0
        self.cursor: int | None = None
        self.set_reactive(Lines.auto_links, False)

    def show(self, count: int, cursor: int = 0) -> None:
        if min(count, self.count) > self.app.size.height:  # the scrollbar stays, so nothing need be laid out again
            self.set_reactive(Lines.virtual_size, Size(0, count))
            self.vertical_scrollbar.window_virtual_size = count
        else:
            self.virtual_size = Size(0, count)
        self.count = count
        self._go(cursor, 1)

    def action_move(self, by: int) -> None:
        self._go((self.cursor or 0) + by, 1 if by > 0 else -1)
        self.post_message(self.Moved())

    def action_page(self, way: int) -> None:
        self.action_move(way * max(self.size.height - 1, 1))

    def action_end(self, way: int) -> None:
        self.action_move(way * self.count)

    def action_pick(self) -> None:
        if self.cursor is not None:
            self.post_message(self.Picked(self, self.cursor))

    def on_click(self, event: events.Click) -> None:
        offset = event.get_content_offset(self)
        if offset is not None and (index := offset.y + self.scroll_offset.y) < self.count and self._pickable(index):
            self.cursor = index
            self.refresh()
            self.post_message(self.Moved())
            self.post_message(self.Clicked())
            if event.chain == self._clicks:
                self.action_pick()

    def notify_style_update(self) -> None:
        super().notify_style_update()
        self._strips.clear()

    def on_resize(self) -> None:
        self._follow()

    def render_line(self, y: int) -> Strip:
        index, width = y + self.scroll_offset.y, self.scrollable_content_region.width
        if index >= self.count or width < 1:
            return Strip.blank(width, self.rich_style)
        line = fit(self._draw(index, width), width)
        if index == self.cursor and (self.has_focus or not self.can_focus):
            line = line.stylize("reverse") if self.app.no_color else line.stylize_before("on $picked")
        key = line.plain, tuple(line.spans)
        if (strip := self._strips.get(key)) is None:
            runs = line.render(self.visual_style, end="", parse_style=self._get_style)
            strip = self._strips[key] = Strip([Segment(words, style.rich_style) for words, style in runs], width)
        return strip

    def _go(self, index: int, way: int) -> None:
        """Go to the nearest pickable line, looking first this way and then the other."""
        index = max(0, min(index, self.count - 1))
        runs = [range(index, self.count), range(min(index, self.count - 1), -1, -1)][::way]
        self.cursor = next((i for run in runs for i in run if 0 <= i < self.count and self._pickable(i)), None)
        self._follow()
        self.refresh()

    def _follow(self) -> None:
        height, cursor = self.size.height, self.cursor or 0
        margin = min(_MARGIN, (height - 1) // 2)
        top = max(cursor + margin + 1 - height, min(self.scroll_offset.y, cursor - margin))
        if height:
            self.scroll_target_y = self.scroll_y = max(0, min(top, self.count - height))
