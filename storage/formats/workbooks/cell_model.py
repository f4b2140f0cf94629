"""Builds a draft from what is said about a workbook's cells: these are decisions, that is at most this, and so on."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

from paretrail.engine.exact import Number
from paretrail.engine.problem.model import Linear, Relation, Sense, limits
from paretrail.storage.formats.common.draft import DraftRow, ModelDraft, unused_name
from paretrail.storage.formats.common.logic import Logic, add_to
from paretrail.storage.formats.workbooks.decision_cells import (
    Block,
    add_decisions,
    decision_names,
    decision_values,
    saved_plan,
)
from paretrail.storage.formats.workbooks.expansion import Expansion, Place
from paretrail.storage.formats.workbooks.formulas.book import Address, Area
from paretrail.storage.formats.workbooks.formulas.calculator import Calculator
from paretrail.storage.formats.workbooks.formulas.dependence import Dependence
from paretrail.storage.formats.workbooks.formulas.expressions import Amount, Expression
from paretrail.storage.formats.workbooks.formulas.references import References
from paretrail.storage.formats.workbooks.formulas.values import Areas, Array, Fault, Scalar, numeral
from paretrail.storage.formats.workbooks.goals_sheet import Kind
from paretrail.storage.formats.workbooks.labels import Labels
from paretrail.storage.formats.workbooks.obstacles import Obstacles
from paretrail.storage.limits import MAX_RANGE


class Side(NamedTuple):
    """What a range or a formula comes to, value by value, and where it was stated."""

    values: Sequence[Scalar]
    areas: tuple[Area, ...]
    """There are none if it is a formula's result."""
    place: Place

    @property
    def cells(self) -> list[Address]:
        return [cell for area in self.areas for cell in area.cells()]

    @property
    def places(self) -> Sequence[Place]:
        return self.cells if self.areas else [self.place] * len(self.values)

    @property
    def varies(self) -> bool:
        return any(isinstance(value, Expression) for value in self.values)

    @property
    def has_fault(self) -> bool:
        return any(isinstance(value, Fault) for value in self.values)


class CellModel:
    """Unless a bound says otherwise, a decision is at least 0 and need not be whole. `finish` fills the rows in."""

    def __init__(self, references: References, sheet: int, blocks: Sequence[Block]) -> None:
        self.book, self.sheet, self._references = references.book, sheet, references
        decisions = decision_values(self.book, blocks)
        self.dependence = Dependence(references, decisions)
        self.calculator = Calculator(references, self.dependence, decisions)
        self.labels, self.obstacles = Labels(self.book, self.dependence.certain), Obstacles(self.book)
        self.draft = ModelDraft(self.book.file, sheet=self.book.sheets[sheet].name, exact=True, keeps_continuous=True)
        add_decisions(self.draft, self.labels, blocks, decision_names(self.book, self.labels, blocks))
        self.columns = {cell: j for j, cell in enumerate(decisions)}
        self.draft.saved = saved_plan(self.book, list(decisions))
        self.rows_at: dict[Address, DraftRow] = {}
        """The objective, or else the first constraint, that is about each cell."""
        self._taken = {column.name for column in self.draft.columns}
        self._parts: list[tuple[DraftRow, int, Amount, Place]] = []
        self._limited: dict[Expression, DraftRow] = {}
        self._own_lower: set[int] = set()
        self._floors: list[tuple[int, Number]] = []
        self._least: dict[int, Number] = {}
        self._different: list[tuple[str, list[DraftRow]]] = []

    def side(self, formula: str, place: Place) -> Side:
        """Compute a formula that stands in no cell, as seen from the model's sheet."""
        value = self.calculator.evaluate(self._references.parser.parse(formula.removeprefix("=")), (self.sheet, 0, 0))
        if not isinstance(value, Area | Areas):
            return Side(value.values if isinstance(value, Array) else [value], (), place)
        areas = tuple(map(self.calculator.cells.trimmed, value.areas if isinstance(value, Areas) else [value]))
        if sum(area.size for area in areas) > MAX_RANGE:
            cause = f"its range has more than the limit of {MAX_RANGE:,} cells"
            return Side([Fault(cause, "Give only the cells that are in use.")], (), place)
        return self.side_of(areas, place)

    def side_of(self, areas: tuple[Area, ...], place: Place) -> Side:
        return Side(self.calculator.values(cell for area in areas for cell in area.cells()), areas, place)

    def names(self, side: Side, stem: str = "") -> list[str]:
        """Name each value of a side: after the stem if there is one, and otherwise after its labels alone."""
        if stem and len(side.values) == 1:
            return [stem]
        if not side.areas:
            return [f"{stem or 'limit'} {count}" for count in range(1, len(side.values) + 1)]
        names: list[str] = []
        for area in side.areas:
            labelled = self.labels.short_names(area) if stem or area.size == 1 else self.labels.long_names(area)
            names += labelled or (self.book.reference(Area.of(cell), self.sheet) for cell in area.cells())
        return [f"{stem} {name}".strip() for name in names]

    def row(self, name: str, side: Side, sense: Sense) -> DraftRow:
        """Return an objective's row, which is not yet among the draft's."""
        row, amounts = DraftRow(name, sense=sense, exact=True), self._amounts(side)
        if len(amounts) > 1:
            cause = f"an objective is one number, and {name!r} is {len(amounts):,}"
            self.obstacles.refuse(cause, "Add them up with SUM.", side.place)
        elif not side.varies and not side.has_fault:
            self.draft.guess(f"The objective {name!r} does not depend on the decisions.")
        self._parts.append((row, 1, amounts[0], side.place))
        self.rows_at |= dict.fromkeys(side.cells[:1], row)
        return row

    def add_totals(self, side: Side, stem: str) -> None:
        for name, amount in zip(self.names(side, stem), self._amounts(side), strict=True):
            self._new_row(name, amount, side.place)

    def add_limit(self, left: Side, relation: Relation, right: Side, stem: str = "") -> None:
        """Hold each value on the left against its partner on the right, or against the only value there."""
        lefts, rights = self._amounts(left), self._amounts(right)
        if len(rights) not in (1, len(lefts)):
            if not left.has_fault:
                cause = f"{len(lefts):,} values are held against {len(rights):,}"
                self.obstacles.refuse(cause, "Give one value on the right, or as many as on the left.", left.place)
            return
        cells: Sequence[Address | None] = left.cells if left.areas else [None] * len(lefts)
        names = self.names(left, stem) if not self.columns.keys() >= set(cells) or right.varies else [""] * len(lefts)
        for name, cell, amount, limit in zip(names, cells, lefts, rights * (len(lefts) // len(rights)), strict=True):
            if isinstance(limit, Expression):
                row = self._new_row(name, amount, left.place, cell)
                row.lower, row.upper = limits(relation, 0)
                self._parts.append((row, -1, limit, right.place))
            elif cell is not None and cell in self.columns:
                self._bound(self.columns[cell], relation, limit)
            elif isinstance(amount, Expression):
                self._limit(name, amount, left.place, cell, *limits(relation, limit))
            elif not _holds(amount, relation, limit) and not left.has_fault and not right.has_fault:
                row = self._new_row(name, amount, left.place, cell)
                row.lower, row.upper = limits(relation, limit)
                self.draft.guess(f"No decision can change {row.name!r}, and it breaks its limit.")

    def set_kind(self, side: Side, kind: Kind) -> None:
        for j in self._decisions(side, kind):
            self.draft.columns[j].integer = kind != "amount"
            if kind == "yes/no":
                self._within(j, 0, 1)

    def set_minimum(self, side: Side, least: Side) -> None:
        """Let each decision be none at all, or at least so much."""
        positions, amounts = list(self._decisions(side, "given a minimum")), self._amounts(least)
        if least.varies or len(amounts) not in (1, len(positions)):
            self.obstacles.refuse("a minimum is one number, or one for each decision", "Correct it.", least.place)
            return
        for j, amount in zip(positions, amounts * (len(positions) // len(amounts)), strict=True):
            assert not isinstance(amount, Expression)
            self._least[j] = amount

    def add_all_different(self, side: Side, name: str, is_a_permutation: bool) -> None:
        """Have the values all differ. Solver also makes them the whole numbers from 1 up."""
        for j in self._decisions(side, "all different") if is_a_permutation else ():
            self.draft.columns[j].integer = True
            self._within(j, 1, len(side.values))
        self._different.append((name, rows := [DraftRow("") for _ in side.values]))
        self._parts += ((row, 1, amount, side.place) for row, amount in zip(rows, self._amounts(side), strict=True))

    def finish(self, free: Sequence[Address] = ()) -> ModelDraft:
        """Raise ModelError if anything could not be read. The `free` decisions may be negative."""
        draft, logic = self.draft, Logic(self.draft, exact=True)
        for j in {self.columns[cell] for cell in free} - self._own_lower:
            draft.columns[j].lower = None
        for j, floor in self._floors:
            lower = draft.columns[j].lower
            draft.columns[j].lower = floor if lower is None else max(lower, floor)
        for j, least in self._least.items():
            if (draft.columns[j].lower or 0) > 0:
                self._within(j, least, None)
            elif least > 0:
                logic.semicontinuous(j, least, draft.columns[j].upper)
        wanted = {amount: place for _, _, amount, place in self._parts if isinstance(amount, Expression)}
        forms = Expansion(self.book, logic, self.columns, self.obstacles).of(wanted)
        self.obstacles.check()
        for row, sign, amount, _ in self._parts:
            form = forms[amount] if isinstance(amount, Expression) else Linear(constant=amount)
            if row.terms or sign < 0:
                add_to(row, form, sign)
            else:
                row.terms, row.constant = (
                    dict(zip(form.variables, form.coefficients, strict=True)),
                    row.constant + form.constant,
                )
        for name, rows in self._different:
            logic.all_different([row.expression for row in rows], name)
        if self.calculator.cells.rounded:
            draft.guess(
                "Computed numbers are read as the short decimals or fractions that they stand for, or to 15 digits."
            )
        if linked := [cell for cell in self.dependence.linked if cell in self.calculator.cells.known]:
            draft.guess(f"Links to other workbooks are read as they were saved, as in {self.book.place(linked[0])}.")
        return draft

    def _amounts(self, side: Side) -> list[Amount]:
        """Take a side's values as numbers. What is none goes to the obstacles, and counts as 0 until then."""
        amounts: list[Amount] = []
        for value, place in zip(side.values, side.places, strict=True):
            if isinstance(value, str):
                number = numeral(value) if value.strip() else 0
                value = (
                    Fault(f"the text {value[:40]!r} is not a number", "Enter a number.") if number is None else number
                )
            if isinstance(value, Fault):
                self.obstacles.add(value, place)
            amounts.append(
                0 if value is None or isinstance(value, Fault) else int(value) if isinstance(value, bool) else value
            )
        return amounts

    def _decisions(self, side: Side, what: str) -> Iterator[int]:
        if not side.areas and side.has_fault:
            self._amounts(side)
            return
        for place in side.places:
            if not isinstance(place, str) and place in self.columns:
                yield self.columns[place]
            else:
                self.obstacles.refuse(f"only a decision cell can be {what}", "Add it to the decisions.", place)

    def _new_row(self, name: str, amount: Amount, place: Place, cell: Address | None = None) -> DraftRow:
        if name in self._taken and cell is not None:
            name = f"{name} {self.book.reference(Area.of(cell), self.sheet)}"
        self.draft.rows.append(row := DraftRow(unused_name(name, self._taken), exact=True))
        self._parts.append((row, 1, amount, place))
        if cell is not None:
            self.rows_at.setdefault(cell, row)
        return row

    def _limit(
        self,
        name: str,
        amount: Expression,
        place: Place,
        cell: Address | None,
        lower: Number | None,
        upper: Number | None,
    ) -> None:
        """A lower and an upper limit on one cell make one constraint."""
        row = self._limited.get(amount) if cell is None or cell == amount.cell else None
        if row is None or None not in (row.lower, lower) or None not in (row.upper, upper):
            row = self._new_row(name, amount, place, cell)
            if cell is None or cell == amount.cell:
                self._limited[amount] = row
        row.lower, row.upper = row.lower if lower is None else lower, row.upper if upper is None else upper

    def _bound(self, j: int, relation: Relation, limit: Number) -> None:
        """Bound a decision. As in Solver, only >= lets it go below 0, and = does not."""
        self._within(j, limit if relation == ">=" else None, None if relation == ">=" else limit)
        if relation == "=":
            self._floors.append((j, limit))

    def _within(self, j: int, lower: Number | None, upper: Number | None) -> None:
        """Narrow a decision's bounds. Its first lower bound takes the place of the usual 0."""
        column = self.draft.columns[j]
        if lower is not None:
            column.lower = max(lower, column.lower) if j in self._own_lower and column.lower is not None else lower
            self._own_lower.add(j)
        if upper is not None:
            column.upper = upper if column.upper is None else min(upper, column.upper)


def _holds(value: Number, relation: Relation, limit: Number) -> bool:
    return value == limit or relation == ("<=" if value < limit else ">=")
