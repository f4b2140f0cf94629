"""What the decision maker does to the history itself. None of it changes a step's state."""

from typing import ClassVar, Literal

from attrs import frozen

from paretrail.engine.exact import Number


@frozen
class Moved:
    tag: ClassVar[str] = "moved"
    how: Literal["undo", "redo", "goto"]
    step: int
    name: str = ""
    """The branch or kept step that was asked for."""


@frozen
class Branched:
    tag: ClassVar[str] = "branched"
    name: str


@frozen
class Noted:
    tag: ClassVar[str] = "noted"
    text: str


@frozen
class Kept:
    tag: ClassVar[str] = "kept"
    name: str = ""


@frozen
class Dropped:
    tag: ClassVar[str] = "dropped"


@frozen
class Chose:
    tag: ClassVar[str] = "chose"
    reason: str


@frozen
class BaselineAdded:
    """A plan of the user's own. It goes by names, so it can be held against any step's model."""

    tag: ClassVar[str] = "baseline_added"
    holds_fractions: ClassVar[bool] = True
    name: str
    decisions: tuple[tuple[str, Number], ...]
    sha256: str = ""


Mark = Moved | Branched | Noted | Kept | Dropped | Chose | BaselineAdded
