"""The working half of the room: commands go to a worker, and whatever comes of them reaches the user."""

import gc
from collections.abc import Callable, Sequence
from functools import partial
from pathlib import Path
from typing import TypeVar

from textual.content import Content
from textual.message import Message
from textual.screen import Screen

from paretrail import CommandError, ParetrailError, SessionFileError
from paretrail.api.answer import Answer, turn_of
from paretrail.api.questions.telling import Told, telling_of
from paretrail.api.session import Session
from paretrail.api.solving.methods import choose
from paretrail.api.text.wording import counted
from paretrail.api.views.story import gist
from paretrail.api.workspace.feedback import Refusal, is_edit, kind_of_turn, refusal, was_stopped, ways_on
from paretrail.api.workspace.files import OvertakenError, check_unused, remember_session, spare_session
from paretrail.api.workspace.lines import command_on
from paretrail.api.workspace.live import Workspace
from paretrail.api.workspace.values import History
from paretrail.tui.app import ParetrailApp
from paretrail.tui.asking.replies import MissesDialog, ReplyDialog
from paretrail.tui.choosing.exporting import export_report, export_workbook
from paretrail.tui.room.progress import COMPILING, elapsed, way_out, working
from paretrail.tui.room.remarks import remark
from paretrail.tui.room.runner import Command, Deferred, Finished, Job, Runner
from paretrail.tui.view import Do, Then, View, text
from paretrail.tui.widgets.dialogs import Choice, Dialog, Prompt, explained
from paretrail.tui.widgets.edges import Status
from paretrail.tui.widgets.files import typed_path
from paretrail.tui.widgets.keys import hint, in_a_row
from paretrail.tui.words import fit, spread

_QUIET_FOR = 0.15  # seconds of a solve before its progress is shown, so that a quick one does not flicker
_THINKING = 0.06  # seconds from an answer to the look-ahead, which would otherwise slow its drawing
_COLLECT_AFTER = 8  # collections of the middle generation; after ten, Python starts a full one by itself
_COPY = "Copy the receipt"
_REMEDIES = "Try again", "Save elsewhere", "Leave it"


T = TypeVar("T")


class Noticed(Message):
    """Something has been worked out that nobody asked for, such as a tie."""


class Controller(Screen[None]):
    """Runs the room's commands in turn, and reports on each. It closes the session when it is left."""

    app: ParetrailApp

    def __init__(self, session: Session, method: str = "", news: Sequence[str] = ()) -> None:
        """Take charge of a session.

        `method` says why the solver was chosen. `news` is shown until the first command after the first answer.
        """
        super().__init__()
        self.session, self.runner, self.status = session, Runner(session, self), Status()
        self.workspace = Workspace(session)
        self.workspace.hurry_revisions()
        model = self.history.here.state.model
        usual, reason = choose(model, "auto")
        self.method = method or (reason if usual == session.method else choose(model, session.method)[1])
        self.saving_fails = self.asking = False
        self._news, self._dropped = list(news), 0

    @property
    def history(self) -> History:
        return self.workspace.history

    def likely_commands(self) -> list[str]:
        raise NotImplementedError

    def show_alternatives(self) -> None:
        raise NotImplementedError

    def redraw(self) -> None:
        for view in self.query(View):
            view.changed()

    def on_mount(self) -> None:
        self.app.closers.append(self.close)
        self._ticker = self.set_interval(0.1, self._show_progress, pause=True)
        self._thinker = self.set_interval(_THINKING, self._look_ahead)
        self._remember()
        gc.freeze()  # or every full collection would walk the whole history, and hold up a key

    def on_unmount(self) -> None:
        gc.unfreeze()
        self.close()
        self.app.closers.remove(self.close)

    def close(self) -> None:
        self.runner.close()
        self._remember()

    def do(self, command: Command | Deferred) -> None:
        self.runner.submit(command)
        self._set_timers()

    def on_do(self, message: Do) -> None:
        self.do(message.command)

    async def on_then(self, message: Then) -> None:
        await self.run_action(message.action)

    def on_noticed(self) -> None:
        if self.runner.job is None:
            for view in self.query(View):
                if view.TELLS_UNASKED:
                    view.changed()

    def greet(self, words: Content) -> None:
        self.status.say(Content("\n").join([*(text(line, "$kept") for line in self._news), words]))
        self._news = []

    def think_again(self) -> None:
        """Start the look-ahead afresh, as the likely commands have changed."""
        self._set_timers()

    def stop(self) -> None:
        self._dropped = self.runner.stop()

    def use_method(self, method: str) -> None:
        """Switch the solver. A solve under way is stopped, and goes on with the new method."""
        job = self.runner.job

        def switch() -> str | None:
            self.session.method, self.method = choose(self.history.here.state.model, method)
            self.status.say(text(self.method, "$quiet"))
            self.redraw()
            return "continue" if job is not None and was_stopped(self.history.turns[-1]) else None

        if job is None:
            self.do(switch)
        else:
            self.runner.waiting.appendleft(switch)
            job.cancel.set()

    def ask_for_file(self, then: Callable[[Path | None], None]) -> None:
        try:
            spare = str(spare_session(self.session.path or Path("session")))
        except OSError:
            spare = ""
        explanation = "The whole session is copied to this new file, and goes on there."
        prompt = Prompt(
            "Save elsewhere", explanation, value=spare, check=lambda t: check_unused(typed_path(t)), select=True
        )
        self.app.push_screen(prompt, lambda typed: then(typed_path(typed) if typed else None))

    def on_finished(self, message: Finished) -> None:
        self._ticker.pause()
        job, result = message.job, message.result
        self.saving_fails = isinstance(result, SessionFileError) and not isinstance(result, OvertakenError)
        self.redraw()
        if isinstance(result, Exception):
            self._failed(job, result)
        elif isinstance(job.command, Path):
            self.status.say(text(f"Saved as {job.command}. The session goes on there.", "$quiet"))
            self._remember()
        else:
            self._answered(result)
        self._dropped = 0
        if not self.asking:
            self._go_on()

    def _answered(self, answer: Answer) -> None:
        dropped = f" Dropped {counted(self._dropped, 'command')} that waited." if self._dropped else ""
        self.greet(remark(answer, self.history) + text(dropped, "$kept"))
        turn = turn_of(answer)
        if turn is not None and (refused := refusal(self.history, turn)):
            self._explain(refused)
        elif answer.misses is not None and len(answer.misses):
            dialog = MissesDialog(answer.misses, self.history.here.state.model, self.query(View).first().exact)
            self._ask(dialog, lambda miss: self._go_on(*([command_on("why", str(miss.decision))] if miss else [])))
        elif answer.alternatives is not None and len(answer.alternatives):
            self.show_alternatives()
        elif (reply := _reply_to_show(answer)) is not None:
            self._tell(*reply)
        elif turn is not None and kind_of_turn(turn) == "chose":
            self.asking = True
            self.run_worker(self._after_choice(answer), "choice")
        elif answer.outcome not in ("done", "already_best", "nowhere") and self.runner.waiting and not self._switching:
            self.notify(remark(answer, self.history).plain, severity="warning", markup=False)

    @property
    def _switching(self) -> bool:
        return self.runner.job is not None and self.runner.job.cancel.is_set()

    async def _after_choice(self, answer: Answer) -> None:
        """Give the receipt, and offer the papers for as long as one is asked for."""
        words = f"Step {answer.step} is the choice. Keep this receipt somewhere else: with it, paretrail verify"
        words += f" shows that nothing was changed since.\n\n{answer.head}"
        papers = {
            "Brief for a board": partial(export_report, self.app, self.session, True),
            "Workbook": partial(export_workbook, self.app, self.session, answer.step),
        }
        while (label := await self.app.push_screen_wait(Choice("Chosen", words, ["Done", _COPY, *papers]))) in papers:
            await papers[label]()
        if label == _COPY:
            self.app.copy_to_clipboard(answer.head)
        self._go_on()

    def _explain(self, refused: Refusal) -> None:
        ways = refused.ways_out
        dialog = Choice("That cannot be had", f"{refused.words}\n\nNothing has changed.", [*ways, "Leave it"])
        self._ask(dialog, lambda label: self._go_on(*ways.get(label or "", ())))

    def _tell(self, title: str, reply: Told) -> None:
        ways = ways_on(reply)
        dialog = ReplyDialog(title, telling_of(reply), [*ways, "Close"])
        self._ask(dialog, lambda label: self._go_on(*ways.get(label or "", ())))

    def _failed(self, job: Job, error: Exception) -> None:
        self.status.say(explained(error, " "))
        if isinstance(error, OvertakenError):
            self.runner.waiting.clear()
        elif isinstance(error, SessionFileError):
            self._ask(Choice("Not saved", explained(error), _REMEDIES), lambda label: self._remedy(label, job))
        elif not isinstance(error, CommandError):
            title = "Not done" if isinstance(error, ParetrailError) else "Something went wrong"
            self._ask(Choice(title, explained(error)), lambda _: self._go_on())
        elif any(not callable(command) for command in self.runner.waiting):  # the next answer will take its place
            self.notify(explained(error).plain, severity="error", markup=False, timeout=10)

    def _remedy(self, label: str | None, job: Job) -> None:
        again = [] if isinstance(job.command, Path) else [job.command]
        if label == _REMEDIES[0]:
            self._go_on(job.command)
        elif label == _REMEDIES[1]:
            self.ask_for_file(lambda path: self._remedy(None, job) if path is None else self._go_on(path, *again))
        else:
            self.runner.waiting.clear()
            self._go_on()

    def _ask(self, dialog: Dialog[T], then: Callable[[T | None], None]) -> None:
        """Show a dialog. The commands that wait go on waiting until it is answered."""
        self.asking = True
        self.app.push_screen(dialog, then)

    def _go_on(self, *first: Command) -> None:
        self.asking = False
        self.runner.go_on(*first)
        self._set_timers()

    def _set_timers(self) -> None:
        if self.runner.job is None:
            self._thinker.reset()
        elif not self.asking:
            self._ticker.resume()

    def _look_ahead(self) -> None:
        self._thinker.pause()
        if self.runner.job is None and not self.runner.closed:
            # A full collection walks all the lines that Textual has cached. Better in this pause than in a repaint.
            if gc.get_count()[2] >= _COLLECT_AFTER:
                gc.collect()
            self.workspace.unasked.think(self.likely_commands(), lambda: self.post_message(Noticed()))

    def _show_progress(self) -> None:
        job, exact = self.runner.job, self.session.method != "highs"
        if job is None or self.asking or elapsed(job) < _QUIET_FOR:
            return
        compiling, waiting = exact and self.app.is_compiling, len(self.runner.waiting)
        line = text(COMPILING, "$kept") if compiling else working(job)
        hints = [hint("esc", "stop", "screen.escape")]
        if waiting:
            hints.append(text(f"{waiting} waiting", "$quiet"))
        if exact:
            hints += way_out(job, compiling, "screen.method('highs')")
        width = self.status.size.width
        keys = in_a_row(hints, width)
        fits = line.cell_length + keys.cell_length + 2 <= width
        self.status.say(spread(line, keys, width) if fits else fit(line, width) + "\n" + keys)

    def _remember(self) -> None:
        if (path := self.session.path) is not None:
            remember_session(path, gist(self.history))
            self.app.last_saved = path


def _reply_to_show(answer: Answer) -> tuple[str, Told] | None:
    """Return a reply that needs a dialog, with its title. Whoever edits on screen knows what they have changed."""
    revision = answer.revision if (turn := turn_of(answer)) and turn.made_step and not is_edit(turn) else None
    replies = {
        "Why": answer.why,
        "What is certain": answer.core,
        "What if": answer.stress,
        "What has changed": revision,
    }
    return next(((title, reply) for title, reply in replies.items() if reply is not None), None)
