"""Follows a cut's derivation, and a reduction's argument, from the rows and bounds alone: no tableau is used."""

from collections.abc import Container, Mapping
from fractions import Fraction
from itertools import combinations
from math import ceil

from paretrail.engine.events.trace import CutAdded
from paretrail.engine.lp.tableau import program_rows
from paretrail.engine.mip.presolve import Terms, halves, least
from paretrail.engine.problem.program import Levels, Program, Row
from paretrail.engine.problem.reductions import (
    BoundTightened,
    CoefficientsReduced,
    Draft,
    Reduction,
    RowDropped,
    RowMadeBounds,
    VariableFixed,
)
from paretrail.engine.solver_state import Cut, Quantity

_MOST_COVER_STEPS = 5_000_000

Inequality = tuple[dict[int, int], int, int]
"""Σ coefficient · variable >= lower, all over a denominator. α is one more variable, after the model's."""


class Unsound(Exception):
    """Says what does not follow."""


def require(holds: object, fault: str) -> None:
    if not holds:
        raise Unsound(fault)


def check_reduction(draft: Draft, reduction: Reduction) -> None:
    require(reduction.constraint in draft.live, "the reduction names a row that is not there")
    row, lower, upper = draft.row(reduction.constraint), draft.lower, draft.upper
    match reduction:
        case RowDropped():
            require(_is_redundant(row, lower, upper), "the dropped row can be broken within the bounds")
        case BoundTightened(j, side, value):
            require(j in row.form.terms, "the row does not hold that variable")
            _check_bounds(draft, row, j, *((value, upper[j]) if side == "lower" else (lower[j], value)))
        case VariableFixed(j, value):
            _check_bounds(draft, row, j, value, value)
        case RowMadeBounds(_, j, low, high):
            _check_bounds(draft, row, j, low, high)
            after = [*lower[:j], low, *lower[j + 1 :]], [*upper[:j], high, *upper[j + 1 :]]
            require(_is_redundant(row, *after), "the bounds do not take the row's place")
        case CoefficientsReduced():
            _check_coefficients(draft, row, reduction)


def _is_redundant(row: Row, lower: list[int | None], upper: list[int | None]) -> bool:
    return all((most := least(terms, upper, lower)) is not None and most <= limit for terms, limit in halves(row))


def _check_bounds(draft: Draft, row: Row, j: int, low: int | None, high: int | None) -> None:
    """A bound may only move inwards, and one step beyond it the row must fail however the others are set."""
    require(j in row.form.terms, "the row does not hold that variable")
    for new, old, outwards in ((low, draft.lower[j], -1), (high, draft.upper[j], 1)):
        if new == old:
            continue
        if new is None or (old is not None and (new - old) * outwards > 0):
            raise Unsound("the reduction loosens a bound")
        excluded = False
        for terms, limit in halves(row):
            a, others = dict(terms)[j], least([term for term in terms if term[0] != j], draft.lower, draft.upper)
            excluded |= a * outwards > 0 and others is not None and others + a * (new + outwards) > limit
        require(excluded, "the row does not imply that bound")


def _check_coefficients(draft: Draft, row: Row, reduction: CoefficientsReduced) -> None:
    require(len(halves(row)) == 1, "coefficients are reduced in a row with two limits")
    ((terms, limit),) = halves(row)
    sign, most, old = -1 if row.upper is None else 1, least(terms, draft.upper, draft.lower), dict(terms)
    excess = 0 if most is None else most - limit
    for j, coefficient in zip(reduction.variables, reduction.coefficients, strict=True):
        a, new = old.get(j, 0), sign * coefficient
        require(
            a * new > 0 and (draft.lower[j], draft.upper[j]) == (0, 1), "a reduced coefficient is no 0-1 variable's"
        )
        require(0 < excess <= min(abs(a), abs(new)), "a coefficient is reduced too far")
        limit -= a - new if a > 0 else 0
    require(sign * reduction.limit == limit, "the row's limit does not match its reduced coefficients")


class Grounds:
    """The rows and bounds of one program, on which cuts may be derived."""

    def __init__(self, program: Program) -> None:
        self.program = program
        region = program.space.feasible_set
        self.lower, self.upper = (*region.lower, None), (*region.upper, None)
        self._rows: dict[Quantity, Row] = {row.key: row for row in program_rows(program)}

    def check(self, event: CutAdded, pool: Mapping[int, Cut]) -> None:
        cut = event.cut
        require(all(j < len(self.lower) - 1 for j in cut.variables), "the cut names a variable that the model lacks")
        require(cut.digest not in pool, "the cut is already in the pool")
        rows = [self._row(key, pool) for key in event.rows]
        self._check_leanings(cut, rows, pool)
        if event.family in ("gomory", "mixed"):
            require(len(rows) == len(event.weights) and event.denominator > 0, "the cut's multipliers are malformed")
            found = self._mixed(event, rows) if event.family == "mixed" else _combined(event, rows)
            require(self._rounds_to(found, cut), "the cut does not follow from its derivation")
            return
        require(not cut.alpha, "a cover or clique cut has no α")
        if event.family == "cover":
            require(
                any(self._covers(cut, *half) for row in rows for half in halves(row)),
                "the row allows a point that the cover cut removes",
            )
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

    def _check_leanings(self, cut: Cut, rows: list[Row], pool: Mapping[int, Cut]) -> None:
        keys, reference = [row.key for row in rows], self.program.reference
        parents = [pool[digest] for kind, digest in keys if kind == "cut"]
        steps = {step for kind, step in keys if kind == "requirement"}.union(*(p.requirements for p in parents))
        require(steps.issubset(cut.requirements), "the cut does not name a requirement that it leans on")
        brief = any(kind == "floor" for kind, _ in keys) or any(parent.passing for parent in parents)
        require(cut.passing or not (brief or (cut.alpha and len(reference) == 1)), "the cut outlives what it leans on")
        require(cut.alpha == 0 or (cut.alpha > 0 and cut.reference == reference), "the cut's α has another reference")

    def _mixed(self, event: CutAdded, rows: list[Row]) -> Inequality:
        require(event.factor > 0, "the cut's factor is not positive")
        total, lower, unit = mixed(rows, event.weights, event.denominator, set(event.raised), self.lower, self.upper)
        top, bottom = event.factor.numerator, event.factor.denominator
        return {j: a * top for j, a in total.items()}, lower * top, unit * bottom

    def _rounds_to(self, found: Inequality, cut: Cut) -> bool:
        """The bounds pay for the change of coefficients; the left side is then whole, so the right rounds up."""
        total, lower, denominator = found
        wanted = dict(zip((*cut.variables, len(self.lower) - 1), (*cut.coefficients, cut.alpha), strict=True))
        changes = [(j, wanted.get(j, 0) * denominator - total.get(j, 0)) for j in wanted.keys() | total.keys()]
        paid = least([change for change in changes if change[1]], self.lower, self.upper)
        return paid is not None and cut.lower <= ceil(Fraction(lower + paid, denominator))

    def _covers(self, cut: Cut, terms: Terms, limit: int) -> bool:
        """Whether every point that breaks the cut breaks Σ terms <= limit, by dynamic programming.

        From the corner where the cut's left side is greatest, `lightest[d]` is the least total that loses d or more.
        """
        parts, weights = list(zip(cut.variables, cut.coefficients, strict=True)), dict(terms)
        top, outside = least(parts, self.upper, self.lower), set(weights).difference(cut.variables)
        start = least([(j, weights[j]) for j in outside], self.lower, self.upper)
        if top is None or start is None or (need := top - cut.lower + 1) <= 0:
            return False
        moves = []
        for j, c in parts:
            low, high, a = self.lower[j], self.upper[j], weights.get(j, 0)
            if low is None or high is None:
                return False
            start += a * (high if c > 0 else low)
            moves.append((abs(c), -a if c > 0 else a, high - low))
        require(
            (need + 1) * sum(count for _, _, count in moves) <= _MOST_COVER_STEPS, "the cover is too large to check"
        )
        lightest = {0: start}
        for loss, change, count in moves:
            for _ in range(count):
                for lost, total in list(lightest.items()):
                    further = min(need, lost + loss)
                    lightest[further] = min(lightest.get(further, total + change), total + change)
        return need not in lightest or lightest[need] > limit

    def _check_clique(self, cut: Cut, rows: list[Row]) -> None:
        """At most one of some 0-1 literals is true, since each two of them overfill some row."""
        signs = dict(zip(cut.variables, cut.coefficients, strict=True))
        shaped = all(abs(c) == 1 and (self.lower[j], self.upper[j]) == (0, 1) for j, c in signs.items())
        require(shaped and cut.lower < cut.coefficients.count(1), "the cut is no clique of 0-1 variables")
        open_pairs = set(combinations(cut.variables, 2))
        for terms, limit in (
            half for row in rows if not signs.keys().isdisjoint(row.form.variables) for half in halves(row)
        ):
            if (floor := least(terms, self.lower, self.upper)) is not None:
                loads = [(j, max(0, -a * signs[j])) for j, a in terms if j in signs]
                open_pairs -= {(i, j) for (i, a), (j, b) in combinations(loads, 2) if floor + a + b > limit}
        require(not open_pairs, "two members of the clique do not clash")


def mixed(
    rows: list[Row], weights: tuple[int, ...], whole: int, raised: Container[Quantity], lower: Levels, upper: Levels
) -> Inequality:
    """Gomory's mixed-integer cut from Σ weight / whole · (row - its value) = 0, in which everything is whole."""
    entries: list[tuple[Quantity, Mapping[int, int], int | None, int | None, int]] = [
        (row.key, row.form.terms, row.lower, row.upper, -w) for row, w in zip(rows, weights, strict=True)
    ]
    entries += [(("variable", j), {j: 1}, lower[j], upper[j], a) for j, a in _sum(rows, weights).items()]
    measured, rest = [], 0
    for quantity, terms, low, high, a in entries:
        if a % whole:
            way, limit = (-1, high) if quantity in raised else (1, low)
            if limit is None:
                raise Unsound("the cut measures from a limit that is not there")
            measured.append((terms, way, limit, a * way % whole))
            rest = (rest - a * limit) % whole
    require(rest, "the cut's row is not fractional")
    total: dict[int, int] = {}
    least = unit = rest * (whole - rest)
    for terms, way, limit, f in measured:
        weight = way * min(f * (whole - rest), (whole - f) * rest)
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
    """A positive multiplier takes its row's lower limit, and a negative one its upper."""
    lower = 0
    for row, weight in zip(rows, event.weights, strict=True):
        limit = row.lower if weight > 0 else row.upper
        require(limit is not None or not weight, "the cut uses a limit that its row lacks")
        lower += weight * (limit or 0)
    return _sum(rows, event.weights), lower, event.denominator
