"""Says why a model is infeasible, where the cause is a variable's bounds or a double's last digits.

This only words the error. The verdict is exact, and stands whatever is found here.
"""

from collections.abc import Callable, Sequence
from contextlib import closing, suppress
from fractions import Fraction
from time import monotonic

from attrs import evolve as changed

from paretrail.engine.decide import decide
from paretrail.engine.errors import CommandError, InfeasibleError, infeasible_model
from paretrail.engine.events.actions import Open
from paretrail.engine.events.outcomes import Surveyed
from paretrail.engine.exact import Number, magnitude, plain
from paretrail.engine.hints import Hints
from paretrail.engine.problem.lowering import linear_model
from paretrail.engine.problem.model import Constraint, Linear, Model, Plan, within
from paretrail.engine.solver import Solver
from paretrail.storage.formats.common.draft import listed
from paretrail.storage.formats.common.noise import is_long, relative_error

_SECONDS = 5
_FARTHEST = 10**6  # A variable is presumed to stay within this, in judging how much noise its terms can add up to.


def explain_infeasible(model: Model, solver: Solver, over: Callable[[], bool]) -> InfeasibleError:
    """Give the error for a model that is proven infeasible. `over` is asked at each pause whether to give up."""
    place = model.origin.file
    if empty := [v.name for v in model.variables if v.lower is not None and not within(None, v.lower, v.upper)]:
        cause = f"the model is infeasible: no value fits the bounds of {listed(empty)}"
        return InfeasibleError(cause, place, "Widen them. A whole-number variable needs a whole number between them.")
    if rows := _missed_by_noise(model, solver, over):
        cause = f"the model is infeasible, but only by floating-point noise in the last digits of {listed(rows)}"
        hint = "Round those numbers, multiply the row to clear its fractions, or give its limit a little room."
        return InfeasibleError(cause, place, hint)
    return infeasible_model(place, whole=not model.continuous)


def _missed_by_noise(model: Model, solver: Solver, over: Callable[[], bool]) -> list[str]:
    """Name the rows that some plan misses by less than their noise, while it meets all the others."""
    sizes = [
        _FARTHEST if v.lower is None or v.upper is None else min(max(-v.lower, v.upper), _FARTHEST)
        for v in linear_model(model).variables
    ]
    loose = tuple(_loosened(row, sizes) for row in model.constraints)
    if loose == model.constraints:
        return []
    aimless = tuple(changed(objective, expression=Linear()) for objective in model.objectives)
    plan = _any_plan(changed(model, objectives=aimless, constraints=loose), solver, over)
    if plan is None:
        return []
    # The search allowed for the largest values, so the noise is measured again at the plan's own.
    sizes = [magnitude(value) for value in plan.dense(len(sizes))]
    broken = [row for row in model.violated(plan) if isinstance(row, Constraint)]
    nearly = (_loosened(row, sizes) for row in broken)
    met = all(within(row.lower, row.expression.at(plan), row.upper) for row in nearly)
    return [row.name for row in broken] if met else []


def _loosened(row: Constraint, sizes: Sequence[Number]) -> Constraint:
    """Widen a row's limits by the most that its long numbers can be off, when its variables have these sizes."""
    parts = [(value, sizes[j]) for j, value in row.expression.terms.items()]
    parts += [(value, 1) for value in (row.expression.constant, *{row.lower, row.upper}) if value]
    errors = [relative_error(value) for value, _ in parts if is_long(value)]
    if not errors:
        return row
    room = max(errors) * sum((magnitude(value) * size for value, size in parts), Fraction(0))
    lower = None if row.lower is None else plain(row.lower - room)
    return changed(row, lower=lower, upper=None if row.upper is None else plain(row.upper + room))


def _any_plan(model: Model, solver: Solver, over: Callable[[], bool]) -> Plan | None:
    deadline = monotonic() + _SECONDS
    with suppress(CommandError), closing(decide(None, Open(model, "none"), Hints(), solver)) as steps:
        for step in steps:
            if isinstance(step, Surveyed):
                return step.payoff.plans[0]
            if over() or monotonic() > deadline:
                break
    return None
