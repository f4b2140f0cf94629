"""Finds the cuts that are worth their lines: from rows of the tableau, and from single rows with variable bounds."""

from collections.abc import Iterator
from math import lcm, sqrt

from paretrail.engine.proofs.proving.relaxation import Relaxation
from paretrail.engine.proofs.proving.rounding import Item, Values, cut, efficacy, items_of
from paretrail.engine.proofs.proving.system import SHORTFALL, Pause, Quantity, System

_TABLEAU_ROWS, _MOST_CUTS, _DIVISORS, _TURNS = 40, 60, 6, 6
_ITEMS_A_ROUND = 20_000
_LEAST_EFFICACY = 1e-4
_PARALLEL = 0.9
_TIGHT = 1e-6

Weights = dict[Quantity, int]


def separate(relaxation: Relaxation, depth: int, pause: Pause) -> list[Quantity]:
    """Return cuts that the solution of a relaxed root breaks."""
    system, values, found = relaxation.system, relaxation.values(), list[Quantity]()
    for source in (_from_rows(relaxation, values), _from_tableau(relaxation, values)):
        work = 0
        for weights, divisors in source:
            pause()
            if (best := _best_rounding(weights, divisors, values)) and (row := cut(*best, system, values, depth)):
                found.append(row)
            if (work := work + len(weights)) > _ITEMS_A_ROUND:
                break
    return _deepest(found, system, values, longest=30 + len(relaxation.variables) // 2)


def _fraction(variable: Quantity, values: Values) -> float:
    return min(values[variable] % 1, -values[variable] % 1) if variable.is_whole else 0.0


def _from_tableau(relaxation: Relaxation, values: Values) -> Iterator[tuple[Weights, list[int]]]:
    variables = relaxation.variables
    split = [k for k, variable in enumerate(variables) if _fraction(variable, values) > 0.01]
    for k in sorted(split, key=lambda k: -_fraction(variables[k], values))[:_TABLEAU_ROWS]:
        if own := (weights := relaxation.tableau_row(k)).get(variables[k]):
            yield weights, [abs(own), abs(own) // 2 or 1]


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


def _best_rounding(weights: Weights, divisors: list[int], values: Values) -> tuple[list[Item], int] | None:
    """Marchand and Wolsey's search: for a divisor, then for a half of it, then for items to turn round."""
    signs = (items_of({quantity: sign * weight for quantity, weight in weights.items()}, values) for sign in (1, -1))
    tried = [(efficacy(items, divisor), items, divisor) for items in signs if items for divisor in divisors]
    best, items, divisor = max(tried, key=lambda each: each[0], default=(0.0, [], 1))
    for smaller in [divisor >> k for k in (1, 2, 3) if divisor >> k and best > 0]:
        if (found := efficacy(items, smaller)) > best:
            best, divisor = found, smaller
    between = [
        k for k, item in enumerate(items) if item.is_whole and item.value > _TIGHT and item.weight * 100 // divisor
    ]
    for k in between[:_TURNS]:
        if turned := items[k].turned(values):
            others = [*items[:k], turned, *items[k + 1 :]]
            if (found := efficacy(others, divisor)) > best:
                best, items = found, others
    return (items, divisor) if best > _LEAST_EFFICACY else None


def _deepest(cuts: list[Quantity], system: System, values: Values, longest: int) -> list[Quantity]:
    """Choose the deepest for their length, and of nearly parallel ones only the first."""
    norms = {row: sqrt(sum([a * a for a in row.terms.values()])) for row in cuts}

    def score(row: Quantity) -> float:
        total = sum([a * values[system.variables[j]] for j, a in row.terms.items()]) + row.pull * values[SHORTFALL]
        return float(total - (row.limits[1] or 0)) / norms[row] / (1 + 2 * len(row.terms) / longest)

    scores, chosen = {row: score(row) for row in cuts}, list[Quantity]()
    for row in sorted(cuts, key=lambda row: -scores[row])[: 2 * _MOST_CUTS]:
        products = (
            sum([row.terms[j] * other.terms[j] for j in row.terms.keys() & other.terms.keys()]) / norms[other]
            for other in chosen
        )
        if scores[row] > 0 and not any(product > _PARALLEL * norms[row] for product in products):
            chosen.append(row)
    return chosen[:_MOST_CUTS]
