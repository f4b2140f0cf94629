"""A step as plain lines, for a terminal or a log."""

from collections.abc import Container, Iterator, Mapping, Sequence
from itertools import islice
from textwrap import fill

from attrs import evolve as changed

from paretrail.api.choosing.members import fairness, member_rows, members_at
from paretrail.api.choosing.votes import Vote, dissents, tally, vote_words, votes_on
from paretrail.api.text.amounts import assignment
from paretrail.api.text.grids import grid_rows
from paretrail.api.text.numbers import grouped, rounded, signed
from paretrail.api.text.tables import text_table
from paretrail.api.text.wording import counted, printable
from paretrail.api.views.outcomes import estimates, standing
from paretrail.api.views.resolution import has_new_resolutions, resolution_sentence
from paretrail.engine.exact import Number
from paretrail.engine.history import History, Step
from paretrail.engine.problem.conditions import spell_condition
from paretrail.engine.problem.model import Plan
from paretrail.engine.problem.words import quoted
from paretrail.engine.state import State

PLAN_SHOWN = 40
"""How many variables an answer lists. `paretrail show` lists them all."""


def step_text(step: Step, history: History, most: int | None = None, exact: bool = False) -> str:
    state = step.state
    rows = objective_rows(state, history.steps[step.parent or 0].state)
    lines = [f"Step {step.number}. {standing(state)}", *text_table(list(rows), left=2)]
    if state.plan is not None:
        lines += _plan_lines(state, most, exact)
        if derived := state.model.derived_values(state.plan):
            lines.append(labelled("derived", _assignments(derived, (), most, exact)))
    else:
        sizes = counted(len(state.model.variables), "variable"), counted(len(state.model.constraints), "constraint")
        lines.append(f"  model: {', '.join(sizes)}")
    for requirement in state.problem.requirements:
        lines.append(f"  requires: {printable(spell_condition(requirement.condition))} (step {requirement.step})")
    if words := estimates(state):
        lines.append(labelled("note", words))
    if has_new_resolutions(step, history):
        lines.append(labelled("resolution", printable(resolution_sentence(state.problem))))
    if state.own_plans:
        lines += [
            printable(fairness(state)),
            *text_table(member_rows(list(state.model.objective_at), members_at(state))),
        ]
    if votes := votes_on(history, step.number):
        lines.append(votes_text(step.number, votes))
    return "\n".join(lines)


def _plan_lines(state: State, most: int | None, exact: bool) -> list[str]:
    """Show the plan as its author laid it out, unless that is too large for a glance."""
    model, plan = state.model, state.plan
    grids = [grid for grid in model.grids if most is None or (len(grid.rows) <= most and len(grid.columns) <= most)]
    if plan is None or not grids:
        return [labelled("plan", plan_words(state, most, exact))]
    values, shown = plan.dense(model.width), {j for grid in grids for j in grid.variables}
    lines = [line for grid in grids for line in ("", *text_table(grid_rows(model, grid, values, exact)))]
    rest = Plan.of([0 if j in shown else value for j, value in enumerate(values)])
    return (
        [*lines, "", labelled("and", plan_words(changed(state, plan=rest), most, exact))]
        if model.named(rest)
        else lines
    )


def votes_text(step: int, votes: Sequence[Vote]) -> str:
    """Write the tally on a step, and each dissent."""
    return "\n".join(
        [
            f"Votes on step {step}: {tally(votes) if votes else 'none'}.",
            *(f"  {printable(vote_words(v))}" for v in dissents(votes)),
        ]
    )


def labelled(label: str, text: str) -> str:
    """Fill a paragraph beside its label."""
    start = f"  {label}: "
    return fill(text, 100, initial_indent=start, subsequent_indent=" " * len(start), break_on_hyphens=False)


def plan_words(state: State, most: int | None = None, exact: bool = False) -> str:
    """List a plan's decisions, the whole-number ones first, as in "a, b=2, flow≈33.3333, and 3 more"."""
    model = state.model
    named = {} if state.plan is None else model.named(state.plan)
    whole = {name: value for name, value in named.items() if model.variable_at[name] not in model.continuous}
    return _assignments(whole | named, whole, most, exact) or "every variable is 0"


def _assignments(named: Mapping[str, Number], whole: Container[str], most: int | None, exact: bool) -> str:
    """List names with their values. A whole-number decision that is 1 goes by its name alone."""
    shown = [
        quoted(name) + ("" if value == 1 and name in whole else assignment("", value, exact, "").replace(",", ""))
        for name, value in islice(named.items(), most)
    ]
    more = [f"and {len(named) - len(shown):,} more"] if len(shown) < len(named) else []
    return printable(", ".join(shown + more))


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
