"""What the room says after a command: what came of it, and what might be done next."""

from textual.content import Content

from paretrail.api.answer import Answer
from paretrail.api.choosing.bars import changes, same_as
from paretrail.api.text.numbers import figure
from paretrail.api.text.wording import listed
from paretrail.api.views.outcomes import setback
from paretrail.api.views.story import deed
from paretrail.engine.events.actions import Improve, Require
from paretrail.engine.events.marks import Kept, Mark, Moved
from paretrail.engine.events.outcomes import AlreadyBest, Stopped
from paretrail.engine.exact import Number, ratio
from paretrail.engine.history import History, Step, Turn
from paretrail.tui.view import text
from paretrail.tui.words import prose, shift

_NOWHERE = {"undo": "This is the start: there is nothing to undo.", "redo": "There is nothing to redo from here."}
_NAMED = 3  # objectives, beyond which a sentence only counts them


def remark(answer: Answer, history: History) -> Content:
    turn, step = answer._turn, history.steps[answer.step]
    if answer.outcome == "nowhere":
        return prose(_NOWHERE.get(answer.command.strip().lower(), "There is no such step."), "$kept")
    if turn is None or isinstance(turn.event, Moved):
        onward = " `U` goes forward again; any other move starts a branch." if history.children[step.number] else ""
        return prose(f"At step {step.number}.{onward}", "$quiet")
    if isinstance(turn.event, Mark):
        onward = " Compare (`]`) has them side by side; `c` chooses." if len(history.kept) > 1 else " `n` adds a note."
        return text(deed(turn, history), "$quiet") + prose(onward * isinstance(turn.event, Kept), "$quiet")
    if not turn.made_step:
        return _setback(turn)
    if step.state.proof == "none":
        return prose("Stopped, with the best plan found so far. `>` goes on with the solve.", "$kept")
    return _trade(history, step)


def invitation(history: History) -> Content:
    """On coming into the room."""
    step = history.here
    if step.number in history.unfinished or step.state.proof == "none":
        return prose("A solve was left unfinished here. `>` goes on with it.", "$kept")
    if step.state.plan is None:
        return prose("`a` aims at the values that you would like.", "$quiet")
    return prose(f"Back where you stood, at step {step.number}.", "$quiet")


def losses(history: History, step: Step, exact: bool) -> list[Content]:
    """A line for each objective that is worse than at the step before."""
    pairs = zip(step.state.model.objectives, changes(history, step), strict=True)
    lost = [(objective, change) for objective, change in pairs if change * objective.sign < 0]
    return [shift(change, objective.sign, exact) + text(f" {objective.name}", "$quiet") for objective, change in lost]


def number_keys(objectives: int) -> str:
    return "`1` or `2`" if objectives == 2 else f"`1` to `{min(objectives, 9)}`"


def _trade(history: History, step: Step) -> Content:
    """Objectives' names are users' text, so a sentence that has them is no prose."""
    request, objectives = step.turn.request, step.state.model.objectives
    if history.steps[step.parent or 0].state.values is None:
        return prose(f"A first compromise. Press {number_keys(len(objectives))} to improve an objective.", "$quiet")
    gains = {o.name: change * o.sign for o, change in zip(objectives, changes(history, step), strict=True)}
    if not any(gains.values()):
        free = isinstance(request, Require)
        return text("That costs nothing: no objective has changed." if free else "No objective moved.", "$quiet")
    if not isinstance(request, Improve):
        return text(_gains_and_losses(gains), "$quiet")
    if same_as(history, step) is not None and not request.holding:
        return prose("You have been here before. To get further, hold what matters with `h`.", "$quiet")
    size = step.state.problem.payoff.ranges[step.state.model.objective_at[request.objective]]
    stride = ratio(request.by * size, 100) if request.percent else request.by
    held = f" with {listed(request.holding)} held" * bool(request.holding)
    at_its_end = f" That is as far as {request.objective} goes{held}." * (gains[request.objective] < stride)
    return text(_gains_and_losses(gains) + at_its_end, "$quiet")


def _gains_and_losses(gains: dict[str, Number]) -> str:
    sides = []
    for word, way in (("better", 1), ("worse", -1)):
        if moved := [f"{name} by {figure(way * gain)}" for name, gain in gains.items() if way * gain > 0]:
            sides.append(f"{word} in {listed(moved) if len(moved) <= _NAMED else f'{len(moved)} objectives'}")
    sentence = "; ".join(sides) + "."
    return sentence[0].upper() + sentence[1:]


def _setback(turn: Turn) -> Content:
    """Only an unfinished solve's sentence has a command in it. The others may have names, which stay text."""
    if turn.outcome is None or isinstance(turn.outcome, Stopped):
        return prose(setback(turn, go_on=">"), "$kept")
    request = turn.request
    held = isinstance(request, Improve) and request.holding and isinstance(turn.outcome, AlreadyBest)
    return text(setback(turn), "$kept") + prose(" `h` lets go." if held else "", "$kept")
