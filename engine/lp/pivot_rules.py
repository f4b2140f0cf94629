"""The choice of pivots, which the primal and the dual simplex share.

Each picks a variable to put right (pricing), and follows a direction until another variable blocks it (the ratio test).
"""

from collections.abc import Callable, Iterator
from heapq import heappop, heappush

from paretrail.engine.lp.rationals import Meter, Pausing, Rational, Vector, batches, divide, magnitude

MAX_STALL = 1000
"""After this many pivots in a row that gain nothing, Bland's rule takes over until one does. It cannot cycle."""


class PivotRules:
    """Devex pricing (Harris, 1973), and a ratio test that breaks degenerate ties by a perturbation (Wolfe, 1963).

    The weights and the perturbation only steer: neither changes a value or a cost.
    """

    def __init__(self, first_weight: Callable[[int], float], meter: Meter) -> None:
        self._first_weight, self._meter = first_weight, meter
        self._weights: dict[int, float] = {}
        """Logarithms, so that no weight overflows."""
        self._offsets: Vector = {}
        """How far each degenerate variable is imagined to be from what blocks it, in multiples of an infinitesimal."""
        self._stall = 0

    @property
    def uses_bland(self) -> bool:
        return self._stall >= MAX_STALL

    def price(self, faults: Vector) -> Pausing[int]:
        """Return the variable to put right, given by how much each is wrong."""
        if self.uses_bland:
            return min(faults)
        best = []
        for batch in batches(list(faults.items())):
            best.append(min([(self._weight(k) - magnitude(fault), k) for k, fault in batch]))
            if self._meter.spend(5 * len(batch)):
                yield
        return min(best)[1]

    def ratio_test(
        self, direction: Vector, room: Callable[[int, bool], Rational | None]
    ) -> Pausing[Iterator[tuple[Rational, int]]]:
        """Return the step at which each variable blocks, and the variable, nearest first.

        `room(k, rising)` says how far k can move that way, or None if it can go on for ever.
        """
        heap: list[tuple[Rational, Rational, int]] = []
        for batch in batches(list(direction.items()), 200):
            for k, rate in batch:
                if (gap := room(k, rate > 0)) is None:
                    continue
                if gap or self.uses_bland:
                    heappush(heap, (divide(gap, abs(rate)), 0, k))
                elif room(k, rate < 0) == 0:
                    # What can move neither way goes first, since it never comes back.
                    heappush(heap, (0, 0, k))
                else:
                    heappush(heap, (0, abs(divide(self._offset(k, rate), rate)), k))
            if self._meter.spend(4 * len(batch), rate):
                yield
        return (heappop(heap)[::2] for _ in range(len(heap)))

    def record(self, direction: Vector, priced: int, blocking: int, step: Rational) -> Pausing[None]:
        """Bring the perturbation up to date with a step along the priced variable's direction."""
        offsets = self._offsets
        if step:
            offsets.clear()
        self._stall = 0 if step else self._stall + 1
        imagined = divide(-offsets.get(blocking, 0), direction[blocking])
        offsets[priced] = 0
        for batch in batches([k for k in direction if k in offsets], 200):
            offsets.update({k: offsets[k] + imagined * direction[k] for k in batch})
            if self._meter.spend(2 * len(batch), imagined):
                yield

    def reweigh(self, crossing: Vector, priced: int, blocking: int) -> Pausing[None]:
        """Update the weights from the pivot's other line: its row in the primal simplex, and its column in the dual."""
        weights = self._weights
        base = self._weight(priced) - magnitude(crossing[priced])
        for batch in batches(list(crossing.items())):
            weights.update({k: max(self._weight(k), base + magnitude(rate)) for k, rate in batch})
            if self._meter.spend(5 * len(batch)):
                yield
        weights[blocking] = max(base, self._first_weight(blocking))

    def _weight(self, k: int) -> float:
        if (weight := self._weights.get(k)) is None:
            weight = self._weights[k] = self._first_weight(k)
        return weight

    def _offset(self, k: int, rate: Rational) -> Rational:
        """Return the offset of a variable that blocks at once, giving it one if it has none on that side."""
        offset = self._offsets.get(k, 0)
        if not offset or (offset > 0) == (rate > 0):
            # Multiplying by a large prime scatters the sizes, so that ties are rare.
            size = 1024 + k * 2654435761 % 1021
            offset = self._offsets[k] = -size if rate > 0 else size
        return offset
