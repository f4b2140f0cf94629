"""`paretrail train`."""

from pathlib import Path

import click

from paretrail.cli.options import FILE, author_option, time_limit_option


@click.command("train", short_help="Make an expert's moves yourself, and see theirs beside yours.")
@click.argument("session", type=FILE)
@time_limit_option
@author_option
def command(session: Path, time_limit: float | None, author: str | None) -> None:
    """Make a session's moves yourself. After each, see the expert's move, note and result beside yours.

    The file is only read.

    \b
    Example:
      paretrail train plants.trail
    """
    from paretrail.api.teaching.training import Training
    from paretrail.tui.app import run_app
    from paretrail.tui.teaching.train import TrainScreen

    with Training(session, time_limit=time_limit) as training:
        run_app(lambda: TrainScreen(training, author))
        if training.attempts:
            print(training.summary())
