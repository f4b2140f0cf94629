"""`paretrail replay`."""

from contextlib import closing
from pathlib import Path

import click

from paretrail.cli.options import FILE, author_option


@click.command("replay", short_help="Watch a session, move by move or pivot by pivot.")
@click.argument("session", type=FILE)
@click.option(
    "--pace", type=click.FloatRange(0.05, 600), metavar="SECONDS", help="Play at once, with this long a move."
)
@author_option
def command(session: Path, pace: float | None, author: str | None) -> None:
    """Watch a session, forward and back, by move or by solver event, with its notes as narration.

    The file is only read. At any point you can take over, in a copy.

    \b
    Example:
      paretrail replay plants.trail --pace 2
    """
    from paretrail.api.teaching.replay import Replay
    from paretrail.tui.app import run_app
    from paretrail.tui.teaching.replay import ReplayScreen

    with closing(Replay(session)) as replay:
        run_app(lambda: ReplayScreen(replay, author, pace))
