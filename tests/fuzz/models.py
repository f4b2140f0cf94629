"""Small random models, and changes to them that lead a solver down one path or another."""

import itertools

from attrs import evolve

from paretrail.engine.problem.model import Constraint, Linear, Model, Objective, Variable

from support.models import linear, random_model


def awkward(rng):
    """Return a model with decimals, constants, mixed senses, negative bounds and ties."""
    return random_model(rng.getrandbits(32))


def binary_knapsack(rng):
    return _knapsack(rng, size=7, top=1)


def general_knapsack(rng):
    return _knapsack(rng, size=4, top=3)


ORDINARY = (awkward, binary_knapsack, general_knapsack)
"""The kinds of model for a path that names none."""


def _knapsack(rng, size, top):
    def numbers():
        return [rng.randint(1, 20) for _ in range(size)]

    weights = [numbers() for _ in range(rng.randint(1, 3))]
    return Model(
        tuple(Variable(f"x{j}", 0, top) for j in range(size)),
        tuple(Objective(f"z{i}", "max", linear(numbers())) for i in range(rng.randint(2, 3))),
        tuple(Constraint(f"c{i}", linear(row), upper=sum(row) * top // 2) for i, row in enumerate(weights)),
    )


def with_conflicts(rng, model):
    """Let three or four 0-1 variables exclude each other in pairs, which the relaxation evades with halves."""
    members = sorted(rng.sample(range(len(model.variables)), rng.randint(3, 4)))
    rows = [Constraint(f"pair{i}_{j}", Linear((i, j), (1, 1)), upper=1) for i, j in itertools.combinations(members, 2)]
    return evolve(model, constraints=(*model.constraints, *rows))


def with_blurred_objectives(rng, model):
    """Mix huge and small coefficients in each objective, so that floats see ties where there are none."""

    def blurred(objective):
        huge = 10 ** rng.choice([15, 18, 22])
        numbers = [huge * rng.choice([0, 0, 1, -1, 3]) + rng.randint(-5, 5) for _ in model.variables]
        return evolve(objective, expression=linear(numbers))

    return evolve(model, objectives=tuple(map(blurred, model.objectives)))


def with_open_domain(rng, model):
    """Add unbounded variables that cost nothing. The plans stay the same in the model's own variables."""
    size, variables = len(model.variables), list(model.variables)
    way = rng.choice(["surplus", "surplus", "line", "far"])
    if way == "line":
        # A variable's bounds become a row with two free variables that cancel, which propagation cannot see through.
        j = rng.randrange(size)
        rows = [
            Constraint("hidden", Linear((j, size, size + 1), (1, 1, -1)), variables[j].lower, variables[j].upper),
            Constraint("cancel", Linear((size, size + 1), (1, -1)), 0, 0),
        ]
        variables[j] = evolve(variables[j], lower=None, upper=None)
        variables += [Variable("u", None, None), Variable("v", None, None)]
    else:
        # One variable lies beyond the smallest trial box, and one can grow for ever, or beyond what floats hold.
        rows = [
            Constraint("distant", Linear((0, size), (100, -1)), upper=0),
            Constraint("surplus", linear([*[1] * size, 0, -1]), upper=0),
        ]
        variables += [
            Variable("u", 0, 1000),
            Variable("v", 0, None if way == "surplus" else 10 ** rng.choice([9, 400])),
        ]
    return evolve(model, variables=tuple(variables), constraints=(*model.constraints, *rows))
