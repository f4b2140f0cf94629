"""What the room says after a command: what came of it, and what might be done next."""

from collections.abc import Sequence
from typing import assert_never

from textual.content import Content

from paretrail.api.answer import Answer, turn_of
from paretrail.api.questions.telling import telling_of
from paretrail.api.views.outcomes import setback, standing
from paretrail.api.views.resolution import has_new_resolutions, resolution_sentence
from paretrail.api.views.story import deed, result
from paretrail.api.workspace.feedback import kind_of_turn, trade_words, went_in_a_circle
from paretrail.api.workspace.values import History, Number, Step
from paretrail.tui.view import text
from paretrail.tui.words import prose, shift

_NOWHERE = {"undo": "This is the start: there is nothing to undo.", "redo": "There is nothing to redo from here."}


def remark(answer: Answer, history: History) -> Content:
    """Say what came of a command. Backticks mark keys only in sentences that hold none of the users' text."""
    turn, step = turn_of(answer), history.steps[answer.step]
    if answer.outcome == "nowhere":
        return prose(_NOWHERE.get(answer.command.strip().lower(), "There is no such step."), "$kept")
    if turn is None:
        return _arrival(history, step)
    match kind := kind_of_turn(turn):
        case "moved":
            return _arrival(history, step)
        case "kept":
            several = len(history.kept) > 1
            onward = " `L` sets them side by side; `c` chooses." if several else " `n` adds a note."
            return text(deed(turn, history), "$quiet") + prose(onward, "$quiet")
        case "chose" | "marked":
            return text(deed(turn, history), "$quiet")
        case "answered" if answer.revision is not None:
            return text(f"{telling_of(answer.revision).headline} ", "$quiet") + _trade(history, step)
        case "answered":
            return _trade(history, step)
        case "beaten":
            return prose(standing(step.state, go_on=">"), "$kept")
        case "replied":
            return text(result(turn, history), "$quiet") + prose(_after_reply(answer), "$quiet")
        case "unproven":
            return prose("Stopped, with the best plan found so far. `>` goes on with the solve.", "$kept")
        case "unfinished":
            return prose(setback(turn, go_on=">"), "$kept")
        case "held_back":
            return text(setback(turn), "$kept") + prose(" `h` lets go.", "$kept")
        case "setback":
            return text(setback(turn), "$kept")
        case _:
            assert_never(kind)


def invitation(history: History) -> Content:
    """Say what the user can do on coming into the room."""
    step = history.here
    if step.number in history.unfinished or (step.state.proof == "none" and not step.state.beaten_by):
        return prose("A solve was left unfinished here. `>` goes on with it.", "$kept")
    if step.state.plan is None:
        return prose("`a` aims at the values that you would like.", "$quiet")
    return prose(f"Back where you stood, at step {step.number}.", "$quiet")


def losses(step: Step, moved: Sequence[Number], exact: bool) -> list[Content]:
    """Write a line for each of a step's objectives that has moved for the worse."""
    pairs = zip(step.state.model.objectives, moved, strict=True)
    lost = [(objective, change) for objective, change in pairs if change * objective.sign < 0]
    return [shift(change, objective.sign, exact) + text(f" {objective.name}", "$quiet") for objective, change in lost]


def number_keys(objectives: int) -> str:
    return "`1` or `2`" if objectives == 2 else f"`1` to `{min(objectives, 9)}`"


def _after_reply(answer: Answer) -> str:
    if answer.alternatives is None:
        return ""
    return " `enter` goes to one, `k` keeps it." if len(answer.alternatives) else " `d` can allow a small loss."


def _with_resolutions(words: Content, step: Step) -> Content:
    measured = resolution_sentence(step.state.problem)
    return words + text(f" {measured}", "$quiet") if measured else words


def _arrival(history: History, step: Step) -> Content:
    onward = " `U` goes forward again; any other move starts a branch." if history.children[step.number] else ""
    return prose(f"At step {step.number}.{onward}", "$quiet")


def _trade(history: History, step: Step) -> Content:
    if history.steps[step.parent or 0].state.values is None:
        keys = number_keys(len(step.state.model.objectives))
        first = prose(f"A first compromise. Press {keys} to improve an objective.", "$quiet")
        return _with_resolutions(first, step)
    if has_new_resolutions(step, history):
        return _with_resolutions(text(trade_words(history, step), "$quiet"), step)
    if went_in_a_circle(history, step):
        return prose("You have been here before. To get further, hold what matters with `h`.", "$quiet")
    return text(trade_words(history, step), "$quiet")
