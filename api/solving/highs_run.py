"""One run of HiGHS: whole-number data rounded to floats, solved in a thread that can be told to stop."""

from collections import deque
from collections.abc import Sequence
from itertools import chain
from math import gcd, inf
from threading import Thread, main_thread
from time import monotonic, sleep
from typing import Any, Literal

import highspy
import numpy as np
from attrs import frozen
from numpy.typing import NDArray

from paretrail.api.solving.tolerance import FINEST, fineness
from paretrail.engine.exact import Number
from paretrail.engine.problem.model import Plan
from paretrail.engine.problem.program import FeasibleSet, Form, Row

Floats = NDArray[np.float64]
Status = Literal["optimal", "infeasible", "unbounded", "failed"]

MaxMinObjective = tuple[Form, ...]
"""Make the least of these as great as can be."""

_INFINITE = 10**20  # where HiGHS's own infinity starts
_UNWATCHED = 0.2  # seconds without a question from the caller, after which HiGHS waits
_MARGIN = 10**-5  # given to a row too fine for HiGHS, so that rounding lets too much in and not too little
_STATUS: dict[Any, Status] = {
    highspy.HighsModelStatus.kOptimal: "optimal",
    highspy.HighsModelStatus.kInfeasible: "infeasible",
    highspy.HighsModelStatus.kUnbounded: "unbounded",
    highspy.HighsModelStatus.kUnboundedOrInfeasible: "unbounded",
}
_OPTIONS = {
    "output_flag": False,
    "threads": 1,
    "mip_rel_gap": 0.0,
    "small_matrix_value": 1e-12,
}


@frozen
class _FloatRow:
    """One row in floats."""

    columns: Sequence[int]
    values: Floats
    lower: float
    upper: float


@frozen
class FloatMatrix:
    """Rows as HiGHS takes them, kept so that a model's own are rounded only once."""

    rows: tuple[_FloatRow, ...]

    @classmethod
    def of(cls, rows: Sequence[Row]) -> "FloatMatrix":
        return cls(tuple(map(_float_row, rows)))


def is_clipped(feasible_set: FeasibleSet) -> bool:
    """Return whether the set has a limit so far off that HiGHS may take it for none."""
    limits = chain(feasible_set.lower, feasible_set.upper, *((row.lower, row.upper) for row in feasible_set.rows))
    return any(limit is not None and not -_INFINITE < limit < _INFINITE for limit in limits)


def _unit(forms: Sequence[Form]) -> int:
    """Return what to divide by: the common factor, and more if the rest is too fine for HiGHS."""
    coefficients = [c for form in forms for c in form.coefficients]
    return (gcd(*coefficients) or 1) << (max(fineness(coefficients) - 1, 0) // FINEST).bit_length()


def _float(value: Number | None, unit: int, missing: float) -> float:
    """Convert a limit to a float.

    One beyond HiGHS's range is left out, as the exact check still holds every plan to it.
    """
    return missing if value is None or not -_INFINITE * unit < value < _INFINITE * unit else float(value / unit)


def _scaled(form: Form, unit: int) -> Floats:
    return np.array([c / unit for c in form.coefficients], dtype=np.float64)


def _float_row(row: Row) -> _FloatRow:
    unit, common = _unit([row.form]), gcd(*row.form.coefficients) or 1
    margin = _MARGIN if unit > common else 0.0
    lower = None if row.lower is None else -(-row.lower // common) * common
    upper = None if row.upper is None else row.upper // common * common
    limits = _float(lower, unit, -inf) - margin, _float(upper, unit, inf) + margin
    return _FloatRow(row.form.variables, _scaled(row.form, unit), *limits)


class Run:
    """One run, which starts at once. Nothing that it reports has been checked.

    `shared` stands for the first rows of the feasible set.
    """

    def __init__(
        self,
        feasible_set: FeasibleSet,
        shared: FloatMatrix,
        objective: MaxMinObjective,
        start: Plan | None,
        presolve: bool,
    ) -> None:
        self.nodes = 0
        self.status: Status = "failed"
        self._size, self._stopped = len(feasible_set.lower), False
        self._watched = monotonic()
        self._found: deque[Floats] = deque(maxlen=1)
        self._unit, self._shift = _unit(objective), min(form.constant for form in objective)
        # The goal's values lie whole steps apart, so a gap of less than one step is no gap.
        step = gcd(*(c for form in objective for c in (*form.coefficients, form.constant - self._shift))) or 1
        self._gap = 0.9 * step / self._unit
        self._highs = highs = highspy.Highs()
        for name, value in {**_OPTIONS, "mip_abs_gap": self._gap, "presolve": "choose" if presolve else "off"}.items():
            highs.setOptionValue(name, value)
        self._load(feasible_set, [*shared.rows, *map(_float_row, feasible_set.rows[len(shared.rows) :])], objective)
        if start is not None and all(-_INFINITE < value < _INFINITE for value in start.values):
            self._suggest(start, objective)
        highs.cbMipInterrupt.subscribe(self._on_pause)
        highs.cbMipImprovingSolution.subscribe(lambda event: self._found.append(np.array(event.data_out.mip_solution)))
        self._thread = Thread(target=self._solve, name="highs")
        self._thread.start()

    def ended(self, wait: float) -> bool:
        self._watched = monotonic() + wait
        self._thread.join(wait)
        return not self._thread.is_alive()

    def stop(self) -> None:
        """Ask HiGHS to stop, without waiting. It looks at its clock in more places than it asks whether to go on."""
        self._stopped = True
        self._highs.setOptionValue("time_limit", 0.0)

    def take(self) -> Plan | None:
        """Return the latest solution, rounded to whole numbers, unless it has been taken before."""
        if not self._found:
            return None
        return Plan.of([int(value) for value in np.rint(self._found.pop()[: self._size]).tolist()])

    def rules_out_more_than(self, value: int) -> bool:
        """Return whether the bound that HiGHS ended with leaves no room above `value`, and floats can tell."""
        bound = float(self._highs.getInfo().mip_dual_bound)
        room = bound - _float(value - self._shift, self._unit, -inf)
        return self._gap > max(_MARGIN, abs(bound) * 1e-12) and abs(room) < self._gap * 1.05

    def _load(self, feasible_set: FeasibleSet, rows: list[_FloatRow], objective: MaxMinObjective) -> None:
        """Pass the model to HiGHS. An objective of several forms gets a column that none of them may fall below."""
        size, unit = self._size, self._unit
        lower = [_float(bound, 1, -inf) for bound in feasible_set.lower]
        upper = [_float(bound, 1, inf) for bound in feasible_set.upper]
        cost, whole = np.zeros(size), [1] * size
        if len(objective) == 1:
            cost[list(objective[0].variables)] = _scaled(objective[0], unit)
        else:
            cost, lower, upper, whole = np.append(cost, 1.0), [*lower, -inf], [*upper, inf], [*whole, 0]
            for form in objective:
                limit = _float(self._shift - form.constant, unit, -inf)
                rows.append(_FloatRow((*form.variables, size), np.append(_scaled(form, unit), -1.0), limit, inf))
        starts = np.cumsum([0, *(len(row.columns) for row in rows)], dtype=np.int32)
        self._highs.passModel(
            *(len(cost), len(rows), int(starts[-1])),
            *(int(highspy.MatrixFormat.kRowwise), int(highspy.ObjSense.kMaximize), 0.0),
            *(cost, np.array(lower), np.array(upper)),
            *(np.array([row.lower for row in rows]), np.array([row.upper for row in rows])),
            starts,
            np.fromiter(chain.from_iterable(row.columns for row in rows), np.int32),
            np.concatenate([np.empty(0), *(row.values for row in rows)]),
            np.array(whole, dtype=np.int32),
        )

    def _suggest(self, start: Plan, objective: MaxMinObjective) -> None:
        solution = highspy.HighsSolution()
        least = (
            [_float(min(form.at(start) for form in objective) - self._shift, self._unit, 0.0)] if objective[1:] else []
        )
        solution.col_value = [*map(float, start.dense(self._size)), *least]
        self._highs.setSolution(solution)

    def _on_pause(self, event: Any) -> None:
        """Hold a search that is set aside, so that it neither uses the processor nor keeps Python from exiting."""
        self.nodes = max(self.nodes, event.data_out.mip_node_count)
        while not self._stopped and monotonic() > self._watched + _UNWATCHED:
            sleep(0.02)
            if not main_thread().is_alive():
                self.stop()
        if self._stopped:
            event.interrupt()

    def _solve(self) -> None:
        highs = self._highs
        try:
            highs.run()
            self.status = _STATUS.get(highs.getModelStatus(), "failed")
            if self.status == "optimal":
                self._found.append(np.array(highs.getSolution().col_value))
        finally:
            # HiGHS holds its callbacks where Python's collector cannot see them, and its scheduler by thread.
            highs.clearCallbacks()
            highs.disableCallbacks()
            highspy.Highs.resetGlobalScheduler(False)
