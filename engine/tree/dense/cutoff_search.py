"""Solves one stage within finite bounds, by trees that look for an ever less ambitious α until one finds it.

A tree that only looks near the relaxation's α is tiny, since reduced costs fix most variables at its root. Trees grow
so fast with that distance that the last one costs about as much as all the others.
"""

from typing import Any

from paretrail.engine.solver_state import Basis
from paretrail.engine.tree.dense.handle import NEVER, SLICE, KernelHandle
from paretrail.engine.tree.dense.matrix import Matrix
from paretrail.engine.tree.dense.objective_rows import DualBound, ObjectiveRows, times
from paretrail.engine.tree.dense.workspace import CLOSE, EXHAUSTED, FOUND, PAUSED, RELAXED, STALLED
from paretrail.engine.tree.exact_fallback import solve_box
from paretrail.engine.tree.incumbent import Incumbent, Steps
from paretrail.engine.tree.stage import Stage

PATIENCE = 48
"""Stalls that are put up with, beyond a quarter of the nodes."""
HANDOVER_EFFORT = 40_000
"""What a return to Python counts for."""
SMALL_TREE = 50


class CutoffSearch:
    def __init__(self, matrix: Matrix, stage: Stage, incumbent: Incumbent, pseudocosts: Any) -> None:
        self.stage, self.incumbent, self.pseudocosts = stage, incumbent, pseudocosts
        self.objective_rows = objective_rows = ObjectiveRows(matrix, stage)
        self.handle = KernelHandle(matrix, objective_rows, pseudocosts, incumbent)
        self.handle.w.patience = PATIENCE
        self.keeps_ties = not stage.last
        """While it holds, the later stages are settled along with this one."""
        self.least = objective_rows.least
        """No point has a lesser α."""
        self.relaxed = objective_rows.least
        """Roughly the relaxation's α."""
        self.basis = Basis()
        """The relaxation's, in a first stage."""
        self.reports_bound = False
        """Whether `least` holds for the whole program."""
        self._tentative: int | None = None
        self._dived = False
        self._root: DualBound | None = None

    def relax(self, basis: Basis | None) -> Steps[bool]:
        """Solve the root's relaxation. False if that already shows that nothing is of interest."""
        if not self._set_limits():
            return False
        if basis is not None:
            self.handle.warm_start(basis)
        if (yield from self._run(NEVER)) != RELAXED:
            return False
        w, cutoff = self.handle.w, self._cutoff()
        self.relaxed = cutoff - self.objective_rows.alpha_of(w.margin)
        if self.stage.first:
            self.basis = self.handle.basis()
        if w.margin > 0.0:  # or the kernel gave the relaxation up, and has no proof to show
            self._root = DualBound(cutoff, w.slack, w.multipliers[: w.objective_rows])
        return True

    @property
    def reach(self) -> int:
        """How far beyond the relaxation's α the trees have got."""
        return max(self.least, self._tentative or self.least) - self.relaxed

    def again(self) -> "CutoffSearch":
        """Return a new search of the same stage, not yet relaxed."""
        return CutoffSearch(self.handle.matrix, self.stage, self.incumbent, self.pseudocosts)

    def finish(self, gap: int | None) -> Steps[None]:
        """Make the optimum, if there is one, the incumbent. `gap` guesses how far beyond the relaxation it is."""
        w = self.handle.w
        gap = max(1, self.objective_rows.alpha_of(w.spread) if gap is None else times(gap, 1.25))
        grown = 0
        while True:
            nodes, effort = w.nodes, w.effort
            near = gap < times(self._cutoff() - self.relaxed, 0.7)
            if (yield from self._tree(self.relaxed + gap if near else None, NEVER)) == PAUSED:
                self._dived = True
                if (yield from self.dive(None, 4 * w.variables + 200)):
                    return
                continue
            if self._tentative is None:
                return
            grown, before = w.nodes - nodes, grown
            self._pass_tentative()
            if w.effort - effort > SLICE and (yield from self.dive(self.relaxed + 3 * gap, grown // 4)):
                return
            # A tree that has stopped growing is held in by something other than the tentative cutoff.
            widening = 2.0 if grown < SMALL_TREE else 1.5 if grown > 1.5 * before else 8.0
            gap = max(times(gap, widening), self.least - self.relaxed)

    def dive(self, tentative: int | None, nodes: int) -> Steps[bool]:
        """Grow a short tree, for a good plan in case the search is stopped. Return whether it settled the stage."""
        self._dived = True
        if (yield from self._tree(tentative, self.handle.w.nodes + nodes)) == PAUSED:
            return False
        if self._tentative is None:
            return True
        self._pass_tentative()
        return False

    def _pass_tentative(self) -> None:
        assert self._tentative is not None
        self._raise_least(self.objective_rows.alpha_after(self._tentative))

    def _raise_least(self, alpha: int) -> None:
        self.least = max(self.least, alpha)
        if self.reports_bound:
            self.incumbent.alpha_lower = min(self.least, -self.incumbent.rank[0]) if self.incumbent.rank else self.least

    def _cutoff(self) -> int:
        """Return the greatest α that is still of interest."""
        if self.incumbent.plan is None:
            return self.objective_rows.most
        alpha = -self.incumbent.rank[0] if self.stage.first else self.stage.alpha(self.incumbent.totals)
        return min(alpha - (not self.keeps_ties), self.objective_rows.most)

    def _set_limits(self) -> bool:
        """Tell the kernel what to look for. False if that is plainly more than can be had."""
        alpha = self._cutoff()
        if self._tentative is not None and self._tentative < alpha:
            alpha = self._tentative
        else:
            self._tentative = None
        tying = self.keeps_ties and self._tentative is None and self.incumbent.plan is not None
        return alpha >= self.least and self.handle.set_limits(alpha, tying)

    def _tree(self, tentative: int | None, node_limit: int) -> Steps[int]:
        """Grow one tree. It settles the stage if it is exhausted under the incumbent's cutoff, not a tentative one."""
        self._tentative = tentative
        if not self._set_limits():
            return EXHAUSTED
        self.handle.begin_tree(self._tentative if self.stage.first else None)
        return (yield from self._run(node_limit))

    def _run(self, node_limit: int) -> Steps[int]:
        handle, w = self.handle, self.handle.w
        while True:
            before, status = w.effort, handle.run(node_limit)
            w.effort += HANDOVER_EFFORT
            self.incumbent.effort += w.effort - before
            if status == FOUND:
                if handle.take_point() and not self._set_limits():
                    return EXHAUSTED
            elif status == STALLED:
                yield from self._resolve_stall()
                if not self._set_limits():
                    return EXHAUSTED
            elif status != PAUSED or w.nodes >= node_limit:
                return status
            elif w.effort >= w.budget:
                w.budget = w.effort + SLICE
                if self._root is not None:  # a search that is long enough to be watched needs a gap to show
                    self._raise_least(self.objective_rows.least_by(self._root))
                    self._root = None
                yield from self.incumbent.pause(0)
                if self._tentative is not None and self.incumbent.plan is None and not self._dived:
                    return PAUSED

    def _resolve_stall(self) -> Steps[None]:
        """Too many nodes have been split in vain. Leave ties to the next stage, or else this node to rationals."""
        w = self.handle.w
        if w.stalls <= w.nodes // 4:
            w.patience = w.nodes // 4 + PATIENCE
        elif self.keeps_ties:
            self.keeps_ties, w.stalls = False, 0
        else:
            yield from solve_box(self.stage, *self.handle.node_bounds(), self.incumbent)
            w.phase = CLOSE
