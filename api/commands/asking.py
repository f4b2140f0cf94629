"""The commands that ask about the current plan: why, misses, core, alternatives and stress. `take` follows one up."""

from collections.abc import Iterable

from attrs import evolve as changed

from paretrail.api.commands.command import Command, Counterparts, Fields, is_keyword
from paretrail.api.commands.conditions import condition_words, read_condition, rerun_condition
from paretrail.api.text.numbers import grouped
from paretrail.api.text.wording import counted, listed
from paretrail.engine.errors import CommandError, suggestion
from paretrail.engine.events.actions import Take
from paretrail.engine.events.outcomes import Replied, Stopped
from paretrail.engine.events.questions import (
    AlternativesReply,
    AskAlternatives,
    AskCore,
    AskMisses,
    AskStress,
    AskWhy,
)
from paretrail.engine.exact import Number, magnitude, spell
from paretrail.engine.history import History, Step, step_number
from paretrail.engine.problem.conditions import spell_condition
from paretrail.engine.problem.model import Model
from paretrail.engine.problem.names import Vocabulary
from paretrail.engine.problem.words import Word, number, quoted, words
from paretrail.engine.questions.why import brought_in, turned_round
from paretrail.engine.rules import check_can_ask

DEFAULT_ALTERNATIVES = 3
_SHARES = ["1%", "2%", "5%", "10%"]


class WhyCommand(Command[AskWhy]):
    verb = "why"
    event = AskWhy
    argument = "required"
    role = "shown"
    usage = {
        "why x3": "What it would cost to bring it in, or to leave it out",
        "why not cost <= 1500": "The nearest plan that meets this, or what forbids it",
    }
    offer = ("Ask", "Why is a decision in or out?")

    def parse(self, text: str, history: History) -> AskWhy:
        state, parts = history.here.state, words(text)
        check_can_ask(state)
        assert state.plan is not None
        negated = is_keyword(parts[0], "not") and (len(parts) > 1 or parts[0].text not in state.model.variable_at)
        subject = parts[1:] if negated else parts
        if negated and (any(word.is_relation for word in subject) or _is_count(subject)):
            return AskWhy(read_condition(text[len("not") :], history))
        if not subject or any(word.is_relation for word in subject):
            raise self.misused("`why` takes a decision's name, or `not` and a condition")
        name = _decision(" ".join(word.text for word in subject), state.model)
        if negated and state.model.variable_at[name] in state.plan.variables:
            return AskWhy(brought_in(name))
        return AskWhy(turned_round(state.model, state.plan, name), name)

    def spell(self, event: AskWhy) -> str:
        return quoted(event.decision) if event.decision else f"not {spell_condition(event.condition)}"

    def tell(self, event: AskWhy, step: Step) -> str:
        if not event.decision:
            return f"Asked why not {spell_condition(event.condition)}."
        return f"Asked why {event.decision} is {'in' if event.condition.relation == '=' else 'left out'}."

    def fields(self, event: AskWhy) -> Fields:
        return {"condition": spell_condition(event.condition), "decision": event.decision or None}

    def rerun(self, event: AskWhy, counterparts: Counterparts) -> AskWhy:
        return changed(event, condition=rerun_condition(event.condition, counterparts))

    def complete(self, before: list[str], history: History) -> Iterable[str]:
        if before:
            return condition_words(before[1:], history) if before[0] == "not" else ()
        return [*map(quoted, history.here.state.model.variable_at), "not"]


class MissesCommand(Command[AskMisses]):
    verb = "misses"
    event = AskMisses
    argument = "none"
    role = "shown"
    usage = {"misses": "What is left out, the cheapest to bring in first"}

    def parse(self, text: str, history: History) -> AskMisses:
        return AskMisses()

    def spell(self, event: AskMisses) -> str:
        return ""

    def tell(self, event: AskMisses, step: Step) -> str:
        return "Asked for the near misses."

    def fields(self, event: AskMisses) -> Fields:
        return {}

    def rerun(self, event: AskMisses, counterparts: Counterparts) -> AskMisses:
        return event


class CoreCommand(Command[AskCore]):
    verb = "core"
    event = AskCore
    argument = "optional"
    role = "shown"
    usage = {
        "core": "What is in every plan that is as good, in none, or open",
        "core within 5%": "Of those that lose at most 5% of any range",
    }

    def parse(self, text: str, history: History) -> AskCore:
        return AskCore(_within(self, words(text)))

    def spell(self, event: AskCore) -> str:
        return _spell_within(event.within)

    def tell(self, event: AskCore, step: Step) -> str:
        return f"Asked what is certain{_tell_within(event.within)}."

    def fields(self, event: AskCore) -> Fields:
        return {"within": event.within}

    def rerun(self, event: AskCore, counterparts: Counterparts) -> AskCore:
        return event

    def complete(self, before: list[str], history: History) -> Iterable[str]:
        return _SHARES if before == ["within"] else [] if before else ["within"]


class AlternativesCommand(Command[AskAlternatives]):
    verb = "alternatives"
    event = AskAlternatives
    argument = "optional"
    role = "shown"
    usage = {
        "alternatives 5": "Really different plans that are as good",
        "alternatives 5 within 2%": "Or nearly as good",
    }

    def parse(self, text: str, history: History) -> AskAlternatives:
        parts = words(text)
        count = step_number(parts[0].text) if parts else None
        return (
            AskAlternatives(DEFAULT_ALTERNATIVES, _within(self, parts))
            if count is None
            else AskAlternatives(count, _within(self, parts[1:]))
        )

    def spell(self, event: AskAlternatives) -> str:
        return f"{event.count} {_spell_within(event.within)}".strip()

    def tell(self, event: AskAlternatives, step: Step) -> str:
        return f"Asked for {counted(event.count, 'alternative')}{_tell_within(event.within)}."

    def fields(self, event: AskAlternatives) -> Fields:
        return {"count": event.count, "within": event.within}

    def rerun(self, event: AskAlternatives, counterparts: Counterparts) -> AskAlternatives:
        return event

    def complete(self, before: list[str], history: History) -> Iterable[str]:
        return _SHARES if before[-1:] == ["within"] else [] if "within" in before else ["within"]


class TakeCommand(Command[Take]):
    verb = "take"
    event = Take
    argument = "required"
    role = "shown"
    usage = {"take 2": "Go to that one of the alternatives"}

    def parse(self, text: str, history: History) -> Take:
        if (wanted := step_number(text)) is None:
            raise self.misused(f"{text!r} is not an alternative's number")
        turn = history.alternatives_at(history.position)
        reply = turn.outcome.reply if turn and isinstance(turn.outcome, Replied | Stopped) else None
        if not isinstance(reply, AlternativesReply) or not reply.alternatives:
            raise CommandError("no alternatives were found here", hint="Ask for some: alternatives 3 within 2%")
        if not 1 <= wanted <= len(reply.alternatives):
            raise CommandError(f"there is no alternative {wanted}", hint=f"The last is {len(reply.alternatives)}.")
        return Take(wanted, reply.alternatives[wanted - 1].plan)

    def spell(self, event: Take) -> str:
        return str(event.number)

    def tell(self, event: Take, step: Step) -> str:
        return f"Took alternative {event.number}."

    def fields(self, event: Take) -> Fields:
        return {"number": event.number}

    def rerun(self, event: Take, counterparts: Counterparts) -> Take:
        return event


class StressCommand(Command[AskStress]):
    verb = "stress"
    event = AskStress
    argument = "required"
    role = "shown"
    usage = {
        "stress cost +10%": "What if those coefficients were 10% higher",
        'stress "Cost *" +10%': "The same for every name that fits",
    }

    def parse(self, text: str, history: History) -> AskStress:
        *names, size = words(text.replace(" %", "%") if text.endswith(" %") else text)
        if not names or size.quoted or not size.text.endswith("%"):
            raise self.misused("`stress` takes the name of an objective or a total, and a percentage")
        model, joined = history.here.state.model, " ".join(word.text for word in names)
        is_one = joined in model.objective_at or joined in model.constraint_at
        return AskStress((joined,) if is_one else tuple(word.text for word in names), number(size.text[:-1]))

    def spell(self, event: AskStress) -> str:
        return " ".join([*map(quoted, event.totals), f"{'' if event.percent < 0 else '+'}{spell(event.percent)}%"])

    def tell(self, event: AskStress, step: Step) -> str:
        change = f"{grouped(magnitude(event.percent))}% {'lower' if event.percent < 0 else 'higher'}"
        return f"Asked what if {listed(event.totals)} were {change}."

    def fields(self, event: AskStress) -> Fields:
        return {"totals": event.totals, "percent": event.percent}

    def rerun(self, event: AskStress, counterparts: Counterparts) -> AskStress:
        return event

    def complete(self, before: list[str], history: History) -> Iterable[str]:
        model = history.here.state.model
        return map(quoted, dict.fromkeys([*model.objective_at, *model.constraint_at]))


def _decision(typed: str, model: Model) -> str:
    name = Vocabulary.of(model).proper(typed, "variable")
    if name in model.variable_at:
        return name
    if name in model.objective_at or name in model.constraint_at:
        hint = f"Give it a limit, as in: why not {quoted(name)} <= 100"
        raise CommandError(f"{name!r} is a total, and not a decision", hint=hint)
    raise CommandError(f"no decision is named {name!r}", hint=suggestion(name, model.variable_at))


def _is_count(parts: list[Word]) -> bool:
    return len(parts) > 1 and is_keyword(parts[0], "changes") and is_keyword(parts[1], "from")


def _within(command: CoreCommand | AlternativesCommand, parts: list[Word]) -> Number:
    if not parts:
        return 0
    size = "".join(word.text for word in parts[1:])
    if (
        not is_keyword(parts[0], "within")
        or not (size.endswith("%") or size == "0")
        or parts[2:] not in ([], [Word("%")])
    ):
        raise command.misused(f"{' '.join(word.text for word in parts)!r} is not understood")
    return number(size.removesuffix("%"))


def _spell_within(percent: Number) -> str:
    return f"within {spell(percent)}%" if percent else ""


def _tell_within(percent: Number) -> str:
    return f" within {grouped(percent)}% of each range" if percent else ""
