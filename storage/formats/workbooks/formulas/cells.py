"""The values of cells and ranges, as far as they are known."""

from collections.abc import Callable, Hashable, Iterable, Mapping, Sequence
from collections.abc import Set as AbstractSet

from paretrail.engine.errors import ModelError
from paretrail.storage.formats.workbooks.formulas.book import COLUMNS, ROWS, Address, Area, Book, Saved, SavedError
from paretrail.storage.formats.workbooks.formulas.expressions import Amount, Expression, weighted_sum
from paretrail.storage.formats.workbooks.formulas.values import (
    Areas,
    Array,
    Fault,
    Scalar,
    Value,
    check,
    error,
    exact,
    passed_on,
)
from paretrail.storage.limits import MAX_FORMULA_STEPS, MAX_RANGE

_BLOCK = 32  # A sum of more cells is split, and its parts are kept for the ranges that overlap it.
_WAITING = Fault()


class Cells:
    """Reading a cell that has yet to be computed gives a fault, and lists the cell as `wanted`.

    The evaluator then computes those and tries again, so that a long chain of cells needs no recursion.
    """

    def __init__(self, book: Book, dependent: AbstractSet[Address], decisions: Mapping[Address, Scalar]) -> None:
        self.book, self._dependent = book, dependent
        self.known: dict[Address, Scalar] = dict(decisions)
        self.wanted: list[Address] = []
        self.waiting: set[Address] = set()
        """Each of these wants, at some remove, the cell that is being computed."""
        self.here: Address = (0, 0, 0)
        self.covered = Area.of(self.here)
        """The cells that the formula being computed fills. `here` is the first."""
        self.steps = 0
        self.rounded = False
        """Some saved number was read as a shorter one, or as a fraction."""
        self._height = max(sheet.height for sheet in book.sheets)
        self._width = max(sheet.width for sheet in book.sheets)
        self._misses = 0
        self._arrays: dict[Area, Array] = {}
        self._totals: dict[Area, Amount] = {}
        self._indexes: dict[tuple[Area, object], dict[Hashable, list[int]] | None] = {}

    def at(self, cell: Address) -> Scalar:
        if cell in self.known:
            return self.known[cell]
        saved = self.book.values.get(cell)
        if cell in self.book.formulas and (saved is None or cell in self._dependent):
            self._misses += 1
            if cell in self.waiting:
                cause = f"it is circular, by way of {self.book.reference(Area.of(cell), self.here[0])}"
                return Fault(cause, "Make one cell of the circle a decision, and hold it equal to its formula.")
            self.wanted.append(cell)
            return _WAITING
        if saved is None:
            return None
        value = self.known[cell] = self.as_saved(cell, saved)
        return value

    def as_saved(self, cell: Address, saved: Saved) -> Scalar:
        if isinstance(saved, SavedError):
            return passed_on([Fault(f"it holds the error {saved}", "Mend or clear it.", saved)], cell)
        if not isinstance(saved, float):
            return saved
        number = exact(saved)
        if type(number) is not int and not self.rounded:
            self.rounded = len(repr(saved)) > 16
        return number

    def spend(self, steps: int, foreseen: int = 0) -> None:
        """Count work on a range or an array. Raises Fault or ModelError if that is, or will be, beyond a limit."""
        if steps > MAX_RANGE:
            cause = f"a range or array has {steps:,} cells, more than the limit of {MAX_RANGE:,}"
            raise Fault(cause, "Refer to only the cells that are in use.")
        self.steps += steps
        if self.steps + foreseen > MAX_FORMULA_STEPS:
            cause = f"the formulas go through more than the limit of {MAX_FORMULA_STEPS:,} cells of ranges in all"
            hint = "Shorten the ranges of this formula and its copies, or use SUMIF in place of SUMPRODUCT."
            raise ModelError(cause, f"{self.book.file}, {self.book.place(self.here)}", hint)

    def trimmed(self, area: Area) -> Area:
        """Cut whole columns and rows to the most that any sheet uses, so that they still match each other."""
        if area.top == 0 and area.bottom == ROWS - 1:
            area = area._replace(bottom=self._height - 1)
        return area._replace(right=self._width - 1) if area.left == 0 and area.right == COLUMNS - 1 else area

    def array(self, value: Value) -> Array:
        if isinstance(value, Areas):
            raise error("#VALUE!", "several ranges stand where one is wanted")
        if not isinstance(value, Area):
            return value if isinstance(value, Array) else Array(1, 1, [value])
        area, misses = self.trimmed(value), self._misses
        self.spend(area.size)
        if (array := self._arrays.get(area)) is None:
            array = Array(area.height, area.width, list(map(self.at, area.cells())))
            if misses == self._misses and area.size > _BLOCK:
                self._arrays[area] = array
        return array

    def contents(self, value: Area | Areas | Array) -> Sequence[Scalar]:
        """List the values of ranges or an array, perhaps without some of the empty cells."""
        if isinstance(value, Array):
            return value.values
        return [each for area in self._used(value) for each in self.array(area).values]

    def _used(self, value: Area | Areas) -> Iterable[Area]:
        return filter(None, map(self.book.used_part, value.areas if isinstance(value, Areas) else [value]))

    def total(self, value: Area | Areas) -> Amount | Fault:
        """Add up ranges as SUM does."""
        areas = list(self._used(value))
        for area in areas:
            self.spend(area.size if area.size > MAX_RANGE else 1)
        return self._total(areas[0]) if len(areas) == 1 else sum_of(list(map(self._total, areas)))

    def _total(self, area: Area) -> Amount | Fault:
        size = area.size
        if (known := self._totals.get(area)) is not None:
            return known
        if size <= _BLOCK:
            self.spend(size)
        total = sum_of(list(map(self.at, area.cells()) if size <= _BLOCK else map(self._total, _halves(area))))
        if not isinstance(total, Fault):
            self._totals[area] = total
        return total

    def index(self, area: Area, key: Callable[[Scalar], Hashable]) -> Mapping[Hashable, list[int]] | None:
        """Give the positions of each key among an area's values, or None unless they are all constant."""
        if (area, key) not in self._indexes:
            misses, index = self._misses, dict[Hashable, list[int]]()
            for position, value in enumerate(self.array(area).values):
                if isinstance(value, Expression) or (isinstance(value, Fault) and not value.code):
                    if misses == self._misses:
                        self._indexes[area, key] = None
                    return None
                index.setdefault(key(value), []).append(position)
            self._indexes[area, key] = index
        return self._indexes[area, key]


def amounts_among(values: Sequence[Scalar]) -> list[Amount]:
    """Keep what counts in a range, which is no text, TRUE, FALSE or empty cell. Raises the faults among them."""
    check(values)
    return [
        value
        for value in values
        if not (value is None or isinstance(value, str | bool | Fault))
        if not isinstance(value, Expression) or value.kind != "logical"
    ]


def sum_of(values: Sequence[Scalar]) -> Amount | Fault:
    try:
        return weighted_sum([(1, amount) for amount in amounts_among(values)])
    except Fault as fault:
        return fault.with_traceback(None)


def _halves(area: Area) -> tuple[Area, Area]:
    """Split an area across its length at the roundest binary number, as any area that overlaps it will be split."""
    sheet, top, left, bottom, right = area
    first, last = (top, bottom) if area.height >= area.width else (left, right)
    shift = (first ^ last).bit_length() - 1
    cut = last >> shift << shift
    if area.height >= area.width:
        return Area(sheet, top, left, cut - 1, right), Area(sheet, cut, left, bottom, right)
    return Area(sheet, top, left, bottom, cut - 1), Area(sheet, top, cut, bottom, right)
