"""Help, starting with whatever has the focus."""

from collections.abc import Iterator
from typing import Any, ClassVar

from textual.app import ComposeResult
from textual.binding import Binding, BindingType
from textual.content import Content
from textual.screen import Screen
from textual.widget import Widget
from textual.widgets import Static

from paretrail.tui.dialogs import Dialog
from paretrail.tui.keys import key_name, offered
from paretrail.tui.view import View, text
from paretrail.tui.words import prose

_EVERYWHERE = (
    ("tab", "Go to the next panel"),
    ("ctrl+p", "Find anything that can be done, by a word"),
    ("ctrl+t", "Switch between light and dark"),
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
    """A screen may have HELP, as a view does, and COMMAND_HELP: pairs of an example and its meaning."""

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
            yield table(*commands, width=34)
        yield heading("Everywhere")
        yield table(*_EVERYWHERE)


def heading(words: str) -> Static:
    return Static(text(words), classes="heading")


def table(*rows: tuple[str, str], width: int = 8) -> Static:
    lines = (text(f"{key:<{width}} ", "bold $here") + text(meaning) for key, meaning in rows)
    return Static(Content("\n").join(lines), classes="table")


def _section(widget: Widget, title: str) -> Iterator[Widget]:
    yield heading(title)
    if words := getattr(widget, "HELP", ""):
        paragraphs = (prose(" ".join(part.split())) for part in words.strip().split("\n\n"))
        yield Static(Content("\n\n").join(paragraphs), classes="message")
    if bindings := offered(widget, now=False):
        meanings = (b.tooltip if isinstance(widget, View) else b.tooltip.split(": ", 1)[-1] for b in bindings)
        yield table(*zip((key_name(widget, binding) for binding in bindings), meanings, strict=True))
