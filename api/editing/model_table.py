"""A model being edited, laid out as its table would be. It takes any text, and says at which cells it is wrong."""

from collections.abc import Iterator
from contextlib import contextmanager, suppress
from fractions import Fraction
from functools import cached_property
from typing import Literal, Self

from attrs import Factory, define, frozen
from attrs import evolve as changed

from paretrail.api.editing.unseen import carried_over
from paretrail.engine.errors import CommandError, ModelError
from paretrail.engine.exact import Number, places, spell
from paretrail.engine.problem.model import Constraint, Derived, Linear, Model, Objective, Origin, Variable, limits
from paretrail.storage.formats.common.draft import unused_name
from paretrail.storage.formats.common.numerals import fraction
from paretrail.storage.formats.tables.amounts import MARKS, amount, not_a_number
from paretrail.storage.formats.tables.cells import Cell, fold, text_of, tidy
from paretrail.storage.formats.tables.decisions import TICKS
from paretrail.storage.formats.tables.goal_row import HINT, NO_BOUND, ColumnGoal, parse_goal
from paretrail.storage.formats.tables.write import goal_text

Kind = Literal["name", "quantity", "lower", "upper", "amount", "description"]
Place = tuple[int, int]
"""A row and a column, as shown."""

TITLE, GOAL, FIRST = 0, 1, 2
"""The two rows at the top, and the first variable's."""
NONE, YES = "none", "yes"
_AFTER: tuple[Kind, ...] = ("lower", "upper", "amount", "description")
_GOAL_HINT = "Write max, min, a limit such as <= 56, or total."


@define(eq=False)
class ModelColumn:
    kind: Kind
    cells: dict[int, Cell] = Factory(dict)
    """By the row's key, which stays the same when rows come and go. An empty cell is not listed."""
    wrong: dict[int, str] = Factory(dict)
    """Why a cell's text is no number."""


@define
class _Edit:
    """What to put back. Applying it turns it into its own inverse."""

    rows: list[int]
    columns: list[ModelColumn]
    at: Place
    cells: list[tuple[ModelColumn, int, Cell]] = Factory(list)


@frozen
class _Definition:
    """A variable that was substituted out. It lasts for as long as `column` is in the table.

    If that is a quantity, the variable follows its edits. Otherwise it is the names, and the variable stays as it was.
    """

    derived: Derived
    column: ModelColumn


class ModelTable:
    def __init__(self, columns: list[ModelColumn], size: int, origin: Origin = Origin()) -> None:
        self.rows, self.columns, self._origin = list(range(FIRST + size)), columns, origin
        self._fresh = len(self.rows)
        self._done: list[_Edit] = []
        self._undone: list[_Edit] = []
        self._before: dict[tuple[ModelColumn, int], Cell] = {}
        self._definitions: list[_Definition] = []
        self._sources: dict[ModelColumn, Model] = {}
        """A column of names has the model that it came from, whose logic, groups and grids are kept unseen."""

    @classmethod
    def of(cls, model: Model) -> Self:
        def column(kind: Kind, title: str, cells: list[Cell]) -> ModelColumn:
            return ModelColumn(
                kind, {TITLE: title} | {key: cell for key, cell in enumerate(cells, FIRST) if cell != ""}
            )

        def quantity(row: Objective | Constraint) -> ModelColumn:
            cells: dict[int, Cell] = {j + FIRST: value for j, value in row.expression.terms.items()}
            return ModelColumn("quantity", cells | {TITLE: row.name, GOAL: goal_text(row)})

        variables = model.variables
        quantities: list[Objective | Constraint] = [*model.objectives, *model.constraints]
        columns = [
            column("name", "variable", [v.name for v in variables]),
            *map(quantity, quantities),
            column("lower", "lower", [NONE if v.lower is None else v.lower for v in variables]),
            column("upper", "upper", [NONE if v.upper is None else v.upper for v in variables]),
            column("amount", "amount", [YES if v.kind == "continuous" else "" for v in variables]),
            column("description", "description", [v.description for v in variables]),
        ]
        columns[0].cells[GOAL] = "goal"
        table = cls(columns, len(variables), model.origin)
        table._sources[columns[0]], table._fresh = model, FIRST + model.width
        # Where an objective and a constraint both state a variable, the objective counts.
        stating = {(row.name, row.expression): i for i, row in reversed(list(enumerate(quantities, 1)))}
        table._definitions = [_Definition(d, columns[stating.get((d.name, d.expression), 0)]) for d in model.derived]
        return table

    @classmethod
    def blank(cls) -> Self:
        variables = tuple(Variable(f"x{j}", 0, 1) for j in (1, 2, 3))
        objectives = (Objective("benefit", "max", Linear()), Objective("risk", "min", Linear()))
        return cls.of(Model(variables, objectives, (Constraint("cost", Linear(), upper=100),)))

    def at(self, row: int, column: int) -> Cell:
        return self.columns[column].cells.get(self.rows[row], "")

    def text_at(self, row: int, column: int) -> str:
        """Return a cell as it would be typed."""
        return text_of(self.at(row, column))

    def find(self, words: str, after: Place) -> Place:
        """Find the variable or column of this name, or else the next whose name holds the words."""
        (row, column), wanted = after, fold(words)
        names = [((r, column), fold(self.at(r, 0))) for r in range(FIRST, len(self.rows))]
        names += [((row, c), fold(self.at(TITLE, c))) for c in range(1, len(self.columns))]
        start = next((i + 1 for i, (place, name) in enumerate(names) if place == after and wanted in name), 0)
        found = [(name != wanted, place) for place, name in names[start:] + names[:start] if wanted in name]
        if not found:
            raise CommandError(f"no variable or column has {words!r} in its name")
        return min(found, key=lambda pair: pair[0])[1]

    def is_fixed(self, row: int, column: int) -> bool:
        """Say whether a cell is one of the table's own labels, which cannot be edited."""
        return row < FIRST and self.columns[column].kind != "quantity"

    def is_changed(self, row: int, column: int) -> bool:
        now = self.at(row, column)
        return self._before.get((self.columns[column], self.rows[row]), now) != now

    @property
    def edits(self) -> int:
        return len(self._done)

    @property
    def can_redo(self) -> bool:
        return bool(self._undone)

    @property
    def quantities(self) -> range:
        return range(1, len(self.columns) - len(_AFTER))

    def column_of(self, kind: Kind) -> int:
        """Return the position of one of the columns after the quantities."""
        return self.quantities.stop + _AFTER.index(kind)

    def is_amount(self, row: int) -> bool:
        """Say whether a row's variable need not be whole."""
        return self.at(row, self.column_of("amount")) == YES

    @contextmanager
    def editing(self, at: Place) -> Iterator[None]:
        """Group the changes made inside into one step to undo. Every change must happen inside this."""
        edit = _Edit(list(self.rows), list(self.columns), at)
        self._done.append(edit)
        try:
            yield
        finally:
            if edit.cells or (edit.rows, edit.columns) != (self.rows, self.columns):
                self._undone.clear()
            else:
                self._done.pop()
            self.__dict__.pop("faults", None)

    def undo(self) -> Place:
        return self._turn_over(self._done, self._undone)

    def redo(self) -> Place:
        return self._turn_over(self._undone, self._done)

    def _turn_over(self, source: list[_Edit], target: list[_Edit]) -> Place:
        edit = source.pop()
        cells = [(column, key, _store(column, key, cell)) for column, key, cell in reversed(edit.cells)]
        target.append(_Edit(self.rows, self.columns, edit.at, cells))
        self.rows, self.columns = edit.rows, edit.columns
        self.__dict__.pop("faults", None)
        return edit.at

    def put(self, row: int, column: int, typed: Cell) -> None:
        target, key = self.columns[column], self.rows[row]
        cell = _understood(target.kind, key, typed)
        if not self.is_fixed(row, column) and cell != self.at(row, column):
            old = _store(target, key, cell)
            self._done[-1].cells.append((target, key, old))
            self._before.setdefault((target, key), old)

    def add_variables(self, row: int, count: int = 1) -> None:
        """Insert new yes/no variables, the first of them at `row`."""
        taken = set(map(text_of, self.columns[0].cells.values()))
        self.rows[row:row] = range(self._fresh, self._fresh + count)
        self._fresh += count
        for new in range(row, row + count):
            self.put(new, 0, unused_name(f"x{len(self.rows) - count + new - row - 1}", taken))
            self.put(new, self.column_of("lower"), 0)
            self.put(new, self.column_of("upper"), 1)

    def add_quantity(self, column: int, stem: str, goal: str) -> None:
        taken = {text_of(other.cells.get(TITLE, "")) for other in self.columns}
        self.columns.insert(column, ModelColumn("quantity"))
        self.put(TITLE, column, unused_name(stem, taken))
        self.put(GOAL, column, goal)

    def replace(self, model: Model) -> None:
        other = ModelTable.of(model)
        self.rows, self.columns, self._fresh = other.rows, other.columns, max(self._fresh, other._fresh)
        self._sources[self.columns[0]] = model

    @property
    def hidden_parts(self) -> int:
        """Count the formulas and rules that the table cannot show. They stay as they are."""
        source = self._sources.get(self.columns[0])
        return 0 if source is None else len(source.functions) + len(source.rules)

    def goal(self, column: int) -> ColumnGoal:
        """Return a column's goal, which is empty if its cell is at fault."""
        with suppress(ValueError):
            return _goal(self.at(GOAL, column))
        return ColumnGoal()

    @cached_property
    def faults(self) -> dict[Place, str]:
        position = {key: row for row, key in enumerate(self.rows)}
        found = {
            (position[key], i): why
            for i, column in enumerate(self.columns)
            for key, why in column.wrong.items()
            if key in position
        }
        return dict(sorted((dict(self._bound_faults()) | dict(self._name_faults()) | found).items()))

    def _bound_faults(self) -> Iterator[tuple[Place, str]]:
        columns = self.column_of("lower"), self.column_of("upper")
        for row in range(FIRST, len(self.rows)):
            lower, upper = self.at(row, columns[0]), self.at(row, columns[1])
            if not isinstance(lower, str) and not isinstance(upper, str) and lower > upper:
                yield (row, columns[1]), f"The upper bound is below the lower, {spell(lower)}. Change one of them."
            for column, end in zip(columns, (lower, upper), strict=True):
                if type(end) is Fraction and not self.is_amount(row):
                    yield (row, column), "This variable is a whole number. Round its bound, or put yes under amount."

    def _name_faults(self) -> Iterator[tuple[Place, str]]:
        goals = {i: self.goal(i) for i in self.quantities}
        objectives = [(TITLE, i) for i, goal in goals.items() if goal.sense]
        for kind, cells in (
            ("variable", [(row, 0) for row in range(FIRST, len(self.rows))]),
            ("objective", objectives),
            ("constraint", [(TITLE, i) for i, goal in goals.items() if goal.limits or not goal.sense]),
        ):
            seen: dict[Cell, Place] = {}
            for place in cells:
                name = self.at(*place)
                if name == "":
                    yield place, f"The {kind} needs a name."
                elif (first := seen.setdefault(name, place)) != place:
                    yield first if self.is_changed(*first) else place, f"Another {kind} has this name. Rename one."
        if len(objectives) < 2:
            yield (GOAL, 0), "A trade-off needs two objectives. Write max or min in this row, or add one."
        if len(self.rows) == FIRST:
            yield (TITLE, 0), "The model needs a variable. Add one."

    def model(self) -> Model:
        """Build the model that the table states. Call it only when there are no faults."""
        source = self._sources.get(self.columns[0])
        functions = range(FIRST + len(source.variables), FIRST + source.width) if source else range(0)
        position = {key: j for j, key in enumerate((*self.rows[FIRST:], *functions))}
        objectives, constraints, expressions = [], [], {}
        for i in self.quantities:
            cells, goal, name = self.columns[i].cells, self.goal(i), text_of(self.at(TITLE, i))
            terms = {position[key]: v for key, v in cells.items() if key in position and not isinstance(v, str)}
            expression = expressions[self.columns[i]] = Linear.of(terms, _number(goal.constant or "0"))
            sides = [limits(relation, _number(text)) for relation, text in goal.limits]
            lower, upper = (next((pair[k] for pair in sides if pair[k] is not None), None) for k in (0, 1))
            if goal.sense:
                objectives.append(Objective(name, goal.sense, expression, _resolution(goal)))
            if goal.limits or not goal.sense:
                constraints.append(Constraint(name, expression, lower, upper))
        origin = changed(self._origin, sha256="", guesses=(), saved=())
        variables = tuple(map(self._variable, range(FIRST, len(self.rows))))
        names = {variable.name for variable in variables}
        derived = tuple(d for d in self._derived(position, expressions) if d.name not in names)
        kept = carried_over(source, {key - FIRST: j for key, j in position.items()}, len(variables)) if source else ()
        return Model(variables, tuple(objectives), tuple(constraints), origin, derived, *kept)

    def _variable(self, row: int) -> Variable:
        lower, upper, _, description = (self.at(row, self.column_of(kind)) for kind in _AFTER)
        return Variable(
            text_of(self.at(row, 0)),
            None if isinstance(lower, str) else lower,
            None if isinstance(upper, str) else upper,
            "continuous" if self.is_amount(row) else "integer",
            text_of(description),
        )

    def _derived(self, position: dict[int, int], expressions: dict[ModelColumn, Linear]) -> Iterator[Derived]:
        for definition in self._definitions:
            name, old = definition.derived.name, definition.derived.expression
            if definition.column in expressions:
                yield Derived(name, expressions[definition.column])
            elif definition.column is self.columns[0]:
                terms = {position[j + FIRST]: value for j, value in old.terms.items() if j + FIRST in position}
                yield Derived(name, Linear.of(terms, old.constant))


def is_objective(column: str, goal: str) -> bool:
    """Say whether the goal typed for a column is max or min. Raises ModelError if it is no goal at all."""
    try:
        return parse_goal(goal).sense is not None
    except ValueError as error:
        raise ModelError(str(error), column, HINT) from None


def _number(text: str) -> Number:
    """Read a typed number.

    The table shows a decimal point, so 1,250 is over a thousand, while 1,5 can only be one and a half.
    """
    if fold(text) in MARKS:
        return MARKS[fold(text)]
    if (exact := fraction(text)) is not None:
        return exact
    found = amount(text)
    if found is None:
        raise ValueError(not_a_number(text)[0])
    return (found.comma or 0) if found.point is None else found.point


def _goal(cell: Cell) -> ColumnGoal:
    goal = parse_goal(cell)
    if goal.role not in ("", "number") or goal.grouped:
        raise ValueError(f"{text_of(cell)!r} is for a table in a file")
    for text in (*(text for _, text in goal.limits), goal.constant or "0"):
        _number(text)
    _resolution(goal)
    return goal


def _resolution(goal: ColumnGoal) -> Number | None:
    step = _number(goal.resolution) if goal.resolution else None
    if step is not None and (step <= 0 or places(step) is None):
        raise ValueError(f"a resolution is a positive decimal, such as 0.01 or 100, not {goal.resolution}")
    return step


def _understood(kind: Kind, key: int, typed: Cell) -> Cell:
    """Return the number that the text means, where one belongs, and otherwise the text."""
    if key < FIRST or kind in ("name", "description"):
        return tidy(text_of(typed)) or ("total" if key == GOAL else "")
    if kind == "amount":
        return {1: YES, 0: "", None: tidy(text_of(typed))}[TICKS.get(fold(typed))]
    if not isinstance(typed, str):
        return typed
    if not (text := tidy(typed)):
        return {"lower": 0, "upper": 1}.get(kind, "")
    if kind != "quantity" and fold(text).removeprefix("-" if kind == "lower" else "+") in NO_BOUND:
        return NONE
    with suppress(ValueError):
        return _number(text)
    return text


def _store(column: ModelColumn, key: int, cell: Cell) -> Cell:
    """Put a cell in its column, note any fault in it, and return what was there."""
    old = column.cells.pop(key, "")
    column.wrong.pop(key, None)
    if cell != "":
        column.cells[key] = cell
        if why := _fault(column.kind, key, cell):
            column.wrong[key] = why[0].upper() + why[1:]
    return old


def _fault(kind: Kind, key: int, cell: Cell) -> str:
    if key == TITLE or kind in ("name", "description"):
        return ""
    if kind == "amount":
        return "" if cell == YES else f"write {YES} if the variable need not be whole, or else clear the cell."
    if kind != "quantity":
        return "" if cell == NONE or not isinstance(cell, str) else f"a bound is a number, or {NONE}."
    try:
        if key == GOAL:
            _goal(cell)
        elif isinstance(cell, str):
            _number(cell)
    except ValueError as error:
        return f"{error}. {_GOAL_HINT if key == GOAL else 'Type one, or clear the cell.'}"
    return ""
