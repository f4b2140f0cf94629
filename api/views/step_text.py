"""A step as plain lines, for a terminal or a log."""

from collections.abc import Iterator
from textwrap import fill

from paretrail.api.text.numbers import grouped, rounded, signed
from paretrail.api.text.tables import text_table
from paretrail.api.text.wording import counted, printable
from paretrail.api.views.outcomes import standing
from paretrail.engine.history import History, Step
from paretrail.engine.problem.conditions import quoted, spell_condition
from paretrail.engine.state import State

PLAN_SHOWN = 40
"""How many variables an answer lists. `paretrail show` lists them all."""


def step_text(step: Step, history: History, most: int | None = None) -> str:
    state = step.state
    rows = objective_rows(state, history.steps[step.parent or 0].state)
    lines = [f"Step {step.number}. {standing(state)}", *text_table(list(rows), left=2)]
    if state.plan is not None:
        text = plan_words(state, most)
        lines.append(fill(text, 100, initial_indent="  plan: ", subsequent_indent=" " * 8, break_on_hyphens=False))
    else:
        sizes = counted(len(state.model.variables), "variable"), counted(len(state.model.constraints), "constraint")
        lines.append(f"  model: {', '.join(sizes)}")
    for requirement in state.problem.requirements:
        lines.append(f"  requires: {printable(spell_condition(requirement.condition))} (step {requirement.step})")
    return "\n".join(lines)


def plan_words(state: State, most: int | None = None) -> str:
    """List a plan's decisions, as in "a, b=2, and 3 more"."""
    named = {} if state.plan is None else state.model.named(state.plan)
    chosen = [printable(quoted(name) if value == 1 else f"{quoted(name)}={value}") for name, value in named.items()]
    more = [f"and {len(chosen) - most:,} more"] if most is not None and len(chosen) > most else []
    return ", ".join(chosen[:most] + more) or "every variable is 0"


def objective_rows(state: State, parent: State | None = None) -> Iterator[list[str]]:
    """Yield a header, then a row for each objective."""
    objectives, payoff = state.model.objectives, state.problem.payoff
    if state.values is None:
        columns = {"ideal": map(grouped, payoff.ideal), "range": map(grouped, payoff.ranges)}
        columns["scale"] = map(grouped, state.problem.scale)
    else:
        columns = {"value": map(grouped, state.values)}
        if parent is not None and parent.values is not None:
            before = dict(zip(parent.model.objective_at, parent.values, strict=True))
            changes = (now - before.get(o.name, now) for o, now in zip(objectives, state.values, strict=True))
            columns["change"] = map(signed, changes)
        columns |= {"reference": map(rounded, state.reference), "ideal": map(grouped, payoff.ideal)}
    yield ["", "", *columns]
    for objective, *cells in zip(objectives, *columns.values(), strict=True):
        yield [objective.name, objective.sense, *cells]
