"""The sheet named `goals`, whose lines each have a name, what they are about, and a goal for that."""

import re
from collections.abc import Iterator
from typing import Literal

from attrs import Factory, define

from paretrail.engine.errors import ModelError
from paretrail.engine.exact import spell
from paretrail.engine.problem.model import Relation, Sense
from paretrail.storage.formats.common.relations import RELATIONS
from paretrail.storage.formats.tables.cells import fold, tidy
from paretrail.storage.formats.tables.goal_row import SENSES
from paretrail.storage.formats.workbooks.formulas.book import Address, Book
from paretrail.storage.formats.workbooks.formulas.values import exact

Kind = Literal["yes/no", "whole", "amount"]

HINT = "Write yes/no, whole or amount for decisions; max or min; a limit such as <= 40 or >= Plan!B6:E6; or total."
_TITLES = ("name", "what", "goal")
_HEADER_ROWS = 20
_KINDS: dict[str, Kind] = {
    **dict.fromkeys(("yes/no", "yes / no", "yes-no", "binary", "0/1"), "yes/no"),
    **dict.fromkeys(("whole", "integer"), "whole"),
    **dict.fromkeys(("amount", "continuous"), "amount"),
}
_CLAUSE = re.compile(r"""(?:"[^"]*+"|'[^']*+'|\{[^}]*+\}|(?! and [<>=≤≥])[^;])++""", re.IGNORECASE)
_LIMIT = re.compile(r"(?:and )?(<=|>=|=<|=>|==|[≤≥=<>])\s*(.+)", re.IGNORECASE)
_WITH_VALUE = re.compile(r"(resolution|constant|minimum)\s+(.+)", re.IGNORECASE)


@define
class GoalLine:
    name: str
    what: str
    """A range, a formula or a grouped total."""
    cell: Address
    """Where `what` stands."""
    is_computed: bool
    """That cell holds a formula, and not the text of one."""
    kind: Kind | None = None
    sense: Sense | None = None
    limits: list[tuple[Relation, str]] = Factory(list)
    values: dict[str, str] = Factory(dict)
    """Its `resolution`, `constant` and `minimum`, where it has them."""
    is_all_different: bool = False


def goals_sheet(book: Book) -> int | None:
    """Find the sheet by its name alone. It holds goals only if `read_goals` finds their header."""
    return next((i for i, sheet in enumerate(book.sheets) if fold(sheet.name) == "goals"), None)


def read_goals(book: Book) -> list[GoalLine] | None:
    """Read the lines of the goals sheet, or return None if the workbook has none."""
    if (sheet := goals_sheet(book)) is None:
        return None
    rows: dict[int, list[Address]] = {}
    for cell in sorted(cell for cell in book.values.keys() | book.formulas.keys() if cell[0] == sheet):
        rows.setdefault(cell[1], []).append(cell)
    for row in list(rows)[:_HEADER_ROWS]:
        titles = {fold(_text(book, cell)): cell[2] for cell in reversed(rows[row])}
        if all(title in titles for title in _TITLES):
            cells = ([(sheet, below, titles[title]) for title in _TITLES] for below in rows if below > row)
            return [line for each in cells for line in _line(book, *each)]
    return None


def _line(book: Book, name_cell: Address, what_cell: Address, goal_cell: Address) -> Iterator[GoalLine]:
    name, goal = _text(book, name_cell), _goal_text(book, goal_cell)
    formula = book.formulas.get(what_cell)
    what = formula.text if formula else _text(book, what_cell)
    if not what and not goal:
        return  # a heading or a note
    for cell, text, cause in ((what_cell, what, "does not say what it is about"), (name_cell, name, "has no name")):
        if not text:
            raise ModelError(
                f"this goal {cause}", f"{book.file}, {book.place(cell)}", "Fill the cell, or clear the row."
            )
    line = GoalLine(name, what, what_cell, formula is not None)
    for clause in filter(None, map(str.strip, _CLAUSE.findall(goal))):
        if fault := _add_clause(line, clause):
            raise ModelError(f"{goal[:60]!r} {fault}", f"{book.file}, {book.place(goal_cell)}", HINT)
    yield line


def _add_clause(line: GoalLine, clause: str) -> str:
    """Add one clause of a goal to its line, or say why it does not fit."""
    word, limit, valued = fold(clause), _LIMIT.fullmatch(clause), _WITH_VALUE.fullmatch(clause)
    if word in _KINDS and line.kind is None:
        line.kind = _KINDS[word]
    elif word in SENSES and line.sense is None:
        line.sense = SENSES[word]
    elif word in ("all different", "alldifferent"):
        line.is_all_different = True
    elif valued and valued[1].lower() not in line.values:
        line.values[valued[1].lower()] = valued[2]
    elif limit and limit[1] in "<>":
        return "does not say whether the limit itself is allowed"
    elif limit:
        line.limits.append((RELATIONS[limit[1]], limit[2]))
    elif word not in ("total", "exact"):
        return "is not a goal"
    return ""


def _goal_text(book: Book, cell: Address) -> str:
    """A spreadsheet takes `= B6:E6` for a formula. One that makes a text, as `="<= "&B1` does, stands for that."""
    formula, saved = book.formulas.get(cell), book.values.get(cell)
    return f"= {formula.text}" if formula and type(saved) is not str else _text(book, cell)


def _text(book: Book, cell: Address) -> str:
    saved = book.values.get(cell, "")
    return spell(exact(saved)) if isinstance(saved, float) else tidy(str(saved))
