"""A block of cells from the clipboard."""

from paretrail.engine.errors import ModelError
from paretrail.storage.formats import ReadOptions
from paretrail.storage.formats.common.finish import finish
from paretrail.storage.formats.tables.amounts import Amounts
from paretrail.storage.formats.tables.cells import Cell, CellGrid
from paretrail.storage.formats.tables.delimited import read_delimited
from paretrail.storage.formats.tables.goal_row import is_goal
from paretrail.storage.formats.tables.layout import goal_cells
from paretrail.storage.formats.tables.table import read_table
from paretrail.tui.editor.sheet import FIRST, GOAL, TITLE, Place, Sheet

_SOURCE = "the pasted block"


def paste(sheet: Sheet, at: Place, text: str, decimal: str = "") -> tuple[str, ...]:
    """Returns what to tell the user. Raises a ModelError before it changes anything.

    A whole table, with its goal row, replaces the sheet. Any other block goes in at `at`, and the sheet grows.
    """
    text = text.replace("\r\n", "\n").replace("\r", "\n").replace("\0", "").removesuffix("\n") + "\n"
    table = read_delimited(text, _SOURCE)
    if len(table.rows) > 2 and goal_cells(table):
        options = ReadOptions(decimal=decimal)
        model = finish(read_table([table], options), options)
        with sheet.editing(at):
            sheet.replace(model)
        return ("The pasted table replaces the model.", *model.origin.guesses)
    # Spreadsheets copy with tabs. A single column has none, and its commas are its numbers' own.
    block = table if table.delimiter == "\t" else read_delimited(text, _SOURCE, "\t")
    width = max(map(len, block.rows), default=0) or 1
    rows = _rows(at[0], block, width)
    grows = at[1] < sheet.quantities.stop
    if not grows and at[1] + width > len(sheet.columns):
        raise ModelError("the block is too wide to go here", hint="Paste it further left.")
    cells = _cells(sheet, block, rows, range(at[1], at[1] + width), decimal)
    with sheet.editing(at):
        sheet.add_variables(len(sheet.rows), max(rows[-1] + 1 - len(sheet.rows), 0))
        while grows and sheet.quantities.stop < at[1] + width:
            sheet.add_quantity(sheet.quantities.stop, "total", "total")
        for place, cell in cells.items():
            sheet.put(*place, cell)
    return ()


def _rows(start: int, block: CellGrid, width: int) -> list[int]:
    """Where each row of the block goes. One that starts with a header seldom has a goal row under it."""
    rows = list(range(start, start + len(block.rows)))
    if start == TITLE and rows[1:] and not any(is_goal(block.at(GOAL, i)) for i in range(width)):
        return [TITLE, *(row + 1 for row in rows[1:])]
    return rows


def _cells(sheet: Sheet, block: CellGrid, rows: list[int], columns: range, decimal: str) -> dict[Place, Cell]:
    amounts, cells = Amounts(block, decimal), {}
    words = (0,) if columns[0] < sheet.quantities.stop else (len(sheet.columns) - 1,)
    for i, row in enumerate(rows):
        for k, column in enumerate(columns):
            cells[row, column] = cell = block.at(i, k)
            if row >= FIRST and column not in words and amounts.is_number(cell):
                cells[row, column] = amounts.at(i, k)
    return cells
