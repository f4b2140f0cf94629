"""The lines of a goals sheet that go by a model's own names, such as `cost per district`, and not by cells."""

from collections.abc import Callable
from contextlib import suppress

from paretrail.engine.errors import ModelError
from paretrail.engine.exact import Number, spell
from paretrail.storage.formats.common.draft import DraftRow, ModelDraft, StatedTotal
from paretrail.storage.formats.common.resolutions import STEP_HINT
from paretrail.storage.formats.tables.amounts import amount
from paretrail.storage.formats.workbooks.goals_sheet import GoalLine


def add_named_goal(draft: ModelDraft, line: GoalLine, place: str, limit_text: Callable[[str], str]) -> None:
    """`limit_text` restates a limit in the language of `require`."""
    if line.is_computed or line.is_all_different or "minimum" in line.values:
        cause = "this goal is about cells, but the workbook has no decision cells"
        raise ModelError(
            cause, place, "Give their range a line with yes/no, whole or amount, or go by the table's names."
        )
    constant = goal_number(line.values.get("constant", "0"), place)
    what = f"{line.what} + {spell(constant)}" if constant else line.what
    if line.sense:
        stated = StatedTotal(what, place)
        draft.objectives.append(
            DraftRow(line.name, sense=line.sense, resolution=resolution_of(line, place), stated=stated)
        )
    elif not line.limits:
        draft.conditions.append(StatedTotal(what, place, line.name))
    for relation, text in line.limits:
        draft.conditions.append(StatedTotal(f"{what} {relation} {limit_text(text)}", place, line.name))


def as_typed(text: str) -> str:
    """Restate a number such as `1 200 €` as a command takes it. Any other text stays as it is."""
    with suppress(ModelError):
        return spell(goal_number(text, ""))
    return text


def goal_number(text: str, place: str) -> Number:
    """Read a number in a goal. The decimal mark is a point, unless only a comma can be one."""
    with suppress(ValueError):
        if found := amount(text.strip()):
            return (found.comma or 0) if found.point is None else found.point
    raise ModelError(f"{text[:60]!r} is not a number", place, "Write one, such as 0.5 or 1200.")


def resolution_of(line: GoalLine, place: str) -> Number | None:
    if "resolution" not in line.values:
        return None
    if (step := goal_number(line.values["resolution"], place)) <= 0:
        raise ModelError(f"a resolution must be positive, not {spell(step)}", place, STEP_HINT)
    return step
