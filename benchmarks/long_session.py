"""How a session's costs grow with its length, on a real disk.

One session is grown by random commands on a seeded knapsack, by the paper's method, whose every pivot is an event.
Its copies at each length are then measured, each in a fresh process.
"""

import argparse
import sqlite3
import tempfile
import time
from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor
from contextlib import closing
from functools import partial
from multiprocessing import get_context
from pathlib import Path
from random import Random
from statistics import median

from benchmarks.instances import knapsack
from benchmarks.steps import peak_megabytes
from paretrail import Model, Session
from paretrail.api.session import store_of
from paretrail.api.solving.compiling import load_kernels
from paretrail.storage.session.trail_file import write_session

MODEL = knapsack(12, 3, seed=2)
SAMPLES = 200


def _aim(rng: Random) -> str:
    return f"aim {' '.join(str(rng.randint(1000, 4000)) for _ in MODEL.objectives)}"


def _command(rng: Random, session: Session) -> str:
    here = store_of(session).history.here
    if here.number == 0:
        return _aim(rng)
    stride = f"improve {rng.choice(MODEL.objectives).name} by {rng.choice([1, 5, 20])}%"
    rule = f"require {rng.choice(MODEL.variables).name} = {rng.randint(0, 1)}"
    commands = [_aim(rng), stride, "release all" if here.state.problem.requirements else rule]
    commands += ["undo", f"goto {rng.randint(max(1, here.number - 50), here.number)}", "note worth another look"]
    return rng.choices(commands, [50, 30, 4, 8, 4, 4])[0]


def grow(folder: Path, lengths: list[int]) -> None:
    rng = Random(0)
    with Session.create(Model(MODEL), method="cuts") as session:
        store = store_of(session)
        for length in sorted(lengths):
            while len(store.history.steps) <= length:
                session.do(_command(rng, session))
            write_session(folder / f"{length}.trail", store.bodies, store.snapshots)


def _milliseconds(act: Callable[[], object]) -> float:
    started = time.perf_counter()
    act()
    return 1000 * (time.perf_counter() - started)


def measure(path: Path) -> dict[str, float]:
    load_kernels()
    size, started = path.stat().st_size, time.perf_counter()
    with Session.open(path) as session:
        opening = time.perf_counter() - started
        history, rng = store_of(session).history, Random(1)
        steps, events = len(history.steps) - 1, history.events

        def each(commands: list[str]) -> list[float]:
            return [_milliseconds(partial(session.do, command)) for command in commands]

        aims = each([_aim(rng) for _ in range(SAMPLES)])
        undos, gotos = each(["undo"] * SAMPLES), each([f"goto {rng.randint(1, steps)}" for _ in range(SAMPLES)])
        states = [_milliseconds(partial(store_of(session).state_of, rng.randint(1, steps))) for _ in range(SAMPLES)]
    return {
        "Events": events,
        "File (MB)": size / 1e6,
        "Opening (ms)": 1000 * opening,
        "Undo, median (ms)": median(undos),
        "Goto any step, median (ms)": median(gotos),
        "Undo or goto, slowest (ms)": max(undos + gotos),
        "The same new steps, median (ms)": median(aims),
        "Rebuilding any step's solver state, median (ms)": median(states),
        "Peak memory (MB)": peak_megabytes() or 0,
    }


def without_snapshots(path: Path) -> dict[str, float]:
    with closing(sqlite3.connect(path)) as connection, connection:
        connection.execute("DELETE FROM snapshots")
    with Session.open(path) as session:
        return {"First step with every snapshot deleted (ms)": _milliseconds(session.aim)}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("lengths", nargs="*", type=int, default=[1000, 10_000], help="steps")
    lengths = parser.parse_args().lengths
    fresh = ProcessPoolExecutor(1, get_context("spawn"), max_tasks_per_child=1)
    with tempfile.TemporaryDirectory(dir=".") as folder, fresh:
        fresh.submit(grow, Path(folder), lengths).result()
        paths = [Path(folder, f"{length}.trail") for length in lengths]
        columns = [
            fresh.submit(measure, path).result() | fresh.submit(without_snapshots, path).result() for path in paths
        ]
    print(f"| | {' | '.join(f'{length:,} steps' for length in lengths)} | Ratio |\n|---{'|---:' * (len(lengths) + 1)}|")
    for name in columns[0]:
        figures = [column[name] for column in columns]
        cells = [f"{figure:,.{0 if figure >= 100 else 1}f}" for figure in figures]
        print(f"| {name} | {' | '.join(cells)} | {figures[-1] / (figures[0] or 1):.1f} |")


if __name__ == "__main__":
    main()
