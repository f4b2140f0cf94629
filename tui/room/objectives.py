"""The paper's bar graphs: where each objective stands between the worst seen and the best possible."""

from collections.abc import Iterator, Sequence, Set
from functools import partial
from itertools import groupby
from typing import Any

from textual.app import ComposeResult
from textual.content import Content
from textual.message import Message
from textual.worker import get_current_worker

from paretrail import ParetrailError
from paretrail.api.choosing.bars import Bar, bars, same_as
from paretrail.api.choosing.regions import aspiration_ranges, ranges_sentence
from paretrail.api.session import Session
from paretrail.api.text.numbers import figure, range_words
from paretrail.api.views.outcomes import estimates, standing
from paretrail.api.views.story import spelled
from paretrail.api.workspace.feedback import has_typed_aspirations
from paretrail.api.workspace.values import Step
from paretrail.tui.view import View, text
from paretrail.tui.widgets.flow import Flow
from paretrail.tui.words import fit, flush_right, link, prose, shift, widest

_SHORTEST_BAR = 8
_EXCHANGE_LINES = 2
_ROWS_FOR_THE_REST = 26  # of the screen, that must be left if each objective is to have two
_PROOFS = {"exact": ("✔ ", "$better"), "numerical": ("≈ ", "$kept"), "none": ("◌ ", "$worse"), None: ("", "")}


class Objectives(View):
    TITLE = "Objectives"
    HELP = """Each bar runs from the worst value seen to the best that the objective can reach on its own, so longer
    is always better. `▲` and `▼` give the change from the step before, and `◆` marks a value that you aimed at.
    Click a name to improve it, or a box to hold it.

    After you aim at values of your own, or with `e`, it also says how far each aim could move, the others staying
    put, and still give this same plan.

    The line below the bars says what is known of the plan. "Proven" means that no plan is better in one objective
    without being worse in another.

    Where continuous amounts can trade one objective for another, it also gives the rate of that trade, and how far the
    same whole-number decisions carry before others are better."""
    TELLS_UNASKED = True
    DEFAULT_CSS = "Objectives { height: auto; max-height: 55vh; overflow: hidden auto; }"

    class Clicked(Message):
        def __init__(self, index: int, hold: bool) -> None:
            super().__init__()
            self.index, self.hold = index, hold

    class Exchanged(Message):
        def __init__(self, step: Step, words: str) -> None:
            super().__init__()
            self.step, self.words = step, words

    def __init__(self, session: Session, **options: Any) -> None:
        super().__init__(session, **options)
        self.border_title = self.TITLE
        self.held: Set[str] | None = None
        """The names of the held objectives, on a screen where they can be held."""
        self._graph = Graph(self._lines)
        self._exchange: tuple[Step | None, str] = None, ""
        """The last step whose rate of exchange was asked for, with its sentence once that is known."""

    def compose(self) -> ComposeResult:
        yield self._graph

    def redraw(self) -> None:
        if self.step.state.model.continuous and self._exchange[0] is not self.step:
            self._exchange = self.step, ""
            self.run_worker(partial(self._find_exchange, self.step), group="exchange", exclusive=True, thread=True)
        self._graph.redraw()

    def _find_exchange(self, step: Step) -> None:
        worker = get_current_worker()
        try:
            words = self.workspace.exchange(step, lambda: worker.is_cancelled)
        except ParetrailError as error:
            words = f"The rate of exchange is not known: {error.cause}."
        self.post_message(self.Exchanged(step, words))

    def on_objectives_exchanged(self, message: Exchanged) -> None:
        message.stop()
        if message.step is self._exchange[0]:
            self._exchange = message.step, message.words
            self._graph.redraw()

    def _lines(self, width: int) -> list[Content]:
        shown = bars(self.history, self.step)
        tall = self.app.size.height >= 2 * len(shown) + _ROWS_FOR_THE_REST
        rows = list(self._rows(shown, width, tall))
        rows += [line for sentence in self._sentences(tall) for line in sentence.wrap(max(width, 10))]
        if not self.step.state.model.continuous:
            return rows
        # The sentence comes a moment after the step, so its room is kept, or the panels below would jump.
        told = text(self._exchange[1], "$quiet").wrap(max(width, 10))
        return rows + told + [Content()] * (_EXCHANGE_LINES - len(told))

    def _rows(self, shown: Sequence[Bar], width: int, tall: bool) -> Iterator[Content]:
        exact = self.exact
        values = [text("–" if bar.value is None else figure(bar.value, exact), "bold") for bar in shown]
        shifts = [shift(bar.change, bar.objective.sign, exact) for bar in shown]
        # Wide enough for any value, so that nothing moves from one step to the next.
        usual = max(_room_for(bar) for bar in shown)
        value_width, shift_width = max(usual, widest(values)), max(usual + 2, widest(shifts))
        holds = [self._hold(i, bar) for i, bar in enumerate(shown)]
        keys = len(str(len(shown))) + 1
        spare = width - keys - 6 - value_width - 2 - shift_width - 2 - widest(holds)
        name_width = min(widest(text(bar.objective.name) for bar in shown), max(spare // 2, 6), 32)
        length = spare - name_width if spare - name_width >= _SHORTEST_BAR else 0
        ranges = aspiration_ranges(self.history, self.step.number) if tall and self._tells_ranges else []
        for i, bar in enumerate(shown):
            name = text(f"{i + 1:<{keys}}", "bold $here") + fit(text(bar.objective.name), name_width)
            left = Content.assemble(
                link(name, f"pick({i}, False)"),
                text(f" {bar.objective.sense}  ", "$quiet"),
                flush_right(values[i], value_width),
                "  ",
                fit(shifts[i], shift_width),
                "  ",
            )
            yield fit(left + _bar(bar, length) + holds[i], width)
            if tall:
                room = ranges and ranges[i][0] < ranges[i][1]
                known = f"{' ' * keys}same plan for aims from {range_words(*ranges[i])}" if room else ""
                yield fit(text(_beneath(bar, known, left.cell_length, length), "$quiet"), width)

    def _hold(self, index: int, bar: Bar) -> Content:
        if self.held is None:
            return Content()
        held = bar.objective.name in self.held
        return link(text("  ■ held", "bold $held") if held else text("  □ hold", "$quiet"), f"pick({index}, True)")

    def _sentences(self, tall: bool) -> Iterator[Content]:
        state = self.step.state
        same = same_as(self.history, self.step)
        also = "" if same is None else f" Same as step {same}."
        tie = " Another plan ties with it: `d` shows it." if self.workspace.unasked.is_tied(self.step) else ""
        yield text(*_PROOFS[state.proof]) + prose(standing(state), "$quiet") + text(also, "$kept") + prose(tie, "$kept")
        if words := estimates(state, ":survey"):
            yield prose(words, "$kept")
        if self.exact:
            yield text(f"Reference point: {spelled(state.model, state.reference)}.", "$quiet")
        if not tall and self._tells_ranges and (known := ranges_sentence(self.history, self.step.number)):
            yield text(known, "$quiet")

    @property
    def _tells_ranges(self) -> bool:
        """Say whether to show aspiration ranges.

        Unless exact numbers are asked for, only a typed reference has them, since the one that `improve` leaves would
        mean little.
        """
        return self.exact or has_typed_aspirations(self.step)


class Graph(Flow):
    def action_pick(self, index: int, hold: bool) -> None:
        self.post_message(Objectives.Clicked(index, hold))


def _room_for(bar: Bar) -> int:
    decimals = 3 * (bar.objective.expression.denominator > 1)
    return max(len(figure(round(end))) for end in (bar.best, bar.worst)) + decimals


def _bar(bar: Bar, length: int) -> Content:
    def cells(share: float) -> int:
        return max(0, min(length, round(share * length)))

    if not bar.has_range:
        words = "the same in all so far " if length >= 24 else ""
        return text(words, "$quiet") + text("┄" * (length - len(words)), "$frame")
    now = before = 0
    if bar.value is not None:
        now, before = cells(bar.share(bar.value)), cells(bar.share(bar.value - bar.change))
    marks = [("▆", "$bar")] * min(now, before) + [("▆", "$better")] * (now - before)
    marks += [("▂", "$worse")] * (before - now)
    marks += [("▁", "$frame")] * (length - len(marks))
    if bar.aspiration is not None and length:
        share = bar.share(bar.aspiration)
        marks[min(cells(share), length - 1)] = "◀" if share < 0 else "▶" if share > 1 else "◆", "$aspiration"
    return Content.assemble(*((glyph * len(list(run)), colour) for (glyph, colour), run in groupby(marks)))


def _beneath(bar: Bar, known: str, start: int, length: int) -> str:
    """Write what is known of the aspiration, and then the values at the ends of the bar, as far as there is room."""
    worst, best = f"worst {figure(bar.worst)}", f"best {figure(bar.best)}"
    line = known if len(known) <= start + length else ""
    if len(line) < start - 2 and len(worst) + len(best) + 2 <= length:
        line = line.ljust(start) + worst
    return line.ljust(start + length - len(best)) + best if len(line) + len(best) + 2 <= start + length else line
