"""What a solver is asked: one lexicographic program, whose rows and objectives are in whole numbers."""

from collections.abc import Callable, Iterable, Sequence
from functools import cached_property
from itertools import repeat
from math import ceil, floor, lcm
from operator import mul
from typing import Any, Literal, Self, TypeVar, cast

from attrs import Factory, field, frozen

from paretrail.engine.errors import CommandError
from paretrail.engine.exact import Number, is_recordable
from paretrail.engine.problem.model import Constraint, Linear, Plan
from paretrail.engine.problem.scale import ScaledPoint

T = TypeVar("T")

RowKey = tuple[Literal["constraint", "requirement", "objective", "floor", "cut", "measure", "bound"], int]
"""A row's lasting name: a constraint's or objective's position in the model, a requirement's step, a cut's digest.

("objective", i) is z_i + α >= reference_i, and ("floor", i) is z_i >= floors_i. The last two kinds are the rows that
`engine.problem.lifting` adds for a measured objective and for a variable's fractional bounds.
"""

Levels = tuple[int | None, ...]
"""A whole-number coordinate for some of the objectives."""


@frozen
class Form:
    """A linear expression whose coefficients and constant are whole."""

    variables: tuple[int, ...] = ()
    coefficients: tuple[int, ...] = ()
    constant: int = 0

    @classmethod
    def of(cls, expression: Linear, factor: Number) -> Self:
        """Multiply an expression by a factor, which must make it whole."""
        if factor == 1:
            return cls(expression.variables, tuple(map(int, expression.coefficients)), int(expression.constant))
        top, bottom = factor.numerator, factor.denominator
        whole = tuple([c.numerator * top // (c.denominator * bottom) for c in expression.coefficients])
        return cls(expression.variables, whole, int(expression.constant * factor))

    @classmethod
    def sum(cls, forms: Sequence["Form"]) -> Self:
        terms: dict[int, int] = {}
        for form in forms:
            for j, coefficient in zip(form.variables, form.coefficients, strict=True):
                terms[j] = terms.get(j, 0) + coefficient
        variables = tuple(sorted(filter(terms.__getitem__, terms)))
        return cls(variables, tuple(map(terms.__getitem__, variables)), sum(form.constant for form in forms))

    @cached_property
    def terms(self) -> dict[int, int]:
        return dict(zip(self.variables, self.coefficients, strict=True))

    def over(self, dense: Sequence[Number]) -> Number:
        """Evaluate the form at a dense point. That is quicker than `at` for many forms with few terms in each."""
        total: Number = sum(map(mul, self.coefficients, map(dense.__getitem__, self.variables)), self.constant)
        return total

    def at(self, plan: Plan) -> Number:
        terms = self.terms
        if len(terms) >= len(plan.variables):  # such as an objective, for which this is twice as fast
            total: Number = sum(map(mul, plan.values, map(terms.get, plan.variables, repeat(0))), self.constant)
            return total
        pairs = zip(plan.variables, plan.values, strict=True)
        return self.constant + sum([terms[j] * value for j, value in pairs if j in terms])


@frozen
class Row:
    """lower <= form <= upper, where the form has no constant."""

    key: RowKey
    form: Form
    lower: int | None
    upper: int | None

    @classmethod
    def of(cls, key: RowKey, constraint: Constraint, continuous: frozenset[int] = frozenset()) -> Self:
        """Clear denominators but keep common factors, so that the relaxation is the one that the user wrote.

        Limits are rounded inwards. A row with a continuous variable is multiplied until they need no rounding.
        """
        factor = constraint.expression.denominator
        if continuous and not continuous.isdisjoint(constraint.expression.variables):
            factor = lcm(factor, (constraint.lower or 0).denominator, (constraint.upper or 0).denominator)
        form = Form.of(constraint.expression, factor)
        lower = None if constraint.lower is None else ceil(constraint.lower * factor) - form.constant
        upper = None if constraint.upper is None else floor(constraint.upper * factor) - form.constant
        return cls(key, Form(form.variables, form.coefficients), lower, upper)


@frozen(eq=False)
class FeasibleSet:
    """The points within bounds and rows. A variable that is not continuous is whole, and its bounds are `int`."""

    lower: tuple[Number | None, ...]
    upper: tuple[Number | None, ...]
    rows: tuple[Row, ...]
    continuous: frozenset[int] = frozenset()

    def is_whole(self, form: Form) -> bool:
        """Return whether a form has whole variables only, and so takes whole values."""
        return self.continuous.isdisjoint(form.variables)

    @property
    def has_whole_variables(self) -> bool:
        return len(self.continuous) < len(self.lower)

    @property
    def whole_bounds(self) -> tuple[Levels, Levels]:
        """The lower and upper bounds of a set that is known to have no fractional one."""
        return cast("tuple[Levels, Levels]", (self.lower, self.upper))

    def plus(self, rows: Iterable[Row]) -> "FeasibleSet":
        return FeasibleSet(self.lower, self.upper, (*self.rows, *rows), self.continuous)

    def renumbered(self) -> "FeasibleSet":
        """Return the same set with its rows keyed as constraints 0, 1, 2 and so on.

        A solver that builds a program of its own calls this, so that no row clashes with the program's objective rows.
        """
        rows = tuple(Row(("constraint", k), row.form, row.lower, row.upper) for k, row in enumerate(self.rows))
        return FeasibleSet(self.lower, self.upper, rows, self.continuous)

    def is_like(self, other: "FeasibleSet") -> bool:
        """Return whether two sets have equal rows and bounds. It is quick where they share those objects."""
        mine = self.rows, self.lower, self.upper, self.continuous
        return mine == (other.rows, other.lower, other.upper, other.continuous)

    def admits(self, plan: Plan) -> bool:
        """Return whether the plan is one of the set's points, exactly."""
        numerators, unit = plan.cleared()
        if unit != 1 and not self.continuous.issuperset(plan.fractional()):
            return False
        dense = numerators.dense(len(self.lower))
        activities = [row.form.over(dense) for row in self.rows]
        limits = [row.lower for row in self.rows], [row.upper for row in self.rows]
        return are_within(self.lower, self.upper, dense, unit) and are_within(*limits, activities, unit)


def are_within(lower: Sequence[Number | None], upper: Sequence[Number | None], values: list[Number], unit: int) -> bool:
    """Say whether values over a common denominator are within their limits."""
    for low, high, value in zip(lower, upper, values, strict=True):
        if (low is not None and value < low * unit) or (high is not None and value > high * unit):
            return False
    return True


@frozen
class Measure:
    """Makes a whole-number coordinate of a form's value v: step · floor(v / divisor). Both numbers are positive."""

    divisor: int
    step: int

    def coordinate(self, value: Number) -> int:
        return self.step * (value // self.divisor)

    def least(self, level: int) -> int:
        """Return the least value of the form at which the coordinate is at least this level."""
        return -(-level // self.step) * self.divisor


@frozen(eq=False)
class Space:
    """A feasible set with the objectives z, each whole and to be maximised. Many programs share one.

    An objective with a measure is the coordinate of its form. Any other is its form, which has whole variables only.
    """

    feasible_set: FeasibleSet
    objectives: tuple[Form, ...]
    measures: tuple[Measure | None, ...] = field(
        default=Factory(lambda self: (None,) * len(self.objectives), takes_self=True)
    )
    is_mixed: bool = field(
        default=Factory(lambda self: bool(self.feasible_set.continuous) or any(self.measures), takes_self=True),
        init=False,
    )
    """Whether it has a continuous variable or a measure."""
    _derived: dict[Callable[..., Any], Any] = field(factory=dict, init=False, repr=False)

    def at(self, plan: Plan) -> ScaledPoint:
        """Return the plan's z."""
        if not self.is_mixed:
            return cast("ScaledPoint", tuple([objective.at(plan) for objective in self.objectives]))
        numerators, unit = plan.cleared()
        values = [(z.at(numerators) - z.constant) // unit + z.constant for z in self.objectives]
        return tuple([m.coordinate(v) if m else v for m, v in zip(self.measures, values, strict=True)])

    def derived(self, build: Callable[..., T], *aids: object) -> T:
        """Return `build(self)`, worked out once, as a solver's read-only view. `aids` may only make it quicker."""
        if build not in self._derived:
            self._derived[build] = build(self, *aids)
        return cast(T, self._derived[build])

    def __reduce__(self) -> tuple[Any, ...]:
        return Space, (self.feasible_set, self.objectives, self.measures)


Ties = Literal["sum", "order", "none"]


@frozen
class Program:
    """Among the feasible points with z_i >= floors[i], find the least α = max(reference[i] - z_i).

    Objectives whose level is None are left out of each; at least one has a reference. Ties are then broken by the
    greatest Σ z and the lexicographically greatest z (`sum`), by the latter alone (`order`), or not at all (`none`).
    """

    space: Space
    reference: Levels
    floors: Levels
    ties: Ties

    def alpha(self, z: ScaledPoint) -> int:
        return max([level - value for level, value in zip(self.reference, z, strict=True) if level is not None])

    def meets(self, z: ScaledPoint) -> bool:
        return all(level is None or value >= level for level, value in zip(self.floors, z, strict=True))

    def rank(self, z: ScaledPoint) -> ScaledPoint:
        """Return the key by which points are compared. The answer is a point of the greatest rank."""
        if self.ties == "none":
            return (-self.alpha(z),)
        return (-self.alpha(z), sum(z), *z) if self.ties == "sum" else (-self.alpha(z), *z)

    def tie_breaks(self) -> list[tuple[int, ...]]:
        """Return what `rank` maximises after -α, in order. Each entry lists objectives whose sum is meant."""
        every = tuple(range(len(self.reference)))
        each: list[tuple[int, ...]] = [] if self.ties == "none" else [(i,) for i in every]
        return [every, *each] if self.ties == "sum" else each

    def open_tie_breaks(self) -> list[tuple[int, ...]]:
        """Return the tie-breaks that need a search, because those before them do not fix their value."""
        aimed = [i for i, level in enumerate(self.reference) if level is not None]
        # α fixes the only objective that has a reference, and the sum fixes the last objective that is left.
        free = [i for i, objective in enumerate(self.space.objectives) if objective.variables and [i] != aimed]
        searched = free[:-1] if self.ties == "sum" else free
        return [group for group in self.tie_breaks() if free and (len(group) > 1 or group[0] in searched)]

    def improves(self, plan: Plan, incumbent: Plan | None) -> bool:
        """Return whether any plan at all is feasible here and outranks the incumbent.

        Raises CommandError if it does, but its numbers are too long to be recorded.
        """
        z = self.space.at(plan)
        return (incumbent is None or self.rank(z) > self.rank(self.space.at(incumbent))) and self.admits(plan, z)

    def admits(self, plan: Plan, z: ScaledPoint) -> bool:
        """Return whether a plan with this z is feasible here. Raises CommandError as `improves` does."""
        if not self.meets(z) or not self.space.feasible_set.admits(plan):
            return False
        if not is_recordable(*z, *plan.values):
            cause = "this model's plans have values of more than 3,300 digits, which cannot be recorded"
            raise CommandError(cause, hint="Give its variables nearer bounds, or use smaller coefficients.")
        return True
