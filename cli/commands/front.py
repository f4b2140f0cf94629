"""`paretrail front`."""

import signal
import sys
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from threading import Event
from typing import TYPE_CHECKING

import click

from paretrail.cli.executor_options import executor_options
from paretrail.cli.model_options import model_options
from paretrail.cli.options import FILE, METHOD, exact_option
from paretrail.cli.terminal import complain, status_line

if TYPE_CHECKING:
    from concurrent.futures import Executor

    from paretrail.storage.formats import ReadOptions

_INCOMPLETE = 3


@click.command("front", short_help="Print every nondominated point of a model, as CSV.")
@click.argument("file", type=FILE, metavar="MODEL")
@click.option("--solutions", is_flag=True, help="Add a column for each variable.")
@click.option("--time-limit", type=click.FloatRange(min=0), metavar="SECONDS", help="Stop after this long in all.")
@click.option("--checkpoint", type=FILE, metavar="FILE", help="Save the search here as it goes, or go on from here.")
@click.option("--method", type=METHOD, default="auto", help="The solver.")
@exact_option
@executor_options
@model_options
def command(
    file: Path,
    solutions: bool,
    time_limit: float | None,
    checkpoint: Path | None,
    method: str,
    exact: bool,
    executor: "Executor | None",
    reading: "ReadOptions",
) -> int:
    """Print every nondominated point of a model, as CSV.

    Stopped by --time-limit or Ctrl+C, it prints the points that it has, says so, and exits with 3.

    \b
    Example:
      paretrail front plants.lp --solutions > front.csv
      paretrail front plants.lp --jobs 4 --time-limit 600 --checkpoint plants.front
    """
    from paretrail.api.front.enumeration import front
    from paretrail.api.model import Model
    from paretrail.api.text.amounts import in_a_cell
    from paretrail.storage.formats import read
    from paretrail.storage.formats.tables.write import csv_line

    model = Model(read(file, reading))
    for guess in model.warnings:
        complain(f"{file}: {guess}")
    with _interruptible() as cancel, _progress_line() as progress:
        found = front(
            model,
            method=method,
            time_limit=time_limit,
            executor=executor,
            checkpoint=checkpoint,
            progress=progress,
            cancel=cancel,
        )
    variables = model.variables if solutions else ()
    print(csv_line([_heading(name) for name in (*found.objectives, *variables)]))
    for point, plan in zip(found.points, found.solutions, strict=True):
        print(csv_line([*point, *(in_a_cell(plan.get(name, 0), exact) for name in variables)]))
    sys.stdout.flush()
    for warning in found.warnings:
        complain(warning)
    if found.complete:
        return 0
    again = "Run the same command again to go on." if checkpoint else "With --checkpoint FILE, a later run can go on."
    complain(f"points found so far: {len(found.points):,}", again)
    return _INCOMPLETE


def _heading(name: str) -> str:
    """Spell out a name's control characters. Tabs and line feeds stay, as CSV can hold them."""
    from paretrail.api.text.wording import printable

    return "".join(character if character in "\t\n" else printable(character) for character in name)


@contextmanager
def _interruptible() -> Iterator[Event]:
    """Make the first Ctrl+C or termination only ask the search to stop, so that its points are not lost."""
    cancel = Event()
    before = {number: signal.getsignal(number) for number in (signal.SIGINT, signal.SIGTERM)}

    def handle_with(handler: Callable[..., None] | None = None) -> None:
        for number, usual in before.items():
            signal.signal(number, handler if handler and usual != signal.SIG_IGN else usual)

    def ask_to_stop(*_: object) -> None:
        cancel.set()
        handle_with()

    handle_with(ask_to_stop)
    try:
        yield cancel
    finally:
        handle_with()


@contextmanager
def _progress_line() -> Iterator[Callable[[int, int], None] | None]:
    """Show one line that is written over, on a terminal only, and wiped at the end."""
    start = time.monotonic()

    def show(points: int, boxes: int) -> None:
        write(f"points: {points:,}   open boxes: {boxes:,}   {time.monotonic() - start:.0f} s")

    with status_line() as write:
        yield show if sys.stderr.isatty() else None
