"""Solves a new model's payoff table, and settles the resolutions that rest on it."""

from collections.abc import Callable
from contextlib import closing
from functools import partial
from typing import cast

from paretrail.engine.events.outcomes import (
    Infeasible,
    Measured,
    Surveyed,
    Unbounded,
)
from paretrail.engine.exact import Number
from paretrail.engine.generators import Draining
from paretrail.engine.hints import Hints
from paretrail.engine.mip.presolve import presolve
from paretrail.engine.problem.model import Linear, Objective, Plan
from paretrail.engine.problem.problem import Subproblem
from paretrail.engine.problem.scale import Payoff, Proof
from paretrail.engine.resolution import check_fineness, corrected_resolutions, estimated_resolutions
from paretrail.engine.searches import Searches, Solving, only
from paretrail.engine.solver import Progress, Result
from paretrail.engine.unrecorded import with_plan

Hurry = Callable[[int], bool]
"""Says whether to make do with the best plan so far for a row of the payoff table, given how many rows are to come."""

MAX_CORRECTIONS = 3
"""How often a payoff table may be solved again because it showed a default resolution to be far out."""


def solve_payoff_table(work: Searches, hurry: Hurry) -> Solving[Infeasible | Unbounded | None]:
    """Preprocess a new model and solve its payoff table, requirements aside."""
    work.hints = Hints()
    model, defaults = work.state.model, dict[str, Number]()
    for reduction in presolve(model):
        yield reduction if isinstance(reduction, Progress) else work.record(reduction)
    if work.state.problem.reduced.unmeasured:
        for step in (estimate := Draining(estimated_resolutions(work.state.problem.reduced, work.solver))):
            yield step if isinstance(step, Progress) else work.record(step)
        defaults = estimate.result
    for _ in range(1 + MAX_CORRECTIONS):
        if defaults:
            yield work.record(Measured(tuple(defaults.items())))
        if not isinstance(found := (yield from _payoff_table(work, hurry)), Payoff):
            return found
        payoff, before, defaults = found, defaults, corrected_resolutions(model, defaults, found.rows)
        if defaults == before or payoff.proof == "none":
            break
    check_fineness(work.state.problem.reduced, payoff.rows)
    yield work.record(Surveyed(payoff))
    return None


def _payoff_table(work: Searches, hurry: Hurry) -> Solving[Payoff | Infeasible | Unbounded]:
    plans, proof = list[Plan](), cast(Proof, work.solver.proof)
    for p in range(work.size):
        subproblem = Subproblem("payoff", only(p, 0, work.size), (None,) * work.size, tuple(work.in_force()))
        result = yield from _corner(work, hurry, subproblem, work.size - 1 - p)
        if isinstance(result, Plan):
            plans.append(work.state.model.stated(result))
            work.hints, proof = with_plan(work.hints, work.state.model, plans[-1]), "none"
            continue
        if result.status == "infeasible":
            return Infeasible()
        if result.plan is None:
            return Unbounded((yield from _unbounded(work, p)))
        plans.append(work.state.model.stated(result.plan))
    if proof == "none":  # One row's search may have done better in another's objective.
        goals = work.state.model.objectives
        plans = [max([own, *plans], key=partial(_worth, goal)) for own, goal in zip(plans, goals, strict=True)]
    return Payoff(tuple(map(work.state.problem.values, plans)), tuple(plans), proof)


def _corner(work: Searches, hurry: Hurry, subproblem: Subproblem, to_come: int) -> Solving[Result | Plan]:
    """Solve a row of the payoff table, or give the best plan so far once the caller is in a hurry.

    An estimate needs a bound on the objective too, as every later solve takes it to have a best value.
    """
    with closing(work.search(subproblem)) as search:
        for step in (run := Draining(search)):
            yield step
            known = work.state.solver_state
            if (
                isinstance(step, Progress)
                and hurry(to_come)
                and known.incumbent is not None
                and known.bounds.alpha_lower is not None
            ):
                return known.incumbent
    return run.result


def _unbounded(work: Searches, first: int) -> Solving[str]:
    """Name the objective that has no best value. The search may have failed on one that only breaks its ties."""
    *others, last = work.state.model.objectives[first:]
    for objective in others:
        total = Linear.combine([(objective.sign, objective.expression)])
        result = yield from work.search(Subproblem("nearest", (0,), (None,), tuple(work.in_force()), total))
        if result.status == "unbounded":
            return objective.name
    return last.name


def _worth(objective: Objective, plan: Plan) -> Number:
    return objective.sign * objective.expression.at(plan)
