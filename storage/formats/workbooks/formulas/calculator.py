"""Computes cells in the order that they need each other, and holds each to the value that the workbook saved."""

from collections import Counter
from collections.abc import Iterable, Mapping
from math import isfinite, isnan

from paretrail.engine.exact import magnitude, shortened, spell
from paretrail.storage.formats.workbooks.formulas.book import Address, Area, Formula, Saved, SavedError
from paretrail.storage.formats.workbooks.formulas.cells import Cells
from paretrail.storage.formats.workbooks.formulas.dependence import OPAQUE, Dependence
from paretrail.storage.formats.workbooks.formulas.evaluator import Evaluator, stretched
from paretrail.storage.formats.workbooks.formulas.expressions import ROUNDING, Expression, restated
from paretrail.storage.formats.workbooks.formulas.references import References
from paretrail.storage.formats.workbooks.formulas.syntax import Call, Node
from paretrail.storage.formats.workbooks.formulas.values import (
    Areas,
    Array,
    Fault,
    Scalar,
    Value,
    exact,
    is_number,
    passed_on,
)

_FORECAST_FROM = 3  # The first copies of a formula also index its ranges, so they overstate what the others cost.


class Calculator:
    """A cell with no decision in it takes its saved value. Any other, or one without a saved value, is computed.

    With `guarded`, the decisions must be the saved ones, or expressions that know them.
    """

    def __init__(
        self, references: References, dependence: Dependence, decisions: Mapping[Address, Scalar], guarded: bool = True
    ) -> None:
        self.book, self.references, self.dependence, self._guarded = references.book, references, dependence, guarded
        self.cells = Cells(self.book, dependence.possible, decisions)
        self._evaluator = Evaluator(references, self.cells)
        self._copies_done = Counter[int]()

    def values(self, addresses: Iterable[Address]) -> list[Scalar]:
        """Give cells' values. Raises ModelError only for work beyond the limit."""
        cells, listed = self.cells, list(addresses)
        for cell in listed:
            cells.at(cell)
        self._compute_wanted()
        return list(map(cells.at, listed))

    def evaluate(self, tree: Node, at: Address) -> Value:
        """Compute a formula that stands in no cell, as an array formula. A range stays a range."""
        while True:
            value = self._evaluator.evaluate(tree, Area.of(at), arrays=True, keep_ranges=True)
            if not self.cells.wanted:
                return value
            self._compute_wanted()

    def _compute_wanted(self) -> None:
        cells = self.cells
        stack, cells.wanted = cells.wanted[::-1], []
        while stack:
            cell = stack[-1]
            if cell not in cells.known:
                cells.waiting.add(cell)
                self._compute(cell, self.book.formulas[cell])
            if not cells.wanted:
                cells.waiting.discard(stack.pop())
                continue
            # The farthest come first, as the nearer ones are likelier to need them than the other way round.
            stack += sorted(cells.wanted, key=lambda other: abs(other[1] - cell[1]) + abs(other[2] - cell[2]))
            cells.wanted.clear()

    def _compute(self, cell: Address, formula: Formula) -> None:
        """Make a cell known, with the rest of its array, unless it turns out to want other cells first."""
        cells, tree, covered = self.cells, self.references.tree(formula), formula.array or Area.of(cell)
        steps = cells.steps
        result = self._evaluator.evaluate(tree, covered, formula.array is not None)
        assert not isinstance(result, Area | Areas)
        if isinstance(result, Fault) and not cells.wanted and self._is_constant(cell, tree, covered):
            cells.known[cell] = cells.as_saved(cell, self.book.values[cell])
        elif cells.wanted:
            cells.steps = steps + (cells.steps - steps) // 8  # It is tried again, and must not count twice.
        elif formula.array is None:
            cells.known[cell] = self._settled(cell, result.values[0] if isinstance(result, Array) else result)
            self._forecast(tree, cells.steps - steps)
        else:
            for each, value in zip(covered.cells(), stretched(result, covered.height, covered.width), strict=True):
                if each not in cells.known:
                    cells.known[each] = self._settled(each, value)
            cells.known.setdefault(cell, None)

    def _forecast(self, tree: Node, steps: int) -> None:
        """Refuse at once a formula whose copies would go beyond the limit on work."""
        if steps > 100:
            self._copies_done[id(tree)] += 1
            if self._copies_done[id(tree)] == _FORECAST_FROM:
                self.cells.spend(0, foreseen=steps * (self.dependence.copies[id(tree)] - _FORECAST_FROM))

    def _is_constant(self, cell: Address, tree: Node, covered: Area) -> bool:
        """Tell whether a cell with a saved value reaches no decision, not even through a computed reference."""
        if cell in self.dependence.certain or cell not in self.book.values:
            return False
        for leaf in self.dependence.leaves(tree, cell):
            if isinstance(leaf, Call) and leaf.function in OPAQUE:
                return False
            value = self._evaluator.evaluate(leaf, covered, arrays=True, keep_ranges=True)
            try:
                values = self.cells.contents(value) if isinstance(value, Area | Areas | Array) else [value]
            except Fault:
                return False
            if any(isinstance(each, Expression) or (isinstance(each, Fault) and not each.code) for each in values):
                return False
        return self._guarded

    def _settled(self, cell: Address, value: Scalar) -> Scalar:
        saved = self.book.values.get(cell) if self._guarded else None
        value = 0 if value is None else value
        if saved is not None and not _agrees(value, saved):
            cause = f"at the saved decisions it is read as {_shown(value)}, but the workbook saved {_shown(saved)}"
            hint = "Recalculate the workbook and save it again. If they still differ, write the formula more simply."
            return passed_on([Fault(cause, hint)], cell)
        if isinstance(value, Fault):
            return passed_on([value], cell)
        if isinstance(value, Expression):
            value.cell = value.cell or cell
            if value.blank or (isnan(value.saved) and isinstance(saved, float | bool)):
                return restated(value, float(saved) if isinstance(saved, float | bool) else value.saved)
        return value


def _agrees(value: Scalar, saved: Saved) -> bool:
    if isinstance(value, Fault):
        # An error that the workbook does not show might be caught by IFERROR further on, and so go unnoticed.
        return not value.code or isinstance(saved, SavedError)
    if isinstance(value, Expression):
        if isinstance(saved, str):
            return not isfinite(value.saved) or (value.kind == "optional" and type(saved) is str and not value.saved)
        return not abs(value.saved - saved) > ROUNDING * (value.size + 0.1)
    if isinstance(saved, str) or not (is_number(value) or isinstance(value, bool)):
        return value == saved and type(saved) is str
    return magnitude(value - exact(float(saved))) * round(1 / ROUNDING) <= magnitude(value) + 1


def _shown(value: Scalar | float) -> str:
    if isinstance(value, Expression | float):
        return f"{value if isinstance(value, float) else value.saved:.12g}"
    if isinstance(value, Fault | SavedError):
        return value.code if isinstance(value, Fault) else str(value)
    return spell(shortened(value, 12)) if is_number(value) else repr(value[:40] if isinstance(value, str) else value)
