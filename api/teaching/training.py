"""`Training`: make an expert's or a committee's moves yourself, one at a time, and see theirs beside yours."""

import threading
from collections import Counter
from collections.abc import Mapping
from decimal import Decimal
from os import PathLike
from pathlib import Path
from typing import Literal, NamedTuple, Self

from attrs import frozen

from paretrail.api.answer import Answer
from paretrail.api.commands.table import command_for, parse_command, spell_command
from paretrail.api.solving.driver import Watch
from paretrail.api.teaching.replay import Replay, Scene
from paretrail.api.text.wording import counted
from paretrail.api.views.outcomes import outcome_name
from paretrail.api.views.records import named_values
from paretrail.engine.decide import decide_mark
from paretrail.engine.errors import CommandError, StoppedError
from paretrail.engine.events.actions import Action, Improve
from paretrail.engine.events.marks import Chose, Mark, Moved
from paretrail.engine.events.outcomes import Outcome, Stopped, makes_step
from paretrail.engine.events.questions import Question
from paretrail.engine.history import History, Turn
from paretrail.engine.state import State

Match = Literal["same_move", "same_result", "same_idea", "different", "skipped"]

_MOVES = "Aim, improve, require, go back, or choose."


class _Side(NamedTuple):
    event: Action | Mark
    outcome: str
    state: State


@frozen
class Attempt:
    """The learner's move beside the expert's, both made from the same position."""

    match: Match
    command: str | None
    outcome: str | None
    values: Mapping[str, Decimal] | None
    """These three are None if the move was skipped."""
    expert_command: str
    expert_outcome: str
    expert_values: Mapping[str, Decimal] | None
    notes: tuple[str, ...]
    """What was noted after the move."""
    author: str = ""
    """Whose move it was."""


class Training:
    """A recorded session whose moves a learner tries.

    After each attempt it goes on along the expert's way. Nothing is ever written.
    """

    def __init__(self, session: str | PathLike[str], *, time_limit: float | None = None) -> None:
        self._replay = Replay(Path(session), time_limit)
        scenes, history = self._replay.scenes, self._replay.whole.history
        self._asked = [at for at, scene in enumerate(scenes) if at and _can_be_asked(scene.turn, history)]
        self._attempts: list[Attempt] = []
        self._approach()

    def close(self) -> None:
        self._replay.close()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    @property
    def current(self) -> Answer:
        """Return the position that the next move starts from."""
        return self._replay.session.current

    @property
    def notes(self) -> tuple[str, ...]:
        """Return what the expert noted on arriving at the current position."""
        return self._replay.scene.notes

    @property
    def author(self) -> str | None:
        """Return whose move is next, or None if there is none."""
        return self._replay.scenes[self._asked[len(self._attempts)]].turn.stamp.author if self.remaining else None

    @property
    def attempts(self) -> tuple[Attempt, ...]:
        return tuple(self._attempts)

    @property
    def remaining(self) -> int:
        return len(self._asked) - len(self._attempts)

    def attempt(self, command: str | None, *, cancel: threading.Event | None = None) -> Attempt:
        """Try a command, or with None skip the move, and see the expert's.

        A command that makes no sense raises CommandError, and a cancelled one StoppedError; neither uses up the move.
        """
        if not self.remaining:
            raise CommandError("the session has no more moves", hint="`summary()` sums up the attempts.")
        scene = self._replay.scenes[self._asked[len(self._attempts)]]
        turn, mine = scene.turn, None if command is None else self._tried(command, cancel)
        theirs = _Side(turn.event, outcome_name(turn.outcome), self._replay.whole.history.steps[turn.after].state)
        self._attempts.append(
            Attempt(
                _match(mine, theirs),
                command,
                mine.outcome if mine else None,
                named_values(mine.state) if mine else None,
                turn.stamp.command.strip(),
                theirs.outcome,
                named_values(theirs.state),
                scene.notes,
                turn.stamp.author,
            )
        )
        self._approach()
        return self._attempts[-1]

    def summary(self) -> str:
        counts = Counter(attempt.match for attempt in self._attempts)
        tried = len(self._attempts) - counts["skipped"]
        reached, near = counts["same_move"] + counts["same_result"], counts["same_idea"]
        sentences = [f"You tried {tried} of {counted(len(self._attempts), 'move')}."]
        if reached:
            whose = "committee" if self._replay.has_several_authors else "expert"
            sentences.append(f"In {reached} you came to the {whose}'s result.")
        if near:
            sentences.append(f"In {near} you had the same idea, with another result.")
        if counts["different"]:
            sentences.append(f"In {counts['different']} you went another way.")
        return " ".join(sentences)

    def _approach(self) -> None:
        self._replay.seek(self._asked[len(self._attempts)] - 1 if self.remaining else len(self._replay.scenes))

    def _tried(self, command: str, cancel: threading.Event | None) -> _Side:
        driver = self._replay.driver
        history = driver.store.history
        event = Chose("") if command.strip().lower() == "choose" else parse_command(command, history)
        if event is None:
            raise CommandError("that leads nowhere from here", hint="Try another move.")
        if isinstance(event, Moved | Chose):
            decide_mark(history, event, driver.author)
            return _Side(
                event, "done", history.steps[event.step if isinstance(event, Moved) else history.position].state
            )
        if isinstance(event, Mark):
            raise CommandError("notes, names, wishes and votes are not moves", hint=_MOVES)
        if isinstance(event, Question):
            raise CommandError("questions are not moves", hint=_MOVES)
        solve = driver.try_out(history.position, event, Watch(cancel))
        outcome = solve.events[-1]
        if isinstance(outcome, Stopped) or not isinstance(outcome, Outcome):
            raise StoppedError("the solve was stopped before it had an answer", hint="Try another move.")
        return _Side(event, outcome_name(outcome), solve.state if makes_step(outcome) else history.here.state)


def replay_of(training: Training) -> Replay:
    return training._replay


def passed_scenes(training: Training) -> list[Scene]:
    """List the scenes between the last move that was asked for and the next, or the end."""
    done = len(training.attempts)
    return training._replay.scenes[training._asked[done - 1] + 1 if done else 0 : training._replay.at + 1]


def _can_be_asked(turn: Turn, history: History) -> bool:
    """Say whether a learner can be asked for this move. Nobody could guess a revised model, or what changes nothing."""
    if command_for(turn.event).role != "asked":
        return False
    if isinstance(turn.event, Chose):
        return True
    if not turn.made_step:
        return turn.after != turn.before
    old, new = history.steps[turn.before or 0].state, history.steps[turn.after].state
    return _essentials(old) != _essentials(new)


def _essentials(state: State) -> tuple[object, ...]:
    problem = state.problem
    return state.reference, state.values, problem.scale, problem.requirements, problem.model


def _match(mine: _Side | None, theirs: _Side) -> Match:
    if mine is None:
        return "skipped"
    ours, other = mine.event, theirs.event
    if isinstance(ours, Chose) or isinstance(other, Chose):
        return "same_move" if type(ours) is type(other) else "different"
    if spell_command(ours) == spell_command(other) or (
        isinstance(ours, Moved) and isinstance(other, Moved) and ours.step == other.step
    ):
        return "same_move"
    same_kind = type(ours) is type(other)
    if isinstance(ours, Improve) and isinstance(other, Improve):
        same_kind = ours.objective == other.objective
    # Two setbacks leave the same values, whatever was asked.
    if mine.outcome == theirs.outcome == "done" and mine.state.values == theirs.state.values:
        return "same_result"
    return "same_idea" if same_kind else "different"
