"""The two pictures of the plans found. Each gives the spot that it drew in each cell, for the mouse."""

from collections.abc import Callable, Sequence
from itertools import pairwise

from attrs import frozen
from rich.cells import cell_len
from rich.style import Style

from paretrail.api.choosing.axis import Axis
from paretrail.api.text.numbers import short
from paretrail.api.workspace.values import Number
from paretrail.tui.choosing.found import MARKS, Spot
from paretrail.tui.widgets.canvas import DOTS_ACROSS, DOTS_DOWN, Canvas, fitted

Cells = dict[tuple[int, int], Spot]

LINES_DRAWN = 24
"""More than this many lines hide one another, so older plans are only marks on the axes."""

_LONGEST_TICK, _LONGEST_LABEL = 12, 16
_BOLD, _PICKED = Style(bold=True), Style(bold=True, reverse=True)
_UNMARKED = ("other", "unproven", "found")


@frozen
class Plot:
    spots: Sequence[Spot]
    axes: Sequence[Axis]
    ideal: tuple[float, ...]
    picked: Spot
    label: Callable[[Spot], str]
    number: Callable[[Number], str]
    ink: Callable[[str], Style]

    def places(self, i: int, count: int) -> list[int]:
        return self.axes[i].places([spot.gains[i] for spot in self.spots], count)

    def mark(self, canvas: Canvas, cells: Cells) -> None:
        inks = {kind: (sign, self.ink(colour)) for kind, (sign, colour) in MARKS.items()}
        for (x, y), spot in cells.items():
            sign, style = inks[spot.kind]
            canvas.put(x, y, sign, style + _PICKED if spot is self.picked else style)


def scatter(canvas: Canvas, plot: Plot, across: int, up: int) -> Cells:
    height = canvas.height - 2
    ticks = plot.axes[up].ticks(height, max(2, height // 3 + 1))
    left = min(_LONGEST_TICK, max((len(label) for _, label in ticks), default=0)) + 3
    width = canvas.width - left - 1
    _frame(canvas, plot, ticks, plot.axes[across].ticks(width, max(2, width // 11)), left)
    columns, rows = plot.places(across, width), plot.places(up, height)
    places = [(left + column, height - 1 - row) for column, row in zip(columns, rows, strict=True)]
    cells = dict(zip(places, plot.spots, strict=True))
    picked_at = next(place for place, spot in zip(places, plot.spots, strict=True) if spot is plot.picked)
    cells[picked_at] = plot.picked
    ideal_x = left + plot.axes[across].places([plot.ideal[across]], width)[0]
    ideal_y = height - 1 - plot.axes[up].places([plot.ideal[up]], height)[0]
    canvas.put(ideal_x, ideal_y, "+", plot.ink("quiet"))
    plot.mark(canvas, cells)
    crowded = len(cells) > width * height // 25
    named = [item for item in cells.items() if item[1].kind not in _UNMARKED or not crowded]
    for (x, y), spot in sorted(named, key=lambda item: item[1].kind in _UNMARKED):
        colour = "quiet" if spot.kind in _UNMARKED else MARKS[spot.kind][1]
        _label(canvas, x, y, fitted(plot.label(spot), _LONGEST_LABEL), plot.ink(colour), height)
    if (ideal_x, ideal_y) not in cells:
        _label(canvas, ideal_x, ideal_y, "ideal", plot.ink("quiet"), height)
    return cells


def _frame(canvas: Canvas, plot: Plot, rows: list[tuple[int, str]], columns: list[tuple[int, str]], left: int) -> None:
    frame, quiet, floor = plot.ink("frame"), plot.ink("quiet"), canvas.height - 2
    for y in range(floor):
        canvas.put(left - 2, y, "│", frame)
    canvas.write(left - 2, floor, "╰" + "─" * (canvas.width - left + 1), frame)
    for row, label in rows:
        canvas.put(left - 2, floor - 1 - row, "┤", frame)
        canvas.write(left - 4, floor - 1 - row, label, quiet, left - 3, "right")
    for column, label in columns:
        start = min(left + column - len(label) // 2, canvas.width - len(label))
        canvas.put(left + column, floor, "┬", frame)
        if canvas.is_blank(range(start - 1, start + len(label)), floor + 1):
            canvas.write(start, floor + 1, label, quiet)


def _label(canvas: Canvas, x: int, y: int, words: str, style: Style, floor: int) -> None:
    """Write a label beside its mark, where it hides nothing and cannot be taken for another's."""
    width = cell_len(words)
    for start, room in ((x + 2, range(x + 1, x + width + 4)), (x - width - 1, range(x - width - 3, x))):
        if y < floor and canvas.is_blank(room, y):
            canvas.write(start, y, words, style)
            return


def parallel(canvas: Canvas, plot: Plot, active: int) -> Cells:
    count, height = len(plot.axes), canvas.height - 2
    room = canvas.width // count
    margin = min(room // 2, 9)
    columns = [margin + i * (canvas.width - 1 - 2 * margin) // (count - 1) for i in range(count)]
    dots = [[(height + 1) * DOTS_DOWN - 1 - dot for dot in plot.places(i, height * DOTS_DOWN)] for i in range(count)]
    picked = next(n for n, spot in enumerate(plot.spots) if spot is plot.picked)
    cells: Cells = {}
    for lines, colour in _bundles(plot, picked):
        ends = [[(x * DOTS_ACROSS, ys[n]) for x, ys in zip(columns, dots, strict=True)] for n in lines]
        canvas.lines({(*a, *b) for line in ends for a, b in pairwise(line)}, plot.ink(colour))
        for n, line in zip(lines, ends, strict=True):
            cells |= dict.fromkeys(_cells_under(line), plot.spots[n])
    marks: Cells = {}
    for i, (x, ys) in enumerate(zip(columns, dots, strict=True)):
        style = plot.ink("here") + _BOLD if i == active else plot.ink("quiet")
        for y in range(1, height + 1):
            canvas.put(x, y, "┃" if i == active else "│", plot.ink("quiet" if i == active else "frame"))
        width = min(room, 2 * margin + 1) if i in (0, count - 1) and count > 2 else room
        canvas.write(x, 0, plot.axes[i].objective.name, style, width - 1, "centre")
        canvas.write(x, height + 1, _within(plot, i, width - 1), plot.ink("plain"), width - 1, "centre")
        marks |= {(x, y // DOTS_DOWN): spot for y, spot in zip(ys, plot.spots, strict=True)}
        marks[x, ys[picked] // DOTS_DOWN] = plot.picked
    plot.mark(canvas, marks)
    for x, axis in zip(columns, plot.axes, strict=True):
        for y, end in zip((height, 1), axis.ends, strict=True):
            _label(canvas, x, y, short(end), plot.ink("quiet"), height + 1)
    return cells | marks


def _bundles(plot: Plot, picked: int) -> list[tuple[list[int], str]]:
    """Group the spots that get a line by colour, in the order to draw them."""
    plain = [n for n, spot in enumerate(plot.spots) if spot.kind in _UNMARKED]
    marked = range(len(plain), len(plot.spots))[-LINES_DRAWN:]
    bundles = [(plain[-LINES_DRAWN:], "frame"), *(([n], MARKS[plot.spots[n].kind][1]) for n in marked)]
    return bundles if plot.picked.kind == "here" else [*bundles, ([picked], "plain")]


def _cells_under(line: list[tuple[int, int]]) -> list[tuple[int, int]]:
    return [
        (x // DOTS_ACROSS, (y0 + (y1 - y0) * (x - x0) // (x1 - x0)) // DOTS_DOWN)
        for (x0, y0), (x1, y1) in pairwise(line)
        for x in range(x0, x1, DOTS_ACROSS)
    ]


def _within(plot: Plot, i: int, width: int) -> str:
    """Write the picked plan's value, in short if need be, since a number with its middle cut out would mislead."""
    value = plot.picked.values[i]
    return next((words for words in (plot.number(value), short(value)) if len(words) <= width), "")
