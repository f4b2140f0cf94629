"""The commands that bring in a model or change it: open, limit and revise."""

import re
from collections.abc import Iterable

from paretrail.api.commands.command import Command, Counterparts, Fields, path_in
from paretrail.api.commands.limits import revision_to
from paretrail.api.text.numbers import grouped
from paretrail.api.text.wording import counted, listed
from paretrail.engine.errors import CommandError
from paretrail.engine.events.actions import Limit, Open, Resurvey, Revise
from paretrail.engine.exact import spell
from paretrail.engine.history import History, Step
from paretrail.engine.problem.model import Model
from paretrail.engine.problem.names import Vocabulary
from paretrail.engine.problem.words import number, quoted, relation, words
from paretrail.storage.formats import ReadOptions, read

_KEEPING = re.compile(r"(?<=\S)\s+keeping\s+limits?\s*$", re.IGNORECASE)


class OpenCommand(Command[Open]):
    """The first turn of every session. It has no usage, because nobody types it."""

    verb = "open"
    event = Open
    argument = "file"
    role = "shown"
    usage = {}

    def parse(self, text: str, history: History) -> Open:
        raise CommandError("a model is already open", hint="Use `revise FILE` to go on with another.")

    def spell(self, event: Open) -> str:
        return ""

    def tell(self, event: Open, step: Step) -> str:
        model = event.model
        goals = listed(f"{objective.sense}imise {objective.name}" for objective in model.objectives)
        return f"Opened {model.origin.file or 'a model'}, of {_sizes(model)}, to {goals}."

    def fields(self, event: Open) -> Fields:
        return {"file": event.model.origin.file, "sha256": event.model.origin.sha256}

    def rerun(self, event: Open, counterparts: Counterparts) -> Open:
        raise CommandError("a rerun opens a model of its own")


class LimitCommand(Command[Limit]):
    verb = "limit"
    event = Limit
    argument = "required"
    role = "asked"
    usage = {"limit budget <= 7500000": "What if a limit were different"}

    def parse(self, text: str, history: History) -> Limit:
        parts = words(text)
        if len(parts) < 3 or any(word.is_relation for word in parts[:-2]):
            raise self.misused("`limit` takes a constraint's name, a relation and a number")
        name = Vocabulary.of(history.here.state.model).proper(" ".join(word.text for word in parts[:-2]), "total")
        return Limit(name, relation(parts[-2]), number(parts[-1].text))

    def spell(self, event: Limit) -> str:
        return f"{quoted(event.constraint)} {event.relation} {spell(event.value)}"

    def tell(self, event: Limit, step: Step) -> str:
        return f"Changed the limit of {event.constraint} to {event.relation} {grouped(event.value)}."

    def fields(self, event: Limit) -> Fields:
        return {"constraint": event.constraint, "relation": event.relation, "value": event.value}

    def rerun(self, event: Limit, counterparts: Counterparts) -> Limit:
        return event

    def complete(self, before: list[str], history: History) -> Iterable[str]:
        constraints = () if before else history.here.state.model.constraints
        return [quoted(row.name) for row in constraints if (row.lower, row.upper) != (None, None)]


class ReviseCommand(Command[Revise]):
    verb = "revise"
    event = Revise
    argument = "file"
    role = "shown"
    usage = {
        "revise FILE": "Go on with another version of the model",
        "revise FILE keeping limits": "The same, with the limits that you set",
    }
    offer = ("Session", "Revise: go on with another version of the model")

    def parse(self, text: str, history: History) -> Revise:
        file, keeps = _KEEPING.subn("", text)
        model = read(path_in(file), ReadOptions.of(history.here.state.model.origin))
        return revision_to(model, history, keep_limits=bool(keeps))

    def spell(self, event: Revise) -> str:
        file = "" if event.is_edit else quoted(event.model.origin.file)
        return f"{file} keeping limits".lstrip() if event.kept_limits else file

    def tell(self, event: Revise, step: Step) -> str:
        file, now = event.model.origin.file, f"now of {_sizes(event.model)}"
        if event.is_edit and file:
            return f"Edited the model on screen, {now}. {file} stayed as it was."
        return f"Revised the model from {file}, {now}." if file else f"Revised the model, {now}."

    def fields(self, event: Revise) -> Fields:
        return {"file": event.model.origin.file, "sha256": event.model.origin.sha256}

    def rerun(self, event: Revise, counterparts: Counterparts) -> Revise:
        raise CommandError("that revision would replace the revised data")


class SurveyCommand(Command[Resurvey]):
    verb = "survey"
    event = Resurvey
    argument = "none"
    role = "shown"
    usage = {"survey": "Prove the ideal and the ranges, if they are estimates"}
    offer = ("Solve", "Survey: prove the ideal and the ranges, if they are estimates")

    def parse(self, text: str, history: History) -> Resurvey:
        return Resurvey()

    def spell(self, event: Resurvey) -> str:
        return ""

    def tell(self, event: Resurvey, step: Step) -> str:
        return "Asked for the ideal and the ranges to be proven."

    def fields(self, event: Resurvey) -> Fields:
        return {}

    def rerun(self, event: Resurvey, counterparts: Counterparts) -> Resurvey:
        return event


def _sizes(model: Model) -> str:
    return f"{counted(len(model.variables), 'variable')} and {counted(len(model.constraints), 'constraint')}"
