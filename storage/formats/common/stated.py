"""Adds the objectives and constraints that are stated by name, such as `lowest benefit per district`, to a model."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from typing import Any

from attrs import evolve as changed

from paretrail.engine.errors import CommandError, ModelError
from paretrail.engine.problem.conditions import parse_condition, parse_sum
from paretrail.engine.problem.model import Constraint, Function, Linear, Model, limits
from paretrail.engine.problem.names import Vocabulary
from paretrail.engine.problem.requirement import Term, sums
from paretrail.engine.problem.words import words
from paretrail.storage.formats.common.denoise import Denoiser
from paretrail.storage.formats.common.draft import DraftRow, StatedTotal, unused_name


def with_stated_objectives(model: Model, objectives: Sequence[DraftRow]) -> Model:
    """Give each objective that is stated by name its expression. One may name those before it."""
    waiting = {row.name for row in objectives if row.stated}
    for i, row in enumerate(objectives):
        if row.stated is None:
            continue
        growing = _Growing(model)
        with _placed(row.stated):
            terms, constant = parse_sum(row.stated.text, _without(model, waiting))
            if not terms:
                raise CommandError("it names no variable or total", hint="Say what is to be added up.")
            if any(term.how == "per" for term in terms):
                hint = "Put lowest or highest before it, or name one group, as in `cost in North`."
                raise CommandError("an objective is one number, and this is one for each group", hint=hint)
            objective = changed(model.objectives[i], expression=sums(terms, constant, model, growing.add)[""])
        model = growing.model(objectives=(*model.objectives[:i], objective, *model.objectives[i + 1 :]))
        waiting.remove(row.name)
    return model


def with_condition(model: Model, stated: StatedTotal, denoiser: Denoiser | None) -> Model:
    """Add a condition's constraints, or if it has no relation, its totals."""
    growing, vocabulary = _Growing(model), Vocabulary.of(model)
    with _placed(stated):
        if stated.name and not any(word.is_relation for word in words(stated.text)):
            (terms, constant), lower, upper = parse_sum(stated.text, vocabulary), None, None
        else:
            condition = parse_condition(stated.text, vocabulary)
            terms, constant, (lower, upper) = (
                condition.terms,
                condition.constant,
                limits(condition.relation, condition.value),
            )
        totals = sums(terms, constant, model, growing.add)
    ends = Constraint("", Linear(), lower, upper)
    # Only the limits were typed. The coefficients may come from rows whose digits are all meant.
    ends = denoiser.shorten_row(ends) if denoiser else ends
    rows, taken = list(model.constraints), set(model.constraint_at)
    for group, total in totals.items():
        name = f"{stated.name} {group}".strip() if stated.name else _default_name(terms[0], group)
        is_on_a_total = not stated.name and len(terms) == 1 and terms[0].scope is None
        at = model.constraint_at.get(terms[0].name if is_on_a_total else name)
        if at is not None and rows[at].expression == total and (both := _with_limits(rows[at], ends)):
            rows[at] = both  # so that `limit cost <= ...` can change it later
        else:
            rows.append(changed(ends, name=unused_name(name, taken), expression=total))
    return growing.model(constraints=tuple(rows))


def _with_limits(row: Constraint, ends: Constraint) -> Constraint | None:
    """Return the row with these limits too, unless it has one on the same side."""
    if None not in (row.lower, ends.lower) or None not in (row.upper, ends.upper):
        return None
    lower, upper = row.lower if ends.lower is None else ends.lower, row.upper if ends.upper is None else ends.upper
    return changed(row, lower=lower, upper=upper)


def _default_name(first: Term, group: str) -> str:
    scope = first.scope
    if group or (scope and scope.how == "in"):
        return f"{first.name} in {group or (scope.group if scope else '')}"
    return f"{scope.how} {first.name} per {scope.grouping}" if scope else "subject_to"


def _without(model: Model, objectives: set[str]) -> Vocabulary:
    variables = {variable.name: variable.description for variable in model.variables}
    return Vocabulary(model.objective_at.keys() - objectives, variables, model.constraint_at, model.groupings)


@contextmanager
def _placed(stated: StatedTotal) -> Iterator[None]:
    try:
        yield
    except CommandError as error:
        raise ModelError(error.cause, stated.place, error.hint) from None


class _Growing:
    """Collects the functions that are to follow a model's own."""

    def __init__(self, model: Model) -> None:
        self._model, self._functions = model, list(model.functions)

    def add(self, function: Function) -> Linear:
        if function not in self._functions:
            self._functions.append(function)
        return Linear.unit(len(self._model.variables) + self._functions.index(function))

    def model(self, **parts: Any) -> Model:
        return changed(self._model, functions=tuple(self._functions), **parts)
