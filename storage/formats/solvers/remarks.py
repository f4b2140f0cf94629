"""What LP and MPS share: weights, and the comments in which our own files keep what neither format can say.

Other programs skip the comments and see the same model under plainer names.
"""

import json
import re
from collections.abc import Iterator, Sequence
from typing import Literal, get_args

from paretrail.engine.errors import ModelError
from paretrail.engine.exact import Number, parse
from paretrail.engine.problem.model import Sense
from paretrail.storage.formats.common.draft import DraftRow, ModelDraft
from paretrail.storage.formats.common.numerals import fraction
from paretrail.storage.formats.solvers.statement import digest_of, restore_logic

BANNER = "Written by paretrail: every number is exact."
NO_LOWER_LIMIT = -(10**30)
"""Solvers take this for minus infinity. Some refuse a row whose limit is spelled so, or that has none."""

RemarkKind = Literal[
    "variable",
    "objective",
    "constraint",
    "description",
    "total",
    "sense",
    "resolution",
    "fraction",
    "continuous",
    "logic",
]
ADDED_COLUMN = r"Rg.*|Constant(?:_\d+)?"
"""The slacks and the constant that our writer adds have such names, and no other column does."""

_PIECE = 60


def weighted(sense: Sense, weight: Number, name: str, draft: ModelDraft) -> Sense:
    """Return the sense of an objective with this weight, in a file whose sense is `sense`."""
    if weight == 0:
        draft.guess(f"The weight 0 gives {name!r} no direction, so it takes the file's: {sense}.")
    if weight >= 0:
        return sense
    return "min" if sense == "max" else "max"


def remarks_for(kind: RemarkKind, written: str, text: str) -> list[str]:
    """Spell what is said of one written name. A long text takes several lines, since SCIP cannot read a long one."""
    pieces = [text[at : at + _PIECE] for at in range(0, len(text), _PIECE)] or [""]
    return [f"paretrail {kind} {written} {json.dumps(piece)}" for piece in pieces]


class Remarks:
    """Reads the comments of a file that we wrote, and marks its draft as exact."""

    def __init__(self, text: str, mark: str, draft: ModelDraft) -> None:
        self._draft = draft
        draft.exact = f"{mark} {BANNER}" in text[:2000]
        pieces: dict[tuple[str, str], list[str]] = {}
        pattern = rf'^{re.escape(mark)} paretrail ({"|".join(get_args(RemarkKind))}) (\S+) (".*)$'
        for found in re.finditer(pattern, text if draft.exact else "", re.MULTILINE):
            try:
                pieces.setdefault((found[1], found[2]), []).append(json.loads(found[3]).encode().decode())
            except ValueError:
                place = draft.place(text.count("\n", 0, found.start()) + 1)
                raise ModelError("the comment that holds a name is damaged", place, "Delete the line.") from None
        self._said = {key: "".join(parts) for key, parts in pieces.items()}
        self._logic = next((said for (kind, _), said in self._said.items() if kind == "logic"), "")
        if self._logic and ("logic", digest_of(_uncommented(text, mark))) not in self._said:
            self._logic = ""
            draft.guess("The file was edited after paretrail wrote it, so its logic is read as the linear rows there.")

    def fractions(self) -> dict[str, Number]:
        """Give the fraction that each rounded decimal of the file stands for."""
        sizes = {written: self._number(kind, written) for kind, written in self._said if kind == "fraction"}
        return sizes | {f"-{written}": -size for written, size in sizes.items()}

    def _number(self, kind: str, written: str) -> Number:
        text = self._said[kind, written]
        try:
            return fraction(text) or parse(text)
        except ValueError as error:
            cause = f"the comment 'paretrail {kind} {written[:40]}' is damaged: {error}"
            raise ModelError(cause, self._draft.file, "Correct the line, or delete it.") from None

    def restore(self, order: Sequence[int] = ()) -> None:
        """Give back all that the comments keep of the model, and put the columns of `order` first."""
        draft, said = self._draft, self._said
        if not draft.exact:
            return
        defined = self._restore_objectives()
        draft.keeps_continuous = ("continuous", "*") in said
        for row in draft.objectives:
            if ("resolution", row.name) in said:
                row.resolution = self._number("resolution", row.name)
        for column in draft.columns:
            column.auxiliary |= not column.integer and re.fullmatch(ADDED_COLUMN, column.name) is not None
            column.description = said.get(("description", column.name), "")
            column.name = said.get(("variable", column.name), column.name)
        for row in draft.rows:
            if ("total", row.name) in said and row.lower == NO_LOWER_LIMIT:
                row.lower = None
        for kind, rows in (("objective", draft.objectives), ("constraint", draft.rows)):
            for row in rows:
                row.name = said.get((kind, row.name), row.name)
        draft.keep_columns(list(dict.fromkeys((*order, *range(len(draft.columns))))))
        if self._logic:
            definitions = set(map(id, draft.rows[len(draft.rows) - defined :]))
            restore_logic(draft, self._logic, lambda row: id(row) in definitions)

    def _restore_objectives(self) -> int:
        """Restore the objectives that a file for single-objective solvers holds as variables, and count them."""
        draft = self._draft
        columns = {column.name: j for j, column in enumerate(draft.columns)}
        objectives = []
        for (kind, name), sense in self._said.items():
            if kind == "sense" and name in columns:
                draft.columns[columns[name]].auxiliary = True
                objectives.append(DraftRow(name, {columns[name]: 1}, sense="max" if sense == "max" else "min"))
        draft.objectives = objectives or draft.objectives
        return len(objectives)


def _uncommented(text: str, mark: str) -> Iterator[str]:
    return (line for line in text.split("\n") if not line.startswith(mark))
