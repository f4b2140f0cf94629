"""One stage, from its root to its proof: cuts, heuristics, restarts and the tree."""

from collections.abc import Callable

from paretrail.engine.tree.incumbent import Steps
from paretrail.engine.tree.sparse import heuristics
from paretrail.engine.tree.sparse.formulation import Formulation
from paretrail.engine.tree.sparse.goal import Goal
from paretrail.engine.tree.sparse.tree import Context, Tree
from paretrail.engine.tree.sparse.workspace import DROP_SLACK_CUTS, FINISHED, HUGE, SEPARATE

ROUNDS = 30
STALL = 0.01
"""A round of cuts has stalled if it gains less than this share of the gap, or of what the rounds have gained."""
RESTART_SHARE = 0.8
"""The root is presolved again when fewer than this share of its columns are unfixed."""
FIRST_EFFORT = 1_000_000
HEURISTIC_SHARE = 0.2
SHRUNK = 0.5
"""The search starts again when a better point leaves less than this share of the root's gap."""
COARSE = 0.1


def cut(tree: Tree, rounds: int) -> Steps[bool]:
    """Add rounds of cuts while they raise the bound. Return whether the root is still open."""
    w, start, stalls = tree.w, tree.w.objective, 0
    for _ in range(rounds):
        before = w.objective
        added = tree.handle.run(SEPARATE)
        if not (yield from tree.relax()):
            return False
        gap = w.cutoff.objective_limit - w.objective if w.cutoff.objective_limit < HUGE else 0.0
        stalls = stalls + 1 if w.objective - before <= STALL * max(w.objective - start, gap) else 0
        if not added or stalls >= 2:
            break
    tree.handle.run(DROP_SLACK_CUTS)
    return (yield from tree.relax())


def branch_and_cut(
    context: Context, form: Formulation, goal: Goal, keeps_ties: bool, on_root: Callable[[Tree], None]
) -> Steps[Tree]:
    """Search until nothing beats the best point in this stage. Return the last tree, which may have parked nodes."""
    passes, columns = 0, form.columns + 1
    while True:
        tree = Tree(context, form, goal, keeps_ties=keeps_ties, is_proof=True, ceiling=None)
        w = tree.w
        is_open = yield from tree.relax()
        if passes == 0 and w.node_count:
            on_root(tree)
        passes += 1
        if is_open and not context.best.totals:
            is_open = yield from heuristics.dives(tree)
        if is_open and tree.handle.unfixed_share() > 0.5:
            is_open = yield from cut(tree, ROUNDS if passes < 3 else 3)
            if is_open:
                is_open = yield from heuristics.at_root(tree)
        if is_open and keeps_ties and max(goal.grains) > COARSE * (w.cutoff.objective_limit - w.objective):
            keeps_ties = tree.keeps_ties = False
            is_open = yield from tree.relax()
        if not is_open:
            break
        form = tree.handle.formulation()
        tree.give_pseudocosts()
        # The totals' columns stay even when they are fixed, so a restart that removed nothing is the last.
        has_shrunk, columns = w.matrix.columns < columns, w.matrix.columns
        if has_shrunk and tree.handle.unfixed_share() < RESTART_SHARE:
            continue
        w.stops_at_root = 0
        root, gap = w.objective, w.cutoff.objective_limit - w.objective
        effort = FIRST_EFFORT + context.effort
        while (yield from tree.search(effort)) != FINISHED:
            effort += effort // 2
            if w.tree.parked_count > 64 + w.node_count // 8:
                keeps_ties = tree.keeps_ties = False
            yield from heuristics.in_tree(tree, form, int(effort * HEURISTIC_SHARE))
            if w.cutoff.objective_limit - root < SHRUNK * gap:
                break
        else:
            break
        tree.give_pseudocosts()
    if w.node_count:
        tree.give_pseudocosts()
    return tree
