"""Draws a map of references: each region in its own hatching and colour, with its step's number, and a legend."""

from collections import Counter
from collections.abc import Callable
from itertools import groupby

from attrs import frozen
from rich.style import Style
from textual.color import Color

from paretrail.api.choosing.reference_map import Cell, ReferenceMap
from paretrail.api.workspace.values import Box, ScaledPoint
from paretrail.tui.theme import SERIES
from paretrail.tui.widgets.canvas import Align, Canvas, fitted

_HATCHES = "╱╲┼░╳─│"  # seven against eight colours, so that few regions share both
_BAND = 5  # rows that the line of two objectives is drawn in
_LEGEND_FROM, _LEGEND_WIDTH = 74, 34


@frozen
class Layout:
    """Where the cells of the plane lie on a canvas. Above and below them is a line for the axes' names."""

    width: int
    top: int
    height: int
    flat: bool

    @classmethod
    def of(cls, canvas: Canvas, flat: bool) -> "Layout":
        if flat:
            return cls(canvas.width, 1, min(_BAND, max(1, canvas.height // 3)), True)
        return cls(canvas.width - _LEGEND_WIDTH * (canvas.width >= _LEGEND_FROM), 1, canvas.height - 2, False)

    def lines(self, row: int) -> range:
        return range(self.top, self.top + self.height) if self.flat else range(y := self.height - row, y + 1)

    def line(self, row: int) -> int:
        lines = self.lines(row)
        return lines[len(lines) // 2]

    def cell(self, x: int, y: int) -> Cell | None:
        inside = 0 <= x < self.width and self.top <= y < self.top + self.height
        return (x, 0 if self.flat else self.height - y) if inside else None


class MapPicture:
    def __init__(self, canvas: Canvas, layout: Layout, reference_map: ReferenceMap, colours: dict[str, str]) -> None:
        self._canvas, self._layout, self._map = canvas, layout, reference_map
        self._ink = {name: Style(color=colours[name]) for name in ("plain", "quiet", "frame", "here")}
        ground = Color.parse(colours["background"])
        series = [Color.parse(colours[f"series-{i}"]) for i in range(SERIES)]
        self._fills = [Style(color=ground.blend(c, 0.7).hex6, bgcolor=ground.blend(c, 0.22).hex6) for c in series]
        self._pins = [Style(color=colour.hex6) for colour in series]
        self._pin = "▫" if reference_map.is_slice else "▪"
        self._areas: Counter[ScaledPoint] = Counter()
        self.legend: dict[tuple[int, int], Box] = {}
        """The region that each cell of the legend stands for."""

    def regions(self) -> None:
        canvas, layout, reference_map = self._canvas, self._layout, self._map
        runs: dict[ScaledPoint, list[tuple[int, range]]] = {}
        for row, boxes in enumerate(reference_map.painted):
            x = 0
            for values, run in groupby(boxes, key=lambda box: box.values if box else None):
                columns = range(x, x := x + len(list(run)))
                for y in layout.lines(row):
                    blank = [("·" if (n + 2 * y) % 4 == 0 else " ", self._ink["frame"]) for n in columns]
                    canvas.cells[y][columns.start : x] = (
                        blank if values is None else [self._fill(values)] * len(columns)
                    )
                if values is not None:
                    runs.setdefault(values, []).append((row, columns))
                    self._areas[values] += len(columns)
        for (x, row), box in reference_map.pins.items():
            if reference_map.painted[row][x] is None:
                canvas.put(x, layout.line(row), self._pin, self._pins[self._first(box.values).step % SERIES])
                if not self._areas.setdefault(box.values, 0):
                    runs.setdefault(box.values, []).append((row, range(x, x + 1)))
        for values, parts in runs.items():
            self._number(values, parts)

    def corners(self, names: list[str], keys: str) -> dict[tuple[int, int], int]:
        """Label each corner with the objective that more is asked of there.

        Return the axis that a click on each cell would turn.
        """
        canvas, layout = self._canvas, self._layout
        y, room = 0 if layout.flat else layout.top + layout.height, layout.width // 2 - 10 - 2 * bool(keys)
        left, right = "←→" if layout.flat else "↙↘"
        labels: list[tuple[int, int, str, Align]] = [
            (0, y, f"{left} favour {fitted(names[0], room)}", "left"),
            (layout.width - 1, y, f"favour {fitted(names[1], room)} {right}", "right"),
            (layout.width // 2, 0, f"↑ favour {fitted(names[-1], 2 * room)}", "centre"),
        ]
        cells: dict[tuple[int, int], int] = {}
        for place, (x, y, words, align) in enumerate(labels[: len(names)]):
            columns = canvas.write(x, y, f"  {words}" if keys else words, self._ink["plain"], align=align)
            if keys:
                canvas.put(columns.start, y, keys[place], self._ink["here"] + Style(bold=True))
                cells |= {(column, y): place for column in columns}
        return cells

    def marks(self, here: Cell | None, cursor: Cell) -> None:
        if here is not None:
            self._over(here, "●", self._ink["plain"])
        self._over(cursor, "●" if cursor == here else "+", self._ink["here"] + Style(bold=True, reverse=True))

    def key(self, first: Box | None, heading: str, describe: Callable[[Box], str]) -> None:
        """Draw the legend of the regions in view, with `first` at the top and then the largest."""
        canvas, layout = self._canvas, self._layout
        x, top = (0, layout.top + layout.height + 1) if layout.flat else (layout.width + 2, 0)
        if x >= canvas.width:
            return
        if heading:
            canvas.write(x + 3, top, heading, self._ink["quiet"], canvas.width - x - 3)
            top += 1
        room = canvas.height - top
        ranked = sorted(self._areas, key=lambda values: (not first or values != first.values, -self._areas[values]))
        shown = ranked if len(ranked) < room else ranked[: max(0, room - 2)]
        for y, box in enumerate(sorted(map(self._first, shown), key=lambda box: box.step), top):
            hatch, style = self._fill(box.values)
            swatch = (hatch * 2, style) if self._areas[box.values] else (f" {self._pin}", self._pins[box.step % SERIES])
            canvas.write(x, y, *swatch)
            emphasis = self._ink["here" if first and box.values == first.values else "plain"]
            canvas.write(x + 3, y, describe(box), emphasis, canvas.width - x - 3)
            self.legend |= {(column, y): box for column in range(x, canvas.width)}
        notes = [f"   and {len(ranked) - len(shown):,} more"] if len(shown) < len(ranked) else []
        notes.append("·  not explored")
        if len(shown) + len(notes) + 3 <= room:
            notes += ["", "Each spot is an aim. All those", "in a patch lead to one plan."]
        for y, note in enumerate(notes, top + len(shown)):
            canvas.write(x, y, note, self._ink["quiet"], canvas.width - x)

    def _first(self, values: ScaledPoint) -> Box:
        return self._map.regions.by_values[values][0]

    def _fill(self, values: ScaledPoint) -> tuple[str, Style]:
        step = self._first(values).step
        return _HATCHES[step % len(_HATCHES)], self._fills[step % SERIES]

    def _number(self, values: ScaledPoint, runs: list[tuple[int, range]]) -> None:
        """Write a region's step inside it if that fits, or else beside it if that hides no other."""
        step, canvas = self._first(values).step, self._canvas
        widest = max(len(columns) for _, columns in runs)
        wide = [run for run in runs if 4 * len(run[1]) >= 3 * widest]
        (row, columns), words = wide[len(wide) // 2], str(step)
        y = self._layout.line(row)
        if len(columns) >= len(words) + 2 or (self._layout.flat and len(columns) >= len(words) and self._areas[values]):
            style = self._fills[step % SERIES] + self._ink["plain"] + Style(bold=True)
            padded = f" {words} " if len(columns) >= len(words) + 4 else words
            canvas.write(columns[len(columns) // 2], y, padded, style, align="centre")
            return
        for row, columns in [wide[len(wide) // 2], *runs]:
            y, size = self._layout.line(row), len(words) + 1
            for x, label in ((columns.stop, f"{words} "), (columns.start - size, f" {words}")):
                if 0 <= x <= self._layout.width - size and all(c in " ·" for c, _ in canvas.cells[y][x : x + size]):
                    canvas.write(x, y, label, self._pins[step % SERIES])
                    return

    def _over(self, cell: Cell, sign: str, style: Style) -> None:
        lines = self._layout.lines(cell[1])
        x, y = cell[0], lines[-1]
        self._canvas.put(x, y, sign, self._canvas.cells[y][x][1] + style)
