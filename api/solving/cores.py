"""The processor's cores, on which a long tree search runs its compiled code side by side."""

import os
from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor
from typing import TypeVar

from paretrail.engine.solver import Cores

T = TypeVar("T")

MOST_CORES = 8


def available_cores() -> Cores:
    """Give the cores that this process may use, or as many as PARETRAIL_CORES says."""
    given = os.environ.get("PARETRAIL_CORES", "")
    if given.isdecimal() and int(given) > 0:
        return Cores(min(int(given), 8 * MOST_CORES), _side_by_side)
    count = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
    return Cores(min(count, MOST_CORES), _side_by_side)


def _side_by_side(tasks: Sequence[Callable[[], T]]) -> list[T]:
    """No thread outlives the call, so a fork or a dropped search leaves nothing behind."""
    if len(tasks) == 1:
        return [tasks[0]()]
    with ThreadPoolExecutor(len(tasks)) as threads:
        others = [threads.submit(task) for task in tasks[1:]]
        return [tasks[0](), *(other.result() for other in others)]
