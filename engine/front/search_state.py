"""The search for a model's front as a whole: how it starts, and all that it has found and has left."""

from collections.abc import Generator, Iterable, Iterator, Mapping
from itertools import combinations_with_replacement, count
from math import gcd

from attrs import evolve as changed
from attrs import frozen

from paretrail.engine.decide import decide
from paretrail.engine.events.actions import Open
from paretrail.engine.events.outcomes import Infeasible, Surveyed, Unbounded
from paretrail.engine.exact import Number, ratio
from paretrail.engine.front.local_bounds import PointIndex
from paretrail.engine.front.sweep import SearchZone
from paretrail.engine.hints import Hints
from paretrail.engine.mip.presolve import presolve
from paretrail.engine.problem.lowering import lowered
from paretrail.engine.problem.model import Model, Objective, Plan
from paretrail.engine.problem.problem import ReducedModel, coordinate
from paretrail.engine.problem.program import FeasibleSet, Form, Measure, Space
from paretrail.engine.problem.reductions import reduced_set
from paretrail.engine.problem.scale import Payoff, Resolutions, ScaledPoint
from paretrail.engine.resolution import default_resolution
from paretrail.engine.solver import Progress, Solver

STEPS_FOR_TWO, STEPS_FOR_MORE = 100, 20
"""About how many steps of a default resolution make up a range, in a front of so many objectives."""


@frozen
class SearchState:
    """All that a search for the front has found, and all that it has left to search."""

    order: tuple[int, ...]
    """The model's objectives as the search takes them: those with the most distinct values first."""
    plans: Mapping[ScaledPoint, Plan]
    """Each point found, in that order, with a plan that reaches it."""
    zones: tuple[SearchZone, ...]
    """What is left to search."""
    resolutions: Resolutions = ()
    """Of the objectives, in the model's order."""

    @classmethod
    def opening(cls, model: Model, payoff: Payoff) -> "SearchState":
        """Return the state in which only the payoff table's plans are known. The model states every resolution."""
        resolutions, every = tuple(o.resolution for o in model.objectives), range(len(model.objectives))
        space = _space(FeasibleSet((), (), (), model.amounts), model, every, resolutions)
        columns = list(zip(*map(space.at, payoff.plans), strict=True))
        order = tuple(sorted(every, key=lambda i: min(columns[i]) - max(columns[i])))
        points = map(lowered(model).completed, payoff.plans)
        plans = dict(zip(zip(*(columns[i] for i in order), strict=True), points, strict=True))
        return cls(order, plans, (SearchZone.whole(tuple(max(columns[i]) for i in order), plans),), resolutions)

    @property
    def boxes(self) -> int:
        return sum(zone.boxes for zone in self.zones)

    def after(self, zone: SearchZone, rest: SearchZone, found: Mapping[ScaledPoint, Plan]) -> "SearchState":
        """Return the state with a zone searched as far as `rest`."""
        zones = (rest if other is zone else other for other in self.zones)
        return changed(self, plans={**found, **self.plans}, zones=tuple(other for other in zones if other.boxes))

    def divided(self, parts: int, busy: Iterable[SearchZone]) -> "SearchState":
        """Bisect the widest zones that are not being searched, until there are `parts` or none can be cut."""
        taken = set(map(id, busy))
        zones, least = list(self.zones), min(point[1] for point in self.plans)
        while len(zones) < parts:
            free = [zone for zone in zones if id(zone) not in taken and zone.width(least) > 1]
            if not free:
                break
            widest = max(free, key=lambda zone: zone.width(least))
            zones = [zone for zone in zones if zone is not widest]
            zones += [half for half in widest.bisected(least) if half.boxes]
        return changed(self, zones=tuple(zones))

    def fits(self, model: Model) -> bool:
        """Return whether each plan is one of the model's, and reaches its point."""
        space = _space(reduced_set(model), model, self.order, self.resolutions)
        return all(space.feasible_set.admits(plan) and space.at(plan) == point for point, plan in self.plans.items())

    def undominated(self) -> list[Plan]:
        """Return the plans that no other dominates. Only a solver with tolerances can have found others."""
        points = PointIndex(len(self.order), self.plans)
        return [plan for point, plan in self.plans.items() if points.greatest_above(point) == point]


def initial_state(model: Model, solver: Solver) -> Generator[Progress, None, SearchState | Infeasible | Unbounded]:
    """Solve the payoff table.

    If every objective has a best value the front is finite, whatever the feasible set: among whole points with an
    upper bound, no endless set can be free of domination (Dickson's lemma).
    """
    payoff = yield from _payoff_table(model, solver)
    if isinstance(payoff, Payoff) and (lacking := ReducedModel(model).unmeasured):
        # A session's default would give a million points, so it serves only to find the ranges.
        steps = STEPS_FOR_TWO if len(model.objectives) == 2 else STEPS_FOR_MORE
        objectives = (
            changed(objective, resolution=default_resolution(column, steps)) if objective.name in lacking else objective
            for objective, column in zip(model.objectives, zip(*payoff.rows, strict=True), strict=True)
        )
        model = changed(model, objectives=tuple(objectives))
        payoff = yield from _payoff_table(model, solver)
    return SearchState.opening(model, payoff) if isinstance(payoff, Payoff) else payoff


def _payoff_table(model: Model, solver: Solver) -> Generator[Progress, None, Payoff | Infeasible | Unbounded]:
    for step in decide(None, Open(model, "none"), Hints(), solver):
        if isinstance(step, Progress):
            yield step
        elif isinstance(step, Surveyed):
            return step.payoff
        elif isinstance(step, Infeasible | Unbounded):
            return step
    raise AssertionError("opening a model ends in a payoff table or a failure")


def space_for(model: Model, state: SearchState) -> Generator[Progress, None, Space]:
    """Presolve the model, and return its space with the objectives in the search's order."""
    reductions = []
    for step in presolve(model):
        if isinstance(step, Progress):
            yield step
        else:
            reductions.append(step)
    return _space(reduced_set(model, reductions), model, state.order, state.resolutions)


def landmarks(points: list[ScaledPoint]) -> Iterator[ScaledPoint]:
    """Yield ever finer mixtures of the points, as references whose answers are spread over the front."""
    for parts in count(2):
        for mixture in combinations_with_replacement(points, parts):
            if gcd(*map(mixture.count, points)) == 1:
                yield tuple(sum(column) // parts for column in zip(*mixture, strict=True))


def _space(feasible_set: FeasibleSet, model: Model, order: Iterable[int], resolutions: Resolutions) -> Space:
    forms, measures = zip(*(_coordinate(model.objectives[i], resolutions[i]) for i in order), strict=True)
    return Space(feasible_set, forms, measures)


def _coordinate(objective: Objective, resolution: Number | None) -> tuple[Form, Measure | None]:
    """Return the objective to be maximised in its least unit, so that one more is the next value it can take."""
    if resolution is not None:
        return coordinate(objective.expression, ratio(objective.sign, resolution), resolution)
    whole = Form.of(objective.expression, objective.sign * objective.expression.denominator)
    unit = gcd(*whole.coefficients)
    return Form(whole.variables, tuple(coefficient // unit for coefficient in whole.coefficients)), None
