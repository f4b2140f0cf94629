"""Gives a session its commands one at a time, off the UI's thread, and keeps those that come meanwhile."""

import threading
import time
from collections import deque
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path

from attrs import define, field
from textual.app import SuspendNotSupported
from textual.message import Message
from textual.widget import Widget

from paretrail.api.answer import Answer
from paretrail.api.model import Model
from paretrail.api.session import Session
from paretrail.api.solving.progress import SolveProgress
from paretrail.api.workspace.lines import needs_terminal

Command = str | Model | Path
"""A line of the command language, a version of the model to go on with, or a new file to go on in."""

Deferred = Callable[[], Command | None]
"""Gives the command, if any, when its turn has come and it is known where the session stands."""


@define
class Job:
    command: Command
    cancel: threading.Event = field(factory=threading.Event)
    started: float = field(factory=time.monotonic)
    progress: SolveProgress | None = None

    def note(self, progress: SolveProgress) -> None:
        self.progress = progress


class Finished(Message):
    """A job has ended. Whoever handles it calls `Runner.go_on`, once the answer is drawn."""

    def __init__(self, job: Job, result: Answer | Exception) -> None:
        super().__init__()
        self.job, self.result = job, result


class Runner:
    def __init__(self, session: Session, screen: Widget) -> None:
        self._session, self._screen = session, screen
        self.job: Job | None = None
        self.waiting: deque[Command | Deferred] = deque()
        self._working = threading.Lock()
        self.closed = False

    def submit(self, command: Command | Deferred) -> None:
        self.waiting.append(command)
        if self.job is None:
            self.go_on()

    def go_on(self, *first: Command | Deferred) -> None:
        self.job = None
        self.waiting.extendleft(reversed(first))
        while self.waiting and self.job is None and not self.closed:
            next_up = self.waiting.popleft()
            if (command := next_up() if callable(next_up) else next_up) is not None:
                self._start(Job(command))

    def stop(self) -> int:
        """Cancel the solve under way. Gives how many commands that waited behind it are dropped."""
        dropped = len(self.waiting)
        self.waiting.clear()
        if (job := self.job) is not None:
            job.cancel.set()
        return dropped

    def close(self) -> None:
        """Stop, and close the session once the stop is on record. It blocks, and any thread may call it."""
        self.closed = True
        self.stop()
        with self._working:
            self._session.close()

    def _start(self, job: Job) -> None:
        self.job = job
        if isinstance(job.command, str) and needs_terminal(job.command):
            with suppress(SuspendNotSupported), self._screen.app.suspend():  # A browser has no terminal to lend.
                self._work(job)
                return
        self._screen.run_worker(lambda: self._work(job), "command", "commands", thread=True)

    def _work(self, job: Job) -> None:
        result: Answer | Exception
        with self._working:
            try:
                result = self._carry_out(job)
            except Exception as error:  # of whatever kind, it must reach the user
                result = error
        if not self.closed:
            self._screen.post_message(Finished(job, result))

    def _carry_out(self, job: Job) -> Answer:
        match job.command:
            case Model():
                return self._session.revise(job.command, cancel=job.cancel, on_progress=job.note)
            case Path():
                self._session.save_as(job.command)
                return self._session.current
        return self._session.do(job.command, cancel=job.cancel, on_progress=job.note)
