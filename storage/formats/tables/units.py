"""Refuses a column whose cells cannot be added up."""

from collections.abc import Sequence

from paretrail.storage.formats.common.draft import Terms
from paretrail.storage.formats.tables.amounts import MARKS, Amounts
from paretrail.storage.formats.tables.cells import Cell, CellGrid, fold, text_of

_SIGN_OF = {
    "EUR": "€",
    "USD": "$",
    "US$": "$",
    "GBP": "£",
    "JPY": "¥",
    "円": "¥",
    "INR": "₹",
    "Rs": "₹",
    "Rs.": "₹",
    "Fr.": "CHF",
    "kr.": "kr",
    "PLN": "zł",
    "CZK": "Kč",
}


def check_ticks(grid: CellGrid, title: str, column: int, cells: Sequence[tuple[int, Cell]], terms: Terms) -> None:
    """Refuse a tick among amounts, where an x is more likely a missing number than a 1."""
    ones = (cells[j] for j, value in terms.items() if type(value) is int and value == 1)
    tick = next(((row, cell) for row, cell in ones if cell != "1" and fold(cell) in MARKS), None)
    if tick and any(value not in (0, 1) for value in terms.values()):
        cause = f"{tick[1]!r} is a tick, but the rest of {title!r} holds amounts"
        raise grid.error(tick[0], column, cause, "Write its number, or leave the cell empty for 0.")


def check_units(grid: CellGrid, amounts: Amounts, title: str, column: int, cells: Sequence[tuple[int, Cell]]) -> None:
    """Dollars among euros, or 7 among percentages, cannot simply be added up."""
    shown = grid.percents
    units = ["%" if shown and (row, column) in shown else amounts.unit(cell) for row, cell in cells]
    first = next(filter(None, units), "")
    if not first:
        return
    for (row, cell), unit in zip(cells, units, strict=True):
        bare = not unit and first == "%" and not -1 <= amounts.of(cell, row, column) <= 1
        if bare or (unit and _SIGN_OF.get(unit, unit) != _SIGN_OF.get(first, first)):
            cause = f"{text_of(cell)!r} is not in {first}, as the rest of {title!r} is"
            raise grid.error(row, column, cause, "Use one unit in the whole column, and in its limit.")
    if first == "%":
        grid.guess(f"Percentages in {title!r} are read as fractions: 5% is 0.05.")
