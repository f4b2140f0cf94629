"""Two kernels on one program, a slice of effort at a time, until either has proved the answer.

Nothing in a model's shape says for sure which is faster, and they can differ a hundredfold. So a search that drags is
raced, and the winner leads the next one. Turns are counted in pauses and not in time, so every run takes one course.
"""

from collections.abc import Callable, Generator
from contextlib import closing

from attrs import evolve as changed

from paretrail.engine.events.trace import BoundsNarrowed, IncumbentFound, NodesExplored, Trace
from paretrail.engine.hints import Hints
from paretrail.engine.problem.program import Program
from paretrail.engine.solver import Progress, Result, Search
from paretrail.engine.tree.incumbent import Incumbent
from paretrail.engine.tree.node_record import VERSION

HEAD_START = 2
"""The pauses, of some 10 ms each, for which the leader searches alone. Each race that it has won doubles them."""
MOST_WINS = 4

Entrant = Callable[[Hints], Search]


def race(
    program: Program, leader: Entrant, rival: Entrant, wins: int, hints: Hints
) -> Generator[Trace | Progress, None, tuple[Result, int]]:
    """Return the first result, and the leader's run of wins after it. That is negative if the rival has won."""
    told, share = _Telling(program), 1 << wins
    with closing(leader(hints)) as first:
        if result := (yield from told.follow(first, HEAD_START * share)):
            return result, wins
        starts = hints if told.best.plan is None else changed(hints, plans=(*hints.plans, told.best.plan))
        with closing(rival(starts)) as second:
            while True:
                if result := (yield from told.follow(second, 1, is_rival=True)):
                    yield from told.rival_nodes()
                    return result, -1
                if result := (yield from told.follow(first, share)):
                    yield from told.rival_nodes()
                    return result, min(wins + 1, MOST_WINS)


class _Telling:
    """Makes one record of two searches: the better plan, the better bound, and the leader's tree."""

    def __init__(self, program: Program) -> None:
        self.best = Incumbent(program, 0)
        self._nodes = self._untold = 0

    def follow(
        self, search: Search, pauses: int, is_rival: bool = False
    ) -> Generator[Trace | Progress, None, Result | None]:
        """Go on with a search for so many pauses. Return its result if it ends."""
        best = self.best
        while pauses:
            try:
                step = next(search)
            except StopIteration as end:
                yield from best.news()
                result: Result = end.value
                return result
            if isinstance(step, IncumbentFound):
                if best.is_better(z := best.program.space.at(step.plan)):
                    best.accept(step.plan, z)
            elif isinstance(step, BoundsNarrowed):
                if step.bounds.alpha_lower is not None:
                    best.raise_bound(step.bounds.alpha_lower)
            elif isinstance(step, Progress):
                pauses -= 1
                yield from best.news()
                yield Progress(self._nodes, best.alpha_lower, -best.rank[0] if best.rank else None)
            else:
                count = step.count if isinstance(step, NodesExplored) else 0
                self._nodes, self._untold = self._nodes + count, self._untold + count * is_rival
                if not (count and is_rival):
                    yield step
        return None

    def rival_nodes(self) -> Generator[Trace, None, None]:
        """Count them last, so that they do not break into the record of the leader's tree."""
        if self._untold:
            yield NodesExplored(self._untold, VERSION, b"")
