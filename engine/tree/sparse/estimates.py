"""A linear program's payoff table in floats. It proves nothing, and only suggests how finely to measure."""

from collections.abc import Generator
from math import floor

import numpy

from paretrail.engine.problem.program import Space
from paretrail.engine.problem.scale import ScaledPoint
from paretrail.engine.solver import Progress
from paretrail.engine.tree.sparse.best import LARGEST_CLAIM
from paretrail.engine.tree.sparse.formulation import OutOfRange, formulate
from paretrail.engine.tree.sparse.goal import Goal
from paretrail.engine.tree.sparse.handle import Handle
from paretrail.engine.tree.sparse.statement import state
from paretrail.engine.tree.stage import Stage

NO_GAIN = 1e-9
ROOM = 1024
"""Bounds are made up this far beyond the decisions seen so far. Any further would only cost digits."""


def rough_payoff_table(space: Space) -> Generator[Progress, None, list[ScaledPoint] | None]:
    """Return each row's z, in a space whose variables are all continuous. Return None if floats are in any doubt."""
    try:
        form = formulate(state(space))
    except OutOfRange:
        return None
    handle, size, rows = Handle(form), len(space.objectives), []
    if (form.lower > form.upper).any() or not handle.presolve():
        return None
    far = None
    for first in range(size):
        floors: list[int | None] = [None] * (size + 1)
        for k in (first, *range(first), *range(first + 1, size)):
            reference = tuple(0 if i == k else None for i in range(size + 1))
            goal = Goal(form.totals, Stage(reference, tuple(floors), False, True))
            if (reach := (yield from _optimise(handle, goal, far))) is None:
                return None
            constant, divisor, step = form.totals[k]
            steps, far = handle.w.lp.value[k] / step, max(far or 0.0, ROOM * reach)
            if not abs(steps) < LARGEST_CLAIM:
                return None
            floors[k] = constant + divisor * floor(steps + 1e-12 * abs(steps) + 1e-9)
        rows.append(tuple(level or 0 for level in floors[:size]))
    return rows


def _optimise(handle: Handle, goal: Goal, far: float | None) -> Generator[Progress, None, float | None]:
    """Return the size of the largest decision at the optimum, or None if the simplex fails or seems unbounded.

    If some have gone off along a ray that gains nothing, the others say nothing of sizes, and 0 is returned.
    """
    w, decisions = handle.w, slice(handle.form.first_decision, handle.w.matrix.columns)
    goal.write(w.cutoff, None, None)
    is_solved = yield from handle.solve_alone(goal, far)
    sizes = numpy.abs(w.lp.value[decisions])
    if not is_solved or (numpy.abs(w.lp.reduced[decisions])[sizes >= w.far] > NO_GAIN).any():
        return None
    return reach if (reach := float(sizes.max(initial=1.0))) < w.far / 2 else 0.0
