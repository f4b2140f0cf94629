"""What the sparse kernel carries from one search to the next."""

from typing import Self

import numpy

from paretrail.engine.tree.sparse.formulation import Array
from paretrail.engine.tree.sparse.handle import Handle
from paretrail.engine.tree.sparse.prepared import Prepared
from paretrail.engine.tree.sparse.workspace import AT_LOWER, BASIC, SAVE_BASIS
from paretrail.engine.tree.stage import Stage


class Habits:
    """A basis and pseudocosts, by original variable. Each search has its own, and writes no array of an earlier one."""

    def __init__(self, prepared: Prepared, earlier: Self | None, is_corner: bool) -> None:
        """A corner's basis suits no other program. The simplex can take thirty times as long from it as from none."""
        self.prepared, self._is_corner = prepared, is_corner
        self.columns, self.basis = prepared.reduced.columns, prepared.reduced.basis
        self.pseudocosts: dict[tuple[bool, ...], tuple[Array, Array]] = {}
        """The gains and their counts, by the shape of the stage."""
        if earlier is not None and earlier.columns == self.columns:
            self.pseudocosts |= earlier.pseudocosts
            if len(earlier.basis) == len(self.basis) and not (is_corner or earlier._is_corner):
                self.basis = earlier.basis

    def pseudocosts_for(self, stage: Stage) -> tuple[Array, Array]:
        """Return new arrays, in which all that is known counts as one observation."""
        if stage.shape not in self.pseudocosts:
            return numpy.zeros((self.columns, 2)), numpy.zeros((self.columns, 2))
        gains, counts = self.pseudocosts[stage.shape]
        weights = numpy.minimum(counts, 1.0)
        return gains * weights / numpy.maximum(counts, 1.0), weights

    def keep_basis(self, handle: Handle) -> None:
        handle.run(SAVE_BASIS)
        self.basis = numpy.full(len(self.basis), BASIC, numpy.uint8)
        self.basis[: self.columns] = AT_LOWER
        self.basis[handle.origin] = handle.w.lp.basis[: len(handle.origin)]
