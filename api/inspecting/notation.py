"""The solvers' quantities, cuts and numbers, written with the model's names."""

from collections.abc import Iterable
from decimal import Context

from paretrail.api.inspecting.event_fields import digest_text
from paretrail.api.text.wording import grouped, rounded
from paretrail.engine.exact import Number, Point
from paretrail.engine.problem.model import Model
from paretrail.engine.solver_state import Cut, Quantity

_LONGEST_FRACTION = 9
_DIGEST_SHOWN = 4
_FOUR_FIGURES = Context(prec=4)


def figure(value: Number, exact: bool = False) -> str:
    """Exact while that is short, as 55/14 is, and otherwise rounded and marked so."""
    if value.denominator == 1:
        return grouped(value)
    return str(value) if exact or _is_short(value) else f"≈{rounded(value, 4)}"


def entry(value: Number, exact: bool = False) -> str:
    """A figure for the body of a tableau, which is narrow however large or small it is, such as ≈1.657e7."""
    if exact or _is_short(value):
        return figure(value, exact)
    near = _FOUR_FIGURES.divide(value.numerator, value.denominator).normalize(_FOUR_FIGURES)
    return "≈" + format(near, ",f" if -4 < near.adjusted() < 4 else "e").replace("+", "")


def _is_short(value: Number) -> bool:
    size = max(value.numerator, -value.numerator, value.denominator)
    return size < 10**_LONGEST_FRACTION and len(str(value)) <= _LONGEST_FRACTION


def equals(value: Number, exact: bool = False) -> str:
    """Such as "= 2/3" or "≈ 0.6667"."""
    text = figure(value, exact)
    return f"≈ {text[1:]}" if text[0] == "≈" else f"= {text}"


def point(values: Point) -> str:
    """In the user's units, so always decimals."""
    return f"({', '.join(grouped(value).replace(',', '') for value in values)})"


def cut_name(digest: int) -> str:
    return f"cut {digest_text(digest)[-_DIGEST_SHOWN:]}"


def name_of(quantity: Quantity, model: Model) -> str:
    """A variable or α by its name, and a row by what it is."""
    kind, position = quantity
    match kind:
        case "variable":
            return model.variables[position].name
        case "constraint":
            return model.constraints[position].name
        case "objective" | "floor":
            return objective_name(position, model) + " target" * (kind == "floor")
        case "requirement":
            return f"requirement {position}"
        case "cut":
            return cut_name(position)
    return "α"


def objective_name(position: int, model: Model) -> str:
    return model.objectives[position].name


def symbol(quantity: Quantity, model: Model) -> str:
    """As it stands in a tableau, where a row goes by its slack."""
    name = name_of(quantity, model)
    return name if quantity[0] in ("variable", "alpha") else f"s[{name}]"


def total(terms: Iterable[tuple[str, int]], most: int | None = None) -> str:
    """Such as "2 x1 - x2", or with `most`, that many terms and a count of the rest."""
    parts = [f"{'-' if a < 0 else '+'} {f'{abs(a)} ' * (abs(a) != 1)}{name}" for name, a in terms]
    if most is not None and len(parts) > most + 1:
        parts[most:] = [f"+ … ({len(parts) - most} more)"]
    text = " ".join(parts) or "0"
    return text[2:] if text[0] == "+" else f"-{text[2:]}" if text[0] == "-" else text


def inequality(cut: Cut, model: Model, shift: int = 0, most: int | None = None) -> str:
    """With the shift of its α moved to the right side, and turned round if that spares the minus signs."""
    sign = -1 if not cut.alpha and 2 * sum(a < 0 for a in cut.coefficients) > len(cut.coefficients) else 1
    terms = [(model.variables[j].name, sign * a) for j, a in zip(cut.variables, cut.coefficients, strict=True)]
    left = total([("α", cut.alpha)] * bool(cut.alpha) + terms, most)
    return f"{left} {'≥' if sign > 0 else '≤'} {sign * (cut.lower - cut.alpha * shift)}"
