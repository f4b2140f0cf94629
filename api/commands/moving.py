"""The commands that move along the trail or name its parts: undo, redo, goto and branch."""

from collections.abc import Iterable

from attrs import evolve as changed

from paretrail.api.commands.command import Command, Counterparts, Fields
from paretrail.engine.events.marks import Branched, Moved
from paretrail.engine.history import History, Step, step_number
from paretrail.engine.problem.words import quoted, unquoted


class _MoveCommand(Command[Moved]):
    """What undo, redo and goto share, since they are recorded as one event."""

    event = Moved
    role = "asked"

    def spell(self, event: Moved) -> str:
        return ""

    def fields(self, event: Moved) -> Fields:
        return {"step": event.step, "name": event.name}

    def rerun(self, event: Moved, counterparts: Counterparts) -> Moved:
        """Make the same move if it still leads to the step's counterpart, and otherwise go there by number."""
        target = counterparts.steps[event.step]
        move = changed(event, step=target)
        return move if counterparts.new.destination(move) == target else Moved("goto", target)


class UndoCommand(_MoveCommand):
    verb = "undo"
    argument = "none"
    usage = {"undo": "Go back a step"}

    def parse(self, text: str, history: History) -> Moved | None:
        return None if history.here.parent is None else Moved("undo", history.here.parent)

    def tell(self, event: Moved, step: Step) -> str:
        return f"Went back to step {event.step}."


class RedoCommand(_MoveCommand):
    verb = "redo"
    argument = "none"
    usage = {"redo": "Go forward again"}

    def parse(self, text: str, history: History) -> Moved | None:
        return None if history.redo_step is None else Moved("redo", history.redo_step)

    def tell(self, event: Moved, step: Step) -> str:
        return f"Went forward to step {event.step}."


class GotoCommand(_MoveCommand):
    verb = "goto"
    argument = "required"
    usage = {"goto 7": "Go to that step", "goto NAME": "Go to a branch or a kept step"}

    def parse(self, text: str, history: History) -> Moved | None:
        name = unquoted(text)
        if (step := step_number(name)) is not None:
            return Moved("goto", step) if 0 <= step < len(history.steps) else None
        return Moved("goto", history.find(name), name)

    def spell(self, event: Moved) -> str:
        return quoted(event.name) if event.name else str(event.step)

    def tell(self, event: Moved, step: Step) -> str:
        return f"Went to step {event.step}, “{event.name}”." if event.name else f"Went to step {event.step}."

    def complete(self, before: list[str], history: History) -> Iterable[str]:
        return [] if before else map(quoted, [*history.branches, *filter(None, history.kept.values())])


class BranchCommand(Command[Branched]):
    verb = "branch"
    event = Branched
    argument = "required"
    role = "aside"
    usage = {"branch NAME": "Name this line of steps"}

    def parse(self, text: str, history: History) -> Branched:
        return Branched(unquoted(text))

    def spell(self, event: Branched) -> str:
        return quoted(event.name)

    def tell(self, event: Branched, step: Step) -> str:
        return f"Named the branch from step {step.number} “{event.name}”."

    def fields(self, event: Branched) -> Fields:
        return {"name": event.name}

    def rerun(self, event: Branched, counterparts: Counterparts) -> Branched:
        return event
