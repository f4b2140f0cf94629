"""Mixed-integer rounding, written as what it is: a cut that holds on both sides of a split.

It starts from weights under which some rows and variables cancel. Each is measured from one of its limits, as y >= 0,
which gives Σ a·y = b. For a divisor δ, let b = β·δ + r, and let π be a/δ rounded for each whole y, and 0 for the rest.
Then (δ - r)·π·y - Σ max(0, π·δ - a)·y <= (δ - r)·β, whether π·y <= β or π·y >= β + 1.
"""

from collections.abc import Iterable, Mapping
from math import ceil, gcd, sqrt
from typing import NamedTuple

from paretrail.engine.exact import ratio
from paretrail.engine.proofs.proving.facts import Fact, Sum, either_way
from paretrail.engine.proofs.proving.system import SHORTFALL, Quantity, System, in_lowest_terms

Values = Mapping[Quantity, float]

_AWAY = 0.02
"""The right side must be this far from a multiple of the divisor."""
_LONGEST = 2**32


class Item(NamedTuple):
    """A quantity as y, its distance from the limit on one side."""

    quantity: Quantity
    way: int
    fact: Fact
    weight: int
    value: float
    is_whole: bool

    def turned(self, values: Values) -> "Item | None":
        """Return the same quantity, measured from its other limit."""
        return _item(self.quantity, -self.way, self.weight * self.way, values)


def _item(quantity: Quantity, way: int, weight: int, values: Values) -> Item | None:
    if (fact := quantity.side(way)) is None:
        return None
    is_whole = quantity.is_whole and not quantity.pull and not quantity.is_fixed
    return Item(quantity, way, fact, weight * way, way * (values[quantity] - fact.limit), is_whole)


def items_of(weights: Mapping[Quantity, int], values: Values) -> list[Item] | None:
    """Measure each quantity from its nearer limit. Return None if one has no limit at all."""
    items = []
    for quantity, weight in weights.items():
        lower, upper = quantity.limits
        if lower is None or upper is None:
            way = -1 if lower is None else 1
        else:
            # One that is fixed drops out of the cut if its weight is positive.
            way = 1 if (weight > 0 if lower == upper else 2 * values[quantity] <= lower + upper) else -1
        if (item := _item(quantity, way, weight, values)) is None:
            return None
        items.append(item)
    return items


def _right_side(items: Iterable[Item]) -> int:
    return ceil(-sum([item.weight * item.way * item.fact.limit for item in items]))


def efficacy(items: list[Item], divisor: int) -> float:
    """Estimate the distance by which rounding would cut the relaxation's solution off."""
    whole, rest = divmod(_right_side(items), divisor)
    if not _AWAY < rest / divisor < 1 - _AWAY:
        return 0.0
    gap, violation, square = divisor - rest, -float(whole), 1e-12
    for _, _, _, weight, value, is_whole in items:
        rounded = (weight + gap - 1) // divisor if is_whole else 0
        coefficient = rounded - max(0, rounded * divisor - weight) / gap
        violation += coefficient * value
        square += coefficient * coefficient
    return violation / sqrt(square)


def cut(items: list[Item], divisor: int, system: System, values: Values, depth: int) -> Quantity | None:
    """Return the cut as a row, with its derivation. Its split is assumed as a branching at this depth would be."""
    whole, rest = divmod(_right_side(items), divisor)
    gap = divisor - rest
    rounded = [(item.weight + gap - 1) // divisor if item.is_whole else 0 for item in items]
    split = _terms((item.quantity.terms, item.way * k) for item, k in zip(items, rounded, strict=True) if k)
    level = whole + sum(item.way * k * int(item.fact.limit) for item, k in zip(items, rounded, strict=True))
    below, above = (Fact("split", way, level + (way > 0), split, assumed=1 << depth) for way in (-1, 1))
    excess = [(item, k * divisor - item.weight) for item, k in zip(items, rounded, strict=True)]
    kept, dropped = ([(item, -abs(e) * item.way) for item, e in excess if e * sign > 0] for sign in (1, -1))
    left = Sum([below, *(item.fact for item, _ in kept)], [gap, *(weight for _, weight in kept)])
    right = Sum([above, *(item.fact for item, _ in dropped)], [-rest, *(weight for _, weight in dropped)])
    terms = _terms([(split, gap), *((item.quantity.terms, weight) for item, weight in kept)])
    if not split or not terms:
        return None
    one, other = (Fact("case", -1, left.total, terms, "lin", *side) for side in (left, right))
    pull = sum(weight * item.quantity.pull for item, weight in kept)
    return _shortened(either_way("cut", one, below, other, above), pull, system, values)


def _terms(parts: Iterable[tuple[Mapping[int, int], int]]) -> dict[int, int]:
    total: dict[int, int] = {}
    for terms, weight in parts:
        for j, a in terms.items():
            total[j] = total.get(j, 0) + weight * a
    return {j: a for j, a in total.items() if a}


def _shortened(fact: Fact, pull: int, system: System, values: Values) -> Quantity | None:
    """Round a cut's coefficients to a coarse unit, at the price of a bound each, so that they stay short."""
    variables = {j: system.variables[j] for j in fact.terms}
    violation = sum(a * values[variables[j]] for j, a in fact.terms.items()) + pull * values[SHORTFALL] - fact.limit
    if violation <= 0:
        return None
    unit = max(gcd(*fact.terms.values()), int(violation / sum(_reach(v, values) for v in variables.values()) / 30))
    terms, parts = {}, Sum([fact], [1])
    for j, a in fact.terms.items():
        variable, down = variables[j], a // unit * unit
        lower, upper = variable.limits
        if lower is None or upper is None:
            rises = lower is None
        else:
            rises = a < 0 if abs(a) < unit else 2 * values[variable] > lower + upper
        terms[j] = down + unit if rises and a != down else down
        if terms[j] != a:
            if (bound := variable.side(a - terms[j])) is None:
                return None
            parts.parents.append(bound)
            parts.weights.append(terms[j] - a)
    terms = {j: a for j, a in terms.items() if a}
    unit, is_whole = gcd(*terms.values()), system.is_whole(terms)
    if not terms or max(map(abs, terms.values())) > _LONGEST * unit:
        return None
    limit = parts.total if is_whole else -(-parts.total // unit) * unit
    lowest = {j: a // unit for j, a in terms.items()}
    side = in_lowest_terms(Fact("short", -1, limit, terms, "lin", *parts), -1, lowest, ratio(1, unit), is_whole)
    return Quantity(lowest, is_whole, upper=side, pull=round(ratio(pull, unit)), is_cut=True)


def _reach(variable: Quantity, values: Values) -> float:
    lower, upper = variable.limits
    return 4 * abs(values[variable]) + 1 if lower is None or upper is None else min(float(upper - lower), 1e6) + 1e-9
