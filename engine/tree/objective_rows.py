"""A stage as rows for the kernel: a floor is total >= limit, and a target is total - pull · t >= limit.

Each limit is rounded up to a value that its total can take, which is what makes a cutoff strong when the objectives
are scaled. The margin t only steers: proofs set it to 0.
"""

from fractions import Fraction
from math import isfinite
from typing import NamedTuple

from paretrail.engine.tree.native.matrix import Line, Matrix
from paretrail.engine.tree.stage import Stage

STRONGEST_PULL = 2**17
"""More would be truer to α where the objectives' units are far apart, but would blur the tableau."""
HALVINGS = 24


def times(whole: int, factor: float) -> int:
    """The whole number may be beyond any float."""
    top, bottom = factor.as_integer_ratio()
    return whole * top // bottom


class Goal(NamedTuple):
    total: int
    line: Line
    reference: int | None
    """None for a floor."""
    pull: float
    lowest: int
    """A floor's limit. A target's never goes below it, since it could not bind there."""


class Room(NamedTuple):
    """A proof that fell short: with these multipliers on the goals, it left at most this much at this α."""

    alpha: int
    left: float
    multipliers: list[float]


class Goals:
    def __init__(self, matrix: Matrix, stage: Stage) -> None:
        lines = matrix.totals
        targets = [(i, lines[i], level) for i, level in enumerate(stage.reference) if level is not None]
        self.least = least = max([level - line.value(line.most) for _, line, level in targets])
        floors = [(line.value(line.least), stage.floors[i], level) for i, line, level in targets]
        self.most = max([level - (low if floor is None else max(low, floor)) for low, floor, level in floors])
        """Every point within the bounds and floors has an α from `least` to `most`."""
        targets = [(i, line, level) for i, line, level in targets if level - line.value(line.least) >= least]
        self.unit = unit = max([line.divisor * line.scale for _, line, _ in targets])
        """How much α one unit of t is."""
        self.blurred = not all(matrix.sharp[i] for i, _, _ in targets)
        self.grain = 1 / max([line.scale for _, line, _ in targets])
        """About the least change in t that matters."""
        span = max([(line.most - line.least) // line.scale for _, line, _ in targets]) + 2
        self.rows: list[Goal] = []
        for i, line, level in targets:
            own = line.divisor * line.scale
            pull = unit / own if unit < STRONGEST_PULL * own else STRONGEST_PULL
            self.rows.append(Goal(i, line, level, pull, line.least - int(pull + 1) * span * line.scale))
        for i, floor in enumerate(stage.floors):
            implied = floor is None or (
                (own_level := stage.reference[i]) is not None and own_level - floor >= self.most
            )
            if floor is not None and not implied and (y := lines[i].at_least(floor)) > lines[i].least:
                self.rows.append(Goal(i, lines[i], None, 0.0, y))

    def levels(self, alpha: int) -> list[int]:
        """Each row's limit, for the points that have at most this α."""
        return [
            lowest if reference is None else max(lowest, -((line.constant - reference + alpha) // line.divisor))
            for _, line, reference, _, lowest in self.rows
        ]

    def alpha_after(self, alpha: int) -> int:
        """The next greater α that a point can have."""
        targets = [(line, reference) for _, line, reference, _, _ in self.rows if reference is not None]
        return min([reference - line.value(line.at_least(reference - alpha) - 1) for line, reference in targets])

    def least_by(self, room: Room) -> int:
        """No point has a lesser α: there, the higher limits would use up the room."""
        if not all(map(isfinite, [room.left, *room.multipliers])):
            return self.least
        rates = [
            Fraction(max(rate, 0.0)) / goal.line.scale for rate, goal in zip(room.multipliers, self.rows, strict=True)
        ]
        refuted, open_, before = self.least - 1, room.alpha, self.levels(room.alpha)
        for _ in range(HALVINGS):
            middle = (refuted + open_) // 2
            rise = sum(rate * (new - old) for rate, new, old in zip(rates, self.levels(middle), before, strict=True))
            refuted, open_ = (middle, open_) if rise > room.left else (refuted, middle)
        return refuted + 1

    def alpha_of(self, margin: float) -> int:
        return times(self.unit, margin) if 0.0 < margin < 1e300 else 0
