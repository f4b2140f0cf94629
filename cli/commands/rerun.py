"""`paretrail rerun`."""

from pathlib import Path
from typing import TYPE_CHECKING

import click

from paretrail.cli.model_options import model_options
from paretrail.cli.options import FILE, author_option, json_option, method_option, time_limit_option
from paretrail.cli.terminal import complain

if TYPE_CHECKING:
    from paretrail.storage.formats import ReadOptions


@click.command("rerun", short_help="Make a session's moves again on revised data, and list what differs.")
@click.argument("session", type=FILE)
@click.argument("model", type=FILE)
@click.option("--session", "new", type=FILE, required=True, metavar="NEW", help="The new session. It must not exist.")
@json_option
@method_option
@time_limit_option
@author_option
@model_options
def command(
    session: Path,
    model: Path,
    new: Path,
    as_json: bool,
    method: str | None,
    time_limit: float | None,
    author: str | None,
    reading: "ReadOptions",
) -> None:
    """Make a session's moves again, branches included, on revised data. List the answers that differ, and the moves
    that no longer apply.

    The scale factors stay as they were. Without options for reading it, the model is read as the old one was.

    \b
    Example:
      paretrail rerun plants.trail plants-2027.lp --session plants-2027.trail
    """
    from paretrail.api.audit.rerun import rerun_lines, reruns
    from paretrail.api.event_store import EventStore
    from paretrail.api.model import Model
    from paretrail.storage.formats import read

    with EventStore.open(session) as old:
        revised = read(model, reading.or_as(old.history.steps[0].state.model.origin))
        for guess in revised.origin.guesses:
            complain(f"{model}: {guess}")
        moves = reruns(old, Model(revised), new, method, time_limit, author)
        for line in (move.to_json() for move in moves) if as_json else rerun_lines(list(moves)):
            print(line, flush=True)
