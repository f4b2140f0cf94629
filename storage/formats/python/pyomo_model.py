"""A model from Pyomo, which cannot save several objectives in any file."""

from collections.abc import Mapping
from types import MappingProxyType
from typing import Any

from paretrail.engine.errors import ModelError
from paretrail.engine.exact import Number
from paretrail.engine.problem.model import Linear
from paretrail.storage.formats.common.draft import DraftColumn, DraftRow, ModelDraft, nonlinear
from paretrail.storage.formats.common.logic import Logic, add_to
from paretrail.storage.formats.common.numerals import INFINITE
from paretrail.storage.formats.python.arrays import exact, exact_limit
from paretrail.storage.formats.python.plans import as_python, check_all_there

_UNDERSTOOD = {
    "Var",
    "Param",
    "Set",
    "SetOf",
    "RangeSet",
    "Constraint",
    "Objective",
    "Expression",
    "Block",
    "Suffix",
    "SOSConstraint",
}
_HARMLESS = {"BuildAction", "BuildCheck", "Port", "BooleanVar", "ExternalFunction"}


def read_pyomo(model: Any, objectives: Mapping[str, Any] = MappingProxyType({})) -> ModelDraft:
    """`objectives` gives the expression of each that the user names, or None to look for one of that name."""
    if not hasattr(model, "block_data_objects"):
        raise ModelError(f"a {type(model).__name__} is not a Pyomo model", "from_pyomo", "Give a ConcreteModel.")
    if not model.is_constructed():
        raise ModelError("the model is abstract", "from_pyomo", "Give what its create_instance() returns.")
    from pyomo.core import Constraint, Expression, Objective, SOSConstraint, Var

    reader = _Reader()
    blocks = list(model.block_data_objects(active=True))
    for block in blocks:
        _refuse_the_rest(block)
        for variable in block.component_data_objects(Var, descend_into=False):
            if not variable.fixed:
                reader.column(variable)
            elif variable.value is not None:
                reader.draft.derived.append(DraftRow(variable.name, constant=exact(variable.value, variable.name)))
    for block in blocks:
        # Deactivated objectives count: that is how Pyomo's users keep more than one.
        for objective in block.component_data_objects(Objective, descend_into=False):
            row = reader.row(objective.name, objective.expr)
            row.sense = "min" if objective.is_minimizing() else "max"
            reader.draft.objectives.append(row)
        for constraint in block.component_data_objects(Constraint, active=True, descend_into=False):
            row = reader.row(constraint.name, constraint.body)
            lower, upper = _evaluated(constraint.name, lambda: (constraint.lb, constraint.ub))  # noqa: B023
            row.lower, row.upper = exact_limit(lower, -1, row.name), exact_limit(upper, 1, row.name)
            reader.draft.rows.append(row)
        for ordered in block.component_data_objects(SOSConstraint, active=True, descend_into=False):
            reader.special_ordered_set(ordered)
    named = {e.name: e for block in blocks for e in block.component_data_objects(Expression, descend_into=False)}
    for name, given in objectives.items():
        if (expression := named.get(name) if given is None else given) is not None:
            reader.draft.taken_up[name] = reader.row(name, expression)
    return reader.draft


def load_into_pyomo(model: Any, values: Mapping[str, Number]) -> None:
    """Set each variable that `values` names. Raises ModelError, and sets none, if the model lacks one."""
    if not hasattr(model, "component_data_objects"):
        hint = "Give a ConcreteModel or an LpProblem."
        raise ModelError(f"a {type(model).__name__} is neither Pyomo's nor PuLP's", "load_into", hint)
    from pyomo.core import Var

    variables = {variable.name: variable for variable in model.component_data_objects(Var)}
    check_all_there(values, variables)
    for name, value in values.items():
        variables[name].set_value(as_python(value), skip_validation=True)


def _refuse_the_rest(block: Any) -> None:
    for component in block.component_objects(active=True, descend_into=False):
        kind = component.ctype.__name__
        if kind not in _UNDERSTOOD | _HARMLESS:
            hint = "Transform the model to linear constraints first, with one of Pyomo's transformations."
            raise ModelError(f"a {kind} cannot be solved", component.name, hint)


def _evaluated(name: str, compute: Any) -> Any:
    try:
        return compute()
    except (ValueError, ArithmeticError, TypeError) as error:
        cause = f"Pyomo cannot evaluate it: {str(error).splitlines()[0]}"
        raise ModelError(cause, name, "Give every parameter and fixed variable a value.") from None


class _Reader:
    def __init__(self) -> None:
        self.draft = ModelDraft()
        self.logic = Logic(self.draft)
        self.positions: dict[int, int] = {}

    def column(self, variable: Any) -> int:
        if id(variable) not in self.positions:
            name = variable.name
            if not (variable.is_integer() or variable.is_continuous()):
                raise ModelError("its domain is not one range of numbers", name, "Use Integers or Reals, with bounds.")
            lower, upper = _evaluated(name, lambda: variable.bounds)
            bounds = exact_limit(lower, -1, name, INFINITE), exact_limit(upper, 1, name, INFINITE)
            self.positions[id(variable)] = len(self.draft.columns)
            self.draft.columns.append(DraftColumn(name, *bounds, variable.is_integer()))
        return self.positions[id(variable)]

    def row(self, name: str, expression: Any) -> DraftRow:
        from pyomo.repn import generate_standard_repn

        form = _evaluated(name, lambda: generate_standard_repn(expression))
        if form.nonlinear_expr is not None:
            raise nonlinear("this expression", name)
        pairs = zip(form.linear_vars, form.linear_coefs, strict=True)
        row = DraftRow(name, {self.column(v): exact(value, name) for v, value in pairs}, exact(form.constant, name))
        for pair, value in zip(form.quadratic_vars, form.quadratic_coefs, strict=True):
            first, second = (Linear.unit(self.column(variable)) for variable in pair)
            product = " * ".join(variable.name for variable in pair)
            if not self.logic.can_multiply(first, second):
                raise nonlinear(f"the quadratic term {product} has no yes/no factor, so it", name)
            add_to(row, self.logic.product(first, second, product), exact(value, name))
        return row

    def special_ordered_set(self, constraint: Any) -> None:
        if constraint.level not in (1, 2):
            raise ModelError("only an SOS of order 1 or 2 can be solved", constraint.name, "Restate it.")
        members = [
            Linear(constant=exact(v.value, v.name)) if v.fixed else Linear.unit(self.column(v))
            for v, _ in sorted(constraint.get_items(), key=lambda pair: pair[1])
        ]
        self.logic.sos(constraint.level, members, constraint.name)
