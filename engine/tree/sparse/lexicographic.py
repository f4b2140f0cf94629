"""One search on the sparse kernel, stage by stage, with what it takes from earlier searches and leaves for later."""

from paretrail.engine.hints import Hints
from paretrail.engine.problem.model import Plan
from paretrail.engine.problem.program import Program
from paretrail.engine.solver import Cores, Result, Search
from paretrail.engine.solver_state import SolverState
from paretrail.engine.tree import hints as memory
from paretrail.engine.tree import proof_reuse, rational
from paretrail.engine.tree.incumbent import Incumbent, Steps
from paretrail.engine.tree.sparse.best import Best, FalseClaim
from paretrail.engine.tree.sparse.branch_and_cut import search_stages
from paretrail.engine.tree.sparse.habits import Habits
from paretrail.engine.tree.sparse.prepared import Prepared, prepare
from paretrail.engine.tree.sparse.tree import Context, Unbounded
from paretrail.engine.tree.stage import Stage, tie_breakers


class SparseSearch:
    def __init__(self, program: Program, solver_state: SolverState | None, hints: Hints, cores: Cores) -> None:
        self.program, self.solver_state, self.hints, self.cores = program, solver_state, hints, cores
        self.known = memory.recollect(hints, program.space)
        self.incumbent = Incumbent(program, 0 if solver_state is None else solver_state.nodes)

    def search(self) -> Search:
        program, incumbent, proofs = self.program, self.incumbent, self.known.proofs
        earlier = self.hints.experience and self.hints.experience.sparse
        if (prepared := program.space.derived(prepare, earlier and earlier.prepared)) is None:
            return (yield from rational.search(program, self.solver_state, self.hints))
        habits = Habits(prepared, earlier, memory.is_corner(program, self.solver_state))
        memory.seed(self.known.store, incumbent)
        if self.solver_state is not None and self.solver_state.incumbent is not None:
            incumbent.offer(self.solver_state.incumbent)
        first = Stage((*program.reference, None), (*program.floors, None), True, not tie_breakers(program))
        if box := proof_reuse.recalled(proofs, prepared.stated.totals, first, incumbent):
            incumbent.recall(box)
            plan = incumbent.plan
        else:
            try:
                plan = yield from self._solve(prepared, habits, first)
            except Unbounded:
                return Result("unbounded", None, self.hints)
            proofs = (proof_reuse.proven_by(prepared.stated.totals, first, incumbent), *proofs[: proof_reuse.KEPT])
        incumbent.alpha_lower = -incumbent.rank[0] if incumbent.rank else None
        yield from incumbent.news()
        store = memory.stored(self.known.store, incumbent)
        experience = self.known._replace(store=store, proofs=proofs, sparse=habits)
        return Result("infeasible" if plan is None else "optimal", plan, Hints(store.plans, experience))

    def _solve(self, prepared: Prepared, habits: Habits, stage: Stage) -> Steps[Plan | None]:
        """Trust each claim in floats until it is made exact. If one proves false, search again and trust none."""
        if (form := prepared.presolved) is None:
            return None
        form = form._replace(basis=habits.basis[form.origin])

        def solve(best: Best) -> Steps[Plan | None]:
            context = Context(best, self.cores, *habits.pseudocosts_for(stage))
            yield from search_stages(context, habits, form, stage, tie_breakers(self.program))
            return (yield from best.polish())

        try:
            return (yield from solve(Best(self.incumbent, prepared, trusting=True)))
        except FalseClaim:
            self.incumbent.alpha_lower = None
        return (yield from solve(Best(self.incumbent, prepared, trusting=False)))
