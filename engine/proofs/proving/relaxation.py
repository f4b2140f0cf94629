"""A system's relaxation in the compiled kernel, whose multipliers are rounded here to short whole numbers.

The kernel minimises a shortfall t, which loosens the claim's own rows, so that its branchings have a gap to close. Each
proof is of the case t = 0.
"""

from collections.abc import Iterator
from itertools import chain
from math import floor, frexp
from typing import NamedTuple

import numpy

from paretrail.engine.exact import Number
from paretrail.engine.lp import revised
from paretrail.engine.proofs.proving.facts import Fact
from paretrail.engine.proofs.proving.system import SHORTFALL, Pause, Quantity, System, limits_under
from paretrail.engine.tree.sparse import workspace as codes
from paretrail.engine.tree.sparse.formulation import Array, OutOfRange, formulate
from paretrail.engine.tree.sparse.handle import FAR, Handle
from paretrail.engine.tree.sparse.statement import Line, Statement

Pseudocosts = dict[int, tuple[Array, Array]]
"""By variable, the sums of its branchings' gains and their counts, each for a new lower and a new upper bound."""

RELIABILITY = 8.0
"""A line of proof costs far more than a trial, so strong branching goes on for longer than in a search."""
_FINER = (2.0**-3, 2.0**5, 2.0**22, 2.0**60)
"""How much finer than is safe for bounded variables the multipliers are rounded, at each attempt."""
_WIDEST = 2.0**20


class Branching(NamedTuple):
    """A quantity is at most `below`, or else greater. The child on the side `way` is expected to be the harder."""

    quantity: Quantity
    below: int
    way: int
    column: int = 0
    value: float = 0.0
    objective: float = 0.0
    basis: bytes = b""


class Relaxation:
    def __init__(self, system: System, pseudocosts: Pseudocosts) -> None:
        """Raises OutOfRange if floats cannot hold the system."""
        self.system, self.rows = system, [row for row in system.rows if row.terms]
        self.names = sorted({j for row in self.rows for j in row.terms})
        self.variables = [system.variables[j] for j in self.names]
        self._splits = [(i, row) for i, row in enumerate(self.rows) if row.is_split]
        self.columns = [*self.variables, *(row for _, row in self._splits)]
        """The kernel's, after the shortfall."""
        if not self.rows:
            raise OutOfRange
        self._form = form = formulate(self._statement())
        self._index_entries()
        self._handle = Handle(form)
        self._w = self._handle.w
        self._multipliers = self._w.proof.coefficients[form.columns : form.columns + len(self.rows)]
        self._load(pseudocosts)

    def _statement(self) -> Statement:
        place = {j: k for k, j in enumerate(self.names, 1)}
        lines = [Line({place[j]: a for j, a in row.terms.items()}, *row.limits) for row in self.rows]
        for line, row in zip(lines, self.rows, strict=True):
            if row.pull:
                line.terms[0] = row.pull
        for k, (i, _) in enumerate(self._splits, len(self.names) + 1):
            lines[i] = Line(lines[i].terms | {k: -1}, 0, 0)
        limits: list[tuple[Number | None, Number | None]] = [(None, None), *(each.limits for each in self.columns)]
        continuous = {k for k, column in enumerate(self.columns, 1) if not column.is_whole}
        return Statement([], 0, lines, [low for low, _ in limits], [high for _, high in limits], continuous)

    def _index_entries(self) -> None:
        """Keep the exact matrix by columns, with what it takes to round a row's multiplier."""
        form, lengths = self._form, [len(row.terms) for row in self.rows]
        names = numpy.fromiter(chain.from_iterable(row.terms for row in self.rows), int, sum(lengths))
        values = list(chain.from_iterable(row.terms.values() for row in self.rows))
        order, rows = numpy.argsort(names, kind="stable"), numpy.repeat(numpy.arange(len(lengths)), lengths)
        sizes, first = numpy.abs(numpy.array(values, float)), numpy.cumsum([0, *lengths[:-1]])
        self._values = numpy.array(values, numpy.int64 if sizes.max() < 2.0**62 else object)[order]
        self._entry_rows, self._starts = rows[order], numpy.searchsorted(names[order], self.names)
        self._largest = numpy.maximum.reduceat(sizes, first)
        at = form.start[:-1]
        self._row_scales = numpy.exp2(
            numpy.log2(abs(form.value[at]) / sizes[first] / form.scales[form.column[at]]).round()
        )
        widths = (form.upper - form.lower)[: form.columns]
        self._widths = numpy.where(widths < codes.HUGE, widths, _WIDEST**0.5) * form.scales
        self._spans = numpy.bincount(rows, sizes * self._widths[1 + numpy.searchsorted(self.names, names)])

    def _load(self, pseudocosts: Pseudocosts) -> None:
        w, form = self._w, self._form
        pulls = numpy.array([float(abs(row.pull)) for row in self.rows])
        reach = min(float((self._spans[pulls > 0] / pulls[pulls > 0]).max(initial=1.0)) + 1.0, _WIDEST**1.5)
        sizes = numpy.abs(numpy.concatenate((form.lower, form.upper)))
        w.far = FAR * min(sizes[sizes < codes.HUGE].max(initial=1.0), FAR)
        grain = min([1 / abs(row.pull) if row.is_whole else 0.0 for row in self.rows if row.pull], default=1.0)
        w.perturbation, w.cutoff.objective_limit = min(max(grain / (4 * form.columns), 2e-9), 1e-6), 1e-9
        w.matrix.model_rows = 0
        basis = w.lp.basis
        for k, quantity in enumerate((*self.columns, *self.rows), 1):
            if quantity.status is not None and not quantity.is_split:
                basis[k] = quantity.status
        is_steered = any(row.pull and row.status in (codes.AT_LOWER, codes.AT_UPPER) for row in self.rows)
        basis[0] = codes.BASIC if is_steered else codes.AT_LOWER
        # The simplex takes its bounds on the shortfall here, and the proofs take theirs afterwards.
        w.domain.lower[0], w.domain.upper[0] = -reach, reach
        self._handle.run(codes.LOAD)
        w.domain.lower[0] = w.domain.upper[0] = 0.0
        b = w.branching
        self._gains, self._counts = (a[2 : 2 * len(self.names) + 2].reshape(-1, 2) for a in (b.gains, b.counts))
        for k, j in enumerate(self.names):
            if j in pseudocosts:
                self._gains[k], self._counts[k] = pseudocosts[j]
        b.total_gain, b.total_count, b.reliability = self._gains.sum(), self._counts.sum(), RELIABILITY

    def solve(self, pause: Pause) -> int:
        """Return FINISHED if the current node seems empty, RELAXED if it has a solution, and otherwise UNDECIDED."""
        while (status := self._handle.run(codes.EXAMINE)) == codes.PAUSED:
            pause()
        return status

    def enter(self, depth: int, branching: Branching, way: int, is_near: bool) -> None:
        """Make a child of the node at this depth the current one. `is_near` says that the basis in hand will do."""
        w, value = self._w, branching.below + (way > 0)
        w.depth, w.branched, w.branch_value = depth, 2 * branching.column + (way < 0), value
        w.distance, w.parent_objective, w.phase = abs(value - branching.value), branching.objective, codes.ENTER
        w.waiting_basis = -1 if is_near else 0
        if not is_near:
            w.lp.basis[: len(branching.basis)] = memoryview(branching.basis)

    def branching(self, depth: int) -> Branching | None:
        """Choose how to split a relaxed node. Return None if floats see nothing fractional, or there is no room."""
        w = self._w
        w.branching.trial_effort = 0
        if depth + 8 > w.domain.capacity or self._handle.run(codes.CHOOSE_BRANCH) == codes.CANDIDATE:
            return None
        k, way = w.branching.chosen >> 1, -1 if w.branching.chosen & 1 else 1
        below, value = floor(w.branch_value), float(w.lp.value[k])
        return Branching(self.columns[k - 1], below, way, k, value, w.objective, w.lp.basis.tobytes())

    def leaf(self) -> Fact | None:
        """Return the contradiction at a node that seems empty, unless no rounding of the multipliers shows one."""
        for weights in self._roundings(self._w.proof.least):
            if (found := limits_under(weights)) and found.total > 0:
                return found.contradiction()
        return None

    def fixable_share(self) -> float:
        """Estimate the share of a relaxed node's variables that are fixed, or that its reduced costs would fix."""
        w, size = self._w, len(self.names) + 1
        widths, costs = w.domain.upper[1:size] - w.domain.lower[1:size], abs(w.proof.coefficients[1:size])
        is_fixed = (widths == 0) | (costs * self._form.steps[1:size] > -w.proof.least)
        return float(numpy.count_nonzero(is_fixed)) / len(self.names)

    def implied_row(self) -> Fact | None:
        """Return the sum of a relaxed node's rows whose coefficients are its reduced costs."""
        gap = -self._w.proof.least
        for weights in self._roundings(gap / 100) if 0 < gap < codes.HUGE else ():
            if found := limits_under(weights):
                count = sum(row in weights for row in self.rows)
                terms = {
                    j: -weights[each] for j, each in zip(self.names, self.variables, strict=True) if each in weights
                }
                rows = found._replace(parents=found.parents[:count], weights=found.weights[:count])
                return Fact("costs", 1, rows.total, terms, "lin", *rows) if count else None
        return None

    def _roundings(self, margin: float) -> Iterator[dict[Quantity, int]]:
        """Yield ever finer roundings of the kernel's multipliers. The first loses about the margin at worst."""
        multipliers = self._multipliers * self._row_scales
        for i, row in self._splits:
            multipliers[i] *= row.side(1 if multipliers[i] > 0 else -1) is not None
        safe = min(self._spans @ (multipliers != 0) / margin, 1e100)
        for finer in _FINER:
            yield self._whole(multipliers * 2.0 ** frexp(safe * finer)[1])

    def _whole(self, multipliers: Array) -> dict[Quantity, int]:
        """Round the rows' multipliers, and add after them those of the variables that leave no term in the sum."""
        rounded = multipliers.round()
        if abs(rounded) @ self._largest < 2.0**62:
            exact = rounded.astype(numpy.int64)
        else:
            exact = numpy.array(list(map(int, rounded.tolist())), object)
        rest = -numpy.add.reduceat(exact[self._entry_rows] * self._values, self._starts)
        pairs = chain(zip(self.rows, exact.tolist(), strict=True), zip(self.variables, rest.tolist(), strict=True))
        return {quantity: weight for quantity, weight in pairs if weight}

    def values(self) -> dict[Quantity, float]:
        """Return each variable's and each row's value in the relaxed node's solution. A row's includes its pull."""
        form, found = self._form, self._w.lp.value
        columns = found[: len(self.names) + 1] * form.scales[: len(self.names) + 1]
        rows = found[form.columns : form.columns + len(self.rows)] / self._row_scales
        return dict(zip((SHORTFALL, *self.variables, *self.rows), (*columns.tolist(), *rows.tolist()), strict=True))

    def tableau_row(self, k: int) -> dict[Quantity, int]:
        """Return weights that nearly cancel every basic variable but the k-th, or none if that is not basic."""
        if self._w.lp.slot[k + 1] < 0:
            return {}
        self._w.branching.chosen = 2 * (k + 1)
        self._handle.run(codes.TABLEAU_ROW)
        first = self._form.columns
        found = self._w.lp.pivot_row[first : first + len(self.rows)]
        multipliers = numpy.where(abs(found) > 1e-10, found * self._row_scales, 0.0)
        return self._whole(multipliers * 2.0 ** frexp(min(1e4 * (self._spans @ (multipliers != 0)), 1e30))[1])

    @property
    def shortfall(self) -> float:
        """It is negative while the node is open."""
        return float(self._w.objective)

    def remember(self, pseudocosts: Pseudocosts) -> None:
        """Leave the basis with the quantities, and what branching has taught, for the next relaxation."""
        self._handle.run(codes.SAVE_BASIS)
        for quantity, status in zip((*self.columns, *self.rows), self._w.lp.basis[1:].tolist(), strict=False):
            quantity.status = status
        for k in numpy.flatnonzero(self._counts.any(axis=1)).tolist():
            pseudocosts[self.names[k]] = self._gains[k].copy(), self._counts[k].copy()


def exact_basis(system: System) -> bytes | None:
    """Return the basis that the kernel left with a system, as the exact simplex takes it."""
    quantities = (*system.variables.values(), *system.rows)
    if all(quantity.status is None for quantity in quantities):
        return None
    nonbasic = {None: revised.AT_LOWER, codes.AT_LOWER: revised.AT_LOWER, codes.AT_UPPER: revised.AT_UPPER}
    return bytes(nonbasic.get(quantity.status, revised.BASIC) for quantity in quantities)
