"""The installed `paretrail` in a real pseudo-terminal. POSIX only."""

import fcntl
import os
import re
import select
import struct
import subprocess
import sys
import termios
import time
from collections.abc import Mapping
from contextlib import suppress
from typing import Self

_SEQUENCE = re.compile(rb"\x1b\[[0-9;?<>=$ ]*[A-Za-z]")


class Terminal:
    def __init__(self, *arguments: object, size: tuple[int, int] = (140, 40), env: Mapping[str, str] = {}) -> None:
        self.master, slave = os.openpty()
        fcntl.ioctl(slave, termios.TIOCSWINSZ, struct.pack("HHHH", size[1], size[0], 0, 0))
        inherited = {name: value for name, value in os.environ.items() if name not in ("COLUMNS", "LINES")}
        self.process = subprocess.Popen(
            [sys.executable, "-m", "paretrail", *map(str, arguments)],
            env={**inherited, "TERM": "xterm-256color", "COLORTERM": "truecolor", **env},
            stdin=slave,
            stdout=slave,
            stderr=slave,
            start_new_session=True,
            preexec_fn=lambda: fcntl.ioctl(0, termios.TIOCSCTTY, 0),
        )
        os.close(slave)
        self.output = b""
        """Since the last keys were typed."""
        self.last_written = 0.0

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.process.kill()
        self.process.wait()
        self.hang_up()

    @property
    def text(self) -> str:
        return _SEQUENCE.sub(b"", self.output).decode(errors="replace")

    def type(self, keys: str) -> float:
        """Gives the time, as `last_written` does."""
        self.output, now = b"", time.perf_counter()
        os.write(self.master, keys.encode())
        return now

    def read(self, seconds: float) -> bool:
        """Whether anything came within this time."""
        with suppress(OSError):  # the program has closed its side
            if select.select([self.master], [], [], seconds)[0] and (more := os.read(self.master, 1 << 16)):
                self.output, self.last_written = self.output + more, time.perf_counter()
                return True
        return False

    def expect(self, words: str, seconds: float = 120) -> None:
        deadline = time.monotonic() + seconds
        while words not in self.text:
            if not self.read(0.1) and (self.process.poll() is not None or time.monotonic() > deadline):
                raise TimeoutError(f"{words!r} never came, after: {self.text[-2000:]}")

    def wait(self, seconds: float = 60) -> int:
        """Read on until the program ends, and give its exit status."""
        deadline = time.monotonic() + seconds
        while (self.read(0.05) or self.process.poll() is None) and time.monotonic() < deadline:
            pass
        return self.process.wait(1)

    def hang_up(self) -> None:
        """As when its window is closed."""
        if self.master >= 0:
            os.close(self.master)
            self.master = -1
