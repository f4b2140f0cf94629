"""The lines of a proof. A fact is written only when a written one leans on it, so a proof holds little that is idle."""

from collections.abc import Iterator, Sequence
from functools import reduce
from itertools import chain
from operator import mul, or_
from typing import Literal, NamedTuple

from attrs import define

from paretrail.engine.exact import Number

MAX_CHARACTERS = 500_000_000
"""A proof is held in memory until it is whole."""
_TOO_LONG = 10**4000  # A certificate's reader takes numbers of up to 4,000 digits.
_SENSES = {1: "G", 0: "E", -1: "L"}


class UndecidedError(Exception):
    """The search was given up."""


@define(eq=False)
class Fact:
    """Σ terms is at least (way 1), equal to (0) or at most (-1) the limit."""

    name: str
    way: int
    limit: Number
    terms: dict[int, int]
    rule: Literal["asm", "lin", "rnd", "uns"] = "asm"
    parents: Sequence["Fact"] = ()
    weights: Sequence[Number] = ()
    number: int = -1
    """Its place in the certificate, once it is written."""
    assumed: int = 0
    """A bit for the depth of each branching that it rests on. It is complete once the fact is written."""


class Sum(NamedTuple):
    """Facts with weights under which their terms cancel. The sum says that 0 is at least its total."""

    parents: list[Fact]
    weights: list[int]

    @property
    def total(self) -> Number:
        total: Number = sum(map(mul, self.weights, [parent.limit for parent in self.parents]))
        return total

    def contradiction(self) -> Fact:
        """The total must be positive."""
        return Fact("leaf", 1, 1, {}, "lin", self.parents, self.weights)


def either_way(name: str, first: Fact, first_side: Fact, second: Fact, second_side: Fact) -> Fact:
    """Return what has been derived on both sides of a branching, without their assumptions."""
    return Fact(name, first.way, first.limit, first.terms, "uns", (first, first_side, second, second_side))


class Proof:
    def __init__(self, given: int) -> None:
        """`given` is the number of constraints that come before the first derivation."""
        self.leaves = self.characters = 0
        self._given, self._lines, self._last_uses = given, list[str](), [-1] * given

    def __len__(self) -> int:
        return len(self._lines)

    def write(self, fact: Fact) -> Fact:
        """Write a fact, after any that it leans on."""
        stack = [fact]
        while stack:
            if stack[-1].number >= 0:
                stack.pop()
            elif waiting := [parent for parent in stack[-1].parents if parent.number < 0]:
                stack += waiting
            else:
                self._append(stack.pop())
        return fact

    def conclude(self, contradiction: Fact) -> None:
        """A proof must end with its contradiction."""
        if self.write(contradiction).number != len(self._last_uses) - 1 or not self._lines:
            self.write(Sum([contradiction], [1]).contradiction())
        self._last_uses[-1] = -1

    def lines(self) -> Iterator[str]:
        """Each line ends with the number of the last that uses it, after which a checker may forget it."""
        return map("{} {}".format, self._lines, self._last_uses[self._given :])

    def _append(self, fact: Fact) -> None:
        parents, last_uses = fact.parents, self._last_uses
        numbers, fact.number = [parent.number for parent in parents], len(last_uses)
        for number in numbers:
            last_uses[number] = fact.number
        last_uses.append(fact.number)
        if fact.rule == "uns":
            fact.assumed = parents[0].assumed & ~parents[1].assumed | parents[2].assumed & ~parents[3].assumed
            reason = " ".join(map(str, numbers))
        else:
            fact.assumed = reduce(or_, [parent.assumed for parent in parents], fact.assumed)
            reason = vector(numbers, fact.weights) if parents else ""
        terms = vector(list(fact.terms), list(fact.terms.values()))
        line = f"{fact.name} {_SENSES[fact.way]} {spelled(fact.limit)} {terms} {{ {fact.rule} {reason} }}"
        self._lines.append(line.replace("  ", " ") if not parents else line)
        self.leaves += fact.name == "leaf"
        self.characters += len(line)
        if self.characters > MAX_CHARACTERS:
            raise UndecidedError(f"the proof is longer than the limit of {MAX_CHARACTERS:,} characters")
        fact.parents = fact.weights = ()


def vector(indices: Sequence[int], values: Sequence[Number]) -> str:
    if values:
        spelled(max(values)), spelled(min(values))
    return " ".join(map(str, chain([len(indices)], *zip(indices, values, strict=True))))


def spelled(number: Number) -> str:
    """Write a number for a certificate. Raises UndecidedError if its reader would refuse it."""
    if not -_TOO_LONG < number.numerator < _TOO_LONG > number.denominator:
        raise UndecidedError("the proof needs a number of more than 4,000 digits")
    return str(number)
