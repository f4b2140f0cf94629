"""One root's tree, searched by as many cores as there are once it has proved to be large."""

from functools import partial

import numpy

from paretrail.engine.tree.incumbent import Steps
from paretrail.engine.tree.sparse.tree import Tree, pause
from paretrail.engine.tree.sparse.workspace import FINISHED, HUGE, SEARCH, SURVEY

WORTH_SHARING = 50_000_000
"""The effort, some 50 ms, for which a tree is searched alone."""
OPEN_NODES = 2
"""For each core, how many nodes must be open before they are shared."""
MOST_GIVEN = 512
"""An idle core gets half of another's open nodes, up to so many."""
LAGGING = 0.05
"""A tree gets better nodes when its best is this share of the gap behind the best of all."""


class Team:
    """Each core has a tree of its own. They run a slice at once, and then share plans, nodes and pseudocosts.

    Slices are counted in effort and not in time, so the search takes the same course on every run.
    """

    def __init__(self, lead: Tree) -> None:
        self.trees, self._began = [lead], lead.w.spent

    def drop_ties(self) -> None:
        for tree in self.trees:
            tree.keeps_ties = False

    def search(self, effort: int) -> Steps[bool]:
        """Go on for some effort on each core. Return whether nothing is left open."""
        lead = self.trees[0]
        cores, end = lead.context.cores, lead.context.effort + effort * lead.context.cores.count
        if len(self.trees) == 1:
            alone = lead.w.spent + effort
            while not self._is_large():
                is_finished = (yield from lead.search(min(lead.w.slice, alone - lead.w.spent))) == FINISHED
                if is_finished or lead.w.spent >= alone:
                    return is_finished
            self._add_helpers()
        while lead.context.effort < end:
            self._balance()
            if not (busy := [tree for tree in self.trees if not tree.is_finished]):
                break
            for tree in busy:
                tree.aim()
            statuses = cores.run([partial(tree.handle.run, SEARCH) for tree in busy])
            for tree, status in zip(busy, statuses, strict=True):
                yield from tree.attend(status)
            self._pool_pseudocosts()
            yield from pause(self.trees)
        return all(tree.is_finished for tree in self.trees)

    def _is_large(self) -> bool:
        w, cores = self.trees[0].w, self.trees[0].context.cores.count
        return cores > 1 and w.spent > self._began + WORTH_SHARING and w.tree.live_nodes >= OPEN_NODES * cores

    def _add_helpers(self) -> None:
        lead = self.trees[0]
        lead.give_pseudocosts()
        form = lead.handle.formulation()
        for _ in range(lead.context.cores.count - 1):
            self.trees.append(Tree(lead.context, form, lead.goal, "helper", lead.keeps_ties))
            self.trees[-1].w.schedule.added = lead.w.schedule.added

    def _balance(self) -> None:
        for tree in self.trees:
            tree.handle.run(SURVEY)
        order = sorted(self.trees, key=lambda tree: (tree.is_finished, tree.w.least_priority))
        for giver, taker in zip(order[: len(order) // 2], reversed(order), strict=False):
            best, limit = giver.w.least_priority, giver.w.cutoff.objective_limit
            is_lagging = limit < HUGE and taker.w.least_priority > best + LAGGING * (limit - best)
            was_idle = taker.is_finished
            if (was_idle or is_lagging) and giver.handle.give_nodes(taker.handle):
                taker.is_finished = False
                # A few nodes are often closed in a moment, and the core would be idle for the rest of the slice.
                while was_idle and taker.w.tree.live_nodes < min(giver.w.tree.live_nodes, MOST_GIVEN):
                    if not giver.handle.give_nodes(taker.handle):
                        break

    def _pool_pseudocosts(self) -> None:
        context, columns = self.trees[0].context, self.trees[0].columns
        for name, pooled in (("gains", context.gains), ("counts", context.counts)):
            own = [getattr(tree.w.branching, name)[: 2 * len(columns)] for tree in self.trees]
            pooled[columns] = numpy.sum(own, axis=0).reshape(-1, 2) - (len(own) - 1) * pooled[columns]
        for tree in self.trees:
            tree.take_pseudocosts()
