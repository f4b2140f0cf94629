"""What the room says after a command: what came of it, and what might be done next."""

from textual.content import Content

from paretrail.api.answer import Answer
from paretrail.api.choosing.bars import changes, request_of, same_as
from paretrail.api.text.story import deed
from paretrail.api.text.wording import listed, setback
from paretrail.engine.events.actions import Improve, Require
from paretrail.engine.events.marks import Kept, Mark, Moved
from paretrail.engine.exact import ratio
from paretrail.engine.history import History, Step, Turn
from paretrail.tui.view import text
from paretrail.tui.words import figure, prose, shift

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
        return prose(_with_keys(setback(turn)) + _way_out(turn), "$kept")
    if step.state.proof == "none":
        return prose("Stopped, with the best plan found so far. `>` goes on with the solve.", "$kept")
    return prose(_trade(history, step), "$quiet")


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


def _with_keys(sentence: str) -> str:
    return sentence.replace("`continue`", "`>`")


def _way_out(turn: Turn) -> str:
    request = request_of(turn)
    held = isinstance(request, Improve) and request.holding and turn.outcome and turn.outcome.tag == "already_best"
    return " `h` lets go." if held else ""


def _trade(history: History, step: Step) -> str:
    request, objectives = request_of(step.turn), step.state.model.objectives
    if history.steps[step.parent or 0].state.values is None:
        return f"A first compromise. Press {number_keys(len(objectives))} to improve an objective."
    gains = {o.name: change * o.sign for o, change in zip(objectives, changes(history, step), strict=True)}
    better, worse = ([(name, way * gain) for name, gain in gains.items() if way * gain > 0] for way in (1, -1))
    if not better and not worse:
        return (
            "That costs nothing: no objective has changed." if isinstance(request, Require) else "No objective moved."
        )
    sides = []
    for word, side in (("better", better), ("worse", worse)):
        named = listed(f"{name} by {figure(size)}" for name, size in side)
        sides += [f"{word} in {named if len(side) <= _NAMED else f'{len(side)} objectives'}"] * bool(side)
    sentence = "; ".join(sides) + "."
    sentence = sentence[0].upper() + sentence[1:]
    if not isinstance(request, Improve):
        return sentence
    if same_as(history, step) is not None and not request.holding:
        return "You have been here before. To get further, hold what matters with `h`."
    size = step.state.problem.payoff.ranges[step.state.model.objective_at[request.objective]]
    stride = ratio(request.by * size, 100) if request.percent else request.by
    held = f" with {listed(request.holding)} held" * bool(request.holding)
    return sentence + f" That is as far as {request.objective} goes{held}." * (gains[request.objective] < stride)
