"""The decomposition alone, on a solver that looks through a list of points."""

import random
from itertools import islice

import pytest

from paretrail.api.front.search import drive
from paretrail.engine.front.local_bounds import PointIndex
from paretrail.engine.front.search_state import SearchState, landmarks
from paretrail.engine.front.sweep import SearchZone, Sweep
from paretrail.engine.hints import Hints
from paretrail.engine.problem.model import Plan
from paretrail.engine.problem.program import FeasibleSet, Form, Space
from paretrail.engine.solver import Progress, Result, Solver

from support.fronts import nondominated


class Listed:
    def __init__(self, points):
        self.points, self.programs = points, 0
        size = len(points[0])
        self.space = Space(
            FeasibleSet((None,) * size, (None,) * size, ()), tuple(Form((i,), (1,)) for i in range(size))
        )
        self.solver = Solver("tree", "exact", self.search)
        self.zone = SearchZone.whole(tuple(map(max, zip(*points, strict=True))), [max(points)])

    def search(self, program, state, hints):
        yield Progress()
        self.programs += 1
        best = max(filter(program.meets, self.points), key=program.rank, default=None)
        return Result("infeasible", None, hints) if best is None else Result("optimal", Plan.of(best), hints)

    def sweep(self, zone):
        return Sweep(self.space, zone, self.solver, Hints())


def cloud(rng, size, count, most):
    """Near a plane, so that most are nondominated. A small `most` makes ties, and a huge one defeats floats."""
    parts = ([rng.randint(-most, most) for _ in range(size - 1)] for _ in range(count))
    shift = rng.choice([0, 10**30, -(10**400)])
    return [tuple(value + shift for value in (rng.randint(0, 2) - sum(part), *part)) for part in parts]


@pytest.mark.parametrize("seed", range(60))
def test_zones_stopped_resumed_and_cut_in_any_order_give_the_front(seed):
    rng = random.Random(seed)
    listed = Listed(cloud(rng, rng.choice([2, 3, 3, 4, 5, 8]), rng.randint(1, 22), rng.choice([1, 3, 100, 10**20])))
    best = max(listed.points)
    search_state = SearchState((), {best: Plan.of(best)}, (listed.zone,))
    while search_state.zones:
        search_state = search_state.divided(rng.choice([1] * 9 + [3]), search_state.zones[:1] * rng.randint(0, 1))
        zone = rng.choice(search_state.zones)
        sweep, tops = listed.sweep(zone), []
        while not sweep.finished and rng.random() < 0.9:
            tops.append(drive(sweep.step(), lambda: False))
        if not sweep.finished:
            next(sweep.step())  # a program that is left half done
        search_state = search_state.after(zone, sweep.rest(), dict(filter(None, tops)))
    assert sorted(search_state.plans, reverse=True) == nondominated(listed.points)


@pytest.mark.parametrize(("size", "programs_a_point"), [(2, 1), (3, 2)])
def test_no_program_is_wasted(size, programs_a_point):
    listed = Listed(cloud(random.Random(1), size, 150, 10**6))
    sweep = listed.sweep(listed.zone)
    while not sweep.finished:
        drive(sweep.step(), lambda: False)
    assert listed.programs <= programs_a_point * len(nondominated(listed.points))


def test_corners_that_round_to_one_float_are_told_apart():
    big = 2**80
    corners = PointIndex(2, [(big + i, big - i) for i in range(20)])
    corners.remove((big + 3, big - 3))
    assert sorted(corners.below((big + 4, big - 2))) == [(big + 2, big - 2), (big + 4, big - 4)]
    assert corners.greatest_above((big, big - 3)) == (big + 2, big - 2)


def test_landmarks_go_from_coarse_to_fine_without_repeats():
    assert list(islice(landmarks([(12, 0), (0, 12)]), 5)) == [(6, 6), (8, 4), (4, 8), (9, 3), (3, 9)]


def test_points_that_a_numerical_solver_wrongly_called_best_are_left_out():
    plans = {point: Plan.of(point) for point in [(3, 1), (3, 2), (1, 4), (0, 4)]}
    assert SearchState((0, 1), plans, ()).undominated() == [plans[3, 2], plans[1, 4]]
