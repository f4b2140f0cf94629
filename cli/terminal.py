"""What the commands say on standard error."""

import sys
from contextlib import suppress

from paretrail.engine.errors import ParetrailError


def complain(message: str, hint: str = "") -> None:
    """An error or a warning. Either may quote a stranger's file."""
    from paretrail.api.text.wording import printable

    lines = [f"paretrail: {printable(message)}", *(f"  {printable(line)}" for line in hint.splitlines())]
    with suppress(OSError):  # the terminal may be gone
        print(*lines, sep="\n", file=sys.stderr, flush=True)


def complain_of(error: ParetrailError) -> None:
    complain(f"{error.place}: {error.cause}" if error.place else error.cause, error.hint)
