"""A reply on screen: its sentence, its table and its notes, with a button for each way to go on."""

from collections.abc import Sequence
from typing import ClassVar

from textual.app import ComposeResult
from textual.binding import Binding, BindingType
from textual.containers import VerticalScroll
from textual.content import Content
from textual.widgets import Static

from paretrail.api.questions.other_plan import value_changes
from paretrail.api.questions.telling import Telling, telling_of
from paretrail.api.questions.why import NearMisses, Why
from paretrail.api.workspace.values import StatedModel
from paretrail.tui.view import text
from paretrail.tui.widgets.dialogs import Choice
from paretrail.tui.widgets.flow import Flow, pairs
from paretrail.tui.widgets.picker import Picker, matching
from paretrail.tui.words import fit, fit_name, flush_right, shift, widest

_GAP = 2
_NARROWEST_NAME = 12
_COLOURS = {"in": "$better", "out": "$worse", "broken": "$worse"}


class ReplyDialog(Choice):
    """The buttons stay in sight while the rest scrolls."""

    BINDINGS: ClassVar[list[BindingType]] = [
        *(Binding(key, f"scroll('{key}')", show=False, priority=True) for key in ("up", "down", "home", "end")),
        *(Binding(f"page{way}", f"scroll('page_{way}')", show=False, priority=True) for way in ("up", "down")),
    ]

    def __init__(self, title: str, told: Telling, labels: Sequence[str]) -> None:
        super().__init__(title, told.headline, labels)
        self.add_class("reply")
        self._told = told

    def message(self) -> ComposeResult:
        told = self._told
        with VerticalScroll(id="told", can_focus=False):
            yield from super().message()
            if told.rows:
                yield Flow(lambda width: table_lines(told.rows, told.left, width), classes="table")
            if told.notes:
                yield pairs((_label(label), text(words)) for label, words in told.notes)

    def action_scroll(self, way: str) -> None:
        getattr(self.query_one("#told"), f"scroll_{way}")(animate=False)


class MissesDialog(Picker[Why]):
    """Every decision that is left out, the cheapest to bring in first. It gives back the one to ask about."""

    def __init__(self, misses: NearMisses, model: StatedModel, exact: bool) -> None:
        self._model, self._headline = model, telling_of(misses).headline
        self._cells = {miss: self._changes(miss, exact) for miss in misses}
        heads = [text(objective.name, "$quiet").truncate(16, ellipsis=True) for objective in model.objectives]
        self._heads, self._sizes = (
            heads,
            [_GAP + widest(c) for c in zip(heads, *filter(None, self._cells.values()), strict=True)],
        )
        self._names = max(widest(text(str(miss.decision)) for miss in misses), _NARROWEST_NAME)
        placeholder = "Type to narrow the list; enter says what would come in and go out"
        super().__init__("Near misses", placeholder, lambda query: matching(query, misses, self._words), self._miss)
        self.add_class("misses")

    def body(self) -> ComposeResult:
        yield Static(text(self._headline), classes="message")
        yield self.field
        yield Flow(lambda width: [self._row(Content(), self._heads, width - 3).pad_left(1)])
        yield self.lines

    def _changes(self, miss: Why, exact: bool) -> list[Content]:
        parts = zip(self._model.objectives, value_changes(miss), strict=False)
        return [shift(change, objective.sign, exact) or text("·", "$quiet") for objective, change in parts]

    def _words(self, miss: Why) -> str:
        return f"{miss.decision} {self._description(miss)}"

    def _description(self, miss: Why) -> str:
        return self._model.variables[self._model.variable_at[str(miss.decision)]].description

    def _miss(self, miss: Why, width: int) -> Content:
        name, cells = str(miss.decision), self._cells[miss]
        line = self._row(text(name), cells, width)
        return line + text(f"  {self._description(miss)}" if cells else "  in no plan", "$quiet")

    def _row(self, name: Content, cells: Sequence[Content], width: int) -> Content:
        room = min(self._names, max(_NARROWEST_NAME, width - sum(self._sizes)))
        return fit_name(name.plain, room) + Content().join(map(flush_right, cells, self._sizes))


def table_lines(rows: Sequence[Sequence[str]], left: int, width: int) -> list[Content]:
    """Lay out a table whose first `left` columns are words. Those give way if it is too wide."""
    cells = [[text(cell, "" if i else "$quiet") for cell in row] for i, row in enumerate(rows)]
    sizes = [widest(column) for column in zip(*cells, strict=True)]
    while sum(sizes) + _GAP * (len(sizes) - 1) > width and max(sizes[:left]) > _NARROWEST_NAME:
        sizes[sizes.index(max(sizes[:left]))] -= 1

    def line(row: list[Content]) -> Content:
        parts = ((fit if i < left else flush_right)(cell, sizes[i]) for i, cell in enumerate(row))
        return fit(Content(" " * _GAP).join(parts), width)

    return list(map(line, cells))


def _label(label: str) -> Content:
    return text(label, _COLOURS.get(label, "$quiet")).truncate(24, ellipsis=True)
