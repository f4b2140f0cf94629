"""Computes one formula from the cells that are known."""

from collections.abc import Callable, Sequence
from functools import partial

from paretrail.storage.formats.workbooks.formulas.book import Area
from paretrail.storage.formats.workbooks.formulas.cells import Cells
from paretrail.storage.formats.workbooks.formulas.expressions import Expression
from paretrail.storage.formats.workbooks.formulas.functions import FUNCTIONS
from paretrail.storage.formats.workbooks.formulas.functions.lookups import position_of
from paretrail.storage.formats.workbooks.formulas.operators import chained, chosen
from paretrail.storage.formats.workbooks.formulas.references import References
from paretrail.storage.formats.workbooks.formulas.syntax import Call, Chain, Constant, Name, Node, Reference
from paretrail.storage.formats.workbooks.formulas.values import (
    Areas,
    Array,
    Fault,
    Scalar,
    Value,
    check,
    error,
    not_linear,
    passed_on,
    to_text,
    to_truth,
)
from paretrail.storage.limits import MAX_NESTING


class Evaluator:
    """Its results are values, faults included. `arrays` says that a range among operators stands for all its cells.

    Outside an array formula it stands for just the one in the formula's own row or column.
    """

    def __init__(self, references: References, cells: Cells) -> None:
        self._references, self._cells = references, cells
        self._named: dict[Name, Value] = {}
        self._local: dict[str, Value] = {}
        self._open_names: list[Name] = []
        self._forms: dict[str, tuple[int, int, Callable[[Sequence[Node], bool], Value]]] = {
            "": (1, 1, lambda nodes, arrays: self._value(nodes[0], arrays)),
            "IF": (2, 3, self._if),
            "IFS": (2, 254, lambda nodes, arrays: self._if(_nested_ifs(nodes), arrays)),
            "SWITCH": (3, 254, lambda nodes, arrays: self._if(_nested_ifs(_cases(nodes)), arrays)),
            "IFERROR": (2, 2, partial(self._if_error, "#")),
            "IFNA": (2, 2, partial(self._if_error, "#N/A")),
            "CHOOSE": (2, 255, self._choose),
            "INDIRECT": (1, 1, self._indirect),
            "LET": (3, 253, self._let),
            "SINGLE": (1, 1, lambda nodes, _: self._operand(nodes[0], False)),
        }
        """The functions that decide which of their arguments to compute, with the fewest and the most they take."""

    def evaluate(self, tree: Node, covered: Area, arrays: bool, keep_ranges: bool = False) -> Value:
        """Compute the formula that fills these cells."""
        self._cells.here, self._cells.covered = covered.corner, covered
        self._named.clear()
        try:
            return self._value(tree, arrays) if keep_ranges else self._operand(tree, arrays)
        except RecursionError:
            self._open_names.clear()
            self._local.clear()
            return Fault("it is nested too deeply, with the names that it uses", "Split it over several cells.")

    def _value(self, node: Node, arrays: bool) -> Value:
        try:
            if isinstance(node, Reference):
                return self._references.area(node, self._cells.here)
            if isinstance(node, Constant):
                return node.value
            if isinstance(node, Chain):
                operands = [self._operand(operand, arrays) for operand in node.operands]
                return self._each(lambda *values: chained(node.operators, values), operands)
            if isinstance(node, Call):
                return self._call(node, arrays)
            if isinstance(node, Name):
                return self._name(node)
            return self._references.table_area(node, self._cells.here)
        except Fault as fault:
            return fault.with_traceback(None)
        except OverflowError:
            return error("#NUM!", "a number is too large")

    def _operand(self, node: Node, arrays: bool) -> Scalar | Array:
        return self._read(self._value(node, arrays), arrays)

    def _read(self, value: Value, arrays: bool) -> Scalar | Array:
        """Take the values that a reference stands for."""
        if isinstance(value, Areas):
            return error("#VALUE!", "several ranges stand where a value is wanted")
        if not isinstance(value, Area):
            return value.values[0] if isinstance(value, Array) and len(value.values) == 1 else value
        sheet, top, left, bottom, right = value
        if top == bottom and left == right:
            return self._cells.at((sheet, top, left))
        if arrays:
            try:
                return self._cells.array(value)
            except Fault as fault:
                return fault.with_traceback(None)
        _, row, column = self._cells.here
        row, column = top if top == bottom else row, left if left == right else column
        if top <= row <= bottom and left <= column <= right:
            return self._cells.at((sheet, row, column))
        cause = "it gives the error #VALUE!, as a range stands where one value is wanted"
        return Fault(cause, "Use SUMPRODUCT, or enter it as an array formula.", "#VALUE!")

    def _each(self, function: Callable[..., Value], operands: Sequence[Scalar | Array]) -> Value:
        """Apply a function of single values, cell by cell if there are arrays among the operands."""
        if Array not in map(type, operands):
            return function(*operands)
        shapes = [operand for operand in operands if isinstance(operand, Array)]
        height, width = max(array.height for array in shapes), max(array.width for array in shapes)
        self._cells.spend(height * width, foreseen=height * width * len(operands))
        self._cells.steps += height * width * len(operands)
        results: list[Scalar] = []
        for values in zip(*(stretched(operand, height, width) for operand in operands), strict=True):
            try:
                result = self._read(function(*values), True)
            except Fault as fault:
                result = fault.with_traceback(None)
            results.append(result.values[0] if isinstance(result, Array) else result)
        return Array(height, width, results)

    def _name(self, name: Name) -> Value:
        if not name.sheet and (key := name.name.casefold()) in self._local:
            return self._local[key]
        if name not in self._named:
            if name in self._open_names or len(self._open_names) >= MAX_NESTING:
                cause = f"the name {name.name[:40]!r} is circular, or nested more than {MAX_NESTING} deep"
                raise Fault(cause, "Define it by cells.")
            tree = self._references.definition(name, self._cells.here)
            self._open_names.append(name)
            self._named[name] = self._value(tree, True)
            self._open_names.pop()
        return self._named[name]

    def _call(self, call: Call, arrays: bool) -> Value:
        name, nodes = call
        if name in self._forms:
            least, most, form = self._forms[name]
            if not least <= len(nodes) <= most:
                raise _miscounted(call)
            return form(nodes, arrays)
        if name not in FUNCTIONS:
            raise self._unknown(call)
        function = FUNCTIONS[name]
        if (letters := function.letters(len(nodes))) is None:
            raise _miscounted(call)
        arguments = [self._value(node, arrays or letter == "a") for node, letter in zip(nodes, letters, strict=True)]
        singles = [i for i, letter in enumerate(letters) if letter in "ve"]
        if not singles:
            return function.call(self._cells, *arguments)

        def apply(*values: Scalar) -> Value:
            for i, value in zip(singles, values, strict=True):
                arguments[i] = value
            if "e" not in letters:
                check(values)
            return function.call(self._cells, *arguments)

        return self._each(apply, [self._read(arguments[i], arrays) for i in singles])

    def _unknown(self, call: Call) -> Fault:
        if call.function == "TABLE":
            return Fault("it is part of a what-if table", "Put the formula itself in the cell.")
        values: list[Scalar] = []
        for argument in (self._value(node, True) for node in call.arguments):
            values += self._cells.contents(argument) if isinstance(argument, Area | Areas | Array) else [argument]
        if Expression in map(type, values):
            fault = not_linear(call.function[:40], values)
            fault.cause = f"the function {call.function[:40]} is unknown or not linear"
        else:
            hint = "Put that part in a cell of its own and save the workbook, so that its saved value can be used."
            fault = Fault(f"the function {call.function[:40]} is unknown", hint)
        return passed_on([fault, *(value for value in values if isinstance(value, Fault) and not value.code)])

    def _if(self, nodes: Sequence[Node], arrays: bool) -> Value:
        condition, branches = self._operand(nodes[0], arrays), (*nodes[1:], Constant(False))[:2]
        if isinstance(condition, Array | Expression):
            return self._each(chosen, [condition, *(self._operand(branch, arrays) for branch in branches)])
        branch = self._value(branches[0 if to_truth(condition) else 1], arrays)
        return 0 if branch is None else branch

    def _if_error(self, caught: str, nodes: Sequence[Node], arrays: bool) -> Value:
        def is_caught(value: object) -> bool:
            return isinstance(value, Fault) and value.code.startswith(caught)

        value = self._operand(nodes[0], arrays)
        if not any(map(is_caught, value.values if isinstance(value, Array) else [value])):
            return value
        return self._each(lambda own, other: other if is_caught(own) else own, [value, self._operand(nodes[1], arrays)])

    def _choose(self, nodes: Sequence[Node], arrays: bool) -> Value:
        def choice(index: Scalar) -> int:
            if not 1 <= (position := position_of(index, "CHOOSE")) < len(nodes):
                raise error("#VALUE!", "CHOOSE has no such choice")
            return position

        if not isinstance(first := self._operand(nodes[0], arrays), Array):
            return self._value(nodes[choice(first)], arrays)
        return self._each(
            lambda *values: values[choice(values[0])], [first, *(self._operand(n, True) for n in nodes[1:])]
        )

    def _indirect(self, nodes: Sequence[Node], arrays: bool) -> Value:
        def follow(text: Scalar) -> Value:
            tree = self._references.parser.parse(to_text(text, "INDIRECT"), *self._cells.here[1:])
            if isinstance(tree, Call | Chain):
                raise error("#REF!", "INDIRECT is given no reference")
            return self._value(tree, arrays)

        return self._each(follow, [self._operand(nodes[0], arrays)])

    def _let(self, nodes: Sequence[Node], arrays: bool) -> Value:
        outer = dict(self._local)
        try:
            for name, node in zip(nodes[:-1:2], nodes[1::2], strict=False):
                if not isinstance(name, Name):
                    raise error("#VALUE!", "LET is given no name")
                self._local[name.name.casefold()] = self._value(node, True)
            return self._value(nodes[-1], arrays)
        finally:
            self._local = outer


def stretched(operand: Scalar | Array, height: int, width: int) -> Sequence[Scalar]:
    """Repeat a value, a row or a column to fill a shape. Any other array that is too small is filled with #N/A."""
    if not isinstance(operand, Array):
        return [operand] * (height * width)
    high, wide, values = operand
    if (high, wide) == (height, width):
        return values
    missing = error("#N/A", "its ranges differ in shape")
    rows, columns = (range(count) if own > 1 else [0] * count for own, count in ((high, height), (wide, width)))
    return [values[i * wide + j] if i < high and j < wide else missing for i in rows for j in columns]


def _nested_ifs(nodes: Sequence[Node]) -> tuple[Node, ...]:
    """Give the arguments of the IF that does what IFS does."""
    rest = Call("IFS", tuple(nodes[2:])) if nodes[2:] else Constant(error("#N/A", "none of its cases holds"))
    return nodes[0], nodes[1], rest


def _cases(nodes: Sequence[Node]) -> list[Node]:
    """Give the arguments of the IFS that does what SWITCH does."""
    pairs = zip(nodes[1::2], nodes[2::2], strict=False)
    cases = [node for case, result in pairs for node in (Chain(("=",), (nodes[0], case)), result)]
    return cases if len(nodes) % 2 else [*cases, Constant(True), nodes[-1]]


def _miscounted(call: Call) -> Fault:
    return Fault(f"{call.function} cannot be computed with {len(call.arguments)} arguments", "Check its arguments.")
