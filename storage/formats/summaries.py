"""Tells a table's totals and averages from its decisions. A name alone never decides it: the numbers must agree."""

from fractions import Fraction

from paretrail.engine.exact import Number
from paretrail.storage.formats.amounts import MARKS, Amounts
from paretrail.storage.formats.cells import MEANS, SUMS, Grid, Verbatim, fold, sounds_like_summary, text_of
from paretrail.storage.formats.draft import listed
from paretrail.storage.formats.layout import Layout


class _Sums:
    """Of any run of `rows`, which may grow, in time that does not depend on its length."""

    def __init__(self, grid: Grid, amounts: Amounts, rows: list[int]) -> None:
        self._grid, self._amounts, self._rows = grid, amounts, rows
        self._running: dict[int, list[Number]] = {}
        self._spoilt: set[int] = set()

    def _total(self, column: int, start: int) -> Number:
        running = self._running.setdefault(column, [0])
        for row in self._rows[len(running) - 1 :]:
            cell = self._grid.at(row, column)
            readable = cell == "" or self._amounts.is_number(cell) or fold(cell) in MARKS
            running.append(running[-1] + (self._amounts.at(row, column) if readable else 0))
            if not readable:
                self._spoilt.add(column)
        return running[-1] - running[start]

    def matches(self, row: int, columns: list[int], start: int, mean: bool) -> int:
        """In how many columns `row` sums up the rows from `start` on, allowing for the rounding of what is shown."""
        count = 0
        for column in columns if start < len(self._rows) else ():
            cell = self._grid.at(row, column)
            if not self._amounts.is_number(cell):
                count += text_of(cell).upper().startswith(("=SUM", "=SUBTOTAL", "=AVERAGE"))
                continue
            expected = Fraction(self._total(column, start), len(self._rows) - start if mean else 1)
            close = abs(self._amounts.at(row, column) - expected) <= abs(expected) / (50 if mean else 1000)
            # The cell that spoils a column gets its own message later.
            count += close or column in self._spoilt
        return count


def without_summaries(grid: Grid, amounts: Amounts, layout: Layout, numeric: list[int]) -> list[int]:
    kept: list[int] = []
    above, section, left_out = _Sums(grid, amounts, kept), 0, []
    for row in layout.body:
        name = grid.at(row, layout.names)
        word = "" if isinstance(name, Verbatim) else fold(name)
        certain, mean = name == "" or word in SUMS or word in MEANS, word in MEANS
        filled = [i for i in numeric if grid.at(row, i) != ""] if certain or sounds_like_summary(word) else []
        matched = max(above.matches(row, filled, start, mean) for start in (0, section)) if filled else 0
        if filled and name != "" and certain and row == layout.body[0]:
            matched = _Sums(grid, amounts, layout.body[1:]).matches(row, filled, 0, mean)
        # Nothing but its numbers speaks for a row without a name, or for "Total refit".
        if matched and ((certain and name != "") or (matched == len(filled) and len(kept) > 1)):
            left_out.append(row + 1)
            section = len(kept)
        elif certain and filled and name != "":
            cause = f"{name!r} is named like a summary, but its numbers are not those of the other rows"
            hint = f"Delete the row. If it is a decision, rename it, or start its name with an apostrophe: '{name}"
            raise grid.error(row, layout.names, cause, hint)
        else:
            kept.append(row)
    if left_out:
        grid.guess(f"Rows that sum up the others are left out: {listed(left_out)}.")
    return kept


def refuse_unnamed_sum(grid: Grid, amounts: Amounts, layout: Layout, numeric: list[int]) -> None:
    """A last row that adds up all the others may be a total in a language that we do not know."""
    *above, last = layout.body
    if len(above) < 3 or isinstance(grid.at(last, layout.names), Verbatim):
        return
    filled = [i for i in numeric if grid.at(last, i) != ""]
    values = [amounts.at(last, i) for i in filled]
    telling = len(set(values) - {0}) > 1 and any(not -100 < value < 100 for value in values)
    if telling and all(sum(amounts.at(row, i) for row in above) == amounts.at(last, i) for i in filled):
        cause = f"{text_of(grid.at(last, layout.names))!r} is the sum of all the rows above: a total, or a decision?"
        raise grid.error(last, layout.names, cause, "Name it Total. If it is a decision, move it up a row.")
