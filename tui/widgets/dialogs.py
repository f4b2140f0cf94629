"""Small questions asked over a screen. Escape answers each with None."""

from collections.abc import Callable, Sequence
from typing import ClassVar, TypeVar

from textual import on
from textual.app import ComposeResult
from textual.binding import Binding, BindingType
from textual.containers import HorizontalGroup, VerticalScroll
from textual.content import Content
from textual.events import Click
from textual.screen import ModalScreen
from textual.suggester import Suggester
from textual.widgets import Button, Input, Static

from paretrail import ParetrailError
from paretrail.tui.view import text

T = TypeVar("T")

_BUTTON_ROOM, _AROUND_A_LABEL = 66, 4  # cells, as the style sheet lays them out


class Dialog(ModalScreen[T | None]):
    """A titled box. A subclass gives its `body`."""

    BINDINGS: ClassVar[list[BindingType]] = [
        Binding("escape", "dismiss", "close"),
        Binding("ctrl+c", "dismiss", show=False),
    ]
    AUTO_FOCUS = "Input, OptionList, SelectionList, DataTable, Button"

    def __init__(self, title: str) -> None:
        super().__init__(classes="dialog")
        self._heading = title

    def body(self) -> ComposeResult:
        raise NotImplementedError

    def compose(self) -> ComposeResult:
        with VerticalScroll(id="box", can_focus=False) as box:
            box.border_title = text(self._heading)
            box.border_subtitle = "esc closes"
            yield from self.body()

    def on_click(self, event: Click) -> None:
        if event.widget is self and self.is_active:
            self.dismiss(None)


class Prompt(Dialog[str]):
    """Asks for one line. A ParetrailError or OSError from `check` is shown while the dialog stays open."""

    BINDINGS: ClassVar[list[BindingType]] = [Binding("tab", "complete", show=False)]

    def __init__(
        self,
        title: str,
        explanation: str = "",
        *,
        value: str = "",
        placeholder: str = "",
        check: Callable[[str], object] | None = None,
        suggester: Suggester | None = None,
        select: bool = False,
    ) -> None:
        super().__init__(title)
        self._explanation, self._check = explanation, check
        self._input = Input(value, placeholder, suggester=suggester, select_on_focus=select, compact=True)

    def body(self) -> ComposeResult:
        if self._explanation:
            yield Static(paragraphs(self._explanation), classes="explanation")
        yield self._input
        yield Static(classes="fault")
        with HorizontalGroup(classes="buttons"):
            yield Button("OK", "primary", id="ok", compact=True)
            yield Button("Cancel", compact=True, action="screen.dismiss")

    async def action_complete(self) -> None:
        field = self._input
        suggested = field.has_focus and field.suggester and await field.suggester.get_suggestion(field.value)
        if suggested and suggested != field.value:
            field.value, field.cursor_position = suggested, len(suggested)
        else:
            self.focus_next()

    @on(Input.Submitted)
    @on(Button.Pressed, "#ok")
    def _submit(self) -> None:
        answer = self._input.value.strip()
        try:
            if self._check is not None:
                self._check(answer)
        except (ParetrailError, OSError) as error:
            self.query_one(".fault", Static).update(explained(error))
        else:
            self.dismiss(answer)


class Choice(Dialog[str]):
    """Says something, and gives back the label of the button that was pressed."""

    BINDINGS: ClassVar[list[BindingType]] = [
        Binding("left,up", "app.focus_previous", show=False),
        Binding("right,down", "app.focus_next", show=False),
    ]

    def __init__(self, title: str, message: str | Content, labels: Sequence[str] = ("OK",)) -> None:
        super().__init__(title)
        self._message, self._labels = paragraphs(message) if isinstance(message, str) else message, labels

    def message(self) -> ComposeResult:
        yield Static(self._message, classes="message")

    def body(self) -> ComposeResult:
        yield from self.message()
        rows: list[list[Button]] = []
        room = 0
        for i, label in enumerate(self._labels):
            width = text(label).cell_length + _AROUND_A_LABEL
            if width > room:
                rows.append([])
                room = _BUTTON_ROOM
            rows[-1].append(Button(text(label), "default" if i else "primary", name=label, compact=True))
            room -= width
        yield from (HorizontalGroup(*row, classes="buttons") for row in rows)

    def on_button_pressed(self, event: Button.Pressed) -> None:
        self.dismiss(event.button.name)


def paragraphs(words: str, style: str = "") -> Content:
    return Content("\n").join(text(line, style) for line in words.split("\n"))


def explained(error: Exception, separator: str = "\n") -> Content:
    """Say where, why and what to try. An error that is neither ours nor the system's is a fault in paretrail."""
    if isinstance(error, ParetrailError):
        cause = f"{error.place}: {error.cause}" if error.place else error.cause[:1].upper() + error.cause[1:]
        hint = error.hint
    elif isinstance(error, OSError):
        cause, hint = f"{error.filename or 'The system reports'}: {error.strerror or error}", ""
    else:
        cause = f"A fault in paretrail itself: {type(error).__name__}: {error}"
        hint = "Whatever was shown is saved. Please report it."
    lines = [text(cause.rstrip(".") + ".", "$worse"), *map(text, hint.splitlines())]
    return Content(separator).join(lines)
