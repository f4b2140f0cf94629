"""A program in a real pseudo-terminal. POSIX only."""

import fcntl
import os
import re
import select
import struct
import subprocess
import termios
import time
from contextlib import suppress

_OF_THE_TERMINAL = "COLUMNS", "LINES", "NO_COLOR"
_SEQUENCE = re.compile(rb"\x1b\[[0-9;?<>=$ ]*[A-Za-z]")


class Terminal:
    def __init__(self, argv, size=(140, 40), env=None, settings=None, preexec_fn=lambda: None, **options):
        """`settings` are added to the environment, after those that describe the terminal."""

        def take_over():
            fcntl.ioctl(0, termios.TIOCSCTTY, 0)
            preexec_fn()

        self.master, slave = os.openpty()
        fcntl.ioctl(slave, termios.TIOCSWINSZ, struct.pack("HHHH", size[1], size[0], 0, 0))
        env = {name: value for name, value in (env or os.environ).items() if name not in _OF_THE_TERMINAL}
        self.process = subprocess.Popen(
            list(map(str, argv)),
            env=env | {"TERM": "xterm-256color", "COLORTERM": "truecolor"} | (settings or {}),
            start_new_session=True,
            preexec_fn=take_over,
            **dict.fromkeys(["stdin", "stdout", "stderr"], slave) | options,
        )
        os.close(slave)
        self.output = b""
        """Since the last keys were typed."""
        self.last_written = 0.0

    def __enter__(self):
        return self

    def __exit__(self, *_):
        self.process.kill()
        self.process.wait()
        self.hang_up()

    @property
    def text(self):
        return _SEQUENCE.sub(b"", self.output).decode(errors="replace")

    def press(self, keys):
        """Gives the time, as `last_written` does."""
        self.output, now = b"", time.perf_counter()
        os.write(self.master, keys.encode())
        return now

    def read(self, seconds):
        """Whether anything came within this time."""
        with suppress(OSError):  # the program has closed its side
            if select.select([self.master], [], [], seconds)[0] and (more := os.read(self.master, 1 << 16)):
                self.output, self.last_written = self.output + more, time.perf_counter()
                return True
        return False

    def wait_for(self, words, seconds=120):
        deadline = time.monotonic() + seconds
        while words not in self.text:
            if not self.read(0.1) and (self.process.poll() is not None or time.monotonic() > deadline):
                raise TimeoutError(f"{words!r} never came, after: {self.text[-2000:]}")

    def wait(self, seconds=60):
        """Read on until the program ends, and give its exit status."""
        deadline = time.monotonic() + seconds
        while self.master >= 0 and (self.read(0.05) or self.process.poll() is None) and time.monotonic() < deadline:
            pass
        return self.process.wait(max(deadline - time.monotonic(), 1))

    def hang_up(self):
        """As when its window is closed."""
        if self.master >= 0:
            os.close(self.master)
            self.master = -1
