"""Plans side by side. Only the lines in view are drawn, so thousands of decisions cost nothing."""

from collections.abc import Callable, Mapping
from typing import Literal, NamedTuple

from rich.cells import cell_len
from rich.style import Style
from textual.events import Click
from textual.geometry import Offset, Size
from textual.scroll_view import ScrollView
from textual.strip import Strip

from paretrail.api.choosing.compare import Candidate, PlanTable
from paretrail.api.choosing.votes import dissents, vote_words
from paretrail.api.text.grids import is_yes_no
from paretrail.api.workspace.values import Number
from paretrail.tui.view import text
from paretrail.tui.widgets.canvas import Canvas, Pointed
from paretrail.tui.words import fit

_BOLD = Style(bold=True)
_GAP, _NARROWEST, _WIDEST_TITLE = 2, 8, 16


class ComparisonLine(NamedTuple):
    kind: Literal["titles", "standing", "votes", "objective", "budget", "section", "dissent", "decision"]
    name: str = ""


class PlanColumn(NamedTuple):
    plan: Candidate
    sign: str
    colour: str
    standing: str
    competes: bool = True
    """Whether it is known to be allowed, and so may be marked as the best."""
    alternative: int | None = None
    """Its number, if it is an alternative that has yet to be taken."""


class ComparisonView(ScrollView, can_focus=False):
    """Plans side by side. Its first line, with the plans' names, and its first column stay in view."""

    DEFAULT_CSS = "ComparisonView { height: 1fr; overflow-x: hidden; overflow-y: auto; }"
    ALLOW_SELECT = False

    def __init__(self, number: Callable[[Number], str], ink: Callable[[str], Style]) -> None:
        super().__init__()
        self._number, self._ink = number, ink
        self.columns: list[PlanColumn] = []
        self.picked = 0
        self._comparison = PlanTable(())
        self._against: Mapping[str, Number] = {}
        self._lines: list[ComparisonLine] = []
        self._first, self._brief = 0, False
        self._label_width = self._value_width = self._change_width = self._shown = 0

    def show(self, columns: list[PlanColumn], against: Mapping[str, Number]) -> None:
        """Show these plans, with their changes from the values `against`."""
        self.columns, self._against = columns, against
        self._comparison = comparison = PlanTable(tuple(column.plan for column in columns))
        differing = set(comparison.differing)
        same = [name for name, count in comparison.counts.items() if count == len(columns) and name not in differing]
        sections = {
            "They differ in": sorted(comparison.differing, key=lambda name: -comparison.counts[name]),
            "In all" if len(columns) > 1 else "In this plan": same,
            "In none" if len(columns) > 1 else "Left out": [
                name for name, count in comparison.counts.items() if not count
            ],
        }
        self._lines = [
            ComparisonLine("titles"),
            ComparisonLine("standing"),
            *([ComparisonLine("votes", "votes")] if any(column.plan.votes for column in columns) else []),
            *(ComparisonLine("objective", name) for name, _ in comparison.objectives),
        ]
        if comparison.budgets:
            self._lines.append(ComparisonLine("section", "Budgets used"))
            self._lines += (ComparisonLine("budget", name) for name in comparison.budgets)
        if against_some := [vote_words(vote, c.plan.name) for c in columns for vote in dissents(c.plan.votes)]:
            self._lines.append(ComparisonLine("section", f"Dissents: {len(against_some):,}"))
            self._lines += (ComparisonLine("dissent", words) for words in against_some)
        for title, names in sections.items():
            if names:
                self._lines += [
                    ComparisonLine("section", f"{title}: {len(names):,}"),
                    *(ComparisonLine("decision", n) for n in names),
                ]
        self._lines *= bool(columns)
        self.virtual_size = Size(0, len(self._lines))
        self.pick(self.picked)

    def pick(self, column: int) -> None:
        self.picked = max(0, min(len(self.columns) - 1, column))
        self._measure()
        self._first = max(
            0, min(self._first, self.picked, len(self.columns) - self._shown), self.picked - self._shown + 1
        )
        self.refresh()

    def column_at(self, cell: Offset) -> int | None:
        place = (cell.x - self._label_width) // self._stride
        return self._first + place if 0 <= place < self._shown else None

    def on_resize(self) -> None:
        self._first = 0
        self.pick(self.picked)

    def on_click(self, event: Click) -> None:
        self.post_message(Pointed(event.offset, clicked=event.chain > 1))

    def render_line(self, y: int) -> Strip:
        canvas, index = Canvas(self.scrollable_content_region.width, 1), y and y + self.scroll_offset.y
        if index < len(self._lines) and canvas.width:
            self._draw(canvas, self._lines[index])
        return canvas.strip(0).apply_style(self.rich_style)

    def watch_scroll_y(self, old_value: float, new_value: float) -> None:
        super().watch_scroll_y(old_value, new_value)
        self.refresh()

    @property
    def _stride(self) -> int:
        return _GAP + self._value_width + 1 + self._change_width

    @property
    def _tally_width(self) -> int:
        return len(self._tally(len(self.columns))) + _GAP if len(self.columns) > 1 else 0

    def _tally(self, count: int) -> str:
        return f"{count}{'/' if self._brief else ' of '}{len(self.columns)}"

    def _measure(self) -> None:
        """Share out the width.

        Changes are shown only if every column fits with them. Where they do not all fit, the tally is brief.
        """
        for brief in (False, True):
            self._brief = brief
            self._share(self.size.width - 1 - self._tally_width)
            if self._shown == len(self.columns):
                break

    def _share(self, room: int) -> None:
        comparison = self._comparison
        cells = [(name, v) for name, _ in comparison.objectives for v in comparison.values(name) if v is not None]
        amounts = {value for column in self.columns for value in column.plan.decisions.values()}
        amounts |= {used for row in comparison.budgets.values() for used in row if used is not None}
        numbers = [len(self._number(value)) for value in (*(value for _, value in cells), *amounts)]
        titles = [min(_WIDEST_TITLE, cell_len(column.plan.name) + 2) for column in self.columns]
        names = max((cell_len(line.name) for line in self._lines if line.kind not in ("section", "dissent")), default=0)
        least_label, count = min(max(names, 4), 10 if self._brief else max(10, room // 3)), max(1, len(self.columns))
        self._change_width, self._value_width = 0, max([_NARROWEST, *numbers, *(len(c.standing) for c in self.columns)])
        spare = (room - least_label) // count - self._stride
        changes = max((len(self._change(name, value)) + 1 for name, value in cells), default=0)
        self._change_width = changes if 1 < changes <= spare else 0
        self._shown = min(len(self.columns), max(1, (room - least_label) // self._stride))
        spare = (room - least_label) // max(1, self._shown) - self._stride
        self._value_width += max(0, min(spare, max(titles, default=0) - self._value_width - self._change_width))
        described = max(map(len, comparison.descriptions.values()), default=0)
        self._label_width = max(4, min(names + (described and described + 2), room - self._shown * self._stride))

    def _change(self, objective: str, value: Number) -> str:
        change = value - self._against.get(objective, value)
        return f"{'▲' if change > 0 else '▼'}{self._number(max(change, -change))}" if change else ""

    def _draw(self, canvas: Canvas, line: ComparisonLine) -> None:
        quiet, end = self._ink("quiet"), self._label_width + self._shown * self._stride
        if line.kind == "section":
            canvas.write(0, 0, "─" * (end + self._tally_width), self._ink("frame"))
            canvas.write(0, 0, f"{line.name} ", quiet + _BOLD)
            return
        if line.kind == "dissent":
            canvas.write(0, 0, line.name, self._ink("plain"), canvas.width)
            return
        canvas.write(0, 0, line.name, self._ink("plain"), self._label_width)
        if line.kind == "decision" and (room := self._label_width - cell_len(line.name) - 2) >= _NARROWEST:
            about = self._comparison.descriptions.get(line.name, "")
            canvas.write(self._label_width - room, 0, fit(text(about), room).plain.rstrip(), quiet, room)
        for place, column in enumerate(self.columns[self._first : self._first + self._shown]):
            right = self._label_width + place * self._stride + _GAP + self._value_width - 1
            self._draw_cell(canvas, line, column, right)
        if line.kind == "decision" and len(self.columns) > 1:
            canvas.write(end + 2, 0, self._tally(self._comparison.counts[line.name]), quiet)
        if line.kind == "titles" and self._first:
            canvas.write(0, 0, f"‹ {self._first} more", quiet, self._label_width)
        if line.kind == "titles" and (later := len(self.columns) - self._first - self._shown):
            canvas.write(end + 2, 0, f"{later} ›", quiet)

    def _draw_cell(self, canvas: Canvas, line: ComparisonLine, column: PlanColumn, right: int) -> None:
        plan, width = column.plan, self._value_width
        if line.kind == "titles":
            picked = Style(reverse=column is self.columns[self.picked])
            words, style = f"{column.sign} {plan.name}", self._ink(column.colour) + _BOLD + picked
            overhang = max(0, min(self._change_width, cell_len(words) - width))
            canvas.write(right + overhang, 0, words, style, width + overhang, "right")
        elif line.kind == "standing":
            canvas.write(right, 0, column.standing, self._ink("quiet"), width, "right")
        elif line.kind == "votes":
            against = len(dissents(plan.votes))
            words = f"{len(plan.votes) - against}✓ {against}✗" if plan.votes else "·"
            canvas.write(right, 0, words, self._ink("kept" if against else "plain"), width, "right")
        elif line.kind == "budget":
            used = self._comparison.budgets[line.name][self._comparison.plans.index(plan)]
            canvas.write(right, 0, "n/a" if used is None else self._number(used), self._ink("plain"), align="right")
        elif (value := plan.values.get(line.name) if line.kind == "objective" else plan.amount(line.name)) is None:
            canvas.write(right, 0, "n/a", self._ink("quiet"), align="right")
        elif line.kind == "objective":
            self._draw_value(canvas, line.name, value, right, column.competes)
        else:
            at = plan.model.variable_at.get(line.name)
            binary = at is not None and is_yes_no(plan.model.variables[at])
            words = "·" if not value else "yes" if binary and value == 1 else self._number(value)
            canvas.write(right, 0, words, self._ink("plain" if value else "quiet"), align="right")

    def _draw_value(self, canvas: Canvas, objective: str, value: Number, right: int, competes: bool) -> None:
        sign = 1 if dict(self._comparison.objectives)[objective] == "max" else -1
        others = (column.plan.values.get(objective) for column in self.columns if column.competes)
        rivals = {sign * other for other in others if other is not None}
        best = competes and len(rivals) > 1 and sign * value == max(rivals)
        style = self._ink("better") + _BOLD if best else self._ink("plain")
        canvas.write(right, 0, self._number(value), style, align="right")
        canvas.put(right + 1, 0, "*" if best else " ", style)
        if self._change_width and (change := self._change(objective, value)):
            gained = sign * (value - self._against[objective]) > 0
            canvas.write(right + 3, 0, change, self._ink("better" if gained else "worse"))
