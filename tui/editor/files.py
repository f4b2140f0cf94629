"""Saving an edited model to a file."""

from collections.abc import Callable
from itertools import chain, count, filterfalse
from os.path import lexists
from pathlib import Path
from typing import Any

from textual.app import App

from paretrail import ModelError
from paretrail.api.model import Model
from paretrail.api.workspace.live import Workspace
from paretrail.api.workspace.values import StatedModel
from paretrail.tui.widgets.dialogs import Choice, Prompt, explained
from paretrail.tui.widgets.files import typed_path


def ask_where_to_save(
    app: App[Any],
    model: StatedModel,
    then: Callable[[Path], object],
    name: str = "",
    workspace: Workspace | None = None,
) -> None:
    """Ask for a file, write the model to it, and call `then`.

    No file is replaced without asking, and one that the workspace's session was read from is never replaced.
    """

    def check(typed: str) -> None:
        path = _with_extension(typed)
        if workspace is not None:
            workspace.check_not_source(path)

    def again(typed: str) -> None:
        ask_where_to_save(app, model, then, typed, workspace)

    def named(typed: str | None) -> None:
        if not typed:
            return
        path = _with_extension(typed)

        def save(answer: str | None = "Replace") -> None:
            if answer == "Replace":
                app.run_worker(lambda: written(path, typed), thread=True)
            else:
                again(typed)

        if lexists(path):
            app.push_screen(Choice("Replace it?", f"{path} exists already.", ("Choose another name", "Replace")), save)
        else:
            save()

    def failed(error: ModelError, typed: str) -> None:
        app.push_screen(Choice("Not saved", explained(error)), lambda _: again(typed))

    def written(path: Path, typed: str) -> None:
        try:
            Model(model).write(path)
        except ModelError as error:
            app.call_from_thread(failed, error, typed)
        else:
            app.call_from_thread(then, path)

    usual = chain(["model.csv"], (f"model-{n}.csv" for n in count(2)))
    free = name or next(filterfalse(lexists, usual))
    explanation = "The extension says how: .csv, .xlsx, .lp or .mps."
    app.push_screen(Prompt("Save the model as", explanation, value=free, check=check, select=True), named)


def _with_extension(typed: str) -> Path:
    path = typed_path(typed)
    return path if path.suffix or not path.name else path.with_suffix(".csv")
