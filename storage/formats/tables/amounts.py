"""Numbers as people write them in tables: `1.250,50 €`, `(1,200)`, `12%`, `yes`."""

import re
import unicodedata
from collections.abc import Iterable
from functools import cached_property
from typing import NamedTuple

from paretrail.engine.exact import MAX_DIGITS, Number, parse, ratio, spell
from paretrail.storage.formats.common.numerals import decimal
from paretrail.storage.formats.common.options import AmbiguousNumberError
from paretrail.storage.formats.tables.cells import Cell, CellGrid, Uncomputed, capitalized, fold, is_broken

MARKS = {
    **dict.fromkeys(("yes", "y", "x", "true", "✓", "✔", "ja", "oui", "sí", "wahr", "vrai"), 1),
    **dict.fromkeys(("no", "n", "false", "nein", "non", "falsch", "faux"), 0),
}
_CURRENCY = (
    r"(?:[A-Z]{1,2})?[$£¥]|[¢₠-⃀฿円元]|EUR|USD|GBP|CHF|JPY|CNY|INR|CAD|AUD|NZD|BRL|MXN|SEK|NOK|DKK|PLN|CZK|HUF|ZAR"
    r"|kr\.?|zł|Kč|Ft|Fr\.|Rs\.?"
)
_AMOUNT = re.compile(
    rf"(?P<sign>[-+(])? ?(?P<before>{_CURRENCY})? ?(?P<inner>[-+(])? ?"
    r"(?:(?P<digits>[0-9.,](?:[0-9.,' ]*[0-9.,])?)(?P<power>[eE][+-]?[0-9]+)?|(?P<dash>-))"
    rf" ?(?P<percent>%)?(?P<close>[-)])? ?(?P<after>{_CURRENCY})?(?P<end>\))?"
)
# In 1.200,- and 1'200.-- and 1,200/- the dash stands for the cents. It is no minus.
_NO_CENTS = re.compile(r"(?<=[0-9])(?:([.,])-{1,2}|/-)")
_SIGNS = {("", ""): 1, ("+", ""): 1, ("-", ""): -1, ("(", ")"): -1, ("", "-"): -1}
_DASHES = str.maketrans("\u2212\u2010\u2011\u2012\u2013\u2014\u2019", "------'")
_PLAIN = re.compile(r"-?[0-9]+(?:\.[0-9]+)?")


def _grouping(mark: str, other: str) -> re.Pattern[str]:
    grouped = rf"[1-9]\d{{0,2}}([{other}' ])(?:\d{{3}}(?:\1\d{{3}})*|(?:\d\d\1)+\d{{3}})"
    return re.compile(rf"(?=.*\d)(?:\d*|{grouped})(?:[{mark}]\d*)?")


_SPELLINGS = {".": _grouping(".", ","), ",": _grouping(",", ".")}
_NAMES = {".": "point", ",": "comma"}


class Amount(NamedTuple):
    point: Number | None
    """Its value if the decimal mark is a point; None if it cannot be."""
    comma: Number | None
    unit: str = ""

    @property
    def mark(self) -> str:
        """The decimal mark that it proves, if any."""
        return "." if self.comma is None else "," if self.point is None else ""


def amount(text: str) -> Amount | None:
    """Return the readings of a text, or None if it is no number. Raises ValueError for one beyond the limits."""
    if _PLAIN.fullmatch(text) and text[-4:-3] != ".":
        value = decimal(text)
        return Amount(value, None if "." in text else value)
    if not text.isascii():
        # NFKC would turn 10² into 102.
        if any(unicodedata.category(letter) == "No" for letter in text):
            return None
        text = unicodedata.normalize("NFKC", text).translate(_DASHES)
    found = _AMOUNT.fullmatch(_NO_CENTS.sub(r"\1", text)) if len(text) < 4 * MAX_DIGITS else None
    if not found:
        return None
    part = found.groupdict("")
    sign = _SIGNS.get((part["sign"] + part["inner"], part["close"] + part["end"]))
    if sign is None or sum(map(bool, (part["before"], part["after"], part["percent"]))) > 1:
        return None
    if part["dash"]:
        return Amount(0, 0)
    values = [_value(part["digits"], part["power"], mark) for mark in ".,"]
    point, comma = (None if value is None else ratio(sign * value, 100 if part["percent"] else 1) for value in values)
    return None if values == [None, None] else Amount(point, comma, part["before"] + part["after"] + part["percent"])


def _value(digits: str, power: str, mark: str) -> Number | None:
    if not _SPELLINGS[mark].fullmatch(digits) or (power and not re.fullmatch(rf"[\d{mark}]+", digits)):
        return None
    return parse(re.sub(rf"[^\d{mark}]", "", digits).replace(",", ".") + power)


class Amounts:
    """Reads a grid's numbers. `1,250` is settled by the other cells of its column, or else of the table, or refused."""

    def __init__(self, grid: CellGrid, decimal: str = "") -> None:
        self._grid, self._decimal = grid, decimal
        self._read: dict[str, Amount | None] = {}
        self._marks: dict[int, set[str]] = {}
        self.rows: Iterable[int] = range(len(grid.rows))
        self.columns: Iterable[int] = range(max(map(len, grid.rows), default=0))
        """The rows and columns whose cells are evidence of the decimal mark."""
        self.others: list[str] = []
        """Numbers that are only part of a cell, and are evidence too."""

    def _amount(self, text: str) -> Amount | None:
        if text not in self._read:
            try:
                self._read[text] = amount(text)
            except ValueError:
                self._read[text] = None
        return self._read[text]

    def is_number(self, cell: Cell) -> bool:
        return not isinstance(cell, str) or self._amount(cell) is not None

    def unit(self, cell: Cell) -> str:
        return found.unit if isinstance(cell, str) and (found := self._amount(cell)) else ""

    def at(self, row: int, column: int) -> Number:
        return self.of(self._grid.at(row, column), row, column)

    def of(self, cell: Cell, row: int, column: int) -> Number:
        """Return the value of a cell, or of a part of it. An empty one is 0."""
        if not isinstance(cell, str):
            return cell
        found = self._amount(cell)
        if found is None:
            if not cell or fold(cell) in MARKS:
                return MARKS.get(fold(cell), 0)
            raise self._grid.error(row, column, *not_a_number(cell))
        if found.comma is None and found.point is not None and self._decimal != ",":
            return found.point
        if found.point is not None and found.comma is not None and found.point != found.comma:
            return found.point if self._settle(cell, found.point, found.comma, row, column) == "." else found.comma
        if self._decimal and found.mark not in ("", self._decimal):
            cause = f"{cell!r} is not a number with a decimal {_NAMES[self._decimal]}"
            raise self._grid.error(row, column, cause, "Correct it, or leave out --decimal.")
        return (found.comma or 0) if found.point is None else found.point

    def _settle(self, text: str, point: Number, comma: Number, row: int, column: int) -> str:
        if self._decimal:
            return self._decimal
        own = self._column_marks(column)
        marks = own or self._table_marks or set(self._grid.decimal)
        if len(marks) != 1:
            cause = f"{text!r} is ambiguous: it may be {spell(point)} or {spell(comma)}"
            hint = "Say which is the decimal mark: --decimal . or --decimal ,"
            error = AmbiguousNumberError(cause, self._grid.place(row, column), hint)
            error.readings = (point, comma)
            raise error
        (mark,) = marks
        if mark == "," or "," in text or not (own or self._grid.decimal):
            other, where = _NAMES["," if mark == "." else "."], capitalized(self._grid.column_name(column))
            self._grid.guess(f"{where} is read with a decimal {_NAMES[mark]}; a {other} groups thousands.")
        return mark

    def _evidence(self, cells: Iterable[Cell]) -> set[str]:
        return {found.mark for cell in cells if isinstance(cell, str) and (found := self._amount(cell))} - {""}

    def _column_marks(self, column: int) -> set[str]:
        if column not in self._marks:
            self._marks[column] = self._evidence({self._grid.at(row, column) for row in self.rows})
        return self._marks[column]

    @cached_property
    def _table_marks(self) -> set[str]:
        return self._evidence(self.others).union(*map(self._column_marks, self.columns))


def not_a_number(text: str) -> tuple[str, str]:
    if isinstance(text, Uncomputed):
        return f"the formula {text[:60]} was saved without its value", "Open the workbook in a spreadsheet and save it."
    if text.startswith("="):
        return f"{text[:60]} is a formula, and only its text was saved", "Save the values instead."
    if is_broken(text):
        return f"the spreadsheet shows the error {text[:20]}, not a number", "Mend the formula and save again."
    if _PLAIN.fullmatch(text.lower().partition("e")[0]):
        try:
            parse(text)
        except ValueError as error:
            return str(error), "Correct it."
    return f"{text[:60]!r} is not a number", "Write the number alone, or leave the cell empty for 0."
