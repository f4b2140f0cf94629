"""Finds the table in a sheet: its header, names and goal row, among titles and units."""

import re
from collections import Counter
from itertools import product

from attrs import define

from paretrail.engine.errors import ModelError
from paretrail.storage.formats.common.numerals import fraction
from paretrail.storage.formats.tables.amounts import MARKS, Amounts
from paretrail.storage.formats.tables.cells import (
    GOAL,
    Cell,
    CellGrid,
    Uncomputed,
    Verbatim,
    capitalized,
    fold,
    letters,
    text_of,
)
from paretrail.storage.formats.tables.goal_row import is_goal, parse_goal, says_goals
from paretrail.storage.limits import FREE_REPEAT

_SAMPLE = 200
_YEAR = re.compile(r"(?:fy ?)?(?:19|20)\d\d(?:[-/–]\d\d(?:\d\d)?)?")
_PERIODS = frozenset({
    "year", "years", "yr", "fy", "fiscal year", "financial year", "budget year", "base year", "period", "jahr", "année",
    "annee", "año", "ano", "anno", "jaar", "år", "rok", "год", "年", "年度",
})  # fmt: skip
_EXAMPLE = "A table has a header, a row for each decision with its name first, and a column for each quantity."


@define
class Layout:
    """Says which rows of a grid are its header, its goal row and its body."""

    header: int
    names: int
    """The column of the decisions' names."""
    goals: int | None
    body: list[int]


def goal_cells(grid: CellGrid) -> list[tuple[int, int]]:
    """Find each cell that says `goal` in a row that does say what columns are."""
    found = []
    for row, cells in enumerate(grid.rows):
        likely = [i for i, cell in enumerate(cells) if type(cell) is str and cell[:1] in ("g", "G", "ｇ", "Ｇ")]
        for column in [i for i in likely if fold(cells[i]) in GOAL][:1]:
            # A header may well have columns called Goal and Amount.
            others = [cell for i, cell in enumerate(cells) if cell != "" and i != column and fold(cell) != "amount"]
            if others and 2 * sum(map(is_goal, others)) >= len(others):
                found.append((row, column))
    return found


def find_layout(grid: CellGrid, amounts: Amounts) -> Layout:
    goals = goal_cells(grid)
    if len(goals) > 1:
        raise grid.error(
            *goals[1], f"there is a second goal row, after {grid.row_name(goals[0][0])}", "Keep one of them."
        )
    goal_row = goals[0][0] if goals else None
    filled = [row for row, cells in enumerate(grid.rows) if row != goal_row and not _is_blank(cells)]
    if not goals and (goal_row := next((row for row in filled[1:] if says_goals(grid.rows[row])), None)) is not None:
        filled.remove(goal_row)
        grid.guess(f"{capitalized(grid.row_name(goal_row))} is read as the goal row, though it is not named goal.")
    if not filled:
        raise ModelError("the table is empty", grid.whole, _EXAMPLE)
    grid.used_columns(filled)
    said = [i for i, cell in enumerate(grid.rows[goal_row]) if is_goal(cell)] if goal_row is not None else []
    meanings = {i: parse_goal(grid.at(goal_row or 0, i)) for i in said}
    read_fractions(grid, filled, [i for i, goal in meanings.items() if goal.exact])
    numeric = [i for i, goal in meanings.items() if goal.role == "number"]
    numeric = numeric or _numeric_columns(grid, amounts, filled[:_SAMPLE])
    wanted = {*said, *numeric, *(column for _, column in goals)}
    header = 0 if grid.framed else _header(grid, amounts, filled[:_SAMPLE], numeric, wanted)
    body = [row for row in filled if row > header and grid.rows[row] != grid.rows[header]]
    names = goals[0][1] if goals else _name_column(grid, amounts, header, body)
    names = _beside_choices(grid, amounts, header, body, names, said)
    if goal_row is not None and names in said:
        cause = "the first column has a goal, so no column names the decisions"
        raise grid.error(goal_row, names, cause, "Put their names in a column before it, with goal in this row.")
    for _ in body[:2]:
        if _is_years(grid, body[0], names, numeric):
            _add_years_to_titles(grid, header, body[0], numeric)
            grid.guess(f"{capitalized(grid.row_name(body.pop(0)))} is read as the years of the columns, and left out.")
        elif _is_units(grid, amounts, body[0], names, numeric):
            grid.guess(f"{capitalized(grid.row_name(body.pop(0)))} is read as units, and left out.")
        else:
            break
    if not body:
        raise grid.error(header, None, "there are no rows below the header", "Add a row for each decision.")
    if goal_row is None:
        goal_row = next((row for row in body if _is_keyword(grid.at(row, names), GOAL)), None)
        body = [row for row in body if row != goal_row]
    layout = Layout(header, names, goal_row, body)
    _check_widths(grid, layout, numeric)
    return layout


def read_fractions(grid: CellGrid, rows: list[int], columns: list[int]) -> None:
    """Turn cells such as 1/3 into numbers, in columns that are marked exact. Elsewhere they may be dates."""
    for row, column in product(rows, columns):
        if isinstance(cell := grid.at(row, column), str) and (value := fraction(cell)) is not None:
            grid.rows[row][column] = value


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
    """Find the header: the first of the rows that name the most of the columns that matter."""

    def named(row: int) -> int:
        return len({grid.at(row, i) for i in wanted or range(len(grid.rows[row]))} - {""})

    def filled(row: int) -> int:
        return sum(cell != "" for cell in grid.rows[row])

    def continues(row: int) -> bool:
        """Return whether the row repeats a name from the row above, as the lower half of a merged header does."""
        return row > 0 and any(
            _is_text(amounts, cell := grid.at(row, i)) and cell == grid.at(row - 1, i) for i in numeric
        )

    def is_data(row: int) -> bool:
        cells = [grid.at(row, i) for i in numeric]
        if _is_years(grid, row, 0, numeric):
            return False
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
        (kind, first), last = grid.row_name(above[0]).split(), grid.row_name(above[-1]).split()[1]
        span = f"{kind}s {first} to {last} are" if above[1:] else f"{kind} {first} is"
        grid.guess(f"{capitalized(span)} read as a title, and {grid.row_name(header)} as the header.")
    return header


def _name_column(grid: CellGrid, amounts: Amounts, header: int, body: list[int]) -> int:
    """Find the column of names: the first in use, unless that only numbers the rows, as pandas writes."""
    used = sorted({i for row in (header, *body[:_SAMPLE]) for i, cell in enumerate(grid.rows[row]) if cell != ""})
    counts = all(text_of(grid.at(row, used[0])).isdigit() for row in body)
    if used[1:] and counts and grid.at(header, used[0]) == "":
        return used[1] if all(_is_text(amounts, grid.at(row, used[1])) for row in body) else used[0]
    return used[0]


def _beside_choices(grid: CellGrid, amounts: Amounts, header: int, body: list[int], first: int, said: list[int]) -> int:
    """Give the column of names, which is not `first` if that holds the choices of a Solver sheet, such as 0 and 1."""
    texts = [i for i in range(first + 1, len(grid.rows[header])) if i not in said][:_SAMPLE]
    sample = [row for row in body[:_SAMPLE] if sum(map(amounts.is_number, grid.rows[row][first + 1 :])) > 1]
    choices = [grid.at(row, first) for row in sample]
    if len(set(choices)) == len(choices) and "" not in choices:
        return first
    if (
        sum(cell != "" and not amounts.is_number(cell) and fold(cell) not in MARKS for cell in choices)
        > len(sample) // 4
    ):
        return first
    for column in texts:
        names = [cell for row in sample if _is_text(amounts, cell := grid.at(row, column))]
        if len(set(names)) == len(names) and 4 * len(names) >= 3 * len(sample):
            where, other = grid.column_name(column), grid.column_name(first)
            grid.guess(f"The decisions' names are read from {where}, since {other} does not tell them apart.")
            return column
    return first


def _is_years(grid: CellGrid, row: int, names: int, numeric: list[int]) -> bool:
    """Tell whether a row is the part of a header that dates its columns."""
    name = grid.at(row, names)
    if isinstance(name, Verbatim) or (name != "" and fold(name).strip("()[]") not in _PERIODS):
        return False
    cells = [cell for i in numeric if i != names and (cell := grid.at(row, i)) not in ("", "-")]
    return bool(cells) and all(map(is_year, cells))


def is_year(cell: Cell) -> bool:
    """Tell whether a cell could be a year, such as 2026, FY2026 or 2026/27."""
    return _YEAR.fullmatch(fold(cell)) is not None


def _add_years_to_titles(grid: CellGrid, header: int, years: int, numeric: list[int]) -> None:
    """Tell apart the columns that share a title, or stand under one: Cost 2026 and Cost 2027."""
    dated = [i for i in numeric if is_year(grid.at(years, i))]
    titles = {i: text_of(grid.at(header, i)) for i in dated}
    for i in dated:
        titles[i] = titles[i] or titles.get(i - 1, "")
    uses, cells = Counter(titles.values()), grid.rows[header]
    for i in dated:
        if uses[titles[i]] > 1 or not titles[i]:
            cells += [""] * (i + 1 - len(cells))
            cells[i] = f"{titles[i][:FREE_REPEAT]} {text_of(grid.at(years, i))}".strip()


def _is_units(grid: CellGrid, amounts: Amounts, row: int, names: int, numeric: list[int]) -> bool:
    name, cells = grid.at(row, names), [grid.at(row, i) for i in numeric]
    unnamed = fold(name).strip("()[]") in ("", "-", "unit", "units") and not isinstance(name, Verbatim)
    numbers = [cell for cell in cells if amounts.is_number(cell) and cell != "-"]
    return unnamed and not numbers and any(_is_text(amounts, cell) for cell in cells)


def _check_widths(grid: CellGrid, layout: Layout, numeric: list[int]) -> None:
    """Refuse a CSV row with a separator too many or too few, which moves every later cell into the wrong column."""
    if not grid.delimiter or grid.turned or not layout.body:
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
