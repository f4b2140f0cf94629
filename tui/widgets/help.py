"""Help: the screen and its keys, then each panel, starting with the one that has the focus."""

from collections.abc import Iterable, Iterator
from typing import Any, ClassVar

from textual.app import ComposeResult
from textual.binding import Binding, BindingType
from textual.content import Content
from textual.screen import Screen
from textual.widget import Widget
from textual.widgets import Static

from paretrail.tui.view import View, text
from paretrail.tui.widgets.dialogs import Dialog
from paretrail.tui.widgets.flow import Flow, pairs
from paretrail.tui.widgets.keys import key_name, offered, topic_of
from paretrail.tui.words import prose

_EVERYWHERE = (
    ("tab", "Go to the next panel"),
    ("ctrl+p", "Find anything that can be done, by a word"),
    ("f4", "Switch between light and dark"),
    ("q", "Quit; everything is saved"),
)


class Page(Dialog[None]):
    """A dialog that is only read, and scrolls."""

    BINDINGS: ClassVar[list[BindingType]] = [Binding("q,enter,question_mark", "dismiss", show=False)]

    def on_mount(self) -> None:
        self.add_class("page")
        box = self.query_one("#box")
        box.can_focus = True
        box.focus()


class Help(Page):
    """The help for a screen.

    A screen may have HELP, as a view does, and COMMAND_HELP: pairs of an example and its meaning.
    """

    def __init__(self, screen: Screen[Any]) -> None:
        super().__init__("Help")
        self._about = screen

    def body(self) -> ComposeResult:
        screen = self._about
        focus = screen.focused.ancestors_with_self if screen.focused else []
        views = [view for view in screen.query(View) if view.display and view.HELP]
        yield from _section(screen, "How it works")
        for view in sorted(views, key=lambda view: view not in focus):
            yield from _section(view, view.TITLE)
        if commands := getattr(screen, "COMMAND_HELP", ()):
            yield heading("Commands, after :")
            yield _keys(commands)
        yield heading("Everywhere")
        yield _keys(_EVERYWHERE)


def heading(words: str) -> Static:
    return Static(text(words), classes="heading")


def _keys(rows: Iterable[tuple[str, str]]) -> Flow:
    return pairs(((text(key, "bold $here"), text(meaning)) for key, meaning in rows), 6)


def _section(widget: Widget, title: str) -> Iterator[Widget]:
    if words := getattr(widget, "HELP", ""):
        paragraphs = (prose(" ".join(part.split())) for part in words.strip().split("\n\n"))
        yield heading(title)
        yield Static(Content("\n\n").join(paragraphs), classes="message")
    topics: dict[str, list[tuple[str, str]]] = {}
    for binding in offered(widget, now=False):
        topic, meaning = topic_of(widget, binding)
        topics.setdefault(topic, []).append((key_name(widget, binding), meaning))
    for topic, rows in topics.items():
        if topic != title:
            yield heading(topic or "Keys")
        yield _keys(rows)
