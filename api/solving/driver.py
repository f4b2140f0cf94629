"""Runs actions against an event store. The clock, time limits, cancelling and commits are here, not in the engine."""

import time
from collections import OrderedDict
from collections.abc import Callable
from contextlib import closing
from math import ceil, inf
from threading import Event as Signal

from attrs import frozen

from paretrail.api.event_store import EventStore
from paretrail.api.solving.compiling import can_keep, is_compiled, load_kernels, start_compiling
from paretrail.api.solving.infeasibility import explain_infeasible
from paretrail.api.solving.methods import solver_for
from paretrail.api.solving.solve import Solve
from paretrail.engine.decide import decide_mark, stop
from paretrail.engine.errors import StoppedError, unbounded_model
from paretrail.engine.events import Event
from paretrail.engine.events.actions import Action, Aim, Continue, Limit, Open, Revise, request_of
from paretrail.engine.events.marks import Mark, SpeakerChanged
from paretrail.engine.events.outcomes import Infeasible, StopReason, Unbounded, makes_step
from paretrail.engine.events.trace import HandedOver, IncumbentFound
from paretrail.engine.evolve import evolve
from paretrail.engine.hints import Hints, hints_from
from paretrail.engine.history import Stamp, Turn
from paretrail.engine.problem.model import Model, Plan
from paretrail.engine.release import VERSION
from paretrail.engine.solver import Method
from paretrail.engine.state import State

_FIRST_COMMIT = 0.1  # seconds into a solve, after which a crash leaves it in the log as interrupted
_LATER_COMMITS = 2.0
_OPENING_AT_LEAST = 10.0  # seconds, for no answer is defined without the payoff table
_ROW_SHARE, _LEAST_ROW_SHARE = 0.2, 0.05
"""Of the time for a payoff table: what is kept back for each row to come, and what any row gets."""
_MODELS_WITH_HINTS = 8
_STEPS_AS_HINTS = 200


@frozen
class Watch:
    """How a caller follows a solve, and ends it early."""

    cancel: Signal | None = None
    on_progress: Callable[[Solve], None] | None = None
    """Called in the solving thread at each pause."""


class Driver:
    """Runs solves against the clock, and commits their events. One thread at a time may act."""

    def __init__(self, store: EventStore, author: str, method: Method, time_limit: float | None) -> None:
        self.store, self.author, self.method, self.time_limit = store, author, method, time_limit
        self.ahead: Callable[[int, Action], Solve | None] | None = None
        """Asked before each solve for one of this action from this step that was begun ahead of time."""
        self.opening_limit: float | None = None
        """Seconds after which a payoff table makes do with estimates, even if the time limit would allow more."""
        self._hints: OrderedDict[int, Hints] = OrderedDict()
        self._stopped: tuple[Turn, Solve] | None = None

    def close(self) -> None:
        self._set_stopped(None)
        self.store.close()

    def mark(self, mark: Mark, command: str) -> Turn:
        self.store.append(self._stamp(command), decide_mark(self.store.history, mark, self.author))
        if isinstance(mark, SpeakerChanged):
            self.author = mark.name
        return self.store.history.turns[-1]

    def open(self, action: Open, watch: Watch = Watch()) -> Turn:
        """Make step 0, or raise why there is none."""
        limit, place = max(self._limit, _OPENING_AT_LEAST), action.model.origin.file
        with closing(Solve(None, action, Hints(), solver_for(self.method))) as solve:
            solve.hurry = _Hurry(limit, self.opening_limit)
            reason = self._run(solve, limit, watch)
        match solve.events[-1]:
            case Infeasible():
                raise explain_infeasible(action.model, solver_for(self.method), (watch.cancel or Signal()).is_set)
            case Unbounded(name):
                raise unbounded_model(place, name)
        if reason is not None:
            cause = "cancelled" if reason == "cancelled" else f"out of time after {limit:g} s"
            hint = "Allow more time." if self.method == "highs" else "Allow more time, or try --method highs."
            raise StoppedError(f"{cause}, before each objective had a plan and a bound", place, hint)
        return self._finish(solve, self._stamp("open"), 0)

    def act(self, action: Action, command: str, watch: Watch = Watch()) -> Turn:
        solve = self._taken_up(action) or self.begin(self.store.history.position, action)
        stamp, saved = self._stamp(command), 0
        if isinstance(request_of(action), Limit | Revise):
            solve.hurry = _Hurry(self._limit / 2, self.opening_limit)

        def save() -> None:
            nonlocal saved
            if saved < len(solve.events):
                self.store.append(stamp, solve.events[saved:])
                saved = len(solve.events)

        try:
            reason = self._run(solve, self._limit, watch, save)
        except BaseException as error:
            solve.close()
            if isinstance(error, KeyboardInterrupt) and solve.result is None and self._is_saved(stamp, saved):
                self._stop(solve, stamp, saved, "cancelled")
            raise
        if reason is None:
            return self._finish(solve, stamp, saved)
        turn = self._stop(solve, stamp, saved, reason)
        self._set_stopped((turn, solve))
        return turn

    def try_out(self, step: int, action: Action, watch: Watch = Watch()) -> Solve:
        """Solve under the time limit, and record nothing. Any thread may call it."""
        with closing(self.begin(step, action)) as solve:
            self._run(solve, self._limit, watch)
        return solve

    def try_model(self, model: Model, watch: Watch = Watch()) -> Plan | None:
        """Return the plan nearest to the ideal of another model, if one is proven within the time limit."""
        state, hints = None, Hints()
        for action in (Open(model), Aim(ideal=True)):
            with closing(Solve(state, action, hints, solver_for(self.method))) as solve:
                self._run(solve, self._limit, watch)
            if solve.result is None or not makes_step(solve.events[-1]):
                return None
            state, hints = solve.result
        return state.plan if state else None

    def begin(self, step: int, action: Action) -> Solve:
        """Start a solve that nothing has recorded."""
        return Solve(self.store.state_of(step), action, self.hints(step), solver_for(self.method))

    def hints(self, step: int) -> Hints:
        steps = self.store.history.steps
        model_step = steps[step].model_step
        if (hints := self._hints.get(model_step)) is not None:
            return hints
        recent = [*steps[-_STEPS_AS_HINTS:], steps[step]]
        return hints_from(other.state for other in recent if other.model_step == model_step)

    @property
    def _limit(self) -> float:
        return inf if self.time_limit is None else self.time_limit

    def _run(
        self, solve: Solve, limit: float, watch: Watch, save: Callable[[], None] = lambda: None
    ) -> StopReason | None:
        """Advance until the solve ends, or give the reason to stop it."""
        if self.method == "tree":
            _await_kernels(watch.cancel)
        started = time.monotonic()
        deadline, next_save = started + limit, started + _FIRST_COMMIT
        while solve.result is None:
            now = time.monotonic()
            if watch.cancel is not None and watch.cancel.is_set():
                return "cancelled"
            if now > deadline and not (now < deadline + limit and _is_opening_with_a_plan(solve)):
                return "time_limit"
            if now > next_save:
                save()
                next_save = now + _LATER_COMMITS
            event = solve.advance()
            if event is None and watch.on_progress is not None:
                watch.on_progress(solve)
            elif isinstance(event, HandedOver):
                deadline += _await_kernels(watch.cancel)
        return None

    def _finish(self, solve: Solve, stamp: Stamp, saved: int) -> Turn:
        assert solve.result is not None
        state, hints = solve.result
        history = self.store.history
        model = self.store.state_of(history.position).model if history.steps else None
        turn = self._commit(stamp, solve.events[saved:], state)
        if turn.made_step or state.model is model:
            self._hints[history.here.model_step] = hints
            self._hints.move_to_end(history.here.model_step)
            if len(self._hints) > _MODELS_WITH_HINTS:
                self._hints.popitem(last=False)
        return turn

    def _stop(self, solve: Solve, stamp: Stamp, saved: int, reason: StopReason) -> Turn:
        stopped = stop(solve.state, reason, solve.progress, is_exact=self.method != "highs")
        return self._commit(stamp, [*solve.events[saved:], stopped], evolve(solve.state, stopped))

    def _commit(self, stamp: Stamp, events: list[Event], state: State) -> Turn:
        self.store.append(stamp, events, state if makes_step(events[-1]) else None)
        return self.store.history.turns[-1]

    def _is_saved(self, stamp: Stamp, count: int) -> bool:
        """Say whether the log holds just this many events of the turn: an interrupt may have come during a commit."""
        last = self.store.history.turns[-1]
        return count == (len(last.events) if last.interrupted and last.stamp == stamp else 0)

    def _taken_up(self, action: Action) -> Solve | None:
        """Return the solve of this action, if it is already under way."""
        position = self.store.history.position
        solve = self.ahead(position, action) if self.ahead else None
        if self._stopped is not None and isinstance(action, Continue):
            turn, stopped = self._stopped
            began = Continue() if turn.made_step else turn.request
            if (turn.after, turn.stamp.method, began) == (position, self.method, request_of(action)):
                stopped.continue_from(self.store.state_of(position), action)
                self._stopped, solve = None, stopped
        self._set_stopped(None)
        return solve

    def _set_stopped(self, stopped: tuple[Turn, Solve] | None) -> None:
        if self._stopped is not None:
            self._stopped[1].close()
        self._stopped = stopped

    def _stamp(self, command: str) -> Stamp:
        limit = None if self.time_limit is None else ceil(self.time_limit * 1000)
        return Stamp(self.author, time.time_ns() // 1_000_000, command, VERSION, self.method, limit)


class _Hurry:
    """Shares some seconds among the rows of a payoff table. The clock starts when it is first asked."""

    def __init__(self, seconds: float, sooner: float | None) -> None:
        self._seconds = seconds if sooner is None else min(seconds, sooner)
        self._began, self._row = inf, (-1, inf)

    def __call__(self, to_come: int) -> bool:
        now = time.monotonic()
        self._began = min(self._began, now)
        if self._row[0] != to_come:
            latest = self._began + self._seconds * max(1 - _ROW_SHARE * to_come, _ROW_SHARE)
            self._row = to_come, max(latest, now + self._seconds * _LEAST_ROW_SHARE)
        return now > self._row[1]


def _is_opening_with_a_plan(solve: Solve) -> bool:
    """Say whether an opening will end soon by itself, on estimates if need be."""
    return isinstance(solve.events[0], Open) and any(isinstance(event, IncumbentFound) for event in solve.events)


def _await_kernels(cancel: Signal | None) -> float:
    """Load the compiled solver, unless cancelled first. Gives the seconds that it took, which no time limit counts."""
    started = time.monotonic()
    if cancel is not None and not is_compiled() and can_keep():
        compiler = start_compiling()
        while compiler.poll() is None:
            if cancel.wait(0.02):
                return 0
    load_kernels()
    return time.monotonic() - started
