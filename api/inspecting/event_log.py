"""Every event of a session, for `paretrail log --events`."""

from collections.abc import Iterator
from typing import Any

from paretrail.api.event_store import EventStore
from paretrail.api.inspecting.event_fields import event_fields
from paretrail.api.inspecting.sentences import sentence
from paretrail.api.text.wording import printable
from paretrail.api.views.outcomes import moment
from paretrail.api.views.story import story


def event_records(store: EventStore) -> Iterator[dict[str, Any]]:
    for move, turn in enumerate(store.history.turns):
        stamp = {"author": turn.stamp.author, "time": moment(turn.stamp).isoformat(timespec="milliseconds")}
        for index, event, state in store.replay(turn, store.state_before(turn)):
            yield {"index": index, **event_fields(event, state.model), "move": move} | (
                stamp if index == turn.events.start else {}
            )


def event_lines(store: EventStore) -> Iterator[str]:
    width = len(str(store.history.events - 1))
    for entry in story(store.history):
        turn = entry.turn
        before = store.state_before(turn)
        for index, event, state in store.replay(turn, before):
            if before is None or index == turn.events.start:
                text = f"{entry.when}  {entry.author}: {entry.deed}"
            elif index == turn.events[-1] and not turn.interrupted:
                text = f"  {entry.result}"
            else:
                text = f"  {sentence(before, event)}"
            before = state
            yield f"{index:>{width}}  {printable(text)}"
        if turn.interrupted:
            yield f"{'':>{width}}    {entry.result}"
