"""Dialogs that turn a key into a question. Each gives its command, or None if it was closed."""

from collections.abc import Awaitable, Callable
from typing import Any

from textual.app import App

from paretrail.api.text.numbers import typed_number
from paretrail.api.workspace.lines import command_on, totals_of
from paretrail.api.workspace.values import History
from paretrail.tui.view import text
from paretrail.tui.widgets.dialogs import Choice, Prompt
from paretrail.tui.widgets.picker import Picker, matching

_NEARNESS = {"As good": "", **{f"{share}%": f" within {share}%" for share in (1, 2, 5, 10)}}
_WHICH = "Which plans count: those as good as this one, or all that lose at most this share of an objective's range?"


async def ask_core(app: App[Any], history: History) -> str | None:
    words = f"This finds the decisions that are in every plan, in none, or open.\n\n{_WHICH}"
    label = await app.push_screen_wait(Choice("What is certain?", words, list(_NEARNESS)))
    return label and f"core{_NEARNESS[label]}"


async def ask_alternatives(app: App[Any], history: History) -> str | None:
    words = f"This finds three plans that are as unlike this one, and each other, as can be.\n\n{_WHICH}"
    label = await app.push_screen_wait(Choice("What else is there?", words, list(_NEARNESS)))
    return label and f"alternatives 3{_NEARNESS[label]}"


async def ask_stress(app: App[Any], history: History) -> str | None:
    names = totals_of(history.here.state)
    picker = Picker("What if it rose?", "Which total?", lambda q: matching(q, names, str), lambda name, _: text(name))
    if (name := await app.push_screen_wait(picker)) is None:
        return None
    explanation = "Every decision's figure changes by this share, and the limits stay. A minus sign lowers them."
    prompt = Prompt(f"What if {name} were higher by…", explanation, value="10%", check=_percent, select=True)
    typed = await app.push_screen_wait(prompt)
    return typed and command_on("stress", name, _percent(typed))


def _percent(typed: str) -> str:
    size = typed_number(typed.removesuffix("%").strip())
    return f"{size}%" if size.startswith("-") else f"+{size}%"


QUESTIONS: dict[str, Callable[[App[Any], History], Awaitable[str | None]]] = {
    "core": ask_core,
    "alternatives": ask_alternatives,
    "stress": ask_stress,
}
