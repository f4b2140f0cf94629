"""Asks where to export to, and writes there without holding up the screen."""

from functools import partial
from os.path import lexists
from pathlib import Path

from paretrail.api.choosing.export import check_target
from paretrail.api.text.wording import printable
from paretrail.tui.view import View
from paretrail.tui.widgets.dialogs import Choice, Prompt, explained
from paretrail.tui.widgets.files import typed_path


async def ask_and_export(view: View, plans: list[int | str], what: str) -> None:
    stem = view.session.path.stem if view.session.path else "paretrail"
    words = await view.app.push_screen_wait(
        Prompt(
            f"Export the {what}",
            f"For a spreadsheet. End the name with .xlsx or .csv.\nThe folder is {Path.cwd()}",
            value=f"{printable(stem)}-{what}.xlsx",
            check=lambda words: check_target(view.history, typed_path(words), view.session.path),
        )
    )
    if words is None:
        return
    path = typed_path(words)
    question = Choice("Already there", f"A file named {path} exists.", ("Cancel", "Replace"))
    if lexists(path) and await view.app.push_screen_wait(question) != "Replace":
        return
    if (error := await view.run_worker(partial(_write, view, path, plans), thread=True).wait()) is None:
        view.notify(printable(f"Wrote {path.absolute()}"), markup=False)
    else:
        view.app.push_screen(Choice("Not exported", explained(error)))


def _write(view: View, path: Path, plans: list[int | str]) -> Exception | None:
    try:
        view.workspace.export(path, plans)
    except Exception as error:  # whatever it is, the user hears of it and keeps the screen
        return error
    return None
