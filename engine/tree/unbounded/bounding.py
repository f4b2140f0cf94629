"""Finite bounds for a stage whose region has none, all in exact arithmetic.

Mostly a single row gives them, once an incumbent has set a cutoff. Otherwise a relaxation does. What is left is a
region that really goes on for ever without getting worse, and `fold` makes a bounded one with the same least α.
"""

from collections.abc import Iterable, Sequence
from fractions import Fraction
from math import gcd, lcm

from paretrail.engine.lp.tableau import Tableau
from paretrail.engine.problem.model import Plan
from paretrail.engine.problem.program import FeasibleSet, Form, Levels, Program, Row, Space
from paretrail.engine.tree.exact_fallback import fresh_tableau, relax
from paretrail.engine.tree.incumbent import Incumbent, Steps
from paretrail.engine.tree.native.matrix import NEAR

Bounds = list[int | None]
ROUNDS = 4


def floor_rows(totals: Sequence[Form], floors: Levels) -> list[Row]:
    pairs = enumerate(zip(totals, floors, strict=True))
    return [
        Row(("floor", i), Form(form.variables, form.coefficients), level - form.constant, None)
        for i, (form, level) in pairs
        if level is not None
    ]


def propagated(region: FeasibleSet) -> FeasibleSet:
    """With the bounds that each row implies, for as long as that gives missing ones."""
    lower, upper = list(region.lower), list(region.upper)
    missing, rounds = -1, 0
    while rounds < ROUNDS or missing != lower.count(None) + upper.count(None):
        missing, rounds, changed = lower.count(None) + upper.count(None), rounds + 1, False
        for row in region.rows:
            for sign, limit in ((1, row.upper), (-1, row.lower)):
                if limit is not None:
                    changed |= _narrow(row.form, sign, limit, lower, upper)
        if not changed:
            break
    return FeasibleSet(tuple(lower), tuple(upper), region.rows)


def _narrow(form: Form, sign: int, limit: int, lower: Bounds, upper: Bounds) -> bool:
    """By sign · form <= sign · limit."""
    terms = [(j, sign * a, lower[j] if sign * a > 0 else upper[j]) for j, a in form.terms.items()]
    endless = [term for term in terms if term[2] is None]
    if len(endless) > 1:
        return False
    room, changed = sign * limit - sum([a * bound for _, a, bound in terms if bound is not None]), False
    for j, a, bound in endless or terms:
        bounds, way = (upper, 1) if a > 0 else (lower, -1)
        value, old = (bound or 0) + way * (room // abs(a)), bounds[j]
        if old is None or way * value < way * old:
            bounds[j], changed = value, True
    return changed


def is_void(region: FeasibleSet) -> bool:
    """Whether some variable or row has no whole value within its limits, as in 2x - 2y = 1."""
    limits = [(low, high, 1) for low, high in zip(region.lower, region.upper, strict=True)]
    limits += [(row.lower, row.upper, gcd(*row.form.coefficients) or 1) for row in region.rows]
    return any(low is not None and high is not None and low > high - high % step for low, high, step in limits)


def _tableau(region: FeasibleSet, incumbent: Incumbent) -> Steps[Tableau]:
    space = Space(region.renumbered(), (Form(),))
    return fresh_tableau(Program(space, (0,), (None,), "none"), incumbent)


def relaxed_bounds(region: FeasibleSet, incumbent: Incumbent) -> Steps[FeasibleSet | None]:
    """With the relaxation's own bound for each that is missing or far off, up to the first that it lacks too.

    None if the relaxation is empty.
    """
    tableau = yield from _tableau(region, incumbent)
    for j, variable in enumerate(tableau.variables):
        for way in (1, -1):
            bounds = list(region.upper if way > 0 else region.lower)
            if (bound := bounds[j]) is None or abs(bound) > NEAR:
                status = yield from relax(tableau, [(way, (variable,))], incumbent)
                if status != "optimal":
                    return None if status == "infeasible" else region
                bounds[j] = way * (way * tableau.numerator(variable) // tableau.denominator)
                sides = (region.lower, tuple(bounds)) if way > 0 else (tuple(bounds), region.upper)
                region = propagated(FeasibleSet(*sides, region.rows))
    return region


def recession_ray(region: FeasibleSet, incumbent: Incumbent) -> Steps[Plan]:
    """A whole direction that breaks no row or bound, and moves away from every one that any such direction can."""
    size = len(region.lower)
    rows = tuple(
        Row(r.key, r.form, None if r.lower is None else 0, None if r.upper is None else 0) for r in region.rows
    )
    lower = tuple(-1 if bound is None else 0 for bound in region.lower)
    upper = tuple(1 if bound is None else 0 for bound in region.upper)
    tableau = yield from _tableau(FeasibleSet(lower, upper, rows), incumbent)
    ways = {tableau.variables[j]: lower[j] + upper[j] for j in range(size)}
    ways |= {("constraint", k): (row.upper is None) - (row.lower is None) for k, row in enumerate(rows)}
    direction = [0] * size
    while True:
        yield from relax(tableau, [(way, (quantity,)) for quantity, way in ways.items() if way], incumbent)
        left = [quantity for quantity, way in ways.items() if way and tableau.numerator(quantity)]
        if not left:
            return Plan.of(direction)
        ways |= dict.fromkeys(left, 0)
        vertex = _whole([Fraction(tableau.value(variable)) for variable in tableau.variables])
        direction = [a + b for a, b in zip(direction, vertex, strict=True)]


def _whole(vector: list[Fraction]) -> list[int]:
    multiple = lcm(*[part.denominator for part in vector])
    return [int(part * multiple) for part in vector]


def fold(region: FeasibleSet, direction: Plan) -> FeasibleSet:
    """A bounded region whose every point, pushed far enough along the open direction, is in the given one.

    The rows and bounds that the direction leaves behind are dropped. What remains repeats along the lines on which
    all its rows are constant, so one period of each is enough.
    """
    rows = tuple(row for row in region.rows if not row.form.at(direction))
    moving = set(direction.variables)
    lower = [None if j in moving else bound for j, bound in enumerate(region.lower)]
    upper = [None if j in moving else bound for j, bound in enumerate(region.upper)]
    free = [j for j in range(len(lower)) if lower[j] is None and upper[j] is None]
    for j, period in _periods(rows, free):
        lower[j], upper[j] = 0, period - 1
    return FeasibleSet(tuple(lower), tuple(upper), rows).renumbered()


def _periods(rows: Sequence[Row], free: list[int]) -> Iterable[tuple[int, int]]:
    """For each variable whose column depends on earlier ones: a step of it that whole steps of those can undo."""
    table = [{j: Fraction(row.form.terms.get(j, 0)) for j in free} for row in rows]
    done: list[dict[int, Fraction]] = []
    for j in free:
        lead = next((k for k, row in enumerate(table) if row[j]), None)
        if lead is None:
            yield j, lcm(*[row[j].denominator for row in done])
            continue
        pivot = table.pop(lead)
        pivot = {k: entry / pivot[j] for k, entry in pivot.items()}
        for row in (*table, *done):
            if share := row[j]:
                row.update({k: row[k] - share * entry for k, entry in pivot.items() if entry})
        done.append(pivot)


def pushed(plan: Plan, direction: Plan, region: FeasibleSet) -> Plan:
    """Along the direction, just far enough to meet the rows and bounds that it leaves behind."""
    start, step = plan.dense(len(region.lower)), direction.dense(len(region.lower))
    moves = list(zip(start, step, region.lower, region.upper, strict=True))
    moves += [(row.form.at(plan), row.form.at(direction), row.lower, row.upper) for row in region.rows]
    behind = [(value, rate, lower if rate > 0 else upper) for value, rate, lower, upper in moves if rate]
    times = max([-((value - limit) // rate) for value, rate, limit in behind if limit is not None], default=0)
    return Plan.of([value + times * rate for value, rate in zip(start, step, strict=True)])
