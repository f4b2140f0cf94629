"""Gives a session its commands one at a time, off the UI's thread, and keeps those that come meanwhile."""

import threading
import time
from collections import deque
from collections.abc import Callable

from attrs import define, field
from textual.message import Message
from textual.widget import Widget

from paretrail.api.answer import Answer
from paretrail.api.model import Model
from paretrail.api.progress import SolveProgress
from paretrail.api.session import Session

Command = str | Model | Callable[[], str]
"""A function gives the command when its turn has come, and it is known where the session stands."""


@define
class Job:
    command: str | Model
    cancel: threading.Event = field(factory=threading.Event)
    started: float = field(factory=time.monotonic)
    progress: SolveProgress | None = None


class Finished(Message):
    """Whoever handles it calls `Runner.go_on`, once the answer is drawn."""

    def __init__(self, job: Job, result: Answer | Exception) -> None:
        super().__init__()
        self.job, self.result = job, result


class Runner:
    def __init__(self, session: Session, screen: Widget) -> None:
        self._session, self._screen = session, screen
        self.job: Job | None = None
        self.waiting: deque[Command] = deque()
        self._working = threading.Lock()

    def submit(self, command: Command) -> None:
        self.waiting.append(command)
        if self.job is None:
            self.go_on()

    def go_on(self) -> None:
        self.job = None
        if self.waiting:
            command = self.waiting.popleft()
            job = self.job = Job(command() if callable(command) else command)
            self._screen.run_worker(lambda: self._work(job), "command", "commands", thread=True)

    def stop(self) -> int:
        """Cancel the solve under way. Gives how many commands that waited behind it are dropped."""
        dropped = len(self.waiting)
        self.waiting.clear()
        if self.job is not None:
            self.job.cancel.set()
        return dropped

    def close(self) -> None:
        """Blocks until the stop is on record."""
        self.stop()
        with self._working:
            self._session.close()

    def _work(self, job: Job) -> None:
        def note(progress: SolveProgress) -> None:
            job.progress = progress

        result: Answer | Exception
        with self._working:
            try:
                if isinstance(job.command, Model):
                    result = self._session.revise(job.command, cancel=job.cancel, on_progress=note)
                else:
                    result = self._session.do(job.command, cancel=job.cancel, on_progress=note)
            except Exception as error:  # of whatever kind, it must reach the user
                result = error
        self._screen.post_message(Finished(job, result))
