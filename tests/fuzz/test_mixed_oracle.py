"""The oracle for fine resolutions, against a walk of the whole grid where that is coarse enough."""

import random

import pytest

from support.mixed import measured_front, random_mixed_model
from support.mixed_oracle import MixedOracle
from support.oracle import Oracle


class GridOracle(Oracle):
    def points_of(self, model):
        front = measured_front(model, [goal.resolution for goal in model.objectives])
        return tuple(dict(zip(model.objective_at, point, strict=True)) for point in front)


@pytest.mark.parametrize("seed", range(12))
def test_bisection_and_the_grid_give_the_same_answers(seed):
    rng, model = random.Random(seed), random_mixed_model(seed)
    grid, bisection = GridOracle(model), MixedOracle(model, "auto", [goal.resolution for goal in model.objectives])
    for p in (0, 1):
        wish = {name: value + rng.randint(-3, 3) for name, value in rng.choice(grid.here.points).items()}
        for oracle in (grid, bisection):
            oracle.aim(**wish)
            oracle.improve(p, 1)
    answers = [[(place.scale, place.reference, place.values) for place in o.places] for o in (grid, bisection)]
    assert answers[0] == answers[1]
