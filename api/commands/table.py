"""The table of commands, from which parsing, help, completion, the log and reruns all draw.

To add a command, subclass `Command` in the module of its family and give it a row in `_TABLE`.
"""

from collections.abc import Mapping
from typing import TYPE_CHECKING, Any, Generic, Never, TypeVar, assert_never

from attrs import evolve as changed
from attrs import frozen

from paretrail.api.commands import asking, deciding, exploring, meeting, moving, revising
from paretrail.api.commands.command import Command, Counterparts, E, Fields
from paretrail.engine.errors import CommandError, suggestion
from paretrail.engine.events.actions import Action, Compromise, Continue, Require
from paretrail.engine.events.marks import Mark, Moved
from paretrail.engine.history import History, Step
from paretrail.engine.problem.words import check_length, unquoted

if TYPE_CHECKING:
    from typing_extensions import TypeIs

_Listed = TypeVar("_Listed")


@frozen
class _Table(Generic[_Listed]):
    """Rows in the order of the help. Its type is the union of their events, so a missing row is a type error."""

    rows: tuple[Command[Any], ...] = ()

    def row(self, command: Command[E]) -> "_Table[_Listed | E]":
        return _Table((*self.rows, command))

    def lists(self, event: object) -> "TypeIs[_Listed]":
        return type(event) in _BY_EVENT


class _ContinueCommand(Command[Continue]):
    """The command `continue`.

    It stands beside the table because it tells of the request that it carries through that request's own row.
    """

    verb = "continue"
    event = Continue
    argument = "none"
    role = "shown"
    usage = {"continue": "Go on with a solve that was stopped"}

    def parse(self, text: str, history: History) -> Continue:
        request = history.unfinished.get(history.position)
        if isinstance(request, Require):
            request = changed(request, requirement=changed(request.requirement, step=len(history.steps)))
        if isinstance(request, Compromise):  # A wish may have changed since it was stopped.
            request = meeting.CompromiseCommand().parse("", history)
        return Continue(request)

    def spell(self, event: Continue) -> str:
        return ""

    def tell(self, event: Continue, step: Step) -> str:
        if event.request is None:
            return "Went on with the stopped solve."
        asked = command_for(event.request).tell(event.request, step).removesuffix(".")
        return f"Went on with the stopped solve ({asked[:1].lower()}{asked[1:]})."

    def fields(self, event: Continue) -> Fields:
        return {"request": None if event.request is None else command_fields(event.request)}

    def rerun(self, event: Continue, counterparts: Counterparts) -> Continue | None:
        """Go on only if the new step is unproven too. A rerun gives a request that was carried as itself."""
        return event if counterparts.new.here.state.proof == "none" else None


_TABLE = (
    _Table[Never]()
    # Exploring
    .row(exploring.AimCommand())
    .row(exploring.ImproveCommand())
    .row(exploring.RequireCommand())
    .row(exploring.ReleaseCommand())
    .row(exploring.ScaleCommand())
    # Asking
    .row(asking.WhyCommand())
    .row(asking.MissesCommand())
    .row(asking.CoreCommand())
    .row(asking.AlternativesCommand())
    .row(asking.TakeCommand())
    .row(asking.StressCommand())
    # Changing the model
    .row(revising.OpenCommand())
    .row(revising.LimitCommand())
    .row(revising.ReviseCommand())
    .row(revising.SurveyCommand())
    # Solving
    .row(_ContinueCommand())
    # Moving along the trail
    .row(moving.UndoCommand())
    .row(moving.RedoCommand())
    .row(moving.GotoCommand())
    .row(moving.BranchCommand())
    # Deciding
    .row(deciding.BaselineCommand())
    .row(deciding.NoteCommand())
    .row(deciding.KeepCommand())
    .row(deciding.DropCommand())
    .row(deciding.ChooseCommand())
    # Deciding together
    .row(meeting.AsCommand())
    .row(meeting.WishCommand())
    .row(meeting.CompromiseCommand())
    .row(meeting.VoteCommand())
    .row(meeting.SignCommand())
)
_BY_EVENT = {row.event: row for row in _TABLE.rows}

COMMANDS: Mapping[str, Command[Any]] = {row.verb: row for row in _TABLE.rows if row.usage}
"""The commands that can be typed, by their verbs."""

USAGE = tuple(pair for command in COMMANDS.values() for pair in command.usage.items())
"""Every example with its meaning, for the help of the command line and of the UI."""


def command_for(event: Action | Mark) -> Command[Any]:
    """Return the row of the command that gives this event."""
    if isinstance(event, Moved):
        return COMMANDS[event.how]
    if _TABLE.lists(event):
        return _BY_EVENT[type(event)]
    assert_never(event)  # The type checker names here any event that has no row.


def command_in(line: str) -> Command[Any] | None:
    """Return the row of the verb that a line begins with, if it is one."""
    words = line.split(None, 1)
    return COMMANDS.get(words[0].lower()) if words else None


def parse_command(line: str, history: History) -> Action | Mark | None:
    """Return what a line asks for at the history's position, or None for a move with nowhere to go."""
    check_length(line)
    word, rest = [*line.split(None, 1), "", ""][:2]
    command, rest = COMMANDS.get(word.lower()), rest.strip()
    if command is None:
        cause = f"there is no command {word!r}" if word else "the command is empty"
        raise CommandError(cause, hint=suggestion(word, COMMANDS))
    if command.argument == "none" and rest:
        raise command.misused(f"`{command.verb}` takes nothing after it")
    if command.argument in ("required", "file") and not unquoted(rest):
        raise command.misused(f"`{command.verb}` needs something after it")
    if command.argument != "file":
        # A session stores stray bytes as escapes, so a name must have that form before it is compared or looked up.
        rest = rest.encode(errors="backslashreplace").decode()
    event: Action | Mark | None = command.parse(rest, history)
    return event


def spell_command(event: Action | Mark) -> str:
    """Return the plainest line that gives this event."""
    command = command_for(event)
    rest = command.spell(event)
    return f"{command.verb} {rest}" if rest else command.verb


def command_fields(event: Action | Mark) -> Fields:
    """Return the event as `log --json` gives it: its verb as `type`, and then its arguments."""
    command = command_for(event)
    return {"type": command.verb, **command.fields(event)}
