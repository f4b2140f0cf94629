"""How far a solve has come."""

from decimal import Decimal

from attrs import frozen

from paretrail.api.solving.solve import Solve
from paretrail.engine.decide import stop
from paretrail.engine.exact import to_decimal
from paretrail.engine.questions.inquiry import Interim


@frozen
class SolveProgress:
    nodes: int
    values: tuple[Decimal, ...] | None
    """Of the best plan so far."""
    gap: float | None
    """How much nearer to the reference a plan could still be, as a share of the widest scaled range."""
    done: int = 0
    total: int = 0
    """How many parts a question has, such as decisions to settle, and how many are done. Both are 0 for one search."""


def progress_of(solve: Solve) -> SolveProgress:
    state, pause = solve.state, solve.progress
    nodes, best = max(pause.nodes, state.solver_state.nodes), stop(state, "cancelled").solution
    gap = None
    # A gap is a share of the ranges, which are not known while the payoff table is being solved.
    if pause.alpha_lower is not None and pause.alpha_upper is not None and state.problem.surveyed is not None:
        widest = state.problem.widest_span
        gap = min(widest, max(0, pause.alpha_upper - pause.alpha_lower)) / widest
    if isinstance(pause, Interim):
        return SolveProgress(nodes, None, gap, pause.done, pause.total)
    if best is None:
        return SolveProgress(nodes, None, None)
    return SolveProgress(nodes, tuple(map(to_decimal, best.values)), gap)
