"""Uses equations to eliminate columns, and to find the continuous ones that can only be whole."""

from math import ceil, floor, gcd

from paretrail.engine.exact import Number, magnitude, ratio
from paretrail.engine.tree.sparse.presolve.reducing import Definition, Reducing
from paretrail.engine.tree.sparse.statement import Line

LARGEST = 2**40
"""No substitution makes a number greater than this, so floats still hold the rows exactly."""
LARGEST_PIVOT = 1000


def _value(r: Reducing, i: int) -> Number | None:
    """Return the right side of a line that is an equation."""
    line = r.lines[i]
    return line.lower if line.lower == line.upper else None


def find_implied_integers(r: Reducing) -> None:
    """Mark a column whole if an equation makes it a whole sum of whole columns."""
    queue = list(reversed(r.rows))
    while queue:
        i = queue.pop()
        terms, value = r.lines[i].terms, _value(r, i)
        if value is None or len(loose := r.continuous.intersection(terms)) != 1:
            continue
        j = loose.pop()
        if value % terms[j] == 0 and gcd(*terms.values()) == abs(terms[j]):
            r.continuous.remove(j)
            narrow(r, j, r.lower[j], r.upper[j])
            queue += [other for other in r.lines_of[j] if other >= r.first_row]


def narrow(r: Reducing, j: int, lower: Number | None, upper: Number | None) -> None:
    """Bring a column's bounds in to these, rounded inwards if it is whole."""
    is_whole, (old_lower, old_upper) = j not in r.continuous, (r.lower[j], r.upper[j])
    if lower is not None:
        lower = lower if old_lower is None else max(lower, old_lower)
        r.lower[j] = ceil(lower) if is_whole else lower
    if upper is not None:
        upper = upper if old_upper is None else min(upper, old_upper)
        r.upper[j] = floor(upper) if is_whole else upper


def _times(factor: Number, lower: Number | None, upper: Number | None, plus: Number) -> list[Number | None]:
    """Return the limits of factor · x + plus."""
    ends = [None if end is None else factor * end + plus for end in (lower, upper)]
    return ends if factor > 0 else ends[::-1]


def _can_eliminate(r: Reducing, j: int, i: int) -> bool:
    """A column goes if it is in no other line, or if the equation makes it a multiple of one other column."""
    terms = r.lines[i].terms
    if len(terms) != 2:
        return j in r.continuous and len(r.lines_of[j]) == 1
    if j not in r.continuous and not (abs(terms[j]) == 1 and r.continuous.isdisjoint(terms)):
        return False
    common = gcd(*terms.values())
    pivot, other = abs(terms[j]) // common, sum(map(abs, terms.values())) // common
    lines = [r.lines[k].terms for k in r.lines_of[j]]
    return pivot <= LARGEST_PIVOT and all(
        other * abs(line[j]) < LARGEST and (pivot == 1 or pivot * max(map(abs, line.values())) < LARGEST)
        for line in lines
    )


def _eliminate(r: Reducing, j: int, i: int, value: Number) -> None:
    rest = dict(r.lines[i].terms)
    pivot = rest.pop(j)
    common = gcd(pivot, *rest.values())
    for k in r.lines_of[j] - {i}:
        old = r.lines[k]
        times = abs(pivot) // gcd(pivot, old.terms[j] * common)
        terms = {column: times * a for column, a in old.terms.items()} if times > 1 else dict(old.terms)
        own = terms.pop(j)
        for column, a in rest.items():
            if total := terms.get(column, 0) - own * a // pivot:
                terms[column] = total
            else:
                del terms[column]
        line = Line(terms, *_times(times, old.lower, old.upper, -ratio(own * value, pivot)))
        r.replace(k, line if k < r.first_row else r.statement.in_lowest_terms(line))
    lower, upper = _times(-pivot, r.lower[j], r.upper[j], value)
    if len(rest) == 1:
        [(other, a)] = rest.items()
        narrow(r, other, *_times(ratio(1, a), lower, upper, 0))
        r.drop(i)
    else:
        r.replace(i, r.statement.in_lowest_terms(Line(rest, lower, upper)))
    r.lower[j] = r.upper[j] = 0
    r.eliminated.append(Definition(j, float(value / pivot), list(rest), [-a / pivot for a in rest.values()]))


def aggregate(r: Reducing) -> None:
    """Eliminate a column from each equation that allows it."""
    for i in r.rows:
        terms, value = r.lines[i].terms, _value(r, i)
        if value is None or len(terms) < 2 or max(magnitude(value), *map(abs, terms.values())) > LARGEST:
            continue
        if (j := next((j for j in terms if r.is_free(j) and _can_eliminate(r, j, i)), None)) is not None:
            _eliminate(r, j, i, value)
