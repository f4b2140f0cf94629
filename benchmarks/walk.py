"""The same walk by paretrail, HiGHS and CP-SAT, one thread each, with their answers checked against each other.

paretrail's time is that of `Session.do` in memory: parsing, solving, events, encoding and hashing.
"""

import argparse
import multiprocessing
import os
import subprocess
import sys
from collections.abc import Sequence
from concurrent.futures import ProcessPoolExecutor
from contextlib import ExitStack
from pathlib import Path
from statistics import geometric_mean, median
from tempfile import TemporaryDirectory
from time import perf_counter
from typing import NamedTuple

from attrs import Factory, define

from benchmarks.instances import models_in
from benchmarks.peers import PEERS, Peer
from benchmarks.steps import Costs, Step, measure
from paretrail.api.solving.compiling import load_kernels

STEP_LIMIT = 20.0


@define
class Lap:
    """One peer's walk so far."""

    peer: Peer
    seconds: float = 0.0
    steps: int = 0
    gave_up: bool = False
    worse: list[str] = Factory(list)
    """The commands to which it gave a worse answer, or an infeasible one, and called it optimal."""


class Line(NamedTuple):
    name: str
    costs: Costs
    laps: list[Lap]
    length: int

    @property
    def ratio(self) -> float:
        return min(lap.seconds for lap in self.laps) / self.length / self.costs.warm


def race(peers: Sequence[Peer], steps: list[Step]) -> list[Lap]:
    """The peer that has used less time goes next, so the slower is stopped once the faster is through."""
    laps = [Lap(peer) for peer in peers]
    while (lap := min(laps, key=lambda lap: lap.seconds)).steps < len(steps) and not lap.gave_up:
        through = [other.seconds - lap.seconds for other in laps if other.steps == len(steps)]
        command, program, answer = steps[lap.steps]
        timed = lap.peer.solve(program, min([STEP_LIMIT, *(1.1 * lead + 1e-3 for lead in through)]))
        lap.seconds, lap.steps = lap.seconds + timed.seconds, lap.steps + timed.finished
        lap.gave_up = not timed.finished
        if not timed.finished:
            continue
        plan = timed.plan if timed.plan and program.space.feasible_set.admits(timed.plan) else None
        theirs = program.rank(z)[:2] if plan and program.meets(z := program.space.at(plan)) else ()
        if theirs > program.rank(answer)[:2]:
            raise AssertionError(f"{lap.peer.name} beat paretrail's answer to `{command}`")
        if theirs != program.rank(answer)[:2]:
            lap.worse.append(command)
    return laps


def _milliseconds(seconds: float) -> str:
    return f"{1000 * seconds:,.{2 if seconds < 0.01 else 1 if seconds < 0.1 else 0}f}"


def _row(line: Line) -> str:
    costs = line.costs
    peers = ["> " * (lap.steps < line.length) + _milliseconds(lap.seconds / line.length) for lap in line.laps]
    cells = [line.name, _milliseconds(costs.warm), *peers, f"{line.ratio:,.0f}"]
    cells += [_milliseconds(seconds) for seconds in (costs.unhinted, costs.cold, costs.on_disk)]
    return f"| {' | '.join([*cells, '' if costs.megabytes is None else f'{costs.megabytes:.0f}'])} |"


def _summary(lines: list[Line]) -> list[str]:
    worst, costs = min(lines, key=lambda line: line.ratio), [line.costs for line in lines]
    laps = [(line.name, lap) for line in lines for lap in line.laps]
    wrong = [f"{lap.peer.name} on {name} ({len(lap.worse)})" for name, lap in laps if lap.worse]
    return [
        f"Speed-up over the better peer: geometric mean {geometric_mean(line.ratio for line in lines):.0f}, "
        f"least {worst.ratio:.1f} ({worst.name}).",
        f"A step within a session is {geometric_mean(c.cold / c.warm for c in costs):.1f} times as fast as cold, and "
        f"{geometric_mean(c.unhinted / c.warm for c in costs):.1f} times as fast as unhinted (geometric means).",
        f"The commit to this disk adds {_milliseconds(median(c.on_disk - c.warm for c in costs))} ms (median).",
        f"{sum(lap.steps - len(lap.worse) for _, lap in laps)} of the peers' answers agree with ours in α and sum. "
        + (f"Worse or infeasible answers called optimal: {', '.join(wrong)}." if wrong else "None differs."),
    ]


def _compile_seconds() -> float:
    with TemporaryDirectory() as folder:
        started, command = perf_counter(), [sys.executable, "-m", "paretrail", "compile"]
        subprocess.run(command, env=os.environ | {"PARETRAIL_CACHE": folder}, check=True, capture_output=True)
        return perf_counter() - started


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("models", nargs="*", type=Path, help="LP files or folders of them; by default, seeded models")
    parser.add_argument("--steps", type=int, default=40)
    parser.add_argument("--seed", type=int, default=0)
    parser.add_argument("--scale", default="auto")
    parser.add_argument("--compile", action="store_true", help="also time a compilation into an empty cache")
    given = parser.parse_args()
    if not (models := models_in(given.models, given.seed)):
        parser.error("there is no LP file there")
    load_kernels()
    print(f"Milliseconds a step, over {given.steps} steps. After >, the peer was stopped.\n")
    print(f"| Model | paretrail | {' | '.join(PEERS)} | Speed-up | Unhinted | Cold | On disk | Peak MB |")
    print("|---|" + "--:|" * (len(PEERS) + 6))
    lines = []
    with ExitStack() as stack:
        peers = [stack.enter_context(Peer(name)) for name in PEERS]
        ours = stack.enter_context(ProcessPoolExecutor(1, multiprocessing.get_context("spawn"), max_tasks_per_child=1))
        for name, model in models.items():
            steps, costs = ours.submit(measure, model, given.scale, given.steps, given.seed).result()
            lines.append(Line(name, costs, race(peers, steps), len(steps)))
            print(_row(lines[-1]), flush=True)
    print("", *_summary(lines), sep="\n")
    if given.compile:
        print(f"Compiling into an empty cache takes {_compile_seconds():.0f} s.")


if __name__ == "__main__":
    main()
