"""A plan in the rows and columns that its author gave it, such as a roster, with a cursor on one cell."""

from collections.abc import Sequence
from string import digits

from textual.content import Content

from paretrail.api.choosing.plan import Decision
from paretrail.api.text.grids import cell_text
from paretrail.api.text.wording import shared_start
from paretrail.api.workspace.values import Grid, StatedModel
from paretrail.tui.room.plan_columns import counts
from paretrail.tui.view import text
from paretrail.tui.words import fit, fit_name, flush_right, widest

_WIDEST_CELL, _WIDEST_LABEL = 12, 22


class PlanGrid:
    def __init__(self, model: StatedModel, grid: Grid, decisions: Sequence[Decision], exact: bool, column: int) -> None:
        named = {decision.variable.name: decision for decision in decisions}
        self.grid, self.column, self._exact = grid, min(column, len(grid.columns) - 1), exact
        self.rows = [[None if j is None else named[model.variables[j].name] for j in line] for _, line in grid.lines()]
        taken = {cell_text(d.variable, d.value, exact) for row in self.rows for d in row if d and d.value}
        self._least = 1 + max(map(len, taken), default=1)
        self._label = min(widest(map(text, grid.rows)), _WIDEST_LABEL) + 1
        self._title = min(widest(map(text, grid.columns)), _WIDEST_CELL) + 1
        self._first = 0

    def heading(self, width: int) -> Content:
        """Long titles are cut short, and what they all begin with goes first."""
        size, shown = self._measure(width)
        shared = len(shared_start(self.grid.columns)) if size < self._title else 0
        titles = [
            flush_right(
                text(_shortened(self.grid.columns[k][shared:], size - 1), "bold $here" * (k == self.column)), size
            )
            for k in shown
        ]
        line = Content.assemble(fit(text("‹" * (shown.start > 0)), self._label), *titles)
        if shown.stop < len(self.grid.columns):
            return line + text("›")
        tally = text("  ") + counts([decision for row in self.rows for decision in row if decision])
        return line + tally if (line + tally).cell_length <= width else line

    def line(self, index: int, width: int, is_current: bool) -> Content:
        (size, shown), row = self._measure(width), self.rows[index]
        cells = [self._cell(row[k], size, is_current and k == self.column) for k in shown]
        about = {decision.variable.description for decision in row if decision}
        words = text(f"  {about.pop()}" if len(about) == 1 else "", "$quiet")
        return Content.assemble(fit_name(self.grid.rows[index], self._label - 1), " ", *cells, words)

    def column_at(self, x: int, width: int) -> int:
        size, shown = self._measure(width)
        return min(max(shown.start + (x - self._label) // size, shown.start), shown.stop - 1)

    def _cell(self, decision: Decision | None, size: int, is_current: bool) -> Content:
        if decision is None:
            return flush_right(text(" ", "reverse" * is_current), size)
        value, before = decision.value, decision.before
        words, colour = cell_text(decision.variable, value, self._exact), "" if value else "$quiet"
        if value != before:
            colour = "bold $better" if value > before else "bold $worse"
            words = ("+" if value else "−") if decision.is_yes_no else words
        if decision.rule:
            words, colour = words if value else "✕", "bold underline $held"
        return flush_right(text(words, f"{colour} {'reverse' * is_current}".strip()), size)

    def _measure(self, width: int) -> tuple[int, range]:
        """Return the width of a cell, and the columns that are in view."""
        room, count = width - self._label - 1, len(self.grid.columns)
        size = max(self._least, min(self._title, max(room // count, 4)))
        fitting = max(1, min(count, room // size))
        self._first = max(min(self._first, self.column, count - fitting), self.column - fitting + 1)
        return size, range(self._first, self._first + fitting)


def _shortened(title: str, room: int) -> str:
    """Never cut a number in two, as "Wed 1" would pass for another day than "Wed 10"."""
    whole = text(title)
    whole = whole if whole.cell_length <= room else text(title.replace(" ", ""))
    start = whole.truncate(room).plain
    return start.rstrip(digits) or "…" if whole.plain[len(start) :][:1].isdigit() else start
