"""Words and linear conditions as people type them: `"Solar roof" + 2 x[1,2] <= 7`."""

import re
from collections.abc import Iterator
from itertools import islice
from typing import NamedTuple

from paretrail.engine.errors import CommandError
from paretrail.engine.exact import Number, parse, plain, spell
from paretrail.engine.problem.model import Model, Relation
from paretrail.engine.problem.requirement import Condition, Term, kind_of

MAX_COMMAND_LENGTH = 100_000
"""The most characters in one command, and so in a note, a name or a condition."""

_QUOTED = r""""(?:[^"]|"")*"|'(?:[^']|'')*'"""
_LETTER = r"""[^\s<>=≤≥"']"""
_WORD = re.compile(rf"""\s*(?:({_QUOTED})|([<>=≤≥]+)|({_LETTER}(?:{_LETTER}|(?<![-+*])["'])*))""")
_NUMBER = re.compile(r"(?:\d++\.?\d*+|\.\d+)(?:[eE][+-]?\d+)?", re.ASCII)
_NAME_END = re.compile(r"[-+*]|$")
_PLAIN = re.compile(r"[^\W\d][\w.\[\](),#]*")
_RELATIONS: dict[str, Relation] = {"<=": "<=", "=<": "<=", "≤": "<=", ">=": ">=", "=>": ">=", "≥": ">="}
_RELATIONS |= {"=": "=", "==": "="}
_REVERSED: dict[Relation, Relation] = {"<=": ">=", ">=": "<=", "=": "="}
_EXAMPLE = "Write it like `cost <= 1500` or `x3 + 2 x5 >= 1`, and quote a name that has spaces."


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
    try:
        return parse(text)
    except ValueError as error:
        raise CommandError(str(error), hint="Write numbers like 1500 or -2.75, without separators or units.") from None


def relation(word: Word) -> Relation:
    if word.quoted or word.text not in _RELATIONS:
        raise CommandError(f"{word.text!r} is not a relation that can be used", hint="Use <=, >= or =.")
    return _RELATIONS[word.text]


def parse_condition(text: str, model: Model) -> Condition:
    """Names may stand on both sides. They are gathered on the left."""
    parts = words(text)
    at = [i for i, word in enumerate(parts) if word.is_relation]
    if len(at) != 1:
        cause = "a condition needs one of <=, >= or =" if not at else "a condition takes only one of <=, >= or ="
        raise CommandError(cause, hint=_EXAMPLE)
    sign = relation(parts[at[0]])
    (left, constant), (right, value) = _side(parts[: at[0]], model), _side(parts[at[0] + 1 :], model)
    if not left and not right:
        raise CommandError("the condition names no objective, variable or total", hint=_EXAMPLE)
    if not left:
        return Condition(tuple(right), _REVERSED[sign], constant, value)
    return Condition((*left, *(Term(-t.coefficient, t.kind, t.name) for t in right)), sign, value, constant)


def spell_condition(condition: Condition) -> str:
    """Write a condition so that `parse_condition` reads it back."""
    if condition.counts_changes:
        plan = name if (name := condition.terms[0].name).isdecimal() else quoted(name)
        return f"changes from {plan} {condition.relation} {spell(condition.value)}"
    parts = [(term.coefficient, quoted(term.name)) for term in condition.terms]
    if condition.constant:
        parts.append((condition.constant, ""))
    text = ""
    for value, name in parts:
        size = spell(value).lstrip("-")
        text += (" - " if value < 0 else " + ") + (name if name and size == "1" else f"{size} {name}".strip())
    return f"{'-' * text.startswith(' -')}{text[3:]} {condition.relation} {spell(condition.value)}"


def _side(parts: list[Word], model: Model) -> tuple[list[Term], Number]:
    tokens = [token for word in parts for token in ([word] if word.quoted else _tokens(word.text, model))]
    terms: list[Term] = []
    constant: Number = 0
    for sign, group in _signed_groups(tokens):
        match group:
            case [Word(name, True)]:
                terms.append(Term(sign, kind_of(model, name), name))
            case [Word(size, False)]:
                constant += sign * number(size)
            case [Word(size, False), Word(name, True)] | [Word(size, False), Word("*", False), Word(name, True)]:
                terms.append(Term(sign * number(size), kind_of(model, name), name))
            case []:
                raise CommandError("a side of the condition is empty, or ends in a sign", hint=_EXAMPLE)
            case _:
                for word in filter(lambda word: word.quoted, group):
                    kind_of(model, word.text)
                raise CommandError(f"{' '.join(word.text for word in group)!r} is not a linear term", hint=_EXAMPLE)
    return terms, plain(constant)


def _signed_groups(tokens: list[Word]) -> Iterator[tuple[int, list[Word]]]:
    sign = 1
    group: list[Word] = []
    for token in tokens:
        if token.quoted or token.text not in ("+", "-"):
            group.append(token)
            continue
        if group:
            yield sign, group
            sign, group = 1, []
        sign = -sign if token.text == "-" else sign
    yield sign, group


def _tokens(text: str, model: Model) -> Iterator[Word]:
    """Signs, numbers and names (as quoted words). A name may hold a sign, so the longest known one wins."""
    names = (model.objective_at, model.variable_at, model.constraint_at)
    start = 0
    while start < len(text):
        ends = [sign.start() for sign in islice(_NAME_END.finditer(text, start), 8)]
        known = [
            end
            for end in ends
            if (name := text[start:end]) and any(name in kind for kind in names) and not _NUMBER.fullmatch(name)
        ]
        digits = _NUMBER.match(text, start)
        if known:
            end, is_name = known[-1], True
        elif text[start] in "+-*":
            end, is_name = start + 1, False
        elif digits:
            end, is_name = ends[0] if text.startswith((",", "%", "."), digits.end()) else digits.end(), False
        else:
            end, is_name = ends[0], True
        yield Word(text[start:end], is_name)
        start = end
