"""What the commands say on standard error."""

import io
import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress

import click

from paretrail.engine.errors import ParetrailError


def complain(message: str, hint: str = "") -> None:
    """Print an error or a warning. Either may quote a stranger's file."""
    from paretrail.api.text.wording import printable

    lines = [f"paretrail: {printable(message)}", *(f"  {printable(line)}" for line in hint.splitlines())]
    with suppress(OSError):  # the terminal may be gone
        print(*lines, sep="\n", file=sys.stderr, flush=True)


def show_usage_error(error: click.ClickException) -> None:
    """Print one of click's errors, which may quote a stranger's file name."""
    from paretrail.api.text.wording import printable

    error.show(text := io.StringIO())
    with suppress(OSError):
        print(*map(printable, text.getvalue().removesuffix("\n").split("\n")), sep="\n", file=sys.stderr)


def complain_of(error: ParetrailError) -> None:
    complain(f"{error.place}: {error.cause}" if error.place else error.cause, error.hint)


@contextmanager
def status_line() -> Iterator[Callable[[str], None]]:
    """Give a function that rewrites one line of a terminal's standard error. The line is cleared at the end."""
    width = 0

    def show(text: str) -> None:
        nonlocal width
        if sys.stderr.isatty() and (text or width):
            print(f"\r{text:{width}}", end="" if text else "\r", file=sys.stderr, flush=True)
            width = len(text)

    try:
        yield show
    finally:
        show("")
