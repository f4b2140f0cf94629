"""Ways to find good points early: dives, and small searches around the relaxation's solution and the best point."""

from collections.abc import Sequence
from functools import partial
from itertools import chain

from paretrail.engine.tree.incumbent import Steps
from paretrail.engine.tree.sparse.formulation import Array, Formulation
from paretrail.engine.tree.sparse.neighbourhoods import NEIGHBOURHOODS, spanned
from paretrail.engine.tree.sparse.team import side_by_side
from paretrail.engine.tree.sparse.tree import Tree, pause
from paretrail.engine.tree.sparse.workspace import (
    BACK_TO_ROOT,
    FRACTIONAL,
    GUIDED,
    HUGE,
    LOCKS,
    NEVER,
    RELIABILITY,
    SAVE_BASIS,
    UPWARDS,
)

DEAD_ENDS = 8
FIRST_SHARE, LEAST_SHARE, GREATEST_SHARE, DECAY = 0.06, 0.04, 1.5, 0.93
PATIENCE = 1_000_000_000
"""Until a search has had this effort, about a second, success earns less: the tree would soon do as well."""
FIRST_SIZE, LARGEST_SIZE = 0.15, 0.8
EFFORT_PER_ENTRY, LEAST_EFFORT = 2000, 5_000_000
"""What the search of one neighbourhood may take."""
OVERHEAD = 600_000


def dive(tree: Tree, rule: int, effort: int) -> Steps[bool]:
    """Dive from the relaxed root, and relax it again. Return whether it is still open."""
    w, shortfall = tree.w, tree.w.shortfall
    tree.handle.run(SAVE_BASIS)
    if rule == GUIDED and (point := tree.context.best.point) is not None:
        w.branching.guide[: len(tree.columns)] = point[tree.columns]
    w.branching.rule, w.dead_ends, w.stops_at_root, is_proof, tree.is_proof = rule, DEAD_ENDS, 0, tree.is_proof, False
    yield from tree.search(effort)
    w.branching.rule, w.dead_ends, w.shortfall, tree.is_proof = RELIABILITY, NEVER, shortfall, is_proof
    tree.is_finished = False
    tree.handle.run(BACK_TO_ROOT)
    return (yield from tree.relax())


def dives(tree: Tree) -> Steps[bool]:
    for rule in (UPWARDS, LOCKS, FRACTIONAL):
        if not (yield from dive(tree, rule, 20 * tree.w.spent + 10_000_000)):
            return False
        if tree.gap < HUGE:
            break
    return True


class Heuristics:
    """Searches neighbourhoods of the best point, for a share of the effort that grows while they succeed."""

    def __init__(self) -> None:
        self.share, self.credit, self.turn = FIRST_SHARE, 0.0, 0
        self.sizes = dict.fromkeys(NEIGHBOURHOODS, FIRST_SIZE)
        """The share of the columns that each neighbourhood frees."""

    def at_root(self, tree: Tree) -> Steps[bool]:
        """Search around the relaxation's solution, and from there to the best point. Say whether the root is open."""
        best, effort = tree.context.best, tree.w.spent + 1_000_000
        form, relaxed = tree.handle.formulation(), tree.w.lp.value[: len(tree.columns)].copy()
        yield from _between(tree, form, [relaxed], effort)
        if not (yield from tree.relax()):
            return False
        if best.point is not None:
            if not (yield from dive(tree, GUIDED, effort // 2)):
                return False
            yield from _between(tree, form, [relaxed, best.point[tree.columns]], effort)
        return (yield from tree.relax())

    def in_tree(self, team: Sequence[Tree], form: Formulation, effort: int) -> Steps[None]:
        """Take a turn after a team's trees have had this effort each."""
        tree = team[0]
        context, relaxed = tree.context, tree.w.lp.value[: len(tree.columns)].copy()
        best, each = context.best, EFFORT_PER_ENTRY * len(form.value) + LEAST_EFFORT
        self.credit += (self.share if tree.gap < HUGE else GREATEST_SHARE / 2) * effort
        while self.credit > 0 and best.point is not None:
            rank, point, boxes, kinds = best.rank, best.point[tree.columns], [], []
            for _ in range(context.cores.count):
                kinds.append(kind := NEIGHBOURHOODS[self.turn % len(NEIGHBOURHOODS)])
                self.turn += 1
                boxes.append(kind(form, point, relaxed, self.sizes[kind], self.turn))
            searched = yield from _within(tree, boxes, each, team)
            self.credit -= sum(small.w.spent for small in searched) / len(boxes) + OVERHEAD + 100 * len(form.value)
            if best.rank > rank:
                trust = min(context.effort / PATIENCE, 1.0)
                self.share = max(self.share, min(2 * self.share, trust * GREATEST_SHARE))
                self.credit += trust * each
            else:
                self.share = max(self.share * DECAY, LEAST_SHARE)
                for kind, small in dict(zip(kinds, searched, strict=True)).items():
                    self.sizes[kind] = min(self.sizes[kind] * (1.3 if small.is_finished else 0.7), LARGEST_SIZE)


def _between(tree: Tree, form: Formulation, points: list[Array], effort: int) -> Steps[None]:
    if (box := spanned(form, points)) is not None:
        yield from _within(tree, [box], effort)


def _within(tree: Tree, boxes: Sequence[Formulation], effort: int, team: Sequence[Tree] = ()) -> Steps[list[Tree]]:
    """Search parts of a tree's root for a while, each on a core. A core that is done first goes back to its team."""
    trees = tree.context.cores.run([partial(Tree, tree.context, box, tree.goal, "heuristic") for box in boxes])
    ends = {small: small.w.spent + effort for small in trees}
    for small in trees:
        small.w.branching.reliability = 1.0
    while busy := [small for small in trees if not small.is_finished and small.w.spent < ends[small]]:
        others = [member for member in team if not member.is_finished and len(boxes) > 1]
        queues: list[list[Tree]] = [[] for _ in boxes]
        # The team's trees fill the cores from the other end, where no small tree may be left.
        for queue, each in chain(zip(queues, busy, strict=False), zip(reversed(queues), others, strict=False)):
            queue.append(each)
        length = min(tree.w.slice, *(ends[small] - small.w.spent for small in busy))
        yield from side_by_side([queue for queue in queues if queue], length)
        yield from pause(busy)
    return trees
