"""A plan in the rows and columns that its author gave it."""

from collections.abc import Sequence

from paretrail.api.text.amounts import amount
from paretrail.engine.exact import Number
from paretrail.engine.problem.model import Grid, Model, Variable

TAKEN, NOT_TAKEN = "●", "·"


def is_yes_no(variable: Variable) -> bool:
    return variable.kind == "integer" and variable.lower in (0, 1) and variable.upper in (0, 1)


def cell_text(variable: Variable, value: Number, exact: bool = False) -> str:
    """Write a decision's value so that what is taken stands out from what is not."""
    if not value:
        return NOT_TAKEN
    return TAKEN if is_yes_no(variable) and value == 1 else amount(value, exact)


def grid_rows(model: Model, grid: Grid, values: Sequence[Number], exact: bool = False) -> list[list[str]]:
    """Return a header, and then a row for each of the grid's."""
    rows = [[grid.name, *grid.columns]]
    for label, line in grid.lines():
        rows.append([label, *("" if j is None else cell_text(model.variables[j], values[j], exact) for j in line)])
    return rows
