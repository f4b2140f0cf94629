"""A model from Pyomo, which cannot save several objectives in any file."""

from typing import Any

from paretrail.engine.errors import ModelError
from paretrail.storage.formats.common.draft import DraftColumn, DraftRow, ModelDraft, unsupported
from paretrail.storage.formats.common.numerals import INFINITE
from paretrail.storage.formats.python.arrays import exact, exact_limit

_UNDERSTOOD = {"Var", "Param", "Set", "SetOf", "RangeSet", "Constraint", "Objective", "Expression", "Block", "Suffix"}
_HARMLESS = {"BuildAction", "BuildCheck", "Port", "BooleanVar", "ExternalFunction"}


def read_pyomo(model: Any) -> ModelDraft:
    if not hasattr(model, "block_data_objects"):
        raise ModelError(f"a {type(model).__name__} is not a Pyomo model", "from_pyomo", "Give a ConcreteModel.")
    if not model.is_constructed():
        raise ModelError("the model is abstract", "from_pyomo", "Give what its create_instance() returns.")
    from pyomo.core import Constraint, Objective, Var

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
    return reader.draft


def _refuse_the_rest(block: Any) -> None:
    for component in block.component_objects(active=True, descend_into=False):
        kind = component.ctype.__name__
        if kind == "SOSConstraint":
            raise unsupported("sos", component.name)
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
        self.positions: dict[int, int] = {}

    def column(self, variable: Any) -> int:
        if id(variable) not in self.positions:
            name = variable.name
            if not (variable.is_integer() or variable.is_continuous()):
                raise ModelError("its domain is not one range of numbers", name, "Use Integers or Reals, with bounds.")
            lower, upper = _evaluated(name, lambda: variable.bounds)
            bounds = exact_limit(lower, -1, name, INFINITE), exact_limit(upper, 1, name, INFINITE)
            self.positions[id(variable)] = len(self.positions)
            self.draft.columns.append(DraftColumn(name, *bounds, variable.is_integer()))
        return self.positions[id(variable)]

    def row(self, name: str, expression: Any) -> DraftRow:
        from pyomo.repn import generate_standard_repn

        form = _evaluated(name, lambda: generate_standard_repn(expression))
        if not form.is_linear():
            raise unsupported("quadratic" if form.is_quadratic() else "nonlinear", name)
        pairs = zip(form.linear_vars, form.linear_coefs, strict=True)
        return DraftRow(
            name, {self.column(variable): exact(value, name) for variable, value in pairs}, exact(form.constant, name)
        )
