"""Every way in which a number is shown. All but `short` are built on `grouped`, so they agree in their digits."""

from collections.abc import Iterable
from decimal import Context
from fractions import Fraction
from math import ceil, floor

from paretrail.engine.exact import Number, Point, places, ratio, spell, to_decimal
from paretrail.engine.problem.words import number

_LONGEST_FIGURE = 19  # characters, beyond which a number is given as a power of ten
_LONGEST_FRACTION = 9
_FOUR_FIGURES = Context(prec=4)
_UNITS = {0: "", 3: "k", 6: "M", 9: "bn"}
_EVEN_PLACES = 3
_PLAIN_BELOW = 10_000


def grouped(value: Number) -> str:
    """Write a number exactly, with its thousands separated."""
    if "/" in (text := spell(value)):
        return text
    whole, mark, rest = text.lstrip("-").partition(".")
    return f"{'-' if value < 0 else ''}{int(whole):,}{mark}{rest}"


def ungrouped(value: Number) -> str:
    """Write a number exactly, with no separator that could be taken for a decimal mark."""
    return spell(value)


def signed(change: Number) -> str:
    """Write a change exactly, as in "+1,200". No change is the empty text."""
    if not change:
        return ""
    return f"+{grouped(change)}" if change > 0 else grouped(change)


def rounded(value: Number, digits: int = 6) -> str:
    """Round for reading, to two decimal places or as many as it takes to show `digits` figures."""
    size, decimals = max(value, -value), 2
    while 0 < size * 10**decimals < 10 ** (digits - 1):
        decimals += 1
    return grouped(ratio(round(value * 10**decimals), 10**decimals))


def figure(value: Number, exact: bool = False) -> str:
    """Write a number for a screen: in full if asked, and otherwise rounded, with a power of ten if it is long."""
    if exact:
        return grouped(value)
    return shown if len(shown := rounded(value)) <= _LONGEST_FIGURE else f"{to_decimal(value):.5e}"


def decimals_for(values: Iterable[Number]) -> int:
    """Return the decimal places at which a column of numbers lines up: all that they have, within reason."""
    most = 0
    for value in values:
        if value.denominator > 1:
            own, needed = places(value), len(rounded(value, 3).partition(".")[2])
            most = max(most, own if own is not None and own <= _EVEN_PLACES else max(needed, 2))
    return min(most, 2 * _EVEN_PLACES)


def even(value: Number, decimals: int) -> str:
    """Write a number with just so many decimal places, as in a column of money."""
    if max(value, -value) >= 10**15:
        return figure(value)
    whole, _, rest = grouped(ratio(round(value * 10**decimals), 10**decimals)).partition(".")
    return f"{whole}.{rest:0<{decimals}}" if decimals else whole


def short(value: Number) -> str:
    """Write a number to three or four figures, such as 1,695 or 1.73M."""
    if 100 <= max(value, -value) < _PLAIN_BELOW:
        return grouped(round(value))
    exponent, unit = _unit(max(value, -value))
    return f"{float(ratio(value, 10**exponent)):.3g}".replace("1e+03", "1000") + unit


def tick_labels(values: Iterable[Number], stride: Number, largest: Number) -> list[str]:
    """Label an axis's round values exactly, all in one unit such as k or M."""
    exponent, unit = _unit(min(largest, stride * 100)) if largest >= _PLAIN_BELOW else (0, "")
    return [grouped(ratio(value, 10**exponent)) + unit if value else "0" for value in values]


def fraction(value: Number, exact: bool = False) -> str:
    """Write a solver's number as a fraction while that is short, as 55/14 is, and otherwise rounded and marked so."""
    if value.denominator == 1:
        return grouped(value)
    return str(value) if exact or _is_short(value) else f"≈{rounded(value, 4)}"


def narrow_fraction(value: Number, exact: bool = False) -> str:
    """Write an entry of a tableau, which stays narrow however large or small it is, such as ≈1.657e7."""
    if exact or _is_short(value):
        return fraction(value, exact)
    near = _FOUR_FIGURES.divide(value.numerator, value.denominator).normalize(_FOUR_FIGURES)
    return "≈" + format(near, ",f" if -4 < near.adjusted() < 4 else "e").replace("+", "")


def equals(value: Number, exact: bool = False) -> str:
    """Write a solver's number after its relation, such as "= 2/3" or "≈ 0.6667"."""
    if exact or value.denominator == 1 or _is_short(value):
        return f"= {fraction(value, exact)}"
    return f"≈ {rounded(value, 4)}"


def point(values: Point) -> str:
    """Write a point exactly, in brackets. Its commas part the values, so thousands are not separated."""
    return f"({', '.join(map(ungrouped, values))})"


def range_words(low: Number, high: Number) -> str:
    """Write a range such as "1,460 to 1,650". Long ends are rounded inwards, to claim no more than is known."""
    if low == high:
        return f"only {grouped(low)}"
    unit = 100
    while (high - low) * unit < 100:
        unit *= 10
    return f"{grouped(ratio(ceil(low * unit), unit))} to {grouped(ratio(floor(high * unit), unit))}"


def typed_number(text: str) -> str:
    """Turn a number typed alone in a field, perhaps grouped as the screen shows it, into one that a command takes."""
    return spell(number(text))


def typed(value: object) -> str:
    """Write a Python number as it would be typed. A float stands for the shortest decimal that gives it."""
    return spell(value) if isinstance(value, Fraction) else spell(number(str(value)))


def _is_short(value: Number) -> bool:
    size = max(value.numerator, -value.numerator, value.denominator)
    return size < 10**_LONGEST_FRACTION and len(str(value)) <= _LONGEST_FRACTION


def _unit(size: Number) -> tuple[int, str]:
    """Return the exponent and the suffix of the greatest power of a thousand that is no greater than the size."""
    exponent = (len(str(int(size))) - 1) // 3 * 3
    return exponent, _UNITS.get(exponent, f"e{exponent}")
