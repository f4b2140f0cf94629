"""A system's relaxation in rationals, for the nodes that floats cannot decide."""

from math import floor, lcm

from paretrail.engine.exact import Number
from paretrail.engine.generators import Draining
from paretrail.engine.lp.revised import SparseLp, Vertex, maximise
from paretrail.engine.problem.model import Plan
from paretrail.engine.proofs.proving.facts import Fact
from paretrail.engine.proofs.proving.relaxation import Branching
from paretrail.engine.proofs.proving.system import Pause, Quantity, System, limits_under


class ExactRelaxation:
    def __init__(self, system: System) -> None:
        self.system, self._quantities = system, (*system.variables.values(), *system.rows)
        place = {j: k for k, j in enumerate(system.variables)}
        self._lp = SparseLp(len(place), [([place[j] for j in row.terms], [*row.terms.values()]) for row in system.rows])
        goal = next((row for row in reversed(system.rows) if row.pull), Quantity({}, True))
        self._objective = {place[j]: a if goal.pull > 0 else -a for j, a in goal.terms.items()}

    def examine(self, basis: bytes | None, across: bool, pause: Pause) -> Fact | Plan | Branching:
        """Return the current node's contradiction, or a point of it, or else how to split it.

        With `across`, rows are split first. An endless strip is emptied only by a split across it.
        """
        lower, upper = ([quantity.limits[side] for quantity in self._quantities] for side in (0, 1))
        for _ in (run := Draining(maximise(self._lp, lower, upper, self._objective, basis))):
            pause()
        vertex, system = run.result, self.system
        if vertex.status == "infeasible":
            return self._contradiction(vertex)
        values = dict(zip(system.variables, vertex.values, strict=True))
        split = {v: value for j, v in system.variables.items() if v.is_whole and (value := values[j]).denominator > 1}
        if not split:
            return system.plan(values)
        rows = [row for row in system.rows if row.is_whole and (across or row.is_split)]
        totals = {row: total for row in rows if (total := _total(row, values)).denominator > 1}
        is_summed = all(any(v.terms.keys() <= row.terms.keys() for row in rows) for v in split)
        candidates = totals if totals and (across or is_summed) else split
        quantity = max(
            candidates, key=lambda q: (len(q.terms) * q.is_split, min(candidates[q] % 1, -candidates[q] % 1))
        )
        value = candidates[quantity]
        return Branching(quantity, floor(value), -1 if 2 * (value % 1) < 1 else 1, basis=vertex.basis)

    def _contradiction(self, vertex: Vertex) -> Fact:
        scale = lcm(*[weight.denominator for weight in vertex.multipliers.values()])
        weights = {self.system.rows[i]: int(-scale * weight) for i, weight in vertex.multipliers.items()}
        found = limits_under(self.system.cancelled(weights))
        assert found is not None and found.total > 0, "the exact simplex proves what it says"
        return found.contradiction()


def _total(row: Quantity, values: dict[int, Number]) -> Number:
    return sum(a * values[j] for j, a in row.terms.items())
