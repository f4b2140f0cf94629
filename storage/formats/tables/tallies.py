"""Tells decisions from the tallies that people keep around a table: the chosen plan's totals, counts and extremes.

As with the sums in `summaries`, a name alone never decides it. A formula or the numbers must agree.
"""

import re
from collections.abc import Callable, Iterator, Sequence
from fractions import Fraction
from operator import mul
from statistics import median

from paretrail.engine.exact import Number, magnitude
from paretrail.storage.formats.common.draft import listed
from paretrail.storage.formats.tables.amounts import MARKS, Amounts
from paretrail.storage.formats.tables.cells import MEANS, SUMS, CellGrid, Verbatim, fold, sounds_like_summary, text_of
from paretrail.storage.formats.tables.layout import Layout

_BELOW, _ABOVE = 40, 3  # Tallies are looked for in this many of the last and first rows,
_WIDTH = 30  # and in this many columns.
_AGGREGATE = re.compile(
    r"\b(?:SUM(?:PRODUCT|IFS?)?|SUBTOTAL|COUNT(?:A|IFS?)?|AVERAGE(?:IFS?)?|MEDIAN|M(?:IN|AX)|MMULT)\("
)
_REFERENCE = re.compile(r"(?<![\w!:$])\$?[A-Z]{1,3}\$?(\d{1,7})(?::\$?[A-Z]{1,3}\$?(\d{1,7}))?(?![\w(!])")

Statistic = Callable[[Sequence[Number]], Number]
_STATISTICS: dict[str, Statistic] = {
    **dict.fromkeys(("max", "maximum", "highest", "largest", "biggest"), max),
    **dict.fromkeys(("min", "minimum", "lowest", "smallest"), min),
    **dict.fromkeys(("count", "number", "anzahl", "nombre"), len),
    **dict.fromkeys(SUMS, sum),
    **dict.fromkeys(MEANS, lambda values: Fraction(sum(values), len(values))),
    "median": lambda values: median(map(Fraction, values)),
}


def without_tallies(
    grid: CellGrid, amounts: Amounts, layout: Layout, numeric: list[int], columns: list[int]
) -> list[int]:
    """Give the rows of the body that are not plainly tallies of the others, and announce those that are."""
    tallies = _Tallies(grid, amounts, layout, numeric, columns).find()
    if tallies:
        names = (text_of(grid.at(row, layout.names)) or grid.row_name(row) for row in sorted(tallies))
        grid.guess(f"Rows that tally the others are left out: {listed(names)}.")
    return [row for row in layout.body if row not in tallies]


def question_tallies(
    grid: CellGrid, amounts: Amounts, layout: Layout, numeric: list[int], columns: list[int], rows: set[int]
) -> None:
    """Refuse a row among `rows` that has the totals of the chosen decisions, though nothing else says so."""
    body, tallies = layout.body, _Tallies(grid, amounts, layout, numeric, columns)
    ends = [(body[k], body[:k]) for k in range(max(len(body) - _ABOVE, 2), len(body))]
    for row, others in (*ends, (body[0], body[1:])):
        name = grid.at(row, layout.names)
        if row not in rows or isinstance(name, Verbatim) or len(others) < 2:
            continue
        if (chosen := tallies.chosen_in(row, others)) is None:
            continue
        if chosen > 1:
            cause = f"{name!r} has the totals of the chosen rows: a tally, or a decision?"
            hint = f"Delete the row. If it is a decision, start its name with an apostrophe: '{name}"
            raise grid.error(row, layout.names, cause, hint)
        grid.guess(f"{name!r} is read as a decision, though it has the totals of the chosen rows.")


class _Tallies:
    def __init__(
        self, grid: CellGrid, amounts: Amounts, layout: Layout, numeric: list[int], columns: list[int]
    ) -> None:
        self._grid, self._amounts, self._layout = grid, amounts, layout
        self._numeric, self._columns = numeric[:_WIDTH], columns[:_WIDTH]

    def find(self) -> set[int]:
        grid, body = self._grid, self._layout.body
        found = {row for k, row in enumerate(body[:_ABOVE]) if self._has_formulas_over(row, body[k + 1 :][:1], set())}
        start, above = max(len(body) - _BELOW, 2), list[int]()
        for k in range(start, len(body)):
            row = body[k]
            if isinstance(grid.at(row, self._layout.names), Verbatim) or not self._filled(row):
                continue
            above = above or [other for other in body[:k] if other not in found and self._is_decision(other)]
            if len(above) < 2:
                above = []
            elif self._has_formulas_over(row, [above[0], above[-1]], found) or self._has_numbers_of(row, above):
                found.add(row)
                # A block of tallies may have a heading of its own, such as "District, Count".
                if body[k - 1] - body[k - 2] > 1 and not self._filled(body[k - 1]):
                    found.add(body[k - 1])
            elif not found or max(found) < above[-1] or self._is_complete(row):
                above += [row] if self._is_decision(row) else []
        return found

    def _filled(self, row: int) -> list[int]:
        grid = self._grid
        return [i for i in self._numeric if self._amounts.is_number(grid.at(row, i)) or (row, i) in grid.formulas]

    def _is_complete(self, row: int) -> bool:
        return len(self._filled(row)) == len(self._numeric)

    def _is_decision(self, row: int) -> bool:
        name = self._grid.at(row, self._layout.names)
        return name != "" and fold(name) not in _STATISTICS and bool(self._filled(row))

    def _has_formulas_over(self, row: int, decisions: list[int], tallies: set[int]) -> bool:
        """Tell whether each number of a row is computed over a run of other rows that holds these, or from a tally."""
        formulas, filled = self._grid.formulas, self._filled(row)
        if not decisions or not filled or any((row, i) not in formulas for i in filled):
            return False
        for i in filled:
            formula = formulas[row, i].upper()
            spans = [sorted((int(top) - 1, int(end or top) - 1)) for top, end in _REFERENCE.findall(formula)]
            covers = any(
                top <= decisions[0] and decisions[-1] <= end and top < end and not top <= row <= end
                for top, end in spans
            )
            # Where the decisions have such formulas too, they look their figures up in another table.
            aggregates = _AGGREGATE.search(formula) and not _AGGREGATE.search(
                formulas.get((decisions[0], i), "").upper()
            )
            if not ((covers and aggregates) or any(top == end and top in tallies for top, end in spans)):
                return False
        return True

    def _has_numbers_of(self, row: int, above: list[int]) -> bool:
        """Tell whether a row holds what its name says of the rows above: a statistic, or the tally of a group."""
        name, filled = fold(self._grid.at(row, self._layout.names)), self._filled(row)
        if not all(self._amounts.is_number(self._grid.at(row, i)) for i in filled):
            return False
        if sounds_like_summary(name) and self.chosen_in(row, above) is not None:
            return True
        words = re.findall(r"\w+", name)
        named = [_STATISTICS[word] for word in words[:1] + words[-1:] if word in _STATISTICS]
        # A sum or a mean that stands under its own column is for `summaries` to judge.
        if sounds_like_summary(name) and (len(filled) > 1 or self._agrees(row, above, named, anywhere=False)):
            return False
        if self._agrees(row, above, named, anywhere=len(filled) == 1):
            return True
        apart = row - above[-1] > 1 and not (self._is_complete(row) and self._has_text(row))
        if apart and len(filled) == 1 < len(self._numeric) and self._counts_choices(row, filled[0], above, name):
            return True
        return apart and any(self._agrees(row, group, [len, sum], anywhere=True) for group in self._groups(name, above))

    def _has_text(self, row: int) -> bool:
        return any(self._grid.at(row, i) != "" for i in self._columns if i not in self._numeric)

    def _groups(self, name: str, above: list[int]) -> Iterator[list[int]]:
        for i in self._columns:
            if i not in self._numeric and (group := [row for row in above if fold(self._grid.at(row, i)) == name]):
                yield group

    def _values(self, column: int, rows: list[int]) -> list[Number] | None:
        cells = [self._grid.at(row, column) for row in rows]
        if not all(cell == "" or self._amounts.is_number(cell) or fold(cell) in MARKS for cell in cells):
            return None
        return [self._amounts.at(row, column) for row in rows]

    def _agrees(self, row: int, rows: list[int], statistics: list[Statistic], anywhere: bool) -> bool:
        """Tell whether each number of a row is one of these statistics, of its own column or of any."""

        def agrees(column: int) -> bool:
            shown = self._amounts.at(row, column)
            sources = filter(None, (self._values(i, rows) for i in (self._numeric if anywhere else [column])))
            return any(_is_close(shown, statistic(values)) for values in sources for statistic in statistics)

        return bool(statistics) and all(map(agrees, self._filled(row)))

    def _choices(self, rows: list[int]) -> Iterator[tuple[int, list[Number]]]:
        """Give each column that could say how many of each decision are chosen, with its values."""
        for i in self._columns:
            values = self._values(i, rows)
            if values and 0 in values and all(type(value) is int and value >= 0 for value in values):
                yield i, values

    def _counts_choices(self, row: int, column: int, above: list[int], name: str) -> bool:
        """Tell whether a lone number counts the decisions or those chosen, under a name that says so."""
        if not re.search(r"\b(?:projects|items|options|decisions|rows|selected|chosen|funded)\b", name):
            return False
        counts = [len(above), *(sum(values) for _, values in self._choices(above))]
        return self._amounts.at(row, column) in counts

    def chosen_in(self, row: int, others: list[int]) -> int | None:
        """Count the chosen decisions, if a row is the SUMPRODUCT of each column with a column of choices."""
        filled = [i for i in self._filled(row) if self._amounts.is_number(self._grid.at(row, i))]
        for choice, weights in self._choices(others) if len(filled) > 1 else ():
            own = self._grid.at(row, choice)
            if own != "" and not (choice in filled and self._amounts.at(row, choice) == sum(weights) > 1):
                continue
            totals = ((i, self._values(i, others)) for i in filled if i != choice)
            if len(set(filled) - {choice}) > 1 and all(
                values is not None and _is_close(self._amounts.at(row, i), sum(map(mul, values, weights)))
                for i, values in totals
            ):
                return sum(map(bool, weights)) if any(self._grid.at(other, choice) != "" for other in others) else None
        return None


def _is_close(shown: Number, value: Number) -> bool:
    """Allow for the rounding of what a spreadsheet shows."""
    return shown == value or (value.denominator > 1 and 1000 * magnitude(shown - value) <= magnitude(value))
