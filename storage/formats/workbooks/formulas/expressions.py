"""Values that depend on the decisions.

An expression refers to those that it was made from, and copies none of their terms. So a column in which each cell adds
to the one above takes room in proportion to its length. `expansion` multiplies out only what the model uses.
"""

import operator
from collections.abc import Callable, Iterable, Sequence
from fractions import Fraction
from itertools import count
from math import isnan, nan
from typing import Literal

from attrs import define, field

from paretrail.engine.exact import Number, plain
from paretrail.storage.formats.workbooks.formulas.book import Address

Comparison = Literal["<", "<=", "=", "<>", ">=", ">"]
Operation = Literal["decision", "sum", "product", "MAX", "MIN", "ABS", "AND", "OR", "IF"] | Comparison
Kind = Literal["number", "logical", "optional"]
"""A logical expression is TRUE or FALSE. An optional one is text or FALSE in some plans, and then counts as 0."""

COMPARE: dict[str, Callable[..., bool]] = {
    "<": operator.lt,
    "<=": operator.le,
    "=": operator.eq,
    "<>": operator.ne,
    ">=": operator.ge,
    ">": operator.gt,
}
_AT_SAVED: dict[str, Callable[[list[float]], float]] = {
    "product": lambda values: values[0] * values[1],
    "MAX": max,
    "MIN": min,
    "ABS": lambda values: abs(values[0]),
    "AND": all,
    "OR": any,
    "IF": lambda values: values[1] if values[0] else values[2],
}
ROUNDING = 1e-8
"""A spreadsheet's own arithmetic may be off by this share of the numbers that it adds up."""


@define(eq=False, repr=False)
class Expression:
    operation: Operation
    operands: tuple["Expression", ...] = ()
    weights: tuple[Number, ...] = ()
    """A sum has one for each operand."""
    constant: Number = 0
    saved: float = 0.0
    """Its value at the workbook's saved decisions. It is NaN where that cannot be told, and only ever guards."""
    size: float = 0.0
    """The size of the numbers that make up `saved`, which bounds its rounding error."""
    kind: Kind = "number"
    cell: Address | None = None
    """The decision's own cell, or else the first whose formula comes to this."""
    blank: bool = False
    """It is a decision whose cell is empty in the workbook."""
    order: int = field(init=False, factory=count().__next__)
    """It is greater than that of each operand."""


Amount = Number | Expression


def weighted_sum(parts: Iterable[tuple[Number, Amount]]) -> Amount:
    """Add up weights times amounts. Raises OverflowError for a number beyond a spreadsheet's."""
    operands, weights = [], []
    constant: Number = 0
    saved = size = 0.0
    for weight, part in parts:
        if not isinstance(part, Expression):
            if part:
                constant += part if weight == 1 else weight * part
        elif weight:
            operands.append(part)
            weights.append(weight)
            factor = float(weight)
            saved += factor * part.saved
            size += abs(factor) * part.size
    if isinstance(constant, Fraction):
        constant = plain(constant)
    if not operands:
        return constant
    offset = float(constant)
    return Expression("sum", tuple(operands), tuple(weights), constant, saved + offset, size + abs(offset))


def applied(operation: Operation, amounts: Sequence[Amount], kind: Kind = "number") -> Expression:
    """Make the result of an operation that is not linear. A comparison holds its one operand against 0."""
    operands = tuple(map(_as_expression, amounts))
    values, sizes = [operand.saved for operand in operands], [operand.size for operand in operands]
    if any(map(isnan, values)) or (operation in ("MAX", "MIN", "AND", "OR") and any(o.blank for o in operands)):
        saved = nan  # Those functions skip the empty cells, which a plan fills.
    elif operation in COMPARE:
        saved = nan if 0 < abs(values[0]) <= ROUNDING * sizes[0] else COMPARE[operation](values[0], 0)
    else:
        saved = _AT_SAVED[operation](values)
    size = 1.0 if kind == "logical" else sizes[0] * sizes[1] if operation == "product" else max(sizes)
    return Expression(operation, operands, saved=float(saved), size=size, kind=kind)


def restated(expression: Expression, saved: float, kind: Kind | None = None) -> Expression:
    """Give the same expression with another saved value or kind."""
    size = expression.size if isnan(saved) else max(abs(saved), expression.size)
    return Expression("sum", (expression,), (1,), 0, saved, size, kind or expression.kind, expression.cell)


def decisions_in(expressions: Iterable[Expression], most: int) -> list[Address]:
    """Find the first few decisions that the expressions were made from, without going far."""
    found: list[Address] = []
    stack, seen = list(expressions)[most::-1], set[Expression]()
    while stack and len(found) < most and len(seen) < 1000:
        if (expression := stack.pop()) not in seen:
            seen.add(expression)
            stack += expression.operands[most::-1]
            if expression.operation == "decision" and expression.cell:
                found.append(expression.cell)
    return found


def _as_expression(amount: Amount) -> Expression:
    if isinstance(amount, Expression):
        return amount
    return Expression("sum", constant=amount, saved=float(amount), size=abs(float(amount)))
