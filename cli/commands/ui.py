"""`paretrail [FILE]`."""

from pathlib import Path
from typing import TYPE_CHECKING

import click

from paretrail.cli.model_options import model_options
from paretrail.cli.options import FILE, author_option, method_option, scale_option, time_limit_option

if TYPE_CHECKING:
    from paretrail.storage.formats import ReadOptions


@click.command("ui", short_help="Open the terminal UI. The word `ui` may be left out.")
@click.argument("file", type=FILE)
@scale_option
@method_option
@time_limit_option
@author_option
@model_options
def command(
    file: Path,
    scale: str | None,
    method: str | None,
    time_limit: float | None,
    author: str | None,
    reading: "ReadOptions",
) -> None:
    """Open the terminal UI on a model or a session.

    \b
    Example:
      paretrail plants.lp
    """
    from paretrail.cli.opening import open_session
    from paretrail.tui.app import run_app
    from paretrail.tui.room import Room

    session = open_session(file, None, reading, scale, method, time_limit, author)
    run_app(lambda: Room(session))
