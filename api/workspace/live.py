"""A session as a screen reads it, while another thread may be giving it commands."""

import time
from collections.abc import Callable, Sequence
from pathlib import Path
from threading import Event

from paretrail.api.choosing.committee import find_own_plans
from paretrail.api.choosing.compare import Candidate
from paretrail.api.choosing.export import export, export_into
from paretrail.api.choosing.verdict import SAVED_PLAN, Verdict, judge, judge_plan
from paretrail.api.commands.table import command_in, parse_command
from paretrail.api.inspecting.frames import Frames
from paretrail.api.session import Session, driver_of, store_of
from paretrail.api.solving.driver import Watch
from paretrail.api.workspace.unasked import Unasked
from paretrail.engine.decide import decide_mark
from paretrail.engine.errors import CommandError
from paretrail.engine.events.marks import Mark
from paretrail.engine.history import History, Step, Turn
from paretrail.storage.paths import check_not_source

_EXCHANGE_SECONDS = _VERDICT_SECONDS = 3
_SAVED = {
    "beaten": "is beaten: another is as good in every objective, and better in some",
    "nondominated": "is allowed, and none beats it in everything",
    "infeasible": "breaks the model's rules",
    "unknown": "is allowed",
}
OPENING_SECONDS = 5
"""How long a person at a screen waits for a payoff table, before it makes do with estimates."""


class Workspace:
    """Everything that a screen learns of a session. Nothing here adds to the log: only the `Session` does that."""

    def __init__(self, session: Session) -> None:
        self._session = session
        self.unasked = Unasked(session)

    @property
    def history(self) -> History:
        """Return the steps and marks so far. Never keep it: after a failed save it is another object."""
        return store_of(self._session).history

    def hurry_revisions(self) -> None:
        driver_of(self._session).opening_limit = OPENING_SECONDS

    def turn_of(self, event: int) -> Turn:
        """Return the turn that holds the event with this index."""
        return store_of(self._session).turn_of(event)

    def frames(self, turn: Turn) -> Frames:
        """Replay a turn, to be shown event by event. It reads the file, so call it in a worker."""
        return Frames(store_of(self._session), turn)

    def check(self, line: str) -> None:
        """Raise CommandError for those faults of a line that can be found at once, without a solve or a file."""
        command = command_in(line)
        if command is not None and command.argument == "file":
            return
        if isinstance(event := parse_command(line, self.history), Mark):
            decide_mark(self.history, event, self._session.author)

    def check_not_source(self, path: Path) -> None:
        """Raise CommandError if writing to the path would replace a file that the session's model was read from."""
        check_not_source(path, self.history, self._session.path)

    def verdict(self, plan: Candidate, step: int, cancel: Event, on_pause: Callable[[], None]) -> Verdict:
        """Judge a baseline or an old step's plan under any step's rules. It solves, so call it in a worker."""
        driver, watch = driver_of(self._session), Watch(cancel, lambda _: on_pause())
        if plan.step is None:
            return judge(driver, plan.name, step, watch)
        return judge_plan(driver, plan.name, plan.decisions, step, watch)

    def find_own_plans(self, step: Step, cancel: Event, found: Callable[[], object]) -> None:
        """Find the members' own best plans under a step's rules. It solves, so call it in a worker."""
        find_own_plans(driver_of(self._session), step, Watch(cancel), found)

    def exchange(self, step: Step, over: Callable[[], bool]) -> str:
        """Tell the rate of exchange at a step, or return "" if it has none. It solves, so call it in a worker."""
        from paretrail.api.choosing.exchange import likeliest_exchange, until

        found = likeliest_exchange(self.history, step, self._session.method, until(_EXCHANGE_SECONDS, over))
        return "" if found is None else str(found)

    def saved_plan_words(self, cancel: Event) -> list[str]:
        """Say how the plan that a workbook held stands, if it held one. It solves, so call it in a worker."""
        if SAVED_PLAN not in self.history.baselines:
            return []
        deadline = time.monotonic() + _VERDICT_SECONDS
        watch = Watch(stop := Event(), lambda _: stop.set() if cancel.is_set() or time.monotonic() > deadline else None)
        verdict = judge(driver_of(self._session), SAVED_PLAN, self.history.position, watch)
        return [f"The workbook's own plan {_SAVED[verdict.status]}. L compares it."]

    def export(self, path: Path, plans: Sequence[Candidate]) -> list[str]:
        """Write plans for a spreadsheet. Like the two below, it returns what the user should know of the file."""
        export(store_of(self._session), path, plans)
        return []

    def export_into(self, workbook: Path, step: int, path: Path) -> list[str]:
        return export_into(store_of(self._session), workbook, path, [step])[1]

    def report(self, path: Path, brief: bool, title: str) -> list[str]:
        from paretrail.api.report.pages import write_report

        if self._session.path is None:
            raise CommandError("a report is made from a session's file", hint="Save a copy of the session first.")
        found = write_report(self._session.path, path, brief=brief, title=title or None)
        return [] if found else [str(found)]

    def check_report(self, path: Path) -> None:
        """Raise CommandError unless a report may be written to this path."""
        from paretrail.api.report.pages import kind_of_report

        kind_of_report(path)
        self.check_not_source(path)
