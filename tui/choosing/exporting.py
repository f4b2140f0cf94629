"""The files that the UI makes: plans for a spreadsheet, the user's workbook with a plan in it, and reports.

In a terminal it asks where to write each. In a browser it is downloaded.
"""

import re
from collections.abc import Callable, Sequence
from functools import partial
from io import BytesIO
from os.path import lexists
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

from textual.app import App

from paretrail.api.choosing.compare import Candidate, finalists, of_step
from paretrail.api.choosing.export import check_copy, check_target, source_workbook
from paretrail.api.session import Session
from paretrail.api.text.wording import printable, title_of
from paretrail.api.workspace.live import Workspace
from paretrail.tui.widgets.dialogs import Choice, Prompt, explained
from paretrail.tui.widgets.files import typed_path

Write = Callable[[Path], Sequence[str]]
"""Writes a file, and returns what the user should know of it."""

_OPEN = "Open it, to print"


async def export_plans(app: App[Any], session: Session, plans: Sequence[Candidate], what: str) -> None:
    workspace = Workspace(session)
    question = f"Export the {what}", "For a spreadsheet. End the name with .xlsx or .csv."
    check = partial(check_target, workspace.history, session=session.path)
    await _make(app, question, f"{_stem(session)}-{what}.xlsx", check, partial(workspace.export, plans=plans))


async def export_workbook(app: App[Any], session: Session, step: int) -> None:
    """Put a plan into a copy of the workbook that it came from. A model without one gets a workbook of plans."""
    workspace = Workspace(session)
    history = workspace.history
    if (source := source_workbook(history, step, session.path)) is None:
        plans = finalists(history)
        is_listed = any(plan.step and plan.step.number == step for plan in plans)
        await export_plans(
            app, session, plans if is_listed else [of_step(history, history.steps[step]), *plans], "plans"
        )
        return
    question = "Your workbook, with the plan", f"A copy of {source.name} gets the plan of step {step}. All else stays."
    check = partial(check_copy, history, source, session=session.path)
    await _make(
        app, question, f"{source.stem}-planned{source.suffix}", check, partial(workspace.export_into, source, step)
    )


async def export_report(app: App[Any], session: Session, brief: bool) -> None:
    workspace, what = Workspace(session), "brief" if brief else "report"
    prompt = Prompt(f"The {what}'s title", "It heads the first page.", value=title_of(_stem(session)), select=True)
    if (title := await app.push_screen_wait(prompt)) is not None:
        question = f"Write the {what}", "A page to print or to send. End the name with .html, or .md for Markdown."
        write = partial(workspace.report, brief=brief, title=title)
        await _make(app, question, f"{_stem(session)}-{what}.html", workspace.check_report, write)


def _stem(session: Session) -> str:
    return printable(session.path.stem) if session.path else "paretrail"


async def _make(
    app: App[Any], question: tuple[str, str], name: str, check: Callable[[Path], None], write: Write
) -> None:
    if app.is_web:
        with TemporaryDirectory() as folder:
            # The server puts the name in a header as it is.
            if await _written(app, write, path := Path(folder, re.sub(r"[^\w.-]", "_", name, flags=re.ASCII))):
                app.deliver_binary(BytesIO(path.read_bytes()), save_filename=path.name)
                app.notify(f"{path.name} is among your browser's downloads.", markup=False)
        return
    title, explanation = question[0], f"{question[1]}\nThe folder is {Path.cwd()}"
    words = await app.push_screen_wait(
        Prompt(title, explanation, value=name, check=lambda typed: check(typed_path(typed)))
    )
    if words is None:
        return
    path = typed_path(words)
    replacing = Choice("Already there", f"A file named {path} exists.", ("Cancel", "Replace"))
    if (lexists(path) and await app.push_screen_wait(replacing) != "Replace") or not await _written(app, write, path):
        return
    if path.suffix.lower() not in (".html", ".htm"):
        app.notify(printable(f"Wrote {path.absolute()}"), markup=False)
    elif await app.push_screen_wait(Choice("Written", f"Wrote {path.absolute()}", (_OPEN, "Done"))) == _OPEN:
        app.open_url(path.absolute().as_uri())


async def _written(app: App[Any], write: Write, path: Path) -> bool:
    """Write without holding up the screen, and say whether that went well."""

    def attempt() -> Sequence[str] | Exception:
        try:
            return write(path)
        except Exception as error:  # whatever it is, the user hears of it and keeps the screen
            return error

    patience = app.set_timer(0.5, lambda: app.notify(printable(f"Writing {path.name}…"), markup=False))
    result = await app.run_worker(attempt, thread=True).wait()
    patience.stop()
    if isinstance(result, Exception):
        await app.push_screen_wait(Choice("Not written", explained(result)))
    elif result:
        await app.push_screen_wait(Choice("Written, but note", "\n\n".join(result)))
    return not isinstance(result, Exception)
