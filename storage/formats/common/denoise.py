"""Reads a model's computed numbers as what they stand for, and says what it changed. `noise` recognises them."""

from collections.abc import Collection, Iterator, Sequence
from fractions import Fraction
from math import lcm

from attrs import evolve as changed

from paretrail.engine.exact import Number, spell
from paretrail.engine.problem.model import Constraint, Derived, Linear, Model, Objective, Rule
from paretrail.storage.formats.common import noise
from paretrail.storage.formats.common.draft import DraftColumn, ModelDraft

_MAX_DENOMINATOR = 10**12  # Fractions that share no smaller denominator are hardly simple.
_PATIENCE = 8  # A row is taken for data once this many more of its long numbers fail to be fractions than succeed.


class Denoiser:
    """Collects the changes made to one model, so that each kind is announced once."""

    def __init__(self) -> None:
        self._shortened: dict[str, None] = {}
        self._doubtful: dict[str, None] = {}
        self._fractions: dict[str, None] = {}

    def shorten_draft(self, draft: ModelDraft) -> None:
        """Shorten the decimals in place. This comes first, since bounds are rounded and equations are substituted."""
        for column in draft.columns:
            if not column.exact and Fraction in (type(column.lower), type(column.upper)):
                self._shorten_bounds(column)
        for row in (
            *draft.objectives,
            *draft.rows,
            *draft.derived,
            *draft.arguments(),
            *filter(None, draft.taken_up.values()),
        ):
            numbers = [row.lower or 0, row.upper or 0, row.constant, *row.terms.values()]
            if not row.exact and (short := self._shorten(numbers)) is not numbers:
                row.lower, row.upper, row.constant = _limit(row.lower, short[0]), _limit(row.upper, short[1]), short[2]
                row.terms = dict(zip(row.terms, short[3:], strict=True))

    def _shorten_bounds(self, column: DraftColumn) -> None:
        numbers = self._shorten([column.lower or 0, column.upper or 0, 1])
        lower, upper, _ = numbers if column.integer else self._with_fractions(numbers, True)
        column.lower, column.upper = _limit(column.lower, lower), _limit(column.upper, upper)

    def shorten_row(self, row: Constraint) -> Constraint:
        """Shorten the decimals of a row that is already part of a model."""
        return _with_numbers(row, self._shorten(_numbers(row)))

    def _shorten(self, numbers: list[Number]) -> list[Number]:
        """Give the same list back if it holds no long number."""
        long = [k for k, value in enumerate(numbers) if type(value) is not int and noise.is_long(value)]
        if not long:
            return numbers
        short, scale = list(numbers), max(abs(float(value)) for value in numbers)
        for k in long:
            value = numbers[k]
            if abs(float(value)) < 1e-9 and noise.is_residue(value, Fraction(scale)):
                short[k] = 0
            elif (nearby := noise.nearby_decimal(value)) is None:
                continue
            elif noise.short_decimal(value) is not None:
                short[k] = nearby
            elif noise.significant_digits(value) <= noise.SPREADSHEET_DIGITS:
                self._doubtful[f"{spell(value)} (nearly {spell(nearby)})"] = None
            if short[k] != value:
                self._shortened[f"{spell(value)} as {spell(short[k])}"] = None
        return short

    def restore_fractions(self, model: Model, exact: Collection[str] = ()) -> Model:
        """Make the rounded fractions exact in each constraint, except those named in `exact`.

        This comes last, so that an objective keeps its decimals though an equation defined it.
        """
        rows = list(model.constraints)
        for i, row in enumerate(rows):
            if row.name in exact or (row.lower is None and row.upper is None):
                continue
            written = _numbers(row)
            # Substitution multiplies numbers, and 3 times 0.3333333333333333 is noise anew.
            numbers = self._shorten(written) if model.derived else written
            numbers = self._with_fractions(numbers, not model.amounts.isdisjoint(row.expression.variables))
            if numbers is not written:
                rows[i] = _with_numbers(row, numbers)
        derived, rules = tuple(self._restore_derived(model, rows)), tuple(self._restore_rules(model, exact))
        return changed(model, constraints=tuple(rows), derived=derived, rules=rules)

    def _restore_rules(self, model: Model, exact: Collection[str]) -> Iterator[Rule]:
        for rule in model.rules:
            row = Constraint(rule.name, rule.arguments[-1], rule.lower, rule.upper)
            if rule.kind == "indicator" and rule.name not in exact:
                continuous = not model.amounts.isdisjoint(row.expression.variables)
                row = _with_numbers(row, self._with_fractions(_numbers(row), continuous))
            yield changed(rule, arguments=(*rule.arguments[:-1], row.expression), lower=row.lower, upper=row.upper)

    def _restore_derived(self, model: Model, rows: list[Constraint]) -> Iterator[Derived]:
        """Make each derived variable agree with its row, or with the objective or the total that shows its value."""
        shown: list[Objective | Constraint] = [*model.objectives, *rows]
        as_read = {row.expression for row in shown} if model.derived else set()
        for derived in model.derived:
            row = Constraint(derived.name, derived.expression)
            if derived.expression not in as_read:
                row = _with_numbers(row, self._with_fractions(self._shorten(_numbers(row)), False))
            yield Derived(row.name, row.expression)

    def _with_fractions(self, numbers: list[Number], continuous: bool) -> list[Number]:
        """Give the same list back if it holds no rounded fraction. Its first two numbers are limits."""
        fractions = _fractions_among(numbers)
        if max(fractions, default=0) < 2:
            # Whole numbers cannot reach such a limit. For the others it needs a double's digits, as it stands alone.
            digits = {k: noise.significant_digits(numbers[k]) for k in fractions}
            fractions = {k: fractions[k] for k in digits if continuous and digits[k] > noise.SPREADSHEET_DIGITS}
        if not fractions or lcm(*(fraction.denominator for fraction in fractions.values())) > _MAX_DENOMINATOR:
            return numbers
        self._fractions |= {f"{spell(numbers[k])} as {fraction}": None for k, fraction in fractions.items()}
        return [fractions.get(k, value) for k, value in enumerate(numbers)]

    def guesses(self) -> list[str]:
        """Say what was changed, and what was left in spite of a doubt."""
        said = []
        if self._shortened:
            said.append(f"Floating-point noise is dropped, which reads {_some(self._shortened)}.")
        if self._fractions:
            said.append(f"Rounded fractions in constraints are made exact, which reads {_some(self._fractions)}.")
        if self._doubtful:
            said.append(f"Numbers of up to 15 digits are read as written, even {_some(self._doubtful)}.")
        return said


def without_noise(model: Model) -> Model:
    """Give the model that would be read today from the numbers of one that was read with its noise."""
    denoiser = Denoiser()
    objectives = [
        changed(objective, expression=denoiser.shorten_row(Constraint("", objective.expression)).expression)
        for objective in model.objectives
    ]
    rows = map(denoiser.shorten_row, model.constraints)
    return denoiser.restore_fractions(changed(model, objectives=tuple(objectives), constraints=tuple(rows)))


def _fractions_among(numbers: Sequence[Number]) -> dict[int, Fraction]:
    """Find the rounded fractions by position. There are none if most long numbers are something else, as in data."""
    found, others = dict[int, Fraction](), 0
    for k, value in enumerate(numbers):
        if type(value) is not int and noise.is_long(value):
            if fraction := noise.simple_fraction(value):
                found[k] = fraction
            elif (others := others + 1) > len(found) + _PATIENCE:
                break
    return found if len(found) >= others else {}


def _numbers(row: Constraint) -> list[Number]:
    """List a row's two limits, its constant and its coefficients."""
    return [row.lower or 0, row.upper or 0, row.expression.constant, *row.expression.coefficients]


def _with_numbers(row: Constraint, numbers: Sequence[Number]) -> Constraint:
    expression = Linear.of(dict(zip(row.expression.variables, numbers[3:], strict=True)), numbers[2])
    return changed(row, expression=expression, lower=_limit(row.lower, numbers[0]), upper=_limit(row.upper, numbers[1]))


def _limit(old: Number | None, new: Number) -> Number | None:
    return None if old is None else new


def _some(changes: Collection[str]) -> str:
    shown = ", ".join(list(changes)[:3])
    return f"{shown} and {len(changes) - 3:,} more" if len(changes) > 3 else shown
