"""The Compare tab: the shortlist, the baselines and the current plan, side by side."""

import threading
from collections.abc import Hashable
from fractions import Fraction
from functools import partial
from typing import Any, ClassVar

from textual.app import ComposeResult
from textual.binding import Binding, BindingType
from textual.content import Content
from textual.message import Message

from paretrail.api.choosing.compare import Candidate, of_step, shortlist
from paretrail.api.choosing.verdict import Verdict, headline
from paretrail.api.session import Session
from paretrail.api.workspace.files import check_baseline
from paretrail.api.workspace.lines import aim_at, command_on
from paretrail.api.workspace.values import BaselineAdded
from paretrail.tui.choosing.comparison_view import ComparisonView, PlanColumn
from paretrail.tui.choosing.exporting import ask_and_export
from paretrail.tui.choosing.found import MARKS, Kind, rules_of
from paretrail.tui.choosing.pictured import ChoosingTab
from paretrail.tui.view import text
from paretrail.tui.widgets.canvas import Pointed
from paretrail.tui.widgets.dialogs import Choice, Prompt, explained, paragraphs
from paretrail.tui.widgets.files import typed_path
from paretrail.tui.words import prose

Case = tuple[BaselineAdded, Hashable]
"""A baseline, and the rules that it is held against."""

_STANDINGS = {"infeasible": "not allowed", "beaten": "beaten", "nondominated": "unbeaten", "unknown": "allowed"}
_GO = "Go to the better plan"


class Judged(Message):
    def __init__(self, case: Case, result: Verdict | Exception | None) -> None:
        super().__init__()
        self.case, self.result = case, result


class CompareTab(ChoosingTab):
    TITLE = "Compare"
    HELP = """\
The steps that you have kept (★), your own plans (◆) and the current step (●), side by side. * marks the best of \
them in each objective; where there is room, ▲ and ▼ show how each differs from the current step.

Below come the decisions on which they differ, then those in all of them and those in none. A decision that is in \
every plan you like can be taken today.

A plan of your own, such as last year's, is a file that lists its decisions. It is checked against the model and the \
requirements in force: you see what it breaks, or a plan that beats it, or that none does.

The arrows or a click pick a plan; Enter or a double click goes there, or opens the verdict on your own."""
    BINDINGS: ClassVar[list[BindingType]] = [
        Binding("i", "baseline", "import", tooltip="Import a plan of your own, as a baseline"),
        Binding("x", "export(True)", "export", tooltip="Export the shortlist as xlsx or CSV"),
        Binding("X", "export(False)", show=False, tooltip="Export the current plan as xlsx or CSV"),
        Binding("enter", "open", show=False, tooltip="Go to the picked plan, or read the verdict on it"),
        Binding("left", "pick(-1)", show=False),
        Binding("right", "pick(1)", show=False),
        *(Binding(key, f"scroll('{key}')", show=False) for key in ("up", "down", "home", "end")),
        *(Binding(f"page{way}", f"scroll('page_{way}')", show=False) for way in ("up", "down")),
    ]

    def __init__(self, session: Session, **options: Any) -> None:
        super().__init__(session, **options)
        self.comparison = ComparisonView(self.number, self.ink)
        self._verdicts: dict[Case, Verdict | Exception] = {}
        self._judging: tuple[Case, threading.Event] | None = None
        self._seen: tuple[int, list[BaselineAdded]] = (-1, [])

    def compose(self) -> ComposeResult:
        yield from (self.comparison, self.caption)

    def show_step(self) -> None:
        history, state, here = self.history, self.step.state, self.step.number
        was = self.comparison.columns[self.comparison.picked].plan.name if self.comparison.columns else ""
        plans = shortlist(history)
        if state.plan is not None and here not in history.kept:
            plans.insert(len(history.kept), of_step(history, self.step))
        self.comparison.show(
            list(map(self._column, plans)), dict(zip(state.model.objective_at, state.values or (), strict=False))
        )
        (position, known), self._seen = self._seen, (here, list(history.baselines.values()))
        new = [baseline.name for baseline in self._seen[1] if baseline not in known]
        if position != here:
            wanted = [plan.step is self.step for plan in plans]
        else:
            wanted = [plan.name == (new[-1] if new else was) for plan in plans]
        self.action_pick(wanted.index(True) - self.comparison.picked if any(wanted) else 0)
        self._judge_next()

    def check_action(self, action: str, parameters: tuple[object, ...]) -> bool:
        if action == "export":
            return self.history.here.state.plan is not None or (parameters == (True,) and self._has_shortlist)
        return action != "baseline" or not self.session.read_only

    def action_pick(self, by: int) -> None:
        self.comparison.pick(self.comparison.picked + by)
        self.say(*self._caption())

    def action_scroll(self, way: str) -> None:
        getattr(self.comparison, f"scroll_{way}")(animate=False)

    def action_open(self) -> None:
        if not self.comparison.columns:
            return
        plan = self.comparison.columns[self.comparison.picked].plan
        if plan.step is not None:
            if plan.step is not self.step:
                self.do(f"goto {plan.step.number}")
        elif isinstance(verdict := self._verdict(plan), Verdict):
            command = aim_at(tuple(map(Fraction, verdict.values)))
            dialog = Choice(
                plan.name, paragraphs(str(verdict)), (_GO, "Close") if verdict.status == "beaten" else ("OK",)
            )
            self.app.push_screen(dialog, lambda answer: self.do(command) if answer == _GO else None)

    def action_export(self, all_kept: bool) -> None:
        if all_kept and self._has_shortlist:
            self.run_worker(ask_and_export(self, [], "shortlist"))
        else:
            self.run_worker(ask_and_export(self, [self.history.position], "plan"))

    def action_baseline(self) -> None:
        def add(words: str | None) -> None:
            if words is not None:
                self.do(command_on("baseline", str(typed_path(words))))

        def check(words: str) -> None:
            check_baseline(typed_path(words), self.step.state.model)

        explanation = "A text file, CSV or xlsx that lists its decisions, one a line, with any values beside them."
        self.app.push_screen(Prompt("A plan of your own", explanation, placeholder="last-year.csv", check=check), add)

    def on_pointed(self, event: Pointed) -> None:
        event.stop()
        if (column := self.comparison.column_at(event.cell)) is not None:
            self.action_pick(column - self.comparison.picked)
            if event.clicked:
                self.action_open()

    def on_judged(self, message: Judged) -> None:
        message.stop()
        self._judging = None
        if message.result is not None:
            self._verdicts[message.case] = message.result
        self.changed()

    def on_resize(self) -> None:
        self.action_pick(0)

    def on_unmount(self) -> None:
        self._stop_judging()

    @property
    def _has_shortlist(self) -> bool:
        return bool(self.history.kept or self.history.baselines)

    def _verdict(self, plan: Candidate) -> Verdict | Exception | None:
        return self._verdicts.get((self.history.baselines[plan.name], rules_of(self.step)))

    def _judge_next(self) -> None:
        """Judge one baseline at a time, and only while it is wanted, as each may be a hard solve."""
        cases = [(baseline, rules_of(self.step)) for baseline in self._seen[1]]
        if self._judging is not None:
            if self._judging[0] not in cases:
                self._stop_judging()
        elif case := next((case for case in cases if case not in self._verdicts), None):
            self._judging = case, threading.Event()
            self.run_worker(partial(self._judge, *self._judging, self.step.number), thread=True)

    def _judge(self, case: Case, cancel: threading.Event, step: int) -> None:
        def stop_if_hidden() -> None:
            if not self.display:
                cancel.set()

        result: Verdict | Exception
        try:
            result = self.workspace.verdict(case[0].name, step, cancel, stop_if_hidden)
        except Exception as error:  # shown in the verdict's place
            result = error
        self.post_message(Judged(case, None if cancel.is_set() else result))

    def _stop_judging(self) -> None:
        if self._judging is not None:
            self._judging[1].set()

    def _column(self, plan: Candidate) -> PlanColumn:
        if plan.step is None:
            verdict = self._verdict(plan)
            standing = (
                _STANDINGS[verdict.status] if isinstance(verdict, Verdict) else "error" if verdict else "checking"
            )
            return PlanColumn(plan, *MARKS["baseline"], standing)
        choice = self.history.choice
        kind: Kind = "chosen" if choice and choice.after == plan.step.number else "kept"
        return PlanColumn(plan, *MARKS["here" if plan.step is self.step else kind], plan.standing)

    def _caption(self) -> list[Content]:
        columns = self.comparison.columns
        if not columns or not self._has_shortlist:
            return [
                text("Nothing to compare yet.", "bold"),
                prose("`k` keeps a plan; `i` imports one of your own.", "$quiet"),
            ]
        plan = columns[self.comparison.picked].plan
        if plan.step is not None:
            hint = "* is best" if plan.step is self.step else "Enter goes there"
            rules = f"requires {'; '.join(plan.requirements)}" if plan.requirements else "no requirements"
            model = "" if plan.step.model_step == self.step.model_step else "another version of the model, "
            heading = self.heading(text(f"step {plan.step.number}", "bold"), plan.step.turn.stamp.command, hint)
            return [heading, text(model + rules, "$quiet")]
        verdict = self._verdict(plan)
        if not isinstance(verdict, Verdict):
            return [explained(verdict) if verdict else text("Looking for a plan that beats it…", "$quiet")]
        detail = verdict.violations[0] if verdict.violations else headline(verdict, brief=True)
        heading = self.heading(text(plan.name, "bold"), _STANDINGS[verdict.status], "Enter tells more")
        return [heading, text(detail, "$worse" if verdict.violations else "$quiet")]
