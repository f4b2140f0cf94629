"""The cells that are a workbook's decisions: where they are, what they are called, and how they are laid out."""

from collections.abc import Iterator, Sequence
from fractions import Fraction
from typing import NamedTuple

from paretrail.engine.errors import ModelError
from paretrail.engine.exact import Number, magnitude, plain
from paretrail.engine.problem.model import Grid
from paretrail.storage.formats.common.draft import DraftColumn, ModelDraft, unused_name
from paretrail.storage.formats.workbooks.formulas.book import Address, Area, Book
from paretrail.storage.formats.workbooks.formulas.expressions import Expression
from paretrail.storage.formats.workbooks.formulas.values import exact
from paretrail.storage.formats.workbooks.labels import Labels, distinct_names
from paretrail.storage.limits import MAX_DECISION_CELLS

_SOLVERS_ERROR = Fraction(1, 10**7)
_SIMPLE = 1000
_DIVERGED = 10**30


class Block(NamedTuple):
    """A rectangle of decisions, with the name that its author gave it, if any."""

    area: Area
    name: str = ""


def decision_values(book: Book, blocks: Sequence[Block]) -> dict[Address, Expression]:
    """Give each decision cell, once and in order, as an expression that knows its saved value."""
    if sum(block.area.size for block in set(blocks)) > MAX_DECISION_CELLS:
        cause = f"there are more than the limit of {MAX_DECISION_CELLS:,} decision cells"
        raise ModelError(
            cause, f"{book.file}, {book.reference(blocks[-1].area)}", "Give only the cells that are in use."
        )
    found = {}
    for area, _ in blocks:
        book.use(area)
        for cell in area.cells():
            saved = book.values.get(cell)
            number = float(saved) if isinstance(saved, float | bool) else 0.0
            is_blank = not isinstance(saved, float | bool)
            found[cell] = Expression("decision", saved=number, size=abs(number), cell=cell, blank=is_blank)
    return found


def joined(blocks: Sequence[Block]) -> list[Block]:
    """Join the neighbours that make one rectangle, and leave out those that lie within an earlier one."""
    whole: list[Block] = []
    for block in blocks:
        if any(block.area.overlap(other.area) == block.area for other in whole[-100:]):
            continue
        if whole and whole[-1].name == block.name and (union := _union(whole[-1].area, block.area)):
            whole[-1] = Block(union, block.name)
        else:
            whole.append(block)
    return whole


def _union(a: Area, b: Area) -> Area | None:
    is_below = (a.left, a.right, a.bottom + 1) == (b.left, b.right, b.top)
    is_beside = (a.top, a.bottom, a.right + 1) == (b.top, b.bottom, b.left)
    return Area(*a.corner, b.bottom, b.right) if a.sheet == b.sheet and (is_below or is_beside) else None


def decision_names(book: Book, labels: Labels, blocks: Sequence[Block]) -> dict[Address, str]:
    """Name each decision by its labels, or else by its range's name, or else by its address."""
    home, names, taken = blocks[0].area.sheet, dict[Address, str](), set[str]()
    choices = [list(_choices(book, labels, block, home)) for block in blocks]
    for block, chosen in zip(blocks, distinct_names(choices), strict=True):
        for cell, name in zip(block.area.cells(), chosen, strict=True):
            names[cell] = names.get(cell) or unused_name(name, taken)
    return names


def _choices(book: Book, labels: Labels, block: Block, home: int) -> Iterator[list[str]]:
    area, stem = block
    short, addresses = labels.short_names(area), [book.reference(Area.of(cell), home) for cell in area.cells()]
    if area.size == 1 and stem and not short:
        yield [stem]
    yield from (short, labels.long_names(area))
    if stem:
        yield [f"{stem} {name}" for name in short or (addresses if area.size > 1 else [])]
    yield [f"{name} {address}" for name, address in zip(short, addresses, strict=False)] or addresses


def add_decisions(draft: ModelDraft, labels: Labels, blocks: Sequence[Block], names: dict[Address, str]) -> None:
    """Add a continuous column for each decision, with the descriptions, groups and grids that the labels give."""
    draft.columns += (DraftColumn(name, exact=True) for name in names.values())
    position, taken = {cell: j for j, cell in enumerate(names)}, set[str]()
    for area, name in blocks:
        cells = [position[cell] for cell in area.cells()]
        is_grid = area.height > 1 and area.width > 1
        for above in (False, True):
            count, margin = area.width if above else area.height, labels.margin(area, above)
            for title, line in margin.lines if count > 1 else ():
                own = {j: line[k % area.width if above else k // area.width] for k, j in enumerate(cells)}
                if title and not (above and is_grid and line is margin.names and len(margin.lines) == 1):
                    draft.add_grouping(title, own)
                for j, label in own.items() if line is not margin.names and not above else ():
                    draft.columns[j].description = "; ".join(filter(None, [draft.columns[j].description, label]))
        if is_grid:
            rows, columns = labels.headings(area)
            draft.add_grouping("row", {j: rows[k // area.width] for k, j in enumerate(cells)})
            draft.add_grouping("column", {j: columns[k % area.width] for k, j in enumerate(cells)})
            draft.grids.append(Grid(unused_name(name or "plan", taken), tuple(rows), tuple(columns), tuple(cells)))


def saved_plan(book: Book, cells: Sequence[Address]) -> dict[int, Number]:
    """Give the decisions' saved values, less the error that a numerical solver leaves in them."""
    found = {}
    for j, cell in enumerate(cells):
        if isinstance(saved := book.values.get(cell), float | bool):
            value = exact(float(saved))
            near = plain(Fraction(value).limit_denominator(_SIMPLE))
            allowed = _SOLVERS_ERROR * max(1, min(magnitude(value), _SIMPLE))
            found[j] = near if magnitude(near - value) * near.denominator <= allowed else value
    # A run that diverged leaves no plan behind.
    return {} if any(magnitude(value) >= _DIVERGED for value in found.values()) else found
