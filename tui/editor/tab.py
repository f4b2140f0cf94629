"""The Model tab. A saved edit is a revision: a step like any other."""

from pathlib import Path
from typing import Any, ClassVar

from textual.app import ComposeResult
from textual.binding import Binding, BindingType

from paretrail.api.editing.model_table import ModelTable
from paretrail.api.model import Model
from paretrail.api.session import Session
from paretrail.api.text.wording import printable
from paretrail.api.workspace.values import StatedModel
from paretrail.tui.editor.editor import HELP, KEYS, Editor
from paretrail.tui.editor.files import ask_where_to_save
from paretrail.tui.view import RoomTab
from paretrail.tui.widgets.dialogs import Choice


class ModelTab(RoomTab):
    TITLE = "Model"
    HELP = (
        f"{HELP}\n\nSaving solves the edited model as a new step, which can be undone. The model's file is not changed."
    )
    BINDINGS: ClassVar[list[BindingType]] = [
        *KEYS,
        Binding("f6", "write", show=False, tooltip="Write the model to a file: CSV, xlsx, LP or MPS"),
    ]

    def __init__(self, session: Session, **options: Any) -> None:
        super().__init__(session, **options)
        self.editor = Editor(ModelTable.blank())
        self._base: StatedModel | None = None
        """The model that the table was made from."""
        self._sent: StatedModel | None = None

    @property
    def unsaved(self) -> bool:
        return self.editor.unsaved

    def compose(self) -> ComposeResult:
        yield self.editor

    def changed(self) -> None:
        """Take in a change even while hidden, so that edits that have become a step no longer count as unsaved."""
        if self._sent is not None and self.step.state.model is self._sent:
            self.redraw()
        super().changed()

    def redraw(self) -> None:
        """Show the step's model. Edits stay until they are saved or discarded, wherever the session goes meanwhile."""
        model, editor = self.step.state.model, self.editor
        if model is self._base:
            return
        saved = model is self._sent and not editor.table.faults and Model(editor.table.model()) == Model(model)
        if model is self._sent and not saved:
            self._base = model
        if saved or not self.unsaved:
            self._base, self._sent = model, None
            editor.show(ModelTable.of(model))

    def check_action(self, action: str, parameters: tuple[object, ...]) -> bool:
        return action != "edit" or self.editor.applies(str(parameters[0]))

    def action_edit(self, deed: str) -> None:
        self.editor.action_edit(deed)

    def on_model_grid_moved(self) -> None:
        if self._base is not None and not self.unsaved:
            self.redraw()  # the session may have moved on while edits held the table

    def on_editor_saved(self, message: Editor.Saved) -> None:
        def save(answer: str | None = "Save") -> None:
            if answer == "Save":
                self._sent = message.model
                self.do(Model(message.model))

        current = self.step.state.model
        if Model(message.model) == Model(current):
            self.notify("Nothing to save: this is the model as it stands.")
            self._base = current
            self.editor.show(ModelTable.of(current))
        elif current is self._base:
            save()
        else:
            words = "This step's model is not the one that you began to edit. The table, as it is, will replace it."
            self.app.push_screen(Choice("Save over another version?", words, ("Save", "Cancel")), save)

    def action_write(self) -> None:
        def written(path: Path) -> None:
            self.notify(printable(f"Wrote {path}"), markup=False)

        if self.editor.table.faults:
            self.editor.action_edit("save")
        else:
            ask_where_to_save(self.app, self.editor.table.model(), written, workspace=self.workspace)
