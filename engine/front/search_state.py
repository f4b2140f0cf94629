"""The search for a model's front as a whole: how it starts, and all that it has found and has left."""

from collections.abc import Generator, Iterable, Iterator, Mapping
from itertools import combinations_with_replacement, count
from math import gcd

from attrs import frozen

from paretrail.engine.decide import decide
from paretrail.engine.events.actions import Open
from paretrail.engine.events.outcomes import Infeasible, Surveyed, Unbounded
from paretrail.engine.front.local_bounds import Corners
from paretrail.engine.front.sweep import Slab
from paretrail.engine.hints import Hints
from paretrail.engine.mip.presolve import presolve
from paretrail.engine.problem.model import Model, Objective, Plan
from paretrail.engine.problem.program import Form, Space
from paretrail.engine.problem.reductions import reduced_set
from paretrail.engine.problem.scale import Payoff, ScaledPoint
from paretrail.engine.solver import Progress, Solver


@frozen
class Census:
    order: tuple[int, ...]
    """The model's objectives as the search takes them: those with the most distinct values first."""
    plans: Mapping[ScaledPoint, Plan]
    """Each point found, in that order, with a plan that reaches it."""
    slabs: tuple[Slab, ...]
    """What is left to search."""

    @classmethod
    def opening(cls, model: Model, payoff: Payoff) -> "Census":
        forms = [_form(objective) for objective in model.objectives]
        columns = [[form.at(plan) for plan in payoff.plans] for form in forms]
        order = tuple(sorted(range(len(forms)), key=lambda i: min(columns[i]) - max(columns[i])))
        plans = dict(zip(zip(*(columns[i] for i in order), strict=True), payoff.plans, strict=True))
        return cls(order, plans, (Slab.whole(tuple(max(columns[i]) for i in order), plans),))

    @property
    def boxes(self) -> int:
        return sum(slab.boxes for slab in self.slabs)

    def after(self, slab: Slab, rest: Slab, found: Mapping[ScaledPoint, Plan]) -> "Census":
        """With a slab searched as far as `rest`."""
        slabs = (rest if other is slab else other for other in self.slabs)
        return Census(self.order, {**found, **self.plans}, tuple(other for other in slabs if other.boxes))

    def divided(self, parts: int, busy: Iterable[Slab]) -> "Census":
        """With the widest slabs that are not being searched cut in two, until there are `parts` or none can be cut."""
        taken = set(map(id, busy))
        slabs, least = list(self.slabs), min(point[1] for point in self.plans)
        while len(slabs) < parts:
            free = [slab for slab in slabs if id(slab) not in taken and slab.width(least) > 1]
            if not free:
                break
            widest = max(free, key=lambda slab: slab.width(least))
            slabs = [slab for slab in slabs if slab is not widest]
            slabs += [half for half in widest.halves(least) if half.boxes]
        return Census(self.order, self.plans, tuple(slabs))

    def fits(self, model: Model) -> bool:
        """Whether each plan is one of the model's, and reaches its point."""
        space = Space(reduced_set(model), tuple(_form(model.objectives[i]) for i in self.order))
        return all(space.feasible_set.admits(plan) and space.at(plan) == point for point, plan in self.plans.items())

    def undominated(self) -> list[Plan]:
        """An exact solver's are all of them, but one with tolerances may call a point best that is not."""
        points = Corners(len(self.order), self.plans)
        return [plan for point, plan in self.plans.items() if points.greatest_above(point) == point]


def survey(model: Model, solver: Solver) -> Generator[Progress, None, Census | Infeasible | Unbounded]:
    """Solve the payoff table.

    If every objective has a best value the front is finite, whatever the region: among whole-number points with an
    upper bound, no endless set can be free of domination (Dickson's lemma).
    """
    for step in decide(None, Open(model, "none"), Hints(), solver):
        if isinstance(step, Progress):
            yield step
        elif isinstance(step, Surveyed):
            return Census.opening(model, step.payoff)
        elif isinstance(step, Infeasible | Unbounded):
            return step
    raise AssertionError("opening a model ends in a payoff table or a failure")


def space_for(model: Model, order: tuple[int, ...]) -> Generator[Progress, None, Space]:
    reductions = []
    for step in presolve(model):
        if isinstance(step, Progress):
            yield step
        else:
            reductions.append(step)
    return Space(reduced_set(model, reductions), tuple(_form(model.objectives[i]) for i in order))


def landmarks(points: list[ScaledPoint]) -> Iterator[ScaledPoint]:
    """Ever finer mixtures of the points, without end: references whose answers are spread over the front."""
    for parts in count(2):
        for mixture in combinations_with_replacement(points, parts):
            if gcd(*map(mixture.count, points)) == 1:
                yield tuple(sum(column) // parts for column in zip(*mixture, strict=True))


def _form(objective: Objective) -> Form:
    """To be maximised, in its own least unit, so that one more is the next value that it can take."""
    whole = Form.of(objective.expression, objective.sign * objective.expression.denominator)
    unit = gcd(*whole.coefficients)
    return Form(whole.variables, tuple(coefficient // unit for coefficient in whole.coefficients))
