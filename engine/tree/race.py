"""Two kernels on one program, a slice of effort at a time, until either has proved the answer.

Nothing in a model's shape says for sure which is faster, and they can differ a hundredfold. So a search that drags is
raced, and the winner leads the next one. Turns are counted in pauses and not in time, so every run takes one course.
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

LEAST_HEAD_START, HEAD_START = 2, 3
"""The leader searches alone for so many pauses, of some 10 ms each, and so many times what it usually needs."""
SECOND_CHANCE = 1
"""The most pauses that a first loss grants the leader. The dense kernel gains much from ending one search."""
ROUNDS_TO_GAIN, GREATEST_SHARE = 16, 8
"""The dense kernel never wins by much, so the longer a race lasts, the more turns the sparse one gets."""

Entrant = Callable[[Hints], Search]


def race(program: Program, dense: Entrant, sparse: Entrant, lead: Lead, hints: Hints, cores: Cores) -> Search:
    """Give the first result, with the lead for the next race in its hints."""
    is_corner = program.ties == "order"
    if lead.is_on_trial and not is_corner:
        lead = Lead(False, 0, has_lost=True)
    leader, rival = (sparse, dense) if lead.is_sparse else (dense, sparse)
    first, pauses, nodes, plan, bound = leader(hints), 0, 0, None, None
    try:
        # Most searches end within the head start, so until then the leader's events pass straight through.
        while pauses < LEAST_HEAD_START + HEAD_START * lead.pauses:
            try:
                step = next(first)
            except StopIteration as end:
                usual = lead._replace(pauses=max(pauses, lead.pauses - 1), has_lost=False)
                return _with_lead(end.value, usual if pauses else lead)
            if isinstance(step, Progress):
                pauses, nodes = pauses + 1, step.nodes
            plan = step.plan if isinstance(step, IncumbentFound) else plan
            bound = step.bounds.alpha_lower if isinstance(step, BoundsNarrowed) else bound
            yield step
        told = _Telling(program, plan, bound, pauses, nodes)
        with closing(rival(hints if plan is None else changed(hints, plans=(*hints.plans, plan)))) as second:
            runners = _Runner(first), _Runner(second)
            for turn in count():
                is_rival = turn % 2 == 0
                # The dense kernel gets equal turns only where it has been known to need some.
                share = min(1 + (lead.is_sparse or not lead.pauses) + turn // (2 * ROUNDS_TO_GAIN), GREATEST_SHARE)
                lengths, is_sparse = (share, 1) if lead.is_sparse else (1, share), is_rival != lead.is_sparse
                if is_rival and cores.count > 1:
                    cores.run([partial(_Runner.run_ahead, *pair) for pair in zip(runners, lengths, strict=True)])
                if result := (yield from told.follow(runners[is_rival], lengths[is_rival], is_rival)):
                    break
    finally:
        first.close()
    assert result is not None
    yield from told.rival_nodes()
    if is_rival and not lead.has_lost:
        granted = min(told.pauses[is_rival], SECOND_CHANCE)
        return _with_lead(result, lead._replace(pauses=max(lead.pauses, granted), has_lost=True))
    is_on_trial = is_sparse and (lead.is_on_trial or (is_rival and is_corner))
    return _with_lead(result, Lead(is_sparse, told.pauses[is_rival] * (1 if is_rival else 2), False, is_on_trial))


def _with_lead(result: Result, lead: Lead) -> Result:
    return Result(result.status, result.plan, Hints(result.hints.plans, result.hints.experience, lead))


class _Runner:
    """A search that can take its turn early, on another core, and tell of it when the turn is due."""

    def __init__(self, search: Search) -> None:
        self._search, self._untold = search, deque[Trace | Progress | Result]()

    def run_ahead(self, pauses: int) -> None:
        while pauses:
            self._untold.append(step := self._advance())
            pauses = 0 if isinstance(step, Result) else pauses - isinstance(step, Progress)

    def next_step(self) -> Trace | Progress | Result:
        return self._untold.popleft() if self._untold else self._advance()

    def _advance(self) -> Trace | Progress | Result:
        try:
            return next(self._search)
        except StopIteration as end:
            result: Result = end.value
            return result


class _Telling:
    """Makes one record of two searches: the better plan, the better bound, and the leader's tree."""

    def __init__(self, program: Program, plan: Plan | None, bound: int | None, pauses: int, nodes: int) -> None:
        """Go on from what the leader has told in so many pauses."""
        self.best = best = Incumbent(program, 0)
        if plan is not None:
            best.accept(plan, program.space.at(plan))
        best.alpha_lower = bound
        deque(best.news(), maxlen=0)
        self._nodes, self._untold = nodes, 0
        self.pauses = [pauses, 0]
        """Of the leader, and of its rival."""

    def follow(self, runner: _Runner, pauses: int, is_rival: bool) -> Generator[Trace | Progress, None, Result | None]:
        """Go on with a search for so many pauses. Return its result if it ends."""
        best = self.best
        while pauses:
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
                pauses -= 1
                self.pauses[is_rival] += 1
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
