"""A table's cells, whether they came from a CSV file, a workbook or a data frame."""

import re
import unicodedata
from collections.abc import Sequence

from attrs import Factory, define

from paretrail.engine.errors import ModelError
from paretrail.engine.exact import Number, spell
from paretrail.storage.formats.common.draft import add_guess
from paretrail.storage.limits import MAX_CELLS, too_many_cells

Cell = str | Number

GOAL = ("goal", "goals")
SUMS = frozenset({
    "total", "totals", "sum", "sums", "subtotal", "sub-total", "grand total", "overall", "σ", "∑", "summe", "gesamt",
    "insgesamt", "zwischensumme", "gesamtergebnis", "totaal", "totale", "totalt", "totaux", "somme", "somma", "suma",
    "summa", "soma", "razem", "celkem", "итого", "всего", "合计", "总计", "合計", "합계", "subtotals", "sous-total",
    "gesamtsumme", "teilergebnis", "subtotaal", "eindtotaal", "subtotale", "totales", "totali", "i alt", "yhteensä",
    "összesen", "ogółem", "spolu", "ukupno", "toplam", "jumlah", "σύνολο", "разом", "कुल", "المجموع", "小计", "小計",
    "総計", "總計", "소계", "총계",
})  # fmt: skip
MEANS = frozenset({"average", "mean", "avg", "mittelwert", "durchschnitt", "moyenne", "promedio", "gemiddelde"})
_FORMULA = ("=", "+", "-", "@", "\t", "\r", "＝", "＋", "－", "＠")
_ERROR = re.compile(r"#[A-Z/0]+[!?]|#N/?A|#NV|##+")
_INVISIBLE = dict.fromkeys(map(ord, "\u200b\u200e\u200f\u2060\ufeff\u00ad"))


class Verbatim(str):
    """Text that an apostrophe marks as nothing but a name: no formula, keyword or number."""

    __slots__ = ()


class Uncomputed(str):
    """A formula that was saved without its value."""

    __slots__ = ()


def tidy(text: str) -> str:
    """Normalise a text, to remove the differences that cannot be seen."""
    return " ".join((text if text.isascii() else unicodedata.normalize("NFC", text.translate(_INVISIBLE))).split())


def fold(cell: Cell) -> str:
    """Return a key that compares words as a person would: whatever their case, letter width or closing mark."""
    return unicodedata.normalize("NFKC", text_of(cell)).casefold().strip().rstrip(".: ")


def text_of(cell: Cell) -> str:
    return str(cell) if isinstance(cell, str) else spell(cell)


def is_formula(text: str) -> bool:
    """Return whether a spreadsheet that opens a CSV file would try to compute the text."""
    return text.startswith(_FORMULA) or text.lstrip().startswith(_FORMULA)


def needs_apostrophe(text: str) -> bool:
    """Return whether a name, written bare, would be read back as something else."""
    text = text.lstrip("'")
    word = fold(text)
    return is_formula(text) or tidy(text) != text or word in GOAL or sounds_like_summary(word) or text[:1].isdigit()


def sounds_like_summary(word: str) -> bool:
    parts = re.split(r"[\s(:]+", word)
    return any(part in SUMS or part in MEANS for part in (word, parts[0], parts[-1]))


def is_broken(cell: Cell) -> bool:
    """Return whether a cell is a formula without its value, or a spreadsheet's error."""
    return isinstance(cell, Uncomputed) or (type(cell) is str and _ERROR.fullmatch(cell) is not None)


def cell_of(text: str) -> str:
    return Verbatim(text[1:]) if text[:1] == "'" and needs_apostrophe(text) else tidy(text)


def capitalized(words: str) -> str:
    """Start a sentence with these words, leaving their other letters as they are."""
    return words[:1].upper() + words[1:]


def letters(column: int) -> str:
    """Return a spreadsheet's name for a column: A for 0, AA for 26."""
    return (letters(column // 26 - 1) if column >= 26 else "") + chr(ord("A") + column % 26)


@define
class CellGrid:
    """The cells of one sheet, CSV file or data frame, and what is known of how they were saved."""

    file: str
    rows: list[list[Cell]]
    """Of any lengths. An empty cell is ""."""
    sheet: str = ""
    delimiter: str = ""
    hidden: bool = False
    guesses: list[str] = Factory(list)
    decimal: str = ""
    """The decimal mark to presume where no cell shows it."""
    framed: bool = False
    """It is known that the first row is the header."""
    percents: set[tuple[int, int]] = Factory(set)
    """The rows and columns of the numbers that a workbook shows as percentages."""

    formulas: dict[tuple[int, int], str] = Factory(dict)
    """A workbook's formulas stand here by row and column, without their `=`."""
    turned: bool = False
    """The file's columns are this grid's rows. Places are still given as the file has them."""

    def used_columns(self, rows: Sequence[int]) -> list[int]:
        """List the columns in which any of these rows has something. Raises ModelError if they span too many cells."""
        used = {i for row in rows for i, cell in enumerate(self.rows[row]) if cell != ""}
        if len(used) * len(rows) > MAX_CELLS:
            raise too_many_cells(self.whole)
        return sorted(used)

    def row_name(self, row: int) -> str:
        """Say where a row stands in the file, such as `row 3`."""
        return f"column {letters(row)}" if self.turned else f"row {row + 1}"

    def column_name(self, column: int) -> str:
        """Say where a column stands in the file, such as `column C`."""
        return f"row {column + 1}" if self.turned else f"column {letters(column)}"

    def address(self, row: int, column: int) -> str:
        """Say where a cell stands in the file, such as `C3`."""
        return f"{letters(row)}{column + 1}" if self.turned else f"{letters(column)}{row + 1}"

    def at(self, row: int, column: int) -> Cell:
        cells = self.rows[row]
        return cells[column] if column < len(cells) else ""

    @property
    def whole(self) -> str:
        return f"{self.file}, sheet {self.sheet!r}" if self.sheet else self.file

    def place(self, row: int, column: int | None = None) -> str:
        if column is None:
            return f"{self.whole}, {self.row_name(row)}"
        place = f"{self.whole}, cell {self.address(row, column)}"
        return f"{place} (row {(column if self.turned else row) + 1})" if self.delimiter else place

    def error(self, row: int, column: int | None, cause: str, hint: str) -> ModelError:
        return ModelError(cause, self.place(row, column), hint)

    def guess(self, text: str) -> None:
        add_guess(self.guesses, text)
