"""The training: it hides the next move, asks for it, and then shows the expert's beside the learner's."""

import threading
from collections.abc import Iterator, Mapping
from decimal import Decimal
from fractions import Fraction
from typing import ClassVar, Literal

from textual.app import ComposeResult
from textual.binding import Binding, BindingType
from textual.containers import Container, VerticalScroll
from textual.content import Content
from textual.events import Resize

from paretrail.api.commands.table import USAGE
from paretrail.api.teaching.training import Attempt, Match, Training, passed_scenes, replay_of
from paretrail.api.text.numbers import figure
from paretrail.api.views.records import named_values
from paretrail.api.workspace.lines import command_on
from paretrail.api.workspace.values import State
from paretrail.tui.choosing.tradeoffs import TradeoffsTab
from paretrail.tui.room.command_line import CommandLine
from paretrail.tui.room.objectives import Objectives
from paretrail.tui.teaching.recording import TALL, RecordingScreen, narration, quotation
from paretrail.tui.view import Do, text
from paretrail.tui.widgets.dialogs import explained
from paretrail.tui.widgets.edges import Status
from paretrail.tui.widgets.flow import Flow
from paretrail.tui.words import fit, prose, shift, widest

_MATCHES: dict[Match, tuple[str, str, str]] = {
    "same_move": ("✔", "$better", "The same move."),
    "same_result": ("✔", "$better", "Another way to the same result."),
    "same_idea": ("≈", "$kept", "The same idea, with another result."),
    "different": ("○", "$plain", "You went another way."),
    "skipped": ("·", "$quiet", "Here is what {} did."),
}
_EXPERTS = "the expert's"
_PHASES = {"improve": ["asking"], "begin": ["asking"], "go_on": ["comparing"]}
"""In which an action applies, if not in all but `solving`."""


class TrainScreen(RecordingScreen):
    HELP = """Someone has been through this decision before you. At each move, say what you would do: a key begins a
    command, which you can change before `enter` carries it out. Then you see their move, its result and their note
    beside yours, and go on from theirs.

    Another move is no mistake: every answer is a plan that nothing beats. The recording is never changed."""
    COMMAND_HELP = USAGE
    BINDINGS: ClassVar[list[BindingType]] = [
        Binding("1", "improve(0)", key_display="1-9", tooltip="Move: Improve the objective with that number"),
        *(Binding(str(key), f"improve({key - 1})") for key in range(2, 10)),
        Binding("a", "begin('aim ')", tooltip="Move: Aim at the values that you would like"),
        Binding("r", "begin('require ')", tooltip="Move: Require something of every plan"),
        Binding("u", "begin('undo')", tooltip="Move: Go back a step"),
        Binding("g", "begin('goto ')", tooltip="Move: Go to another step"),
        Binding("c", "begin('choose')", tooltip="Move: Choose this plan"),
        Binding("colon", "begin('')", tooltip="Move: Type any command"),
        Binding("space", "reveal", tooltip="Training: Show the recorded move, or go on"),
        Binding("enter", "go_on"),
        RecordingScreen.TAKE_OVER,
        Binding("escape", "escape", tooltip="Session: Stop the solve under way, or leave the training"),
        Binding("q", "app.quit"),
    ]
    DEFAULT_CSS = """
    TrainScreen {
        #card { height: 1fr; }
        #seen { display: none; height: 1fr; }
        &.tall #seen { display: block; }
        &.tall.summed #seen { display: none; }
        &.reading #panels > Trail, &.summed #panels > Objectives { display: none; }
        &.reading.wide #panels > Trail, &.summed.wide #panels > Objectives { display: block; }
    }
    """

    def __init__(self, training: Training, author: str | None = None) -> None:
        super().__init__(replay_of(training), author)
        self.training, self.status = training, Status()
        self.phase: Literal["asking", "solving", "comparing", "summary"] = "asking" if training.remaining else "summary"
        self.command_line = CommandLine(self.replay.session, lambda _: None)
        self._words = Flow(self._lines)
        self._card = VerticalScroll(self._words, id="card", classes="panel")
        # Both are kept, as an attempt moves the recording on from another thread.
        self._before, self._asking = self.objectives.step.state, self._question()
        self._cancel, self._solving = threading.Event(), threading.Lock()

    def compose(self) -> ComposeResult:
        yield self.top
        seen = Container(TradeoffsTab(self.replay.session), id="seen", classes="panel")
        seen.border_title = TradeoffsTab.TITLE
        yield Container(self.objectives, self._card, seen, self.trail, id="panels")
        yield from (self.status, self.bottom, self.command_line)

    def on_mount(self) -> None:
        self._card.focus()

    def on_resize(self, event: Resize) -> None:
        self.set_class(event.size.height >= TALL, "tall")

    def close(self) -> None:
        self._cancel.set()
        with self._solving:
            super().close()

    def progress(self) -> str:
        done = len(self.training.attempts)
        at = done + (self.phase in ("asking", "solving"))
        return "training · " + (
            "summary" if self.phase == "summary" else f"move {at} of {done + self.training.remaining}"
        )

    def keys(self) -> Iterator[tuple[str, str, str]]:
        if self.phase == "asking":
            yield f"1-{min(len(self._before.model.objectives), 9)}", "improve", "improve(0)"
            yield from (("a", "aim", "begin('aim ')"), ("r", "require", "begin('require ')"))
            yield from (("g", "go to", "begin('goto ')"), ("c", "choose", "begin('choose')"))
            yield from (("space", "show me", "reveal"), (":", "command", "begin('')"))
        elif self.phase == "comparing":
            yield "enter", "go on", "go_on"
        if self.phase != "solving":
            yield "t", "take over", "take_over"
        yield "esc", "stop" if self.phase == "solving" else "leave", "escape"

    def redraw(self) -> None:
        self.set_class(self.phase in ("comparing", "summary"), "reading")
        self.set_class(self.phase == "summary", "summed")
        super().redraw()
        self._card.border_title = {"summary": "Summary", "comparing": "Side by side"}.get(self.phase, "Your move")
        when = f", after {self._whose(self.training.attempts[-1].author)}'s move" if self.phase == "comparing" else ""
        self.objectives.border_title = text(Objectives.TITLE + when)
        self._words.redraw()
        self._card.scroll_home(animate=False)

    def check_action(self, action: str, parameters: tuple[object, ...]) -> bool:
        return action == "escape" or self.phase in _PHASES.get(action, ["asking", "comparing", "summary"])

    def on_objectives_clicked(self, message: Objectives.Clicked) -> None:
        self.action_improve(message.index)

    def on_do(self, message: Do) -> None:
        self.action_begin(str(message.command))

    def on_command_line_closed(self, message: CommandLine.Closed) -> None:
        self._card.focus()
        if message.command:
            self._attempt(message.command)

    def action_begin(self, begun: str) -> None:
        if self.phase == "asking":
            self.command_line.open(begun)

    def action_improve(self, index: int) -> None:
        for name in list(self._before.model.objective_at)[index : index + 1]:
            self.action_begin(command_on("improve", name) + " ")

    def action_reveal(self) -> None:
        if self.phase == "asking":
            self._attempt(None)
        elif self.phase == "comparing":
            self.action_go_on()

    def action_go_on(self) -> None:
        self.phase = "asking" if self.training.remaining else "summary"
        self._before, self._asking = self.objectives.step.state, self._question()
        self.redraw()

    def action_escape(self) -> None:
        if self.phase == "solving":
            self._cancel.set()
        else:
            self.dismiss()

    def _attempt(self, command: str | None) -> None:
        def work() -> None:
            failure = None
            with self._solving:
                try:
                    self.training.attempt(command, cancel=self._cancel)
                except Exception as error:  # of whatever kind, it must reach the learner
                    failure = error
            self.call_later(self._attempted, failure)

        self.phase, self._cancel = "solving", threading.Event()
        self.status.say(text("Solving…", "$quiet"))
        self.bottom.refresh()
        self.run_worker(work, "attempt", thread=True)

    def _attempted(self, failure: Exception | None) -> None:
        self.phase = "asking" if failure else "comparing"
        self.status.say(explained(failure, " ") if failure else Content())
        self.redraw()

    def _lines(self, width: int) -> list[Content]:
        width = max(20, width)
        if self.phase == "summary":
            paragraphs = _summary(self.training, self.replay.has_several_authors, width)
        elif self.phase == "comparing":
            attempt = self.training.attempts[-1]
            paragraphs = _comparison(attempt, self._whose(attempt.author), self._before, width)
        else:
            paragraphs = iter(self._asking)
        return [line for each in paragraphs for line in ([each] if each.cell_length <= width else each.wrap(width))]

    def _whose(self, author: str | None) -> str:
        return author if author and self.replay.has_several_authors else "the expert"

    def _question(self) -> list[Content]:
        by_name, author = self.replay.has_several_authors, self.training.author
        scenes = passed_scenes(self.training) or [self.replay.scene]
        ask = f"What would you do next, as {author}?" if by_name else "What would you do next?"
        how = prose(f" A key below begins a command, and `space` shows {'theirs' if by_name else _EXPERTS}.", "$quiet")
        return [
            *(line for scene in scenes for line in narration(scene, by_name)),
            Content(),
            text(ask, "bold $kept") + how,
        ]


def _comparison(attempt: Attempt, whose: str, before: State, width: int) -> Iterator[Content]:
    mark, colour, words = _MATCHES[attempt.match]
    yield from (text(f"{mark} {words.format(whose)}", f"bold {colour}"), Content())
    names = list(attempt.expert_values or attempt.values or ())
    labels = [Content(), Content(), *(text(name, "$quiet") for name in names)]
    sides = [
        [text(who, "$quiet"), text(command or "–", "bold"), *_cells(names, outcome, values, before)]
        for who, command, outcome, values in (
            ("You", attempt.command, attempt.outcome, attempt.values),
            (
                whose if whose == attempt.author else whose.capitalize(),
                attempt.expert_command,
                attempt.expert_outcome,
                attempt.expert_values,
            ),
        )
    ]
    first = min(widest(labels), width // 5) + 2
    second = min(max(widest(sides[0]), 12) + 4, (width - first) // 2)
    for label, mine, theirs in zip(labels, *sides, strict=True):
        parts = mine.wrap(second - 2), theirs.wrap(width - first - second)
        for row in range(max(map(len, parts))):
            own, other = (part[row] if row < len(part) else Content() for part in parts)
            yield fit(Content() if row else label, first - 2) + "  " + fit(own, second) + other
    if attempt.notes:
        yield Content()
        yield from map(quotation, attempt.notes)


def _cells(names: list[str], outcome: str | None, values: Mapping[str, Decimal] | None, before: State) -> list[Content]:
    """Write a move's values. A move that made no step has its outcome in place of values."""
    if outcome not in ("done", "stopped") or values is None:
        return [text((outcome or "").replace("_", " "), "$kept"), *(text("", "$kept") for _ in names[1:])]
    old, signs = named_values(before) or {}, {o.name: o.sign for o in before.model.objectives}
    shown = {name: text(figure(Fraction(value))) for name, value in values.items()}
    room = widest(shown.values()) + 2
    return [
        fit(shown[name], room)
        + shift(Fraction(values[name]) - Fraction(old.get(name, values[name])), signs.get(name, 1))
        if name in values
        else Content()
        for name in names
    ]


def _summary(training: Training, by_name: bool, width: int) -> Iterator[Content]:
    if not training.attempts:
        yield prose("This session has no moves to learn from. `t` goes on with it, in a copy.")
        return
    yield text(training.summary(), "bold")
    yield Content()
    half = min(max(widest(text(attempt.command or "") for attempt in training.attempts), 12) + 4, (width - 7) // 2)
    yield text(f"{'':7}{'You':{half}}{'The committee' if by_name else 'The expert'}", "$quiet")
    for number, attempt in enumerate(training.attempts, 1):
        start = text(f"{number:>3} ", "$quiet") + text(*_MATCHES[attempt.match][:2]) + "  "
        theirs = fit(
            text(f"{attempt.author}: " if by_name else "", "$held") + text(attempt.expert_command), width - 7 - half
        )
        yield start + fit(text(attempt.command or "–"), half - 2) + "  " + theirs
    yield Content()
    yield prose("`t` takes over from the last step, in a copy of your own.", "$quiet")
