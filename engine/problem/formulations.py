"""The linear rows that stand for each function and rule.

A function's rows are written for one side at a time. Side 1 keeps its column at most its true value, which is enough
where more of it is better, and side -1 keeps it at least that. The true value always meets both.
"""

from collections.abc import Callable, Sequence
from itertools import combinations
from math import lcm
from typing import Protocol, assert_never

from paretrail.engine.exact import Number, ratio
from paretrail.engine.problem.bounds import Box
from paretrail.engine.problem.model import Function, Linear, Rule

ONE = Linear(constant=1)
Pick = Callable[[Sequence[Number]], int | None]
"""Says which of some selectors is 1 at a plan's values, or None for none of them."""


class NotLinearError(Exception):
    """No linear rows can stand for this. Its arguments are the cause, which follows the part's name, and a hint."""


class Rows(Protocol):
    """What a formulation writes to."""

    @property
    def box(self) -> Box: ...

    def at_most(self, left: Linear, right: Linear) -> None:
        """Add the row left <= right."""

    def selectors(self, count: int, pick: Pick) -> list[Linear]:
        """Add yes/no variables."""

    def end(self, expression: Linear, side: int) -> Number:
        """Return an expression's least or greatest value. Raises NotLinearError, naming the variable that has none."""

    def amount_in(self, expression: Linear) -> str:
        """Name a continuous variable on which an expression depends."""


def write_function(rows: Rows, function: Function, value: Linear, side: int) -> None:
    arguments = function.arguments
    match function.kind:
        case "max":
            _greatest(rows, arguments, value, side)
        case "min":
            _greatest(rows, [argument.times(-1) for argument in arguments], value.times(-1), -side)
        case "abs":
            _greatest(rows, [arguments[0], arguments[0].times(-1)], value, side)
        case "positive":
            _positive(rows, arguments[0], value, side)
        case "product":
            _choice(rows, *_as_choice(rows.box, *arguments), value, side)
        case "if":
            _choice(rows, arguments[0], arguments[1], arguments[2], value, side)
        case _:
            assert_never(function.kind)


def write_rule(rows: Rows, rule: Rule) -> None:
    match rule.kind:
        case "indicator":
            _indicator(rows, rule)
        case "semi":
            _semicontinuous(rows, rule)
        case "sos1":
            switches = [_switch(rows, member) for member in rule.arguments]
            rows.at_most(_sum(switches), ONE)
        case "sos2":
            _adjacent(rows, rule.arguments)
        case "different":
            _all_different(rows, rule.arguments)
        case _:
            assert_never(rule.kind)


def _greatest(rows: Rows, parts: Sequence[Linear], value: Linear, side: int) -> None:
    box, parts = rows.box, _contenders(rows.box, parts)
    if side < 0:
        for part in parts:
            rows.at_most(part, value)
    elif len(parts) == 1:
        rows.at_most(value, parts[0])
    elif all(map(box.is_yes_no, parts)):
        rows.at_most(value, _sum(parts))
    elif all(box.is_yes_no(part.plus(1)) for part in parts):
        rows.at_most(value.plus(1), _sum([part.plus(1) for part in parts]))
    else:
        chosen = _one_of(rows, len(parts), lambda at: max(range(len(parts)), key=lambda k: parts[k].over(at)))
        # Of two parts the difference is bounded directly, so that the terms which they share cancel.
        top = None if len(parts) == 2 else Linear(constant=max(rows.end(part, 1) for part in parts))
        for k, (part, is_chosen) in enumerate(zip(parts, chosen, strict=True)):
            excess = rows.end((top or parts[1 - k]).minus(part), 1)
            rows.at_most(value, part.plus(ONE.minus(is_chosen), excess))


def _contenders(box: Box, parts: Sequence[Linear]) -> list[Linear]:
    """Leave out the parts that can never be above the one whose least value is the greatest."""
    floors = {part: least for part in parts if (least := box.end(part, -1)) is not None}
    if not floors:
        return list(parts)
    leader = max(floors, key=floors.__getitem__)
    return [part for part in parts if part == leader or (most := box.end(part, 1)) is None or most > floors[leader]]


def _one_of(rows: Rows, count: int, pick: Callable[[Sequence[Number]], int]) -> list[Linear]:
    """Return yes/no expressions of which exactly one is 1. The last is what the others leave."""
    first = rows.selectors(count - 1, lambda at: k if (k := pick(at)) < count - 1 else None)
    rows.at_most(_sum(first), ONE)
    return [*first, ONE.minus(_sum(first))]


def _positive(rows: Rows, argument: Linear, value: Linear, side: int) -> None:
    if side < 0:
        rows.at_most(argument, value.times(rows.end(argument, 1)))
        return
    if not rows.box.amounts.isdisjoint(argument.variables):
        cause = f"would gain from the least change in the amount {rows.amount_in(argument)!r}, so no plan is the best"
        raise NotLinearError(cause, "Test a yes/no or whole-number decision in its place, or count it in whole units.")
    step, least = ratio(1, argument.denominator), rows.end(argument, -1)
    rows.at_most(value.times(step - least).plus(least), argument)


def _as_choice(box: Box, *factors: Linear) -> tuple[Linear, Linear, Linear]:
    """Restate a product as a condition and its two outcomes."""
    for factor, other in (factors, factors[::-1]):
        if (least := box.lesser_of_two(factor)) is not None:
            return factor.minus(least), other.times(least + 1), other.times(least)
    raise NotLinearError("is a product with no yes/no factor, so it is nonlinear", "Make one factor yes/no, or fix it.")


def _choice(rows: Rows, condition: Linear, then: Linear, otherwise: Linear, value: Linear, side: int) -> None:
    """Write McCormick's rows, which are exact where one factor is yes/no."""
    _check_switch(rows.box, condition)
    cases = (then, otherwise, ONE.minus(condition)), (otherwise, then, condition)
    for outcome, other, is_off in cases:
        if rows.box.end(is_off, -1) != 1:
            slack = 0 if rows.box.end(is_off, 1) == 0 else rows.end(other.minus(outcome).times(side), 1)
            rows.at_most(value.minus(outcome).times(side), is_off.times(slack))


def _check_switch(box: Box, switch: Linear) -> None:
    if not box.is_yes_no(switch):
        raise NotLinearError("has a condition that is not yes/no", "Make its variable binary.")


def _indicator(rows: Rows, rule: Rule) -> None:
    switch, expression = rule.arguments
    _check_switch(rows.box, switch)
    for side, limit in ((-1, rule.lower), (1, rule.upper)):
        if limit is not None and rows.box.end(switch, 1):
            excess = expression.minus(limit).times(side)
            slack = 0 if rows.box.end(switch, -1) else max(0, rows.end(excess, 1))
            rows.at_most(excess, ONE.minus(switch).times(slack))


def _semicontinuous(rows: Rows, rule: Rule) -> None:
    (amount,) = rule.arguments
    (on,) = rows.selectors(1, lambda at: 0 if amount.over(at) else None)
    for side, limit in ((-1, rule.lower), (1, rule.upper)):
        known = [side * end for end in (limit, rows.box.end(amount, side)) if end is not None]
        rows.at_most(amount.times(side), on.times(min(known) if known else rows.end(amount, side)))


def _switch(rows: Rows, member: Linear) -> Linear:
    """Return a yes/no expression that is 1 wherever a member is not zero."""
    if rows.box.is_yes_no(member):
        return member
    (on,) = rows.selectors(1, lambda at: 0 if member.over(at) else None)
    _zero_unless(rows, member, on)
    return on


def _zero_unless(rows: Rows, member: Linear, on: Linear) -> None:
    rows.at_most(member, on.times(rows.end(member, 1)))
    rows.at_most(on.times(rows.end(member, -1)), member)


def _adjacent(rows: Rows, members: Sequence[Linear]) -> None:
    last = len(members) - 2
    if last > 0:
        pairs = _one_of(rows, last + 1, lambda at: next((k for k in range(last) if members[k].over(at)), last))
        for k, member in enumerate(members):
            _zero_unless(rows, member, _sum(pairs[max(0, k - 1) : k + 1]))


def _all_different(rows: Rows, parts: Sequence[Linear]) -> None:
    """Assign each part a value, which gives the stronger rows. If the values are too many, order each pair."""
    for part in parts:
        if not rows.box.amounts.isdisjoint(part.variables):
            cause = f"uses the amount {rows.amount_in(part)!r}, whose values may differ by as little as one likes"
            raise NotLinearError(cause, "Make it a whole number.")
    unit = lcm(*(part.denominator for part in parts))
    parts = [part.times(unit) for part in parts]
    ranges = [(int(rows.end(part, -1)), int(rows.end(part, 1)) + 1) for part in parts]
    if sum(stop - start for start, stop in ranges) > 2 * len(parts) ** 2:
        for first, second in combinations(parts, 2):
            _differ(rows, first.minus(second))
        return
    takers: dict[int, list[Linear]] = {}
    for part, (start, stop) in zip(parts, ranges, strict=True):
        for value, is_taken in enumerate(_assigned(rows, part, start, max(stop - start, 1)), start):
            takers.setdefault(value, []).append(is_taken)
    for rivals in takers.values():
        rows.at_most(_sum(rivals), ONE)


def _assigned(rows: Rows, part: Linear, start: int, count: int) -> list[Linear]:
    chosen = _one_of(rows, count, lambda at: int(part.over(at) - start))
    value = Linear.combine(enumerate(chosen, start))
    rows.at_most(part, value)
    rows.at_most(value, part)
    return chosen


def _differ(rows: Rows, difference: Linear) -> None:
    (above,) = rows.selectors(1, lambda at: 0 if difference.over(at) > 0 else None)
    least, most = rows.end(difference, -1), rows.end(difference, 1)
    rows.at_most(difference, above.times(most + 1).minus(1))
    rows.at_most(above.times(1 - least).plus(least), difference)


def _sum(parts: Sequence[Linear]) -> Linear:
    return Linear.combine((1, part) for part in parts)
