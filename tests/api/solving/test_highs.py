import pickle
import random
import subprocess
import sys
import threading
import time

import pytest

from paretrail.api.solving.highs import HIGHS
from paretrail.engine.errors import CommandError
from paretrail.engine.hints import Hints
from paretrail.engine.problem.model import Constraint, Model, Objective, Variable
from paretrail.engine.problem.problem import Problem, ReducedModel
from paretrail.engine.problem.program import Program
from paretrail.engine.solver import Progress

from support.models import feasible_plans, linear, random_model


def space_of(model):
    return Problem(ReducedModel(model), (1,) * len(model.objectives)).space


def solve(program):
    search = HIGHS.search(program, None, Hints())
    try:
        while True:
            next(search)
    except StopIteration as end:
        return end.value


def market_split():
    """Small, and far too hard to finish."""
    rng = random.Random(0)
    rows = [[rng.randint(0, 99) for _ in range(50)] for _ in range(8)]
    return Model(
        tuple(Variable(f"x{j}", 0, 1) for j in range(50)),
        tuple(Objective(f"z{i}", "max", linear(row)) for i, row in enumerate(rows[:2])),
        tuple(Constraint(f"c{i}", linear(row), sum(row) // 2, sum(row) // 2) for i, row in enumerate(rows[2:])),
    )


def two_goals(variables, *constraints):
    return Model(variables, (Objective("a", "max", linear([1, 0])), Objective("b", "max", linear([0, 1]))), constraints)


@pytest.mark.parametrize("seed", range(40))
def test_agrees_with_enumeration(seed):
    model, rng = random_model(seed), random.Random(seed)
    space = space_of(model)
    points = [space.at(plan) for plan in feasible_plans(model)]
    for ties in ("sum", "order", "none"):
        floors = tuple(value + rng.randint(0, 1) if rng.random() < 0.3 else None for value in rng.choice(points))
        reference = [value + rng.randint(-3, 3) if rng.random() < 0.7 else None for value in rng.choice(points)]
        program = Program(space, (reference[0] or 0, *reference[1:]), floors, ties)
        result = solve(program)
        ranks = [program.rank(z) for z in points if program.meets(z)]
        assert result.status == ("optimal" if ranks else "infeasible")
        if ranks:
            assert not model.violated(result.plan)
            assert program.rank(space.at(result.plan)) == max(ranks)


def test_a_plan_that_breaks_a_row_by_a_hair_is_cut_off():
    big = 10**18
    model = two_goals(
        (Variable("x", 0, 9), Variable("y", 0, 9)), Constraint("c", linear([big + 1, big]), upper=5 * big)
    )
    result = solve(Program(space_of(model), (0, None), (None, None), "order"))
    assert model.values(result.plan) == (4, 0)


def test_unbounded_is_told_from_infeasible():
    free = (Variable("x"), Variable("y"))
    for row, status in [(linear([1, -1]), "unbounded"), (linear([2, -2]), "infeasible")]:
        space = space_of(two_goals(free, Constraint("c", row, 1, 1)))
        assert solve(Program(space, (0, None), (None, None), "order")).status == status


def test_closing_the_search_ends_its_thread():
    search = HIGHS.search(Program(space_of(market_split()), (0, 0), (None, None), "sum"), None, Hints())
    assert all(isinstance(next(search), Progress) for _ in range(5))
    search.close()
    while any(thread.name == "highs" for thread in threading.enumerate()):
        time.sleep(0.01)


@pytest.mark.slow
def test_a_search_that_is_set_aside_lets_python_exit():
    script = (
        "import pickle, sys; from paretrail.api.solving.highs import HIGHS;"
        "search = HIGHS.search(*pickle.load(sys.stdin.buffer)); next(search)"
    )
    task = Program(space_of(market_split()), (0, 0), (None, None), "sum"), None, Hints()
    subprocess.run([sys.executable, "-c", script], input=pickle.dumps(task), check=True, timeout=60)


@pytest.mark.parametrize(("lower", "upper"), [(0, 10**25), (2**60 + 1, 2**60 + 3)])
def test_what_floats_cannot_hold_is_an_error_and_no_answer(lower, upper):
    far = (Variable("x", lower, upper), Variable("y", 0, 3))
    with pytest.raises(CommandError, match="tolerances"):
        solve(Program(space_of(two_goals(far)), (0, None), (None, None), "order"))
