"""What the decision maker asks the solver for. Each is also the first event of its turn."""

from typing import ClassVar, TypeVar, assert_never

from attrs import frozen

from paretrail.engine.events.questions import AskAlternatives, AskCore, AskMisses, AskStress, AskWhy, Question
from paretrail.engine.exact import Number, Point
from paretrail.engine.problem.model import Model, Plan, Relation
from paretrail.engine.problem.requirement import Condition, Requirement, Term
from paretrail.engine.problem.scale import NamedResolutions, ScaleRule
from paretrail.engine.problem.wishes import Wish


@frozen
class Open:
    tag: ClassVar[str] = "opened"
    model: Model
    rule: ScaleRule = "auto"
    factors: Point = ()
    resolutions: NamedResolutions = ()
    """The defaults that a rerun inherits."""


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
    replaces: int | None = None
    """The step whose requirement is released in the same move."""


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
class Compromise:
    """Find the plan with the least greatest regret. It carries the wishes, as they belong to no step's state."""

    tag: ClassVar[str] = "asked_to_compromise"
    wishes: tuple[Wish, ...]


@frozen
class Limit:
    tag: ClassVar[str] = "limited"
    constraint: str
    relation: Relation
    value: Number

    @property
    def condition(self) -> Condition:
        """The same limit, as a condition on the constraint's total."""
        return Condition((Term(1, "total", self.constraint),), self.relation, self.value)


@frozen
class Revise:
    tag: ClassVar[str] = "revised"
    model: Model
    kept_limits: tuple[Limit, ...] = ()
    """They are set again in the new model."""

    @property
    def is_edit(self) -> bool:
        """Whether the model was made within the program, and not read from a file."""
        return not self.model.origin.sha256


@frozen
class Resurvey:
    """Prove a payoff table that holds only estimates."""

    tag: ClassVar[str] = "asked_to_survey"


@frozen
class Take:
    """Go to one of the alternatives that were found here, whether or not another plan dominates it."""

    tag: ClassVar[str] = "took"
    number: int
    plan: Plan


Request = Aim | Improve | Require | Release | Rescale | Compromise | Limit | Revise | Resurvey | Take | Question
"""An action that can be asked for at a step, and that `Continue` can take up again if it is stopped."""


@frozen
class Continue:
    """Go on with the solve that left this step unproven, or with `request`, which was stopped empty-handed."""

    tag: ClassVar[str] = "continued"
    request: Request | None = None


Action = Open | Request | Continue


_Other = TypeVar("_Other")


def request_of(event: Continue | _Other) -> Request | Continue | _Other:
    """Return what an event asks for: the request that a `Continue` carries, or else the event itself."""
    if isinstance(event, Continue) and event.request is not None:
        return event.request
    return event


def revises_model(action: Action) -> bool:
    """Say whether an action puts another model in the place of its step's, which then needs a new payoff table."""
    match request := request_of(action):
        case Limit() | Revise() | Resurvey():
            return True
        case Open() | Aim() | Improve() | Require() | Release() | Rescale() | Compromise() | Take() | Continue():
            return False
        case AskWhy() | AskMisses() | AskCore() | AskAlternatives() | AskStress():
            return False
        case _:
            assert_never(request)
