"""Blocks of columns that can change places: that they are found, that nothing else is, and that no answer is lost."""

import itertools
import random

import numpy
import pytest

from paretrail.engine.tree import search
from paretrail.engine.tree.sparse import branch_and_cut, tree
from paretrail.engine.tree.sparse.handle import Handle
from paretrail.engine.tree.sparse.presolve.reducing import Reducing
from paretrail.engine.tree.sparse.statement import state
from paretrail.engine.tree.sparse.symmetry import Swap, families, is_symmetry

from support.programs import aim, finish, rank_of, space_of


def packing(weights, capacities, gains, most=1, order=None):
    """Up to `most` of each item go into bins. In the usual order, item i in bin b is column b · items + i."""
    items, bins = len(weights), len(capacities)
    order = order or range(items * bins)

    def total(coefficient):
        return [coefficient(*divmod(j, items)) for j in order]

    rows = [(None, total(lambda b, i, k=k: weights[i] * (b == k)), room) for k, room in enumerate(capacities)]
    rows += [(None, total(lambda b, i, k=k: int(i == k)), most) for k in range(items)]
    return space_of([(0, most)] * items * bins, rows, [total(lambda b, i, gain=gain: gain[i]) for gain in gains])


def blocks_of(space):
    """Each family as a set of blocks, and each block as a set of the model's variables."""
    first, own = state(space).first_decision, frozenset(range(len(space.feasible_set.lower)))
    return {frozenset(map(own.intersection, (family - first).tolist())) for family in families(space)}


def test_bins_of_each_size_are_a_family_and_so_are_identical_items():
    space = packing([5, 5, 7, 9], [13, 13, 13, 17, 17, 20], [[3, 3, 4, 8]])
    bins = [frozenset(range(4 * b, 4 * b + 4)) for b in range(6)]
    items = [frozenset(range(i, 24, 4)) for i in range(2)]
    assert blocks_of(space) == set(map(frozenset, (bins[:3], bins[3:5], items)))


@pytest.mark.parametrize("seed", range(5))
def test_bins_are_found_in_any_order_of_the_columns(seed):
    order = random.Random(seed).sample(range(20), 20)
    bins = (frozenset(j for j in range(20) if order[j] // 4 == b) for b in range(5))
    assert blocks_of(packing([5, 6, 7, 9], [13] * 5, [[3, 3, 4, 8]], order=order)) == {frozenset(bins)}


def test_numbers_that_floats_cannot_tell_apart_make_no_family():
    weights, gains = [2**60 + 1, 2**60 + 2, 2**61 + 3], [[3, 4, 8]]
    assert blocks_of(packing(weights, [2**61 + 3, 2**61 + 3], gains, most=2))
    assert not blocks_of(packing(weights, [2**61 + 3, 2**61 + 4], gains, most=2))


@pytest.mark.parametrize(
    ("bounds", "row", "gain", "is_right"),
    [
        ([(0, 3), (0, 3)], [2, 2], [1, 1], True),
        ([(0, 3), (0, 4)], [2, 2], [1, 1], False),
        ([(0, 3), (0, 3)], [2, 3], [1, 1], False),
        ([(0, 3), (0, 3)], [2, 0], [1, 1], False),
        ([(0, 3), (0, 3)], [2, 2], [1, 2], False),
    ],
)
def test_a_swap_must_keep_every_bound_row_and_objective(bounds, row, gain, is_right):
    statement = state(space_of(bounds, [(None, row, 5)], [gain]))
    columns = statement.first_decision + numpy.array([[0], [1]])
    assert is_symmetry(Reducing(statement), Swap(*columns)) == is_right


def test_two_objectives_may_not_change_places():
    statement = state(space_of([(0, 3)] * 2, [(None, [2, 2], 5)], [[1, 0], [0, 1]]))
    first = statement.first_decision
    for swap in ([[first], [first + 1]], [[0, first], [1, first + 1]]):
        assert not is_symmetry(Reducing(statement), Swap(*numpy.array(swap)))


def best_packed(program, weights, capacities, gains, most):
    """Return the best rank, by filling one bin after another with every load."""
    reached = {(0,) * len(weights)}
    for room in capacities:
        loads = [x for x in itertools.product(range(most + 1), repeat=len(weights)) if numpy.dot(x, weights) <= room]
        sums = (tuple(map(int.__add__, packed, load)) for packed in reached for load in loads)
        reached = {packed for packed in sums if max(packed) <= most}
    return max(program.rank(tuple(int(numpy.dot(packed, gain)) for gain in gains)) for packed in reached)


@pytest.mark.slow
def test_orbital_fixing_loses_no_answer_in_trees_that_are_deep(monkeypatch):
    handles, take = [], Handle.take_symmetry
    monkeypatch.setattr(Handle, "take_symmetry", lambda handle, found: (handles.append(handle), take(handle, found)))
    monkeypatch.setattr(search, "DENSE_ROWS", -1)
    monkeypatch.setattr(search, "FEW_ROWS", -1)
    monkeypatch.setattr(tree, "SYMMETRY_EFFORT", -1)
    monkeypatch.setattr(branch_and_cut, "ROUNDS", 0)
    # With heuristics, the best point would mostly be known before the tree could lose it.
    monkeypatch.setattr(branch_and_cut.Heuristics, "at_root", lambda _, root: root.relax())
    monkeypatch.setattr(branch_and_cut, "dives", lambda root: root.relax())
    for seed in range(200):
        rng = random.Random(seed)
        items, most = rng.choice([(8, 1), (5, 2), (4, 3)])
        kinds = [[rng.randint(11, 30), rng.randint(1, 30), rng.randint(1, 30)] for _ in range(items - 1)]
        weights, *gains = zip(*kinds, rng.choice(kinds), strict=True)
        capacities = [rng.randint(30, 45)] * rng.randint(2, 3) + [rng.randint(30, 45)] * rng.choice([0, 2])
        program = aim(packing(weights, capacities, gains, most), rng.randint(100, 200), rng.randint(100, 200))
        assert rank_of(program, finish(program)[0]) == best_packed(program, weights, capacities, gains, most), seed
    assert sum(handle.w.symmetry.tightenings > 20 for handle in handles) > 40
