"""The engine run by hand, with the state on both sides of every event, and models that need cuts."""

import random
from typing import NamedTuple

from paretrail.engine.cuts.search import CUTS
from paretrail.engine.decide import decide
from paretrail.engine.events.outcomes import makes_step
from paretrail.engine.evolve import evolve
from paretrail.engine.hints import Hints
from paretrail.engine.problem.model import Constraint, Model, Objective, Variable
from paretrail.engine.solver import Progress

from support.models import linear


class Moment(NamedTuple):
    before: object
    event: object
    after: object


def moments(state, action, solver=CUTS):
    for event in decide(state, action, Hints(), solver):
        if not isinstance(event, Progress):
            before, state = state, evolve(state, event)
            yield Moment(before, event, state)


def turns(actions, state=None, solver=CUTS):
    """Each action's moments. One that makes no step leaves the state as it was."""
    found = []
    for action in actions:
        found.append(list(moments(state, action, solver)))
        state = found[-1][-1].after if makes_step(found[-1][-1].event) else state
    return found


def of_kind(turn, kind):
    return [moment for moment in turn if isinstance(moment.event, kind)]


def small_knapsack(seed):
    """Unlike most random models, these need several rounds of cuts."""
    rng = random.Random(seed)
    size, top = rng.choice([(7, 1), (4, 3)])

    def numbers():
        return [rng.randint(1, 20) for _ in range(size)]

    weights = [numbers() for _ in range(rng.randint(1, 2))]
    return Model(
        tuple(Variable(f"x{j}", 0, top) for j in range(size)),
        tuple(Objective(f"z{i}", "max", linear(numbers())) for i in range(rng.randint(2, 3))),
        tuple(Constraint(f"c{i}", linear(row), upper=sum(row) * top // 2) for i, row in enumerate(weights)),
    )
