"""The commands that move among the plans of one model: aim, improve, require, release and scale."""

import re
from collections.abc import Iterable
from typing import Any

from attrs import evolve as changed

from paretrail.api.commands.command import Command, Counterparts, Fields, is_keyword
from paretrail.api.commands.conditions import condition_words, read_condition, rerun_condition
from paretrail.api.text.numbers import grouped
from paretrail.api.text.wording import listed
from paretrail.engine.errors import CommandError
from paretrail.engine.events.actions import Aim, Improve, Release, Require, Rescale
from paretrail.engine.exact import spell
from paretrail.engine.history import History, Step, step_number
from paretrail.engine.problem.conditions import spell_condition
from paretrail.engine.problem.model import Model
from paretrail.engine.problem.names import Vocabulary
from paretrail.engine.problem.requirement import Requirement
from paretrail.engine.problem.words import Word, number, quoted, words

_INSTEAD = re.compile(r"\sinstead\s+of\s+([0-9]{1,9})\s*$", re.IGNORECASE)


class AimCommand(Command[Aim]):
    verb = "aim"
    event = Aim
    argument = "required"
    role = "asked"
    usage = {
        "aim 6 10": "Aim at a value for each objective",
        "aim cost=1500": "Aim there; the others as they are now",
        "aim ideal": "Aim at the best of everything",
    }

    def parse(self, text: str, history: History) -> Aim:
        return parse_point(self, text, history)

    def spell(self, event: Aim) -> str:
        wishes = [f"{quoted(name)}={spell(value)}" for name, value in event.aspirations]
        return " ".join(["ideal", *wishes] if event.ideal else wishes)

    def tell(self, event: Aim, step: Step) -> str:
        wishes = listed(f"{name} {grouped(value)}" for name, value in event.aspirations)
        if event.ideal:
            return f"Aimed at the ideal point, but {wishes}." if wishes else "Aimed at the ideal point."
        return f"Aimed at {wishes or 'the current values'}."

    def fields(self, event: Aim) -> Fields:
        return {"aspirations": dict(event.aspirations), "ideal": event.ideal}

    def rerun(self, event: Aim, counterparts: Counterparts) -> Aim:
        return event

    def complete(self, before: list[str], history: History) -> Iterable[str]:
        names = [f"{name}=" for name in _other_objectives(before, history)]
        return names if before else ["ideal", *names]


class ImproveCommand(Command[Improve]):
    verb = "improve"
    event = Improve
    argument = "required"
    role = "asked"
    usage = {
        "improve cost": "The next better plan",
        "improve cost by 5%": "Better by at least 5% of its range",
        "improve cost by 20000 holding jobs co2": "And no worse in those",
    }

    def parse(self, text: str, history: History) -> Improve:
        model, (first, *rest) = history.here.state.model, words(text)
        name = first.text
        while rest and not any(is_keyword(rest[0], keyword) for keyword in ("by", "holding")):
            if not _is_objective(longer := f"{name} {rest[0].text}", model) and _is_objective(name, model):
                break
            name, rest = longer, rest[1:]
        improve = Improve(name := _objective(name, model))
        if len(rest) >= 2 and is_keyword(rest[0], "by"):
            size, rest = rest[1].text, rest[2:]
            if rest[:1] == [Word("%")]:
                size, rest = size + "%", rest[1:]
            improve = Improve(name, number(size.removesuffix("%")), size.endswith("%"))
        if len(rest) >= 2 and is_keyword(rest[0], "holding"):
            return changed(
                improve, holding=tuple(Vocabulary.of(model).proper(word.text, "objective") for word in rest[1:])
            )
        if rest:
            raise self.misused(f"{' '.join(word.text for word in rest)!r} is not understood")
        return improve

    def spell(self, event: Improve) -> str:
        parts = [quoted(event.objective)]
        if event.by:
            parts += ["by", f"{spell(event.by)}%" if event.percent else spell(event.by)]
        if event.holding:
            parts += ["holding", *map(quoted, event.holding)]
        return " ".join(parts)

    def tell(self, event: Improve, step: Step) -> str:
        unit = "% of its range" if event.percent else ""
        stride = f" by {grouped(event.by)}{unit}" if event.by else ""
        held = f", holding {listed(event.holding)}" if event.holding else ""
        return f"Asked to improve {event.objective}{stride}{held}."

    def fields(self, event: Improve) -> Fields:
        return {"objective": event.objective, "by": event.by, "percent": event.percent, "holding": event.holding}

    def rerun(self, event: Improve, counterparts: Counterparts) -> Improve:
        return event

    def complete(self, before: list[str], history: History) -> Iterable[str]:
        match before:
            case [_]:
                return ["by", "holding"]
            case [_, "by"]:
                return ["1%", "5%", "20%"]
            case [_, "by", _]:
                return ["holding"]
            case _:
                return _other_objectives(before, history)


class RequireCommand(Command[Require]):
    verb = "require"
    event = Require
    argument = "required"
    role = "asked"
    usage = {
        "require cost <= 1500": "Every plan must meet this from now on",
        "require x3 + x5 <= 1": "Any linear condition; x[*,2] is the sum of those that match",
        "require cost per district >= 12% of cost": "In each group; also `cost in North`, `lowest cost per district`",
        "require changes from agreed <= 4": "Stay close to a step, a kept plan or a baseline",
        "require x3 = 0 instead of 7": "And release the requirement made at step 7, in the same step",
    }

    def parse(self, text: str, history: History) -> Require:
        instead = _INSTEAD.search(text)
        condition = read_condition(text[: instead.start()] if instead else text, history)
        return Require(Requirement(len(history.steps), condition), int(instead[1]) if instead else None)

    def spell(self, event: Require) -> str:
        instead = "" if event.replaces is None else f" instead of {event.replaces}"
        return spell_condition(event.requirement.condition) + instead

    def tell(self, event: Require, step: Step) -> str:
        instead = "" if event.replaces is None else f", in place of the requirement from step {event.replaces}"
        return f"Required {spell_condition(event.requirement.condition)}{instead}."

    def fields(self, event: Require) -> Fields:
        replaces = {} if event.replaces is None else {"replaces": event.replaces}
        return {"condition": spell_condition(event.requirement.condition), **replaces}

    def rerun(self, event: Require, counterparts: Counterparts) -> Require:
        condition = rerun_condition(event.requirement.condition, counterparts)
        replaces = None if event.replaces is None else counterparts.made.get(event.replaces)
        return Require(changed(event.requirement, condition=condition), replaces)

    def complete(self, before: list[str], history: History) -> Iterable[str]:
        return condition_words(before, history)


class ReleaseCommand(Command[Release]):
    verb = "release"
    event = Release
    argument = "required"
    role = "asked"
    usage = {"release 7": "Drop the requirement made at step 7", "release all": "Drop every requirement"}

    def parse(self, text: str, history: History) -> Release:
        step = step_number(text)
        if step is None and text.lower() != "all":
            raise self.misused(f"{text!r} is not a step's number")
        return Release(step)

    def spell(self, event: Release) -> str:
        return "all" if event.step is None else str(event.step)

    def tell(self, event: Release, step: Step) -> str:
        for requirement in step.state.problem.requirements:
            if requirement.step == event.step:
                return f"Released the requirement from step {event.step}, {spell_condition(requirement.condition)}."
        return "Released every requirement."

    def fields(self, event: Release) -> Fields:
        return {"step": event.step}

    def rerun(self, event: Release, counterparts: Counterparts) -> Release:
        if event.step is None:
            return event
        if event.step not in counterparts.made:
            raise CommandError(f"the requirement from step {event.step} was not made this time")
        return Release(counterparts.made[event.step])

    def complete(self, before: list[str], history: History) -> Iterable[str]:
        requirements = history.here.state.problem.requirements
        return [] if before else [*(str(requirement.step) for requirement in requirements), "all"]


class ScaleCommand(Command[Rescale]):
    verb = "scale"
    event = Rescale
    argument = "required"
    role = "asked"
    usage = {
        "scale auto": "Even out the objectives' ranges",
        "scale none": "Take their units as they are",
        "scale 1 2 50": "Say how their units weigh",
    }
    offer = ("Explore", "Change the scale of the objectives")

    def parse(self, text: str, history: History) -> Rescale:
        return parse_scale(text)

    def spell(self, event: Rescale) -> str:
        return " ".join(map(spell, event.factors)) if event.rule == "given" else event.rule

    def tell(self, event: Rescale, step: Step) -> str:
        if event.rule == "given":
            return f"Set the scale factors to {listed(map(grouped, event.factors))}."
        return "Scaled the objectives to like ranges." if event.rule == "auto" else "Took the objectives unscaled."

    def fields(self, event: Rescale) -> Fields:
        return {"rule": event.rule, "factors": event.factors}

    def rerun(self, event: Rescale, counterparts: Counterparts) -> Rescale:
        """Match the factors to the objectives by name. A new objective keeps the factor that it has."""
        if event.rule != "given":
            return event
        then, now = counterparts.old.steps[counterparts.turn.before or 0].state, counterparts.new.here.state
        given = dict(zip(then.model.objective_at, event.factors, strict=True))
        present = zip(now.model.objective_at, now.problem.scale, strict=True)
        return Rescale("given", tuple(given.get(name, factor) for name, factor in present))

    def complete(self, before: list[str], history: History) -> Iterable[str]:
        return [] if before else ["auto", "none"]


def parse_point(command: Command[Any], text: str, history: History) -> Aim:
    """Read a point as `aim` and `wish` take it: a value for each objective, some by name, or the ideal."""
    model, parts, verb = history.here.state.model, words(text), command.verb
    ideal = is_keyword(parts[0], "ideal") and parts[1:2] != [Word("=")]
    if ideal:
        parts = parts[1:]
    if not ideal and not any(word.is_relation for word in parts):
        values = [number(word.text) for word in parts]
        if len(values) != len(model.objectives):
            hint = f"Give one for each of {', '.join(model.objective_at)}; or name some, as in: {verb} NAME=VALUE"
            raise CommandError(f"`{verb}` needs {len(model.objectives)} values, not {len(values)}", hint=hint)
        return Aim(tuple(zip(model.objective_at, values, strict=True)))
    if len(parts) % 3 or any(sign != Word("=") for sign in parts[1::3]):
        raise command.misused(f"`{verb}` takes either a value for every objective, or NAME=VALUE for some")
    names = [_objective(word.text, model) for word in parts[::3]]
    if len(set(names)) < len(names):
        raise command.misused("an objective is given two values")
    return Aim(tuple(zip(names, (number(word.text) for word in parts[2::3]), strict=True)), ideal)


def parse_scale(text: str) -> Rescale:
    """Read a scale as the command and the option `--scale` take it."""
    match text.lower().replace(",", " ").split():
        case ["auto"]:
            return Rescale("auto")
        case ["none"]:
            return Rescale("none")
        case [word] if word.isalpha():
            raise ScaleCommand().misused(f"there is no scale {word!r}")
        case factors:
            return Rescale("given", tuple(map(number, factors)))


def _objective(typed: str, model: Model) -> str:
    """Return the name of the objective that was typed. Raises CommandError if there is none."""
    return model.objectives[model.objective_named(Vocabulary.of(model).proper(typed, "objective"))].name


def _is_objective(typed: str, model: Model) -> bool:
    return Vocabulary.of(model).proper(typed, "objective") in model.objective_at


def _other_objectives(typed: list[str], history: History) -> list[str]:
    return [name for name in map(quoted, history.here.state.model.objective_at) if name.lower() not in typed]
