"""The options of every command whose work can be shared out."""

from collections.abc import Callable
from functools import wraps
from typing import Any

import click

_MOST_JOBS = 61  # what Windows allows in one pool, and beyond which a cluster serves better


def executor_options(command: Callable[..., Any]) -> Callable[..., Any]:
    """Add --jobs and --cluster, and hand the command `executor`, which is None for this process alone."""

    @click.option("--jobs", type=click.IntRange(1, _MOST_JOBS), default=1, metavar="N", help="Work in N processes.")
    @click.option("--cluster", metavar="ADDRESS", help="Work on the Dask cluster whose scheduler is there.")
    @wraps(command)
    def with_executor(*args: Any, jobs: int, cluster: str | None, **given: Any) -> Any:
        from paretrail.api.solving.executors import executor_for

        with executor_for(jobs, cluster) as executor:
            return command(*args, executor=executor, **given)

    return with_executor
