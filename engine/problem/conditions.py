"""Conditions as people type them: `"Solar roof" + 2 x[1,*] <= 7`, or `cost per district >= 12% of cost`."""

import re
from collections.abc import Iterator, Sequence
from itertools import islice
from typing import Literal, NamedTuple

from attrs import evolve as changed

from paretrail.engine.errors import CommandError
from paretrail.engine.exact import Number, plain, ratio, spell
from paretrail.engine.problem.model import Model, Relation
from paretrail.engine.problem.names import Vocabulary
from paretrail.engine.problem.requirement import Condition, Scope, Term
from paretrail.engine.problem.words import NUMBER, Word, is_number, number, quoted, relation, words

_NAME_END = re.compile(r"[-+*]|$")
# Unquoted, a star is a wildcard only where it cannot be taken for a product: in brackets, at the end or beside a mark.
_PATTERN = re.compile(r"[^\W\d](?:[^-+*\[(]|\[[^]]*+\]|\([^)]*+\)|\*(?=[-+_.#]|$)|(?<=[_.#])\*)*+(?=[-+]|$)")
_REVERSED: dict[Relation, Relation] = {"<=": ">=", ">=": "<=", "=": "="}
_EXAMPLE = "Write it like `cost <= 1500` or `x3 + 2 x5 >= 1`, and quote a name that has spaces."
_EXTREMES: dict[str, Literal["lowest", "highest"]] = {"lowest": "lowest", "highest": "highest"}


class _Token(NamedTuple):
    text: str
    kind: Literal["mark", "number", "word", "quoted"]

    def says(self, *keywords: str) -> bool:
        return self.kind != "quoted" and self.text.lower() in keywords


def parse_condition(text: str, names: Model | Vocabulary) -> Condition:
    """Names may stand on both sides. They are gathered on the left."""
    parts, vocabulary = words(text), Vocabulary.of(names) if isinstance(names, Model) else names
    at = [i for i, word in enumerate(parts) if word.is_relation]
    if len(at) != 1:
        cause = "a condition needs one of <=, >= or =" if not at else "a condition takes only one of <=, >= or ="
        raise CommandError(cause, hint=_EXAMPLE)
    sign = relation(parts[at[0]])
    (left, constant), (right, value) = _side(parts[: at[0]], vocabulary), _side(parts[at[0] + 1 :], vocabulary)
    if not left and not right:
        raise CommandError("the condition names no objective, variable or total", hint=_EXAMPLE)
    if not left:
        return Condition(right, _REVERSED[sign], constant, value)
    return Condition((*left, *(changed(t, coefficient=-t.coefficient) for t in right)), sign, value, constant)


def parse_sum(text: str, vocabulary: Vocabulary) -> tuple[tuple[Term, ...], Number]:
    """Read one side of a condition, and return its terms and its constant."""
    parts = words(text)
    if any(word.is_relation for word in parts):
        raise CommandError("a total holds no <=, >= or =", hint="Write it like `lowest benefit per district`.")
    return _side(parts, vocabulary)


def spell_condition(condition: Condition) -> str:
    """Write a condition so that `parse_condition` reads it back."""
    if condition.counts_changes:
        plan = name if (name := condition.terms[0].name).isdecimal() else quoted(name)
        return f"changes from {plan} {condition.relation} {spell(condition.value)}"
    terms, value = condition.terms, spell(condition.value)
    is_a_share = len(terms) == 2 and terms[0].coefficient == 1 and -1 < terms[1].coefficient < 0
    if is_a_share and terms[0].scope and not condition.value and not condition.constant:
        share = spell(plain(-100 * terms[1].coefficient))
        return f"{_spelled(terms[0])} {condition.relation} {share}% of {_spelled(terms[1])}"
    parts = [(term.coefficient, _spelled(term)) for term in terms]
    if condition.constant:
        parts.append((condition.constant, ""))
    text = ""
    for weight, name in parts:
        size = spell(weight).lstrip("-")
        text += (" - " if weight < 0 else " + ") + (name if name and size == "1" else f"{size} {name}".strip())
    return f"{'-' * text.startswith(' -')}{text[3:]} {condition.relation} {value}"


def _spelled(term: Term) -> str:
    name, scope = quoted(term.name), term.scope
    if scope is None:
        return name
    if scope.how == "in":
        return f"{name} in {quoted(scope.grouping)} {quoted(scope.group)}"
    each = f"{name} per {quoted(scope.grouping)}"
    return each if scope.how == "per" else f"{scope.how} {each}"


def _side(parts: Sequence[Word], vocabulary: Vocabulary) -> tuple[tuple[Term, ...], Number]:
    tokens = [
        token
        for word in parts
        for token in ([_Token(word.text, "quoted")] if word.quoted else _tokens(word.text, vocabulary))
    ]
    terms: list[Term] = []
    constant: Number = 0
    for sign, group in _signed_groups(tokens):
        weight, rest = _coefficient(group, vocabulary)
        if rest:
            terms.append(_term(plain(sign * weight), rest, vocabulary))
        else:
            constant += sign * weight
    return tuple(terms), plain(constant)


def _coefficient(group: list[_Token], vocabulary: Vocabulary) -> tuple[Number, list[_Token]]:
    """Split off the number that a term starts with. A name may start with one too, as `2026 budget` does."""
    if not group:
        raise CommandError("a side of the condition is empty, or ends in a sign", hint=_EXAMPLE)
    first, rest = group[0], group[1:]
    if first.kind != "number" or (rest and not vocabulary.has(_joined(rest)) and vocabulary.has(_joined(group))):
        return 1, group
    is_share = first.text.endswith("%")
    if rest[1:] and rest[0].says("%"):
        is_share, rest = True, rest[1:]
    size = number(first.text.removesuffix("%"))
    if rest[1:] and (rest[0].says("*") or (is_share and rest[0].says("of"))):
        rest = rest[1:]
    if is_share and not rest:
        raise CommandError(f"{first.text!r} does not say of what", hint="Write it like `12% of cost`, or as 0.12.")
    return ratio(size, 100) if is_share else size, rest


def _term(coefficient: Number, group: list[_Token], vocabulary: Vocabulary) -> Term:
    """Read a name, perhaps with its scope. A whole name comes first, even if it holds a word such as `per`."""
    cuts = [k for k in range(1, len(group) - 1) if group[k].says("per", "in")]
    scope = None
    if cuts and vocabulary.meaning(_joined(group)) is None:
        cut = next((k for k in reversed(cuts) if _names_something(group[:k], vocabulary)), cuts[0])
        group, keyword, where = group[:cut], group[cut], _joined(group[cut + 1 :])
        scope = (
            Scope("in", *vocabulary.group(where)) if keyword.says("in") else Scope("per", vocabulary.grouping(where))
        )
        is_extreme = group[1:] and group[0].says(*_EXTREMES) and vocabulary.meaning(_joined(group)) is None
        if is_extreme and scope.how == "per":
            scope, group = changed(scope, how=_EXTREMES[group[0].text.lower()]), group[1:]
    text = _joined(group)
    if (meaning := vocabulary.meaning(text)) is not None:
        return Term(coefficient, *meaning, scope=scope)
    if len(group) == 1 and vocabulary.matching(text):
        return Term(coefficient, "pattern", text, scope=scope)
    names = [token.text for token in group if token.kind in ("word", "quoted")]
    if len(names) == len(group) and not all(map(vocabulary.meaning, names)):
        raise vocabulary.unknown(text)
    if unknown := [name for name in names if vocabulary.meaning(name) is None]:
        raise vocabulary.unknown(unknown[0])
    raise CommandError(f"{text!r} is not a linear term", hint=_EXAMPLE)


def _names_something(group: list[_Token], vocabulary: Vocabulary) -> bool:
    return any(vocabulary.meaning(_joined(part)) for part in (group, group[group[0].says(*_EXTREMES) :]))


def _joined(group: Sequence[_Token]) -> str:
    return " ".join(token.text for token in group)


def _signed_groups(tokens: list[_Token]) -> Iterator[tuple[int, list[_Token]]]:
    sign = 1
    group: list[_Token] = []
    for token in tokens:
        if token.kind != "mark" or token.text == "*":
            group.append(token)
            continue
        if group:
            yield sign, group
            sign, group = 1, []
        sign = -sign if token.text == "-" else sign
    yield sign, group


def _tokens(text: str, vocabulary: Vocabulary) -> Iterator[_Token]:
    """Split a word into signs, numbers and names. A name may hold a sign, so the longest known one wins."""
    start = 0
    while start < len(text):
        token = _first_token(text, start, vocabulary)
        yield token
        start += len(token.text)


def _first_token(text: str, start: int, vocabulary: Vocabulary) -> _Token:
    pieces = [text[start : sign.start()] for sign in islice(_NAME_END.finditer(text, start), 8)]
    names = [piece for piece in reversed(pieces) if piece and not NUMBER.fullmatch(piece)]
    exact = next(filter(vocabulary.has, names), "")
    pattern = _PATTERN.match(text, start, start + 1000)
    if pattern and len(pattern[0]) > len(exact) and "*" in pattern[0]:
        return _Token(pattern[0], "word")
    if exact:
        return _Token(exact, "word")
    if text[start] in "+-*":
        return _Token(text[start], "mark")
    if digits := NUMBER.match(text, start):
        tail = pieces[0][len(digits[0]) :]
        if not tail or any(vocabulary.has(piece[len(digits[0]) :]) for piece in pieces):
            return _Token(digits[0], "number")  # 12m is 12 times m, if there is an m
        if is_number(pieces[0]) or tail.startswith((",", "%", ".")):
            return _Token(pieces[0], "number")
    if known := next(filter(vocabulary.knows, names), ""):
        return _Token(known, "word")
    if digits:
        return _Token(digits[0], "number")
    return _Token(pieces[0], "number" if is_number(pieces[0]) else "word")
