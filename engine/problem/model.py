"""A multi-objective mixed-integer program, exactly as its author stated it."""

from collections import Counter
from collections.abc import Iterable, Iterator, Mapping, Sequence, Set
from fractions import Fraction
from functools import cached_property
from math import lcm, prod
from operator import lt, mul
from typing import Any, ClassVar, Literal, Self, assert_never

from attrs import field, frozen

from paretrail.engine.errors import CommandError, ModelError, suggestion
from paretrail.engine.exact import Number, Point, magnitude, places, plain, ratio, spell

Sense = Literal["max", "min"]
Relation = Literal["<=", ">=", "="]
FunctionKind = Literal["max", "min", "abs", "positive", "product", "if"]
RuleKind = Literal["indicator", "semi", "sos1", "sos2", "different"]

_ARITY = {"abs": 1, "positive": 1, "product": 2, "if": 3, "indicator": 2, "semi": 1}


def check_sparse(variables: Sequence[int], values: Sequence[Number]) -> None:
    """Raise ValueError unless a sparse vector's positions ascend from 0, each with a value that is not zero."""
    if len(variables) != len(values) or not all(values) or not all(map(lt, (-1, *variables), variables)):
        raise ValueError("a sparse vector is out of order, or holds a zero")


@frozen
class Plan:
    """A value for each variable, an `int` where it is whole. Those that are not zero are listed, by position."""

    holds_fractions: ClassVar[bool] = True
    variables: tuple[int, ...]
    values: tuple[Number, ...]

    def __attrs_post_init__(self) -> None:
        check_sparse(self.variables, self.values)

    @classmethod
    def of(cls, dense: Sequence[Number]) -> Self:
        return cls(tuple(j for j, value in enumerate(dense) if value), tuple(filter(None, dense)))

    def dense(self, size: int) -> list[Number]:
        values: list[Number] = [0] * size
        for j, value in zip(self.variables, self.values, strict=True):
            values[j] = value
        return values

    def cleared(self) -> tuple["Plan", int]:
        """Return the plan's numerators over their least common denominator. They add up far faster than fractions."""
        denominator = lcm(*{value.denominator for value in self.values})
        if denominator == 1:
            return self, 1
        numerators = tuple([value.numerator * (denominator // value.denominator) for value in self.values])
        return Plan(self.variables, numerators), denominator

    def fractional(self) -> list[int]:
        """Return the positions whose values are not whole."""
        if Fraction not in map(type, self.values):
            return []
        return [j for j, value in zip(self.variables, self.values, strict=True) if value.denominator > 1]


@frozen
class Linear:
    """Σ coefficient · variable + constant, over variables by position in the model."""

    variables: tuple[int, ...] = ()
    coefficients: tuple[Number, ...] = ()
    constant: Number = 0

    def __attrs_post_init__(self) -> None:
        check_sparse(self.variables, self.coefficients)

    @classmethod
    def of(cls, terms: Mapping[int, Number], constant: Number = 0) -> Self:
        variables = tuple(sorted(j for j, coefficient in terms.items() if coefficient))
        return cls(variables, tuple(plain(terms[j]) for j in variables), plain(constant))

    @classmethod
    def unit(cls, j: int) -> Self:
        """Return the expression that is one variable."""
        return cls((j,), (1,))

    @classmethod
    def combine(cls, parts: Iterable[tuple[Number, "Linear"]]) -> Self:
        """Return the weighted sum of several expressions."""
        terms: dict[int, Number] = {}
        constant: Number = 0
        for weight, part in parts:
            constant += weight * part.constant
            for j, coefficient in part.terms.items():
                terms[j] = terms.get(j, 0) + weight * coefficient
        return cls.of(terms, constant)

    @cached_property
    def terms(self) -> Mapping[int, Number]:
        return dict(zip(self.variables, self.coefficients, strict=True))

    @cached_property
    def denominator(self) -> int:
        """The least multiplier that makes every coefficient and the constant whole."""
        return lcm(self.constant.denominator, *{coefficient.denominator for coefficient in self.coefficients})

    def times(self, factor: Number) -> "Linear":
        return self if factor == 1 else Linear.combine([(factor, self)])

    def plus(self, other: "Linear | Number", factor: Number = 1) -> "Linear":
        """Return this expression plus `factor` times another, or times a number."""
        return Linear.combine([(1, self), (factor, other if isinstance(other, Linear) else Linear(constant=other))])

    def minus(self, other: "Linear | Number") -> "Linear":
        return self.plus(other, -1)

    def over(self, dense: Sequence[Number], denominator: int = 1) -> Number:
        """Return the value at `dense / denominator`. It is quicker than `at` for many expressions of few terms."""
        total = sum(map(mul, self.coefficients, map(dense.__getitem__, self.variables)))
        return plain(self.constant + (total if denominator == 1 else ratio(total, denominator)))

    def at(self, plan: Plan) -> Number:
        terms = self.terms
        pairs = zip(plan.variables, plan.values, strict=True)
        return plain(sum((terms[j] * value for j, value in pairs if j in terms), self.constant))


@frozen
class Variable:
    """A decision. Only a continuous one may have bounds that are not `int`."""

    name: str
    lower: Number | None = 0
    upper: Number | None = None
    kind: Literal["integer", "continuous"] = "integer"
    description: str = ""


@frozen
class Objective:
    name: str
    sense: Sense
    expression: Linear
    resolution: Number | None = None
    """The step to which the user asked for its values to be measured. A default one belongs to the problem."""

    @property
    def sign(self) -> int:
        return 1 if self.sense == "max" else -1


@frozen
class Constraint:
    """lower <= expression <= upper. With neither limit it is a total, which requirements can name."""

    name: str
    expression: Linear
    lower: Number | None = None
    upper: Number | None = None


@frozen
class Derived:
    """A variable of the author's that a reader substituted out, in terms of those that are left."""

    name: str
    expression: Linear


@frozen
class Function:
    """A value that is not linear in the decisions. Expressions name it by its position, after the model's variables.

    `positive` is 1 where its argument is above 0, and otherwise 0. `if` takes a yes/no condition and two outcomes.
    """

    name: str = field(eq=False)
    """Where it was stated, for messages."""
    kind: FunctionKind
    arguments: tuple[Linear, ...]

    @property
    def operands(self) -> tuple[Linear, ...]:
        """The arguments of which its value is made, as against those that it only tests."""
        return self.arguments[1:] if self.kind in ("positive", "if") else self.arguments

    def is_whole(self, amounts: Set[int]) -> bool:
        """Return whether its values are whole, given the positions whose values need not be."""
        return all(part.denominator == 1 and amounts.isdisjoint(part.variables) for part in self.operands)

    def over(self, dense: Sequence[Number]) -> Number:
        values = [argument.over(dense) for argument in self.arguments]
        match self.kind:
            case "max":
                return max(values)
            case "min":
                return min(values)
            case "abs":
                return magnitude(values[0])
            case "positive":
                return int(values[0] > 0)
            case "product":
                return plain(prod(values))
            case "if":
                return values[1] if values[0] else values[2]
            case _:
                assert_never(self.kind)


@frozen
class Rule:
    """A constraint that is not a linear row.

    An `indicator` holds its second argument within the limits where its first is 1. A `semi` argument is 0 or within
    them. Of a special ordered set at most one argument is not zero (`sos1`), or at most two neighbours (`sos2`). The
    arguments of `different` are all different.
    """

    name: str
    kind: RuleKind
    arguments: tuple[Linear, ...]
    lower: Number | None = None
    upper: Number | None = None

    def holds(self, dense: Sequence[Number]) -> bool:
        values = [argument.over(dense) for argument in self.arguments]
        match self.kind:
            case "indicator":
                return not values[0] or within(self.lower, values[1], self.upper)
            case "semi":
                return not values[0] or within(self.lower, values[0], self.upper)
            case "sos1" | "sos2":
                used = [k for k, value in enumerate(values) if value]
                return not used or used[-1] - used[0] < (1 if self.kind == "sos1" else 2)
            case "different":
                return len(set(values)) == len(values)
            case _:
                assert_never(self.kind)


@frozen
class Grouping:
    """A text column, or a grid's rows or columns. Each variable has a label, which is empty if it is in no group."""

    name: str
    labels: tuple[str, ...]

    @cached_property
    def groups(self) -> Mapping[str, list[int]]:
        """The variables' positions under each label, in order of appearance."""
        found: dict[str, list[int]] = {}
        for j, label in enumerate(self.labels):
            if label:
                found.setdefault(label, []).append(j)
        return found


@frozen
class Grid:
    """Decisions that their author laid out in rows and columns, such as a roster."""

    name: str
    rows: tuple[str, ...]
    columns: tuple[str, ...]
    variables: tuple[int | None, ...]
    """Their positions, row by row. None is a cell that holds no decision."""

    def lines(self) -> Iterator[tuple[str, tuple[int | None, ...]]]:
        """Yield each row's label with its cells."""
        width = len(self.columns)
        return ((label, self.variables[k * width : (k + 1) * width]) for k, label in enumerate(self.rows))


@frozen
class Origin:
    """Where a model came from, with every guess that its reader made."""

    file: str = ""
    sha256: str = ""
    sheet: str = ""
    guesses: tuple[str, ...] = ()
    options: tuple[tuple[str, str], ...] = ()
    """How it was read, in order, such as ("max", "npv") or ("integer", "x*")."""
    saved: tuple[tuple[str, Number], ...] = field(default=(), hash=False)
    """The plan that a workbook's decision cells held, if any."""


@frozen
class Model:
    """A plan of the model has a value for each variable and then for each function. `lowering` makes it linear."""

    holds_fractions: ClassVar[bool] = True
    variables: tuple[Variable, ...]
    objectives: tuple[Objective, ...]
    constraints: tuple[Constraint, ...] = ()
    origin: Origin = Origin()
    derived: tuple[Derived, ...] = ()
    functions: tuple[Function, ...] = ()
    """Each depends only on the variables and on the functions before it."""
    rules: tuple[Rule, ...] = ()
    groupings: tuple[Grouping, ...] = ()
    grids: tuple[Grid, ...] = ()

    def __attrs_post_init__(self) -> None:
        place = self.origin.file
        if len(self.objectives) < 2:
            cause = f"the model has {'a single' if self.objectives else 'no'} objective, and a trade-off needs two"
            raise ModelError(cause, place, "Add one, or name the objectives with --max NAME and --min NAME.")
        if not self.variables:
            raise ModelError("the model has no variables", place, "Add the decisions to be made.")
        _check_names("variable", [variable.name for variable in self.variables], place)
        _check_names("objective", [objective.name for objective in self.objectives], place)
        _check_names("constraint", [constraint.name for constraint in self.constraints], place)
        _check_names("derived variable", [derived.name for derived in self.derived], place)
        parts: list[Objective | Constraint | Derived] = [*self.objectives, *self.constraints, *self.derived]
        for part in parts:
            if not self.fits(part.expression):
                raise ModelError(f"{part.name!r} uses a variable that the model lacks", place)
        for variable in self.variables:
            if variable.kind == "integer" and Fraction in (type(variable.lower), type(variable.upper)):
                raise ModelError(f"the whole-number variable {variable.name!r} has a fraction as a bound", place)
        for objective in self.objectives:
            _check_resolution(objective, place)
        _check_names("rule", [rule.name for rule in self.rules], place)
        for j, function in enumerate(self.functions, len(self.variables)):
            _check_arguments(function, j, place)
        for rule in self.rules:
            _check_arguments(rule, self.width, place)
        _check_layout(self)

    @property
    def width(self) -> int:
        """How many values a plan has."""
        return len(self.variables) + len(self.functions)

    @property
    def is_linear(self) -> bool:
        return not self.functions and not self.rules

    @property
    def content(self) -> tuple[object, ...]:
        """What makes two models the same, wherever they came from."""
        return self.variables, self.objectives, self.constraints, self.functions, self.rules

    @cached_property
    def memo(self) -> dict[object, Any]:
        """What other modules have worked out from this model. It is neither stored nor copied."""
        return {}

    @cached_property
    def continuous(self) -> frozenset[int]:
        """The positions of the variables that need not be whole."""
        return frozenset(j for j, variable in enumerate(self.variables) if variable.kind == "continuous")

    @cached_property
    def amounts(self) -> frozenset[int]:
        """The positions of the variables and of the functions that need not be whole."""
        found = set(self.continuous)
        for j, function in enumerate(self.functions, len(self.variables)):
            if not function.is_whole(found):
                found.add(j)
        return frozenset(found)

    @cached_property
    def decisions(self) -> tuple[int, ...]:
        """The positions of the whole-number decisions, which questions are about and whose changes are counted."""
        return tuple(j for j, variable in enumerate(self.variables) if variable.kind == "integer")

    def is_on_a_step(self, expression: Linear) -> bool:
        """Return whether all of an expression's values are multiples of one finite decimal."""
        return self.amounts.isdisjoint(expression.variables) and (
            places(Fraction(1, expression.denominator)) is not None
        )

    @cached_property
    def variable_at(self) -> Mapping[str, int]:
        return {variable.name: j for j, variable in enumerate(self.variables)}

    @cached_property
    def objective_at(self) -> Mapping[str, int]:
        return {objective.name: i for i, objective in enumerate(self.objectives)}

    @cached_property
    def constraint_at(self) -> Mapping[str, int]:
        return {constraint.name: i for i, constraint in enumerate(self.constraints)}

    def objective_named(self, name: str) -> int:
        if name not in self.objective_at:
            raise CommandError(f"no objective is named {name!r}", hint=suggestion(name, self.objective_at))
        return self.objective_at[name]

    def constraint_named(self, name: str) -> int:
        """Return a constraint's position. Raises CommandError, with a suggestion, if none has this name."""
        if name not in self.constraint_at:
            raise CommandError(f"no constraint is named {name!r}", hint=suggestion(name, self.constraint_at))
        return self.constraint_at[name]

    def fits(self, vector: Plan | Linear) -> bool:
        return not vector.variables or vector.variables[-1] < self.width

    def plan_of(self, decisions: Mapping[str, Number]) -> Plan:
        """Return the plan of decisions that go by name. Those that the model lacks are left out."""
        return self._evaluated([decisions.get(variable.name, 0) for variable in self.variables])

    def stated(self, plan: Plan) -> Plan:
        """Return the plan that has the decisions of a solver's point, with each function at its true value."""
        if self.is_linear and self.fits(plan):
            return plan
        return self._evaluated(plan.dense(max(self.width, max(plan.variables, default=0) + 1))[: len(self.variables)])

    def _evaluated(self, values: list[Number]) -> Plan:
        for function in self.functions:
            values.append(function.over(values))
        return Plan.of(values)

    def values(self, plan: Plan) -> Point:
        """Return the objectives' true values. `Problem.values` gives them as they are measured and shown."""
        return tuple(objective.expression.at(plan) for objective in self.objectives)

    def named(self, plan: Plan) -> dict[str, Number]:
        """Return the plan's decisions that are not zero, by their names."""
        size, pairs = len(self.variables), zip(plan.variables, plan.values, strict=True)
        return {self.variables[j].name: value for j, value in pairs if j < size}

    def derived_values(self, plan: Plan) -> dict[str, Number]:
        """Return the variables that were substituted out and are not zero."""
        numerators, denominator = plan.cleared()
        dense = numerators.dense(self.width) if self.derived else []
        return {d.name: value for d in self.derived if (value := d.expression.over(dense, denominator))}

    def violated(self, plan: Plan) -> list[Variable | Constraint | Function | Rule]:
        """Return what a plan breaks: variables' bounds and kinds, functions' values, constraints and rules."""
        values, split = plan.dense(self.width), set(plan.fractional()) - self.continuous
        pairs = enumerate(zip(self.variables, values, strict=False))
        numerators, denominator = plan.cleared()
        dense = numerators.dense(self.width)
        return [
            *(v for j, (v, value) in pairs if j in split or not within(v.lower, value, v.upper)),
            *(f for j, f in enumerate(self.functions, len(self.variables)) if values[j] != f.over(values)),
            *(r for r in self.constraints if not within(r.lower, r.expression.over(dense, denominator), r.upper)),
            *(rule for rule in self.rules if not rule.holds(values)),
        ]


def within(lower: Number | None, value: Number, upper: Number | None) -> bool:
    return (lower is None or lower <= value) and (upper is None or value <= upper)


def limits(relation: Relation, value: Number) -> tuple[Number | None, Number | None]:
    """Return the lower and upper limit that `relation value` states."""
    return None if relation == "<=" else value, None if relation == ">=" else value


def _check_arguments(part: Function | Rule, width: int, place: str) -> None:
    if len(part.arguments) != _ARITY.get(part.kind, len(part.arguments) or 1):
        raise ModelError(f"{part.name!r} has the wrong number of arguments", place)
    if any(argument.variables and argument.variables[-1] >= width for argument in part.arguments):
        raise ModelError(f"{part.name!r} uses a variable that the model lacks", place)


def _check_layout(model: Model) -> None:
    size, place = len(model.variables), model.origin.file
    _check_names("grouping", [grouping.name for grouping in model.groupings], place)
    for grouping in model.groupings:
        if len(grouping.labels) != size:
            raise ModelError(f"the grouping {grouping.name!r} does not label each variable", place)
    for grid in model.grids:
        is_filled = 0 < len(grid.variables) == len(grid.rows) * len(grid.columns)
        if not is_filled or not all(j is None or 0 <= j < size for j in grid.variables):
            raise ModelError(f"the grid {grid.name!r} does not fit its labels or the variables", place)


def _check_resolution(objective: Objective, place: str) -> None:
    resolution = objective.resolution
    if resolution is not None and (resolution <= 0 or places(resolution) is None):
        cause = f"the resolution of {objective.name!r} must be a positive decimal, not {spell(resolution)}"
        raise ModelError(cause, place, "Give the smallest difference that matters, such as 0.01 or 100.")


def _check_names(kind: str, names: list[str], place: str) -> None:
    if not all(names):
        raise ModelError(f"{kind} {names.index('') + 1} has no name", place, "Give it one.")
    if len(set(names)) < len(names):
        name = Counter(names).most_common(1)[0][0]
        raise ModelError(f"more than one {kind} is named {name!r}", place, "Give each its own name.")
