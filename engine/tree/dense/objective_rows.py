"""A stage as rows for the kernel: a floor is total >= limit, and a target is total - pull · t >= limit.

Each limit is rounded up to a value that its total can take, which is what makes a cutoff strong when the objectives
are scaled. The margin t only steers: proofs set it to 0.
"""

from fractions import Fraction
from math import isfinite
from typing import NamedTuple

from paretrail.engine.tree.dense.matrix import Matrix, ScaledForm
from paretrail.engine.tree.stage import Stage

STRONGEST_PULL = 2**17
"""More would be truer to α where the objectives' units are far apart, but would blur the tableau."""
HALVINGS = 24


def times(whole: int, factor: float) -> int:
    """Multiply a whole number, which may be beyond any float, by a factor, and round down."""
    top, bottom = factor.as_integer_ratio()
    return whole * top // bottom


class ObjectiveRow(NamedTuple):
    total: int
    scaled: ScaledForm
    reference: int | None
    """None for a floor."""
    pull: float
    lowest: int
    """A floor's limit. A target's never goes below it, since it could not bind there."""


class DualBound(NamedTuple):
    """A bound that failed to prune: these multipliers on the objective rows left this slack at this α."""

    alpha: int
    slack: float
    multipliers: list[float]


class ObjectiveRows:
    def __init__(self, matrix: Matrix, stage: Stage) -> None:
        forms = matrix.totals
        targets = [(i, forms[i], level) for i, level in enumerate(stage.reference) if level is not None]
        self.least = least = max([level - scaled.value(scaled.most) for _, scaled, level in targets])
        floors = [(scaled.value(scaled.least), stage.floors[i], level) for i, scaled, level in targets]
        self.most = max([level - (low if floor is None else max(low, floor)) for low, floor, level in floors])
        """Every point within the bounds and floors has an α from `least` to `most`."""
        targets = [(i, scaled, level) for i, scaled, level in targets if level - scaled.value(scaled.least) >= least]
        self.unit = unit = max([scaled.divisor * scaled.scale for _, scaled, _ in targets])
        """How much α one unit of t is."""
        self.inexact = not all(matrix.exact[i] for i, _, _ in targets)
        self.grain = 1 / max([scaled.scale for _, scaled, _ in targets])
        """About the least change in t that matters."""
        span = max([(scaled.most - scaled.least) // scaled.scale for _, scaled, _ in targets]) + 2
        self.rows: list[ObjectiveRow] = []
        for i, scaled, level in targets:
            own = scaled.divisor * scaled.scale
            pull = unit / own if unit < STRONGEST_PULL * own else STRONGEST_PULL
            self.rows.append(ObjectiveRow(i, scaled, level, pull, scaled.least - int(pull + 1) * span * scaled.scale))
        for i, floor in enumerate(stage.floors):
            implied = floor is None or (
                (own_level := stage.reference[i]) is not None and own_level - floor >= self.most
            )
            if floor is not None and not implied and (y := forms[i].at_least(floor)) > forms[i].least:
                self.rows.append(ObjectiveRow(i, forms[i], None, 0.0, y))

    def levels(self, alpha: int) -> list[int]:
        """Return each row's limit, for the points that have at most this α."""
        return [
            lowest if reference is None else max(lowest, -((scaled.constant - reference + alpha) // scaled.divisor))
            for _, scaled, reference, _, lowest in self.rows
        ]

    def alpha_after(self, alpha: int) -> int:
        """Return the next greater α that a point can have."""
        targets = [(scaled, reference) for _, scaled, reference, _, _ in self.rows if reference is not None]
        return min([reference - scaled.value(scaled.at_least(reference - alpha) - 1) for scaled, reference in targets])

    def least_by(self, bound: DualBound) -> int:
        """Return an α that no point is below, because there the higher limits would use up the slack."""
        if not all(map(isfinite, [bound.slack, *bound.multipliers])):
            return self.least
        rates = [
            Fraction(max(rate, 0.0)) / row.scaled.scale for rate, row in zip(bound.multipliers, self.rows, strict=True)
        ]
        refuted, open_, before = self.least - 1, bound.alpha, self.levels(bound.alpha)
        for _ in range(HALVINGS):
            middle = (refuted + open_) // 2
            rise = sum(rate * (new - old) for rate, new, old in zip(rates, self.levels(middle), before, strict=True))
            refuted, open_ = (middle, open_) if rise > bound.slack else (refuted, middle)
        return refuted + 1

    def alpha_of(self, margin: float) -> int:
        return times(self.unit, margin) if 0.0 < margin < 1e300 else 0
