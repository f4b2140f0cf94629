"""A real Dask cluster on loopback."""

import logging
import os
from concurrent.futures import Executor

from distributed import LocalCluster


def local_cluster(workers=2):
    return LocalCluster(
        n_workers=workers,
        threads_per_worker=1,
        host="127.0.0.1",
        scheduler_port=0,
        dashboard_address="127.0.0.1:0",
        worker_dashboard_address="127.0.0.1:0",
        scheduler_kwargs={"dashboard": False},
        silence_logs=logging.CRITICAL,
    )


class Fatal(Executor):
    """Passes tasks on, but the worker that first finishes one dies before it can hand the result in."""

    def __init__(self, executor, marker):
        self._executor, self._marker = executor, marker

    def submit(self, function, /, *args):
        return self._executor.submit(_die_once, self._marker, function, *args)

    def __getattr__(self, name):
        return getattr(self._executor, name)


def _die_once(marker, function, *args):
    result = function(*args)
    try:
        marker.touch(exist_ok=False)
    except FileExistsError:
        return result
    os._exit(9)
