"""Measured objectives that are counted in coarser steps, because their best values lie on a grid."""

import itertools
import random
from fractions import Fraction

import pytest

from paretrail.engine.generators import drain
from paretrail.engine.hints import Hints
from paretrail.engine.problem.program import FeasibleSet, Measure, Row, Space
from paretrail.engine.tree import rational
from paretrail.engine.tree.sparse import parts, tree
from paretrail.engine.tree.sparse.prepared import counted

from support.programs import aim, best_rank, finish, form, random_program, rank_of

STEPS = 60
"""In one unit of an objective. Each is measured to five of them."""


def mixed(bounds, rows, objectives):
    """The first two variables are whole. Each row is (lower, coefficients, upper)."""
    rows = tuple(Row(("constraint", i), form(row), low, high) for i, (low, row, high) in enumerate(rows))
    region = FeasibleSet(*zip(*bounds, strict=True), rows, frozenset(range(2, len(bounds))))
    forms = tuple(form([STEPS * a for a in gains], 7) for gains in objectives)
    return Space(region, forms, (Measure(5, 5),) * len(forms))


@pytest.mark.parametrize(
    ("least", "rows", "other", "step"),
    [
        (0, [(0, [-4, -6, 1, 0], None)], [1, 0, 0, 0], 2),
        (0, [(0, [-4, -6, 3, 0], None)], [1, 0, 0, 0], Fraction(2, 3)),
        (0, [(1, [-4, -6, 1, 0], None)], [1, 0, 0, 0], 1),
        (Fraction(1, 2), [(0, [-4, -6, 1, 0], None)], [1, 0, 0, 0], Fraction(1, 2)),
        (0, [(0, [-4, -6, 1, 0], None), (None, [1, 1, 7, 3], 99)], [1, 0, 0, 0], 2),
        (0, [(0, [-4, 0, 1, -2], None), (None, [0, 3, 0, -1], 0)], [1, 0, 0, -1], 1),
        (0, [(0, [-4, -6, 1, 0], None)], [1, 0, 1, 0], None),
        (0, [(0, [-4, 0, 1, -2], None)], [1, 0, 0, 1], None),
        (0, [(0, [-4, 0, 2, -1], None)], [1, 0, 0, -1], None),
        (0, [(9, [0, 0, 1, 1], None)], [1, 0, 0, -1], None),
    ],
    ids=[
        "whole loads",
        "a faster machine",
        "a set-up time",
        "an earliest end",
        "a row that rounding only relieves",
        "a chain",
        "an objective that pulls the other way",
        "one that pulls on the chain",
        "half of another amount",
        "two amounts that share a need",
    ],
)
def test_the_step_of_a_finish_time(least, rows, other, step):
    space = mixed([(0, 3), (0, 3), (least, 99), (0, 99)], rows, [[0, 0, -1, 0], other])
    assert counted(space).totals[0].divisor == (STEPS * step if step else 5)


@pytest.mark.slow
def test_coarser_steps_lose_no_answer():
    coarsened = 0
    for seed in range(600):
        rng = random.Random(seed)

        def amounts(*choices, rng=rng):
            return [rng.choice(choices) for _ in range(3)]

        bounds = [(0, 3), (0, 3), *((least, 20) for least in amounts(0, 0, -1, Fraction(1, 2)))]
        rows = [
            (rng.randint(-3, 6), [rng.randint(-4, 4), rng.randint(-4, 4), *row], rng.choice([None, None, None, 6, 30]))
            for row in (amounts(0, 0, 0, 0, 1, 1, 1, -1, -1, 2, -2) for _ in range(3))
            if any(row)
        ]
        gains = [[rng.randint(-4, 4), rng.randint(1, 4), *amounts(0, 0, 0, -1, -1, -2, -3, 1)] for _ in range(2)]
        program = aim(space := mixed(bounds, rows, gains), rng.randint(-600, 600), rng.randint(-600, 600))
        assert rank_of(program, finish(program)[0]) == rank_of(program, drain(rational.search(program, None, Hints())))
        coarsened += any(total.divisor > 1 for total in counted(space).totals[:2])
    assert coarsened > 100


@pytest.mark.slow
def test_a_finish_time_on_identical_machines_is_right_where_grid_levels_and_symmetry_meet(monkeypatch):
    splits, around_level = [], parts.around_level
    monkeypatch.setattr(parts, "around_level", lambda *call: splits.append(call) or around_level(*call))
    monkeypatch.setattr(tree, "SYMMETRY_EFFORT", -1)
    jobs, count = 6, 3
    size = jobs * count
    for seed in range(80):
        rng = random.Random(seed)
        hours, *gains = ([rng.randint(2, 14) for _ in range(jobs)] for _ in range(rng.randint(2, 3)))
        loads = [([0] * jobs * k + hours + [0] * jobs * (count - k - 1) + [-1], 0) for k in range(count)]
        once = [([int(i == j) for i in range(jobs)] * count, 1) for j in range(jobs)]
        rows = tuple(Row(("constraint", i), form(row), None, most) for i, (row, most) in enumerate(loads + once))
        region = FeasibleSet((0,) * (size + 1), (*[1] * size, 99), rows, frozenset([size]))
        forms = form([0] * size + [-STEPS]), *(form([20 * a for a in gain] * count) for gain in gains)
        space = Space(region, forms, (Measure(5, 5), *[None] * len(gains)))
        points = set()
        for places in itertools.product(range(count + 1), repeat=jobs):
            end = max(sum(h for h, place in zip(hours, places, strict=True) if place == k) for k in range(count))
            earned = (20 * sum(a for a, place in zip(gain, places, strict=True) if place < count) for gain in gains)
            points.add((-STEPS * end, *earned))
        for program in (random_program(rng, space, sorted(points)) for _ in range(3)):
            assert rank_of(program, finish(program)[0]) == best_rank(program, points), seed
    assert len(splits) > 40
