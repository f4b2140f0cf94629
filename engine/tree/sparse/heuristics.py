"""Ways to find good points early: dives, and small searches around the relaxation's solution and the best point."""

import numpy

from paretrail.engine.tree.incumbent import Steps
from paretrail.engine.tree.sparse.formulation import Array, Formulation
from paretrail.engine.tree.sparse.handle import NEVER
from paretrail.engine.tree.sparse.tree import Tree
from paretrail.engine.tree.sparse.workspace import (
    BACK_TO_ROOT,
    FRACTIONAL,
    GUIDED,
    LOCKS,
    RELIABILITY,
    SAVE_BASIS,
    UPWARDS,
)

DEAD_ENDS = 8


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
        if tree.context.best.totals:
            break
    return True


def around(tree: Tree, form: Formulation, points: list[Array], effort: int) -> Steps[None]:
    """Search the box that some points span, in the whole columns, if that fixes enough of them."""
    whole = form.first_decision + numpy.flatnonzero(form.steps[form.first_decision : form.columns])
    values = numpy.array([point[whole] for point in points])
    lower, upper = form.lower.copy(), form.upper.copy()
    lower[whole] = numpy.clip(numpy.floor(values.min(0) + 1e-6), form.lower[whole], form.upper[whole])
    upper[whole] = numpy.clip(numpy.ceil(values.max(0) - 1e-6), form.lower[whole], form.upper[whole])
    if numpy.count_nonzero(lower[whole] < upper[whole]) > 0.7 * len(whole):
        return
    box = form._replace(lower=lower, upper=upper)
    small = Tree(tree.context, box, tree.goal, keeps_ties=False, is_proof=False, ceiling=tree.ceiling)
    small.w.branching.reliability = 1.0
    yield from small.search(effort)


def at_root(tree: Tree) -> Steps[bool]:
    best, effort = tree.context.best, tree.w.spent + 1_000_000
    form, relaxed = tree.handle.formulation(), tree.w.lp.value[: len(tree.columns)].copy()
    yield from around(tree, form, [relaxed], effort)
    if not (yield from tree.relax()):
        return False
    if best.point is not None:
        if not (yield from dive(tree, GUIDED, effort // 2)):
            return False
        yield from around(tree, form, [relaxed, best.point[tree.columns]], effort)
    return (yield from tree.relax())


def in_tree(tree: Tree, form: Formulation, effort: int) -> Steps[None]:
    context, relaxed = tree.context, tree.w.lp.value[: len(tree.columns)].copy()
    if (point := context.best.point) is not None:
        yield from around(tree, form, [relaxed, point[tree.columns]], effort)
    tree.aim()
