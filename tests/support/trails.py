"""Recorded sessions, and forgeries of them."""

import random
import shutil

from paretrail import Model, Session, read_model
from paretrail.sessions.examples import FOLDER
from paretrail.storage.session.batches import read_batch, write_batch

from support.models import random_model
from support.oracle import Oracle, random_command
from support.sessions import bodies, rechain

PAPER = FOLDER / "paper-example.lp"
HOSTILE = "<script>alert(1)</script> [bold red]x[/] [/nope] **y** | `z` {{7*7}}"

EVERYTHING = (
    "aim 6 10",
    "improve z1",
    "improve z1",
    "keep first",
    "undo",
    "branch other",
    "require z2 >= 7",
    "require x2 <= 1",
    "improve z2 by 100",
    "scale 1 2",
    "limit c1 <= 15",
    "release all",
    f"note {HOSTILE}",
    "choose it will do",
)
"""On the paper's example, with every outcome but a stop."""


def record(path, commands=EVERYTHING, model=PAPER, **settings):
    with Session.create(read_model(model), path, author="ada", **settings) as session:
        for command in commands:
            session.do(command)
    return path


def many_objectives(folder):
    """Eight, with long names and in several scripts."""
    rng = random.Random(2)
    names = "Net present value over thirty years (EUR),雇用の創出,Выбросы углекислого газа,تكلفة الصيانة,jobs"
    rows = [f"project,{names},noise_complaints_per_year_in_residential_areas,Ökologischer Fußabdruck,risk,cost"]
    for i in range(10):
        figures = [rng.randint(10**6, 10**9) / 100, *(rng.randint(1, 10**5) for _ in range(7)), rng.randint(5, 50)]
        rows.append(",".join(map(str, [f"{rng.choice(['Northern heating network', '太陽光発電'])} {i}", *figures])))
    rows.append("goal,max,max,min,min,max,min,min,min,<= 200")
    (model := folder / "many.csv").write_text("\n".join(rows), "utf-8")
    moves = ["aim ideal", "keep 最初", "improve jobs by 20%", "require cost <= 120", "improve risk by 20%"]
    return record(folder / "many.trail", [*moves, f"note {HOSTILE}", "choose it will do"], model)


def random_walk(path, seed, method, length=14):
    model, rng = random_model(seed), random.Random(seed)
    oracle = Oracle(model)
    with Session.create(Model(model), path, method=method) as session:
        for _ in range(length):
            session.do(random_command(rng, oracle)[0])
    return path


def forge(original, path, kind, change, nth=0):
    """Replace the nth event of a kind by the events that `change` gives, with hashes that hold. Gives its index."""
    batches = [(stamp, list(events)) for stamp, events in map(read_batch, bodies(original))]
    places = [(events, at) for _, events in batches for at in range(len(events))]
    index = [i for i, (events, at) in enumerate(places) if isinstance(events[at], kind)][nth]
    events, at = places[index]
    new = change(events[at])
    events[at : at + 1] = new if isinstance(new, list) else [new]
    rechain(shutil.copy(original, path), [write_batch(*batch) for batch in batches])
    return index
