"""One search on the sparse kernel, stage by stage, with what it takes from earlier searches and leaves for later."""

from collections.abc import Mapping
from typing import NamedTuple

import numpy

from paretrail.engine.hints import Experience, Hints
from paretrail.engine.problem.model import Plan
from paretrail.engine.problem.program import Program, Space
from paretrail.engine.solver import Result, Search
from paretrail.engine.solver_state import SolverState
from paretrail.engine.tree import hints as memory
from paretrail.engine.tree import proof_reuse, rational
from paretrail.engine.tree.incumbent import Incumbent, Steps
from paretrail.engine.tree.sparse.best import Best, FalseClaim
from paretrail.engine.tree.sparse.branch_and_cut import branch_and_cut
from paretrail.engine.tree.sparse.formulation import Array, Formulation, OutOfRange, formulate
from paretrail.engine.tree.sparse.goal import Goal
from paretrail.engine.tree.sparse.handle import Handle
from paretrail.engine.tree.sparse.tree import Context, Tree, Unbounded
from paretrail.engine.tree.sparse.workspace import AT_LOWER, BASIC, SAVE_BASIS
from paretrail.engine.tree.stage import Stage, tie_breakers


class Habits(NamedTuple):
    """What carries over from one search to the next, by original variable. The arrays are never written."""

    basis: Array
    pseudocosts: Mapping[tuple[bool, ...], tuple[Array, Array]]
    """By the shape of the stage."""


def _formulations(space: Space) -> tuple[Formulation, Formulation | None] | None:
    """Return a space as stated and as presolved, the latter None if it is empty; or None if floats cannot hold it."""
    try:
        stated = formulate(space)
    except OutOfRange:
        return None
    handle = Handle(stated)
    if (stated.lower > stated.upper).any() or not handle.presolve():
        return stated, None
    return stated, handle.formulation(with_basis=False)


class SparseSearch:
    def __init__(self, program: Program, work: SolverState | None, hints: Hints) -> None:
        self.program, self.work, self.hints = program, work, hints
        self.known = memory.recollect(hints, program.space)
        self.incumbent = Incumbent(program, 0 if work is None else work.nodes)
        self.habits: Habits = (hints.experience and hints.experience.sparse) or Habits(numpy.zeros(0), {})

    def search(self) -> Search:
        program, incumbent, proofs = self.program, self.incumbent, self.known.proofs
        if (formulations := program.space.derived(_formulations)) is None:
            return (yield from rational.search(program, self.work, self.hints))
        stated, presolved = formulations
        if len(self.habits.basis) != len(stated.basis):
            self.habits = Habits(stated.basis, {})
        memory.seed(self.known.store, incumbent)
        if self.work is not None and self.work.incumbent is not None:
            incumbent.offer(self.work.incumbent)
        first = Stage((*program.reference, None), (*program.floors, None), True, not tie_breakers(program))
        plan = None
        if box := proof_reuse.recalled(proofs, stated.totals, first, incumbent):
            incumbent.recall(box)
            plan = incumbent.plan
        elif presolved is not None:
            try:
                try:
                    plan = yield from self._solve(Best(incumbent, stated, True), presolved, first)
                except FalseClaim:
                    incumbent.alpha_lower = None
                    plan = yield from self._solve(Best(incumbent, stated, False), presolved, first)
            except Unbounded:
                return Result("unbounded", None, self.hints)
            proofs = (proof_reuse.proven_by(stated.totals, first, incumbent), *proofs[: proof_reuse.KEPT])
        incumbent.alpha_lower = -incumbent.rank[0] if incumbent.rank else None
        yield from incumbent.news()
        store = memory.stored(self.known.store, incumbent)
        experience = Experience(program.space, store, self.known.pseudocosts, proofs=proofs, sparse=self.habits)
        return Result("infeasible" if plan is None else "optimal", plan, Hints(store.plans, experience))

    def _solve(self, best: Best, form: Formulation, stage: Stage) -> Steps[Plan | None]:
        later = tie_breakers(self.program)
        tree: Tree | None = None
        form = form._replace(basis=self.habits.basis[form.origin])
        empty = numpy.zeros((best.stated.columns, 2))
        context = Context(best, empty, empty)
        while True:
            goal = Goal(form.totals, stage)
            if tree is not None and tree.w.node_count > 1 and tree.keeps_ties and tree.w.depth > 0:
                tree.next_stage(goal, not stage.last)
                yield from tree.search()
            else:
                gains, counts = self.habits.pseudocosts.get(stage.shape, (empty, empty))
                weight = numpy.minimum(counts, 1.0)
                context.gains, context.counts = gains * weight / numpy.maximum(counts, 1.0), weight
                start = tree.handle.formulation() if tree is not None and tree.keeps_ties else form
                on_root = self._keep_basis if stage.first else lambda tree: None
                tree = yield from branch_and_cut(context, start, goal, not stage.last, on_root)
                learned = {**self.habits.pseudocosts, stage.shape: (context.gains, context.counts)}
                self.habits = self.habits._replace(pseudocosts=learned)
            if not best.totals or not later or (tree.keeps_ties and not tree.w.tree.parked_count):
                return (yield from best.polish())
            self.incumbent.alpha_lower = -best.rank[0]
            stage = stage.following(later.pop(0), best.totals, not later)

    def _keep_basis(self, tree: Tree) -> None:
        tree.handle.run(SAVE_BASIS)
        basis, origin = numpy.full(len(self.habits.basis), BASIC, numpy.uint8), tree.handle.origin
        basis[: len(tree.handle.fixed)] = AT_LOWER
        basis[origin] = tree.w.lp.basis[: len(origin)]
        self.habits = self.habits._replace(basis=basis)
