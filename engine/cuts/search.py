"""The paper's algorithm as a solver: the nearest plan, the directional search, and the hand-over to the tree."""

from math import ceil

from attrs import evolve as changed

from paretrail.engine.cuts.rounds import HandOver, Rounds, Steps
from paretrail.engine.cuts.sensitivity import MAX_RETURNS, distance, least_rise, plain_direction, raised, rate, surplus
from paretrail.engine.events.trace import BoundsNarrowed, BoundsReason, ReferenceMoved, ReturnsExhausted
from paretrail.engine.hints import Hints
from paretrail.engine.lp.relaxation import polished
from paretrail.engine.problem.model import Plan
from paretrail.engine.problem.program import Program
from paretrail.engine.solver import Result, Search, Solver
from paretrail.engine.solver_state import ALPHA, ReferenceBounds, SolverState
from paretrail.engine.state import Direction, State


def search(program: Program, state: State | None, hints: Hints) -> Search:
    """Solve a program by cutting planes, and hand it to the tree search if they give up."""
    rounds = Rounds(state.solver_state if state else SolverState())
    if not rounds.solver_state.handed_over:
        try:
            if state and (direction := plain_direction(program, state)):
                plan = yield from _improve(rounds, program, state, direction)
            else:
                plan = yield from _solve(rounds, program, state.plan if state else None)
        except HandOver as end:
            yield rounds.record(end.event)
        else:
            if plan is None:
                return Result("infeasible", None, hints)
            if not rounds.bounded:
                return Result("unbounded", None, hints)
            if program.space.is_mixed:
                plan = yield from polished(program.space, plan)
            return Result("optimal", plan, hints)
    # Imported only now: it loads NumPy and the compiled kernel, which a model that the cuts finish never needs.
    from paretrail.engine.tree.search import search as tree_search

    return (yield from tree_search(program, state and changed(state, solver_state=rounds.solver_state), hints))


def _solve(rounds: Rounds, program: Program, known: Plan | None) -> Steps[Plan | None]:
    """Return the program's best plan, or None if it has none."""
    yield from rounds.start(program)
    if known is not None:
        yield from rounds.offer(known)
    found = yield from rounds.solve()
    return found if isinstance(found, Plan) else None


def _improve(rounds: Rounds, program: Program, state: State, direction: Direction) -> Steps[Plan | None]:
    """Raise the reference until another plan is nearer than the current one. Return None if none ever is."""

    def aim(theta: int) -> Program:
        return Program(program.space, raised(direction, theta), (None,) * len(direction.start), "sum")

    upper = distance(direction, 0)
    yield rounds.record(BoundsNarrowed(ReferenceBounds(upper, upper, 0, surplus(direction)), "start"))
    yield from rounds.start(aim(0))
    theta = yield from _entrance(rounds, direction)
    returns = 0
    while theta is not None:
        upper = distance(direction, theta)
        rounds.move(aim(theta))
        yield rounds.record(ReferenceMoved(state.problem.scaling.values(raised(direction, theta))))
        yield rounds.record(BoundsNarrowed(ReferenceBounds(upper - 1, upper, theta), "moved"))
        found = yield from rounds.solve(below=upper)
        if isinstance(found, Plan):
            return found
        assert found == "not_below", "the current plan is feasible"
        if returns == MAX_RETURNS and rate(rounds.tableau, direction.objective) < 1:
            yield rounds.record(ReturnsExhausted(returns))
            return (yield from _solve(rounds, program, None))
        theta, returns = (yield from _read_rate(rounds, direction, theta, "return")), returns + 1
    return None


def _entrance(rounds: Rounds, direction: Direction) -> Steps[int | None]:
    """Return the first θ to try. While s_p > 0 the tableau need not be asked."""
    bounds = rounds.solver_state.bounds
    if not (spare := surplus(direction)):
        yield from rounds.relax()
        # After a hand-over or a leap the relaxation may be too weak to prove the current plan, and says nothing.
        if ceil(rounds.tableau.value(ALPHA)) == distance(direction, 0):
            return (yield from _read_rate(rounds, direction, 0, "entrance"))
    yield rounds.record(BoundsNarrowed(changed(bounds, theta=spare + 1), "entrance"))
    return spare + 1


def _read_rate(rounds: Rounds, direction: Direction, theta: int, reason: BoundsReason) -> Steps[int | None]:
    """Return the next θ to try, from a relaxation that proves the current plan at this one, or None if π = 1."""
    upper, relaxed, pi = (
        distance(direction, theta),
        rounds.tableau.value(ALPHA),
        rate(rounds.tableau, direction.objective),
    )
    further = None if pi == 1 else theta + least_rise(relaxed, pi, upper)
    bounds = ReferenceBounds(upper, upper, further or theta, 0, relaxed, pi)
    yield rounds.record(BoundsNarrowed(bounds, reason if further else "best"))
    return further


CUTS = Solver("cuts", "exact", search)
