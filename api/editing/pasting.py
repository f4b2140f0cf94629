"""A block of cells from the clipboard."""

from paretrail.api.editing.model_table import FIRST, GOAL, TITLE, ModelTable, Place
from paretrail.engine.errors import ModelError
from paretrail.storage.formats import ReadOptions
from paretrail.storage.formats.common.finish import finish
from paretrail.storage.formats.tables.amounts import Amounts
from paretrail.storage.formats.tables.cells import Cell, CellGrid, tidy
from paretrail.storage.formats.tables.delimited import read_delimited
from paretrail.storage.formats.tables.goal_row import is_goal
from paretrail.storage.formats.tables.layout import goal_cells
from paretrail.storage.formats.tables.table import read_table

_SOURCE = "the pasted block"


def paste(table: ModelTable, at: Place, text: str, decimal: str = "") -> tuple[str, ...]:
    """Paste text into the table, and return what to tell the user. Raises ModelError before it changes anything.

    A whole table, with its goal row, replaces the table. Any other block goes in at `at`, and the table grows.
    """
    text = text.replace("\r\n", "\n").replace("\r", "\n").replace("\0", "").removesuffix("\n") + "\n"
    pasted = read_delimited(text, _SOURCE)
    if len(pasted.rows) > 2 and goal_cells(pasted):
        options = ReadOptions(decimal=decimal)
        model = finish(read_table([pasted], options), options)
        with table.editing(at):
            table.replace(model)
        return ("The pasted table replaces the model.", *model.origin.guesses)
    # Spreadsheets copy with tabs. A single column has none, and its commas are its numbers' own.
    block = pasted if pasted.delimiter == "\t" else read_delimited(text, _SOURCE, "\t")
    width = max(map(len, block.rows), default=0) or 1
    rows = _rows(at[0], block, width)
    grows = at[1] < table.quantities.stop
    if not grows and at[1] + width > len(table.columns):
        raise ModelError("the block is too wide to go here", hint="Paste it further left.")
    cells = _cells(table, block, rows, range(at[1], at[1] + width), decimal)
    with table.editing(at):
        table.add_variables(len(table.rows), max(rows[-1] + 1 - len(table.rows), 0))
        while grows and table.quantities.stop < at[1] + width:
            table.add_quantity(table.quantities.stop, "total", "total")
        for place, cell in cells.items():
            table.put(*place, cell)
    return ()


def _rows(start: int, block: CellGrid, width: int) -> list[int]:
    """Say where each row of the block goes. One that starts with a header seldom has a goal row under it."""
    rows = list(range(start, start + len(block.rows)))
    if start == TITLE and rows[1:] and not any(is_goal(block.at(GOAL, i)) for i in range(width)):
        return [TITLE, *(row + 1 for row in rows[1:])]
    return rows


def _cells(table: ModelTable, block: CellGrid, rows: list[int], columns: range, decimal: str) -> dict[Place, Cell]:
    amounts, cells = Amounts(block, decimal), {}
    words = (0,) if columns[0] < table.quantities.stop else (len(table.columns) - 1,)
    for i, row in enumerate(rows):
        for k, column in enumerate(columns):
            cells[row, column] = cell = block.at(i, k)
            if row >= FIRST and column not in words and amounts.is_number(cell):
                cells[row, column] = amounts.at(i, k)
    return cells


def one_line(text: str) -> str:
    """Clean text that is pasted into a single cell, as a table's reader would."""
    return tidy(text)
