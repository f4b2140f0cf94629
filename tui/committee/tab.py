"""The Committee tab: what each member gives up in the current plan and in each shortlisted one."""

import threading
from decimal import Decimal
from fractions import Fraction
from functools import partial
from typing import Any

from textual.app import ComposeResult
from textual.content import Content
from textual.message import Message

from paretrail.api.choosing.committee import OTHER_RULES, committee_on, open_wishes, plans_in_view
from paretrail.api.choosing.members import fairness, worst_off_words
from paretrail.api.choosing.votes import vote_words
from paretrail.api.session import Session
from paretrail.api.workspace.values import Step
from paretrail.tui.choosing.found import MARKS, Kind
from paretrail.tui.choosing.pictured import ChoosingTab
from paretrail.tui.committee.lines import CommitteeLines, Row
from paretrail.tui.view import text
from paretrail.tui.widgets.dialogs import explained
from paretrail.tui.widgets.lines import Lines
from paretrail.tui.words import prose


class Searched(Message):
    """The search for the members' own best plans has ended."""

    def __init__(self, error: Exception | None) -> None:
        super().__init__()
        self.error = error


class CommitteeTab(ChoosingTab, can_focus=False):
    TITLE = "Committee"
    HELP = """The current plan and each kept one, as every member sees it. A member's own best plan is the one nearest
    to their wish. The columns say what they give up in each objective against that plan. Gains are in brackets.

    Their regret is how much further a plan is from their wish than their own best plan is, as a share of the widest
    range. `C` goes to the plan whose greatest regret is least. `✓` and `✗` are votes, which never choose by themselves.

    The lines below tell of the member or plan under the cursor, and `enter` goes to that plan."""
    DEFAULT_CSS = "CommitteeTab > Lines { height: 1fr; scrollbar-gutter: stable; }"

    def __init__(self, session: Session, **options: Any) -> None:
        super().__init__(session, **options)
        self._table: CommitteeLines | None = None
        self._lines = Lines(self._draw, lambda i: self._rows[i].kind not in ("gap", "titles"), clicks=2)
        self._search: tuple[object, threading.Event] | None = None
        """The last search that was begun: what it was for, and how to stop it."""
        self._error: Exception | None = None
        self._shown: int | None = None

    @property
    def is_wanted(self) -> bool:
        return bool(self.history.wishes or self.history.votes)

    def compose(self) -> ComposeResult:
        yield from (self._lines, self.caption)

    def show_step(self) -> None:
        history, step, was = self.history, self.step, self._row
        plans = plans_in_view(history, step)
        marks = [text(*self._mark(plan.step)) for plan in plans]
        self._table = CommitteeLines(committee_on(history, step, plans), marks, self.exact)
        stays = self._shown == step.number and was in self._rows
        self._lines.show(len(self._rows), self._rows.index(was) if was and stays else 0)
        self._shown = step.number
        self._find_own_plans(step)
        self.on_lines_moved()

    def on_lines_moved(self) -> None:
        self.say(*self._caption())

    def on_lines_picked(self, message: Lines.Picked) -> None:
        message.stop()
        if self._table and (step := self._table.committee.steps[self._rows[message.index].plan]) != self.step.number:
            self.do(f"goto {step}")

    def on_searched(self, message: Searched) -> None:
        message.stop()
        self._error = message.error
        self.changed()

    def on_resize(self) -> None:
        self.on_lines_moved()

    def on_hide(self) -> None:
        self._stop_search()

    def on_unmount(self) -> None:
        self._stop_search()

    @property
    def _rows(self) -> list[Row]:
        return self._table.rows if self._table else []

    @property
    def _row(self) -> Row | None:
        return None if self._lines.cursor is None else self._rows[self._lines.cursor]

    def _draw(self, index: int, width: int) -> Content:
        return self._table.draw(index, width) if self._table else Content()

    def _mark(self, step: Step | None) -> tuple[str, str]:
        choice = self.history.choice
        kind: Kind = "chosen" if choice and step and choice.after == step.number else "kept"
        return MARKS["here" if step is self.step and kind != "chosen" else kind]

    def _find_own_plans(self, step: Step) -> None:
        """Search once for each step and set of wishes, so that one that runs out of time is not begun for ever."""
        case = step, list(self.history.wishes.values())
        if open_wishes(self.history, step) and (self._search is None or self._search[0] != case):
            self._stop_search()
            self._search = case, threading.Event()
            self.run_worker(partial(self._work, step, self._search[1]), thread=True)

    def _work(self, step: Step, cancel: threading.Event) -> None:
        failure = None
        try:
            self.workspace.find_own_plans(step, cancel, lambda: self.post_message(Searched(None)))
        except Exception as error:  # shown in the caption's place
            failure = error
        self.post_message(Searched(failure))

    def _stop_search(self) -> None:
        if self._search is not None:
            self._search[1].set()
            self._search = None

    def _caption(self) -> list[Content]:
        table, row = self._table, self._row
        if self._error is not None:
            return [explained(self._error)]
        if table is None or row is None:
            return [text("There is no plan to weigh yet.", "bold"), prose("`C` finds the compromise.", "$quiet")]
        if row.kind == "plan":
            return self._about_plan(table, row.plan)
        member, vote, lines = table.member(row), table.vote(row), []
        if member is not None:
            lines.append(text("wish ", "bold") + self._point(member.wish))
        if vote is not None and (vote.reason or member is None):
            return [*lines, *text(vote_words(vote), "italic").wrap(max(self.size.width, 10))][:2]
        if member is not None and member.best is not None:
            return [*lines, text("best ", "bold") + self._point(member.best)]
        return [*lines, text("Their own best plan is not known yet.", "$quiet")]

    def _about_plan(self, table: CommitteeLines, plan: int) -> list[Content]:
        committee, state = table.committee, self.step.state
        is_fairest = committee.steps[plan] == self.step.number and [own.wish for own in state.own_plans] == list(
            self.history.wishes.values()
        )
        words = fairness(state) if is_fairest else ""
        if not committee.members[plan]:
            words = "Nobody has made a wish."
        elif not committee.same_rules[plan]:
            words = OTHER_RULES
        return text(words or worst_off_words(committee.members[plan]), "$quiet").wrap(max(self.size.width, 10))[:2]

    def _point(self, point: tuple[Decimal, ...]) -> Content:
        pairs = zip(self.step.state.model.objective_at, point, strict=True)
        return Content("  ").join(text(f"{name} ", "$quiet") + self.number(Fraction(value)) for name, value in pairs)
