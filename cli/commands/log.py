"""`paretrail log`."""

from collections.abc import Iterator
from pathlib import Path

import click

from paretrail.cli.options import FILE, json_option


@click.command("log", short_help="Tell a session's history: who did what, when, and what came of it.")
@click.argument("session", type=FILE)
@click.option("--events", is_flag=True, help="Every event, with the solver's own steps.")
@json_option
def command(session: Path, events: bool, as_json: bool) -> None:
    """Tell a session's history: who did what, when, and what came of it.

    With --json, each line is one move: the state before it, the action, its outcome and the state after it.

    \b
    Example:
      paretrail log plants.trail
      paretrail log plants.trail --events --json
    """
    from paretrail.api.event_store import EventStore
    from paretrail.api.inspecting.event_log import event_lines, event_records
    from paretrail.api.text.json_text import dumps
    from paretrail.api.views.records import moves
    from paretrail.api.views.story import story_lines

    with EventStore.open(session) as store:
        if as_json:
            lines: Iterator[str] = map(dumps, event_records(store) if events else moves(store))
        else:
            lines = event_lines(store) if events else story_lines(store.history)
        for line in lines:
            print(line)
