"""Steps on large seeded models by `--method auto`, against HiGHS's own time for the same steps, one thread each.

paretrail's time is that of `Session.do` in memory. HiGHS's is that of its own solve calls, and it is stopped once it
has taken twice as long.
"""

import argparse
import multiprocessing
from concurrent.futures import ProcessPoolExecutor
from time import perf_counter
from typing import NamedTuple

from benchmarks.instances import FAMILIES
from benchmarks.peers import Peer
from benchmarks.steps import Step, peak_megabytes
from paretrail.api import model as api
from paretrail.api.session import Session, store_of
from paretrail.api.solving.methods import choose, ready_solver

MODELS = [("knapsack", 10_000), ("knapsack", 50_000), ("assignment", 100), ("assignment", 224)]
COMMANDS = ["aim ideal", "improve z1", "improve z2 by 10%", "improve z1 by 25%"]
LEAST_LIMIT = 5.0


class Walk(NamedTuple):
    size: str
    method: str
    opening: float
    steps: list[Step]
    seconds: float
    megabytes: float | None


def walk(family: str, size: int, seed: int) -> Walk:
    """Run it in a process of its own."""
    model = FAMILIES[family](size, 2, seed)
    method = choose(model)[0]
    ready_solver(method)
    steps, started = [], perf_counter()
    with Session.create(api.Model(model)) as session:
        opening, seconds = perf_counter() - started, 0.0
        for command in COMMANDS:
            started = perf_counter()
            answer = session.do(command)
            seconds += perf_counter() - started
            state = store_of(session).state_of(answer.step)
            assert answer.outcome == "done" and state.plan is not None and state.solver_state.subproblem is not None
            program = state.problem.program(state.solver_state.subproblem)
            steps.append(Step(command, program, program.space.at(state.plan)))
    return Walk(
        f"{len(model.variables):,} × {len(model.constraints):,}", method, opening, steps, seconds, peak_megabytes()
    )


def own_seconds(highs: Peer, ours: Walk) -> tuple[float, bool]:
    """HiGHS's time for the walk, and whether it got through."""
    limit, seconds = max(LEAST_LIMIT, 2 * ours.seconds), 0.0
    for command, program, answer in ours.steps:
        timed = highs.solve(program, max(limit - seconds, 1e-3))
        seconds += timed.seconds
        if not timed.finished:
            return seconds, False
        if timed.plan is None or program.rank(program.space.at(timed.plan))[:2] != program.rank(answer)[:2]:
            raise AssertionError(f"HiGHS and paretrail differ on `{command}`")
    return seconds, True


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seed", type=int, default=0)
    seed = parser.parse_args().seed
    print(f"Seconds to open, and for a step (the mean of {len(COMMANDS)}). After >, HiGHS was stopped.\n")
    print("| Model | Variables × rows | Method | Opening | paretrail | HiGHS | paretrail / HiGHS | Peak MB |")
    print("|---|--:|---|--:|--:|--:|--:|--:|")
    context = multiprocessing.get_context("spawn")
    with Peer("HiGHS") as highs, ProcessPoolExecutor(1, context, max_tasks_per_child=1) as process:
        for family, size in MODELS:
            ours = process.submit(walk, family, size, seed).result()
            seconds, through = own_seconds(highs, ours)
            cells = [family, ours.size, ours.method, f"{ours.opening:.1f}", f"{ours.seconds / len(COMMANDS):.2f}"]
            cells.append(f"{'' if through else '> '}{seconds / len(COMMANDS):.2f}")
            cells.append(f"{'' if through else '< '}{ours.seconds / seconds:.2f}")
            cells.append("" if ours.megabytes is None else f"{ours.megabytes:.0f}")
            print(f"| {' | '.join(cells)} |", flush=True)


if __name__ == "__main__":
    main()
