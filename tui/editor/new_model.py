"""Starting a model from nothing."""

from dataclasses import replace
from pathlib import Path
from typing import ClassVar

from textual.app import ComposeResult
from textual.binding import Binding, BindingType
from textual.containers import Vertical
from textual.content import Content
from textual.screen import Screen
from textual.widgets import Static

from paretrail.api.editing.model_table import ModelTable
from paretrail.tui.editor.editor import HELP, KEYS, Editor
from paretrail.tui.editor.files import ask_where_to_save
from paretrail.tui.widgets.dialogs import Choice
from paretrail.tui.widgets.edges import Edge
from paretrail.tui.widgets.keys import hint, in_a_row


class NewModelScreen(Screen[Path | None]):
    """The editor for a new model. It is dismissed with the file that the model was saved to, or None."""

    HELP = HELP
    DEFAULT_CSS = """
    NewModelScreen {
        #welcome { color: $quiet; margin-bottom: 1; }
    }
    """
    BINDINGS: ClassVar[list[BindingType]] = [
        *(replace(key, tooltip=f"Model: {key.tooltip}") for key in KEYS),
        Binding("escape", "leave", tooltip="Model: Go back without saving"),
    ]

    def __init__(self) -> None:
        super().__init__()
        self.editor = Editor(ModelTable.blank())

    @property
    def unsaved(self) -> bool:
        return self.editor.unsaved

    def compose(self) -> ComposeResult:
        with Vertical(classes="panel") as panel:
            panel.border_title = "New model"
            words = "A row for each decision. Type names and numbers, or paste a table."
            yield Static(words, id="welcome")
            yield self.editor
        keys = (
            ("enter", "edit", "screen.edit('open')"),
            ("ctrl+s", "save and explore", "screen.edit('save')"),
            ("esc", "back", "screen.leave"),
            ("?", "help", "app.help"),
        )
        yield Edge(lambda width: (in_a_row((hint(*key) for key in keys), width), Content()))

    def check_action(self, action: str, parameters: tuple[object, ...]) -> bool:
        return action != "edit" or self.editor.applies(str(parameters[0]))

    def action_edit(self, deed: str) -> None:
        self.editor.action_edit(deed)

    def on_editor_saved(self, message: Editor.Saved) -> None:
        ask_where_to_save(self.app, message.model, self._leave)

    def _leave(self, path: Path | None) -> None:
        self.dismiss(path)

    def action_leave(self) -> None:
        if not self.unsaved:
            self._leave(None)
            return
        asking = Choice("Leave this model?", "It has not been saved.", ("Keep editing", "Discard it"))
        self.app.push_screen(asking, lambda answer: self._leave(None) if answer == "Discard it" else None)
