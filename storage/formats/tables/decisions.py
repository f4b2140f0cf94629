"""Reads the decisions of a table: their names, descriptions, kinds and bounds."""

from collections.abc import Mapping
from fractions import Fraction
from math import inf

from paretrail.engine.exact import Number, spell
from paretrail.storage.formats.common.draft import DraftColumn, listed
from paretrail.storage.formats.common.logic import Logic
from paretrail.storage.formats.tables.amounts import MARKS, Amounts
from paretrail.storage.formats.tables.cells import CellGrid, fold, text_of
from paretrail.storage.formats.tables.goal_row import NO_BOUND, ColumnGoal, Role
from paretrail.storage.formats.tables.layout import Layout

TICKS = MARKS | {"1": 1, "0": 0, "": 0, "-": 0, "amount": 1, "continuous": 1, "whole": 0, "integer": 0}
"""What a cell in the column marked amount may say, and whether that makes its decision continuous."""


class Decisions:
    """Makes a column of the draft from each row of the body. `goals` and `titles` go by the grid's columns."""

    def __init__(
        self,
        grid: CellGrid,
        amounts: Amounts,
        layout: Layout,
        goals: Mapping[int, ColumnGoal],
        titles: Mapping[int, str],
    ) -> None:
        self._grid, self._amounts, self._layout, self._goals, self._titles = grid, amounts, layout, goals, titles
        self._amount, self._upper, self._lower = self._only("amount"), self._only("upper"), self._only("lower")

    def _only(self, role: Role) -> int | None:
        found = [i for i, goal in self._goals.items() if goal.role == role]
        if found[1:]:
            row = self._layout.header if self._layout.goals is None else self._layout.goals
            raise self._grid.error(row, found[1], f"a second column is marked {role}", "Keep one of them.")
        return found[0] if found else None

    def states_upper(self, row: int) -> bool:
        """Tell whether a row has an upper bound of its own."""
        return self._upper is not None and self._grid.at(row, self._upper) != ""

    def columns(self) -> list[DraftColumn]:
        """Give the decisions in the table's order. Raises ModelError, with the cell."""
        columns = self._named()
        pairs = list(zip(self._layout.body, columns, strict=True))
        if self._amount is not None:
            for row, column in pairs:
                column.integer = not self._is_ticked(row, self._amount)
        if self._upper is not None:
            self._set_bounds(columns, self._upper, upper=True)
        if self._lower is not None:
            self._set_bounds(columns, self._lower, upper=False)
        if shares := [c.name for row, c in pairs if not c.integer and c.upper == 1 and not self.states_upper(row)]:
            self._grid.guess(f"Amounts without an upper bound are read as shares of at most 1: {listed(shares)}.")
        return columns

    def set_minimums(self, logic: Logic, columns: list[DraftColumn]) -> None:
        """Let each decision that has a minimum be none at all, or at least that much."""
        if (i := self._only("minimum")) is None:
            return
        self._grid.guess(f"{self._titles[i]!r} is read as each decision's least amount, if it is taken at all.")
        for j, (row, column) in enumerate(zip(self._layout.body, columns, strict=True)):
            least = self._amounts.at(row, i) if self._grid.at(row, i) != "" else 0
            if column.lower is not None and column.lower > 0:
                column.lower = max(column.lower, least)
            elif least > (1 if column.integer else 0):
                column.exact |= self._goals[i].exact
                logic.semicontinuous(j, least, column.upper)

    def _named(self) -> list[DraftColumn]:
        grid, layout = self._grid, self._layout
        columns, first, texts = [], dict[str, int](), [i for i, goal in self._goals.items() if goal.role == "text"]
        alike, twins = dict[str, str](), []
        for row in layout.body:
            name = text_of(grid.at(row, layout.names))
            if not name:
                raise grid.error(row, layout.names, "the row has no name", "Name the decision, or delete the row.")
            if first.setdefault(name, row) != row:
                cause = f"{name!r} is already the name of {grid.row_name(first[name])}"
                raise grid.error(row, layout.names, cause, "Give each decision its own name.")
            description = "; ".join(filter(None, (text_of(grid.at(row, i)) for i in texts)))
            if (other := alike.setdefault(name.casefold(), name)) != name:
                twins.append(f"{other} / {name}")
            columns.append(DraftColumn(name, 0, 1, True, description))
        if twins:
            grid.guess(f"Names that differ only in case are read as different decisions: {listed(twins)}.")
        return columns

    def _is_ticked(self, row: int, i: int) -> bool:
        cell = self._grid.at(row, i)
        if fold(cell) not in TICKS:
            cause = f"{text_of(cell)[:60]!r} is not a tick, and the column marked amount holds only those"
            hint = "Write x or yes where a decision need not be whole. The most that it may be goes under upper."
            raise self._grid.error(row, i, cause, hint)
        return bool(TICKS[fold(cell)])

    def _set_bounds(self, columns: list[DraftColumn], i: int, upper: bool) -> None:
        grid, body, title = self._grid, self._layout.body, self._titles[i]
        values = {row: self._bound(row, i, upper) for row in body if grid.at(row, i) != ""}
        # Beside a few ticks, an empty cell says no. Beside other numbers it leaves the decision yes/no.
        empty = 0 if not upper or set(values.values()) == {1} else 1
        if upper and 0 < len(values) < len(body):
            grid.guess(f"An empty cell in {title!r} is read as at most {empty}.")
        if upper and any(grid.at(row, i) in ("-", "–", "—") for row in values):
            grid.guess(f"A dash in {title!r} is read as at most 0. For no limit, write inf.")
        rounded = []
        for row, column in zip(body, columns, strict=True):
            value = values.get(row, empty)
            bound = None if isinstance(value, float) else value
            column.exact |= self._goals[i].exact
            if column.integer and isinstance(bound, Fraction):
                rounded.append(text_of(grid.at(row, i)))
            if upper:
                column.upper = bound
            else:
                column.lower = bound
                self._check_lower(row, i, column)
        if rounded:
            grid.guess(f"Decisions are whole numbers, so bounds in {title!r} are rounded: {listed(rounded)}.")

    def _check_lower(self, row: int, i: int, column: DraftColumn) -> None:
        if (column.lower is None or column.lower > 1) and column.upper == 1 and not self.states_upper(row):
            least = "has no lower bound" if column.lower is None else f"must be at least {spell(column.lower)}"
            cause = (
                f"{column.name!r} {least}, but without an upper bound it is {'yes/no' if column.integer else 'a share'}"
            )
            raise self._grid.error(row, i, cause, "Give it one, or inf, in a column marked upper.")

    def _bound(self, row: int, column: int, upper: bool) -> Number | float:
        word = fold(self._grid.at(row, column))
        return inf if word.removeprefix("+" if upper else "-") in NO_BOUND else self._amounts.at(row, column)
