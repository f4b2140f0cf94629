"""Computes the simple formulas of a workbook that a program wrote and no spreadsheet has opened.

It works in doubles, as a spreadsheet would. Any other formula stays `Uncomputed`, and is refused if it matters.
"""

import math
import operator
import re
from collections.abc import Callable
from decimal import ROUND_HALF_UP, Decimal

from paretrail.engine.exact import Number
from paretrail.storage.formats.common.noise import is_long, short_decimal
from paretrail.storage.formats.common.numerals import decimal
from paretrail.storage.formats.tables.cells import Cell, CellGrid, Uncomputed
from paretrail.storage.limits import MAX_NESTING

_MAX_REFERENCES = 1_000_000
_ADDRESS = r"\$?[A-Za-z]{1,3}\$?[0-9]{1,7}"
_TOKEN = re.compile(
    rf"""(?:(?:'[^']+'|\w+)!)?{_ADDRESS}(?::{_ADDRESS})?(?![\w(])|[A-Za-z]+\(|"[^"]*"|[0-9.]+(?:[eE][+-]?[0-9]+)?|\S"""
)
_LEVELS: tuple[dict[str, Callable[[float, float], float]], ...] = (
    {"+": operator.add, "-": operator.sub},
    {"*": operator.mul, "/": operator.truediv},
    {"^": math.pow},
)


def position(address: str) -> tuple[int, int]:
    """Return the row and column, from 0, of an address such as `B7`."""
    found = re.fullmatch(r"\$?([A-Z]{1,3})\$?([1-9][0-9]{0,6})", address.upper())
    if not found or int(found[2]) > 2**20:
        raise ValueError(f"{address} is no cell")
    return int(found[2]) - 1, sum((ord(letter) - 64) * 26**i for i, letter in enumerate(found[1][::-1])) - 1


def shown(value: float, grid: CellGrid, keep_noise: bool) -> Number:
    """Round a double to the 15 digits that a spreadsheet shows, or further if what remains of it is noise."""
    rounded = decimal(f"{value:.15g}")
    if keep_noise or not is_long(rounded) or (short := short_decimal(decimal(repr(value)))) is None:
        return rounded
    if short != rounded:
        grid.guess("Floating-point noise in computed cells is dropped, so that 100.1 - 100 is 0.1.")
    return short


def _round(numbers: list[float]) -> float:
    value, digits = numbers
    return float(Decimal(f"{value:.15g}").quantize(Decimal(1).scaleb(-int(digits)), ROUND_HALF_UP))


_FUNCTIONS: dict[str, Callable[[list[float]], float]] = {
    "SUM(": math.fsum,
    "PRODUCT(": lambda numbers: math.prod(numbers) if numbers else 0,
    "MIN(": min,
    "MAX(": max,
    "AVERAGE(": lambda numbers: math.fsum(numbers) / len(numbers),
    "ABS(": lambda numbers: abs(*numbers),
    "ROUND(": _round,
}


def compute(grids: list[CellGrid], keep_noise: bool) -> None:
    """Give each formula without a value the one that it computes to, where it can be computed."""
    book = _Calculator(grids, keep_noise)
    for grid in grids:
        for row, cells in enumerate(grid.rows):
            if Uncomputed in map(type, cells):
                for column in range(len(cells)):
                    book.cell(grid, row, column)


class _Calculator:
    def __init__(self, grids: list[CellGrid], keep_noise: bool) -> None:
        self.keep_noise = keep_noise
        self.sheets = {grid.sheet.casefold(): grid for grid in grids}
        self.doubles: dict[tuple[str, int, int], float | None] = {}
        self.depth = self.references = 0

    def cell(self, grid: CellGrid, row: int, column: int) -> Cell | float:
        cell, key = grid.at(row, column) if row < len(grid.rows) else "", (grid.sheet, row, column)
        if isinstance(cell, Uncomputed) and key not in self.doubles:
            self.doubles[key], depth = None, self.depth
            try:
                value = _Formula(self, grid, cell).value()
                grid.rows[row][column] = value if isinstance(value, str) else shown(value, grid, self.keep_noise)
            except (ValueError, ArithmeticError, LookupError, TypeError):
                return cell
            finally:
                self.depth = depth
            grid.guess("Formulas that were saved without their values are computed here.")
            if isinstance(value, str):
                return value
            self.doubles[key] = value
        return cell if (double := self.doubles.get(key)) is None else double


class _Formula:
    def __init__(self, book: _Calculator, grid: CellGrid, text: str) -> None:
        self.book, self.grid = book, grid
        self.tokens = ["", *reversed(_TOKEN.findall(text[1:8192]))]

    def value(self) -> float | str:
        if len(self.tokens) == 2 and self.tokens[1].startswith('"'):
            return self.tokens[1][1:-1]
        value = self._level(0)
        self._expect("")
        return value

    def _expect(self, token: str) -> None:
        if self.tokens.pop() != token:
            raise ValueError(f"expected {token}")

    def _deeper(self) -> None:
        self.book.depth += 1
        if self.book.depth > MAX_NESTING:
            raise ValueError("nested too deeply")

    def _level(self, level: int) -> float:
        if level == len(_LEVELS):
            self._deeper()
            value = self._atom()
            self.book.depth -= 1
            while self.tokens[-1] == "%":
                self.tokens.pop()
                value /= 100
            return value
        value = self._level(level + 1)
        while self.tokens[-1] in _LEVELS[level]:
            value = _LEVELS[level][self.tokens.pop()](value, self._level(level + 1))
        return value

    def _atom(self) -> float:
        token = self.tokens.pop()
        if token in ("+", "-"):
            return self._level(len(_LEVELS)) * (-1 if token == "-" else 1)
        if token == "(":
            value = self._level(0)
            self._expect(")")
            return value
        if token.endswith("("):
            return _FUNCTIONS[token.upper()](self._arguments(skip_text=token.upper() != "ROUND("))
        if re.fullmatch(r"[0-9.]+(?:[eE].+)?", token):
            return float(token)
        (cell,) = self._range(token)
        if isinstance(cell, str) and cell:
            raise ValueError("text in arithmetic")
        return float(cell or 0)

    def _arguments(self, skip_text: bool) -> list[float]:
        numbers: list[float] = []
        while True:
            if skip_text and self.tokens[-2] in (",", ")") and re.search(rf"(?:^|[!:]){_ADDRESS}$", self.tokens[-1]):
                numbers += [float(cell) for cell in self._range(self.tokens.pop()) if not isinstance(cell, str)]
            else:
                numbers.append(self._level(0))
            if self.tokens[-1] != ",":
                self._expect(")")
                return numbers
            self.tokens.pop()

    def _range(self, token: str) -> list[Cell | float]:
        sheet, _, addresses = token.rpartition("!")
        grid = self.book.sheets[sheet.strip("'").casefold()] if sheet else self.grid
        corners = [position(address) for address in addresses.split(":")]
        rows, columns = (range(min(ends), max(ends) + 1) for ends in zip(*corners, strict=True))
        self.book.references += len(rows) * len(columns)
        if self.book.references > _MAX_REFERENCES:
            raise ValueError("too much to compute")
        cells = [self.book.cell(grid, row, column) for row in rows for column in columns]
        if any(isinstance(cell, Uncomputed) or str(cell).startswith("#") for cell in cells):
            raise ValueError("it leans on a cell without a value")
        return cells
