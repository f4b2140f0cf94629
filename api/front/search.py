"""Drives the search for a front in short turns, in this process or on an executor's workers.

A turn takes a slab and gives back what is left of it, with the points found. Only whole turns enter the census, so one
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

from attrs import evolve, frozen

from paretrail.api.solving.executors import capacity, failure
from paretrail.api.solving.methods import ready_solver
from paretrail.engine.errors import CommandError, ParetrailError, StoppedError
from paretrail.engine.front.search_state import Census, landmarks
from paretrail.engine.front.sweep import Slab, Sweep, solve
from paretrail.engine.hints import Hints
from paretrail.engine.problem.model import Plan
from paretrail.engine.problem.program import Program, Space
from paretrail.engine.problem.scale import ScaledPoint
from paretrail.engine.release import VERSION
from paretrail.engine.solver import Method, Progress, Solver

T = TypeVar("T")

_LOCAL_TURN = 0.1  # seconds
_REMOTE_TURN = 0.5
_TURN_PER_SETUP = 30  # so that taking up a large slab is a small part of a turn
_GRACE = 2.0  # for workers to hand in what they have, once the search is to stop
_LANDMARKS = 48


@frozen
class Turn:
    rest: Slab
    found: dict[ScaledPoint, Plan]


def drive(steps: Generator[Progress, None, T], over: Callable[[], bool]) -> T:
    """Run to the end, unless `over` says at some pause that time is up."""
    with closing(steps):
        try:
            while not over():
                next(steps)
        except StopIteration as end:
            result: T = end.value
            return result
    raise StoppedError("stopped")


def spread(census: Census, space: Space, solver: Solver, over: Callable[[], bool]) -> Census:
    """Add points from all over the front. The sweep works from one end, so a search that is cut short needs these."""
    plans, hints = dict(census.plans), Hints()
    try:
        for reference in islice(landmarks(list(plans)), _LANDMARKS if len(plans) > 1 else 0):
            plan, hints = drive(solve(solver, Program(space, reference, (None,) * len(reference), "sum"), hints), over)
            if plan is not None:
                plans.setdefault(space.at(plan), plan)
    except StoppedError:
        pass
    return evolve(census, plans=plans)


def search_here(census: Census, space: Space, solver: Solver, over: Callable[[], bool]) -> Generator[Census]:
    hints = Hints()
    while census.slabs and not over():
        slab = census.slabs[0]
        turn, hints = _turn(space, slab, solver, hints, _LOCAL_TURN, over)
        yield (census := census.after(slab, turn.rest, turn.found))


def search_on(
    executor: Executor, census: Census, space: Space, method: Method, over: Callable[[], bool], deadline: float
) -> Generator[Census]:
    """Keep every worker busy with a slab of its own, cutting one in two whenever they run short."""
    parcel = pickle.dumps(space)
    busy: dict[Future[Turn], Slab] = {}
    last_call = inf
    try:
        while census.slabs and monotonic() < last_call:
            if over():
                last_call = min(last_call, monotonic() + _GRACE if busy else 0)
            else:
                census = _hand_out(executor, census, busy, (VERSION, parcel, method, deadline - monotonic()))
            for future in wait(busy, _LOCAL_TURN, FIRST_COMPLETED).done:
                turn = future.result()
                census = census.after(busy.pop(future), turn.rest, turn.found)
            yield census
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


def _hand_out(executor: Executor, census: Census, busy: dict[Future[Turn], Slab], task: _Task) -> Census:
    workers = capacity(executor)
    census = census.divided(workers, busy.values())
    taken = set(map(id, busy.values()))
    for slab in islice((slab for slab in census.slabs if id(slab) not in taken), max(0, workers - len(busy))):
        busy[executor.submit(_remote_turn, slab, *task)] = slab
    return census


def _remote_turn(slab: Slab, version: str, parcel: bytes, method: Method, seconds_left: float) -> Turn:
    if version != VERSION:
        raise CommandError(f"a worker has paretrail {VERSION}, not {version}", hint="Install the same on every one.")
    deadline = monotonic() + seconds_left
    space, solver = _unpacked(parcel), ready_solver(method)
    return _turn(space, slab, solver, Hints(), _REMOTE_TURN, lambda: monotonic() > deadline)[0]


@lru_cache(maxsize=1)
def _unpacked(parcel: bytes) -> Space:
    """The same object for every turn on a worker, so that the solver's own view of it is built once."""
    space: Space = pickle.loads(parcel)
    return space


def _turn(
    space: Space, slab: Slab, solver: Solver, hints: Hints, seconds: float, over: Callable[[], bool]
) -> tuple[Turn, Hints]:
    """No program is begun after `seconds`, but one that has begun goes on until `over`."""
    start = monotonic()
    sweep, found = Sweep(space, slab, solver, hints), {}
    end = start + max(seconds, _TURN_PER_SETUP * (monotonic() - start))
    try:
        while not sweep.finished:
            if top := drive(sweep.step(), over):
                found[top[0]] = top[1]
            if monotonic() >= end:
                break
    except StoppedError:
        pass
    return Turn(sweep.rest(), found), sweep.hints
