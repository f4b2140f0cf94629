"""Sessions and files to test with."""

import random
import sqlite3
import threading
from contextlib import closing

from paretrail import Model, Session
from paretrail.engine.problem import model as engine
from paretrail.storage.session.trail_file import START, link

from support.models import linear, paper_example


def paper_session(path=None, *commands, **options):
    session = Session.create(Model(paper_example()), path, **options)
    for command in commands:
        session.do(command)
    return session


def hard_model(size=44, rows=4):
    """Its payoff table is instant, but `HARD_COMMAND` would take hours, with plans found on the way.

    It asks to split the items so that several totals are all halved, which relaxations cannot see into.
    """
    rng = random.Random(1)
    weights = [[rng.randint(1, 10**6) for _ in range(size)] for _ in range(rows)]
    objectives = [
        engine.Objective(f"{sense}{i}", sense, linear(row, -(sum(row) // 2)))
        for i, row in enumerate(weights)
        for sense in ("max", "min")
    ]
    return Model(engine.Model(tuple(engine.Variable(f"x{j}", 0, 1) for j in range(size)), tuple(objectives)))


HARD_COMMAND = "aim 0 0 0 0 0 0 0 0"


def until_a_plan(session, command):
    """Cancel a solve as soon as it has something to show, however busy the machine is."""
    cancel = threading.Event()
    return session.do(command, cancel=cancel, on_progress=lambda progress: progress.values and cancel.set())


def sql(path, statement, *values):
    with closing(sqlite3.connect(path)) as connection, connection:
        return connection.execute(statement, values).fetchall()


def bodies(path):
    return [body for (body,) in sql(path, "SELECT body FROM batches ORDER BY number")]


def rechain(path, new_bodies):
    """Replace the batches as a forger would, with hashes that hold."""
    with closing(sqlite3.connect(path)) as connection, connection:
        connection.executescript("DELETE FROM batches; DELETE FROM snapshots")
        head = START
        for number, body in enumerate(new_bodies):
            connection.execute("INSERT INTO batches VALUES (?, ?, ?)", (number, body, head := link(head, body)))
