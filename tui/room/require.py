"""Asks for a requirement, with examples from the user's own model."""

from textual.suggester import Suggester

from paretrail.api.commands.completion import complete
from paretrail.engine.exact import spell
from paretrail.engine.history import History
from paretrail.engine.problem.conditions import parse_condition, quoted
from paretrail.tui.widgets.dialogs import Prompt


class _Names(Suggester):
    def __init__(self, history: History) -> None:
        super().__init__(use_cache=False, case_sensitive=True)
        self._history = history

    async def get_suggestion(self, value: str) -> str | None:
        line = f"require {value}"
        found = complete(line, self._history)
        whole = (line[: found.start] + word for word in found.words if found.start < len(line))
        return next((each.removeprefix("require ") for each in whole if each.startswith(line)), None)


def require_prompt(history: History) -> Prompt:
    state = history.here.state
    model, first = state.model, state.model.objectives[0]
    value = (state.values or state.problem.payoff.ideal)[0]
    examples = [f"{quoted(first.name)} {'>=' if first.sense == 'max' else '<='} {spell(round(value))}"]
    examples.append(f"{' + '.join(quoted(variable.name) for variable in model.variables[:2])} <= 1")
    explanation = "A condition that every plan must meet from now on, such as\n  " + "\n  ".join(examples)
    return Prompt(
        "Require",
        explanation,
        placeholder="tab completes a name",
        check=lambda typed: parse_condition(typed, model),
        suggester=_Names(history),
    )
