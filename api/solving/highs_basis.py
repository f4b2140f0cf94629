"""A basis from HiGHS for the exact simplex to start from, which spares it nearly all of its pivots."""

from collections.abc import Generator, Mapping, Sequence
from itertools import chain
from math import inf
from threading import Thread

import highspy
import numpy as np

from paretrail.api.solving.highs_run import PAUSE, as_float, middle_unit
from paretrail.engine.exact import Number, magnitude
from paretrail.engine.lp.revised import AT_LOWER, AT_UPPER, BASIC, SparseLp
from paretrail.engine.solver import Progress

_SMALL = 150  # columns and rows, which the exact simplex solves sooner alone
_SCALING_PASSES = 4
_STATUS = {highspy.HighsBasisStatus.kBasic: BASIC, highspy.HighsBasisStatus.kUpper: AT_UPPER}


def suggested_basis(
    lp: SparseLp, lower: Sequence[Number | None], upper: Sequence[Number | None], objective: Mapping[int, Number]
) -> Generator[Progress, None, bytes | None]:
    """Solve a linear program in floats, and return the basis at which that ends, if there is one. It is only a hint."""
    if len(lower) < _SMALL:
        return None
    highs = highspy.Highs()
    for name, value in {"output_flag": False, "threads": 1, "solver": "simplex", "small_matrix_value": 1e-12}.items():
        highs.setOptionValue(name, value)
    try:
        _load(highs, lp, lower, upper, objective)
    except OverflowError:
        return None
    thread = Thread(target=_solve, args=(highs,), name="highs")
    thread.start()
    try:
        while thread.is_alive():
            thread.join(PAUSE)
            yield Progress()
    finally:
        highs.setOptionValue("time_limit", 0.0)
    basis = highs.getBasis()
    return (
        bytes(_STATUS.get(side, AT_LOWER) for side in (*basis.col_status, *basis.row_status)) if basis.valid else None
    )


def _solve(highs: highspy.Highs) -> None:
    try:
        highs.run()
        if not highs.getBasis().valid:
            # Presolve leaves no basis behind if the program is infeasible.
            highs.setOptionValue("presolve", "off")
            highs.run()
    finally:
        highspy.Highs.resetGlobalScheduler(False)


def _load(
    highs: highspy.Highs,
    lp: SparseLp,
    lower: Sequence[Number | None],
    upper: Sequence[Number | None],
    objective: Mapping[int, Number],
) -> None:
    """Pass the program, with its rows and columns scaled. Steps and α lie many powers of ten from the variables."""
    lengths, units = [len(columns) for columns, _ in lp.rows], [middle_unit(numbers) for _, numbers in lp.rows]
    columns = np.fromiter(chain.from_iterable(columns for columns, _ in lp.rows), np.int32)
    rows = np.repeat(np.arange(len(lengths)), lengths)
    values = np.array([a / unit for (_, numbers), unit in zip(lp.rows, units, strict=True) for a in numbers])
    logs, row_logs = np.log2(np.abs(values)), np.zeros(len(lengths))
    for _ in range(_SCALING_PASSES):
        column_logs = -_means(columns, logs + row_logs[rows], lp.columns)
        row_logs = -_means(rows, logs + column_logs[columns], len(lengths))
    by_column, by_row = np.exp2(column_logs), np.exp2(row_logs)
    low, high = (
        np.array([as_float(bound, unit, missing) for bound, unit in zip(bounds, [1] * lp.columns + units, strict=True)])
        * np.concatenate([1 / by_column, by_row])
        for bounds, missing in ((lower, -inf), (upper, inf))
    )
    cost, largest = np.zeros(lp.columns), max(map(magnitude, objective.values()), default=0) or 1
    cost[list(objective)] = [float(gain / largest) for gain in objective.values()]
    cost *= by_column
    highs.passModel(
        *(lp.columns, len(lengths), len(values)),
        *(int(highspy.MatrixFormat.kRowwise), int(highspy.ObjSense.kMaximize), 0.0),
        *(cost / (np.abs(cost).max() or 1) * 1000, low[: lp.columns], high[: lp.columns]),
        *(low[lp.columns :], high[lp.columns :]),
        *(np.cumsum([0, *lengths], dtype=np.int32), columns, values * by_row[rows] * by_column[columns]),
        np.zeros(lp.columns, dtype=np.int32),
    )


def _means(groups: np.ndarray, values: np.ndarray, count: int) -> np.ndarray:
    """Return the mean value of each group, to the nearest whole number, so that scaling by it rounds nothing."""
    means: np.ndarray = np.rint(np.bincount(groups, values, count) / np.maximum(np.bincount(groups, None, count), 1))
    return means
