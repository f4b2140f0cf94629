"""Searches whose pivots, cuts and trees stay out of the log, because they are not about the step's own program."""

from collections.abc import Generator
from contextlib import closing

from attrs import evolve as changed

from paretrail.engine.events.trace import HandedOver, IncumbentFound, NodesExplored
from paretrail.engine.generators import Draining
from paretrail.engine.hints import Hints
from paretrail.engine.problem.lowering import lowered
from paretrail.engine.problem.model import Model, Plan
from paretrail.engine.problem.problem import Problem
from paretrail.engine.problem.program import Program
from paretrail.engine.solver import Progress, Result, Solver
from paretrail.engine.solver_state import SolverState
from paretrail.engine.state import State

STARTS = 8
"""How many of the latest plans a search with indicators is given to start from."""

Outline = Generator[IncumbentFound | NodesExplored | HandedOver | Progress, None, Result]


def unrecorded_search(solver: Solver, problem: Problem, program: Program, start: SolverState, hints: Hints) -> Outline:
    """Solve a program of this problem, and yield only what holds in the model's own variables.

    Its plans are the model's own, and the hints are left without what its requirements add to the model.
    """
    model, given = problem.model, hints
    is_extended = problem.is_extended or len(program.space.feasible_set.lower) > len(problem.reduced.feasible_set.lower)
    if is_extended:
        hints = Hints(tuple(problem.completed(model.stated(plan)) for plan in hints.plans[-STARTS:]))
    state = State(problem.linearised, (), solver_state=start)
    with closing(solver.search(program, state, hints)) as search:
        for step in (run := Draining(search)):
            if isinstance(step, Progress | HandedOver):
                yield step
            elif isinstance(step, IncumbentFound):
                yield IncumbentFound(model.stated(step.plan))
            elif isinstance(step, NodesExplored):
                yield changed(step, nodes=b"")
            else:
                yield Progress()  # The paper's method pauses only at its events.
    plan = run.result.plan and model.stated(run.result.plan)
    return Result(run.result.status, plan, with_plan(given, model, plan) if is_extended else run.result.hints)


def with_plan(hints: Hints, model: Model, plan: Plan | None) -> Hints:
    """Return the hints with one more plan of the model to start from."""
    return hints if plan is None else changed(hints, plans=(*hints.plans[-STARTS:], lowered(model).completed(plan)))
