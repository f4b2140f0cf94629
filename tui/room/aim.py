"""Asks what the user would like to have."""

from collections.abc import Sequence
from typing import ClassVar

from textual import on
from textual.app import ComposeResult
from textual.binding import Binding, BindingType
from textual.containers import HorizontalGroup
from textual.widgets import Button, Input, Static

from paretrail import CommandError
from paretrail.api.choosing.bars import Bar
from paretrail.api.text.numbers import figure
from paretrail.api.workspace.lines import aim_for, aspiration
from paretrail.tui.view import text
from paretrail.tui.widgets.dialogs import Dialog, explained
from paretrail.tui.words import fit, widest

_EXPLANATION = (
    "Say what you would like, and get the nearest plan that none beats. Wishes need not be within reach."
    " An empty field asks for what you have now, and “best” for the best."
)


class AimDialog(Dialog[str]):
    """Asks for aspirations, and gives back the command."""

    BINDINGS: ClassVar[list[BindingType]] = [
        Binding("up", "app.focus_previous", show=False),
        Binding("down", "app.focus_next", show=False),
    ]

    def __init__(self, bars: Sequence[Bar]) -> None:
        super().__init__("Aim")
        self._bars = bars
        now = (figure(bar.best if bar.value is None else bar.value) for bar in bars)
        self._fields = [Input(placeholder=value, compact=True) for value in now]

    def body(self) -> ComposeResult:
        yield Static(_EXPLANATION, classes="explanation")
        width = min(widest(text(bar.objective.name) for bar in self._bars), 20)
        bests = [text(f"best {figure(bar.best)}", "$quiet") for bar in self._bars]
        for bar, field, best in zip(self._bars, self._fields, bests, strict=True):
            name = Static(fit(text(bar.objective.name), width) + text(f" {bar.objective.sense}", "$quiet"))
            yield HorizontalGroup(name, field, Static(fit(best, widest(bests))), classes="wish")
        yield Static(classes="fault")
        with HorizontalGroup(classes="buttons"):
            yield Button("Aim", "primary", id="aim", compact=True)
            yield Button("Best of everything", id="ideal", compact=True)
            yield Button("Cancel", compact=True, action="screen.dismiss")

    @on(Button.Pressed, "#ideal")
    def _ideal(self) -> None:
        self.dismiss("aim ideal")

    @on(Input.Submitted)
    @on(Button.Pressed, "#aim")
    def _submit(self) -> None:
        wishes = {}
        for bar, field in zip(self._bars, self._fields, strict=True):
            try:
                if typed := field.value.strip():
                    wishes[bar.objective.name] = aspiration(typed, bar.best)
            except CommandError as error:
                self.query_one(".fault", Static).update(explained(error))
                field.focus()
                return
        if wishes or self._bars[0].value is None:
            self.dismiss(aim_for(wishes))
        else:
            self.query_one(".fault", Static).update(text("Give a value for at least one objective.", "$worse"))
