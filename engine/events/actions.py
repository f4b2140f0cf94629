"""What the decision maker asks the solver for. Each is also the first event of its turn."""

from typing import ClassVar

from attrs import frozen

from paretrail.engine.exact import Number, Point
from paretrail.engine.problem.model import Model, Relation
from paretrail.engine.problem.requirement import Requirement
from paretrail.engine.problem.scale import ScaleRule


@frozen
class Open:
    tag: ClassVar[str] = "opened"
    model: Model
    rule: ScaleRule = "auto"
    factors: Point = ()


@frozen
class Aim:
    """Objectives that are not named keep their current value, or with `ideal` take their best."""

    tag: ClassVar[str] = "aimed"
    aspirations: tuple[tuple[str, Number], ...] = ()
    ideal: bool = False


@frozen
class Improve:
    tag: ClassVar[str] = "asked_to_improve"
    objective: str
    by: Number = 0
    percent: bool = False
    holding: tuple[str, ...] = ()


@frozen
class Require:
    tag: ClassVar[str] = "required"
    requirement: Requirement


@frozen
class Release:
    tag: ClassVar[str] = "released"
    step: int | None
    """None releases all."""


@frozen
class Rescale:
    tag: ClassVar[str] = "rescaled"
    rule: ScaleRule
    factors: Point = ()


@frozen
class Limit:
    tag: ClassVar[str] = "limited"
    constraint: str
    relation: Relation
    value: Number


@frozen
class Revise:
    tag: ClassVar[str] = "revised"
    model: Model


Request = Aim | Improve | Require | Release | Rescale | Limit | Revise


@frozen
class Continue:
    """Go on with the solve that left this step unproven, or with `request`, which was stopped empty-handed."""

    tag: ClassVar[str] = "continued"
    request: Request | None = None


Action = Open | Request | Continue
