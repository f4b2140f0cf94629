"""`paretrail check-proof`."""

from pathlib import Path

import click

from paretrail.cli.options import FILE
from paretrail.engine.errors import CommandError


@click.command("check-proof", short_help="Check VIPR certificates strictly, in exact arithmetic.")
@click.argument("files", type=FILE, nargs=-1, required=True, metavar="FILE...")
@click.option("--session", type=FILE, metavar="FILE", help="Each must state a claim of this session, on its model.")
def command(files: tuple[Path, ...], session: Path | None) -> int:
    """Check VIPR certificates strictly, in exact arithmetic. A folder stands for the .vipr files in it.

    The exit status is 1 if any is rejected.

    \b
    Example:
      paretrail check-proof proofs/step-7-sum.vipr --session plants.trail
    """
    from paretrail.api.audit.certificates import Examiner
    from paretrail.api.text.wording import counted, printable

    examiner, status = Examiner(session), 0
    for path in [path for file in files for path in _within(file)]:
        certificate = examiner.check(path)
        verdict = f"accepted: {certificate.statement}" if certificate else f"REJECTED: {certificate.fault}"
        print(printable(f"{path}: {verdict}."), flush=True)
        status |= not certificate
    if session is not None and (missing := list(examiner.missing)):
        print(f"These leave {counted(len(missing), 'claim')} of the session uncertified, from {missing[0]} on.")
    elif session is not None and not status:
        how = ", on the linear rows that stand for its logic" if examiner.is_lowered else ""
        print(f"Every claim of the session is certified{how}.")
    return status


def _within(file: Path) -> list[Path]:
    if not file.is_dir():
        return [file]
    if not (found := sorted(file.glob("*.vipr"))):
        raise CommandError("the folder holds no .vipr file", str(file), "`paretrail certify` writes them.")
    return found
