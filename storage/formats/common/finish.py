"""From a reader's draft and the user's options to the model."""

import re
from itertools import compress
from math import ceil, floor, lcm

from attrs import evolve as changed

from paretrail.engine.errors import ModelError, suggestion
from paretrail.engine.exact import plain
from paretrail.engine.problem.lowering import lowered
from paretrail.engine.problem.model import (
    Constraint,
    Derived,
    Function,
    Grouping,
    Linear,
    Model,
    Objective,
    Origin,
    Rule,
    Sense,
    Variable,
)
from paretrail.engine.problem.names import matches
from paretrail.engine.problem.steps import on_steps
from paretrail.storage.formats.common.denoise import Denoiser
from paretrail.storage.formats.common.draft import DraftColumn, DraftRow, ModelDraft, StatedTotal, listed, unused_name
from paretrail.storage.formats.common.logic import functions_in_order
from paretrail.storage.formats.common.options import ReadOptions, definition
from paretrail.storage.formats.common.resolutions import set_resolutions
from paretrail.storage.formats.common.substitute import substitute
from paretrail.storage.limits import MAX_FRACTION_DIGITS


def finish(draft: ModelDraft, options: ReadOptions, file: str = "", sha256: str = "") -> Model:
    """Apply the user's options to a draft, which is used up, and make its model. `file` and `sha256` are its origin."""
    denoiser, denoising = Denoiser(), not (draft.exact or options.keep_noise)
    for pattern in options.integer:
        _take_as_integer(draft, pattern)
    if denoising:
        denoiser.shorten_draft(draft)
    _name_rows(draft)
    _choose_objectives(draft, options.objectives)
    _check_denominators(draft)
    if len(draft.objectives) < 2:
        raise _too_few_objectives(draft)
    options = changed(options, resolutions=set_resolutions(draft, options))
    draft.conditions += [
        StatedTotal(text, f'--subject-to "{text}"') for text in options.subject_to if text not in draft.taken_up
    ]
    stated = [*draft.conditions, *(row.stated for row in draft.objectives if row.stated)]
    kept = substitute(draft, set(re.findall(r"""[^\s<>=+*"'-]+""", " ".join(each.text for each in stated))))
    _name_rows(draft)
    _announce_empty_domains(draft)
    model = _model(draft, kept, options, Origin(file, sha256, draft.sheet, (), options.recorded()))
    if stated:
        from paretrail.storage.formats.common.stated import with_condition, with_stated_objectives

        model = with_stated_objectives(model, draft.objectives)
        for condition in draft.conditions:
            model = with_condition(model, condition, None if options.keep_noise else denoiser)
    if denoising:
        exact = {row.name for row in (*draft.rows, *(rule.arguments[-1] for rule in draft.rules)) if row.exact}
        model = denoiser.restore_fractions(model, exact)
    model = changed(on_steps(model), origin=changed(model.origin, guesses=(*draft.guesses, *denoiser.guesses())))
    try:
        lowered(model)
    except ModelError as error:
        raise ModelError(error.cause, draft.file, error.hint) from None
    return model


def _model(draft: ModelDraft, kept: list[int], options: ReadOptions, origin: Origin) -> Model:
    """Make the model of the columns at the positions `kept`."""
    kept, functions = [j for j in kept if not draft.columns[j].function], functions_in_order(draft)
    position: dict[int | None, int] = {j: k for k, j in enumerate((*kept, *functions))}

    def linear(row: DraftRow) -> Linear:
        used = sorted(compress(row.terms, row.terms.values()), key=position.__getitem__)
        values = tuple([value if type(value) is int else plain(value) for value in map(row.terms.__getitem__, used)])
        return Linear(tuple(map(position.__getitem__, used)), values, plain(row.constant))

    objectives = tuple(Objective(row.name, row.sense or "min", linear(row), row.resolution) for row in draft.objectives)
    # A total that the user made an objective is not listed twice.
    same = {objective.name: objective.expression for objective in objectives if options.objectives}
    constraints = (Constraint(row.name, linear(row), row.lower, row.upper) for row in draft.rows)
    return Model(
        tuple(_variable(draft.columns[j]) for j in kept),
        objectives,
        tuple(row for row in constraints if (row.lower, row.upper, row.expression) != (None, None, same.get(row.name))),
        changed(origin, saved=tuple((draft.columns[j].name, value) for j, value in draft.saved.items() if value)),
        tuple(Derived(row.name, linear(row)) for row in draft.derived),
        tuple(Function(draft.columns[j].name, f.kind, tuple(map(linear, f.arguments))) for j, f in functions.items()),
        tuple(
            Rule(r.name, r.kind, tuple(map(linear, r.arguments)), r.arguments[-1].lower, r.arguments[-1].upper)
            for r in draft.rules
        ),
        tuple(
            Grouping(name, tuple(labels.get(j, "") for j in kept)) for name, labels in draft.groupings.items() if labels
        ),
        tuple(changed(grid, variables=tuple(map(position.get, grid.variables))) for grid in draft.grids),
    )


def _check_denominators(draft: ModelDraft) -> None:
    """Refuse a row of so many different fractions that adding them up would take for ever. Only exact rows hold any."""
    too_long = 10**MAX_FRACTION_DIGITS
    for row in (row for row in (*draft.objectives, *draft.rows) if draft.exact or row.exact):
        common = 1
        for denominator in {value.denominator for value in row.terms.values()}:
            if (common := lcm(common, denominator)) >= too_long:
                cause = f"the fractions of {row.name!r} need a denominator of over {MAX_FRACTION_DIGITS:,} digits"
                raise ModelError(cause, draft.place(row.line), "Round them to decimals.")


def _announce_empty_domains(draft: ModelDraft) -> None:
    empty = [
        column.name
        for column in draft.columns
        if column.integer and column.lower is not None and column.upper is not None
        if ceil(column.lower) > floor(column.upper)
    ]
    if empty:
        draft.guess(f"No whole number lies between the bounds of {listed(empty)}, so the model is infeasible.")


def _variable(column: DraftColumn) -> Variable:
    if not column.integer:
        return Variable(column.name, column.lower, column.upper, "continuous", column.description)
    lower = None if column.lower is None else ceil(column.lower)
    upper = None if column.upper is None else floor(column.upper)
    return Variable(column.name, lower, upper, description=column.description)


def _name_rows(draft: ModelDraft) -> None:
    for rows, prefix, kind in ((draft.objectives, "z", "objectives"), (draft.rows, "c", "constraints")):
        taken, seen, renamed = {row.name for row in rows}, set(), []
        if not all(row.name for row in rows):
            taken |= {column.name for column in draft.columns}
        for count, row in enumerate(rows, 1):
            if not row.name:
                row.name = unused_name(f"{prefix}{count}", taken)
            elif row.name in seen:
                row.name = unused_name(row.name, taken)
                renamed.append(row.name)
            seen.add(row.name)
        if renamed:
            draft.guess(f"Some {kind} share a name, so the later ones are called {listed(renamed)}.")
    taken = {row.name for row in draft.rows}
    for rule in draft.rules:
        rule.name = rule.arguments[-1].name = unused_name(rule.name or rule.kind, taken)


def _choose_objectives(draft: ModelDraft, choices: tuple[tuple[Sense, str], ...]) -> None:
    if draft.presumed and len(choices) < 2:
        draft.guess(draft.presumed)
    if not choices:
        return
    chosen: dict[str, DraftRow] = {}
    for sense, name in choices:
        row = draft.taken_up.get(name) or _named(draft, name, f"--{sense} {name}")
        if row.name in chosen:
            raise ModelError(f"{row.name!r} is named as an objective twice", draft.file, "Name each objective once.")
        chosen[row.name] = changed(row, terms=dict(row.terms), lower=None, upper=None, sense=sense)
    if len(chosen) == 1:
        draft.objectives = list(({row.name: row for row in draft.objectives} | chosen).values())
        return
    if others := [
        row for row in draft.objectives if row.name not in chosen and (row.stated or any(row.terms.values()))
    ]:
        draft.guess(f"The objectives that you named replace the file's {listed(row.name for row in others)}.")
        names = {row.name for row in draft.rows}
        totals = (row for row in others if row.name not in names and len(row.terms) > 1)
        may_be_named = bool(draft.conditions) or any(row.stated for row in chosen.values())
        kept = (row for row in totals if may_be_named or all(draft.columns[j].integer for j in row.terms))
        draft.rows += [changed(row, sense=None) for row in kept]
    draft.objectives = list(chosen.values())


def _named(draft: ModelDraft, name: str, option: str) -> DraftRow:
    """Find the objective, or else row, or else variable of that name. An equation yields to what it defines."""
    rows = {row.name: row for row in (*draft.rows, *draft.objectives)}
    columns = {column.name: j for j, column in enumerate(draft.columns) if not column.function}
    known = [*rows, *columns]
    if name not in rows and name not in columns:
        alike = {other for other in known if other.casefold() == name.strip().casefold()}
        if len(alike) != 1 and (defined := definition(name)):
            return DraftRow(defined[0], stated=StatedTotal(defined[1], f'{option.split()[0]} "{name}"'))
        if len(alike) != 1:
            cause = f"{option}: no variable, row or column has that name"
            raise ModelError(cause, draft.file, suggestion(name, known))
        name = alike.pop()
    if name in columns and (name not in rows or (not rows[name].sense and columns[name] in rows[name].terms)):
        return DraftRow(name, {columns[name]: 1}, line=draft.columns[columns[name]].line)
    return rows[name]


def _too_few_objectives(draft: ModelDraft) -> ModelError:
    found = [row for row in draft.objectives if row.stated or any(row.terms.values())]
    cause = f"the model has a single objective, {found[0].name!r}" if found else "the model has no objective"
    likely = [column.name for column in draft.columns if not column.integer and not column.function]
    likely += [row.name for row in draft.rows if row.is_total]
    hint = "Name the objectives with --max NAME and --min NAME: each a variable, a row or a column"
    place = draft.place(found[0].line if found else 0)
    return ModelError(f"{cause}, and a trade-off needs two", place, hint + (f" ({listed(likely)})." if likely else "."))


def _take_as_integer(draft: ModelDraft, pattern: str) -> None:
    found = [column for column in draft.columns if not column.function and matches(pattern, column.name)]
    if not found:
        hint = suggestion(pattern, [column.name for column in draft.columns if not column.integer])
        raise ModelError(f"--integer {pattern} matches no variable", draft.file, hint or "Leave it out.")
    if continuous := [column for column in found if not column.integer]:
        for column in continuous:
            column.integer = True
        draft.guess(f"Taken as whole numbers, as you asked: {listed(column.name for column in continuous)}.")
