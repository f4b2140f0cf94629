"""A search from its root to its proof, stage by stage: cuts, heuristics, restarts and the tree."""

from collections.abc import Sequence
from typing import NamedTuple

from paretrail.engine.tree.incumbent import Steps
from paretrail.engine.tree.sparse import outline, parts
from paretrail.engine.tree.sparse.formulation import Formulation
from paretrail.engine.tree.sparse.goal import Goal
from paretrail.engine.tree.sparse.habits import Habits
from paretrail.engine.tree.sparse.heuristics import Heuristics, dives
from paretrail.engine.tree.sparse.team import Team
from paretrail.engine.tree.sparse.tree import Context, Tree
from paretrail.engine.tree.sparse.workspace import DROP_SLACK_CUTS, HUGE, SEPARATE
from paretrail.engine.tree.stage import Stage

ROUNDS, LATE_ROUNDS = 30, 3
"""Of cuts, at the first two roots and at the later ones."""
STALL = 0.01
"""A round of cuts has stalled if it gains less than this share of what the rounds have gained, or of a narrow gap."""
RESTART_SHARE = 0.8
"""The root is presolved again when fewer than this share of its columns are unfixed."""
FIRST_EFFORT = 20_000_000
SHRUNK = 0.5
"""The search starts again when less than this share of the root's gap is left."""
WELL_ALONG = 0.4
"""A tree that has closed this share of what is left goes on instead, since a new one often branches far worse."""
LONG_EFFORT, LONGER = 300_000_000, 3
"""A long search of a mixed model starts again whenever its effort has grown so many times, with all the cuts so far."""
COARSE = 0.1
"""Where a step of α is more than this share of the gap, so much ties that the next stage starts afresh."""
FEW_PARKED = 64
FAR = 4
"""With a gap of more steps than this, a better point is sought before a bottleneck is split into its levels."""
WORTH_SCOUTING = 500_000_000
"""A level that takes this effort may be all but impossible to pack, and the next one may have better points."""


class Leftover(NamedTuple):
    """A part of the program that holds no better point in one stage, but may hold a tie."""

    form: Formulation
    trees: Sequence[Tree] = ()
    """If there are any, the ties can only be in the nodes that they have parked."""


def search_stages(context: Context, habits: Habits, form: Formulation, stage: Stage, later: list[int]) -> Steps[None]:
    """Search a formulation in a stage, and then what that leaves over for each of the totals that break ties."""
    best, leftovers, outer = context.best, [Leftover(form)], (context.gains, context.counts)
    while leftovers:
        context.gains, context.counts = habits.pseudocosts_for(stage)
        search = BranchAndCut(context, habits, Goal(form.totals, stage), later)
        for leftover in leftovers:
            yield from search.resume(leftover)
        habits.pseudocosts[stage.shape] = context.gains, context.counts
        if not (later and best.totals and stage.admits(best.totals)):
            break
        if stage.first:
            best.incumbent.alpha_lower = -best.rank[0]
        stage, later = stage.following(later[0], stage.alpha(best.totals), len(later) == 1), later[1:]
        leftovers = search.leftovers
    context.gains, context.counts = outer


def cut(tree: Tree, rounds: int) -> Steps[bool]:
    """Return whether the root is still open. General integers may have no cuts but Gomory's, which are long."""
    if not (yield from _cut_in_rounds(tree, rounds)):
        return False
    if tree.context.best.prepared.is_general and tree.handle.allow_long_cuts():
        return (yield from _cut_in_rounds(tree, rounds))
    return True


def _cut_in_rounds(tree: Tree, rounds: int) -> Steps[bool]:
    """Go on while the rounds raise the bound."""
    w, start, stalls = tree.w, tree.w.objective, 0
    for _ in range(rounds):
        before = w.objective
        added = tree.handle.run(SEPARATE)
        if not (yield from tree.relax()):
            return False
        gained = w.objective - start
        stalls = (
            stalls + 1
            if w.objective - before <= STALL * max(gained, min(tree.gap, 3 * gained)) + 1e-4 * min(tree.gap, 1)
            else 0
        )
        if not added or stalls >= 2:
            break
    tree.handle.run(DROP_SLACK_CUTS)
    return (yield from tree.relax())


class BranchAndCut:
    """One stage."""

    def __init__(self, context: Context, habits: Habits, goal: Goal, later: list[int]) -> None:
        self.context, self.habits, self.goal, self.later = context, habits, goal, later
        self.heuristics = Heuristics()
        self.leftovers: list[Leftover] = []
        self._has_basis = not goal.stage.first
        self._looser: Formulation | None = None
        """The next level of the bottleneck whose level is being searched, until it has been scouted."""

    def resume(self, leftover: Leftover) -> Steps[None]:
        """Search what the last stage left. Its trees get as much effort again, before a new one is begun."""
        if trees := leftover.trees:
            for tree in trees:
                tree.next_stage(self.goal)
            spent = sum(tree.w.spent for tree in trees if tree.w.outline.count > 1 or tree.w.depth > 0)
            team = Team(trees)
            if (yield from team.search(FIRST_EFFORT + spent // len(trees))):
                self._leave(leftover.form, team.trees)
                return
        yield from self.search(leftover.form)

    def search(self, form: Formulation) -> Steps[None]:
        """Search until nothing in a formulation beats the best point."""
        keeps_ties, restarts, columns = bool(self.later), 0, form.columns + 1
        while True:
            tree = Tree(self.context, form, self.goal, "root", keeps_ties)
            if not tree.is_finished and (alpha := self._only_alpha(tree)) is not None:
                stage = self.goal.stage.following(self.later[0], alpha, len(self.later) == 1)
                yield from search_stages(self.context, self.habits, tree.handle.formulation(), stage, self.later[1:])
                return
            is_open = yield from self._relax(tree)
            if is_open and self._loose_bottleneck(tree) is not None and tree.gap > FAR * max(self.goal.grains):
                is_open = yield from self.heuristics.at_root(tree)
            if is_open and (k := self._loose_bottleneck(tree)) is not None:
                yield from self._by_levels(tree, k)
                return
            rounds = ROUNDS if restarts < 2 or self._has_lasted(form) else LATE_ROUNDS
            if not (is_open and (yield from self._strengthen(tree, rounds))):
                outline.record(tree)
                if tree.w.tree.parked_count:
                    self._leave(tree.handle.formulation(), [tree])
                return
            # The totals' columns stay even when they are fixed, so a restart that removed nothing is the last.
            has_shrunk, columns = tree.w.matrix.columns < columns, tree.w.matrix.columns
            if has_shrunk and tree.handle.unfixed_share() < RESTART_SHARE:
                form = tree.handle.formulation()
                tree.give_pseudocosts()
            elif (narrower := (yield from self._branch(tree))) is None:
                return
            else:
                form = narrower
            keeps_ties, restarts = tree.keeps_ties, restarts + 1

    def _relax(self, tree: Tree) -> Steps[bool]:
        """Solve the root's relaxation, and see that there is a point to beat. Return whether the root is open."""
        is_open = yield from tree.relax()
        if tree.w.node_count and not self._has_basis:
            self.habits.keep_basis(tree.handle)
            self._has_basis = True
        return (yield from dives(tree)) if is_open and tree.gap > HUGE else is_open

    def _strengthen(self, tree: Tree, rounds: int) -> Steps[bool]:
        """Close the root's gap from both sides, unless a restart is due anyway. Return whether the root is open."""
        is_worth_it = tree.handle.unfixed_share() > 0.5
        if is_worth_it and not ((yield from cut(tree, rounds)) and (yield from self.heuristics.at_root(tree))):
            return False
        if tree.keeps_ties and max(self.goal.grains) > COARSE * tree.gap:
            self.leftovers.append(Leftover(tree.handle.formulation()))
            tree.keeps_ties = False
            return (yield from tree.relax())
        return True

    def _branch(self, tree: Tree) -> Steps[Formulation | None]:
        """Search the tree to its end, or else return a root to start again from."""
        w, team, form, gap = tree.w, Team([tree]), tree.handle.formulation(), tree.gap
        w.stops_at_root, w.root_objective, effort = 0, w.objective, FIRST_EFFORT + min(self.context.effort, 4 * w.spent)
        began = self.context.effort
        tree.handle.cut_below_root()
        while not (is_finished := (yield from team.search(effort))):
            if (
                tree.keeps_ties
                and sum(each.w.tree.parked_count for each in team.trees) > FEW_PARKED + w.node_count // 8
            ):
                self.leftovers.append(Leftover(form))
                team.drop_ties()
            yield from self.heuristics.in_tree(team.trees, form, effort)
            if self._looser is not None and w.spent > WORTH_SCOUTING:
                looser, self._looser = self._looser, None
                yield from self._scout(looser, w.spent // 4)
            effort = min(effort + effort // 2, 200_000_000 + w.spent // 8)
            left = w.cutoff.objective_limit - w.root_objective
            is_due = left < SHRUNK * gap or (left < HUGE and self._has_lasted(form, began))
            if is_due and team.least_priority() < w.root_objective + WELL_ALONG * left:
                break
        tree.give_pseudocosts()
        if not is_finished:
            return tree.handle.formulation()
        outline.record(tree)
        self._leave(form, team.trees)
        return None

    def _has_lasted(self, form: Formulation, since: int = 0) -> bool:
        """Say whether a root with more cuts is worth a new tree. For whole-number models it seldom is."""
        return self.context.effort > max(LONG_EFFORT, LONGER * since) and form.is_mixed

    def _leave(self, form: Formulation, trees: Sequence[Tree]) -> None:
        if any(tree.keeps_ties and tree.w.tree.parked_count for tree in trees):
            self.leftovers.append(Leftover(form, trees))

    def _loose_bottleneck(self, tree: Tree) -> int | None:
        d = tree.w.domain
        return next((k for k in self.context.best.prepared.bottlenecks if d.lower[k] < d.upper[k]), None)

    def _only_alpha(self, tree: Tree) -> int | None:
        """Return α if a bottleneck's level has fixed it. The next stage's objective then steers far better."""
        d, reference = tree.w.domain, self.goal.stage.reference
        k, *others = [k for k, level in enumerate(reference) if level is not None]
        if others or not self.later or k not in self.context.best.prepared.bottlenecks or d.lower[k] < d.upper[k]:
            return None
        constant, divisor, step = self.goal.totals[k]
        return (reference[k] or 0) - constant - divisor * int(d.lower[k] / step)

    def _by_levels(self, tree: Tree, k: int) -> Steps[None]:
        """Search in turn the parts into which a bottleneck splits a tree's root."""
        form, value, waiting = tree.handle.formulation(), tree.w.lp.value[k], self.context.waiting
        pieces = parts.around_level(form, k, value)
        self._looser = parts.one_level_looser(pieces[0], form, k)
        for piece in pieces[:-1]:
            waiting.append(tree.least_alpha())
            yield from self.search(piece)
            waiting.pop()
            self._looser = None
        yield from self.search(pieces[-1])

    def _scout(self, form: Formulation, effort: int) -> Steps[None]:
        """Look for a good point in a part whose turn has not come. Nothing is proven of it."""
        tree = Tree(self.context, form, self.goal, "scout")
        if (yield from tree.relax()) and (yield from cut(tree, ROUNDS)) and (yield from Heuristics().at_root(tree)):
            tree.w.stops_at_root = 0
            yield from tree.search(effort)
