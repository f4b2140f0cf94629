"""Python's hold on one workspace: its memory, its goals, and what the kernel reports."""

import ctypes
from typing import Any, NamedTuple

import numpy

from paretrail.engine.errors import CommandError
from paretrail.engine.model import Plan, within
from paretrail.engine.program import RowKey
from paretrail.engine.scale import Whole
from paretrail.engine.tree import native
from paretrail.engine.tree.ledger import Ledger
from paretrail.engine.tree.matrix import Matrix, ints, reals
from paretrail.engine.tree.nodes import tree_mark
from paretrail.engine.tree.workspace import DESCEND, FULL, Workspace
from paretrail.engine.work import Basis, Side

SLICE = 20_000_000
"""The kernel's effort between two pauses: some 10 ms."""
THRIFT = 2**23
"""Words of stack, 64 MB, past which nodes share tableaus."""
MOST_WORDS = 2**29
NEVER = 2**62
_SIDES: tuple[Side, Side] = ("lower", "upper")
TUNE = reals([4, 1, 1, 10, 0, 0, 0, 0, 0, 0, 0, 0])


class Goal(NamedTuple):
    """A row of the search that comes from a total: a floor, or a target if it has a reference."""

    total: int
    reference: int | None
    pull: float
    lowest: int
    """Its limit never goes below this."""


class Machine:
    def __init__(self, matrix: Matrix, goals: list[Goal], pseudocosts: Any, ledger: Ledger) -> None:
        self.matrix, self.goals, self.ledger = matrix, goals, ledger
        self.w = w = Workspace.from_buffer_copy(matrix.template)
        self._advance, self._address = native.entry(), ctypes.addressof(w)
        w.goals = count = len(goals)
        w.goal_totals, w.pulls = ints([goal.total for goal in goals]), reals([goal.pull for goal in goals])
        w.limits = self.limits = (ctypes.c_double * count)()
        w.steps = self.steps = (ctypes.c_double * count)()
        w.pseudocosts, w.tune = pseudocosts, TUNE
        w.budget, w.node_limit, w.thrift = SLICE, NEVER, THRIFT
        height, width = count + w.constraints + 16, w.variables + 16
        self._memory = numpy.empty(0)
        self._grow(2 * w.entries + (2 * count + 64) * width + 64 * height + 8192 + 3 * height * width)

    def _grow(self, needed: int) -> None:
        w, old = self.w, self._memory
        if needed > MOST_WORDS:
            cause = f"a model of {w.variables} variables and {w.constraints} rows is too large for the tree search"
            raise CommandError(cause, hint="Use `--method highs`.")
        self._memory = memory = numpy.empty(2 * needed + 8)
        address = ctypes.addressof(ctypes.c_char.from_buffer(memory.data))
        skipped = -address % 64 // 8
        if used := w.top:
            ctypes.memmove(address + 8 * skipped, w.memory, 8 * used)
        w.memory, w.capacity = address + 8 * skipped, 2 * needed
        del old

    def warm_start(self, basis: Basis) -> None:
        n, position = self.w.variables, self.matrix.position
        members = [j for j in basis.basic if 0 <= j < n]
        rows = {self._key(goal): k for k, goal in enumerate(self.goals)}
        first = n + len(self.goals)
        for key, _ in basis.tight:
            if key in position:
                members.append(first + position[key])
            elif key[0] in ("objective", "floor"):
                # What was a target may now be a floor, and the other way round.
                row = rows.get(key, rows.get(("floor" if key[0] == "objective" else "objective", key[1])))
                members += [] if row is None else [n + row]
        self.w.warm, self.w.warm_count = ints(members), len(members)

    def _key(self, goal: Goal) -> RowKey:
        return ("floor" if goal.reference is None else "objective", goal.total)

    def basis(self) -> Basis:
        """The root's, once it is relaxed."""
        w = self.w
        keys = [*map(self._key, self.goals), *[row.key for row in self.matrix.rows]]
        raised, tight = w.basic_count, w.basic_count + w.raised_count
        limits = sorted([(keys[code >> 1], _SIDES[code & 1]) for code in w.basis[tight : tight + w.tight_count]])
        return Basis(tuple(w.basis[:raised]), tuple(w.basis[raised:tight]), tuple(limits))

    def begin_tree(self, cutoff: int | None) -> None:
        self.w.phase = DESCEND
        if self.ledger.nodes < self.ledger.recordable:
            self.ledger.record += tree_mark(cutoff)

    def run(self, node_limit: int) -> int:
        """Advance until there is something to report, and enter the nodes in the ledger."""
        w, ledger = self.w, self.ledger
        before, recordable = w.nodes, ledger.recordable - ledger.nodes
        w.tracing = recordable > 0
        w.node_limit = min(node_limit, before + recordable) if recordable > 0 else node_limit
        while (status := self._advance(self._address)) == FULL:
            self._grow(w.needed)
        ledger.nodes += w.nodes - before
        if w.traced:
            ledger.record += ctypes.string_at(w.trace, w.traced)
            w.traced = 0
        return status

    def take_point(self) -> bool:
        """Check the point on offer exactly. Whether it became the incumbent."""
        w, matrix = self.w, self.matrix
        count, plan = w.support_count, None
        if not all(matrix.sharp) or matrix.blurred_rows:
            plan = Plan(tuple(w.support[:count]), tuple(w.amounts[:count]))
        parts = zip(matrix.totals[:-1], matrix.sharp, w.point_totals[: w.totals], strict=False)
        z: Whole = tuple(
            [
                line.value(int(y * line.scale)) if plan is None or sharp else line.form.at(plan)
                for line, sharp, y in parts
            ]
        )
        if not self.ledger.is_better(z):
            return False
        plan = plan or Plan(tuple(w.support[:count]), tuple(w.amounts[:count]))
        if not all(within(row.lower, row.form.at(plan), row.upper) for row in matrix.blurred_rows):
            return False
        self.ledger.accept(plan, z)
        return True

    def node_bounds(self) -> tuple[tuple[int, ...], tuple[int, ...]]:
        """Of the node at which the kernel has just stalled."""
        w = self.w
        return tuple(map(int, w.member_lower[: w.variables])), tuple(map(int, w.member_upper[: w.variables]))
