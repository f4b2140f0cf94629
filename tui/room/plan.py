"""The Plan tab: what is decided, what changed, and how much room each limit has left."""

from collections.abc import Sequence
from typing import Any, ClassVar

from textual.app import ComposeResult
from textual.binding import Binding, BindingType
from textual.content import Content
from textual.widgets import Static

from paretrail.api.choosing.plan import Decision, Usage, decisions, usages
from paretrail.api.session import Session
from paretrail.api.text.numbers import figure, typed_number
from paretrail.api.workspace.feedback import changed_requirements
from paretrail.api.workspace.lines import command_on
from paretrail.tui.room.plan_columns import PlanColumns
from paretrail.tui.view import RoomTab, text
from paretrail.tui.widgets.dialogs import Prompt
from paretrail.tui.widgets.lines import Lines
from paretrail.tui.widgets.picker import Picker, matching

_WORDS = {"<=": "at most", ">=": "at least", "=": "exactly"}


class PlanTab(RoomTab):
    TITLE = "Plan"
    HELP = """First what came in (`+`) and went out (`−`) since the step before, then the rest of the plan (`●`), then
    what is left out (`·`). Given room, the columns say what one of each adds to the objectives. Forcing or forbidding
    a decision is a requirement like any other, and the same key releases it.

    While you read, five near misses are marked (#1 to #5): left out, but the cheapest to bring in. After `=`,
    each decision is marked instead as in all of the acceptable plans, in none, or open.

    Below are the model's limits, the tightest first, with what is left of each."""
    TELLS_UNASKED = True
    DEFAULT_CSS = """
    PlanTab > Static { height: 1; color: $quiet; }
    PlanTab > #decisions { height: 1fr; scrollbar-gutter: stable; }
    PlanTab > #limits { height: auto; max-height: 3; scrollbar-gutter: stable; }
    PlanTab.roomy > #limits { max-height: 6; }
    PlanTab.roomy > #limits-title { margin-top: 1; }
    """
    BINDINGS: ClassVar[list[BindingType]] = [
        Binding("f", "force", "force", tooltip="Force the decision under the cursor into the plan"),
        Binding("x", "forbid", "forbid", tooltip="Forbid the decision under the cursor"),
        Binding("y", "why", "why", tooltip="Why is the decision under the cursor in, or out?"),
        Binding("w", "what_if", "what if", tooltip="What if a limit, such as the budget, were different?"),
        Binding("l", "look_up", "look up", tooltip="Look up a decision or a limit by name"),
    ]

    def __init__(self, session: Session, **options: Any) -> None:
        super().__init__(session, **options)
        self._decisions: Sequence[Decision] = ()
        self._usages: Sequence[Usage] = ()
        self._columns = PlanColumns(self.step.state.model, self.exact)
        self._drawn: int | None = None
        self._ruled: str | None = None
        self._upper = Lines(self._draw_decision, clicks=2, id="decisions")
        self._lower = Lines(self._draw_usage, clicks=2, id="limits")
        self._titles = Static(), Static(id="limits-title")

    def compose(self) -> ComposeResult:
        yield from (self._titles[0], self._upper, self._titles[1], self._lower)

    def redraw(self) -> None:
        model = self.step.state.model
        if model is not self._columns.model or self.exact != self._columns.exact:
            self._columns = PlanColumns(model, self.exact)
        limit = self._usages[self._lower.cursor].constraint.name if self._lower.cursor is not None else None
        follow = self._to_follow()
        self._drawn, self._decisions, self._usages = (
            self.step.number,
            decisions(self.history, self.step, self.workspace.unasked.notes(self.step)),
            usages(self.step.state),
        )
        names = [decision.variable.name for decision in self._decisions]
        self._upper.show(len(names), names.index(follow) if follow in names else 0)
        names = [usage.constraint.name for usage in self._usages]
        self._lower.show(len(names), names.index(limit) if limit in names and self._lower.has_focus else 0)
        self._lower.display = self._titles[1].display = bool(names)
        self._draw_titles()

    def _to_follow(self) -> str | None:
        """Name the decision that the cursor stays with.

        After any step but a rule on it, the cursor goes to the changes at the top.
        """
        if self.step.number == self._drawn and self._upper.cursor is not None:
            return self._decisions[self._upper.cursor].variable.name
        if not changed_requirements(self.step):
            self._ruled = None
        return self._ruled

    def on_resize(self) -> None:
        self.set_class(self.size.height > 16, "roomy")
        self._draw_titles()

    def on_lines_picked(self, message: Lines.Picked) -> None:
        message.stop()
        if message.lines is self._lower:
            self.action_what_if()
        elif (decision := self._decision) is not None:  # lift its rule, or else turn it round
            forbid = decision.rule == "forbidden" if decision.rule else decision.value
            (self.action_forbid if forbid else self.action_force)()

    def check_action(self, action: str, parameters: tuple[object, ...]) -> bool:
        return action == "look_up" or not self.session.read_only

    def action_force(self) -> None:
        if (decision := self._decision) is not None:
            self._rule(decision, "forced", decision.forcing)

    def action_forbid(self) -> None:
        if (decision := self._decision) is not None:
            self._rule(decision, "forbidden", "= 0")

    def action_why(self) -> None:
        if (decision := self._decision) is not None:
            self.do(command_on("why", decision.variable.name))
        elif self._lower.cursor is not None:
            self._ask_why_not(self._usages[self._lower.cursor])

    def action_what_if(self) -> None:
        limited = [usage for usage in self._usages if usage.limit is not None]
        if self._lower.has_focus and self._lower.cursor is not None:
            self._ask_limit(self._usages[self._lower.cursor])
        elif len(limited) == 1:
            self._ask_limit(limited[0])
        else:
            picker = Picker("What if…", "Which limit?", lambda q: matching(q, limited, _name), self._columns.line)
            self.app.push_screen(picker, self._ask_limit)

    def action_look_up(self) -> None:
        items: list[Decision | Usage] = [*self._decisions, *self._usages]

        def go(item: Decision | Usage | None) -> None:
            lines, among = (self._upper, self._decisions) if isinstance(item, Decision) else (self._lower, self._usages)
            if item is not None and _name(item) in (names := list(map(_name, among))):
                lines.show(len(names), names.index(_name(item)))
                lines.focus()

        self.app.push_screen(
            Picker("Look up", "A decision or a limit", lambda q: matching(q, items, _name), self._columns.line), go
        )

    @property
    def _decision(self) -> Decision | None:
        return None if self._upper.cursor is None or self._lower.has_focus else self._decisions[self._upper.cursor]

    def _rule(self, decision: Decision, rule: str, condition: str) -> None:
        """Rule on a decision. A rule takes the place of the one before, and the same rule again takes it away."""
        self._ruled = decision.variable.name
        if decision.ruled_at is not None:
            self.do(f"release {decision.ruled_at}")
        if decision.rule != rule:
            self.do(command_on("require", decision.variable.name, condition))

    def _ask_limit(self, usage: Usage | None) -> None:
        if usage is None:
            return
        name, now = usage.constraint.name, "" if usage.value is None else f" This plan has {figure(usage.value)}."
        verb, relation = ("require", "<=") if usage.limit is None else ("limit", usage.relation)
        stated = (
            "It has no limit yet."
            if usage.limit is None
            else f"It must now be {_WORDS[relation]} {figure(usage.limit)}."
        )
        prompt = Prompt(
            f"What if {name} were {_WORDS[relation]}…", stated + now, placeholder="a number", check=typed_number
        )
        self.app.push_screen(
            prompt, lambda v: self.do(command_on(verb, name, relation, typed_number(v))) if v else None
        )

    def _ask_why_not(self, usage: Usage) -> None:
        name, relation = usage.constraint.name, ">=" if usage.relation == ">=" else "<="
        now = "" if usage.value is None else f"This plan has {figure(usage.value)}. "
        explanation = f"{now}You see the nearest plan that keeps to your number, or what forbids it."
        prompt = Prompt(f"Why not {name} {_WORDS[relation]}…", explanation, placeholder="a number", check=typed_number)
        self.app.push_screen(
            prompt, lambda v: self.do(command_on("why not", name, relation, typed_number(v))) if v else None
        )

    def _draw_titles(self) -> None:
        width = self.size.width - 1  # less the scrollbar
        self._titles[0].update(self._columns.heading(self._decisions, width), layout=False)
        tight = sum(usage.slack == 0 for usage in self._usages)
        self._titles[1].update(text(f"Limits, {tight:,} with no room left" if tight else "Limits"), layout=False)

    def _draw_decision(self, index: int, width: int) -> Content:
        return self._columns.line(self._decisions[index], width)

    def _draw_usage(self, index: int, width: int) -> Content:
        return self._columns.line(self._usages[index], width)


def _name(item: Decision | Usage) -> str:
    return f"{item.variable.name} {item.variable.description}" if isinstance(item, Decision) else item.constraint.name
