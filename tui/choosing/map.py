"""The Map tab: the plane of references, painted wherever the answer is already proven."""

from fractions import Fraction
from math import floor, log10
from typing import Any, ClassVar

from rich.cells import cell_len
from textual.binding import Binding, BindingType
from textual.content import Content
from textual.events import MouseScrollDown, MouseScrollUp
from textual.timer import Timer

from paretrail.api.choosing.reference_map import Cell, ReferenceMap, Window, origin_for, own_region, place_of
from paretrail.api.choosing.regions import regions_at
from paretrail.api.session import Session
from paretrail.api.text.numbers import short
from paretrail.api.workspace.lines import aim_at
from paretrail.api.workspace.values import Box, Point, ScaledPoint
from paretrail.tui.choosing.map_picture import Layout, MapPicture
from paretrail.tui.choosing.pictured import PicturedTab
from paretrail.tui.view import text
from paretrail.tui.widgets.canvas import Canvas, Pointed, fitted

_AXIS_KEYS = "xyw"
_MOVES = {"left": (-1, 0), "right": (1, 0), "down": (0, -1), "up": (0, 1)}


class MapTab(PicturedTab):
    TITLE = "Map"
    HELP = """\
Every spot is an aim that you could take: a wished-for value of each objective. Towards a corner, the aim favours \
that objective. ● is the aim behind the current step.

A hatched patch is the aims that are already known to lead to one plan, and bears that plan's step. ▪ is a patch \
thinner than a cell. Dotted ground is not explored: aim there, and the map grows. It starts afresh under other \
requirements, another scale or another model.

Move with the arrows (faster with shift) or the mouse. Enter or a click aims at a blank spot, or goes to a patch's \
step. With more than three objectives, those that are not shown keep their current aims, and ▫ is a step that \
had other aims for them."""
    BINDINGS: ClassVar[list[BindingType]] = [
        Binding("enter", "go", show=False, tooltip="Aim at this spot, or go to its plan"),
        Binding("plus,equals_sign", "zoom(True)", "closer", tooltip="Look closer"),
        Binding("minus", "zoom(False)", "further", tooltip="Look from further away"),
        Binding("f", "fit", "whole", tooltip="Show the whole map"),
        Binding("x", "axis(0)", show=False, tooltip="Put another objective on the left"),
        Binding("y", "axis(1)", show=False, tooltip="Put another objective on the right"),
        Binding("w", "axis(2)", show=False, tooltip="Put another objective at the top"),
        *(Binding(key, f"move({x}, {y})", show=False) for key, (x, y) in _MOVES.items()),
        *(Binding(f"shift+{key}", f"move({8 * x}, {4 * y})", show=False) for key, (x, y) in _MOVES.items()),
    ]

    def __init__(self, session: Session, **options: Any) -> None:
        super().__init__(session, **options)
        self.reference_map: ReferenceMap | None = None
        self.cursor: Cell | None = None
        """None until the next drawing puts it on the current step's reference."""
        self.area = Layout(0, 0, 0, True)
        self._window = Window((0, 0), (1, 1))
        self._framed: object = None
        self._position = -1
        self._painting: Timer | None = None
        self._corners: dict[tuple[int, int], int] = {}
        self._legend: dict[tuple[int, int], Box] = {}

    @property
    def axes(self) -> tuple[int, ...]:
        return tuple(self.order[:3])

    def show_step(self) -> None:
        problem = self.step.state.problem
        framed = self.axes, problem.scaling, problem.payoff.rows
        moved, self._position = self._position != self.step.number, self.step.number
        if framed != self._framed or (moved and not self._window.holds(self._place(self._reference))):
            self._framed = framed
            self.action_fit()
            return
        self.cursor = None if moved else self.cursor
        self.drawing.redraw()

    def draw(self, canvas: Canvas) -> None:
        if self._framed is None:
            return
        axes, regions = self.axes, regions_at(self.history, self.step.number)
        area = Layout.of(canvas, flat=len(axes) == 2)
        plane = self._window.plane(origin_for(self.step, axes), axes, area.width, area.height)
        if self.reference_map is None or self.reference_map.regions is not regions or self.reference_map.plane != plane:
            self.reference_map = ReferenceMap(regions, plane)
        if not self.reference_map.catch_up() and self._painting is None:
            self._painting = self.set_timer(0.001, self._paint_on)
        here = self.reference_map.cell_of(self._reference)
        if self.cursor is None or area != self.area:
            self.area, self.cursor = area, here or (len(plane.columns) // 2, len(plane.rows) // 2)
        picture = MapPicture(canvas, area, self.reference_map, self.app.theme_variables)
        picture.regions()
        picture.marks(here if self.step.state.plan else None, self.cursor)
        box = self._box_at(self.reference_map, self.cursor)
        names = [self.step.state.model.objectives[i].name for i in axes]
        self._corners = picture.corners(names, _AXIS_KEYS if len(self.order) > 3 else "")
        picture.key(box, "" if area.flat else _legend_line("step", names), self._describe)
        self._legend = picture.legend
        self.say(*self._caption(box))

    def check_action(self, action: str, parameters: tuple[object, ...]) -> bool:
        return action != "axis" or len(self.order) > 3

    def action_axis(self, place: int) -> None:
        self.turn_axis(place, 3)

    def action_fit(self) -> None:
        problem = self.step.state.problem
        points = [*map(problem.scaling.coordinates, (*problem.payoff.rows, problem.payoff.ideal)), self._reference]
        self._window, self.cursor = Window.around(map(self._place, points)), None
        self.drawing.redraw()

    def action_zoom(self, closer: bool) -> None:
        if self.reference_map is not None and self.cursor is not None:
            plane, (column, row) = self.reference_map.plane, self.cursor
            factor = Fraction(1, 2) if closer else Fraction(2)
            self._window = self._window.zoomed(factor, (plane.columns[column], plane.rows[row]))
            self.drawing.redraw()

    def action_move(self, across: int, up: int) -> None:
        """Move the cursor, or at the edge, the map."""
        if self.reference_map is None or self.cursor is None:
            return
        plane = self.reference_map.plane
        column = max(0, min(len(plane.columns) - 1, self.cursor[0] + across))
        row = max(0, min(len(plane.rows) - 1, self.cursor[1] + up))
        if (column, row) == self.cursor and (across or not self.area.flat):
            self._window = self._window.panned((across > 0) - (across < 0), (up > 0) - (up < 0))
        self.cursor = column, row
        self.drawing.redraw()

    def action_go(self) -> None:
        if self.reference_map is not None and self.cursor is not None:
            if (box := self._box_at(self.reference_map, self.cursor)) is None:
                self.do(aim_at(self._aim(self.reference_map, self.cursor)))
            else:
                self._visit(box)

    def on_pointed(self, event: Pointed) -> None:
        event.stop()
        if (cell := self.area.cell(*event.cell)) is not None:
            if cell != self.cursor:
                self.cursor = cell
                self.drawing.redraw()
            if event.clicked:
                self.action_go()
        elif event.clicked and (box := self._legend.get(event.cell)):
            self._visit(box)
        elif event.clicked and event.cell in self._corners:
            self.action_axis(self._corners[event.cell])

    def on_mouse_scroll_up(self, _: MouseScrollUp) -> None:
        self.action_zoom(closer=True)

    def on_mouse_scroll_down(self, _: MouseScrollDown) -> None:
        self.action_zoom(closer=False)

    def _paint_on(self) -> None:
        self._painting = None
        self.drawing.redraw()

    @property
    def _reference(self) -> ScaledPoint:
        return self.step.state.problem.scaling.coordinates(self.step.state.reference)

    def _place(self, reference: ScaledPoint) -> tuple[int, int]:
        return place_of(self.step, self.axes, reference)

    def _box_at(self, reference_map: ReferenceMap, cell: Cell) -> Box | None:
        return (cell == reference_map.cell_of(self._reference) and own_region(self.step)) or reference_map.at(cell)

    def _is_current(self, box: Box) -> bool:
        return (own := own_region(self.step)) is not None and own.values == box.values

    def _visit(self, box: Box) -> None:
        if not self._is_current(box) and self.reference_map is not None:
            self.do(f"goto {self.reference_map.regions.by_values[box.values][0].step}")

    def _aim(self, reference_map: ReferenceMap, cell: Cell) -> Point:
        """Return the cell's reference, in numbers as round as they can be without leaving the cell."""
        scaling, plane = self.step.state.problem.scaling, reference_map.plane
        aim = list(scaling.values(plane.reference(*cell)))
        room = Fraction(min(self._window.reach), 2 * max(len(plane.columns), len(plane.rows)))
        for i in plane.axes if room > 1 else ():
            unit = Fraction(10) ** floor(log10(room / max(scaling.factors[i], -scaling.factors[i])))
            aim[i] = round(aim[i] / unit) * unit
        return tuple(aim)

    def _describe(self, box: Box) -> str:
        values = self.step.state.problem.scaling.values(box.values)
        if self.area.flat:
            objectives = self.step.state.model.objectives
            about = "  ".join(f"{objectives[i].name} {self.number(values[i])}" for i in self.axes)
            return f"step {box.step}  {about}  {self.history.kept.get(box.step, '')}".rstrip()
        label = f"★{box.step}" if box.step in self.history.kept else str(box.step)
        return _legend_line(label, [short(values[i]) for i in self.axes])

    def _caption(self, box: Box | None) -> tuple[Content, Content]:
        assert self.reference_map is not None and self.cursor is not None
        if box is None:
            heading = text("Not explored.", "bold") + text(" Enter or a click aims at:", "$quiet")
            return heading, self.point_words(self._aim(self.reference_map, self.cursor))
        first = self.reference_map.regions.by_values[box.values][0].step
        leads = "Proven to lead" if box.exact else "By HiGHS, leads"
        behind = self.reference_map.is_slice and self.reference_map.painted[self.cursor[1]][self.cursor[0]] is None
        if behind and self.cursor != self.reference_map.cell_of(self._reference):
            heading = text(f"Step {first}, given other aims off the map.", "bold")
        elif self._is_current(box):
            heading = text(f"{leads} to this plan.", "bold") + text(" Try a blank spot.", "$quiet")
        else:
            heading = text(f"{leads} to step {first}.", "bold") + text(" Enter goes there.", "$quiet")
        state = self.step.state
        return heading, self.point_words(state.problem.scaling.values(box.values), state.values)


def _legend_line(step: str, cells: list[str]) -> str:
    parts = [fitted(cell, 7) for cell in cells]
    return step.rjust(5) + "".join(" " * (8 - cell_len(part)) + part for part in parts)
