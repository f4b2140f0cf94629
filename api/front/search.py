"""Drives the search for a front in short turns, in this process or on an executor's workers.

A turn takes a zone and gives back what is left of it, with the points found. Only whole turns enter the state, so one
that is lost with its worker, or cut short by an exception, costs its own time and nothing else.
"""

import pickle
from collections.abc import Callable, Generator
from concurrent.futures import FIRST_COMPLETED, Executor, Future, wait
from contextlib import closing
from functools import lru_cache
from itertools import islice
from math import inf
from time import monotonic
from typing import TypeVar

from attrs import evolve as changed
from attrs import frozen

from paretrail.api.solving.executors import capacity, failure
from paretrail.api.solving.methods import ready_solver
from paretrail.engine.errors import CommandError, ParetrailError, StoppedError
from paretrail.engine.front.search_state import SearchState, landmarks
from paretrail.engine.front.sweep import SearchZone, Sweep, solve
from paretrail.engine.generators import Draining
from paretrail.engine.hints import Hints
from paretrail.engine.problem.model import Plan
from paretrail.engine.problem.program import Program, Space
from paretrail.engine.problem.scale import ScaledPoint
from paretrail.engine.release import VERSION
from paretrail.engine.solver import Method, Progress, Solver

T = TypeVar("T")

_LOCAL_TURN = 0.1  # seconds
_REMOTE_TURN = 0.5
_TURN_PER_SETUP = 30  # so that taking up a large zone is a small part of a turn
_GRACE = 2.0  # for workers to hand in what they have, once the search is to stop
_LANDMARKS = 48


@frozen
class ZoneResult:
    rest: SearchZone
    found: dict[ScaledPoint, Plan]


def drive(steps: Generator[Progress, None, T], over: Callable[[], bool]) -> T:
    """Run to the end, unless `over` says at some pause that time is up."""
    with closing(steps):
        run = Draining(steps)
        if over() or any(over() for _ in run):
            raise StoppedError("stopped")
    return run.result


def spread(state: SearchState, space: Space, solver: Solver, over: Callable[[], bool]) -> SearchState:
    """Add points from all over the front. The sweep works from one end, so a search that is cut short needs these."""
    plans, hints = dict(state.plans), Hints()
    try:
        for reference in islice(landmarks(list(plans)), _LANDMARKS if len(plans) > 1 else 0):
            plan, hints = drive(solve(solver, Program(space, reference, (None,) * len(reference), "sum"), hints), over)
            if plan is not None:
                plans.setdefault(space.at(plan), plan)
    except StoppedError:
        pass
    return changed(state, plans=plans)


def search_here(state: SearchState, space: Space, solver: Solver, over: Callable[[], bool]) -> Generator[SearchState]:
    hints = Hints()
    while state.zones and not over():
        zone = state.zones[0]
        turn, hints = _turn(space, zone, solver, hints, _LOCAL_TURN, over)
        yield (state := state.after(zone, turn.rest, turn.found))


def search_on(
    executor: Executor,
    state: SearchState,
    space: Space,
    method: Method,
    over: Callable[[], bool],
    deadline: float,
) -> Generator[SearchState]:
    """Keep every worker busy with a zone of its own, cutting one in two whenever they run short."""
    parcel = pickle.dumps(space)
    busy: dict[Future[ZoneResult], SearchZone] = {}
    last_call = inf
    try:
        while state.zones and monotonic() < last_call:
            if over():
                last_call = min(last_call, monotonic() + _GRACE if busy else 0)
            else:
                state = _hand_out(executor, state, busy, (VERSION, parcel, method, deadline - monotonic()))
            for future in wait(busy, _LOCAL_TURN, FIRST_COMPLETED).done:
                turn = future.result()
                state = state.after(busy.pop(future), turn.rest, turn.found)
            yield state
            if not busy and last_call < inf:
                return
    except ParetrailError:
        raise
    except Exception as error:  # executors share no class for a lost worker or a closed connection
        raise CommandError(failure(error)) from error
    finally:
        for future in busy:
            future.cancel()


_Task = tuple[str, bytes, Method, float]


def _hand_out(
    executor: Executor, state: SearchState, busy: dict[Future[ZoneResult], SearchZone], task: _Task
) -> SearchState:
    workers = capacity(executor)
    state = state.divided(workers, busy.values())
    taken = set(map(id, busy.values()))
    for zone in islice((zone for zone in state.zones if id(zone) not in taken), max(0, workers - len(busy))):
        busy[executor.submit(_remote_turn, zone, *task)] = zone
    return state


def _remote_turn(zone: SearchZone, version: str, parcel: bytes, method: Method, seconds_left: float) -> ZoneResult:
    if version != VERSION:
        raise CommandError(f"a worker has paretrail {VERSION}, not {version}", hint="Install the same on every one.")
    deadline = monotonic() + seconds_left
    space, solver = _unpacked(parcel), ready_solver(method)
    return _turn(space, zone, solver, Hints(), _REMOTE_TURN, lambda: monotonic() > deadline)[0]


@lru_cache(maxsize=1)
def _unpacked(parcel: bytes) -> Space:
    """Unpickle a space once on each worker, so that the solver's own view of it is built only once."""
    space: Space = pickle.loads(parcel)
    return space


def _turn(
    space: Space, zone: SearchZone, solver: Solver, hints: Hints, seconds: float, over: Callable[[], bool]
) -> tuple[ZoneResult, Hints]:
    """Sweep a zone for a while. No program is begun after `seconds`, but one that has begun goes on until `over`."""
    start = monotonic()
    sweep, found = Sweep(space, zone, solver, hints), {}
    end = start + max(seconds, _TURN_PER_SETUP * (monotonic() - start))
    try:
        while not sweep.finished:
            if top := drive(sweep.step(), over):
                found[top[0]] = top[1]
            if monotonic() >= end:
                break
    except StoppedError:
        pass
    return ZoneResult(sweep.rest(), found), sweep.hints
