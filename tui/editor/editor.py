"""The editor: a grid, a line that explains the cell, and what the keys do."""

from typing import ClassVar

from rich.cells import cell_len
from textual.app import ComposeResult
from textual.binding import Binding
from textual.content import Content
from textual.events import Key, Paste
from textual.message import Message
from textual.widget import Widget
from textual.widgets import Static

from paretrail import ModelError
from paretrail.api.editing.model_table import FIRST, GOAL, TITLE, YES, ModelTable, Place
from paretrail.api.editing.pasting import one_line, paste
from paretrail.api.text.wording import counted
from paretrail.api.workspace.files import AmbiguousNumberError, ReadOptions
from paretrail.api.workspace.values import StatedModel
from paretrail.tui.editor.entry import Entry
from paretrail.tui.editor.grid import ModelGrid, spelled
from paretrail.tui.editor.questions import DecimalQuestion
from paretrail.tui.view import text
from paretrail.tui.widgets.dialogs import Choice, Prompt, explained
from paretrail.tui.widgets.keys import hint, in_a_row

HELP = """\
The model as a table: a row for each variable, a column for each objective and constraint. Under a column's name is \
its goal: max, min, a limit such as <= 56 (or >= 2; <= 5), or total. The bounds come after those. A variable is a \
whole number unless it has yes under amount. A goal such as min; resolution 100 says how finely to measure.

Type, or press enter, to change a cell; names are cells too. Paste a block from a spreadsheet at the cursor, \
or a whole table with its goal row. Changed cells are in italics, and ✗ marks a cell that must be mended."""

_DEEDS = (
    ("enter,f2", "open", "edit", "Edit the cell"),
    ("ctrl+s", "save", "save", "Save the edits"),
    ("delete,backspace", "clear", "", "Clear the cell"),
    ("space", "flip", "", "Turn max into min, <= into >=, or an amount on or off"),
    ("ctrl+e", "add_variable", "", "Add a variable"),
    ("ctrl+g", "add_objective", "", "Add an objective"),
    ("ctrl+l", "add_constraint", "", "Add a constraint"),
    ("ctrl+d", "delete", "", "Delete this variable or, from the top two rows, this column"),
    ("ctrl+f", "find", "", "Find a variable or column"),
    ("f8", "jump", "", "Jump to the next cell that must be mended"),
    ("ctrl+z", "undo", "", "Undo the last edit"),
    ("ctrl+y", "redo", "", "Redo the edit"),
    ("ctrl+x", "discard", "", "Discard the edits"),
)
KEYS = [
    Binding(keys, f"edit('{deed}')", label, show=bool(label), tooltip=tooltip) for keys, deed, label, tooltip in _DEEDS
]
"""The bindings of whatever holds an Editor, whose `action_edit` passes the deed on."""

_NOT_TYPED = frozenset(" []:?")
"""Any other character begins a cell's text, as in a spreadsheet, so that no name can run a command."""
_ENDS_TYPING = {"enter": "down", "tab": "right", "shift+tab": "left", "up": "up", "down": "down", "ctrl+s": ""}
_FLIPS = {"max": "min", "min": "max", "<=": ">=", ">=": "<="}
_SEPARATOR = " · "


class _Tools(Static):
    """Keys that can also be clicked."""

    def on_mount(self) -> None:
        self.auto_links = False

    def action_edit(self, deed: str) -> None:
        self.query_ancestor(Editor).action_edit(deed)


class Editor(Widget):
    DEFAULT_CSS = """
    Editor {
        height: 1fr;
        #about { height: auto; max-height: 3; color: $quiet; }
        #tools { height: 1; }
    }
    """
    ALLOW_SELECT: ClassVar[bool] = False

    class Saved(Message):
        def __init__(self, model: StatedModel) -> None:
            super().__init__()
            self.model = model

    def __init__(self, table: ModelTable) -> None:
        super().__init__()
        self.grid = ModelGrid(table)
        self._about, self._tools = Static(id="about"), _Tools(id="tools")
        self._sought = ""

    @property
    def table(self) -> ModelTable:
        return self.grid.table

    @property
    def unsaved(self) -> bool:
        return bool(self.table.edits or self.grid.entry)

    def compose(self) -> ComposeResult:
        yield from (self.grid, self._about, self._tools)

    def show(self, table: ModelTable, at: Place | None = None) -> None:
        self.grid.show(table, at)
        self.refresh_bindings()

    def applies(self, deed: str) -> bool:
        table = self.table
        needs = {"undo": table.edits, "discard": table.edits, "redo": table.can_redo, "jump": table.faults}
        return bool(needs.get(deed, True))

    def action_edit(self, deed: str) -> None:
        if deed != "cancel":
            self._finish_typing()
        self.screen.set_focus(self.grid)
        if self.applies(deed):
            getattr(self, f"_{deed}")()

    def on_key(self, event: Key) -> None:
        if entry := self.grid.entry:
            self._type(entry, event)
        elif event.is_printable and event.character not in _NOT_TYPED:
            self._open(Entry(event.character or "", 1, overtyped=True))
        elif not self.grid.move(event.key):
            return
        event.stop()
        event.prevent_default()

    def _type(self, entry: Entry, event: Key) -> None:
        if event.key == "escape":
            self._cancel()
        elif event.key in _ENDS_TYPING or (entry.overtyped and event.key in ("left", "right")):
            self._finish_typing()
            if event.key == "ctrl+s":
                self._save()
            elif event.key != "enter" or self.grid.cursor not in self.table.faults:
                self.grid.move(_ENDS_TYPING.get(event.key, event.key))
        elif event.is_printable:
            entry.insert(event.character or "")
        else:
            entry.press(event.key)
        self.grid.refresh()
        self._describe()

    def _open(self, entry: Entry | None = None) -> None:
        if not self.table.is_fixed(*self.grid.cursor):
            now = self.table.text_at(*self.grid.cursor)
            self.grid.entry = entry or Entry(now, len(now), selected=True)
            self.grid.go_to(*self.grid.cursor)

    def _finish_typing(self) -> None:
        if entry := self.grid.entry:
            self._cancel()
            if entry.text != self.table.text_at(*self.grid.cursor):
                self._put(self.grid.cursor, entry.text)

    def _cancel(self) -> None:
        self.grid.entry = None
        self.grid.go_to(*self.grid.cursor)

    def _put(self, place: Place, typed: str) -> None:
        with self.table.editing(place):
            self.table.put(*place, typed)
        self.grid.widen(*place)
        self.show(self.table)

    def on_descendant_blur(self) -> None:
        self._finish_typing()

    def on_model_grid_picked(self, message: ModelGrid.Picked) -> None:
        self._finish_typing()
        self.grid.go_to(*message.place)
        if message.twice:
            self._open()

    def _clear(self) -> None:
        self._put(self.grid.cursor, "")

    def _flip(self) -> None:
        row, column = self.grid.cursor
        if column == self.table.column_of("amount"):
            self._put((row, column), "" if self.table.is_amount(row) else YES)
            return
        place = (GOAL, column)
        goal = self.table.text_at(*place)
        word = next((word for word in _FLIPS if goal.lower().startswith(word)), "")
        if word:
            self._put(place, _FLIPS[word] + goal[len(word) :])

    def _add_variable(self) -> None:
        row = max(self.grid.cursor[0] + 1, FIRST)
        with self.table.editing(self.grid.cursor):
            self.table.add_variables(row)
        self.show(self.table, (row, 0))
        self._open()

    def _add_objective(self) -> None:
        last = max((i for i in self.table.quantities if self.table.goal(i).sense), default=0)
        self._add_quantity(last + 1, "objective", "max")

    def _add_constraint(self) -> None:
        self._add_quantity(self.table.quantities.stop, "limit", "<= 0")

    def _add_quantity(self, column: int, stem: str, goal: str) -> None:
        with self.table.editing(self.grid.cursor):
            self.table.add_quantity(column, stem, goal)
        self.show(self.table, (TITLE, column))
        self._open()

    def _delete(self) -> None:
        table, (row, column) = self.table, self.grid.cursor
        with table.editing((row, column)):
            if row >= FIRST:
                del table.rows[row]
            elif column in table.quantities:
                del table.columns[column]
        self.show(table)

    def _undo(self) -> None:
        self.show(self.table, self.table.undo())

    def _redo(self) -> None:
        self.show(self.table, self.table.redo())

    def _discard(self) -> None:
        """Undo every edit. They can still be redone."""
        while self.table.edits:
            self.table.undo()
        self.show(self.table)

    def _jump(self) -> None:
        places = list(self.table.faults)
        self.grid.go_to(*next((place for place in places if place > self.grid.cursor), places[0]))

    def _save(self) -> None:
        if not self.table.faults:
            self.post_message(self.Saved(self.table.model()))
            return
        self.notify(f"Not saved: {counted(len(self.table.faults), 'cell')} to mend first.", severity="warning")
        if self.grid.cursor not in self.table.faults:
            self._jump()

    def _find(self) -> None:
        def go(words: str | None) -> None:
            if words:
                self._sought = words
                self.grid.go_to(*self._next_named(words))

        asking = Prompt(
            "Find",
            "A variable or column, or part of its name.",
            value=self._sought,
            check=self._next_named,
            select=True,
        )
        self.app.push_screen(asking, go)

    def _next_named(self, words: str) -> Place:
        return self.table.find(words, self.grid.cursor)

    def on_paste(self, event: Paste) -> None:
        event.stop()
        if self.grid.entry and not any(mark in event.text.strip() for mark in "\t\r\n"):
            self.grid.entry.insert(one_line(event.text))
            self.grid.refresh()
        elif event.text:
            self.grid.entry = None
            self._paste(event.text)

    def _paste(self, block: str, decimal: str = "") -> None:
        def again(options: ReadOptions | None) -> None:
            if options:
                self._paste(block, options.decimal)

        try:
            told = paste(self.table, self.grid.cursor, block, decimal)
        except AmbiguousNumberError as error:
            self.app.push_screen(DecimalQuestion(ReadOptions(), error), again)
        except ModelError as error:
            self.app.push_screen(Choice("Not pasted", explained(error)))
        else:
            self.grid.forget_widths()
            self.show(self.table)
            if told:
                self.notify("\n".join(text(line).plain for line in told), markup=False)

    def on_model_grid_moved(self) -> None:
        self._describe()

    def _describe(self) -> None:
        table, place = self.table, self.grid.cursor
        fault = None if self.grid.entry else table.faults.get(place)
        about = _about(table, *place, bool(self.grid.entry), self.size.width)
        self._about.update(text(f"✗ {fault}", "$worse") if fault else about)
        self._tools.update(in_a_row(self._hints(), self.size.width))

    def _hints(self) -> list[Content]:
        table, (row, column) = self.table, self.grid.cursor
        if self.grid.entry:
            return [
                hint("enter", "done", "edit('finish_typing')"),
                hint("esc", "cancel", "edit('cancel')"),
            ]
        save = ("^s", f"save {counted(table.edits, 'edit')}", "save")
        delete = ("^d", f"delete {'row' if row >= FIRST else 'column'}", "delete")
        offers = [
            ("f8", f"{len(table.faults):,} to mend", "jump"),
            *([save] if table.edits and not table.faults else []),
            ("^z", "undo", "undo"),
            ("^e", "+variable", "add_variable"),
            ("^g", "+objective", "add_objective"),
            ("^l", "+limit", "add_constraint"),
            *([] if table.is_fixed(row, column) else [delete]),
            ("^f", "find", "find"),
            ("^x", "discard", "discard"),
        ]
        return [hint(key, meaning, f"edit('{deed}')") for key, meaning, deed in offers if self.applies(deed)]


def _about(table: ModelTable, row: int, column: int, typing: bool, width: int) -> Content:
    """Describe a cell on one line, so that the grid keeps its height. Names give way to what is said of them."""
    name, title, cell = (spelled(table.at(*place), place[0]) for place in ((row, 0), (TITLE, column), (row, column)))
    if table.is_fixed(row, column):
        hidden = f", and {counted(table.hidden_parts, 'part')} of logic that stay as they are" * bool(
            table.hidden_parts
        )
        return Content(
            f"{counted(len(table.rows) - FIRST, 'variable')}, {counted(len(table.quantities), 'column')}{hidden}"
        )
    if row == GOAL:
        names, said = Content(title), Content.assemble(": ", (cell, "$plain"), _SEPARATOR, "max, min, <= 56, total")
    elif row == TITLE or column == 0:
        names, said = text(cell, "$plain"), Content(_SEPARATOR + ("type its name" if typing else "enter renames it"))
    elif column == table.column_of("amount"):
        kind = "any amount" if table.is_amount(row) else "a whole number"
        names, said = Content(name), Content.assemble(": ", (kind, "$plain"), _SEPARATOR, "space changes that")
    else:
        empty = "0" if table.columns[column].kind == "quantity" else "none"
        said = Content.assemble(": ", (cell or empty, "$plain"))
        room = width - said.cell_length - len(_SEPARATOR)
        names = Content(name).truncate(max(room - cell_len(title), room // 3, 8), ellipsis=True) + _SEPARATOR + title
    return names.truncate(max(width - said.cell_length, 16), ellipsis=True) + said
