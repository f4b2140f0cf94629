"""Finds the cells whose formulas can be reached from the decisions, by their references alone."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator
from itertools import product

from paretrail.storage.formats.workbooks.formulas.book import Address, Area
from paretrail.storage.formats.workbooks.formulas.references import References
from paretrail.storage.formats.workbooks.formulas.syntax import (
    LINK,
    Call,
    Chain,
    Constant,
    Name,
    Node,
    Reference,
    TableReference,
)
from paretrail.storage.formats.workbooks.formulas.values import Areas, Fault

COMPUTED_REFERENCES = ("OFFSET", "INDIRECT", ":", "ANCHORARRAY")
"""These give cells that are not written in the formula."""
OPAQUE = ("", "TABLE")
"""Nothing is known of what a formula that cannot be parsed, or a what-if table, reads."""


class Dependence:
    """`certain` holds the decisions and the cells that refer to them, at any remove.

    `possible` holds those, and also the cells that lean on a computed reference, which may be to a decision.
    """

    def __init__(self, references: References, decisions: Iterable[Address]) -> None:
        self._references = references
        self._readers: defaultdict[Address | Area, list[Address]] = defaultdict(list)
        self._blocks: defaultdict[tuple[int, int, int, int, int], list[Area]] = defaultdict(list)
        self._block_sizes: defaultdict[int, set[tuple[int, int]]] = defaultdict(set)
        self._leaves: dict[int, list[Node]] = {}
        self.linked: list[Address] = []
        """The cells that use another workbook."""
        self.copies = Counter[int]()
        """How many of the possible cells have each tree, by its identity."""
        formulas = references.book.formulas
        computed = [cell for cell in formulas if self._register(cell)]
        self.possible: set[Address] = set()
        self._spread(decisions)
        self.certain = set(self.possible)
        self._spread(computed)
        self.copies.update(id(references.tree(f)) for c in self.possible if (f := formulas.get(c)) and not f.array)

    def leaves(self, tree: Node, at: Address) -> Iterator[Node]:
        """Go through a formula's references, links and calls that reach further, also within the names it uses."""
        stack, seen = [tree], set[int]()
        while stack:
            tree = stack.pop()
            if (leaves := self._leaves.get(id(tree))) is None:
                leaves = self._leaves[id(tree)] = list(_leaves(tree))
            for leaf in leaves:
                if not isinstance(leaf, Name):
                    yield leaf
                    continue
                try:
                    named = self._references.definition(leaf, at)
                except Fault:
                    continue
                if isinstance(named, TableReference):
                    yield named
                elif id(named) not in seen:
                    seen.add(id(named))
                    stack.append(named)

    def _register(self, cell: Address) -> bool:
        """Note what a cell's formula reads. Tell whether it may read more."""
        references, more = self._references, False
        formula = references.book.formulas[cell]
        if formula.array and cell != formula.origin:
            self._readers[formula.origin].append(cell)
            return False
        for leaf in self.leaves(references.tree(formula), cell):
            if isinstance(leaf, Constant):
                self.linked.append(cell)
            elif isinstance(leaf, Call):
                more = more or leaf.function in (*COMPUTED_REFERENCES, *OPAQUE) or self._is_stretched(leaf, cell)
            else:
                for area in self._areas(leaf, cell):
                    self._add_reader(area, cell)
        return more

    def _areas(self, node: Node, at: Address) -> tuple[Area, ...]:
        try:
            if isinstance(node, Name):
                node = self._references.definition(node, at)
            if isinstance(node, Reference):
                found = self._references.area(node, at)
                return found.areas if isinstance(found, Areas) else (found,)
            return (self._references.table_area(node, at),) if isinstance(node, TableReference) else ()
        except Fault:
            return ()

    def _is_stretched(self, call: Call, at: Address) -> bool:
        """Tell whether SUMIF may stretch its last range, which it does to the shape of its first."""
        tested, added = ([(a.height, a.width) for a in self._areas(call.arguments[i], at)] for i in (0, 2))
        return not tested or tested != added

    def _add_reader(self, area: Area, cell: Address) -> None:
        sheet, top, left, bottom, right = area
        if top == bottom and left == right:
            self._readers[sheet, top, left].append(cell)
            return
        if area not in self._readers:
            # An area is filed under a few aligned blocks, so its size costs nothing.
            for (high, row), (wide, column) in product(_aligned(top, bottom), _aligned(left, right)):
                self._blocks[sheet, high, wide, row, column].append(area)
                self._block_sizes[sheet].add((high, wide))
        self._readers[area].append(cell)

    def _spread(self, cells: Iterable[Address]) -> None:
        stack, readers, blocks = list(cells), self._readers, self._blocks
        while stack:
            if (cell := stack.pop()) in self.possible:
                continue
            self.possible.add(cell)
            stack += readers.pop(cell, ())
            sheet, row, column = cell
            for high, wide in self._block_sizes[sheet]:
                for area in blocks.pop((sheet, high, wide, row >> high, column >> wide), ()):
                    stack += readers.pop(area, ())


def _leaves(tree: Node) -> Iterator[Node]:
    stack = [tree]
    while stack:
        node = stack.pop()
        if isinstance(node, Chain):
            stack += node.operands
        elif isinstance(node, Call):
            stack += node.arguments
            stretches = node.function in ("SUMIF", "AVERAGEIF") and len(node.arguments) == 3
            if stretches or node.function in (*COMPUTED_REFERENCES, *OPAQUE):
                yield node
        elif not isinstance(node, Constant) or node.value is LINK:
            yield node


def _aligned(first: int, last: int) -> Iterator[tuple[int, int]]:
    """Cover a span with blocks whose lengths are powers of two. Give each one's power, and its place among those."""
    end, power = last + 1, 0
    while first < end:
        if first & 1:
            yield power, first
        if end & 1:
            yield power, end - 1
        first, end, power = (first + 1) >> 1, end >> 1, power + 1
