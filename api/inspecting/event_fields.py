"""An event's own fields as plain data for JSON, with the model's names in place of its positions."""

from typing import Any

import attrs

from paretrail.engine.events import Event
from paretrail.engine.problem.lowering import linear_model
from paretrail.engine.problem.model import Linear, Model, Plan
from paretrail.engine.solver_state import Cut

_KINDS = dict.fromkeys(("variable", "variables", "basic", "raised", "unsettled"), "variable")
_KINDS |= {"constraint": "constraint", "constraints": "constraint", "digest": "cut"}
"""What the positions in each field are positions of."""


def event_fields(event: Event, model: Model) -> dict[str, Any]:
    """Return an event's fields for JSON, with names in place of positions.

    `model` is the one in force after the event.
    """
    return {"type": event.tag, **_fields(event, model)}


def quantity_name(kind: str, position: int, model: Model) -> str | int:
    """Return the model's name for a variable or row. Requirements and cuts go by their step and digest."""
    if kind in ("variable", "bound"):
        return linear_model(model).variables[position].name
    if kind == "constraint":
        return linear_model(model).constraints[position].name
    if kind in ("objective", "floor", "measure", "steps"):
        return model.objectives[position].name
    return digest_text(position) if kind == "cut" else "α" if kind == "alpha" else position


def digest_text(digest: int) -> str:
    """Write a cut's digest as text, since many readers of JSON would round so long a number."""
    return f"{digest:014x}"


def _fields(value: Any, model: Model) -> dict[str, Any]:
    fields = (field.name for field in attrs.fields(type(value)) if field.init)
    return {name: _plain(getattr(value, name), name, model) for name in fields}


def _plain(value: Any, field: str, model: Model) -> Any:
    match value:
        case Plan():
            return model.named(value)
        case Linear():
            names = linear_model(model).variables
            return {"terms": {names[j].name: c for j, c in value.terms.items()}, "constant": value.constant}
        case Cut():
            return {"digest": digest_text(value.digest), **_fields(value, model)}
        case Model():
            return _fields(value, value)
        case bytes():
            return value.hex()
        case (str(kind), int(position)) if field not in ("aspirations", "decisions", "resolutions"):
            return {"kind": kind, "name": quantity_name(kind, position, model)}
        case tuple():
            return [_plain(part, field, model) for part in value]
        case int() if field in _KINDS:
            return quantity_name(_KINDS[field], value, model)
    if not attrs.has(type(value)):
        return value
    return {"type": value.tag, **_fields(value, model)} if hasattr(value, "tag") else _fields(value, model)
