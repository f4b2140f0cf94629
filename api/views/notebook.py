"""Answers and sessions as a notebook shows them."""

from paretrail.api.choosing.members import fairness, member_rows, members_at
from paretrail.api.event_store import EventStore
from paretrail.api.text.numbers import grouped
from paretrail.api.text.tables import html_table
from paretrail.api.text.wording import counted
from paretrail.api.views.outcomes import standing
from paretrail.api.views.resolution import resolution_sentence
from paretrail.api.views.step_text import PLAN_SHOWN, objective_rows, plan_words
from paretrail.engine.history import History, Step
from paretrail.engine.problem.conditions import spell_condition
from paretrail.engine.state import State

_LATEST_STEPS = 10


def state_html(state: State, title: str) -> str:
    """Return a step's objectives as a table, with its plan and requirements below."""
    table = html_table(list(objective_rows(state)), title, _notes(state), left=2)
    if state.own_plans:
        table += html_table(member_rows(list(state.model.objective_at), members_at(state)), fairness(state))
    return table


def session_html(store: EventStore) -> str:
    """Show the current step, then the latest steps and every marked one."""
    history = store.history
    state, name = history.here.state, store.file.path.name if store.file.path else "A session in memory"
    title = f"{name}, at step {history.position}"
    current = state_html(state, title)
    steps = history.steps[1:]
    if not steps:
        return current
    marked = {history.position, *history.kept, *([history.choice.after] if history.choice else [])} - {0}
    shown = sorted(marked | {step.number for step in steps[-_LATEST_STEPS:]})
    names = list(state.model.objective_at)
    rows = [["step", "from", "command", "", *names], *(_step_row(history, history.steps[n], names) for n in shown)]
    left_out = [f"{counted(len(steps) - len(shown), 'earlier step')} not shown."] if len(shown) < len(steps) else []
    return current + html_table(rows, notes=left_out, left=4)


def _step_row(history: History, step: Step, names: list[str]) -> list[str]:
    number, values = step.number, dict(zip(step.state.model.objective_at, step.state.values or (), strict=False))
    marks = ["here"] if number == history.position else []
    if number in history.kept:
        marks.append(f"kept {history.kept[number]}".strip())
    if history.choice is not None and history.choice.after == number:
        marks.append("chosen")
    if step.state.proof == "none":
        marks.append("beaten" if step.state.beaten_by else "not proven")
    numbers = (grouped(values[name]) if name in values else "" for name in names)
    return [str(number), str(step.parent), step.turn.stamp.command.strip(), ", ".join(marks), *numbers]


def _notes(state: State) -> list[str]:
    notes = [standing(state)]
    if state.plan is not None:
        notes.append(f"Plan: {plan_words(state, PLAN_SHOWN)}")
    elif measured := resolution_sentence(state.problem):
        notes.append(measured)
    return notes + [f"Requires: {spell_condition(r.condition)} (step {r.step})" for r in state.problem.requirements]
