"""Preprocessing (section 5 of the paper), after Brearley, Mitra and Williams, and Johnson, Kostreva and Suhl.

Every reduction follows from one row and the variables' bounds. None argues from an objective or a requirement, so
they hold at every step on the model. A row that cannot be met is left for the solver to report.
"""

from collections.abc import Iterator, Sequence
from itertools import islice

from paretrail.engine.problem.model import Model
from paretrail.engine.problem.program import Row
from paretrail.engine.problem.reductions import (
    BoundTightened,
    CoefficientsReduced,
    Draft,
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
_TERMS_PER_PAUSE = 10_000

Bounds = Sequence[int | None]
Terms = list[tuple[int, int]]


def presolve(model: Model) -> Iterator[Reduction | Progress]:
    draft = Draft(model)
    changed: set[int] | None = None
    allowed, read, paused = MAX_REDUCTIONS, 0, 0
    for _ in range(MAX_PASSES):
        earlier, changed = changed, set()
        for i in sorted(draft.live):
            variables = model.constraints[i].expression.variables
            read += len(variables) + 10
            if read - paused > _TERMS_PER_PAUSE:
                paused = read
                yield Progress()
            if earlier is not None and earlier.isdisjoint(variables):
                continue
            for reduction in islice(_reductions(draft, i), allowed):
                draft.apply(reduction)
                allowed -= 1
                if not isinstance(reduction, RowDropped | CoefficientsReduced):
                    changed.add(reduction.variable)
                yield reduction
            if not allowed or read > MAX_TERMS_READ:
                return
        if not changed:
            return


def halves(row: Row) -> list[tuple[Terms, int]]:
    """The row as one or two inequalities Σ coefficient · variable <= limit."""
    terms = list(zip(row.form.variables, row.form.coefficients, strict=True))
    found = [] if row.upper is None else [(terms, row.upper)]
    return found if row.lower is None else [*found, ([(j, -a) for j, a in terms], -row.lower)]


def least(terms: Terms, lower: Bounds, upper: Bounds) -> int | None:
    """The least value of a sum within the bounds, if it has one. With the bounds exchanged, the greatest."""
    total = 0
    for j, a in terms:
        bound = lower[j] if a > 0 else upper[j]
        if bound is None:
            return None
        total += a * bound
    return total


def _reductions(draft: Draft, i: int) -> Iterator[Reduction]:
    """What one row gives. The caller applies each to the draft before it asks for the next."""
    sides, lower, upper = halves(draft.row(i)), draft.lower, draft.upper
    if bounds := _as_bounds(draft, i, sides):
        yield bounds
        return
    for terms, limit in sides:
        yield from _tightenings(draft, i, terms, limit)
    excesses = [None if (most := least(terms, upper, lower)) is None else most - limit for terms, limit in sides]
    if all(excess is not None and excess <= 0 for excess in excesses):
        yield RowDropped(i)
    elif len(sides) == 1 and excesses[0] is not None:
        yield from _smaller_coefficients(draft, i, excesses[0])


def _as_bounds(draft: Draft, i: int, sides: list[tuple[Terms, int]]) -> RowMadeBounds | None:
    lower, upper = draft.lower, draft.upper
    loose = list(islice((j for j, _ in sides[0][0] if lower[j] is None or lower[j] != upper[j]), 2))
    if len(loose) != 1:
        return None
    j = loose[0]
    low, high = lower[j], upper[j]
    for terms, limit in sides:
        room = limit - sum([a * (lower[k] or 0) for k, a in terms if k != j])
        low, high = _narrowed(low, high, dict(terms)[j], room)
    if (low, high) == (lower[j], upper[j]) or _crossed(low, high):
        return None
    return RowMadeBounds(i, j, low, high)


def _tightenings(draft: Draft, i: int, terms: Terms, limit: int) -> Iterator[BoundTightened | VariableFixed]:
    """Each term can take no more than the room that the others leave when they are least."""
    lower, upper = draft.lower, draft.upper
    parts = [None if (bound := lower[j] if a > 0 else upper[j]) is None else a * bound for j, a in terms]
    endless = parts.count(None)
    if endless > 1:
        return
    spare = limit - sum(filter(None, parts))
    for (j, a), part in zip(terms, parts, strict=True):
        low, high = lower[j], upper[j]
        if (endless and part is not None) or (low is not None and high is not None and abs(a) * (high - low) <= spare):
            continue
        new_low, new_high = _narrowed(low, high, a, spare + (part or 0))
        value = new_high if a > 0 else new_low
        if value is None or (new_low, new_high) == (low, high) or _crossed(new_low, new_high):
            continue
        if new_low == new_high:
            yield VariableFixed(j, value, i)
        else:
            yield BoundTightened(j, "upper" if a > 0 else "lower", value, i)


def _narrowed(low: int | None, high: int | None, a: int, room: int) -> tuple[int | None, int | None]:
    """The bounds of a whole number x for which also a·x <= room."""
    if a > 0:
        return low, room // a if high is None else min(high, room // a)
    return -(room // -a) if low is None else max(low, -(room // -a)), high


def _crossed(low: int | None, high: int | None) -> bool:
    return low is not None and high is not None and low > high


def _smaller_coefficients(draft: Draft, i: int, excess: int) -> Iterator[CoefficientsReduced]:
    """A 0-1 variable that alone can take `excess` off the row satisfies it, and weighing more adds nothing."""
    row = draft.row(i)
    ((terms, limit),) = halves(row)
    heavy = [(j, a) for j, a in terms if abs(a) > excess and draft.lower[j] == 0 and draft.upper[j] == 1]
    if heavy:
        sign = -1 if row.upper is None else 1
        limit -= sum([a - excess for _, a in heavy if a > 0])
        coefficients = tuple(sign * (excess if a > 0 else -excess) for _, a in heavy)
        yield CoefficientsReduced(i, tuple(j for j, _ in heavy), coefficients, sign * limit)
