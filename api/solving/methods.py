"""Which solver a model gets, and why."""

from functools import cache, partial
from typing import assert_never, cast

from attrs import evolve as changed

from paretrail.api.solving.tolerance import FINEST, fineness
from paretrail.engine.errors import CommandError, suggestion
from paretrail.engine.methods import METHODS
from paretrail.engine.problem.lowering import linear_model
from paretrail.engine.problem.model import Constraint, Linear, Model, Objective
from paretrail.engine.problem.program import Form
from paretrail.engine.solver import Method, Solver

CUTS_VARIABLES, CUTS_ROWS = 5, 12
"""The most that `auto` gives to the paper's method."""

TREE_CELLS, TREE_SIZE, TREE_NONZEROS = 8_000_000, 100_000, 1_000_000
"""`auto` gives the tree a model of so many variables × rows, or else a sparse one of so many variables + rows."""

_FARTHEST = 10**9  # beyond this a double cannot tell within 1/FINEST whether a variable is whole

_ASKED = {
    "cuts": "The paper's cutting planes solve this model exactly, as asked.",
    "tree": "The tree search solves this model exactly, as asked.",
}
_NUMERICAL = "each plan is checked exactly, but that none is better is numerical, not proven."


def choose(model: Model, wanted: str = "auto") -> tuple[Method, str]:
    """Give the method to use, and a sentence for the user that says why, with any warning."""
    if wanted not in METHODS:
        raise CommandError(f"no method is named {wanted!r}", hint=suggestion(wanted, METHODS))
    model = linear_model(model)
    if wanted == "highs":
        return "highs", f"HiGHS solves this model, as asked: {_NUMERICAL}{_warning(model)}"
    if wanted != "auto":
        return cast(Method, wanted), _ASKED[wanted]
    variables, rows = len(model.variables), len(_limited(model))
    if variables <= CUTS_VARIABLES and rows <= CUTS_ROWS:
        return "cuts", "The paper's cutting planes solve a model this small, exactly, and can be watched."
    size = f"{variables:,} variables and {rows:,} constraints"
    nonzeros = sum(len(row.expression.variables) for row in _limited(model))
    is_sparse_enough = variables + rows <= TREE_SIZE and nonzeros <= TREE_NONZEROS
    if variables * (rows + len(model.objectives)) > TREE_CELLS and not is_sparse_enough:
        return "highs", f"With {size} this model goes to HiGHS: {_NUMERICAL}{_warning(model)}"
    return "tree", "The tree search solves a model of this size exactly."


@cache
def solver_for(method: Method) -> Solver:
    """Import only the solver that is asked for, and compile nothing."""
    match method:
        case "cuts":
            from paretrail.engine.cuts.search import CUTS

            return CUTS
        case "tree":
            from paretrail.api.solving.cores import available_cores
            from paretrail.engine.tree.search import TREE, search

            return changed(TREE, search=partial(search, cores=available_cores()))
        case "highs":
            from paretrail.api.solving.highs import HIGHS

            return HIGHS
        case _:
            assert_never(method)


def ready_solver(method: Method) -> Solver:
    """Give the solver with the compiled code that it may need, which on first use means waiting for the compiler."""
    if method != "highs":
        from paretrail.api.solving.compiling import load_kernels

        load_kernels()
    return solver_for(method)


def _limited(model: Model) -> list[Constraint]:
    return [row for row in model.constraints if row.lower is not None or row.upper is not None]


def _warning(model: Model) -> str:
    parts: list[Objective | Constraint] = [*model.objectives, *_limited(model)]
    far = (v.name for v in model.variables if not all(-_FARTHEST < (b or 0) < _FARTHEST for b in (v.lower, v.upper)))
    name = next((part.name for part in parts if _too_fine(part.expression)), None) or next(far, None)
    if name is None:
        return ""
    return (
        f" Its tolerances cannot resolve the numbers of {name!r}, so it may miss a better plan or find none;"
        " --method tree is exact."
    )


def _too_fine(expression: Linear) -> bool:
    return fineness(Form.of(expression, expression.denominator).coefficients) > FINEST
