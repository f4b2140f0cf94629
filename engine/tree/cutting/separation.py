"""Cover and clique cuts that a relaxation's point breaks. Floats choose them; whole numbers derive them."""

from collections.abc import Iterator
from itertools import takewhile

from paretrail.engine.events.trace import CutAdded
from paretrail.engine.mip.covers import broken_cover
from paretrail.engine.mip.presolve import Terms, halves, least
from paretrail.engine.problem.program import RowKey, Space
from paretrail.engine.solver_state import Cut

WHOLE = 2**16
"""The point is rounded to parts of this."""
BROKEN = 1.05


class Separator:
    """What the model's own rows on 0-1 variables allow. Requirements are left aside, so that cuts outlive them."""

    def __init__(self, space: Space) -> None:
        lower, upper = space.feasible_set.lower, space.feasible_set.upper
        self.knapsacks: list[tuple[RowKey, Terms, int]] = []
        self.clashes = [0] * len(lower)
        """For each variable, a bit for every other that cannot be 1 along with it."""
        for row in space.feasible_set.rows:
            loose = {j for j in row.form.variables if lower[j] is None or lower[j] != upper[j]}
            if row.key[0] == "constraint" and all((lower[j], upper[j]) == (0, 1) for j in loose):
                for terms, limit in halves(row):
                    room, items = limit - (least(terms, lower, upper) or 0), [t for t in terms if t[0] in loose]
                    self._note_clashes(items, room)
                    if len({abs(a) for _, a in items}) > 1:
                        self.knapsacks.append((row.key, items, room))

    def _note_clashes(self, items: Terms, room: int) -> None:
        heavy = [j for j, weight in items if 2 * weight > room >= 0]
        bits = sum(1 << j for j in heavy)
        for j in heavy:
            self.clashes[j] |= bits ^ 1 << j

    def cuts(self, point: list[float]) -> Iterator[CutAdded]:
        values = [round(value * WHOLE) for value in point]
        for key, items, room in self.knapsacks:
            if cut := broken_cover(items, room, values, WHOLE):
                yield CutAdded(cut, "cover", (key,))
        for clique in self._cliques(values):
            yield CutAdded(Cut(clique, (-1,) * len(clique), -1), "clique", ())

    def _cliques(self, values: list[int]) -> Iterator[tuple[int, ...]]:
        """From each fractional variable, greedily by value; then grown until no other variable fits."""
        order = sorted((j for j, bits in enumerate(self.clashes) if bits), key=lambda j: -values[j])
        used = [j for j in takewhile(values.__getitem__, order) if values[j] < WHOLE]
        found = set()
        for first in used:
            clique, fitting = [first], self.clashes[first]
            for j in used:
                if fitting >> j & 1:
                    clique.append(j)
                    fitting &= self.clashes[j]
            if sum(values[j] for j in clique) > BROKEN * WHOLE:
                while fitting:
                    clique.append(j := fitting.bit_length() - 1)
                    fitting &= self.clashes[j]
                found.add(tuple(sorted(clique)))
        return iter(sorted(found))
