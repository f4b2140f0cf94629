"""The application: its look, its first screen, and what every screen has."""

import os
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from subprocess import Popen
from typing import Any, ClassVar

from textual.binding import Binding, BindingType
from textual.screen import ModalScreen, Screen

from paretrail.api.solving.compiling import can_keep, is_compiled, start_compiling
from paretrail.api.workspace.files import prefers_light, remember_light
from paretrail.tui.terminal import run_in_terminal
from paretrail.tui.theme import DARK, LIGHT
from paretrail.tui.typeahead import TypeaheadApp
from paretrail.tui.view import View
from paretrail.tui.widgets.dialogs import Choice
from paretrail.tui.widgets.help import Help
from paretrail.tui.widgets.palette import Offer, palette

Start = Callable[[], Screen[Any]]


class ParetrailApp(TypeaheadApp):
    TITLE = "paretrail"
    CSS_PATH = "paretrail.tcss"
    ENABLE_COMMAND_PALETTE = False  # Textual's own takes names for markup
    BINDINGS: ClassVar[list[BindingType]] = [
        Binding("question_mark,f1", "help", "help"),
        Binding("ctrl+p", "palette", "all", priority=True),
        Binding("f4", "toggle_dark", show=False),
        Binding("ctrl+c", "quit", show=False),  # reached only when there is no selection to copy
    ]

    def __init__(self, start: Start) -> None:
        super().__init__()
        self._start = start
        self._compiler: Popen[bytes] | None = None
        self.closers: list[Callable[[], None]] = []
        """Each stops a solve and closes its session. Any thread may call them."""
        self.failure: Exception | None = None
        """Why it ended, if that is for the command line to say."""
        self.last_saved: Path | None = None
        self._told_of_draft = False
        self.register_theme(DARK)
        self.register_theme(LIGHT)
        self.theme = (LIGHT if prefers_light() else DARK).name

    @property
    def is_compiling(self) -> bool:
        return self._compiler is not None and self._compiler.poll() is None

    def get_theme_variable_defaults(self) -> dict[str, str]:
        return DARK.variables

    def on_mount(self) -> None:
        self.theme_changed_signal.subscribe(self, lambda _: self._redraw())
        self.push_screen(self._start(), lambda _: self.exit())
        if self.is_web:
            self.set_interval(0.2, self._tell_the_page)

    def prepare_solver(self) -> None:
        """Compile it in a child process, if that was never done. Blocks while it finds out."""
        with suppress(OSError):  # the first solve will then compile it, or say why it cannot
            if not is_compiled() and can_keep():
                self._compiler = start_compiling()

    def fail(self, error: Exception) -> None:
        self.failure = self.failure or error
        self.exit()

    def unless_unsaved(self, leave: Callable[[], object]) -> None:
        """Call `leave`, but ask first if an editor has a draft. Sessions themselves are always saved."""

        def answered(label: str | None) -> None:
            if label == "Discard them":
                leave()

        if not self._has_draft():
            leave()
        elif self.screen.id != "unsaved":
            question = Choice(
                "Edits not saved", "The model has edits that you have not saved.", ["Stay", "Discard them"]
            )
            question.id = "unsaved"
            self.push_screen(question, answered)

    def _has_draft(self) -> bool:
        widgets = (widget for screen in self.screen_stack for widget in screen.walk_children(with_self=True))
        return any(getattr(widget, "unsaved", False) for widget in widgets)

    def _tell_the_page(self) -> None:
        """The served page looks for this sequence, which a terminal ignores, and then warns before it is left."""
        if (has_draft := self._has_draft()) != self._told_of_draft and self._driver is not None:
            self._told_of_draft = has_draft
            self._driver.write(f"\x1b]7777;draft={has_draft:d}\x07")

    async def action_quit(self) -> None:
        self.unless_unsaved(self.exit)

    def action_help(self) -> None:
        if not isinstance(self.screen, ModalScreen):
            self.push_screen(Help(self.screen))

    def action_palette(self, begun: str = "") -> None:
        def run(offer: Offer | None) -> None:
            if offer is not None:
                self.call_later(offer.run)

        if not isinstance(self.screen, ModalScreen):
            self.push_screen(palette(self.screen, begun), run)

    def action_toggle_dark(self) -> None:
        light = self.current_theme.dark
        self.theme = (LIGHT if light else DARK).name
        remember_light(light)

    def _redraw(self) -> None:
        for screen in self.screen_stack:
            for view in screen.query(View):
                view.changed()

    def _fatal_error(self) -> None:
        """Keep the failure for the caller, as Textual would print a traceback with every local variable."""
        if os.environ.get("PARETRAIL_DEBUG") or self.is_headless:
            super()._fatal_error()
        else:
            self.failure = self.failure or self._exception
            self._close_messages_no_wait()


def run_app(start: Start) -> Path | None:
    """Run it until the user leaves. Gives the session file that was last open."""
    app = ParetrailApp(start)
    ended_well = run_in_terminal(app, app.closers)
    if app.failure is not None:
        raise app.failure
    if not ended_well:
        raise RuntimeError("the terminal UI crashed")
    return app.last_saved
