"""A model as a reader finds it: it may still have needless columns, unnamed rows and too few objectives."""

from collections.abc import Iterable, Iterator, Sequence
from typing import NamedTuple

from attrs import Factory, define

from paretrail.engine.errors import ModelError
from paretrail.engine.exact import Number
from paretrail.engine.problem.model import FunctionKind, Grid, Grouping, Linear, RuleKind, Sense
from paretrail.engine.problem.names import Vocabulary

Terms = dict[int, Number]

_MAX_GUESSES = 200


def nonlinear(what: str, place: str) -> ModelError:
    hint = "Use sums, products with a yes/no factor, minima, maxima, absolute values or a piecewise-linear function."
    return ModelError(f"{what} is nonlinear, and cannot be solved exactly", place, hint)


def listed(names: Iterable[str | int]) -> str:
    """List the first few names for a message, and count the rest."""
    names = list(names)
    rest = f" and {len(names) - 4:,} more" if len(names) > 4 else ""
    return ", ".join(repr(name[:60] if isinstance(name, str) else name) for name in names[:4]) + rest


def add_guess(guesses: list[str], text: str) -> None:
    """Add a guess once. A file that gives cause for thousands is not allowed to bury the first ones."""
    if len(guesses) < _MAX_GUESSES and text not in guesses:
        guesses.append(text)
    elif len(guesses) == _MAX_GUESSES and text not in guesses:
        guesses.append(f"Only the first {_MAX_GUESSES} warnings are listed.")


def unused_name(name: str, taken: set[str]) -> str:
    """Return `name`, numbered if it is taken, and add the result to `taken`."""
    fresh, count = name, 1
    while fresh in taken:
        # Jumping ahead keeps a file with thousands of equal names from taking quadratic time.
        count = count + 1 if count < 9 else max(count + 1, len(taken))
        fresh = f"{name}_{count}"
    taken.add(fresh)
    return fresh


@define
class DraftColumn:
    """A variable as its file states it. It may be continuous, and its bounds need not be whole."""

    name: str
    lower: Number | None = 0
    upper: Number | None = None
    integer: bool = False
    description: str = ""
    line: int = 0
    auxiliary: bool = False
    """A writer added it only to state the model, so it may vanish without a word."""
    exact: bool = False
    """Its source vouches for every digit of its bounds."""
    function: "DraftFunction | None" = None
    """If given, the column is no decision, but this function's value."""


@define
class DraftRow:
    """A constraint, a total (no limits) or an objective (a sense)."""

    name: str
    terms: Terms = Factory(dict)
    constant: Number = 0
    lower: Number | None = None
    upper: Number | None = None
    sense: Sense | None = None
    line: int = 0
    exact: bool = False
    """Its source vouches for every digit, so none is taken for floating-point noise."""
    resolution: Number | None = None
    stated: "StatedTotal | None" = None
    """If given, an objective has no terms yet, but this text, which names other parts of the model."""

    @property
    def expression(self) -> Linear:
        return Linear.of(self.terms, self.constant)

    @property
    def is_equation(self) -> bool:
        return self.lower is not None and self.lower == self.upper

    @property
    def is_total(self) -> bool:
        return self.lower is None and self.upper is None


class StatedTotal(NamedTuple):
    """A total or a condition in the language of `require`, such as `cost per district >= 12% of cost`."""

    text: str
    place: str
    name: str = ""
    """What to call its rows."""


@define
class DraftFunction:
    kind: FunctionKind
    arguments: list[DraftRow]


@define
class DraftRule:
    """A constraint that is not a linear row. If it has limits, they are those of its last argument."""

    name: str
    kind: RuleKind
    arguments: list[DraftRow]


@define
class ModelDraft:
    """What a reader has found so far. The terms of its rows refer to `columns` by position."""

    file: str = ""
    columns: list[DraftColumn] = Factory(list)
    objectives: list[DraftRow] = Factory(list)
    rows: list[DraftRow] = Factory(list)
    guesses: list[str] = Factory(list)
    sheet: str = ""
    presumed: str = ""
    """This guess about the objectives is announced only if the user does not name them."""
    exact: bool = False
    """The file vouches for every digit, as those that we write do."""
    keeps_continuous: bool = False
    """Its author means each column as a decision, so only auxiliary ones are substituted out."""
    derived: list[DraftRow] = Factory(list)
    """Each of the author's variables that is not among the model's has a row here, which says what it equals."""
    rules: list[DraftRule] = Factory(list)
    conditions: list[StatedTotal] = Factory(list)
    """These become constraints, or totals if they have no relation, once the rest of the model is known."""
    groupings: dict[str, dict[int, str]] = Factory(dict)
    """Each gives the columns' labels."""
    grids: list[Grid] = Factory(list)
    saved: dict[int, Number] = Factory(dict)
    """The plan that the file holds."""
    taken_up: dict[str, DraftRow | None] = Factory(dict)
    """The texts of the options that the reader has dealt with itself, each objective with its row."""

    def add_grouping(self, name: str, labels: dict[int, str]) -> None:
        """Add labels to a grouping. Those that differ only in letter case are one group, under its first spelling."""
        known = self.groupings.setdefault(name, {})
        spellings = {label.casefold(): label for label in known.values()}
        known |= {j: spellings.setdefault(label.casefold(), label) for j, label in labels.items() if label}

    def keep_columns(self, order: Sequence[int]) -> None:
        """Keep these columns, in this order. No row may use any other."""
        position = {j: k for k, j in enumerate(order)}
        self.columns = [self.columns[j] for j in order]
        for row in (*self.objectives, *self.rows, *self.arguments()):
            row.terms = {position[j]: value for j, value in row.terms.items() if value or j in position}

    def arguments(self) -> Iterator[DraftRow]:
        """Yield the expressions inside the functions and the rules."""
        yield from (row for column in self.columns if column.function for row in column.function.arguments)
        yield from (row for rule in self.rules for row in rule.arguments)

    def vocabulary(self, strict: bool = False) -> Vocabulary:
        """Return the names that the model will have, as far as they are known."""
        variables = {column.name: column.description for column in self.columns if not column.function}
        totals = {row.name for row in self.rows} | {each.name for each in self.conditions}
        groupings = [Grouping(name, tuple(labels.values())) for name, labels in self.groupings.items()]
        return Vocabulary({row.name for row in self.objectives}, variables, totals - {""}, groupings, strict)

    def place(self, line: int = 0) -> str:
        return f"{self.file}, line {line}" if line else self.file

    def guess(self, text: str) -> None:
        add_guess(self.guesses, text)

    def keep_binary(self, columns: Iterable[DraftColumn]) -> None:
        """Their bounds may fix them, but not widen them."""
        wider = []
        for column in columns:
            if column.lower is None or column.lower < 0 or column.upper is None or column.upper > 1:
                wider.append(column.name)
                column.lower = max(column.lower or 0, 0)
                column.upper = 1 if column.upper is None else min(column.upper, 1)
        if wider:
            self.guess(f"Binaries stay 0 or 1 in spite of wider bounds, as in Gurobi and SCIP: {listed(wider)}.")
