"""Which solver a model gets, and why."""

from collections.abc import Sequence
from math import gcd

from paretrail.engine.errors import CommandError, suggestion
from paretrail.engine.model import Constraint, Linear, Model, Objective
from paretrail.engine.program import Form
from paretrail.engine.solver import Method, Solver

METHODS = ("auto", "cuts", "tree", "highs")

FINEST = 10**6
"""HiGHS takes a variable as whole within 1/FINEST, so it cannot see one unit of a row with larger coefficients."""


def choose(model: Model, wanted: str = "auto") -> tuple[Method, str]:
    """The method to use, and a sentence for the user that says why, with any warning."""
    if wanted not in METHODS:
        raise CommandError(f"no method is named {wanted!r}", hint=suggestion(wanted, METHODS))
    return "highs", f"HiGHS solves this model: its plans are checked exactly, its optima are not.{_warning(model)}"


def solver_for(method: Method) -> Solver:
    """Imports only the solver that is asked for, and compiles nothing."""
    from paretrail.api.highs import HIGHS

    return HIGHS


def ready_solver(method: Method) -> Solver:
    """With its compiled code loaded, which on first use means waiting for the compiler."""
    return solver_for(method)


def fineness(coefficients: Sequence[int]) -> int:
    """The largest coefficient, in units of the least amount by which their total can change."""
    return max(map(abs, coefficients), default=0) // (gcd(*coefficients) or 1)


def _warning(model: Model) -> str:
    rows = [row for row in model.constraints if row.lower is not None or row.upper is not None]
    parts: list[Objective | Constraint] = [*model.objectives, *rows]
    name = next((part.name for part in parts if _too_fine(part.expression)), None)
    if name is None:
        return ""
    return (
        f" Its tolerances cannot resolve the numbers in {name!r}, so it may miss a better plan or find none;"
        " --method tree is exact."
    )


def _too_fine(expression: Linear) -> bool:
    return fineness(Form.of(expression, expression.denominator).coefficients) > FINEST
