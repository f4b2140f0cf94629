"""Turns a point in floats into an exact plan: whole variables are rounded, and the rest found by the exact simplex."""

from collections.abc import Generator
from math import lcm

import numpy

from paretrail.engine.lp import revised
from paretrail.engine.lp.relaxation import relaxation_of
from paretrail.engine.problem.model import Plan
from paretrail.engine.problem.program import Measure, Space
from paretrail.engine.problem.scale import ScaledPoint
from paretrail.engine.solver import Progress
from paretrail.engine.tree.sparse.exact_node import exact_basis
from paretrail.engine.tree.sparse.formulation import Array, Formulation
from paretrail.engine.tree.sparse.goal import Goal
from paretrail.engine.tree.sparse.handle import Handle
from paretrail.engine.tree.sparse.workspace import AT_LOWER, AT_UPPER, BASIC
from paretrail.engine.tree.stage import Stage

NEAR = 1e-9
ROOM = 16
"""The best plan is near the point, and bounds that were made up far beyond it would only cost digits."""


def recovered(
    space: Space, stated: Formulation, point: Array, z: ScaledPoint
) -> Generator[Progress, None, Plan | None]:
    """Return a plan with a point's whole values whose continuous part cannot be bettered, reaching z if it can.

    The plan is not yet checked. None means that no plan has those whole values and is within a step of z.
    """
    first, region = stated.first_decision, space.feasible_set
    decisions = numpy.where(stated.steps[first : stated.columns] > 0, point[first:].round(), 0.0)
    used = numpy.flatnonzero(decisions)
    whole = Plan(tuple(used.tolist()), tuple(map(int, decisions[used].tolist())))
    if not region.continuous:
        return whole
    relaxation, (measured, total) = space.derived(relaxation_of), space.derived(_measured_total)
    basis = yield from _float_basis(stated, point, z, list(measured))
    limits = dict(relaxation.fixed_at(whole))
    for short in (0, 1):
        for i, measure in measured.items():
            least = measure.least(z[i] - short * measure.step) - space.objectives[i].constant
            limits[relaxation.first_form + i] = least, None
        if (plan := (yield from relaxation.best_plan(total, limits, basis))) is not None:
            return plan
    return None


def _measured_total(space: Space) -> tuple[dict[int, Measure], dict[int, int]]:
    """Return the measures of the objectives that have a continuous variable, and a whole multiple of their sum."""
    measured = {
        i: m for i, m in enumerate(space.measures) if m and not space.feasible_set.is_whole(space.objectives[i])
    }
    multiple, total = lcm(*[measure.divisor for measure in measured.values()]), dict[int, int]()
    for i, measure in measured.items():
        weight = measure.step * (multiple // measure.divisor)
        for j, a in space.objectives[i].terms.items():
            total[j] = total.get(j, 0) + a * weight
    return measured, total


def _float_basis(
    stated: Formulation, point: Array, z: ScaledPoint, measured: list[int]
) -> Generator[Progress, None, bytes]:
    """Solve the same linear program in floats, starting where the point is, and return its basis for the exact one."""
    count, first, columns = stated.objectives, stated.first_decision, stated.columns
    lower, upper = stated.lower.copy(), stated.upper.copy()
    whole = first + numpy.flatnonzero(stated.steps[first:columns])
    lower[whole] = upper[whole] = point[whole].round()
    activities = numpy.bincount(stated.rows_of_entries(), stated.value * point[stated.column], len(stated.flags))
    values = numpy.concatenate((point, activities))
    basis = numpy.where(values < lower + NEAR, AT_LOWER, numpy.where(values > upper - NEAR, AT_UPPER, BASIC))
    basis[whole] = basis[columns + count : columns + count + first - 1] = AT_LOWER
    basis[:first] = BASIC
    floors = tuple(z[i] if i in measured else None for i in range(count))
    goal = Goal(stated.totals, Stage((*[None] * count, 0), (*floors, None), False, True))
    handle = Handle(stated._replace(lower=lower, upper=upper, basis=basis))
    goal.write(handle.w.cutoff, None, None)
    yield from handle.solve_alone(goal, ROOM * float(numpy.abs(point[first:]).max(initial=1.0)))
    codes = handle.w.lp.basis[: len(values)]
    exact = exact_basis(codes)
    forms = numpy.where(codes[:count] > AT_UPPER, revised.BASIC, revised.AT_LOWER)
    parts = exact[first:columns], exact[columns + count + first - 1 :], forms
    return numpy.concatenate(parts).astype(numpy.uint8).tobytes()
