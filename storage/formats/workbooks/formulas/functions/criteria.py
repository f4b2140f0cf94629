"""SUMIF, COUNTIF and their kin."""

import re
from collections.abc import Hashable, Sequence
from fnmatch import fnmatchcase
from functools import partial
from math import nan
from typing import cast

from paretrail.storage.formats.workbooks.formulas.book import Area
from paretrail.storage.formats.workbooks.formulas.cells import Cells, amounts_among
from paretrail.storage.formats.workbooks.formulas.expressions import (
    Amount,
    Comparison,
    Expression,
    applied,
    restated,
    weighted_sum,
)
from paretrail.storage.formats.workbooks.formulas.functions.aggregates import average, extreme
from paretrail.storage.formats.workbooks.formulas.functions.signature import Function
from paretrail.storage.formats.workbooks.formulas.operators import check_number, compared, multiplied
from paretrail.storage.formats.workbooks.formulas.values import (
    Fault,
    Scalar,
    Value,
    check,
    check_filled,
    error,
    is_number,
    not_linear,
    numeral,
)

Matches = dict[int, list[Expression]]
"""Each position that can match, with the conditions on the decisions under which it does."""

_CRITERION = re.compile(r"(<=|>=|<>|<|>|=)?(.*)", re.DOTALL)


def has_wildcard(value: Scalar) -> bool:
    return isinstance(value, str) and any(mark in value for mark in "*?~")


def fits(text: str, pattern: str) -> bool:
    """Match text in any letter case, where * and ? are wildcards unless ~ goes before them."""
    escaped = re.sub(r"~([*?~])|(\[)", lambda found: f"[{found[1] or found[2]}]", pattern.casefold())
    return fnmatchcase(text.casefold(), escaped)


def _key(value: Scalar) -> Hashable:
    """Give what a test of equality goes by. Text that spells a number equals that number."""
    if isinstance(value, str):
        return value.casefold() if (number := numeral(value)) is None else number
    return (value,) if isinstance(value, bool) else value


class _Criterion:
    def __init__(self, stated: Scalar) -> None:
        self.operator, self.value = "", 0 if stated is None else stated
        if isinstance(stated, str):
            self.operator, text = _CRITERION.findall(stated)[0]
            number = numeral(text)
            self.value = {"TRUE": True, "FALSE": False}.get(text.upper(), text if number is None else number)
            if number is None and re.fullmatch(r"[\d ]+[-/.,:][-/.,:\d ]+", text) and self.operator not in ("", "="):
                raise Fault(f"the criterion {stated[:40]!r} depends on the language", 'Write it as ">="&A1.')
        self.comparison = cast(Comparison, self.operator or "=")
        plain = not (isinstance(self.value, Expression) or has_wildcard(self.value) or self.value == "")
        self.key = _key(self.value) if plain and self.comparison == "=" else None

    def test(self, value: Scalar) -> bool | Expression:
        wanted, comparison = self.value, self.comparison
        if isinstance(value, Fault):
            check([] if value.code else [value])
            return comparison == "<>"
        check_number([value], "a criterion")
        if isinstance(value, Expression) and isinstance(wanted, str):
            check_filled([value], "a criterion of text")
        if comparison in ("=", "<>") and isinstance(wanted, str):
            if not wanted:
                equal = value is None or (value == "" and not self.operator)
            else:
                equal = isinstance(value, str) and fits(value, wanted)
            return equal == (comparison == "=")
        if comparison == "=" and isinstance(value, str) and (number := numeral(value)) is not None:
            value = number
        if value is None or _sort(value) != _sort(wanted):
            return comparison == "<>"
        truth = compared(value, comparison, wanted)
        blank = isinstance(value, Expression) and value.blank
        return restated(truth, nan) if blank and isinstance(truth, Expression) else truth


def _sort(value: Scalar) -> type:
    if isinstance(value, Expression):
        return bool if value.kind == "logical" else int
    return int if is_number(value) else type(value)


def _area(value: Value) -> Area:
    check([value])
    if not isinstance(value, Area):
        raise error("#VALUE!", "a criterion applies only to a range")
    return value


def _matches(cells: Cells, pairs: Sequence[Value]) -> tuple[Area, Matches]:
    """Apply pairs of a range and a criterion. Give the first range too, as far as it was read."""
    areas, criteria = list(map(_area, pairs[::2])), [_Criterion(cast(Scalar, value)) for value in pairs[1::2]]
    if len({(area.height, area.width) for area in areas}) > 1:
        raise error("#VALUE!", "its ranges differ in shape")
    shape, tests = cells.trimmed(areas[0]), list(zip(areas, criteria, strict=True))
    indexes = [(index, test) for test in tests if test[1].key is not None if (index := cells.index(test[0], _key))]
    positions: Sequence[int] = range(shape.size)
    if indexes:
        index, settled = min(indexes, key=lambda pair: len(pair[0].get(pair[1][1].key, ())))
        positions = index.get(settled[1].key, [])
        tests.remove(settled)
    cells.spend(len(positions))
    matches: Matches = {position: [] for position in positions}
    for area, criterion in tests:
        cells.spend(len(matches))
        values = _read(cells, area, shape, list(matches))
        check([value for value in values if isinstance(value, Fault) and not value.code])
        for position, value in zip(list(matches), values, strict=True):
            if isinstance(truth := criterion.test(value), Expression):
                matches[position].append(truth)
            elif not truth:
                del matches[position]
    return shape, matches


def _read(cells: Cells, area: Area, shape: Area, positions: Sequence[int]) -> list[Scalar]:
    """Read only these cells, since the others may well depend on the one that is being computed."""
    (sheet, top, left), width = area.corner, shape.width
    return [cells.at((sheet, top + position // width, left + position % width)) for position in positions]


def _where(conditions: list[Expression], amount: Amount) -> Amount:
    if not conditions:
        return amount
    return multiplied(conditions[0] if len(conditions) == 1 else applied("AND", conditions, "logical"), amount)


def _countifs(cells: Cells, *pairs: Value) -> Amount:
    shape, matches = _matches(cells, pairs)
    margin = _area(pairs[0]).size - shape.size
    empty_counts = margin and all(_Criterion(cast(Scalar, value)).test(None) for value in pairs[1::2])
    return weighted_sum([(int(empty_counts), margin), *((1, _where(each, 1)) for each in matches.values())])


def _over_matches(function: str, cells: Cells, source: Value, *pairs: Value) -> Amount:
    shape, matches = _matches(cells, pairs)
    area, tested = _area(source), _area(pairs[0])
    if (area.height, area.width) != (tested.height, tested.width):
        raise error("#VALUE!", "its ranges differ in shape")
    values = _read(cells, area, shape, list(matches))
    amounts, conditions = amounts_among(values), [truth for each in matches.values() for truth in each]
    if function == "SUM" and conditions:
        counted = zip(matches.values(), values, strict=True)
        amounts = [_where(each, amount) for each, value in counted for amount in amounts_among([value])]
    if function == "SUM":
        return weighted_sum([(1, amount) for amount in amounts])
    if conditions:
        raise not_linear(f"{function}IFS with a criterion on decisions", conditions)
    check_number(amounts, f"{function}IFS")
    return average(amounts) if function == "AVERAGE" else extreme("MAX" if function == "MAX" else "MIN", amounts)


def _over_one(function: str, cells: Cells, tested: Value, criterion: Scalar, source: Value = None) -> Amount:
    """Compute SUMIF or AVERAGEIF, of whose last range only the corner matters."""
    shape = _area(tested)
    sheet, top, left = (shape if source is None else _area(source)).corner
    stretched = Area(sheet, top, left, top + shape.height - 1, left + shape.width - 1)
    return _over_matches(function, cells, stretched, shape, criterion)


FUNCTIONS = {
    **{f"{f}IFS": Function(partial(_over_matches, f), "rrv", repeated="rv") for f in ("SUM", "AVERAGE", "MAX", "MIN")},
    **{f"{f}IF": Function(partial(_over_one, f), "rv", "r") for f in ("SUM", "AVERAGE")},
    "COUNTIF": Function(_countifs, "rv"),
    "COUNTIFS": Function(_countifs, "rv", repeated="rv"),
    "COUNTBLANK": Function(lambda cells, area: _countifs(cells, area, ""), "r"),
}
