"""The Plan tab: how much room each limit has left, what is decided, and what changed."""

from collections.abc import Sequence
from typing import Any, ClassVar

from attrs import evolve as changed
from textual.app import ComposeResult
from textual.binding import Binding, BindingType
from textual.content import Content
from textual.events import MouseDown
from textual.reactive import Reactive
from textual.widgets import Static

from paretrail.api.choosing.arrangement import BY_AMOUNT, BY_NAME, Arrangement, Subtotal, arranged, groupings
from paretrail.api.choosing.budgets import quantities
from paretrail.api.choosing.plan import Decision, Folded, Usage, decisions, limit_lines
from paretrail.api.session import Session
from paretrail.api.text.numbers import figure, typed_number
from paretrail.api.text.rows import RELATION_WORDS
from paretrail.api.workspace.feedback import changed_requirements
from paretrail.api.workspace.lines import command_on
from paretrail.tui.room.plan_columns import PlanColumns
from paretrail.tui.room.plan_grid import PlanGrid
from paretrail.tui.room.plan_limits import LimitColumns
from paretrail.tui.view import RoomTab, text
from paretrail.tui.widgets.dialogs import Prompt
from paretrail.tui.widgets.lines import Lines
from paretrail.tui.widgets.picker import Picker, matching


class _Heading(Static):
    auto_links = Reactive(False)

    def action_sort(self, order: int) -> None:
        self.query_ancestor(PlanTab).sort_by(order)


class PlanTab(RoomTab):
    TITLE = "Plan"
    HELP = """On top are the budgets, and then the other limits, with what is left of each. Like ones are folded into
    one line (`▸`), which `enter` opens.

    Below is what came in (`+`) and went out (`−`) since the step before, then the rest of the plan (`●`), then what is
    left out (`·`). The columns say what each adds, or what one of it would. A click on a title sorts by it. A plan that
    its workbook has as a grid is shown as that grid, until `v` shows the table.

    Forcing or forbidding a decision is a requirement like any other, and the same key releases it.

    While you read, five near misses are marked (#1 to #5): left out, but the cheapest to bring in. After `=`,
    each decision is marked instead as in all of the acceptable plans, in none, or open."""
    TELLS_UNASKED = True
    DEFAULT_CSS = """
    PlanTab > _Heading { height: 1; color: $quiet; }
    PlanTab > #decisions { height: 1fr; scrollbar-gutter: stable; }
    PlanTab > #limits { height: auto; max-height: 4; scrollbar-gutter: stable; }
    PlanTab.roomy > #limits { max-height: 8; margin-bottom: 1; }
    """
    BINDINGS: ClassVar[list[BindingType]] = [
        Binding("f", "force", "force", tooltip="Force the decision under the cursor into the plan"),
        Binding("x", "forbid", "forbid", tooltip="Forbid the decision under the cursor"),
        Binding("y", "why", "why", tooltip="Why is the decision under the cursor in, or out?"),
        Binding("v", "view", "view", tooltip="Switch between the grid and the table"),
        Binding("w", "what_if", "what if", tooltip="What if a limit, such as the budget, were different?"),
        Binding("o", "order", "sort", tooltip="Sort the decisions by a column"),
        Binding("g", "group", "group", tooltip="Group the decisions by a text column, with subtotals"),
        Binding("F", "filter", "filter", tooltip="Filter the decisions by words"),
        Binding("l", "look_up", "look up", tooltip="Look up a decision or a limit by name"),
        Binding("left", "sideways(-1)", show=False),
        Binding("right", "sideways(1)", show=False),
    ]

    def __init__(self, session: Session, **options: Any) -> None:
        super().__init__(session, **options)
        model = self.step.state.model
        self._columns, self._limit_columns = PlanColumns(model, self.exact), LimitColumns(model, self.exact)
        self._decisions: Sequence[Decision] = ()
        self._rows: Sequence[Decision | Subtotal] = ()
        self._limits: list[Usage | Folded] = []
        self._usages: Sequence[Usage] = ()
        self._how, self._unfolded = Arrangement(), set[str]()
        self._view = 0
        """Which of the model's grids is shown. After the last comes the table."""
        self._grid: PlanGrid | None = None
        self._drawn: int | None = None
        self._ruled: str | None = None
        self._top = Lines(self._draw_limit, clicks=2, id="limits")
        self._table = Lines(self._draw_row, self._is_pickable, clicks=2, id="decisions")
        self._heading = _Heading()

    def compose(self) -> ComposeResult:
        yield from (self._top, self._heading, self._table)

    def enter(self) -> None:
        self.screen.set_focus(self._table)

    def redraw(self) -> None:
        state, follow = self.step.state, self._to_follow()
        if state.model is not self._columns.model or self.exact != self._columns.exact:
            self._columns = PlanColumns(state.model, self.exact)
            self._limit_columns = LimitColumns(state.model, self.exact)
        self._drawn = self.step.number
        self._decisions = decisions(self.history, self.step, self.workspace.unasked.notes(self.step))
        self._show_limits(_name(self._limit) if self._limit else None)
        self._show_decisions(follow)

    def _show_limits(self, follow: str | None) -> None:
        lines = limit_lines(self.step.state)
        self._usages = [usage for line in lines for usage in (line.members if isinstance(line, Folded) else [line])]
        self._limits = []
        for line in lines:
            self._limits.append(line)
            self._limits += line.members if isinstance(line, Folded) and line.name in self._unfolded else ()
        names = list(map(_name, self._limits))
        self._top.show(len(names), names.index(follow) if follow in names else 0)
        self._top.display = bool(names)

    def _show_decisions(self, follow: str | None) -> None:
        model, grid = self.step.state.model, self._grid
        if self._view < len(model.grids):
            row = 0 if grid is None else self._table.cursor or 0
            self._grid = PlanGrid(
                model, model.grids[self._view], self._decisions, self.exact, grid.column if grid else 0
            )
            self._table.show(len(self._grid.rows), row)
        else:
            self._grid, self._rows = None, arranged(self._decisions, model, self._how)
            names = [row.variable.name if isinstance(row, Decision) else "" for row in self._rows]
            self._table.show(len(names), names.index(follow) if follow in names else 0)
        self._draw_heading()

    def _to_follow(self) -> str | None:
        """Name the decision that the cursor stays with.

        After any step but a rule on it, the cursor goes to the changes at the top.
        """
        if self.step.number == self._drawn and (decision := self._under_cursor) is not None:
            return decision.variable.name
        if not changed_requirements(self.step):
            self._ruled = None
        return self._ruled

    def on_resize(self) -> None:
        self.set_class(self.size.height > 16, "roomy")
        self._draw_heading()

    def on_mouse_down(self, event: MouseDown) -> None:
        if self._grid and self._table.region.contains(event.screen_x, event.screen_y):
            column = self._grid.column_at(event.screen_x - self._table.region.x, self.size.width - 1)
            self.action_sideways(column - self._grid.column)

    def on_lines_picked(self, message: Lines.Picked) -> None:
        message.stop()
        if isinstance(family := self._limit, Folded):
            self._unfolded ^= {family.name}
            self._show_limits(family.name)
        elif message.lines is self._top:
            self.action_what_if()
        elif (decision := self._decision) is not None:  # lift its rule, or else turn it round
            forbid = decision.rule == "forbidden" if decision.rule else decision.value
            (self.action_forbid if forbid else self.action_force)()

    def check_action(self, action: str, parameters: tuple[object, ...]) -> bool:
        model = self.step.state.model
        only_when = {"view": bool(model.grids), "group": bool(groupings(model)), "sideways": self._grid is not None}
        return only_when.get(action, action in ("look_up", "order", "filter") or not self.session.read_only)

    def action_force(self) -> None:
        if (decision := self._decision) is not None:
            self._rule(decision, "forced", decision.forcing)

    def action_forbid(self) -> None:
        if (decision := self._decision) is not None:
            self._rule(decision, "forbidden", "= 0")

    def action_why(self) -> None:
        if (decision := self._decision) is not None:
            self.do(command_on("why", decision.variable.name))
        elif isinstance(usage := self._limit, Usage):
            self._ask_why_not(usage)

    def action_what_if(self) -> None:
        limited = [usage for usage in self._usages if usage.limit is not None]
        if isinstance(usage := self._limit, Usage):
            self._ask_limit(usage)
        elif len(limited) == 1:
            self._ask_limit(limited[0])
        else:
            picker = Picker("What if…", "Which limit?", lambda q: matching(q, limited, _name), self._limit_columns.line)
            self.app.push_screen(picker, self._ask_limit)

    def action_look_up(self) -> None:
        items: list[Decision | Usage] = [*self._decisions, *self._usages]

        def draw(item: Decision | Usage, width: int) -> Content:
            return (
                self._columns.line(item, width) if isinstance(item, Decision) else self._limit_columns.line(item, width)
            )

        def go(item: Decision | Usage | None) -> None:
            if isinstance(item, Decision):
                self._arrange(changed(self._how, words=""), item.variable.name)
                self._table.focus()
            elif item is not None:
                self._unfolded |= {f.name for f in self._limits if isinstance(f, Folded) and item in f.members}
                self._show_limits(_name(item))
                self._top.focus()

        self.app.push_screen(Picker("Look up", "A decision or a limit", lambda q: matching(q, items, _name), draw), go)

    def action_view(self) -> None:
        self._view, self._grid = (self._view + 1) % (len(self.step.state.model.grids) + 1), None
        self._show_decisions(None)

    def action_sideways(self, by: int) -> None:
        if (grid := self._grid) is not None:
            grid.column = max(0, min(grid.column + by, len(grid.grid.columns) - 1))
            self._table.refresh()
            self._draw_heading()

    def action_order(self) -> None:
        columns = enumerate(quantities(self.step.state.model))
        titles: list[tuple[int | None, str]] = [(k, quantity.name) for k, quantity in columns]
        titles += [(BY_NAME, "name"), (BY_AMOUNT, "amount"), (None, "what has changed")]
        picker = Picker(
            "Sort by",
            "The same again reverses it",
            lambda q: matching(q, titles, lambda t: t[1]),
            lambda t, _: text(t[1]),
        )
        self.app.push_screen(picker, lambda title: None if title is None else self.sort_by(title[0]))

    def sort_by(self, order: int | None) -> None:
        descending = not self._how.descending if order == self._how.order else order != BY_NAME
        self._arrange(changed(self._how, order=order, descending=descending))

    def action_group(self) -> None:
        names = ["", *(grouping.name for grouping in groupings(self.step.state.model))]
        following = names[(names.index(self._how.grouping) + 1) % len(names)] if self._how.grouping in names else ""
        self._arrange(changed(self._how, grouping=following))

    def action_filter(self) -> None:
        explanation = "List only the decisions with these words in their name, description or group. None lists all."
        prompt = Prompt("Filter", explanation, value=self._how.words, select=True)
        self.app.push_screen(
            prompt, lambda words: None if words is None else self._arrange(changed(self._how, words=words))
        )

    def _arrange(self, how: Arrangement, follow: str | None = None) -> None:
        self._how, self._view = how, len(self.step.state.model.grids)
        self._show_decisions(follow)

    @property
    def _under_cursor(self) -> Decision | None:
        if (index := self._table.cursor) is None:
            return None
        row = self._grid.rows[index][self._grid.column] if self._grid else self._rows[index]
        return row if isinstance(row, Decision) else None

    @property
    def _decision(self) -> Decision | None:
        return None if self._top.has_focus else self._under_cursor

    @property
    def _limit(self) -> Usage | Folded | None:
        return self._limits[self._top.cursor] if self._top.has_focus and self._top.cursor is not None else None

    def _rule(self, decision: Decision, rule: str, condition: str) -> None:
        """Rule on a decision. A rule takes the place of the one before, and the same rule again takes it away."""
        self._ruled, earlier = decision.variable.name, decision.ruled_at
        if decision.rule == rule:
            self.do(f"release {earlier}")
        else:
            self.do(
                command_on("require", self._ruled, condition, *([] if earlier is None else [f"instead of {earlier}"]))
            )

    def _ask_limit(self, usage: Usage | None) -> None:
        if usage is None:
            return
        name, now = usage.constraint.name, "" if usage.value is None else f" This plan has {figure(usage.value)}."
        verb, relation = ("require", "<=") if usage.limit is None else ("limit", usage.relation)
        stated = (
            "It has no limit yet."
            if usage.limit is None
            else f"It must now be {RELATION_WORDS[relation]} {figure(usage.limit)}."
        )
        prompt = Prompt(
            f"What if {name} were {RELATION_WORDS[relation]}…", stated + now, placeholder="a number", check=typed_number
        )
        self.app.push_screen(
            prompt, lambda v: self.do(command_on(verb, name, relation, typed_number(v))) if v else None
        )

    def _ask_why_not(self, usage: Usage) -> None:
        name, relation = usage.constraint.name, ">=" if usage.relation == ">=" else "<="
        now = "" if usage.value is None else f"This plan has {figure(usage.value)}. "
        explanation = f"{now}You see the nearest plan that keeps to your number, or what forbids it."
        prompt = Prompt(
            f"Why not {name} {RELATION_WORDS[relation]}…", explanation, placeholder="a number", check=typed_number
        )
        self.app.push_screen(
            prompt, lambda v: self.do(command_on("why not", name, relation, typed_number(v))) if v else None
        )

    def _is_pickable(self, index: int) -> bool:
        return self._grid is not None or isinstance(self._rows[index], Decision)

    def _draw_heading(self) -> None:
        width = self.size.width - 1  # less the scrollbar
        heading = self._grid.heading(width) if self._grid else self._columns.heading(self._decisions, self._how, width)
        self._heading.update(heading, layout=False)

    def _draw_row(self, index: int, width: int) -> Content:
        if self._grid:
            return self._grid.line(index, width, index == self._table.cursor)
        return self._columns.line(self._rows[index], width)

    def _draw_limit(self, index: int, width: int) -> Content:
        item = self._limits[index]
        return self._limit_columns.line(item, width, isinstance(item, Folded) and item.name in self._unfolded)


def _name(item: Decision | Usage | Folded) -> str:
    if isinstance(item, Decision):
        return f"{item.variable.name} {item.variable.description}"
    return item.name if isinstance(item, Folded) else item.constraint.name
