"""`rerun`: a session's moves, branches included, on revised data."""

from collections.abc import Iterator, Mapping
from decimal import Decimal
from fractions import Fraction
from os import PathLike
from pathlib import Path
from textwrap import shorten
from typing import Literal

from attrs import asdict, frozen
from attrs import evolve as changed

from paretrail.api.choosing.verdict import completed
from paretrail.api.commands.command import Counterparts, differing_decisions
from paretrail.api.commands.table import command_for, spell_command
from paretrail.api.event_store import EventStore
from paretrail.api.model import Model, engine_model
from paretrail.api.questions.replies import reply_in
from paretrail.api.questions.telling import telling_of
from paretrail.api.session import Session, driver_of, opened, store_of
from paretrail.api.text.json_text import dumps
from paretrail.api.text.numbers import grouped
from paretrail.api.text.wording import counted, listed, printable
from paretrail.api.views.outcomes import setback
from paretrail.api.views.records import named_values, outcome_of
from paretrail.engine.decide import extended_scale
from paretrail.engine.errors import CommandError
from paretrail.engine.events.actions import Open
from paretrail.engine.events.marks import BaselineAdded, Mark, Wished
from paretrail.engine.history import History, Turn
from paretrail.engine.state import State
from paretrail.storage.session.trail_file import check_unused

Status = Literal["same", "differs", "not_applied"]


@frozen
class Rerun:
    """One move of the old session, and how it fared. These are the fields of `paretrail rerun --json`."""

    move: int
    command: str
    status: Status
    """`same` if the outcome and the objectives' values are."""
    old_outcome: str
    old_step: int
    old_values: Mapping[str, Decimal] | None
    outcome: str | None
    """None if it was not carried out."""
    step: int
    values: Mapping[str, Decimal] | None
    decisions: tuple[str, ...] = ()
    """The variables in which the two plans differ."""
    reason: str = ""
    """Why it made no step or no longer applies, or a question's new answer."""

    def to_json(self) -> str:
        return dumps(asdict(self))


def rerun(
    session: str | PathLike[str],
    model: Model,
    new: str | PathLike[str],
    *,
    method: str | None = None,
    time_limit: float | None = None,
    author: str | None = None,
) -> list[Rerun]:
    """Make a session's moves again on another version of its model, in the new session file. The old is only read."""
    with EventStore.open(Path(session)) as old:
        return list(reruns(old, model, Path(new), method, time_limit, author))


def reruns(
    old: EventStore, model: Model, path: Path, method: str | None, time_limit: float | None, author: str | None
) -> Iterator[Rerun]:
    """Make a session's moves again on another model, and yield each as soon as it is saved."""
    check_unused(path)
    method = method or old.history.turns[-1].stamp.method
    action = _opening(old.history.steps[0].state, model, method, time_limit)
    with opened(action, path, method, time_limit, author) as session:
        session.do(f"note A rerun of {Path(old.file.place).name}, whose head is {old.head}.")
        follower = _Follower(old.history, session)
        for move, turn in enumerate(old.history.turns[1:], 1):
            yield follower.follow(move, turn)
        follower.go(old.history.position)


def rerun_lines(moves: list[Rerun]) -> Iterator[str]:
    for move in moves:
        if move.status != "same":
            yield printable(f"Move {move.move}, `{shorten(move.command, 70, placeholder=' ...')}`: {_verdict(move)}")
            yield from (f"    {printable(line)}" for line in _details(move))
    differ, dropped = (sum(move.status == status for move in moves) for status in ("differs", "not_applied"))
    same = len(moves) - differ - dropped
    yield f"Of {counted(len(moves), 'move')}: {same:,} the same, {differ:,} different, {dropped:,} no longer applying."


def _verdict(move: Rerun) -> str:
    if move.status == "not_applied":
        return "no longer applies"
    if move.outcome != move.old_outcome:
        return f"was {move.old_outcome}, now {move.outcome}".replace("_", " ")
    if move.reason:
        return "the answer differs"
    renumbered = f", and is now step {move.step}" if move.step != move.old_step else ""
    return f"step {move.old_step} differs{renumbered}"


def _details(move: Rerun) -> Iterator[str]:
    if move.reason:
        yield move.reason
        return
    old, new = ({n: grouped(Fraction(v)) for n, v in (part or {}).items()} for part in (move.old_values, move.values))
    yield "; ".join(f"{name} {old.get(name, 'new')} -> {v}" for name, v in new.items() if old.get(name) != v)
    more = [f"{len(move.decisions) - 8:,} more"] if len(move.decisions) > 8 else []
    yield f"The plan changes in {listed([*move.decisions[:8], *more])}." if move.decisions else "The plan is the same."


def _opening(old: State, model: Model, method: str, time_limit: float | None) -> Open:
    """Return the action that opens the new session.

    The factors and resolutions stay, as through a revision. Only a new objective needs the new model's ranges.
    """
    factors = dict(zip(old.model.objective_at, old.problem.scale, strict=True))
    names = engine_model(model).objective_at
    scale = tuple(factors.get(name, 1) for name in names)
    action = Open(engine_model(model), "given", scale, old.problem.reduced.lasting_resolutions)
    if factors.keys() >= names.keys():
        return action
    with opened(action, None, method, time_limit, None) as session:
        problem = changed(store_of(session).history.here.state.problem, rule=old.problem.rule)
    return changed(action, factors=extended_scale(problem, [name not in factors for name in names]))


class _Follower:
    """Repeats an old session in a new one. Each move is made from the counterpart of the step that it was made from."""

    def __init__(self, old: History, session: Session) -> None:
        self._old, self._session = old, session
        self._counterpart = {0: 0}
        self._made: dict[int, int] = {}
        """The counterparts that the same move made, rather than inherited from a parent."""

    @property
    def _new(self) -> History:
        return store_of(self._session).history

    def go(self, old_step: int) -> None:
        if self._new.position != self._counterpart[old_step]:
            self._session.do(f"goto {self._counterpart[old_step]}")

    def follow(self, move: int, turn: Turn) -> Rerun:
        self.go(turn.before or 0)
        start, turns = self._new.position, len(self._new.turns)
        outcome: str | None
        try:
            outcome = self._repeat(turn)
            reason = setback(self._new.turns[-1]) if len(self._new.turns) > turns else ""
        except CommandError as error:
            outcome, reason = None, f"{error.cause[:1].upper()}{error.cause[1:]}."
        if turn.made_step:
            self._counterpart[turn.after] = self._new.position
            self._made |= {turn.after: self._new.position} if self._new.position != start else {}
        old, new = self._old.steps[turn.after].state, self._new.here.state
        status: Status = "same"
        if outcome is None or (turn.made_step and reason):
            status = "not_applied"
        elif outcome != outcome_of(turn) or (turn.made_step and named_values(old) != named_values(new)):
            status = "differs"
        elif (was := reply_in(self._old, turn)) is not None:
            reply = reply_in(self._new, self._new.turns[-1])
            if reply is not None and reply._gist() != was._gist():
                status, reason = "differs", telling_of(reply).headline
        then = outcome_of(turn), turn.after, named_values(old)
        now = outcome, self._new.position, named_values(new)
        return Rerun(move, turn.stamp.command.strip(), status, *then, *now, differing_decisions(old, new), reason)

    def _repeat(self, turn: Turn) -> str:
        """Give the turn's command as its row adapts it, and return the outcome. It may raise CommandError."""
        if not turn.made_step and outcome_of(turn) in ("stopped", "interrupted"):
            raise CommandError("it was stopped or interrupted before it had an answer")
        command = command_for(turn.request)
        event = command.rerun(turn.request, Counterparts(self._old, self._new, turn, self._counterpart, self._made))
        if event is None:
            return "done"
        if command.argument == "file":  # The event holds what was read, and the file may be gone.
            driver, line = driver_of(self._session), spell_command(event)
            event = completed(driver, event) if isinstance(event, BaselineAdded) else event
            return outcome_of(driver.mark(event, line) if isinstance(event, Mark) else driver.act(event, line))
        if isinstance(event, Wished):
            return self._do_as(turn.stamp.author, spell_command(event))
        return self._session.do(spell_command(event)).outcome

    def _do_as(self, member: str, line: str) -> str:
        """Give one command under a member's name, as a wish stays its maker's whoever reruns it."""
        driver = driver_of(self._session)
        author, driver.author = driver.author, member
        try:
            return self._session.do(line).outcome
        finally:
            driver.author = author
