"""The fold of the whole log into a tree of steps. Undo moves the position; nothing is ever rewritten."""

from collections.abc import Iterable, Sequence
from copy import copy
from typing import NamedTuple, assert_never

from attrs import frozen

from paretrail.engine.errors import CommandError, suggestion
from paretrail.engine.events import Event
from paretrail.engine.events.actions import Action, Aim, Continue, Improve, Open, Request, Require, Take, request_of
from paretrail.engine.events.marks import (
    BaselineAdded,
    Branched,
    Chose,
    Dropped,
    Kept,
    Mark,
    Moved,
    Noted,
    Signed,
    SpeakerChanged,
    Voted,
    Wished,
)
from paretrail.engine.events.outcomes import Outcome, Proved, Ready, Replied, Stopped, makes_step
from paretrail.engine.events.questions import AskAlternatives, Question, empty_reply
from paretrail.engine.events.trace import Trace
from paretrail.engine.evolve import evolve
from paretrail.engine.problem.model import Model
from paretrail.engine.problem.wishes import Wish
from paretrail.engine.solver import Method
from paretrail.engine.state import State

LAST_TIME = 253_402_128_000_000  # the end of the year 9999, beyond which no calendar shows it


@frozen
class Stamp:
    """Who acted, when, and with what settings. The caller supplies it, for the engine has no clock."""

    author: str
    time: int
    """Milliseconds since 1970, UTC."""
    command: str
    """As it was typed."""
    version: str
    method: Method
    time_limit: int | None = None
    """Milliseconds."""

    def __attrs_post_init__(self) -> None:
        if not 0 <= self.time <= LAST_TIME:
            raise ValueError("the time is on no calendar")


@frozen
class Unread:
    """A run of trace events that the history passes over."""

    count: int


@frozen
class Turn:
    """One thing that the decision maker did, with all that followed from it."""

    stamp: Stamp
    event: Action | Mark
    outcome: Outcome | None
    """None for a mark, and for an action that was interrupted or is still under way."""
    before: int | None
    after: int
    """The positions that it started from and left."""
    events: range
    batches: range

    @property
    def request(self) -> Action | Mark:
        """What was asked for, whether at once or by `continue`."""
        return request_of(self.event)

    @property
    def is_action(self) -> bool:
        """Whether it went to a solver, as a mark does not."""
        return isinstance(self.event, Action)

    @property
    def note(self) -> str | None:
        """The text, if the turn is a note."""
        return self.event.text if isinstance(self.event, Noted) else None

    @property
    def hands_over(self) -> bool:
        return isinstance(self.event, SpeakerChanged)

    @property
    def is_formality(self) -> bool:
        """Whether it only changes the speaker or signs, and so leaves the decision as it stood."""
        return isinstance(self.event, SpeakerChanged | Signed)

    @property
    def interrupted(self) -> bool:
        return self.outcome is None and isinstance(self.event, Action)

    @property
    def is_question(self) -> bool:
        return isinstance(self.request, Question)

    @property
    def made_step(self) -> bool:
        return self.outcome is not None and self.after != self.before


@frozen
class Step:
    number: int
    parent: int | None
    depth: int
    turn: Turn
    state: State
    """It lacks the solver state, which only the trace events hold."""
    model_step: int
    """The step that brought in its model."""
    path_events: int
    """How many events its whole state is the fold of."""


_PLAIN = Aim | Improve
"""The actions that leave the problem as it is."""


class CheckedBatch(NamedTuple):
    """What a valid batch comes to, before the history takes it in."""

    events: range
    opening: Action | Mark | None
    outcome: Outcome | None
    state: State | None
    """The state at the outcome, if there is one."""
    solving: State | None
    unfinished: dict[int, Request]


class History:
    """The tree of steps, the position in it, and every mark. It is the fold of the log, and grows by `add` alone.

    A step's number is its index in `steps`, and its parent has a lower one. The position is always a step, and a step
    that is kept, chosen or voted on has a plan. `add` raises ValueError or CommandError at an event that cannot follow
    those before it.
    """

    def __init__(self) -> None:
        self.turns: list[Turn] = []
        self.steps: list[Step] = []
        self.children: list[list[int]] = []
        self.position = 0
        self.events = self.batches = 0
        self.notes: dict[int, list[Turn]] = {}
        self.questions: dict[int, list[Turn]] = {}
        """For a step, the questions that were answered there, in full or until they were stopped."""
        self.kept: dict[int, str] = {}
        """The shortlist, with each step's name or ""."""
        self.branches: dict[str, int] = {}
        """Each branch's tip."""
        self.branch: str | None = None
        """The branch whose tip is the position, which the next step will extend."""
        self.choice: Turn | None = None
        self.baselines: dict[str, BaselineAdded] = {}
        self.authors: dict[str, None] = {}
        """Everyone who has acted or been made the speaker, in that order."""
        self.wishes: dict[str, Wish] = {}
        """By member. They belong to the session, so no move along the trail changes them."""
        self.votes: dict[int, dict[str, Voted]] = {}
        """For a step, each member's standing vote."""
        self.signatures: list[Turn] = []
        self.statements: dict[int, list[Turn]] = {}
        """For a step, each wish, vote and signature that was given there, whether or not it still stands."""
        self.unfinished: dict[int, Request] = {}
        """For a step, the latest request made from it, if that was stopped or interrupted empty-handed."""
        self._line: list[int] = []  # from step 0 through the position, and on along the way that redo goes
        self._last_child: dict[int, int] = {}
        self._solving: State | None = None

    @property
    def here(self) -> Step:
        return self.steps[self.position]

    @property
    def redo_step(self) -> int | None:
        return self._last_child.get(self.position)

    def named(self, name: str) -> int | None:
        """Return the branch's tip or the kept step of this name, if there is one."""
        if name in self.branches:
            return self.branches[name]
        return next((step for step, other in self.kept.items() if name and other == name), None)

    def find(self, name: str) -> int:
        """Return the step of this name, or raise CommandError with the names that there are."""
        if (step := self.named(name)) is None:
            known = [*self.branches, *filter(None, self.kept.values())]
            hint = suggestion(name, known) or "Name one with `branch NAME` or `keep NAME`, or give a step's number."
            raise CommandError(f"no branch or kept step is named {name!r}", hint=hint)
        return step

    def path(self, step: int) -> list[Step]:
        """List the steps from step 0 to this one."""
        steps = [self.steps[step]]
        while (parent := steps[-1].parent) is not None:
            steps.append(self.steps[parent])
        return steps[::-1]

    def latest(self, kind: type[Question], step: int) -> Turn | None:
        """Return the last question of a kind that was answered at a step."""
        return next((turn for turn in self.questions.get(step, [])[::-1] if isinstance(turn.request, kind)), None)

    def alternatives_at(self, step: int) -> Turn | None:
        """Return the last `alternatives` at a step. One that was taken from among them still has the others."""
        while (turn := self.latest(AskAlternatives, step)) is None and isinstance(self.steps[step].turn.request, Take):
            step = self.steps[step].parent or 0
        return turn

    def destination(self, move: Moved) -> int | None:
        """Return the step to which this kind of move leads from the position, or None if it leads nowhere."""
        match move.how:
            case "undo":
                return self.here.parent
            case "redo":
                return self.redo_step
            case "goto":
                return self.named(move.name) if move.name else move.step
            case _:
                assert_never(move.how)

    def add(self, stamp: Stamp, events: Iterable[Event | Unread]) -> None:
        """Fold one batch: a mark, or an action with its events, or more events of the action under way."""
        self.add_checked(stamp, self._fold(events))

    def check_batch(self, events: Sequence[Event], reached: State | None = None) -> CheckedBatch:
        """Raise whatever `add` would, but change nothing. The result is for `add_checked`, before any other batch.

        `reached` is the state to which `decide` has folded these events. It spares the commonest steps a second fold.
        """
        if reached is not None and isinstance(action := events[0], _PLAIN) and isinstance(end := events[-1], Proved):
            state = State(self.here.state.problem, reached.reference, reached.plan, reached.values, reached.proof)
            return CheckedBatch(
                range(self.events, self.events + len(events)), action, end, state, None, self.unfinished
            )
        trial = copy(self)
        trial.unfinished = dict(self.unfinished)
        return trial._fold(events)

    def _fold(self, events: Iterable[Event | Unread]) -> CheckedBatch:
        """Do the part of `add` that can fail. It changes only `events`, `unfinished` and `_solving`."""
        first, opening, outcome, state = self.events, None, None, None
        for event in events:
            if isinstance(event, _TRACE):
                self._under_way()
            elif isinstance(event, _OPENING):
                if self.events > first:
                    raise ValueError("it stands in the middle of a batch")
                opening = event
                self._begin(event)
            else:
                self._solving = evolve(self._under_way(), event)
                if isinstance(event, Outcome):
                    if isinstance(event, Ready) == bool(self.steps):
                        raise ValueError("the outcome does not belong to its action")
                    _check_reply(opening or self.turns[-1].event, event, self._solving.model)
                    outcome, state, self._solving = event, self._solving, None
            self.events += event.count if isinstance(event, Unread) else 1
        if self.events == first:
            raise ValueError("the batch is empty")
        return CheckedBatch(range(first, self.events), opening, outcome, state, self._solving, self.unfinished)

    def add_checked(self, stamp: Stamp, checked: CheckedBatch) -> None:
        """Do the part of `add` that cannot fail."""
        events, opening, outcome, state, self._solving, self.unfinished = checked
        first, self.events = events.start, events.stop
        self.batches += 1
        if opening is None:
            last = self.turns.pop()
            stamp, opening, first, batch = last.stamp, last.event, last.events.start, last.batches.start
        else:
            batch = self.batches - 1
        before = self.position if self.steps else None
        grows = makes_step(outcome)
        after = len(self.steps) if grows else opening.step if isinstance(opening, Moved) else self.position
        turn = Turn(stamp, opening, outcome, before, after, range(first, self.events), range(batch, self.batches))
        self.turns.append(turn)
        if outcome is not None and turn.is_question:
            self.questions.setdefault(self.position, []).append(turn)
        self.authors[stamp.author] = None
        if isinstance(opening, Mark):
            self._mark(turn, opening)
        elif outcome is not None and (grows or not isinstance(outcome, Stopped)):
            self.unfinished.pop(self.position, None)
            if grows:
                assert state is not None
                self._grow(turn, state)

    def look_at(self, move: Moved) -> None:
        """Change the position. Called outside `add`, for browsing, it leaves a history that must not be added to."""
        self._arrive(move.step)
        tips = [branch for branch, tip in self.branches.items() if tip == move.step]
        self.branch = move.name if move.name in tips else tips[-1] if tips else None

    def _under_way(self) -> State:
        if self._solving is None:
            raise ValueError("it follows no action")
        return self._solving

    def _begin(self, event: Action | Mark) -> None:
        if not self.steps and (self.turns or not isinstance(event, Open)):
            raise ValueError("no model is open")
        if isinstance(event, Mark):
            self._check_fit(event)
            self._solving = None
            return
        request = request_of(event)
        if isinstance(request, Require) and request.requirement.step != len(self.steps):
            raise ValueError("the requirement names another step than its own")
        self._solving = evolve(self.here.state if self.steps else None, event)
        if not isinstance(request, Open | Continue):
            self.unfinished[self.position] = request

    def _check_fit(self, mark: Mark) -> None:
        """Refuse only what would break the history's invariants. Whether a mark was sensible is for `engine.rules`."""
        if isinstance(mark, Moved) and not 0 <= mark.step < len(self.steps):
            raise ValueError(f"{mark.how} does not lead to step {mark.step}")
        if isinstance(mark, Kept | Chose | Voted) and self.here.state.plan is None:
            raise ValueError("the step has no plan to keep, choose or vote on")

    def _grow(self, turn: Turn, state: State) -> None:
        number = len(self.steps)
        self.children.append([])
        if number == 0:
            self.steps.append(Step(0, None, 0, turn, state, 0, len(turn.events)))
            self._line.append(0)
            return
        parent = self.here
        model_step = parent.model_step if state.model is parent.state.model else number
        path_events = parent.path_events + len(turn.events)
        self.steps.append(Step(number, parent.number, parent.depth + 1, turn, state, model_step, path_events))
        self.children[parent.number].append(number)
        if self.branch is not None:
            self.branches[self.branch] = number
        self._arrive(number)

    def _arrive(self, number: int) -> None:
        """Mark the whole path from step 0 as the one that redo follows. Only what is off the line needs marking."""
        fresh, step = [], self.steps[number]
        while step.parent is not None and self._line[step.depth : step.depth + 1] != [step.number]:
            fresh.append(step.number)
            self._last_child[step.parent] = step.number
            step = self.steps[step.parent]
        if fresh:
            self._line[step.depth + 1 :] = reversed(fresh)
        self.position = number

    def _mark(self, turn: Turn, mark: Mark) -> None:
        if isinstance(mark, Wished | Voted | Signed):
            self.statements.setdefault(self.position, []).append(turn)
        match mark:
            case Moved():
                self.look_at(mark)
            case Branched(name):
                self.branches[name], self.branch = self.position, name
            case Noted():
                self.notes.setdefault(self.position, []).append(turn)
            case Kept(name):
                self.kept[self.position] = name or self.kept.get(self.position, "")
            case Dropped():
                self.kept.pop(self.position, None)
            case Chose():
                self.choice = turn
            case BaselineAdded(name):
                self.baselines[name] = mark
            case SpeakerChanged(name):
                self.authors[name] = None
            case Wished(()):
                self.wishes.pop(turn.stamp.author, None)
            case Wished(aspirations):
                self.wishes[turn.stamp.author] = Wish(turn.stamp.author, aspirations)
            case Voted("none"):
                self.votes.get(self.position, {}).pop(turn.stamp.author, None)
            case Voted():
                self.votes.setdefault(self.position, {})[turn.stamp.author] = mark
            case Signed():
                self.signatures.append(turn)
            case _:
                assert_never(mark)


_TRACE = Trace | Unread
_OPENING = Action | Mark


def _check_reply(opening: Action | Mark, outcome: Outcome, model: Model) -> None:
    """Raise ValueError unless a question ends in a reply of its own kind or a stop, and nothing else has a reply."""
    question, reply = request_of(opening), outcome.reply if isinstance(outcome, Replied | Stopped) else None
    if not isinstance(question, Question):
        fits = reply is None
    elif reply is None:
        fits = isinstance(outcome, Stopped) and not makes_step(outcome)
    else:
        fits = type(reply) is type(empty_reply(question, model)) and not makes_step(outcome)
    if not fits:
        raise ValueError("the outcome does not belong to its action")


def step_number(text: str) -> int | None:
    """Read a text as a step's number, whether or not there is such a step."""
    return int(text) if text.removeprefix("-").isdecimal() and len(text) < 100 else None
