"""The replay: forward and back, by move or by solver event, paused or timed."""

from collections.abc import Iterator
from typing import ClassVar

from textual.app import ComposeResult
from textual.binding import Binding, BindingType
from textual.containers import Container, VerticalScroll
from textual.content import Content
from textual.timer import Timer
from textual.widgets import Input, Static

from paretrail.api.teaching.replay import Replay
from paretrail.api.workspace.lines import goto_target
from paretrail.tui.choosing.map import MapTab
from paretrail.tui.choosing.tradeoffs import TradeoffsTab
from paretrail.tui.committee.tab import CommitteeTab
from paretrail.tui.room.plan import PlanTab
from paretrail.tui.solver.tab import SolverTab
from paretrail.tui.teaching.recording import TALL, RecordingScreen, narration
from paretrail.tui.view import Do, text
from paretrail.tui.widgets.tab_panel import TabPanel

_USUAL_PACE = 2.0  # seconds for a move or an event
_QUICKEST, _SLOWEST = 0.125, 32.0
_WORDS_A_PACE = 7


class ReplayScreen(RecordingScreen):
    HELP = """This is a recording, shown as it stood at each move, with its notes as narration. Nothing that you do
    here changes it. After `e`, or with the Solver tab shown, the arrows and the timer go through every event of
    each solve.

    To try something else, `t` copies the recording up to here into a session of your own."""
    BINDINGS: ClassVar[list[BindingType]] = [
        Binding("right", "advance(1)", priority=True, tooltip="Replay: Forward, by a move or a solver event"),
        Binding("left", "advance(-1)", priority=True, tooltip="Replay: Back, by a move or a solver event"),
        Binding("full_stop", "move(1)", priority=True, tooltip="Replay: The next move"),
        Binding("comma", "move(-1)", priority=True, tooltip="Replay: The move before"),
        Binding("home", "end(-1)", priority=True, tooltip="Replay: To the beginning"),
        Binding("end", "end(1)", priority=True, tooltip="Replay: To the end"),
        Binding("space", "play", priority=True, tooltip="Replay: Play or pause"),
        Binding("greater_than_sign", "pace(0.5)", tooltip="Replay: Faster"),
        Binding("less_than_sign", "pace(2)", tooltip="Replay: Slower"),
        Binding("e", "events", tooltip="Replay: Go by solver events, or by moves"),
        Binding("right_square_bracket", "turn(1)", tooltip="View: Next tab"),
        Binding("left_square_bracket", "turn(-1)", tooltip="View: Previous tab"),
        Binding("z", "zoom", tooltip="View: Zoom the tab to the whole screen, or back"),
        RecordingScreen.TAKE_OVER,
        Binding("escape,ctrl+o", "dismiss", tooltip="Session: Leave the replay"),
        Binding("q", "app.quit"),
    ]
    DEFAULT_CSS = """
    ReplayScreen {
        #narration { height: auto; min-height: 7; max-height: 9; }
        &.events #narration { min-height: 5; }
        &.events #panels > Objectives, &.events #panels > Trail { display: none; }
        &.zoomed #narration, &.zoomed #panels > Objectives, &.zoomed #panels > Trail { display: none; }
    }
    """

    def __init__(
        self, replay: Replay, author: str | None = None, pace: float | None = None, by_events: bool = False
    ) -> None:
        """Begin to play at once, if a pace is given. With `by_events`, begin at the first answer's solve."""
        super().__init__(replay, author)
        self.pace, self.playing = pace or _USUAL_PACE, pace is not None
        self.solver = SolverTab(replay.session)
        tabs = [*(tab(replay.session) for tab in (TradeoffsTab, PlanTab, MapTab, CommitteeTab)), self.solver]
        self._by_moves = 0 if self.app.size.height >= TALL else 1
        self.tabs = TabPanel(tabs, self._by_moves)
        self._told = Static()
        self._narration = VerticalScroll(self._told, id="narration", classes="panel")
        self._timer: Timer | None = None
        self._opens_on_events = by_events

    @property
    def by_events(self) -> bool:
        return self.tabs.active is self.solver

    def compose(self) -> ComposeResult:
        yield self.top
        yield Container(self.objectives, self.tabs, self.trail, id="panels")
        yield from (self._narration, self.bottom)

    def on_mount(self) -> None:
        self.solver.show_event(self.replay.scene.turn.events[-1])
        self.tabs.active.enter()
        self._arrange()
        self._schedule()
        if self._opens_on_events:
            self._show(self.replay.scene_of(1))
            self.action_events()

    def on_descendant_focus(self) -> None:
        self._arrange()  # a click may have changed the tab

    def on_screen_suspend(self) -> None:
        """Stop playing, since a dialog is about the move that is shown."""
        self.playing = False
        self._schedule()

    def on_do(self, message: Do) -> None:
        if (step := goto_target(str(message.command))) is not None:
            self._show(self.replay.scene_of(step))
        else:
            self.notify("This is a recording. Press t to take over, in a copy.")

    def check_action(self, action: str, parameters: tuple[object, ...]) -> bool:
        return not isinstance(self.focused, Input)

    def progress(self) -> str:
        doing = f"playing, {self.pace:g} s each" if self.playing else "the end" if self.replay.is_at_end else "paused"
        return f"replay · move {self.replay.at:,} of {len(self.replay.scenes) - 1:,} · {doing}"

    def keys(self) -> Iterator[tuple[str, str, str]]:
        yield "←", "back", "advance(-1)"
        yield "→", "next", "advance(1)"
        yield "space", "pause" if self.playing else "play", "play"
        yield "e", "by move" if self.by_events else "by event", "events"
        yield "t", "take over", "take_over"
        yield "esc", "leave", "dismiss"
        yield from (("]", "tab", "turn(1)"), ("<", "slower", "pace(2)"), (">", "faster", "pace(0.5)"))

    def redraw(self) -> None:
        super().redraw()
        first = self.replay.scene.entries[0]
        self._narration.border_title = text(f"{first.author} · {first.when}")
        self._told.update(Content("\n").join(narration(self.replay.scene, self.replay.has_several_authors)))
        self._narration.scroll_home(animate=False)

    def action_advance(self, by: int) -> None:
        if self._has_event(by):
            self.solver.show_event(self.solver.index + by)
            self._schedule()
        elif 0 <= self.replay.at + by < len(self.replay.scenes):
            self._show(self.replay.at + by, from_its_start=by > 0 and self.by_events)

    def action_move(self, by: int) -> None:
        self._show(self.replay.at + by)

    def action_end(self, way: int) -> None:
        self._show(way * len(self.replay.scenes), from_its_start=way < 0)

    def action_play(self) -> None:
        self.playing = not self.playing
        if self.playing and self._is_over():
            self.action_end(-1)
        self._schedule()

    def action_pace(self, factor: float) -> None:
        self.pace = max(_QUICKEST, min(_SLOWEST, self.pace * factor))
        self.playing = True
        self._schedule()

    def action_events(self) -> None:
        self.tabs.action_show(self._by_moves if self.by_events else -1)
        self._show(self.replay.at, from_its_start=True)
        self._arrange()

    def action_turn(self, by: int) -> None:
        self.tabs.turn(by)
        self._arrange()

    def action_zoom(self) -> None:
        self.toggle_class("zoomed")
        self._arrange()

    def _arrange(self) -> None:
        self.set_class(self.by_events, "events")
        self.bottom.refresh()

    def _has_event(self, by: int) -> bool:
        turn, index = self.replay.scene.turn, self.solver.index
        return self.by_events and index in turn.events and index + by in turn.events

    def _is_over(self) -> bool:
        return self.replay.is_at_end and not self._has_event(1)

    def _show(self, at: int, from_its_start: bool = False) -> None:
        self.replay.seek(at)
        turn = self.replay.scene.turn
        solve = turn if turn.is_action else self.solver.step.turn
        self.solver.show_event(solve.events[0 if from_its_start and solve is turn else -1])
        self.redraw()
        self._schedule()

    def _schedule(self) -> None:
        """Set the timer for the next move. A move with notes stays for as long as it takes to read them."""
        if self._timer is not None:
            self._timer.stop()
        self.playing = self.playing and not self._is_over()
        words = 0 if self._has_event(1) else sum(len(note.split()) for note in self.replay.scene.notes)
        seconds = self.pace * (1 + words / _WORDS_A_PACE)
        self._timer = self.set_timer(seconds, lambda: self.action_advance(1)) if self.playing else None
        self.top.refresh()
        self.bottom.refresh()
