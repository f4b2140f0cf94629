"""Splits a total among the groups of its decisions."""

from paretrail.engine.errors import CommandError
from paretrail.engine.exact import Number
from paretrail.engine.problem.model import Grouping, Linear, Model


def group_totals(model: Model, total: Linear, name: str, grouping: str) -> dict[str, Linear]:
    """Return each group's part of a total. Its constant, and the decisions that have no label, are in none.

    Raises CommandError if the model has no such groups, or a function in the total spans several.
    """
    found = next((each for each in model.groupings if each.name == grouping and each.groups), None)
    if found is None:
        raise CommandError(f"the model's decisions are not grouped by {grouping!r}")
    labels, parts = labels_of(model, found), {label: dict[int, Number]() for label in found.groups}
    for j, coefficient in total.terms.items():
        if (label := labels[j]) is None:
            where = model.functions[j - len(model.variables)].name
            cause = f"{name!r} cannot be split by {grouping}, as its part at {where} spans several groups"
            raise CommandError(cause, hint="Group a total that is a plain sum.")
        if label:
            parts[label][j] = coefficient
    return {label: Linear.of(terms) for label, terms in parts.items()}


def labels_of(model: Model, grouping: Grouping) -> list[str | None]:
    """Label each variable and each function. A function of decisions with different labels has None."""
    labels: list[str | None] = list(grouping.labels)
    for function in model.functions:
        own = {labels[j] for argument in function.arguments for j in argument.variables}
        labels.append(own.pop() if len(own) == 1 else None)
    return labels


def shared_groupings(model: Model) -> list[Grouping]:
    """List the groupings that are worth showing: those that put some decisions together, and each of them once."""
    found: dict[tuple[str, ...], Grouping] = {}
    for grouping in model.groupings:
        if 1 < len(grouping.groups) < sum(map(bool, grouping.labels)):
            found.setdefault(grouping.labels, grouping)
    return list(found.values())
