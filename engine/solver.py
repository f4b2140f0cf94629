"""What every solver promises."""

from collections.abc import Callable, Generator, Sequence
from typing import Any, Literal

from attrs import frozen

from paretrail.engine.events.trace import Trace
from paretrail.engine.hints import Hints
from paretrail.engine.methods import Method as Method
from paretrail.engine.problem.model import Plan
from paretrail.engine.problem.program import Program, Space
from paretrail.engine.problem.scale import ScaledPoint
from paretrail.engine.state import State


@frozen
class Progress:
    """Not an event: a pause in which the caller may stop the solve, or show how far it is."""

    nodes: int = 0
    alpha_lower: int | None = None
    alpha_upper: int | None = None
    effort: int = 0
    """What a tree search has spent so far. It is counted and not timed, so it is the same on every run."""


@frozen
class Result:
    status: Literal["optimal", "infeasible", "unbounded"]
    """`unbounded` means that α has no least value, or a tie-break no greatest, over whole-number points."""
    plan: Plan | None
    hints: Hints


@frozen
class Cores:
    """How a solver may do several things at once, as it starts no thread itself."""

    count: int = 1
    run: Callable[[Sequence[Callable[[], Any]]], list[Any]] = lambda tasks: [task() for task in tasks]
    """Does some tasks that change nothing in common, and gives their results in order."""


Search = Generator[Trace | Progress, None, Result]


@frozen
class Solver:
    method: Method
    proof: Literal["exact", "numerical"]
    search: Callable[[Program, State | None, Hints], Search]
    """Solves the program, yielding after a bounded amount of work. The state, if any, is a warm start."""
    rough_payoff_table: Callable[[Space], Generator[Progress, None, list[ScaledPoint] | None]] | None = None
    """Guesses at the payoff table of a linear program, far sooner than it could be solved."""
