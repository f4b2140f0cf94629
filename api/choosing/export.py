"""Plans for a spreadsheet: a column for each plan, and a row for each objective, decision and total."""

from collections.abc import Iterable, Sequence
from fractions import Fraction
from pathlib import Path

from paretrail.api.choosing.compare import Candidate, Comparison, compare
from paretrail.api.commands.limits import limits_in_force
from paretrail.api.event_store import EventStore
from paretrail.api.text.amounts import in_a_cell
from paretrail.engine.errors import CommandError
from paretrail.engine.events.marks import Chose, Noted
from paretrail.engine.exact import Number, spell
from paretrail.engine.history import History
from paretrail.engine.problem.model import Constraint
from paretrail.sessions.examples import FOLDER
from paretrail.storage import files
from paretrail.storage.baseline import EXPORT_HEADING
from paretrail.storage.formats import ReadOptions
from paretrail.storage.formats.tables.write import write_book, write_csv
from paretrail.storage.paths import check_not_source, is_read_from

ExportRow = list[str | Number | None]


def export(
    store: EventStore,
    path: Path,
    plans: Iterable[int | str | Candidate] = (),
    *,
    shortlist: bool = False,
    exact: bool = False,
) -> Comparison:
    """Write the current step's plan, or those named, or the shortlist with the baselines. Return what was written."""
    check_target(store.history, path, store.file.path)
    named = list(plans)
    if named and shortlist:
        raise CommandError("either name the plans or ask for the shortlist, not both")
    comparison = compare(store, named or ([] if shortlist else [store.history.position]))
    heading: ExportRow = [*EXPORT_HEADING, *comparison.names]
    sheets = {
        "Summary": [*_objectives(comparison), *_record(store, comparison._plans)],
        "Decisions": [*_decisions(comparison), *_derived(comparison)],
        "Totals": _totals(comparison),
    }
    for row in (row for rows in sheets.values() for row in rows):
        row[:] = [in_a_cell(cell, exact) if isinstance(cell, Fraction) else cell for cell in row]
    if path.suffix.lower() == ".csv":
        write_csv(path, [heading, *(row for rows in sheets.values() for row in rows)])
    else:
        tables = {title: [heading, *rows] for title, rows in sheets.items() if rows}
        write_book(path, tables | _grids(comparison._plans, exact))
    return comparison


def export_into(
    store: EventStore, workbook: Path, path: Path, plans: Iterable[int | str] = (), *, shortlist: bool = False
) -> tuple[str, list[str]]:
    """Write a copy of the model's workbook with one plan in it. Return the plan's name, and any warnings."""
    from paretrail.storage.formats.workbooks.write_back import with_plan

    named = list(plans)
    if shortlist or named[1:]:
        raise CommandError("a workbook holds one plan at a time", hint="Name one step, or none for the current one.")
    check_copy(store.history, workbook, path, store.file.path)
    (plan,) = compare(store, named or [store.history.position])._plans
    values = dict.fromkeys(plan.model.variable_at, 0) | dict(plan.decisions)
    files.save(path, with_plan(workbook, ReadOptions.of(plan.model.origin), values, plan.name))
    warnings = []
    if not is_read_from(store.history, workbook):
        warnings.append(f"{workbook.name} is not the file that the session read, so its totals may differ from ours.")
    if plan.step is not None and limits_in_force(store.history, plan.step.number):
        warnings.append("The limits that you changed with `limit` are as they were in the workbook.")
    return plan.name, warnings


def source_workbook(history: History, step: int, session: Path | None) -> Path | None:
    """Find the workbook that a step's model was read from. A session records only its name, so it is sought nearby."""
    name = Path(history.steps[step].state.model.origin.file).name
    places = [*([] if session is None else [session.parent / name]), Path(name), FOLDER / name]
    found = [path for path in places if path.suffix.lower() in (".xlsx", ".xlsm") and path.is_file()]
    return next((path for path in found if is_read_from(history, path)), found[0] if found else None)


def check_copy(history: History, workbook: Path, path: Path, session: Path | None) -> None:
    """Raise CommandError unless a copy of the workbook may be written to this path."""
    if path.suffix.lower() != (suffix := workbook.suffix.lower()):
        raise CommandError("a copy is of the same kind as its workbook", str(path), f"End the name with {suffix}.")
    if path.exists() and workbook.exists() and path.samefile(workbook):
        raise CommandError(
            "the plan goes into a copy, and never into the workbook itself", str(path), "Give another name."
        )
    check_not_source(path, history, session)


def _grids(plans: Sequence[Candidate], exact: bool) -> dict[str, list[ExportRow]]:
    """Lay each grid of decisions out on a sheet of its own, with one plan below another."""
    sheets: dict[str, list[ExportRow]] = {}
    titles: dict[str, str] = {}
    for plan in plans:
        values = [in_a_cell(plan.decisions.get(name, 0), exact) for name in plan.model.variable_at]
        for grid in plan.model.grids:
            rows = sheets.setdefault(titles.setdefault(grid.name, f"Grid {len(titles) + 1} {grid.name}"), [])
            rows += [[]] if rows else []
            rows.append([plan.name, *grid.columns])
            rows += ([label, *(None if j is None else values[j] for j in line)] for label, line in grid.lines())
    return sheets


def check_target(history: History, path: Path, session: Path | None) -> None:
    """Raise CommandError unless plans may be exported to this path.

    Models are kept as CSV and xlsx too, and a slip must not replace one.
    """
    if path.suffix.lower() not in (".csv", ".xlsx"):
        raise CommandError("plans are exported as CSV or xlsx", str(path), "End the name with .csv or .xlsx.")
    check_not_source(path, history, session)


def _objectives(comparison: Comparison) -> list[ExportRow]:
    return [["objective", name, sense, *comparison._table.values(name)] for name, sense in comparison.objectives]


def _decisions(comparison: Comparison) -> list[ExportRow]:
    """List every decision, even at zero, so that the sheet can be edited and brought back as a baseline."""
    about = comparison._table.descriptions
    return [["decision", name, about.get(name), *comparison._table.amounts(name)] for name in comparison._table.counts]


def _derived(comparison: Comparison) -> list[ExportRow]:
    """List the variables that were substituted out."""
    plans, rows = comparison._plans, dict[str, ExportRow]()
    for column, plan in enumerate(plans):
        values = plan.model.derived_values(plan.model.plan_of(plan.decisions))
        for derived in plan.model.derived:
            row = rows.setdefault(derived.name, ["derived", derived.name, None, *[None] * len(plans)])
            row[len(EXPORT_HEADING) + column] = values.get(derived.name, 0)
    return list(rows.values())


def _totals(comparison: Comparison) -> list[ExportRow]:
    """List each constraint's total in each plan.

    A limit that differs between versions of the model has a row for each.
    """
    plans = comparison._plans
    rows: dict[tuple[str, str], ExportRow] = {}
    for column, plan in enumerate(plans):
        dense = plan.model.plan_of(plan.decisions).dense(plan.model.width)
        for constraint in plan.model.constraints:
            key = constraint.name, _limits(constraint)
            row = rows.setdefault(key, ["total", *key, *[None] * len(plans)])
            row[len(EXPORT_HEADING) + column] = constraint.expression.over(dense)
    return list(rows.values())


def _limits(constraint: Constraint) -> str:
    lower, upper = constraint.lower, constraint.upper
    if lower is not None and lower == upper:
        return f"exactly {spell(lower)}"
    sides = (("at least", lower), ("at most", upper))
    return ", ".join(f"{words} {spell(limit)}" for words, limit in sides if limit is not None)


def _record(store: EventStore, plans: Sequence[Candidate]) -> list[ExportRow]:
    """List where each plan came from, and what was said of it."""
    history, choice = store.history, store.history.choice
    steps = [plan.step.number if plan.step else None for plan in plans]
    notes = [[turn.event for turn in history.notes.get(step, ())] if step else [] for step in steps]
    reason = choice.event.reason if choice and isinstance(choice.event, Chose) else ""
    facts: dict[str, Sequence[str | int | None]] = {
        "step": steps,
        "standing": [plan.standing for plan in plans],
        "requirements": ["; ".join(plan.requirements) for plan in plans],
        "notes": ["; ".join(note.text for note in some if isinstance(note, Noted)) for some in notes],
        "chosen because": [reason if choice and choice.after == step else "" for step in steps],
    }
    rows: list[ExportRow] = [["record", name, None, *cells] for name, cells in facts.items() if any(cells)]
    return [*rows, ["record", "session hash", store.head, *[None] * len(plans)]]
