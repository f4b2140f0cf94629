"""The Trade-offs tab: every plan found so far, as a point to pick."""

from functools import cache
from typing import Any, ClassVar

from textual.app import ComposeResult
from textual.binding import Binding, BindingType
from textual.content import Content
from textual.reactive import Reactive
from textual.widgets import Static

from paretrail.api.choosing.axis import Axis, axis_over
from paretrail.api.session import Session
from paretrail.api.text.wording import counted
from paretrail.api.workspace.lines import aim_at
from paretrail.tui.choosing.found import MARKS, Found, Kind, Spot
from paretrail.tui.choosing.pictured import PicturedTab
from paretrail.tui.choosing.plots import LINES_DRAWN, Cells, Plot, parallel, scatter
from paretrail.tui.view import text
from paretrail.tui.widgets.canvas import Canvas, Pointed, fitted
from paretrail.tui.widgets.keys import hint
from paretrail.tui.words import spread

_REACH = 4  # columns from the mouse within which a point is meant; a row counts as two
_MEANINGS: dict[Kind, str] = {
    "here": "here",
    "kept": "kept",
    "chosen": "chosen",
    "baseline": "baseline",
    "unproven": "not proven",
    "other": "under other rules",
}


class _Controls(Static):
    """Names the axes. A click on one turns it, wherever the focus is."""

    DEFAULT_CSS = "_Controls { height: 1; }"
    auto_links = Reactive(False)

    def action_turn(self, place: int) -> None:
        self.query_ancestor(TradeoffsTab).action_axis(place)


class TradeoffsTab(PicturedTab):
    TITLE = "Trade-offs"
    HELP = f"""\
Each mark is a plan that you have found. Better is always up and to the right, and + is the ideal point, where every \
objective is at its own best.

● is where you stand, ★ is kept, ✔ is chosen and ◆ is a baseline of your own. A faint · was found under other \
requirements or another version of the model, and ? is not proven.

The other view has an upright axis for every objective, and a line for each of the latest {LINES_DRAWN} plans. \
Where two lines cross, one objective was traded for another.

Point at a plan with the arrows or the mouse to read it. Enter or a click goes there."""
    BINDINGS: ClassVar[list[BindingType]] = [
        Binding("v", "view", "other view", tooltip="Switch between two objectives and all of them"),
        Binding("x", "axis(0)", show=False, tooltip="Put another objective across"),
        Binding("y", "axis(1)", show=False, tooltip="Put another objective up"),
        Binding("enter", "go", show=False, tooltip="Go to the plan pointed at"),
        Binding("left", "sideways(-1)", show=False),
        Binding("right", "sideways(1)", show=False),
        Binding("down", "climb(-1)", show=False),
        Binding("up", "climb(1)", show=False),
        Binding("pagedown", "leap(-1)", show=False),
        Binding("pageup", "leap(1)", show=False),
    ]

    def __init__(self, session: Session, **options: Any) -> None:
        super().__init__(session, **options)
        self.parallel, self.active = False, 0
        """Whether all objectives are shown, and then along which the arrows move."""
        self.picked: Spot | None = None
        self.cells: Cells = {}
        self._found: Found | None = None
        self._spots: list[Spot] = []
        self._axes: list[Axis] = []
        self._ideal: tuple[float, ...] = ()
        self._position = -1
        self.controls = _Controls()

    def compose(self) -> ComposeResult:
        yield self.controls
        yield from super().compose()

    def show_step(self) -> None:
        history, position = self.history, self.step.number
        if self._found is None or not self._found.serves(history, self.step):
            self._found = Found(history, self.step)
        found, payoff = self._found, self.step.state.problem.payoff
        self._spots, self._ideal = found.spots(self.step), found.gains(payoff.ideal)
        # The scatter looks closely at what was found. Upright axes span what the bars do, or all would start at 0.
        frame = payoff.rows if self.parallel else [payoff.ideal]
        extent = [*map(found.gains, frame), *(spot.gains for spot in self._spots)]
        margin = 0 if self.parallel else 0.08
        columns = zip(found.objectives, found.origin, zip(*extent, strict=True), strict=True)
        self._axes = [axis_over(objective, origin, gains, margin) for objective, origin, gains in columns]
        wanted = self.picked.key if self.picked and self._position == position else position
        self._position, self.active = position, self.active % len(self._axes)
        last = self._spots[-1] if self._spots else None
        self._pick(next((spot for spot in reversed(self._spots) if spot.key == wanted), last))

    def draw(self, canvas: Canvas) -> None:
        if self.picked is None:
            self.cells = {}
            words = "No plans yet. Each one that you find shows here."
            canvas.write(canvas.width // 2, canvas.height // 2, words, self.ink("quiet"), align="centre")
            self.controls.update("")
            self.say()
            return
        plot = Plot(self._spots, self._axes, self._ideal, self.picked, self._label, self.number, cache(self.ink))
        self.cells = parallel(canvas, plot, self.active) if self.parallel else scatter(canvas, plot, *self.order[:2])
        self.controls.update(self._controls(), layout=False)
        self.say(self._heading(self.picked), self.point_words(self.picked.values, self.step.state.values))

    def check_action(self, action: str, parameters: tuple[object, ...]) -> bool:
        return not (action == "axis" and self.parallel)

    def action_view(self) -> None:
        self.parallel = not self.parallel
        self.redraw()

    def action_axis(self, place: int) -> None:
        self.turn_axis(place, 2)

    def action_sideways(self, by: int) -> None:
        if self.parallel:
            self.active = (self.active + by) % len(self._axes)
            self.drawing.redraw()
        else:
            self._move(self.order[0], by)

    def action_climb(self, by: int) -> None:
        self._move(self.active if self.parallel else self.order[1], by)

    def action_leap(self, by: int) -> None:
        self.action_climb(by * max(2, len(self._spots) // 10))

    def action_go(self) -> None:
        if self.picked is not None and self.picked.key != self.step.number:
            self.do(aim_at(self.picked.values) if self.picked.kind == "baseline" else f"goto {self.picked.key}")

    def on_pointed(self, event: Pointed) -> None:
        event.stop()
        x, y = event.cell
        near = ((abs(a - x) + 2 * abs(b - y), (a, b)) for a, b in self.cells)
        distance, cell = min(near, default=(_REACH + 1, (0, 0)))
        if distance <= _REACH:
            if self.cells[cell] is not self.picked:
                self._pick(self.cells[cell])
            if event.clicked:
                self.action_go()

    def _move(self, objective: int, by: int) -> None:
        """Step through the plans in that objective's order, so that each is reached even where marks coincide."""
        if self.picked is not None:
            ranked = sorted(self._spots, key=lambda spot: spot.gains[objective])
            place = next(n for n, spot in enumerate(ranked) if spot is self.picked)
            self._pick(ranked[max(0, min(len(ranked) - 1, place + by))])

    def _pick(self, spot: Spot | None) -> None:
        self.picked = spot
        self.drawing.redraw()

    def _label(self, spot: Spot) -> str:
        return spot.key if isinstance(spot.key, str) else self.history.kept.get(spot.key) or str(spot.key)

    def _controls(self) -> Content:
        width = self.size.width
        if self.parallel:
            parts = [text("A line for each plan. Better is up.", "$quiet")]
        else:
            parts = []
            for key, arrow, place in (("y", "↑", 1), ("x", "→", 0)):
                axis = self._axes[self.order[place]]
                name = fitted(axis.objective.name, max(4, (width - 24) // 2))
                parts.append(hint(key, f"{arrow} {axis.better} {name}", f"turn({place})"))
        kinds = {spot.kind for spot in self._spots}
        legend = Content("  ").join(
            text(MARKS[kind][0], f"${MARKS[kind][1]}") + text(f" {meaning}")
            for kind, meaning in _MEANINGS.items()
            if kind in kinds
        )
        line = Content("  ").join(parts)
        return spread(line, legend, width) if line.cell_length + legend.cell_length + 2 < width else line

    def _heading(self, spot: Spot) -> Content:
        sign, colour = MARKS[spot.kind]
        if isinstance(spot.key, str):
            name, about, advice = spot.key, "your own plan", "Enter aims at it"
        else:
            step = self.history.steps[spot.key]
            name = " ".join(filter(None, [f"step {spot.key}", self.history.kept.get(spot.key)]))
            about = "not proven" if step.state.proof == "none" else step.turn.stamp.command
            about = _MEANINGS["other"] if spot.kind == "other" else about
            advice = "Enter goes there"
            if spot.kind == "here":
                advice = f"arrows show {counted(len(self._spots) - 1, 'other')}" if len(self._spots) > 1 else ""
        return self.heading(text(f"{sign} ", f"${colour}") + text(name, "bold"), about, advice)
