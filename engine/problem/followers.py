"""The variables that follow from a plan's decisions, such as a peak load, and so need not be listed with them."""

from collections import Counter
from collections.abc import Collection, Mapping

from attrs import evolve as changed

from paretrail.engine.exact import Number
from paretrail.engine.problem.model import Function, Model, Rule, Variable


def followers(model: Model, listed: Collection[str]) -> list[str]:
    """Name the variables that a list of decisions leaves out, and that are not simply decisions not taken.

    If it gives no amount at all, every continuous variable follows. Any other does if each constraint sets it against
    the rest, as in `peak >= load`, and the objectives agree on its direction. A project that shares a budget does not.
    """
    gives_amounts = any(model.variables[j].name in listed for j in model.continuous)
    found = _bounded_by_others(model) | (set() if gives_amounts else model.continuous)
    return [name for j, name in enumerate(model.variable_at) if j in found and name not in listed]


def with_decisions_fixed(model: Model, decisions: Mapping[str, Number], free: Collection[str]) -> Model:
    """Return the model in which only the `free` variables can move.

    Constraints without one are left out, so a plan that breaks its budget can still be completed.
    """
    moving = {model.variable_at[name] for name in free} | set(range(len(model.variables), model.width))
    variables = tuple(v if v.name in free else _fixed(v, decisions.get(v.name, 0)) for v in model.variables)
    rows = tuple(row for row in model.constraints if not moving.isdisjoint(row.expression.variables))
    objectives = tuple(changed(objective, resolution=None) for objective in model.objectives)
    return changed(model, variables=variables, objectives=objectives, constraints=rows)


def _fixed(variable: Variable, value: Number) -> Variable:
    return changed(variable, lower=value, upper=value, kind=variable.kind if value.denominator == 1 else "continuous")


def _bounded_by_others(model: Model) -> set[int]:
    opposed, peers = set[int](), set[int]()
    for row in model.constraints:
        if (row.lower, row.upper) != (None, None) and len(row.expression.variables) > 1:
            signs = Counter(coefficient > 0 for coefficient in row.expression.coefficients)
            for j, coefficient in row.expression.terms.items():
                (opposed if signs[coefficient > 0] == 1 else peers).add(j)
    wanted, shunned = set[int](), set[int]()
    for objective in model.objectives:
        for j, coefficient in objective.expression.terms.items():
            (wanted if coefficient * objective.sign > 0 else shunned).add(j)
    parts: list[Function | Rule] = [*model.functions, *model.rules]
    in_logic = {j for part in parts for argument in part.arguments for j in argument.variables}
    return opposed - peers - (wanted & shunned) - in_logic
