"""The whole front by paretrail, against the same decomposition on HiGHS and on CP-SAT, one thread each.

paretrail's time is that of `front`, from the model to the sorted points. A peer's is that of its own solve calls, on
the programs that the decomposition asked. As all of them can take a peer hours, it solves them in a seeded random
order until its time is up, and the total is estimated from those.
"""

import argparse
import csv
from collections.abc import Sequence
from contextlib import ExitStack
from decimal import Decimal
from pathlib import Path
from random import Random
from statistics import geometric_mean, median
from time import perf_counter
from typing import NamedTuple

from attrs import define
from attrs import evolve as changed

from benchmarks.instances import FAMILIES
from benchmarks.peers import PEERS, Peer
from paretrail.api import model as api
from paretrail.api.front.enumeration import Front, FrontSearch, front
from paretrail.api.solving.methods import ready_solver
from paretrail.engine.hints import Hints
from paretrail.engine.problem.model import Model, Plan
from paretrail.engine.problem.program import Program
from paretrail.engine.solver import Search
from paretrail.engine.state import State
from paretrail.storage.formats import ReadOptions, read

MOST_VARIABLES, MOST_POINTS = 200, 1000
PROGRAM_LIMIT = 20.0
LEAST_SAMPLE = 10

SEEDED = [
    *[("knapsack", 100, 2), ("knapsack", 40, 3), ("knapsack", 20, 4), ("multi-knapsack", 50, 2)],
    *[("assignment", 14, 2), ("assignment", 10, 3), ("covering", 200, 2), ("packing", 60, 2)],
    *[("partitioning", 200, 2), ("facility-location", 6, 3), ("general", 12, 3), ("lot-sizing", 9, 3)],
]

Asked = list[tuple[Program, Plan | None]]
"""Each program, with our answer."""


@define
class Sample:
    peer: Peer
    seconds: float = 0.0
    programs: int = 0
    differing: int = 0

    @property
    def mean(self) -> float:
        return self.seconds / self.programs


class Line(NamedTuple):
    name: str
    points: int
    programs: int
    seconds: float
    samples: list[Sample]

    @property
    def ratio(self) -> float:
        return min(sample.mean for sample in self.samples) * self.programs / self.seconds


def timed_front(model: Model) -> tuple[Front, float]:
    """The median of up to five runs, each on a model of which nothing is cached."""
    times: list[float] = []
    while len(times) < 5 and sum(times) < 1:
        started = perf_counter()
        found = front(api.Model(changed(model)))
        times.append(perf_counter() - started)
    assert found.complete and found.proof == "exact"
    return found, median(times)


def programs_of(model: Model) -> Asked:
    tree, asked = ready_solver("tree"), Asked()

    def search(program: Program, state: State | None, hints: Hints) -> Search:
        result = yield from tree.search(program, state, hints)
        asked.append((program, result.plan))
        return result

    FrontSearch(model, changed(tree, search=search)).run()
    return asked


def sample(peers: Sequence[Peer], asked: Asked, budget: float) -> list[Sample]:
    """The peers take the same programs in the same order, and the one that has used less time goes next."""
    order, samples = Random(0).sample(asked, len(asked)), [Sample(peer) for peer in peers]
    least = min(LEAST_SAMPLE, len(order))
    while True:
        turn = min(samples, key=lambda sample: sample.seconds)
        if turn.programs == len(order) or (turn.seconds > budget and max(s.programs for s in samples) >= least):
            return samples
        program, ours = order[turn.programs]
        timed = turn.peer.solve(program, PROGRAM_LIMIT)
        turn.seconds, turn.programs = turn.seconds + timed.seconds, turn.programs + 1
        theirs, best = _standing(program, timed.plan), _standing(program, ours)
        if theirs > best:
            raise AssertionError(f"{turn.peer.name} beat paretrail's answer in the box {program.floors}")
        turn.differing += timed.finished and theirs != best


def _standing(program: Program, plan: Plan | None) -> tuple[int, ...]:
    if plan is None or not program.space.feasible_set.admits(plan) or not program.meets(z := program.space.at(plan)):
        return ()
    return (-program.alpha(z),)


def _published(file: Path) -> list[tuple[Decimal, ...]] | None:
    if not (beside := file.with_suffix(".front.csv")).exists():
        return None
    return sorted(tuple(map(Decimal, row)) for row in list(csv.reader(beside.read_text("utf-8").splitlines()))[1:])


def _models(folder: Path | None) -> list[tuple[str, Model, list[tuple[Decimal, ...]] | None]]:
    if folder is None:
        return [(f"{name}-{goals}obj-{size}", FAMILIES[name](size, goals, 0), None) for name, size, goals in SEEDED]
    found = [(file.stem, read(file, ReadOptions()), _published(file)) for file in sorted(folder.glob("*.lp"))]
    return [row for row in found if len(row[1].variables) <= MOST_VARIABLES and len(row[2] or ()) <= MOST_POINTS]


def _row(line: Line) -> str:
    peers = [
        f"{sample.mean * line.programs:,.2f}" + f" ({sample.programs})" * (sample.programs < line.programs)
        for sample in line.samples
    ]
    cells = [line.name, f"{line.points:,}", f"{line.programs:,}", f"{line.seconds:.3f}", *peers, f"{line.ratio:,.0f}"]
    return f"| {' | '.join(cells)} |"


def _summary(lines: list[Line], checked: int) -> str:
    worst, samples = min(lines, key=lambda line: line.ratio), [sample for line in lines for sample in line.samples]
    return (
        f"Speed-up over the better peer: geometric mean {geometric_mean(line.ratio for line in lines):.0f}, "
        f"least {worst.ratio:.1f} ({worst.name}).\n"
        f"{checked} fronts were held against a published one, and equal it. Of the peers' "
        f"{sum(sample.programs for sample in samples):,} answers, {sum(sample.differing for sample in samples)} "
        "were worse than ours or infeasible."
    )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    wanted = f"its LP files of up to {MOST_VARIABLES} variables and {MOST_POINTS} points; by default, seeded models"
    parser.add_argument("folder", nargs="?", type=Path, help=wanted)
    parser.add_argument("--seconds", type=float, default=3, help="for each peer on each model; inf solves everything")
    given = parser.parse_args()
    if not (models := _models(given.folder)):
        parser.error("there is no such LP file there")
    ready_solver("tree")
    print("Seconds for the whole front. In brackets, the number of programs from which a total is estimated.\n")
    print(f"| Model | Points | Programs | paretrail | {' | '.join(PEERS)} | Speed-up |")
    print("|---|" + "--:|" * (len(PEERS) + 4))
    lines = []
    with ExitStack() as stack:
        peers = [stack.enter_context(Peer(name)) for name in PEERS]
        for name, model, published in models:
            found, seconds = timed_front(model)
            if published not in (None, sorted(found.points)):
                raise AssertionError(f"the front of {name} is not the published one")
            asked = programs_of(model)
            lines.append(Line(name, len(found.points), len(asked), seconds, sample(peers, asked, given.seconds)))
            print(_row(lines[-1]), flush=True)
    print(f"\n{_summary(lines, sum(published is not None for *_, published in models))}")


if __name__ == "__main__":
    main()
