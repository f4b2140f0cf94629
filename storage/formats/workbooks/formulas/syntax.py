"""Parses formulas as a workbook stores them.

A reference is kept relative to its formula's cell, so the formulas that were filled across a range share one tree.
"""

import re
from functools import lru_cache
from typing import NamedTuple

from paretrail.engine.exact import parse
from paretrail.storage.formats.tables.archive import MAX_FORMULA
from paretrail.storage.formats.tables.xlsx import column_number
from paretrail.storage.formats.workbooks.formulas.book import COLUMNS, ROWS
from paretrail.storage.formats.workbooks.formulas.values import Array, Fault, Scalar, error, exact, to_number
from paretrail.storage.limits import MAX_NESTING

Edge = tuple[int, bool]
"""A row or a column, and whether it is counted from the formula's own."""


class Constant(NamedTuple):
    value: Scalar | Array


class Reference(NamedTuple):
    sheet: str
    """It is empty for the formula's own sheet, and `First:Last` for a run of them."""
    top: Edge
    left: Edge
    bottom: Edge
    right: Edge


class Name(NamedTuple):
    sheet: str
    name: str


class TableReference(NamedTuple):
    table: str
    rows: tuple[str, ...]
    """Such as `#totals`. None of them means the data."""
    columns: tuple[str, ...]


class Call(NamedTuple):
    """A function, or an operator on references or on one value."""

    function: str
    arguments: tuple["Node", ...]


class Chain(NamedTuple):
    """Operators of one precedence, which apply from the left, and the operands between which they stand."""

    operators: tuple[str, ...]
    operands: tuple["Node", ...]


Node = Constant | Reference | Name | TableReference | Call | Chain

_CELL, _COLUMN, _ROW = r"\$?[A-Za-z]{1,3}\$?[0-9]{1,7}", r"\$?[A-Za-z]{1,3}", r"\$?[0-9]{1,7}"
_WORD = r"(?:[^\W\d]|[\\\x80-\U0010ffff])[\w.\\?\x80-\U0010ffff]*+"
_BARE_SHEET = r"[\w.\x80-\U0010ffff]++"
_BRACKETS = r"\[(?:'.|[^][']|\[(?:'.|[^]['])*+\])*+\]"
_TOKEN = re.compile(
    rf"""(\s*+)(?:
    ((?:'(?:[^']|'')++'|(?:\[[^][]*+\])?(?:(?!{_CELL}:){_BARE_SHEET}:)?{_BARE_SHEET}|\[[^][]*+\]|\#REF)!)?
    (?:((?:{_CELL}(?::{_CELL})?|{_COLUMN}:{_COLUMN}|{_ROW}:{_ROW})(?![\w.(\[]))
    |("(?:[^"]|"")*+"|(?:[0-9]++\.?[0-9]*+|\.[0-9]++)(?:[eE][+-]?[0-9]++)?|\#N/A|\#[A-Z][A-Z/0_]*+[!?]?
    |(?:{_WORD})?{_BRACKETS}|{_WORD}\(?|<=|>=|<>|\S)))""",
    re.VERBOSE,
)
_CORNER = re.compile(r"(\$?)([A-Za-z]*)(\$?)([0-9]*)")
_LEVELS = {"=": 1, "<>": 1, "<": 1, "<=": 1, ">": 1, ">=": 1, "&": 2, "+": 3, "-": 3, "*": 4, "/": 4, "^": 5}
_PREFIXES = re.compile(r"^(?:_XL(?:FN|WS|PM|UDF)\.)+")

Token = str | Reference | Name
LINK = Fault("it uses a link to another workbook", "Copy those cells into this one, or break the link.")


class Parser:
    """Parses each shape of formula once. One that cannot be parsed becomes a nameless `Call` of its fault."""

    def __init__(self) -> None:
        self._trees: dict[tuple[Token, ...], Node] = {}

    def parse(self, text: str, row: int = 0, column: int = 0) -> Node:
        if len(text) > 2 * MAX_FORMULA:  # The stored names of new functions are longer than those that are typed.
            return Call("", (Constant(Fault(f"it is longer than {2 * MAX_FORMULA:,} characters", "Split it.")),))
        tokens = _tokens(text, row, column)
        if (tree := self._trees.get(tokens)) is None:
            try:
                tree = _Formula(tokens).whole()
            except Fault as fault:
                tree = Call("", (Constant(fault.with_traceback(None)),))
            self._trees[tokens] = tree
        return tree


def _tokens(text: str, row: int, column: int) -> tuple[Token, ...]:
    tokens: list[Token] = []
    for space, prefix, cells, other in _TOKEN.findall(text.rstrip()):
        token: Token = other
        sheet = prefix[1:-2].replace("''", "'") if prefix[:1] == "'" else prefix[:-1]
        if prefix == "#REF!" or other == "#REF!":
            token = "#REF!"
        elif "[" in sheet:
            token = "#LINK"
        elif cells and (edges := _edges(cells)):
            (top, a), (left, b), (bottom, c), (right, d) = edges
            first = (top - a * row, a), (left - b * column, b)
            token = Reference(sheet, *first, (bottom - c * row, c), (right - d * column, d))
        elif prefix or cells:
            token = Name(sheet, cells or other)
        if space and tokens and _is_range(token) and _is_range(tokens[-1]):
            tokens.append(" ")
        tokens.append(token)
    return tuple(tokens)


def _is_range(token: Token) -> bool:
    return not isinstance(token, str) or re.fullmatch(_WORD, token) is not None


@lru_cache(maxsize=4096)
def _edges(cells: str) -> tuple[Edge, Edge, Edge, Edge] | None:
    """Read `B2`, `$B$2:C3`, `B:C` or `2:3`. Give None for what lies beyond a sheet, as that is a name."""
    first, _, last = cells.partition(":")
    edges: list[Edge] = []
    for corner, end in ((first, 0), (last or first, 1)):
        dollar, column, second_dollar, row = _CORNER.findall(corner)[0]
        edges.append((int(row) - 1, not (second_dollar if column else dollar)) if row else (end * (ROWS - 1), False))
        edges.append((column_number(column), not dollar) if column else (end * (COLUMNS - 1), False))
        if not (0 <= edges[-2][0] < ROWS and edges[-1][0] < COLUMNS):
            return None
    return edges[0], edges[1], edges[2], edges[3]


class _Formula:
    def __init__(self, tokens: tuple[Token, ...]) -> None:
        self._tokens: list[Token] = ["", *reversed(tokens)]
        self._depth = 0

    def whole(self) -> Node:
        tree = self._union()
        self._expect("")
        return tree

    def _take(self, wanted: str) -> bool:
        if taken := self._tokens[-1] == wanted:
            self._tokens.pop()
        return taken

    def _expect(self, wanted: str) -> None:
        if not self._take(wanted):
            raise _unexpected(self._tokens[-1])

    def _deeper(self) -> None:
        self._depth += 1
        if self._depth > MAX_NESTING:
            raise Fault(f"it is nested more than the limit of {MAX_NESTING} deep", "Split it over several cells.")

    def _union(self) -> Node:
        parts = [self._chain(1)]
        while self._take(","):
            parts.append(self._chain(1))
        return Call(",", tuple(parts)) if parts[1:] else parts[0]

    def _level(self) -> int:
        token = self._tokens[-1]
        return _LEVELS.get(token, 0) if isinstance(token, str) else 0

    def _chain(self, least: int) -> Node:
        tree = self._operand()
        while (level := self._level()) >= least:
            operators, operands = [], [tree]
            while self._level() == level:
                operators.append(str(self._tokens.pop()))
                operands.append(self._chain(level + 1))
            tree = Chain(tuple(operators), tuple(operands))
        return tree

    def _operand(self) -> Node:
        """Parse a value with its signs, which bind more tightly than any operator between values: -2^2 is 4."""
        depth, minuses = self._depth, 0
        while self._tokens[-1] in ("+", "-"):
            minuses += self._tokens.pop() == "-"
        tree = Call("SINGLE", (self._atom(),)) if self._take("@") else self._atom()
        while (token := self._tokens[-1]) in (":", " ", "#", "%"):
            self._deeper()
            self._tokens.pop()
            arguments = (tree, self._atom()) if token in (":", " ") else (tree,)
            tree = Call("ANCHORARRAY" if token == "#" else str(token), arguments)
        self._depth = depth
        return Call("-" if minuses % 2 else "--", (tree,)) if minuses else tree

    def _atom(self) -> Node:
        token = self._tokens[-1]
        if not token:
            raise _unexpected(token)
        self._tokens.pop()
        if not isinstance(token, str):
            return token
        if token == "{":
            return Constant(self._array())
        if token.endswith("("):
            self._deeper()
            tree = self._union() if token == "(" else Call(_PREFIXES.sub("", token[:-1].upper()), self._arguments())
            self._expect(")")
            self._depth -= 1
            return tree
        if token.endswith("]") and len(token) > 1:
            return _table_reference(token)
        if token.upper() not in ("TRUE", "FALSE") and re.fullmatch(_WORD, token):
            return Name("", token)
        return Constant(_constant(token))

    def _arguments(self) -> tuple[Node, ...]:
        arguments: list[Node] = []
        while self._tokens[-1] != ")" or arguments:
            arguments.append(Constant(None) if self._tokens[-1] in (",", ")") else self._chain(1))
            if not self._take(","):
                break
        return tuple(arguments)

    def _array(self) -> Array:
        rows: list[list[Scalar]] = [[]]
        while True:
            match self._operand():
                case Constant(value) if not isinstance(value, Array):
                    rows[-1].append(value)
                case Call("-", (Constant(value),)) if not isinstance(value, Array):
                    rows[-1].append(-to_number(value, "-"))
                case _:
                    raise _unexpected("{")
            if self._take(";"):
                rows.append([])
            elif not self._take(","):
                break
        self._expect("}")
        if len(set(map(len, rows))) > 1:
            raise _unexpected("}")
        return Array(len(rows), len(rows[0]), [value for row in rows for value in row])


def _constant(token: str) -> Scalar:
    if len(token) > 1 and token[0] == '"':
        return token[1:-1].replace('""', '"')
    if len(token) > 1 and token[0] == "#":
        return LINK if token == "#LINK" else error(token)
    if token.upper() in ("TRUE", "FALSE"):
        return token.upper() == "TRUE"
    try:
        # Excel stores a typed number with all the digits of its double.
        return parse(token) if len(token) < 16 else exact(float(token))
    except (ValueError, OverflowError):
        raise _unexpected(token) from None


def _table_reference(token: str) -> TableReference:
    table, _, inner = token[:-1].partition("[")
    rows = ["#this row"] if inner.startswith("@") else []
    inner, columns = inner.removeprefix("@").strip(), list[str]()
    for item in re.findall(r"\[((?:'.|[^]'])*)\]", inner) if inner.startswith("[") else filter(None, [inner]):
        (rows if item.startswith("#") else columns).append(re.sub(r"'(.)", r"\1", item).strip().casefold())
    return TableReference(table, tuple(rows), tuple(columns))


def _unexpected(token: Token) -> Fault:
    where = "its end" if not token else repr(token[:20]) if isinstance(token, str) else "a reference"
    return Fault(f"the formula cannot be read at {where}", "Write it as Excel does in English, as in SUM(A1:A3,B1).")
