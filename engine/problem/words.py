"""The words of a command: names, which may be quoted, numbers and relations."""

import re
from typing import NamedTuple

from paretrail.engine.errors import CommandError
from paretrail.engine.exact import Number, parse, plain
from paretrail.engine.problem.model import Relation

MAX_COMMAND_LENGTH = 100_000
"""The most characters in one command, and so in a note, a name or a condition."""

_QUOTED = r""""(?:[^"]|"")*"|'(?:[^']|'')*'"""
_LETTER = r"""[^\s<>=≤≥"']"""
_WORD = re.compile(rf"""\s*(?:({_QUOTED})|([<>=≤≥]+)|({_LETTER}(?:{_LETTER}|(?<![-+*])["'])*))""")
NUMBER = re.compile(r"(?:\d++\.?\d*+|\.\d+)(?:[eE][+-]?\d+)?", re.ASCII)
_TYPED = re.compile(r"([+-]?)[$€£¥]?((?:[1-9]\d{0,2}(?:,\d{3})++|\d++)(?:\.\d++)?)(k|m|bn|)", re.ASCII | re.IGNORECASE)
_MULTIPLES = {"": 1, "k": 10**3, "m": 10**6, "bn": 10**9}
_PLAIN = re.compile(r"[^\W\d][\w.\[\](),#]*")
_RELATIONS: dict[str, Relation] = {"<=": "<=", "=<": "<=", "≤": "<=", ">=": ">=", "=>": ">=", "≥": ">="}
_RELATIONS |= {"=": "=", "==": "="}


class Word(NamedTuple):
    text: str
    quoted: bool = False

    @property
    def is_relation(self) -> bool:
        return not self.quoted and self.text[0] in "<>=≤≥"


def check_length(command: str) -> None:
    """Raise CommandError at a command that is over the limit."""
    if len(command) > MAX_COMMAND_LENGTH:
        cause = f"the command is longer than the limit of {MAX_COMMAND_LENGTH:,} characters"
        raise CommandError(cause, hint="Split a long note in several, and put a long condition in the model.")


def words(text: str) -> list[Word]:
    """Split at spaces and around relations. Inside quotes, a doubled quote stands for itself."""
    found, position, text = [], 0, text.rstrip()
    while position < len(text):
        word = _WORD.match(text, position)
        if not word:
            raise CommandError(f"a quote is never closed in: {text[position:].strip()}", hint="Add the closing quote.")
        found.append(Word(unquoted(word[1]), True) if word[1] else Word(word[2] or word[3]))
        position = word.end()
    return found


def unquoted(text: str) -> str:
    """Text without its quotes, if it is one quotation from end to end."""
    return text[1:-1].replace(text[0] * 2, text[0]) if text[:1] in "\"'" and re.fullmatch(_QUOTED, text) else text


def quoted(name: str) -> str:
    """Spell a name as it must be typed, in quotes if it needs them."""
    return name if _PLAIN.fullmatch(name) else '"' + name.replace('"', '""') + '"'


def number(text: str) -> Number:
    """Read a number as people type it: 1500, 1,500, 1.5k or €1.5m."""
    typed = _TYPED.fullmatch(text)
    try:
        if typed is None:
            return parse(text)
        return plain(parse(typed[1] + typed[2].replace(",", "")) * _MULTIPLES[typed[3].lower()])
    except ValueError as error:
        raise CommandError(str(error), hint="Write numbers like 1500, -2.75, 12,000,000, 350k or 12m.") from None


def is_number(text: str) -> bool:
    return bool(NUMBER.fullmatch(text) or _TYPED.fullmatch(text))


def relation(word: Word) -> Relation:
    if word.quoted or word.text not in _RELATIONS:
        raise CommandError(f"{word.text!r} is not a relation that can be used", hint="Use <=, >= or =.")
    return _RELATIONS[word.text]
