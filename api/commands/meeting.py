"""The commands of several people who decide together: as, wish, compromise, vote and sign."""

from collections.abc import Iterable
from unicodedata import normalize

from paretrail.api.commands.command import Command, Counterparts, Fields, as_text
from paretrail.api.commands.exploring import AimCommand, parse_point
from paretrail.api.signing.armour import fingerprint
from paretrail.api.text.numbers import grouped
from paretrail.api.text.wording import listed
from paretrail.engine.errors import CommandError
from paretrail.engine.events.actions import Aim, Compromise
from paretrail.engine.events.marks import Signed, SpeakerChanged, Voted, Wished
from paretrail.engine.evolve import aspired
from paretrail.engine.history import History, Step
from paretrail.engine.problem.wishes import Wish
from paretrail.engine.problem.words import quoted, unquoted


class AsCommand(Command[SpeakerChanged]):
    verb = "as"
    event = SpeakerChanged
    argument = "required"
    role = "aside"
    usage = {"as Finance": "Record what follows under this name"}

    def parse(self, text: str, history: History) -> SpeakerChanged:
        """Take a known name in its first spelling, so that a slip of the shift key gives nobody a second vote."""
        name = unquoted(text)
        alike = (known for known in history.authors if _folded(known) == _folded(name))
        return SpeakerChanged(name if name in history.authors else next(alike, " ".join(name.split())))

    def spell(self, event: SpeakerChanged) -> str:
        return as_text(event.name)

    def tell(self, event: SpeakerChanged, step: Step) -> str:
        return f"Handed over to {event.name}."

    def fields(self, event: SpeakerChanged) -> Fields:
        return {"name": event.name}

    def rerun(self, event: SpeakerChanged, counterparts: Counterparts) -> None:
        """Leave the author alone, since the members are not there to make their moves again."""
        return

    def complete(self, before: list[str], history: History) -> Iterable[str]:
        return [] if before else list(map(quoted, history.authors))


class WishCommand(Command[Wished]):
    verb = "wish"
    event = Wished
    argument = "optional"
    role = "aside"
    usage = {
        "wish": "Record this plan as the speaker's wish",
        "wish 6 10": "Wish for a value in each objective",
        "wish risk=50": "Wish for that; the others as they are now",
        "wish none": "Withdraw the wish",
    }

    def parse(self, text: str, history: History) -> Wished:
        state = history.here.state
        if text.lower() == "none":
            return Wished(())
        if not text and state.values is None:
            raise CommandError("there is no plan to wish for yet", hint="Give values, or start with `aim ideal`.")
        point = aspired(state, parse_point(self, text, history) if text else Aim())
        return Wished(tuple(zip(state.model.objective_at, point, strict=True)))

    def spell(self, event: Wished) -> str:
        return AimCommand().spell(Aim(event.aspirations)) or "none"

    def tell(self, event: Wished, step: Step) -> str:
        if not event.aspirations:
            return "Withdrew their wish."
        values = listed(f"{name} {grouped(value)}" for name, value in event.aspirations)
        is_plan = dict(event.aspirations) == step.state.named_values
        return f"Wished for the plan of step {step.number}: {values}." if is_plan else f"Wished for {values}."

    def fields(self, event: Wished) -> Fields:
        return {"aspirations": dict(event.aspirations) or None}

    def rerun(self, event: Wished, counterparts: Counterparts) -> Wished:
        """Carry the values over by name, as through a revision."""
        if not event.aspirations:
            return event
        problem = counterparts.new.here.state.problem
        if problem.model.objective_at.keys().isdisjoint(dict(event.aspirations)):
            raise CommandError("every objective that it names is gone")
        point = Wish(counterparts.turn.stamp.author, event.aspirations).point(problem)
        return Wished(tuple(zip(problem.model.objective_at, point, strict=True)))

    def complete(self, before: list[str], history: History) -> Iterable[str]:
        return [*AimCommand().complete(before, history), *([] if before else ["none"])]


class CompromiseCommand(Command[Compromise]):
    verb = "compromise"
    event = Compromise
    argument = "none"
    role = "asked"
    usage = {"compromise": "The plan whose greatest regret is least"}

    def parse(self, text: str, history: History) -> Compromise:
        return Compromise(tuple(history.wishes.values()))

    def spell(self, event: Compromise) -> str:
        return ""

    def tell(self, event: Compromise, step: Step) -> str:
        return f"Asked for a compromise between the wishes of {listed(wish.member for wish in event.wishes)}."

    def fields(self, event: Compromise) -> Fields:
        return {"wishes": [{"name": wish.member, "aspirations": dict(wish.aspirations)} for wish in event.wishes]}

    def rerun(self, event: Compromise, counterparts: Counterparts) -> Compromise:
        return self.parse("", counterparts.new)


class VoteCommand(Command[Voted]):
    verb = "vote"
    event = Voted
    argument = "required"
    role = "aside"
    usage = {
        "vote for": "Vote for this step; a reason may follow",
        "vote against REASON": "Vote against it, and say why",
        "vote none": "Withdraw the vote",
    }

    def parse(self, text: str, history: History) -> Voted:
        word, reason = [*text.split(None, 1), ""][:2]
        match word.lower().rstrip(":,"):
            case "for":
                return Voted("for", unquoted(reason))
            case "against":
                return Voted("against", unquoted(reason))
            case "none" if not reason:
                return Voted("none")
            case _:
                raise self.misused("a vote is `for` or `against`, and `none` alone withdraws it")

    def spell(self, event: Voted) -> str:
        return f"{event.vote} {as_text(event.reason)}" if event.reason else event.vote

    def tell(self, event: Voted, step: Step) -> str:
        if event.vote == "none":
            return f"Withdrew their vote on step {step.number}."
        return f"Voted {event.vote} step {step.number}" + (f": “{event.reason}”" if event.reason else ".")

    def fields(self, event: Voted) -> Fields:
        return {"vote": event.vote, "text": event.reason}

    def rerun(self, event: Voted, counterparts: Counterparts) -> Voted:
        raise CommandError("a vote was cast on the old data, so it stays behind")

    def complete(self, before: list[str], history: History) -> Iterable[str]:
        return [] if before else ["for", "against", "none"]


class SignCommand(Command[Signed]):
    verb = "sign"
    event = Signed
    argument = "file"
    role = "aside"
    usage = {"sign KEYFILE": "Sign everything so far with an SSH key"}

    def parse(self, text: str, history: History) -> Signed:
        """Return a blank, which the session has signed. Only the session knows its head, and parsing runs nothing."""
        return Signed("")

    def spell(self, event: Signed) -> str:
        return ""

    def tell(self, event: Signed, step: Step) -> str:
        key = fingerprint(event.signature)
        return f"Signed everything so far, with the key {key}." if key else "Added a signature that cannot be read."

    def fields(self, event: Signed) -> Fields:
        return {"signature": event.signature, "key": fingerprint(event.signature)}

    def rerun(self, event: Signed, counterparts: Counterparts) -> Signed:
        raise CommandError("a signature is of the old session, so it stays behind")


def _folded(name: str) -> str:
    return " ".join(normalize("NFKC", name).casefold().split())
