"""A strict checker of VIPR 1.0 certificates (Cheung, Gleixner and Steffy, 2017), in exact arithmetic.

It imports nothing but the standard library, so this one file is all that an auditor has to read and trust.
"""

import re
from collections.abc import Iterable, Iterator
from fractions import Fraction
from itertools import dropwhile
from math import ceil, floor
from typing import NamedTuple

Number = int | Fraction
Vector = dict[int, Number]

_WAYS = {"L": -1, "E": 0, "G": 1}
_NUMBER = re.compile(r"[+-]?[0-9]{1,4000}(/(?=[0-9]*[1-9])[0-9]{1,4000})?")


class RejectedError(Exception):
    """The certificate proves nothing. Its arguments are the line and the cause."""


class Constraint(NamedTuple):
    name: str
    sense: str
    limit: Number
    terms: Vector

    def admits(self, total: Number) -> bool:
        return total == self.limit or (total - self.limit) * _WAYS[self.sense] > 0

    def implies(self, other: "Constraint") -> bool:
        if not self.terms and not self.admits(0):
            return True  # a contradiction implies everything
        return self.terms == other.terms and self.sense in ("E", other.sense) and other.admits(self.limit)


class Proven(NamedTuple):
    """The problem as the certificate states it, and what holds of it."""

    variables: list[str]
    integers: set[int]
    constraints: list[Constraint]
    infeasible: bool
    solutions: int
    """How many feasible points it exhibits."""
    optimum: tuple[Number | None, Number | None]
    """Bounds on the objective's best value; None is no bound."""


def check(lines: Iterable[str]) -> Proven:
    """Return what a certificate proves. Raises RejectedError unless every step is sound and gives what is claimed."""
    return _Checker(lines).run()


class _Checker:
    def __init__(self, lines: Iterable[str]) -> None:
        self.line = 0
        self.words = self._words(lines)
        self.size = 0
        self.integers: set[int] = set()
        self.objective: Vector = {}
        self.known: list[Constraint] = []
        self.assumed: list[frozenset[int]] = []
        """For each known constraint, the assumptions that are still open."""

    def run(self) -> Proven:
        self.word("VER")
        self.word("1.0")
        variables = [self.word() for _ in range(self.section("VAR"))]
        self.size = len(variables)
        self.integers = {self.index(self.size) for _ in range(self.section("INT"))}
        self.word("OBJ")
        minimise, self.objective = self.word("min", "max") == "min", self.vector(self.size)
        count, bounds = self.section("CON"), self.count()
        given = [self.constraint() for _ in range(count)]
        self.need(bounds <= count and all(len(c.terms) == 1 for c in given[:bounds]), "a bound is no bound")
        self.known, self.assumed = given[:], [frozenset()] * count
        self.word("RTP")
        infeasible = self.word("infeas", "range") == "infeas"
        lower, upper = (None, None) if infeasible else (self.bound("-inf"), self.bound("inf"))
        values = [self.solution() for _ in range(self.section("SOL"))]
        reached, bound = (upper, lower) if minimise else (lower, upper)
        if reached is not None:
            attained = any(value <= reached if minimise else value >= reached for value in values)
            self.need(attained, f"no solution reaches the claimed value {reached}")
        for _ in range(self.section("DER")):
            self.derivation()
        if infeasible:
            self.conclude(Constraint("", "G", 1, {}))
        elif bound is not None:
            self.conclude(Constraint("", "G" if minimise else "L", bound, self.objective))
        self.need(next(self.words, None) is None, "there is more after the last derivation")
        return Proven(variables, self.integers, given, infeasible, len(values), (lower, upper))

    def solution(self) -> Number:
        """Read and check one solution, and return its objective value."""
        name, point = self.word(), self.vector(self.size)
        whole = all(point.get(j, 0).denominator == 1 for j in self.integers)
        self.need(whole, f"the solution {name} gives an integer variable a fraction")
        for constraint in self.known:
            self.need(constraint.admits(_dot(constraint.terms, point)), f"the solution {name} breaks {constraint.name}")
        return _dot(self.objective, point)

    def derivation(self) -> None:
        stated = self.constraint()
        self.word("{")
        match self.word("asm", "lin", "rnd", "uns"):
            case "asm":
                assumed = frozenset([len(self.known)])
            case "uns":
                assumed = self.both_sides(stated)
            case reason:
                weights = self.vector(len(self.known))
                total = self.rounded(self.combined(weights)) if reason == "rnd" else self.combined(weights)
                self.need(total.implies(stated), f"{stated.name} does not follow from its multipliers")
                assumed = frozenset().union(*[self.assumed[i] for i in weights])
        self.word("}")
        self.number()  # the last use of this constraint: a hint, which no proof may lean on
        self.known.append(stated)
        self.assumed.append(assumed)

    def combined(self, weights: Vector) -> Constraint:
        terms: Vector = {}
        limit: Number = 0
        ways = set()
        for i, weight in weights.items():
            part = self.known[i]
            ways.add(_WAYS[part.sense] if weight > 0 else -_WAYS[part.sense])
            limit += weight * part.limit
            for j, coefficient in part.terms.items():
                terms[j] = terms.get(j, 0) + weight * coefficient
        self.need(not {-1, 1} <= ways, "the multipliers point both ways")
        sense = "G" if 1 in ways else "L" if -1 in ways else "E"
        return Constraint("", sense, limit, {j: coefficient for j, coefficient in terms.items() if coefficient})

    def rounded(self, total: Constraint) -> Constraint:
        self.need(self.is_whole(total.terms), "only whole coefficients on integer variables can be rounded")
        return total._replace(limit={"G": ceil(total.limit), "L": floor(total.limit), "E": total.limit}[total.sense])

    def both_sides(self, stated: Constraint) -> frozenset[int]:
        first, first_side, second, second_side = (self.index(len(self.known)) for _ in range(4))
        for case in (first, second):
            self.need(self.known[case].implies(stated), f"{stated.name} does not follow from one of its two cases")
        above, below = sorted([self.known[first_side], self.known[second_side]], key=lambda side: side.sense)
        opposed = (above.sense, below.sense) == ("G", "L") and above.terms == below.terms
        gapless = self.is_whole(below.terms) and below.limit.denominator == 1 and above.limit == below.limit + 1
        self.need(opposed and gapless, "the two sides are not ax <= b and ax >= b + 1 in whole numbers")
        return (self.assumed[first] - {first_side}) | (self.assumed[second] - {second_side})

    def conclude(self, claim: Constraint) -> None:
        self.need(bool(self.known) and self.known[-1].implies(claim), "the last constraint is not what is claimed")
        self.need(not self.assumed[-1], "the last constraint rests on an assumption that is still open")

    def is_whole(self, terms: Vector) -> bool:
        return all(j in self.integers and coefficient.denominator == 1 for j, coefficient in terms.items())

    def need(self, condition: bool, cause: str) -> None:
        if not condition:
            raise RejectedError(self.line, cause)

    # The rest only reads.

    def _words(self, lines: Iterable[str]) -> Iterator[str]:
        for self.line, text in dropwhile(lambda pair: pair[1].lstrip()[:1] in ("%", ""), enumerate(lines, 1)):
            yield from text.split()

    def word(self, *choices: str) -> str:
        word = next(self.words, "")
        if not word:
            raise RejectedError(self.line, "the certificate ends too soon")
        if choices and word not in choices:
            raise RejectedError(self.line, f"expected {' or '.join(choices)}, found {word[:40]!r}")
        return word

    def number(self, word: str = "") -> Number:
        found = _NUMBER.fullmatch(word := word or self.word())
        if not found:
            raise RejectedError(self.line, f"expected a whole number or a fraction, found {word[:40]!r}")
        return Fraction(word) if found[1] else int(word)

    def bound(self, infinity: str) -> Number | None:
        return None if (word := self.word()) == infinity else self.number(word)

    def count(self, word: str = "") -> int:
        count = self.number(word)
        if not isinstance(count, int) or count < 0:
            raise RejectedError(self.line, f"{count} is no count or index")
        return count

    def section(self, name: str) -> int:
        self.word(name)
        return self.count()

    def index(self, size: int) -> int:
        index = self.count()
        self.need(index < size, "an index names what is not there, or not there yet")
        return index

    def vector(self, size: int, word: str = "") -> Vector:
        count = self.count(word)
        pairs = {self.index(size): self.number() for _ in range(count)}
        self.need(len(pairs) == count, "a vector names an index twice")
        return {j: value for j, value in pairs.items() if value}

    def constraint(self) -> Constraint:
        name, sense, limit, word = self.word(), self.word(*_WAYS), self.number(), self.word()
        return Constraint(name, sense, limit, self.objective if word == "OBJ" else self.vector(self.size, word))


def _dot(terms: Vector, point: Vector) -> Number:
    return sum(coefficient * point.get(j, 0) for j, coefficient in terms.items())
