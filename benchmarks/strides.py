"""Whether a long walk on a mixed model costs more at its end than at its start.

Holds and strides make each reference depend on the last plan, so numbers could grow from step to step. The walk is
of random strides, each of which holds one objective if there are three or more. It never aims afresh or goes back.
"""

import argparse
import tempfile
import time
from pathlib import Path
from random import Random
from statistics import mean, median

from paretrail import Session, read_model
from paretrail.api.session import store_of
from paretrail.api.solving.compiling import load_kernels
from paretrail.engine.problem.words import quoted
from paretrail.sessions.examples import FOLDER

PARTS = 5


def walk(file: Path, length: int) -> list[tuple[float, int]]:
    """Return the seconds and the bytes of each stride that made a step."""
    rng, costs, model = Random(0), list[tuple[float, int]](), read_model(file)
    names = list(map(quoted, model.objectives))
    with tempfile.TemporaryDirectory(dir=".") as folder, Session.create(model, Path(folder, "s.trail")) as session:
        session.aim()
        while len(costs) < length:
            gain, _, *held = rng.sample(names, len(names))
            holding = f" holding {held[0]}" if held else ""
            before, started = len(store_of(session).bodies), time.perf_counter()
            answer = session.do(f"improve {gain} by {rng.choice([1, 3, 7, 20])}%{holding}")
            if answer.outcome == "done":
                assert answer.proof == "exact"
                costs.append((time.perf_counter() - started, sum(map(len, store_of(session).bodies[before:]))))
    return costs


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("models", nargs="*", type=Path, default=[FOLDER / "island-power.lp"])
    parser.add_argument("--length", type=int, default=1000)
    options = parser.parse_args()
    load_kernels()
    size = options.length // PARTS
    print(f"| Model | For each {size} strides in turn | Last / first |\n|---|---|--:|")
    for file in options.models:
        costs = walk(file, options.length)
        parts = [costs[i * size : (i + 1) * size] for i in range(PARTS)]
        rows = {
            "median ms": [1000 * median(seconds for seconds, _ in part) for part in parts],
            "mean bytes": [mean(length for _, length in part) for part in parts],
        }
        for name, figures in rows.items():
            cells = ", ".join(f"{figure:.{0 if figure >= 100 else 1}f}" for figure in figures)
            print(f"| {file.stem}, {name} | {cells} | {figures[-1] / figures[0]:.2f} |")


if __name__ == "__main__":
    main()
