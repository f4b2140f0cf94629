"""The bounds that a model's own statement implies, from which its lowering takes its big numbers."""

from collections import Counter, defaultdict
from collections.abc import Callable, Iterable, Iterator, Sequence
from functools import partial
from heapq import heapify, heappop, heappush
from math import ceil, floor
from typing import assert_never

from paretrail.engine.exact import Number, magnitude, plain, power_below, ratio, rounded_down
from paretrail.engine.problem.model import Function, Linear, Model, Rule

Interval = tuple[Number | None, Number | None]
Bound = tuple[int, int, Number]
"""A position, a side (-1 for lower and 1 for upper) and a value."""

MAX_TIGHTENINGS = 4
"""How often one bound's change is passed on."""
_FARTHEST = 10**100  # A bound beyond this is as good as none.
_SHORT = 10**9  # A bound with a longer denominator is rounded outwards, so that a chain of them cannot grow.


class Box:
    """An interval for each position. A side is -1 for the lower end and 1 for the upper."""

    def __init__(self, lower: Iterable[Number | None], upper: Iterable[Number | None], amounts: Iterable[int]) -> None:
        self.ends = {-1: list(lower), 1: list(upper)}
        self.amounts = set(amounts)
        """The positions that need not be whole."""

    def copy(self) -> "Box":
        return Box(self.ends[-1], self.ends[1], self.amounts)

    def at(self, j: int) -> Interval:
        return self.ends[-1][j], self.ends[1][j]

    def append(self, interval: Interval, is_whole: bool = True) -> int:
        """Add a position, and return it."""
        j = len(self.ends[1])
        if not is_whole:
            self.amounts.add(j)
        for side, end in zip((-1, 1), interval, strict=True):
            self.ends[side].append(None if end is None else self._rounded(j, side, end))
        return j

    def end(self, expression: Linear, side: int) -> Number | None:
        """Return the least or the greatest value of an expression, or None if it has none."""
        total, same, other = expression.constant, self.ends[side], self.ends[-side]
        for j, coefficient in zip(expression.variables, expression.coefficients, strict=True):
            if (bound := same[j] if coefficient > 0 else other[j]) is None:
                return None
            total += coefficient * bound
        return plain(total)

    def interval(self, expression: Linear) -> Interval:
        return self.end(expression, -1), self.end(expression, 1)

    def is_whole(self, expression: Linear) -> bool:
        return expression.denominator == 1 and self.amounts.isdisjoint(expression.variables)

    def lesser_of_two(self, expression: Linear) -> Number | None:
        """If an expression can only be some whole number or the next, return that number."""
        least, most = self.interval(expression)
        return None if least is None or most is None or most - least > 1 or not self.is_whole(expression) else least

    def is_yes_no(self, expression: Linear) -> bool:
        return self.is_whole(expression) and set(self.interval(expression)) <= {0, 1}

    def image(self, function: Function) -> Interval:
        """Return an interval that holds every value of a function in this box."""
        intervals = list(map(self.interval, function.arguments))
        (least, most), (lows, highs) = intervals[0], zip(*intervals, strict=True)
        match function.kind:
            case "max":
                return _of_known(max, lows), _of_all(max, highs)
            case "min":
                return _of_all(min, lows), _of_known(min, highs)
            case "abs":
                nearest = max(0, least or 0, -(most or 0))
                return nearest, None if least is None or most is None else max(-least, most)
            case "positive":
                return int(least is not None and least > 0), int(most is None or most > 0)
            case "product":
                return self._product(*function.arguments)
            case "if":
                return _of_all(min, lows[1:]), _of_all(max, highs[1:])
            case _:
                assert_never(function.kind)

    def _product(self, first: Linear, second: Linear) -> Interval:
        for factor, other in ((first, second), (second, first)):
            least, most = self.interval(factor)
            if least is not None and most is not None:
                lows, highs = zip(*(self.interval(other.times(end)) for end in (least, most)), strict=True)
                return _of_all(min, lows), _of_all(max, highs)
        return None, None

    def implied(self, expression: Linear, interval: Interval) -> Iterator[Bound]:
        """Yield the bounds that an expression's terms need, if it is to lie in an interval."""
        for side, limit in zip((-1, 1), interval, strict=True):
            if limit is None:
                continue
            terms = [(j, a, side if a > 0 else -side) for j, a in expression.terms.items()]
            # Each term can take no more than the others leave, when they are at their far ends.
            far = [None if (bound := self.ends[-way][j]) is None else a * bound for j, a, way in terms]
            endless, room = far.count(None), limit - expression.constant - sum(filter(None, far))
            for (j, a, way), own in zip(terms, far, strict=True):
                if endless == (own is None):
                    yield j, way, ratio(room + (own or 0), a)

    def tighten(self, j: int, side: int, value: Number) -> bool:
        """Move one end in, and say whether it moved. It stops at the other end, since then no plan exists anyway."""
        old, opposite = self.ends[side][j], self.ends[-side][j]
        if old is not None and (value >= old if side > 0 else value <= old):
            return False
        if (new := self._rounded(j, side, value)) is None:
            return False
        if opposite is not None and side * new < side * opposite:
            new = opposite
        if old is not None and side * new >= side * old:
            return False
        self.ends[side][j] = new
        return True

    def _rounded(self, j: int, side: int, value: Number) -> Number | None:
        if magnitude(value) > _FARTHEST:
            return None
        if j not in self.amounts:
            return floor(value) if side > 0 else ceil(value)
        if value.denominator <= _SHORT:
            return value
        return rounded_down(value, -side * ratio(power_below(max(magnitude(value), ratio(1, _FARTHEST))), _SHORT))


def implied_box(model: Model) -> Box:
    """Return bounds that every plan of the model meets.

    A function's interval follows from its arguments' alone. So it holds the function's true value wherever the
    decisions are in the box, even at a point that breaks a constraint.
    """
    size, variables = len(model.variables), model.variables
    box = Box((v.lower for v in variables), (v.upper for v in variables), model.continuous)
    _add_functions(box, model)
    _propagate(box, list(_sources(box, model)))
    return _add_functions(Box(box.ends[-1][:size], box.ends[1][:size], model.continuous), model)


def _add_functions(box: Box, model: Model) -> Box:
    for function in model.functions:
        box.append(box.image(function), function.is_whole(box.amounts))
    return box


Source = tuple[Sequence[Linear], Callable[[], Iterable[Bound]]]
"""The expressions that one part of a model reads, and the bounds that it then implies."""


def _sources(box: Box, model: Model) -> Iterator[Source]:
    for row in model.constraints:
        if row.lower is not None or row.upper is not None:
            yield [row.expression], partial(box.implied, row.expression, (row.lower, row.upper))
    for j, function in enumerate(model.functions, len(model.variables)):
        yield [Linear.unit(j), *function.arguments], partial(_through_function, box, j, function)
    cases: dict[Linear, list[Rule]] = defaultdict(list)
    for rule in model.rules:
        if rule.kind == "indicator":
            cases[rule.arguments[0]].append(rule)
    for switch, rules in cases.items():
        # The other case is stated by the opposite switch, and each pair is taken once.
        if switch.coefficients[:1] > (0,) and (others := cases.get(Linear(constant=1).minus(switch))):
            yield [rule.arguments[1] for rule in (*rules, *others)], partial(_in_either_case, box, rules, others)


def _through_function(box: Box, j: int, function: Function) -> Iterator[Bound]:
    yield from ((j, side, end) for side, end in zip((-1, 1), box.image(function), strict=True) if end is not None)
    least, most = box.at(j)
    reach = {"max": (None, most), "min": (least, None), "abs": (most and -most, most)}
    for argument in function.arguments if function.kind in reach else ():
        yield from box.implied(argument, reach[function.kind])


def _in_either_case(box: Box, *cases: list[Rule]) -> Iterator[Bound]:
    """Yield the weaker of the bounds that follow when a switch is on and when it is off."""
    on, off = (
        {(j, side): value for r in rules for j, side, value in box.implied(r.arguments[1], (r.lower, r.upper))}
        for rules in cases
    )
    for (j, side), value in on.items():
        if (j, side) in off:
            yield j, side, (max if side > 0 else min)(value, off[j, side])


def _propagate(box: Box, sources: list[Source]) -> None:
    """Read a source again when one of its bounds has moved. Short ones go first, so a change runs down a chain."""
    readers: dict[int, list[int]] = defaultdict(list)
    sizes = [sum(len(expression.variables) for expression in expressions) for expressions, _ in sources]
    for i, (expressions, _) in enumerate(sources):
        for j in {j for expression in expressions for j in expression.variables}:
            readers[j].append(i)
    heapify(queue := [(size, i) for i, size in enumerate(sizes)])
    queued, moves = set(range(len(sources))), Counter[tuple[int, int]]()
    while queue:
        queued.remove(i := heappop(queue)[1])
        for j, side, value in sources[i][1]():
            if moves[j, side] < MAX_TIGHTENINGS and box.tighten(j, side, value):
                moves[j, side] += 1
                for other in readers[j]:
                    if other not in queued:
                        queued.add(other)
                        heappush(queue, (sizes[other], other))


def _of_all(pick: Callable[[Iterable[Number]], Number], ends: Sequence[Number | None]) -> Number | None:
    return None if None in ends else _of_known(pick, ends)


def _of_known(pick: Callable[[Iterable[Number]], Number], ends: Sequence[Number | None]) -> Number | None:
    known = [end for end in ends if end is not None]
    return pick(known) if known else None
