"""What LP, MPS and MathOptFormat files state beyond linear rows.

Readers collect it as they go. It is added at the end, when it is known which variables are yes/no.
"""

from collections.abc import Callable, Sequence
from typing import Literal

from paretrail.engine.errors import ModelError
from paretrail.engine.exact import Number
from paretrail.engine.problem.model import Linear
from paretrail.storage.formats.common.draft import DraftRow, ModelDraft, nonlinear
from paretrail.storage.formats.common.logic import ONE, Breakpoint, Logic, add_to

GENERAL = ("MAX", "MIN", "ABS", "AND", "OR")
NONLINEAR = (
    "EXP",
    "EXPA",
    "LOG",
    "LOGA",
    "LOG_2",
    "LOG_10",
    "POW",
    "POLY",
    "SIN",
    "COS",
    "TAN",
    "LOGISTIC",
    "NL",
    "NORM",
)
"""Gurobi's general constraints, apart from PWL: those that can be made linear, and the others."""


class FileLogic:
    """Each method takes the `line` on which the thing stands. Variables go by their positions in the draft."""

    def __init__(self, draft: ModelDraft) -> None:
        self._draft, self._logic = draft, Logic(draft)
        self._domains: list[Callable[[], object]] = []
        self._parts: list[Callable[[], object]] = []

    def add_all(self) -> None:
        """Add what was collected. Raises ModelError at a part that cannot be made linear."""
        for add in (*self._domains, *self._parts):
            add()

    def product(self, row: DraftRow, coefficient: Number, first: int, second: int, line: int) -> None:
        def add() -> None:
            factors, names = (Linear.unit(first), Linear.unit(second)), [self._name(first), self._name(second)]
            if not self._logic.can_multiply(*factors):
                what = f"the quadratic term {names[0]} * {names[1]} has no yes/no factor, so it"
                raise nonlinear(what, self._draft.place(line))
            add_to(row, self._logic.product(*factors, " * ".join(sorted(names))), coefficient)

        if coefficient:
            self._parts.append(add)

    def indicator(self, switch: int, is_on: bool, row: DraftRow, line: int) -> None:
        """Have a row, which is none of the draft's own, hold only where a yes/no variable is on, or is off."""
        self._need_binary([switch], "switches an indicator constraint", line)
        on = Linear.unit(switch)
        self._parts.append(lambda: self._logic.indicator(on if is_on else ONE.minus(on), row))

    def semicontinuous(self, j: int) -> None:
        """Let a variable be 0, as well as within the bounds that it has in the end."""
        column = self._draft.columns[j]
        self._domains.append(lambda: self._logic.semicontinuous(j, column.lower, column.upper))

    def sos(self, name: str, order: Literal[1, 2], members: Sequence[tuple[int, Number]], line: int) -> None:
        """Add a special ordered set of variables with their weights. The list may grow until the end."""

        def add() -> None:
            if len({j for j, _ in members}) < len(members):
                raise ModelError(f"the SOS {name!r} lists a variable twice", self._draft.place(line), "Keep one.")
            if order == 2 and len({weight for _, weight in members}) < len(members):
                cause = f"the SOS {name!r} has two members of one weight, so their order is not known"
                raise ModelError(cause, self._draft.place(line), "Give each its own weight.")
            self._logic.sos(order, [Linear.unit(j) for j, _ in sorted(members, key=lambda pair: pair[1])], name)

        self._parts.append(add)

    def general(self, name: str, kind: str, parts: Sequence[Linear], line: int) -> None:
        """Have the first part equal a function, one of `GENERAL`, of the others."""

        def add() -> None:
            if len(parts) < 2 or (kind == "ABS" and len(parts) > 2):
                cause = f"{kind} has the wrong number of arguments"
                raise ModelError(cause, self._draft.place(line), "Write it like: r = MAX ( x , y )")
            logic, label = self._logic, name or f"line {line}"
            functions = {"MAX": logic.maximum, "MIN": logic.minimum, "AND": logic.all_of, "OR": logic.any_of}
            value = logic.absolute(parts[1], label) if kind == "ABS" else functions[kind](parts[1:], label)
            self._equate(name, parts[0], value, line)

        if kind in ("AND", "OR"):
            self._domains.append(lambda: self._make_binary([j for part in parts for j in part.variables]))
        self._parts.append(add)

    def piecewise(self, name: str, result: int, argument: int, points: Sequence[Breakpoint], line: int) -> None:
        def add() -> None:
            self._equate(name, Linear.unit(result), self._line(name, argument, points, line, -1), line)

        self._parts.append(add)

    def piecewise_objective(self, j: int, points: Sequence[Breakpoint], line: int) -> None:
        """Give a variable a piecewise-linear part in the objective, in place of its coefficient there."""

        def add() -> None:
            if len(self._draft.objectives) != 1:
                cause = "a piecewise-linear objective needs a file with just one objective"
                raise ModelError(cause, self._draft.place(line), "State it as a PWL constraint on a new variable.")
            (row,) = self._draft.objectives
            row.terms.pop(j, None)
            add_to(row, self._line(self._name(j), j, points, line, 1 if row.sense == "max" else -1))

        self._parts.append(add)

    def _line(self, name: str, j: int, points: Sequence[Breakpoint], line: int, side: int) -> Linear:
        if len({x for x, _ in points}) < len(set(points)):
            self._draft.guess(f"At its jump, {name!r} takes the {'upper' if side > 0 else 'lower'} of its two values.")
        try:
            return self._logic.piecewise(Linear.unit(j), points, name or f"line {line}", side)
        except ValueError as error:
            raise ModelError(str(error), self._draft.place(line), "Correct its points.") from None

    def _equate(self, name: str, result: Linear, value: Linear, line: int) -> None:
        self._draft.rows.append(row := DraftRow(name, lower=0, upper=0, line=line))
        add_to(row, result.minus(value))

    def _need_binary(self, positions: Sequence[int], role: str, line: int) -> None:
        def check() -> None:
            for column in map(self._draft.columns.__getitem__, positions):
                if not column.integer or not {column.lower, column.upper} <= {0, 1}:
                    cause = f"{column.name!r} {role}, but is not binary"
                    raise ModelError(cause, self._draft.place(line), "Declare it binary.")

        self._parts.append(check)

    def _make_binary(self, positions: Sequence[int]) -> None:
        """Gurobi makes the variables of AND and OR binary, whatever they were declared to be."""
        columns = [self._draft.columns[j] for j in positions]
        for column in columns:
            column.integer = True
        self._draft.keep_binary(columns)

    def _name(self, j: int) -> str:
        return self._draft.columns[j].name
