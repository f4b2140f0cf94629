"""A plan's decisions as a table that is sorted, grouped and filtered."""

from collections.abc import Iterable, Sequence
from typing import NamedTuple

from attrs import frozen

from paretrail.api.choosing.budgets import Quantity, quantities
from paretrail.api.choosing.plan import Decision
from paretrail.engine.exact import Number
from paretrail.engine.problem.groups import shared_groupings
from paretrail.engine.problem.memo import once_per_model
from paretrail.engine.problem.model import Grouping, Model

BY_NAME, BY_AMOUNT = -2, -1
"""The columns that come before the quantities, which count from 0."""


@frozen
class Arrangement:
    order: int | None = None
    """The column to sort by. With none, what has changed comes first."""
    descending: bool = True
    grouping: str = ""
    words: str = ""
    """Only decisions with all of these in their names, descriptions or groups are listed."""


class Subtotal(NamedTuple):
    """What the decisions that are taken add up to, in a group or in all that is listed."""

    label: str
    taken: int
    size: int
    totals: tuple[Number, ...]


@once_per_model
def groupings(model: Model) -> list[Grouping]:
    """List the ways to group a table, the coarsest first."""
    return sorted(shared_groupings(model), key=lambda grouping: len(grouping.groups))


def subtotal(label: str, decisions: Sequence[Decision], model: Model, columns: Iterable[Quantity]) -> Subtotal:
    taken = [(model.variable_at[each.variable.name], each.value) for each in decisions if each.value]
    totals = (
        sum([terms[j] * value for j, value in taken if j in terms]) for terms in (c.expression.terms for c in columns)
    )
    return Subtotal(label, len(taken), len(decisions), tuple(totals))


def in_groups(decisions: Sequence[Decision], model: Model, grouping: Grouping) -> dict[str, list[Decision]]:
    """Share decisions out among the labels, in the model's order. Those without one come last, as "other"."""
    groups: dict[str, list[Decision]] = {label: [] for label in grouping.groups}
    for decision in decisions:
        groups.setdefault(grouping.labels[model.variable_at[decision.variable.name]] or "other", []).append(decision)
    return {label: members for label, members in groups.items() if members}


def arranged(decisions: Sequence[Decision], model: Model, how: Arrangement) -> list[Decision | Subtotal]:
    """Return the table's lines. Each group begins with its subtotal, and so does a filtered table."""
    at, columns, listed = model.variable_at, quantities(model), list(decisions)
    if words := how.words.casefold().split():
        listed = [each for each in listed if all(word in _text(each, model) for word in words)]
    if how.order == BY_NAME:
        listed.sort(key=lambda each: each.variable.name.casefold(), reverse=how.descending)
    elif how.order == BY_AMOUNT:
        listed.sort(key=lambda each: float(each.value), reverse=how.descending)
    elif how.order is not None and how.order < len(columns):
        expression = columns[how.order].expression
        listed.sort(key=lambda each: float(each.adds(expression, at[each.variable.name])), reverse=how.descending)
    if how.order not in (None, BY_NAME):
        listed.sort(key=lambda each: not each.value)
    grouping = next((each for each in groupings(model) if each.name == how.grouping), None)
    if grouping is None:
        return [subtotal(f"“{how.words}”", listed, model, columns), *listed] if words else [*listed]
    lines = list[Decision | Subtotal]()
    for label, members in in_groups(listed, model, grouping).items():
        lines += [subtotal(label, members, model, columns), *members]
    return lines


def _text(decision: Decision, model: Model) -> str:
    variable = decision.variable
    labels = [grouping.labels[model.variable_at[variable.name]] for grouping in model.groupings]
    return " ".join([variable.name, variable.description, *labels, decision.rule]).casefold()
