"""The model, as Python users see it."""

from collections.abc import Iterable, Mapping
from decimal import Decimal
from fractions import Fraction
from os import PathLike
from typing import Any, NamedTuple, Self, final

from paretrail.engine.errors import ModelError
from paretrail.engine.exact import spell
from paretrail.engine.problem import model as engine
from paretrail.engine.problem.model import Sense
from paretrail.storage import formats
from paretrail.storage.formats.common.finish import finish

Resolutions = Mapping[str, float | Decimal | Fraction | str]
"""The step to which each named objective is measured."""
Objectives = Mapping[str, Sense | tuple[Sense, Any]]
"""Each name has a sense, or a sense and a modelling library's expression."""


class NamedObjective(NamedTuple):
    name: str
    sense: Sense


@final
class Model:
    """A multi-objective mixed-integer program. It cannot be changed. Get one from `read_model` or a `from_` method."""

    __slots__ = ("_model",)

    def __init__(self, model: engine.Model, /) -> None:
        self._model = model

    @classmethod
    def from_arrays(
        cls,
        objectives: Any,
        senses: Sense | Iterable[Sense],
        *,
        constraints: Any = None,
        at_least: Any = None,
        at_most: Any = None,
        lower: Any = 0,
        upper: Any = None,
        constants: Any = 0,
        variable_names: Iterable[str] | None = None,
        objective_names: Iterable[str] | None = None,
        constraint_names: Iterable[str] | None = None,
        whole: Any = True,
        resolution: Resolutions | None = None,
    ) -> Self:
        """Optimise `objectives @ x + constants`, with `at_least <= constraints @ x <= at_most`.

        The matrices are nested lists, NumPy arrays or SciPy sparse arrays. The limits, the bounds `lower` and `upper`,
        the senses, the constants and `whole` are each one value for all, or a sequence. A variable is continuous where
        `whole` is False. None and infinity are no limit. A float counts as the decimal that it prints as, less its
        noise. See `read_model` for `resolution`.
        """
        given = dict(locals())
        from paretrail.storage.formats.python.arrays import read_arrays

        return cls(finish(read_arrays(given), _options(None, (), resolution=resolution)))

    @classmethod
    def from_table(
        cls,
        table: Any,
        *,
        objectives: Mapping[str, Sense] | None = None,
        subject_to: str | Iterable[str] = (),
        columns: Mapping[str, str] | None = None,
        decimal: str = "",
        resolution: Resolutions | None = None,
    ) -> Self:
        """Read a pandas or polars frame, or a dict of columns, laid out like a CSV model. See `read_model`.

        The decisions' names are the first column, or a pandas frame's index if that has a name or is not numbers.
        """
        from paretrail.storage.formats.python.arrays import frame_grid
        from paretrail.storage.formats.tables.table import read_table

        options = _options(objectives, subject_to, columns=columns, decimal=decimal, resolution=resolution)
        return cls(finish(read_table([frame_grid(table)], options), options))

    @classmethod
    def from_pyomo(
        cls,
        model: Any,
        *,
        objectives: Objectives | None = None,
        subject_to: str | Iterable[str] = (),
        integer: str | Iterable[str] = (),
        resolution: Resolutions | None = None,
    ) -> Self:
        """Read a concrete Pyomo model: all its objectives, deactivated or not, and its active constraints.

        `objectives` may also name an Expression, or give one with its sense: `{"co2": ("min", 3 * model.x)}`.
        """
        from paretrail.storage.formats.python.pyomo_model import read_pyomo

        senses, expressions = _with_expressions(objectives or {})
        return cls(finish(read_pyomo(model, expressions), _options(senses, subject_to, integer, resolution=resolution)))

    @classmethod
    def from_pulp(
        cls,
        problem: Any,
        *,
        objectives: Objectives,
        subject_to: str | Iterable[str] = (),
        integer: str | Iterable[str] = (),
        resolution: Resolutions | None = None,
    ) -> Self:
        """Read a PuLP problem, with objectives such as `{"cost": ("min", cost), "jobs": ("max", jobs)}`.

        A single one joins the problem's own. One with only a sense names a variable or a constraint.
        """
        from paretrail.storage.formats.python.pulp_model import read_pulp

        senses, expressions = _with_expressions(objectives)
        return cls(
            finish(read_pulp(problem, expressions), _options(senses, subject_to, integer, resolution=resolution))
        )

    def write(self, path: str | PathLike[str]) -> None:
        """Save as .lp, .mps, .csv or .xlsx, gzipped if the name ends in .gz. It reads back as an equal model."""
        formats.write(self._model, path)

    @property
    def objectives(self) -> dict[str, Sense]:
        """Return each objective's name and its sense, "max" or "min", in order."""
        return {objective.name: objective.sense for objective in self._model.objectives}

    @property
    def variables(self) -> tuple[str, ...]:
        return tuple(self._model.variable_at)

    @property
    def continuous(self) -> tuple[str, ...]:
        """The names of the variables that need not be whole."""
        return tuple(variable.name for variable in self._model.variables if variable.kind == "continuous")

    @property
    def derived(self) -> tuple[str, ...]:
        """The names of the author's variables that were substituted out. Each answer reports them."""
        return tuple(derived.name for derived in self._model.derived)

    @property
    def constraints(self) -> tuple[str, ...]:
        """Return the names of the constraints and totals."""
        return tuple(self._model.constraint_at)

    @property
    def warnings(self) -> tuple[str, ...]:
        """Return every guess that was made in reading the model."""
        return self._model.origin.guesses

    def __eq__(self, other: object) -> bool:
        """Compare the variables, objectives and constraints, wherever they came from."""
        return isinstance(other, Model) and self._model.content == other._model.content

    def __hash__(self) -> int:
        return hash(self._model.content)

    def __repr__(self) -> str:
        goals = ", ".join(f"{sense} {name!r}" for name, sense in self.objectives.items())
        return f"<Model: {goals}; variables: {len(self.variables):,}, constraints: {len(self.constraints):,}>"


def engine_model(model: Model) -> engine.Model:
    """Unwrap a public model for the engine. Raises ModelError at anything else, such as the name of a file."""
    if not isinstance(model, Model):
        hint = "Get one from read_model, or from Model.from_arrays, from_table, from_pyomo or from_pulp."
        raise ModelError(f"expected a paretrail.Model, not {type(model).__name__}", "model", hint)
    return model._model


def read_model(
    path: str | PathLike[str],
    *,
    objectives: Mapping[str, Sense] | None = None,
    subject_to: str | Iterable[str] = (),
    integer: str | Iterable[str] = (),
    sheet: str = "",
    columns: Mapping[str, str] | None = None,
    decimal: str = "",
    resolution: Resolutions | None = None,
) -> Model:
    """Read a table, a workbook with a Solver model or a goals sheet, or a solver's file (LP, MPS, MOP, MOF.JSON).

    `objectives`, such as `{"npv": "max", "co2": "min"}`, names variables, rows or columns. A name such as
    `"jobs = D13"` defines one by a cell, a formula or a grouped total. `subject_to` adds constraints such as
    `"cost <= 7000000"`. `integer` takes the continuous variables that match a pattern as whole numbers. For a table,
    `columns` says what its goal row would, such as `{"after": "needs"}`, and `decimal` is "." or ",". `resolution`,
    such as `{"cost": 100}`, says to what step an objective is measured. Raises ModelError, with the place and cause.
    """
    return Model(formats.read(path, _options(objectives, subject_to, integer, sheet, columns, decimal, resolution)))


def _options(
    objectives: Mapping[str, Sense] | None,
    subject_to: str | Iterable[str],
    integer: str | Iterable[str] = (),
    sheet: str = "",
    columns: Mapping[str, str] | None = None,
    decimal: str = "",
    resolution: Resolutions | None = None,
) -> formats.ReadOptions:
    goals = tuple((str(name), str(goal)) for name, goal in (columns or {}).items())
    senses, sheet = _senses(objectives or {}), str(sheet or "")  # a sheet is often named by its year
    return formats.ReadOptions(senses, _texts(subject_to), _texts(integer), sheet, goals, decimal, _steps(resolution))


def _with_expressions(objectives: Objectives) -> tuple[Mapping[str, Sense], dict[str, Any]]:
    """Part the senses from the expressions, of which an objective that is only named has None."""
    if not isinstance(objectives, Mapping):
        return objectives, {}  # `_senses` says what is wrong with it
    pairs = {
        str(n): given if isinstance(given, tuple) and len(given) == 2 else (given, None)
        for n, given in objectives.items()
    }
    return {name: pair[0] for name, pair in pairs.items()}, {name: pair[1] for name, pair in pairs.items()}


def _steps(resolution: Resolutions | None) -> tuple[tuple[str, str], ...]:
    if not isinstance(resolution, Mapping | None):
        raise ModelError("each step must be given with a name", "resolution", 'For example: resolution={"cost": 100}')
    pairs = (resolution or {}).items()
    return tuple((str(name), spell(step) if isinstance(step, Fraction) else str(step)) for name, step in pairs)


def _texts(given: str | Iterable[str]) -> tuple[str, ...]:
    return (given,) if isinstance(given, str) else tuple(given)


def _senses(objectives: Mapping[str, Sense]) -> tuple[tuple[Sense, str], ...]:
    if not isinstance(objectives, Mapping) or any(
        not isinstance(sense, str) or sense not in ("max", "min") for sense in objectives.values()
    ):
        hint = 'For example: objectives={"npv": "max", "co2": "min"}'
        raise ModelError('each name must be given with "max" or "min"', "objectives", hint)
    return tuple((sense, str(name)) for name, sense in objectives.items())
