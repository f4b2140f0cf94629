"""Functions that make one value, or a matrix product, of ranges."""

from collections.abc import Callable, Sequence
from fractions import Fraction
from functools import partial, reduce
from math import nan
from statistics import median
from typing import Literal

from paretrail.engine.exact import Number, plain, ratio
from paretrail.storage.formats.workbooks.formulas.book import Area
from paretrail.storage.formats.workbooks.formulas.cells import Cells, amounts_among
from paretrail.storage.formats.workbooks.formulas.expressions import (
    Amount,
    Expression,
    applied,
    restated,
    weighted_sum,
)
from paretrail.storage.formats.workbooks.formulas.functions.signature import Function
from paretrail.storage.formats.workbooks.formulas.operators import check_number, divided, multiplied
from paretrail.storage.formats.workbooks.formulas.values import (
    Areas,
    Array,
    Fault,
    Scalar,
    Value,
    check,
    check_filled,
    error,
    is_number,
    to_amount,
    to_number,
    to_truth,
    to_whole,
)


def _values(cells: Cells, arguments: Sequence[Value], direct: Callable[[Scalar], Scalar]) -> list[Scalar]:
    """List what the ranges hold, and the other arguments as `direct` takes them."""
    values: list[Scalar] = []
    for argument in arguments:
        if isinstance(argument, Area | Areas | Array):
            values += cells.contents(argument)
        else:
            values.append(argument if isinstance(argument, Fault) else direct(argument))
    return values


def _counting(value: Scalar) -> Amount:
    """Take an argument as a number, though it would not count as one in a range."""
    amount = to_amount(value)
    is_logical = isinstance(amount, Expression) and amount.kind == "logical"
    return weighted_sum([(1, amount)]) if is_logical else amount


def _amounts(cells: Cells, arguments: Sequence[Value], function: str) -> list[Amount]:
    amounts = amounts_among(_values(cells, arguments, _counting))
    check_number(amounts, function)
    return amounts


def _sum(cells: Cells, *arguments: Value) -> Amount:
    totals = [cells.total(each) if isinstance(each, Area | Areas) else each for each in arguments]
    return weighted_sum([(1, amount) for amount in amounts_among(_values(cells, totals, _counting))])


def _unguarded(result: Amount, values: Sequence[object]) -> Amount:
    """Forget the saved value of a result if the spreadsheet skipped an empty decision cell in computing it."""
    blank = any(isinstance(value, Expression) and value.blank for value in values)
    return restated(result, nan) if blank and isinstance(result, Expression) else result


def average(amounts: Sequence[Amount]) -> Amount:
    return _unguarded(divided(weighted_sum([(1, amount) for amount in amounts]), len(amounts)), amounts)


def extreme(function: Literal["MAX", "MIN"], amounts: Sequence[Amount]) -> Amount:
    open_ones = [amount for amount in amounts if isinstance(amount, Expression)]
    numbers = [amount for amount in amounts if not isinstance(amount, Expression)]
    best = [max(numbers) if function == "MAX" else min(numbers)] if numbers else []
    return applied(function, [*open_ones, *best]) if open_ones else best[0] if best else 0


def _product(amounts: Sequence[Amount]) -> Amount:
    return _unguarded(reduce(multiplied, amounts), amounts) if amounts else 0


def _median(amounts: Sequence[Amount]) -> Number:
    if not amounts:
        raise error("#NUM!")
    return plain(median([Fraction(to_number(amount, "MEDIAN")) for amount in amounts]))


_OF_AMOUNTS: dict[str, Callable[[Sequence[Amount]], Amount]] = {
    "AVERAGE": average,
    "MAX": partial(extreme, "MAX"),
    "MIN": partial(extreme, "MIN"),
    "PRODUCT": _product,
    "SUMSQ": lambda amounts: weighted_sum([(1, multiplied(amount, amount)) for amount in amounts]),
    "MEDIAN": _median,
}


def _of_amounts(function: str, cells: Cells, *arguments: Value) -> Amount:
    return _OF_AMOUNTS[function](_amounts(cells, arguments, function))


def _ranked(function: Literal["LARGE", "SMALL"], cells: Cells, values: Value, rank: Scalar) -> Amount:
    amounts, place = _amounts(cells, [values], function), to_whole(rank, function)
    if not 1 <= place <= len(amounts):
        raise error("#NUM!")
    if place == 1:
        return extreme("MAX" if function == "LARGE" else "MIN", amounts)
    return sorted(to_number(amount, function) for amount in amounts)[-place if function == "LARGE" else place - 1]


def _count(function: str, cells: Cells, *arguments: Value) -> int:
    values = _values(cells, arguments, lambda value: value)
    check([value for value in values if isinstance(value, Fault) and not value.code])
    check_filled(values, function)
    if function == "COUNTA":
        return sum(value is not None for value in values)
    check_number(values, function)
    return len(amounts_among([value for value in values if not isinstance(value, Fault)]))


def _connected(function: Literal["AND", "OR"], cells: Cells, *arguments: Value) -> bool | Expression:
    values = _values(cells, arguments, to_truth)
    check(values)
    check_number(values, function)
    truths = [to_truth(value) for value in values if value is not None and not isinstance(value, str)]
    if not truths:
        raise error("#VALUE!", f"{function} has no condition")
    decisive = function == "OR"
    if any(truth is decisive for truth in truths):
        return decisive
    open_ones = [truth for truth in truths if isinstance(truth, Expression)]
    return applied(function, open_ones, "logical") if open_ones else not decisive


def _dot(columns: Sequence[Sequence[Scalar]]) -> Amount:
    """Add up the products of several lists, in which whatever is no number counts as 0."""
    parts: list[tuple[Number, Amount]] = []
    for factors in zip(*columns, strict=True):
        weight: Number = 1
        open_ones: list[Amount] = []
        for factor in factors:
            if isinstance(factor, Expression) and factor.kind != "logical":
                open_ones.append(factor)
            elif factor and is_number(factor):
                weight = factor if weight == 1 else weight * factor
            else:
                break
        else:
            parts.append((weight, reduce(multiplied, open_ones) if open_ones else 1))
    return weighted_sum(parts)


def _sumproduct(cells: Cells, *arguments: Value) -> Amount:
    arrays = list(map(cells.array, arguments))
    check([value for array in arrays for value in array.values])
    if len({array[:2] for array in arrays}) > 1:
        raise error("#VALUE!", "the ranges of SUMPRODUCT differ in shape")
    return _dot([array.values for array in arrays])


def _mmult(cells: Cells, first: Value, second: Value) -> Array:
    left, right = cells.array(first), cells.array(second)
    values = [*left.values, *right.values]
    check(values)
    check_number(values, "MMULT")
    if left.width != right.height or len(amounts_among(values)) < len(values):
        raise error("#VALUE!", "MMULT needs a number in every cell, and shapes that fit")
    cells.spend(left.height * right.width, foreseen=left.height * right.width * left.width)
    rows = [left.values[start : start + left.width] for start in range(0, len(left.values), left.width)]
    columns = [right.values[start :: right.width] for start in range(right.width)]
    cells.steps += len(rows) * len(columns) * left.width
    products = [_dot([row, column]) for row in rows for column in columns]
    blank = [value for value in values if isinstance(value, Expression) and value.blank][:1]
    return Array(left.height, right.width, [_unguarded(product, blank) for product in products])


def _npv(cells: Cells, rate: Scalar, *arguments: Value) -> Amount:
    amounts, growth = _amounts(cells, arguments, "NPV"), 1 + to_number(rate, "NPV with a rate that is decided")
    if not growth:
        raise error("#DIV/0!")
    factor: Amount = 1
    parts = []
    for amount in amounts:
        factor = multiplied(factor, ratio(1, growth))
        parts.append((1, multiplied(factor, amount)))
    return _unguarded(weighted_sum(parts), amounts)


def _subtotal(cells: Cells, code: Scalar, *ranges: Value) -> Amount:
    """Compute the total under an Excel table, which leaves out other subtotals."""
    book, number = cells.book, to_whole(code, "SUBTOTAL")
    function = {1: "AVERAGE", 4: "MAX", 5: "MIN", 6: "PRODUCT", 9: "SUM"}.get(number % 100)
    check(ranges)
    if function is None or not all(isinstance(area, Area) for area in ranges):
        raise Fault(f"this kind of SUBTOTAL, {number}, is not known", "Use SUM, AVERAGE, MIN or MAX.")
    values: list[Scalar] = []
    for area in filter(None, (book.used_part(area) for area in ranges if isinstance(area, Area))):
        cells.spend(area.size)
        if any(area.top <= row <= area.bottom for row in book.sheets[area.sheet].hidden_rows):
            raise Fault("SUBTOTAL may leave out the hidden rows of its range", "Show those rows, or use SUM.")
        formulas = ((cell, book.formulas.get(cell)) for cell in area.cells())
        values += (cells.at(cell) for cell, f in formulas if f is None or "SUBTOTAL(" not in f.text.upper())
    array = Array(len(values), 1, values)
    return _sum(cells, array) if function == "SUM" else _of_amounts(function, cells, array)


FUNCTIONS = {
    **{name: Function(partial(_of_amounts, name), "r", repeated="r") for name in _OF_AMOUNTS},
    **{name: Function(partial(_count, name), "r", repeated="r") for name in ("COUNT", "COUNTA")},
    "SUM": Function(_sum, "r", repeated="r"),
    "AND": Function(partial(_connected, "AND"), "r", repeated="r"),
    "OR": Function(partial(_connected, "OR"), "r", repeated="r"),
    "LARGE": Function(partial(_ranked, "LARGE"), "rv"),
    "SMALL": Function(partial(_ranked, "SMALL"), "rv"),
    "SUMPRODUCT": Function(_sumproduct, "a", repeated="a"),
    "MMULT": Function(_mmult, "aa"),
    "NPV": Function(_npv, "vr", repeated="r"),
    "SUBTOTAL": Function(_subtotal, "vr", repeated="r"),
}
