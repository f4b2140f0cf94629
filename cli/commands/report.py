"""`paretrail report`."""

from pathlib import Path

import click

from paretrail.cli.options import FILE, signers_option
from paretrail.cli.terminal import complain


@click.command("report", short_help="Write one page that tells a decision to someone who was not in the room.")
@click.argument("session", type=FILE)
@click.option("-o", "--output", "file", type=FILE, required=True, metavar="FILE", help="A name ending in .html or .md.")
@click.option("--brief", is_flag=True, help="Only the paper for a board, which prints on two pages.")
@click.option("--title", metavar="TEXT", help="What heads the first page. [default: from the session's name]")
@click.option("--tableaux", multiple=True, metavar="STEP", help="Add this step's tableaux, as a handout. Repeatable.")
@click.option("--no-verify", is_flag=True, help="Do not verify the session. The page then says so.")
@signers_option
def command(
    session: Path,
    file: Path,
    brief: bool,
    title: str | None,
    tableaux: tuple[str, ...],
    no_verify: bool,
    signers: Path | None,
) -> int:
    """Write one self-contained, printable page. It begins with a brief: the choice and its reason, what it takes, and
    what else was weighed. The appendix has the charts, the path that led there, the model and the verification.

    If the session fails verification, the page says so at the top and the exit status is 1.

    \b
    Example:
      paretrail report plants.trail -o plants.html
      paretrail report plants.trail --brief --title "New plants, 2027" -o board.html
    """
    from paretrail.api.report.pages import write_report

    verification = write_report(
        session, file, tableaux=tableaux, verify=not no_verify, signers=signers, brief=brief, title=title
    )
    if verification is not None and not verification:
        complain(str(verification), "The report is written, and says so.")
        return 1
    return 0
