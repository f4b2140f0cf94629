"""Dialogs that turn a key into a question. Each hands on its command, unless it is closed.

They use callbacks and no worker, so that the next dialog is there before the next key.
"""

from collections.abc import Callable
from typing import Any

from textual.app import App

from paretrail.api.text.numbers import typed_number
from paretrail.api.workspace.lines import command_on, totals_of
from paretrail.api.workspace.values import History
from paretrail.tui.view import text
from paretrail.tui.widgets.dialogs import Choice, Prompt
from paretrail.tui.widgets.picker import Picker, matching

Give = Callable[[str | None], None]

_NEARNESS = {"As good": "", **{f"{share}%": f" within {share}%" for share in (1, 2, 5, 10)}}
_WHICH = "Which plans count: those as good as this one, or all that lose at most this share of an objective's range?"


def ask_core(app: App[Any], history: History, give: Give) -> None:
    words = f"This finds the decisions that are in every plan, in none, or open.\n\n{_WHICH}"
    dialog = Choice("What is certain?", words, list(_NEARNESS))
    app.push_screen(dialog, lambda label: give(label and f"core{_NEARNESS[label]}"))


def ask_alternatives(app: App[Any], history: History, give: Give) -> None:
    words = f"This finds three plans that are as unlike this one, and each other, as can be.\n\n{_WHICH}"
    dialog = Choice("What else is there?", words, list(_NEARNESS))
    app.push_screen(dialog, lambda label: give(label and f"alternatives 3{_NEARNESS[label]}"))


def ask_stress(app: App[Any], history: History, give: Give) -> None:
    def ask_how_much(name: str | None) -> None:
        if name is not None:
            explanation = (
                "Every decision's figure changes by this share, and the limits stay. A minus sign lowers them."
            )
            prompt = Prompt(f"What if {name} were higher by…", explanation, value="10%", check=_percent, select=True)
            app.push_screen(prompt, lambda typed: give(typed and command_on("stress", name, _percent(typed))))

    names = totals_of(history.here.state)
    picker = Picker("What if it rose?", "Which total?", lambda q: matching(q, names, str), lambda name, _: text(name))
    app.push_screen(picker, ask_how_much)


def _percent(typed: str) -> str:
    size = typed_number(typed.removesuffix("%").strip())
    return f"{size}%" if size.startswith("-") else f"+{size}%"


QUESTIONS = {"core": ask_core, "alternatives": ask_alternatives, "stress": ask_stress}
