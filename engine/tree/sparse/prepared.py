"""A space made ready for the sparse kernel, once: as stated, as presolved, and the way between their points."""

from typing import NamedTuple

import numpy
from attrs import evolve as changed

from paretrail.engine.problem.model import Plan
from paretrail.engine.problem.program import FeasibleSet, Space
from paretrail.engine.tree.sparse.formulation import LARGEST_BOUND, Array, Formulation, OutOfRange, formulate
from paretrail.engine.tree.sparse.handle import Handle
from paretrail.engine.tree.sparse.parts import bottlenecks
from paretrail.engine.tree.sparse.presolve import aggregation, cliques, dominance, headcounts, lattice
from paretrail.engine.tree.sparse.presolve.reducing import Definition, Reducing
from paretrail.engine.tree.sparse.statement import Line, Statement, state

REDUCTIONS = (
    lattice.make_whole,
    aggregation.find_implied_integers,
    aggregation.aggregate,
    dominance.fix_dominated,
    dominance.bound_opposites,
    dominance.order_twins,
    cliques.merge_cliques,
    cliques.add_clique_sums,
    headcounts.add_headcounts,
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
    source: tuple[FeasibleSet, list[Line]]
    """All that the reductions depend on: the feasible set, and the lines that define the objectives."""
    statement: Statement | None
    """What they made of it, or None if they changed nothing."""

    @property
    def is_general(self) -> bool:
        return self.presolved is not None and self.presolved.is_general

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


def counted(space: Space) -> Statement:
    """Return a space's statement, in which each objective is counted in the coarsest steps that lose no answer."""
    statement = state(space)
    coarse = any(space.measures) and lattice.coarse_lines(Reducing(statement))
    return state(space, coarse) if coarse else statement


def _rescaled(earlier: Prepared, stated: Statement) -> Statement | None:
    """Return the earlier reductions under another scale, which shows only in the totals and their sums."""
    if (reduced := earlier.statement) is None:
        return None
    sums = slice(stated.objectives, len(stated.totals))
    lines = [*reduced.lines[: sums.start], *stated.lines[sums], *reduced.lines[sums.stop :]]
    return changed(reduced, totals=stated.totals, lines=lines)


def _has_same_source(earlier: Prepared, region: FeasibleSet, stated: Statement) -> bool:
    (earlier_region, objectives), has_same_columns = earlier.source, earlier.stated.columns == len(stated.lower)
    return has_same_columns and objectives == stated.lines[: stated.objectives] and earlier_region.is_like(region)


def prepare(space: Space, earlier: Prepared | None = None) -> Prepared | None:
    """Return None if floats cannot hold the space. It is meant for `Space.derived`."""
    statement, region = counted(space), space.feasible_set
    try:
        stated = formulate(statement)
        if earlier is not None and _has_same_source(earlier, region, statement):
            smaller, eliminated, added = _rescaled(earlier, statement), earlier.eliminated, earlier.added
        else:
            reducing = _reduce(statement)
            smaller = None if reducing.statement == statement else reducing.statement
            eliminated, added = reducing.eliminated, reducing.added
        reduced = stated if smaller is None else formulate(smaller)
    except OutOfRange:
        return None
    handle = Handle(reduced)
    has_points = bool((reduced.lower <= reduced.upper).all())
    has_points = has_points and handle.presolve(probing=True) and handle.presolve(probing=handle.w.probe.gains > 0)
    presolved = handle.formulation(with_basis=False) if has_points else None
    loads, source = bottlenecks(presolved) if presolved else (), (region, statement.lines[: statement.objectives])
    return Prepared(stated, reduced, presolved, eliminated, added, loads, source, smaller)
