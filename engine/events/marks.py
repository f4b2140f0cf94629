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
    followers: tuple[str, ...] = ()
    """The variables that the file left out, and that were given their best values."""


@frozen
class SpeakerChanged:
    """The stamps that follow bear this name, until the session is closed."""

    tag: ClassVar[str] = "speaker_changed"
    name: str


@frozen
class Wished:
    """The author's wish, in place of any earlier one. With no aspirations it is withdrawn."""

    tag: ClassVar[str] = "wished"
    aspirations: tuple[tuple[str, Number], ...]


@frozen
class Voted:
    """The author's vote on this step, in place of any earlier one."""

    tag: ClassVar[str] = "voted"
    vote: Literal["for", "against", "none"]
    reason: str = ""


@frozen
class Signed:
    """An armoured SSH signature of the head hash before this event's batch."""

    tag: ClassVar[str] = "signed"
    signature: str


Mark = Moved | Branched | Noted | Kept | Dropped | Chose | BaselineAdded | SpeakerChanged | Wished | Voted | Signed
