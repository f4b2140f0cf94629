"""How fine a row's numbers may be before HiGHS cannot tell them apart."""

from collections.abc import Sequence
from math import gcd

from paretrail.engine.errors import CommandError

MAX_REPEATS = 200
"""How often one stage is run before the data count as beyond HiGHS."""
FINEST = 10**6
"""HiGHS takes a variable as whole within 1/FINEST, so it cannot see one unit of a row with larger coefficients."""


class ToleranceError(CommandError):
    """HiGHS cannot settle a program."""

    def __init__(
        self,
        cause: str = "HiGHS's tolerances cannot resolve this model's numbers, so it has no answer to trust",
        place: str = "",
        hint: str = "Use --method tree, which is exact, or round the data to fewer digits.",
    ) -> None:
        super().__init__(cause, place, hint)


def fineness(coefficients: Sequence[int]) -> int:
    """Give the largest coefficient, in units of the least amount by which their total can change."""
    return max(map(abs, coefficients), default=0) // (gcd(*coefficients) or 1)
