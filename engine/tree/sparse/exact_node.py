"""Solves a node's relaxation in rationals, from the basis at which floats gave it up.

That basis is mostly right, and only the error terms were too large for a proof. The kernel's floats are themselves
exact numbers, which every point of the node meets.
"""

from collections.abc import Generator
from fractions import Fraction
from itertools import pairwise

import numpy

from paretrail.engine.exact import Number, plain
from paretrail.engine.generators import Draining
from paretrail.engine.lp import revised
from paretrail.engine.solver import Progress
from paretrail.engine.tree.sparse.formulation import Array
from paretrail.engine.tree.sparse.handle import Handle
from paretrail.engine.tree.sparse.workspace import AT_UPPER, HUGE, ROUNDED, SAVE_BASIS


def exact_basis(codes: Array) -> Array:
    """Return the kernel's codes for a basis in the exact simplex's."""
    return numpy.where(codes > AT_UPPER, revised.BASIC, numpy.where(codes, revised.AT_UPPER, revised.AT_LOWER))


def is_empty(handle: Handle, levels: Array) -> Generator[Progress, None, bool]:
    """Return whether the current node's relaxation has no point whose totals reach some levels."""
    w, a = handle.w, handle.w.matrix
    size, starts = a.columns + a.rows, a.row_start[: a.rows + 1].tolist()
    low, high = w.domain.lower[:size].copy(), w.domain.upper[:size].copy()
    low[: a.totals] = numpy.maximum(low[: a.totals], levels)
    rounded = a.columns + numpy.flatnonzero(a.flags[: a.rows] & ROUNDED)
    low[rounded], high[rounded] = -numpy.inf, numpy.inf
    rows, units = [], [1] * a.columns
    for row, (begin, end) in enumerate(pairwise(starts)):
        ratios = [value.as_integer_ratio() for value in a.row_value[begin:end].tolist()]
        units.append(unit := max([bottom for _, bottom in ratios], default=1))
        rows.append((a.row_column[begin:end].tolist(), [top * (unit // bottom) for top, bottom in ratios]))
        if row % 500 == 499:
            yield Progress()
    handle.run(SAVE_BASIS)
    basis = exact_basis(w.lp.basis[:size]).astype(numpy.uint8).tobytes()
    # The simplex's own objective keeps the basis dual feasible. Its steering rows cut no point off, as t is free.
    gains = {k: -Fraction(cost) for k, cost in enumerate(w.lp.cost[: a.totals + 1].tolist())}
    lp, bounds = revised.SparseLp(a.columns, rows), (_exact(low, units), _exact(high, units))
    for _ in (run := Draining(revised.maximise(lp, *bounds, gains, basis, feasible_is_enough=True))):
        yield Progress()
    return run.result.status == "infeasible"


def _exact(bounds: Array, units: list[int]) -> list[Number | None]:
    pairs = zip(bounds.tolist(), units, strict=True)
    return [plain(Fraction(bound) * unit) if abs(bound) < HUGE else None for bound, unit in pairs]
