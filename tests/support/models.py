"""Small seeded models, and their feasible points by enumeration."""

import itertools
import random
from fractions import Fraction
from pathlib import Path

from paretrail.engine.problem.model import Constraint, Linear, Model, Objective, Plan, Variable

CASES = Path(__file__).parent.parent / "cases"


def linear(coefficients, constant=0):
    return Linear.of(dict(enumerate(coefficients)), constant)


def paper_example():
    return Model(
        (Variable("x1"), Variable("x2")),
        (Objective("z1", "max", linear([1, -1])), Objective("z2", "max", linear([1, 2]))),
        (Constraint("c1", linear([1, 6]), upper=21), Constraint("c2", linear([14, 6]), upper=63)),
    )


def random_model(seed):
    """Feasible and bounded, with decimals, constants, mixed senses, negative bounds, ties and huge numbers."""
    rng = random.Random(seed)
    binary = rng.random() < 0.4
    size = rng.randint(4, 8) if binary else rng.randint(2, 4)
    lows = [0 if binary else rng.randint(-2, 1) for _ in range(size)]
    variables = tuple(Variable(f"x{j}", low, low + (1 if binary else rng.randint(1, 4))) for j, low in enumerate(lows))

    def expression(constant):
        unit, most = rng.choice([(1, 3), (1, 9), (1, 40), (Fraction(1, 100), 900), (Fraction(1, 10**9), 10**15)])
        numbers = [unit * rng.randint(-most // 2, most) * (rng.random() < 0.85) for _ in range(size + 1)]
        return linear(numbers[:size], numbers[size] * constant)

    objectives = tuple(
        Objective(f"z{i}", rng.choice(["max", "min"]), expression(rng.random() < 0.3))
        for i in range(rng.choice([2, 2, 3, 3, 4]))
    )
    inside = Plan.of([rng.randint(v.lower, v.upper) for v in variables])
    constraints = []
    for i in range(rng.randint(0, 3)):
        row = expression(False)
        value, room = row.at(inside), abs(rng.choice((0, *row.coefficients)))
        sides = [(None, value + room)] * 4 + [(value - room, None)] * 3 + [(value - room, value + room), (value, value)]
        constraints.append(Constraint(f"c{i}", row, *rng.choice(sides)))
    return Model(variables, objectives, tuple(constraints))


def feasible_plans(model):
    """Every feasible plan of a model whose variables all have bounds."""
    choices = itertools.product(*(range(v.lower, v.upper + 1) for v in model.variables))
    plans = (model.stated(Plan.of(choice)) for choice in choices)
    return [plan for plan in plans if not model.violated(plan)]
