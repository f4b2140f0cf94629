"""Tells a table's totals and averages from its decisions. A name alone never decides it: the numbers must agree."""

import re
from collections.abc import Iterable, Iterator
from fractions import Fraction
from itertools import accumulate
from operator import add, sub

from paretrail.engine.exact import Number
from paretrail.storage.formats.common.draft import listed
from paretrail.storage.formats.tables.amounts import MARKS, Amounts
from paretrail.storage.formats.tables.cells import (
    MEANS,
    SUMS,
    CellGrid,
    Verbatim,
    fold,
    letters,
    sounds_like_summary,
    text_of,
)
from paretrail.storage.formats.tables.layout import Layout, is_year

_SAMPLE = 5  # columns that are enough to tell a total
_ROUNDING = 1000  # a total as it is shown may be off by one part in this
_UNIT = 10**9  # whole numbers add many times faster than fractions
_SETTINGS = frozenset({
    "budget", "limit", "limits", "capacity", "available", "rhs", "target", "weight", "weights", "max", "min", "maximum",
    "minimum", "median", "count", "remaining", "left", "slack", "spent", "used", "ceiling", "cap", "allowed", "year",
    "funds", "funding", "constraint", "constraints", "threshold", "quota", "number", "selected", "chosen", "required",
    "verfügbar", "obergrenze", "disponible", "presupuesto", "plafond", "limite", "límite", "resources", "availability",
})  # fmt: skip


class _Sums:
    """Of any run of `rows`, which may grow, in time that does not depend on its length."""

    def __init__(self, grid: CellGrid, amounts: Amounts, rows: list[int]) -> None:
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
        """Count the columns in which `row` sums up the rows from `start` on, allowing for rounding."""
        count = 0
        for column in columns if start < len(self._rows) else ():
            cell = self._grid.at(row, column)
            if not self._amounts.is_number(cell):
                count += text_of(cell).upper().startswith(("=SUM", "=SUBTOTAL", "=AVERAGE"))
                continue
            expected = Fraction(self._total(column, start), len(self._rows) - start if mean else 1)
            close = abs(self._amounts.at(row, column) - expected) <= abs(expected) / (50 if mean else _ROUNDING)
            # The cell that spoils a column gets its own message later.
            count += close or column in self._spoilt
        return count


def without_summaries(grid: CellGrid, amounts: Amounts, layout: Layout, numeric: list[int]) -> list[int]:
    kept: list[int] = []
    above, section, left_out, doubtful = _Sums(grid, amounts, kept), 0, list[str | int](), []
    for row in layout.body:
        name = grid.at(row, layout.names)
        word = "" if isinstance(name, Verbatim) else fold(name)
        certain, mean = word in SUMS or word in MEANS, not MEANS.isdisjoint(word.split())
        filled = [i for i in numeric if grid.at(row, i) != ""] if name == "" or sounds_like_summary(word) else []
        if not filled:
            kept.append(row)
            continue
        matched = max(above.matches(row, filled, start, mean) for start in (0, section))
        if name != "" and row == layout.body[0]:
            matched = _Sums(grid, amounts, layout.body[1:]).matches(row, filled, 0, mean)
        # Nothing but its numbers speaks for a row without a name, or for "Total refit".
        if matched and (certain or (matched == len(filled) and (name != "" or len(kept) > 1))):
            left_out.append(letters(row) if grid.turned else row + 1)
            section = len(kept)
        elif certain or (name != "" and len(kept) > 1 and 2 * matched >= len(filled)):
            cause = f"{name!r} is named like a summary, but its numbers are not those of the other rows"
            hint = f"Delete the row. If it is a decision, rename it, or start its name with an apostrophe: '{name}"
            raise grid.error(row, layout.names, cause, hint)
        else:
            kept.append(row)
            doubtful.append(text_of(name))
    if left_out:
        grid.guess(f"Rows that sum up the others are left out: {listed(left_out)}.")
    if doubtful:
        grid.guess(f"Rows named like a total are read as decisions, as they sum up no others: {listed(doubtful)}.")
    return kept


def question_rows(grid: CellGrid, amounts: Amounts, layout: Layout, numeric: list[int], rows: set[int]) -> None:
    """Refuse any of `rows` that is likely a total by another name, and warn of the other doubtful ones."""
    body = layout.body
    names = {row: text_of(name) for row in rows if not isinstance(name := grid.at(row, layout.names), Verbatim)}
    values = list(zip(*([_in_units(amounts.at(row, i)) for row in body] for i in numeric[:_SAMPLE]), strict=True))
    sums = [(body[k], telling) for k, telling in (*_grand_totals(values), *_subtotals(values))]
    for row in (row for row, telling in sums if telling and row in names):
        cause = f"{names[row]!r} is the sum of other rows: a total, or a decision?"
        hint = f"Delete the row. If it is a decision, start its name with an apostrophe: '{names[row]}"
        raise grid.error(row, layout.names, cause, hint)
    if alike := dict.fromkeys(names[row] for row, _ in sums if row in names):
        grid.guess(f"Rows that equal the sum of others are read as decisions: {listed(alike)}.")
    apart = _set_apart(grid, body, numeric)
    if odd := [
        names[row] for row in body if row in names and (row in apart or _is_setting(grid, row, names[row], numeric))
    ]:
        grid.guess(f"Rows that look like settings are read as decisions: {listed(odd)}. Limits go in the goal row.")
    dated = body[0] in names and _has_only_years(grid, body[0], numeric)
    if dated and not all(_has_only_years(grid, row, numeric) for row in body[1:]):
        grid.guess(f"{names[body[0]]!r} is read as a decision, though all its numbers could be years.")


def _has_only_years(grid: CellGrid, row: int, numeric: list[int]) -> bool:
    cells = [cell for i in numeric if (cell := grid.at(row, i)) != ""]
    return len(cells) > 1 and all(map(is_year, cells))


def _is_setting(grid: CellGrid, row: int, name: str, numeric: list[int]) -> bool:
    """Tell whether a row is named like a limit. "Budget hotel" passes for a decision if it has all its numbers."""
    words = re.findall(r"[^\W\d_]+", fold(name))
    if _SETTINGS.isdisjoint(words):
        return False
    others = set(words) - _SETTINGS - SUMS - {"of", "per", "the", "annual", "upper", "lower", "amount"}
    return not others or any(grid.at(row, i) in ("", "-", "0", 0) for i in numeric)


def _in_units(value: Number) -> int:
    return value.numerator * _UNIT // value.denominator


def _is_large(values: Iterable[int]) -> bool:
    """Small numbers often add up by chance."""
    return max(map(abs, values), default=0) >= 100 * _UNIT


def _grand_totals(rows: list[tuple[int, ...]]) -> Iterator[tuple[int, bool]]:
    """Yield the first or last row if most of its numbers sum up the others, with whether that can hardly be chance."""
    totals = [sum(column) for column in zip(*rows, strict=True)]
    for k in (len(rows) - 1, 0) if len(rows) > 3 else ():
        pairs = [(value, total - value) for value, total in zip(rows[k], totals, strict=True) if value]
        matched = [value for value, others in pairs if _ROUNDING * abs(value - others) <= abs(others)]
        if 2 * len(matched) > len(pairs) and (_is_large(matched) or len(set(matched)) > 1):
            yield k, _is_large(matched)


def _subtotals(rows: list[tuple[int, ...]]) -> list[tuple[int, bool]]:
    """Rows that are exactly the sum of a run just above or below. A single one may well be a bundle of the others."""
    running = list(zip(*(accumulate(column, initial=0) for column in zip(*rows, strict=True)), strict=True))
    position = {total: k for k, total in enumerate(running)}
    found = {
        k: len(set(row) - {0})
        for k, row in enumerate(rows)
        if position.get(tuple(map(sub, running[k], row)), k) < k - 1
        or position.get(tuple(map(add, running[k + 1], row)), k) > k + 2
        if _is_large(row) and len(set(row) - {0}) > 1
    }
    return [(k, len(found) > 1 and distinct > 2) for k, distinct in found.items()]


def _set_apart(grid: CellGrid, body: list[int], numeric: list[int]) -> set[int]:
    """Return the last rows, if they follow a gap and have a single number each, as "Discount rate, 0.05" would."""
    for k in range(len(body) - 1, 0, -1):
        if sum(grid.at(body[k], i) != "" for i in numeric) != 1:
            break
        if body[k] - body[k - 1] > 1:
            return set(body[k:])
    return set()
