"""One objective as an axis, on which better always lies further along."""

from collections.abc import Sequence
from fractions import Fraction
from math import ceil, floor, log10

from attrs import frozen

from paretrail.api.text.numbers import tick_labels
from paretrail.engine.exact import Number, ratio
from paretrail.engine.problem.model import Objective


@frozen
class Axis:
    objective: Objective
    origin: Number
    worst: float
    best: float
    """The ends, as gains on the origin."""

    @property
    def better(self) -> str:
        return "higher" if self.objective.sense == "max" else "lower"

    @property
    def ends(self) -> tuple[Number, Number]:
        """Return the worst and the best, as values without the floats' noise."""
        unit = Fraction(10) ** (floor(log10(self.best - self.worst)) - 9)
        exact = (self.origin + self.objective.sign * Fraction(end) for end in (self.worst, self.best))
        worst, best = (round(value / unit) * unit for value in exact)
        return worst, best

    def places(self, gains: list[float], count: int) -> list[int]:
        """Spread `count` places along the axis, and return the one that each gain falls on."""
        worst, factor = self.worst, (count - 1) / (self.best - self.worst)
        return [int((gain - worst) * factor + 0.5) for gain in gains]

    def ticks(self, count: int, most: int) -> list[tuple[int, str]]:
        """Return from two to about `most` round values, each with its place among `count` and a short label."""
        sign = self.objective.sign
        low, high = sorted(self.ends)
        power = Fraction(10) ** floor(log10((high - low) / most))
        strides = [s for m in (0.5, 1, 2, 5, 10) if floor(high / (s := power * Fraction(m))) > ceil(low / s)]
        stride = next((s for s in strides if (high - low) / s <= most), strides[-1])
        if self.objective.expression.denominator == 1:
            stride = max(stride, Fraction(1))
        values = [stride * i for i in range(ceil(low / stride), floor(high / stride) + 1)]
        places = self.places([float(sign * (value - self.origin)) for value in values], count)
        labels = tick_labels(values, stride, max(-low, high))
        return list(zip(places, labels, strict=True))


def axis_over(objective: Objective, origin: Number, gains: Sequence[float], margin: float) -> Axis:
    """Return an axis that spans the gains. `margin` is the share of its length to add beyond the worst."""
    worst, best = min(gains), max(gains)
    if worst == best:
        room = max(abs(best) / 2, float(ratio(1, objective.expression.denominator)))
        worst, best = worst - room, best + room
    return Axis(objective, origin, worst - margin * (best - worst), best)
