"""Loops over whole arrays of floats, which may run on into an array's padding."""

from paretrail.engine.tree.native.jit import kernel
from paretrail.engine.tree.native.primitives import lane_sum, load, splat, store
from paretrail.engine.tree.native.structs import LANES, Indices, Reals


@kernel
def clear(x: Reals, length: int) -> None:
    for k in range(0, length, LANES):
        store(x, k, splat(0.0))


@kernel
def copy(target: Reals, source: Reals, length: int) -> None:
    for k in range(0, length, LANES):
        store(target, k, load(source, k))


@kernel
def add_multiple(target: Reals, factor: float, source: Reals, length: int) -> None:
    factors = splat(factor)
    for k in range(0, length, LANES):
        store(target, k, load(target, k) + factors * load(source, k))


@kernel
def dot(x: Reals, y: Reals, length: int) -> float:
    total = splat(0.0)
    for k in range(0, length, LANES):
        total = total + load(x, k) * load(y, k)
    return float(lane_sum(total))


@kernel
def scatter(k: int) -> float:
    """Return a number in [0, 1) that looks random but depends on k alone."""
    mixed = (k + 1) * 0x2545F4914F6CDD1D
    mixed = (mixed ^ (mixed >> 29 & 0x7FFFFFFFF)) * 0x2545F4914F6CDD1D
    return (mixed >> 32 & 0xFFFFFF) / 0x1000000


@kernel
def sort_descending(keys: Reals, items: Indices, count: int) -> None:
    """Sort keys, and their items with them, by Shell's method."""
    gap = 1
    while 9 * gap < count:
        gap = 3 * gap + 1
    while gap:
        for c in range(gap, count):
            key, item, place = keys[c], items[c], c
            while place >= gap and keys[place - gap] < key:
                keys[place], items[place] = keys[place - gap], items[place - gap]
                place -= gap
            keys[place], items[place] = key, item
        gap //= 3
