"""What it takes to hand a plan back to a modelling library."""

from collections.abc import Collection, Iterable

from paretrail.engine.errors import ModelError
from paretrail.engine.exact import Number
from paretrail.storage.formats.common.draft import listed


def as_python(value: Number) -> float:
    """Return a whole number as it is, and any other as the nearest float, which is all that those libraries take."""
    return value if type(value) is int else float(value)


def check_all_there(names: Iterable[str], variables: Collection[str]) -> None:
    if missing := [name for name in names if name not in variables]:
        hint = "Give the model that the session was made from."
        raise ModelError(f"this model has no variable named {listed(missing)}", "load_into", hint)
