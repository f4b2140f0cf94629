"""Preprocessing."""

from collections.abc import Iterator

from paretrail.engine.model import Model
from paretrail.engine.reductions import Reduction
from paretrail.engine.solver import Progress


def presolve(model: Model) -> Iterator[Reduction | Progress]:
    yield from ()
