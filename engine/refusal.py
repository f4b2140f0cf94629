"""Why no plan meets a command: the requirements in its way, and the nearest value that would work."""

from collections.abc import Callable, Generator, Sequence

from attrs import evolve as changed

from paretrail.engine.events import Event
from paretrail.engine.events.actions import Limit, Request, Require
from paretrail.engine.exact import Number, magnitude
from paretrail.engine.problem.model import Linear, Model
from paretrail.engine.problem.nearest import NearestValue
from paretrail.engine.problem.problem import Problem, Subproblem
from paretrail.engine.problem.requirement import Condition
from paretrail.engine.solver import Progress, Result

Searcher = Callable[[Subproblem], Generator[Event | Progress, None, Result]]
"""Solves subproblems of one problem."""


def inequality_of(request: Request, before: Model) -> Condition | None:
    """Return the inequality that a request adds to the model as it was, or None if it does anything else."""
    if isinstance(request, Require):
        condition = request.requirement.condition
    elif isinstance(request, Limit):
        row = before.constraints[before.constraint_named(request.constraint)]
        if row.lower == row.upper:
            return None  # The limit takes the place of an equation, so it lets in plans too.
        condition = request.condition
    else:
        return None
    return None if condition.relation == "=" else condition


def nearest_search(before: Problem, request: Request, asked: Condition) -> tuple[Problem, NearestValue]:
    """Return the search for the nearest value of a request's inequality, and the problem in which that is waived."""
    if isinstance(request, Require):
        problem = changed(before, requirements=(*before.requirements, request.requirement))
    else:
        problem = before.supposing(asked)
    last = problem.linearised.requirements[-1]
    return problem, NearestValue.of(problem.linearised, last.condition, last.step)


def any_plan(waived: tuple[int, ...]) -> Subproblem:
    return Subproblem("conflict", (0,), (None,), waived, Linear())


def deletion_filter(search: Searcher, suspects: Sequence[int]) -> Generator[Event | Progress, None, tuple[int, ...]]:
    """Find an irreducible conflict: waive each requirement in turn, and for good if the rest still has no plan."""
    waived: tuple[int, ...] = ()
    for step in suspects:
        if (yield from search(any_plan((*waived, step)))).plan is None:
            waived += (step,)
    return tuple(step for step in suspects if step not in waived)


def best_total(
    search: Searcher, problem: Problem, nearest: NearestValue
) -> Generator[Event | Progress, None, Number | None]:
    """Find the greatest value of the total that some plan has, rounded as a nearest value is."""
    # The digits that are needed depend on the answer, so start from a plan's and refine them if they were too few.
    best = nearest.rounded(max(map(nearest.total.at, problem.payoff.plans), key=magnitude))
    resolution = nearest.resolution(best)
    while (plan := (yield from search(nearest.subproblem(resolution))).plan) is not None:
        best = nearest.rounded(nearest.total.at(problem.completed(plan)))
        if resolution is None or (needed := nearest.resolution(best) or resolution) >= resolution:
            return best
        resolution = needed
    return None
