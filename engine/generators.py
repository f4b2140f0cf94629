"""Helpers for the generators by which solvers pause, whose return value a plain `for` loop would lose."""

from collections.abc import Generator, Iterator
from typing import Generic, TypeVar

Step = TypeVar("Step")
T = TypeVar("T")


class Draining(Generic[Step, T]):
    """Iterates over a generator's steps, and keeps what it returns."""

    result: T
    """The return value, which is set once the iteration has run to its end."""

    def __init__(self, steps: Generator[Step, None, T]) -> None:
        self._steps = steps

    def __iter__(self) -> Iterator[Step]:
        self.result = yield from self._steps


def drain(steps: Generator[Step, None, T]) -> T:
    """Run a generator to its end, and return its result."""
    for _ in (run := Draining(steps)):
        pass
    return run.result
