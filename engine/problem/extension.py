"""What requirements add to a model's linear program, where they use its logic or compare its groups.

A model's own program holds each function only on the sides that its objectives and constraints need. A requirement may
lean on the other side, or take the least or the greatest of some totals, and then needs rows and columns of its own.
"""

from typing import NamedTuple

from attrs import evolve as changed

from paretrail.engine.errors import CommandError, ModelError
from paretrail.engine.problem.lowering import Lowering, lowered
from paretrail.engine.problem.model import Constraint, Function, Linear, Model
from paretrail.engine.problem.requirement import Condition, Term

_REMEMBERED = 8
_SIDES = {">=": (1,), "<=": (-1,), "=": (1, -1)}


class Extension(NamedTuple):
    lowering: Lowering
    model: Model
    """The linear program, with a total for each condition that is not a row."""
    restated: dict[Condition, Condition]
    """Those conditions, as limits on their totals."""


def extension_for(model: Model, conditions: tuple[Condition, ...]) -> Extension | None:
    """Return None if the model's own program will do. Raises CommandError if a condition cannot be made linear."""
    # One that sums a set of variables is restated with the rest, as the helpers would otherwise join that set.
    conditions = tuple(c for c in conditions if not c.counts_changes and (c.names_a_set or model.functions))
    if not conditions or (not model.functions and all(condition.is_a_row for condition in conditions)):
        return None
    known: dict[tuple[Condition, ...], Extension | None] = model.memo.get(Extension, {})
    if conditions not in known:
        try:
            found = _extension(model, conditions)
        except ModelError as error:
            raise CommandError(error.cause, hint=error.hint) from None
        # Other threads may be reading, so the old table is left as it is.
        known = model.memo[Extension] = dict(list(known.items())[1 - _REMEMBERED :]) | {conditions: found}
    return known[conditions]


def _extension(model: Model, conditions: tuple[Condition, ...]) -> Extension | None:
    lowering = lowered(model).extension()
    rows = {condition: _as_one_row(model, condition, lowering) for condition in dict.fromkeys(conditions)}
    for total, limit in rows.values():
        lowering.support(total, *_SIDES[limit.relation])
    if lowering.size == lowered(model).size and all(condition.is_a_row for condition in conditions):
        return None
    program, totals, restated = lowering.model, list[Constraint](), {}
    for condition, (total, limit) in rows.items():
        if condition.names_a_set:
            name = f"condition {len(totals) + 1}"
            while name in program.constraint_at:
                name += "'"
            totals.append(Constraint(name, total))
            restated[condition] = changed(limit, terms=(Term(1, "total", name),))
    return Extension(lowering, changed(program, constraints=(*program.constraints, *totals)), restated)


def _as_one_row(model: Model, condition: Condition, lowering: Lowering) -> tuple[Linear, Condition]:
    """Return a total and a limit on it. What must hold in each group must hold of the worst of them."""
    sides, limit = tuple(condition.left_sides(model, lowering.function).values()), changed(condition, constant=0)
    if not sides[1:]:
        return sides[0], limit
    if condition.relation == "=":
        misses = tuple(side.minus(condition.value).times(way) for side in sides for way in (1, -1))
        return lowering.function(Function("the requirement", "max", misses)), changed(limit, relation="<=", value=0)
    return lowering.function(Function("the requirement", "min" if condition.relation == ">=" else "max", sides)), limit
