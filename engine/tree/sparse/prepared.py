"""A space made ready for the sparse kernel, once: as stated, as presolved, and the way between their points."""

from typing import NamedTuple

import numpy

from paretrail.engine.problem.model import Plan
from paretrail.engine.problem.program import Space
from paretrail.engine.tree.sparse.formulation import LARGEST_BOUND, Array, Formulation, OutOfRange, formulate
from paretrail.engine.tree.sparse.handle import Handle
from paretrail.engine.tree.sparse.parts import bottlenecks
from paretrail.engine.tree.sparse.presolve import aggregation, cliques, dominance
from paretrail.engine.tree.sparse.presolve.reducing import Definition, Reducing
from paretrail.engine.tree.sparse.statement import Statement, state

REDUCTIONS = (
    aggregation.find_implied_integers,
    aggregation.aggregate,
    dominance.fix_dominated,
    dominance.bound_opposites,
    dominance.order_twins,
    cliques.merge_cliques,
    cliques.add_clique_sums,
)


class Prepared(NamedTuple):
    stated: Formulation
    reduced: Formulation
    """After the exact reductions. Its columns and rows are the *original* ones of every tree."""
    presolved: Formulation | None
    """After the kernel's own presolve as well, or None if that left no point."""
    eliminated: list[Definition]
    added: list[Definition]
    bottlenecks: tuple[int, ...]

    def as_stated(self, point: Array) -> Array:
        """Return a point of the reduced columns in the stated ones."""
        values = point * self.reduced.scales
        values = numpy.where(self.reduced.steps[: len(values)] > 0, values.round(), values)
        _define(values, self.eliminated[::-1])
        stated: Array = values[: self.stated.columns] / self.stated.scales
        return stated

    def points_of(self, plan: Plan) -> tuple[Array, Array]:
        """Return a plan in the stated columns and in the reduced ones, leaving the totals at zero."""
        values = numpy.zeros(self.reduced.columns)
        decisions = self.stated.first_decision + numpy.array(plan.variables, int)
        values[decisions] = [float(max(min(value, LARGEST_BOUND), -LARGEST_BOUND)) for value in plan.values]
        _define(values, self.added)
        return values[: self.stated.columns] / self.stated.scales, values / self.reduced.scales


def _define(values: Array, definitions: list[Definition]) -> None:
    for column, constant, columns, factors in definitions:
        values[column] = constant + values[columns] @ factors


def _reduce(statement: Statement) -> Reducing:
    reducing = Reducing(statement)
    for reduction in REDUCTIONS:
        reduction(reducing)
    return reducing


def prepare(space: Space) -> Prepared | None:
    """Return None if floats cannot hold the space. It is meant for `Space.derived`."""
    statement = state(space)
    try:
        stated, reducing = formulate(statement), _reduce(statement)
        reduced = stated if reducing.statement == statement else formulate(reducing.statement)
    except OutOfRange:
        return None
    handle = Handle(reduced)
    has_points = bool((reduced.lower <= reduced.upper).all())
    has_points = has_points and handle.presolve(probing=True) and handle.presolve(probing=handle.w.probe.gains > 0)
    presolved = handle.formulation(with_basis=False) if has_points else None
    return Prepared(
        stated, reduced, presolved, reducing.eliminated, reducing.added, bottlenecks(presolved) if presolved else ()
    )
