"""Checks a cut's derivation, and a reduction's argument, from the rows and bounds alone.

It uses no tableau, and on purpose shares no arithmetic with the code that makes cuts and reductions.
"""

from collections.abc import Container, Mapping, Sequence
from fractions import Fraction
from itertools import accumulate
from math import ceil
from typing import TypeVar

from paretrail.engine.events.trace import CutAdded
from paretrail.engine.exact import Number
from paretrail.engine.lp.tableau import program_rows
from paretrail.engine.problem.lifting import lifted, step_positions
from paretrail.engine.problem.program import Levels, Program, Row
from paretrail.engine.problem.reductions import (
    BoundTightened,
    CoefficientsReduced,
    PresolveState,
    Reduction,
    RowDropped,
    RowMadeBounds,
    VariableFixed,
)
from paretrail.engine.solver_state import Cut, Quantity

_MAX_COVER_STEPS = 5_000_000
"""The limit on the dynamic program, which only a cover that no solver made can need."""

N = TypeVar("N", int, Number)
Bounds = Sequence[N | None]
Terms = list[tuple[int, int]]
Item = tuple[int, int, int]
"""What each step of a variable counts against a cover cut, what it weighs in the row, and how many steps it has."""
Inequality = tuple[dict[int, int], int, int]
"""Σ coefficient · variable >= lower, all over a denominator. α is one more variable, after the model's."""


class Unsound(Exception):
    """Says what does not follow."""


def require(holds: object, fault: str) -> None:
    if not holds:
        raise Unsound(fault)


def check_reduction(presolved: PresolveState, reduction: Reduction) -> None:
    """Raise Unsound unless the reduction follows from its row and the bounds so far."""
    require(reduction.constraint in presolved.live, "the reduction names a row that is not there")
    row, lower, upper = presolved.row(reduction.constraint), presolved.lower, presolved.upper
    match reduction:
        case RowDropped():
            require(_is_redundant(row, lower, upper), "the dropped row can be broken within the bounds")
        case BoundTightened(j, side, value):
            require(j in row.form.terms, "the row does not hold that variable")
            _check_bounds(presolved, row, j, *((value, upper[j]) if side == "lower" else (lower[j], value)))
        case VariableFixed(j, value):
            _check_bounds(presolved, row, j, value, value)
        case RowMadeBounds(_, j, low, high):
            _check_bounds(presolved, row, j, low, high)
            after = [*lower[:j], low, *lower[j + 1 :]], [*upper[:j], high, *upper[j + 1 :]]
            require(_is_redundant(row, *after), "the bounds do not take the row's place")
        case CoefficientsReduced():
            _check_coefficients(presolved, row, reduction)


def _is_redundant(row: Row, lower: Bounds[Number], upper: Bounds[Number]) -> bool:
    return all(
        (most := _minimum(terms, upper, lower)) is not None and most <= limit for terms, limit in _one_sided(row)
    )


def _check_bounds(presolved: PresolveState, row: Row, j: int, low: Number | None, high: Number | None) -> None:
    """Check that each bound only moves inwards, and that beyond it the row fails however the others are set."""
    require(j in row.form.terms, "the row does not hold that variable")
    for new, old, outwards in ((low, presolved.lower[j], -1), (high, presolved.upper[j], 1)):
        if new == old:
            continue
        if new is None or (old is not None and (new - old) * outwards > 0):
            raise Unsound("the reduction loosens a bound")
        excluded = False
        for terms, limit in _one_sided(row):
            a, others = (
                dict(terms)[j],
                _minimum([term for term in terms if term[0] != j], presolved.lower, presolved.upper),
            )
            if a * outwards > 0 and others is not None:
                whole = j not in presolved.model.continuous
                excluded |= others + a * (new + outwards) > limit if whole else others + a * new >= limit
        require(excluded, "the row does not imply that bound")


def _check_coefficients(presolved: PresolveState, row: Row, reduction: CoefficientsReduced) -> None:
    require(len(_one_sided(row)) == 1, "coefficients are reduced in a row with two limits")
    ((terms, limit),) = _one_sided(row)
    sign, most, old = -1 if row.upper is None else 1, _minimum(terms, presolved.upper, presolved.lower), dict(terms)
    excess = 0 if most is None else most - limit
    for j, coefficient in zip(reduction.variables, reduction.coefficients, strict=True):
        a, new = old.get(j, 0), sign * coefficient
        require(
            a * new > 0 and (presolved.lower[j], presolved.upper[j]) == (0, 1) and j not in presolved.model.continuous,
            "a reduced coefficient is no 0-1 variable's",
        )
        require(0 < excess <= min(abs(a), abs(new)), "a coefficient is reduced too far")
        limit -= a - new if a > 0 else 0
    require(sign * reduction.limit == limit, "the row's limit does not match its reduced coefficients")


class CutChecker:
    """Checks cuts against the rows and bounds of one program."""

    def __init__(self, program: Program) -> None:
        self.program = program = lifted(program)
        self.continuous = program.space.feasible_set.continuous
        self.decisions = len(program.space.feasible_set.lower) - len(step_positions(program.space))
        lower, upper = program.space.feasible_set.whole_bounds
        self.lower, self.upper = (*lower, None), (*upper, None)
        self._rows: dict[Quantity, Row] = {row.key: row for row in program_rows(program)}

    def check(self, event: CutAdded, pool: Mapping[int, Cut]) -> None:
        """Raise Unsound unless the cut follows from the program and the cuts in the pool."""
        cut = event.cut
        require(all(j < self.decisions for j in cut.variables), "the cut names a variable that the model lacks")
        require(cut.digest not in pool, "the cut is already in the pool")
        rows = [self._row(key, pool) for key in event.rows]
        self._check_dependencies(cut, rows, pool)
        if event.family in ("gomory", "mixed"):
            require(len(rows) == len(event.weights) and event.denominator > 0, "the cut's multipliers are malformed")
            found = self._mixed(event, rows) if event.family == "mixed" else _combined(event, rows)
            require(self._rounds_to(found, cut), "the cut does not follow from its derivation")
            return
        require(not cut.alpha, "a cover or clique cut has no α")
        require(not cut.steps and self.continuous.isdisjoint(cut.variables), "the cut counts what need not be whole")
        if event.family == "cover":
            self._check_cover(cut, [side for row in rows for side in _one_sided(row)])
        else:
            held = (
                row
                for row in self.program.space.feasible_set.rows
                if row.key[0] == "constraint" or row.key[1] in cut.requirements
            )
            self._check_clique(cut, rows or list(held))

    def _row(self, key: Quantity, pool: Mapping[int, Cut]) -> Row:
        row = pool[key[1]].row(self.program) if key[0] == "cut" and key[1] in pool else self._rows.get(key)
        if row is None:
            raise Unsound("the cut is derived from a row that is not there")
        return row

    def _check_dependencies(self, cut: Cut, rows: list[Row], pool: Mapping[int, Cut]) -> None:
        """Check that the cut names all that it depends on, so that it is dropped when any of that goes."""
        keys, reference = [row.key for row in rows], self.program.reference
        parents = [pool[digest] for kind, digest in keys if kind == "cut"]
        steps = {step for kind, step in keys if kind == "requirement"}.union(*(p.requirements for p in parents))
        require(steps.issubset(cut.requirements), "the cut does not name a requirement that it leans on")
        brief = any(kind == "floor" for kind, _ in keys) or any(parent.passing for parent in parents)
        brief |= bool(cut.alpha or cut.steps) and len(reference) == 1
        require(cut.passing or not brief, "the cut outlives what it leans on")
        require(cut.alpha == 0 or (cut.alpha > 0 and cut.reference == reference), "the cut's α has another reference")

    def _mixed(self, event: CutAdded, rows: list[Row]) -> Inequality:
        require(event.factor > 0, "the cut's factor is not positive")
        total, lower, unit = _mixed_integer_cut(
            rows, event.weights, event.denominator, set(event.raised), self.lower, self.upper, self.continuous
        )
        top, bottom = event.factor.numerator, event.factor.denominator
        return {j: a * top for j, a in total.items()}, lower * top, unit * bottom

    def _rounds_to(self, found: Inequality, cut: Cut) -> bool:
        """Return whether the cut is a rounding of the inequality.

        The bounds pay for the change of coefficients. If the left side is then whole, the right side rounds up.
        """
        total, lower, denominator = found
        wanted = dict(zip((*cut.variables, len(self.lower) - 1), (*cut.coefficients, cut.alpha), strict=True))
        positions = self.program.space.derived(step_positions)
        named = {i: a for i, a in enumerate(cut.steps) if a}
        fits = len(cut.steps) in (0, len(self.program.reference)) and named.keys() <= positions.keys()
        require(fits, "the cut counts the steps of an objective that is not measured")
        wanted |= {positions[i]: a for i, a in named.items()}
        changes = [(j, wanted.get(j, 0) * denominator - total.get(j, 0)) for j in wanted.keys() | total.keys()]
        paid = _minimum([change for change in changes if change[1]], self.lower, self.upper)
        if paid is None:
            return False
        least = Fraction(lower + paid, denominator)
        return cut.lower <= (ceil(least) if self.continuous.isdisjoint(cut.variables) else least)

    def _check_cover(self, cut: Cut, sides: list[tuple[Terms, int]]) -> None:
        """Check that every point that violates the cut violates one of these inequalities, always the same one."""
        knapsacks = list(filter(None, (self._knapsack(cut, terms, limit) for terms, limit in sides)))
        holds = any(_is_lifted_cover(*one) for one in knapsacks) or any(_overfills(*one) for one in knapsacks)
        require(holds, "the row allows a point that the cover cut rules out")

    def _knapsack(self, cut: Cut, terms: Terms, limit: int) -> tuple[list[Item], int, int] | None:
        """Restate the cut and Σ terms <= limit from the corner where the cut's left side is greatest.

        Returns the items, the count at which the cut is violated, and the capacity; None if a bound is missing.
        """
        parts, weights = list(zip(cut.variables, cut.coefficients, strict=True)), dict(terms)
        top, outside = _minimum(parts, self.upper, self.lower), set(weights).difference(cut.variables)
        start = _minimum([(j, weights[j]) for j in outside], self.lower, self.upper)
        if top is None or start is None or (need := top - cut.lower + 1) <= 0:
            return None
        items = []
        for j, c in parts:
            low, high, a = self.lower[j], self.upper[j], weights.get(j, 0)
            if low is None or high is None:
                return None
            start += a * (high if c > 0 else low)
            items.append((abs(c), -a if c > 0 else a, high - low))
        return items, need, limit - start

    def _check_clique(self, cut: Cut, rows: list[Row]) -> None:
        """Check that at most one of the cut's 0-1 literals can be true, since each two overfill some row."""
        signs = dict(zip(cut.variables, cut.coefficients, strict=True))
        shaped = all(abs(c) == 1 and (self.lower[j], self.upper[j]) == (0, 1) for j, c in signs.items())
        require(shaped and cut.lower < cut.coefficients.count(1), "the cut is no clique of 0-1 variables")
        bit = {j: 1 << k for k, j in enumerate(cut.variables)}
        conflicts = dict(bit)
        for terms, limit in (
            half for row in rows if not signs.keys().isdisjoint(row.form.variables) for half in _one_sided(row)
        ):
            if (floor := _minimum(terms, self.lower, self.upper)) is None:
                continue
            # A literal conflicts with every literal whose load is above the slack that its own load leaves.
            loads = sorted((max(0, -a * signs[j]), j) for j, a in terms if j in signs)
            heavier, first = 0, len(loads)
            for load, j in loads:
                while first and floor + load + loads[first - 1][0] > limit:
                    first -= 1
                    heavier |= bit[loads[first][1]]
                conflicts[j] |= heavier
        everyone = (1 << len(bit)) - 1
        require(all(bits == everyone for bits in conflicts.values()), "two members of the clique do not clash")


def _is_lifted_cover(items: list[Item], need: int, capacity: int) -> bool:
    """Return whether all 0-1 items whose counts add up to `need` overfill the capacity, by Balas's argument.

    The `need` lightest items of count 1 must overfill it, and any other item of count h must weigh at least as much
    as the h heaviest of them. Exchanging items then never lightens the load. Every cover that a solver makes has this
    shape, so it is checked in O(n log n) time at any size.
    """
    if any(span != 1 or weight < 0 for _, weight, span in items):
        return False
    cover = sorted(weight for count, weight, _ in items if count == 1)[:need]
    heaviest = list(accumulate(reversed(cover)))
    if len(cover) < need or heaviest[-1] <= capacity:
        return False
    return all(weight >= heaviest[min(count, need) - 1] for count, weight, _ in items if count > 1)


def _overfills(items: list[Item], need: int, capacity: int) -> bool:
    """Return whether all choices whose counts add up to `need` overfill the capacity, by dynamic programming."""
    require((need + 1) * sum(span for _, _, span in items) <= _MAX_COVER_STEPS, "the cover is too large to check")
    lightest = {0: 0}
    for count, weight, span in items:
        for _ in range(span):
            for reached, load in list(lightest.items()):
                further = min(need, reached + count)
                lightest[further] = min(lightest.get(further, load + weight), load + weight)
    return need not in lightest or lightest[need] > capacity


def _one_sided(row: Row) -> list[tuple[Terms, int]]:
    """Return the row as one or two inequalities Σ coefficient · variable <= limit."""
    sides = ((1, row.upper), (-1, row.lower))
    terms = row.form.terms.items()
    return [([(j, sign * a) for j, a in terms], sign * limit) for sign, limit in sides if limit is not None]


def _minimum(terms: Terms, lower: Bounds[N], upper: Bounds[N]) -> N | None:
    """Return the least value of a sum within the bounds, if it has one. With the bounds exchanged, the greatest."""
    corner = [(a, lower[j] if a > 0 else upper[j]) for j, a in terms]
    products = [a * bound for a, bound in corner if bound is not None]
    return sum(products) if len(products) == len(corner) else None


def _mixed_integer_cut(
    rows: list[Row],
    weights: tuple[int, ...],
    denominator: int,
    raised: Container[Quantity],
    lower: Levels,
    upper: Levels,
    continuous: frozenset[int],
) -> Inequality:
    """Derive Gomory's mixed-integer cut from Σ weight / denominator · (row - its value) = 0.

    Whole multiples may be dropped only from the entries of variables and rows that are whole.
    """
    entries: list[tuple[Quantity, Mapping[int, int], int | None, int | None, int]] = [
        (row.key, row.form.terms, row.lower, row.upper, -w) for row, w in zip(rows, weights, strict=True)
    ]
    entries += [(("variable", j), {j: 1}, lower[j], upper[j], a) for j, a in _sum(rows, weights).items()]
    measured, rest = [], 0
    for quantity, terms, low, high, a in entries:
        whole = continuous.isdisjoint(terms)
        if a % denominator if whole else a:
            way, limit = (-1, high) if quantity in raised else (1, low)
            if limit is None:
                raise Unsound("the cut measures from a limit that is not there")
            measured.append((terms, way, limit, a * way % denominator if whole else a * way, whole))
            rest = (rest - a * limit) % denominator
    require(rest, "the cut's row is not fractional")
    total: dict[int, int] = {}
    least = unit = rest * (denominator - rest)
    for terms, way, limit, f, whole in measured:
        if whole and f > rest:
            f -= denominator
        weight = way * (f * (denominator - rest) if f > 0 else -f * rest)
        least += weight * limit
        for j, a in terms.items():
            total[j] = total.get(j, 0) + weight * a
    return total, least, unit


def _sum(rows: list[Row], weights: tuple[int, ...]) -> dict[int, int]:
    total: dict[int, int] = {}
    for row, weight in zip(rows, weights, strict=True):
        for j, a in zip(row.form.variables, row.form.coefficients, strict=True):
            total[j] = total.get(j, 0) + weight * a
    return total


def _combined(event: CutAdded, rows: list[Row]) -> Inequality:
    """Add up the rows. A positive multiplier takes its row's lower limit, and a negative one its upper."""
    lower = 0
    for row, weight in zip(rows, event.weights, strict=True):
        limit = row.lower if weight > 0 else row.upper
        require(limit is not None or not weight, "the cut uses a limit that its row lacks")
        lower += weight * (limit or 0)
    return _sum(rows, event.weights), lower, event.denominator
