"""Scale factors, and the whole-number coordinates in which every answer is defined."""

from fractions import Fraction
from functools import cached_property
from math import lcm
from typing import Literal, Self

from attrs import frozen

from paretrail.engine.errors import CommandError
from paretrail.engine.exact import Number, Point, places, plain, ratio, spell
from paretrail.engine.problem.model import Model, Plan

ScaledPoint = tuple[int, ...]
"""A point in whole-number coordinates, where more is always better."""

Proof = Literal["exact", "numerical", "none"]
Resolutions = tuple[Number | None, ...]
"""For each objective, the step to which it is measured, or None if its values are exact."""
NamedResolutions = tuple[tuple[str, Number], ...]

ScaleRule = Literal["auto", "none", "given"]


@frozen
class Payoff:
    """Row i is the plan best in objective i, then in the others in model order."""

    rows: tuple[Point, ...]
    plans: tuple[Plan, ...]
    proof: Proof

    @cached_property
    def ideal(self) -> Point:
        return tuple(row[i] for i, row in enumerate(self.rows))

    @cached_property
    def ranges(self) -> Point:
        return tuple(plain(max(column) - min(column)) for column in zip(*self.rows, strict=True))


@frozen
class Scaling:
    """A value v of objective i is the whole number factors[i] · v: its sign, its scale and a power of ten."""

    factors: Point

    @classmethod
    def of(cls, model: Model, scale: Point, resolutions: Resolutions) -> Self:
        denominator = 1
        for objective, weight, resolution in zip(model.objectives, scale, resolutions, strict=True):
            expression = objective.expression
            numbers = {resolution} if resolution else {*expression.coefficients, expression.constant}
            denominator = lcm(denominator, *((weight * number).denominator for number in numbers))
        power = _power_of_ten(denominator)
        return cls(tuple(plain(o.sign * power * weight) for o, weight in zip(model.objectives, scale, strict=True)))

    def coordinates(self, point: Point) -> ScaledPoint:
        """Rounds towards better."""
        # In whole numbers, because each product of fractions would be reduced to its lowest terms.
        pairs = zip(point, self.factors, strict=True)
        return tuple([-(-v.numerator * f.numerator // (v.denominator * f.denominator)) for v, f in pairs])

    def values(self, point: ScaledPoint) -> Point:
        return tuple([ratio(value, factor) for value, factor in zip(point, self.factors, strict=True)])

    def rounded(self, point: Point) -> Point:
        return self.values(self.coordinates(point))


def last_place(number: Number) -> Number:
    """Return a unit of a finite decimal's last place, or 1 if it is whole."""
    return ratio(1, _power_of_ten(number.denominator))


def auto_scale(sizes: Point) -> Point:
    """Return the factors that even out these spans."""
    return tuple(round_factor(ratio(max(sizes), size)) for size in sizes)


def round_factor(wanted: Number) -> int:
    """Return the number among 1, 2, 5, 10, 20, 50, … that is nearest by ratio."""
    factor = 1
    while True:
        larger = factor * 5 // 2 if str(factor)[0] == "2" else factor * 2
        if wanted * wanted <= factor * larger:
            return factor
        factor = larger


def check_factors(model: Model, factors: Point) -> None:
    if len(factors) != len(model.objectives):
        cause = f"the scale needs {len(model.objectives)} factors, not {len(factors)}"
        raise CommandError(cause, hint=f"Give one for each of: {', '.join(model.objective_at)}.")
    for factor in factors:
        if factor <= 0 or places(factor) is None or places(ratio(1, factor)) is None:
            cause = f"the scale factor {spell(factor)} must be positive, with a finite decimal as its reciprocal"
            raise CommandError(cause, hint="Try a factor such as 2, 2.5, 4, 50 or 0.01.")


def _power_of_ten(denominator: int) -> int:
    count = places(Fraction(1, denominator))
    assert count is not None, "an objective is measured unless its numbers are finite decimals"
    return int(10**count)
