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
from paretrail.engine.tree.sparse.workspace import PAUSED, RELAX, RELAXED, REPRICE, SAVE_BASIS
from paretrail.engine.tree.stage import Stage


def rough_payoff_table(space: Space) -> Generator[Progress, None, list[ScaledPoint] | None]:
    """Return each row's z, in a space whose variables are all continuous. Return None if floats are in any doubt."""
    try:
        form = formulate(state(space))
    except OutOfRange:
        return None
    handle, size, rows = Handle(form), len(space.objectives), []
    w = handle.w
    if (form.lower > form.upper).any() or not handle.presolve():
        return None
    for first in range(size):
        floors: list[int | None] = [None] * (size + 1)
        for k in (first, *range(first), *range(first + 1, size)):
            reference = tuple(0 if i == k else None for i in range(size + 1))
            goal = Goal(form.totals, Stage(reference, tuple(floors), False, True))
            goal.write(w.cutoff, None, None)
            handle.load(goal)
            w.perturbation, w.lp.iterations = 0.0, 0
            handle.run(REPRICE)
            while (status := handle.run(RELAX)) == PAUSED:
                yield Progress()
            handle.run(SAVE_BASIS)
            constant, divisor, step = form.totals[k]
            steps, decisions = w.lp.value[k] / step, w.lp.value[form.first_decision : w.matrix.columns]
            if status != RELAXED or not (abs(steps) < LARGEST_CLAIM and (numpy.abs(decisions) < w.far / 2).all()):
                return None
            floors[k] = constant + divisor * floor(steps + 1e-12 * abs(steps) + 1e-9)
        rows.append(tuple(level or 0 for level in floors[:size]))
    return rows
