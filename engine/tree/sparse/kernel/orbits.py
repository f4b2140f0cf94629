"""Orbital fixing, after Margot: blocks that have the same lower bounds get the same upper bounds.

Of the mirror images of a point, follow the one that goes to an upper child earliest. Suppose that it is in this node,
and above the upper bound that a like block has. Swapping the two blocks gives an image that meets every lower bound
here, but breaks an upper one. Nothing that is proven can exclude it, so it went to an upper child earlier, which cannot
be. So that image is never lost, though others are. This holds for branchings, but not for strong branching's trials.
"""

from paretrail.engine.tree.native.jit import kernel
from paretrail.engine.tree.sparse.kernel.domain import imply, propagate
from paretrail.engine.tree.sparse.workspace import Workspace


@kernel
def _are_alike(w: Workspace, one: int, other: int, length: int) -> bool:
    """Compare the lower bounds of two blocks, each given by where it starts in the list."""
    lower, columns, place = w.domain.lower, w.symmetry.columns, 0
    while place < length and lower[columns[one + place]] == lower[columns[other + place]]:
        place += 1
    return place == length


@kernel
def _take_upper_bounds(w: Workspace, target: int, source: int, length: int) -> None:
    d, columns = w.domain, w.symmetry.columns
    for place in range(length):
        j, upper = columns[target + place], d.upper[columns[source + place]]
        if upper < d.upper[j]:
            imply(d, 2 * j + 1, upper)


@kernel
def _fix_family(w: Workspace, start: int, blocks: int, length: int) -> None:
    """The first block of each kind gathers the least upper bounds, and then gives them to the others."""
    s = w.symmetry
    for block in range(blocks):
        own, key = start + block * length, 0.0
        for place in range(length):
            key += w.domain.lower[s.columns[own + place]] * (place + 0.5)
        s.keys[block], s.leaders[block] = key, block
        for other in range(block):
            leader = start + other * length
            if s.keys[other] == key and s.leaders[other] == other and _are_alike(w, own, leader, length):
                s.leaders[block] = other
                _take_upper_bounds(w, leader, own, length)
                break
    for block in range(blocks):
        if s.leaders[block] != block:
            _take_upper_bounds(w, start + block * length, start + s.leaders[block] * length, length)
    w.effort += blocks * (4 * length + blocks // 2 + 10)


@kernel
def survives_symmetry(w: Workspace) -> bool:
    """Tighten the node's bounds by every family. Return False if all its points have images elsewhere."""
    s, d = w.symmetry, w.domain
    while True:
        before, start = d.length, 0
        for family in range(s.count):
            _fix_family(w, start, s.blocks[family], s.lengths[family])
            start += s.blocks[family] * s.lengths[family]
        s.tightenings += d.length - before
        if d.length == before:
            return True
        if not propagate(d):
            return False
