"""`paretrail certify`."""

from pathlib import Path
from typing import TYPE_CHECKING

import click

from paretrail.cli.executor_options import executor_options
from paretrail.cli.options import FILE
from paretrail.cli.terminal import complain, status_line

if TYPE_CHECKING:
    from concurrent.futures import Executor


@click.command("certify", short_help="Write proofs of a session's answers that outside checkers read.")
@click.argument("session", type=FILE)
@click.option("-o", "--output", "folder", type=FILE, required=True, metavar="DIR", help="The folder to write them to.")
@click.option("--step", metavar="N", help="Only this step, by its number or name. [default: every step]")
@click.option("--time-limit", type=click.FloatRange(min=0), metavar="SECONDS", help="Give up a proof after this long.")
@executor_options
def command(
    session: Path, folder: Path, step: str | None, time_limit: float | None, executor: "Executor | None"
) -> int:
    """Write proofs of a session's answers in VIPR 1.0, so that nobody need trust paretrail's solvers.

    The exit status is 1 if a claim is false or was not proven in time.

    \b
    Example:
      paretrail certify plants.trail -o proofs --step 7
      paretrail check-proof proofs --session plants.trail
    """
    from paretrail.api.audit.certificates import certificates
    from paretrail.api.event_store import EventStore
    from paretrail.api.text.wording import printable

    status = 0
    with EventStore.open(session) as store, status_line() as show:
        for certificate in certificates(store, folder, step, time_limit, executor, show):
            show("")
            if certificate:
                print(printable(f"{certificate.path}  {certificate.statement}."), flush=True)
            else:
                complain(f"no certificate for “{certificate.statement}”", f"{certificate.fault}.")
                status = 1
        for wanted in store.history.steps if step is None else [store.step(step)]:
            if wanted.state.proof == "none":
                why = "is beaten by another plan" if wanted.state.beaten_by else "was stopped early"
                complain(f"step {wanted.number} {why} and claims no answer, so none is certified")
    return status
