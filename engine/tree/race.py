"""Two kernels on one program, a slice of effort at a time, until either has proved the answer.

Nothing in a model's shape says for sure which is faster, and they can differ a hundredfold. So a search that drags is
raced, and the winner leads the next one. Turns are counted in effort and not in time, so every run takes one course.
With more than one core, the two take their turns at the same time.
"""

from collections import deque
from collections.abc import Callable, Generator
from contextlib import closing
from functools import partial
from itertools import count

from attrs import evolve as changed

from paretrail.engine.events.trace import BoundsNarrowed, IncumbentFound, NodesExplored, Trace
from paretrail.engine.hints import Hints, Lead
from paretrail.engine.problem.model import Plan
from paretrail.engine.problem.program import Program
from paretrail.engine.solver import Cores, Progress, Result, Search
from paretrail.engine.tree.incumbent import Incumbent
from paretrail.engine.tree.node_record import VERSION

TURN = 10_000_000
"""The effort, some 10 ms, that the dense kernel gets in each round of a race."""
LEAST_CHARGE = 500_000
"""What a pause counts for at the least, so that every turn comes to an end."""
LEAST_HEAD_START, HEAD_START = 20_000_000, 3
"""The leader searches alone for this effort, and so many times what it usually needs."""
SECOND_CHANCE = 10_000_000
"""The most effort that a first loss grants the leader. The dense kernel gains much from ending one search."""
ROUNDS_TO_GAIN, GREATEST_SHARE = 16, 8
"""The dense kernel never wins by much, so the longer a race lasts, the longer are the sparse one's turns."""

Entrant = Callable[[Hints], Search]


def race(program: Program, dense: Entrant, sparse: Entrant, lead: Lead, hints: Hints, cores: Cores) -> Search:
    """Give the first result, with the lead for the next race in its hints."""
    is_corner = program.ties == "order"
    if lead.is_on_trial and not is_corner:
        lead = Lead(False, 0, has_lost=True)
    # The dense kernel gets equal turns only where it has been known to need some.
    least_share = 1 if lead.effort and not lead.is_sparse else 2
    leader, rival = (sparse, dense) if lead.is_sparse else (dense, sparse)
    with closing(_Runner(leader(hints))) as first:
        nodes, plan, bound = 0, None, None
        # Most searches end within the head start, so until then the leader's events pass straight through.
        while first.spent < LEAST_HEAD_START + HEAD_START * lead.effort:
            if isinstance(step := first.next_step(), Result):
                usual = lead._replace(effort=max(first.spent, lead.effort - TURN), has_lost=False)
                return _with_lead(step, usual if first.spent else lead)
            nodes = step.nodes if isinstance(step, Progress) else nodes
            plan = step.plan if isinstance(step, IncumbentFound) else plan
            bound = step.bounds.alpha_lower if isinstance(step, BoundsNarrowed) else bound
            yield step
        told = _Telling(program, plan, bound, nodes)
        with closing(_Runner(rival(hints if plan is None else changed(hints, plans=(*hints.plans, plan))))) as second:
            runners, ends = (first, second), [first.spent, 0]
            dense_at, sparse_at = (1, 0) if lead.is_sparse else (0, 1)
            for turn in count():
                if is_rival := turn % 2 == 0:
                    ends[dense_at] += TURN
                    ends[sparse_at] += TURN * min(least_share + turn // (2 * ROUNDS_TO_GAIN), GREATEST_SHARE)
                    if cores.count > 1:
                        cores.run([partial(_Runner.run_ahead, *pair) for pair in zip(runners, ends, strict=True)])
                if result := (yield from told.follow(runners[is_rival], ends[is_rival], is_rival)):
                    break
    assert result is not None
    yield from told.rival_nodes()
    is_sparse, spent = is_rival != lead.is_sparse, runners[is_rival].spent
    if is_rival and not lead.has_lost:
        return _with_lead(result, lead._replace(effort=max(lead.effort, min(spent, SECOND_CHANCE)), has_lost=True))
    is_on_trial = is_sparse and (lead.is_on_trial or (is_rival and is_corner))
    return _with_lead(result, Lead(is_sparse, spent * (1 if is_rival else 2), False, is_on_trial))


def _with_lead(result: Result, lead: Lead) -> Result:
    return Result(result.status, result.plan, Hints(result.hints.plans, result.hints.experience, lead))


class _Runner:
    """A search that can take its turn early, on another core, and tell of it when the turn is due."""

    def __init__(self, search: Search) -> None:
        self._search, self._untold = search, deque[tuple[Trace | Progress | Result, int]]()
        self._effort = self._charged = 0
        self.spent = 0
        """The effort of the steps that have been told."""

    def run_ahead(self, end: int) -> None:
        while self._charged < end:
            self._untold.append((step := self._advance(), self._charged))
            if isinstance(step, Result):
                return

    def next_step(self) -> Trace | Progress | Result:
        step, self.spent = self._untold.popleft() if self._untold else (self._advance(), self._charged)
        return step

    def close(self) -> None:
        self._search.close()

    def _advance(self) -> Trace | Progress | Result:
        try:
            step = next(self._search)
        except StopIteration as end:
            result: Result = end.value
            return result
        if isinstance(step, Progress):
            self._charged, self._effort = self._charged + max(step.effort - self._effort, LEAST_CHARGE), step.effort
        return step


class _Telling:
    """Makes one record of two searches: the better plan, the better bound, and the leader's tree."""

    def __init__(self, program: Program, plan: Plan | None, bound: int | None, nodes: int) -> None:
        """Go on from what the leader has told."""
        self.best = best = Incumbent(program, 0)
        if plan is not None:
            best.accept(plan, program.space.at(plan))
        best.alpha_lower = bound
        deque(best.news(), maxlen=0)
        self._nodes, self._untold = nodes, 0

    def follow(self, runner: _Runner, end: int, is_rival: bool) -> Generator[Trace | Progress, None, Result | None]:
        """Go on with a search until it has spent some effort. Return its result if it ends."""
        best = self.best
        while runner.spent < end:
            if isinstance(step := runner.next_step(), Result):
                yield from best.news()
                return step
            if isinstance(step, IncumbentFound):
                if best.is_better(z := best.program.space.at(step.plan)):
                    best.accept(step.plan, z)
            elif isinstance(step, BoundsNarrowed):
                if step.bounds.alpha_lower is not None:
                    best.raise_bound(step.bounds.alpha_lower)
            elif isinstance(step, Progress):
                yield from best.news()
                yield Progress(self._nodes, best.alpha_lower, -best.rank[0] if best.rank else None)
            else:
                nodes = step.count if isinstance(step, NodesExplored) else 0
                self._nodes, self._untold = self._nodes + nodes, self._untold + nodes * is_rival
                if not (nodes and is_rival):
                    yield step
        return None

    def rival_nodes(self) -> Generator[Trace, None, None]:
        """Count them last, so that they do not break into the record of the leader's tree."""
        if self._untold:
            yield NodesExplored(self._untold, VERSION, b"")
