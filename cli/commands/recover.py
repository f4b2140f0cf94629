"""`paretrail recover`."""

from pathlib import Path

import click

from paretrail.cli.options import FILE


@click.command("recover", short_help="Copy the sound part of a damaged session to a new file.")
@click.argument("session", type=FILE)
@click.argument("new", type=FILE)
def command(session: Path, new: Path) -> None:
    """Copy a damaged session to a new file, up to the first thing in it that is lost, altered or invalid.

    The damaged file is left as it is.

    \b
    Example:
      paretrail recover plants.trail plants-recovered.trail
    """
    from paretrail.api.recovery import recover
    from paretrail.api.text.wording import counted, printable

    recovery = recover(session, new)
    print(printable(recovery.damage or f"{session} opens whole."))
    print(printable(f"Copied steps 0 to {recovery.steps - 1} ({counted(recovery.events, 'event')}) to {new}."))
    print(f"Its head hash is {recovery.head}")
