"""Saving an edited model to a file."""

from collections.abc import Callable
from itertools import chain, count, filterfalse
from os.path import lexists
from pathlib import Path
from typing import Any

from textual.app import App

from paretrail.api.event_store import EventStore
from paretrail.engine.errors import ModelError
from paretrail.engine.problem.model import Model
from paretrail.storage.formats import write
from paretrail.storage.paths import check_not_source
from paretrail.tui.widgets.dialogs import Choice, Prompt, explained
from paretrail.tui.widgets.files import typed_path


def ask_where_to_save(
    app: App[Any], model: Model, then: Callable[[Path], object], name: str = "", store: EventStore | None = None
) -> None:
    """Calls `then` once it is written. No file is replaced without asking, and the model of `store` not at all."""

    def check(typed: str) -> None:
        path = _with_extension(typed)
        if store is not None:
            check_not_source(path, store.history, store.file.path)

    def again(typed: str) -> None:
        ask_where_to_save(app, model, then, typed, store)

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
            write(model, path)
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
