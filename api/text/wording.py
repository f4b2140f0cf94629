"""Numbers, names and outcomes in words for people. Every screen and page says them the same way."""

import re
from collections.abc import Iterable

from paretrail.engine.exact import Number, ratio, spell

_CONTROL = re.compile("[\x00-\x1f\x7f-\x9f\u2028\u2029\u202a-\u202e\u2066-\u2069\ud800-\udfff]")


def printable(text: str) -> str:
    """Users' text with its control characters spelled out, so that it cannot drive a terminal or forge a line."""
    return _CONTROL.sub(lambda found: found[0].encode("unicode_escape").decode(), text)


def grouped(value: Number) -> str:
    """Exact, with thousands separated."""
    if "/" in (text := spell(value)):
        return text
    whole, point, rest = text.lstrip("-").partition(".")
    return f"{'-' if value < 0 else ''}{int(whole):,}{point}{rest}"


def signed(change: Number) -> str:
    """Such as "+1,200", or "" for none."""
    return "+" * (change > 0) + grouped(change) if change else ""


def rounded(value: Number, digits: int = 6) -> str:
    """For reading only: two decimal places, or as many as it takes to show `digits` figures."""
    size, decimals = max(value, -value), 2
    while 0 < size * 10**decimals < 10 ** (digits - 1):
        decimals += 1
    return grouped(ratio(round(value * 10**decimals), 10**decimals))


def listed(names: Iterable[object]) -> str:
    """Such as "a, b and c"."""
    *others, last = [str(name) for name in names] or [""]
    return f"{', '.join(others)} and {last}" if others else last


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'' if count == 1 else 's'}"
