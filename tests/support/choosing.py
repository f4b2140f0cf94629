"""A small portfolio whose every plan can be worked out by hand, and larger ones with awkward names."""

import random

from paretrail import Model, Session
from paretrail.engine.problem import model as engine

from support.models import linear

PROJECTS = ("Solar roof", "depot", "x[1,2]", "公园", "=SUM(A1)")
EIGHT = ("利益", "[b]雇用[/b]", "Стоимость проекта за весь срок службы", "κόστος", "e\x1b[2J", "f", "g", "h")


def long_name(j):
    return f"第{j}号 a rather long name for a project, number {j}"


def town(budget=10, names=PROJECTS):
    return Model(
        engine.Model(
            tuple(engine.Variable(n, 0, 1, description="A new depot" * (n == "depot")) for n in names),
            (
                engine.Objective("value", "max", linear([4, 7, 5, 1, 0])),
                engine.Objective("co2", "min", linear([1, 8, 4, -3, 9])),
            ),
            (engine.Constraint("budget", linear([3, 6, 4, 1, 9]), upper=budget),),
        )
    )


def town_session(*commands, path=None, **options):
    session = Session.create(town(), path, author="planner", **options)
    for command in commands:
        session.do(command)
    return session


def knapsack(objectives, size, name="p{}".format):
    """Only the first two dozen items are worth having, which keeps even thousands of them quick to solve."""
    rng, worth = random.Random(size), min(size, 24)
    rows = [[rng.randint(1, 900) * 10**i if j < worth else 0 for j in range(size)] for i in range(len(objectives))]
    costs = [rng.randint(1, 50) for _ in range(size)]
    return Model(
        engine.Model(
            tuple(engine.Variable(name(j), 0, 1) for j in range(size)),
            tuple(engine.Objective(n, "max", linear(row)) for n, row in zip(objectives, rows, strict=True)),
            (engine.Constraint("budget", linear(costs), upper=sum(costs[:worth]) // 3),),
        )
    )
