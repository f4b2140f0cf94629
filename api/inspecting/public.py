"""The public types for events and for the solver's state. Their fields are those of the command line's JSON."""

from collections.abc import Iterable, Iterator, Mapping
from fractions import Fraction
from typing import Any

from attrs import asdict, field, frozen

from paretrail.api.event_store import EventStore
from paretrail.api.inspecting.event_fields import digest_text, event_fields
from paretrail.api.inspecting.inspection import CutStanding, PooledCut, inspect, solver_text
from paretrail.api.inspecting.notation import named_terms
from paretrail.api.inspecting.sentences import narration
from paretrail.engine.history import Turn
from paretrail.engine.problem.model import Model
from paretrail.engine.state import State


@frozen
class Event:
    """One event of a session's log, with the model's names in place of its positions."""

    index: int
    """Its place in the whole log, which `Session.solver_state` takes."""
    type: str
    """Its permanent tag, such as "aimed", "pivot" or "cut_added"."""
    sentence: str
    fields: Mapping[str, Any] = field(repr=False, hash=False)


@frozen
class TableauRow:
    """A basic quantity, which equals `value` + Σ entry × column."""

    name: str
    value: int | Fraction
    entries: tuple[int | Fraction, ...]


@frozen
class Tableau:
    """A simplex tableau as the paper writes one. Every column is 0 at the vertex, and `s[row]` is a row's slack."""

    columns: tuple[str, ...]
    rows: tuple[TableauRow, ...]
    as_recorded: bool
    """It is false if the recorded basis is another program's, and this is as much of it as fits."""


@frozen
class Cut:
    """A cut of the pool: Σ coefficient · variable + alpha · (α + shift) >= lower.

    A term named `n[cost]` is the number of steps that the measured objective `cost` reaches.
    """

    digest: str
    terms: Mapping[str, int] = field(hash=False)
    alpha: int
    lower: int
    shift: int
    standing: CutStanding
    requirements: tuple[int, ...]
    """The steps whose requirements it leans on."""
    passing: bool
    """Whether it dies with the search under way."""


@frozen
class ReferenceBounds:
    """What is proven of the least α, and of how far a reference must rise. None is no bound.

    The reference is in the user's units, and the rest in the whole-number coordinates of the scale.
    """

    reference: tuple[int | Fraction, ...] | None
    alpha_lower: int | None
    alpha_upper: int | None
    theta: int | None
    surplus: int | None
    relaxed: int | Fraction | None
    rate: int | Fraction | None


@frozen
class SolverState:
    """The solver's state after one event, in exact numbers. `str` gives it as `paretrail show --event` does."""

    tableau: Tableau | None
    """It is None if no basis is recorded, or if the tableau is too large to derive."""
    cuts: tuple[Cut, ...]
    reference_bounds: ReferenceBounds
    _state: State = field(repr=False, eq=False)

    def __str__(self) -> str:
        return solver_text(self._state)


def events_of(store: EventStore, turns: Iterable[Turn]) -> Iterator[Event]:
    """Read the events of these turns from the log, as they are asked for."""
    for turn in turns:
        before = store.state_before(turn)
        for index, event, after in store.replay(turn, before):
            fields = event_fields(event, after.model)
            yield Event(index, fields.pop("type"), narration(turn, index, before, event, after), fields)
            before = after


def solver_state_of(state: State) -> SolverState:
    found, proven, tableau = inspect(state), state.solver_state.bounds, None
    if labelled := found.labelled:
        rows = tuple(TableauRow(line.name, line.value, tuple(labelled.entries(line))) for line in labelled.lines)
        tableau = Tableau(labelled.headings, rows, not found.caveat)
    reference = state.reference if state.problem.surveyed else None
    bounds = ReferenceBounds(
        reference, proven.alpha_lower, proven.alpha_upper, proven.theta, proven.surplus, proven.relaxed, proven.rate
    )
    return SolverState(tableau, tuple(_cut(pooled, state.model) for pooled in found.cuts), bounds, state)


def solver_view(state: State) -> dict[str, Any]:
    """Return the same as plain data, for JSON."""
    return asdict(solver_state_of(state), filter=lambda attribute, _: attribute.name != "_state")


def _cut(pooled: PooledCut, model: Model) -> Cut:
    cut = pooled.cut
    return Cut(
        digest_text(cut.digest),
        dict(named_terms(cut, model)),
        cut.alpha,
        cut.lower,
        pooled.shift,
        pooled.standing,
        cut.requirements,
        cut.passing,
    )
