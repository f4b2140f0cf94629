"""`paretrail exchange`."""

from pathlib import Path

import click

from paretrail.cli.options import FILE, json_option


@click.command("exchange", short_help="Say what more of one objective costs in another, on a continuous stretch.")
@click.argument("session", type=FILE)
@click.argument("gain", required=False)
@click.argument("loss", required=False)
@click.option("--step", metavar="N", help="A step's number or name. [default: where the session stands]")
@click.option("--time-limit", type=click.FloatRange(min=0), default=10, metavar="SECONDS", help="For each pair.")
@json_option
def command(
    session: Path, gain: str | None, loss: str | None, step: str | None, time_limit: float, as_json: bool
) -> None:
    """Say what more of GAIN costs in LOSS, and how far the plan's whole-number decisions carry that way.

    Without LOSS, or without either, it takes every pair of objectives that can be exchanged.

    \b
    Example:
      paretrail exchange grid.trail
      paretrail exchange grid.trail co2 cost --step 3
    """
    from paretrail.api.choosing.exchange import exchange, until
    from paretrail.api.event_store import EventStore
    from paretrail.cli.terminal import complain

    with EventStore.open(session) as store:
        shown = store.history.here if step is None else store.step(step)
    names, told = list(shown.state.model.objective_at), False
    gains, losses = [gain] if gain else names, [loss] if loss else names
    for pair in ((one, other) for one in gains for other in losses if one != other or loss):
        over = until(time_limit)
        if found := exchange(shown.state, *pair, shown.turn.stamp.method, over):
            print(found.to_json() if as_json else found, flush=True)
        elif over():
            complain(f"out of time before the rate of {pair[0]} against {pair[1]} was known")
        told |= found is not None or over()
    if not told:
        complain(f"step {shown.number} is on no such stretch: to gain there, a whole-number decision must change")
