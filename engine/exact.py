"""Exact numbers. What a user types, and every objective's value, is a finite decimal; a plan may hold any fraction."""

import re
from decimal import Context, Decimal
from fractions import Fraction

Number = int | Fraction
"""Whole numbers stay `int`, which is many times faster. Divide with `ratio`, never with `/`."""

Point = tuple[Number, ...]
"""A value for each objective, in the user's units and senses."""

DIGITS_SHOWN = 15
"""What a fraction is rounded to in JSON and in spreadsheets, whose numbers hold no more."""

MAX_DIGITS = 100
MAX_EXPONENT = 100
MAX_RECORDED_BITS = 11_000
"""The longest whole number, about 3,300 digits, that a solver may put into an event. A session file has room for it."""

_DECIMAL = re.compile(r"([+-]?)(?=\.?\d)(\d*)(?:\.(\d*))?(?:[eE]([+-]?\d+))?", re.ASCII)


def plain(value: Number) -> Number:
    """Return the same value, as an `int` if it is whole."""
    return value.numerator if value.denominator == 1 else value


def magnitude(value: Number) -> Number:
    """Return `abs(value)`, whose type mypy cannot tell for a Number."""
    return -value if value < 0 else value


def is_recordable(*values: Number) -> bool:
    """Return whether every value is short enough to be saved, printed and read back."""
    return all(max(v.numerator.bit_length(), v.denominator.bit_length()) <= MAX_RECORDED_BITS for v in values)


def ratio(top: Number, bottom: Number) -> Number:
    whole, rest = divmod(top, bottom)
    return Fraction(top, bottom) if rest else whole


def rounded_down(value: Number, unit: Number) -> Number:
    """Return the multiple of `unit` next below the value, or next above it if the unit is negative."""
    return plain(value // unit * unit)


def power_below(value: Number) -> Number:
    """Return the greatest power of ten that is at most a positive number."""
    power = Fraction(10) ** ((value.numerator.bit_length() - value.denominator.bit_length()) * 3 // 10)
    while power > value:
        power /= 10
    while power * 10 <= value:
        power *= 10
    return plain(power)


def power_above(value: Number) -> Number:
    """Return the least power of ten that is at least a positive number."""
    return ratio(1, power_below(ratio(1, value)))


def power_near(value: Number) -> Number:
    """Return the power of ten that is nearest by ratio to a positive number."""
    below = power_below(value)
    return below if value * value <= 10 * below * below else plain(10 * below)


def parse(text: str) -> Number:
    """Read a decimal exactly. Raises ValueError with the cause."""
    found = _DECIMAL.fullmatch(text)
    if not found:
        raise ValueError(f"{text[:40]!r} is not a number")
    sign, whole, fraction, exponent = found.groups("")
    if len(whole) + len(fraction) > MAX_DIGITS:
        raise ValueError(f"a number has more than {MAX_DIGITS} digits")
    if len(exponent) > MAX_DIGITS or abs(power := int(exponent or 0)) > MAX_EXPONENT:
        raise ValueError(f"a number has an exponent beyond {MAX_EXPONENT}")
    digits, power = int(sign + whole + fraction), power - len(fraction)
    return digits * int(10**power) if power >= 0 else ratio(digits, 10**-power)


def places(value: Number) -> int | None:
    """Count the decimal places that the value needs, or return None if they never end."""
    rest = value.denominator
    twos = (rest & -rest).bit_length() - 1
    rest >>= twos
    fives = 0
    while rest % 5 == 0:
        rest //= 5
        fives += 1
    return max(twos, fives) if rest == 1 else None


def spell(value: Number) -> str:
    """Write a number in full: as a decimal with no exponent, or as `55/14` where no decimal is exact."""
    count = places(value)
    if not count:
        return str(value)
    digits = str(abs(value.numerator) * 10**count // value.denominator).rjust(count + 1, "0")
    return f"{'-' if value < 0 else ''}{digits[:-count]}.{digits[-count:]}"


def shortened(value: Number, digits: int = DIGITS_SHOWN) -> Number:
    """Round a value that is not whole to so many significant digits. A short decimal stays as it is."""
    if value.denominator == 1:
        return value
    return plain(Fraction(Context(prec=digits).divide(value.numerator, value.denominator)))


def to_decimal(value: Number) -> Decimal:
    """Return a finite decimal exactly, and any other fraction shortened."""
    if type(value) is int:
        return Decimal(value)
    return Decimal(spell(shortened(value) if places(value) is None else value))
