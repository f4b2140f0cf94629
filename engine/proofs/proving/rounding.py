"""Mixed-integer rounding, written as what it is: a cut that holds on both sides of a split.

It starts from weights under which some rows and variables cancel. Each is measured from one of its limits, as y >= 0,
which gives Σ a·y = b. For a divisor δ, let b = β·δ + r, and let π be a/δ rounded for each whole y, and 0 for the rest.
Then (δ - r)·π·y - Σ max(0, π·δ - a)·y <= (δ - r)·β, whether π·y <= β or π·y >= β + 1.
"""

from collections.abc import Iterable, Mapping
from math import ceil, gcd
from typing import NamedTuple

from paretrail.engine.exact import ratio
from paretrail.engine.proofs.proving.facts import Fact, Sum, either_way
from paretrail.engine.proofs.proving.system import SHORTFALL, Quantity, System, in_lowest_terms

Values = Mapping[Quantity, float]

_LONGEST = 2**32


class Item(NamedTuple):
    """A quantity as y, its distance from the limit on one side."""

    quantity: Quantity
    way: int
    fact: Fact
    weight: int


def can_be_rounded(quantity: Quantity) -> bool:
    return quantity.is_whole and not quantity.pull and not quantity.is_fixed


def cut(items: list[Item], divisor: int, system: System, values: Values, depth: int) -> Quantity | None:
    """Return the cut as a row, with its derivation. Its split is assumed as a branching at this depth would be."""
    whole, rest = divmod(ceil(-sum([item.weight * item.way * item.fact.limit for item in items])), divisor)
    gap = divisor - rest
    rounded = [(item.weight + gap - 1) // divisor if can_be_rounded(item.quantity) else 0 for item in items]
    split = _terms((item.quantity.terms, item.way * k) for item, k in zip(items, rounded, strict=True) if k)
    level = whole + sum(item.way * k * int(item.fact.limit) for item, k in zip(items, rounded, strict=True))
    below, above = (Fact("split", way, level + (way > 0), split, assumed=1 << depth) for way in (-1, 1))
    excess = [(item, k * divisor - item.weight) for item, k in zip(items, rounded, strict=True)]
    kept, dropped = ([(item, -abs(e) * item.way) for item, e in excess if e * sign > 0] for sign in (1, -1))
    left = Sum([below, *(item.fact for item, _ in kept)], [gap, *(weight for _, weight in kept)])
    right = Sum([above, *(item.fact for item, _ in dropped)], [-rest, *(weight for _, weight in dropped)])
    terms = _terms([(split, gap), *((item.quantity.terms, weight) for item, weight in kept)])
    if not split or not terms or not rest:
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
