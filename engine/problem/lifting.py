"""A mixed program restated with no measure and whole bounds, which is all that the exact simplex needs.

Each measured objective gets one more whole variable, after the model's: a number of steps that its form must reach.
Its objective is then linear. A fractional bound becomes a row.
"""

from collections.abc import Sequence
from math import ceil, floor

from attrs import evolve as changed

from paretrail.engine.exact import Number, plain
from paretrail.engine.problem.model import Constraint, Linear, Plan
from paretrail.engine.problem.program import FeasibleSet, Form, Program, Row, Space


def lifted(program: Program) -> Program:
    """Return a program with the same answer, whose plans begin with this one's. A whole-number program is its own."""
    if not program.space.is_mixed:
        return program
    return changed(program, space=program.space.derived(_lifted_space))


def step_positions(space: Space) -> dict[int, int]:
    """Return the position of each measured objective's number of steps in a lifted space. Any other space has none."""
    return {row.key[1]: row.form.variables[-1] for row in space.feasible_set.rows if row.key[0] == "measure"}


def projected(values: Sequence[Number], space: Space) -> Plan:
    """Return the plan in a space that a point of its lifted space stands for."""
    return Plan.of([plain(value) for value in values[: len(space.feasible_set.lower)]])


def _lifted_space(space: Space) -> Space:
    feasible_set = space.feasible_set
    if step_positions(space):
        return space
    lower = [None if bound is None else floor(bound) for bound in feasible_set.lower]
    upper = [None if bound is None else ceil(bound) for bound in feasible_set.upper]
    rows = list(feasible_set.rows)
    for j in sorted(feasible_set.continuous):
        low, high = feasible_set.lower[j], feasible_set.upper[j]
        if (low, high) != (lower[j], upper[j]):
            rows.append(Row.of(("bound", j), Constraint("", Linear((j,), (1,)), low, high), feasible_set.continuous))
    objectives = list(space.objectives)
    for i, (form, measure) in enumerate(zip(space.objectives, space.measures, strict=True)):
        if measure is not None:
            reached = Form((*form.variables, len(lower)), (*form.coefficients, -measure.divisor))
            rows.append(Row(("measure", i), reached, -form.constant, None))
            objectives[i] = Form((len(lower),), (measure.step,))
            lower.append(None)
            upper.append(None)
    return Space(FeasibleSet(tuple(lower), tuple(upper), tuple(rows), feasible_set.continuous), tuple(objectives))
