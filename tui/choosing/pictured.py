"""What the tabs share: a caption; and in Trade-offs and Map, a drawing of some of the objectives."""

from itertools import product
from typing import Any

from textual.app import ComposeResult
from textual.content import Content
from textual.widgets import Static

from paretrail.api.session import Session
from paretrail.api.text.numbers import figure
from paretrail.api.workspace.values import Number, Point, Step
from paretrail.tui.view import RoomTab, text
from paretrail.tui.widgets.canvas import Canvas, Drawing, fitted
from paretrail.tui.words import shift, spread

_SMALLEST = 16, 4


class ChoosingTab(RoomTab, can_focus=True):
    DEFAULT_CSS = """
    ChoosingTab > Static { text-wrap: nowrap; text-overflow: ellipsis; }
    ChoosingTab > .caption { height: 2; }
    """

    def __init__(self, session: Session, **options: Any) -> None:
        super().__init__(session, **options)
        self.caption = Static(classes="caption")
        self._drawn: Step | None = None

    @property
    def step(self) -> Step:
        """Return the step of the last redraw.

        A solve may end at any moment, and the mouse must not find half of each state.
        """
        return self._drawn or self.history.here

    def redraw(self) -> None:
        self._drawn = self.history.here
        self.show_step()

    def show_step(self) -> None:
        raise NotImplementedError

    def number(self, value: Number) -> str:
        return figure(value, self.exact)

    def heading(self, name: Content, about: str, hint: str) -> Content:
        """Build a caption's first line."""
        return spread(name + text(f"  {about}", "$quiet"), text(hint, "$quiet"), self.size.width)

    def say(self, *lines: Content) -> None:
        self.caption.update(Content("\n").join(lines), layout=False)


class PicturedTab(ChoosingTab):
    def __init__(self, session: Session, **options: Any) -> None:
        super().__init__(session, **options)
        self._order: list[str] = []
        self.drawing = Drawing(self._draw_if_room)

    def compose(self) -> ComposeResult:
        yield from (self.drawing, self.caption)

    def draw(self, canvas: Canvas) -> None:
        raise NotImplementedError

    @property
    def order(self) -> list[int]:
        """List the objectives, those on the axes first. The choice goes by names, so it outlives a revision."""
        at = self.step.state.model.objective_at
        return [at[name] for name in dict.fromkeys([*self._order, *at]) if name in at]

    def turn_axis(self, place: int, shown: int) -> None:
        """Put the next objective that is not among the first `shown` on one axis; if there is none, swap two."""
        order, names = self.order, list(self.step.state.model.objective_at)
        later = sorted(order[shown:], key=lambda i: (i - order[place]) % len(order))
        other = order.index(later[0]) if later else (place + 1) % len(order)
        order[place], order[other] = order[other], order[place]
        self._order = [names[i] for i in order]
        self.redraw()

    def point_words(self, values: Point, against: Point | None = None) -> Content:
        """Write each objective's value, and how it differs from another point's.

        Long names give way, then the changes.
        """
        objectives, width = self.step.state.model.objectives, self.size.width

        def part(i: int, other: Point | None, room: int) -> Content:
            words = text(fitted(objectives[i].name, room) + " ", "$quiet") + text(self.number(values[i]))
            change = other and values[i] - other[i]
            return words + " " + shift(change, objectives[i].sign, self.exact) if change else words

        ways = product((against, None), (width, max(6, width // min(len(objectives), 4) // 3)))
        lines = [Content("  ").join(part(i, *way) for i in self.order) for way in ways]
        return next((line for line in lines if line.cell_length <= width), lines[-1])

    def _draw_if_room(self, canvas: Canvas) -> None:
        if canvas.width >= _SMALLEST[0] and canvas.height >= _SMALLEST[1]:
            self.draw(canvas)
        else:
            canvas.write(0, 0, "Too small: z zooms.", self.ink("quiet"))
