"""A model as a table: a row for each decision, a column for each quantity."""

import re
from collections.abc import Iterable, Sequence
from contextlib import suppress

from paretrail.engine.errors import ModelError, suggestion
from paretrail.engine.exact import Number
from paretrail.engine.problem.model import Linear, Relation, limits
from paretrail.storage.formats.common.draft import DraftRow, ModelDraft, StatedTotal, Terms, listed
from paretrail.storage.formats.common.logic import Logic
from paretrail.storage.formats.common.numerals import fraction
from paretrail.storage.formats.common.options import (
    GoalsMissingError,
    ReadOptions,
    SheetNeededError,
    TableColumn,
    definition,
)
from paretrail.storage.formats.common.resolutions import STEP_HINT
from paretrail.storage.formats.tables.amounts import Amounts, amount
from paretrail.storage.formats.tables.cells import GOAL, Cell, CellGrid, fold, text_of
from paretrail.storage.formats.tables.decisions import Decisions
from paretrail.storage.formats.tables.goal_row import HINT, ColumnGoal, parse_goal
from paretrail.storage.formats.tables.layout import find_layout, goal_cells, read_fractions
from paretrail.storage.formats.tables.links import Links
from paretrail.storage.formats.tables.orientation import has_goal_column, upright
from paretrail.storage.formats.tables.summaries import question_rows, without_summaries
from paretrail.storage.formats.tables.tallies import question_tallies, without_tallies
from paretrail.storage.formats.tables.units import check_ticks, check_units


def read_table(grids: Sequence[CellGrid], options: ReadOptions) -> ModelDraft:
    return find_table(grids, options).draft()


def find_table(grids: Sequence[CellGrid], options: ReadOptions, more_objectives: int = 0) -> "Table":
    """Find the table among some sheets. `more_objectives` counts those that the caller will add."""
    if options.decimal not in ("", ".", ","):
        raise ModelError(f"{options.decimal!r} is no decimal mark", grids[0].file, "Use '.' or ','.")
    return Table(upright(_choose_sheet(grids, options), options), options, more_objectives)


def _choose_sheet(grids: Sequence[CellGrid], options: ReadOptions) -> CellGrid:
    if not grids[0].sheet or (len(grids) == 1 and not options.sheet):
        return grids[0]
    if options.sheet:
        named = [grid for grid in grids if fold(grid.sheet) == fold(options.sheet)]
        if not named:
            hint = suggestion(options.sheet, (grid.sheet for grid in grids))
            raise ModelError(f"no sheet is named {options.sheet!r}", grids[0].file, hint)
        return named[0]
    wanted = {fold(name) for _, name in options.objectives}
    found = [grid for grid in grids if grid.rows] or [grids[0]]
    found = [grid for grid in found if goal_cells(grid)] or [grid for grid in found if has_goal_column(grid)] or found
    found = [grid for grid in found if wanted <= {fold(cell) for row in grid.rows[:50] for cell in row}] or found
    found = [grid for grid in found if sum(len(row) > 2 for row in grid.rows) > 1] or found
    found = [grid for grid in found if not grid.hidden] or found
    if len(found) > 1:
        cause = f"the model could be on any of the sheets {listed(grid.sheet for grid in found)}"
        error = SheetNeededError(cause, grids[0].file, f'Say which: --sheet "{found[0].sheet}"')
        error.sheets = tuple(grid.sheet for grid in found)
        raise error
    if sum(bool(grid.rows) for grid in grids) > 1:
        found[0].guess(f"Of the {len(grids)} sheets, {found[0].sheet!r} is read as the model.")
    return found[0]


class Table:
    def __init__(self, grid: CellGrid, options: ReadOptions, more_objectives: int = 0) -> None:
        self._more_objectives = more_objectives
        self.grid, self.options, self.amounts = grid, options, Amounts(grid, options.decimal)
        self.layout = layout = find_layout(grid, self.amounts)
        self.goal_row = layout.header if layout.goals is None else layout.goals
        used = grid.used_columns([layout.header, self.goal_row, *layout.body])
        self.titles = {i: text_of(grid.at(layout.header, i)) for i in used if i != layout.names}
        self.said = {i: "" if layout.goals is None else text_of(grid.at(layout.goals, i)) for i in self.titles}
        self.said = {i: "" if fold(goal) in GOAL else goal for i, goal in self.said.items()}
        self.told = {self._column_named(name): goal for name, goal in options.columns}
        self.said |= self.told
        self.goals = {i: self._goal(i) for i in self.titles}
        read_fractions(grid, layout.body, [i for i in self.told if self.goals[i].exact])
        self._settle_minimums()
        self._settle_roles()

    def _column_named(self, name: str) -> int:
        found = [i for i, title in self.titles.items() if title == name]
        found = found or [i for i, title in self.titles.items() if fold(title) == fold(name)]
        if not found and fold(name) == fold(self.grid.at(self.layout.header, self.layout.names)):
            cause = f"{name!r} is the column of the decisions' names, so it takes no goal"
            raise self.grid.error(self.layout.header, self.layout.names, cause, "Put the names in the first column.")
        if len(found) != 1:
            cause = f"{'more than one' if found else 'no'} column is named {name!r}"
            hint = "Give each its own name." if found else suggestion(name, filter(None, self.titles.values()))
            raise self.grid.error(self.layout.header, None, cause, hint)
        return found[0]

    def _goal(self, column: int) -> ColumnGoal:
        try:
            return parse_goal(self.said[column])
        except ValueError as error:
            raise ModelError(str(error), self._goal_place(column), HINT) from None

    def _goal_place(self, column: int) -> str:
        return f"column {self.titles[column]!r}" if column in self.told else self.grid.place(self.goal_row, column)

    def _having(self, *roles: str) -> list[int]:
        return [i for i, goal in self.goals.items() if goal.role in roles]

    def _settle_minimums(self) -> None:
        """Tell the goal word `minimum` from the sense that is spelled so too.

        It is a least amount only beside two other objectives, and where it fits within the decisions' own bounds.
        """
        words = {i: fold(text).removesuffix("; exact") for i, text in self.said.items()}
        others = sum(bool(goal.sense) + len(goal.grouped) for i, goal in self.goals.items() if words[i] != "minimum")
        if others + self._more_objectives + len(self.options.objectives) < 2 or "maximum" in words.values():
            return
        named = {fold(name) for _, name in self.options.objectives}
        for i in (i for i, word in words.items() if word == "minimum" and fold(self.titles[i]) not in named):
            if self._having("upper", "amount") and all(self._fits_bound(row, i) for row in self._filled(i)):
                self.goals[i] = ColumnGoal("minimum", exact=self.goals[i].exact)
            else:
                self.grid.guess(
                    f"The goal `minimum` makes {self.titles[i]!r} an objective, as it does not fit within upper bounds."
                )

    def _fits_bound(self, row: int, column: int) -> bool:
        """Tell whether a cell could be a decision's least amount. Text is left for its reader to refuse."""
        upper = next((cell for i in self._having("upper") if (cell := self.grid.at(row, i)) != ""), 1)
        least, most = _size(self.grid.at(row, column)), _size(upper)
        return least is None or (least >= 0 and (most is None or least <= most))

    def _settle_roles(self) -> None:
        """Decide what the columns without a goal are, and which rows are decisions."""
        grid, layout, amounts = self.grid, self.layout, self.amounts
        objectives = {fold(name) for _, name in self.options.objectives}
        conditions = fold(" ".join(self.options.subject_to))
        for i in self._having("", "text"):
            word = fold(self.titles[i])
            as_total = rf"(?<![\w.])(?<! per )(?<! per [\"'])(?<! in )(?<! in [\"']){re.escape(word)}(?![\w.])"
            if word in objectives or (word and re.search(as_total, conditions)):
                self.goals[i].role = "number"
        open_columns = self._having("")
        mostly = [i for i in open_columns if 2 * len(self._texts(i)) < len(self._filled(i))]
        amounts.rows, amounts.columns = layout.body, [*self._having("number", "lower", "upper", "minimum"), *mostly]
        amounts.others = [text for goal in self.goals.values() for _, text in goal.limits]
        layout.body = without_tallies(grid, amounts, layout, self._having("number") or mostly, list(self.titles))
        layout.body = without_summaries(grid, amounts, layout, self._having("number") or mostly)
        for i in open_columns:
            texts = self._texts(i)
            numeric = self.titles[i] and not texts and self._filled(i)
            self.goals[i].role = "number" if numeric else "text" if self.titles[i] or texts else "ignore"
            if texts and i in mostly:
                cell = grid.address(texts[0], i)
                grid.guess(f"Column {self.titles[i]!r} is read as a description, since {cell} is not a number.")
        for i in self._having("number", "each"):
            if not self.titles[i]:
                raise grid.error(layout.header, i, "the column has a goal but no name", "Name it in the header.")

    def _filled(self, column: int) -> list[int]:
        return [row for row in self.layout.body if self.grid.at(row, column) != ""]

    def _texts(self, column: int) -> list[int]:
        return [row for row in self._filled(column) if not self.amounts.is_number(self.grid.at(row, column))]

    def draft(self) -> ModelDraft:
        grid, layout = self.grid, self.layout
        self._leave_out_notes()
        named = {fold(name) for _, name in self.options.objectives}
        own = sum(bool(g.sense) and fold(self.titles[i]) not in named for i, g in self.goals.items())
        own += sum(sense is not None for goal in self.goals.values() for sense, _ in goal.grouped)
        if len(named) + own + self._more_objectives < 2:
            raise self._goals_missing()
        decisions = Decisions(grid, self.amounts, layout, self.goals, self.titles)
        draft = ModelDraft(
            grid.file, decisions.columns(), sheet=grid.sheet, guesses=grid.guesses, keeps_continuous=True
        )
        links = Links(grid, layout.body, draft.columns)
        seen: set[tuple[bool, str]] = set()
        for i, goal in self.goals.items():
            if goal.role == "number":
                self._add_quantity(draft, i, seen)
            elif goal.role == "needs":
                draft.rows += links.prerequisites(i)
            elif goal.role == "excludes":
                _add_exclusions(draft, links.exclusions(i))
            elif goal.role == "each":
                whole = all(column.integer for column in draft.columns)
                draft.rows += links.groups(i, self.titles[i], *self._group_limits(i, whole))
            if goal.role in ("text", "each") and self.titles[i]:
                draft.add_grouping(self.titles[i], links.labels(i))
        decisions.set_minimums(Logic(draft), draft.columns)
        self._add_grouped(draft)
        # Whoever gives a row an upper bound means it as a decision.
        if doubtful := [row for row in layout.body if not decisions.states_upper(row)]:
            question_rows(grid, self.amounts, layout, self._having("number"), set(doubtful))
            question_tallies(grid, self.amounts, layout, self._having("number"), list(self.titles), set(doubtful))
        if layout.goals is not None and layout.body[0] < layout.goals < layout.body[-1]:
            below = (column.name for row, column in zip(layout.body, draft.columns, strict=True) if row > layout.goals)
            grid.guess(f"The rows below the goal row are read as decisions too: {listed(below)}.")
        return draft

    def _add_grouped(self, draft: ModelDraft) -> None:
        for i, goal in self.goals.items():
            for sense, text in goal.grouped:
                if sense is None:
                    draft.conditions.append(StatedTotal(text, self._goal_place(i)))
                else:
                    name, what = definition(text) or (text, text)
                    draft.objectives.append(DraftRow(name, sense=sense, stated=StatedTotal(what, self._goal_place(i))))

    def _leave_out_notes(self) -> None:
        """Drop each row of nothing but words, as a heading or a footnote, unless another row needs it."""
        grid, layout = self.grid, self.layout
        telling = self._having("number", "lower", "upper", "amount", "minimum", "needs", "excludes", "each")
        needs = (text_of(grid.at(row, i)) for i in self._having("needs", "excludes") for row in layout.body)
        needed = {
            fold(part) for text in needs for piece in text.split(";") for part in (piece, *re.split(",| or ", piece))
        }
        notes = {
            row: text_of(grid.at(row, layout.names))
            for row in layout.body
            if all(grid.at(row, i) == "" for i in telling)
        }
        notes = {row: name for row, name in notes.items() if not name or fold(name) not in needed}
        layout.body = [row for row in layout.body if row not in notes]
        if names := list(filter(None, notes.values())):
            grid.guess(f"Rows without numbers are read as headings or notes, and left out: {listed(names)}.")
        if not layout.body:
            hint = "Give each decision a row, with its name first and then its numbers."
            raise ModelError("no row below the header has a number", grid.whole, hint)

    def _goals_missing(self) -> GoalsMissingError:
        grid, numeric = self.grid, [self.titles[i] for i in self._having("number")]
        if self.layout.goals is None:
            cause, place = "the table has no row named 'goal' to say which columns are the objectives", grid.whole
        else:
            cause, place = "the goal row names fewer than the two objectives of a trade-off", grid.place(self.goal_row)
        hint = "Write max or min under each in a row named goal, or name them with --max NAME and --min NAME"
        error = GoalsMissingError(cause, place, hint + (f" ({listed(numeric)})." if numeric else "."))
        error.sheet = grid.sheet
        error.columns = tuple(
            TableColumn(
                title,
                self.goals[i].role == "number",
                tuple(text_of(grid.at(row, i)) for row in self._filled(i)[:3]),
                self.said[i],
            )
            for i, title in self.titles.items()
            if title
        )
        return error

    def _stated(self, text: str, column: int) -> Number:
        """Read a number in a column's goal."""
        exact = fraction(text) if self.goals[column].exact else None
        return self.amounts.of(text, self.goal_row, column) if exact is None else exact

    def _resolution(self, column: int) -> Number | None:
        if not (text := self.goals[column].resolution):
            return None
        if (step := self.amounts.of(text, self.goal_row, column)) <= 0:
            raise ModelError(f"a resolution must be positive, not {text}", self._goal_place(column), STEP_HINT)
        return step

    def _limits(self, column: int) -> tuple[Number | None, Number | None]:
        sides: dict[Relation, Number] = {
            relation: self._stated(text, column) for relation, text in self.goals[column].limits
        }
        return limits("=", sides["="]) if "=" in sides else (sides.get(">="), sides.get("<="))

    def _group_limits(self, column: int, whole: bool) -> tuple[Number | None, Number | None]:
        for _, text in self.goals[column].limits:
            if self.amounts.unit(text) or (whole and 0 < self._stated(text, column) < 1):
                cause = f"a limit on each group counts the decisions chosen in it, so it cannot be {text}"
                hint = "Write a count, as in each >= 1. For a share or an amount, give each group a column and a limit."
                raise ModelError(cause, self._goal_place(column), hint)
        return self._limits(column)

    def _add_quantity(self, draft: ModelDraft, i: int, seen: set[tuple[bool, str]]) -> None:
        goal, title, read = self.goals[i], self.titles[i], self.amounts.of
        cells = [(row, self.grid.at(row, i)) for row in self.layout.body]
        terms: Terms = {j: read(cell, row, i) for j, (row, cell) in enumerate(cells) if cell}
        check_ticks(self.grid, title, i, cells, terms)
        check_units(self.grid, self.amounts, title, i, [*cells, *((self.goal_row, text) for _, text in goal.limits)])
        constant = self._stated(goal.constant, i)
        rows = (
            [DraftRow(title, terms, constant, sense=goal.sense, resolution=self._resolution(i))] if goal.sense else []
        )
        rows += [DraftRow(title, terms, constant, *self._limits(i))] if goal.limits or not goal.sense else []
        for row in rows:
            row.exact = goal.exact
            if (bool(row.sense), title) in seen and self.said[i]:
                cause = f"another column is named {title!r} too"
                raise self.grid.error(self.layout.header, i, cause, "Give each its own name.")
            if any(fold(name) == fold(title) for _, name in self.options.objectives) and not self.said[i]:
                self._column_named(title)
            seen.add((bool(row.sense), title))
            (draft.objectives if row.sense else draft.rows).append(row)


def _size(cell: Cell) -> Number | None:
    """Give a cell's number, as far as that can be told from the cell alone."""
    if not isinstance(cell, str):
        return cell
    with suppress(ValueError):
        if found := amount(cell):
            return found.comma if found.point is None else found.point
    return None


def _add_exclusions(draft: ModelDraft, pairs: Iterable[tuple[str, int, int]]) -> None:
    for name, *pair in pairs:
        if all(c.integer and {c.lower, c.upper} <= {0, 1} for c in map(draft.columns.__getitem__, pair)):
            draft.rows.append(DraftRow(name, dict.fromkeys(pair, 1), upper=1))
        else:
            Logic(draft).sos(1, list(map(Linear.unit, pair)), name)
