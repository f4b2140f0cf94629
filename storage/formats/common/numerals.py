"""Numbers as solvers print them."""

import re
from collections.abc import Mapping
from decimal import Decimal
from fractions import Fraction
from math import inf

from paretrail.engine.exact import Number, parse, ratio
from paretrail.storage.formats.common.draft import ModelDraft
from paretrail.storage.limits import MAX_FRACTION_DIGITS

INFINITE = 1e20
_INFINITY = re.compile(r"[+-]?inf(?:inity)?", re.IGNORECASE)
_FRACTION = re.compile(rf"(-?[0-9]{{1,{MAX_FRACTION_DIGITS}}})/([1-9][0-9]{{0,{MAX_FRACTION_DIGITS - 1}}})")
_LARGE = re.compile(r"[+-]?(?:\d+\.?\d*|\.\d+)(?:[eE][+-]?\d{1,3})?", re.ASCII)


def is_infinity(text: str) -> bool:
    return _INFINITY.fullmatch(text) is not None


def decimal(text: str) -> Number:
    """Parse a number as `exact.parse` does, but twice as fast for the short, plain ones that fill a large model."""
    whole, _, fraction = text.partition(".")
    if len(text) > 30 or not (text.isascii() and (whole.removeprefix("-") + fraction).isdigit()):
        return parse(text)
    top, bottom = int(whole + fraction), 10 ** len(fraction)
    return Fraction(top, bottom) if top % bottom else int(top // bottom)


def fraction(text: str) -> Number | None:
    """Read a fraction such as 100/3, as `spell` writes it. Give None for any other text."""
    found = _FRACTION.fullmatch(text) if "/" in text else None
    return ratio(int(found[1]), int(found[2])) if found else None


class Numerals(dict[str, Number]):
    """Reads each spelling once: `numerals["9.1"]`. Raises ValueError with the cause.

    In an exact draft, every digit counts and no number stands for infinity.
    """

    def __init__(self, draft: ModelDraft, known: Mapping[str, Number] | None = None) -> None:
        """`known` gives the spellings that stand for something other than their decimal."""
        super().__init__(known or {})
        self._draft, self._literal, self._shortened = draft, draft.exact, False

    def __missing__(self, text: str) -> Number:
        value = decimal(text)
        if len(text) > 16 and type(value) is not int and not self._literal:
            value = self._shortest(text, value)
        self[text] = value
        return value

    def _shortest(self, text: str, value: Number) -> Number:
        """9.0999999999999996 is how C prints the double 9.1. Digits that no double prints are meant."""
        written, double = Decimal(text), float(text)
        digits = len(bytes(written.as_tuple().digits).rstrip(b"\0"))
        if Decimal(repr(double)) == written or Decimal(f"{double:.{digits - 1}e}") != written:
            return value
        if not self._shortened:
            self._shortened = True
            self._draft.guess(f"Numbers printed from doubles are read at their shortest: {text} as {double!r}.")
        return parse(repr(double))

    def bound(self, text: str) -> Number | float:
        """Read a variable's bound. The result is a float only if it is infinite."""
        if is_infinity(text) or (not self._literal and _LARGE.fullmatch(text) and abs(float(text)) >= INFINITE):
            return -inf if text[0] == "-" else inf
        return self[text]

    def limit(self, text: str) -> Number | float:
        """Read a right side. A large one is infinite only if it looks like a solver's stand-in, such as 1e30."""
        value = self.bound(text)
        if type(value) is float and not is_infinity(text):
            size = abs(float(text))
            if size < 1e100 and not ("e" in text.lower() and f"{size:.12e}".startswith("1.000000000000")):
                return self[text]
            self._draft.guess(f"A right side of {text} is read as no limit.")
        return value


def finite(value: Number | float | None, side: int) -> Number | None:
    """Return a lower (-1) or upper (1) limit, or None if infinite. Raises ValueError for the wrong infinity."""
    if not isinstance(value, float):
        return value
    if value * side < 0:
        raise ValueError(f"nothing can be at {'most minus' if side > 0 else 'least'} infinity")
    return None
