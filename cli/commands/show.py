"""`paretrail show`."""

from pathlib import Path
from typing import TYPE_CHECKING

import click

from paretrail.cli.options import FILE, exact_option, json_option

if TYPE_CHECKING:
    from paretrail.api.event_store import EventStore


@click.command("show", short_help="Show one step of a session, or the solver's state after one event.")
@click.argument("session", type=FILE)
@click.option("--step", metavar="N", help="A step's number or name. [default: where the session stands]")
@click.option("--event", type=int, metavar="N", help="The tableau, cuts and bounds after this event of `log --events`.")
@json_option
@exact_option
def command(session: Path, step: str | None, event: int | None, as_json: bool, exact: bool) -> None:
    """Show one step of a session, or the solver's state after one event.

    \b
    Example:
      paretrail show plants.trail --step 3
      paretrail show plants.trail --event 31 --json
    """
    from paretrail.api.answer import answer_to
    from paretrail.api.event_store import EventStore
    from paretrail.api.views.step_text import step_text

    if step is not None and event is not None:
        raise click.UsageError("Give --step or --event, not both.")
    with EventStore.open(session) as store:
        if event is not None:
            print(_solver_state(store, event, as_json))
            return
        shown = store.history.here if step is None else store.step(step)
        print(
            answer_to(shown.turn, shown, store.history, store.head).to_json()
            if as_json
            else step_text(shown, store.history, exact=exact)
        )


def _solver_state(store: "EventStore", index: int, as_json: bool) -> str:
    from paretrail.api.inspecting.event_fields import event_fields
    from paretrail.api.inspecting.inspection import solver_text
    from paretrail.api.inspecting.public import solver_view
    from paretrail.api.inspecting.sentences import narration
    from paretrail.api.text.json_text import dumps
    from paretrail.api.text.wording import printable

    turn, state = store.turn_of(index), store.state_after(index)
    event, after = next(step[1:] for step in store.replay(turn, store.state_before(turn)) if step[0] == index)
    if as_json:
        return dumps({"index": index, "event": event_fields(event, after.model)} | solver_view(state))
    words = narration(turn, index, store.state_after(index - 1) if index else None, event, after)
    heading = f"Event {index} ({event.tag}), of `{turn.stamp.command}`"
    return f"{printable(heading)}\n{printable(words)}\n\n{solver_text(state)}"
