"""The numbers of mixed models: amounts that may be any fraction, rounded or in full, and resolutions."""

from collections.abc import Iterable, Mapping

from paretrail.api.text.numbers import grouped, rounded
from paretrail.api.text.wording import listed
from paretrail.engine.exact import Number, places, shortened

DIGITS_READ = 9
"""A decimal with more digits than this is rounded for reading."""


def amount(value: Number, exact: bool = False) -> str:
    """Write a value in full if it is short or that is asked for, and otherwise rounded and marked, as in ≈33.3333."""
    if exact or shortened(value, DIGITS_READ) == value:
        return grouped(value)
    return f"≈{rounded(value)}"


def signed_amount(change: Number, exact: bool = False) -> str:
    """Write a change such as "+1,200" or "≈-0.333333". No change is the empty text."""
    text = amount(change, exact) if change else ""
    return text if change <= 0 else f"≈+{text[1:]}" if text.startswith("≈") else f"+{text}"


def assignment(name: str, value: Number, exact: bool = False, gap: str = " ") -> str:
    """Write a name with its value, such as "trucks = 3" or "flow ≈ 33.3333"."""
    text = amount(value, exact)
    return gap.join([name, "≈", text[1:]] if text.startswith("≈") else [name, "=", text])


def in_a_cell(value: Number, exact: bool = False) -> Number:
    """Return what a spreadsheet gets: a decimal as it is, and any other fraction rounded unless it is wanted exact."""
    return value if exact or places(value) is not None else shortened(value)


def decimal_or_rounded(value: Number, exact: bool = False) -> str:
    """Write a decimal in full however long it is, and any other fraction as an amount."""
    return amount(value, exact or places(value) is not None)


def as_decimals(values: Mapping[str, Number] | None) -> dict[str, Number] | None:
    """Return named values as JSON holds them, each that has no short decimal form rounded to 15 digits."""
    return None if values is None else {name: shortened(value) for name, value in values.items()}


def fractions_of(values: Mapping[str, Number]) -> dict[str, str]:
    """Return the exact text, such as "100/3", of each value that `as_decimals` rounds."""
    return {name: str(value) for name, value in values.items() if shortened(value) != value}


def steps_words(names: Iterable[str], resolutions: Iterable[Number | None]) -> str:
    """Return words such as "cost in steps of 10 and co2 in steps of 0.01", or "" if nothing is measured."""
    pairs = zip(names, resolutions, strict=True)
    return listed(f"{name} in steps of {grouped(step)}" for name, step in pairs if step)
