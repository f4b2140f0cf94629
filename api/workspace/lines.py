"""Lines of the command language for keys, clicks and dialogs. Users' names and text are quoted here."""

from collections.abc import Iterable, Mapping

from paretrail.api.commands.conditions import read_condition
from paretrail.api.commands.meeting import SignCommand
from paretrail.api.commands.table import command_in, spell_command
from paretrail.api.text.numbers import typed_number
from paretrail.engine.events.actions import Improve
from paretrail.engine.exact import Number, Point, spell
from paretrail.engine.history import History, step_number
from paretrail.engine.problem.conditions import spell_condition
from paretrail.engine.problem.requirement import Requirement
from paretrail.engine.problem.words import quoted
from paretrail.engine.rules import check_can_ask
from paretrail.engine.state import State


def command_on(verb: str, subject: str, *rest: str) -> str:
    """Return a command whose first argument is a name, a path or free text."""
    return " ".join([verb, quoted(subject), *rest])


def aim_at(point: Point) -> str:
    return " ".join(["aim", *map(spell, point)])


def aspiration(typed: str, best: Number) -> str:
    """Read a field of the dialog for aiming, in which "best" stands for the best. Raises CommandError."""
    return spell(best) if typed.lower() == "best" else typed_number(typed)


def aim_for(aspirations: Mapping[str, str]) -> str:
    """Return the command that aims at these values by name, or at the ideal if there are none."""
    wishes = " ".join(f"{quoted(name)}={value}" for name, value in aspirations.items())
    return f"aim {wishes or 'ideal'}"


def improve_by(objective: str, percent: int, holding: Iterable[str]) -> str:
    """Return the command for a stride of so many per cent, where 0 asks for the next better plan."""
    return spell_command(Improve(objective, percent, bool(percent), tuple(holding)))


def goto_target(line: str) -> int | None:
    """Return the step that a line goes to by number, or None if it is any other command."""
    verb, _, rest = line.partition(" ")
    return step_number(rest) if verb == "goto" else None


def condition_of(requirement: Requirement) -> str:
    return spell_condition(requirement.condition)


def check_condition(typed: str, history: History) -> None:
    """Raise CommandError unless `require` would understand the text."""
    read_condition(typed, history)


def example_conditions(state: State) -> list[str]:
    """Return two conditions in the user's own names: one on an objective, and one on decisions."""
    first, value = state.model.objectives[0], (state.values or state.problem.payoff.ideal)[0]
    decisions = " + ".join(quoted(variable.name) for variable in state.model.variables[:2])
    return [f"{quoted(first.name)} {'>=' if first.sense == 'max' else '<='} {round(value)}", f"{decisions} <= 1"]


def needs_terminal(line: str) -> bool:
    """Say whether a command may run a program that asks the user something, as ssh-keygen does for a passphrase."""
    return isinstance(command_in(line), SignCommand)


def totals_of(state: State) -> list[str]:
    """Name what `stress` can change: the longest constraints first, as a budget is long, and then the objectives."""
    rows = sorted(state.model.constraints, key=lambda row: -len(row.expression.variables))
    return list(dict.fromkeys([*(row.name for row in rows), *state.model.objective_at]))


def check_can_ask_here(history: History) -> None:
    """Raise CommandError if there is no plan to ask about."""
    check_can_ask(history.here.state)
