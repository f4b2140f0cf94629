"""Preprocessing (section 5 of the paper), after Brearley, Mitra and Williams, and Johnson, Kostreva and Suhl.

Every reduction follows from one row and the variables' bounds. None argues from an objective or a requirement, so
they hold at every step on the model. A row that cannot be met is left for the solver to report.

A continuous variable's bounds change only where they replace a row. Passing them on would lengthen their fractions.
"""

from collections.abc import Iterator
from itertools import islice
from math import ceil, floor

from paretrail.engine.exact import Number, is_recordable, ratio
from paretrail.engine.mip.activity import Terms, maximum_activity, one_sided_rows
from paretrail.engine.mip.propagation import ROW_OVERHEAD, TERMS_PER_PAUSE, implied_bounds
from paretrail.engine.problem.model import Model
from paretrail.engine.problem.reductions import (
    BoundTightened,
    CoefficientsReduced,
    PresolveState,
    Reduction,
    RowDropped,
    RowMadeBounds,
    VariableFixed,
)
from paretrail.engine.solver import Progress

MAX_PASSES = 10
"""Two rows can tighten each other's bounds a unit at a time, almost for ever."""
MAX_REDUCTIONS = 4_000
MAX_TERMS_READ = 1_500_000


def presolve(model: Model) -> Iterator[Reduction | Progress]:
    """Yield the model's reductions in order, with pauses, until there are no more or a budget is spent."""
    presolved = PresolveState(model)
    changed: set[int] | None = None
    allowed, read, paused = MAX_REDUCTIONS, 0, 0
    for _ in range(MAX_PASSES):
        earlier, changed = changed, set()
        for i in sorted(presolved.live):
            variables = presolved.model.constraints[i].expression.variables
            read += len(variables) + ROW_OVERHEAD
            if read - paused > TERMS_PER_PAUSE:
                paused = read
                yield Progress()
            if earlier is not None and earlier.isdisjoint(variables):
                continue
            for reduction in islice(_reductions(presolved, i), allowed):
                presolved.apply(reduction)
                allowed -= 1
                if not isinstance(reduction, RowDropped | CoefficientsReduced):
                    changed.add(reduction.variable)
                yield reduction
            if not allowed or read > MAX_TERMS_READ:
                return
        if not changed:
            return


def _reductions(presolved: PresolveState, i: int) -> Iterator[Reduction]:
    """Yield the reductions that one row gives. The caller applies each before it asks for the next."""
    sides, lower, upper = one_sided_rows(presolved.row(i)), presolved.lower, presolved.upper
    if bounds := _as_bounds(presolved, i, sides):
        yield bounds
        return
    for terms, limit in sides:
        yield from _tightenings(presolved, i, terms, limit)
    excesses = [
        None if (most := maximum_activity(terms, lower, upper)) is None else most - limit for terms, limit in sides
    ]
    if all(excess is not None and excess <= 0 for excess in excesses):
        yield RowDropped(i)
    elif len(sides) == 1 and excesses[0] is not None:
        yield from _smaller_coefficients(presolved, i, ceil(excesses[0]))


def _as_bounds(presolved: PresolveState, i: int, sides: list[tuple[Terms, int]]) -> RowMadeBounds | None:
    """Return the bounds that can replace a row with a single unfixed variable."""
    lower, upper = presolved.lower, presolved.upper
    loose = list(islice((j for j, _ in sides[0][0] if lower[j] is None or lower[j] != upper[j]), 2))
    if len(loose) != 1:
        return None
    j = loose[0]
    low, high = lower[j], upper[j]
    for terms, limit in sides:
        slack = limit - sum([a * (lower[k] or 0) for k, a in terms if k != j])
        low, high = _narrowed(low, high, dict(terms)[j], slack, j not in presolved.model.continuous)
    if (low, high) == (lower[j], upper[j]) or _crossed(low, high) or not is_recordable(low or 0, high or 0):
        return None
    return RowMadeBounds(i, j, low, high)


def _tightenings(
    presolved: PresolveState, i: int, terms: Terms, limit: int
) -> Iterator[BoundTightened | VariableFixed]:
    """Yield the bounds that one side of a row implies, except those that would cross."""
    lower, upper = presolved.lower, presolved.upper
    for j, side, value in implied_bounds(terms, limit, lower, upper, presolved.model.continuous):
        low, high = (lower[j], value) if side == "upper" else (value, upper[j])
        if low == high:
            yield VariableFixed(j, value, i)
        elif not _crossed(low, high):
            yield BoundTightened(j, side, value, i)


def _narrowed(
    low: Number | None, high: Number | None, a: int, slack: Number, whole: bool
) -> tuple[Number | None, Number | None]:
    """Return the bounds of a variable x for which also a·x <= slack."""
    bound = ratio(slack, a)
    if whole:
        bound = floor(bound) if a > 0 else ceil(bound)
    if a > 0:
        return low, bound if high is None else min(high, bound)
    return bound if low is None else max(low, bound), high


def _crossed(low: Number | None, high: Number | None) -> bool:
    return low is not None and high is not None and low > high


def _smaller_coefficients(presolved: PresolveState, i: int, excess: int) -> Iterator[CoefficientsReduced]:
    """Reduce 0-1 coefficients to `excess`: a variable that takes so much off the row already satisfies it."""
    row = presolved.row(i)
    ((terms, limit),) = one_sided_rows(row)
    heavy = [(j, a) for j, a in terms if abs(a) > excess and presolved.is_binary(j)]
    if heavy:
        sign = -1 if row.upper is None else 1
        limit -= sum([a - excess for _, a in heavy if a > 0])
        coefficients = tuple(sign * (excess if a > 0 else -excess) for _, a in heavy)
        yield CoefficientsReduced(i, tuple(j for j, _ in heavy), coefficients, sign * limit)
