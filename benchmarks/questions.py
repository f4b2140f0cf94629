"""What `why`, `core` and `misses` cost, against a step and against HiGHS and CP-SAT.

The peers get just the programs that paretrail's questions asked, so they gain from its reuse of plans too.
"""

import argparse
from contextlib import ExitStack
from pathlib import Path
from statistics import geometric_mean, mean, median
from time import perf_counter

from benchmarks.instances import models_in
from benchmarks.peers import PEERS, Peer
from paretrail import Model, Session
from paretrail.api.commands.table import parse_command
from paretrail.api.session import store_of
from paretrail.api.solving.compiling import load_kernels
from paretrail.engine.decide import decide
from paretrail.engine.events.marks import Mark
from paretrail.engine.hints import Hints, hints_from
from paretrail.engine.problem.model import Model as StatedModel
from paretrail.engine.problem.program import Program
from paretrail.engine.problem.words import quoted
from paretrail.engine.solver import Search
from paretrail.engine.state import State
from paretrail.engine.tree.search import TREE

QUESTIONS = "core within 5%", "misses"
REPEATS, SAMPLE, MOST_VARIABLES = 5, 10, 100


class Listener:
    """The tree search, with a note of every program that it is given."""

    method, proof = TREE.method, TREE.proof

    def __init__(self) -> None:
        self.programs: list[Program] = []

    def search(self, program: Program, state: State, hints: Hints) -> Search:
        self.programs.append(program)
        return TREE.search(program, state, hints)


def seconds(model: StatedModel, command: str) -> float:
    """Return the median time of a command that follows `aim ideal` in a new session."""
    times = []
    for _ in range(REPEATS):
        with Session.create(Model(model), method="tree") as session:
            session.aim()
            started = perf_counter()
            assert session.do(command).outcome != "stopped"
            times.append(perf_counter() - started)
    return median(times)


def programs_of(model: StatedModel, command: str) -> list[Program]:
    with Session.create(Model(model), method="tree") as session:
        store, listener = store_of(session), Listener()
        state = store.state_of(session.aim().step)
        action = parse_command(command, store.history)
        assert action is not None and not isinstance(action, Mark)
        list(decide(state, action, hints_from([state]), listener))
        return listener.programs


def peer_seconds(peers: list[Peer], programs: list[Program]) -> float:
    """The peer that has used less time goes next, so the slower is stopped once the faster is through."""
    spent, done = dict.fromkeys(peers, 0.0), dict.fromkeys(peers, 0)
    while done[peer := min(peers, key=spent.__getitem__)] < len(programs):
        spent[peer] += peer.solve(programs[done[peer]]).seconds
        done[peer] += 1
    return spent[peer]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("models", nargs="*", type=Path, help="LP files or folders of them; by default, seeded models")
    options = parser.parse_args()
    load_kernels()
    print("| Model | Step | `why` | `core` | Peer | Speed-up | `misses` | Peer | Speed-up |\n|---|" + "--:|" * 8)
    ratios: dict[str, list[float]] = {name: [] for name in ("why", *QUESTIONS)}
    with ExitStack() as stack:
        peers = [stack.enter_context(Peer(name)) for name in PEERS]
        for name, model in models_in(options.models, 0).items():
            if "kp-" not in name or len(model.variables) > MOST_VARIABLES:
                continue
            step = mean(seconds(model, f"improve {quoted(objective)} by 5%") for objective in model.objective_at)
            why = mean(seconds(model, f"why {quoted(decision)}") for decision in list(model.variable_at)[:SAMPLE])
            ratios["why"].append(why / step)
            cells = [f"{1000 * step:.1f}", f"{1000 * why:.1f}"]
            for question in QUESTIONS:
                ours, theirs = seconds(model, question), peer_seconds(peers, programs_of(model, question))
                ratios[question].append(theirs / ours)
                cells += f"{1000 * ours:,.1f}", f"{1000 * theirs:,.0f}", f"{theirs / ours:.0f}"
            print(f"| {name} | {' | '.join(cells)} |", flush=True)
    print(f"\n`why` costs {geometric_mean(ratios.pop('why')):.2f} steps, as a geometric mean.")
    for question, each in ratios.items():
        print(f"`{question}` is {geometric_mean(each):.0f} times as fast (geometric mean), {min(each):.0f} at least.")


if __name__ == "__main__":
    main()
