"""A lexicographic program as a sequence of stages, each of which asks for a least α over the totals."""

from typing import NamedTuple

from paretrail.engine.problem.program import Form, Levels, Program, Space
from paretrail.engine.problem.scale import ScaledPoint


class Stage(NamedTuple):
    """Among the points whose totals reach the floors, find the least α = max(reference[i] - totals[i])."""

    reference: Levels
    floors: Levels
    first: bool
    last: bool

    @property
    def shape(self) -> tuple[bool, ...]:
        return tuple([level is None for level in self.reference])

    def alpha(self, totals: ScaledPoint) -> int:
        return max([level - value for level, value in zip(self.reference, totals, strict=True) if level is not None])

    def admits(self, totals: ScaledPoint) -> bool:
        return all(level is None or value >= level for level, value in zip(self.floors, totals, strict=True))

    def floors_within(self, alpha: int) -> Levels:
        """Return the floors of the points that have at most this α."""
        pairs = zip(self.reference, self.floors, strict=True)
        return tuple([f if r is None else r - alpha if f is None else max(f, r - alpha) for r, f in pairs])

    def following(self, total: int, alpha: int, last: bool) -> "Stage":
        """Return the stage that maximises one total among the points that tie at this α."""
        reference = tuple(0 if i == total else None for i in range(len(self.reference)))
        return Stage(reference, self.floors_within(alpha), False, last)


def total_forms(objectives: tuple[Form, ...]) -> tuple[Form, ...]:
    """Return the *totals*: each objective, then their sum."""
    return (*objectives, Form.sum(objectives))


def tie_breakers(program: Program) -> list[int]:
    """List the totals that break ties, in order. One that the earlier stages have pinned down is left out."""
    known, size = program.space.derived(_tie_breakers_by_shape), len(program.reference)
    shape = program.ties, *[level is None for level in program.reference]
    if shape not in known:
        known[shape] = [size if len(group) > 1 else group[0] for group in program.open_tie_breaks()]
    return known[shape].copy()


def _tie_breakers_by_shape(space: Space) -> dict[tuple[object, ...], list[int]]:
    return {}
