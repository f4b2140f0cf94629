"""The solvers' quantities, cuts and numbers, written with the model's names."""

from collections.abc import Iterable

from paretrail.api.inspecting.event_fields import digest_text
from paretrail.engine.problem.lowering import linear_model
from paretrail.engine.problem.model import Model
from paretrail.engine.solver_state import Cut, Quantity

_DIGEST_SHOWN = 4
_OF_TOTAL = {"objective": "s[total]", "measure": "s[total measure]", "steps": "n[total]"}


def cut_name(digest: int) -> str:
    return f"cut {digest_text(digest)[-_DIGEST_SHOWN:]}"


def name_of(quantity: Quantity, model: Model) -> str:
    """Call a variable or α by its name, and a row by what it is."""
    kind, position = quantity
    match kind:
        case "variable":
            return linear_model(model).variables[position].name
        case "constraint":
            return linear_model(model).constraints[position].name
        case "objective":
            return objective_name(position, model)
        case "floor":
            return f"{objective_name(position, model)} target"
        case "steps":
            return f"n[{objective_name(position, model)}]"
        case "measure":
            return f"{objective_name(position, model)} measure"
        case "bound":
            return f"{linear_model(model).variables[position].name} bounds"
        case "requirement":
            return f"requirement {position}"
        case "cut":
            return cut_name(position)
    return "α"


def objective_name(position: int, model: Model) -> str:
    return model.objectives[position].name


def symbol(quantity: Quantity, model: Model, of_total: bool = False) -> str:
    """Name a quantity as a tableau does, where a row goes by its slack.

    A program on one total has that in the place of its first objective.
    """
    if of_total and quantity[0] in _OF_TOTAL:
        return _OF_TOTAL[quantity[0]]
    name = name_of(quantity, model)
    return name if quantity[0] in ("variable", "alpha", "steps") else f"s[{name}]"


def total(terms: Iterable[tuple[str, int]], most: int | None = None) -> str:
    """Write a sum such as "2 x1 - x2". With `most`, it has that many terms and a count of the rest."""
    parts = [("- " if a < 0 else "+ ") + (name if abs(a) == 1 else f"{abs(a)} {name}") for name, a in terms]
    if most is not None and len(parts) > most + 1:
        parts[most:] = [f"+ … ({len(parts) - most} more)"]
    text = " ".join(parts) or "0"
    return text[2:] if text[0] == "+" else f"-{text[2:]}" if text[0] == "-" else text


def named_terms(cut: Cut, model: Model) -> list[tuple[str, int]]:
    """Return the terms of a cut but α's: the variables, then the steps of the measured objectives."""
    terms = [(linear_model(model).variables[j].name, a) for j, a in zip(cut.variables, cut.coefficients, strict=True)]
    return terms + [(symbol(("steps", i), model, len(cut.steps) == 1), a) for i, a in enumerate(cut.steps) if a]


def inequality(cut: Cut, model: Model, shift: int = 0, most: int | None = None) -> str:
    """Write a cut, with the shift of its α on the right side, and turned round if that spares the minus signs."""
    terms = named_terms(cut, model)
    sign = -1 if not cut.alpha and 2 * sum(a < 0 for _, a in terms) > len(terms) else 1
    terms = [(name, sign * a) for name, a in terms]
    left = total([("α", cut.alpha), *terms] if cut.alpha else terms, most)
    return f"{left} {'≥' if sign > 0 else '≤'} {sign * (cut.lower - cut.alpha * shift)}"
