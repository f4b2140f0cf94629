"""`paretrail committee`."""

from pathlib import Path

import click

from paretrail.cli.options import FILE, json_option, method_option, time_limit_option


@click.command("committee", short_help="Show what each member gives up in the current and the shortlisted plans.")
@click.argument("session", type=FILE)
@click.argument("plans", nargs=-1, metavar="[PLAN]...")
@json_option
@method_option
@time_limit_option
def command(session: Path, plans: tuple[str, ...], as_json: bool, method: str | None, time_limit: float | None) -> None:
    """Show what each member gives up against their own best plan, who gives up most, and how they voted.

    Plans are named as for `compare`. With none, it takes the current plan and the shortlist. The file is only read.

    \b
    Example:
      paretrail committee plants.trail
    """
    from paretrail.api.session import Session

    with Session.open(session, read_only=True, method=method, time_limit=time_limit) as opened:
        committee = opened.committee(*plans)
    print(committee.to_json() if as_json else committee)
