"""`Session`: one decision, explored step by step and saved as it goes."""

import getpass
import threading
from collections.abc import Callable, Iterable, Iterator, Mapping
from decimal import Decimal
from math import isfinite
from os import PathLike, fspath
from pathlib import Path
from typing import TYPE_CHECKING, Any, Literal, Self

from attrs import evolve as changed

from paretrail.api.answer import Answer, answer_to, unlogged_answer
from paretrail.api.asking import Asking
from paretrail.api.choosing.committee import Committee, committee
from paretrail.api.choosing.compare import Comparison, compare
from paretrail.api.choosing.verdict import SAVED_PLAN, Verdict, completed, judge
from paretrail.api.commands.command import path_in
from paretrail.api.commands.exploring import parse_scale
from paretrail.api.commands.limits import revision_to
from paretrail.api.commands.table import parse_command, spell_command
from paretrail.api.event_store import EventStore
from paretrail.api.model import Model, engine_model
from paretrail.api.solving.driver import Driver, Watch
from paretrail.api.solving.lookahead import Lookahead
from paretrail.api.solving.methods import choose
from paretrail.api.solving.progress import SolveProgress, progress_of
from paretrail.api.text.numbers import typed
from paretrail.api.views.records import records
from paretrail.engine.errors import CommandError
from paretrail.engine.events.actions import Action, Open
from paretrail.engine.events.marks import BaselineAdded, Mark, Moved, Signed
from paretrail.engine.problem.words import quoted
from paretrail.engine.solver import Method
from paretrail.storage.session.trail_file import TrailFile, check_unused

if TYPE_CHECKING:  # They are loaded only when asked for, with the exact simplex.
    from paretrail.api.choosing.exchange import Exchange
    from paretrail.api.inspecting.public import Event, SolverState

OnProgress = Callable[[SolveProgress], None]


class Session(Asking):
    """One exploration of a model, with its history.

    Make one with `create` or `open`. Every command is saved before its answer is given.

    Several threads' commands are carried out one at a time. Any thread may stop a solve, through its `cancel` event.
    """

    def __init__(self, driver: Driver, *, read_only: bool = False) -> None:
        self._driver, self._read_only = driver, read_only
        self._lookahead: Lookahead | None = None

    @classmethod
    def create(
        cls,
        model: Model,
        path: str | PathLike[str] | None = None,
        *,
        scale: str | Iterable[object] = "auto",
        method: str = "auto",
        time_limit: float | None = None,
        opening_limit: float | None = None,
        author: str | None = None,
        cancel: threading.Event | None = None,
        on_progress: OnProgress | None = None,
    ) -> Self:
        """Open a model at step 0, in a new file or, with no path, in memory.

        The plan that a workbook's decision cells held becomes the baseline "saved plan".
        After `opening_limit` seconds, or else the time limit but at least 10, the ideal and the ranges are estimated.
        Raises InfeasibleError, UnboundedError or StoppedError if there is no ideal point, and then saves nothing.
        """
        if path is not None:
            check_unused(Path(path))
        rescale = parse_scale(scale if isinstance(scale, str) else " ".join(map(typed, scale)))
        action = Open(engine_model(model), rescale.rule, rescale.factors)
        watch, saved = _watch(cancel, on_progress), action.model.origin.saved
        baselines = [BaselineAdded(SAVED_PLAN, saved, action.model.origin.sha256)] if saved else []
        return cls._opened(action, path, method, time_limit, author, watch, opening_limit, baselines)

    @classmethod
    def _opened(
        cls,
        action: Open,
        path: str | PathLike[str] | None,
        method: str,
        time_limit: float | None,
        author: str | None,
        watch: Watch,
        opening_limit: float | None = None,
        baselines: Iterable[BaselineAdded] = (),
    ) -> Self:
        settings = _author(author), choose(action.model, method)[0], _seconds(time_limit)
        driver = Driver(EventStore(TrailFile.in_memory()), *settings)
        driver.opening_limit = _seconds(opening_limit)
        try:
            driver.open(action, watch)
            for baseline in baselines:
                driver.mark(baseline, spell_command(baseline))
            if path is not None:
                driver.store.save_as(Path(path))
        except BaseException:
            driver.close()
            raise
        return cls(driver)

    @classmethod
    def open(
        cls,
        path: str | PathLike[str],
        *,
        read_only: bool = False,
        method: str | None = None,
        time_limit: float | None = None,
        author: str | None = None,
    ) -> Self:
        """Go on where a saved session stood, by default with the method that it last used.

        With `read_only`, moves are allowed but not saved, and other commands are refused.
        """
        seconds, store = _seconds(time_limit), EventStore.open(Path(path), read_only=read_only)
        try:
            history = store.history
            chosen = history.turns[-1].stamp.method if method is None else choose(history.here.state.model, method)[0]
        except BaseException:
            store.close()
            raise
        return cls(Driver(store, _author(author), chosen, seconds), read_only=read_only)

    def close(self) -> None:
        if self._lookahead is not None:
            self._lookahead.close()
            self._lookahead = None
        self._driver.close()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def __repr__(self) -> str:
        return f"<Session {self.path or 'in memory'}, at step {self._store.history.position}>"

    def _repr_html_(self) -> str:
        from paretrail.api.views.notebook import session_html

        return session_html(self._store)

    @property
    def path(self) -> Path | None:
        return self._store.file.path

    @property
    def head(self) -> str:
        """Return the hash of everything saved so far. Kept elsewhere, it shows later that nothing was changed."""
        return self._store.head

    @property
    def read_only(self) -> bool:
        return self._read_only

    @property
    def author(self) -> str:
        """Return the name under which the next command is recorded. `speak_as` changes it."""
        return self._driver.author

    @property
    def method(self) -> Method:
        """Return the solver in use. Setting it, also to "auto", holds from the next command."""
        return self._driver.method

    @method.setter
    def method(self, method: str) -> None:
        self._driver.method = choose(self._store.history.here.state.model, method)[0]

    @property
    def time_limit(self) -> float | None:
        """Return the seconds allowed for each command, or None for no limit."""
        return self._driver.time_limit

    @time_limit.setter
    def time_limit(self, seconds: float | None) -> None:
        self._driver.time_limit = _seconds(seconds)

    @property
    def model(self) -> Model:
        """Return the model as it stands at the current step."""
        return Model(self._store.history.here.state.model)

    @property
    def current(self) -> Answer:
        return self.step(self._store.history.position)

    def step(self, which: int | str) -> Answer:
        """Return any step, by number or name, with the command that made it."""
        step = self._store.step(which)
        return answer_to(step.turn, step, self._store.history, self.head)

    def do(
        self, command: str, *, cancel: threading.Event | None = None, on_progress: OnProgress | None = None
    ) -> Answer:
        """Carry out one command. Raises CommandError, and changes nothing, if it makes no sense here."""
        try:
            with self._store.one_command():
                history = self._store.history
                event = parse_command(command, history)
                if event is None:
                    return unlogged_answer(command, "nowhere", history, self.head)
                if isinstance(event, Signed) and not self._read_only:
                    return self._sign(command, cancel)
                return self._record(event, command, _watch(cancel, on_progress))
        except CommandError as error:
            raise CommandError(error.cause, error.place or f"`{command.strip()[:80]}`", error.hint) from None

    def aim(self, reference: Literal["ideal"] | Mapping[str, object] | Iterable[object] = "ideal") -> Answer:
        """Give a value for every objective, or for some by name; the others then keep their current values."""
        return self.do(_with_point("aim", reference))

    def improve(self, objective: str, by: object = None, holding: Iterable[str] = ()) -> Answer:
        """Find the next better solution in an objective, or one better `by` an amount or a share such as "5%"."""
        stride = [] if by is None else ["by", by if isinstance(by, str) and by.endswith("%") else typed(by)]
        held = [quoted(name) for name in ([holding] if isinstance(holding, str) else holding)]
        clause = ["holding", *held] if held else []
        return self.do(" ".join(["improve", quoted(objective), *stride, *clause]))

    def revise(
        self,
        model: Model,
        *,
        keep_limits: bool = False,
        cancel: threading.Event | None = None,
        on_progress: OnProgress | None = None,
    ) -> Answer:
        """Go on with another version of the model, as `revise FILE` does, or `revise FILE keeping limits`."""
        with self._store.one_command():
            action = revision_to(engine_model(model), self._store.history, keep_limits)
            return self._record(action, spell_command(action), _watch(cancel, on_progress))

    def speak_as(self, name: str) -> Answer:
        """Record what follows under this name, as `as NAME` does."""
        return self.do(f"as {quoted(name)}")

    def wish(self, point: Literal["ideal", "none"] | Mapping[str, object] | Iterable[object] | None = None) -> Answer:
        """Record the author's wish: a point as for `aim`, or else the current plan. "none" withdraws it."""
        return self.do("wish" if point is None else _with_point("wish", point))

    def compromise(self, *, cancel: threading.Event | None = None, on_progress: OnProgress | None = None) -> Answer:
        """Go to the plan whose greatest regret among the members is least. The answer has their `members`."""
        return self.do("compromise", cancel=cancel, on_progress=on_progress)

    def vote(self, vote: Literal["for", "against", "none"], reason: str = "") -> Answer:
        """Cast the author's vote on the current step, or with "none" withdraw it. The answer has the step's `votes`."""
        return self.do(f"vote {vote} {quoted(reason)}" if reason else f"vote {vote}")

    def sign(self, key: str | PathLike[str], *, cancel: threading.Event | None = None) -> Answer:
        """Have `ssh-keygen` sign the head with this key. The answer has the `signature`."""
        return self.do(f"sign {quoted(fspath(key))}", cancel=cancel)

    def committee(self, *plans: int | str, cancel: threading.Event | None = None) -> Committee:
        """Say what each member gives up in these plans, or else in the current one and each on the shortlist."""
        return committee(self._driver, plans, Watch(cancel))

    def anticipate(self, *commands: str) -> None:
        """Solve these `aim` or `improve` commands in the background, so that one then answers at once.

        Nothing is logged unless it is asked for, and any command takes precedence.
        """
        if not self._read_only:
            lookahead_of(self).expect(commands)

    def compare(self, *plans: int | str) -> Comparison:
        """Put steps and baselines side by side, by number or name.

        If none is named, it takes the shortlist and the baselines.
        """
        return compare(self._store, plans)

    def verdict(self, baseline: str, *, cancel: threading.Event | None = None) -> Verdict:
        """Say how a baseline fares under the current step's model and requirements."""
        return judge(self._driver, baseline, self._store.history.position, Watch(cancel))

    def export(
        self,
        path: str | PathLike[str],
        *plans: int | str,
        shortlist: bool = False,
        exact: bool = False,
        into: str | PathLike[str] | None = None,
    ) -> None:
        """Write the current plan, those named, or the shortlist, as CSV or xlsx. `exact` keeps 100/3 a fraction.

        With `into`, the workbook of the model, `path` is a copy of that with one plan in its decision cells.
        """
        from paretrail.api.choosing.export import export, export_into

        if into is not None:
            export_into(self._store, Path(into), Path(path), plans, shortlist=shortlist)
            return
        export(self._store, Path(path), plans, shortlist=shortlist, exact=exact)

    def aspiration_ranges(self) -> dict[str, tuple[Decimal, Decimal]]:
        """Return each objective's aspirations that are known to give the current plan while the others stay put."""
        from paretrail.api.choosing.regions import named_ranges

        return named_ranges(self._store.history, self._store.history.position)

    def exchange(self, gain: str, loss: str, *, cancel: threading.Event | None = None) -> "Exchange | None":
        """Say what more of one objective costs in another here, and how far the whole-number decisions carry.

        It solves under the time limit, and records nothing. It returns None if no continuous variable can make that
        trade, or if it is stopped before the rate is known.
        """
        from paretrail.api.choosing.exchange import exchange, until

        over = until(self.time_limit, (cancel or threading.Event()).is_set)
        return exchange(self._store.history.here.state, gain, loss, self.method, over)

    def records(self) -> list[dict[str, Any]]:
        """Return the history as a flat record for each move, as a data frame takes it."""
        return records(self._store)

    def events(self, step: int | str | None = None) -> Iterator["Event"]:
        """Iterate over every event of the log so far, or over those of the solve that made one step."""
        from paretrail.api.inspecting.public import events_of

        turns = self._store.history.turns[:] if step is None else [self._store.step(step).turn]
        return events_of(self._store, turns)

    def solver_state(self, event: int | None = None) -> "SolverState":
        """Return the tableau, the cut pool and the reference bounds after an event, or else at the current step."""
        from paretrail.api.inspecting.public import solver_state_of

        store = self._store
        return solver_state_of(store.state_of(store.history.position) if event is None else store.state_after(event))

    def save_as(self, path: str | PathLike[str]) -> None:
        """Copy the whole session to a new file, and go on there, from this step. A read-only one becomes writable."""
        position = self._store.history.position
        self._store.save_as(Path(path))
        if self._read_only:
            self._read_only = False
            self._store.reload()
            if position != self._store.history.position:
                self.do(f"goto {position}")

    @property
    def _store(self) -> EventStore:
        return self._driver.store

    def _record(self, event: Action | Mark, command: str, watch: Watch = Watch()) -> Answer:
        if self._read_only:
            return self._browse(event, command)
        if self._lookahead is not None:
            self._lookahead.pause()
        if isinstance(event, BaselineAdded):
            event = completed(self._driver, event, watch)
        turn = self._driver.mark(event, command) if isinstance(event, Mark) else self._driver.act(event, command, watch)
        answer = answer_to(turn, self._store.history.here, self._store.history, self.head)
        if isinstance(event, BaselineAdded):
            return changed(answer, baseline=judge(self._driver, event.name, answer.step, watch))
        return answer

    def _sign(self, command: str, cancel: threading.Event | None) -> Answer:
        from paretrail.api.signing.keygen import sign

        signed = Signed(sign(path_in(command.split(None, 1)[1].strip()), self.head, cancel))
        # The command is stored without the key's path, which tells of the signer's own computer.
        return changed(self._record(signed, spell_command(signed)), command=command)

    def _browse(self, event: Action | Mark, command: str) -> Answer:
        if not isinstance(event, Moved):
            raise CommandError("the session is open read-only", hint="Open it for writing, or save a copy of it.")
        history = self._store.history
        history.look_at(event)
        return unlogged_answer(command, "done", history, self.head)


def opened(action: Open, path: Path | None, method: str, time_limit: float | None, author: str | None) -> Session:
    """Start a session with an action that `create` cannot state, for the rest of paretrail."""
    return Session._opened(action, path, method, time_limit, author, Watch())


def store_of(session: Session) -> EventStore:
    """Return a session's event store, for the parts of `api` and `cli` that read the history directly."""
    return session._store


def driver_of(session: Session) -> Driver:
    return session._driver


def lookahead_of(session: Session) -> Lookahead:
    session._lookahead = session._lookahead or Lookahead(session._driver)
    return session._lookahead


def _watch(cancel: threading.Event | None, on_progress: OnProgress | None) -> Watch:
    return Watch(cancel, None if on_progress is None else lambda solve: on_progress(progress_of(solve)))


def _with_point(verb: str, point: str | Mapping[str, object] | Iterable[object]) -> str:
    if isinstance(point, Mapping):
        return " ".join([verb, *(f"{quoted(name)}={typed(value)}" for name, value in point.items())])
    return " ".join([verb, *([point] if isinstance(point, str) else map(typed, point))])


def _seconds(limit: float | None) -> float | None:
    if limit is not None and not (isfinite(limit) and limit >= 0):
        raise CommandError(f"the time limit {limit} is no length of time", hint="Give seconds, such as 30 or 0.5.")
    return limit


def _author(name: str | None) -> str:
    try:
        return str(name or getpass.getuser())
    except (ImportError, KeyError, OSError):  # no login name, as in some containers
        return "unknown"
