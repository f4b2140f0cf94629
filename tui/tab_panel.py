"""The frame around the tabs, whose top edge names them."""

from collections.abc import Sequence

from textual.content import Content
from textual.widget import Widget

from paretrail.tui.view import RoomTab


class TabPanel(Widget):
    def __init__(self, tabs: Sequence[RoomTab]) -> None:
        super().__init__(*tabs, classes="panel")
        self.tabs, self._at = tabs, 0
        self._switch()

    @property
    def active(self) -> RoomTab:
        return self.tabs[self._at]

    def action_show(self, title: str) -> None:
        self._at = [tab.TITLE for tab in self.tabs].index(title)
        self._switch()
        self.active.catch_up()
        self.enter()

    def turn(self, by: int) -> None:
        self.action_show(self.tabs[(self._at + by) % len(self.tabs)].TITLE)

    def enter(self) -> None:
        """Put the focus in the tab that is shown."""
        inside = self.active.walk_children(Widget, with_self=True)
        shown = (w for w in inside if w.focusable and all(node.display for node in w.ancestors_with_self))
        self.screen.set_focus(next(shown, None))

    def _switch(self) -> None:
        names = []
        for i, tab in enumerate(self.tabs):
            tab.display = i == self._at
            name = Content.from_markup(f"[@click=show('{tab.TITLE}')]{tab.TITLE}[/]")
            names.append(Content.styled(tab.TITLE, "bold underline $here") if tab.display else name)
        self.border_title = Content("  ").join(names)
