"""What a screen makes of a turn: its kind, the trade that it made, and the ways out of a refusal."""

from typing import Literal, assert_never

from attrs import evolve as changed
from attrs import frozen

from paretrail.api.choosing.bars import changes, same_as
from paretrail.api.choosing.verdict import SAVED_PLAN
from paretrail.api.commands.table import spell_command
from paretrail.api.questions.other_plan import is_elsewhere
from paretrail.api.questions.telling import Told
from paretrail.api.questions.why import Why
from paretrail.api.revising.revision import Revision, restoring_commands
from paretrail.api.text.numbers import grouped
from paretrail.api.text.trades import gains_and_losses
from paretrail.api.text.wording import listed
from paretrail.engine.events.actions import Aim, Improve, Limit, Release, Require, Revise
from paretrail.engine.events.marks import BaselineAdded, Chose, Kept, Mark, Moved
from paretrail.engine.events.outcomes import AlreadyBest, Beaten, Infeasible, Proved, Ready, Replied, Stopped, Unbounded
from paretrail.engine.exact import Number, ratio
from paretrail.engine.history import History, Step, Turn
from paretrail.engine.problem.conditions import spell_condition

TurnKind = Literal[
    "moved",
    "kept",
    "chose",
    "marked",
    "answered",
    "beaten",
    "replied",
    "unproven",
    "unfinished",
    "held_back",
    "setback",
]
"""A turn is `unproven` if it was stopped with a plan and `unfinished` if without, and `held_back` if an objective is
at its best only while others are held."""

_LONGEST_LABEL = 28


@frozen
class Refusal:
    """Why no plan meets a command, in users' own text."""

    words: str
    ways_out: dict[str, list[str]]
    """A short label for each remedy, with the commands that carry it out."""


def kind_of_turn(turn: Turn) -> TurnKind:
    """Sort a turn by what a screen should say of it."""
    request = turn.request
    if isinstance(request, Mark):
        kinds: dict[type[Mark], TurnKind] = {Moved: "moved", Kept: "kept", Chose: "chose"}
        return kinds.get(type(request), "marked")  # Any mark can be told by its command's own sentence.
    match turn.outcome:
        case Proved() | Ready():
            return "answered"
        case Beaten():
            return "beaten"
        case Replied():
            return "replied"
        case Stopped() | None:
            return "unproven" if turn.made_step else "unfinished"
        case AlreadyBest():
            return "held_back" if isinstance(request, Improve) and request.holding else "setback"
        case Infeasible() | Unbounded():
            return "setback"
        case _:
            assert_never(turn.outcome)


def is_fresh(history: History) -> bool:
    """Say whether nothing has been done yet. A workbook's own plan comes with its model."""
    return all(isinstance(turn.event, BaselineAdded) for turn in history.turns[1:]) and history.baselines.keys() <= {
        SAVED_PLAN
    }


def was_stopped(turn: Turn) -> bool:
    return isinstance(turn.outcome, Stopped)


def is_edit(turn: Turn) -> bool:
    return isinstance(turn.request, Revise) and turn.request.is_edit


def has_typed_aspirations(step: Step) -> bool:
    """Say whether the step answers values that the user gave, rather than a reference that a command worked out."""
    request = step.turn.request
    return isinstance(request, Aim) and bool(request.aspirations)


def changed_requirements(step: Step) -> bool:
    return isinstance(step.turn.request, Require | Release)


def went_in_a_circle(history: History, step: Step) -> bool:
    """Say whether an `improve` with nothing held has led back to a plan that was seen before."""
    request = step.turn.request
    return isinstance(request, Improve) and not request.holding and same_as(history, step) is not None


def trade_words(history: History, step: Step) -> str:
    """Say what a step gained and lost against its parent."""
    request, objectives = step.turn.request, step.state.model.objectives
    gains = {o.name: change * o.sign for o, change in zip(objectives, changes(history, step), strict=True)}
    if not any(gains.values()):
        return (
            "That costs nothing: no objective has changed." if isinstance(request, Require) else "No objective moved."
        )
    if not isinstance(request, Improve):
        return _gains_and_losses(gains)
    size = step.state.problem.payoff.ranges[step.state.model.objective_at[request.objective]]
    stride = ratio(request.by * size, 100) if request.percent else request.by
    if gains[request.objective] >= stride:
        return _gains_and_losses(gains)
    held = f" with {listed(request.holding)} held" if request.holding else ""
    return f"{_gains_and_losses(gains)} That is as far as {request.objective} goes{held}."


def refusal(history: History, turn: Turn) -> Refusal | None:
    """Explain a turn that found no plan, or return None for any other."""
    request, outcome = turn.request, turn.outcome
    if not isinstance(outcome, Infeasible):
        return None
    in_force = {r.step: spell_condition(r.condition) for r in history.steps[turn.after].state.problem.requirements}

    def named(steps: tuple[int, ...]) -> str:
        return listed(f"“{in_force[step]}” (step {step})" for step in steps)

    together = f" together with {named(outcome.conflict)}" if outcome.conflict else ""
    if isinstance(request, Require):
        verb, condition = "require", request.requirement.condition
    elif isinstance(request, Limit):
        verb, condition = "limit", request.condition
    else:
        return Refusal(f"No plan fits the changed model{together}.", {})
    words, ways = f"No plan has “{spell_condition(condition)}”{together or ', whatever else is given up'}.", {}
    if outcome.nearest is not None:
        given = f", given {named(outcome.nearest_depends_on)}" if outcome.nearest_depends_on else ""
        words += f"\n\nThe nearest value that works is {grouped(outcome.nearest)}{given}."
        nearest = spell_condition(changed(condition, value=outcome.nearest))
        instead = f" instead of {request.replaces}" if isinstance(request, Require) and request.replaces else ""
        ways[f"Use {grouped(outcome.nearest)}"[:_LONGEST_LABEL]] = [f"{verb} {nearest}{instead}"]
    for step in outcome.conflict if len(outcome.conflict) <= 2 else outcome.conflict[-1:]:
        is_one_move = isinstance(request, Require) and request.replaces is None
        again = f"{spell_command(request)} instead of {step}" if is_one_move else spell_command(request)
        ways[f"Release step {step}"] = [again] if is_one_move else [f"release {step}", again]
    return Refusal(words, ways)


def ways_on(reply: Told) -> dict[str, list[str]]:
    """Return a short label for each thing to do about a reply, with the commands that do it."""
    if isinstance(reply, Revision):
        commands = restoring_commands(reply)
        return {f"Keep my {'limit' if len(commands) == 1 else 'limits'}": commands} if commands else {}
    if not isinstance(reply, Why):
        return {}
    if reply.values is not None:
        return {"Go there": [f"require {reply.condition}"]} if is_elsewhere(reply) else {}
    return {f"Release step {step}": [f"release {step}"] for step in (reply.conflict or ())[-2:]}


def _gains_and_losses(gains: dict[str, Number]) -> str:
    sentence = gains_and_losses(gains)
    return f"{sentence[0].upper()}{sentence[1:]}."
