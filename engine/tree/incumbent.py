"""What one search has found so far, and which of that it has yet to tell."""

from collections.abc import Generator, Iterator
from typing import TypeVar

from paretrail.engine.events.trace import BoundsNarrowed, IncumbentFound, NodesExplored, Trace
from paretrail.engine.generators import Draining
from paretrail.engine.problem.model import Plan
from paretrail.engine.problem.program import Levels, Program
from paretrail.engine.problem.scale import ScaledPoint
from paretrail.engine.solver import Progress
from paretrail.engine.solver_state import ReferenceBounds
from paretrail.engine.tree.node_record import RECORDED, VERSION, recalled_tree

T = TypeVar("T")
Steps = Generator[Trace | Progress, None, T]
PYTHON_EFFORT = 5_000_000
"""What Python's work between two pauses is taken to cost."""


class Incumbent:
    def __init__(self, program: Program, earlier_nodes: int) -> None:
        self.program = program
        self.plan: Plan | None = None
        self.totals: ScaledPoint = ()
        """The plan's objectives, then their sum."""
        self.rank: ScaledPoint = ()
        self.seen: list[tuple[Plan, ScaledPoint]] = []
        self.events: list[Trace] = []
        """Changes to the cut pool."""
        self.alpha_lower: int | None = None
        self.nodes, self.effort, self.record = 0, 0, b""
        self.recordable = RECORDED - earlier_nodes
        self._told_plan: Plan | None = None
        self._told_bounds: tuple[int | None, int | None] = (None, None)
        self._told_nodes = 0

    def is_better(self, z: ScaledPoint) -> bool:
        return self.program.rank(z) > self.rank and self.program.meets(z)

    def accept(self, plan: Plan, z: ScaledPoint) -> None:
        """Take a plan that is known to be feasible and better."""
        self.plan, self.totals, self.rank = plan, (*z, sum(z)), self.program.rank(z)
        self.seen.append((plan, z))

    def offer(self, plan: Plan) -> None:
        """Take a plan if it is feasible and better."""
        z = self.program.space.at(plan)
        if self.program.rank(z) > self.rank and self.program.admits(plan, z):
            self.accept(plan, z)

    def raise_bound(self, alpha: int) -> None:
        """Take an α that no plan is proven to beat."""
        self.alpha_lower = alpha if self.alpha_lower is None else max(alpha, self.alpha_lower)

    def recall(self, box: Levels) -> None:
        """Record the whole search as one node, closed by a box that an earlier search proved empty."""
        self.nodes += 1
        self.record += recalled_tree(box) if self.recordable > 0 else b""

    def news(self) -> Iterator[Trace]:
        if self.plan is not None and self.plan is not self._told_plan:
            self._told_plan = self.plan
            yield IncumbentFound(self.plan)
        if self.events:
            events, self.events = self.events, []
            yield from events
        if self.nodes > self._told_nodes or self.record:
            count, record = self.nodes - self._told_nodes, self.record
            self._told_nodes, self.record = self.nodes, b""
            yield NodesExplored(count, VERSION, record)
        if (bounds := (self.alpha_lower, -self.rank[0] if self.rank else None)) != self._told_bounds:
            self._told_bounds = bounds
            yield BoundsNarrowed(ReferenceBounds(*bounds))

    def quietly(self, steps: Generator[object, None, T]) -> Steps[T]:
        """Run other work that has no place in the record, with a pause for each of its steps."""
        for _ in (run := Draining(steps)):
            yield from self.pause()
        return run.result

    def pause(self, effort: int = PYTHON_EFFORT) -> Steps[None]:
        """Let the caller look, after some effort that no kernel has counted."""
        self.effort += effort
        yield from self.news()
        yield Progress(self.nodes, *self._told_bounds, self.effort)
