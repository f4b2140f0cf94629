"""How fine a row's numbers may be before HiGHS cannot tell them apart."""

from collections.abc import Sequence
from math import gcd

FINEST = 10**6
"""HiGHS takes a variable as whole within 1/FINEST, so it cannot see one unit of a row with larger coefficients."""


def fineness(coefficients: Sequence[int]) -> int:
    """Give the largest coefficient, in units of the least amount by which their total can change."""
    return max(map(abs, coefficients), default=0) // (gcd(*coefficients) or 1)
