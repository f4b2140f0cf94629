"""Memory that one search leaves for the next, since touching fresh pages can take longer than the search itself."""

from collections import deque

import numpy
from numpy.typing import NDArray

MOST_WORDS = 2**24
"""A block of more than 128 MB goes back to the system."""


class Spare:
    """Holds up to two blocks, whose contents mean nothing. A deque lets searches on several threads share it."""

    def __init__(self) -> None:
        self._blocks: deque[NDArray[numpy.float64]] = deque(maxlen=2)

    def take(self, words: int) -> NDArray[numpy.float64]:
        """Return a block of at least this size, which nobody else has."""
        try:
            while len(block := self._blocks.pop()) < words:
                pass
        except IndexError:
            return numpy.empty(words)
        return block

    def give(self, block: NDArray[numpy.float64]) -> None:
        if len(block) <= MOST_WORDS:
            self._blocks.append(block)
