"""What a formula can come to, and how a spreadsheet turns one kind of value into another."""

import re
from collections.abc import Iterable, Sequence
from fractions import Fraction
from functools import lru_cache
from math import isfinite
from typing import NamedTuple, TypeGuard

from paretrail.engine.exact import Number, parse, plain, ratio, shortened, spell
from paretrail.storage.formats.common import noise
from paretrail.storage.formats.workbooks.formulas.book import Address, Area
from paretrail.storage.formats.workbooks.formulas.expressions import Amount, Expression
from paretrail.storage.limits import MAX_FRACTION_DIGITS

MAX_BITS = MAX_FRACTION_DIGITS * 10 // 3
_NUMERAL = re.compile(r" *([+-]?(?:\d+\.?\d*|\.\d+)(?:[eE][+-]?\d+)?) *(%?) *", re.ASCII)


class Fault(Exception):
    """Why a cell has no value. It is kept and passed on as a value, so that every obstacle can be listed at the end.

    One with a `code`, such as #N/A, is a spreadsheet's own error, which IFERROR catches. One without a `cause` only
    passes on its `parts`.
    """

    def __init__(self, cause: str = "", hint: str = "", code: str = "", over: Sequence[Expression] = ()) -> None:
        self.cause, self.hint, self.code, self.over = cause, hint, code, over
        self.parts: Sequence[Fault] = ()
        self.cell: Address | None = None


Scalar = Number | str | bool | None | Expression | Fault
"""None is an empty cell."""


class Array(NamedTuple):
    height: int
    width: int
    values: Sequence[Scalar]
    """They go row by row."""


class Areas(NamedTuple):
    """A reference to several areas."""

    areas: tuple[Area, ...]


Value = Scalar | Array | Area | Areas


def error(code: str, why: str = "") -> Fault:
    return Fault(
        f"it gives the error {code}{why and ', as '}{why}", "Mend the formula, or the cells that it uses.", code
    )


def not_linear(what: str, over: Iterable[object], hint: str = "") -> Fault:
    hint = hint or "Use sums of decisions times numbers, MIN, MAX, ABS, or IF on a yes/no decision."
    return Fault(f"{what} is not linear", hint, over=[value for value in over if isinstance(value, Expression)])


def too_long() -> Fault:
    cause = f"its exact numbers need more than the limit of {MAX_FRACTION_DIGITS:,} digits"
    return Fault(cause, "Round the factors that it compounds.")


def passed_on(faults: Sequence[Fault], cell: Address | None = None) -> Fault:
    fault = Fault(code=faults[0].code if all(part.code for part in faults) else "")
    fault.parts, fault.cell = faults, cell
    return fault


def check(values: Sequence[object]) -> None:
    """Raise all the faults among the values, as one."""
    if Fault in map(type, values):
        raise passed_on([value for value in values if isinstance(value, Fault)])


def check_filled(values: Iterable[object], function: str) -> None:
    """Refuse to ask what an empty decision cell holds, since any plan fills it with a number."""
    if blank := [value for value in values if isinstance(value, Expression) and value.blank]:
        hint = "A decision always holds a number, which is 0 if it is not chosen. Test for 1 or use SUM."
        raise Fault(f"{function} tells an empty cell from a filled one", hint, over=blank)


@lru_cache(maxsize=2**16)
def exact(double: float) -> Number:
    """Give the number that a double stands for: a short decimal, a simple fraction, or else its first 15 digits."""
    if double.is_integer() and abs(double) < 1e15:
        return int(double)
    if not isfinite(double):
        raise OverflowError
    value = plain(Fraction(repr(double)))
    if not noise.is_long(value):
        return value
    if abs(double) < 1e-9 and noise.is_residue(value, 1):
        return 0
    return noise.short_decimal(value) or noise.simple_fraction(value) or shortened(value)


def is_number(value: object) -> TypeGuard[Number]:
    return type(value) is int or type(value) is Fraction


def numeral(text: str) -> Number | None:
    """Read text that a spreadsheet takes for a number in any language."""
    found = _NUMERAL.fullmatch(text)
    try:
        return ratio(parse(found[1]), 100 if found[2] else 1) if found else None
    except ValueError:
        return None


def to_amount(value: Scalar) -> Amount:
    """Take a value as arithmetic does: TRUE is 1, an empty cell is 0, and text must spell a number."""
    if isinstance(value, bool) or value is None:
        return int(bool(value))
    if isinstance(value, Fault):
        raise passed_on([value])
    if not isinstance(value, str):
        return value
    if (number := numeral(value)) is not None:
        return number
    if any(map(str.isdigit, value)):  # A spreadsheet may take it for a date or an amount, in its user's language.
        raise Fault(f"it computes with the text {value[:40]!r}", "Enter that as a number.")
    raise error("#VALUE!", f"it computes with the text {value[:40]!r}")


def to_number(value: Scalar, function: str) -> Number:
    if isinstance(amount := to_amount(value), Expression):
        raise not_linear(function, [amount])
    return amount


def to_whole(value: Scalar, function: str) -> int:
    return int(to_number(value, function))


def to_text(value: Scalar, function: str) -> str:
    if isinstance(value, str) or value is None:
        return value or ""
    return str(value).upper() if isinstance(value, bool) else spell(shortened(to_number(value, function)))


def to_truth(value: Scalar) -> bool | Expression:
    """Take a value as a condition. An expression is true where it is not 0."""
    if isinstance(value, str):
        if value.upper() not in ("TRUE", "FALSE"):
            raise error("#VALUE!", f"the text {value[:40]!r} is no condition")
        return value.upper() == "TRUE"
    amount = to_amount(value)
    return amount if isinstance(amount, Expression) else bool(amount)
