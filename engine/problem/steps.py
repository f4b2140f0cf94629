"""Keeps a function of whole-number decisions whole, so that an objective which uses it needs no resolution.

The greatest of 0.5 x and 1.5 y becomes half the greatest of x and 3 y.
"""

from collections.abc import Mapping, Set
from math import lcm, prod

from attrs import evolve as changed

from paretrail.engine.exact import ratio
from paretrail.engine.problem.model import Function, Linear, Model

MAX_DIVISOR = 10**30
"""A function with a finer step is left as an amount. Interest that compounds through a chain of them gets there."""


def made_whole(function: Function, amounts: Set[int]) -> tuple[Function, int]:
    """Return a function that is whole if it can be, and the number by which to divide it to get this one."""
    operands = function.operands
    denominators = [operand.denominator for operand in operands]
    divisor = prod(denominators) if function.kind == "product" else lcm(*denominators)
    if not 1 < divisor <= MAX_DIVISOR or any(not amounts.isdisjoint(operand.variables) for operand in operands):
        return function, 1
    scaled = [part.times(part.denominator if function.kind == "product" else divisor) for part in operands]
    return changed(function, arguments=(*function.arguments[: -len(operands)], *scaled)), divisor


def on_steps(model: Model) -> Model:
    """Return the same model with each function made whole where it can be."""
    amounts, divisors, functions = set(model.continuous), dict[int, int](), []
    for j, stated in enumerate(model.functions, len(model.variables)):
        arguments = tuple(_divided(argument, divisors) for argument in stated.arguments)
        function, divisor = made_whole(changed(stated, arguments=arguments), amounts)
        functions.append(function)
        if divisor > 1:
            divisors[j] = divisor
        if not function.is_whole(amounts):
            amounts.add(j)
    if not divisors:
        return model
    return changed(
        model,
        objectives=tuple(changed(o, expression=_divided(o.expression, divisors)) for o in model.objectives),
        constraints=tuple(changed(row, expression=_divided(row.expression, divisors)) for row in model.constraints),
        derived=tuple(changed(d, expression=_divided(d.expression, divisors)) for d in model.derived),
        functions=tuple(functions),
        rules=tuple(changed(r, arguments=tuple(_divided(a, divisors) for a in r.arguments)) for r in model.rules),
    )


def _divided(expression: Linear, divisors: Mapping[int, int]) -> Linear:
    if divisors.keys().isdisjoint(expression.variables):
        return expression
    return Linear.of({j: ratio(c, divisors.get(j, 1)) for j, c in expression.terms.items()}, expression.constant)
