"""A seeded walk through one model, and what its steps cost paretrail."""

import sys
from collections.abc import Callable
from pathlib import Path
from random import Random
from statistics import median
from tempfile import TemporaryDirectory
from time import perf_counter
from typing import NamedTuple

from attrs import evolve as changed

from paretrail.api import model as api
from paretrail.api.session import Session, driver_of, store_of
from paretrail.api.solving.compiling import load_kernels
from paretrail.api.solving.solve import Solve
from paretrail.engine.events.trace import SearchBegan
from paretrail.engine.exact import ratio, spell
from paretrail.engine.hints import Hints
from paretrail.engine.problem.model import Model
from paretrail.engine.problem.program import Program
from paretrail.engine.problem.scale import ScaledPoint
from paretrail.engine.problem.words import quoted
from paretrail.engine.solver_state import SolverState
from paretrail.engine.state import State
from paretrail.engine.tree.search import TREE

REPEATS = 5


class Step(NamedTuple):
    command: str
    program: Program
    answer: ScaledPoint


class Costs(NamedTuple):
    """Mean seconds for a step of the walk."""

    warm: float
    unhinted: float
    """With no basis, cuts, plans or pseudocosts from earlier steps."""
    cold: float
    """Without the arrays made from the model, either."""
    on_disk: float
    megabytes: float | None
    """The process's peak."""


def _session(model: Model, scale: str, path: Path | None = None) -> Session:
    return Session.create(api.Model(model), path, scale=scale, method="tree")


def _command(rng: Random, state: State, turn: int) -> str:
    """An aim, two of the least improvements, then a stride."""
    objectives, payoff = state.model.objectives, state.problem.payoff
    if turn == 0:
        return "aim ideal"
    if turn % 4:
        return f"improve {quoted(rng.choice(objectives).name)}" + " by 5%" * (turn % 4 == 3)
    parts = zip(objectives, payoff.ideal, payoff.ranges, strict=True)
    return "aim " + " ".join(spell(best - o.sign * size * ratio(rng.randrange(60), 100)) for o, best, size in parts)


def plan_walk(model: Model, scale: str, length: int, seed: int) -> list[Step]:
    """Only commands that take one program and reach a solution, so that the peers can be asked just the same."""
    rng, steps = Random(seed), list[Step]()
    with _session(model, scale) as session:
        store = store_of(session)
        for turn in range(8 * length):
            position = store.history.position
            answer = session.do(command := _command(rng, store.state_of(position), turn))
            began = [event for _, event in store.events(store.history.turns[-1]) if isinstance(event, SearchBegan)]
            if answer.outcome != "done" or len(began) != 1:
                session.do(f"goto {position}")
                continue
            state = store.state_of(answer.step)
            assert answer.proof == "exact" and state.plan is not None
            program = state.problem.program(began[0].question)
            steps.append(Step(command, program, program.space.at(state.plan)))
            if len(steps) == length:
                break
    return steps


def _seconds(session: Session, steps: list[Step], forget: Callable[[State], State] | None = None) -> float:
    store, total = store_of(session), 0.0
    if forget is not None:
        driver_of(session).ahead = lambda at, action: Solve(forget(store.state_of(at)), action, Hints(), TREE)
    with session:
        for step in steps:
            started = perf_counter()
            answer = session.do(step.command)
            total += perf_counter() - started
            plan = store.state_of(answer.step).plan
            if answer.proof != "exact" or plan is None or step.program.space.at(plan) != step.answer:
                raise AssertionError(f"`{step.command}` gave another answer the second time")
    return total / len(steps)


def _unhinted(state: State) -> State:
    return changed(state, solver_state=SolverState())


def _cold(state: State) -> State:
    return changed(state, solver_state=SolverState(), problem=changed(state.problem))


def peak_megabytes() -> float | None:
    if sys.platform == "win32":
        return None
    import resource

    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / (2**20 if sys.platform == "darwin" else 2**10)


def measure(model: Model, scale: str, length: int, seed: int) -> tuple[list[Step], Costs]:
    """Each figure is the median of several whole walks, each in a new session. Run it in a process of its own."""
    load_kernels()
    steps = plan_walk(model, scale, length, seed)
    with TemporaryDirectory(dir=".", prefix=".walk-") as folder:
        walks = [
            (
                _seconds(_session(model, scale), steps),
                _seconds(_session(model, scale), steps, _unhinted),
                _seconds(_session(model, scale), steps, _cold),
                _seconds(_session(model, scale, Path(folder, f"{k}.trail")), steps),
            )
            for k in range(REPEATS)
        ]
    warm, unhinted, cold, on_disk = map(median, zip(*walks, strict=True))
    return steps, Costs(warm, unhinted, cold, on_disk, peak_megabytes())
