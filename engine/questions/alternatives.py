"""`alternatives`: acceptable plans, each as unlike the current plan and those before it as can be."""

from collections.abc import Iterable, Sequence

from attrs import evolve as changed

from paretrail.engine.errors import CommandError
from paretrail.engine.events.questions import Alternative, AlternativesReply, Extreme
from paretrail.engine.problem.changes import changes, named_decisions
from paretrail.engine.problem.model import Model, Plan
from paretrail.engine.problem.problem import Problem
from paretrail.engine.problem.program import Form, Program, Space
from paretrail.engine.problem.reductions import BoundTightened
from paretrail.engine.problem.requirement import changes_condition
from paretrail.engine.problem.scale import ScaledPoint
from paretrail.engine.questions.core import CoreSearch, Side
from paretrail.engine.questions.inquiry import Asking, Inquiry, as_conditions, nearest
from paretrail.engine.unrecorded import with_plan


def alternatives(inquiry: Inquiry, count: int, floors: ScaledPoint) -> Asking[AlternativesReply]:
    bounds = yield from _missing_bounds(inquiry, floors)
    problem, shown, found = within_bounds(inquiry.problem, bounds), [inquiry.plan], list[Alternative]()
    plan: Plan | None = None

    def so_far() -> AlternativesReply:
        """Offer the best plan of the search under way as one more."""
        latest = plan or inquiry.incumbent
        return AlternativesReply((*found, Alternative(latest, None)) if latest else tuple(found), bounds)

    inquiry.done, inquiry.total, inquiry.so_far = 0, count, so_far
    while len(found) < count and (plan := (yield from _furthest(inquiry, problem, shown, floors))):
        apart = unlike(problem, shown, least_changes(problem.model, plan, shown))
        inquiry.hints = with_plan(inquiry.hints, problem.model, plan)
        plan = (yield from inquiry.solve(apart, nearest(apart, inquiry.state, floors))).plan or plan
        found.append(Alternative(plan, (yield from inquiry.better_than(plan))))
        shown.append(plan)
        inquiry.done, plan = len(found), None
    return AlternativesReply(tuple(found), bounds)


def least_changes(model: Model, plan: Plan, shown: Iterable[Plan]) -> int:
    """Count a plan's changes from the closest of some others."""
    return min(changes(model, plan, named_decisions(model, other)) for other in shown)


def unlike(problem: Problem, shown: Sequence[Plan], least: int) -> Problem:
    """Return the problem whose plans have at least this many changes from each of those shown."""
    labels = ["the current plan", *(f"alternative {k}" for k in range(1, len(shown)))]
    decisions = (named_decisions(problem.model, plan) for plan in shown)
    return problem.supposing(*(changes_condition(*pair, ">=", least) for pair in zip(labels, decisions, strict=True)))


def within_bounds(problem: Problem, bounds: Iterable[Extreme]) -> Problem:
    """Return the problem with bounds that hold for the acceptable plans only, and so with no row as their ground."""
    more = tuple(BoundTightened(each.variable, each.side, each.value or 0, -1) for each in bounds)
    if not more:
        return problem
    return changed(problem, reduced=changed(problem.reduced, reductions=(*problem.reduced.reductions, *more)))


def _missing_bounds(inquiry: Inquiry, floors: ScaledPoint) -> Asking[tuple[Extreme, ...]]:
    """Find how far the acceptable plans go on each side that has no bound, since counting changes needs one."""
    model, region = inquiry.problem.model, inquiry.problem.reduced.feasible_set
    every = (Side(j, way) for j in model.decisions for way in (-1, 1))
    sides = [side for side in every if side.level_of(region.lower[side.variable], region.upper[side.variable]) is None]
    if not sides:
        return ()
    search = CoreSearch(inquiry, floors, sides)
    yield from search.run()
    for side in search.endless:
        cause = f"{model.variables[side.variable].name!r} can change without end at no cost, so alternatives never end"
        raise CommandError(cause, hint=f"Give it {'an upper' if side.way > 0 else 'a lower'} bound, or `require` one.")
    return tuple(Extreme(side.variable, side.name, side.way * search.reached[side]) for side in sides)


def _furthest(inquiry: Inquiry, problem: Problem, shown: list[Plan], floors: ScaledPoint) -> Asking[Plan | None]:
    """Find an acceptable plan with the most changes from the closest of those shown. Each count is an objective."""
    apart = unlike(problem.supposing(*as_conditions(problem, floors)), shown, 1)
    linear = apart.linearised
    counts = [Form.of(linear.constraint(r.condition).expression, 1) for r in linear.requirements[-len(shown) :]]
    program = Program(Space(linear.space.feasible_set, tuple(counts)), (0,) * len(shown), (None,) * len(shown), "none")
    return (yield from inquiry.search(apart, program)).plan
