"""The lines at the top and the bottom of a screen."""

import time
from collections.abc import Callable
from fractions import Fraction
from pathlib import Path

from textual.content import Content
from textual.widget import Widget
from textual.widgets import Static

from paretrail.tui.room.runner import Job
from paretrail.tui.view import text
from paretrail.tui.widgets.keys import hint
from paretrail.tui.words import figure, spread

COMPILING = "Preparing the solver for this computer: once only, in a minute or so."

_DRAGS_AFTER = 5.0  # seconds
_SPINNER = "⠋⠙⠹⠸⠼⠴⠦⠧⠇⠏"


class Edge(Widget):
    """One line, with something at each end. `ends` is given the width."""

    DEFAULT_CSS = "Edge { height: 1; padding: 0 1; }"
    ALLOW_SELECT = False

    def __init__(self, ends: Callable[[int], tuple[Content, Content]]) -> None:
        super().__init__()
        self._ends = ends
        self._line = Content()
        self.set_reactive(Widget.auto_links, False)

    def redraw(self) -> None:
        if not self._line.is_same(self._made()):
            self.refresh()

    def render(self) -> Content:
        self._line = self._made()
        return self._line

    def _made(self) -> Content:
        return spread(*self._ends(self.size.width), self.size.width)


class Status(Static):
    DEFAULT_CSS = "Status { height: auto; min-height: 1; max-height: 6; padding: 0 1; }"

    def __init__(self) -> None:
        super().__init__()
        self.set_reactive(Widget.auto_links, False)

    def say(self, words: Content) -> None:
        one_line = self.size.height == 1 and words.cell_length <= self.size.width and "\n" not in words.plain
        self.update(words, layout=not one_line)


def elapsed(job: Job) -> float:
    return time.monotonic() - job.started


def way_out(job: Job, compiling: bool, action: str) -> list[Content]:
    """The offer of HiGHS, once an exact solve drags."""
    slow = compiling or elapsed(job) > _DRAGS_AFTER
    return [hint("!", "try HiGHS: often quicker, but not proven exactly", action)] * slow


def working(job: Job) -> Content:
    """A spinner, the time taken, the gap and the best so far."""
    seconds, progress = elapsed(job), job.progress
    what = job.command if isinstance(job.command, str) else "save" if isinstance(job.command, Path) else "revise"
    parts = [f"{seconds:.1f} s"]
    if progress is not None and progress.gap is not None:
        parts.append(f"gap {progress.gap:.2%}")
    if progress is not None and progress.values is not None:
        parts.append(f"best so far {' / '.join(figure(Fraction(value)) for value in progress.values)}")
    spinner = text(f"{_SPINNER[int(seconds * 10) % len(_SPINNER)]} ", "$here")
    return spinner + text(what).truncate(32, ellipsis=True) + text("".join(f" · {part}" for part in parts), "$quiet")
