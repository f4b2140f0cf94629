"""The search for a model's front as a whole: how it starts, and all that it has found and has left."""

from collections.abc import Generator, Iterable, Iterator, Mapping
from itertools import combinations_with_replacement, count
from math import gcd

from attrs import frozen

from paretrail.engine.decide import decide
from paretrail.engine.events.actions import Open
from paretrail.engine.events.outcomes import Infeasible, Surveyed, Unbounded
from paretrail.engine.front.local_bounds import PointIndex
from paretrail.engine.front.sweep import SearchZone
from paretrail.engine.hints import Hints
from paretrail.engine.mip.presolve import presolve
from paretrail.engine.problem.lowering import lowered
from paretrail.engine.problem.model import Model, Objective, Plan
from paretrail.engine.problem.program import Form, Space
from paretrail.engine.problem.reductions import reduced_set
from paretrail.engine.problem.scale import Payoff, ScaledPoint
from paretrail.engine.solver import Progress, Solver


@frozen
class SearchState:
    """All that a search for the front has found, and all that it has left to search."""

    order: tuple[int, ...]
    """The model's objectives as the search takes them: those with the most distinct values first."""
    plans: Mapping[ScaledPoint, Plan]
    """Each point found, in that order, with a plan that reaches it."""
    zones: tuple[SearchZone, ...]
    """What is left to search."""

    @classmethod
    def opening(cls, model: Model, payoff: Payoff) -> "SearchState":
        """Return the state in which only the payoff table's plans are known."""
        forms = [_form(objective) for objective in model.objectives]
        columns = [[int(form.at(plan)) for plan in payoff.plans] for form in forms]
        order = tuple(sorted(range(len(forms)), key=lambda i: min(columns[i]) - max(columns[i])))
        points = map(lowered(model).completed, payoff.plans)
        plans = dict(zip(zip(*(columns[i] for i in order), strict=True), points, strict=True))
        return cls(order, plans, (SearchZone.whole(tuple(max(columns[i]) for i in order), plans),))

    @property
    def boxes(self) -> int:
        return sum(zone.boxes for zone in self.zones)

    def after(self, zone: SearchZone, rest: SearchZone, found: Mapping[ScaledPoint, Plan]) -> "SearchState":
        """Return the state with a zone searched as far as `rest`."""
        zones = (rest if other is zone else other for other in self.zones)
        return SearchState(self.order, {**found, **self.plans}, tuple(other for other in zones if other.boxes))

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
        return SearchState(self.order, self.plans, tuple(zones))

    def fits(self, model: Model) -> bool:
        """Return whether each plan is one of the model's, and reaches its point."""
        space = Space(reduced_set(model), tuple(_form(model.objectives[i]) for i in self.order))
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
    for step in decide(None, Open(model, "none"), Hints(), solver):
        if isinstance(step, Progress):
            yield step
        elif isinstance(step, Surveyed):
            return SearchState.opening(model, step.payoff)
        elif isinstance(step, Infeasible | Unbounded):
            return step
    raise AssertionError("opening a model ends in a payoff table or a failure")


def space_for(model: Model, order: tuple[int, ...]) -> Generator[Progress, None, Space]:
    """Presolve the model, and return its space with the objectives in the search's order."""
    reductions = []
    for step in presolve(model):
        if isinstance(step, Progress):
            yield step
        else:
            reductions.append(step)
    return Space(reduced_set(model, reductions), tuple(_form(model.objectives[i]) for i in order))


def landmarks(points: list[ScaledPoint]) -> Iterator[ScaledPoint]:
    """Yield ever finer mixtures of the points, as references whose answers are spread over the front."""
    for parts in count(2):
        for mixture in combinations_with_replacement(points, parts):
            if gcd(*map(mixture.count, points)) == 1:
                yield tuple(sum(column) // parts for column in zip(*mixture, strict=True))


def _form(objective: Objective) -> Form:
    """Return the objective to be maximised in its least unit, so that one more is the next value it can take."""
    whole = Form.of(objective.expression, objective.sign * objective.expression.denominator)
    unit = gcd(*whole.coefficients)
    return Form(whole.variables, tuple(coefficient // unit for coefficient in whole.coefficients))
