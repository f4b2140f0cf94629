"""A feasible set's linear relaxation, solved exactly, and with that the best continuous part of a plan."""

from collections.abc import Callable, Generator, Mapping, Sequence
from functools import cached_property
from typing import Any, TypeVar

from paretrail.engine.exact import Number, ratio
from paretrail.engine.generators import Draining
from paretrail.engine.lp.basic_solution import Bounds, optimal_values
from paretrail.engine.lp.rationals import Meter, Pausing, to_number, to_rational
from paretrail.engine.lp.revised import SparseLp, Vertex, maximise
from paretrail.engine.problem.model import Plan
from paretrail.engine.problem.program import FeasibleSet, Form, Space
from paretrail.engine.solver import Progress

T = TypeVar("T")

Limits = Mapping[int, tuple[Number | None, Number | None]]
"""Limits by index: the variables come first, then the feasible set's rows, then the relaxation's own forms."""

Guide = Callable[
    [SparseLp, Sequence[Number | None], Sequence[Number | None], Mapping[int, Number]],
    Generator[Progress, None, bytes | None],
]
"""Suggests a basis for a linear program with these bounds and this objective."""


class Relaxation:
    """The rows of a feasible set and some more forms, which have no limits until a solve gives them some."""

    def __init__(self, feasible_set: FeasibleSet, forms: Sequence[Form]) -> None:
        rows, free = feasible_set.rows, [None] * len(forms)
        self.feasible_set = feasible_set
        self.first_form = len(feasible_set.lower) + len(rows)
        """The index of the first form. A form's limits apply to its terms, without its constant."""
        self.lower = [*feasible_set.lower, *(row.lower for row in rows), *free]
        self.upper = [*feasible_set.upper, *(row.upper for row in rows), *free]
        lines = [(form.variables, form.coefficients) for form in (*(row.form for row in rows), *forms)]
        self._lp = SparseLp(len(feasible_set.lower), lines)

    def maximise(
        self, objective: Mapping[int, Number], limits: Limits, basis: bytes | None = None, guide: Guide | None = None
    ) -> Generator[Progress, None, Vertex]:
        """Solve it with some limits in place of its own, from a basis that is known to be near, or else the guide's."""
        lower, upper = _with_limits(self.lower, self.upper, limits)
        if basis is None and guide is not None:
            basis = yield from guide(self._lp, lower, upper, objective)
        return (yield from _with_progress(maximise(self._lp, lower, upper, objective, basis)))

    def best_plan(
        self, objective: Mapping[int, int], limits: Limits, basis: bytes
    ) -> Generator[Progress, None, Plan | None]:
        """Return a best plan within whole limits, or None if there is none. It is quick if the basis is optimal."""
        lower, upper = _with_limits(*self._rational_bounds, limits)
        if (plan := (yield from _with_progress(self._at_basis(lower, upper, objective, basis)))) is not None:
            return plan
        vertex = yield from self.maximise(objective, limits, basis)
        return None if vertex.status == "infeasible" else Plan.of(vertex.values)

    @cached_property
    def _rational_bounds(self) -> tuple[Bounds, Bounds]:
        lower, upper = ([bound and to_rational(bound) for bound in side] for side in (self.lower, self.upper))
        return lower, upper

    def _at_basis(
        self, lower: Bounds, upper: Bounds, objective: Mapping[int, int], basis: bytes
    ) -> Pausing[Plan | None]:
        meter = Meter()
        values = yield from optimal_values((yield from self._lp.matrix(meter)), lower, upper, objective, basis, meter)
        if values is None:
            return None
        variables, numbers = sorted(values), []
        for j in variables:
            numbers.append(value if type(value := values[j]) is int else to_number(value))
            if meter.spend(5, value):
                yield
        return Plan(tuple(variables), tuple(numbers))

    def fixed_at(self, plan: Plan) -> Limits:
        """Return the limits that hold every whole variable at its value in a plan."""
        continuous, dense = self.feasible_set.continuous, plan.dense(len(self.feasible_set.lower))
        return {j: (value, value) for j, value in enumerate(dense) if j not in continuous}


def _with_limits(lower: Sequence[Any], upper: Sequence[Any], limits: Limits) -> tuple[list[Any], list[Any]]:
    lower, upper = list(lower), list(upper)
    for k, (low, high) in limits.items():
        lower[k], upper[k] = low, high
    return lower, upper


def _with_progress(steps: Pausing[T]) -> Generator[Progress, None, T]:
    for _ in (run := Draining(steps)):
        yield Progress()
    return run.result


def relaxation_of(space: Space) -> Relaxation:
    """Return a space's relaxation, with its objectives as the forms. It is meant for `Space.derived`."""
    return Relaxation(space.feasible_set, space.objectives)


def polished(
    space: Space, plan: Plan, basis: bytes | None = None, guide: Guide | None = None
) -> Generator[Progress, None, Plan]:
    """Return a plan with the same whole decisions and no worse a z, whose continuous part cannot be bettered."""
    relaxation = space.derived(relaxation_of)
    limits, total = dict(relaxation.fixed_at(plan)), dict[int, Number]()
    for i, (form, measure, z) in enumerate(zip(space.objectives, space.measures, space.at(plan), strict=True)):
        if measure and not space.feasible_set.is_whole(form):
            limits[relaxation.first_form + i] = measure.least(z) - form.constant, None
            for j, a in form.terms.items():
                total[j] = total.get(j, 0) + ratio(a * measure.step, measure.divisor)
    if not total:
        return plan
    best = yield from relaxation.maximise(total, limits, basis, guide)
    return Plan.of(best.values) if best.status == "optimal" else plan
