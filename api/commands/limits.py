"""The limits that were set with `limit`, and so are in a step's model but not in its file."""

from paretrail.api.text.numbers import grouped
from paretrail.engine.errors import CommandError
from paretrail.engine.events.actions import Limit, Revise
from paretrail.engine.evolve import limited
from paretrail.engine.history import History
from paretrail.engine.problem.model import Model
from paretrail.engine.rules import check_limit


def limits_in_force(history: History, step: int) -> list[Limit]:
    """List them, the oldest first. An edit on screen starts from the limited model, so it leaves them in force."""
    found: list[Limit] = []
    for each in history.path(step):
        match each.turn.request:
            case Limit() as limit:
                found.append(limit)
            case Revise(_, kept) as revision if not revision.is_edit:
                found = list(kept)
    model = history.steps[step].state.model
    return [limit for limit in dict.fromkeys(found) if holds_in(model, limit)]


def applies_to(model: Model, limit: Limit) -> bool:
    """Say whether a model has the constraint, with a limit on that side to change."""
    try:
        check_limit(model, limit)
    except CommandError:
        return False
    return True


def holds_in(model: Model, limit: Limit) -> bool:
    """Say whether a model's constraint has just this limit."""
    return applies_to(model, limit) and limited(model, limit).constraints == model.constraints


def revision_to(model: Model, history: History, keep_limits: bool) -> Revise:
    """Return the action that goes on with a model, and keeps those of the limits in force that it can, if asked."""
    in_force = limits_in_force(history, history.position) if keep_limits else []
    return Revise(model, tuple(limit for limit in in_force if applies_to(model, limit)))


def limit_words(limit: Limit) -> str:
    return f"{limit.constraint} {limit.relation} {grouped(limit.value)}"
