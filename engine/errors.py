"""The faults that a user can mend. Anything else that is raised is ours."""

import re
from collections.abc import Iterable
from difflib import get_close_matches

_AS_ARGUMENTS = {
    r"--max NAME and --min NAME": 'objectives={"NAME": "max", "OTHER": "min"}',
    r'--max ("[^"]+"), or with --min': r'objectives={\1: "max"}, or with "min"',
    r"--(max|min) (.+?)(?=: |$)": r'objectives={"\2": "\1"}',
    r"--method (\w+)": r'method="\1"',
    r"--decimal ([.,])": r'decimal="\1"',
    r"--decimal": "`decimal`",
    r'--subject-to (?=")': "subject_to=",
    r'--(sheet|integer) (?=")': r"\1=",
    r"--integer (\S+)": r'integer="\1"',
}
"""How each option that a message names is spelt in Python. The first pattern that fits is taken."""


class ParetrailError(Exception):
    """Says where (`place`), why (`cause`) and what to try (`hint`).

    Those three name an option as the command line does. The error's text names it as a Python argument.
    """

    def __init__(self, cause: str, place: str = "", hint: str = "") -> None:
        super().__init__(cause, place, hint)
        self.cause, self.place, self.hint = cause, place, hint

    def __str__(self) -> str:
        text = f"{self.place}: {self.cause}" if self.place else self.cause
        text = f"{text}\n{self.hint}" if self.hint else text
        for option, argument in _AS_ARGUMENTS.items():
            text = re.sub(rf"(?<![^\s`]){option}", argument, text)
        return text


class ModelError(ParetrailError):
    """A model of a kind that cannot be solved, or any file but a session that cannot be read or written."""


class CommandError(ParetrailError):
    """A command or option that makes no sense here. Nothing was changed."""


class SessionFileError(ParetrailError):
    """A session file that cannot be read or written. What was saved before is still there."""


class InfeasibleError(ParetrailError):
    """No plan meets the model's constraints."""


class UnboundedError(ParetrailError):
    """Some objective has no best value."""


class StoppedError(ParetrailError):
    """Time ran out, or the caller cancelled, before there was anything to show."""


def infeasible_model(place: str, whole: bool = True) -> InfeasibleError:
    cause = f"the model is infeasible: no {'whole-number ' if whole else ''}plan meets all of its constraints"
    return InfeasibleError(cause, place, "Check the limits and bounds, and loosen one that is too tight.")


def unbounded_model(place: str, objective: str) -> UnboundedError:
    cause = f"the model is unbounded: {objective!r} can be made better without end"
    return UnboundedError(cause, place, "Check that objective's sense, or add a missing bound or limit.")


def suggestion(name: str, known: Iterable[str], otherwise: str | None = None) -> str:
    """Return a hint for a name that is not among `known`: the closest one, or `otherwise`, or else a list of them."""
    names = list(known)
    close = [other for other in names if other.casefold() == name.casefold()] or get_close_matches(name, names, n=1)
    if close:
        return f"Did you mean {close[0]!r}?"
    if otherwise is not None:
        return otherwise
    return f"Choose from: {', '.join(names[:8])}{', ...' if len(names) > 8 else '.'}" if names else ""
