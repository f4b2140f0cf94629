"""An answer as plain lines, for a terminal or a log."""

from collections.abc import Iterator, Sequence
from textwrap import fill
from unicodedata import combining, east_asian_width

from paretrail.api.answer import Answer
from paretrail.api.wording import counted, grouped, printable, rounded, setback, standing
from paretrail.engine.events.marks import Chose, Mark, Moved
from paretrail.engine.history import History, Step
from paretrail.storage.conditions import quoted, spell_condition

_PLAN_SHOWN = 40  # variables, after a command; `show` lists them all


def answer_text(answer: Answer, history: History) -> str:
    """What `run` prints after a command."""
    turn, lines = answer._turn, [f"> {printable(answer.command.strip())}"]
    if turn is None and answer.outcome == "nowhere":
        lines.append(f"Nowhere to go. Still at step {answer.step}.")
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
    lines = [f"Step {step.number}. {standing(state)}", *table(list(_objective_rows(step, history)), left=2)]
    if state.plan is not None:
        chosen = [printable(quoted(n)) + f"={v}" * (v != 1) for n, v in state.model.named(state.plan).items()]
        more = [f"and {len(chosen) - most:,} more"] if most is not None and len(chosen) > most else []
        text = ", ".join(chosen[:most] + more) or "every variable is 0"
        lines.append(fill(text, 100, initial_indent="  plan: ", subsequent_indent=" " * 8, break_on_hyphens=False))
    else:
        sizes = counted(len(state.model.variables), "variable"), counted(len(state.model.constraints), "constraint")
        lines.append(f"  model: {', '.join(sizes)}")
    lines += (
        f"  requires: {printable(spell_condition(r.condition))} (step {r.step})" for r in state.problem.requirements
    )
    return "\n".join(lines)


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


def _objective_rows(step: Step, history: History) -> Iterator[list[str]]:
    state, payoff = step.state, step.state.problem.payoff
    if state.values is None:
        yield ["", "", "ideal", "range", "scale"]
        for objective, *numbers in zip(
            state.model.objectives, payoff.ideal, payoff.ranges, state.problem.scale, strict=True
        ):
            yield [objective.name, objective.sense, *map(grouped, numbers)]
        return
    parent = history.steps[step.parent or 0].state
    before = dict(zip(parent.model.objective_at, parent.values or (), strict=False))
    yield ["", "", "value", "change" * bool(before), "reference", "ideal"]
    for i, objective in enumerate(state.model.objectives):
        value = state.values[i]
        change = value - before.get(objective.name, value)
        shown = [grouped(value), "+" * (change > 0) + grouped(change) if change else ""]
        yield [objective.name, objective.sense, *shown, rounded(state.reference[i]), grouped(payoff.ideal[i])]
