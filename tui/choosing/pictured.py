"""What the tabs share: a caption; and in Trade-offs and Map, a line of controls over a drawing."""

from collections.abc import Iterable
from typing import Any

from textual.app import ComposeResult
from textual.content import Content
from textual.style import Style
from textual.widgets import Static

from paretrail.api.session import Session
from paretrail.api.wording import grouped, rounded
from paretrail.engine.exact import Number, Point, spell
from paretrail.tui.choosing.canvas import Canvas, Drawing, fitted
from paretrail.tui.view import RoomTab, text

_SMALLEST = 16, 4


class ChoosingTab(RoomTab, can_focus=True):
    DEFAULT_CSS = """
    ChoosingTab > Static { text-wrap: nowrap; text-overflow: ellipsis; link-style: none; link-color: $plain; }
    ChoosingTab > .controls { height: 1; color: $quiet; }
    ChoosingTab > .caption { height: 2; }
    """

    def __init__(self, session: Session, **options: Any) -> None:
        super().__init__(session, **options)
        self.caption = Static(classes="caption")

    def number(self, value: Number) -> str:
        return grouped(value) if self.exact else rounded(value)

    def heading(self, name: Content, about: str, hint: str) -> Content:
        """A caption's first line, with the hint at its right end."""
        room = max(1, self.size.width - len(hint) - 2)
        left = name + text(f"  {about}", "$quiet")
        return left.truncate(room, ellipsis=True, pad=True) + text(f"  {hint}", "$quiet")


class PicturedTab(ChoosingTab):
    def __init__(self, session: Session, **options: Any) -> None:
        super().__init__(session, **options)
        self._order: list[str] = []
        self.controls = Static(classes="controls")
        self.drawing = Drawing(self._draw_if_room)

    def compose(self) -> ComposeResult:
        yield from (self.controls, self.drawing, self.caption)

    def draw(self, canvas: Canvas) -> None:
        raise NotImplementedError

    @property
    def order(self) -> list[int]:
        """The objectives, those on the axes first. The choice goes by names, so it outlives a revision."""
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
        """Each objective's value, and how it differs from another point's."""
        objectives, parts = self.step.state.model.objectives, []
        room = max(6, self.size.width // min(len(objectives), 4) // 3)
        for i in self.order:
            part = text(fitted(objectives[i].name, room) + " ", "$quiet") + text(self.number(values[i]))
            if against is not None and (change := values[i] - against[i]):
                colour = "$better" if change * objectives[i].sign > 0 else "$worse"
                part += text(f" {'▲' if change > 0 else '▼'}{self.number(max(change, -change))}", colour)
            parts.append(part)
        line = Content("  ").join(parts)
        return self.point_words(values) if against is not None and line.cell_length > self.size.width else line

    def _draw_if_room(self, canvas: Canvas) -> None:
        if canvas.width >= _SMALLEST[0] and canvas.height >= _SMALLEST[1]:
            self.draw(canvas)
        else:
            canvas.write(0, 0, "Too small: z zooms.", self.ink("quiet"))


def control(key: str, words: str, action: str) -> Content:
    """A key with what it does, which a click does too."""
    link = text(words).stylize(Style.from_meta({"@click": f"focused.{action}"}))
    return text(f"{key} ", "bold $here") + link


def spaced(parts: Iterable[Content]) -> Content:
    return Content("  ").join(parts)


def aim_at(point: Point) -> str:
    return " ".join(["aim", *map(spell, point)])
