"""One root's tree, searched by as many cores as there are once it has proved to be large."""

from collections.abc import Sequence
from functools import partial
from itertools import chain
from math import ceil

import numpy

from paretrail.engine.tree.incumbent import Steps
from paretrail.engine.tree.sparse.tree import Tree, pause
from paretrail.engine.tree.sparse.workspace import FINISHED, HUGE, SURVEY

WORTH_SHARING = 50_000_000
"""The effort, some 50 ms, for which a search uses one core."""
OPEN_NODES = 1
"""How many nodes must wait before another core is given some."""
SHORTEST_ROUND, LONGEST_ROUND = 0.25, 6.0
"""In slices. Long rounds waste less in waiting for the slowest core, but more on one that has run out of nodes."""
MOST_GIVEN = 2048
"""A core that runs low gets half of another's open nodes, up to so many."""
FEW = 4
"""It runs low when the other could give it this many times what it has."""
LAGGING = 0.05
"""A tree gets better nodes when its best is this share of the gap behind the best of all."""


def side_by_side(queues: Sequence[Sequence[Tree]], effort: int) -> Steps[None]:
    """Give each core some effort for a queue of trees."""
    for tree in chain(*queues):
        tree.aim()
    for tree, status in chain(*queues[0][0].context.cores.run([partial(_in_turn, queue, effort) for queue in queues])):
        yield from tree.attend(status)


def _in_turn(queue: Sequence[Tree], effort: int) -> list[tuple[Tree, int]]:
    """Go on to the next tree when one ends or needs Python. Return those that were searched, each with its status."""
    searched = []
    for tree in queue:
        if effort > 0:
            before = tree.w.spent
            searched.append((tree, tree.handle.search(effort)))
            effort -= tree.w.spent - before
    return searched


class Team:
    """Each core has a tree of its own. They run a round at once, and then share plans, nodes, cuts and pseudocosts.

    Rounds are counted in effort and not in time, so the search takes the same course on every run.
    """

    def __init__(self, trees: Sequence[Tree]) -> None:
        self.trees, self._round = list(trees), SHORTEST_ROUND

    def drop_ties(self) -> None:
        for tree in self.trees:
            tree.keeps_ties = False

    def search(self, effort: int) -> Steps[bool]:
        """Go on for some effort on each core. Return whether nothing is left open."""
        lead = self.trees[0]
        context, alone = lead.context, lead.w.spent + effort
        end = context.effort + effort * context.cores.count
        while len(self.trees) == 1 and not self._is_large():
            is_finished = (yield from lead.search(min(lead.w.slice, alone - lead.w.spent))) == FINISHED
            if is_finished or lead.w.spent >= alone:
                return is_finished
        if len(self.trees) == 1:
            self._add_helpers()
        while context.effort < end:
            self._balance()
            if not (busy := [tree for tree in self.trees if not tree.is_finished]):
                break
            length = self._round if len(busy) == len(self.trees) else SHORTEST_ROUND
            yield from side_by_side([[tree] for tree in busy], ceil(length * lead.w.slice))
            has_run_out = any(tree.is_finished for tree in self.trees)
            self._round = max(length / 4, SHORTEST_ROUND) if has_run_out else min(1.5 * length, LONGEST_ROUND)
            self._pool_pseudocosts()
            self._share_cuts()
            yield from pause(self.trees)
        return all(tree.is_finished for tree in self.trees)

    def least_priority(self) -> float:
        """Return the simplex's objective that is expected of the most promising node."""
        self._survey()
        return float(min(tree.w.least_priority for tree in self.trees))

    def _survey(self) -> None:
        for tree in self.trees:
            tree.handle.run(SURVEY)

    def _is_large(self) -> bool:
        lead, context = self.trees[0], self.trees[0].context
        return context.cores.count > 1 and context.effort > WORTH_SHARING and lead.open_nodes >= OPEN_NODES

    def _add_helpers(self) -> None:
        lead = self.trees[0]
        lead.give_pseudocosts()
        form = lead.handle.formulation()
        for _ in range(lead.context.cores.count - 1):
            self.trees.append(Tree(lead.context, form, lead.goal, "helper", lead.keeps_ties))

    def _balance(self) -> None:
        self._survey()
        order = sorted(self.trees, key=lambda tree: (tree.is_finished, tree.w.least_priority))
        for giver, taker in zip(order[: len(order) // 2], reversed(order), strict=False):
            best, limit = giver.w.least_priority, giver.w.cutoff.objective_limit
            is_lagging = limit < HUGE and taker.w.least_priority > best + LAGGING * (limit - best)
            is_low = taker.is_finished or FEW * taker.open_nodes < min(giver.open_nodes, MOST_GIVEN)
            if (is_low or is_lagging) and giver.handle.give_nodes(taker.handle):
                taker.is_finished = False
                # A few nodes are often closed in a moment, and the core would be idle for the rest of the round.
                while is_low and taker.open_nodes < min(giver.open_nodes, MOST_GIVEN):
                    if not giver.handle.give_nodes(taker.handle):
                        break

    def _share_cuts(self) -> None:
        for giver in self.trees:
            giver.handle.give_cuts([tree.handle for tree in self.trees if tree is not giver])

    def _pool_pseudocosts(self) -> None:
        context, columns = self.trees[0].context, self.trees[0].columns
        for name, pooled in (("gains", context.gains), ("counts", context.counts)):
            own = [getattr(tree.w.branching, name)[: 2 * len(columns)] for tree in self.trees]
            pooled[columns] = numpy.sum(own, axis=0).reshape(-1, 2) - (len(own) - 1) * pooled[columns]
        for tree in self.trees:
            tree.take_pseudocosts()
