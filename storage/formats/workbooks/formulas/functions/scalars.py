"""Functions of single values. Most are not linear, and serve for the constant parts of a formula."""

import math
from collections.abc import Callable
from datetime import date, timedelta
from fractions import Fraction
from functools import partial

from paretrail.engine.exact import Number, magnitude, plain, ratio
from paretrail.storage.formats.workbooks.formulas.cells import Cells
from paretrail.storage.formats.workbooks.formulas.expressions import Amount, Expression, applied, weighted_sum
from paretrail.storage.formats.workbooks.formulas.functions.signature import Function
from paretrail.storage.formats.workbooks.formulas.operators import check_number, joined, negated, raised
from paretrail.storage.formats.workbooks.formulas.values import (
    Fault,
    Scalar,
    check,
    check_filled,
    error,
    exact,
    is_number,
    to_amount,
    to_number,
    to_text,
    to_whole,
)


def _rounded(whole: Callable[[Number], int], value: Number, digits: Number = 0) -> Number:
    """Round a number's size to so many decimal places, and keep its sign."""
    unit = Fraction(10) ** -max(min(int(digits), 308), -308)
    return plain(whole(magnitude(value) / unit) * unit * (-1 if value < 0 else 1))


def _inexact(function: Callable[..., float]) -> Callable[..., Number]:
    return lambda *numbers: exact(function(*map(float, numbers)))


_OF_NUMBERS: dict[str, tuple[Callable[..., Number], str, str]] = {
    "ROUND": (partial(_rounded, lambda value: math.floor(value + Fraction(1, 2))), "v", "v"),
    "ROUNDUP": (partial(_rounded, math.ceil), "v", "v"),
    "ROUNDDOWN": (partial(_rounded, math.floor), "v", "v"),
    "TRUNC": (partial(_rounded, math.floor), "v", "v"),
    "INT": (math.floor, "v", ""),
    "CEILING": (lambda value, step: plain(math.ceil(ratio(value, step)) * step) if step else 0, "vv", ""),
    "FLOOR": (lambda value, step: plain(value // step * step), "vv", ""),
    "MOD": (lambda value, step: plain(value % step), "vv", ""),
    "QUOTIENT": (lambda top, bottom: int(ratio(top, bottom)), "vv", ""),
    "SIGN": (lambda value: (value > 0) - (value < 0), "v", ""),
    "LOG": (_inexact(lambda value, base=10: math.log(value, base)), "v", "v"),
    "LN": (_inexact(math.log), "v", ""),
    "PI": (_inexact(lambda: math.pi), "", ""),
    **{
        name: (_inexact(getattr(math, name.lower())), "v", "")
        for name in ("SQRT", "EXP", "LOG10", "SIN", "COS", "TAN", "ASIN", "ACOS", "ATAN", "RADIANS", "DEGREES")
    },
}


def _of_numbers(function: str, cells: Cells, *values: Scalar) -> Number:
    numbers = [to_number(value, function) for value in values]
    try:
        return _OF_NUMBERS[function][0](*numbers)
    except ZeroDivisionError:
        raise error("#DIV/0!") from None
    except ValueError:
        raise error("#NUM!") from None


def _found(part: str, text: str, start: int = 1) -> int:
    if not (position := text.find(part, start - 1) + 1):
        raise error("#VALUE!", "it does not find its text")
    return position


_OF_TEXT: dict[str, tuple[Callable[..., Scalar], str, str]] = {
    "LEFT": (lambda text, count=1: text[:count], "t", "n"),
    "RIGHT": (lambda text, count=1: text[-count:] if count else "", "t", "n"),
    "MID": (lambda text, start, count: text[start - 1 : start - 1 + count], "tnn", ""),
    "LEN": (len, "t", ""),
    "UPPER": (str.upper, "t", ""),
    "LOWER": (str.lower, "t", ""),
    "TRIM": (lambda text: " ".join(filter(None, text.split(" "))), "t", ""),
    "EXACT": (str.__eq__, "tt", ""),
    "FIND": (_found, "tt", "n"),
    "SEARCH": (lambda part, text, start=1: _found(_literal(part).lower(), text.lower(), start), "tt", "n"),
}
"""Each takes texts, `t`, and counts, `n`."""


def _literal(text: str) -> str:
    if any(mark in text for mark in "*?~"):
        raise Fault("SEARCH with a wildcard is not known", "Put that part in a cell of its own.")
    return text


def _of_text(function: str, cells: Cells, *values: Scalar) -> Scalar:
    call, required, optional = _OF_TEXT[function]
    pairs = zip(required + optional, values, strict=False)
    arguments = [to_text(value, function) if letter == "t" else to_whole(value, function) for letter, value in pairs]
    if any(isinstance(argument, int) and argument < 0 for argument in arguments):
        raise error("#VALUE!")
    return call(*arguments)


def _first_day(cells: Cells) -> date:
    return date(1904, 1, 1) if cells.book.counts_days_from_1904 else date(1899, 12, 30)


def _of_date(function: str, cells: Cells, serial: Scalar, numbering: Scalar = 1) -> int:
    day = _first_day(cells) + timedelta(days=to_whole(serial, function))
    if function != "WEEKDAY":
        return {"YEAR": day.year, "MONTH": day.month, "DAY": day.day}[function]
    numbers = {1: day.isoweekday() % 7 + 1, 2: day.isoweekday(), 3: day.weekday()}
    if (number := numbers.get(to_whole(numbering, function))) is None:
        raise Fault("this numbering of WEEKDAY is not known", "Use 1, 2 or 3.")
    return number


def _date(cells: Cells, *parts: Scalar) -> int:
    year, month, day = (to_whole(part, "DATE") for part in parts)
    year, month = divmod(12 * (year + 1900 if year < 1900 else year) + month - 1, 12)
    if not 1900 <= year <= 9999:
        raise error("#NUM!")
    return (date(year, month + 1, 1) - _first_day(cells)).days + day - 1


def _annuity(function: str, cells: Cells, rate: Scalar, periods: Scalar, *others: Scalar) -> Amount:
    """Solve for one of the present value, the payment and the future value. It is linear in the other two."""
    interest, count = to_number(rate, function), to_number(periods, function)
    first, second, early = (*others, 0, 0)[:3]
    growth = to_number(raised(1 + interest, count), function)
    series = ratio(growth - 1, interest) * (1 + interest if to_number(early, function) else 1) if interest else count
    weights = {"PMT": series, "PV": growth, "FV": 1}
    if not (own := weights.pop(function)):
        raise error("#NUM!")
    amounts = zip(weights.values(), (first, second), strict=True)
    return weighted_sum([(ratio(-weight, own), to_amount(value)) for weight, value in amounts])


def _absolute(cells: Cells, value: Scalar) -> Amount:
    amount = to_amount(value)
    return applied("ABS", [amount]) if isinstance(amount, Expression) else magnitude(amount)


def _scaled(factor: Number, cells: Cells, value: Scalar) -> Amount:
    return weighted_sum([(factor, to_amount(value))])


_TESTS: dict[str, Callable[[Scalar], bool]] = {
    "ISNUMBER": lambda value: is_number(value) or (isinstance(value, Expression) and value.kind == "number"),
    "ISTEXT": lambda value: isinstance(value, str),
    "ISBLANK": lambda value: value is None,
    "ISERROR": lambda value: isinstance(value, Fault),
    "ISERR": lambda value: isinstance(value, Fault) and value.code != "#N/A",
    "ISNA": lambda value: isinstance(value, Fault) and value.code == "#N/A",
}


def _test(function: str, cells: Cells, value: Scalar) -> bool:
    check([value] if isinstance(value, Fault) and not value.code else [])
    if function in ("ISNUMBER", "ISTEXT", "ISBLANK"):
        check_number([value], function)
        check_filled([value], function)
    return _TESTS[function](value)


FUNCTIONS = {
    **{name: Function(partial(_of_numbers, name), *letters) for name, (_, *letters) in _OF_NUMBERS.items()},
    **{name: Function(partial(_of_text, name), "v" * len(a), "v" * len(b)) for name, (_, a, b) in _OF_TEXT.items()},
    **{name: Function(partial(_of_date, name), "v") for name in ("YEAR", "MONTH", "DAY")},
    **{name: Function(partial(_annuity, name), "vvv", "vv") for name in ("PV", "FV", "PMT")},
    **{name: Function(partial(_test, name), "e") for name in _TESTS},
    "WEEKDAY": Function(partial(_of_date, "WEEKDAY"), "v", "v"),
    "DATE": Function(_date, "vvv"),
    "ABS": Function(_absolute, "v"),
    "NOT": Function(lambda _, value: negated(value), "v"),
    "POWER": Function(lambda _, base, power: raised(to_amount(base), to_amount(power)), "vv"),
    "CONCATENATE": Function(lambda _, *values: joined(values), "v", repeated="v"),
    "N": Function(lambda cells, value: 0 if isinstance(value, str) else _scaled(1, cells, value), "v"),
    "VALUE": Function(partial(_scaled, 1), "v"),
    "TRUE": Function(lambda _: True, ""),
    "FALSE": Function(lambda _: False, ""),
    "NA": Function(lambda _: error("#N/A"), ""),
    "-": Function(partial(_scaled, -1), "v"),
    "--": Function(partial(_scaled, 1), "v"),
    "%": Function(partial(_scaled, Fraction(1, 100)), "v"),
}
