"""Solver has one objective, so this asks which of a workbook's other cells matter too."""

from pathlib import Path
from typing import ClassVar, Literal

from attrs import evolve as changed
from textual import on
from textual.app import ComposeResult
from textual.binding import Binding, BindingType
from textual.containers import HorizontalGroup
from textual.content import Content
from textual.widgets import Button, Static

from paretrail.api.workspace.files import ObjectivesMissingError, ReadOptions
from paretrail.tui.view import text
from paretrail.tui.widgets.dialogs import Dialog
from paretrail.tui.widgets.lines import Lines
from paretrail.tui.words import fit, flush_right, prose, widest

Sense = Literal["max", "min"]

_MARKS = {"max": ("▲ more is better", "bold $better"), "min": ("▼ less is better", "bold $kept"), None: ("·", "$quiet")}
_NEXT: dict[Sense | None, Sense | None] = {None: "max", "max": "min", "min": None}


class CellsQuestion(Dialog[ReadOptions]):
    AUTO_FOCUS = "Lines"
    DEFAULT_CSS = """
    CellsQuestion Lines { height: auto; max-height: 42vh; }
    CellsQuestion .fault { min-height: 1; }
    """
    BINDINGS: ClassVar[list[BindingType]] = [
        Binding("plus,equals_sign", "mark('max')", show=False),
        Binding("minus", "mark('min')", show=False),
        Binding("space", "turn", show=False),
    ]

    def __init__(self, path: Path, options: ReadOptions, error: ObjectivesMissingError) -> None:
        super().__init__(f"What else matters in {path.name}?")
        self._options, self._cells = options, error.cells
        self._senses: list[Sense | None] = [cell.sense for cell in error.cells]
        self._label_width = widest(text(cell.label) for cell in error.cells)
        self._value_width = widest(text(cell.saved) for cell in error.cells)
        self._lines = Lines(self._draw, lambda index: self._cells[index].sense is None, clicks=0)

    def body(self) -> ComposeResult:
        words = "A trade-off needs two goals or more, and these cells depend on the decisions. Press `+` on those where"
        yield Static(prose(f"{words} more is better, `-` where less is, and then `enter`."), classes="explanation")
        yield self._lines
        yield Static(classes="fault")
        with HorizontalGroup(classes="buttons"):
            yield Button("Open", "primary", id="open", compact=True)
            yield Button("Cancel", compact=True, action="screen.dismiss")

    def on_mount(self) -> None:
        self._lines.show(len(self._cells))

    def action_mark(self, sense: Sense | None) -> None:
        if (index := self._lines.cursor) is not None:
            self._senses[index] = None if self._senses[index] == sense else sense
            self._lines.refresh()

    @on(Lines.Clicked)
    def action_turn(self) -> None:
        if (index := self._lines.cursor) is not None:
            self.action_mark(_NEXT[self._senses[index]])

    @on(Lines.Picked)
    @on(Button.Pressed, "#open")
    def _open(self) -> None:
        pairs = zip(self._cells, self._senses, strict=True)
        marked = [
            (sense, cell.label if cell.sense else f"{cell.label} = {cell.reference}") for cell, sense in pairs if sense
        ]
        if len(marked) < 2:
            self.query_one(".fault", Static).update(text("Mark a second goal with + or -, or click on it.", "$worse"))
        else:
            self.dismiss(changed(self._options, objectives=tuple(marked)))

    def _draw(self, index: int, width: int) -> Content:
        cell, values = self._cells[index], self._value_width
        names = min(self._label_width, max(width - values - 36, 12))
        about = "Solver's goal" if cell.sense else cell.limits or cell.reference
        parts = fit(text(*_MARKS[self._senses[index]]), 18), fit(text(cell.label), names)
        return Content.assemble(*parts, flush_right(text(cell.saved), values + 2), text(f"  {about}", "$quiet"))
