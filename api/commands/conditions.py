"""The conditions of `require` and `why not`, one kind of which names another plan of the session."""

from collections.abc import Iterable

from attrs import evolve as changed

from paretrail.api.commands.command import Counterparts, is_keyword
from paretrail.engine.errors import CommandError, suggestion
from paretrail.engine.history import History, step_number
from paretrail.engine.problem.changes import NamedPlan, named_decisions
from paretrail.engine.problem.conditions import parse_condition
from paretrail.engine.problem.requirement import Condition, changes_condition
from paretrail.engine.problem.words import number, quoted, relation, words

_EXAMPLE = "Write it like `changes from 3 <= 4`, with a step's number, a kept name or a baseline."


def read_condition(text: str, history: History) -> Condition:
    """Read a linear condition, or `changes from PLAN <= N`."""
    parts = words(text)
    if len(parts) < 2 or not is_keyword(parts[0], "changes") or not is_keyword(parts[1], "from"):
        return parse_condition(text, history.here.state.model)
    if len(parts) < 5 or not parts[-2].is_relation:
        raise CommandError("`changes from` takes a plan, a relation and a number", hint=_EXAMPLE)
    name, most = " ".join(word.text for word in parts[2:-2]), number(parts[-1].text)
    if most < 0 or most.denominator != 1:
        raise CommandError(f"{parts[-1].text} is no number of decisions", hint=_EXAMPLE)
    return changes_condition(name, _decisions(name, history), relation(parts[-2]), most)


def rerun_condition(condition: Condition, counterparts: Counterparts) -> Condition:
    """Return a condition as a rerun spells it, with a step's counterpart in the step's place."""
    step = step_number(condition.terms[0].name) if condition.counts_changes else None
    if step is None or step not in counterparts.steps:
        return condition
    return changed(condition, terms=(changed(condition.terms[0], name=str(counterparts.steps[step])),))


def condition_words(before: list[str], history: History) -> Iterable[str]:
    """List the words that could come next in a condition."""
    model = history.here.state.model
    if before == ["changes"] and "changes" not in model.variable_at:
        return ["from"]
    if before == ["changes", "from"]:
        return map(quoted, _plan_names(history))
    names = dict.fromkeys([*model.objective_at, *model.variable_at, *model.constraint_at])
    return map(quoted, names if before else names | {"changes": None})


def _decisions(name: str, history: History) -> NamedPlan:
    """Find a plan's decisions. As in `compare`, a step wins over a baseline of the same name."""
    step = history.named(name)
    if step is None and (step := step_number(name)) is not None and not 0 <= step < len(history.steps):
        step = None
    if step is not None:
        state = history.steps[step].state
        if state.plan is None:
            raise CommandError(f"step {step} has no plan", hint="Steps have plans from the first `aim` on.")
        return named_decisions(state.model, state.plan)
    if name not in history.baselines:
        hint = suggestion(name, _plan_names(history)) or f"Give a step's number, up to {len(history.steps) - 1}."
        raise CommandError(f"no step, kept plan or baseline is named {name!r}", hint=hint)
    model, own = history.here.state.model, dict(history.baselines[name].decisions)
    return tuple((v.name, own[v.name]) for v in map(model.variables.__getitem__, model.decisions) if own.get(v.name))


def _plan_names(history: History) -> list[str]:
    return [*filter(None, history.kept.values()), *history.branches, *history.baselines]
