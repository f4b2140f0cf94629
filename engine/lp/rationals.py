"""Sparse vectors in GMP's rationals, and the count of work by which the revised simplex knows when to pause."""

from collections.abc import Callable, Generator, Iterator, Mapping, Sequence
from fractions import Fraction
from math import frexp
from typing import TypeAlias, TypeVar

from gmpy2 import lcm, mpq

from paretrail.engine.exact import Number

T = TypeVar("T")

Rational: TypeAlias = int | mpq
"""Whole numbers stay `int` where they can, which is faster. Divide with `divide`, never with `/`."""

Vector = dict[int, Rational]
"""The entries that are not zero, by index."""

Pausing = Generator[None, None, T]
"""A computation that yields whenever its meter says so."""

OPERATIONS_PER_PAUSE = 10_000
"""About two milliseconds of operations on short numbers."""


class Meter:
    """Counts work in operations on short numbers, since the engine has no clock."""

    def __init__(self) -> None:
        self.work = 0
        self._next_pause = OPERATIONS_PER_PAUSE

    def spend(self, operations: int, sample: Rational = 0) -> bool:
        """Count operations on numbers as long as `sample`, and return whether it is time to pause."""
        if type(sample) is not int or sample.bit_length() > 64:
            operations *= 2 + length(sample) // 48
        self.work += operations
        if self.work < self._next_pause:
            return False
        self._next_pause = self.work + OPERATIONS_PER_PAUSE
        return True


def length(value: Rational) -> int:
    """Return the number of bits in which a value is written."""
    return value.numerator.bit_length() + value.denominator.bit_length()


def magnitude(value: Rational) -> float:
    """Return log2 |value| to within 0.1, however large or small the value is. It is the same on every machine."""
    try:
        mantissa, exponent = frexp(value)
    except OverflowError:
        mantissa, exponent = 0.0, 0
    if mantissa:
        return exponent + 2 * abs(mantissa) - 2
    shift = value.numerator.bit_length() - value.denominator.bit_length()
    return shift + magnitude(value * mpq(2) ** -shift)


def divide(top: Rational, bottom: Rational) -> Rational:
    """Return the exact quotient, as an `int` if it is whole."""
    if bottom == 1:
        return top
    if bottom == -1:
        return -top
    quotient = mpq(top, bottom)
    return int(quotient) if quotient.denominator == 1 else quotient


def to_rational(value: Number) -> Rational:
    """Convert one of the engine's numbers."""
    return value if type(value) is int else divide(value.numerator, value.denominator)


def to_number(value: Rational) -> Number:
    """Convert to one of the engine's numbers: an `int` if it is whole, and otherwise a `Fraction`."""
    top, bottom = int(value.numerator), int(value.denominator)
    return top if bottom == 1 else Fraction(top, bottom)


def batches(items: Sequence[T], size: int = 1000) -> Iterator[Sequence[T]]:
    """Yield the items in slices, between which a long loop can pause."""
    return (items[start : start + size] for start in range(0, len(items), size))


def dot(one: Mapping[int, Rational], other: Mapping[int, Rational]) -> Rational:
    """Return the inner product of two sparse vectors."""
    if len(one) > len(other):
        one, other = other, one
    return sum([a * other[k] for k, a in one.items() if k in other])


def add_multiple(target: Vector, factor: Rational, source: Mapping[int, Rational], meter: Meter) -> Pausing[None]:
    """Add factor · source to `target` in place, and drop the entries that cancel."""
    if not factor:
        return
    for batch in batches(list(source.items()), 200):
        for k, a in batch:
            if total := target.get(k, 0) + factor * a:
                target[k] = total
            else:
                del target[k]
        if meter.spend(len(batch), total or factor):
            yield


def scaled_sum(weights: Vector, line: Callable[[int], Mapping[int, int]], meter: Meter) -> Pausing[tuple[Vector, int]]:
    """Return a positive multiple of Σ weights[k] · line(k), which may hold zeros, and the factor."""
    # Over a common denominator the sums need no gcd, which is most of the cost of a rational operation.
    common = yield from _common_denominator(weights, meter)
    totals: Vector = {}
    get = totals.get
    for k, weight in weights.items():
        if common != 1:
            weight = int(weight.numerator * (common // weight.denominator))
        entries = line(k)
        for index, a in entries.items():
            totals[index] = get(index, 0) + weight * a
        if meter.spend(len(entries) + 2, weight):
            yield
    return totals, common


def combine(weights: Vector, line: Callable[[int], Mapping[int, int]], meter: Meter) -> Pausing[Vector]:
    """Return Σ weights[k] · line(k), where each line is a row or column of whole numbers."""
    totals, common = yield from scaled_sum(weights, line, meter)
    result: Vector = {}
    for batch in batches(list(totals.items()), 200):
        result.update({index: divide(total, common) for index, total in batch if total})
        if meter.spend(len(batch), common):
            yield
    return result


def _common_denominator(vector: Vector, meter: Meter) -> Pausing[int]:
    """Return the least common denominator, or 1 if the entries' own are so unrelated that it would be far longer."""
    common, longest = 1, 0
    for batch in batches(list(vector.values()), 200):
        for denominator in {value.denominator for value in batch if type(value) is not int}:
            common, longest = lcm(common, denominator), max(longest, denominator.bit_length())
            if common.bit_length() > 2 * longest + 256:
                return 1
        if meter.spend(len(batch), common):
            yield
    return int(common)
