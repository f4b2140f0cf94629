"""Finds the table in a sheet: its header, names and goal row, among titles and units."""

import re
from collections import Counter

from attrs import define

from paretrail.engine.errors import ModelError
from paretrail.storage.formats.tables.amounts import Amounts
from paretrail.storage.formats.tables.cells import (
    GOAL,
    Cell,
    CellGrid,
    Uncomputed,
    Verbatim,
    fold,
    letters,
    text_of,
)
from paretrail.storage.formats.tables.goal_row import is_goal, parse_goal

_SAMPLE = 200
_EXAMPLE = "A table has a header, a row for each decision with its name first, and a column for each quantity."


@define
class Layout:
    header: int
    names: int
    """The column of the decisions' names."""
    goals: int | None
    body: list[int]


def goal_cells(grid: CellGrid) -> list[tuple[int, int]]:
    """Each cell that says `goal` in a row that does say what columns are."""
    found = []
    for row, cells in enumerate(grid.rows):
        likely = [i for i, cell in enumerate(cells) if type(cell) is str and cell[:1] in ("g", "G", "ｇ", "Ｇ")]
        for column in [i for i in likely if fold(cells[i]) in GOAL][:1]:
            others = [cell for i, cell in enumerate(cells) if cell != "" and i != column]
            if others and 2 * sum(map(is_goal, others)) >= len(others):
                found.append((row, column))
    return found


def find_layout(grid: CellGrid, amounts: Amounts) -> Layout:
    goals = goal_cells(grid)
    if len(goals) > 1:
        raise grid.error(*goals[1], f"there is a second goal row, after row {goals[0][0] + 1}", "Keep one of them.")
    goal_row = goals[0][0] if goals else None
    filled = [row for row, cells in enumerate(grid.rows) if row != goal_row and not _is_blank(cells)]
    if not goals and (goal_row := next((row for row in filled[1:] if _says_goals(grid.rows[row])), None)) is not None:
        filled.remove(goal_row)
        grid.guess(f"Row {goal_row + 1} is read as the goal row, though it is not named goal.")
    if not filled:
        raise ModelError("the table is empty", grid.whole, _EXAMPLE)
    said = [i for i, cell in enumerate(grid.rows[goal_row]) if is_goal(cell)] if goal_row is not None else []
    numeric = [i for i in said if parse_goal(grid.at(goal_row or 0, i)).role == "number"]
    numeric = numeric or _numeric_columns(grid, amounts, filled[:_SAMPLE])
    wanted = {*said, *numeric, *(column for _, column in goals)}
    header = 0 if grid.framed else _header(grid, amounts, filled[:_SAMPLE], numeric, wanted)
    body = [row for row in filled if row > header and grid.rows[row] != grid.rows[header]]
    names = goals[0][1] if goals else _name_column(grid, amounts, header, body)
    if goal_row is not None and names in said:
        cause = "the first column has a goal, so no column names the decisions"
        raise grid.error(goal_row, names, cause, "Put their names in a column before it, with goal in this row.")
    if body and _is_units(grid, amounts, body[0], names, numeric):
        grid.guess(f"Row {body.pop(0) + 1} is read as units, and left out.")
    if not body:
        raise grid.error(header, None, "there are no rows below the header", "Add a row for each decision.")
    if goal_row is None:
        goal_row = next((row for row in body if _is_keyword(grid.at(row, names), GOAL)), None)
        body = [row for row in body if row != goal_row]
    layout = Layout(header, names, goal_row, body)
    _check_widths(grid, layout, numeric)
    return layout


def _says_goals(cells: list[Cell]) -> bool:
    """Two objectives, and nothing but goals after its name."""
    said = [cell for cell in cells if cell != ""]
    if not all(map(is_goal, said[1:])):
        return False
    return sum(parse_goal(cell).sense is not None for cell in said if is_goal(cell)) >= 2


def _is_keyword(cell: Cell, words: tuple[str, ...] | frozenset[str]) -> bool:
    return not isinstance(cell, Verbatim) and fold(cell) in words


def _is_blank(cells: list[Cell]) -> bool:
    """Empty, or a ruled line."""
    return all(type(cell) is str and re.fullmatch(r"(?::?[-=]{3,}:?)?", cell) for cell in cells)


def _is_text(amounts: Amounts, cell: Cell) -> bool:
    return isinstance(cell, Verbatim) or (
        cell != "" and not isinstance(cell, Uncomputed) and not amounts.is_number(cell)
    )


def _numeric_columns(grid: CellGrid, amounts: Amounts, rows: list[int]) -> list[int]:
    numbers = Counter(i for row in rows for i, cell in enumerate(grid.rows[row]) if amounts.is_number(cell))
    texts = Counter(i for row in rows for i, cell in enumerate(grid.rows[row]) if _is_text(amounts, cell))
    return sorted(i for i, count in numbers.items() if count >= texts[i] - 2)


def _header(grid: CellGrid, amounts: Amounts, rows: list[int], numeric: list[int], wanted: set[int]) -> int:
    """The first of the rows that name the most of the columns that matter."""

    def named(row: int) -> int:
        return len({grid.at(row, i) for i in wanted or range(len(grid.rows[row]))} - {""})

    def filled(row: int) -> int:
        return sum(cell != "" for cell in grid.rows[row])

    def continues(row: int) -> bool:
        """It repeats a name from the row above, as the lower half of a merged header does."""
        return row > 0 and any(
            _is_text(amounts, cell := grid.at(row, i)) and cell == grid.at(row - 1, i) for i in numeric
        )

    def is_data(row: int) -> bool:
        cells = [grid.at(row, i) for i in numeric]
        return sum(map(amounts.is_number, cells)) >= 2 and not any(_is_text(amounts, cell) for cell in cells)

    candidates = []
    for row in rows:
        if is_data(row):
            break
        if not numeric or any(_is_text(amounts, grid.at(row, i)) for i in numeric):
            candidates.append(row)
    if not candidates:
        raise grid.error(rows[0], None, "no row above the numbers names the columns", _EXAMPLE)
    header = max(candidates, key=named)
    if header + 1 in candidates and continues(header + 1) and filled(header + 1) > filled(header):
        header += 1
    above = [row for row in rows if row < header]
    for row in () if continues(header) else above:
        # A header with a gap must not lose to a row of data that has a word in it.
        if 2 * named(row) > named(header) and any(amounts.is_number(grid.at(header, i)) for i in numeric):
            return row
    if above:
        span = f"Rows {above[0] + 1} to {above[-1] + 1} are" if above[1:] else f"Row {above[0] + 1} is"
        grid.guess(f"{span} read as a title, and row {header + 1} as the header.")
    return header


def _name_column(grid: CellGrid, amounts: Amounts, header: int, body: list[int]) -> int:
    """The first that is used, unless that only counts the rows under no heading, as pandas writes."""
    used = sorted({i for row in (header, *body[:_SAMPLE]) for i, cell in enumerate(grid.rows[row]) if cell != ""})
    counts = all(text_of(grid.at(row, used[0])).isdigit() for row in body)
    if used[1:] and counts and grid.at(header, used[0]) == "":
        return used[1] if all(_is_text(amounts, grid.at(row, used[1])) for row in body) else used[0]
    return used[0]


def _is_units(grid: CellGrid, amounts: Amounts, row: int, names: int, numeric: list[int]) -> bool:
    name, cells = grid.at(row, names), [grid.at(row, i) for i in numeric]
    unnamed = fold(name).strip("()[]") in ("", "-", "unit", "units") and not isinstance(name, Verbatim)
    numbers = [cell for cell in cells if amounts.is_number(cell) and cell != "-"]
    return unnamed and not numbers and any(_is_text(amounts, cell) for cell in cells)


def _check_widths(grid: CellGrid, layout: Layout, numeric: list[int]) -> None:
    """In a CSV file, one separator too many or too few moves every later cell into the wrong column."""
    if not grid.delimiter or not layout.body:
        return
    width = len(grid.rows[layout.header])
    usual = max(width, min(len(grid.rows[row]) for row in layout.body))
    hint = f"Put quotes around a cell that holds a {grid.delimiter!r}, or give every column a name."
    short, has_gaps = [], any(grid.at(row, width - 1) == "" for row in layout.body)
    for row in (*layout.body, *(() if layout.goals is None else (layout.goals,))):
        cells = grid.rows[row]
        spills = any(cell != "" for cell in cells[width:])
        # An empty last cell that was pushed out leaves only a separator too many.
        if spills or (len(cells) > usual and row != layout.goals and has_gaps):
            raise grid.error(row, None, f"the row has {len(cells)} cells, but the header has {width}", hint)
        if 1 < len(cells) <= max(numeric, default=0):
            short.append(row)
    if short:
        more = f" So do {len(short) - 1:,} more rows." if short[1:] else ""
        last = letters(len(grid.rows[short[0]]) - 1)
        grid.guess(f"Row {short[0] + 1} stops at column {last}, and its other cells are read as empty.{more}")
