"""Tells whether a workbook's model is in its cells or is a table, and reads it."""

from contextlib import suppress

from paretrail.engine.errors import ModelError, suggestion
from paretrail.storage.formats.common.draft import ModelDraft, listed
from paretrail.storage.formats.common.options import ReadOptions, SheetNeededError, definition
from paretrail.storage.formats.tables.archive import opened
from paretrail.storage.formats.tables.cells import GOAL, CellGrid, fold
from paretrail.storage.formats.tables.goal_row import SENSES
from paretrail.storage.formats.tables.grids import grids_of
from paretrail.storage.formats.tables.layout import goal_cells
from paretrail.storage.formats.tables.orientation import has_goal_column
from paretrail.storage.formats.tables.table import Table, find_table
from paretrail.storage.formats.workbooks.formulas.book import read_cells, read_outline
from paretrail.storage.formats.workbooks.goals_sheet import goals_sheet, read_goals
from paretrail.storage.formats.workbooks.named_goals import add_named_goal, as_typed
from paretrail.storage.formats.workbooks.solver_model import solver_model, solver_sheets
from paretrail.storage.formats.workbooks.statement import Statement


class Workbook:
    """A workbook, read as far as it takes to tell where its model is."""

    def __init__(self, data: bytes, file: str, options: ReadOptions, *, in_full: bool = False) -> None:
        """With `in_full`, the `book` has its cells even if the model is only a table."""
        self._data, self._options = data, options
        with opened(data, file) as archive:
            self.book = book = read_outline(archive)
            self._solvers = solver_sheets(book)
            if in_full or self._solvers or goals_sheet(book) is not None:
                read_cells(archive, book)
        self._goals = read_goals(book)

    def draft(self) -> ModelDraft:
        options, found = self._options, self.model()
        if isinstance(found, Statement):
            draft = found.draft(options)
            if options.columns:
                draft.guess("The model is in cells and formulas, so what was said of columns does not apply.")
            return draft
        draft = found.draft()
        for line in self._goals or ():
            add_named_goal(draft, line, f"{self.book.file}, {self.book.place(line.cell)}", as_typed)
        if self.book.sheet_named(draft.sheet) in self._solvers:
            draft.guess("The sheet is read as a table, so the Solver model that is saved with it is not used.")
        return draft

    def model(self) -> Statement | Table:
        """Find the model. A table that says its own goals, or whose columns the options name, comes before Solver's."""
        book, goals, wanted = self.book, self._goals or [], self._wanted_sheet()
        declares_decisions = any(line.kind for line in goals)
        sheets = [sheet for sheet in self._solvers if wanted in (None, sheet)]
        if not sheets and not declares_decisions:
            return self._table()
        if not declares_decisions and self._may_be_a_table():
            with suppress(ModelError):
                self._table().draft()
                return self._table()
            if any(goal_cells(grid) or has_goal_column(grid) for grid in self._grids() if self._is_wanted(grid)):
                return self._table()
        sheets = [sheet for sheet in sheets if not book.sheets[sheet].hidden] or sheets
        if sheets[1:]:
            names = tuple(book.sheets[sheet].name for sheet in sheets)
            cause = f"each of the sheets {listed(names)} has a Solver model"
            error = SheetNeededError(cause, book.file, f'Say which: --sheet "{names[0]}"')
            error.sheets = names
            raise error
        return Statement(
            book, solver_model(book, sheets[0], self._solvers[sheets[0]]) if sheets else None, goals, wanted
        )

    def _wanted_sheet(self) -> int | None:
        if not (name := self._options.sheet):
            return None
        found = [i for i, sheet in enumerate(self.book.sheets) if fold(sheet.name) == fold(name)]
        if not found:
            hint = suggestion(name, (sheet.name for sheet in self.book.sheets))
            raise ModelError(f"no sheet is named {name!r}", self.book.file, hint)
        return found[0]

    def _is_wanted(self, grid: CellGrid) -> bool:
        return not self._options.sheet or fold(grid.sheet) == fold(self._options.sheet)

    def _may_be_a_table(self) -> bool:
        """Tell quickly whether it is worth reading the sheets as tables."""
        options, own = self._options, None if self._goals is None else goals_sheet(self.book)
        if options.columns or sum(definition(text) is None for _, text in options.objectives) > 1:
            return True
        texts = (saved for cell, saved in self.book.values.items() if type(saved) is str and cell[0] != own)
        words = [fold(text[:20]) for text in texts]
        return any(word in GOAL for word in words) or sum(word.partition(";")[0] in SENSES for word in words) > 1

    def _grids(self) -> list[CellGrid]:
        grids = grids_of(self._data, self.book.file, self._options.keep_noise)
        others = [grid for i, grid in enumerate(grids) if self._goals is None or i != goals_sheet(self.book)]
        return others or grids

    def _table(self) -> Table:
        goals = self._goals or []
        return find_table(self._grids(), self._options, sum(line.sense is not None for line in goals))
