"""One tree of the sparse kernel. Python attends to what the kernel hands back: candidates, pauses and hard nodes."""

from collections.abc import Callable
from math import ceil, floor
from typing import TypeVar

from attrs import define

from paretrail.engine.exact import Number
from paretrail.engine.hints import Hints
from paretrail.engine.problem.program import FeasibleSet, Program, Space
from paretrail.engine.tree import rational
from paretrail.engine.tree.incumbent import Steps
from paretrail.engine.tree.sparse.best import Best
from paretrail.engine.tree.sparse.formulation import Array, Formulation
from paretrail.engine.tree.sparse.goal import Goal
from paretrail.engine.tree.sparse.handle import NEVER, Handle
from paretrail.engine.tree.sparse.workspace import (
    CANDIDATE,
    ENTER,
    FINISHED,
    HUGE,
    NEXT_STAGE,
    PAUSED,
    RELAXED,
    REPRICE,
    SEARCH,
    SELECT,
    SPLIT,
    SURVEY,
    UNDECIDED,
)

N = TypeVar("N", bound=Number)

RELIABLE = 2.0
"""Strong branching tries a column until it has been branched on this often each way."""
CRAWLING, HOPELESS = 3, 40
"""After so many candidates in a row at one node, the costs are made exact; and then the node goes to rationals."""
SETTLING_EFFORT = 30_000_000
"""A claim is made exact, so that a stop has something to show, after this effort and a share for each entry."""


class Unbounded(Exception):
    """The program gets better without end."""


@define
class Context:
    """What all the trees of one search share."""

    best: Best
    gains: Array
    counts: Array
    """The pseudocosts, by bound of the original columns."""
    effort: int = 0
    next_settling: int = SETTLING_EFFORT


class Tree:
    def __init__(
        self, context: Context, form: Formulation, goal: Goal, *, keeps_ties: bool, is_proof: bool, ceiling: int | None
    ) -> None:
        """It looks only at points whose α is at most the ceiling. Unless it `is_proof`, it may drop hard nodes."""
        self.context, self.goal, self.ceiling = context, goal, ceiling
        self.keeps_ties, self.is_proof = keeps_ties, is_proof
        self.handle = Handle(form, with_cuts=is_proof)
        self.w = w = self.handle.w
        self._aimed: tuple[int | None, int | None] | None = None
        self._counted = self._spent = self._in_a_row = self._last_candidate = 0
        self.aim()
        self.is_finished = not self.handle.presolve()
        if not self.is_finished:
            self.handle.load(goal)
            self.columns = self.handle.origin[: w.matrix.columns]
            """The original of each column."""
            self._take_pseudocosts()

    def aim(self) -> bool:
        """Bring the cutoff up to date. Return whether it has changed."""
        tying = beating = self.ceiling
        if totals := self.context.best.totals:
            alpha = self.goal.stage.alpha(totals)
            if beating is None or alpha <= beating:
                beating, tying = alpha - 1, alpha if self.keeps_ties else alpha - 1
        if (tying, beating) == self._aimed:
            return False
        self._aimed = tying, beating
        self.goal.write(self.w.cutoff, tying, beating)
        if self.w.phase != SELECT:
            self.w.phase = ENTER
        return True

    def relax(self) -> Steps[bool]:
        """Solve the root's relaxation. Return whether the root is left open, with something fractional."""
        self.w.stops_at_root = 1
        return (yield from self.search()) == RELAXED

    def search(self, effort: int = NEVER) -> Steps[int]:
        """Go on for some effort, or until a limit in the workspace is met. Return FINISHED, RELAXED or PAUSED."""
        w, context = self.w, self.context
        if self.is_finished:
            return FINISHED
        end, whole_slice = w.spent + effort, w.slice
        self.aim()
        while True:
            w.slice = min(whole_slice, end - w.spent)
            status = self.handle.run(SEARCH)
            w.slice = whole_slice
            context.effort += w.spent - self._spent
            context.best.incumbent.nodes += w.node_count - self._counted
            self._counted, self._spent = w.node_count, w.spent
            if status == CANDIDATE:
                yield from self._candidate()
            elif status == UNDECIDED:
                yield from self._undecided()
            elif status != PAUSED:
                self.is_finished = status == FINISHED
                return status
            else:
                yield from self._pause()
                if w.spent >= end or w.dead_ends < 0 or w.node_count >= w.node_limit:
                    return PAUSED

    def next_stage(self, goal: Goal, keeps_ties: bool) -> None:
        """Go on with the nodes that were parked because they may hold ties."""
        self.goal, self.keeps_ties, self.ceiling, self._aimed = goal, keeps_ties, None, None
        self.handle.steer(goal)
        self.handle.run(NEXT_STAGE)
        self.is_finished, self.w.stops_at_root = False, 0
        self.aim()

    def least_alpha(self) -> int | None:
        """Return an α that no open node of this tree can beat."""
        self.handle.run(SURVEY)
        return self.goal.least_alpha(self.w.least_shortfall)

    def give_pseudocosts(self) -> None:
        b, size = self.w.branching, 2 * len(self.columns)
        self.context.gains[self.columns] = b.gains[:size].reshape(-1, 2)
        self.context.counts[self.columns] = b.counts[:size].reshape(-1, 2)

    def _take_pseudocosts(self) -> None:
        b, size = self.w.branching, 2 * len(self.columns)
        b.gains[:size], b.counts[:size] = self.context.gains[self.columns].flat, self.context.counts[self.columns].flat
        b.total_gain, b.total_count, b.reliability = b.gains[:size].sum(), b.counts[:size].sum(), RELIABLE

    def _candidate(self) -> Steps[None]:
        w = self.w
        point, steps = self.handle.in_original_columns(w.lp.value), w.claims[: w.matrix.objectives].tolist()
        yield from self.context.best.consider(point, steps)
        if not self.aim():
            w.phase = SPLIT
            return
        self._in_a_row = self._in_a_row + 1 if self._last_candidate == w.node_count else 0
        self._last_candidate = w.node_count
        if self._in_a_row == CRAWLING:
            w.perturbation = 0.0
            if self.goal.steering:
                w.cutoff.costs[:] = self.goal.costs[:] = [0.0] * len(self.goal.costs)
            self.handle.run(REPRICE)
            self._aimed = None
            self.aim()
        elif self._in_a_row == HOPELESS:
            yield from self._undecided()

    def _pause(self) -> Steps[None]:
        context, best = self.context, self.context.best
        if best.is_claim and context.effort > context.next_settling:
            context.next_settling = context.effort + SETTLING_EFFORT + 5000 * len(best.stated.value)
            yield from best.settle()
        if self.is_proof and self.goal.stage.first and (least := self.least_alpha()) is not None:
            self.report_bound(least)
        yield from best.incumbent.pause()

    def report_bound(self, least: int) -> None:
        """Tell of an α that nothing in this tree beats. What the cutoff hides may still be less."""
        incumbent = self.context.best.incumbent
        if self._aimed is not None and self._aimed[1] is not None:
            least = min(least, self._aimed[1] + 1)
        incumbent.alpha_lower = least if incumbent.alpha_lower is None else max(least, incumbent.alpha_lower)

    def _undecided(self) -> Steps[None]:
        """Solve in rationals a node that floats cannot decide, with all its ties."""
        if self.is_proof and not self.w.branching.rule:
            best = self.context.best
            yield from best.settle()
            plans = () if best.incumbent.plan is None else (best.incumbent.plan,)
            result = yield from best.incumbent.quietly(rational.search(self._node_program(), None, Hints(plans)))
            if result.status == "unbounded":
                raise Unbounded
            if result.plan is not None:
                best.offer(result.plan, is_polished=True)
        self.w.phase = SELECT
        self.aim()

    def _node_program(self) -> Program:
        """Return the program within the current node's bounds on whole variables, and the least floors of its ties."""
        best, handle, d = self.context.best, self.handle, self.w.domain
        program, first = best.incumbent.program, best.stated.first_decision
        region = program.space.feasible_set
        lower, upper = list(region.lower), list(region.upper)
        bounds = (handle.in_original_columns(side)[first:].tolist() for side in (d.lower, d.upper))
        for j, (low, high) in enumerate(zip(*bounds, strict=True)):
            if j not in region.continuous:
                lower[j] = _inner(max, lower[j], ceil(low) if low > -HUGE else None)
                upper[j] = _inner(min, upper[j], floor(high) if high < HUGE else None)
        box = FeasibleSet(tuple(lower), tuple(upper), region.rows, region.continuous)
        floors = program.floors
        if best.totals:
            alpha, pairs = -best.rank[0], zip(program.reference, floors, strict=True)
            floors = tuple(_inner(max, f, None if r is None else r - alpha) for r, f in pairs)
        space = Space(box, program.space.objectives, program.space.measures)
        return Program(space, program.reference, floors, program.ties)


def _inner(choose: Callable[[N, N], N], one: N | None, other: N | None) -> N | None:
    return other if one is None else one if other is None else choose(one, other)
