"""HiGHS on mixed programs. Its plans must be exactly feasible, and on these small models the best too."""

import random
from fractions import Fraction

import pytest
from fuzz.models import fixed_charges

from paretrail import Model, Session, verify
from paretrail.api.solving.highs import HIGHS
from paretrail.engine.generators import drain
from paretrail.engine.hints import Hints
from paretrail.engine.problem import model as engine
from paretrail.engine.problem.model import Constraint, Objective, Variable
from paretrail.engine.problem.problem import Problem, ReducedModel
from paretrail.engine.tree import rational

from support.mixed import amount, measured_front, random_mixed_model
from support.models import linear
from support.programs import aim, best_rank, random_program, rank_of


def problem_of(model):
    return Problem(ReducedModel(model), (1,) * len(model.objectives))


def solve(program):
    return drain(HIGHS.search(program, None, Hints()))


@pytest.mark.parametrize("seed", range(15))
def test_coarse_objectives_are_rounded_as_they_are_defined(seed):
    rng, problem = random.Random(seed), problem_of(random_mixed_model(seed))
    points = list(map(problem.scaling.coordinates, measured_front(problem.model, problem.resolutions)))
    for program in (random_program(rng, problem.space, points) for _ in range(3)):
        assert rank_of(program, solve(program)) == best_rank(program, points)


@pytest.mark.parametrize("seed", range(10))
def test_fixed_charges_with_a_big_m_have_the_exact_answer(seed):
    problem = problem_of(fixed_charges(random.Random(seed)))
    program = aim(problem.space, *(0 for _ in problem.scale))
    assert rank_of(program, solve(program)) == rank_of(program, drain(rational.search(program, None, Hints())))


def test_unbounded_is_told_from_infeasible():
    variables = amount("x"), Variable("m", 0, 9), Variable("n", 0, 9)
    objectives = Objective("f", "max", linear([1]), 1), Objective("g", "min", linear([1]), 1)
    for side, status in ((4, "unbounded"), (3, "infeasible")):
        model = engine.Model(variables, objectives, (Constraint("c", linear([0, 6, -4]), side, side),))
        assert solve(aim(problem_of(model).space, 0, None, ties="order")).status == status


def test_a_session_has_the_exact_answers_and_calls_them_numerical(tmp_path):
    rng, size = random.Random(0), 12
    flows = [(i, j) for i in range(size) for j in range(size)]
    variables = (*(amount(f"x{i}_{j}") for i, j in flows), Variable("open", 0, 1))
    rows = [Constraint(f"to{j}", linear([Fraction(3, 7) * (b == j) for _, b in flows]), 1) for j in range(size)]
    rows += [Constraint(f"from{i}", linear([*(int(a == i) for a, _ in flows), -i]), upper=3) for i in range(size)]
    objectives = tuple(Objective(name, "min", linear([rng.randint(1, 30) for _ in variables])) for name in "fg")
    model, values = Model(engine.Model(variables, objectives, tuple(rows))), {}
    for method, proof in (("tree", "exact"), ("highs", "numerical")):
        with Session.create(model, path := tmp_path / f"{method}.trail", method=method) as session:
            answers = [session.do(command) for command in ("aim ideal", "improve f by 10%")]
        values[method] = [answer.values for answer in answers]
        assert {answer.proof for answer in answers} == {proof}
    assert values["highs"] == values["tree"] and verify(path).ok


@pytest.mark.parametrize("most", [1, 9])
def test_decisions_that_only_a_tolerance_allows_are_left_out(most):
    variables = Variable("n", 0, most), Variable("m", 0, 1), amount("x", 0, most // 2 + 1 - Fraction(1, 10**12))
    objectives = Objective("f", "max", linear([3, 1])), Objective("g", "max", linear([0, 0, 1]), 1)
    problem = problem_of(engine.Model(variables, objectives, (Constraint("c", linear([1, 0, -1]), upper=0),)))
    assert problem.values(solve(aim(problem.space, 0, None, ties="order")).plan) == (3 * (most // 2) + 1, most // 2)
