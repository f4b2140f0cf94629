"""The decision room: one session, with everything that can be done to it."""

from typing import ClassVar

from textual.app import ComposeResult
from textual.binding import Binding, BindingType
from textual.screen import Screen
from textual.widgets import Footer

from paretrail.api.session import Session
from paretrail.storage.conditions import quoted
from paretrail.tui.dialogs import Choice, Prompt, explained
from paretrail.tui.objectives import Objectives
from paretrail.tui.runner import Finished, Runner
from paretrail.tui.tab_panel import TabPanel
from paretrail.tui.tabs import TABS
from paretrail.tui.view import Do, View


class Room(Screen[None]):
    BINDINGS: ClassVar[list[BindingType]] = [
        *(Binding(str(n), f"improve({n - 1})", show=False) for n in range(1, 10)),
        Binding("u", "do('undo')", "undo"),
        Binding("colon", "command", "command"),
        Binding("right_square_bracket", "turn(1)", "next tab"),
        Binding("q", "app.quit", "quit"),
    ]

    def __init__(self, session: Session) -> None:
        super().__init__()
        self.session, self.runner = session, Runner(session, self)
        self.tabs = TabPanel([tab(session) for tab in TABS])

    def compose(self) -> ComposeResult:
        yield Objectives(self.session, classes="panel")
        yield self.tabs
        yield Footer()

    def on_mount(self) -> None:
        if self.tabs.tabs:
            self.tabs.enter()

    def on_unmount(self) -> None:
        self.runner.close()

    def on_do(self, message: Do) -> None:
        self.runner.submit(message.command)

    def on_finished(self, message: Finished) -> None:
        if isinstance(message.result, Exception):
            self.app.push_screen(Choice("Not done", explained(message.result)))
        for view in self.query(View):
            view.changed()
        self.runner.go_on()

    def action_do(self, command: str) -> None:
        self.runner.submit(command)

    def action_improve(self, index: int) -> None:
        for name in list(self.session.model.objectives)[index : index + 1]:
            self.runner.submit(f"improve {quoted(name)} by 5%")

    def action_command(self) -> None:
        self.app.push_screen(Prompt("Command"), lambda command: self.runner.submit(command) if command else None)

    def action_turn(self, by: int) -> None:
        self.tabs.turn(by)
