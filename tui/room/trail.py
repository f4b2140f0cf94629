"""The Trail: every step ever made, as a tree."""

from functools import cache
from typing import Any

from textual.app import ComposeResult
from textual.content import Content

from paretrail.api.session import Session
from paretrail.api.text.numbers import figure
from paretrail.api.views.story import remarks
from paretrail.api.workspace.values import History
from paretrail.tui.room.trail_rows import TrailRow, caption, draw, extend, is_step, lay_out
from paretrail.tui.view import View, text
from paretrail.tui.widgets.lines import Lines
from paretrail.tui.widgets.picker import Picker, matching
from paretrail.tui.words import spread


class Trail(View):
    TITLE = "Trail"
    HELP = """Every step is here, oldest first, and none is ever lost: acting after an undo starts a branch, and the
    way not taken is set off to the side. Click a step to go there, or use `t`, the arrows and `enter`.

    `●` is where you stand, `★` is on the shortlist, `✔` is the choice, `◌` was stopped before it was proven, and
    `‹name›` is the tip of a named branch. Once several people have spoken, each line says whose it is."""
    DEFAULT_CSS = "Trail { height: 1fr; } Trail.panel { padding: 0; }"

    def __init__(self, session: Session, **options: Any) -> None:
        super().__init__(session, **options)
        self.border_title = self.TITLE
        self._rows: list[TrailRow] = []
        self._row_of: list[int] = []
        self._shape: object = None
        self._lines = Lines(lambda i, width: draw(self.history, self._rows[i], width), lambda i: is_step(self._rows[i]))

    def compose(self) -> ComposeResult:
        yield self._lines

    def redraw(self) -> None:
        history = self.history
        position, notes = history.position, sum(map(len, [*history.notes.values(), *history.statements.values()]))
        shape = history, notes, history.choice and history.choice.after, {*history.unfinished}
        added = history.steps[len(self._row_of) :] if shape == self._shape else None
        if added is None or not all(extend(self._rows, self._row_of, step.parent or 0) for step in added):
            self._shape, (self._rows, self._row_of) = shape, lay_out(history)
        self._lines.show(len(self._rows), self._row_of[position])

    def on_lines_picked(self, message: Lines.Picked) -> None:
        message.stop()
        if (step := self._rows[message.index][0]) != self.history.position:
            self.do(f"goto {step}")


def step_finder(history: History) -> Picker[int]:
    """Build the dialog that finds a step. Named, kept and noted steps come first, and then the newest."""
    marked = {*history.kept, *history.notes, *history.branches.values(), history.choice and history.choice.after}
    steps = sorted(range(len(history.steps)), key=lambda step: (step not in marked, -step))

    def said(step: int) -> Content:
        return caption(history, step) + text("".join(f"  “{r}”" for r in remarks(history, step)), "italic $quiet")

    @cache
    def words(step: int) -> str:
        return said(step).plain + (" kept shortlist" if step in history.kept else "")

    def search(query: str) -> list[int]:
        found = matching(query, steps, words) if query.strip() else steps
        return sorted(found, key=lambda step: str(step) != query.strip())

    def line(step: int, width: int) -> Content:
        values = text(" · ".join(map(figure, history.steps[step].state.values or ())), "$quiet")
        return spread(said(step), values if values.cell_length < width // 2 else Content(), width)

    return Picker("Find a step", "A word of a name, a note or a command; or a number", search, line)
