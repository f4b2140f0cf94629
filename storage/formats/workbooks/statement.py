"""Reads what a Solver model, a goals sheet and the options say about a workbook's cells."""

import re
from collections.abc import Iterator, Sequence
from contextlib import suppress
from functools import cached_property

from paretrail.engine.errors import CommandError, ModelError
from paretrail.engine.exact import shortened, spell
from paretrail.engine.problem.conditions import parse_condition, parse_sum
from paretrail.engine.problem.model import Sense
from paretrail.engine.problem.words import quoted
from paretrail.storage.formats.common.draft import DraftRow, ModelDraft
from paretrail.storage.formats.common.options import ReadOptions, definition
from paretrail.storage.formats.common.relations import RELATIONS
from paretrail.storage.formats.tables.cells import fold
from paretrail.storage.formats.tables.goal_row import NO_BOUND
from paretrail.storage.formats.workbooks.cell_model import CellModel, Side
from paretrail.storage.formats.workbooks.decision_cells import Block, joined
from paretrail.storage.formats.workbooks.expansion import Place
from paretrail.storage.formats.workbooks.formulas.book import Address, Area, Book
from paretrail.storage.formats.workbooks.formulas.cells import Cells
from paretrail.storage.formats.workbooks.formulas.evaluator import Evaluator
from paretrail.storage.formats.workbooks.formulas.references import References
from paretrail.storage.formats.workbooks.formulas.syntax import Name, Reference, TableReference
from paretrail.storage.formats.workbooks.formulas.values import Areas, Fault, is_number
from paretrail.storage.formats.workbooks.goals_sheet import GoalLine, goals_sheet
from paretrail.storage.formats.workbooks.named_goals import add_named_goal, goal_number, resolution_of
from paretrail.storage.formats.workbooks.offers import labelled_cells, objectives_missing
from paretrail.storage.formats.workbooks.solver_model import AGAIN, SolverModel

_CONDITION = re.compile(r"(.+?)(<=|>=|=<|=>|[≤≥]|(?<=.)==?)(?![^(]*\))(.+)", re.DOTALL)


class Statement:
    """A model in cells. `sheet` is that of an address that names none, if the user has said."""

    def __init__(self, book: Book, solver: SolverModel | None, goals: Sequence[GoalLine], sheet: int | None) -> None:
        self.book, self._solver, self._goals, self._references = book, solver, goals, References(book)
        others = [i for i in range(len(book.sheets)) if i != goals_sheet(book)]
        self._sheet = solver.sheet if solver else (others or [0])[0] if sheet is None else sheet
        self._solver_blocks = [block for text in (solver.decisions if solver else ()) for block in self._blocks(text)]
        own = [block for line in goals if line.kind for block in self._blocks(line.what, line)]
        if own and solver is None and sheet is None:
            self._sheet = own[0].area.sheet
        self.blocks = joined([*self._solver_blocks, *own])

    @cached_property
    def model(self) -> CellModel:
        return CellModel(self._references, self._sheet, self.blocks)

    def draft(self, options: ReadOptions) -> ModelDraft:
        """Raises ModelError, which lists all that keeps the model from being read."""
        model, free = self.model, list[Address]()
        if self._solver is not None:
            self._add_solver_model(self._solver)
            free = [] if self._solver.is_nonnegative else [c for area, _ in self._solver_blocks for c in area.cells()]
        for line in self._goals:
            free += self._add_goal(line)
        for text in options.subject_to:
            self._add_condition(text)
        for sense, text in options.objectives:
            self._add_objective(sense, text)
        draft = model.finish(free)
        named = {(draft.taken_up.get(text) or DraftRow(text)).name for _, text in options.objectives}
        if len(named | {row.name for row in draft.objectives}) < 2:
            raise objectives_missing(model)
        return draft

    def _blocks(self, text: str, line: GoalLine | None = None) -> Iterator[Block]:
        """Find the cells that a text means, by the saved values alone."""
        evaluator = Evaluator(self._references, Cells(self.book, set(), {}))
        found = evaluator.evaluate(
            self._references.parser.parse(text.removeprefix("=")), Area.of((self._sheet, 0, 0)), True, True
        )
        if not isinstance(found, Area | Areas):
            if line is None:
                place = f"{self.book.file}, sheet {self.book.sheets[self._sheet].name!r}"
                raise ModelError(f"Solver's decision cells, {text[:60]}, are not cells of this workbook", place, AGAIN)
            hint = "Write a range as text, such as Roster!B2:E4."
            raise ModelError(f"{text[:60]!r} is no range of this workbook", self._place(line.cell), hint)
        for area in found.areas if isinstance(found, Areas) else [found]:
            yield Block(area, line.name if line else self._defined_names.get(area, ""))

    @cached_property
    def _defined_names(self) -> dict[Area, str]:
        found = {}
        for (sheet, name), text in self.book.names.items():
            tree = self._references.parser.parse(text.removeprefix("="))
            if isinstance(tree, Reference) and not name.lower().startswith(("solver_", "opensolver_", "_xlnm")):
                with suppress(Fault):
                    if isinstance(area := self._references.area(tree, (sheet or 0, 0, 0)), Area):
                        found[area] = name
        return found

    def _add_solver_model(self, solver: SolverModel) -> None:
        model, where = self.model, f"sheet {self.book.sheets[solver.sheet].name!r}, Solver's"
        if solver.is_whole:
            model.set_kind(model.side_of(tuple(area for area, _ in self._solver_blocks), where), "whole")
        if solver.objective:
            side = model.side(solver.objective, f"{where} objective")
            if solver.sense is None:
                model.add_limit(side, "=", model.side(solver.target, side.place), self._stem(side))
            else:
                name = self._stem(side) or model.names(side)[0]
                model.draft.objectives.append(model.row(name, side, solver.sense))
                if not solver.states_sense:
                    model.draft.guess(
                        f"The saved model does not say whether {name!r} is minimised, so it is taken to be."
                    )
        for number, text, demand, right in solver.constraints:
            left = model.side(text, f"{where} constraint {number}")
            if demand == "all different":
                model.add_all_different(left, f"all different {number}", is_a_permutation=True)
            elif demand == "whole" or demand == "yes/no":
                model.set_kind(left, demand)
            else:
                model.add_limit(left, demand, model.side(right, left.place), self._stem(left))

    def _stem(self, side: Side) -> str:
        """Give the defined name of a range that has no labels."""
        is_bare = len(side.areas) == 1 and not self.model.labels.long_names(side.areas[0])
        return self._defined_names.get(side.areas[0], "") if is_bare else ""

    def _add_goal(self, line: GoalLine) -> list[Address]:
        """Add a line of the goals sheet. Return the decisions that it lets go negative without end."""
        model, place = self.model, self._place(line.cell)
        side = self._what(line)
        if side is None:
            add_named_goal(model.draft, line, place, lambda text: self._named_limit(text, line.cell))
            return []
        free = []
        if line.kind:
            model.set_kind(side, line.kind)
        if line.is_all_different:
            model.add_all_different(side, line.name, is_a_permutation=False)
        if "minimum" in line.values:
            model.set_minimum(side, self._right(line.values["minimum"], line.cell))
        if line.sense:
            model.draft.objectives.append(row := model.row(line.name, side, line.sense))
            row.resolution, row.constant = (
                resolution_of(line, place),
                goal_number(line.values.get("constant", "0"), place),
            )
        elif line.values.keys() - {"minimum"}:
            raise ModelError(
                "only an objective takes a resolution or a constant", place, "Add max or min, or leave it out."
            )
        for relation, text in line.limits:
            if fold(text).lstrip("+-") not in NO_BOUND:
                model.add_limit(side, relation, self._right(text, line.cell), line.name)
            elif relation == ">=" and line.kind:
                free += side.cells
        if not (line.kind or line.sense or line.limits or line.is_all_different or line.values):
            model.add_totals(side, line.name)
        if not side.varies and not side.has_fault and not line.sense:
            model.draft.guess(f"The goal {line.name!r} does not depend on the decisions.")
        return free

    def _what(self, line: GoalLine) -> Side | None:
        """Compute what a line is about. Give None if it is stated by the model's own names."""
        model, formula = self.model, self.book.formulas.get(line.cell)
        if formula is None:
            return model.side(line.what, line.cell) if line.kind else self._formula(line.what, line.cell)
        tree = self._references.tree(formula)
        if isinstance(tree, Reference | Name | TableReference):
            found = model.calculator.evaluate(tree, line.cell)
            if isinstance(found, Area | Areas):
                return model.side_of(found.areas if isinstance(found, Areas) else (found,), line.cell)
        side = model.side_of((formula.array or Area.of(line.cell),), line.cell)
        return side._replace(areas=()) if formula.array else side

    def _formula(self, text: str, place: Place) -> Side | None:
        """Compute a text as a formula, unless it is rather a total by name.

        Names as they are written come first, since `P1` is a project more often than a cell.
        """
        if self._is_named(text, strict=True):
            return None
        side = self.model.side(text, place)
        is_grouped = re.search(r"\s(?:per|in)\s", text, re.IGNORECASE) and not re.search("[!(]", text)
        return None if not side.varies and (self._is_named(text, strict=False) or is_grouped) else side

    def _is_named(self, text: str, strict: bool) -> bool:
        try:
            return bool(parse_sum(text, self.model.draft.vocabulary(strict))[0])
        except CommandError:
            return False

    def _right(self, text: str, place: Place) -> Side:
        """Compute a limit, which may be a number as people write it, such as 1,200 €."""
        with suppress(ModelError):
            return Side([goal_number(text, "")], (), place)
        return self.model.side(text, place)

    def _named_limit(self, text: str, place: Place) -> str:
        """Put a number in the place of a cell that is the limit of a total by name."""
        if self._is_named(text, strict=True):
            return text
        values = self._right(text, place).values
        return spell(shortened(values[0])) if len(values) == 1 and is_number(values[0]) else text

    def _add_condition(self, text: str) -> None:
        """Add an option's condition if it is about cells. One that goes by names is left for later."""
        place, parts = f'--subject-to "{text}"', _CONDITION.fullmatch(text.strip())
        with suppress(CommandError):
            parse_condition(text, self.model.draft.vocabulary(strict=True))
            return
        if parts and (left := self._formula(parts[1].strip(), place)) and (left.varies or re.search("[!$(]", text)):
            self.model.add_limit(left, RELATIONS[parts[2]], self._right(parts[3].strip(), place))
            self.model.draft.taken_up[text] = None

    def _add_objective(self, sense: Sense, text: str) -> None:
        """Take an option's objective up if it is about cells: by a formula, an address or a cell's label."""
        model, place = self.model, f'--{sense} "{text}"'
        if model.draft.vocabulary(strict=True).has(text):
            return
        defined = definition(text)
        name, what = defined or ("", text)
        if defined is None and not self._is_named(quoted(text), strict=False):
            offered = [cell for cell in labelled_cells(model) if fold(cell.label) == fold(text)]
            offered = offered or [cell for cell in labelled_cells(model) if fold(cell.label).endswith(f" {fold(text)}")]
            if len(offered) == 1:
                name, what = text, offered[0].reference
        side = self._formula(what, place)
        if side is not None and (defined or side.varies):
            model.draft.taken_up[text] = model.row(name or model.names(side)[0], side, sense)

    def _place(self, cell: Address) -> str:
        return f"{self.book.file}, {self.book.place(cell)}"
