"""The frame around the tabs: its upper edge names them, and its lower edge has the keys of the one that is shown."""

from collections.abc import Sequence

from textual.content import Content
from textual.widget import Widget

from paretrail.tui.view import RoomTab, View, text
from paretrail.tui.widgets.keys import edge_hints
from paretrail.tui.words import link

_CORNERS = 6  # cells of an edge that its words cannot have
_WIDE = 200  # cells, as the width is taken to be until it is known


class TabPanel(Widget):
    def __init__(self, tabs: Sequence[RoomTab], first: int) -> None:
        super().__init__(*tabs, classes="panel")
        self.tabs, self._at = tabs, first
        self.set_reactive(Widget.auto_links, False)
        self._switch()

    @property
    def active(self) -> RoomTab:
        return self.tabs[self._at]

    def on_mount(self) -> None:
        self.screen.bindings_updated_signal.subscribe(self, lambda _: self.show_keys())

    def on_resize(self) -> None:
        self.show_keys()

    def action_show(self, index: int) -> None:
        self._at = index % len(self.tabs)
        self._switch()
        self.active.catch_up()
        self.active.enter()
        self.show_keys()

    async def action_key(self, action: str) -> None:
        self.active.enter()
        await self.active.run_action(action)

    def turn(self, by: int) -> None:
        offered = self._offered()
        self.action_show(offered[(offered.index(self._at) + by) % len(offered)])

    def show_keys(self) -> None:
        """Bring both edges up to date."""
        names = self._names()
        if self._border_title is None or not names.is_same(self._border_title):
            self.border_title = names
        hints = edge_hints(self.active, self.outer_size.width)
        if self._border_subtitle is None or not hints.is_same(self._border_subtitle):
            self.border_subtitle = hints

    def _offered(self) -> list[int]:
        return [i for i, tab in enumerate(self.tabs) if i == self._at or tab.is_wanted]

    def _switch(self) -> None:
        for i, tab in enumerate(self.tabs):
            tab.display = i == self._at
        self.border_title = self._names()

    def _names(self) -> Content:
        """Name the tabs. Where they do not all fit, arrows stand for those furthest from the one that is shown."""
        offered, room = self._offered(), (self.outer_size.width or _WIDE) - _CORNERS
        first, end = 0, len(offered)
        while True:
            names = [self._link(i, self.tabs[i].TITLE) for i in offered[first:end]]
            before = [self._link(offered[first - 1], "‹")] if first else []
            after = [self._link(offered[end], "›")] if end < len(offered) else []
            line = Content("  ").join([*before, *names, *after])
            if line.cell_length <= room or end - first == 1:
                return line
            at = offered.index(self._at)
            first, end = (first + 1, end) if at - first > end - 1 - at else (first, end - 1)

    def _link(self, index: int, words: str) -> Content:
        return link(text(words, "bold underline $here" if index == self._at else "$quiet"), f"show({index})")


def reveal(view: View) -> None:
    if isinstance(view.parent, TabPanel) and isinstance(view, RoomTab):
        view.parent.action_show(view.parent.tabs.index(view))
    elif view.display:
        view.enter()
