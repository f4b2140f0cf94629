"""Reads a model's computed numbers as what they stand for, and says what it changed. `noise` recognises them."""

from collections.abc import Collection, Sequence
from fractions import Fraction
from math import lcm

from attrs import evolve

from paretrail.engine.exact import Number, plain, spell
from paretrail.engine.problem.model import Constraint, Linear, Model
from paretrail.storage.formats.common import noise
from paretrail.storage.formats.common.draft import ModelDraft, listed, unused_name

_MAX_MULTIPLIER = 10**12
_PATIENCE = 8  # A row is taken for data once this many more of its long numbers fail to be fractions than succeed.


class Denoiser:
    """Collects the changes made to one model, so that each kind is announced once."""

    def __init__(self) -> None:
        self._shortened: dict[str, None] = {}
        self._doubtful: dict[str, None] = {}
        self._fractions: dict[str, None] = {}
        self._multiplied: list[str] = []

    def shorten_draft(self, draft: ModelDraft) -> None:
        """Shorten the decimals in place. This comes first, since bounds are rounded and equations are substituted."""
        for column in draft.columns:
            if type(column.lower) is Fraction or type(column.upper) is Fraction:
                lower, upper, _ = self._shorten([column.lower or 0, column.upper or 0, 1])
                column.lower, column.upper = _limit(column.lower, lower), _limit(column.upper, upper)
        for row in (*draft.objectives, *draft.rows):
            numbers = [row.lower or 0, row.upper or 0, row.constant, *row.terms.values()]
            if not row.exact and (short := self._shorten(numbers)) is not numbers:
                row.lower, row.upper, row.constant = _limit(row.lower, short[0]), _limit(row.upper, short[1]), short[2]
                row.terms = dict(zip(row.terms, short[3:], strict=True))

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

    def clear_fractions(self, model: Model, exact: Collection[str] = ()) -> Model:
        """Multiply out each constraint that holds rounded fractions, except those named in `exact`."""
        rows, taken = list(model.constraints), set(model.constraint_at)
        for i, row in enumerate(rows):
            if row.name in exact or (row.lower is None and row.upper is None):
                continue
            numbers = _numbers(row)
            fractions = _fractions_among(numbers)
            multiplier = lcm(*(noise.endless_part(fraction.denominator) for fraction in fractions.values()))
            # If only a limit is a fraction, no total can equal it, and its last digit decides nothing.
            if max(fractions, default=0) < 2 or multiplier > _MAX_MULTIPLIER:
                continue
            self._fractions |= {f"{spell(numbers[k])} as {fraction}": None for k, fraction in fractions.items()}
            whole = [plain(fractions.get(k, value) * multiplier) for k, value in enumerate(numbers)]
            # The row is in other units now, so a later `limit` must not find it under its old name.
            rows[i] = evolve(_with_numbers(row, whole), name=unused_name(f"{row.name}_times_{multiplier}", taken))
            self._multiplied.append(rows[i].name)
        return evolve(model, constraints=tuple(rows)) if self._multiplied else model

    def guesses(self) -> list[str]:
        """Say what was changed, and what was left in spite of a doubt."""
        said = []
        if self._shortened:
            said.append(f"Floating-point noise is dropped, which reads {_some(self._shortened)}.")
        if self._fractions:
            said.append(
                f"Rounded fractions in constraints are made exact, which reads {_some(self._fractions)}. "
                f"Their rows are multiplied to clear them, and called {listed(self._multiplied)}."
            )
        if self._doubtful:
            said.append(f"Numbers of up to 15 digits are read as written, even {_some(self._doubtful)}.")
        return said


def without_noise(model: Model) -> Model:
    """Give the model that would be read today from the numbers of one that was read with its noise."""
    denoiser = Denoiser()
    objectives = [
        evolve(objective, expression=denoiser.shorten_row(Constraint("", objective.expression)).expression)
        for objective in model.objectives
    ]
    rows = map(denoiser.shorten_row, model.constraints)
    return denoiser.clear_fractions(evolve(model, objectives=tuple(objectives), constraints=tuple(rows)))


def looks_noisy(row: Constraint) -> bool:
    """Tell whether reading this row's numbers from a file could change any of them."""
    numbers = _numbers(row)
    limited = row.lower is not None or row.upper is not None
    return Denoiser()._shorten(numbers) != numbers or (limited and max(_fractions_among(numbers), default=0) >= 2)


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
    return evolve(row, expression=expression, lower=_limit(row.lower, numbers[0]), upper=_limit(row.upper, numbers[1]))


def _limit(old: Number | None, new: Number) -> Number | None:
    return None if old is None else new


def _some(changes: Collection[str]) -> str:
    shown = ", ".join(list(changes)[:3])
    return f"{shown} and {len(changes) - 3:,} more" if len(changes) > 3 else shown
