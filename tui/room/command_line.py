"""The command line, with history and completion."""

from collections.abc import Callable
from typing import ClassVar

from textual.app import ComposeResult
from textual.binding import Binding, BindingType
from textual.containers import HorizontalGroup, VerticalGroup
from textual.content import Content
from textual.message import Message
from textual.widgets import Input, Static

from paretrail import ParetrailError
from paretrail.api.commands.completion import Completions, complete
from paretrail.api.commands.table import command_in
from paretrail.api.session import Session
from paretrail.api.text.wording import printable
from paretrail.api.workspace.live import Workspace
from paretrail.tui.view import text
from paretrail.tui.widgets.dialogs import explained
from paretrail.tui.widgets.keys import in_a_row

_RECALLED = 1000  # turns of the log


class CommandLine(VerticalGroup):
    """The line for typed commands, which is hidden until it is opened.

    `check` may raise a ParetrailError, and the line then stays to be mended.
    """

    BINDINGS: ClassVar[list[BindingType]] = [
        Binding("escape", "close", show=False),
        Binding("up", "recall(1)", show=False),
        Binding("down", "recall(-1)", show=False),
        Binding("tab", "complete(1)", show=False),
        Binding("shift+tab", "complete(-1)", show=False),
    ]

    class Closed(Message):
        def __init__(self, command: str) -> None:
            super().__init__()
            self.command = command

    def __init__(self, session: Session, check: Callable[[str], object]) -> None:
        super().__init__()
        self.display = False
        self._session, self._check = session, check
        self._field = Input(compact=True, select_on_focus=False)
        self._options, self._usage = Static(id="options"), Static(id="usage")
        self._typed: list[str] = []
        self._recalled: list[str] = []
        self._back = 0
        self._cycle: tuple[Completions, int] | None = None

    def compose(self) -> ComposeResult:
        yield self._usage
        yield self._options
        yield HorizontalGroup(Static(":", id="colon"), self._field)

    def open(self, begun: str = "") -> None:
        self.display = True
        self._put(begun)
        self.on_input_changed()
        self.screen.set_focus(self._field)

    def action_close(self, command: str = "") -> None:
        if self.display:
            self.display = False
            self.post_message(self.Closed(command))

    def on_input_blurred(self) -> None:
        if self.app.app_focus and self.screen.is_active and self.screen.focused is not self._field:
            self.action_close()

    def on_input_changed(self) -> None:
        self._recalled, self._back, self._cycle = [], 0, None
        self._advise()

    def on_input_submitted(self) -> None:
        try:
            if command := self._field.value.strip():
                self._check(command)
                self._typed.append(command)
        except ParetrailError as error:
            self._usage.update(explained(error, " "))
        else:
            self.action_close(command)

    def action_recall(self, by: int) -> None:
        """Recall earlier commands that begin as the line does: those typed here, then the rest of the session's."""
        if not self._recalled:
            begun, turns = self._field.value, Workspace(self._session).history.turns[1:][-_RECALLED:]
            earlier = [*reversed(self._typed), *(printable(turn.stamp.command) for turn in reversed(turns))]
            self._recalled = list(dict.fromkeys([begun, *(line for line in earlier if line.startswith(begun))]))
        self._back, self._cycle = max(0, min(self._back + by, len(self._recalled) - 1)), None
        self._put(self._recalled[self._back])
        self._advise()

    def action_complete(self, by: int) -> None:
        """Complete the word. If there are several ways, each press gives the next."""
        found, at = self._cycle or (self._completions(), -1 if by > 0 else 0)
        if not found.words:
            return
        at = (at + by) % len(found.words)
        word, only = found.words[at], len(found.words) == 1
        if only and not word.endswith(("=", "/", "\\")):
            word += " "
        self._put(self._field.value[: found.start] + word)
        self._recalled, self._back, self._cycle = [], 0, None if only else (found, at)
        self._advise()

    def _put(self, line: str) -> None:
        with self._field.prevent(Input.Changed):
            self._field.value = line
        self._field.cursor_position = len(line)

    def _completions(self) -> Completions:
        return complete(self._field.value, Workspace(self._session).history)

    def _advise(self) -> None:
        found, at = self._cycle or (self._completions(), -1)
        shown = [text(word, "reverse" if i == at else "$here") for i, word in enumerate(found.words)][max(at - 2, 0) :]
        self._options.update(in_a_row(shown[:40], self.app.size.width - 2), layout=False)
        command = command_in(self._field.value)
        usage = f"Like: {command.examples}" if command else "tab completes · ↑ recalls · esc closes"
        self._usage.update(Content.styled(usage, "$quiet"))
