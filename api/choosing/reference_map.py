"""Which part of the plane of references the Map shows, and which region lies in each of its cells."""

from bisect import bisect_left
from collections.abc import Iterable
from fractions import Fraction
from typing import Self

from attrs import evolve as changed
from attrs import frozen

from paretrail.engine.history import Step
from paretrail.engine.problem.scale import ScaledPoint
from paretrail.engine.regions.indifference import Box, Regions, box_of
from paretrail.engine.regions.plane import ReferencePlane, position

Cell = tuple[int, int]
"""A column, and a row counted from the bottom."""

_LEAST_REACH = 2
_BOXES_AT_ONCE = 300


@frozen
class Window:
    """A centre, and how far the view reaches to each side of it: first across, then up."""

    centre: tuple[int, int]
    reach: tuple[int, int]

    @classmethod
    def around(cls, places: Iterable[tuple[int, int]]) -> Self:
        (left, right), (bottom, top) = ((min(side), max(side)) for side in zip(*places, strict=True))
        across, up = (right - left) * 3 // 4 + _LEAST_REACH, (top - bottom) * 3 // 4 + _LEAST_REACH
        return cls(((left + right) // 2, (bottom + top) // 2), (max(across, up // 2), max(up, across // 2)))

    def holds(self, place: tuple[int, int]) -> bool:
        return all(abs(at - centre) < reach for at, centre, reach in zip(place, self.centre, self.reach, strict=True))

    def zoomed(self, factor: Fraction, place: tuple[int, int]) -> Self:
        """Scale the view about a place, which stays where it is on the screen."""
        if factor < 1 and min(self.reach) * factor < _LEAST_REACH:
            return self
        x, y = (at + int((centre - at) * factor) for at, centre in zip(place, self.centre, strict=True))
        return type(self)((x, y), (int(self.reach[0] * factor), int(self.reach[1] * factor)))

    def panned(self, across: int, up: int) -> Self:
        """Move the view by quarters of its size."""
        return changed(
            self, centre=(self.centre[0] + across * (self.reach[0] // 2), self.centre[1] + up * (self.reach[1] // 2))
        )

    def plane(self, origin: ScaledPoint, axes: tuple[int, ...], width: int, height: int) -> ReferencePlane:
        columns, rows = (
            tuple(centre + round(Fraction(reach * (2 * i + 1 - count), count)) for i in range(count))
            for centre, reach, count in zip(self.centre, self.reach, (width, height), strict=True)
        )
        return ReferencePlane(origin, axes, columns, rows if len(axes) > 2 else (0,))


def origin_for(step: Step, axes: tuple[int, ...]) -> ScaledPoint:
    """Return the map's origin, which is the ideal point.

    With objectives off the axes, it is moved so that the plane meets the step's reference.
    """
    problem = step.state.problem
    ideal, reference = problem.scaled_ideal, problem.scaling.coordinates(step.state.reference)
    if len(axes) == len(ideal):
        return ideal
    shift = (sum(reference[i] - ideal[i] for i in axes) + 1) // 3
    return tuple(best + shift if i in axes else reference[i] for i, best in enumerate(ideal))


def place_of(step: Step, axes: tuple[int, ...], reference: ScaledPoint) -> tuple[int, int]:
    """Return how far across and up a reference lies on the plane that is drawn for a step."""
    return position(origin_for(step, axes), axes, reference)


def own_region(step: Step) -> Box | None:
    """Return the references that a step's own answer is known to cover, or None if nothing proves it."""
    return box_of(step)


class ReferenceMap:
    """A plane of references, with the region in each cell. Each box is painted once, however often the map is drawn."""

    def __init__(self, regions: Regions, plane: ReferencePlane) -> None:
        self.regions, self.plane = regions, plane
        self.painted: list[list[Box | None]] = [[None] * len(plane.columns) for _ in plane.rows]
        self.pins: dict[Cell, Box] = {}
        """Cells that a box passes through without covering their own reference; in a slice, or lies behind."""
        self._read = 0

    @property
    def is_slice(self) -> bool:
        """Say whether there are objectives off the axes, so that most references are not on the plane."""
        return len(self.plane.axes) < len(self.plane.origin)

    def catch_up(self) -> bool:
        """Paint some more, few enough not to hold up a key, and say whether that was all."""
        boxes = self.regions.boxes[self._read : self._read + _BOXES_AT_ONCE]
        self._read += len(boxes)
        for box in boxes:
            runs = list(self.plane.cells(box))
            for row, columns in runs:
                self.painted[row][columns.start : columns.stop] = [box] * len(columns)
            if not self.is_slice:
                self._pin(box, sum(len(columns) for _, columns in runs))
            elif not runs and (cell := self.cell_of(box.corner)):
                self.pins[cell] = box
        return self._read == len(self.regions.boxes)

    def _pin(self, box: Box, area: int) -> None:
        """Mark the cells along a box's longest edge, if it is too thin to have painted an unbroken patch."""
        plane = self.plane
        length, i = max((high - low, i) for i, (low, high) in enumerate(zip(box.corner, box.values, strict=True)))
        places = plane.rows if plane.axes[2:] == (i,) else plane.columns
        count = min(len(places), length * len(places) // (places[-1] - places[0] + 1))
        for n in range(count + 1) if area <= count else ():
            point = (*box.corner[:i], box.corner[i] + length * n // max(count, 1), *box.corner[i + 1 :])
            if cell := self.cell_of(point):
                self.pins[cell] = box

    def at(self, cell: Cell) -> Box | None:
        return self.painted[cell[1]][cell[0]] or self.pins.get(cell)

    def cell_of(self, reference: ScaledPoint) -> Cell | None:
        """Return the cell nearest to a reference, or None if that is out of view."""
        plane = self.plane
        across, up = position(plane.origin, plane.axes, reference)
        column, row = _nearest(plane.columns, across), _nearest(plane.rows, up)
        return None if column is None or row is None else (column, row)


def _nearest(places: tuple[int, ...], place: int) -> int | None:
    margin = (places[-1] - places[0]) // len(places)
    if not places[0] - margin <= place <= places[-1] + margin:
        return None
    after = bisect_left(places, place)
    first = min((i for i in (after - 1, after) if 0 <= i < len(places)), key=lambda i: abs(places[i] - place))
    return first + (places.count(places[first]) // 2 if first == after else 0)
