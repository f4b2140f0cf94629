"""A few projects to ask questions about."""

from paretrail import Model, Session
from paretrail.engine.problem import model as engine

from support.models import linear

PROJECTS = (
    ("hall", 6, 1, 4),
    ("solar roof", 3, 1, 1),
    ("park", 1, 6, 3),
    ("pool", 8, 2, 5),
    ("path", 1, 4, 2),
    ("kiosk", 2, 1, 2),
)
"""Each with its value, jobs and cost. The first compromise leaves out the pool and the path, and spends all."""

QUESTIONS = ("why pool", "misses", "core within 20%", "alternatives 2 within 60%", "stress budget +25%")


def projects_model(*more, budget=10, base=PROJECTS):
    names, values, jobs, costs = zip(*base, *more, strict=True)
    return Model(
        engine.Model(
            tuple(engine.Variable(name, 0, 1) for name in names),
            (engine.Objective("value", "max", linear(values)), engine.Objective("jobs", "max", linear(jobs))),
            (
                engine.Constraint("budget", linear(costs), upper=budget),
                engine.Constraint("roof needs hall", linear([-1, 1]), upper=0),
            ),
        )
    )


def projects(*commands, path=None, method="tree"):
    session = Session.create(projects_model(), path, method=method)
    for command in commands:
        session.do(command)
    return session
