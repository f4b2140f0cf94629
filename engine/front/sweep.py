"""The decomposition: a sweep down the first objective, over boxes in the others.

A box is everything at or above a corner in the other objectives. The corners are the local bounds of Klamroth, Lacour
and Vanderpooten: between them their boxes hold all that the points swept so far do not dominate. One program finds a
box's top, its lexicographically greatest point, which is nondominated. Once every box has its top, the highest of them
is swept: each box that holds it gives way to one for each objective, which asks for more than that point has there.

As no box is split before its top is known, no program is spent on a box that a later one makes needless.
"""

from collections.abc import Generator, Iterable
from contextlib import closing
from heapq import heapify, heappop, heappush
from math import inf
from typing import cast

from attrs import frozen

from paretrail.engine.front.local_bounds import LocalBound, PointIndex, below, lowest
from paretrail.engine.generators import Draining
from paretrail.engine.hints import Hints
from paretrail.engine.problem.model import Plan
from paretrail.engine.problem.program import Program, Space
from paretrail.engine.problem.scale import ScaledPoint
from paretrail.engine.solver import Progress, Solver


@frozen
class SearchZone:
    """What is left of the search in one band of the second objective. Zones can be searched apart, in any order."""

    unsolved: tuple[LocalBound, ...]
    solved: tuple[LocalBound, ...]
    """Each has, among the `tops`, a point that none in its box exceeds in the first objective."""
    empty: tuple[LocalBound, ...]
    tops: tuple[ScaledPoint, ...]
    """Nondominated points that are not yet swept."""
    end: int
    """Boxes that start here or beyond in the second objective are another zone's."""

    @classmethod
    def whole(cls, ideal: ScaledPoint, known: Iterable[ScaledPoint]) -> "SearchZone":
        """Return the zone that covers everything up to the ideal point."""
        anywhere = (-inf,) * (len(ideal) - 1)
        beyond = tuple(_raised(anywhere, i, best + 1) for i, best in enumerate(ideal[1:]))
        return cls((anywhere,), (), beyond, tuple(known), ideal[1] + 1)

    @property
    def boxes(self) -> int:
        return len(self.unsolved) + len(self.solved)

    def width(self, least: int) -> int:
        """Return how many values of the second objective it spans, if none is below `least`."""
        return self.end - int(max(least, min(corner[0] for corner in (*self.unsolved, *self.solved))))

    def bisected(self, least: int) -> tuple["SearchZone", "SearchZone"]:
        """Split the zone in two. Only the boxes that the split runs through are solved again, for the upper half."""
        cut = self.end - self.width(least) // 2
        lower = [tuple(corner for corner in corners if corner[0] < cut) for corners in (self.unsolved, self.solved)]
        clipped = (_raised(corner, 0, max(corner[0], cut)) for corner in (*self.unsolved, *self.solved))
        upper, solved = lowest(clipped, self.empty), set(self.solved)
        return SearchZone(lower[0], lower[1], self.empty, self.tops, cut), SearchZone(
            tuple(corner for corner in upper if corner not in solved),
            tuple(corner for corner in upper if corner in solved),
            self.empty,
            tuple(top for top in self.tops if top[1] >= cut),
            self.end,
        )


class Sweep:
    """Searches one zone. It is sound at every yield, so the caller may stop there and keep `rest()`."""

    def __init__(self, space: Space, zone: SearchZone, solver: Solver, hints: Hints) -> None:
        self.space, self.solver, self.hints, self.end = space, solver, hints, zone.end
        size = len(space.objectives)
        self._unsolved = list(zone.unsolved)
        self._empty = set(zone.empty)
        self._corners = PointIndex(size - 1, (*zone.unsolved, *zone.solved, *zone.empty))
        self._tops = PointIndex(size, zone.tops)
        self._queue = [_negated(top) for top in self._tops]
        heapify(self._queue)
        self._advance()

    @property
    def finished(self) -> bool:
        return not self._unsolved

    def rest(self) -> SearchZone:
        """Return what is left of the zone."""
        others = self._empty.union(self._unsolved)
        solved = () if self.finished else tuple(corner for corner in self._corners if corner not in others)
        return SearchZone(
            tuple(self._unsolved), solved, tuple(self._empty), tuple(map(_negated, self._queue)), self.end
        )

    def step(self) -> Generator[Progress, None, tuple[ScaledPoint, Plan] | None]:
        """Solve one box. Returns its top, unless it has none or a known point is as high."""
        corner = self._unsolved[-1]
        known = self._tops.greatest_above((-inf, *corner))
        levels = (-inf if known is None else known[0] + 1, *corner)
        floors = tuple([None if level == -inf else cast(int, level) for level in levels])
        program = Program(self.space, (floors[0] or 0, *[None] * len(corner)), floors, "order")
        plan, self.hints = yield from solve(self.solver, program, self.hints)
        self._unsolved.pop()
        found = None
        if plan is not None:
            found = self.space.at(plan), plan
            self._tops.add(found[0])
            heappush(self._queue, _negated(found[0]))
        elif known is None:
            self._empty.add(corner)
        self._advance()
        return found

    def _advance(self) -> None:
        """Sweep the highest tops until some box needs a program."""
        while self._queue and not self._unsolved:
            top = _negated(heappop(self._queue))
            self._tops.remove(top)
            for corner in self._split(top[1:]):
                self._corners.add(corner)
                # Nothing in a new box is higher than the point that made it, so a known point as high is its top.
                level = self._queue and self._queue[0][0] == -top[0]
                if not level or self._tops.greatest_above((top[0], *corner)) is None:
                    self._unsolved.append(corner)

    def _split(self, point: ScaledPoint) -> list[LocalBound]:
        """Remove the boxes that hold the point, and give those that replace them and lie within no other."""
        touching = self._corners.below(tuple([value + 1 for value in point]))
        holding = [corner for corner in touching if below(corner, point)]
        for corner in holding:
            self._corners.remove(corner)
            self._empty.discard(corner)  # only a solver with tolerances calls a box empty that is not
        return [
            corner
            for i, value in enumerate(point)
            if i or value + 1 < self.end
            for corner in lowest(
                [_raised(corner, i, value + 1) for corner in holding],
                [corner for corner in touching if corner[i] > value],
            )
        ]


def solve(solver: Solver, program: Program, hints: Hints) -> Generator[Progress, None, tuple[Plan | None, Hints]]:
    """Solve a program, yielding its pauses but not its trace. The program must not be unbounded."""
    with closing(solver.search(program, None, hints)) as search:
        for step in (run := Draining(search)):
            if isinstance(step, Progress):
                yield step
    return run.result.plan, run.result.hints


def _raised(corner: LocalBound, i: int, level: float) -> LocalBound:
    return (*corner[:i], level, *corner[i + 1 :])


def _negated(point: LocalBound) -> ScaledPoint:
    return cast(ScaledPoint, tuple([-value for value in point]))
