"""The model, as Python users see it."""

from collections.abc import Iterable, Mapping
from os import PathLike
from typing import final

from paretrail.engine import model as engine
from paretrail.engine.errors import ModelError
from paretrail.engine.model import Sense
from paretrail.storage import formats


@final
class Model:
    """A multi-objective integer program. It cannot be changed. Get one from `read_model` or a `from_` method."""

    __slots__ = ("_model",)

    def __init__(self, model: engine.Model, /) -> None:
        self._model = model

    @property
    def objectives(self) -> dict[str, Sense]:
        """Each objective's name and its sense, "max" or "min", in order."""
        return {objective.name: objective.sense for objective in self._model.objectives}

    @property
    def variables(self) -> tuple[str, ...]:
        return tuple(self._model.variable_at)

    @property
    def constraints(self) -> tuple[str, ...]:
        """The names of the constraints and totals."""
        return tuple(self._model.constraint_at)

    @property
    def warnings(self) -> tuple[str, ...]:
        """Every guess that was made in reading it."""
        return self._model.origin.guesses

    def __eq__(self, other: object) -> bool:
        """The same variables, objectives and constraints, wherever they came from."""
        return isinstance(other, Model) and self._content() == other._content()

    def __hash__(self) -> int:
        return hash(self._content())

    def _content(self) -> tuple[object, ...]:
        return self._model.variables, self._model.objectives, self._model.constraints

    def __repr__(self) -> str:
        goals = ", ".join(f"{sense} {name!r}" for name, sense in self.objectives.items())
        return f"<Model: {goals}; variables: {len(self.variables):,}, constraints: {len(self.constraints):,}>"


def read_model(
    path: str | PathLike[str],
    *,
    objectives: Mapping[str, Sense] | None = None,
    subject_to: str | Iterable[str] = (),
    integer: str | Iterable[str] = (),
    sheet: str = "",
    columns: Mapping[str, str] | None = None,
    decimal: str = "",
) -> Model:
    """Read a table (CSV, xlsx) or a solver's file (LP, MPS, MOP, MOF.JSON), gzipped or not.

    `objectives`, such as `{"npv": "max", "co2": "min"}`, names variables, rows or columns. `subject_to` adds
    constraints such as `"cost <= 7000000"`. `integer` takes the continuous variables that match a pattern as whole
    numbers. For a table, `columns` says what its goal row would, such as `{"after": "needs"}`, and `decimal` is "."
    or ",". Raises ModelError, with the place and the cause.
    """
    options = formats.ReadOptions(
        _senses(objectives or {}), _texts(subject_to), _texts(integer), sheet, tuple((columns or {}).items()), decimal
    )
    return Model(formats.read(path, options))


def _texts(given: str | Iterable[str]) -> tuple[str, ...]:
    return (given,) if isinstance(given, str) else tuple(given)


def _senses(objectives: Mapping[str, Sense]) -> tuple[tuple[Sense, str], ...]:
    if not isinstance(objectives, Mapping) or any(sense not in ("max", "min") for sense in objectives.values()):
        hint = 'For example: objectives={"npv": "max", "co2": "min"}'
        raise ModelError('each name must be given with "max" or "min"', "objectives", hint)
    return tuple((sense, name) for name, sense in objectives.items())
