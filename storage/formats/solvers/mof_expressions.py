"""MathOptFormat's expression graphs, as far as they can be made linear. Faults are raised as ValueError."""

from collections.abc import Callable, Sequence
from functools import reduce
from typing import cast

from paretrail.engine.exact import ratio
from paretrail.engine.problem.model import Linear
from paretrail.storage.formats.common.logic import Comparison, Logic
from paretrail.storage.formats.common.numerals import Numerals
from paretrail.storage.limits import MAX_NESTING

HINT = "Use sums, products with a yes/no factor, min, max, abs or ifelse."
_COMPARISONS = {"<": "<", "<=": "<=", "==": "=", ">=": ">=", ">": ">"}


class Numeral(str):
    """A JSON number's text. Among an operator's arguments, any other text is a variable's name."""

    __slots__ = ()


class ExpressionGraph:
    """`name` says where it stands, and `variable` gives a name's column."""

    def __init__(
        self, logic: Logic, numerals: Numerals, variable: Callable[[object], int], nodes: Sequence[object], name: str
    ) -> None:
        self._logic, self._numerals, self._variable, self._nodes, self._name = logic, numerals, variable, nodes, name
        self._known: dict[int, Linear] = {}

    def value(self, node: object, depth: int = 0) -> Linear:
        if depth > 2 * MAX_NESTING:
            raise ValueError(f"the expression is circular, or nested more than {MAX_NESTING} deep")
        match node:
            case Numeral(text) | {"type": "real", "value": Numeral(text)}:
                return Linear(constant=self._numerals[text])
            case str(name) | {"type": "variable", "name": name}:
                return Linear.unit(self._variable(name))
            case {"type": "node", "index": Numeral(text)} if text.isdecimal() and 0 < int(text) <= len(self._nodes):
                if (index := int(text) - 1) not in self._known:
                    self._known[index] = self.value(self._nodes[index], depth + 1)
                return self._known[index]
            case {"type": str(operator), "args": [_, *_] as arguments}:
                return self._applied(operator, [self.value(argument, depth + 1) for argument in arguments])
        raise ValueError("a node of the expression cannot be read")

    def product(self, first: Linear, second: Linear) -> Linear:
        if first.variables and second.variables and not self._logic.can_multiply(first, second):
            raise ValueError("a quadratic term has no yes/no factor, so it is nonlinear", HINT)
        return self._logic.product(first, second, self._name)

    def _applied(self, operator: str, parts: list[Linear]) -> Linear:
        logic, name = self._logic, self._name
        match operator, parts:
            case "+", _:
                return Linear.combine((1, part) for part in parts)
            case "-", [only]:
                return only.times(-1)
            case "-", [first, second]:
                return first.minus(second)
            case "*", _:
                return reduce(self.product, parts)
            case "/", [top, Linear((), (), divisor)] if divisor:
                return top.times(ratio(1, divisor))
            case "^", [base, Linear((), (), 2)]:
                return self.product(base, base)
            case "abs", [only]:
                return logic.absolute(only, name)
            case "min" | "max" | "&&" | "||", _:
                of_many = {"min": logic.minimum, "max": logic.maximum, "&&": logic.all_of, "||": logic.any_of}
                return of_many[operator](parts, name)
            case "ifelse", [condition, then, otherwise]:
                return logic.choice(condition, then, otherwise, name)
            case _, [first, second] if operator in _COMPARISONS:
                return logic.compare(first.minus(second), cast(Comparison, _COMPARISONS[operator]), name)
        raise ValueError(f"{operator[:40]!r} is nonlinear, and cannot be solved exactly", HINT)
