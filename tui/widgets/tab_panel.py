"""The frame around the tabs: its upper edge names them, and its lower edge has the keys of the one that is shown."""

from collections.abc import Sequence

from textual.content import Content
from textual.widget import Widget

from paretrail.tui.view import RoomTab, View, text
from paretrail.tui.widgets.keys import edge_hints
from paretrail.tui.words import link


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
        self.action_show(self._at + by)

    def show_keys(self) -> None:
        hints = edge_hints(self.active, self.outer_size.width)
        if self._border_subtitle is None or not hints.is_same(self._border_subtitle):
            self.border_subtitle = hints

    def _switch(self) -> None:
        names = []
        for i, tab in enumerate(self.tabs):
            tab.display = i == self._at
            names.append(link(text(tab.TITLE, "bold underline $here" if tab.display else "$quiet"), f"show({i})"))
        self.border_title = Content("  ").join(names)


def reveal(view: View) -> None:
    if isinstance(view.parent, TabPanel) and isinstance(view, RoomTab):
        view.parent.action_show(view.parent.tabs.index(view))
    elif view.display:
        view.enter()
