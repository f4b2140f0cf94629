"""Where work that can be shared out runs: in this process, in several, or on a Dask cluster."""

import logging
import multiprocessing
import os
import signal
import socket
from collections.abc import Iterator
from concurrent.futures import Executor, ProcessPoolExecutor
from contextlib import contextmanager, suppress
from importlib import import_module
from multiprocessing.connection import Connection
from threading import Thread
from urllib.parse import urlsplit

from paretrail.engine.errors import CommandError

CONNECT_SECONDS = 10


@contextmanager
def executor_for(jobs: int = 1, cluster: str | None = None) -> Iterator[Executor | None]:
    """Give an executor, or None for this process. Leaving the block ends our own workers at once, even if busy."""
    if cluster is not None and jobs != 1:
        raise CommandError("--jobs and --cluster cannot be used together", hint="A cluster has its own workers.")
    if cluster is not None:
        with _unlogged(), _cluster(cluster) as executor:
            yield executor
    elif jobs > 1:
        with _processes(jobs) as executor:
            yield executor
    else:
        yield None


def capacity(executor: Executor) -> int:
    """Count the tasks that it runs at once. `Executor` cannot be asked, so this knows the standard ones and Dask's."""
    if client := getattr(executor, "_client", None):
        return max(1, sum(client.nthreads().values()))
    return getattr(executor, "_max_workers", None) or os.cpu_count() or 1


def failure(error: BaseException) -> str:
    """Describe an exception that came from an executor, and not from the work itself."""
    return f"the workers failed or were lost ({_summary(error)})"


def _summary(error: BaseException) -> str:
    return ": ".join([type(error).__name__, *str(error).splitlines()[:1]])


@contextmanager
def _processes(jobs: int) -> Iterator[Executor]:
    context = multiprocessing.get_context("spawn")  # a fork would copy locks that other threads hold
    lifeline, held = context.Pipe(duplex=False)
    with lifeline, ProcessPoolExecutor(jobs, context, _serve, (lifeline,)) as pool, held:
        yield pool


def _serve(lifeline: Connection) -> None:
    """Set a worker up to live until its parent lets go of the line, or is killed.

    Ctrl+C is for the parent to handle.
    """

    def wait() -> None:
        with suppress(EOFError, OSError):
            lifeline.recv()
        os._exit(0)

    signal.signal(signal.SIGINT, signal.SIG_IGN)
    Thread(target=wait, daemon=True).start()


@contextmanager
def _unlogged() -> Iterator[None]:
    """Silence the traceback that Dask logs for each lost connection. The futures tell the caller what matters."""
    before = logging.root.manager.disable
    logging.disable(logging.ERROR)
    try:
        yield
    finally:
        logging.disable(before)


@contextmanager
def _cluster(address: str) -> Iterator[Executor]:
    try:
        distributed = import_module("distributed")
    except ImportError:
        hint = 'In a clone of paretrail, run: pip install ".[cluster]"'
        raise CommandError("--cluster needs Dask", hint=hint) from None
    hint = "Give the address that `dask scheduler` printed, such as tcp://127.0.0.1:8786."
    if not address.strip():
        raise CommandError("the cluster's address is empty", hint=hint)
    try:
        client = distributed.Client(address, timeout=CONNECT_SECONDS, set_as_default=False)
    except Exception as error:  # another version's replies can fail anywhere in Dask
        if _is_listening(address):
            cause = f"the scheduler answers, but Dask {distributed.__version__} cannot talk to it ({_summary(error)})"
            hint = "Install the same versions of Python and Dask here and on the cluster, and check the port."
            raise CommandError(cause, address, hint) from None
        raise CommandError(f"no Dask scheduler answers ({error})", address, hint) from None
    with client:
        yield client.get_executor(pure=False)


def _is_listening(address: str) -> bool:
    """Say whether anything accepts a connection at a scheduler's address."""
    with suppress(OSError, ValueError):
        parts = urlsplit(address if "://" in address else f"tcp://{address}")
        if parts.hostname and parts.port:
            socket.create_connection((parts.hostname, parts.port), timeout=1).close()
            return True
    return False
