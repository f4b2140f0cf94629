"""Opens each model and takes a short walk, and then gives each peer the same programs. Run it under `taskset -c 0`."""

import argparse
from contextlib import ExitStack
from pathlib import Path
from random import Random
from statistics import geometric_mean
from time import perf_counter

from benchmarks import planning, staples
from benchmarks.instances import models_in
from benchmarks.peers import SOLVERS, Peer
from paretrail import Model, Session
from paretrail.api.session import store_of
from paretrail.engine.events.trace import SearchBegan
from paretrail.engine.problem import model as engine
from paretrail.engine.problem.program import Program


def commands(names: list[str]) -> list[str]:
    strides = [f"improve {name} by 10%" for name in names]
    held = f"improve {names[0]} by 5% holding {names[1]}" if names[2:] else strides[0]
    return ["aim ideal", *strides, held, strides[-1]]


def ours(model: engine.Model, limit: float) -> tuple[float | None, list[Program]]:
    """Return the seconds, or None if the walk was not proven in time, and the program of each row and step."""
    started = perf_counter()
    with Session.create(Model(model), time_limit=limit) as session:
        is_proven, store = session.current.ideal_proof == "exact", store_of(session)
        for command in commands(list(model.objective_at)):
            if is_proven:
                session.time_limit = max(limit - (perf_counter() - started), 0)
                is_proven = session.do(command).outcome != "stopped"
        seconds, programs = perf_counter() - started, []
        for step in store.history.steps:
            asked = [event.question for _, event in store.events(step.turn) if isinstance(event, SearchBegan)]
            programs += map(step.state.problem.program, asked[-1 if step.number else -len(model.objectives) :])
    return seconds if is_proven else None, programs


def theirs(peer: Peer, programs: list[Program], limit: float) -> float | None:
    seconds = 0.0
    for program in programs:
        timed = peer.solve(program, limit - seconds)
        if (seconds := seconds + timed.seconds) >= limit or not timed.finished:
            return None
    return seconds


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("models", nargs="*", type=Path, help="LP files or folders of them; by default, planning models")
    parser.add_argument("--staples", action="store_true", help="take the small, hard models in place of those")
    parser.add_argument("--seed", type=int, default=0)
    parser.add_argument("--seconds", type=float, default=60, help="for each solver on each model")
    given, ratios = parser.parse_args(), dict[str, list[float]]()
    ours(planning.lots(Random(0), 1, 8), given.seconds)  # Loading the solver is start-up, and is not timed.
    print("| Model | Kind | paretrail, s | Best peer | Its seconds | Speed-up |\n|---|---|--:|---|--:|--:|")
    sizes = staples.SIZES if given.staples else planning.SIZES
    with ExitStack() as stack:
        peers = [stack.enter_context(Peer(name)) for name in SOLVERS]
        for name, model in (models_in(given.models, 0) if given.models else planning.suite(given.seed, sizes)).items():
            (own, programs), best, least = ours(model, given.seconds), "none", given.seconds
            kind = "mixed" if programs[0].space.is_mixed else "whole"
            for peer in peers:
                if (kind, peer.name) != ("mixed", "CP-SAT") and (seconds := theirs(peer, programs, least)):
                    best, least = peer.name, seconds
            ratios.setdefault(kind, []).append(ratio := least / (own or given.seconds))
            over = "> " * (best == "none")
            ends = (
                (f"{own:.2f}", f"{over}{ratio:.{2 if ratio < 1 else 1}f}")
                if own
                else (f"> {given.seconds:g}", "" if over else f"< {ratio:.2g}")
            )
            print(f"| {name} | {kind} | {ends[0]} | {best} | {over}{least:.2f} | {ends[1]} |", flush=True)
    for kind, each in ratios.items():
        print(f"\n{kind}: geometric mean {geometric_mean(each):.1f}, least {min(each):.2f}")


if __name__ == "__main__":
    main()
