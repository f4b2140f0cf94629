"""The tree search against enumeration."""

import random

import pytest

from paretrail.engine.hints import Hints

from support.programs import (
    aim,
    best_rank,
    finish,
    plans_within,
    random_program,
    random_space,
    rank_of,
    space_of,
)

FREE, POSITIVE, BINARY = (None, None), (0, None), (0, 1)


@pytest.mark.parametrize("seed", range(600))
def test_bounded_programs_agree_with_enumeration(seed):
    rng = random.Random(seed)
    space, hints = random_space(rng), Hints()
    points = [space.at(plan) for plan in plans_within(space)]
    for _ in range(4):
        program = random_program(rng, space, points)
        result, _ = finish(program, hints=hints)
        assert rank_of(program, result) == best_rank(program, points)
        assert result.status == ("infeasible" if result.plan is None else "optimal")
        hints = result.hints if rng.random() < 0.6 else Hints()


@pytest.mark.parametrize("seed", range(300))
def test_programs_without_bounds_agree_with_ever_larger_boxes(seed):
    """Enumeration sees only a window, so it can only be matched or beaten; by ever more, if nothing is best."""
    rng = random.Random(seed)
    size = rng.randint(1, 3)
    bounds = [rng.choice([FREE, POSITIVE, POSITIVE, (None, 2), (-1, 2)]) for _ in range(size)]

    def row():
        return [rng.randint(-3, 3) for _ in range(size)]

    sides = [(None, 4), (None, 1), (-3, None), (2, None), (1, 1), (0, 0), (-2, 3)]
    rows = [(low, row(), high) for low, high in rng.choices(sides, k=rng.randint(0, 3))]
    space = space_of(bounds, rows, [row() for _ in range(rng.randint(1, 3))])
    window = [(-6 if low is None else low, 6 if high is None else high) for low, high in bounds]
    points = [space.at(plan) for plan in plans_within(space, window)]
    program = random_program(rng, space, points)
    result, _ = finish(program)

    def boxed(width):
        box = [(-width if low is None else low, width if high is None else high) for low, high in bounds]
        inner = type(program)(space_of(box, rows, space.objectives), program.reference, program.floors, program.ties)
        return rank_of(inner, finish(inner)[0])

    near, far = boxed(1000), boxed(3000)
    if result.status == "unbounded":
        assert near is not None and far > near
    else:
        assert rank_of(program, result) == near == far
        assert (best_rank(program, points) or ()) <= (near or ())


@pytest.mark.parametrize(
    "rows",
    [
        [(1, [2, -2, 0], 1)],
        [(0, [1, -2, 0], 0), (1, [1, 0, -2], 1)],
        [(1, [3, -3, 1], 2), (0, [0, 0, 1], 0)],
    ],
)
@pytest.mark.parametrize("bounds", [FREE, POSITIVE])
def test_an_endless_relaxation_without_whole_points_is_infeasible(rows, bounds):
    result, _ = finish(aim(space_of([bounds] * 3, rows, [[1, 0, 0], [0, 1, 0]]), 0, 0))
    assert result.status == "infeasible"


def test_an_endless_optimal_face_has_an_answer():
    space = space_of([POSITIVE, POSITIVE], [(None, [2, -2], 7)], [[1, -1], [-1, 1]])
    assert space.at(finish(aim(space, 10, -10))[0].plan) == (3, -3)


def test_a_tie_break_without_a_best_is_unbounded():
    space = space_of([BINARY, POSITIVE], [], [[1, 0], [0, 1]])
    assert finish(aim(space, 5, 0))[0].status == "unbounded"
    assert finish(aim(space, 5, 0, ties="none"))[0].status == "optimal"


def test_the_only_plans_may_lie_beyond_what_floats_hold():
    far = 10**30
    space = space_of([POSITIVE, FREE], [(far + 1, [3, 2], None), (0, [1, -1], 1)], [[-1, 0], [0, -1]])
    assert finish(aim(space, 0, 0))[0].plan.values == (far // 5 + 1, far // 5)


@pytest.mark.slow
@pytest.mark.parametrize("unit", [1, 10**30])
def test_masses_of_ties_are_not_enumerated(unit):
    """Any 30 of 60 are best in the first objective, to within what floats see."""
    second = [(7 * j) % 61 for j in range(60)]
    space = space_of([BINARY] * 61, [(None, [1] * 60 + [0], 30)], [[unit] * 60 + [1], [*second, 0]])
    result, steps = finish(aim(space, 100 * unit, 0))
    assert space.at(result.plan) == (30 * unit + 1, sum(sorted(second)[30:]))
    assert sum(getattr(step, "count", 0) for step in steps) < 2000
