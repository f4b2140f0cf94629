"""Python's hold on one workspace: its memory, its objective rows, and what the kernel reports."""

import ctypes
from array import array
from collections.abc import Iterator
from typing import Any

import numpy
from numpy.typing import NDArray

from paretrail.engine.errors import CommandError
from paretrail.engine.problem.model import Plan, within
from paretrail.engine.problem.program import RowKey
from paretrail.engine.problem.scale import ScaledPoint
from paretrail.engine.solver_state import Basis, Side
from paretrail.engine.tree.dense.matrix import Matrix, viewed
from paretrail.engine.tree.dense.objective_rows import ObjectiveRows
from paretrail.engine.tree.dense.spare import Spare
from paretrail.engine.tree.dense.workspace import DESCEND, FULL, Workspace
from paretrail.engine.tree.incumbent import Incumbent
from paretrail.engine.tree.native import loader
from paretrail.engine.tree.native.structs import LANES
from paretrail.engine.tree.node_record import tree_mark

SLICE = 12_000_000
"""The kernel's effort between two pauses: some 10 ms."""
SHARING_THRESHOLD = 2**23
"""Words of stack, 64 MB, past which nodes share tableaus."""
MOST_WORDS = 2**29
EFFORT_PER_WORD = 4
"""What it costs to move the stack, and to touch as many fresh pages again."""
NEVER = 2**62
ZERO_TOLERANCE = 1e-11
"""An entry of the tableau this small is taken for rounding error."""
_SIDES: tuple[Side, Side] = ("lower", "upper")
_TWINS = {"floor": "objective", "objective": "floor"}
"""What was a target may now be a floor, and the other way round."""

Multipliers = list[tuple[RowKey, float, int]]
"""Rows, each with its multiplier as the kernel has it, and what the kernel divided it by."""


class KernelHandle:
    _spare = Spare()
    """One for the whole process, so that its size is bounded however many models there are. It changes no result."""
    _memory: NDArray[numpy.float64] | None = None

    def __init__(self, matrix: Matrix, objective_rows: ObjectiveRows, pseudocosts: Any, incumbent: Incumbent) -> None:
        self.matrix, self.objective_rows, self.incumbent = matrix, objective_rows, incumbent
        self.w = w = Workspace.from_buffer_copy(matrix.template)
        self._advance, self._address = loader.entry("dense"), ctypes.addressof(w)
        w.objective_rows = count = len(objective_rows.rows)
        reals = ctypes.c_double * count
        w.row_totals = (ctypes.c_int64 * count)(*[row.total for row in objective_rows.rows])
        w.pulls = reals(*[row.pull for row in objective_rows.rows])
        w.limits = self._limits = reals()
        w.steps = self._steps = reals()
        w.pseudocosts = pseudocosts
        w.budget, w.sharing_threshold, w.inexact = SLICE, SHARING_THRESHOLD, objective_rows.inexact
        w.perturbation, w.drift = (
            min(objective_rows.grain / (256 * matrix.box.extent), 1e-6),
            objective_rows.grain / 64 + 1e-6,
        )
        self._keys: list[RowKey] = [
            ("floor" if g.reference is None else "objective", g.total) for g in objective_rows.rows
        ]
        self._levels: list[int] = []
        self._aim: tuple[int, bool] | None = None
        height, width = count + w.constraints + 16, w.variables + 16
        self._begun, self._entered = False, 0
        self._grow(2 * w.entries + (2 * count + 72) * width + 72 * height + 8192 + 2 * height * width)

    def _grow(self, needed: int) -> None:
        """Pages that the stack never reaches cost nothing, so there is room to spare."""
        w = self.w
        if needed > MOST_WORDS:
            cause = f"a model of {w.variables} variables and {w.constraints} rows is too large for the tree search"
            raise CommandError(cause, hint="Use `--method highs`.")
        if self._memory is None or len(self._memory) < 2 * needed + LANES:
            memory = self._spare.take(2 * needed + LANES)
            address = ctypes.addressof(ctypes.c_char.from_buffer(memory.data))
            address += -address % (8 * LANES)
            if used := w.top:
                ctypes.memmove(address, w.memory, 8 * used)
            self._memory, w.memory = memory, address
        # Neither depends on the block that was spare, so a search takes the same course with any.
        w.capacity, w.effort = 2 * needed, w.effort + EFFORT_PER_WORD * w.top

    def __del__(self) -> None:
        if self._memory is not None:
            self._spare.give(self._memory)

    def set_limits(self, alpha: int, tying: bool) -> bool:
        """Look for points of at most this α, of which those at just this α may be mere ties. False if none can be."""
        if (alpha, tying) == self._aim:
            return True
        objective_rows, levels = self.objective_rows, self.objective_rows.levels(alpha)
        strict = objective_rows.levels(alpha - 1) if tying else levels
        for k, row in enumerate(objective_rows.rows):
            if levels[k] > row.scaled.most:
                return False
        for k, row in enumerate(objective_rows.rows):
            self._limits[k], self._steps[k] = levels[k] / row.scaled.scale, (strict[k] - levels[k]) / row.scaled.scale
        self.w.version += levels != self._levels
        self._levels, self._aim = levels, (alpha, tying)
        return True

    def warm_start(self, basis: Basis) -> None:
        n, position, keys = self.w.variables, self.matrix.position, self._keys
        variable_at = [j for j in basis.basic if 0 <= j < n]
        first = n + len(keys)
        for key, _ in basis.tight:
            if key in position:
                variable_at.append(first + position[key])
            elif key in keys:
                variable_at.append(n + keys.index(key))
            elif (twin := (_TWINS.get(key[0]), key[1])) in keys:
                variable_at.append(n + keys.index(twin))
        self.w.warm, self.w.warm_count = viewed(array("q", variable_at)), len(variable_at)

    def basis(self) -> Basis:
        """Return the root's basis, once it is relaxed."""
        w, keys = self.w, self._keys + self.matrix.keys
        raised, tight = w.basic_count, w.basic_count + w.raised_count
        codes = w.basis[: tight + w.tight_count]
        limits = sorted([(keys[code >> 1], _SIDES[code & 1]) for code in codes[tight:]])
        return Basis(tuple(codes[:raised]), tuple(codes[raised:tight]), tuple(limits))

    def relaxed_point(self) -> list[float]:
        return [value if -1e18 < value < 1e18 else 0.0 for value in self.w.relaxed_point[: self.w.variables]]

    def fractional_rows(self) -> Iterator[tuple[int, Multipliers]]:
        """Yield each fractional variable at the root whose row of the tableau no objective row has a part in."""
        w, keys, units = self.w, self.matrix.keys, self.matrix.units
        first = w.variables + w.objective_rows
        slacks = [
            (j, variable - first) for j, variable in enumerate(w.variable_at[: w.columns]) if variable >= w.variables
        ]
        objective_rows = [j for j, row in slacks if row < 0]
        rows = [(abs(w.values[-1 - i] % 1 - 0.5), i) for i in range(1, w.rows) if w.variable_at[-1 - i] < w.variables]
        for _, i in sorted(row for row in rows if row[0] < 0.499):
            start = i * w.stride
            if all(abs(w.tableau[start + j]) <= ZERO_TOLERANCE for j in objective_rows):
                entries_of_row = w.tableau[start : start + w.columns]
                if entries := [
                    (row, entries_of_row[j])
                    for j, row in slacks
                    if ZERO_TOLERANCE < abs(entries_of_row[j]) < 1 / ZERO_TOLERANCE
                ]:
                    yield w.variable_at[-1 - i], [(keys[row], entry, units[row]) for row, entry in entries]

    def begin_tree(self, cutoff: int | None) -> None:
        self.w.phase, self._begun = DESCEND, True
        if self.incumbent.nodes < self.incumbent.recordable:
            self.incumbent.record += tree_mark(cutoff)

    def run(self, node_limit: int) -> int:
        """Advance until there is something to report. Once a tree has begun, its nodes are counted and recorded."""
        w, recordable = self.w, self.incumbent.recordable - self.incumbent.nodes
        w.tracing = recordable > 0
        w.node_limit = min(node_limit, w.nodes + recordable) if recordable > 0 else node_limit
        while (status := self._advance(self._address, 0)) == FULL:
            self._grow(w.needed)
        if self._begun:
            self._enter_nodes()
        return status

    def enter_root(self) -> None:
        """Record a root that was closed while it was being relaxed as a tree by itself."""
        if self.w.nodes:
            self.begin_tree(None)
            self._enter_nodes()

    def _enter_nodes(self) -> None:
        w, incumbent = self.w, self.incumbent
        incumbent.nodes, self._entered = incumbent.nodes + w.nodes - self._entered, w.nodes
        if w.traced:
            incumbent.record += ctypes.string_at(w.trace, w.traced)
            w.traced = 0

    def take_point(self) -> bool:
        """Check the point on offer exactly. Whether it became the incumbent."""
        w, matrix = self.w, self.matrix
        count, plan = w.support_count, None
        if not all(matrix.exact) or matrix.inexact_rows:
            plan = Plan(tuple(w.support[:count]), tuple(w.amounts[:count]))
        parts = zip(matrix.totals[:-1], matrix.exact, w.point_totals[: w.totals], strict=False)
        z: ScaledPoint = tuple(
            [
                scaled.value(int(y * scaled.scale)) if plan is None or exact else int(scaled.form.at(plan))
                for scaled, exact, y in parts
            ]
        )
        if not self.incumbent.is_better(z):
            return False
        plan = plan or Plan(tuple(w.support[:count]), tuple(w.amounts[:count]))
        if not all(within(row.lower, row.form.at(plan), row.upper) for row in matrix.inexact_rows):
            return False
        self.incumbent.accept(plan, z)
        return True

    def node_bounds(self) -> tuple[tuple[int, ...], tuple[int, ...]]:
        """Return the bounds of the node at which the kernel has just stalled."""
        w = self.w
        return tuple(map(int, w.box_lower[: w.variables])), tuple(map(int, w.box_upper[: w.variables]))
