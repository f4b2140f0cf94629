"""What the other cores add to a long search. Each is run on one core, and again from the same start on all of them."""

import argparse
from contextlib import closing, suppress
from pathlib import Path
from statistics import geometric_mean, median
from time import perf_counter
from typing import Any, NamedTuple
from unittest.mock import patch

from benchmarks import planning
from benchmarks.instances import models_in
from benchmarks.race import commands
from paretrail import Model, Session
from paretrail.engine.generators import Draining
from paretrail.engine.hints import Hints
from paretrail.engine.problem.program import Program
from paretrail.engine.solver import Cores, Progress, Result, Search
from paretrail.engine.state import State
from paretrail.engine.tree.search import search

WORTH_REPEATING, LONG = 2.0, 5.0
"""In seconds on one core."""


class OutOfTime(Exception):
    """One core has had its time on this model."""


class Run(NamedTuple):
    seconds: float
    events: list[Any]
    result: Result


def timed(steps: Search, limit: float) -> Run:
    started, events = perf_counter(), []
    with closing(steps):
        for step in (run := Draining(steps)):
            if not isinstance(step, Progress):
                events.append(step)
            elif perf_counter() - started > limit:
                raise OutOfTime
    return Run(perf_counter() - started, events, run.result)


class Pairs:
    """Stands in for the tree search. The session goes on from what the one core found."""

    def __init__(self) -> None:
        self.name, self.seconds_left = "", 0.0
        self.times: list[tuple[float, float]] = []

    def search(self, program: Program, state: State | None, hints: Hints, cores: Cores) -> Search:
        alone = timed(search(program, state, hints, Cores()), self.seconds_left)
        self.seconds_left -= alone.seconds
        if alone.seconds > WORTH_REPEATING:
            shared = timed(search(program, state, hints, cores), float("inf"))
            one, other = (run.result.plan and program.space.at(run.result.plan) for run in (alone, shared))
            assert one == other, f"{self.name}: the answers differ"
            self.times.append((alone.seconds, shared.seconds))
            ratio = alone.seconds / shared.seconds
            print(f"| {self.name} | {alone.seconds:.1f} | {shared.seconds:.1f} | {ratio:.2f} |", flush=True)
        yield from alone.events
        return alone.result


def hard_models(seeds: int) -> dict[str, Any]:
    suites = {seed: planning.suite(seed, planning.HARD_SIZES) for seed in range(seeds)}
    return {f"{name}, seed {seed}": model for seed, suite in suites.items() for name, model in suite.items()}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("models", nargs="*", type=Path, help="LP files or folders of them; by default, planning models")
    parser.add_argument("--seeds", type=int, default=1, help="how many of each planning model")
    parser.add_argument("--seconds", type=float, default=40, help="for one core on each model")
    given, pairs = parser.parse_args(), Pairs()
    models = models_in(given.models, 0) if given.models else hard_models(given.seeds)
    print("| Model | One core, s | All cores, s | Speed-up |\n|---|--:|--:|--:|")
    with patch("paretrail.engine.tree.search.search", pairs.search):
        for pairs.name, model in models.items():
            pairs.seconds_left = given.seconds
            with suppress(OutOfTime), Session.create(Model(model), method="tree", time_limit=None) as session:
                for command in commands(list(model.objective_at)):
                    session.do(command)
    for label, is_long in ((f"Over {LONG:g} s", True), (f"From {WORTH_REPEATING:g} to {LONG:g} s", False)):
        if ratios := [alone / shared for alone, shared in pairs.times if (alone > LONG) == is_long]:
            mean, middle = geometric_mean(ratios), median(ratios)
            spread = f"from {min(ratios):.2f} to {max(ratios):.2f}"
            print(f"\n{label}: {len(ratios)} searches, geometric mean {mean:.2f}, median {middle:.2f}, {spread}")


if __name__ == "__main__":
    main()
