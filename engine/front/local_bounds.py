"""A set of points that can be asked which of them lie below or above another."""

from collections.abc import Iterable, Iterator
from operator import le

import numpy as np

LocalBound = tuple[float, ...]
"""Whole numbers of any size, or -inf where there is no limit."""

_LARGEST = 10**300


def below(corner: LocalBound, other: LocalBound) -> bool:
    """Return whether the first is nowhere greater than the second."""
    return all(map(le, corner, other))


def lowest(corners: Iterable[LocalBound], besides: Iterable[LocalBound] = ()) -> list[LocalBound]:
    """Return those that lie above no other, and above none of `besides`."""
    kept = list(besides)
    start = len(kept)
    for corner in sorted(corners):
        if not any(all(map(le, other, corner)) for other in kept):
            kept.append(corner)
    return kept[start:]


class PointIndex:
    """Answers dominance queries. Floats find the candidates, since rounding keeps order, and exact numbers decide."""

    def __init__(self, size: int, corners: Iterable[LocalBound] = ()) -> None:
        self._corners: list[LocalBound] = []
        self._place: dict[LocalBound, int] = {}
        self._rounded = np.empty((size, 16))
        for corner in corners:
            self.add(corner)

    def __iter__(self) -> Iterator[LocalBound]:
        return iter(self._corners)

    def add(self, corner: LocalBound) -> None:
        if corner in self._place:
            return
        end = self._place[corner] = len(self._corners)
        if end == self._rounded.shape[1]:
            self._rounded = np.hstack([self._rounded, self._rounded])
        self._corners.append(corner)
        self._rounded[:, end] = _rounded(corner)

    def remove(self, corner: LocalBound) -> None:
        place, last = self._place.pop(corner), self._corners.pop()
        if last != corner:
            self._corners[place], self._place[last] = last, place
            self._rounded[:, place] = self._rounded[:, len(self._corners)]

    def below(self, limit: LocalBound) -> list[LocalBound]:
        return [corner for corner in self._near(np.less_equal, limit) if below(corner, limit)]

    def greatest_above(self, limit: LocalBound) -> LocalBound | None:
        """Return the lexicographically greatest of the points that lie above the limit."""
        near = sorted(self._near(np.greater_equal, limit), reverse=True)
        return next((corner for corner in near if below(limit, corner)), None)

    def _near(self, compare: np.ufunc, limit: LocalBound) -> list[LocalBound]:
        corners = self._corners
        if len(corners) <= 8:
            return corners
        holds = compare(self._rounded[:, : len(corners)], np.array(_rounded(limit))[:, None])
        return [corners[place] for place in np.logical_and.reduce(holds).nonzero()[0].tolist()]


def _rounded(corner: LocalBound) -> list[float]:
    return [float(value if -_LARGEST < value < _LARGEST else _LARGEST if value > 0 else -_LARGEST) for value in corner]
