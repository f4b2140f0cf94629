"""Turns a table whose decisions run across its columns, so that each has a row."""

from itertools import zip_longest

from attrs import evolve as changed

from paretrail.storage.formats.common.options import ReadOptions
from paretrail.storage.formats.tables.cells import GOAL, Cell, CellGrid, fold
from paretrail.storage.formats.tables.goal_row import is_goal, says_goals
from paretrail.storage.formats.tables.layout import goal_cells
from paretrail.storage.limits import MAX_CELLS, too_many_cells

_SAMPLE = 50  # A header stands within this many rows of the top.


def upright(grid: CellGrid, options: ReadOptions) -> CellGrid:
    """Give the same grid, unless its goals or the objectives that the user names run down a column."""
    if not (has_goal_column(grid) or _names_objectives_downwards(grid, options)):
        return grid
    if goal_cells(grid) or any(map(says_goals, grid.rows)):
        return grid
    width = max(map(len, grid.rows))
    if width * len(grid.rows) > MAX_CELLS:
        raise too_many_cells(grid.whole)
    _check_separators(grid)
    grid.guess("The decisions are read across the columns, and their quantities down the rows.")
    empty: Cell = ""
    rows = [list(cells) for cells in zip_longest(*grid.rows, fillvalue=empty)]
    percents = {(column, row) for row, column in grid.percents}
    return changed(grid, rows=rows, percents=percents, formulas={}, framed=False, turned=True)


def has_goal_column(grid: CellGrid) -> bool:
    """Tell whether a cell near the top says `goal`, with goals below it."""
    for row, cells in enumerate(grid.rows[:_SAMPLE]):
        for column in [i for i, cell in enumerate(cells) if type(cell) is str and fold(cell) in GOAL][:1]:
            below = [cell for k in range(row + 1, len(grid.rows)) if (cell := grid.at(k, column)) != ""]
            return bool(below) and 2 * sum(map(is_goal, below)) >= len(below)
    return False


def _names_objectives_downwards(grid: CellGrid, options: ReadOptions) -> bool:
    wanted = {fold(name) for _, name in options.objectives}
    if len(wanted) < 2:
        return False
    found: dict[int, set[str]] = {}
    for row, cells in enumerate(grid.rows):
        if row < _SAMPLE and wanted <= {fold(cell) for cell in cells if isinstance(cell, str)}:
            return False
        for column, cell in enumerate(cells[:_SAMPLE]):
            if isinstance(cell, str) and fold(cell) in wanted:
                found.setdefault(column, set()).add(fold(cell))
    return wanted in found.values()


def _check_separators(grid: CellGrid) -> None:
    """Refuse a CSV row with a separator too many, which would give each later number to the wrong decision."""
    lengths = [(row, len(cells)) for row, cells in enumerate(grid.rows) if sum(cell != "" for cell in cells) > 1]
    for row, length in lengths if grid.delimiter else ():
        if any(cell != "" for cell in grid.rows[row][lengths[0][1] :]):
            cause = f"the row has {length} cells, but the header has {lengths[0][1]}"
            raise grid.error(row, None, cause, f"Put quotes around a cell that holds a {grid.delimiter!r}.")
