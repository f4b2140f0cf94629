"""The bytes of one commit: a stamp and its events.

Runs of trace events are packed a second time, so that opening a session need not read them.
"""

from collections.abc import Callable, Iterator, Sequence
from functools import cache
from itertools import groupby
from typing import get_args

from paretrail.engine.events import Event
from paretrail.engine.events.actions import Action
from paretrail.engine.events.marks import Mark
from paretrail.engine.events.outcomes import Finding, Outcome
from paretrail.engine.events.trace import Trace
from paretrail.engine.history import Stamp, Unread
from paretrail.engine.solver_state import SolverState
from paretrail.storage.session.codec import pack, packer, reader, unpack
from paretrail.storage.session.quick_check import quick_check

SNAPSHOT_VERSION = 1
"""Raise it when `SolverState`, or the fold that gives it, changes. Snapshots of another version are passed over."""

_OUTLINE = Action | Finding | Outcome | Mark
_TRACES = frozenset(get_args(Trace))


def write_batch(stamp: Stamp, events: Sequence[Event]) -> bytes:
    items: list[object] = [stamp]
    packed = packer()
    for is_trace, group in groupby(events, lambda event: type(event) in _TRACES):
        run = list(group)
        items += [(len(run), packed(run))] if is_trace else run
    return packed(items)


def read_outline(body: bytes) -> tuple[Stamp, Iterator[Event | Unread]]:
    """Give the stamp and the events, each run of trace events as a count. Raises ValueError as they are reached."""
    stamp, items = _split(body)
    read = reader(_OUTLINE, True)
    return stamp, (Unread(_run(item)[0]) if _is_run(item) else read(item) for item in items)


def read_batch(body: bytes) -> tuple[Stamp, Iterator[Event]]:
    """Give the stamp and every event. Raises ValueError as they are reached."""
    stamp, items = _split(body)
    return stamp, (event for item in items for event in _events(item))


def read_back(body: bytes) -> tuple[Stamp, list[Event]]:
    """Read a whole batch at once, as a writer does before it commits. Raises ValueError."""
    stamp, events = read_batch(body)
    return stamp, list(events)


def is_sure_to_read_back(stamp: Stamp, events: Sequence[object]) -> bool:
    """Say whether a batch would come back just as it is. If not, only reading it back can tell."""
    kinds: Iterator[type] = map(type, events)
    return quick_check(Stamp)(stamp) and all(_check_for(kind)(event) for kind, event in zip(kinds, events, strict=True))


@cache
def _check_for(kind: type) -> Callable[[object], bool]:
    return quick_check(kind, kind not in _TRACES) if kind in get_args(Event) else lambda _: False


def write_snapshot(solver_state: SolverState) -> bytes:
    return pack(solver_state)


def read_snapshot(body: bytes) -> SolverState:
    solver_state: SolverState = reader(SolverState)(unpack(body))
    return solver_state


def _split(body: bytes) -> tuple[Stamp, tuple[object, ...]]:
    items = unpack(body)
    if type(items) is not tuple or not items:
        raise ValueError("the batch has no stamp")
    return reader(Stamp)(items[0]), items[1:]


def _is_run(item: object) -> bool:
    return type(item) is tuple and len(item) == 2 and type(item[0]) is int and type(item[1]) is bytes


def _run(item: object) -> tuple[int, bytes]:
    assert isinstance(item, tuple)
    count, data = item
    if not 0 < count <= len(data):
        raise ValueError("a run of solver events claims an impossible length")
    return count, data


def _events(item: object) -> Iterator[Event]:
    if not _is_run(item):
        return iter([reader(_OUTLINE, True)(item)])
    count, data = _run(item)
    run = unpack(data)
    if type(run) is not tuple or len(run) != count:
        raise ValueError("a run of solver events is not of the length that it claims")
    return map(reader(Trace), run)
