"""Two kernels on one program, a slice of effort at a time, until either has proved the answer.

Nothing in a model's shape says for sure which is faster, and they can differ a hundredfold. So a search that drags is
raced, and the winner leads the next one. Turns are counted in pauses and not in time, so every run takes one course.
"""

from collections.abc import Callable, Generator
from contextlib import ExitStack, closing

from attrs import evolve as changed

from paretrail.engine.events.trace import BoundsNarrowed, IncumbentFound, NodesExplored, Trace
from paretrail.engine.hints import Hints, Lead
from paretrail.engine.problem.program import Program
from paretrail.engine.solver import Progress, Result, Search
from paretrail.engine.tree.incumbent import Incumbent
from paretrail.engine.tree.node_record import VERSION

LEAST_HEAD_START, HEAD_START = 2, 3
"""The leader searches alone for so many pauses, of some 10 ms each, and so many times what it usually needs."""
ROUNDS_TO_GAIN, GREATEST_SHARE = 16, 8
"""The dense kernel never wins by much, so the longer a race lasts, the more turns the sparse one gets."""

Entrant = Callable[[Hints], Search]


def race(program: Program, dense: Entrant, sparse: Entrant, lead: Lead, hints: Hints) -> Search:
    """Give the first result, with the lead for the next race in its hints."""
    told = _Telling(program)
    with ExitStack() as searches:
        first = searches.enter_context(closing((sparse if lead.is_sparse else dense)(hints)))
        result = yield from told.follow(first, LEAST_HEAD_START + HEAD_START * lead.pauses, False)
        winner, rounds = first, 0
        if result is None:
            starts = hints if told.best.plan is None else changed(hints, plans=(*hints.plans, told.best.plan))
            second = searches.enter_context(closing((dense if lead.is_sparse else sparse)(starts)))
        while result is None:
            winner, rounds = second if winner is first else first, rounds + 1
            is_sparse = (winner is first) == lead.is_sparse
            share = min(1 + lead.is_sparse + rounds // (2 * ROUNDS_TO_GAIN), GREATEST_SHARE) if is_sparse else 1
            result = yield from told.follow(winner, share, winner is second)
    yield from told.rival_nodes()
    if winner is first:
        lead = Lead(lead.is_sparse, max(told.pauses[False], lead.pauses * 3 // 4))
    else:
        lead = Lead(not lead.is_sparse, told.pauses[True])
    return Result(result.status, result.plan, Hints(result.hints.plans, result.hints.experience, lead))


class _Telling:
    """Makes one record of two searches: the better plan, the better bound, and the leader's tree."""

    def __init__(self, program: Program) -> None:
        self.best = Incumbent(program, 0)
        self._nodes = self._untold = 0
        self.pauses = [0, 0]
        """Of the leader, and of its rival."""

    def follow(self, search: Search, pauses: int, is_rival: bool) -> Generator[Trace | Progress, None, Result | None]:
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
                self.pauses[is_rival] += 1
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
