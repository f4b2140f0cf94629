"""The plain branch and bound for mixed programs, against the fronts that elimination gives."""

import random
from fractions import Fraction

import pytest

from paretrail.engine.generators import Draining
from paretrail.engine.hints import Hints
from paretrail.engine.problem.model import Constraint, Linear, Model, Objective, Plan, Variable
from paretrail.engine.problem.problem import Problem, ReducedModel
from paretrail.engine.solver import Progress
from paretrail.engine.tree.rational import search

from support.mixed import amount, greatest, measured_front, random_mixed_model, thirds
from support.models import linear
from support.programs import aim, best_rank, random_program, rank_of


def problem_of(model, scale=None):
    return Problem(ReducedModel(model), scale or (1,) * len(model.objectives))


def solved(program):
    run = Draining(search(program, None, Hints()))
    return max((step.nodes for step in run if isinstance(step, Progress)), default=0), run.result


@pytest.mark.parametrize("seed", range(25))
def test_it_finds_the_best_rank_with_a_continuous_part_that_cannot_be_bettered(seed):
    rng, model = random.Random(seed), random_mixed_model(seed)
    problem = problem_of(model, tuple(rng.choice([1, 2, 50]) for _ in model.objectives))
    points = list(map(problem.scaling.coordinates, measured_front(model, problem.resolutions)))
    for _ in range(4):
        program = random_program(rng, problem.space, points)
        result = solved(program)[1]
        assert rank_of(program, result) == best_rank(program, points)
        if result.plan is not None:
            plan, gains = result.plan, [Linear.combine([(o.sign, o.expression)]) for o in model.objectives]
            held = [Constraint("", gain, gain.at(plan)) for gain in gains]
            for j, value in enumerate(plan.dense(len(model.variables))):
                held += [] if j in model.continuous else [Constraint("", Linear((j,), (1,)), value, value)]
            total = Linear.combine((1, gain) for gain in gains)
            assert greatest(model, total, held) == total.at(plan)


@pytest.mark.parametrize("scale", [(1, 1, 1), (5, 2, 2), (1, 1000, 1000)])
def test_a_face_that_ties_in_the_sum_is_not_walked_a_step_at_a_time(scale):
    step = Fraction(1, 10**7)
    objectives = tuple(Objective(f"z{i}", "max", Linear((i,), (1,)), step) for i in range(3))
    rows = Constraint("a", linear([3, 0, 0]), upper=1), Constraint("b", linear([0, 3, 3]), upper=2)
    problem = problem_of(Model(tuple(map(amount, "xyz")), objectives, rows), scale)
    nodes, result = solved(aim(problem.space, *problem.scaling.coordinates((10**4, 0, 0))))
    assert problem.values(result.plan) == (3333333 * step, 6666666 * step, 0) and nodes < 40


def test_an_objective_without_end_is_unbounded_only_if_there_is_a_plan():
    variables = amount("x"), Variable("m", None, None), Variable("n", None, None)
    objectives = Objective("f", "max", linear([1]), 1), Objective("g", "min", linear([1]), 1)
    for side, status in ((4, "unbounded"), (3, "infeasible")):
        model = Model(variables, objectives, (Constraint("c", linear([0, 6, -4]), side, side),))
        assert solved(aim(problem_of(model).space, 0, None, ties="order"))[1].status == status


def test_a_set_admits_fractions_in_continuous_variables_alone_and_rounds_no_limit():
    objectives = thirds(1).objectives
    model = Model((amount("x"), Variable("n")), objectives, (Constraint("c", linear([1, 1]), upper=Fraction(3, 2)),))
    admits, half = problem_of(model).space.feasible_set.admits, Fraction(1, 2)
    assert admits(Plan.of([half, 1])) and not admits(Plan.of([1, half])) and not admits(Plan.of([Fraction(4, 7), 1]))
    assert [broken.name for broken in model.violated(Plan.of([1, half]))] == ["n"]
