"""The whole nondominated set of a model."""

from collections.abc import Callable
from concurrent.futures import Executor
from contextlib import closing
from decimal import Decimal
from math import inf
from operator import mul
from os import PathLike
from pathlib import Path
from threading import Event
from time import monotonic
from typing import Literal

from attrs import field, frozen

from paretrail.api.front.search import drive, search_here, search_on, spread
from paretrail.api.model import Model, engine_model
from paretrail.api.solving.infeasibility import explain_infeasible
from paretrail.api.solving.methods import choose, ready_solver
from paretrail.api.text.amounts import steps_words
from paretrail.engine.errors import (
    CommandError,
    StoppedError,
    unbounded_model,
)
from paretrail.engine.events.outcomes import Infeasible, Unbounded
from paretrail.engine.exact import Number, to_decimal
from paretrail.engine.front.search_state import SearchState, initial_state, space_for
from paretrail.engine.problem import model as engine
from paretrail.engine.problem.problem import measured_values
from paretrail.engine.solver import Solver
from paretrail.storage.checkpoint import Checkpoint

_REPORT_EVERY = 0.1  # seconds
_SAVE_EVERY = 1.0
_SPREAD_SHARE = 0.1  # of a time limit


@frozen
class Front:
    """Nondominated points, best first in the objectives' order."""

    objectives: tuple[str, ...]
    points: tuple[tuple[Decimal, ...], ...] = field(repr=lambda points: f"<{len(points):,} points>")
    solutions: tuple[dict[str, Number], ...] = field(repr=False, hash=False)
    """A plan for each point: the variables that are not zero."""
    complete: bool
    """If not, there may be more points, but each of these is still nondominated."""
    proof: Literal["exact", "numerical"]
    warnings: tuple[str, ...]
    """Why it is incomplete or numerical, or its checkpoint out of date, and which resolutions were chosen."""
    resolution: tuple[Decimal | None, ...] = ()
    """The step to which each objective is measured, or None where its values are exact."""

    def records(self, *, solutions: bool = False) -> list[dict[str, Decimal | Number]]:
        """Return a flat record for each point, as a data frame takes it.

        With `solutions`, each variable that some plan uses follows the objectives. One with an objective's name has
        " (variable)" after it.
        """
        used = dict.fromkeys(name for plan in self.solutions for name in plan) if solutions else {}
        titles = {name: f"{name} (variable)" if name in self.objectives else name for name in used}
        return [
            {**dict(zip(self.objectives, point, strict=True)), **{titles[name]: plan.get(name, 0) for name in used}}
            for point, plan in zip(self.points, self.solutions, strict=True)
        ]


def front(
    model: Model,
    *,
    method: str = "auto",
    time_limit: float | None = None,
    executor: Executor | None = None,
    checkpoint: str | PathLike[str] | None = None,
    progress: Callable[[int, int], object] | None = None,
    cancel: Event | None = None,
) -> Front:
    """Find every nondominated point of the model, with a plan for each.

    After `time_limit` seconds, or once `cancel` is set, it returns what it has. `executor` is any from
    `concurrent.futures`, or a Dask client's `get_executor()`. The search is saved to the file `checkpoint` as it goes,
    and goes on from there if that file exists. `progress(points, boxes)` is told now and then how many points are
    found and how many boxes are open. Raises InfeasibleError or UnboundedError.
    """
    if time_limit is not None and not time_limit >= 0:
        raise CommandError(f"the time limit must be 0 seconds or more, not {time_limit}")
    stated = engine_model(model)
    chosen, why = choose(stated, method)
    # The paper's method is for watching single steps, and thousands of them go faster on the tree.
    solver = ready_solver("tree" if (method, chosen) == ("auto", "cuts") else chosen)
    file = None if checkpoint is None else Checkpoint(Path(checkpoint), stated, solver.proof)
    search = FrontSearch(stated, solver, inf if time_limit is None else time_limit, file, progress, cancel)
    shortfall = search.run(executor)
    warnings = [why] if solver.proof == "numerical" else []
    resolutions = search.state.resolutions if search.state else tuple(o.resolution for o in stated.objectives)
    if any(step != objective.resolution for step, objective in zip(resolutions, stated.objectives, strict=True)):
        warnings.append(
            f"the front has {steps_words(stated.objective_at, resolutions)}: every plan is within a step of a listed"
            " one, or worse. A finer resolution gives more points"
        )
    if search.unsaved:
        warnings.append(f"the checkpoint is out of date: {search.unsaved}")
    if shortfall:
        warnings.append(f"the front is incomplete: {shortfall}")
    rows = _rows(stated, search.state, solver)
    points, solutions = tuple(row[0] for row in rows), tuple(row[1] for row in rows)
    steps = tuple(None if step is None else to_decimal(step) for step in resolutions)
    return Front(tuple(model.objectives), points, solutions, not shortfall, solver.proof, tuple(warnings), steps)


def _rows(
    model: engine.Model, state: SearchState | None, solver: Solver
) -> list[tuple[tuple[Decimal, ...], dict[str, Number]]]:
    if state is None:
        return []
    plans = state.plans.values() if solver.proof == "exact" else state.undominated()
    signs = [objective.sign for objective in model.objectives]
    valued = sorted(
        ((measured_values(model, state.resolutions, p), p) for p in map(model.stated, plans)),
        key=lambda pair: [*map(mul, signs, pair[0])],
        reverse=True,
    )
    return [(tuple(map(to_decimal, values)), model.named(plan)) for values, plan in valued]


class FrontSearch:
    """One run of the search on any solver, with its clock, its checkpoint and its reports."""

    def __init__(
        self,
        model: engine.Model,
        solver: Solver,
        seconds: float = inf,
        file: Checkpoint | None = None,
        progress: Callable[[int, int], object] | None = None,
        cancel: Event | None = None,
    ) -> None:
        self.model, self.solver, self.file, self.progress = model, solver, file, progress
        self.state = None if file is None else file.read()
        self.unsaved = ""
        """Why the last save failed, if it did."""
        self._saved: SearchState | None = None
        self._cancel = cancel or Event()
        self._seconds, self._deadline = seconds, monotonic() + seconds
        self._next_report = self._next_save = 0.0

    def run(self, executor: Executor | None = None) -> str:
        """Search, and return why the front is incomplete, or "" if it is whole."""
        try:
            fault = self._search(executor)
        except StoppedError:
            fault = ""
        finally:
            self._save()
        if self.state is not None and not self.state.zones:
            return ""
        return fault or ("the search was stopped" if self._cancel.is_set() else "the time limit was reached")

    def _search(self, executor: Executor | None) -> str:
        fresh = self.state is None
        self.state = self.state or self._opening()
        self._save()
        space = drive(space_for(self.model, self.state), self._over)
        try:
            if fresh and self._seconds < inf:
                end = monotonic() + _SPREAD_SHARE * self._seconds
                self.state = spread(self.state, space, self.solver, lambda: self._over() or monotonic() > end)
            if executor is None:
                turns = search_here(self.state, space, self.solver, self._over)
            else:
                turns = search_on(executor, self.state, space, self.solver.method, self._over, self._deadline)
            with closing(turns):
                for self.state in turns:
                    if monotonic() > self._next_save:
                        self._save()
        except CommandError as error:
            return f"{error.cause}. {error.hint}" if error.hint else error.cause
        return ""

    def _opening(self) -> SearchState:
        outcome, place = drive(initial_state(self.model, self.solver), self._over), self.model.origin.file
        if isinstance(outcome, Infeasible):
            raise explain_infeasible(self.model, self.solver, self._over)
        if isinstance(outcome, Unbounded):
            raise unbounded_model(place, outcome.objective)
        return outcome

    def _over(self) -> bool:
        """Say whether to stop. It is asked at every pause, so it also reports the progress."""
        now = monotonic()
        if self.progress is not None and now > self._next_report:
            self._next_report = now + _REPORT_EVERY
            self.progress(*((0, 1) if self.state is None else (len(self.state.plans), self.state.boxes)))
        return now >= self._deadline or self._cancel.is_set()

    def _save(self) -> None:
        """Write the checkpoint. Only the first save can fail the run: after it there are points to lose."""
        if self.file is None or self.state is None or self.state == self._saved:
            return
        start = monotonic()
        try:
            self.file.write(self.state)
            self._saved, self.unsaved = self.state, ""
        except CommandError as error:
            if self._saved is None:
                raise
            self.unsaved = f"{error.place}: {error.cause}"
        self._next_save = monotonic() + max(_SAVE_EVERY, 30 * (monotonic() - start))
