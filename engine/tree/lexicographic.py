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
from paretrail.engine.tree.cutoff_search import CutoffSearch
from paretrail.engine.tree.cutting.pool import Pool, is_lasting
from paretrail.engine.tree.cutting.rounds import one_round, strengthened
from paretrail.engine.tree.incumbent import Incumbent, Steps
from paretrail.engine.tree.native.matrix import Matrix, matrix_of
from paretrail.engine.tree.stage import Stage, tie_breakers
from paretrail.engine.tree.unbounded.search import Unbounded, UnboundedSearch

WORTH_CUTTING = 6_000_000
"""Where searches take less effort than this, some 3 ms, looking for cuts costs more than it saves."""
ROUNDS = 4
CLOSING = 16
"""A round must close one part in this many of the gap."""
FIRST_PATIENCE, PATIENCE_GROWTH = 50_000_000, 8
"""The effort after which a search tries Gomory's cuts, and how it grows each time that they fail."""


class LexicographicSearch:
    def __init__(self, program: Program, work: SolverState | None, hints: Hints) -> None:
        """Without the solvers' work from a state, it goes on from that of the last search in the hints."""
        self.program, self.hints = program, hints
        self.known = known = memory.recollect(hints, program.space)
        self.incumbent = Incumbent(program, 0 if work is None else work.nodes)
        self.pseudocosts = memory.pseudocosts_of(known)
        self.handed = None if work is None else work.incumbent
        """From the paper's method, if that began this search."""
        self.inherited = None if work is None else work.basis
        self.basis = known.basis if work is None else work.basis
        self.pool = Pool(known.cuts if work is None else work.cuts, self.incumbent)
        self.matrix: Matrix | None = known.matrix if self.pool.cuts == known.cuts else None
        """With the pool's cuts."""
        self.gaps, self.effort = known.gaps, 0
        self.patience = FIRST_PATIENCE if known.patience is None else known.patience
        self.barren = known.barren
        due = known.effort > WORTH_CUTTING and known.barren.bit_count() <= 1  # after 0, 1, 2, 4, 8, … barren searches
        surveying = work is not None and program.ties == "order"
        self.rounds = ROUNDS if due else int(surveying)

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
                settled = yield from UnboundedSearch(stage, incumbent, self._climb, self._aside).solve()
            else:
                settled = yield from self._cut_and_climb(base, stage)
            if settled or incumbent.plan is None or not later:
                return
            incumbent.alpha_lower = -incumbent.rank[0]
            stage = stage.following(later.pop(0), incumbent.totals, not later)

    def _cut_and_climb(self, base: Matrix, stage: Stage) -> Steps[bool]:
        """Leave the stage's optimum in the tally, if there is one. Whether its ties are settled too."""
        self.matrix = self.matrix or base.with_cuts(self.pool.rows())
        if self.matrix.empty:
            return True
        climb = CutoffSearch(self.matrix, stage, self.incumbent, self.pseudocosts)
        if not (yield from self._relax(climb)):
            return climb.keeps_ties
        self.barren += stage.first
        for _ in range(self.rounds * stage.first):
            pool = Pool(self.pool.cuts, self.incumbent)
            tighter = yield from one_round(climb, base, pool, general=False)
            if tighter is None or CLOSING * (tighter.relaxed - climb.relaxed) < (self._usual_gap(stage) or 0):
                break
            climb = self._adopt(tighter, pool)
            self.matrix, self.barren = climb.machine.matrix, 0
        with closing(self._finish(climb)) as steps:
            for step in steps:
                yield step
                dragging = stage.first and isinstance(step, Progress) and climb.machine.w.effort > self.patience
                if dragging and (tighter := (yield from self._strengthen(climb, base))):
                    break
            else:
                return climb.keeps_ties
        self.effort += climb.machine.w.effort
        yield from self._finish(tighter)
        return tighter.keeps_ties

    def _strengthen(self, climb: CutoffSearch, base: Matrix) -> Steps[CutoffSearch | None]:
        """Start again from stronger cuts, if they do at once a good part of what the trees have done so far."""
        root, pool = climb.again(), Pool(self.pool.cuts, self.incumbent)
        self.patience = PATIENCE_GROWTH * max(self.patience, climb.machine.w.effort)
        if not (yield from root.relax(climb.basis)):
            return None
        if (tighter := (yield from strengthened(root, base, pool, climb.reach // 2))) is None:
            return None
        self.patience = 0
        return self._adopt(tighter, pool)

    def _adopt(self, climb: CutoffSearch, pool: Pool) -> CutoffSearch:
        pool.tell()
        self.pool, self.basis, self.matrix = pool, climb.basis, None
        return climb

    def _usual_gap(self, stage: Stage) -> int | None:
        return self.gaps.get(stage.shape) if stage.first else None

    def _climb(self, matrix: Matrix, stage: Stage, nodes: int | None) -> Steps[bool]:
        """Within bounds that hold for this stage only. With a limit on the nodes, it only looks for a good plan."""
        if matrix.empty:
            return True
        climb = CutoffSearch(matrix, stage, self.incumbent, self.pseudocosts)
        if nodes is not None:
            return (yield from climb.relax(self.basis)) and (yield from climb.scout(None, nodes))
        if (yield from self._relax(climb)):
            yield from self._finish(climb)
        return climb.keeps_ties

    def _relax(self, climb: CutoffSearch) -> Steps[bool]:
        if not (yield from climb.relax(self.basis)):
            climb.machine.enter_root()
            return False
        if climb.stage.first:
            self.basis = climb.basis
        return True

    def _finish(self, climb: CutoffSearch) -> Steps[None]:
        stage = climb.stage
        usual = self._usual_gap(stage)
        climb.telling = stage.first
        yield from climb.finish(usual)
        self.effort += climb.machine.w.effort
        if stage.first and self.incumbent.rank:
            gap = -self.incumbent.rank[0] - climb.relaxed
            self.gaps = {**self.gaps, stage.shape: gap if usual is None else (usual + gap) // 2}

    def _aside(self, program: Program) -> Steps[Plan | None]:
        """Solve a program of our own making. Its plans and nodes mean nothing in the model, so they are not told."""
        return (yield from self.incumbent.quietly(LexicographicSearch(program, None, Hints()).search())).plan

    def _learned(self, proofs: tuple[Proven, ...]) -> Hints:
        known, cuts = self.known, self.pool.cuts
        store, effort = memory.stored(known.store, self.incumbent), (3 * known.effort + self.effort) // 4
        lasting = tuple(filter(is_lasting, cuts))
        learned = store, bytes(self.pseudocosts), effort, self.barren, self.patience, self.gaps, proofs
        work = self.basis, lasting, self.matrix if len(lasting) == len(cuts) else None
        return Hints(store.plans, Experience(known.space, *learned, *work))
