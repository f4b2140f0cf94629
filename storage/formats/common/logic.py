"""How a reader states what is not linear: functions such as a maximum, and rules such as an indicator constraint."""

from collections.abc import Iterable, Mapping, Sequence
from itertools import pairwise
from typing import Literal

from attrs import evolve as changed

from paretrail.engine.exact import Number, ratio
from paretrail.engine.problem.model import Function, FunctionKind, Linear, RuleKind
from paretrail.storage.formats.common.draft import DraftColumn, DraftFunction, DraftRow, DraftRule, ModelDraft

Comparison = Literal["<", "<=", "=", "<>", ">=", ">"]
Breakpoint = tuple[Number, Number]

ZERO, ONE = Linear(), Linear(constant=1)


class Logic:
    """Adds functions and rules to a draft. Expressions are over its columns, and a function's value is a new column.

    A `name` says where the thing was stated. A whole-number column's bounds may be narrowed later, but not widened.
    With `exact`, no number in an argument is taken for floating-point noise.
    """

    def __init__(self, draft: ModelDraft, exact: bool = False) -> None:
        self._draft, self._exact = draft, exact
        self._known: dict[Function, int] = {}

    def maximum(self, parts: Iterable[Linear], name: str) -> Linear:
        return self._extreme("max", parts, name)

    def minimum(self, parts: Iterable[Linear], name: str) -> Linear:
        return self._extreme("min", parts, name)

    def absolute(self, expression: Linear, name: str) -> Linear:
        return self.function("abs", [expression], name)

    def compare(self, expression: Linear, comparison: Comparison, name: str) -> Linear:
        """Return the yes/no value of comparing an expression with 0."""
        ways = {"<": [-1], ">=": [-1], ">": [1], "<=": [1]}.get(comparison, [1, -1])
        beyond = self.maximum((self._positive(expression.times(way), name) for way in ways), name)
        return ONE.minus(beyond) if "=" in comparison else beyond

    def truth(self, expression: Linear, name: str) -> Linear:
        """Return 1 where an expression is not zero, and otherwise 0."""
        return self.compare(expression, "<>", name)

    def negation(self, expression: Linear, name: str) -> Linear:
        return self.compare(expression, "=", name)

    def all_of(self, parts: Iterable[Linear], name: str) -> Linear:
        return self.minimum([ONE, *(self.truth(part, name) for part in parts)], name)

    def any_of(self, parts: Iterable[Linear], name: str) -> Linear:
        return self.maximum([ZERO, *(self.truth(part, name) for part in parts)], name)

    def choice(self, condition: Linear, then: Linear, otherwise: Linear, name: str) -> Linear:
        """Return `then` where the condition is not zero, and elsewhere `otherwise`."""
        switch, gain = self.truth(condition, name), then.minus(otherwise)
        if not switch.variables or not gain.variables:
            return otherwise.plus(self.product(switch, gain, name))
        return self.function("if", [switch, then, otherwise], name)

    def can_multiply(self, first: Linear, second: Linear) -> bool:
        """Say whether a product is sure to be accepted, by the kinds and bounds that the columns have now."""
        return any(self._is_yes_no(factor) or self._has_only_switches(factor) for factor in (first, second))

    def product(self, first: Linear, second: Linear, name: str) -> Linear:
        """Return a product. The model is refused in the end unless a factor is yes/no, or a sum of such terms."""
        first, second = sorted((first, second), key=lambda factor: len(factor.variables))
        if not first.variables:
            return second.times(first.constant)
        if first == second and self._is_yes_no(first):
            return first
        if not self._is_yes_no(first) and not self._is_yes_no(second):
            for factor, other in ((first, second), (second, first)):
                if self._has_only_switches(factor):
                    terms = ((c, self.product(Linear.unit(j), other, name)) for j, c in factor.terms.items())
                    return Linear.combine([(factor.constant, other), *terms])
        return self.function("product", sorted((first, second), key=lambda factor: factor.variables), name)

    def piecewise(self, expression: Linear, points: Sequence[Breakpoint], name: str, side: int = -1) -> Linear:
        """Return the line through some points, of which the first and the last piece go on without end.

        Two points with one x make a jump, at which the value is the lower (side -1) or the upper (1) of the two.
        Raises ValueError, with the cause, unless there is a piece and the points are in order.
        """
        steps = [(x, next_x - x, next_y - y) for (x, y), (next_x, next_y) in pairwise(points)]
        if not any(run for _, run, _ in steps) or any(run < 0 for _, run, _ in steps):
            raise ValueError("a piecewise-linear function needs two or more points, in the order of their x")
        # Beyond a jump at either end, the function is level.
        slope = ratio(steps[0][2], steps[0][1]) if steps[0][1] else 0
        parts = [(points[0][1], ONE), (slope, expression.minus(points[0][0]))]
        for k, (x, run, rise) in enumerate(steps):
            beyond = expression.minus(x)
            if not run and rise:
                parts.append((rise, self.compare(beyond, ">=" if rise * side > 0 else ">", name)))
            following = ratio(rise, run) if run else 0 if k == len(steps) - 1 else slope
            if following != slope:
                parts.append((following - slope, self.function("max", [beyond, ZERO], name)))
            slope = following
        return Linear.combine(parts)

    def indicator(self, switch: Linear, row: DraftRow) -> None:
        """Have a row hold only where a yes/no expression is 1."""
        self._draft.rules.append(DraftRule(row.name, "indicator", [self._row(switch), row]))

    def semicontinuous(self, j: int, least: Number | None, most: Number | None) -> None:
        """Let a column be 0 or within these limits, which take the place of its bounds."""
        column = self._draft.columns[j]
        column.lower, column.upper = least and min(least, 0), most and max(most, 0)
        if (least or 0) > 0 or (most or 0) < 0:
            argument = changed(self._row(Linear.unit(j)), lower=least, upper=most, exact=self._exact or column.exact)
            self._draft.rules.append(DraftRule(f"minimum of {column.name}", "semi", [argument]))

    def sos(self, order: Literal[1, 2], members: Sequence[Linear], name: str) -> None:
        """Let only one of the members be other than zero or, with order 2, only two neighbours."""
        self._rule("sos1" if order == 1 else "sos2", members, name)

    def all_different(self, parts: Sequence[Linear], name: str) -> None:
        self._rule("different", parts, name)

    def values(self, decisions: Mapping[int, Number]) -> list[Number]:
        """Return every column's value at these decisions, of which those left out are 0."""
        values = [decisions.get(j, 0) for j in range(len(self._draft.columns))]
        for function, j in self._known.items():
            values[j] = function.over(values)
        return values

    def function(self, kind: FunctionKind, arguments: Sequence[Linear], name: str) -> Linear:
        """Return a function's value just as it is stated. The other methods simplify first."""
        function, columns = Function(name, kind, tuple(arguments)), self._draft.columns
        if not any(argument.variables for argument in arguments):
            return Linear(constant=function.over(()))
        if function not in self._known:
            self._known[function] = len(columns)
            stated = DraftFunction(kind, list(map(self._row, arguments)))
            is_yes_no = all(map(self._is_yes_no, function.operands))
            lower, upper = (0, 1) if is_yes_no else (None, None)
            columns.append(DraftColumn(name, lower, upper, is_yes_no, function=stated))
        return Linear.unit(self._known[function])

    def _extreme(self, kind: Literal["max", "min"], given: Iterable[Linear], name: str) -> Linear:
        parts = list(dict.fromkeys(given))
        varying, constants = [p for p in parts if p.variables], [p.constant for p in parts if not p.variables]
        if constants:
            constant = max(constants) if kind == "max" else min(constants)
            if constant not in (0, 1) or not varying or not all(map(self._is_yes_no, varying)):
                varying.append(Linear(constant=constant))
            elif constant == (kind == "max"):
                return Linear(constant=constant)
        return varying[0] if len(varying) == 1 else self.function(kind, varying, name)

    def _positive(self, expression: Linear, name: str) -> Linear:
        if ends := self._whole_range(expression):
            if ends[0] > 0 or ends[1] <= 0:
                return ONE if ends[0] > 0 else ZERO
            if ends == (0, 1):
                return expression
        return self.function("positive", [expression], name)

    def _whole_range(self, expression: Linear) -> tuple[Number, Number] | None:
        """Return an expression's least and greatest value, if it is whole and its columns have bounds."""
        least = most = expression.constant
        for j, coefficient in zip(expression.variables, expression.coefficients, strict=True):
            column = self._draft.columns[j]
            if not column.integer or column.lower is None or column.upper is None:
                return None
            ends = coefficient * column.lower, coefficient * column.upper
            least, most = least + min(ends), most + max(ends)
        return (least, most) if expression.denominator == 1 else None

    def _is_yes_no(self, expression: Linear) -> bool:
        return set(self._whole_range(expression) or [None]) <= {0, 1}

    def _has_only_switches(self, expression: Linear) -> bool:
        return all(self._is_yes_no(Linear.unit(j)) for j in expression.variables)

    def _row(self, expression: Linear) -> DraftRow:
        return DraftRow("", dict(expression.terms), expression.constant, exact=self._exact)

    def _rule(self, kind: RuleKind, parts: Sequence[Linear], name: str) -> None:
        if len(parts) > 1:
            self._draft.rules.append(DraftRule(name, kind, list(map(self._row, parts))))


def add_to(row: DraftRow, expression: Linear, factor: Number = 1) -> None:
    """Add a multiple of an expression to a row."""
    row.constant += factor * expression.constant
    for j, coefficient in expression.terms.items():
        row.terms[j] = row.terms.get(j, 0) + factor * coefficient


def functions_in_order(draft: ModelDraft) -> dict[int, DraftFunction]:
    """Give the functions that are used, by their columns, each after those that it uses."""
    stated = {j: column.function for j, column in enumerate(draft.columns) if column.function}

    def used_by(rows: Iterable[DraftRow]) -> list[int]:
        return sorted({j for row in rows for j, value in row.terms.items() if value and j in stated}, reverse=True)

    rules = (argument for rule in draft.rules for argument in rule.arguments)
    waiting, used = used_by((*draft.objectives, *draft.rows, *draft.derived, *rules)) if stated else [], set[int]()
    while waiting:
        if (j := waiting.pop()) not in used:
            used.add(j)
            waiting += used_by(stated[j].arguments)
    ordered: dict[int, DraftFunction] = {}
    waiting = sorted(used, reverse=True)
    while waiting:
        # Substitution may have put a later function into an earlier one's arguments.
        if earlier := [k for k in used_by(stated[waiting[-1]].arguments) if k not in ordered]:
            waiting += earlier
        else:
            ordered[j] = stated[j := waiting.pop()]
    return ordered
