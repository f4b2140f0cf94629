"""The CPU time of `verify`, against solving each step of the same session cold."""

import argparse
from pathlib import Path
from statistics import geometric_mean
from tempfile import TemporaryDirectory
from time import process_time

from attrs import evolve as changed

from benchmarks.instances import models_in
from benchmarks.steps import plan_walk
from paretrail import InfeasibleError, Model, Session, UnboundedError, verify
from paretrail.api.event_store import EventStore
from paretrail.api.model import engine_model
from paretrail.api.solving.methods import ready_solver
from paretrail.api.solving.solve import Solve
from paretrail.engine.events.actions import Action
from paretrail.engine.hints import Hints


def solve_cold(path: Path) -> float:
    """Every action again, with no basis, cuts or hints, and nothing read or recorded. Gives the seconds."""
    with EventStore.open(path) as store:
        history, solver = store.history, ready_solver(store.history.turns[0].stamp.method)
    started = process_time()
    for turn in history.turns:
        assert isinstance(turn.event, Action)
        before = None if turn.before is None else history.steps[turn.before].state
        solve = Solve(before and changed(before, problem=changed(before.problem)), turn.event, Hints(), solver)
        while solve.result is None:
            solve.advance()
    return process_time() - started


def verified(path: Path) -> float:
    started = process_time()
    if not (found := verify(path, strict=True)):
        raise AssertionError(found)
    return process_time() - started


def measure(model: Model, method: str, length: int, path: Path) -> tuple[float, float]:
    with Session.create(model, path, method=method) as session:
        for step in plan_walk(engine_model(model), "auto", length, 0):
            session.do(step.command)
    return solve_cold(path), verified(path)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("models", nargs="*", type=Path, help="LP files or folders of them; by default, seeded models")
    parser.add_argument("--steps", type=int, default=5)
    parser.add_argument("--method", choices=["tree", "cuts"], default="tree")
    options = parser.parse_args()
    if not (models := models_in(options.models, 0)):
        parser.error("there is no LP file there")
    ready_solver(options.method)
    print("| Model | Solving cold, ms | verify, ms | Ratio |\n|---|--:|--:|--:|")
    ratios = []
    with TemporaryDirectory() as folder:
        for name, model in models.items():
            path = Path(folder, f"{len(ratios)}.trail")
            try:
                cold, checking = measure(Model(model), options.method, options.steps, path)
            except (InfeasibleError, UnboundedError):
                print(f"| {name} | has no session | | |")
                continue
            ratios.append(checking / cold)
            print(f"| {name} | {cold * 1000:,.0f} | {checking * 1000:,.0f} | {ratios[-1]:.2f} |", flush=True)
    print(f"\nGeometric mean {geometric_mean(ratios):.2f}, greatest {max(ratios):.2f}.")


if __name__ == "__main__":
    main()
