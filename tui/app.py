"""The application: its look, its first screen, and its end."""

from collections.abc import Callable
from typing import Any

from textual.app import App
from textual.screen import Screen

from paretrail.tui.theme import DARK, LIGHT

Start = Callable[[], Screen[Any]]


class ParetrailApp(App[None]):
    TITLE = "paretrail"
    CSS_PATH = "paretrail.tcss"

    def __init__(self, start: Start) -> None:
        super().__init__()
        self._start = start
        self.register_theme(DARK)
        self.register_theme(LIGHT)
        self.theme = DARK.name

    def get_theme_variable_defaults(self) -> dict[str, str]:
        return DARK.variables

    def on_mount(self) -> None:
        self.push_screen(self._start())


def run_app(start: Start) -> None:
    ParetrailApp(start).run()
