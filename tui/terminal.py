"""Runs an application in the terminal, and ends it soundly on a signal or when the terminal goes away."""

import codecs
import os
import signal
import sys
import threading
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager, suppress
from functools import partial
from importlib import import_module
from io import TextIOWrapper
from typing import Any

from textual.app import App

from paretrail import CommandError

_GRACE = 3.0  # seconds in which the application may end by itself
_HUNG_UP = 129


def run_in_terminal(app: App[Any], closers: Sequence[Callable[[], None]]) -> bool:
    """Run the application, and say whether it ended without a crash. Raises KeyboardInterrupt after a signal."""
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
        with _lenient_input(app):
            app.run()
    finally:
        ended.set()
        for number, handler in before.items():
            signal.signal(number, handler)
    if signalled.is_set():
        raise KeyboardInterrupt
    # Textual returns as usual from a crash. Its `panic` sets no status, and neither does closing a browser's tab.
    return app.return_code == 0 or (served and app.return_code is None)


@contextmanager
def _lenient_input(app: App[Any]) -> Iterator[None]:
    """Have bytes that are not UTF-8 read as Latin-1. Textual's drivers decode strictly, and offer no setting."""
    driver: Any = import_module(app.driver_class.__module__)
    strict = getattr(driver, "getincrementaldecoder", None)
    if strict is None:  # as on Windows, where keys do not come as bytes
        yield
        return
    codecs.register_error("paretrail-latin-1", _as_latin_1)
    driver.getincrementaldecoder = lambda encoding: partial(strict(encoding), errors="paretrail-latin-1")
    try:
        yield
    finally:
        driver.getincrementaldecoder = strict


def _as_latin_1(error: UnicodeError) -> tuple[str, int]:
    """Decode the bytes at fault as Latin-1, with a replacement character for its control codes."""
    assert isinstance(error, UnicodeDecodeError)
    faulty = error.object[error.start : error.end]
    return "".join(chr(byte) if byte >= 0xA0 else "\ufffd" for byte in faulty), error.end
