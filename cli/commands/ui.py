"""`paretrail [FILE]`."""

import os
import shlex
from pathlib import Path
from typing import TYPE_CHECKING

import click

from paretrail.cli.model_options import model_options
from paretrail.cli.options import FILE, author_option, method_option, scale_option, time_limit_option

if TYPE_CHECKING:
    from paretrail.storage.formats import ReadOptions


@click.command("ui", short_help="Open the terminal UI. The word `ui` may be left out.")
@click.argument("file", type=FILE, required=False)
@click.option("--read-only", is_flag=True, help="Browse a session without adding to its log.")
@scale_option
@method_option
@time_limit_option
@author_option
@model_options
def command(
    file: Path | None,
    read_only: bool,
    scale: str | None,
    method: str | None,
    time_limit: float | None,
    author: str | None,
    reading: "ReadOptions",
) -> None:
    """Open the terminal UI on a model or a session, or with no file, on its home screen.

    A model's session is saved beside it as you go, and offered again the next time.

    \b
    Example:
      paretrail plants.lp
      paretrail projects.xlsx --max npv --min co2 --subject-to "cost <= 7000000"
    """
    os.environ.setdefault("ESCDELAY", "50")  # milliseconds in which Escape could still be the start of another key
    os.environ.setdefault("TEXTUAL_FPS", "120")  # a repaint waits for the next frame
    from paretrail.api.text.wording import printable
    from paretrail.storage import files
    from paretrail.storage.formats import ReadOptions
    from paretrail.tui.app import run_app
    from paretrail.tui.home import Home
    from paretrail.tui.opening import Settings

    if file is None and reading != ReadOptions():
        raise click.UsageError("The options for reading a model need a FILE.")
    if file is not None and not file.is_file():
        files.load(file)  # says what is wrong with it, before the screen is taken over
    settings = Settings(reading, scale, method, time_limit, author, read_only)
    saved = run_app(lambda: Home(file, settings))
    if saved is not None and not read_only and "TEXTUAL_DRIVER" not in os.environ:
        print(f"Saved. To go on: paretrail {printable(shlex.quote(str(saved)))}")
