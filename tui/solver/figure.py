"""Draws the polygon with its cuts beside the criterion space."""

from collections.abc import Callable, Iterable, Sequence
from fractions import Fraction
from math import ceil, floor

from rich.style import Style

from paretrail.api.inspecting.frames import Frame
from paretrail.api.inspecting.plane import Plane, Spot
from paretrail.api.text.numbers import short
from paretrail.api.workspace.values import Number
from paretrail.tui.widgets.canvas import DOTS_ACROSS, DOTS_DOWN, Canvas

LEGEND = "◆ vertex  ● efficient  · feasible  ✚ reference"

_BOLD = Style(bold=True)
_LEAST_WIDTH, _LEAST_HEIGHT = 24, 4


def draw_figure(canvas: Canvas, frame: Frame, ink: Callable[[str], Style]) -> None:
    if frame.planes is None or canvas.width < _LEAST_WIDTH or canvas.height < _LEAST_HEIGHT:
        return
    old, half = {pooled.cut.digest for pooled in frame.before.cuts}, canvas.width // 2
    senses = [objective.sign for objective in frame.now.state.model.objectives]
    for plane, start in zip(frame.planes, (0, half + 1), strict=True):
        plot = _Plot(canvas, plane, start, half - 1, ink)
        plot.outline(plane.written, "frame")
        plot.outline(plane.polygon, "bar")
        for digest, line in plane.cuts.items():
            plot.outline(line, "held" if digest in old else "kept")
        if plane.corner:
            (x, y), ends = plane.corner, (plane.low, plane.high)
            plot.outline([(ends[senses[0] > 0][0], y), (x, y), (x, ends[senses[1] > 0][1])], "held", closed=False)
        plot.mark([spot for spot, efficient in plane.plans.items() if not efficient], "·", ink("plain"))
        plot.mark([spot for spot, efficient in plane.plans.items() if efficient], "●", ink("better"))
        plot.mark(filter(None, [plane.reference]), "✚", ink("aspiration"))
        plot.mark(filter(None, [plane.vertex]), "◆", ink("worse") + _BOLD)


class _Plot:
    """One plane in part of a canvas, with its axes."""

    def __init__(self, canvas: Canvas, plane: Plane, start: int, width: int, ink: Callable[[str], Style]) -> None:
        self.canvas, self.plane, self.ink = canvas, plane, ink
        ticks = [_ticks(low, high) for low, high in zip(plane.low, plane.high, strict=True)]
        self.left = start + max((len(short(value)) for value in ticks[1]), default=0) + 1
        self.width, self.height = max(1, start + width - self.left), canvas.height - 1
        for y in range(self.height):
            canvas.put(self.left - 1, y, "│", ink("frame"))
        canvas.write(self.left - 1, self.height, "╰" + "─" * self.width, ink("frame"))
        for value in ticks[1]:
            canvas.write(
                self.left - 2,
                self._dot((plane.low[0], value))[1] // DOTS_DOWN,
                short(value),
                ink("quiet"),
                None,
                "right",
            )
        for value in ticks[0]:
            canvas.write(
                self._dot((value, plane.low[1]))[0] // DOTS_ACROSS,
                self.height,
                short(value),
                ink("quiet"),
                None,
                "centre",
            )
        canvas.write(
            self.left + self.width // 2, self.height, f" {plane.names[0]} → ", ink("quiet"), self.width // 2, "centre"
        )
        canvas.write(self.left, 0, f"↑{plane.names[1]}", ink("quiet"), self.width // 2)

    def _dot(self, spot: Spot) -> tuple[int, int]:
        """Return a spot's place in dots. It is shifted and scaled exactly, before anything is rounded."""
        (left, bottom), (right, top) = self.plane.low, self.plane.high
        x = _place(spot[0], left, right, self.width, DOTS_ACROSS)
        y = _place(spot[1], bottom, top, self.height, DOTS_DOWN)
        return self.left * DOTS_ACROSS + x, self.height * DOTS_DOWN - 1 - y

    def outline(self, spots: Sequence[Spot], colour: str, closed: bool = True) -> None:
        dots = [self._dot(spot) for spot in spots]
        self.canvas.lines([(*a, *b) for a, b in zip(dots, dots[1:] + dots[:closed], strict=False)], self.ink(colour))

    def mark(self, spots: Iterable[Spot], sign: str, style: Style) -> None:
        for x, y in map(self._dot, spots):
            self.canvas.put(x // DOTS_ACROSS, y // DOTS_DOWN, sign, style)


def _place(value: Number, low: Number, high: Number, cells: int, dots: int) -> int:
    """Place a value along an axis, in dots.

    Where there is room a unit is a whole number of cells, so that whole points are evenly spaced.

    What lies outside is put on the edge.
    """
    first, last = ceil(low), floor(high)
    unit = cells // (high - low)
    if first < last and 3 * unit * (high - low) >= 2 * cells:
        start = floor(Fraction(cells - unit * (high - low), 2) + (first - low) * unit)
        place = (start + (value - first) * unit) * dots + dots // 2
    else:
        place = Fraction((value - low) * (cells * dots - 1), high - low)
    return min(cells * dots - 1, max(0, round(place)))


def _ticks(low: Number, high: Number) -> list[Number]:
    """Return the outermost round values."""
    step: Number = 1
    while step * 10 * 2 <= high - low:
        step *= 10
    while step * 2 > high - low:
        step = Fraction(step, 10)
    return [ceil(Fraction(low, step)) * step, floor(Fraction(high, step)) * step]
