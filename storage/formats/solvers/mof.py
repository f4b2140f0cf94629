"""Reads MathOptFormat, the JSON that JuMP writes."""

import json
import re
from math import inf
from typing import Any

from attrs import evolve as changed

from paretrail.engine.errors import ModelError, suggestion
from paretrail.engine.exact import Number, ratio
from paretrail.engine.problem.model import Linear
from paretrail.storage.formats.common.draft import DraftColumn, DraftRow, ModelDraft
from paretrail.storage.formats.common.logic import ONE, Logic, add_to
from paretrail.storage.formats.common.numerals import Numerals, finite
from paretrail.storage.formats.solvers.mof_expressions import HINT, ExpressionGraph, Numeral
from paretrail.storage.limits import MAX_NESTING, RepeatedText

_SCALAR_SETS = {
    "LessThan": (None, "upper"),
    "GreaterThan": ("lower", None),
    "EqualTo": ("value", "value"),
    "Parameter": ("value", "value"),
    "Interval": ("lower", "upper"),
}
_VECTOR_SETS = {"Zeros": (0, 0), "Nonnegatives": (0, None), "Nonpositives": (None, 0), "Reals": (None, None)}
_RULES = ("Indicator", "SOS1", "SOS2", "AllDifferent", "NormOneCone", "NormInfinityCone")
_SEMI = ("Semicontinuous", "Semiinteger")
_KINDS: dict[type, str] = {dict: "an object", list: "a list", str: "a number or text"}
_BRACKET = re.compile(r'"(?:[^"\\]++|\\.)*+"?|[\[\]{}]')
_STEPS = {"[": 1, "{": 1, "]": -1, "}": -1}
_AGAIN = "Write the file again with JuMP's write_to_file."


def read_mof(text: str, draft: ModelDraft) -> None:
    try:
        _check_nesting(text, draft)
        # Numbers stay text until it is known whether each is a bound, which may be infinite.
        root = json.loads(
            text, parse_float=Numeral, parse_int=Numeral, parse_constant=Numeral, object_pairs_hook=_object
        )
    except json.JSONDecodeError as error:
        place = f"{draft.place(error.lineno)}, column {error.colno}"
        raise ModelError(f"this is not valid JSON: {error.msg.lower().removesuffix(' at')}", place, _AGAIN) from None
    except (ValueError, RecursionError) as error:
        cause = str(error) if isinstance(error, ValueError) else f"the JSON is nested more than {MAX_NESTING} deep"
        raise ModelError(cause, draft.file, _AGAIN) from None
    reader = _Reader(draft)
    try:
        reader.read(root)
    except ValueError as error:
        cause, hint = (*error.args, _AGAIN)[:2]
        raise ModelError(cause, reader.place, hint) from None


def _check_nesting(text: str, draft: ModelDraft) -> None:
    """Refuse deep nesting at the start of the text. Further on, the parser stops at its own, deeper limit."""
    depth = 0
    for found in _BRACKET.finditer(text, 0, 1_000_000):
        depth += _STEPS.get(found[0], 0)
        if depth > MAX_NESTING:
            place = draft.place(text.count("\n", 0, found.start()) + 1)
            raise ModelError(f"the JSON is nested more than {MAX_NESTING} deep", place, _AGAIN)


def _object(pairs: list[tuple[str, object]]) -> dict[str, object]:
    found = dict(pairs)
    if len(found) < len(pairs):
        keys = [key for key, _ in pairs]
        twice = next(key for key, other in zip(keys, [*found, None], strict=False) if key != other)
        raise ValueError(f"an object has the key {twice[:40]!r} twice")
    return found


def _get(node: object, key: str, kind: type, default: object = None) -> Any:
    if not isinstance(node, dict):
        raise ValueError(f"expected an object with {key!r}")
    value = node.get(key)
    if value is None:
        alike = [other for other in node if other.strip().casefold() == key]
        if default is None or (alike and alike != [key]):
            raise ValueError(
                f"{key!r} is missing", f"Write {alike[0]!r} as {key!r}." if key not in node and alike else _AGAIN
            )
        return default
    if not isinstance(value, kind):
        raise ValueError(f"{key!r} should be {_KINDS[kind]}")
    return value


def _name(node: object, default: str | None = None) -> str:
    return str(_get(node, "name", str, default)).encode(errors="replace").decode()


class _Reader:
    def __init__(self, draft: ModelDraft) -> None:
        self.draft, self.numerals, self.place = draft, Numerals(draft), draft.file
        self.columns: dict[str, int] = {}
        self.repeated, self.logic = RepeatedText(draft.file), Logic(draft)

    def read(self, root: object) -> None:
        if not isinstance(root, dict) or not {"variables", "objective"} & {key.strip().casefold() for key in root}:
            raise ValueError("this JSON is not MathOptFormat: it has no 'variables' or 'objective'")
        for i, variable in enumerate(_get(root, "variables", list), 1):
            self.place = f"{self.draft.file}, variable {i}"
            name = _name(variable)
            if self.columns.setdefault(name, i - 1) != i - 1:
                raise ValueError(f"more than one variable is named {name!r}", "Give each its own name.")
            self.draft.columns.append(DraftColumn(name, lower=None))
        self.place = self.draft.file
        constraints = list(enumerate(_get(root, "constraints", list), 1))
        # Bounds come first, as a product needs to know which of its factors is yes/no.
        for stage in range(3):
            if stage == 2:
                self.place = f"{self.draft.file}, objective"
                self._objectives(_get(root, "objective", dict))
            for i, constraint in constraints:
                self.place = f"{self.draft.file}, constraint {i}"
                if _stage(constraint) == stage:
                    self._constraint(constraint)

    def _objectives(self, node: object) -> None:
        sense = _get(node, "sense", str).strip().lower()
        if sense not in ("max", "min", "feasibility"):
            raise ValueError(f"{sense[:40]!r} is not a sense", "Write max or min.")
        self.draft.objectives = [] if sense == "feasibility" else self._function(_get(node, "function", dict))
        for row in self.draft.objectives:
            row.sense = "max" if sense == "max" else "min"

    def _variable(self, name: object) -> int:
        if not isinstance(name, str) or name not in self.columns:
            raise ValueError(f"no variable is named {str(name)[:60]!r}", suggestion(str(name), self.columns))
        return self.columns[name]

    def _add(self, row: DraftRow, term: object) -> None:
        j, value = self._variable(_get(term, "variable", str)), self.numerals[_get(term, "coefficient", str)]
        row.terms[j] = row.terms[j] + value if j in row.terms else value

    def _function(self, node: object) -> list[DraftRow]:
        kind = _get(node, "type", str)
        if kind in ("Variable", "SingleVariable"):
            return [DraftRow("", {self._variable(_get(node, "name" if kind == "Variable" else "variable", str)): 1})]
        if kind == "VectorOfVariables":
            return [DraftRow(name, {self._variable(name): 1}) for name in _get(node, "variables", list)]
        if kind in ("ScalarNonlinearFunction", "VectorNonlinearFunction"):
            graph = self._graph(_get(node, "node_list", list, []))
            roots = _get(node, "rows", list) if kind.startswith("Vector") else [_get(node, "root", object)]
            return [DraftRow("", dict(value.terms), value.constant) for value in map(graph.value, roots)]
        if not re.fullmatch("(Scalar|Vector)(Affine|Quadratic)Function", kind):
            raise ValueError(f"a function of type {kind[:40]!r} cannot be read", HINT)
        is_scalar = kind.startswith("Scalar")
        constants = [_get(node, "constant", str)] if is_scalar else _get(node, "constants", list)
        rows = [DraftRow("", constant=self.numerals[str(value)]) for value in constants]
        parts = (
            {"terms": self._add} if "Affine" in kind else {"affine_terms": self._add, "quadratic_terms": self._multiply}
        )
        for key, add in parts.items():
            for term in _get(node, key, list):
                index = 1 if is_scalar else self.numerals[_get(term, "output_index", str)]
                if type(index) is not int or not 1 <= index <= len(rows):
                    raise ValueError(f"'output_index' is {index}, but there are {len(rows)} 'constants'")
                add(rows[index - 1], term if is_scalar else _get(term, "scalar_term", dict))
        return rows

    def _graph(self, nodes: list[object]) -> ExpressionGraph:
        return ExpressionGraph(self.logic, self.numerals, self._variable, nodes, self.place.rpartition(", ")[2])

    def _multiply(self, row: DraftRow, term: object) -> None:
        """Add a quadratic term. The format has twice the coefficient of a square."""
        first, second = (Linear.unit(self._variable(_get(term, key, str))) for key in ("variable_1", "variable_2"))
        size = ratio(self.numerals[_get(term, "coefficient", str)], 2 if first == second else 1)
        add_to(row, self._graph([]).product(first, second), size)

    def _constraint(self, node: object) -> None:
        region, function, name = _get(node, "set", dict), _get(node, "function", dict), _name(node, "")
        kind, rows = _get(region, "type", str), self._function(function)
        self.repeated.add(name, len(rows) - 1)
        if kind in _RULES and rows:
            self._rule(kind, region, rows, name)
            return
        on_variables = "Variable" in function["type"]
        if kind in ("Integer", "ZeroOne", *_SEMI) and (not on_variables or len(rows) != 1):
            raise ValueError(f"only a single variable can be {kind}", "Give the expression a variable of its own.")
        if kind in _SEMI:
            self._semicontinuous(next(iter(rows[0].terms)), kind, region)
            return
        for count, (row, (lower, upper)) in enumerate(
            zip(rows, self._sides(kind, region, len(rows), on_variables), strict=True), 1
        ):
            if on_variables:
                column = self.draft.columns[next(iter(row.terms))]
                column.integer |= kind in ("Integer", "ZeroOne")
                _narrow(column, lower, upper)
            else:
                row.name = f"{name}[{count}]" if name and len(rows) > 1 else name
                row.lower, row.upper = finite(lower, -1), finite(upper, 1)
                self.draft.rows.append(row)

    def _semicontinuous(self, j: int, kind: str, region: object) -> None:
        column = self.draft.columns[j]
        bounds, ((least, most),) = (column.lower, column.upper), self._sides("Interval", region, 1, True)
        column.integer |= kind == "Semiinteger"
        self.logic.semicontinuous(j, finite(least, -1), finite(most, 1))
        _narrow(column, *bounds)

    def _rule(self, kind: str, region: object, rows: list[DraftRow], name: str) -> None:
        logic, parts, label = self.logic, [row.expression for row in rows], self.place.rpartition(", ")[2]
        if kind == "Indicator":
            if len(rows) != 2 or (when := _get(region, "activate_on", str)) not in ("one", "zero"):
                raise ValueError("an indicator has a switch and one row, and is activated on one or on zero")
            inner = _get(region, "set", dict)
            ((lower, upper),) = self._sides(_get(inner, "type", str), inner, 1, False)
            row = changed(rows[1], name=name, lower=finite(lower, -1), upper=finite(upper, 1))
            logic.indicator(parts[0] if when == "one" else ONE.minus(parts[0]), row)
        elif kind == "AllDifferent":
            logic.all_different(parts, name)
        elif kind in ("SOS1", "SOS2"):
            weights = [self.numerals[str(weight)] for weight in _get(region, "weights", list)]
            if len(weights) != len(parts) or (kind == "SOS2" and len(set(weights)) < len(weights)):
                raise ValueError("each member of an SOS needs a weight of its own")
            ordered = [part for _, part in sorted(zip(weights, parts, strict=True), key=lambda pair: pair[0])]
            logic.sos(1 if kind == "SOS1" else 2, ordered, name)
        else:
            sizes = [Linear(), *(logic.absolute(part, label) for part in parts[1:])]
            norm = Linear.combine((1, size) for size in sizes) if kind == "NormOneCone" else logic.maximum(sizes, label)
            self.draft.rows.append(row := DraftRow(name, lower=0))
            add_to(row, parts[0].minus(norm))

    def _sides(self, kind: str, region: object, size: int, bounds: bool) -> list[tuple[Number | float | None, ...]]:
        read = self.numerals.bound if bounds else self.numerals.limit
        if kind in ("Integer", "ZeroOne"):
            return [(0, 1) if kind == "ZeroOne" else (None, None)]
        if kind in _VECTOR_SETS:
            return [_VECTOR_SETS[kind]] * size
        if kind in _SCALAR_SETS and size == 1:
            return [tuple(read(_get(region, key, str)) if key else None for key in _SCALAR_SETS[kind])]
        if kind == "HyperRectangle":
            lower, upper = ([read(str(end)) for end in _get(region, key, list)] for key in ("lower", "upper"))
            if len(lower) == len(upper) == size:
                return list(zip(lower, upper, strict=True))
        raise ValueError(
            f"a set of type {kind[:40]!r} cannot be solved here", "Use linear constraints, SOS or indicators."
        )


def _stage(constraint: object) -> int:
    """Return 0 for a bound or a variable's kind, 1 for a semi-continuous variable, and 2 for anything else."""
    kind = _get(_get(constraint, "set", dict), "type", str)
    on_variables = "Variable" in _get(_get(constraint, "function", dict), "type", str)
    return 2 if kind in _RULES or not on_variables else int(kind in _SEMI)


def _narrow(column: DraftColumn, lower: Number | float | None, upper: Number | float | None) -> None:
    column.lower = finite(max(-inf if end is None else end for end in (lower, column.lower)), -1)
    column.upper = finite(min(inf if end is None else end for end in (upper, column.upper)), 1)
