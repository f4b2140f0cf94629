"""A search on several cores. The fuzzer holds its answers against brute force, on models too small for long rounds."""

import random

import pytest

from paretrail.api.solving.cores import _side_by_side
from paretrail.engine.generators import Draining
from paretrail.engine.hints import Hints
from paretrail.engine.solver import Cores
from paretrail.engine.tree.sparse import branch_and_cut, handle, team
from paretrail.engine.tree.sparse.lexicographic import SparseSearch
from paretrail.engine.tree.sparse.tree import Tree

from support.programs import aim, finish, space_of


@pytest.fixture(autouse=True)
def early_sharing(monkeypatch):
    monkeypatch.setattr(team, "WORTH_SHARING", 0)
    monkeypatch.setattr(handle, "SLICE", 100_000)


def knapsacks(seed):
    rng = random.Random(seed)
    rows = [(None, [rng.randint(1, 60) for _ in range(32)], 400) for _ in range(5)]
    return aim(
        space_of([(0, 1)] * 32, rows, [[rng.randint(1, 30) for _ in range(32)] for _ in range(3)]), 500, 500, 500
    )


def on_cores(program, cores):
    run = Draining(SparseSearch(program, None, Hints(), cores).search())
    return list(run), run.result.plan


@pytest.mark.parametrize("seed", range(3))
def test_threads_take_the_same_course_as_turns_and_reach_the_answer_of_the_dense_kernel(seed):
    program, widths = knapsacks(seed), set()

    def in_turn(tasks):
        widths.add(len(tasks))
        return [task() for task in reversed(tasks)][::-1]

    steps, plan = on_cores(program, Cores(3, _side_by_side))
    assert (steps, plan) == on_cores(program, Cores(3, in_turn))
    assert 3 in widths
    assert program.space.at(plan) == program.space.at(finish(program)[0].plan)


def test_a_tie_break_does_not_take_over_the_pseudocosts_of_the_stage_before(monkeypatch):
    """They are for another objective, and would pass for reliable."""
    next_stage, counts = Tree.next_stage, []

    def watched(tree, goal):
        before = tree.w.branching.total_count
        next_stage(tree, goal)
        counts.append((before, tree.w.branching.total_count))

    monkeypatch.setattr(Tree, "next_stage", watched)
    monkeypatch.setattr(branch_and_cut, "COARSE", 10**9)
    on_cores(knapsacks(0), Cores(2))
    assert any(before for before, _ in counts)
    assert not any(after for _, after in counts)
