"""The report's charts, as SVG. Shapes and numbers carry the meaning, so they survive a print in grey."""

from collections.abc import Iterator, Sequence
from fractions import Fraction
from itertools import combinations, permutations
from xml.etree.ElementTree import Element, SubElement

from attrs import evolve as changed

from paretrail.api.choosing.axis import axis_over
from paretrail.api.choosing.compare import Candidate
from paretrail.api.choosing.regions import regions_at
from paretrail.api.inspecting.plane import Half, Spot, clipped, rectangle
from paretrail.api.report.blocks import Chart
from paretrail.api.text.tables import text_width
from paretrail.api.text.wording import printable
from paretrail.engine.exact import Number, ratio
from paretrail.engine.history import History, Step
from paretrail.engine.problem.scale import ScaledPoint
from paretrail.engine.regions.indifference import Box
from paretrail.engine.regions.plane import position

_INK, _QUIET, _RULE, _ACCENT, _KEPT = "#1d2433", "#667085", "#e2e6ec", "#0b6e6e", "#a15c07"
_FILLS = ("#b9ddf2", "#fbd9a5", "#bfe3c6", "#e5c9ec", "#f6c4bd", "#e8e3a3", "#c8cff5", "#d9cdbf")
_MOST_PAIRS, _MOST_REGIONS = 6, 1500


class _Picture:
    def __init__(self, title: str, width: int, height: int) -> None:
        box = {"viewBox": f"0 0 {width} {height}", "font-family": "system-ui, sans-serif", "font-size": "11"}
        self.chart = Chart(title, Element("svg", box | {"role": "img", "aria-label": printable(title)}))
        self._width, self._taken = width, list[tuple[float, float, float]]()

    def add(self, tag: str, **attributes: object) -> Element:
        spelt = {n.replace("_", "-"): f"{v:.1f}" if isinstance(v, float) else str(v) for n, v in attributes.items()}
        return SubElement(self.chart.svg, tag, spelt)

    def write(self, x: float, y: float, words: str, anchor: str = "middle", fill: str = _QUIET, **more: object) -> None:
        self.add("text", x=x, y=y, text_anchor=anchor, fill=fill, **more).text = printable(words)

    def reserve(self, x: float, y: float, half: float) -> None:
        self._taken.append((x, y, half))

    def label(self, places: Sequence[tuple[float, float]], words: str, fill: str = _INK) -> None:
        """Write a label at the first of the places where it covers nothing reserved, or leave it out."""
        half = 3.4 * text_width(words)
        for x, y in places:
            clear = all(abs(x - a) > half + other or abs(y - b) > 10 for a, b, other in self._taken)
            if clear and half <= x <= self._width - half:
                self.reserve(x, y, half)
                self.write(x, y + 4, words, fill=fill)
                return


def trade_offs(
    chosen: Candidate, shortlisted: Sequence[Candidate], others: Sequence[Candidate], which: str
) -> list[Chart]:
    """Draw a chart for each pair of objectives, or if there are many, for the first against each other.

    `which` is what the report's own plan is called if it has no name.
    """
    chosen = changed(chosen, name=which) if chosen.name == chosen.title else chosen
    count = len(chosen.model.objectives)
    pairs = list(combinations(range(count), 2))
    groups = [
        [chosen],
        *([p for p in plans if p.values.keys() >= chosen.values.keys()] for plans in (shortlisted, others)),
    ]
    return [_scatter(groups, *pair) for pair in (pairs if len(pairs) <= _MOST_PAIRS else pairs[: count - 1])]


def _scatter(groups: list[list[Candidate]], across: int, up: int) -> Chart:
    chosen, plans = groups[0][0], [(rank, plan) for rank, group in enumerate(groups) for plan in group]
    goals = chosen.model.objectives[across], chosen.model.objectives[up]
    picture, places = _Picture(f"{goals[1].name} against {goals[0].name}", 340, 260), []
    for goal, flat, length in zip(goals, (True, False), (256, 196), strict=True):
        origin = chosen.values[goal.name]
        gains = [float(goal.sign * (plan.values[goal.name] - origin)) for _, plan in plans]
        room = (max(gains) - min(gains)) * 0.09
        axis = axis_over(goal, origin, [min(gains) - room, max(gains) + room], 0)
        title = f"{goal.name}: {axis.better} is better →"
        if text_width(title) > (most := 42 if flat else 34):
            title = f"{_short(goal.name, most - 10)}: better →"
        for place, label in axis.ticks(length, 5):
            if flat:
                picture.add("path", d=f"M{72 + place} 14V210", stroke=_RULE)
                picture.write(72 + place, 225, label)
            else:
                picture.add("path", d=f"M72 {210 - place}H328", stroke=_RULE)
                picture.write(66, 214 - place, label, "end")
        x, y, turn = (200, 246, 0) if flat else (-112, 14, -90)
        picture.write(x, y, title, fill=_INK, transform=f"rotate({turn})")
        places.append([72 + place if flat else 210 - place for place in axis.places(gains, length)])
    picture.add("path", d="M72 14V210H328", stroke=_QUIET, fill="none")
    points = list(zip(plans, *places, strict=True))
    for (rank, _), x, y in reversed(points):
        picture.reserve(x, y, 4)
        if rank == 1:
            picture.add("path", d=f"M{x} {y - 6}l6 6-6 6-6-6z", fill=_KEPT)
        else:
            colours = {"fill": "#fff", "stroke": _QUIET} if rank else {"fill": _ACCENT, "stroke": _INK}
            picture.add("circle", cx=x, cy=y, r=3.5 if rank else 6, **colours)
    for (rank, plan), x, y in points[:60]:
        words = _short(plan.name, 18)
        side = 10 + 3.4 * text_width(words)
        around = [(x + side, y), (x, y - 14), (x - side, y), (x, y + 14)]
        picture.label(around, words, (_ACCENT, _KEPT, _QUIET)[rank])
    return picture.chart


def region_map(history: History, step: Step) -> Chart | None:
    """Draw the plane of references through the step's, along its first three objectives, if it has two plans."""
    state, regions = step.state, regions_at(history, step.number)
    if len(regions.by_values) < 2:
        return None
    origin, names = (
        state.problem.scaling.coordinates(state.reference),
        [_short(n, 24) for n in state.model.objective_at],
    )
    axes, flat = tuple(range(min(3, len(origin)))), len(origin) == 2
    boxes, height = regions.boxes[-_MOST_REGIONS:], 44 if flat else 300
    picture = _Picture("The map of references", 680, height + 48)
    low, high = _view(boxes, origin, axes)

    def placed(spot: Spot) -> tuple[float, float]:
        across, up = (float(ratio(at - start, end - start)) for at, start, end in zip(spot, low, high, strict=True))
        return 1 + 678 * across, 24 + height * (1 - up)

    picture.add("rect", x=1, y=24, width=678, height=height, fill="#fafbfc", stroke=_RULE)
    firsts, middles = dict[ScaledPoint, tuple[int, int]](), {}
    for box in boxes:
        first = firsts.setdefault(box.values, (len(firsts), regions.by_values[box.values][0].step))
        if corners := [placed(spot) for spot in clipped(rectangle(low, high), _sides(box, origin))]:
            points = " ".join(f"{x:.1f},{y:.1f}" for x, y in corners)
            dashes = "none" if box.exact else "4 3"
            colours = {"fill": _FILLS[first[0] % len(_FILLS)], "stroke": _QUIET, "stroke_dasharray": dashes}
            picture.add("polygon", points=points, stroke_width="0.7", stroke_linejoin="round", **colours)
            xs, ys = zip(*corners, strict=True)
            middles[first[1]] = (min(xs) + max(xs)) / 2, (min(ys) + max(ys)) / 2
    x, y = placed((0, 0))
    picture.add("circle", cx=x, cy=y, r=5, fill=_ACCENT, stroke=_INK)
    picture.reserve(x, y, 5)
    for number, (x, y) in middles.items():
        picture.label([(x, y), (x, y - 13), (x, y + 13)], _short(history.kept.get(number) or f"step {number}", 18))
    left, right = "←→" if flat else "↙↘"
    picture.write(1, height + 41, f"{left} favour {names[0]}", "start", _INK)
    picture.write(679, height + 41, f"favour {names[1]} {right}", "end", _INK)
    if not flat:
        picture.write(340, 15, f"↑ favour {names[2]}", fill=_INK)
    return picture.chart


def _view(boxes: Sequence[Box], origin: ScaledPoint, axes: tuple[int, ...]) -> tuple[Spot, Spot]:
    """Return the lower left and upper right corner of a view that holds the origin and every box."""
    ends = [(box.corner, box.values) for box in boxes]
    corners = [
        tuple(pair[i in raised][i] for i in axes) for pair in ends for n in (1, 2) for raised in combinations(axes, n)
    ]
    (left, right), (bottom, top) = (
        (min(side), max(side)) for side in zip((0, 0), *(position(origin, axes, c) for c in corners), strict=True)
    )
    across, up = ratio(right - left, 14) + 1, ratio(top - bottom, 14) + 1
    return (left - across, bottom - up), (right + across, top + up)


def _sides(box: Box, origin: ScaledPoint) -> Iterator[Half]:
    """Yield the half-planes whose intersection is a box's region on the map.

    A box covers the references at which no part exceeds another by more than its value exceeds their corner.
    """
    half, third, size = Fraction(1, 2), Fraction(1, 3), len(origin)
    moves: list[tuple[Number, Number]] = [(-half, -third), (half, -third), (0, 2 * third), *[(0, 0)] * (size - 3)]
    for i, j in permutations(range(size), 2):
        room = box.values[i] - box.corner[j] - origin[i] + origin[j]
        yield moves[i][0] - moves[j][0], moves[i][1] - moves[j][1], room


def _short(name: str, most: int) -> str:
    if text_width(name) <= most:
        return name
    return next(name[:end] for end in range(most - 1, -1, -1) if text_width(name[:end]) < most) + "…"
