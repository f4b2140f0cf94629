"""How every reply is told: in a sentence, a table and some notes, alike for a terminal, a notebook and a screen."""

from collections.abc import Iterable, Sequence
from textwrap import fill
from typing import NamedTuple

from paretrail.api.text.json_text import dumps
from paretrail.api.text.tables import html_table, text_table
from paretrail.api.text.wording import printable
from paretrail.engine.problem.scale import Proof

NAMES_SHOWN = 20
_WIDTH = 100


class Telling(NamedTuple):
    """It holds users' text."""

    headline: str
    rows: Sequence[Sequence[str]] = ()
    """A table with its heading first, or nothing."""
    notes: Sequence[tuple[str, str]] = ()
    """Each with a label, such as "in" for the decisions that come in."""
    advice: str = ""
    """The command that leads on from here, which a screen offers as a key instead."""
    left: int = 2
    """How many of the table's columns are words, and not numbers."""


class Told:
    """A reply. `str` gives it as `paretrail run` prints it, and `to_json` as its field of `--json`."""

    __slots__ = ()

    def to_json(self) -> str:
        return dumps(self._fields())

    def __str__(self) -> str:
        told = self._telling()
        lines = [fill(printable(told.headline), _WIDTH, break_on_hyphens=False), *text_table(told.rows, told.left)]
        for label, words in told.notes:
            start = printable(f"  {label}: ")
            rest = " " * min(len(start), _WIDTH // 4)
            lines.append(fill(start + printable(words), _WIDTH, subsequent_indent=rest, break_on_hyphens=False))
        return "\n".join([*lines, f"  {printable(told.advice)}"] if told.advice else lines)

    def __repr__(self) -> str:
        return f"<{type(self).__name__}: {printable(self._telling().headline)}>"

    def _repr_html_(self) -> str:
        told = self._telling()
        notes = [f"{label}: {words}" for label, words in told.notes]
        return html_table(told.rows or [[]], told.headline, notes, told.left)

    def _fields(self) -> object:
        raise NotImplementedError

    def _telling(self) -> Telling:
        raise NotImplementedError

    def _gist(self) -> object:
        """Return what a rerun compares: all that the question defines, and so no choice among plans that tie."""
        raise NotImplementedError


def telling_of(reply: Told) -> Telling:
    return reply._telling()


def caveat(proof: Proof) -> str:
    """Return the sentence that follows a headline, unless the reply is proven."""
    if proof == "numerical":
        return " So says HiGHS, within its tolerances."
    return "" if proof == "exact" else " Not proven: the search was stopped."


def some_of(words: Iterable[str]) -> str:
    """Join words with commas, and only count those after the first few."""
    every = list(words)
    more = [f"and {len(every) - NAMES_SHOWN:,} more"] if len(every) > NAMES_SHOWN else []
    return ", ".join(every[:NAMES_SHOWN] + more)
