"""Recognises numbers that floating-point arithmetic has left a little off.

`1 - 0.95` gives 0.050000000000000044, and `1 / 3` gives 0.3333333333333333. Taken literally, such a number cuts off the
plans that meet a limit exactly. A number is changed only if it lies so near a short decimal or a simple fraction that
chance can hardly have put it there. This decides what the model is; solving it is exact.
"""

from fractions import Fraction
from functools import lru_cache
from math import frexp, gcd, isqrt

from paretrail.engine.exact import Number, magnitude, places, plain, spell

SPREADSHEET_DIGITS = 15
"""A decimal with this many digits survives being stored as a double, so a person may have meant every one."""

_DOUBLE_DIGITS = 17
_FEWEST_ROUNDED_DIGITS = 12  # PuLP prints no more than this.
_FEWEST_NOISY_PLACES = 4  # Large amounts such as 100000000000000.25 are meant as written.
_SHORT = 2**24
_SHORT_DECIMALS = ((12, 3e-16, 1e-2), (10, 2e-15, 1e-2), (6, 1e-12, 1e-9))
"""Each entry is a count of digits, then the relative and absolute error allowed: the fewer digits, the more error."""


def significant_digits(value: Number) -> int:
    """Count the digits of a decimal, without the zeros that only place them."""
    return len(spell(value).replace(".", "").lstrip("-").strip("0"))


def is_long(value: Number) -> bool:
    """Tell whether a number is a decimal that is not whole, with so many digits that a program probably rounded it."""
    if type(value) is int or (value.denominator < _SHORT and -_SHORT < value.numerator < _SHORT):
        return False
    return places(value) is not None and significant_digits(value) >= _FEWEST_ROUNDED_DIGITS


def relative_error(value: Number) -> Fraction:
    """Give the share by which a long number may be off: a unit of its last digit, or that of a few operations."""
    return Fraction(1, 10 ** (min(significant_digits(value), SPREADSHEET_DIGITS) - 1))


def short_decimal(value: Number) -> Number | None:
    """Give the decimal that a number with a double's 16 or 17 digits plainly stands for, if there is one."""
    short = nearby_decimal(value)
    return short if short is not None and SPREADSHEET_DIGITS < significant_digits(value) <= _DOUBLE_DIGITS else None


def nearby_decimal(value: Number) -> Number | None:
    """Give a much shorter decimal that differs from this one by no more than floating-point noise."""
    double = float(value)
    size = abs(double)
    if abs(double - float(f"{double:.11e}")) > 3e-16 * size and abs(double - float(f"{double:.5e}")) > 1e-9 * size:
        return None  # Nearly all numbers leave here, before any exact arithmetic.
    if (places(value) or 0) < _FEWEST_NOISY_PLACES:
        return None
    for digits, relative, absolute in _SHORT_DECIMALS:
        text = f"{double:.{digits - 1}e}"
        if abs(float(text) - double) <= min(relative * size, absolute) and Fraction(text) != value:
            return plain(Fraction(text))
    # Subtracting large numbers, as in 1000000.1 - 1000000, leaves few bits, and the error lies below the last one.
    text = f"{double:.5e}"
    if 0 < abs(float(text) - double) < min(_last_bit(double), 1e-6):
        return plain(Fraction(text))
    return None


def _last_bit(double: float) -> float:
    top, bottom = abs(double).as_integer_ratio()
    return (top & -top) / bottom


def is_residue(value: Number, scale: Number) -> bool:
    """Tell whether a number is what `0.1 + 0.2 - 0.3` leaves of zero: a few bits, far below the numbers beside it."""
    if magnitude(value) * 10**12 > scale or not SPREADSHEET_DIGITS - 1 <= significant_digits(value) <= _DOUBLE_DIGITS:
        return False
    mantissa = frexp(float(value))[0] * 2**20
    return abs(mantissa - round(mantissa)) <= 1e-14 * abs(mantissa)


def _endless_part(denominator: int) -> int:
    """Give the factor of a denominator that keeps its fraction from being a finite decimal."""
    while (shared := gcd(denominator, 10)) > 1:
        denominator //= shared
    return denominator


@lru_cache(maxsize=4096)
def simple_fraction(value: Number) -> Fraction | None:
    """Give the fraction, such as 1/3 or 5/12, that a long decimal was plainly rounded from, if there is one."""
    digits = significant_digits(value)
    if digits > _DOUBLE_DIGITS:
        return None
    # About q * q * error of all numbers lie within that error of a fraction whose denominator is at most q.
    chance, largest = (Fraction(1, 10**5), 1000) if digits > SPREADSHEET_DIGITS else (Fraction(1, 10**7), 100)
    rounding = Fraction(1, 2 * 10 ** (places(value) or 0))
    least_error = max(rounding, magnitude(value) / Fraction(10**16))
    fraction = Fraction(value).limit_denominator(max(isqrt(int(chance / least_error)), 1))
    error = abs(fraction - value)
    close = error <= rounding + magnitude(value) / Fraction(10**14) and fraction.denominator**2 * error <= chance
    return fraction if close and 1 < _endless_part(fraction.denominator) <= largest else None
