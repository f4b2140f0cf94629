"""`paretrail report`."""

from pathlib import Path

import click

from paretrail.cli.options import FILE, signers_option
from paretrail.cli.terminal import complain


@click.command("report", short_help="Write one page that tells a decision to someone who was not in the room.")
@click.argument("session", type=FILE)
@click.option("-o", "--output", "file", type=FILE, required=True, metavar="FILE", help="A name ending in .html or .md.")
@click.option("--tableaux", multiple=True, metavar="STEP", help="Add this step's tableaux, as a handout. Repeatable.")
@click.option("--no-verify", is_flag=True, help="Do not verify the session. The page then says so.")
@signers_option
def command(session: Path, file: Path, tableaux: tuple[str, ...], no_verify: bool, signers: Path | None) -> int:
    """Write one self-contained, printable page: the choice and its reason, the alternatives, the requirements and
    their price, charts, the path that led there, the model, and the result of verification.

    If the session fails verification, the page says so at the top and the exit status is 1.

    \b
    Example:
      paretrail report plants.trail -o plants.html
    """
    from paretrail.api.report.pages import write_report

    verification = write_report(session, file, tableaux=tableaux, verify=not no_verify, signers=signers)
    if verification is not None and not verification:
        complain(str(verification), "The report is written, and says so.")
        return 1
    return 0
