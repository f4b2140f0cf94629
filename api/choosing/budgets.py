"""Sorts a model's constraints as their owner thinks of them: budgets, other limits, and families of like ones."""

import re
from collections import Counter
from typing import NamedTuple

from paretrail.api.text.wording import shared_start
from paretrail.engine.problem.memo import once_per_model
from paretrail.engine.problem.model import Constraint, Linear, Model, Objective

FAMILY = 5
"""So many like constraints fold into one line."""
_MOST_QUANTITIES = 8
_WORD = re.compile(r"[^\W\d_]+")


class Family(NamedTuple):
    """Like constraints under what their names share, or one constraint under its own name."""

    name: str
    members: tuple[Constraint, ...]


class Quantity(NamedTuple):
    """Something that each decision adds to, such as cost or jobs."""

    name: str
    expression: Linear


def is_budget(row: Constraint) -> bool:
    """Say whether a constraint shares out something that the decisions use up. "At most one of these" does not."""
    weights = row.expression.coefficients
    if row.upper is None or row.lower == row.upper or len(weights) < 2 or min(weights) < 0:
        return False
    return row.upper - row.expression.constant > min(weights) or max(weights) > min(weights)


@once_per_model
def families(model: Model) -> list[Family]:
    """Group the constraints, in the model's order. Those of one shape whose names share a word are alike."""
    keys = [[(word, *_shape(row)) for word in dict.fromkeys(_WORD.findall(row.name))] for row in model.constraints]
    counts, groups = Counter(key for each in keys for key in each), dict[tuple[object, ...], list[Constraint]]()
    for row, each in zip(model.constraints, keys, strict=True):
        key = max(each, key=lambda key: (counts[key], len(str(key[0]))), default=("", *_shape(row)))
        groups.setdefault(key, []).append(row)
    found = []
    for (word, *_), rows in groups.items():
        is_folded = len(rows) >= FAMILY
        found += [Family(_shared(rows, str(word)), tuple(rows))] if is_folded else [Family(r.name, (r,)) for r in rows]
    return sorted(found, key=lambda family: model.constraint_at[family.members[0].name])


def budgets(model: Model) -> list[Constraint]:
    """List the budgets that are worth a line each: those in no family, and the members of small families."""
    few = (family for family in families(model) if len(family.members) <= _MOST_QUANTITIES)
    return [row for family in few for row in family.members if is_budget(row)]


@once_per_model
def quantities(model: Model) -> list[Quantity]:
    """List the columns of a table of decisions: totals such as cost, then the objectives and the budgets.

    Budgets come before the objectives unless there are several, which then are mostly one cost split over years.
    """
    alone = (family.members[0] for family in families(model) if not family.members[1:])
    totals = [row for row in alone if row.lower is None and row.upper is None and _is_broad(row, model)]
    limited = [row for row in budgets(model) if _is_broad(row, model)]
    parts: list[Constraint | Objective]
    parts = [*totals, *model.objectives, *limited] if limited[1:] else [*limited, *totals, *model.objectives]
    found: dict[tuple[object, ...], Quantity] = {}
    for part in parts:
        terms = part.expression.variables, part.expression.coefficients
        if min(terms[0], default=model.width) < len(model.variables):
            found.setdefault(terms, Quantity(part.name, part.expression))
    return list(found.values())[:_MOST_QUANTITIES]


def _is_broad(row: Constraint, model: Model) -> bool:
    return 5 * len(row.expression.variables) >= len(model.variables) and len(set(row.expression.coefficients)) > 1


def _shape(row: Constraint) -> tuple[bool, ...]:
    return row.lower is None, row.upper is None, row.lower == row.upper, is_budget(row)


def _shared(rows: list[Constraint], word: str) -> str:
    """Return the words with which all the names begin or end, or else the one that they share."""
    parts = [re.split(r"(?<=[^\W\d_])(?![^\W\d_])|(?<![^\W\d_])(?=[^\W\d_])", row.name) for row in rows]
    ends = "".join(shared_start(parts)), "".join(reversed(shared_start(each[::-1] for each in parts)))
    return next((end.strip(" _-,.:[]()") for end in ends if word and word in end), word) or "other limits"
