"""An answer as plain lines, for a terminal or a log."""

from collections.abc import Iterator, Sequence
from textwrap import fill
from unicodedata import combining, east_asian_width

from paretrail.api.answer import Answer
from paretrail.api.text.wording import counted, grouped, printable, rounded, signed
from paretrail.api.views.outcomes import setback, standing
from paretrail.engine.events.marks import Chose, Mark, Moved
from paretrail.engine.history import History, Step
from paretrail.engine.problem.conditions import quoted, spell_condition
from paretrail.engine.state import State

_PLAN_SHOWN = 40  # variables, after a command; `show` lists them all


def answer_text(answer: Answer, history: History) -> str:
    """What `run` prints after a command."""
    turn, lines = answer._turn, [f"> {printable(answer.command.strip())}"]
    if turn is None and answer.outcome == "nowhere":
        lines.append(f"Nowhere to go. Still at step {answer.step}.")
    elif answer.baseline is not None:
        lines.append(str(answer.baseline))
    elif turn is not None and (reason := setback(turn)):
        lines.append(f"{printable(reason)} Still at step {answer.step}.")
    elif turn is not None and isinstance(turn.event, Chose):
        lines.append(f"Chose step {answer.step}. Keep this receipt somewhere else:\n  {answer.head}")
    elif turn is not None and isinstance(turn.event, Mark) and not isinstance(turn.event, Moved):
        lines.append(f"Saved at step {answer.step}.")
    else:
        lines.append(step_text(history.steps[answer.step], history, _PLAN_SHOWN))
    return "\n".join(lines)


def step_text(step: Step, history: History, most: int | None = None) -> str:
    state = step.state
    rows = objective_rows(state, history.steps[step.parent or 0].state)
    lines = [f"Step {step.number}. {standing(state)}", *table(list(rows), left=2)]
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
    """Such as "a, b=2, and 3 more"."""
    named = {} if state.plan is None else state.model.named(state.plan)
    chosen = [printable(quoted(name)) + f"={value}" * (value != 1) for name, value in named.items()]
    more = [f"and {len(chosen) - most:,} more"] if most is not None and len(chosen) > most else []
    return ", ".join(chosen[:most] + more) or "every variable is 0"


def table(rows: Sequence[Sequence[str]], left: int = 1) -> list[str]:
    """Indented columns: the first `left` are aligned left, and the rest right."""
    cells = [[printable(cell) for cell in row] for row in rows]
    widths = [max(map(_width, column)) for column in zip(*cells, strict=True)]

    def padded(column: int, cell: str) -> str:
        room = " " * (widths[column] - _width(cell))
        return cell + room if column < left else room + cell

    return ["  " + "  ".join(padded(*pair) for pair in enumerate(row)).rstrip() for row in cells]


def _width(text: str) -> int:
    return sum(0 if combining(letter) else 1 + (east_asian_width(letter) in "WF") for letter in text)


def objective_rows(state: State, parent: State | None = None) -> Iterator[list[str]]:
    """A header, then a row for each objective."""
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
