"""Functions that find cells or rearrange them. What selects must not depend on the decisions."""

from collections.abc import Hashable
from functools import partial

from paretrail.storage.formats.workbooks.formulas.book import COLUMNS, ROWS, Area
from paretrail.storage.formats.workbooks.formulas.cells import Cells
from paretrail.storage.formats.workbooks.formulas.expressions import Expression
from paretrail.storage.formats.workbooks.formulas.functions.criteria import fits, has_wildcard
from paretrail.storage.formats.workbooks.formulas.functions.signature import Function
from paretrail.storage.formats.workbooks.formulas.operators import sort_key
from paretrail.storage.formats.workbooks.formulas.values import (
    Areas,
    Array,
    Fault,
    Scalar,
    Value,
    check,
    error,
    not_linear,
    to_amount,
)

Table = Area | Array


def _check_constant(values: list[Scalar], function: str) -> None:
    if Expression in map(type, values):
        hint = "Give each choice a yes/no cell, and pick with SUMPRODUCT."
        raise not_linear(f"{function} that selects by a decision", values, hint)


def position_of(value: Scalar, function: str) -> int:
    amount = to_amount(value)
    _check_constant([amount], function)
    assert not isinstance(amount, Expression)
    return int(amount)


def _table(cells: Cells, value: Value) -> Table:
    check([value])
    return value if isinstance(value, Area) else cells.array(value)


def _part(table: Table, row: int | None, column: int | None) -> Table:
    """Take a row, a column or a cell, counted from 0. None takes them all."""
    rows = range(table.height) if row is None else range(row, row + 1)
    columns = range(table.width) if column is None else range(column, column + 1)
    if min(rows[0], columns[0]) < 0 or rows[-1] >= table.height or columns[-1] >= table.width:
        raise error("#REF!", "it looks beyond its range")
    if isinstance(table, Array):
        return Array(len(rows), len(columns), [table.values[i * table.width + j] for i in rows for j in columns])
    sheet, top, left = table.corner
    return Area(sheet, top + rows[0], left + columns[0], top + rows[-1], left + columns[-1])


def _index(cells: Cells, source: Value, first: Scalar, *second: Scalar) -> Table:
    table = _table(cells, source)
    row, column = position_of(first, "INDEX"), position_of(second[0], "INDEX") if second else 0
    if table.height == 1 and not second:
        row, column = 0, row
    return _part(table, row - 1 if row else None, column - 1 if column else None)


def _offset(cells: Cells, start: Value, down: Scalar, across: Scalar, high: Scalar = None, wide: Scalar = None) -> Area:
    area = _reference(start)
    top, left = area.top + position_of(down, "OFFSET"), area.left + position_of(across, "OFFSET")
    height = area.height if high is None else position_of(high, "OFFSET")
    width = area.width if wide is None else position_of(wide, "OFFSET")
    # Excel counts a negative height or width backwards.
    top, left, height, width = top + min(height + 1, 0), left + min(width + 1, 0), abs(height), abs(width)
    if not (height and width and 0 <= top <= ROWS - height and 0 <= left <= COLUMNS - width):
        raise error("#REF!", "OFFSET leaves the sheet")
    return Area(area.sheet, top, left, top + height - 1, left + width - 1)


def _reference(value: Value) -> Area:
    check([value])
    if not isinstance(value, Area):
        raise error("#VALUE!", "a value stands where a range is wanted")
    return value


def _key(value: Scalar) -> Hashable:
    return None if value is None or isinstance(value, Fault | Expression) else sort_key(value)


def _find(cells: Cells, wanted: Scalar, line: Table, order: int, function: str, wild: bool = True) -> int:
    """Find a value in a row or a column: exactly, or else its place in a rising (1) or a falling (-1) one."""
    _check_constant([wanted], function)
    if wanted is None or isinstance(wanted, Fault | Expression) or min(line.height, line.width) > 1:
        raise error("#N/A")
    key, pattern = sort_key(wanted), str(wanted) if wild and not order and has_wildcard(wanted) else None
    if isinstance(line, Area) and not order and pattern is None and (index := cells.index(line, _key)):
        found = index.get(key, [])
    else:
        values = list(cells.array(line).values)
        check([value for value in values if isinstance(value, Fault) and not value.code])
        _check_constant(values, function)
        keys = {i: sort_key(v) for i, v in enumerate(values) if not (v is None or isinstance(v, Fault | Expression))}
        alike = {i: other for i, other in keys.items() if other[0] == key[0]}
        if not order:
            found = [i for i, other in alike.items() if (fits(str(other[1]), pattern) if pattern else other == key)]
        elif list(alike.values()) != sorted(alike.values(), reverse=order < 0):
            raise Fault(f"{function} searches a range that is not sorted", "Ask for an exact match, with a last 0.")
        else:
            found = [i for i, other in alike.items() if (other <= key if order > 0 else other >= key)][-1:]
    if not found:
        raise error("#N/A", f"{function} does not find {str(wanted)[:40]!r}")
    return found[0]


def _match(cells: Cells, wanted: Scalar, line: Value, order: Scalar = 1) -> int:
    return _find(cells, wanted, _table(cells, line), position_of(order, "MATCH"), "MATCH") + 1


def _table_lookup(function: str, cells: Cells, wanted: Scalar, source: Value, at: Scalar, near: Scalar = True) -> Table:
    table, other, order = _table(cells, source), position_of(at, function) - 1, abs(position_of(near, function))
    if function == "VLOOKUP":
        return _part(table, _find(cells, wanted, _part(table, None, 0), order, function), other)
    return _part(table, other, _find(cells, wanted, _part(table, 0, None), order, function))


def _lookup(cells: Cells, wanted: Scalar, source: Value, results: Value = None) -> Table:
    table = _table(cells, source)
    if results is None:
        function, last = ("HLOOKUP", table.height) if table.width > table.height else ("VLOOKUP", table.width)
        return _table_lookup(function, cells, wanted, table, last)
    return _index(cells, results, _find(cells, wanted, table, 1, "LOOKUP") + 1)


def _xlookup(
    cells: Cells, wanted: Scalar, source: Value, results: Value, missing: Value = None, *modes: Scalar
) -> Value:
    line, table = _table(cells, source), _table(cells, results)
    match, search = (*(position_of(mode, "XLOOKUP") for mode in modes), 0, 0)[:2]
    if search not in (0, 1) or match not in (-1, 0, 2):
        raise Fault("this mode of XLOOKUP is not known", "Use an exact match, or put it in a cell of its own.")
    try:
        found = _find(cells, wanted, line, int(match == -1), "XLOOKUP", wild=match == 2)
    except Fault as fault:
        if missing is None or fault.code != "#N/A":
            raise
        return missing
    return _part(table, found, None) if line.width == 1 else _part(table, None, found)


def _transpose(cells: Cells, source: Value) -> Array:
    height, width, values = cells.array(source)
    return Array(width, height, [value for column in range(width) for value in values[column::width]])


def _numbers(across: bool, cells: Cells, source: Value = None) -> Array:
    """Compute ROW or COLUMN."""
    area = cells.trimmed(cells.covered if source is None else _reference(source))
    numbers = range(area.left + 1, area.right + 2) if across else range(area.top + 1, area.bottom + 2)
    cells.spend(len(numbers))
    return Array(1, len(numbers), numbers) if across else Array(len(numbers), 1, numbers)


def _span(cells: Cells, first: Value, last: Value) -> Area:
    check([first, last])
    a, b = _reference(first), _reference(last)
    if a.sheet != b.sheet:
        raise error("#VALUE!", "a range has its corners on two sheets")
    return Area(a.sheet, min(a.top, b.top), min(a.left, b.left), max(a.bottom, b.bottom), max(a.right, b.right))


def _intersection(cells: Cells, first: Value, second: Value) -> Value:
    return _reference(first).overlap(_reference(second)) or error("#NULL!")


def _union(cells: Cells, *parts: Value) -> Areas:
    check(parts)
    return Areas(tuple(a for part in parts for a in (part.areas if isinstance(part, Areas) else [_reference(part)])))


def _spilled(cells: Cells, anchor: Value) -> Area:
    formula = cells.book.formulas.get(_reference(anchor).corner)
    return formula.array if formula and formula.array else _reference(anchor)


FUNCTIONS = {
    "INDEX": Function(_index, "av", "v"),
    "OFFSET": Function(_offset, "rvv", "vv"),
    "MATCH": Function(_match, "vr", "v"),
    "VLOOKUP": Function(partial(_table_lookup, "VLOOKUP"), "vrv", "v"),
    "HLOOKUP": Function(partial(_table_lookup, "HLOOKUP"), "vrv", "v"),
    "LOOKUP": Function(_lookup, "va", "a"),
    "XLOOKUP": Function(_xlookup, "vaa", "rvv"),
    "TRANSPOSE": Function(_transpose, "a"),
    "ROW": Function(partial(_numbers, False), "", "r"),
    "COLUMN": Function(partial(_numbers, True), "", "r"),
    "ROWS": Function(lambda cells, source: _table(cells, source).height, "a"),
    "COLUMNS": Function(lambda cells, source: _table(cells, source).width, "a"),
    "ANCHORARRAY": Function(_spilled, "r"),
    ":": Function(_span, "rr"),
    " ": Function(_intersection, "rr"),
    ",": Function(_union, "r", repeated="r"),
}
