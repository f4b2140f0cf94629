"""The language of a table's goal row."""

import re
from typing import Literal

from attrs import define

from paretrail.engine.problem.model import Relation, Sense
from paretrail.storage.formats.common.relations import RELATIONS
from paretrail.storage.formats.tables.cells import Cell, fold, text_of

Role = Literal["number", "lower", "upper", "amount", "minimum", "needs", "excludes", "each", "text", "ignore", ""]
HINT = "Write max, min, a limit such as <= 56, lower, upper, amount, minimum, needs, excludes, each <= 1, or nothing."
NO_BOUND = ("inf", "infinity", "∞", "none", "unlimited", "no limit", "free")

SENSES: dict[str, Sense] = {
    **dict.fromkeys(("max", "maximize", "maximise", "maximum"), "max"),
    **dict.fromkeys(("min", "minimize", "minimise", "minimum"), "min"),
}
_ROLES: dict[str, Role] = {role: role for role in ("lower", "upper", "amount", "needs", "excludes", "text", "ignore")}
_ROLES["total"] = "number"
_GROUPED = re.compile(r"(?:(max|min)\w* )?(\S.* (?:per|in) \S.*)", re.IGNORECASE)
_LIMIT = re.compile(r"(each)? ?(<=|>=|=<|=>|==|[≤≥=<>]) ?(.+)")


@define
class ColumnGoal:
    """What one column is. Its numbers are still text, since the table decides their decimal mark."""

    role: Role = ""
    sense: Sense | None = None
    limits: tuple[tuple[Relation, str], ...] = ()
    constant: str = ""
    resolution: str = ""
    exact: bool = False
    """Every digit in the column is meant, so none is taken for floating-point noise, and 1/3 is a fraction."""
    grouped: tuple[tuple[Sense | None, str], ...] = ()
    """Objectives and conditions over groups, such as `cost per district <= 90`."""


def parse_goal(cell: Cell) -> ColumnGoal:
    """Read one cell of the goal row. Raises ValueError with the cause."""
    goal, text = ColumnGoal(), text_of(cell)
    for clause in filter(None, map(str.strip, re.split(r";| and ", text, flags=re.IGNORECASE))):
        word = fold(clause).replace("⩽", "≤").replace("⩾", "≥").replace("≦", "≤").replace("≧", "≥")
        role: Role = "number"
        if word in ("-", "–", "—", "exact"):
            goal.exact |= word == "exact"
            continue
        if word in SENSES and not goal.sense:
            goal.sense = SENSES[word]
        elif word in _ROLES:
            role = _ROLES[word]
        elif word.startswith("resolution ") and not goal.resolution:
            goal.resolution = clause[len("resolution ") :]
        elif word.startswith("constant ") and not goal.constant:
            goal.constant = clause[len("constant ") :]
        elif limit := _LIMIT.fullmatch(word):
            if limit[2] in "<>":
                raise ValueError(f"{text[:60]!r} does not say whether the limit itself is allowed")
            role = "each" if limit[1] or goal.role == "each" else "number"
            goal.limits += ((RELATIONS[limit[2]], re.sub(r"^.*[=≤≥⩽⩾≦≧＝]", "", clause).strip()),)
        elif (grouped := _GROUPED.fullmatch(clause)) and bool(grouped[1]) != bool(re.search("[=≤≥]", clause)):
            goal.grouped += ((SENSES.get((grouped[1] or "").lower()), grouped[2]),)
            continue
        else:
            raise ValueError(f"{text[:60]!r} does not say what the column is")
        if goal.role not in ("", role):
            raise ValueError(f"{text[:60]!r} makes the column two things at once")
        goal.role = role
    if goal.resolution and not goal.sense:
        raise ValueError(f"{text[:60]!r} gives a resolution to a column that is no objective")
    if len(goal.limits) > 1 and sorted(relation for relation, _ in goal.limits) != ["<=", ">="]:
        raise ValueError(f"{text[:60]!r} has two limits on the same side")
    return goal


def is_goal(cell: Cell) -> bool:
    try:
        return bool((goal := parse_goal(cell)).role or goal.grouped)
    except ValueError:
        return False


def says_goals(cells: list[Cell]) -> bool:
    """Tell whether a row has two objectives, and nothing but goals after its name."""
    said = [cell for cell in cells if cell != ""]
    if not all(map(is_goal, said[1:])):
        return False
    return sum(parse_goal(cell).sense is not None for cell in said if is_goal(cell)) >= 2
