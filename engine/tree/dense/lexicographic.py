"""One search, stage by stage, each by the cheapest means that can prove it."""

from contextlib import closing

from paretrail.engine.events.trace import BasisSet
from paretrail.engine.hints import Experience, Hints, Proven
from paretrail.engine.problem.model import Plan
from paretrail.engine.problem.program import Program
from paretrail.engine.solver import Progress, Result, Search
from paretrail.engine.solver_state import SolverState
from paretrail.engine.tree import hints as memory
from paretrail.engine.tree import proof_reuse
from paretrail.engine.tree.dense.cutoff_search import CutoffSearch
from paretrail.engine.tree.dense.cutting.pool import Pool, is_lasting
from paretrail.engine.tree.dense.cutting.rounds import one_round, strengthened
from paretrail.engine.tree.dense.matrix import Matrix, matrix_of
from paretrail.engine.tree.dense.unbounded.search import Unbounded, UnboundedSearch
from paretrail.engine.tree.incumbent import Incumbent, Steps
from paretrail.engine.tree.stage import Stage, tie_breakers

WORTH_CUTTING = 6_000_000
"""Where searches take less effort than this, some 3 ms, looking for cuts costs more than it saves."""
ROUNDS = 4
GAP_SHARE = 16
"""A round must close one part in this many of the gap."""
FIRST_PATIENCE, PATIENCE_GROWTH = 50_000_000, 8
"""The effort after which a search tries Gomory's cuts, and how it grows each time that they fail."""


class LexicographicSearch:
    def __init__(self, program: Program, solver_state: SolverState | None, hints: Hints) -> None:
        """Start from the solver state, or without one from the basis and cuts of the last search in the hints."""
        self.program, self.hints = program, hints
        self.known = known = memory.recollect(hints, program.space)
        self.incumbent = Incumbent(program, 0 if solver_state is None else solver_state.nodes)
        self.pseudocosts = memory.pseudocosts_of(known)
        self.handed = None if solver_state is None else solver_state.incumbent
        """From the paper's method, if that began this search."""
        self.inherited = None if solver_state is None else solver_state.basis
        self.basis = known.basis if solver_state is None else solver_state.basis
        self.pool = Pool(known.cuts if solver_state is None else solver_state.cuts, self.incumbent)
        self.matrix: Matrix | None = known.matrix if self.pool.cuts == known.cuts else None
        """With the pool's cuts."""
        self.gaps, self.effort = known.gaps, 0
        self.patience = FIRST_PATIENCE if known.patience is None else known.patience
        self.barren = known.barren
        due = known.effort > WORTH_CUTTING and known.barren.bit_count() <= 1  # after 0, 1, 2, 4, 8, … barren searches
        self.rounds = ROUNDS if due else int(memory.is_corner(program, solver_state))

    def search(self) -> Search:
        program, incumbent, proofs = self.program, self.incumbent, self.known.proofs
        memory.seed(self.known.store, incumbent)
        if self.handed is not None:
            incumbent.offer(self.handed)
        later = tie_breakers(program)
        stage = Stage((*program.reference, None), (*program.floors, None), True, not later)
        base = program.space.derived(matrix_of, self.hints.experience and self.hints.experience.space)
        if base is not None and (box := proof_reuse.recalled(proofs, base.totals, stage, incumbent)):
            incumbent.recall(box)
        else:
            try:
                yield from self._solve(base, stage, later)
            except Unbounded:
                return Result("unbounded", None, self.hints)
            if base is not None:
                proofs = (proof_reuse.proven_by(base.totals, stage, incumbent), *proofs[: proof_reuse.KEPT])
        incumbent.alpha_lower = -incumbent.rank[0] if incumbent.rank else None
        if self.basis is not None and self.pool.thin(self.basis):
            self.pool.tell()
            self.matrix = None
        yield from incumbent.news()
        if self.basis is not None and self.basis != self.inherited:
            yield BasisSet(self.basis)
        return Result("infeasible" if incumbent.plan is None else "optimal", incumbent.plan, self._learned(proofs))

    def _solve(self, base: Matrix | None, stage: Stage, later: list[int]) -> Steps[None]:
        incumbent = self.incumbent
        while True:
            if base is None:
                settled = yield from UnboundedSearch(
                    stage, incumbent, self._solve_bounded, self._solve_auxiliary
                ).solve()
            else:
                settled = yield from self._branch_and_cut(base, stage)
            if settled or incumbent.plan is None or not later:
                return
            incumbent.alpha_lower = -incumbent.rank[0]
            stage = stage.following(later.pop(0), stage.alpha(incumbent.totals), not later)

    def _branch_and_cut(self, base: Matrix, stage: Stage) -> Steps[bool]:
        """Make the stage's optimum, if there is one, the incumbent. Return whether its ties are settled too."""
        self.matrix = self.matrix or base.with_cuts(self.pool.rows())
        if self.matrix.empty:
            return True
        search = CutoffSearch(self.matrix, stage, self.incumbent, self.pseudocosts)
        if not (yield from self._relax(search)):
            return search.keeps_ties
        self.barren += stage.first
        for _ in range(self.rounds * stage.first):
            pool = Pool(self.pool.cuts, self.incumbent)
            tighter = yield from one_round(search, base, pool, general=False)
            if tighter is None or GAP_SHARE * (tighter.relaxed - search.relaxed) < (self._usual_gap(stage) or 0):
                break
            search = self._adopt(tighter, pool)
            self.matrix, self.barren = search.handle.matrix, 0
        with closing(self._finish(search)) as steps:
            for step in steps:
                yield step
                slow = stage.first and isinstance(step, Progress) and search.handle.w.effort > self.patience
                if slow and (tighter := (yield from self._strengthen(search, base))):
                    break
            else:
                return search.keeps_ties
        self.effort += search.handle.w.effort
        yield from self._finish(tighter)
        return tighter.keeps_ties

    def _strengthen(self, search: CutoffSearch, base: Matrix) -> Steps[CutoffSearch | None]:
        """Start again from stronger cuts, if they do at once a good part of what the trees have done so far."""
        root, pool = search.again(), Pool(self.pool.cuts, self.incumbent)
        self.patience = PATIENCE_GROWTH * max(self.patience, search.handle.w.effort)
        if not (yield from root.relax(search.basis)):
            return None
        if (tighter := (yield from strengthened(root, base, pool, search.reach // 2))) is None:
            return None
        self.patience = 0
        return self._adopt(tighter, pool)

    def _adopt(self, search: CutoffSearch, pool: Pool) -> CutoffSearch:
        pool.tell()
        self.pool, self.basis, self.matrix = pool, search.basis, None
        return search

    def _usual_gap(self, stage: Stage) -> int | None:
        return self.gaps.get(stage.shape) if stage.first else None

    def _solve_bounded(self, matrix: Matrix, stage: Stage, nodes: int | None) -> Steps[bool]:
        """Solve within bounds that hold for this stage only. With a limit on the nodes, only look for a good plan."""
        if matrix.empty:
            return True
        search = CutoffSearch(matrix, stage, self.incumbent, self.pseudocosts)
        if nodes is not None:
            return (yield from search.relax(self.basis)) and (yield from search.dive(None, nodes))
        if (yield from self._relax(search)):
            yield from self._finish(search)
        return search.keeps_ties

    def _relax(self, search: CutoffSearch) -> Steps[bool]:
        if not (yield from search.relax(self.basis)):
            search.handle.enter_root()
            return False
        if search.stage.first:
            self.basis = search.basis
        return True

    def _finish(self, search: CutoffSearch) -> Steps[None]:
        stage = search.stage
        usual = self._usual_gap(stage)
        search.reports_bound = stage.first
        yield from search.finish(usual)
        self.effort += search.handle.w.effort
        if stage.first and self.incumbent.rank:
            gap = -self.incumbent.rank[0] - search.relaxed
            self.gaps = {**self.gaps, stage.shape: gap if usual is None else (usual + gap) // 2}

    def _solve_auxiliary(self, program: Program) -> Steps[Plan | None]:
        """Solve a program of our own making. Its plans and nodes mean nothing in the model, so they are not told."""
        return (yield from self.incumbent.quietly(LexicographicSearch(program, None, Hints()).search())).plan

    def _learned(self, proofs: tuple[Proven, ...]) -> Hints:
        known, cuts = self.known, self.pool.cuts
        store, effort = memory.stored(known.store, self.incumbent), (3 * known.effort + self.effort) // 4
        lasting = tuple(filter(is_lasting, cuts))
        learned = store, bytes(self.pseudocosts), effort, self.barren, self.patience, self.gaps, proofs
        warm_start = self.basis, lasting, self.matrix if len(lasting) == len(cuts) else None
        sparse = self.hints.experience and self.hints.experience.sparse
        return Hints(store.plans, Experience(known.space, *learned, *warm_start, sparse))
