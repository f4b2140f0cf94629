"""A grid of references to paint regions on: a line for two objectives, and a plane through three for more."""

from bisect import bisect_left, bisect_right
from collections.abc import Iterator
from functools import cached_property

from attrs import frozen

from paretrail.engine.problem.scale import ScaledPoint
from paretrail.engine.regions.indifference import Box


@frozen
class ReferencePlane:
    """Each cell stands for one whole-number reference, so what is painted there is exactly true of it.

    Going right asks more of the second axis and less of the first. Going up asks more of the third and less of both.
    Other objectives stay as they are at the origin, and so, to within a unit, does the sum.
    """

    origin: ScaledPoint
    axes: tuple[int, ...]
    columns: tuple[int, ...]
    """For each, how far the second axis has gained on the first. They never fall."""
    rows: tuple[int, ...] = (0,)
    """For each, from the bottom, how far the third axis has gained on the other two. They never fall."""

    def reference(self, column: int, row: int) -> ScaledPoint:
        reference, across = list(self._middles[row]), self.columns[column]
        reference[self.axes[0]] -= across // 2
        reference[self.axes[1]] += across - across // 2
        return tuple(reference)

    def cells(self, box: Box) -> Iterator[tuple[int, range]]:
        """Yield each row in which the box covers anything, with the columns that it covers."""
        a, b = self.axes[:2]
        low, high, others = box.corner, box.values, self._others
        gap = self.origin[b] - self.origin[a]
        for row in self._rows_near(box):
            middle = self._middles[row]
            first, last = low[b] - high[a] - gap, high[b] - low[a] - gap
            if others:
                least, most = box.shifts(middle, others)
                if least > most:
                    continue
                first = max(first, 2 * (middle[a] - high[a] - most), 2 * (low[b] + least - middle[b]) - 1)
                last = min(last, 2 * (middle[a] - low[a] - least) + 1, 2 * (high[b] + most - middle[b]))
            if columns := range(bisect_left(self.columns, first), bisect_right(self.columns, last)):
                yield row, columns

    def _rows_near(self, box: Box) -> range:
        if len(self.axes) < 3:
            return range(1)
        if len(self._others) > 1:
            least, most = box.shifts(self.origin, (i for i in self._others if i not in self.axes))
            if least > most:
                return range(0)
        a, b, c = self.axes
        low, high, origin = box.corner, box.values, self.origin
        start = 2 * origin[c] - origin[a] - origin[b]
        first, last = 2 * low[c] - high[a] - high[b] - start, 2 * high[c] - low[a] - low[b] - start
        return range(bisect_left(self.rows, first // 2), bisect_right(self.rows, last // 2 + 1))

    @cached_property
    def _others(self) -> tuple[int, ...]:
        """The objectives that stay the same along a row."""
        return tuple(i for i in range(len(self.origin)) if i not in self.axes[:2])

    @cached_property
    def _middles(self) -> tuple[ScaledPoint, ...]:
        """Each row's reference where neither of the first two axes has gained on the other."""
        middles = []
        for up in self.rows:
            reference, given = list(self.origin), (up + 1) // 3
            for place, i in enumerate(self.axes):
                reference[i] += (up if place == 2 else 0) - given
            middles.append(tuple(reference))
        return tuple(middles)


def position(origin: ScaledPoint, axes: tuple[int, ...], reference: ScaledPoint) -> tuple[int, int]:
    """Return how far across and up a reference lies, in the terms of a plane's columns and rows."""
    a, b, *c = [reference[i] - origin[i] for i in axes]
    return b - a, (2 * c[0] - a - b) // 2 if c else 0
