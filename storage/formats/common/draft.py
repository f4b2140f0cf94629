"""A model as a reader finds it: it may still have needless columns, unnamed rows and too few objectives."""

from collections.abc import Iterable, Iterator

from attrs import Factory, define

from paretrail.engine.errors import ModelError
from paretrail.engine.exact import Number
from paretrail.engine.problem.model import FunctionKind, Linear, RuleKind, Sense

Terms = dict[int, Number]

_MAX_GUESSES = 200

UNSUPPORTED = {
    "quadratic": ("quadratic terms", "A product of yes/no variables can be written with one more variable."),
    "sos": ("SOS constraints", "Say the same with yes/no variables and linear rows."),
    "indicator": ("indicator constraints", "Write each as a linear row with a large enough multiple of its switch."),
    "semi": ("semi-continuous or semi-integer variables", "Add a yes/no switch s, with lower * s <= x <= upper * s."),
    "general": ("general constraints", "Write MAX, MIN, ABS, AND and OR as linear rows on yes/no variables."),
    "piecewise": ("piecewise-linear terms", "Give each piece a variable of its own."),
    "nonlinear": ("nonlinear terms", "Only sums of numbers times variables can be solved."),
}


def unsupported(feature: str, place: str) -> ModelError:
    what, hint = UNSUPPORTED[feature]
    return ModelError(f"{what} cannot be solved: the model must be linear", place, hint)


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

    @property
    def expression(self) -> Linear:
        return Linear.of(self.terms, self.constant)

    @property
    def is_equation(self) -> bool:
        return self.lower is not None and self.lower == self.upper

    @property
    def is_total(self) -> bool:
        return self.lower is None and self.upper is None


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

    def arguments(self) -> Iterator[DraftRow]:
        """Yield the expressions inside the functions and the rules."""
        yield from (row for column in self.columns if column.function for row in column.function.arguments)
        yield from (row for rule in self.rules for row in rule.arguments)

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
