"""The words of an LP file, and where each stands."""

import re
from bisect import bisect_right
from collections import Counter
from collections.abc import Container

from paretrail.storage.formats.common.relations import RELATIONS

SECTIONS = {
    spelling: section
    for section, spellings in {
        "min": "min, minimize, minimise, minimum",
        "max": "max, maximize, maximise, maximum",
        "rows": "subject to, such that, st, s.t., st., s.t, lazy constraints",
        "cuts": "user cuts",
        "bounds": "bound, bounds",
        "generals": "gen, general, generals",
        "integers": "int, integer, integers",
        "binaries": "bin, binary, binaries",
        "semi": "semi - continuous, semi-continuous, semi, semis, semi - integer, semi-integer",
        "sos": "sos, sos1, sos2",
        "general": "general constraints, general constraint, gencons, g.c.",
        "piecewise": "pwlobj, pwl",
        "scenario": "scenario",
        "end": "end",
    }.items()
    for spelling in spellings.split(", ")
}
KEYWORDS = frozenset(spelling.split()[0] for spelling in SECTIONS)
END = ""
WHOLE = "\0"
"""Starts a word that is one name, however it looks."""

_NUMBER = r"(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:[eE][+-]?[0-9]+)?"
_OPERATOR = r"<=|>=|=<|=>|==|->"
# A sign or a colon inside brackets belongs to the name: x[-1], y(8:30).
_NAME = r"[^\s+\-<>=≤≥:*^\[](?:[^\s+\-<>=≤≥:*^\[(]++|\[[^\s\]\[<>=]*+\]|\([^\s()<>=]*+\)|[\[(])*+"
_TOKEN = re.compile(rf"{_NUMBER}|{_NAME}|{_OPERATOR}|\S")
# Gurobi parts its words by spaces alone, so its names may hold signs: site-a.
_GUROBI_TOKEN = re.compile(rf"(?!(?i:multi-obj))[^\W\d][^\s<>=:*^+]*+(?=\s|$)|{_TOKEN.pattern}")
_LABEL = re.compile(r"\s*([^\s:<>=+\[][^\s:<>=+]*+)\s*:(?=\s|$|[^\])]*+(?:[\[(]|$))")
# PuLP leaves colons and relations in the names of rows, as in `Crew:_week_1: 2 x <= 9`.
_SPACED_LABEL = re.compile(r"\s*+(\S+):(?=\s|$)")
_PULP_OPENING = re.compile(r"\s*+\\\* [^\n]* \*\\\n")
_NUMBER_FIRST = re.compile(rf"(?<!\S)(?>{_NUMBER})([^\s+\-<>=≤≥*^\[\\][^\s+\-<>=≤≥\\]*+)(?<!:)(?!\S)")
_BOUNDS = re.compile(r"\n[ \t]*bounds?[ \t]*\n", re.IGNORECASE)
_LEVEL = re.compile(r"^([ \t]*(?:lazy constraints|user cuts))[ \t]+-?[0-3][ \t]*$", re.IGNORECASE | re.MULTILINE)
_DECLARATIONS = re.compile(r"\n[ \t]*(?:gen|generals?|bin|binary|binaries|int|integers?)[ \t]*\n", re.IGNORECASE)
# The bracket that ends the quadratic terms may touch the last name, or the division after it.
_CLOSING = re.compile(r"((?:[*^]\s*+(?:[^\s\[\]*^+<>=-]|\[[^\s\[\]]*+\])++)|(?<!\S))\]")
_BLOCK_COMMENT = re.compile(r"^[ \t]*\\\*(?:[^\n\\]*+\n)[^\\]*+(?<=\*)\\", re.MULTILINE)


def _split(text: str, token: re.Pattern[str]) -> list[str]:
    if "]" in text:
        text = _CLOSING.sub(r"\1 ] ", text)
    if ":" in text and (label := _SPACED_LABEL.match(text) or _LABEL.match(text)):
        return [label[1], ":", *token.findall(text[label.end() :])]
    return token.findall(text)


def _odd_names(text: str) -> set[str]:
    """Gurobi and PuLP write names such as 3x or a+b as they are. Only the lists of integers show that each is one."""
    odd: set[str] = set()
    found, listing = _DECLARATIONS.search(text), True
    for line in text[found.end() :].split("\n") if found else ():
        words = line.partition("\\")[0].split()
        if section := SECTIONS.get(" ".join(words).lower()):
            listing = section in ("generals", "integers", "binaries")
        elif listing and not re.search(r"[<>=≤≥]|:(?!\S)", line):
            odd.update(word for word in words if _TOKEN.findall(word) != [word])
    return odd


def _names_that_start_with_digits(text: str) -> list[str]:
    """Find continuous variables such as `2026_cost`, which no list of integers shows to be one word.

    Such a word is a number times a variable unless it has a bound or PuLP wrote the file, and its tail is no name.
    """
    bounds = _BOUNDS.search(text)
    start = 0 if _PULP_OPENING.match(text) else bounds.end() if bounds else len(text)
    found = list(_NUMBER_FIRST.finditer(text, start))
    if not found:
        return []
    plain = re.sub(r"\\.*", "", text)
    words, tails = set(re.split(r"[\s+\-<>=≤≥]+", plain)), {word[0]: word[1] for word in found}
    uses = Counter({word[0]: word[1] for word in _NUMBER_FIRST.finditer(plain)}.values())
    return [
        word
        for word, tail in tails.items()
        if word in words and tail not in words and tail[0] not in ",:" and (tail[0] == "_" or uses[tail] == 1)
    ]


class Tokens:
    """`words` ends with several END, so that looking ahead needs no check."""

    def __init__(self, text: str) -> None:
        text = _BLOCK_COMMENT.sub(lambda found: "\n" * found[0].count("\n"), text)
        text = _LEVEL.sub(r"\1", text).replace("\u2212", "-")
        self.lines = text.split("\n")
        self.words: list[str] = []
        self._starts: list[int] = []
        token = _GUROBI_TOKEN if "\\ LP format - for model browsing" in text[:1000] else _TOKEN
        words, start, odd = self.words, self._starts.append, _odd_names(text)
        self.guessed = [name for name in _names_that_start_with_digits(text) if name not in odd]
        """These words are read as names, though they could be a number times a variable."""
        odd.update(self.guessed)
        for line in self.lines:
            start(len(words))
            if "\\" in line:
                line = line[: line.index("\\")]
            if odd and not odd.isdisjoint(pieces := line.split()):
                for piece in pieces:
                    words += [WHOLE + piece] if piece in odd else _split(piece, token)
            else:
                words += _split(line, token)
        self.count = len(words)
        words += [END] * 4

    def line(self, at: int) -> int:
        return bisect_right(self._starts, min(at, self.count - 1)) or 1

    def starts_line(self, at: int) -> bool:
        return at >= self.count or self._starts[self.line(at) - 1] == at

    def _indent(self, at: int) -> int:
        line = self.lines[self.line(at) - 1]
        return len(line) - len(line.lstrip())

    def section(self, at: int, variables: Container[str] = ()) -> tuple[str, int] | None:
        """Return the section that opens here, and where its heading ends. Variables may be called `end` or `bin`."""
        word = self.words[at]
        if word == END:
            return "end", at
        if word.lower() not in KEYWORDS:
            return None
        for size in (3, 2, 1):
            section = SECTIONS.get(" ".join(self.words[at : at + size]).lower())
            if section and self.line(at) == self.line(at + size - 1):
                if size > 1 or self._is_heading(at, section, word in variables):
                    return section, at + size + (self.words[at + size] == ":")
                break
        return None

    def _is_heading(self, at: int, section: str, is_variable: bool) -> bool:
        after, alone = self.words[at + 1], self.starts_line(at + 1)
        if at == 0 or (section == "end" and after == END):
            return True
        if after in RELATIONS or after == ":" or (after in ("+", "-") and section not in ("rows", "bounds")):
            return False
        if not is_variable:
            return self.starts_line(at)
        if section == "end" or not self.starts_line(at) or not alone:
            return False
        # Writers either indent their names, or set them apart from the headings by case.
        return self._indent(at) <= self._indent(0) and self.words[at].islower() == self.words[0].islower()
