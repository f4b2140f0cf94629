"""Asks for a condition, with examples from the user's own model."""

from textual.suggester import Suggester

from paretrail.api.commands.completion import complete
from paretrail.api.workspace.lines import check_condition, example_conditions
from paretrail.api.workspace.values import History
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


def condition_prompt(history: History, title: str, purpose: str) -> Prompt:
    state = history.here.state
    examples = example_conditions(state)
    explanation = f"{purpose}, such as\n  " + "\n  ".join(examples)
    return Prompt(
        title,
        explanation,
        placeholder="tab completes a name",
        check=lambda typed: check_condition(typed, history),
        suggester=_Names(history),
    )
