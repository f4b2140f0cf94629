"""What was understood of a model, for `paretrail check`."""

from paretrail.api.text.numbers import grouped
from paretrail.api.text.tables import text_table
from paretrail.api.text.wording import counted, printable
from paretrail.engine.exact import to_decimal
from paretrail.engine.problem.groups import shared_groupings
from paretrail.engine.problem.model import Constraint, Linear, Model, Objective, Variable

_SHOWN = 12
_FUNCTIONS = {
    "max": "greatest value",
    "min": "least value",
    "abs": "absolute value",
    "positive": "test",
    "product": "product",
    "if": "choice",
}
_RULES = {
    "indicator": "holds only if its switch is on",
    "semi": "none, or within its limits",
    "sos1": "at most one is not zero",
    "sos2": "at most two neighbours are not zero",
    "different": "all different",
}


def summary_fields(model: Model) -> dict[str, object]:
    origin = model.origin
    return {
        "file": origin.file,
        "sha256": origin.sha256,
        "sheet": origin.sheet or None,
        "objectives": [{"name": objective.name, "sense": objective.sense} for objective in model.objectives],
        "resolution": [None if o.resolution is None else to_decimal(o.resolution) for o in model.objectives],
        "variables": len(model.variables),
        "continuous": len(model.continuous),
        "derived": len(model.derived),
        "constraints": sum(not _is_total(row) for row in model.constraints),
        "totals": sum(map(_is_total, model.constraints)),
        "logic": len(model.functions) + len(model.rules),
        "groups": {grouping.name: list(grouping.groups) for grouping in shared_groupings(model)},
        "nonzeros": _nonzeros(model),
        "warnings": list(origin.guesses),
    }


def summary_text(model: Model, everything: bool = False) -> str:
    origin, limit = model.origin, None if everything else _SHOWN
    totals = sum(map(_is_total, model.constraints))
    sizes = [
        counted(len(model.objectives), "objective"),
        counted(len(model.variables), "variable")
        + (f" ({len(model.continuous):,} continuous)" if model.continuous else ""),
        counted(len(model.constraints) - totals, "constraint"),
        *([counted(totals, "total")] if totals else []),
        counted(_nonzeros(model), "nonzero"),
    ]
    sheet = f", sheet {origin.sheet!r}" if origin.sheet else ""
    lines = [printable(f"{origin.file}{sheet}: {', '.join(sizes)}"), "", "Objectives"]
    lines += text_table([[o.name, o.sense, size_words(o.expression) + _measure(model, o)] for o in model.objectives], 3)
    kinds: dict[str, list[str]] = {}
    for variable in model.variables:
        kinds.setdefault(domain_words(variable), []).append(variable.name)
    lines += _part(
        "Variables", [[kind, f"{len(names):,}", _some(names, everything)] for kind, names in kinds.items()], limit
    )
    lines += _part("Substituted out", [[d.name, size_words(d.expression)] for d in model.derived], limit)
    rows = [[r.name, limits_words(r) or "total", size_words(r.expression)] for r in model.constraints]
    lines += _part("Constraints", rows, limit)
    rules = [[rule.name, _RULES[rule.kind]] for rule in model.rules]
    lines += _part("Logic", [*rules, *([f.name, _FUNCTIONS[f.kind]] for f in model.functions)], limit)
    grids = [[g.name, f"{len(g.rows):,} × {len(g.columns):,}", _some(list(g.columns), everything)] for g in model.grids]
    lines += _part("Grids", grids, limit)
    groups = [[g.name, f"{len(g.groups):,}", _some(list(g.groups), everything)] for g in shared_groupings(model)]
    lines += _part("Groups", groups, limit)
    if origin.guesses:
        lines += ["", "Warnings", *(f"  {printable(guess)}" for guess in origin.guesses)]
    return "\n".join(lines)


def _measure(model: Model, objective: Objective) -> str:
    if objective.resolution is not None:
        return f", measured to {grouped(objective.resolution)}"
    return "" if model.is_on_a_step(objective.expression) else ", measured to a default resolution"


def _part(title: str, rows: list[list[str]], limit: int | None) -> list[str]:
    more = [f"  and {len(rows) - limit:,} more, which --all lists"] if limit and len(rows) > limit else []
    return ["", title, *text_table(rows[:limit], 3), *more] if rows else []


def _nonzeros(model: Model) -> int:
    return sum(len(row.expression.variables) for rows in (model.objectives, model.constraints) for row in rows)


def _is_total(row: Constraint) -> bool:
    return row.lower is None and row.upper is None


def size_words(expression: Linear) -> str:
    constant = f", constant {grouped(expression.constant)}" if expression.constant else ""
    return counted(len(expression.variables), "term") + constant


def _some(names: list[str], everything: bool) -> str:
    return ", ".join(names if everything or len(names) <= 4 else [*names[:2], "...", names[-1]])


def domain_words(variable: Variable) -> str:
    if variable.kind == "continuous":
        return f"any amount {limits_words(variable)}".strip()
    if (variable.lower, variable.upper) == (0, 1):
        return "yes/no"
    return limits_words(variable) or "any whole number"


def limits_words(of: Variable | Constraint) -> str:
    if of.lower is None:
        return "" if of.upper is None else f"<= {grouped(of.upper)}"
    if of.upper is None:
        return f">= {grouped(of.lower)}"
    return f"= {grouped(of.lower)}" if of.lower == of.upper else f"{grouped(of.lower)} to {grouped(of.upper)}"
