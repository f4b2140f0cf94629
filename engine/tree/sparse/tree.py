"""One tree of the sparse kernel. Python attends to what the kernel hands back: candidates, pauses and hard nodes."""

from collections.abc import Callable, Sequence
from math import ceil, floor, inf
from typing import Literal, TypeVar, cast

from attrs import Factory, define

from paretrail.engine.exact import Number
from paretrail.engine.hints import Hints
from paretrail.engine.problem.program import FeasibleSet, Program, Space
from paretrail.engine.solver import Cores
from paretrail.engine.tree import rational
from paretrail.engine.tree.incumbent import Steps
from paretrail.engine.tree.sparse import exact_node
from paretrail.engine.tree.sparse.best import Best
from paretrail.engine.tree.sparse.formulation import Array, Formulation
from paretrail.engine.tree.sparse.goal import Goal
from paretrail.engine.tree.sparse.handle import Handle
from paretrail.engine.tree.sparse.symmetry import families
from paretrail.engine.tree.sparse.workspace import (
    CANDIDATE,
    ENTER,
    FINISHED,
    HUGE,
    NEVER,
    NEXT_STAGE,
    PARK,
    PAUSED,
    RELAXED,
    REPRICE,
    SELECT,
    SPLIT,
    SURVEY,
    UNDECIDED,
)

N = TypeVar("N", bound=Number)
Role = Literal["root", "helper", "scout", "heuristic"]
"""A helper searches the nodes that a root's tree gives it. The last two prove nothing; of them, a scout has cuts."""

RELIABLE = 2.0
"""Strong branching tries a column until it has been branched on this often each way."""
CRAWLING, HOPELESS = 3, 40
"""After so many candidates in a row at one node, the costs are made exact; and then the node goes to rationals."""
SETTLING_EFFORT = 30_000_000
"""A claim is made exact, so that a stop has something to show, after this effort and a share for each entry."""
THOROUGH_EFFORT = 50_000_000
"""After this effort, some 50 ms, a mixed model's cuts are sought more widely."""
SYMMETRY_EFFORT = 1000
"""Symmetry is sought once a search has had this effort for each entry, so that finding none costs little beside it."""


class Unbounded(Exception):
    """The program gets better without end."""


@define
class Context:
    """What all the trees of one search share."""

    best: Best
    cores: Cores
    gains: Array
    counts: Array
    """The pseudocosts, by bound of the original columns."""
    waiting: list[int | None] = Factory(list)
    """For each part of the first stage that is yet to be searched, an α that it cannot beat."""
    effort: int = 0
    next_settling: int = SETTLING_EFFORT


class Tree:
    def __init__(self, context: Context, form: Formulation, goal: Goal, role: Role, keeps_ties: bool = False) -> None:
        self.context, self.goal, self.keeps_ties = context, goal, keeps_ties
        self.is_proof = role in ("root", "helper")
        self.handle = Handle(form, with_cuts=role != "heuristic")
        self.w = w = self.handle.w
        self._aimed: tuple[int | None, int | None] | None = None
        self._counted = self._spent = self._in_a_row = self._last_candidate = self._last_exact = 0
        self._is_mixed = form.is_mixed
        self._symmetry_effort = NEVER if role == "heuristic" else SYMMETRY_EFFORT * (len(form.value) + 5000)
        self.aim()
        self.is_finished = role != "helper" and not self.handle.presolve()
        if not self.is_finished:
            self.handle.load(goal)
            self.columns = self.handle.origin[: w.matrix.columns]
            """The original of each column."""
            self.take_pseudocosts()
        if role == "helper":
            w.phase, w.depth, self.is_finished = SELECT, 1, True
            self.handle.cut_below_root()

    def aim(self) -> bool:
        """Bring the cutoff up to date. Return whether it has changed."""
        tying = beating = None
        if (totals := self.context.best.totals) and self.goal.stage.admits(totals):
            beating = self.goal.stage.alpha(totals) - 1
            tying = beating + self.keeps_ties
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
        w = self.w
        if self.is_finished:
            return FINISHED
        end = w.spent + effort
        self.aim()
        while True:
            status = self.handle.search(min(w.slice, end - w.spent))
            yield from self.attend(status)
            if status in (FINISHED, RELAXED):
                return status
            if status == PAUSED:
                yield from pause([self])
                if w.spent >= end or w.dead_ends < 0:
                    return PAUSED

    def attend(self, status: int) -> Steps[None]:
        """Deal with what the kernel has just returned."""
        w, context = self.w, self.context
        context.effort += w.spent - self._spent
        context.best.incumbent.effort += w.spent - self._spent
        context.best.incumbent.nodes += w.node_count - self._counted
        self._counted, self._spent, self.is_finished = w.node_count, w.spent, status == FINISHED
        w.cuts.is_thorough = self._is_mixed and context.effort > THOROUGH_EFFORT
        if context.effort > self._symmetry_effort:
            self._symmetry_effort = NEVER
            self.handle.take_symmetry(context.best.incumbent.program.space.derived(families))
        if status == CANDIDATE:
            yield from self._candidate()
        elif status == UNDECIDED and not (yield from self._closes_exactly()):
            yield from self._undecided()

    def next_stage(self, goal: Goal) -> None:
        """Go on with the nodes that were parked because they may hold ties."""
        self.goal, self.keeps_ties, self._aimed = goal, not goal.stage.last, None
        self.handle.steer(goal)
        self.handle.run(NEXT_STAGE)
        self.take_pseudocosts()
        self.is_finished, self.w.stops_at_root = False, 0
        self.aim()

    @property
    def gap(self) -> float:
        """How far the simplex's objective is from the cutoff, which is vast while there is none."""
        return float(self.w.cutoff.objective_limit - self.w.objective)

    @property
    def open_nodes(self) -> int:
        """How many nodes wait for their turn in this stage."""
        return int(self.w.tree.heap_size + self.w.tree.stack_size)

    def least_alpha(self) -> int | None:
        """Return an α that no open node of this tree can beat."""
        self.handle.run(SURVEY)
        return self.goal.least_alpha(self.w.least_shortfall)

    def give_pseudocosts(self) -> None:
        b, size = self.w.branching, 2 * len(self.columns)
        self.context.gains[self.columns] = b.gains[:size].reshape(-1, 2)
        self.context.counts[self.columns] = b.counts[:size].reshape(-1, 2)

    def take_pseudocosts(self) -> None:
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

    def _closes_exactly(self) -> Steps[bool]:
        """Close or park a node whose relaxation floats could not settle, if rationals show that they were right."""
        w, incumbent = self.w, self.context.best.incumbent
        if not self.is_proof or w.branching.rule or self._last_exact == w.node_count:
            return False
        self._last_exact = w.node_count
        if not (yield from incumbent.quietly(exact_node.is_empty(self.handle, w.cutoff.beating))):
            return False
        self._leave_node()
        return True

    def _leave_node(self) -> None:
        """Go on from a node that is proven to hold nothing better. It may still hold a tie."""
        self.w.phase = SELECT if (self.w.cutoff.beating == self.w.cutoff.tying).all() else PARK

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
        bounds = (handle.in_original_columns(side)[first:][: len(lower)].tolist() for side in (d.lower, d.upper))
        left_out = region.continuous.union(definition.column - first for definition in best.prepared.eliminated)
        for j, (low, high) in enumerate(zip(*bounds, strict=True)):
            if j not in left_out:
                lower[j] = _inner(max, lower[j], ceil(low) if low > -HUGE else None)
                upper[j] = _inner(min, upper[j], floor(high) if high < HUGE else None)
        box = FeasibleSet(tuple(lower), tuple(upper), region.rows, region.continuous)
        floors = program.floors
        if best.totals:
            alpha, pairs = -best.rank[0], zip(program.reference, floors, strict=True)
            floors = tuple(_inner(max, f, None if r is None else r - alpha) for r, f in pairs)
        space = Space(box, program.space.objectives, program.space.measures)
        return Program(space, program.reference, floors, program.ties)


def pause(trees: Sequence[Tree]) -> Steps[None]:
    """Let the caller look, or stop the search. The trees are those that share one root."""
    context, lead = trees[0].context, trees[0]
    best, incumbent = context.best, context.best.incumbent
    if best.is_claim and context.effort > context.next_settling:
        context.next_settling = context.effort + SETTLING_EFFORT + 5000 * len(best.stated.value)
        yield from best.settle()
    if lead.is_proof and lead.goal.stage.first:
        bounds = [*context.waiting, *(tree.least_alpha() for tree in trees if not tree.is_finished)]
        if bounds and None not in bounds:
            # What the cutoff has hidden is no better than the best point.
            least = min(*cast("list[int]", bounds), -best.rank[0] if best.rank else inf)
            incumbent.raise_bound(int(least))
    yield from incumbent.pause(0)


def _inner(choose: Callable[[N, N], N], one: N | None, other: N | None) -> N | None:
    return other if one is None else one if other is None else choose(one, other)
