"""The one step from a model as it was stated to the linear program that is solved.

The program's variables are the model's, then a column for each function, then yes/no selectors. Its rows begin with
the model's. Its points have exactly the decisions of the model's plans, and at each point every objective is at most
as good as it truly is: a function is held only on the sides that something would gain from, so a convex use of one
needs no selector and no bound.

Recorded cuts and trees name these positions, so what is written here for a given model is part of the session format.
"""

from collections import Counter
from collections.abc import Callable, Container, Sequence
from copy import copy
from functools import cached_property
from typing import Self

from attrs import evolve as changed

from paretrail.engine.errors import ModelError
from paretrail.engine.exact import Number, ratio
from paretrail.engine.problem.bounds import Box, implied_box
from paretrail.engine.problem.formulations import NotLinearError, Pick, write_function, write_rule
from paretrail.engine.problem.memo import once_per_model
from paretrail.engine.problem.model import Constraint, Function, Linear, Model, Plan, Variable
from paretrail.engine.problem.steps import made_whole

FAULTS_SHOWN = 20
_TITLES = {
    "max": "the maximum",
    "min": "the minimum",
    "abs": "the absolute value",
    "positive": "the test",
    "product": "the term",
    "if": "the choice",
    "indicator": "the indicator constraint",
    "semi": "the rule",
    "sos1": "the SOS",
    "sos2": "the SOS",
    "different": "the all-different constraint",
}


@once_per_model
def lowered(model: Model) -> "Lowering":
    """Return a model's lowering. Raises ModelError, which lists every function and rule that cannot be made linear."""
    return Lowering(model)


def linear_model(model: Model) -> Model:
    """Return the linear program of a model, to whose variables and rows a solver's events refer."""
    return lowered(model).model


class Lowering:
    """A model's linear program. Once `model` has been read nothing may be added, except to an `extension`."""

    def __init__(self, stated: Model) -> None:
        self.stated = stated
        self.owners: list[int | None] = []
        """For each added row, the position of the rule that it stands for, if it stands for one."""
        self._functions = dict(enumerate(stated.functions, len(stated.variables)))
        self._names = [f"{function.kind} at {function.name}" for function in stated.functions]
        self._rows: list[Constraint] = []
        self._values: list[Callable[[Sequence[Number]], Sequence[Number]]] = []
        """These give the values of the variables that follow the model's functions, in order."""
        self._held: set[tuple[int, int]] = set()
        self._waiting: list[tuple[int, int]] = []
        self._faults: dict[str, str] = {}
        self._writing, self._own = "", -1
        """The name of the part whose rows are being written, and its position if it is a function."""
        if not stated.is_linear:
            self._lower()

    @cached_property
    def box(self) -> Box:
        return implied_box(self.stated)

    @cached_property
    def model(self) -> Model:
        """The linear program, as an ordinary model. A linear model is its own."""
        stated, size = self.stated, len(self.stated.variables)
        if stated.is_linear and not self._names and not self._rows:
            return stated
        box, names = self.box, _distinct(self._names, stated.variable_at)
        variables = [changed(v, lower=box.ends[-1][j], upper=box.ends[1][j]) for j, v in enumerate(stated.variables)]
        for j, name in enumerate(names, size):
            variables.append(Variable(name, *box.at(j), "continuous" if j in box.amounts else "integer"))
        names = _distinct([row.name for row in self._rows], stated.constraint_at)
        rows = (changed(row, name=name) for row, name in zip(self._rows, names, strict=True))
        return Model(tuple(variables), stated.objectives, (*stated.constraints, *rows), stated.origin)

    @property
    def size(self) -> int:
        """How many variables and rows have been added."""
        return len(self._names) + len(self._rows)

    def completed(self, plan: Plan) -> Plan:
        """Return the program's point for a plan of the model."""
        if not self._values:
            return plan
        values = plan.dense(self.stated.width)
        for more in self._values:
            values += more(values)
        return Plan.of(values)

    def extension(self) -> Self:
        """Return a copy to add to. This program's variables and rows keep their positions in it."""
        other = copy(self)
        other.__dict__ = {name: copy(part) for name, part in vars(self).items() if name not in ("model", "box")}
        other.stated, other.box = self.stated, self.box.copy()
        return other

    def function(self, function: Function) -> Linear:
        """Add a function of what the program has so far, and return its value."""
        whole, divisor = made_whole(function, self.box.amounts)
        j = self.box.append(self.box.image(whole), whole.is_whole(self.box.amounts))
        self._functions[j] = whole
        self._names.append(f"{function.kind} at {function.name}")
        self._values.append(lambda values: [whole.over(values)])
        return Linear((j,), (ratio(1, divisor),))

    def support(self, expression: Linear, *sides: int) -> None:
        """Add the rows without which a limit on an expression would not hold: side 1 for a lower, -1 for an upper."""
        for side in sides:
            self._hold(expression, side)
        self._write_functions()

    def _lower(self) -> None:
        for objective in self.stated.objectives:
            self._hold(objective.expression, objective.sign)
        for row in self.stated.constraints:
            for side, limit in ((1, row.lower), (-1, row.upper)):
                end = None if limit is None else self.box.end(row.expression, -side)
                if limit is not None and (end is None or side * end < side * limit):
                    self._hold(row.expression, side)
        for k, rule in enumerate(self.stated.rules):
            self._writing = rule.name
            try:
                write_rule(self, rule)
            except NotLinearError as error:
                self._faults[f"{_TITLES[rule.kind]} {rule.name!r} {error.args[0]}"] = error.args[1]
            self.owners += [k] * (len(self._rows) - len(self.owners))
        self._write_functions()

    def _hold(self, expression: Linear, side: int) -> None:
        """See to it that an expression's value in the program is at most its true one (side 1), or at least."""
        for j, coefficient in zip(expression.variables, expression.coefficients, strict=True):
            key = j, side if coefficient > 0 else -side
            if j in self._functions and j != self._own and key not in self._held:
                self._held.add(key)
                self._waiting.append(key)

    def _write_functions(self) -> None:
        while self._waiting:
            self._own, side = self._waiting.pop()
            function, (least, most) = self._functions[self._own], self.box.at(self._own)
            self._writing = function.name
            try:
                if least is None or least != most:
                    write_function(self, function, Linear.unit(self._own), side)
            except NotLinearError as error:
                self._faults[f"{_TITLES[function.kind]} at {function.name} {error.args[0]}"] = error.args[1]
        self._own = -1
        self.owners += [None] * (len(self._rows) - len(self.owners))
        if self._faults:
            raise _refusal(self._faults, self.stated.origin.file)

    def at_most(self, left: Linear, right: Linear) -> None:
        """Add a row, unless the bounds imply it. It must hold of the true values of the other functions in it too."""
        excess = left.minus(right)
        if (most := self.box.end(excess, 1)) is None or most > 0:
            self._rows.append(Constraint(self._writing, changed(excess, constant=0), upper=-excess.constant))
            self._hold(excess, -1)

    def selectors(self, count: int, pick: Pick) -> list[Linear]:
        def values(at: Sequence[Number]) -> list[int]:
            chosen = pick(at)
            return [int(k == chosen) for k in range(count)]

        self._names += [f"case of {self._writing}"] * count
        self._values.append(values)
        return [Linear.unit(self.box.append((0, 1))) for _ in range(count)]

    def end(self, expression: Linear, side: int) -> Number:
        if (end := self.box.end(expression, side)) is not None:
            return end
        j, side = self._unbounded(expression, side)
        if j in self._functions:
            raise NotLinearError("has values that are too large", "Give its variables nearer bounds.")
        cause = f"needs {'an upper' if side > 0 else 'a lower'} bound on {self.stated.variables[j].name!r}"
        raise NotLinearError(f"{cause}, and the constraints imply none", "Give it one, as near as is surely true.")

    def _unbounded(self, expression: Linear, side: int) -> tuple[int, int]:
        """Find a variable, and its side, for want of whose bound an expression has none."""
        ends = self.box.ends
        while True:
            ways = ((j, side if coefficient > 0 else -side) for j, coefficient in expression.terms.items())
            j, side = next((j, way) for j, way in ways if ends[way][j] is None)
            operands = self._functions[j].operands if j in self._functions else ()
            endless = [(part, way) for way in (side, -side) for part in operands if self.box.end(part, way) is None]
            if not endless:
                return j, side
            expression, side = endless[0]

    def amount_in(self, expression: Linear) -> str:
        waiting = [j for j in expression.variables if j in self.box.amounts]
        while (j := waiting.pop()) in self._functions:
            waiting = [k for part in self._functions[j].operands for k in part.variables if k in self.box.amounts]
            if not waiting:
                return self._functions[j].name
        return self.stated.variables[j].name


def _refusal(faults: dict[str, str], place: str) -> ModelError:
    causes, hints = sorted(faults)[:FAULTS_SHOWN], " ".join(dict.fromkeys(faults.values()))
    if len(faults) == 1:
        return ModelError(causes[0], place, hints)
    more = [f"and {len(faults) - FAULTS_SHOWN:,} more"] if len(faults) > FAULTS_SHOWN else []
    heading = f"{len(faults):,} parts of the model cannot be solved:"
    return ModelError("\n  ".join([heading, *causes, *more]), place, hints)


def _distinct(names: list[str], taken: Container[str]) -> list[str]:
    """Number each name among its equals, past any numbered name that is taken."""
    counts, numbered = Counter[str](), []
    for name in names:
        counts[name] += 1
        while f"{name} #{counts[name]}" in taken:
            counts[name] += 1
        numbered.append(f"{name} #{counts[name]}")
    return numbered
