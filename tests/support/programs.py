"""Small seeded programs, their answers by enumeration, and a way to run a search to its end."""

import itertools

from paretrail.engine.generators import Draining
from paretrail.engine.hints import Hints
from paretrail.engine.problem.model import Plan
from paretrail.engine.problem.program import FeasibleSet, Form, Program, Row, Space
from paretrail.engine.tree.search import search


def form(coefficients, constant=0):
    sparse = Plan.of(coefficients)
    return Form(sparse.variables, sparse.values, constant)


def space_of(bounds, rows, objectives):
    """Each row is (lower, coefficients, upper)."""
    rows = tuple(Row(("constraint", i), form(row), low, high) for i, (low, row, high) in enumerate(rows))
    forms = tuple(z if isinstance(z, Form) else form(z) for z in objectives)
    return Space(FeasibleSet(*zip(*bounds, strict=True), rows), forms)


def aim(space, *reference, ties="sum"):
    return Program(space, reference, (None,) * len(reference), ties)


def finish(program, state=None, hints=Hints()):
    """The result of a tree search, and all that it yielded."""
    run = Draining(search(program, state, hints))
    yielded = list(run)
    return run.result, yielded


def coefficients(rng, size):
    """Tiny ones that tie, ordinary ones, and huge ones that differ only beyond what floats hold."""
    base, most = rng.choice([(0, 1), (0, 3), (0, 9), (0, 99), (0, 10**6), (0, 10**25), (10**18, 3), (10**40, 50)])
    factor = rng.choice([1, 1, 1, 2, 50, 10**12])
    return [
        factor * (base * rng.randint(-1, 2) + rng.randint(-most, most)) * (rng.random() < 0.85) for _ in range(size)
    ]


def random_space(rng):
    binary = rng.random() < 0.5
    size = rng.randint(3, 9) if binary else rng.randint(1, 4)
    shift = 0 if binary else rng.choice([0, 0, 0, 0, 10**7, -(10**14), 10**20])
    lows = [0 if binary else shift + rng.randint(-3, 2) for _ in range(size)]
    bounds = [(low, low + (1 if binary else rng.randint(0, 4))) for low in lows]
    inside, rows = Plan.of([rng.randint(*pair) for pair in bounds]), []
    for _ in range(rng.randint(0, 4)):
        row = coefficients(rng, size)
        value, room = form(row).at(inside), abs(rng.choice([0, *row]))
        sides = [(None, value + room), (value - room, None), (value - room, value + room), (value, value)]
        low, high = rng.choices([*sides, (value + 1, value + 1)], [8, 6, 2, 4, 1])[0]
        rows.append((low, row, high))
    objectives = [form(coefficients(rng, size), rng.choice([0, 7, -(10**22)])) for _ in range(rng.randint(1, 4))]
    return space_of(bounds, rows, objectives)


def plans_within(space, bounds=None):
    bounds = bounds or zip(space.feasible_set.lower, space.feasible_set.upper, strict=True)
    plans = map(Plan.of, itertools.product(*(range(low, high + 1) for low, high in bounds)))
    return list(filter(space.feasible_set.admits, plans))


def random_program(rng, space, points):
    """With levels at or next to those of real points, where an error of one unit shows."""
    size = len(space.objectives)

    def level(i):
        return (rng.choice(points)[i] if points else 0) + rng.choice([0, 0, 1, -1, rng.randint(-50, 50)])

    first = rng.randrange(size)
    reference = tuple(level(i) if i == first or rng.random() < 0.7 else None for i in range(size))
    floors = tuple(level(i) if rng.random() < 0.25 else None for i in range(size))
    return Program(space, reference, floors, rng.choice(["sum", "sum", "order", "none"]))


def best_rank(program, points):
    return max((program.rank(z) for z in points if program.meets(z)), default=None)


def rank_of(program, result):
    """Of a result's plan, which must be feasible."""
    if result.plan is None:
        return None
    z = program.space.at(result.plan)
    assert program.space.feasible_set.admits(result.plan) and program.meets(z)
    return program.rank(z)
