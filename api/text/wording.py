"""Users' text made safe, and lists and counts in words."""

import re
from collections.abc import Iterable, Sequence
from itertools import takewhile

_CONTROL = re.compile("[\x00-\x1f\x7f-\x9f\u2028\u2029\u202a-\u202e\u2066-\u2069\ud800-\udfff]")


def printable(text: str) -> str:
    """Spell out the control characters in users' text, so that it cannot drive a terminal or forge a line."""
    return _CONTROL.sub(lambda found: found[0].encode("unicode_escape").decode(), text)


def listed(names: Iterable[object]) -> str:
    """Join names as in "a, b and c"."""
    *others, last = [str(name) for name in names] or [""]
    return f"{', '.join(others)} and {last}" if others else last


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'' if count == 1 else 's'}"


def title_of(stem: str) -> str:
    """Make a title of a file's name, as "Capital plan" is of "capital-plan.2"."""
    words = " ".join(re.sub(r"[-_]|\.\d+$", " ", stem).split())
    return words[:1].upper() + words[1:]


def capped(words: list[str], most: int) -> list[str]:
    """Cut a list short, and say by how much."""
    return words if len(words) <= most else [*words[:most], f"{len(words) - most:,} more"]


def shared_start(texts: Iterable[Sequence[str]]) -> list[str]:
    """List the letters, or words, with which all the texts begin."""
    return [parts[0] for parts in takewhile(lambda parts: len(set(parts)) == 1, zip(*texts, strict=False))]
