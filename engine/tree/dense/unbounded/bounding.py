"""Finds finite bounds for a stage whose feasible set has none, all in exact arithmetic.

Mostly propagation gives them, once an incumbent has set a cutoff. Otherwise a relaxation does. What is left is a set
that really goes on for ever without getting worse, and `fold` makes a bounded one with the same least α.
"""

from collections.abc import Sequence
from fractions import Fraction
from math import gcd, lcm

from paretrail.engine.lp.tableau import Tableau
from paretrail.engine.mip.propagation import propagated
from paretrail.engine.problem.model import Plan
from paretrail.engine.problem.program import FeasibleSet, Form, Levels, Program, Row, Space
from paretrail.engine.tree.dense.matrix import NEAR
from paretrail.engine.tree.exact_fallback import fresh_tableau, relax
from paretrail.engine.tree.incumbent import Incumbent, Steps


def floor_rows(totals: Sequence[Form], floors: Levels) -> list[Row]:
    """Return a row for each floor. A set with these rows must be `renumbered` before it is made a program."""
    pairs = enumerate(zip(totals, floors, strict=True))
    return [
        Row(("floor", i), Form(form.variables, form.coefficients), level - form.constant, None)
        for i, (form, level) in pairs
        if level is not None
    ]


def is_plainly_empty(feasible_set: FeasibleSet) -> bool:
    """Return whether some variable or row has no whole value within its limits, as in 2x - 2y = 1."""
    limits = [(low, high, 1) for low, high in zip(feasible_set.lower, feasible_set.upper, strict=True)]
    limits += [(row.lower, row.upper, gcd(*row.form.coefficients) or 1) for row in feasible_set.rows]
    return any(low is not None and high is not None and low > high - high % step for low, high, step in limits)


def _tableau(feasible_set: FeasibleSet, incumbent: Incumbent) -> Steps[Tableau]:
    space = Space(feasible_set.renumbered(), (Form(),))
    return fresh_tableau(Program(space, (0,), (None,), "none"), incumbent)


def relaxed_bounds(feasible_set: FeasibleSet, incumbent: Incumbent) -> Steps[FeasibleSet | None]:
    """Replace each missing or distant bound by the relaxation's own, up to the first that it lacks too.

    Returns None if the relaxation is empty.
    """
    tableau = yield from _tableau(feasible_set, incumbent)
    for j, variable in enumerate(tableau.variables):
        for way in (1, -1):
            bound = feasible_set.upper[j] if way > 0 else feasible_set.lower[j]
            if bound is None or not -NEAR <= bound <= NEAR:
                status = yield from relax(tableau, [(way, (variable,))], incumbent)
                if status != "optimal":
                    return None if status == "infeasible" else feasible_set
                bounds = list(feasible_set.upper if way > 0 else feasible_set.lower)
                bounds[j] = way * (way * tableau.numerator(variable) // tableau.denominator)
                sides = (feasible_set.lower, tuple(bounds)) if way > 0 else (tuple(bounds), feasible_set.upper)
                feasible_set = yield from incumbent.quietly(propagated(FeasibleSet(*sides, feasible_set.rows)))
    return feasible_set


def recession_ray(feasible_set: FeasibleSet, incumbent: Incumbent) -> Steps[Plan]:
    """Return a whole direction that breaks no row or bound, and moves away from every one that any such ray can."""
    size = len(feasible_set.lower)
    rows = tuple(
        Row(r.key, r.form, None if r.lower is None else 0, None if r.upper is None else 0) for r in feasible_set.rows
    )
    lower = tuple(-1 if bound is None else 0 for bound in feasible_set.lower)
    upper = tuple(1 if bound is None else 0 for bound in feasible_set.upper)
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


def fold(feasible_set: FeasibleSet, direction: Plan, incumbent: Incumbent) -> Steps[FeasibleSet]:
    """Return a bounded set whose every point, pushed far enough along the recession ray, is in the given one.

    The rows and bounds that the ray leaves behind are dropped. What remains repeats along the lines on which all its
    rows are constant, so one period of each is enough.
    """
    step = direction.dense(len(feasible_set.lower))
    rows = tuple(row for row in feasible_set.rows if not row.form.over(step))
    moving = set(direction.variables)
    lower = [None if j in moving else bound for j, bound in enumerate(feasible_set.lower)]
    upper = [None if j in moving else bound for j, bound in enumerate(feasible_set.upper)]
    free = [j for j in range(len(lower)) if lower[j] is None and upper[j] is None]
    for j, period in (yield from _periods(rows, free, incumbent)).items():
        lower[j], upper[j] = 0, period - 1
    return FeasibleSet(tuple(lower), tuple(upper), rows).renumbered()


def _periods(rows: Sequence[Row], free: list[int], incumbent: Incumbent) -> Steps[dict[int, int]]:
    """For each free variable whose column depends on earlier ones, find a step that whole steps of those can undo.

    This is Gauss-Jordan elimination on sparse rows, with a pause for each column.
    """
    wanted = set(free)
    waiting = [{j: Fraction(a) for j, a in row.form.terms.items() if j in wanted} for row in rows]
    reduced: list[dict[int, Fraction]] = []
    periods = {}
    for j in free:
        yield from incumbent.pause()
        lead = next((k for k, row in enumerate(waiting) if row.get(j)), None)
        if lead is None:
            periods[j] = lcm(*[row[j].denominator for row in reduced if j in row])
            continue
        pivot = waiting.pop(lead)
        pivot = {k: entry / pivot[j] for k, entry in pivot.items() if entry}
        for row in (*waiting, *reduced):
            if factor := row.get(j):
                row.update({k: row.get(k, 0) - factor * entry for k, entry in pivot.items()})
                del row[j]
        reduced.append(pivot)
    return periods


def pushed(plan: Plan, direction: Plan, feasible_set: FeasibleSet) -> Plan:
    """Move a plan along the ray, just far enough to meet the rows and bounds that the ray leaves behind."""
    start, step = plan.dense(len(feasible_set.lower)), direction.dense(len(feasible_set.lower))
    moves = list(zip(start, step, feasible_set.lower, feasible_set.upper, strict=True))
    moves += [(row.form.over(start), row.form.over(step), row.lower, row.upper) for row in feasible_set.rows]
    behind = [(value, rate, lower if rate > 0 else upper) for value, rate, lower, upper in moves if rate]
    times = max([-((value - limit) // rate) for value, rate, limit in behind if limit is not None], default=0)
    return Plan.of([value + times * rate for value, rate in zip(start, step, strict=True)])
