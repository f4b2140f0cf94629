"""`paretrail compare`."""

from pathlib import Path

import click

from paretrail.cli.options import FILE, exact_option, json_option


@click.command("compare", short_help="Put steps of a session side by side.")
@click.argument("session", type=FILE)
@click.argument("plans", nargs=-1, metavar="[A B]...")
@json_option
@exact_option
def command(session: Path, plans: tuple[str, ...], as_json: bool, exact: bool) -> None:
    """Put plans side by side: their values, and the decisions in which they differ.

    Each is a step's number, or the name of a branch, a kept step or a baseline. With none, it compares the shortlist
    and the baselines.

    \b
    Example:
      paretrail compare plants.trail 3 "board's pick"
    """
    from paretrail.api.choosing.compare import compare, missing_choice
    from paretrail.api.event_store import EventStore
    from paretrail.cli.terminal import complain

    with EventStore.open(session) as store:
        comparison = compare(store, plans)
        warnings = [] if plans else missing_choice(store.history, comparison)
    print(comparison.to_json() if as_json else comparison._text(exact))
    for warning in warnings:
        complain(warning)
