"""What one search takes from the hints, and what it leaves in them. All of it is bounded in size."""

import ctypes
from collections.abc import Iterable
from functools import reduce
from math import inf

import numpy
from numpy.typing import NDArray

from paretrail.engine.hints import Experience, Hints, Store
from paretrail.engine.problem.model import Plan
from paretrail.engine.problem.program import Program, Space
from paretrail.engine.solver_state import SolverState
from paretrail.engine.tree.incumbent import Incumbent

PLANS = 256
RESCORED = 16
"""How many of the latest plans are worked out again when the objectives change."""
TRIED = 4
"""How many plans are checked as a start, and how many of a search's last incumbents are kept."""
_HUGE = 10**300


def _rough(levels: Iterable[int | None]) -> list[float]:
    return [-inf if v is None else float(v) if -_HUGE < v < _HUGE else 1e300 if v > 0 else -1e300 for v in levels]


def _scored(plans: tuple[Plan, ...], space: Space, admitted: int = 0) -> Store:
    size = len(space.feasible_set.lower)
    plans = tuple(plan for plan in plans[-RESCORED:] if max(plan.variables, default=0) < size)
    scores = tuple(map(space.at, plans))
    rough = numpy.array(list(map(_rough, scores))).reshape(len(scores), len(space.objectives))
    return Store(plans, scores, rough, min(admitted, len(plans)))


def recollect(hints: Hints, space: Space) -> Experience:
    """Return as much of the hints as holds in this space."""
    known, size = hints.experience, 32 * len(space.feasible_set.lower)
    if known is None or len(known.pseudocosts) != size:
        return Experience(space, _scored(hints.plans, space), bytes(size))
    store = known.store
    if known.space is space and store.plans is hints.plans:
        return known
    habits = known.pseudocosts, known.effort, 0, known.patience
    if store.plans is not hints.plans:
        return Experience(space, _scored(hints.plans, space), *habits)
    admitted = store.admitted if known.space.feasible_set.is_like(space.feasible_set) else 0
    if (known.space.objectives, known.space.measures) != (space.objectives, space.measures):
        return Experience(space, _scored(hints.plans, space, admitted), *habits)
    return Experience(space, store._replace(admitted=admitted), *habits, known.gaps)


def pseudocosts_of(known: Experience) -> ctypes.Array[ctypes.c_double]:
    return (ctypes.c_double * (len(known.pseudocosts) // 8)).from_buffer_copy(known.pseudocosts)


def seed(store: Store, incumbent: Incumbent) -> None:
    """Start from the best plan seen that is feasible here. Floats only pick which to check."""
    program = incumbent.program
    if not store.plans:
        return
    alphas = _rough_alphas(store, program)
    for _ in range(TRIED):
        if alphas[k := int(alphas.argmin())] == inf:
            return
        plan, z = store.plans[k], store.scores[k]
        if program.meets(z) and (k >= len(store.plans) - store.admitted or program.space.feasible_set.admits(plan)):
            incumbent.accept(plan, z)
            return
        alphas[k] = inf


def _rough_alphas(store: Store, program: Program) -> NDArray[numpy.float64]:
    """Infinite for a plan below a floor."""
    # One objective at a time, because NumPy is slow to reduce many short rows.
    columns = store.rough.T
    shortfalls = [level - columns[i] for i, level in enumerate(_rough(program.reference)) if level > -inf]
    alphas: NDArray[numpy.float64] = reduce(numpy.maximum, shortfalls)
    for i, level in enumerate(_rough(program.floors)):
        if level > -inf:
            alphas[columns[i] < level] = inf
    return alphas


def stored(store: Store, incumbent: Incumbent) -> Store:
    """Return the store with the search's last incumbents added."""
    new = [(plan, z) for plan, z in incumbent.seen[-TRIED:] if z not in store.scores]
    if not new:
        return store
    plans, scores = zip(*new, strict=True)
    rough = numpy.concatenate((store.rough, list(map(_rough, scores))))
    admitted = min(store.admitted + len(new), PLANS)
    return Store((store.plans + plans)[-PLANS:], (store.scores + scores)[-PLANS:], rough[-PLANS:], admitted)


def is_corner(program: Program, solver_state: SolverState | None) -> bool:
    """Say whether a program is a row of a session's payoff table, which lies far from every other program."""
    return solver_state is not None and program.ties == "order"
