"""A model from Python's own numbers: NumPy and SciPy arrays, and the columns of a data frame.

None of those libraries is imported: each is known by what it can do.
"""

import numbers
from collections.abc import Iterable, Mapping, Sequence
from decimal import Decimal
from fractions import Fraction
from math import inf
from typing import Any

from paretrail.engine.errors import ModelError
from paretrail.engine.exact import Number, parse, plain
from paretrail.storage.formats.common.draft import DraftColumn, DraftRow, ModelDraft
from paretrail.storage.formats.common.numerals import INFINITE, finite
from paretrail.storage.formats.tables.cells import Cell, CellGrid, cell_of

Placed = Iterable[tuple[Any, str]]
"""Values, each with the words that point at it."""


def exact(value: Any, place: str) -> Number:
    """Make a number exact. A float counts as the shortest decimal that it prints as, in a float32 too."""
    if type(value) is int:
        return value
    if isinstance(value, Fraction):
        return plain(value)
    if isinstance(value, numbers.Integral) or type(value).__name__ in ("bool", "bool_"):
        return int(value)
    try:
        if isinstance(value, numbers.Real | Decimal | str):
            return parse(str(value))
        raise ValueError(f"{str(value)[:40]!r} is not a number")
    except ValueError as error:
        raise ModelError(str(error), place, "Give a finite number.") from None


def exact_limit(value: Any, side: int, place: str, infinite: float = inf) -> Number | None:
    """Make a lower (-1) or upper (1) limit exact. None and infinity are no limit."""
    if value is None:
        return None
    number: Any = value
    if not (isinstance(value, numbers.Real | Decimal) and value == value and not -infinite < number < infinite):
        return exact(value, place)
    try:
        return finite(-inf if number < 0 else inf, side)
    except ValueError as error:
        raise ModelError(str(error), place, "Change its sign.") from None


def _items(given: Any, place: str) -> list[Any]:
    if isinstance(given, str | Mapping) or not isinstance(given, Iterable) or getattr(given, "ndim", 1) == 0:
        raise ModelError(f"expected a sequence, not {str(given)[:40]!r}", place, "A matrix is a sequence of rows.")
    return list(given.to_numpy() if hasattr(given, "to_numpy") else given)


def _matrix(given: Any, place: str) -> tuple[list[DraftRow], set[int]]:
    """Read a matrix, and return its rows and the set of their lengths."""
    if hasattr(given, "tocoo"):
        if given.ndim != 2:
            raise ModelError("expected a matrix, not a vector", place, "Give it one row for each.")
        entries, rows = given.tocoo(), [DraftRow("") for _ in range(given.shape[0])]
        for i, j, value in zip(entries.row.tolist(), entries.col.tolist(), entries.data, strict=True):
            rows[i].terms[j] = rows[i].terms.get(j, 0) + exact(value, f"{place}[{i}, {j}]")
        return rows, {given.shape[1]}
    rows, widths = [], set()
    for i, values in enumerate(_items(getattr(given, "A", given), place)):
        values = _items(values, f"{place}[{i}]")
        widths.add(len(values))
        rows.append(DraftRow("", {j: exact(v, f"{place}[{i}, {j}]") for j, v in enumerate(values) if not _is_zero(v)}))
        rows[-1].exact = not any(map(_is_float, values)) and any(type(v) is not int for v in rows[-1].terms.values())
    return rows, widths


def _is_float(value: Any) -> bool:
    """Return whether a value can carry noise. A Decimal, a Fraction or a string means every digit."""
    return isinstance(value, numbers.Real) and not isinstance(value, numbers.Rational)


def _is_zero(value: Any) -> bool:
    return isinstance(value, numbers.Number) and not value


def _each(given: Any, count: int, place: str) -> list[Any]:
    """Return `count` values, from either one for all or one for each."""
    if isinstance(given, str) or not isinstance(given, Iterable) or getattr(given, "ndim", 1) == 0:
        return [given[()] if hasattr(given, "__getitem__") and hasattr(given, "ndim") else given] * count
    values = _items(given, place)
    if len(values) != count:
        raise ModelError(f"expected {count:,} values, not {len(values):,}", place, "Give one for each, or just one.")
    return values


def _names(given: Iterable[object] | None, count: int, prefix: str, place: str) -> list[str]:
    return (
        [str(name) for name in _each(given, count, place)]
        if given is not None
        else [f"{prefix}{k + 1}" for k in range(count)]
    )


def _set_limits(targets: Sequence[DraftColumn | DraftRow], lows: Placed, highs: Placed, infinite: float) -> None:
    for target, (low, low_place), (high, high_place) in zip(targets, lows, highs, strict=True):
        target.lower = exact_limit(low, -1, low_place, infinite)
        target.upper = exact_limit(high, 1, high_place, infinite)
        if any(_is_float(end) and abs(end) != inf for end in (low, high)):
            target.exact = False


def read_arrays(given: Mapping[str, Any]) -> ModelDraft:
    """Draft a model from the arguments of `Model.from_arrays`. They go by name, so that errors can point at them."""
    objectives, widths = _matrix(given["objectives"], "objectives")
    rows, more = ([], set[int]()) if given["constraints"] is None else _matrix(given["constraints"], "constraints")
    if len(widths | more) > 1:
        cause = f"the rows have different lengths: {' and '.join(map(str, sorted(widths | more)[:3]))}"
        raise ModelError(cause, "constraints" if len(widths) == 1 else "objectives", "Give each variable a column.")
    if len(objectives) < 2:
        raise ModelError("a trade-off needs two objectives or more", "objectives", "Give each a row.")
    if bool(rows) == (given["at_least"] is None and given["at_most"] is None) and (
        rows or given["constraints"] is None
    ):
        raise ModelError("constraints and their limits go together", "constraints", "Give at_most, at_least or both.")

    def each(key: str, count: int) -> Placed:
        return ((value, f"{key}[{k}]") for k, value in enumerate(_each(given[key], count, key)))

    names = _names(given["variable_names"], max(widths), "x", "variable_names")
    columns = [
        DraftColumn(name, integer=_truth(*whole), exact=True)
        for name, whole in zip(names, each("whole", len(names)), strict=True)
    ]
    _set_limits(columns, each("lower", len(columns)), each("upper", len(columns)), INFINITE)
    _set_limits(rows, each("at_least", len(rows)), each("at_most", len(rows)), inf)
    count = len(objectives)
    for row, (sense, place), constant in zip(objectives, each("senses", count), each("constants", count), strict=True):
        if sense not in ("max", "min"):
            raise ModelError(f"{str(sense)[:40]!r} is not a sense", place, 'Write "max" or "min".')
        row.sense, row.constant = "max" if sense == "max" else "min", exact(*constant)
    for group, key, prefix in ((objectives, "objective_names", "z"), (rows, "constraint_names", "c")):
        for row, name in zip(group, _names(given[key], len(group), prefix, key), strict=True):
            row.name = name
    return ModelDraft("", columns, objectives, rows, keeps_continuous=True)


def _truth(value: Any, place: str) -> bool:
    if str(value) not in ("True", "False", "1", "0", "1.0", "0.0"):
        hint = "Give True for a whole-number variable and False for a continuous one: for all, or for each in turn."
        raise ModelError(f"{str(value)[:40]!r} is neither True nor False", place, hint)
    return str(value) in ("True", "1", "1.0")


def frame_grid(frame: Any) -> CellGrid:
    """Return the cells of a pandas or polars frame, or of a mapping from names to columns, as they would be saved."""
    if hasattr(frame, "iloc") and hasattr(frame, "columns"):
        columns = [(name, frame.iloc[:, i].to_numpy()) for i, name in enumerate(frame.columns)]
        if frame.index.name is not None or frame.index.dtype.kind not in "iu":
            columns.insert(0, (frame.index.name or "name", frame.index))
    elif hasattr(frame, "get_columns"):
        columns = [(s.name, s.to_numpy() if str(s.dtype) == "Float32" else s.to_list()) for s in frame.get_columns()]
    elif isinstance(frame, Mapping):
        columns = [(name, _items(values, f"column {name!r}")) for name, values in frame.items()]
    else:
        hint = "Give a pandas or polars DataFrame, or a dict of columns. For a file, use read_model."
        raise ModelError(f"a {type(frame).__name__} is not a table", "from_table", hint)
    if len({len(values) for _, values in columns}) > 1:
        raise ModelError("the columns have different lengths", "the table", "Give each decision a value in each.")
    cells = [[cell_of(str(name)), *map(_cell, values)] for name, values in columns]
    return CellGrid("the table", [list(row) for row in zip(*cells, strict=True)], decimal=".", framed=True)


def _cell(value: Any) -> Cell:
    if isinstance(value, str):
        return cell_of(value)
    if isinstance(value, list | tuple):
        return "; ".join(map(str, value))
    try:
        return exact(value, "")
    except ModelError:
        return "" if str(value) in ("None", "nan", "NaN", "<NA>", "NaT") else str(value)
