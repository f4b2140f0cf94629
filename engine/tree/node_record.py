"""Reads the record of a tree search. Pure Python: it needs no kernel.

Version 1 lists the nodes in the order of their visit, as LEB128 numbers. The first holds the node's kind in its low
three bits. A split has its variable above them, and then a second number, its value in zigzag form. A search may
grow several trees, each announced by NEW_TREE; if the bit above is set, a zigzag number follows: the greatest α that
the tree looked for. RECALLED has the number of objectives above it, and then its box: for each objective 0, or 1 and a
zigzag number. OTHER_SPLIT is a split on something that is no variable of the model, such as a sum of some.
"""

from collections.abc import Iterable, Iterator
from typing import Literal

from attrs import frozen

from paretrail.engine.events.trace import NodesExplored
from paretrail.engine.exact import MAX_RECORDED_BITS
from paretrail.engine.problem.program import Levels
from paretrail.engine.tree.native.node_kinds import (
    CUT_OFF,
    DOWN_FIRST,
    INFEASIBLE,
    NEW_TREE,
    OTHER_SPLIT,
    RECALLED,
    SETTLED,
    UP_FIRST,
)

VERSION = 1
RECORDED = 100_000
"""Past this many in one action, nodes are only counted."""

Outcome = Literal["branched", "cut_off", "infeasible", "settled", "recalled"]
"""`cut_off`: it holds nothing good enough. `infeasible`: the rows, with the cutoff, leave it no point.
`settled`: it was a single plan, or was solved in rationals. `recalled`: an earlier search had settled it."""

_OUTCOMES: dict[int, Outcome] = {CUT_OFF: "cut_off", INFEASIBLE: "infeasible", SETTLED: "settled", RECALLED: "recalled"}


@frozen
class Bound:
    """variable >= value (`lower`), or variable <= value (`upper`)."""

    variable: int
    side: Literal["lower", "upper"]
    value: int


@frozen
class Node:
    index: int
    parent: int | None
    """None for the root of a tree."""
    depth: int
    bound: Bound | None
    """The branching that made it, if that was on a variable."""
    outcome: Outcome
    cutoff: int | None
    """If its tree had a tentative cutoff: the greatest α that it looked for."""
    box: Levels | None = None
    """If it was recalled: the floors on the objectives that the earlier search showed no plan to meet."""


def _packed(number: int) -> bytes:
    packed = bytearray()
    while number > 127:
        packed.append(number & 127 | 128)
        number >>= 7
    return bytes([*packed, number])


def _zigzag(value: int) -> bytes:
    return _packed(2 * value if value >= 0 else -2 * value - 1)


def tree_mark(cutoff: int | None) -> bytes:
    return bytes([NEW_TREE]) if cutoff is None else bytes([NEW_TREE | 8]) + _zigzag(cutoff)


def split(variable: int | None, value: int) -> bytes:
    """Return the record of a node whose child with variable <= value comes first."""
    return bytes([OTHER_SPLIT]) if variable is None else _packed(variable << 3 | DOWN_FIRST) + _zigzag(value)


def recalled_tree(box: Levels) -> bytes:
    levels = [b"\0" if level is None else b"\1" + _zigzag(level) for level in box]
    return b"".join([tree_mark(None), _packed(len(box) << 3 | RECALLED), *levels])


def decode(events: Iterable[NodesExplored]) -> Iterator[Node]:
    """Yield the recorded nodes of one search, in order. Raises ValueError on a record that is damaged or too new."""
    numbers = _numbers(events)
    waiting: list[tuple[int | None, int, Bound | None]] = []
    index, cutoff = 0, None
    for number in numbers:
        kind, variable = number & 7, number >> 3
        if kind == NEW_TREE:
            waiting, cutoff = [(None, 0, None)], _signed(numbers) if variable else None
            continue
        if not waiting:
            raise ValueError("the record of nodes is no tree")
        parent, depth, bound = waiting.pop()
        if kind in (DOWN_FIRST, UP_FIRST):
            value = _signed(numbers)
            halves = [Bound(variable, "upper", value), Bound(variable, "lower", value + 1)]
            waiting += [(index, depth + 1, half) for half in (halves if kind == UP_FIRST else reversed(halves))]
        elif kind == OTHER_SPLIT:
            waiting += [(index, depth + 1, None)] * 2
        box = tuple(_signed(numbers) if _next(numbers) else None for _ in range(variable)) if kind == RECALLED else None
        yield Node(index, parent, depth, bound, _OUTCOMES.get(kind, "branched"), cutoff, box)
        index += 1


def _numbers(events: Iterable[NodesExplored]) -> Iterator[int]:
    for event in events:
        if event.version != VERSION:
            raise ValueError(f"nodes are recorded in version {event.version}, which this release cannot read")
        number = shift = 0
        for byte in event.nodes:
            number, shift = number | (byte & 127) << shift, shift + 7
            if shift > 2 * MAX_RECORDED_BITS:
                raise ValueError("the record of nodes holds a number that is too long")
            if byte < 128:
                yield number
                number = shift = 0
        if shift:
            raise ValueError("the record of nodes breaks off")


def _next(numbers: Iterator[int]) -> int:
    if (number := next(numbers, None)) is None:
        raise ValueError("the record of nodes breaks off")
    return number


def _signed(numbers: Iterator[int]) -> int:
    number = _next(numbers)
    return number >> 1 ^ -(number & 1)
