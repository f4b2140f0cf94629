"""A list that narrows as the user types: for the palette, for finding a step or a decision, and for opening a file."""

from collections.abc import Callable, Iterable, Sequence
from typing import ClassVar, Generic, TypeVar

from textual.app import ComposeResult
from textual.binding import Binding, BindingType
from textual.content import Content
from textual.widgets import Input

from paretrail.tui.view import text
from paretrail.tui.widgets.dialogs import Dialog
from paretrail.tui.widgets.lines import Lines

T = TypeVar("T")


class Picker(Dialog[T], Generic[T]):
    """Gives back what was picked among all that `search` finds."""

    BINDINGS: ClassVar[list[BindingType]] = [
        Binding("up", "move(-1)", show=False),
        Binding("down", "move(1)", show=False),
        Binding("pageup", "move(-10)", show=False, priority=True),
        Binding("pagedown", "move(10)", show=False, priority=True),
    ]

    def __init__(
        self,
        title: str,
        placeholder: str,
        search: Callable[[str], Sequence[T]],
        draw: Callable[[T, int], Content],
        begun: str = "",
    ) -> None:
        super().__init__(title)
        self.add_class("picker")
        self._search, self._draw = search, draw
        self.found: Sequence[T] = ()
        self.field = Input(begun, placeholder, compact=True, select_on_focus=False)
        self.lines = Lines(self._line, lambda _: bool(self.found))
        self.lines.can_focus = False

    def body(self) -> ComposeResult:
        yield self.field
        yield self.lines

    def on_mount(self) -> None:
        self.on_input_changed()

    def on_input_changed(self) -> None:
        self.found = self._search(self.field.value)
        self.lines.show(len(self.found) or 1)

    def on_input_submitted(self) -> None:
        self.lines.action_pick()

    def on_lines_picked(self, message: Lines.Picked) -> None:
        if self.is_active:
            self.take(self.found[message.index])

    def take(self, item: T) -> None:
        self.dismiss(item)

    def action_move(self, by: int) -> None:
        self.lines.action_move(by)

    def _line(self, index: int, width: int) -> Content:
        line = self._draw(self.found[index], width - 2) if self.found else text("Nothing matches.", "$quiet")
        return line.pad_left(1)


def matching(query: str, items: Iterable[T], words: Callable[[T], str]) -> list[T]:
    """Return the items that have every word of the query, first those in which it starts a word."""
    parts = query.casefold().split()
    texts = ((f" {words(item)}".casefold(), item) for item in items)
    found = [(said, item) for said, item in texts if all(part in said for part in parts)]
    return [item for _, item in sorted(found, key=lambda pair: f" {' '.join(parts)}" not in pair[0])]
