"""Spells a model as LP or MPS. Other solvers load it, and it reads back here as the same model."""

from collections.abc import Iterable, Iterator
from itertools import groupby

from paretrail.engine.exact import Number
from paretrail.engine.problem.lowering import linear_model
from paretrail.engine.problem.model import Model
from paretrail.storage.formats.common.draft import DraftRow, ModelDraft
from paretrail.storage.formats.solvers.layout import FileLayout
from paretrail.storage.formats.solvers.remarks import NO_LOWER_LIMIT, remarks_for
from paretrail.storage.formats.solvers.statement import digest_of, spell_logic

_LINE_WIDTH = 100


def lp_lines(model: Model, single_objective: bool = False) -> list[str]:
    """Spell a model as LP. See `FileLayout` for `single_objective`."""
    layout = FileLayout(linear_model(model), single_objective)
    return _with_remarks(model, layout, "\\", list(_lp_body(layout, single_objective)))


def mps_lines(model: Model, single_objective: bool = False) -> list[str]:
    """Spell a model as free MPS. See `FileLayout` for `single_objective`."""
    layout = FileLayout(linear_model(model), single_objective)
    return _with_remarks(model, layout, "*", list(_mps_body(layout, single_objective)))


def _with_remarks(model: Model, layout: FileLayout, mark: str, body: list[str]) -> list[str]:
    remarks = layout.remarks
    if not model.is_linear:
        digest = digest_of(line for line in body if not line.startswith(mark))
        remarks = [*remarks, *remarks_for("logic", digest, spell_logic(model))]
    return [*(f"{mark} {text}" for text in remarks), *body]


def _lp_body(layout: FileLayout, single_objective: bool) -> Iterator[str]:
    draft = layout.draft
    for row in draft.rows:
        layout.add_slack(row)
    if single_objective:
        (row,) = draft.objectives
        yield "Maximize" if row.sense == "max" else "Minimize"
        yield from _wrapped(f" {row.name}:", _lp_terms(layout, row))
    else:
        yield "Maximize multi-objectives"
        for row, priority, weight in _ranked(draft):
            yield f" {row.name}: Priority={priority} Weight={weight} AbsTol=0 RelTol=0"
            yield from _wrapped("  ", _lp_terms(layout, row))
    yield "Subject To"
    for row in draft.rows:
        relation = {"E": "=", "L": "<=", "G": ">="}[_kind(row)]
        yield from _wrapped(f" {row.name}:", (*_lp_terms(layout, row), f"{relation} {_right_side(layout, row)}"))
    yield "Bounds"
    for column in draft.columns:
        lower = "-inf" if column.lower is None else layout.spell(column.lower)
        yield f" {lower} <= {column.name} <= {'+inf' if column.upper is None else layout.spell(column.upper)}"
    if whole := [column.name for column in draft.columns if column.integer]:
        yield from ("Generals", *_wrapped("", whole))
    yield "End"


def _mps_body(layout: FileLayout, single_objective: bool) -> Iterator[str]:
    draft = layout.draft
    for row in draft.rows:
        # MPS cannot state a range that is the wrong way round, but a slack with no room can.
        if _span(row) < 0:
            layout.add_slack(row)
    if single_objective:
        (row,) = draft.objectives
        if row.sense == "max":
            row.terms = {j: -value for j, value in row.terms.items()}
            yield "* The first objective is maximised by minimising its negative, since GLPK refuses OBJSENSE."
        yield from ("NAME model", "ROWS", f" N  {row.name}")
    else:
        yield from ("NAME model", "OBJSENSE", "    MAX", "ROWS")
        yield from (f" N  {row.name}  {priority} {weight} 0 0" for row, priority, weight in _ranked(draft))
    yield from (f" {_kind(row)}  {row.name}" for row in draft.rows)
    yield "COLUMNS"
    yield from _mps_columns(layout)
    yield "RHS"
    yield from (f"    RHS  {row.name}  {side}" for row in draft.rows if (side := _right_side(layout, row)) != "0")
    if ranges := [f"    RNG  {row.name}  {layout.spell(_span(row))}" for row in draft.rows if _span(row)]:
        yield from ("RANGES", *ranges)
    yield "BOUNDS"
    for column in draft.columns:
        name, lower, upper = column.name, column.lower, column.upper
        yield f" MI BND  {name}" if lower is None else f" LO BND  {name}  {layout.spell(lower)}"
        yield f" PL BND  {name}" if upper is None else f" UP BND  {name}  {layout.spell(upper)}"
    yield "ENDATA"


def _ranked(draft: ModelDraft) -> Iterator[tuple[DraftRow, int, int]]:
    """Give each objective with its priority, and with its weight in a file that maximises."""
    for i, row in enumerate(draft.objectives):
        yield row, len(draft.objectives) - i, 1 if row.sense == "max" else -1


def _kind(row: DraftRow) -> str:
    return "E" if row.is_equation else "G" if row.upper is None else "L"


def _right_side(layout: FileLayout, row: DraftRow) -> str:
    side = (row.lower if row.upper is None else row.upper) or 0
    return "-1e30" if side == NO_LOWER_LIMIT else layout.spell(side)


def _span(row: DraftRow) -> Number:
    """Give the width of a range, and 0 for any other row."""
    return 0 if row.lower is None or row.upper is None else row.upper - row.lower


def _lp_terms(layout: FileLayout, row: DraftRow) -> Iterator[str]:
    for j, value in (row.terms or {0: 0}).items():
        yield f"{'-' if value < 0 else '+'} {layout.spell(value).lstrip('-')} {layout.draft.columns[j].name}"


def _wrapped(start: str, parts: Iterable[str]) -> Iterator[str]:
    line = start
    for part in parts:
        if len(line) + len(part) > _LINE_WIDTH and line.strip():
            yield line
            line = "  "
        line += " " + part
    yield line


def _mps_columns(layout: FileLayout) -> Iterator[str]:
    draft = layout.draft
    entries: list[list[tuple[str, Number]]] = [[] for _ in draft.columns]
    for row in (*draft.objectives, *draft.rows):
        for j, value in row.terms.items():
            entries[j].append((row.name, value))
    for integer, run in groupby(zip(draft.columns, entries, strict=True), lambda pair: pair[0].integer):
        if integer:
            yield "    MARKER  'MARKER'  'INTORG'"
        for column, pairs in run:
            yield from (f"    {column.name}  {name}  {layout.spell(value)}" for name, value in pairs)
        if integer:
            yield "    MARKER  'MARKER'  'INTEND'"
