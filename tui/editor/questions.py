"""What a table leaves open, asked rather than refused. Each dialog answers with the options to read it by."""

from functools import partial
from pathlib import Path
from typing import ClassVar

from attrs import evolve as changed
from rich.cells import cell_len
from textual import on
from textual.app import ComposeResult
from textual.binding import Binding, BindingType
from textual.containers import HorizontalGroup, VerticalScroll
from textual.content import Content
from textual.widgets import Button, Input, OptionList, Static
from textual.worker import WorkerFailed

from paretrail import ModelError
from paretrail.api.editing.model_table import is_objective
from paretrail.api.text.numbers import ungrouped
from paretrail.api.text.wording import printable
from paretrail.api.workspace.files import (
    AmbiguousNumberError,
    GoalsMissingError,
    ObjectivesMissingError,
    ReadOptions,
    SheetNeededError,
    read_with,
)
from paretrail.tui.editor.cells_question import CellsQuestion
from paretrail.tui.view import text
from paretrail.tui.widgets.dialogs import Dialog, explained
from paretrail.tui.widgets.keys import hint
from paretrail.tui.words import fit


def question_for(path: Path, options: ReadOptions, error: Exception) -> Dialog[ReadOptions] | None:
    """Return the dialog that can mend what reading `path` raised, if there is one."""
    if isinstance(error, GoalsMissingError) and error.columns:
        return ColumnsQuestion(path, options, error)
    if isinstance(error, ObjectivesMissingError) and not all(cell.sense for cell in error.cells):
        return CellsQuestion(path, options, error)
    if isinstance(error, SheetNeededError):
        answers = {sheet: changed(options, sheet=sheet) for sheet in error.sheets}
        return _Pick("Which sheet?", f"More than one sheet of {path.name} could be the model.", answers)
    return DecimalQuestion(options, error) if isinstance(error, AmbiguousNumberError) else None


class _Pick(Dialog[ReadOptions]):
    DEFAULT_CSS = "_Pick OptionList, _Pick OptionList:focus { border: none; padding: 0; background: $surface; }"

    def __init__(self, title: str, explanation: str, answers: dict[str, ReadOptions]) -> None:
        super().__init__(title)
        self._explanation, self._answers = explanation, answers

    def body(self) -> ComposeResult:
        yield Static(text(self._explanation), classes="explanation")
        yield OptionList(*map(text, self._answers))

    def on_option_list_option_selected(self, event: OptionList.OptionSelected) -> None:
        self.dismiss(list(self._answers.values())[event.option_index])


class DecimalQuestion(_Pick):
    def __init__(self, options: ReadOptions, error: AmbiguousNumberError) -> None:
        marks = zip(".,", ("point", "comma"), error.readings, strict=True)
        answers = {
            f"{ungrouped(value)}: the decimal mark is a {word}": changed(options, decimal=mark)
            for mark, word, value in marks
        }
        super().__init__("Which number is it?", f"{error.place}: {error.cause}.", answers)


_FOR_NUMBERS = (
    ("more is better", "max"),
    ("less is better", "min"),
    ("at most…", "<= "),
    ("at least…", ">= "),
    ("just show", "total"),
    ("most units", "upper"),
)
_FOR_WORDS = (("needs these rows", "needs"), ("in each group", "each <= "), ("description", "text"))
_FOR_TICKS = (("mandatory", "lower"), ("may be a part", "amount"))
_LEGEND = 23  # cells, of which three fit across at 80 columns


class ColumnsQuestion(Dialog[ReadOptions]):
    """Asks for each column's goal, which is typed as in a goal row or picked from buttons."""

    DEFAULT_CSS = """
    ColumnsQuestion.dialog #box { width: 78; padding: 0 2; }
    ColumnsQuestion {
        .explanation { margin-top: 1; }
        #columns { height: auto; max-height: 40vh; }
        #columns Static { width: 1fr; text-wrap: nowrap; text-overflow: ellipsis; }
        #columns Input { width: 20; margin-left: 1; }
        #columns Input:focus { background: $picked; }
        #choices { margin-top: 1; height: 3; }
        .fault { min-height: 1; }
    }
    """
    BINDINGS: ClassVar[list[BindingType]] = [
        Binding("up", "step(-1)", show=False, priority=True),
        Binding("down", "step(1)", show=False, priority=True),
    ]

    def __init__(self, path: Path, options: ReadOptions, error: GoalsMissingError) -> None:
        super().__init__(f"What is each column of {path.name}?")
        self._path, self._options, self._columns, self._at = path, options, error.columns, 0
        named = {name: sense for sense, name in options.objectives}
        self._inputs = [
            Input(printable(named.get(c.name, c.goal)), "just show" if c.numeric else "description", compact=True)
            for c in self._columns
        ]

    def body(self) -> ComposeResult:
        words = "Type max or min beside at least two, and a limit such as <= 56 beside any that has one."
        yield Static(words, classes="explanation")
        width = min(max(cell_len(printable(column.name)) for column in self._columns), 22)
        with VerticalScroll(id="columns", can_focus=False):
            for column, field in zip(self._columns, self._inputs, strict=True):
                with HorizontalGroup():
                    name = fit(text(column.name, "bold"), width) + "  "
                    yield Static(name + text(" · ".join(column.samples), "$quiet"))
                    yield field
        choices = Static(id="choices")
        choices.auto_links = False
        yield choices
        yield Static(classes="fault")
        opening = Button("Open", "primary", id="open", compact=True)
        opening.active_effect_duration = 0  # or it ignores a second press that comes soon
        with HorizontalGroup(classes="buttons"):
            yield opening
            yield Button("Cancel", compact=True, action="screen.dismiss")

    def on_descendant_focus(self) -> None:
        if isinstance(self.focused, Input):
            self._at = self._inputs.index(self.focused)
            choices = (*(_FOR_NUMBERS if self._columns[self._at].numeric else _FOR_WORDS), *_FOR_TICKS)
            hints = [fit(hint(goal.strip(), meaning, f"screen.choose({goal!r})"), _LEGEND) for meaning, goal in choices]
            lines = (Content().join(hints[start : start + 3]) for start in range(0, len(hints), 3))
            self.query_one("#choices", Static).update(Content("\n").join(lines))

    def action_step(self, by: int) -> None:
        if isinstance(self.focused, Input):
            self._at = self._inputs.index(self.focused)
        elif by < 0:
            by = 0  # from the buttons, back to the line that was left
        below = self._at + by == len(self._inputs)
        self.set_focus(self.query_one("#open") if below else self._inputs[max(self._at + by, 0)])

    def action_choose(self, goal: str) -> None:
        field = self._inputs[self._at]
        field.value, field.select_on_focus = goal, False
        field.cursor_position = len(goal)
        self.set_focus(field)
        if not goal.endswith(" "):
            self.action_step(1)

    @on(Input.Submitted)
    def _next(self) -> None:
        self.action_step(1)

    @on(Button.Pressed, "#open")
    def _open(self) -> None:
        fault = self._fault()
        if fault:
            self.query_one(".fault", Static).update(explained(fault))
            return
        self.run_worker(self._try(), exclusive=True)

    def _fault(self) -> ModelError | None:
        objectives = 0
        for column, field in zip(self._columns, self._inputs, strict=True):
            try:
                objectives += is_objective(column.name, field.value)
            except ModelError as error:
                self.set_focus(field)
                return error
        return (
            ModelError("a trade-off needs two objectives", hint="Write max or min beside each.")
            if objectives < 2
            else None
        )

    async def _try(self) -> None:
        """Read the table with these answers, which stay on the screen if one of them does not fit its column."""
        pairs = zip(self._columns, self._inputs, strict=True)
        said = {column.name: field.value.strip() for column, field in pairs if field.value.strip() != column.goal}
        options = changed(self._options, objectives=(), columns=tuple((dict(self._options.columns) | said).items()))
        try:
            await self.run_worker(partial(read_with, self._path, options), thread=True, exit_on_error=False).wait()
        except WorkerFailed as failure:
            if not isinstance(failure.error, AmbiguousNumberError) and isinstance(failure.error, Exception):
                self.query_one(".fault", Static).update(explained(failure.error))
                return
        self.dismiss(options)
