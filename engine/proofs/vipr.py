"""A strict checker of VIPR certificates (Cheung, Gleixner and Steffy, 2017), in exact arithmetic.

It imports nothing but the standard library, so this one file is all the checking that an auditor has to read and trust.
"""

import re
from collections.abc import Iterable
from fractions import Fraction
from itertools import dropwhile
from math import ceil, floor
from typing import NamedTuple

Number = int | Fraction
Vector = dict[int, Number]

_WAYS = {"L": -1, "E": 0, "G": 1}
_NUMBER = re.compile(r"([+-]?[0-9]{1,4000})(?:/(?=[0-9]*[1-9])([0-9]{1,4000}))?")
_WHOLE_NUMBERS = re.compile(r"(?:-?[0-9]{1,4000}+ )*+")
_NONE = frozenset[int]()


class RejectedError(Exception):
    """The certificate proves nothing. Its arguments are the line and the cause."""


class ForgottenError(RejectedError):
    """A constraint is used after what the certificate gave as its last use."""


class Constraint(NamedTuple):
    name: str
    sense: str
    limit: Number
    terms: Vector
    assumed: frozenset[int] = _NONE
    """The assumptions on which it rests."""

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


def check(lines: Iterable[str], forgets: bool = True) -> Proven:
    """Return what a certificate proves. Raises RejectedError unless every step is sound and gives what is claimed.

    With `forgets`, a constraint is dropped after its stated last use, so memory follows the proof's depth.
    """
    return _Checker(_Reader(lines), forgets).run()


class _Checker:
    def __init__(self, reader: "_Reader", forgets: bool) -> None:
        self.read, self.need, self.forgets = reader, reader.need, forgets
        self.size = self.count = 0
        self.integers: set[int] = set()
        self.objective: Vector = {}
        self.cutoff: Constraint | None = None
        """What a point must meet to beat the best solution."""
        self.known: dict[int, Constraint] = {}
        self.expiring: dict[int, list[int]] = {}
        self.bounds: dict[tuple[int, int], Constraint] = {}
        """By variable and way, the tightest bound that rests on no assumption."""

    def run(self) -> Proven:
        read = self.read
        read.word("VER")
        read.word("1.0", "1.1")
        variables = [read.word() for _ in range(read.section("VAR"))]
        self.size = len(variables)
        self.integers = {read.index(self.size) for _ in range(read.section("INT"))}
        read.word("OBJ")
        better, self.objective = read.word("min", "max"), read.vector(self.size)
        count, bounds = read.section("CON"), read.count()
        given = [self.keep(self.constraint()) for _ in range(count)]
        self.need(bounds <= sum(len(each.terms) == 1 for each in given), "a bound is no bound")
        read.word("RTP")
        infeasible = read.word("infeas", "range") == "infeas"
        lower, upper = (None, None) if infeasible else (read.bound("-inf"), read.bound("inf"))
        values = [self.solution(given) for _ in range(read.section("SOL"))]
        self.need(not (infeasible and values), "it has a solution, yet claims that there is none")
        way, reached, bound = (-1, upper, lower) if better == "min" else (1, lower, upper)
        best = max(values, key=lambda value: way * value, default=None)
        if reached is not None:
            self.need(best is not None and way * (best - reached) >= 0, f"no solution reaches the value {reached}")
        if best is not None:
            # The derivations may leave out the points that are no better, so the claim must hold of those too.
            self.need(bound is None or way * (bound - best) >= 0, f"a solution passes the claimed bound {bound}")
            step = way * self.is_whole(self.objective)
            self.cutoff = Constraint("", "G" if way > 0 else "L", best + step, self.objective)
        last = given[-1] if given else None
        for _ in range(read.section("DER")):
            last = self.derivation()
        if infeasible:
            self.conclude(last, Constraint("", "G", 1, {}))
        elif bound is not None:
            self.conclude(last, Constraint("", "L" if way > 0 else "G", bound, self.objective))
        self.need(read.is_at_end(), "there is more after the last derivation")
        return Proven(variables, self.integers, given, infeasible, len(values), (lower, upper))

    def solution(self, given: list[Constraint]) -> Number:
        """Read and check one solution, and return its objective value."""
        name, point = self.read.word(), self.read.vector(self.size)
        whole = all(point.get(j, 0).denominator == 1 for j in self.integers)
        self.need(whole, f"the solution {name} gives an integer variable a fraction")
        for constraint in given:
            self.need(constraint.admits(_dot(constraint.terms, point)), f"the solution {name} breaks {constraint.name}")
        return _dot(self.objective, point)

    def derivation(self) -> Constraint:
        read, stated = self.read, self.constraint()
        read.word("{")
        match read.word("asm", "lin", "rnd", "uns", "sol"):
            case "asm":
                assumed = frozenset([self.count])
            case "uns":
                assumed = self.both_sides(stated)
            case "sol":
                self.need(bool(self.cutoff and self.cutoff.implies(stated)), f"no solution gives {stated.name}")
                assumed = _NONE
            case reason:
                total = self.weakly_combined(stated) if reason == "lin" and read.takes("weak") else self.combined()
                total = self.rounded(total) if reason == "rnd" else total
                self.need(total.implies(stated), f"{stated.name} does not follow from its multipliers")
                assumed = total.assumed
        read.word("}")
        last_use = read.number()
        read.takes("global")
        for number in self.expiring.pop(self.count, ()):
            del self.known[number]
        if self.forgets and isinstance(last_use, int) and last_use >= self.count:
            self.expiring.setdefault(max(last_use, self.count + 1), []).append(self.count)
        return self.keep(stated._replace(assumed=assumed))

    def combined(self) -> Constraint:
        weights = self.read.vector(self.count)
        return self.sum_of(zip(self.recalled(weights), weights.values(), strict=True))

    def sum_of(self, parts: Iterable[tuple[Constraint, Number]]) -> Constraint:
        terms: Vector = {}
        total: Number = 0
        ways, assumptions = set(), set()
        for (_, sense, limit, part, assumed), weight in parts:
            ways.add(_WAYS[sense] if weight > 0 else -_WAYS[sense])
            total += weight * limit
            assumptions.add(assumed)
            for j, coefficient in part.items():
                terms[j] = terms[j] + weight * coefficient if j in terms else weight * coefficient
        self.need(not {-1, 1} <= ways, "the multipliers point both ways")
        sense = "G" if 1 in ways else "L" if -1 in ways else "E"
        return Constraint("", sense, total, {j: a for j, a in terms.items() if a}, _NONE.union(*assumptions))

    def weakly_combined(self, stated: Constraint) -> Constraint:
        """Where the sum's terms differ from those stated, bounds make up the rest: those listed, or else the best."""
        read, listed = self.read, {}
        read.word("{")
        for _ in range(read.count()):
            way, j = 1 if read.word("L", "U") == "L" else -1, read.index(self.size)
            (listed[j, way],), _ = self.recalled([read.index(self.count)]), read.number()
        read.word("}")
        parts: list[tuple[Constraint, Number]] = [(total := self.combined(), 1)]
        for j in () if total.implies(stated) else stated.terms.keys() | total.terms.keys():
            if missing := stated.terms.get(j, 0) - total.terms.get(j, 0):
                key = j, _WAYS[stated.sense] * (1 if missing > 0 else -1)
                bound = listed.get(key) or self.bounds.get(key)
                if bound is None or j not in bound.terms:
                    raise RejectedError(read.line, f"{stated.name} needs a bound that variable {j} lacks")
                parts.append((bound, Fraction(missing) / bound.terms[j]))
        return self.sum_of(parts)

    def rounded(self, total: Constraint) -> Constraint:
        self.need(self.is_whole(total.terms), "only whole coefficients on integer variables can be rounded")
        return total._replace(limit={"G": ceil(total.limit), "L": floor(total.limit), "E": total.limit}[total.sense])

    def both_sides(self, stated: Constraint) -> frozenset[int]:
        numbers = [self.read.index(self.count) for _ in range(4)]
        first, first_side, second, second_side = self.recalled(numbers)
        for case in (first, second):
            self.need(case.implies(stated), f"{stated.name} does not follow from one of its two cases")
        above, below = sorted([first_side, second_side], key=lambda side: side.sense)
        opposed = (above.sense, below.sense) == ("G", "L") and above.terms == below.terms
        gapless = self.is_whole(below.terms) and below.limit.denominator == 1 and above.limit == below.limit + 1
        self.need(opposed and gapless, "the two sides are not ax <= b and ax >= b + 1 in whole numbers")
        return (first.assumed - {numbers[1]}) | (second.assumed - {numbers[3]})

    def conclude(self, last: Constraint | None, claim: Constraint) -> None:
        self.need(last is not None and last.implies(claim), "the last constraint is not what is claimed")
        self.need(last is not None and not last.assumed, "the last constraint has an assumption that is still open")

    def is_whole(self, terms: Vector) -> bool:
        return all(j in self.integers and coefficient.denominator == 1 for j, coefficient in terms.items())

    def constraint(self) -> Constraint:
        read = self.read
        name, sense, limit = read.word(), read.word(*_WAYS), read.number()
        return Constraint(name, sense, limit, self.objective if read.takes("OBJ") else read.vector(self.size))

    def keep(self, constraint: Constraint) -> Constraint:
        """Give a constraint the next number, and note it if it is the tightest bound on a variable."""
        self.known[self.count] = constraint
        self.count += 1
        if len(constraint.terms) == 1 and not constraint.assumed:
            ((j, a),) = constraint.terms.items()
            for way in (1, -1):
                old = self.bounds.get((j, way))
                is_tighter = not old or way * (constraint.limit * old.terms[j] - old.limit * a) * a * old.terms[j] > 0
                if is_tighter and way * a * _WAYS[constraint.sense] >= 0:
                    self.bounds[j, way] = constraint
        return constraint

    def recalled(self, numbers: Iterable[int]) -> list[Constraint]:
        try:
            return list(map(self.known.__getitem__, numbers))
        except KeyError as missing:
            raise ForgottenError(self.read.line, f"constraint {missing} is used after its stated last use") from None


class _Reader:
    """Reads words and numbers, a line at a time. It decides nothing."""

    def __init__(self, lines: Iterable[str]) -> None:
        self._lines = dropwhile(lambda pair: pair[1].lstrip()[:1] in ("%", ""), enumerate(lines, 1))
        self._words: list[str] = []
        self._at = self.line = 0

    def need(self, condition: bool, cause: str) -> None:
        if not condition:
            raise RejectedError(self.line, cause)

    def is_at_end(self) -> bool:
        while self._at == len(self._words):
            if (following := next(self._lines, None)) is None:
                return True
            self.line, self._words, self._at = following[0], following[1].split(), 0
        return False

    def word(self, *choices: str) -> str:
        if self._at == len(self._words) and self.is_at_end():
            raise RejectedError(self.line, "the certificate ends too soon")
        word = self._words[self._at]
        self._at += 1
        if choices and word not in choices:
            raise RejectedError(self.line, f"expected {' or '.join(choices)}, found {word[:40]!r}")
        return word

    def takes(self, word: str) -> bool:
        """Pass over a word if it comes next. `global` counts only at the end of a line, as it could also be a name."""
        found = self._words[self._at :] == [word] if word == "global" else not self.is_at_end()
        found = found and self._words[self._at] == word
        self._at += found
        return found

    def number(self) -> Number:
        if not (found := _NUMBER.fullmatch(word := self.word())):
            raise RejectedError(self.line, f"expected a whole number or a fraction, found {word[:40]!r}")
        return Fraction(int(found[1]), int(found[2])) if found[2] else int(word)

    def bound(self, infinity: str) -> Number | None:
        return None if self.takes(infinity) else self.number()

    def count(self) -> int:
        count = self.number()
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

    def vector(self, size: int) -> Vector:
        count = self.count()
        words = self._words[self._at : self._at + 2 * count]
        pairs: Vector
        if count and len(words) == 2 * count and _WHOLE_NUMBERS.fullmatch(" ".join(words) + " "):
            # Nearly all of a proof is read here, which is several times quicker than word by word.
            self._at += 2 * count
            pairs = dict(zip(map(int, words[::2]), map(int, words[1::2]), strict=True))
            self.need(min(pairs) >= 0 and max(pairs) < size, "an index names what is not there, or not there yet")
        else:
            pairs = {self.index(size): self.number() for _ in range(count)}
        self.need(len(pairs) == count, "a vector names an index twice")
        return pairs if all(pairs.values()) else {j: value for j, value in pairs.items() if value}


def _dot(terms: Vector, point: Vector) -> Number:
    return sum(coefficient * point[j] for j, coefficient in terms.items() if j in point)
