"""The Compare tab: the shortlist, the baselines and the current plan, side by side."""

import threading
from collections.abc import Hashable, Iterator
from fractions import Fraction
from functools import partial
from typing import Any, ClassVar

from textual.app import ComposeResult
from textual.binding import Binding, BindingType
from textual.content import Content
from textual.message import Message

from paretrail.api.choosing.compare import Candidate, finalists, is_stale, of_decisions, of_step, revalued
from paretrail.api.choosing.verdict import Verdict, headline
from paretrail.api.questions.alternatives import STANDINGS
from paretrail.api.questions.other_plan import plan_of
from paretrail.api.session import Session
from paretrail.api.workspace.files import check_baseline
from paretrail.api.workspace.lines import aim_at, command_on
from paretrail.api.workspace.values import BaselineAdded, Turn
from paretrail.tui.choosing.comparison_view import ComparisonView, PlanColumn
from paretrail.tui.choosing.exporting import export_plans
from paretrail.tui.choosing.found import MARKS, Kind, rules_of
from paretrail.tui.choosing.pictured import ChoosingTab
from paretrail.tui.view import text
from paretrail.tui.widgets.canvas import Pointed
from paretrail.tui.widgets.dialogs import Choice, Prompt, explained, paragraphs
from paretrail.tui.widgets.files import typed_path
from paretrail.tui.words import prose

Case = tuple[BaselineAdded | int, Hashable]
"""A baseline or the step of a stale plan, and the rules that it is held against."""

_STANDINGS = {"infeasible": "not allowed", "beaten": "beaten", "nondominated": "unbeaten", "unknown": "allowed"}
_ABOUT_ALTERNATIVES = {
    "unbeaten": "No plan beats it.",
    "beaten": "Another plan is as good in all and better in some.",
    "not proven": "The search for a plan that beats it was stopped.",
}
_GO = "Go to the better plan"


class Judged(Message):
    def __init__(self, case: Case, result: Verdict | Exception | None) -> None:
        super().__init__()
        self.case, self.result = case, result


class CompareTab(ChoosingTab):
    TITLE = "Compare"
    HELP = """\
The choice (✔), the steps that you have kept (★), your own plans (◆) and the current step (●). * marks the best of \
them in each objective; where there is room, ▲ and ▼ show how each differs from the current step.

Below come the budgets, the decisions on which they differ, those in all and those in none. A decision that is in \
every plan you like can be taken today.

A plan of your own, such as last year's, is a file that lists its decisions. It is checked against the model and the \
requirements in force: you see what it breaks, or a plan that beats it, or that none does. A plan that was kept before \
the model changed is valued and checked afresh in the same way.

The alternatives (○) that `d` finds stand here too. Each can be kept or chosen, even if another plan beats it.

The arrows or a click pick a plan; Enter or a double click goes there, or opens the verdict on your own."""
    BINDINGS: ClassVar[list[BindingType]] = [
        Binding("i", "baseline", "import", tooltip="Import a plan of your own, as a baseline"),
        Binding("x", "export(True)", "export", tooltip="Export the choice and the shortlist as xlsx or CSV"),
        Binding("X", "export(False)", show=False, tooltip="Export the current plan as xlsx or CSV"),
        Binding("enter", "open", show=False, tooltip="Go to the picked plan, or read the verdict on it"),
        Binding("k", "take('keep')", show=False),
        Binding("K", "take('name')", show=False),
        Binding("c", "take('choose')", show=False),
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
        self._alternatives: list[PlanColumn] = []
        self._asked: Turn | None = None

    def compose(self) -> ComposeResult:
        yield from (self.comparison, self.caption)

    def show_step(self) -> None:
        history, state, here = self.history, self.step.state, self.step.number
        was = self.comparison.columns[self.comparison.picked].plan.name if self.comparison.columns else ""
        plans = finalists(history)
        if state.plan is not None and not any(plan.step is self.step for plan in plans):
            plans.insert(len(plans) - len(history.baselines), of_step(history, self.step))
        self._alternatives = list(self._alternative_columns())
        was_asked = self._asked
        asked = self._asked = history.alternatives_at(here)
        columns = [*map(self._column, plans), *self._alternatives]
        plans = [column.plan for column in columns]
        self.comparison.show(columns, dict(zip(state.model.objective_at, state.values or (), strict=False)))
        (position, known), self._seen = self._seen, (here, list(history.baselines.values()))
        new = [baseline.name for baseline in self._seen[1] if baseline not in known]
        if self._alternatives and history.turns[-1] is asked and asked is not was_asked:
            wanted = [column is self._alternatives[0] for column in columns]
        elif position != here:
            wanted = [plan.step is self.step for plan in plans]
        else:
            wanted = [plan.name == (new[-1] if new else was) for plan in plans]
        self.action_pick(wanted.index(True) - self.comparison.picked if any(wanted) else 0)
        self._judge_next()

    def check_action(self, action: str, parameters: tuple[object, ...]) -> bool:
        if action == "export":
            return self.history.here.state.plan is not None or (parameters == (True,) and self._has_shortlist)
        if action == "take":
            return self._picked is not None and self._picked.alternative is not None and not self.session.read_only
        return action != "baseline" or not self.session.read_only

    def action_pick(self, by: int) -> None:
        self.comparison.pick(self.comparison.picked + by)
        self.say(*self._caption())

    def action_scroll(self, way: str) -> None:
        getattr(self.comparison, f"scroll_{way}")(animate=False)

    def action_open(self) -> None:
        if self._picked is None:
            return
        plan = self._picked.plan
        if self._picked.alternative is not None:
            self.do(f"take {self._picked.alternative}")
        elif plan.step is not None:
            if plan.step is not self.step:
                self.do(f"goto {plan.step.number}")
        elif isinstance(verdict := self._verdict(plan), Verdict):
            command = aim_at(tuple(map(Fraction, verdict.values)))
            dialog = Choice(
                plan.name, paragraphs(str(verdict)), (_GO, "Close") if verdict.status == "beaten" else ("OK",)
            )
            self.app.push_screen(dialog, lambda answer: self.do(command) if answer == _GO else None)

    def action_take(self, then: str) -> None:
        """Go to the picked alternative, and do there what the key does anywhere else."""
        caveat = _ABOUT_ALTERNATIVES[self._picked.standing] if self._picked else ""
        actions = {"keep": "keep", "name": f"write('keep', {caveat!r})", "choose": f"write('choose', {caveat!r})"}
        self.action_open()
        self.then(actions[then])

    def action_export(self, all_kept: bool) -> None:
        if all_kept and self._has_shortlist:
            self.run_worker(export_plans(self.app, self.session, finalists(self.history), "shortlist"))
        else:
            self.run_worker(export_plans(self.app, self.session, [of_step(self.history, self.step)], "plan"))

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
        return bool(self.history.kept or self.history.baselines or self.history.choice)

    @property
    def _picked(self) -> PlanColumn | None:
        return self.comparison.columns[self.comparison.picked] if self.comparison.columns else None

    def _needs_verdict(self, plan: Candidate) -> bool:
        return plan.step is None or is_stale(plan, self.step.state.problem)

    def _case(self, plan: Candidate) -> Case:
        return self.history.baselines[plan.name] if plan.step is None else plan.step.number, rules_of(self.step)

    def _verdict(self, plan: Candidate) -> Verdict | Exception | None:
        return self._verdicts.get(self._case(plan))

    def _judge_next(self) -> None:
        """Judge one plan at a time, and only while it is wanted, as each may be a hard solve."""
        plans = (column.plan for column in self.comparison.columns if column.alternative is None)
        cases = {self._case(plan): plan for plan in plans if self._needs_verdict(plan)}
        if self._judging is not None:
            if self._judging[0] not in cases:
                self._stop_judging()
        elif case := next((case for case in cases if case not in self._verdicts), None):
            self._judging = case, threading.Event()
            self.run_worker(partial(self._judge, *self._judging, cases[case], self.step.number), thread=True)

    def _judge(self, case: Case, cancel: threading.Event, plan: Candidate, step: int) -> None:
        def stop_if_hidden() -> None:
            if not self.display:
                cancel.set()

        result: Verdict | Exception
        try:
            result = self.workspace.verdict(plan, step, cancel, stop_if_hidden)
        except Exception as error:  # shown in the verdict's place
            result = error
        self.post_message(Judged(case, None if cancel.is_set() else result))

    def _stop_judging(self) -> None:
        if self._judging is not None:
            self._judging[1].set()

    def _column(self, plan: Candidate) -> PlanColumn:
        choice = self.history.choice
        kind: Kind = "baseline" if plan.step is None else "here" if plan.step is self.step else "kept"
        if plan.step and choice and choice.after == plan.step.number:
            kind = "chosen"
        if not self._needs_verdict(plan):
            return PlanColumn(plan, *MARKS[kind], plan.standing)
        plan, verdict = revalued(plan, self.step.state.problem), self._verdict(plan)
        if not isinstance(verdict, Verdict):
            return PlanColumn(plan, *MARKS[kind], "error" if verdict else "checking", competes=False)
        return PlanColumn(plan, *MARKS[kind], _STANDINGS[verdict.status], verdict.status != "infeasible")

    def _alternative_columns(self) -> Iterator[PlanColumn]:
        shown = [self.step.state.plan, *(self.history.steps[number].state.plan for number in self.history.kept)]
        for each in self.workspace.unasked.alternatives(self.step) or ():
            if plan_of(each) not in shown:
                plan = of_decisions(f"other {each.number}", each.solution or {}, self.step.state.problem)
                yield PlanColumn(plan, *MARKS["found"], STANDINGS[each.standing], alternative=each.number)

    def _caption(self) -> list[Content]:
        if self._picked is None or not (self._has_shortlist or self._alternatives):
            return [
                text("Nothing to compare yet.", "bold"),
                prose("`k` keeps a plan; `d` finds others; `i` imports yours.", "$quiet"),
            ]
        plan = self._picked.plan
        if self._picked.alternative is not None:
            heading = self.heading(text(f"alternative {self._picked.alternative}", "bold"), "", "Enter goes there")
            return [heading, text(_ABOUT_ALTERNATIVES[self._picked.standing], "$quiet")]
        if plan.step is not None and not self._needs_verdict(plan):
            hint = "* is best" if plan.step is self.step else "Enter goes there"
            rules = f"requires {'; '.join(plan.requirements)}" if plan.requirements else "no requirements"
            heading = self.heading(text(f"step {plan.step.number}", "bold"), plan.step.turn.stamp.command, hint)
            return [heading, text(rules, "$quiet")]
        verdict = self._verdict(plan)
        if not isinstance(verdict, Verdict):
            return [explained(verdict) if verdict else text("Looking for a plan that beats it…", "$quiet")]
        detail = verdict.violations[0] if verdict.violations else headline(verdict, brief=True)
        about, hint = (
            (_STANDINGS[verdict.status], "Enter tells more")
            if plan.step is None
            else ("in today's model", "Enter goes back")
        )
        heading = self.heading(text(plan.name, "bold"), about, hint)
        return [heading, text(detail, "$worse" if verdict.violations else "$quiet")]
