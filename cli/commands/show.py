"""`paretrail show`."""

from pathlib import Path

import click

from paretrail.cli.options import FILE, json_option


@click.command("show", short_help="Show one step of a session, or the solver's state after one event.")
@click.argument("session", type=FILE)
@click.option("--step", metavar="N", help="A step's number or name. [default: where the session stands]")
@click.option("--event", type=int, metavar="N", help="The tableau, cuts and bounds after this event of `log --events`.")
@json_option
def command(session: Path, step: str | None, event: int | None, as_json: bool) -> None:
    """Show one step of a session, or the solver's state after one event.

    \b
    Example:
      paretrail show plants.trail --step 3
    """
    from paretrail.api.answer import answer_to
    from paretrail.api.answer_text import step_text
    from paretrail.api.ledger import Ledger

    if step is not None and event is not None:
        raise click.UsageError("Give --step or --event, not both.")
    with Ledger.open(session) as ledger:
        shown = ledger.history.here if step is None else ledger.step(step)
        print(answer_to(shown.turn, shown, ledger.head).to_json() if as_json else step_text(shown, ledger.history))
