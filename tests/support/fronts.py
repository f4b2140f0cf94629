"""Fronts to hold `front` against."""

import csv
import random
from decimal import Decimal
from operator import ge, mul

from paretrail.engine.exact import to_decimal
from paretrail.engine.problem.model import Constraint, Model, Objective, Variable

from support.models import feasible_plans, linear


def knapsack(size, objectives, seed=0):
    rng = random.Random(seed)
    weights, *profits = ([rng.randint(1, 40) for _ in range(size)] for _ in range(objectives + 1))
    return Model(
        tuple(Variable(f"x{j}", 0, 1) for j in range(size)),
        tuple(Objective(f"z{i}", "max", linear(row)) for i, row in enumerate(profits)),
        (Constraint("weight", linear(weights), upper=sum(weights) // 2),),
    )


def nondominated(points):
    """Greatest first, where more is better."""
    kept = []
    for point in sorted(set(points), reverse=True):
        if not any(all(map(ge, other, point)) for other in kept):
            kept.append(point)
    return kept


def enumerated_front(model):
    signs = [objective.sign for objective in model.objectives]
    best = nondominated(tuple(map(mul, signs, model.values(plan))) for plan in feasible_plans(model))
    return tuple(tuple(map(to_decimal, map(mul, signs, point))) for point in best)


def csv_points(text):
    return sorted(tuple(map(Decimal, row)) for row in list(csv.reader(text.splitlines()))[1:])
