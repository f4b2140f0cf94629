"""A table's cells, whether they came from a CSV file, a workbook or a data frame."""

import re
import unicodedata

from attrs import Factory, define

from paretrail.engine.errors import ModelError
from paretrail.engine.exact import Number, spell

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
    """Without the differences that cannot be seen."""
    return " ".join((text if text.isascii() else unicodedata.normalize("NFC", text.translate(_INVISIBLE))).split())


def fold(cell: Cell) -> str:
    """For comparing words as a person would: whatever the case, the width of the letters or a closing mark."""
    return unicodedata.normalize("NFKC", text_of(cell)).casefold().strip().rstrip(".: ")


def text_of(cell: Cell) -> str:
    return str(cell) if isinstance(cell, str) else spell(cell)


def is_formula(text: str) -> bool:
    """Whether a spreadsheet that opens a CSV file would try to compute it."""
    return text.startswith(_FORMULA) or text.lstrip().startswith(_FORMULA)


def needs_apostrophe(text: str) -> bool:
    """Whether a name, written bare, would be read back as something else."""
    text = text.lstrip("'")
    word = fold(text)
    return is_formula(text) or tidy(text) != text or word in GOAL or sounds_like_summary(word) or text[:1].isdigit()


def sounds_like_summary(word: str) -> bool:
    parts = re.split(r"[\s(:]+", word)
    return any(part in SUMS or part in MEANS for part in (word, parts[0], parts[-1]))


def is_broken(cell: Cell) -> bool:
    """A formula without its value, or a spreadsheet's error."""
    return isinstance(cell, Uncomputed) or (type(cell) is str and _ERROR.fullmatch(cell) is not None)


def cell_of(text: str) -> str:
    return Verbatim(text[1:]) if text[:1] == "'" and needs_apostrophe(text) else tidy(text)


def letters(column: int) -> str:
    """A spreadsheet's name for a column: A for 0, AA for 26."""
    return (letters(column // 26 - 1) if column >= 26 else "") + chr(ord("A") + column % 26)


@define
class CellGrid:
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

    def at(self, row: int, column: int) -> Cell:
        cells = self.rows[row]
        return cells[column] if column < len(cells) else ""

    @property
    def whole(self) -> str:
        return f"{self.file}, sheet {self.sheet!r}" if self.sheet else self.file

    def place(self, row: int, column: int | None = None) -> str:
        if column is None:
            return f"{self.whole}, row {row + 1}"
        return f"{self.whole}, cell {letters(column)}{row + 1}" + f" (row {row + 1})" * bool(self.delimiter)

    def error(self, row: int, column: int | None, cause: str, hint: str) -> ModelError:
        return ModelError(cause, self.place(row, column), hint)

    def guess(self, text: str) -> None:
        if text not in self.guesses:
            self.guesses.append(text)
