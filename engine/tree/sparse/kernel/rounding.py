"""Arithmetic that is rounded in a chosen direction, and left alone where it is exact.

The error of a float sum or product is itself a float, which Knuth's two-sum and a fused multiply-add find.
"""

from paretrail.engine.tree.native.jit import kernel
from paretrail.engine.tree.native.primitives import bits_of, float_of, fma
from paretrail.engine.tree.sparse.workspace import ROUNDING


@kernel
def sum_error(a: float, b: float) -> float:
    """Return the exact sum less the float one."""
    total = a + b
    part = total - a
    return (a - (total - part)) + (b - part)


@kernel
def product_error(a: float, b: float) -> float:
    return float(fma(a, b, -(a * b)))


@kernel
def sum_up(a: float, b: float) -> float:
    return a + b + abs(a + b) * ROUNDING if sum_error(a, b) > 0.0 else a + b


@kernel
def sum_down(a: float, b: float) -> float:
    return -sum_up(-a, -b)


@kernel
def product_up(a: float, b: float) -> float:
    return a * b + abs(a * b) * ROUNDING if product_error(a, b) > 0.0 else a * b


@kernel
def product_down(a: float, b: float) -> float:
    return -product_up(-a, b)


@kernel
def power_of_two(size: float) -> float:
    """Return the greatest power of two that is no more than a positive number."""
    return float(float_of(bits_of(size) & 0x7FF0000000000000))
