"""From a file to a session: read it, resume or start, and ask only what must be asked."""

import asyncio
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from typing import ClassVar, TypeVar

from attrs import define, field, frozen
from textual.app import ComposeResult
from textual.binding import Binding, BindingType
from textual.content import Content
from textual.widgets import Static

from paretrail import CommandError, ModelError, SessionFileError, StoppedError
from paretrail.api.model import Model, engine_model
from paretrail.api.session import Session
from paretrail.api.solving.methods import choose
from paretrail.api.text.wording import counted
from paretrail.api.workspace.files import (
    ReadOptions,
    has_changed,
    is_session,
    is_where_expected,
    new_session,
    options_to_read_again,
    read_with,
    saved_session,
    spare_session,
)
from paretrail.api.workspace.live import OPENING_SECONDS, Workspace
from paretrail.tui.app import ParetrailApp
from paretrail.tui.editor.questions import question_for
from paretrail.tui.room.progress import COMPILING, way_out, working
from paretrail.tui.room.runner import Job
from paretrail.tui.view import text
from paretrail.tui.widgets.dialogs import Choice, Dialog, explained

T = TypeVar("T")

_RESUME, _REVISE, _AFRESH, _CANCEL = "Resume", "Resume with the new model", "Start afresh", "Cancel"
_GUESSES_SAID = 3


@frozen
class Settings:
    """The options that came from the command line."""

    reading: ReadOptions = ReadOptions()
    scale: str | None = None
    method: str | None = None
    time_limit: float | None = None
    author: str | None = None
    read_only: bool = False


@define
class Opened:
    session: Session
    method: str = ""
    news: list[str] = field(factory=list)
    first: list[str | Model] = field(factory=list)
    """Commands to begin with."""


class Waiting(Dialog[None]):
    """The dialog that is shown while a file is read or its payoff table is found. Leaving it cancels the job."""

    app: ParetrailApp
    BINDINGS: ClassVar[list[BindingType]] = [Binding("exclamation_mark", "highs", show=False)]

    def __init__(self, title: str, job: Job, exact: bool) -> None:
        super().__init__(title)
        self._job, self._exact, self._words = job, exact, Static()
        self._words.auto_links = False
        self.wants_highs = False

    def body(self) -> ComposeResult:
        yield self._words

    def on_mount(self) -> None:
        self._tick()
        self.set_interval(0.1, self._tick)

    def on_unmount(self) -> None:
        self._job.cancel.set()

    def action_highs(self) -> None:
        if self._exact:
            self.wants_highs = True
            self._job.cancel.set()

    def _tick(self) -> None:
        compiling = self._exact and self.app.is_compiling
        lines = [working(self._job)]
        if compiling:
            lines.append(text(COMPILING, "$kept"))
        if self._exact:
            lines += way_out(self._job, compiling, "screen.highs")
        self._words.update(Content("\n\n").join(lines))


class Cancelled(Exception):
    """The user has cancelled the opening."""


class Opening:
    """Takes a file to an open session, asking what it must. Its methods run in a worker, as they wait for dialogs."""

    def __init__(self, app: ParetrailApp, file: Path, settings: Settings) -> None:
        self._app, self._file, self._settings = app, file, settings
        self._method = settings.method

    async def open(self) -> Opened:
        """Open the file. Raises Cancelled, or whatever is wrong with it."""
        file, settings = self._file, self._settings
        if is_session(file):
            if settings.scale or settings.reading != ReadOptions():
                cause = "this is a session, so it takes no --scale and no option for reading a model"
                raise CommandError(cause, str(file), "Use the commands `scale`, `require` and `revise` instead.")
            return Opened(await self._resume(file))
        saved = saved_session(file) if file.name else None
        if settings.read_only:
            if saved is None:
                raise CommandError("this model has no session to browse yet", str(file), "Leave out --read-only.")
            return Opened(await self._resume(saved))
        if saved is None:
            return await self._start(await self._read(settings.reading))
        try:
            session = await self._resume(saved)
        except SessionFileError as error:
            await self._ask(explained(error) + "\n\nThat file is left as it is.", _AFRESH)
            return await self._start(await self._read(settings.reading))
        try:
            opened = await self._resume_or_start(session, saved)
        except BaseException:
            session.close()
            raise
        if opened.session is not session:
            session.close()
        return opened

    async def _resume_or_start(self, session: Session, saved: Path) -> Opened:
        history, settings = Workspace(session).history, self._settings
        resumed = Opened(session, first=[f"scale {settings.scale}"] if settings.scale else [])
        there = f"It has a session of {counted(len(history.steps) - 1, 'step')}, {saved.name}."
        try:
            model = await self._read(options_to_read_again(history, self._file, settings.reading))
        except ModelError as error:
            await self._ask(explained(error) + "\n\n" + text(f"{there} That holds the model as it was."), _RESUME)
            return resumed
        if has_changed(history, model):
            words = f"{there} The model has changed since.\n\nWhichever you take, no step is lost."
            answer = await self._ask(words, _REVISE, "Resume as it was", _AFRESH)
        else:
            answer = await self._ask(f"{there}\n\nStarting afresh leaves that one as it is.", _RESUME, _AFRESH)
        if answer == _REVISE:
            resumed.first.insert(0, model)
            resumed.news = _guesses(model)
        return await self._start(model) if answer == _AFRESH else resumed

    async def _resume(self, path: Path) -> Session:
        s = self._settings

        def work(_: Job) -> Session:
            return Session.open(path, read_only=s.read_only, method=s.method, time_limit=s.time_limit, author=s.author)

        return await self._wait("Reading the session", work)

    async def _read(self, reading: ReadOptions) -> Model:
        """Read the model, and ask about what a table leaves open for as long as an answer can mend it."""
        try:
            return await self._wait("Reading the model", lambda _: read_with(self._file, reading))
        except ModelError as error:
            if (question := question_for(self._file, reading, error)) is None:
                raise
        if (answer := await self._app.push_screen_wait(question)) is None:
            raise Cancelled
        return await self._read(answer)

    async def _start(self, model: Model) -> Opened:
        s, (method, reason) = self._settings, choose(engine_model(model), self._method or "auto")

        saved: list[str] = []

        def work(job: Job) -> Session:
            session = Session.create(
                model,
                scale=s.scale or "auto",
                method=method,
                time_limit=s.time_limit,
                opening_limit=OPENING_SECONDS,
                author=s.author,
                cancel=job.cancel,
            )
            saved.extend(Workspace(session).saved_plan_words(job.cancel))
            return session

        try:
            session = await self._wait("Finding each objective's best", work, exact=method != "highs")
        except Cancelled:
            if self._method != "highs" or method == "highs":
                raise
            return await self._start(model)
        warning = [reason] if method == "highs" else []
        return Opened(session, reason, [*_guesses(model), *warning, *saved, *self._give_a_file(session)])

    def _give_a_file(self, session: Session) -> list[str]:
        with suppress(SessionFileError, OSError):
            session.save_as(new_session(self._file))
        try:
            if session.path is None:
                session.save_as(spare_session(self._file))
        except BaseException:
            session.close()
            raise
        assert session.path is not None
        expected = is_where_expected(session.path, self._file)
        return [] if expected else [f"The model's folder cannot be written, so the session is saved as {session.path}."]

    async def _ask(self, words: str | Content, *labels: str) -> str:
        cancel = [_CANCEL] if len(labels) < 3 else []
        answer = await self._app.push_screen_wait(Choice(self._file.name, words, [*labels, *cancel]))
        if answer is None or answer == _CANCEL:
            raise Cancelled
        return answer

    async def _wait(self, what: str, work: Callable[[Job], T], exact: bool = False) -> T:
        """Do the work in a thread, with a dialog if it takes a while."""
        job, left = Job(what), asyncio.Event()
        dialog = Waiting(self._file.name, job, exact)
        task = asyncio.ensure_future(asyncio.to_thread(work, job))
        leaving = asyncio.ensure_future(left.wait())
        try:
            await asyncio.wait([task], timeout=0.3)
            if not task.done():
                await self._app.push_screen(dialog, lambda _: left.set())
                await asyncio.wait([task, leaving], return_when=asyncio.FIRST_COMPLETED)
                if left.is_set():
                    task.add_done_callback(_discard)
                    raise Cancelled
                await dialog.dismiss()
            return task.result()
        except StoppedError:
            if not dialog.wants_highs:
                raise
            self._method = "highs"
            raise Cancelled from None
        finally:
            job.cancel.set()
            leaving.cancel()


def _discard(task: "asyncio.Future[T]") -> None:
    if not task.cancelled() and task.exception() is None and isinstance(result := task.result(), Session):
        result.close()


def _guesses(model: Model) -> list[str]:
    said, more = model.warnings[:_GUESSES_SAID], len(model.warnings) - _GUESSES_SAID
    lines = [f"Guessed in reading: {guess}" for guess in said]
    return [*lines, f"And {more} more: E shows them all."] if more > 0 else lines
