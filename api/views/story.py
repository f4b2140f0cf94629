"""A session's history in plain sentences, for the log, the report and the replay.

The sentences come from the typed fields of each event, never from the command as it was typed. They hold users' text.
"""

from collections.abc import Iterator
from typing import assert_never

from attrs import frozen

from paretrail.api.choosing.bars import changes, same_as
from paretrail.api.text.wording import counted, grouped, listed, moment, printable, setback
from paretrail.engine.events.actions import (
    Action,
    Aim,
    Continue,
    Improve,
    Limit,
    Open,
    Release,
    Require,
    Rescale,
    Revise,
)
from paretrail.engine.events.marks import BaselineAdded, Branched, Chose, Dropped, Kept, Mark, Moved, Noted
from paretrail.engine.exact import Number, Point
from paretrail.engine.history import History, Step, Turn
from paretrail.engine.problem.conditions import spell_condition
from paretrail.engine.problem.model import Model
from paretrail.engine.state import State

_CAVEATS = {"numerical": " Not proven exactly.", "none": " Stopped early, so not proven."}


@frozen
class Entry:
    """One turn, told."""

    turn: Turn
    deed: str
    """What was done, as a sentence."""
    result: str
    """What came of it; "" for a mark."""

    @property
    def author(self) -> str:
        return self.turn.stamp.author

    @property
    def when(self) -> str:
        return f"{moment(self.turn.stamp):%Y-%m-%d %H:%M:%S} UTC"


def story(history: History) -> Iterator[Entry]:
    return (Entry(turn, deed(turn, history), result(turn, history)) for turn in history.turns)


def story_lines(history: History) -> Iterator[str]:
    """What `paretrail log` prints."""
    for entry in story(history):
        yield f"{entry.when}  {printable(entry.author)}: {printable(entry.deed)}"
        if entry.result:
            yield f"    {printable(entry.result)}"
    branch = f", on the branch “{printable(history.branch)}”" if history.branch else ""
    yield f"\nThe session stands at step {history.position}{branch}."


def deed(turn: Turn, history: History) -> str:
    if isinstance(turn.event, Mark):
        return _marked(turn.event, turn.after)
    return f"{_asked(turn.event, history.steps[turn.before or 0].state)}."


def result(turn: Turn, history: History) -> str:
    if not turn.made_step:
        return setback(turn).partition(" `continue`")[0]
    step = history.steps[turn.after]
    state = step.state
    if state.values is None:
        return f"Step 0: the best of each on its own is {spelled(state.model, state.problem.payoff.ideal)}."
    same = "" if (first := same_as(history, step)) is None else f" The same as step {first}."
    return f"Step {step.number}: {_changes(step, history)}.{same}{_CAVEATS.get(state.proof or '', '')}"


def spelled(model: Model, point: Point) -> str:
    """Such as "cost 1,728, jobs 49"."""
    return ", ".join(f"{name} {grouped(value)}" for name, value in zip(model.objective_at, point, strict=True))


def change_words(change: Number, sign: int) -> str:
    """Such as "33 better", for an objective of this sign."""
    return f"{grouped(max(change, -change))} {'better' if change * sign > 0 else 'worse'}" if change else "no change"


def _changes(step: Step, history: History) -> str:
    parts = zip(step.state.model.objectives, step.state.values or (), changes(history, step), strict=True)
    return ", ".join(f"{o.name} {grouped(v)}" + f" ({change_words(by, o.sign)})" * bool(by) for o, v, by in parts)


def _asked(action: Action, before: State) -> str:
    match action:
        case Open(model):
            goals = listed(f"{o.sense}imise {o.name}" for o in model.objectives)
            return f"Opened {model.origin.file or 'a model'}, of {_sizes(model)}, to {goals}"
        case Aim(aspirations, ideal):
            named = listed(f"{name} {grouped(value)}" for name, value in aspirations)
            if ideal or not named:
                return f"Aimed at the {'ideal point' if ideal else 'current values'}" + f", but {named}" * bool(named)
            return f"Aimed at {named}"
        case Improve(name, by, percent, holding):
            stride = f" by {grouped(by)}{'% of its range' * percent}" if by else ""
            return f"Asked to improve {name}{stride}" + f", holding {listed(holding)}" * bool(holding)
        case Require(requirement):
            return f"Required {spell_condition(requirement.condition)}"
        case Release(step):
            made = [spell_condition(r.condition) for r in before.problem.requirements if r.step == step]
            return f"Released the requirement from step {step}, {made[0]}" if made else "Released every requirement"
        case Rescale(rule, factors):
            if rule == "given":
                return f"Set the scale factors to {listed(map(grouped, factors))}"
            return "Scaled the objectives to like ranges" if rule == "auto" else "Took the objectives unscaled"
        case Limit(name, relation, value):
            return f"Changed the limit of {name} to {relation} {grouped(value)}"
        case Revise(model):
            return f"Revised the model{f' from {model.origin.file}' * bool(model.origin.file)}, now of {_sizes(model)}"
        case Continue(request):
            asked = "" if request is None else _asked(request, before)
            return "Went on with the stopped solve" + f" ({asked[:1].lower()}{asked[1:]})" * bool(asked)
        case _:
            assert_never(action)


def _sizes(model: Model) -> str:
    return f"{counted(len(model.variables), 'variable')} and {counted(len(model.constraints), 'constraint')}"


def _marked(mark: Mark, step: int) -> str:
    match mark:
        case Moved(how, _, name):
            way = {"undo": "back ", "redo": "forward ", "goto": ""}[how]
            return f"Went {way}to step {step}{f', “{name}”' * bool(name)}."
        case Branched(name):
            return f"Named the branch from step {step} “{name}”."
        case Noted(text):
            return f"Noted at step {step}: “{text}”"
        case Kept(name):
            return f"Put step {step} on the shortlist{f' as “{name}”' * bool(name)}."
        case Dropped():
            return f"Took step {step} off the shortlist."
        case Chose(reason):
            return f"Chose step {step}: “{reason}”"
        case BaselineAdded(name):
            return f"Put a plan of their own, “{name}”, beside the shortlist."
        case _:
            assert_never(mark)
