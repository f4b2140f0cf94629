"""`paretrail export`."""

from pathlib import Path

import click

from paretrail.cli.options import FILE, exact_option


@click.command("export", short_help="Write the plan or the shortlist as CSV or xlsx.")
@click.argument("session", type=FILE)
@click.option("-o", "--output", type=FILE, required=True, metavar="FILE", help="A name that ends in .csv or .xlsx.")
@click.option("--step", "steps", multiple=True, metavar="N", help="A step's number or name. Repeat it for several.")
@click.option("--shortlist", is_flag=True, help="The kept steps and the baselines, side by side.")
@click.option("--into", type=FILE, metavar="WORKBOOK", help="Write a copy of your own workbook, with the plan in it.")
@exact_option
def command(
    session: Path, output: Path, steps: tuple[str, ...], shortlist: bool, into: Path | None, exact: bool
) -> None:
    """Write the current plan, or several side by side, for a spreadsheet.

    \b
    Example:
      paretrail export plants.trail -o plan.xlsx
      paretrail export plants.trail --shortlist -o shortlist.csv
      paretrail export roster.trail --into roster.xlsx -o roster-planned.xlsx
    """
    from paretrail.api.choosing.compare import missing_choice
    from paretrail.api.choosing.export import export, export_into
    from paretrail.api.event_store import EventStore
    from paretrail.api.text.wording import listed, printable
    from paretrail.cli.terminal import complain

    if steps and shortlist:
        raise click.UsageError("Give --step or --shortlist, not both.")
    with EventStore.open(session) as store:
        if into is None:
            written = export(store, output, steps, shortlist=shortlist, exact=exact)
            names, warnings = listed(written.names), missing_choice(store.history, written) if shortlist else []
        else:
            names, warnings = export_into(store, into, output, steps, shortlist=shortlist)
    print(printable(f"Wrote {names} to {output}."))
    for warning in warnings:
        complain(warning)
