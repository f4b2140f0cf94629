"""The model that Excel's Solver, OpenSolver or LibreOffice saved with a sheet, as hidden names."""

from collections.abc import Iterator
from typing import Literal, NamedTuple

from attrs import frozen

from paretrail.engine.errors import ModelError
from paretrail.engine.problem.model import Relation, Sense
from paretrail.storage.formats.workbooks.formulas.book import Book
from paretrail.storage.formats.workbooks.formulas.syntax import Call, Parser, Reference

Demand = Relation | Literal["whole", "yes/no", "all different"]

_DEMANDS: dict[str, Demand] = {"1": "<=", "2": "=", "3": ">=", "4": "whole", "5": "yes/no", "6": "all different"}
_SENSES: dict[str, Sense | None] = {"1": "max", "2": "min", "3": None}
AGAIN = "Open the Solver dialog, correct the model there, and save the workbook."


class SolverConstraint(NamedTuple):
    number: int
    left: str
    demand: Demand
    right: str
    """It is only a filler word unless the demand is a relation."""


@frozen
class SolverModel:
    """Each text is a formula, seen from the model's sheet."""

    sheet: int
    decisions: tuple[str, ...]
    objective: str
    sense: Sense | None
    """With None the objective must equal `target`."""
    target: str
    constraints: tuple[SolverConstraint, ...]
    is_nonnegative: bool
    is_whole: bool
    states_sense: bool
    """Some of OpenSolver's workbooks do not, and their known answers are minima."""


def solver_sheets(book: Book) -> dict[int, dict[str, str]]:
    """Give the settings, without their prefix `solver_`, of each sheet that has a model."""
    found: dict[int | None, dict[str, str]] = {}
    for (sheet, name), text in book.names.items():
        if name.lower().startswith("solver_") and (sheet is None or 0 <= sheet < len(book.sheets)):
            found.setdefault(sheet, {})[name.lower().removeprefix("solver_")] = text.strip().removeprefix("=")
    # Some programs save the names for the whole workbook.
    if (shared := found.pop(None, {})).get("adj") and (sheet := _sheet_of(book, shared["adj"])) is not None:
        found.setdefault(sheet, shared)
    return {sheet: settings for sheet, settings in found.items() if sheet is not None and settings.get("adj")}


def solver_model(book: Book, sheet: int, settings: dict[str, str]) -> SolverModel:
    place = f"{book.file}, sheet {book.sheets[sheet].name!r}"
    more = sorted((key for key in settings if key.startswith("adj") and key[3:].isdecimal()), key=lambda k: int(k[3:]))
    if (kind := settings.get("typ", "2")) not in _SENSES:
        raise ModelError(f"Solver's objective is of an unknown kind, {kind[:20]!r}", place, AGAIN)
    return SolverModel(
        sheet,
        tuple(settings[key] for key in ("adj", *more)),
        settings.get("opt", ""),
        _SENSES[kind],
        settings.get("val", "0"),
        tuple(_constraints(settings, place)),
        settings.get("neg", "1") == "1",
        settings.get("int") == "1",
        "typ" in settings,
    )


def _constraints(settings: dict[str, str], place: str) -> Iterator[SolverConstraint]:
    """Yield the live constraints. Solver leaves those that were deleted behind, beyond its count."""
    if not (count := settings.get("num", "0")).isdecimal() or len(count) > 9:
        raise ModelError(f"Solver's count of constraints is {count[:20]!r}", place, AGAIN)
    for number in range(1, int(count) + 1):
        left, demand = settings.get(f"lhs{number}"), _DEMANDS.get(settings.get(f"rel{number}", ""))
        right = settings.get(f"rhs{number}", "")
        if not left or demand is None or (demand in ("<=", "=", ">=") and not right):
            raise ModelError(f"Solver's constraint {number} is incomplete", place, AGAIN)
        yield SolverConstraint(number, left, demand, right)


def _sheet_of(book: Book, text: str) -> int | None:
    tree = Parser().parse(text)
    first = tree.arguments[0] if isinstance(tree, Call) and tree.arguments else tree
    return book.sheet_named(first.sheet) if isinstance(first, Reference) else None
