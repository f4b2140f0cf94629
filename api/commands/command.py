"""What a row of the table of commands must say."""

from abc import abstractmethod
from collections.abc import Iterable, Mapping
from os.path import expanduser
from pathlib import Path
from typing import Any, Literal, Protocol, TypeVar

from attrs import frozen

from paretrail.engine.errors import CommandError
from paretrail.engine.events.actions import Action
from paretrail.engine.events.marks import Mark
from paretrail.engine.history import History, Step, Turn
from paretrail.engine.problem.words import Word, quoted, unquoted
from paretrail.engine.state import State

E = TypeVar("E", bound=Action | Mark)

Argument = Literal["none", "optional", "required", "file"]
"""What follows a verb. A command with a `file` reads it, so it is parsed only when the user gives it."""

Role = Literal["asked", "shown", "aside"]
"""A lesson has the learner guess a move that is `asked`, only plays one that is `shown`, and tells an `aside` with the
move before it."""

Fields = dict[str, Any]


@frozen
class Counterparts:
    """How the steps of an old session match those of its rerun, when one of its turns is to be made again."""

    old: History
    new: History
    turn: Turn
    steps: Mapping[int, int]
    """For each old step so far, the new step that stands for it."""
    made: Mapping[int, int]
    """The part of `steps` in which the same move made the new step. The rest stand where their parent does."""


class Command(Protocol[E]):
    """Everything that the product knows about one command, apart from what the engine does with its event.

    Subclass it, and list an instance in `table.py`. The type checker names any member that is left out.
    """

    verb: str
    event: type[E]
    argument: Argument
    usage: Mapping[str, str]
    """Examples with their meanings, for every help page and for the hint after a mistake."""
    role: Role
    offer: tuple[str, str] | None = None
    """The topic and the words under which the UI's palette offers a command that has no key of its own."""

    @abstractmethod
    def parse(self, text: str, history: History) -> E | None:
        """Return the event that the text after the verb asks for, or None for a move with nowhere to go."""

    @abstractmethod
    def spell(self, event: E) -> str:
        """Return the plainest text after the verb that `parse` turns into this event."""

    @abstractmethod
    def tell(self, event: E, step: Step) -> str:
        """Return the log's sentence for the event, which was given at this step. It may hold users' text."""

    @abstractmethod
    def fields(self, event: E) -> Fields:
        """Return the event's arguments for `log --json`. Their names are public."""

    @abstractmethod
    def rerun(self, event: E, counterparts: Counterparts) -> E | None:
        """Return the event to give on revised data, or None if nothing is left to do.

        Raises CommandError if it no longer applies.
        """

    def complete(self, before: list[str], history: History) -> Iterable[str]:
        """List the words that could come next, after the verb and these words in lower case."""
        return ()

    @property
    def examples(self) -> str:
        return ", ".join(self.usage)

    def misused(self, cause: str) -> CommandError:
        """Return an error whose hint shows how the command is written."""
        return CommandError(cause, hint=f"Write it like: {self.examples}")


def differing_decisions(old: State, new: State) -> tuple[str, ...]:
    """Name the variables in which two states' plans differ. The models may be different versions."""
    first, second = (state.model.named(state.plan) if state.plan else {} for state in (old, new))
    return tuple(name for name in first | second if first.get(name) != second.get(name))


def is_keyword(word: Word, keyword: str) -> bool:
    return not word.quoted and word.text.lower() == keyword


def path_in(text: str) -> Path:
    """Read the argument of a command that names a file."""
    return Path(expanduser(unquoted(text)))  # noqa: PTH111 (Path's own raises at a name such as Excel's ~$plan.xlsx)


def as_text(text: str) -> str:
    """Spell free text, such as a note, in quotes only if it would otherwise be read back changed."""
    return text if unquoted(text).strip() == text else quoted(text)
