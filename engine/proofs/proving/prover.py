"""A proving run: branch and bound, depth first, that writes down why each of its leaves is empty."""

from collections import Counter
from collections.abc import Callable, Generator
from contextlib import suppress
from itertools import dropwhile
from math import inf
from typing import Literal

from attrs import evolve as changed

from paretrail.engine.problem.model import Plan
from paretrail.engine.proofs.obligations import Obligation
from paretrail.engine.proofs.proving.exact import ExactRelaxation
from paretrail.engine.proofs.proving.facts import Fact, Proof, UndecidedError, either_way
from paretrail.engine.proofs.proving.reduction import reduced
from paretrail.engine.proofs.proving.relaxation import Branching, Pseudocosts, Relaxation, exact_basis
from paretrail.engine.proofs.proving.separation import separate
from paretrail.engine.proofs.proving.system import Pause, Quantity, System, system_of
from paretrail.engine.tree.sparse.formulation import OutOfRange
from paretrail.engine.tree.sparse.workspace import AT_UPPER, FINISHED, RELAXED, UNDECIDED

Means = Literal["exact", "plain", "cuts"]

MAX_DEPTH = 20_000
FEW_VARIABLES = 24
"""A system this small is not worth reducing."""
FIXABLE = 0.3
"""A node's subtree gets a system of its own if this share of the variables can be taken out."""
MANY_LEAVES = 60
"""Below a root, that is tried only where the node's sibling took so many leaves."""

TINY = 12
"""With no more variables, and three times as many rows, the exact simplex is quicker than setting the kernel up."""
ALLOWANCES: dict[Means, float] = {"exact": 10, "plain": 150, "cuts": inf}
"""A tree that takes more branchings than this is begun again, by the next means."""
ROUNDS = 20
STALLED, WORTH_IT = 0.02, 0.1
"""Shares of a root's gap: what a round of cuts must close to be followed by more, and all of them to be kept."""

Subtree = Generator["Subtree", "Fact | Plan", "Fact | Plan"]
"""It yields a part of itself, and is sent what came of that: a written contradiction, or a point."""


class _Overgrown(Exception):
    pass


class Prover:
    """Proves obligations on one model, and learns from each for the next."""

    def __init__(self, pause: Pause, has_kernel: Callable[[], bool]) -> None:
        """`has_kernel` makes the compiled kernel ready, and says whether that could be done."""
        self._pause, self._has_kernel = pause, has_kernel
        self._pseudocosts: Pseudocosts = {}
        self._means: Means = "exact"
        self._proof, self._depth, self._endless, self._allowance = Proof(0), 0, MAX_DEPTH, inf
        self.taken = Counter[str]()
        """How often each kind of step was taken."""

    @property
    def leaves(self) -> int:
        """Those of the proof in hand."""
        return self._proof.leaves

    def prove(self, obligation: Obligation) -> Proof | Plan:
        """Return the derivations that show there is no point, or else a point. Raises UndecidedError."""
        self._pause()
        is_tiny = len(obligation.variables) <= TINY and len(obligation.rows) <= 3 * TINY
        for means in dropwhile(self._means.__ne__, ALLOWANCES):
            self._allowance = ALLOWANCES[means]
            if means != "exact" and not self._has_kernel():
                break
            if means != "exact" or is_tiny:
                with suppress(_Overgrown):
                    return self._run(obligation, means)
        self._allowance = inf
        return self._run(obligation, "exact")

    def _run(self, obligation: Obligation, means: Means) -> Proof | Plan:
        self._proof, self._depth, self._means = Proof(len(obligation.bounds) + len(obligation.rows)), 0, means
        # A stack of generators stands in for recursion, which Python keeps shallow.
        stack = [self._start(system_of(obligation, self._pause))]
        result: Fact | Plan | None = None
        while stack and not isinstance(result, Plan):
            self._pause()
            try:
                stack.append(next(stack[-1]) if result is None else stack[-1].send(result))
                result = None
            except StopIteration as end:
                result = end.value
                stack.pop()
        if isinstance(result, Fact):
            self._proof.conclude(result)
            return self._proof
        assert result is not None
        return result

    def _start(self, system: System) -> Subtree:
        found = system.contradiction() or system
        if isinstance(found, System) and any(None in variable.limits for variable in system.variables.values()):
            found = reduced(system, None, self._pause)
        is_endless = isinstance(found, System) and any(
            v.is_whole and None in v.limits for v in found.variables.values()
        )
        self._endless = 4 * len(system.variables) + 16 if is_endless else MAX_DEPTH
        return self._root(found)

    def _root(self, system: System | Fact) -> Subtree:
        if isinstance(system, Fact):
            return self._proof.write(system)
        if (relaxation := self._relaxation(system)) is None:
            return (yield self._exact_node(ExactRelaxation(system), None))
        if self._means == "cuts" and not self._depth and relaxation.solve(self._pause) == RELAXED:
            if smaller := self._smaller(relaxation):
                return (yield self._root(smaller))
            with suppress(OverflowError):  # Cuts are chosen in floats.
                relaxation = self._with_cuts(relaxation)
        return (yield self._node(relaxation, 0, is_large=True))

    def _relaxation(self, system: System) -> Relaxation | None:
        with suppress(OutOfRange):
            return Relaxation(system, self._pseudocosts) if self._means != "exact" else None
        return None

    def _with_cuts(self, plain: Relaxation) -> Relaxation:
        """Add rounds of cuts to a relaxed root while they close its gap, and drop those that go slack."""
        relaxation, first, stalls = plain, plain.shortfall, 0
        for _ in range(ROUNDS):
            cuts, before = separate(relaxation, self._depth, self._pause), relaxation.shortfall
            relaxation.remember(self._pseudocosts)
            system = relaxation.system
            following = self._relaxation(changed(system, rows=[*filter(_is_needed, system.rows), *cuts]))
            if not cuts or following is None or (status := following.solve(self._pause)) == UNDECIDED:
                break
            relaxation, self.taken["cut"] = following, self.taken["cut"] + len(cuts)
            if status == FINISHED:
                return relaxation
            stalls = stalls + 1 if relaxation.shortfall - before < -STALLED * before else 0
            if stalls == 2:
                break
        if relaxation.shortfall - first <= -WORTH_IT * first:
            return plain
        relaxation.remember(self._pseudocosts)
        needed = changed(relaxation.system, rows=list(filter(_is_needed, relaxation.system.rows)))
        return self._relaxation(needed) or relaxation

    def _node(self, relaxation: Relaxation, depth: int, is_large: bool) -> Subtree:
        """`depth` counts from this relaxation's root."""
        system, status = relaxation.system, relaxation.solve(self._pause)
        if status == FINISHED and (leaf := relaxation.leaf()):
            self.taken["rounded leaf"] += 1
            return self._proof.write(leaf)
        if status == RELAXED and is_large and (smaller := self._smaller(relaxation)):
            return (yield self._root(smaller))
        if status == RELAXED and self._depth < self._endless and (branching := relaxation.branching(depth)):

            def child(way: int, leaves_before: int) -> Subtree:
                relaxation.enter(depth, branching, way, is_near=leaves_before <= 1)
                return self._node(relaxation, depth + 1, leaves_before >= MANY_LEAVES)

            return (yield from self._split(branching, child))
        relaxation.remember(self._pseudocosts)
        return (yield self._exact_node(ExactRelaxation(system), exact_basis(system)))

    def _smaller(self, relaxation: Relaxation) -> System | Fact | None:
        system = relaxation.system
        if len(relaxation.variables) <= FEW_VARIABLES or relaxation.fixable_share() < FIXABLE:
            return None
        relaxation.remember(self._pseudocosts)
        found = reduced(system, relaxation.implied_row(), self._pause)
        self.taken["reduction"] += 1
        return found if isinstance(found, Fact) or len(found.variables) < 0.9 * len(system.variables) else None

    def _exact_node(self, relaxation: ExactRelaxation, basis: bytes | None) -> Subtree:
        if self._depth > MAX_DEPTH:
            raise UndecidedError("the search splits without end, as the variables have no bounds")
        found = relaxation.examine(basis, self._depth >= self._endless, self._pause)
        self.taken["exact node"] += 1
        if isinstance(found, Branching):
            return (yield from self._split(found, lambda *_: self._exact_node(relaxation, found.basis)))
        return found if isinstance(found, Plan) else self._proof.write(found)

    def _split(self, branching: Branching, child: Callable[[int, int], Subtree]) -> Subtree:
        """Close both children. `child` is given the side, and how many leaves the other child has taken."""
        quantity, before, closed = branching.quantity, self._proof.leaves, list[Fact]()
        self._allowance -= 1
        if self._allowance < 0:
            raise _Overgrown
        self.taken["branching" if len(quantity.terms) == 1 else "branching on a row"] += 1
        for way in (branching.way, -branching.way):
            old = quantity.side(way)
            side = Fact("branch", way, branching.below + (way > 0), quantity.terms, assumed=1 << self._depth)
            quantity.limit(side, way)
            self._depth += 1
            found = yield child(way, self._proof.leaves - before)
            self._depth -= 1
            quantity.limit(old, way)
            if isinstance(found, Plan) or not found.assumed & side.assumed:
                return found  # which closes the other side too
            closed += found, side
        return self._proof.write(either_way("both", *closed))


def _is_needed(row: Quantity) -> bool:
    """A cut that is basic has gone slack."""
    return not row.is_cut or (row.status or 0) <= AT_UPPER
