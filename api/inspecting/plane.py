"""The paper's Fig. 2 for a model of two variables: its polygon with the cuts, and the same in criterion space."""

from collections.abc import Iterable, Iterator, Sequence
from fractions import Fraction
from itertools import product
from math import ceil, floor

from attrs import frozen

from paretrail.api.inspecting.inspection import Inspection
from paretrail.engine.exact import Number, ratio
from paretrail.engine.lp.warm_start import program_of
from paretrail.engine.mip.activity import one_sided_rows
from paretrail.engine.problem.lifting import lifted
from paretrail.engine.problem.model import Model, Plan
from paretrail.engine.problem.program import FeasibleSet, Row
from paretrail.engine.problem.reductions import reduced_set
from paretrail.engine.solver_state import ALPHA
from paretrail.engine.state import State

Spot = tuple[Number, Number]
Half = tuple[Number, Number, Number]
"""(a, b, c) for a·x + b·y <= c."""

_MOST_PLANS = 900
_OPEN_SIDE = 6


@frozen
class Plane:
    """What is drawn of a model in two dimensions. Polygons are lists of corners."""

    names: tuple[str, str]
    low: Spot
    high: Spot
    written: list[Spot]
    """The relaxation of the model as it was written."""
    polygon: list[Spot]
    """What the reductions, the requirements and the cuts without α leave of it."""
    plans: dict[Spot, bool]
    """The plans of a whole-number model, if they are few, and whether each is known to be efficient."""
    vertex: Spot | None
    cuts: dict[int, list[Spot]]
    """Each cut's line, by digest. One with α or with an objective's steps is drawn at the vertex's values of those."""
    reference: Spot | None = None
    corner: Spot | None = None
    """The reference less α: the points within α of the reference are those no worse than this."""


def planes(found: Inspection) -> tuple[Plane, Plane] | None:
    """Return decision space and the first two objectives' criterion space, if the model has two variables."""
    model = found.state.model
    if len(model.variables) != 2 or not model.is_linear or found.state.problem.is_extended:
        return None
    decisions = _decision_space(found)
    return decisions, _criterion_space(found, decisions)


def _decision_space(found: Inspection) -> Plane:
    state, tableau = found.state, found.tableau
    program, model = program_of(state), state.model
    feasible_set = program.space.feasible_set
    inner = clipped(box := _box(state, feasible_set), _one_sided_rows(feasible_set))
    low, high = _window(inner or box, Fraction(3, 4))
    window, others = rectangle(low, high), list(map(tableau.value, [*tableau.steps, ALPHA])) if tableau else []
    lines, polygon = {}, clipped(window, _one_sided_rows(feasible_set))
    for cut in state.solver_state.cuts:
        is_flat = not cut.alpha and not cut.steps
        if (row := cut.row(lifted(program))) and (tableau or is_flat):
            a, b, c = half = next(_row_one_sided_rows(row, others))
            lines[cut.digest] = [(x, y) for x, y in clipped(window, [half]) if (a or b) and a * x + b * y == c]
            polygon = clipped(polygon, [half]) if is_flat else polygon
    vertex = (tableau.value(("variable", 0)), tableau.value(("variable", 1))) if tableau else None
    written = clipped(window, _one_sided_rows(reduced_set(model)))
    names = model.variables[0].name, model.variables[1].name
    return Plane(names, low, high, written, polygon, _plans(state, feasible_set, low, high), vertex, lines)


def _criterion_space(found: Inspection, decisions: Plane) -> Plane:
    model, program, scaling = found.state.model, program_of(found.state), found.state.problem.scaling
    written, polygon = ([_image(model, spot) for spot in spots] for spots in (decisions.written, decisions.polygon))
    reference = corner = None
    if found.state.problem.surveyed and len(program.reference) > 1 and None not in program.reference:
        x, y, *_ = scaling.values(tuple(level or 0 for level in program.reference))
        reference = x, y
        if found.tableau:
            alpha = found.tableau.value(ALPHA)
            corner = x - ratio(alpha, scaling.factors[0]), y - ratio(alpha, scaling.factors[1])
    seen = written or [_image(model, decisions.low), _image(model, decisions.high)]
    low, high = _window([*seen, *filter(None, [reference])], 0)
    plans = {_image(model, spot): efficient for spot, efficient in decisions.plans.items()}
    vertex = _image(model, decisions.vertex) if decisions.vertex else None
    names = model.objectives[0].name, model.objectives[1].name
    return Plane(names, low, high, written, polygon, plans, vertex, {}, reference, corner)


def _image(model: Model, spot: Spot) -> Spot:
    x, y = (
        sum((c * spot[j] for j, c in o.expression.terms.items()), o.expression.constant) for o in model.objectives[:2]
    )
    return x, y


def _box(state: State, feasible_set: FeasibleSet) -> list[Spot]:
    """Return the box of the variables' bounds. A missing bound is put somewhat beyond the plans that are known."""
    payoff = state.problem.surveyed
    known = [plan.dense(2) for plan in (*(payoff.plans if payoff else ()), state.plan) if plan]
    ends = []
    for j, (lower, upper) in enumerate(zip(feasible_set.lower, feasible_set.upper, strict=True)):
        values = [value for value in (lower, upper, *(plan[j] for plan in known)) if value is not None] or [0]
        margin = (max(values) - min(values)) // 4 + (1 if payoff else _OPEN_SIDE)
        ends.append(
            (min(values) - margin if lower is None else lower, max(values) + margin if upper is None else upper)
        )
    return rectangle((ends[0][0], ends[1][0]), (ends[0][1], ends[1][1]))


def _window(spots: Sequence[Spot], margin: Number) -> tuple[Spot, Spot]:
    (left, right), (bottom, top) = ((min(values), max(values)) for values in zip(*spots, strict=True))
    across, up = (max(margin, ratio(size, 20)) or 1 for size in (right - left, top - bottom))
    return (left - across, bottom - up), (right + across, top + up)


def rectangle(low: Spot, high: Spot) -> list[Spot]:
    return [low, (high[0], low[1]), high, (low[0], high[1])]


def _one_sided_rows(feasible_set: FeasibleSet) -> Iterator[Half]:
    for (a, b), lower, upper in zip([(1, 0), (0, 1)], feasible_set.lower, feasible_set.upper, strict=True):
        yield from [] if lower is None else [(-a, -b, -lower)]
        yield from [] if upper is None else [(a, b, upper)]
    for row in feasible_set.rows:
        yield from _row_one_sided_rows(row, [])


def _row_one_sided_rows(row: Row, others: Sequence[Number]) -> Iterator[Half]:
    """Yield a row's sides in the plane of the first two variables, given the values of those after them."""
    for terms, limit in one_sided_rows(row):
        by_variable, fixed = dict(terms), sum(a * others[j - 2] for j, a in terms if j >= 2)
        yield by_variable.get(0, 0), by_variable.get(1, 0), limit - fixed


def clipped(polygon: list[Spot], by: Iterable[Half]) -> list[Spot]:
    for a, b, c in by:
        kept: list[Spot] = []
        for (x0, y0), (x1, y1) in zip(polygon, polygon[1:] + polygon[:1], strict=True):
            here, there = a * x0 + b * y0 - c, a * x1 + b * y1 - c
            if here <= 0:
                kept.append((x0, y0))
            if here * there < 0:
                share = ratio(here, here - there)
                kept.append((x0 + share * (x1 - x0), y0 + share * (y1 - y0)))
        polygon = kept
    return polygon


def _plans(state: State, feasible_set: FeasibleSet, low: Spot, high: Spot) -> dict[Spot, bool]:
    firsts, lasts = [ceil(value) for value in low], [floor(value) for value in high]
    if feasible_set.continuous or (lasts[0] - firsts[0] + 1) * (lasts[1] - firsts[1] + 1) > _MOST_PLANS:
        return {}
    spots = product(range(firsts[0], lasts[0] + 1), range(firsts[1], lasts[1] + 1))
    values = {spot: state.problem.space.at(Plan.of(spot)) for spot in spots if feasible_set.admits(Plan.of(spot))}
    front: list[tuple[int, ...]] = []
    # Where the feasible set runs out of the window, a plan that is not seen might beat any of these.
    for z in (
        sorted(set(values.values()), reverse=True) if None not in (*feasible_set.lower, *feasible_set.upper) else ()
    ):
        if not any(all(a >= b for a, b in zip(other, z, strict=True)) for other in front):
            front.append(z)
    return {spot: z in front for spot, z in values.items()}
