"""`paretrail verify`."""

from pathlib import Path
from typing import TYPE_CHECKING

import click

from paretrail.cli.executor_options import executor_options
from paretrail.cli.options import FILE, json_option, signers_option
from paretrail.cli.terminal import complain_of
from paretrail.engine.errors import ParetrailError

if TYPE_CHECKING:
    from concurrent.futures import Executor


@click.command("verify", short_help="Check sessions from the first byte, and every answer by a certificate.")
@click.argument("sessions", type=FILE, nargs=-1, required=True, metavar="SESSION...")
@click.option("--head", metavar="HASH", help="A receipt that was kept elsewhere. It must be on the chain.")
@click.option("--model", type=FILE, metavar="FILE", help="The model that the session must have begun from.")
@click.option("--revised-to", type=FILE, metavar="FILE", help="The last revision of the model before the choice.")
@click.option("--strict", is_flag=True, help="Wait for every certificate, and never rely on a second search.")
@click.option(
    "--time-limit",
    type=click.FloatRange(min=0),
    metavar="SECONDS",
    help="For one claim's certificates. [default: 10, or none with --strict]",
)
@signers_option
@json_option
@executor_options
def command(
    sessions: tuple[Path, ...],
    head: str | None,
    model: Path | None,
    revised_to: Path | None,
    strict: bool,
    time_limit: float | None,
    signers: Path | None,
    as_json: bool,
    executor: "Executor | None",
) -> int:
    """Check sessions from the first byte, and every answer by a certificate.

    The exit status is 1 if one is wrong, and the first wrong event is named; 2 if one cannot be read. With --signers,
    a session with no signature is wrong too.

    \b
    Example:
      paretrail verify plants.trail --model plants.lp
      paretrail verify plants.trail --signers board.signers
    """
    from paretrail.api.audit.reproof import Rigour
    from paretrail.api.audit.verify import Demands, verify_each
    from paretrail.api.signing.signers import read_signers

    allowed, statuses = None if signers is None else read_signers(signers), {0}
    for result in verify_each(
        sessions, Demands(head, model, revised_to, allowed, Rigour(strict, time_limit)), executor
    ):
        if isinstance(result, ParetrailError):
            complain_of(result)
            statuses.add(2)
            continue
        print(result.to_json() if as_json else result, flush=True)
        statuses.add(0 if result else 1)
    return 1 if 1 in statuses else max(statuses)
