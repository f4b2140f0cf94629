"""The commands that lead up to a choice: baseline, note, keep, drop and choose."""

from paretrail.api.commands.command import Command, Counterparts, Fields, as_text, differing_decisions, path_in
from paretrail.api.text.amounts import as_decimals
from paretrail.engine.errors import CommandError
from paretrail.engine.events.marks import BaselineAdded, Chose, Dropped, Kept, Noted
from paretrail.engine.history import History, Step
from paretrail.engine.problem.words import quoted, unquoted


class BaselineCommand(Command[BaselineAdded]):
    verb = "baseline"
    event = BaselineAdded
    argument = "file"
    role = "aside"
    usage = {"baseline FILE": "Set a plan of your own beside these"}

    def parse(self, text: str, history: History) -> BaselineAdded:
        # It comes with the readers of spreadsheets, which are slow to load.
        from paretrail.storage.baseline import read_baseline

        return read_baseline(path_in(text), history.here.state.model)

    def spell(self, event: BaselineAdded) -> str:
        return quoted(event.name)

    def tell(self, event: BaselineAdded, step: Step) -> str:
        return f"Put a plan of their own, “{event.name}”, beside the shortlist."

    def fields(self, event: BaselineAdded) -> Fields:
        return {"name": event.name, "solution": as_decimals(dict(event.decisions))}

    def rerun(self, event: BaselineAdded, counterparts: Counterparts) -> BaselineAdded:
        return event


class NoteCommand(Command[Noted]):
    verb = "note"
    event = Noted
    argument = "required"
    role = "aside"
    usage = {"note TEXT": "Add a note to this step"}

    def parse(self, text: str, history: History) -> Noted:
        return Noted(unquoted(text))

    def spell(self, event: Noted) -> str:
        return as_text(event.text)

    def tell(self, event: Noted, step: Step) -> str:
        return f"Noted at step {step.number}: “{event.text}”"

    def fields(self, event: Noted) -> Fields:
        return {"text": event.text}

    def rerun(self, event: Noted, counterparts: Counterparts) -> Noted:
        return event


class KeepCommand(Command[Kept]):
    verb = "keep"
    event = Kept
    argument = "optional"
    role = "aside"
    usage = {"keep": "Put this step on the shortlist", "keep NAME": "The same, under a name"}

    def parse(self, text: str, history: History) -> Kept:
        return Kept(unquoted(text))

    def spell(self, event: Kept) -> str:
        return quoted(event.name) if event.name else ""

    def tell(self, event: Kept, step: Step) -> str:
        name = f" as “{event.name}”" if event.name else ""
        return f"Put step {step.number} on the shortlist{name}."

    def fields(self, event: Kept) -> Fields:
        return {"name": event.name}

    def rerun(self, event: Kept, counterparts: Counterparts) -> Kept:
        return event


class DropCommand(Command[Dropped]):
    verb = "drop"
    event = Dropped
    argument = "none"
    role = "aside"
    usage = {"drop": "Take this step off the shortlist"}

    def parse(self, text: str, history: History) -> Dropped:
        return Dropped()

    def spell(self, event: Dropped) -> str:
        return ""

    def tell(self, event: Dropped, step: Step) -> str:
        return f"Took step {step.number} off the shortlist."

    def fields(self, event: Dropped) -> Fields:
        return {}

    def rerun(self, event: Dropped, counterparts: Counterparts) -> Dropped:
        return event


class ChooseCommand(Command[Chose]):
    verb = "choose"
    event = Chose
    argument = "required"
    role = "asked"
    usage = {"choose REASON": "Decide on this plan"}

    def parse(self, text: str, history: History) -> Chose:
        return Chose(unquoted(text))

    def spell(self, event: Chose) -> str:
        return as_text(event.reason)

    def tell(self, event: Chose, step: Step) -> str:
        return f"Chose step {step.number}: “{event.reason}”"

    def fields(self, event: Chose) -> Fields:
        return {"text": event.reason}

    def rerun(self, event: Chose, counterparts: Counterparts) -> Chose:
        """Choose again only if the plan has the same values or the same decisions as the one that was chosen."""
        old, new = counterparts.old.steps[counterparts.turn.after].state, counterparts.new.here.state
        if old.named_values != new.named_values and differing_decisions(old, new):
            raise CommandError("the plan here is another, so the choice is yours to make again")
        return event
