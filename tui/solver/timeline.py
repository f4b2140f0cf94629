"""A turn's events on a line, each with a mark for its kind."""

from collections.abc import Callable, Sequence

from rich.style import Style

from paretrail.api.workspace.values import Event
from paretrail.tui.widgets.canvas import Canvas

MARKS = {
    "handed_over": ("»", "worse"),
    "returns_exhausted": ("»", "worse"),
    "reference_moved": ("→", "held"),
    "search_began": ("┃", "plain"),
    "nodes_explored": ("┬", "better"),
    "cut_added": ("+", "kept"),
    "pivot": ("•", "here"),
    "incumbent_found": ("◇", "better"),
    "cut_dropped": ("×", "quiet"),
    "bounds_narrowed": ("≤", "quiet"),
}
"""Where several events share a cell, the first of these kinds among them is shown."""

_OTHER, _WIDEST_STEP = ("○", "quiet"), 4


def column_of(at: int, count: int, width: int) -> int:
    return at * min(width - 1, _WIDEST_STEP * (count - 1)) // max(1, count - 1)


def event_under(x: int, count: int, width: int) -> int:
    return min(range(count), key=lambda at: abs(column_of(at, count, width) - x))


def draw_timeline(canvas: Canvas, events: Sequence[Event], at: int, ink: Callable[[str], Style]) -> None:
    cells: dict[int, set[str]] = {}
    for i, event in enumerate(events):
        cells.setdefault(column_of(i, len(events), canvas.width), set()).add(event.tag)
    here = column_of(at, len(events), canvas.width)
    for x in range(max(cells) + 1):
        canvas.put(x, 0, "━" if x < here else "─", ink("frame"))
    for x, tags in cells.items():
        sign, colour = next((mark for tag, mark in MARKS.items() if tag in tags), _OTHER)
        canvas.put(x, 0, sign, ink(colour))
    canvas.put(here, 0, MARKS.get(events[at].tag, _OTHER)[0], ink("plain") + Style(bold=True, reverse=True))
