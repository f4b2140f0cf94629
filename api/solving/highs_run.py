"""One run of HiGHS: whole-number data rounded to floats, solved in a thread that can be told to stop."""

from collections import deque
from collections.abc import Sequence
from fractions import Fraction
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
from paretrail.engine.problem.program import FeasibleSet, Form, Row, Space

Floats = NDArray[np.float64]
Status = Literal["optimal", "infeasible", "unbounded", "failed"]

MaxMinObjective = tuple[Form, ...]
"""Make the least of these as great as can be."""

PAUSE = 0.02
"""The seconds between two yields of a search."""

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
    def of(cls, space: Space) -> "FloatMatrix":
        return cls(tuple(_float_row(row, space.feasible_set) for row in space.feasible_set.rows))


def is_clipped(feasible_set: FeasibleSet) -> bool:
    """Return whether the set has a limit so far off that HiGHS may take it for none."""
    limits = chain(feasible_set.lower, feasible_set.upper, *((row.lower, row.upper) for row in feasible_set.rows))
    return any(limit is not None and not -_INFINITE < limit < _INFINITE for limit in limits)


def _unit(forms: Sequence[Form]) -> int:
    """Return what to divide by: the common factor, and more if the rest is too fine for HiGHS."""
    coefficients = [c for form in forms for c in form.coefficients]
    return (gcd(*coefficients) or 1) << (max(fineness(coefficients) - 1, 0) // FINEST).bit_length()


def middle_unit(coefficients: Sequence[int]) -> int:
    """Return the power of two that brings the least and the largest of some numbers equally near to 1."""
    sizes = [abs(c).bit_length() for c in coefficients] or [1]
    return 1 << (min(sizes) + max(sizes) - 2) // 2


def as_float(value: Number | None, unit: int, missing: float) -> float:
    """Convert a limit to a float.

    One beyond HiGHS's range is left out, as the exact check still holds every plan to it.
    """
    return missing if value is None or not -_INFINITE * unit < value < _INFINITE * unit else float(value / unit)


def _scaled(form: Form, unit: int) -> Floats:
    return np.array([c / unit for c in form.coefficients], dtype=np.float64)


def _float_row(row: Row, feasible_set: FeasibleSet) -> _FloatRow:
    if not feasible_set.is_whole(row.form):
        unit = middle_unit(row.form.coefficients)
        limits = as_float(row.lower, unit, -inf), as_float(row.upper, unit, inf)
        return _FloatRow(row.form.variables, _scaled(row.form, unit), *limits)
    unit, common = _unit([row.form]), gcd(*row.form.coefficients) or 1
    margin = _MARGIN if unit > common else 0.0
    lower = None if row.lower is None else -(-row.lower // common) * common
    upper = None if row.upper is None else row.upper // common * common
    limits = as_float(lower, unit, -inf) - margin, as_float(upper, unit, inf) + margin
    return _FloatRow(row.form.variables, _scaled(row.form, unit), *limits)


class Run:
    """One run, which starts at once. Nothing that it reports has been checked.

    `shared` stands for the first rows of the feasible set. If the objective's values need not be whole, `step` is the
    least difference in them that matters.
    """

    def __init__(
        self,
        feasible_set: FeasibleSet,
        shared: FloatMatrix,
        objective: MaxMinObjective,
        start: Plan | None,
        presolve: bool,
        step: int | None = None,
    ) -> None:
        self.nodes = 0
        self.status: Status = "failed"
        self._size, self._stopped = len(feasible_set.lower), False
        self._watched = monotonic()
        self._found: deque[Floats] = deque(maxlen=1)
        self._shift = min(form.constant for form in objective)
        if step is None:
            self._unit = _unit(objective)
            step = gcd(*(c for form in objective for c in (*form.coefficients, form.constant - self._shift))) or 1
        else:
            self._unit = middle_unit([c for form in objective for c in form.coefficients])
        # The goal's values lie whole steps apart, so a gap of less than one step is no gap.
        self._gap = 0.9 * step / self._unit
        self._highs = highs = highspy.Highs()
        for name, value in {**_OPTIONS, "mip_abs_gap": self._gap, "presolve": "choose" if presolve else "off"}.items():
            highs.setOptionValue(name, value)
        own = [_float_row(row, feasible_set) for row in feasible_set.rows[len(shared.rows) :]]
        self._load(feasible_set, [*shared.rows, *own], objective)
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
        point = self.take_point()
        return None if point is None else Plan.of([int(value) for value in np.rint(point).tolist()])

    def take_point(self) -> Floats | None:
        """Return the latest solution as HiGHS gave it, unless it has been taken before."""
        return self._found.pop()[: self._size] if self._found else None

    def bound(self) -> Number:
        """Return the most that HiGHS says the objective can be, once it has ended at an optimum."""
        return Fraction(self._highs.getInfo().mip_dual_bound) * self._unit + self._shift

    def rules_out_more_than(self, value: int) -> bool:
        """Return whether the bound that HiGHS ended with leaves no room above `value`, and floats can tell."""
        bound = float(self._highs.getInfo().mip_dual_bound)
        room = bound - as_float(value - self._shift, self._unit, -inf)
        return self._gap > max(_MARGIN, abs(bound) * 1e-12) and abs(room) < self._gap * 1.05

    def _load(self, feasible_set: FeasibleSet, rows: list[_FloatRow], objective: MaxMinObjective) -> None:
        """Pass the model to HiGHS. An objective of several forms gets a column that none of them may fall below."""
        size, unit = self._size, self._unit
        lower = [as_float(bound, 1, -inf) for bound in feasible_set.lower]
        upper = [as_float(bound, 1, inf) for bound in feasible_set.upper]
        cost, whole = np.zeros(size), [int(j not in feasible_set.continuous) for j in range(size)]
        if len(objective) == 1:
            cost[list(objective[0].variables)] = _scaled(objective[0], unit)
        else:
            cost, lower, upper, whole = np.append(cost, 1.0), [*lower, -inf], [*upper, inf], [*whole, 0]
            for form in objective:
                limit = as_float(self._shift - form.constant, unit, -inf)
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
            [as_float(min(form.at(start) for form in objective) - self._shift, self._unit, 0.0)]
            if objective[1:]
            else []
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
