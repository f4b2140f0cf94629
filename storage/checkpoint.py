"""A front's search, saved so that it can go on: a line naming the format, a SHA-256 of the rest, and then JSON."""

import json
from fractions import Fraction
from hashlib import sha256
from math import inf
from pathlib import Path
from typing import Any

from attrs import astuple

from paretrail.engine.errors import CommandError, ModelError
from paretrail.engine.exact import Number, power_below, ratio
from paretrail.engine.front.search_state import SearchState
from paretrail.engine.front.sweep import SearchZone
from paretrail.engine.problem.model import Linear, Model, Plan
from paretrail.storage.files import save

_KIND = b"paretrail front "
_HEADER = _KIND + b"1\n"
_AFRESH = "Name another file for the checkpoint, or delete this one to start afresh."


class Checkpoint:
    """The file for one model's search. It is replaced whole, so a kill leaves the old one or the new."""

    def __init__(self, path: Path, model: Model, proof: str) -> None:
        self.path, self.model, self.proof = path, model, proof
        self._identity = _identity(model)

    def read(self) -> SearchState | None:
        """Give the saved search, or None if there is no file yet, or an empty one."""
        try:
            data = self.path.read_bytes()
        except FileNotFoundError:
            return None
        except OSError as error:
            raise CommandError(f"the checkpoint cannot be read: {error.strerror}", str(self.path), _AFRESH) from None
        try:
            return self._search_state(self._content(data)) if data else None
        except (ValueError, TypeError, LookupError, RecursionError, ZeroDivisionError):
            raise CommandError("the checkpoint is damaged", str(self.path), _AFRESH) from None

    def write(self, state: SearchState) -> None:
        """Save the search in place of what the file held."""
        content = {
            "model": self._identity,
            "proof": self.proof,
            "order": state.order,
            "resolutions": list(map(_stored, state.resolutions)),
            "plans": [(point, plan.variables, list(map(_stored, plan.values))) for point, plan in state.plans.items()],
            "slabs": [astuple(zone, recurse=False) for zone in state.zones],
        }
        body = json.dumps(content, separators=(",", ":")).encode()
        try:
            save(self.path, _HEADER + sha256(body).hexdigest().encode() + b"\n" + body)
        except ModelError as error:
            raise CommandError(error.cause, error.place, error.hint) from None

    def _content(self, data: bytes) -> Any:
        place = str(self.path)
        if not data.startswith(_KIND):
            raise CommandError("this file is no checkpoint of a front", place, "Name a new file for the checkpoint.")
        if not data.startswith(_HEADER):
            raise CommandError("the checkpoint is from a later release", place, "Upgrade paretrail.")
        digest, body = data.removeprefix(_HEADER).split(b"\n", 1)
        if sha256(body).hexdigest().encode() != digest:
            raise ValueError
        content = json.loads(body)
        if content["model"] != self._identity:
            raise CommandError("the checkpoint is of another model, or another version of it", place, _AFRESH)
        if content["proof"] != self.proof:
            method = "highs" if content["proof"] == "numerical" else "tree"
            raise CommandError("the checkpoint was made by another method", place, f"Go on with --method {method}.")
        return content

    def _search_state(self, content: Any) -> SearchState:
        size = len(self.model.objectives)
        plans = {_whole(z, size): Plan(_whole(at), tuple(map(_number, values))) for z, at, values in content["plans"]}
        resolutions = tuple(step and _number(step) for step in content.get("resolutions", [None] * size))
        zones = tuple(_zone(parts, size) for parts in content["slabs"])
        state = SearchState(_whole(content["order"]), plans, zones, resolutions)
        for objective, step in zip(self.model.objectives, resolutions, strict=True):
            is_default = objective.resolution is None and not self.model.is_on_a_step(objective.expression)
            if (step is None or step <= 0 or step != power_below(step)) if is_default else step != objective.resolution:
                raise ValueError
        if sorted(state.order) != list(range(size)) or not all(zone.boxes for zone in state.zones):
            raise ValueError
        if not plans or not state.fits(self.model):
            raise ValueError
        return state


def _identity(model: Model) -> str:
    """Hash the mathematics alone, so that the model's file may be renamed or saved in another format.

    Saved checkpoints hold this hash, so the text is spelled here and owes nothing to the classes' own `repr`. A new
    field that changes the mathematics joins it only where it is not at its default.
    """
    bounds = [(variable.lower, variable.upper) for variable in model.variables]
    goals = [(objective.sense, _Spelled(objective.expression)) for objective in model.objectives]
    rows = [(row.lower, _Spelled(row.expression), row.upper) for row in model.constraints]
    text = repr((bounds, goals, rows))
    if kinds := [(j, variable.kind) for j, variable in enumerate(model.variables) if variable.kind != "integer"]:
        text += repr(kinds)
    if not model.is_linear:
        text += repr([(function.kind, *map(_Spelled, function.arguments)) for function in model.functions])
        text += repr([(rule.kind, rule.lower, rule.upper, *map(_Spelled, rule.arguments)) for rule in model.rules])
    if steps := [(i, objective.resolution) for i, objective in enumerate(model.objectives) if objective.resolution]:
        text += repr([(i, str(step)) for i, step in steps])
    return sha256(text.encode()).hexdigest()


class _Spelled:
    """An expression whose `repr` is the text that checkpoints hash."""

    def __init__(self, expression: Linear) -> None:
        self._expression = expression

    def __repr__(self) -> str:
        e = self._expression
        return f"Linear(variables={e.variables!r}, coefficients={e.coefficients!r}, constant={e.constant!r})"


def _zone(parts: Any, size: int) -> SearchZone:
    *corners, tops, end = parts
    unsolved, solved, empty = (tuple(_whole(corner, size - 1, -inf) for corner in group) for group in corners)
    return SearchZone(unsolved, solved, empty, tuple(_whole(top, size) for top in tops), _whole([end])[0])


def _stored(value: Number | None) -> int | str | None:
    return str(value) if isinstance(value, Fraction) else value


def _number(stored: Any) -> Number:
    """Read a whole number, or a fraction such as "100/3"."""
    if type(stored) is int:
        return stored
    top, bottom = map(int, str(stored).split("/"))
    return ratio(top, bottom)


def _whole(values: Any, size: int | None = None, *allowed: float) -> tuple[int, ...]:
    if size not in (None, len(values)) or not all(type(value) is int or value in allowed for value in values):
        raise ValueError
    return tuple(values)
