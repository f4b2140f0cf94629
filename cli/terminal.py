"""What the commands say on standard error."""

import sys
from contextlib import suppress


def complain(message: str, hint: str = "") -> None:
    """An error or a warning. Either may quote a stranger's file."""
    from paretrail.api.text.wording import printable

    lines = [f"paretrail: {printable(message)}", *(f"  {printable(line)}" for line in hint.splitlines())]
    with suppress(OSError):  # the terminal may be gone
        print(*lines, sep="\n", file=sys.stderr, flush=True)
