"""How a function takes its arguments."""

from collections.abc import Callable
from typing import NamedTuple

from paretrail.storage.formats.workbooks.formulas.values import Value


class Function(NamedTuple):
    """`call` takes the `Cells` and then the arguments, for each of which there is a letter.

    `v` is a single value that is no fault, and `e` one that may be. Given an array there, the function is applied to
    each of its values. `r` is a range, an array or a value, as it comes. `a` is the same, but computed as in an array
    formula.
    """

    call: Callable[..., Value]
    required: str
    optional: str = ""
    repeated: str = ""

    def letters(self, count: int) -> str | None:
        """Give the letters of so many arguments, or None if it cannot take that number."""
        letters = self.required + self.optional
        while self.repeated and len(letters) < count:
            letters += self.repeated
        fits = len(self.required) <= count <= len(letters) and not (self.repeated and count < len(letters))
        return letters[:count] if fits else None
