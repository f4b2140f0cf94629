"""Finds the cuts that are worth their lines: from rows of the tableau, and from single rows with variable bounds."""

from collections.abc import Iterator
from itertools import islice
from math import inf, lcm, sqrt

import numpy

from paretrail.engine.proofs.proving.relaxation import Relaxation
from paretrail.engine.proofs.proving.rounding import Item, Values, can_be_rounded, cut
from paretrail.engine.proofs.proving.system import SHORTFALL, Pause, Quantity, System
from paretrail.engine.tree.sparse.formulation import Array

_TABLEAU_ROWS, _SINGLE_ROWS, _MOST_CUTS, _DIVISORS, _TURNS = 30, 200, 50, 6, 5
_TERMS_A_ROUND = 3000
_AWAY = 0.02
"""A right side must be this far from a multiple of its divisor."""
_LEAST_EFFICACY = 1e-4
_PARALLEL = 0.9
_TIGHT = 1e-6

Weights = dict[Quantity, int]


def separate(relaxation: Relaxation, depth: int, pause: Pause) -> list[Quantity]:
    """Return cuts that the solution of a relaxed root breaks."""
    system, values, found = relaxation.system, relaxation.values(), list[Quantity]()
    places = {quantity: k for k, quantity in enumerate(values)}
    table = numpy.array([_entry(quantity, value) for quantity, value in values.items()]).T
    longest, knapsacks = 30 + len(relaxation.variables) // 2, list[_Knapsack]()
    for weights, divisors in (
        *islice(_from_rows(relaxation, values), _SINGLE_ROWS),
        *_from_tableau(relaxation, values),
    ):
        pause()
        columns = table[:, list(map(places.__getitem__, weights))]
        if numpy.isfinite(columns[:2]).any(axis=0).all():
            both = (_Knapsack(weights, sign, columns, divisors) for sign in (1, -1))
            knapsacks.append(max(both, key=lambda each: each.efficacy))
    knapsacks.sort(key=lambda each: -each.efficacy / (1 + 2 * len(each.weights) / longest))
    terms = 0
    for knapsack in knapsacks[:_MOST_CUTS]:
        if knapsack.efficacy < _LEAST_EFFICACY or (terms := terms + len(knapsack.weights)) > _TERMS_A_ROUND:
            break
        pause()
        knapsack.improve()
        if row := cut(knapsack.items(), knapsack.divisor, system, values, depth):
            found.append(row)
    return _deepest(found, system, values, longest)


def _entry(quantity: Quantity, value: float) -> tuple[float, float, float, bool]:
    lower, upper = quantity.limits
    return (
        -inf if lower is None else float(lower),
        inf if upper is None else float(upper),
        value,
        can_be_rounded(quantity),
    )


class _Knapsack:
    """Weights that cancel, in floats, for Marchand and Wolsey's search for the best way to round them."""

    def __init__(self, weights: Weights, sign: int, columns: Array, divisors: list[int]) -> None:
        self.weights, self._sign, (self._lower, self._upper, self._values, self._is_whole) = weights, sign, columns
        self._signed = sign * numpy.array(list(weights.values()), float)
        # A quantity is measured from its nearer limit. A fixed one drops out of the cut if its weight is then positive.
        is_nearer = self._values - self._lower <= self._upper - self._values
        self._ways = numpy.where(numpy.where(self._lower == self._upper, self._signed > 0, is_nearer), 1, -1)
        self.efficacy, self.divisor = self._best(divisors)

    def improve(self) -> None:
        """Try parts of the divisor, and then measure the fractional items from their other limits."""
        self.efficacy, self.divisor = self._best([self.divisor >> k or 1 for k in range(4)])
        room = numpy.minimum(self._values - self._lower, self._upper - self._values)
        is_free = (room > _TIGHT) & (self._upper - self._lower < inf) & (abs(self._signed) > self.divisor / 100)
        for k in numpy.flatnonzero(is_free * self._is_whole)[:_TURNS]:
            self._ways[k] *= -1
            found, _ = self._best([self.divisor])
            self._ways[k] *= 1 if found > self.efficacy else -1
            self.efficacy = max(found, self.efficacy)

    def items(self) -> list[Item]:
        each = zip(self.weights.items(), self._ways.tolist(), strict=True)
        return [Item(q, way, fact, self._sign * w * way) for (q, w), way in each if (fact := q.side(way))]

    def _best(self, divisors: list[int]) -> tuple[float, int]:
        """Estimate the distance by which each divisor would cut the solution off, and return the best with it."""
        limits, sizes = numpy.where(self._ways > 0, self._lower, self._upper), numpy.array(divisors, float)
        whole, rest = numpy.divmod(-(self._signed @ limits) / sizes, 1.0)
        ratios, gaps = self._signed * self._ways / sizes[:, None], numpy.maximum(1.0 - rest, _AWAY)[:, None]
        rounded = (numpy.ceil(ratios + gaps - 1e-9) - 1.0) * self._is_whole
        coefficients = rounded - numpy.maximum(rounded - ratios, 0.0) / gaps
        violations = coefficients @ (self._ways * (self._values - limits)) - whole
        found = violations / numpy.sqrt((coefficients**2).sum(axis=1) + 1e-12) * (abs(rest - 0.5) < 0.5 - _AWAY)
        return float(found.max()), divisors[int(found.argmax())]


def _fraction(variable: Quantity, values: Values) -> float:
    return min(values[variable] % 1, -values[variable] % 1) if variable.is_whole else 0.0


def _from_tableau(relaxation: Relaxation, values: Values) -> Iterator[tuple[Weights, list[int]]]:
    variables = relaxation.variables
    split = [k for k, variable in enumerate(variables) if _fraction(variable, values) > 0.01]
    for k in sorted(split, key=lambda k: -_fraction(variables[k], values))[:_TABLEAU_ROWS]:
        if own := (weights := relaxation.tableau_row(k)).get(variables[k]):
            yield weights, [abs(own)]


def _from_rows(relaxation: Relaxation, values: Values) -> Iterator[tuple[Weights, list[int]]]:
    """A continuous variable that stands at a bound of the form x <= M·z is measured from that bound."""
    system = relaxation.system
    tight = [row for row in relaxation.rows if not row.is_split and not row.is_cut and _is_tight(row, values)]
    bounding: dict[int, Quantity] = {}
    for row in tight:
        if len(row.terms) == 2 and len(free := [j for j in row.terms if not system.variables[j].is_whole]) == 1:
            bounding[free[0]] = row
    for row in tight:
        bounds = {j: bounding[j] for j in row.terms if bounding.get(j, row) is not row}
        scale = 8 * lcm(*{bound.terms[j] for j, bound in bounds.items()})
        weights = system.cancelled({row: scale, **{b: -scale * row.terms[j] // b.terms[j] for j, b in bounds.items()}})
        sizes = {abs(w): None for q, w in weights.items() if len(q.terms) == 1 and _fraction(q, values) > _TIGHT}
        if sizes and len(weights) > 2 and scale < 2**40:
            yield weights, list(sizes)[:_DIVISORS]


def _is_tight(row: Quantity, values: Values) -> bool:
    size = max(map(abs, row.terms.values()))
    room = (0.5 if row.is_whole and len(row.terms) > 2 else _TIGHT) * size
    return any(limit is not None and abs(values[row] - limit) <= room for limit in row.limits)


def _deepest(cuts: list[Quantity], system: System, values: Values, longest: int) -> list[Quantity]:
    """Choose the deepest for their length, and of nearly parallel ones only the first."""
    norms = {row: sqrt(sum([a * a for a in row.terms.values()])) for row in cuts}

    def score(row: Quantity) -> float:
        total = sum([a * values[system.variables[j]] for j, a in row.terms.items()]) + row.pull * values[SHORTFALL]
        return float(total - (row.limits[1] or 0)) / norms[row] / (1 + 2 * len(row.terms) / longest)

    scores, chosen = {row: score(row) for row in cuts}, list[Quantity]()
    for row in sorted(cuts, key=lambda row: -scores[row]):
        products = (
            sum([row.terms[j] * other.terms[j] for j in row.terms.keys() & other.terms.keys()]) / norms[other]
            for other in chosen
        )
        if scores[row] > 0 and not any(product > _PARALLEL * norms[row] for product in products):
            chosen.append(row)
    return chosen
