"""The cells that could be a second objective, for a model that has only Solver's one."""

from collections import Counter

from paretrail.engine.exact import spell
from paretrail.storage.formats.common.draft import DraftRow, unused_name
from paretrail.storage.formats.common.options import LabelledCell, ObjectivesMissingError
from paretrail.storage.formats.workbooks.cell_model import CellModel
from paretrail.storage.formats.workbooks.formulas.book import Address, Area
from paretrail.storage.formats.workbooks.formulas.expressions import Expression

_OFFERED = 200
_HINTED = 4


def labelled_cells(model: CellModel) -> list[LabelledCell]:
    """List the cells that depend on the decisions: the objective, then lone totals, then those of long columns."""
    book, references = model.book, model.calculator.references
    formulas = {c: id(references.tree(book.formulas[c])) for c in model.dependence.certain - model.columns.keys()}
    copies = Counter((tree, cell[0], cell[2]) for cell, tree in formulas.items())

    def rank(cell: Address) -> tuple[object, ...]:
        row = model.rows_at.get(cell)
        return (
            not (row and row.sense),
            copies[formulas[cell], cell[0], cell[2]],
            row is not None,
            cell[0] != model.sheet,
            cell,
        )

    cells, found, taken = sorted(formulas, key=rank)[:_OFFERED], [], set[str]()
    for cell, value in zip(cells, model.calculator.values(cells), strict=True):
        if isinstance(value, Expression):
            row, area = model.rows_at.get(cell), Area.of(cell)
            reference = book.reference(area, model.sheet)
            label = row.name if row else (model.labels.short_names(area) or [reference])[0]
            label = unused_name(f"{label} {reference}" if label in taken else label, taken)
            saved = f"{value.saved:,.10g}" if cell in book.values else ""
            found.append(LabelledCell(label, book.reference(area), saved, row.sense if row else None, _limits(row)))
    return found


def objectives_missing(model: CellModel) -> ObjectivesMissingError:
    cells, own = labelled_cells(model), model.draft.objectives
    others = [cell for cell in cells if cell.sense is None]
    cause = f"the model has a single objective, {own[0].name!r}" if own else "the model has no objective"
    hint = "Add a cell that totals what else matters, and save the workbook."
    if others:
        hint = f'Say what else matters, as in --max "{others[0].label} = {others[0].reference}", or with --min.'
    if others[1:]:
        hint += f" Other cells: {', '.join(f'{cell.label} ({cell.reference})' for cell in others[1 : _HINTED + 1])}."
    place = f"{model.book.file}, sheet {model.draft.sheet!r}"
    error = ObjectivesMissingError(f"{cause}, and a trade-off needs two", place, hint)
    error.cells = tuple(cells)
    return error


def _limits(row: DraftRow | None) -> str:
    if row is None or row.is_total:
        return ""
    sides = [("=", row.lower)] if row.is_equation else [("≥", row.lower), ("≤", row.upper)]
    return ", ".join(f"{sign} {spell(limit)}" for sign, limit in sides if limit is not None)
