"""What is shown of a job while it is under way."""

import time
from fractions import Fraction
from pathlib import Path

from textual.content import Content

from paretrail.api.text.numbers import figure
from paretrail.tui.room.runner import Job
from paretrail.tui.view import text
from paretrail.tui.widgets.keys import hint

COMPILING = "Preparing the solver for this computer: once only, in a minute or so."

_DRAGS_AFTER = 5.0  # seconds
_SPINNER = "⠋⠙⠹⠸⠼⠴⠦⠧⠇⠏"


def elapsed(job: Job) -> float:
    return time.monotonic() - job.started


def way_out(job: Job, compiling: bool, action: str) -> list[Content]:
    """Offer HiGHS, once an exact solve drags."""
    slow = compiling or elapsed(job) > _DRAGS_AFTER
    return [hint("!", "try HiGHS: often quicker, but not proven exactly", action)] if slow else []


def working(job: Job) -> Content:
    """Show a spinner, the time taken, the gap and the best so far."""
    seconds, progress = elapsed(job), job.progress
    what = job.command if isinstance(job.command, str) else "save" if isinstance(job.command, Path) else "revise"
    parts = [f"{seconds:.1f} s"]
    if progress is not None and progress.total:
        parts.append(f"{progress.done:,} of {progress.total:,}")
    if progress is not None and progress.gap is not None:
        parts.append(f"at most {progress.gap:.2%} from the answer")
    if progress is not None and progress.values is not None:
        parts.append(f"best so far {' / '.join(figure(Fraction(value)) for value in progress.values)}")
    spinner = text(f"{_SPINNER[int(seconds * 10) % len(_SPINNER)]} ", "$here")
    return spinner + text(what).truncate(32, ellipsis=True) + text("".join(f" · {part}" for part in parts), "$quiet")
