"""Finds what a formula's references and names stand for, seen from its cell."""

from paretrail.storage.formats.workbooks.formulas.book import COLUMNS, ROWS, Address, Area, Book, Formula
from paretrail.storage.formats.workbooks.formulas.syntax import Name, Node, Parser, Reference, TableReference
from paretrail.storage.formats.workbooks.formulas.values import Areas, error


class References:
    """Its methods raise the Fault that a spreadsheet would show for a reference to nothing."""

    def __init__(self, book: Book) -> None:
        self.book, self.parser = book, Parser()
        self._sheets = {sheet.name.casefold(): i for i, sheet in enumerate(book.sheets)}
        self._names = {(sheet, name.casefold()): text for (sheet, name), text in book.names.items()}
        self._trees: dict[Formula | str, Node] = {}

    def tree(self, formula: Formula) -> Node:
        if (tree := self._trees.get(formula)) is None:
            tree = self._trees[formula] = self.parser.parse(formula.text, *formula.origin[1:])
        return tree

    def _sheet(self, name: str) -> int:
        if (sheet := self._sheets.get(name.casefold())) is None:
            raise error("#REF!", f"no sheet is named {name[:40]!r}")
        return sheet

    def area(self, reference: Reference, at: Address) -> Area | Areas:
        name, (top, a), (left, b), (bottom, c), (right, d) = reference
        sheet, row, column = at
        # A name's relative references are counted from A1, and wrap round the sheet's edges.
        top, bottom = (top + a * row) % ROWS, (bottom + c * row) % ROWS
        left, right = (left + b * column) % COLUMNS, (right + d * column) % COLUMNS
        if top > bottom:
            top, bottom = bottom, top
        if left > right:
            left, right = right, left
        if ":" in name:
            ends = list(map(self._sheet, name.split(":")))
            return Areas(tuple(Area(i, top, left, bottom, right) for i in range(min(ends), max(ends) + 1)))
        return Area(self._sheet(name) if name else sheet, top, left, bottom, right)

    def definition(self, name: Name, at: Address) -> Node:
        """Give the formula that a name stands for. A sheet's own name hides the workbook's."""
        key, sheet = name.name.casefold(), self._sheet(name.sheet) if name.sheet else at[0]
        text = self._names.get((sheet, key)) or self._names.get((None, key))
        if text is None and key in self.book.tables:
            return TableReference(key, (), ())
        if text is None:
            raise error("#NAME?", f"nothing is named {name.name[:40]!r}")
        if (tree := self._trees.get(text)) is None:
            tree = self._trees[text] = self.parser.parse(text.removeprefix("="))
        return tree

    def table_area(self, reference: TableReference, at: Address) -> Area:
        around = (table for table in self.book.tables.values() if table.area.overlap(Area.of(at)))
        table = self.book.tables.get(reference.table.casefold()) if reference.table else next(around, None)
        if table is None:
            raise error("#REF!", f"no table is named {reference.table[:40]!r}")
        sheet, top, left, bottom, right = table.area
        first, last = top + table.header_rows, bottom - table.total_rows
        parts = {
            "#all": range(top, bottom + 1),
            "#headers": range(top, first),
            "#data": range(first, last + 1),
            "#totals": range(last + 1, bottom + 1),
            "#this row": range(max(first, at[1]), min(last, at[1]) + 1),
        }
        spans = [span for part in reference.rows or ["#data"] if (span := parts.get(part))]
        if not spans or not set(reference.columns) <= set(table.columns):
            raise error("#REF!", f"the table {reference.table[:40]!r} has no such rows or column")
        columns = [left + table.columns.index(column) for column in reference.columns] or [left, right]
        return Area(sheet, min(s[0] for s in spans), min(columns), max(s[-1] for s in spans), max(columns))
