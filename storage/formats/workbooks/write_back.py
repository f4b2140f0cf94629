"""Writes a plan into a copy of its workbook.

Only the cells that change are patched, inside the sheets' XML. A library that loads and saves a workbook would lose
its saved values, shapes and validations.
"""

import io
import re
import zipfile
from collections.abc import Mapping
from pathlib import Path

from paretrail.engine.errors import ModelError
from paretrail.engine.exact import Number
from paretrail.storage import files
from paretrail.storage.formats.common.draft import listed
from paretrail.storage.formats.common.options import ReadOptions
from paretrail.storage.formats.tables.archive import WORKBOOK, opened
from paretrail.storage.formats.tables.cells import text_of
from paretrail.storage.formats.tables.table import Table
from paretrail.storage.formats.workbooks.decision_cells import decision_names, decision_values, saved_plan
from paretrail.storage.formats.workbooks.formulas.book import Address, Area, Book, read_cells, read_outline
from paretrail.storage.formats.workbooks.formulas.calculator import Calculator
from paretrail.storage.formats.workbooks.formulas.dependence import Dependence
from paretrail.storage.formats.workbooks.formulas.references import References
from paretrail.storage.formats.workbooks.formulas.values import Scalar, is_number
from paretrail.storage.formats.workbooks.labels import Labels
from paretrail.storage.formats.workbooks.patching import patched_sheet
from paretrail.storage.formats.workbooks.statement import Statement
from paretrail.storage.formats.workbooks.workbook import Workbook

_CALCULATION_CHAIN = "xl/calcChain.xml"
_ALIKE = "Give the workbook that the session was made from, or a later version with the same labels."


def with_plan(path: Path, options: ReadOptions, plan: Mapping[str, Number], title: str) -> bytes:
    """Return a copy of a workbook whose decisions have a plan's values, which must name every one.

    A table has no decision cells, so it gets a column with this title. Raises ModelError.
    """
    data, file = files.load(path), str(path)
    if not data.startswith(files.ZIP):
        raise ModelError("a plan can be written only into an xlsx or xlsm workbook", file, "Export without --into.")
    workbook = Workbook(data, file, options, in_full=True)
    book, model = workbook.book, workbook.model()
    references = References(book)
    cells, extra = (_decision_cells(model), {}) if isinstance(model, Statement) else _new_column(book, model, title)
    if strange := [name for name in plan if name not in cells]:
        raise ModelError(f"the workbook has no decision named {listed(strange)}", file, _ALIKE)
    if missing := [name for name in cells if name not in plan]:
        raise ModelError(f"the plan does not decide {listed(missing)}", file, _ALIKE)
    entered: dict[Address, Scalar] = {cells[name]: value for name, value in plan.items()} | extra
    for cell in entered:
        if (formula := book.formulas.get(cell)) and (formula.array or _is_shared(book, cell)):
            cause = "this decision cell holds a formula that other cells share"
            raise ModelError(cause, f"{file}, {book.place(cell)}", "Put a number in it, and save the workbook.")
    copy = _patched(data, book, entered, _recalculated(references, entered))
    _check(copy, file, entered)
    return copy


def plan_in(path: Path, data: bytes, options: ReadOptions) -> dict[str, Number] | None:
    """Return the saved decisions of a workbook whose model is in its cells, and None for any other."""
    model = Workbook(data, str(path), options).model()
    if not isinstance(model, Statement):
        return None
    cells = _decision_cells(model)
    saved = saved_plan(model.book, list(cells.values()))
    return {name: saved.get(j, 0) for j, name in enumerate(cells)}


def _decision_cells(statement: Statement) -> dict[str, Address]:
    book, blocks = statement.book, statement.blocks
    varying = Dependence(References(book), decision_values(book, blocks)).certain
    return {name: cell for cell, name in decision_names(book, Labels(book, varying), blocks).items()}


def _new_column(book: Book, table: Table, title: str) -> tuple[dict[str, Address], dict[Address, Scalar]]:
    """Find room beside a table. Its goal is `ignore`, so that the copy still reads as the same model."""
    table.draft()  # It settles which rows are decisions.
    grid, layout, sheet = table.grid, table.layout, book.sheet_named(table.grid.sheet) or 0
    free = book.sheets[sheet].height if grid.turned else book.sheets[sheet].width

    def at(row: int) -> Address:
        return (sheet, free, row) if grid.turned else (sheet, row, free)

    headings: dict[Address, Scalar] = {at(layout.header): title}
    headings |= {} if layout.goals is None else {at(layout.goals): "ignore"}
    return {text_of(grid.at(row, layout.names)): at(row) for row in layout.body}, headings


def _is_shared(book: Book, cell: Address) -> bool:
    return any(formula.origin == cell != other for other, formula in book.formulas.items())


def _recalculated(references: References, entered: Mapping[Address, Scalar]) -> dict[Address, Scalar]:
    """Compute the cells that depend on those entered. LibreOffice would go on showing their old values."""
    book = references.book
    for cell in entered:
        book.use(Area.of(cell))
    dependence = Dependence(references, entered)
    stale = sorted(dependence.possible - entered.keys())
    return dict(zip(stale, Calculator(references, dependence, entered, guarded=False).values(stale), strict=True))


def _patched(data: bytes, book: Book, entered: Mapping[Address, Scalar], computed: Mapping[Address, Scalar]) -> bytes:
    changes: dict[str, dict[tuple[int, int], tuple[Scalar, bool]]] = {}
    for values, is_entered in ((computed, False), (entered, True)):
        for (sheet, row, column), value in values.items():
            changes.setdefault(book.sheets[sheet].part, {})[row, column] = value, is_entered
    # Excel calls a workbook damaged if its order of calculation lists a cell with no formula. It can do without one.
    drops_chain, copy = any(cell in book.formulas for cell in entered), io.BytesIO()
    with opened(data, book.file) as archive, zipfile.ZipFile(copy, "w", zipfile.ZIP_DEFLATED) as target:
        archive.check_size()
        for part in archive.zip.infolist():
            content = archive.zip.read(part)
            if part.filename in changes:
                content = patched_sheet(content, changes[part.filename])
            elif part.filename == WORKBOOK:
                content = re.sub(rb"(<(?:\w+:)?calcPr)(?![^>]*fullCalcOnLoad)", rb'\1 fullCalcOnLoad="1"', content)
            elif drops_chain and part.filename.endswith((".rels", "[Content_Types].xml")):
                content = re.sub(rb"<[^<>]*calcChain\.xml[^<>]*/>", b"", content)
            if not (drops_chain and part.filename == _CALCULATION_CHAIN):
                target.writestr(part, content, zipfile.ZIP_DEFLATED)
    return copy.getvalue()


def _check(copy: bytes, file: str, entered: Mapping[Address, Scalar]) -> None:
    """Read the copy back, since a sheet may be written in ways that the patching does not foresee."""
    with opened(copy, file) as archive:
        read_cells(archive, book := read_outline(archive))
    for cell, value in entered.items():
        if book.values.get(cell) != (float(value) if is_number(value) else value) or cell in book.formulas:
            hint = "Save the workbook again in a spreadsheet, or export without --into."
            raise ModelError("the plan cannot be written into this cell", f"{file}, {book.place(cell)}", hint)
