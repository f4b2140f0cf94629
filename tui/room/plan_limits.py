"""The lines of the Plan tab that say how much room each limit has left."""

from functools import cached_property

from attrs import frozen
from textual.content import Content

from paretrail.api.choosing.budgets import families
from paretrail.api.choosing.plan import Folded, Usage
from paretrail.api.text.numbers import decimals_for, even, figure
from paretrail.api.workspace.values import StatedModel
from paretrail.tui.view import text
from paretrail.tui.words import fit_name, flush_right, spread, widest

_GAUGE = 20
_SIGNS = {"<=": "≤", ">=": "≥", "=": "="}


@frozen
class LimitColumns:
    model: StatedModel
    exact: bool

    def line(self, item: Usage | Folded, width: int, is_open: bool = False) -> Content:
        """`is_open` says that a family's members are listed below it."""
        names = min(self._name_width, max(width * 2 // 5, 12))
        if isinstance(item, Folded):
            sign = text("▾ " if is_open else "▸ ", "$here")
            return Content.assemble(sign, fit_name(item.name, names), text(f"  {item.summary}", "$quiet"))
        value, limit, slack = self._numbers(item)
        stated, size = "" if item.limit is None else f"{_SIGNS[item.relation]} {limit}", self._limit_width
        spare = f"{slack} {'left' if item.relation == '<=' else 'to spare'}"
        room = text("no room", "$kept") if item.slack == 0 else text(spare if item.slack else "", "$quiet")
        if 2 + names + 3 * size + 14 > width:
            left = text(f"  {item.constraint.name}").truncate(width // 2, ellipsis=True)
            return spread(left + text(f" {stated or value}", "$quiet"), room, width)
        numbers = flush_right(text(value), size + 2) + text(f" {stated:<{size + 2}}  ", "$quiet")
        line = Content.assemble("  ", fit_name(item.constraint.name, names), numbers)
        return line + (_gauge(item) if line.cell_length + _GAUGE + size + 11 <= width else "") + room

    def _numbers(self, usage: Usage) -> list[str]:
        numbers = usage.value, usage.limit, usage.slack
        decimals = decimals_for(number or 0 for number in numbers)
        return ["" if n is None else figure(n, True) if self.exact else even(n, decimals) for n in numbers]

    @cached_property
    def _name_width(self) -> int:
        names = sorted([*self.model.constraint_at, *(family.name for family in families(self.model))], key=len)
        return widest(map(text, names[-50:]))

    @cached_property
    def _limit_width(self) -> int:
        rows = self.model.constraints
        limits = {limit for row in rows for limit in (row.lower, row.upper) if limit is not None}
        decimals = 3 * any(row.expression.denominator > 1 for row in rows[:200])
        return max([len(figure(limit, self.exact)) for limit in limits] + [3]) + decimals


def _gauge(usage: Usage) -> Content:
    """Draw how much of an upper limit is used."""
    if usage.relation != "<=" or usage.value is None or usage.limit is None or not 0 <= usage.value <= usage.limit > 0:
        return Content()
    used = round(_GAUGE * usage.value / usage.limit)
    return text("━" * used, "$bar" if usage.slack else "$kept") + text("─" * (_GAUGE - used) + "  ", "$frame")
