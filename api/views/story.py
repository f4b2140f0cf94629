"""A session's history in plain sentences, for the log, the report and the replay.

The sentences come from the typed fields of each event, never from the command as it was typed. They hold users' text.
"""

from collections.abc import Iterator

from attrs import frozen

from paretrail.api.choosing.bars import changes, same_as
from paretrail.api.choosing.members import fairness
from paretrail.api.commands.table import command_for, spell_command
from paretrail.api.questions.replies import reply_in
from paretrail.api.questions.telling import telling_of
from paretrail.api.revising.revision import revision_in
from paretrail.api.text.numbers import grouped
from paretrail.api.text.wording import counted, printable
from paretrail.api.views.outcomes import moment, setback
from paretrail.api.views.resolution import has_new_resolutions, resolution_sentence
from paretrail.engine.events.actions import Limit, Require, Revise
from paretrail.engine.events.marks import Chose, Voted, Wished
from paretrail.engine.exact import Number, Point
from paretrail.engine.history import History, Step, Turn
from paretrail.engine.problem.model import Model

_CAVEATS = {"numerical": " Not proven exactly.", "none": " Stopped early, so not proven."}


@frozen
class Entry:
    """One turn, as the log tells it."""

    turn: Turn
    deed: str
    """What was done, as a sentence."""
    result: str
    """What came of it; "" for a mark."""

    @property
    def author(self) -> str:
        return self.turn.stamp.author

    @property
    def when(self) -> str:
        return f"{moment(self.turn.stamp):%Y-%m-%d %H:%M:%S} UTC"

    def __str__(self) -> str:
        return f"{self.when}, {self.author}: {self.deed}"


def story(history: History) -> Iterator[Entry]:
    return (Entry(turn, deed(turn, history), result(turn, history)) for turn in history.turns)


def story_lines(history: History) -> Iterator[str]:
    """Yield the lines that `paretrail log` prints."""
    for entry in story(history):
        yield f"{entry.when}  {printable(entry.author)}: {printable(entry.deed)}"
        if entry.result:
            yield f"    {printable(entry.result)}"
    branch = f", on the branch “{printable(history.branch)}”" if history.branch else ""
    yield f"\nThe session stands at step {history.position}{branch}."


def deed(turn: Turn, history: History) -> str:
    """Say what was done in a turn, in its command's own sentence."""
    if isinstance(turn.request, Require | Limit | Revise) and not turn.made_step:
        return f"Asked to {spell_command(turn.request)}, which was not carried out."
    return command_for(turn.event).tell(turn.event, history.steps[turn.before or 0])


def result(turn: Turn, history: History) -> str:
    if (reply := reply_in(history, turn)) is not None:
        return telling_of(reply).headline
    if (revision := revision_in(history, turn)) is not None:
        return f"{telling_of(revision).headline} {_ending(turn, history)}"
    return _ending(turn, history)


def _ending(turn: Turn, history: History) -> str:
    if not turn.made_step:
        return setback(turn, go_on=None)
    step = history.steps[turn.after]
    state = step.state
    measured = f" {resolution_sentence(state.problem)}" if has_new_resolutions(step, history) else ""
    if state.values is None:
        return f"Step 0: the best of each on its own is {spelled(state.model, state.problem.payoff.ideal)}.{measured}"
    same = "" if (first := same_as(history, step)) is None else f" The same as step {first}."
    caveat = " Another plan beats it." if state.beaten_by else _CAVEATS.get(state.proof or "", "")
    return f"Step {step.number}: {_changes(step, history)}.{same}{caveat}{measured} {fairness(state)}".rstrip()


def spelled(model: Model, point: Point) -> str:
    """Write a point with its objectives' names, as in "cost 1,728, jobs 49"."""
    return ", ".join(f"{name} {grouped(value)}" for name, value in zip(model.objective_at, point, strict=True))


def change_words(change: Number, sign: int) -> str:
    """Tell a change in an objective of this sign, as in "33 better"."""
    return f"{grouped(max(change, -change))} {'better' if change * sign > 0 else 'worse'}" if change else "no change"


def _changes(step: Step, history: History) -> str:
    parts = zip(step.state.model.objectives, step.state.values or (), changes(history, step), strict=True)
    return ", ".join(f"{o.name} {grouped(v)}" + (f" ({change_words(by, o.sign)})" if by else "") for o, v, by in parts)


def gist(history: History) -> str:
    """Sum up a session in a few words, such as "7 steps, 2 kept, chose step 5"."""
    parts = [counted(len(history.steps) - 1, "step")]
    if history.kept:
        parts.append(f"{len(history.kept)} kept")
    if history.choice:
        parts.append(f"chose step {history.choice.after}")
    return ", ".join(parts)


def remarks(history: History, step: int) -> list[str]:
    """Return a step's notes, and last the reason if it was chosen."""
    said = [turn.note or "" for turn in history.notes.get(step, ())]
    if (choice := history.choice) and choice.after == step and isinstance(choice.event, Chose):
        said.append(choice.event.reason)
    return said


def statement(turn: Turn) -> str:
    """Tell a wish, a vote or a signature in a few words, to follow its author's name."""
    match turn.event:
        case Wished(aspirations):
            return "wishes" if aspirations else "withdraws a wish"
        case Voted("none"):
            return "withdraws a vote"
        case Voted(vote, reason):
            return f"{vote}: “{reason}”" if reason else f"votes {vote}"
        case _:
            return "signs"
