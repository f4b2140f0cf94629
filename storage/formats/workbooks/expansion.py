"""Multiplies a workbook's expressions out, into linear ones over the draft's columns and its logic.

Weights are pushed down from the expressions that the model uses, so a long chain under a few totals costs its length.
A part that very many of them share is multiplied out once. If the result would still be huge, as where every link of a
long chain has a limit, some parts are kept as values of their own, and the model stays in proportion to the workbook.
"""

from collections.abc import Callable, Mapping
from typing import cast

from paretrail.engine.errors import ModelError
from paretrail.engine.exact import Number
from paretrail.engine.problem.model import Linear
from paretrail.storage.formats.common.logic import Comparison, Logic
from paretrail.storage.formats.workbooks.formulas.book import Address, Area, Book
from paretrail.storage.formats.workbooks.formulas.expressions import Expression
from paretrail.storage.formats.workbooks.formulas.values import MAX_BITS, not_linear, too_long
from paretrail.storage.formats.workbooks.obstacles import Obstacles
from paretrail.storage.limits import MAX_TERMS

Place = Address | str

_MOST_SHARED = 64
_TERMS_IN_FULL = 500_000
"""A model that is thought to have no more coefficients than this is multiplied out in full."""
_SHORT, _DEEP, _WIDELY_USED = 24, 8, 5000


class Expansion:
    """`columns` gives each decision cell's position in the draft that `logic` adds to."""

    def __init__(self, book: Book, logic: Logic, columns: Mapping[Address, int], obstacles: Obstacles) -> None:
        self._book, self._logic, self._columns, self._obstacles = book, logic, columns, obstacles
        self._places: dict[Expression, Place] = {}
        self._parts: dict[Expression, list[tuple[Number, Expression]]] = {}
        """Each sum that is multiplied out, in terms of decisions, functions and other such sums."""
        self._constants: dict[Expression, Number] = {}
        self._users: dict[Expression, int] = {}
        self._work = 0

    def of(self, wanted: Mapping[Expression, Place]) -> dict[Expression, Linear]:
        """Expand expressions, each given with where it is used. What cannot be made linear goes to the obstacles."""
        self._places = dict(wanted)
        nodes = _reached(wanted)
        sizes = _estimated_sizes(nodes, len(self._columns))
        self._push_weights_down(nodes, sizes)
        return self._build_up(nodes, is_huge=sum(map(sizes.__getitem__, self._parts)) > _TERMS_IN_FULL)

    def _push_weights_down(self, nodes: list[Expression], sizes: Mapping[Expression, int]) -> None:
        places, parts, whole = self._places, self._parts, set(self._places)
        weights: dict[Expression, dict[Expression, Number]] = {}
        for node in reversed(nodes):
            uses, place = weights.pop(node, {}), node.cell or places[node]
            places[node] = place
            for operand in node.operands:
                places.setdefault(operand, place)
            if node.operation != "sum" or node in whole or len(uses) > min(_MOST_SHARED, sizes[node]):
                self._users[node] = len(uses)
                for user, weight in uses.items():
                    parts[user].append((weight, node))
                if node.operation != "sum":
                    whole.update(node.operands)
                    continue
                uses, parts[node], self._constants[node] = {node: 1}, [], 0
            self._spend(len(uses) * len(node.operands), place)
            for user, weight in uses.items():
                self._check_length(weight, place)
                self._constants[user] += weight * node.constant if node.constant else 0
                for operand, factor in zip(node.operands, node.weights, strict=True):
                    own, share = weights.setdefault(operand, {}), weight if factor == 1 else weight * factor
                    own[user] = own[user] + share if user in own else share

    def _build_up(self, nodes: list[Expression], is_huge: bool) -> dict[Expression, Linear]:
        forms: dict[Expression, Linear] = {}
        as_used: dict[Expression, Linear] = {}
        depths: dict[Expression, int] = {}
        for node in nodes:
            if node.operation == "decision":
                assert node.cell is not None
                forms[node] = Linear.unit(self._columns[node.cell])
            elif node.operation != "sum":
                forms[node] = self._function(
                    node, [as_used.get(operand) or forms[operand] for operand in node.operands]
                )
            elif node in self._parts:
                parts = [(weight, as_used.get(part) or forms[part]) for weight, part in self._parts[node]]
                self._spend(sum(len(part.variables) for _, part in parts), self._places[node])
                form = forms[node] = Linear.combine([(1, Linear(constant=self._constants[node])), *parts])
                self._check_length(form.coefficients[0] if form.variables else 0, self._places[node])
                depths[node] = 1 + max((depths.get(part, 0) for _, part in self._parts[node]), default=0)
                size = len(form.variables)
                if is_huge and size > _SHORT and (depths[node] >= _DEEP or size * self._users[node] > _WIDELY_USED):
                    # The greatest of one value is that value.
                    as_used[node], depths[node] = self._logic.function("max", [form], self._name(node)), 0
        return forms

    def _function(self, node: Expression, parts: list[Linear]) -> Linear:
        logic, name = self._logic, self._name(node)
        of_many: dict[str, Callable[[list[Linear], str], Linear]]
        of_many = {"MAX": logic.maximum, "MIN": logic.minimum, "AND": logic.all_of, "OR": logic.any_of}
        if node.operation in of_many:
            return of_many[node.operation](parts, name)
        if node.operation == "ABS":
            return logic.absolute(parts[0], name)
        if node.operation == "IF":
            return logic.choice(parts[0], parts[1], parts[2], name)
        if node.operation != "product":
            return logic.compare(parts[0], cast(Comparison, node.operation), name)
        first, second = parts
        if first.variables and second.variables and not logic.can_multiply(first, second):
            hint = "A product can be solved only if one of its factors is a yes/no decision."
            self._obstacles.add(not_linear("a product of decisions", node.operands, hint), self._places[node])
            return Linear()
        self._spend(len(first.variables) * len(second.variables), self._places[node])
        return logic.product(first, second, name)

    def _name(self, node: Expression) -> str:
        place = self._places[node]
        return place if isinstance(place, str) else self._book.reference(Area.of(place))

    def _check_length(self, value: Number, place: Place) -> None:
        if value.numerator.bit_length() > MAX_BITS or value.denominator.bit_length() > MAX_BITS:
            raise self._error(too_long().cause, place, too_long().hint)

    def _spend(self, terms: int, place: Place) -> None:
        self._work += terms
        if self._work > 2 * MAX_TERMS:  # Each is handled once on the way down, and once on the way up.
            cause = f"the formulas expand to more than the limit of {MAX_TERMS:,} terms"
            raise self._error(cause, place, "Sum only the cells that matter, or split the model.")

    def _error(self, cause: str, place: Place, hint: str) -> ModelError:
        return ModelError(
            cause, f"{self._book.file}, {place if isinstance(place, str) else self._book.place(place)}", hint
        )


def _reached(roots: Mapping[Expression, Place]) -> list[Expression]:
    """List the expressions that these are made of, each after its operands."""
    seen, stack = set(roots), list(roots)
    while stack:
        for operand in stack.pop().operands:
            if operand not in seen:
                seen.add(operand)
                stack.append(operand)
    return sorted(seen, key=lambda node: node.order)


def _estimated_sizes(nodes: list[Expression], decisions: int) -> dict[Expression, int]:
    sizes: dict[Expression, int] = {}
    for node in nodes:
        sizes[node] = min(decisions, sum(map(sizes.__getitem__, node.operands))) if node.operation == "sum" else 1
    return sizes
