"""The nearest value: how close the right side of an inequality that cannot be met would have to come."""

from fractions import Fraction
from typing import Self

from attrs import evolve as changed
from attrs import frozen

from paretrail.engine.exact import Number, magnitude, places, plain, power_below, ratio, rounded_down
from paretrail.engine.problem.model import Linear
from paretrail.engine.problem.problem import Problem, Subproblem
from paretrail.engine.problem.requirement import Condition
from paretrail.engine.problem.scale import last_place

DIGITS = 9
"""A nearest value that is no finite decimal is rounded to this many digits, towards the side that can be met."""
MAX_PLACES = 40
"""A decimal that is longer than this is rounded too."""


@frozen
class NearestValue:
    """The search for it, which maximises `total`. The nearest value is weight · total + offset."""

    total: Linear
    weight: Number
    offset: Number
    step: int | None
    """The requirement that is waived, if the inequality is one."""
    is_exact: bool
    """Whether the total's values lie on a decimal step of their own."""
    fixed_resolution: Number | None = None
    """Set if the total is an objective that is measured."""

    @classmethod
    def of(cls, problem: Problem, condition: Condition, step: int | None = None) -> Self:
        if demand := problem.demand(condition):
            objective, resolution = demand
            total = Linear.combine([(objective.sign, objective.expression)])
            return cls(total, objective.sign * condition.weight, condition.constant, step, False, resolution)
        sign = 1 if condition.relation == ">=" else -1
        total = Linear.combine([(sign, condition.constraint(problem.model).expression)])
        return cls(total, sign, 0, step, problem.model.is_on_a_step(total))

    def rounded(self, reached: Number) -> Number:
        """Return the finite decimal that stands for a value of the total. It is never more."""
        if self.fixed_resolution:
            return rounded_down(reached, self.fixed_resolution)
        count = places(reached)
        is_short = count is not None and (self.is_exact or count <= MAX_PLACES)
        return reached if is_short else rounded_down(reached, _last_digit(reached))

    def resolution(self, best: Number) -> Number | None:
        """Return the step to which a search must measure the total, to prove that this rounded value is the best."""
        if self.is_exact:
            return None
        return self.fixed_resolution or min(_last_digit(best), last_place(best))

    def level(self, best: Number) -> Number:
        """Return a rounded value's coordinate in the search that proves it. It is whole if a plan can have it."""
        return ratio(best, self.resolution(best) or Fraction(1, self.total.denominator))

    def subproblem(self, resolution: Number | None, floor: int | None = None) -> Subproblem:
        waived = () if self.step is None else (self.step,)
        return Subproblem("nearest", (0,), (floor,), waived, self.total, resolution)

    def closer(self, condition: Condition, best: Number) -> Condition:
        """Return the condition that asks for the least bit more than the best."""
        step = self.resolution(best) or Fraction(1, self.total.denominator)
        return changed(condition, value=self.right_side(best + step))

    def right_side(self, best: Number) -> Number:
        return plain(self.weight * best + self.offset)


def _last_digit(value: Number) -> Number:
    return ratio(power_below(magnitude(value) or 1), 10 ** (DIGITS - 1))
