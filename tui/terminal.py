"""Runs an application in the terminal, and ends it soundly on a signal or when the terminal goes away."""

import os
import signal
import sys
import threading
from collections.abc import Callable, Sequence
from contextlib import suppress
from io import TextIOWrapper
from typing import Any

from textual.app import App

from paretrail.engine.errors import CommandError

_GRACE = 3.0  # seconds in which the application may end by itself
_HUNG_UP = 129


def run_in_terminal(app: App[Any], closers: Sequence[Callable[[], None]]) -> None:
    """Raises KeyboardInterrupt if a signal ended it."""
    served = "TEXTUAL_DRIVER" in os.environ
    if not served and not (sys.stdin and sys.stdin.isatty() and sys.stderr and sys.stderr.isatty()):
        raise CommandError(
            "the terminal UI needs a terminal", hint="`paretrail run FILE COMMAND...` works without one."
        )
    if isinstance(sys.__stderr__, TextIOWrapper):  # in an ASCII locale, each line of a frame would come as escapes
        sys.__stderr__.reconfigure(encoding="utf-8", errors="backslashreplace")
    signalled, ended = threading.Event(), threading.Event()

    def watch() -> None:
        # Once the terminal is gone, Textual's next writes block for ever, so the end cannot be left to it.
        while not ended.wait(0.05):
            gone = not served and not os.isatty(0)
            if signalled.is_set() and not gone:
                with suppress(Exception):
                    app.call_later(app.exit)
            if gone or (signalled.is_set() and not ended.wait(_GRACE)):
                try:
                    for close in list(closers):
                        close()
                finally:
                    os._exit(_HUNG_UP)

    numbers = [getattr(signal, name) for name in ("SIGINT", "SIGTERM", "SIGHUP") if hasattr(signal, name)]
    before = {number: signal.signal(number, lambda *_: signalled.set()) for number in numbers}
    threading.Thread(target=watch, name="terminal", daemon=True).start()
    try:
        app.run()
    finally:
        ended.set()
        for number, handler in before.items():
            signal.signal(number, handler)
    if signalled.is_set():
        raise KeyboardInterrupt
