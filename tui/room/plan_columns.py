"""The lines of the Plan tab, in columns that are measured once for each model."""

from collections.abc import Sequence
from functools import cached_property

from attrs import field, frozen
from textual.cache import LRUCache
from textual.content import Content

from paretrail.api.choosing.plan import Decision, Usage
from paretrail.api.text.amounts import amount
from paretrail.api.text.numbers import figure
from paretrail.api.workspace.values import Number, Objective, StatedModel
from paretrail.tui.view import text
from paretrail.tui.words import fit_name, flush_right, spread, widest

_AMOUNT = 13  # cells for how many of a decision, where that can be more than one
_FRACTION = 21  # the same, where that need not be whole
_RULE = 12
_GAUGE = 20
_NOTES = {"in all": ("all", "$better"), "in none": ("none", "$quiet"), "in no plan": ("never", "$quiet")}
"""A note's brief form, for a narrow panel, and its colour."""
_SIGNS = {"<=": "≤", ">=": "≥", "=": "="}


@frozen
class PlanColumns:
    model: StatedModel
    exact: bool
    _lines: LRUCache[tuple[Decision, int], Content] = field(factory=lambda: LRUCache(400), init=False, eq=False)

    def heading(self, decisions: Sequence[Decision], width: int) -> Content:
        names, columns = self._measure(width)
        rose, fell = sum(d.value > d.before for d in decisions), sum(d.value < d.before for d in decisions)
        counts = text(f"{sum(bool(d.value) for d in decisions):,} of {len(decisions):,} chosen")
        moved = text(f"  +{rose:,}" if rose else "", "$better") + text(f"  −{fell:,}" if fell else "", "$worse")
        heads = [text(o.name).truncate(size - 2, ellipsis=True) for o, size in columns]
        heads[1:] = [flush_right(head, size) for head, (_, size) in zip(heads[1:], columns[1:], strict=True)]
        if not columns:
            return counts + moved
        right, end = Content().join(heads), 4 + names + self._state_width + sum(size for _, size in columns)
        return spread(counts + moved if (counts + moved + right).cell_length < end else counts, right, end)

    def line(self, item: Decision | Usage, width: int) -> Content:
        if isinstance(item, Usage):
            return self._usage(item, width)
        if (item, width) not in self._lines:
            self._lines[item, width] = self._decision(item, width)
        return self._lines[item, width]

    def _decision(self, decision: Decision, width: int) -> Content:
        names, columns = self._measure(width)
        value, before, variable = decision.value, decision.before, decision.variable
        shown = (before, value) if value != before else (value,)
        amounts = " → ".join(amount(each, self.exact) for each in shown) + " "
        state = text("" if decision.is_yes_no else amounts, "bold" if value else "$quiet")
        j = self.model.variable_at.get(variable.name, -1)
        adds = [flush_right(text(self._amount(o, o.expression.terms.get(j, 0)), "$quiet"), size) for o, size in columns]
        start = Content.assemble(
            _mark(value, before),
            fit_name(variable.name, names, "" if value or before else "$quiet"),
            "  ",
            state.extend_right(max(0, self._state_width - state.cell_length)),
        )
        line = start + Content().join(adds)
        brief, colour = _NOTES.get(decision.note, (decision.note.replace("near miss ", "#"), "$kept"))
        if decision.note and not decision.rule and width - line.cell_length < _RULE + 2:
            note = text(brief, colour)
            return spread(line if line.cell_length + note.cell_length < width else start, note, width)
        rule = text(decision.rule, "bold $held") or text(decision.note, colour)
        if rule and line.cell_length + 3 + rule.cell_length > width:
            while adds and (line := start + Content().join(adds)).cell_length + 1 + rule.cell_length > width:
                adds.pop()
            return spread(line if adds else start, rule, width)
        return (line + "   " + (rule + "  " if rule else rule) + text(variable.description, "$quiet")).rstrip()

    def _usage(self, usage: Usage, width: int) -> Content:
        value = "" if usage.value is None else figure(usage.value, self.exact)
        stated = "" if usage.limit is None else f"{_SIGNS[usage.relation]} {figure(usage.limit, self.exact)}"
        spare = f"{figure(usage.slack or 0, self.exact)} {'left' if usage.relation == '<=' else 'to spare'}"
        room = text("no room", "$kept") if usage.slack == 0 else text(spare if usage.slack else "", "$quiet")
        names, size = self._measure(width)[0], self._limit_width
        if 2 + names + 2 * size + 7 + size + 9 > width:
            left = text(f"  {usage.constraint.name}").truncate(width // 2, ellipsis=True)
            return spread(left + text(f" {stated or value}", "$quiet"), room, width)
        numbers = flush_right(text(value), size + 2) + text(f" {stated:<{size + 2}}  ", "$quiet")
        line = Content.assemble("  ", fit_name(usage.constraint.name, names), numbers)
        return line + (_gauge(usage) if line.cell_length + _GAUGE + size + 11 <= width else "") + room

    def _amount(self, objective: Objective, value: Number) -> str:
        """Write an amount, with zeros added so that a column of money lines up."""
        if not value:
            return ""
        whole, _, decimals = (shown := figure(value, self.exact)).partition(".")
        is_money = objective.expression.denominator > 10 and "e" not in shown
        return f"{whole}.{decimals:0<2}" if is_money else shown

    def _measure(self, width: int) -> tuple[int, list[tuple[Objective, int]]]:
        """Return the width of a name, and as many objectives as get a column, each with its width."""
        names = max(6, min(self._name_width, width - 4 - self._state_width, max(width * 2 // 5, 24)))
        left, columns = width - 4 - names - self._state_width, []
        for objective, size in zip(self.model.objectives, self._column_widths, strict=True):
            if size > left:
                break
            left -= size
            columns.append((objective, size))
        return max(names, min(self._name_width, names + left - _RULE)), columns

    @cached_property
    def _name_width(self) -> int:
        names = sorted(
            [*self.model.variable_at, *self.model.constraint_at], key=lambda name: len(name.encode(errors="replace"))
        )
        return max(widest(map(text, names[-50:])), 15)

    @cached_property
    def _state_width(self) -> int:
        yes_no = all(Decision(variable, 0, 0).is_yes_no for variable in self.model.variables)
        return 0 if yes_no else _FRACTION if self.model.continuous else _AMOUNT

    @cached_property
    def _column_widths(self) -> list[int]:
        def size(objective: Objective) -> int:
            numbers = objective.expression.coefficients or (0,)
            sample = (min(numbers), max(numbers), *numbers[:200])
            return 2 + max(
                min(text(objective.name).cell_length, 14), *(len(self._amount(objective, n)) for n in sample)
            )

        return [size(objective) for objective in self.model.objectives]

    @cached_property
    def _limit_width(self) -> int:
        limits = {limit for row in self.model.constraints for limit in (row.lower, row.upper) if limit is not None}
        return max([len(figure(limit, self.exact)) for limit in limits] + [3])


def _mark(value: Number, before: Number) -> Content:
    if value != before:
        return text("+ ", "bold $better") if value > before else text("− ", "bold $worse")
    return text("● ", "$here") if value else text("· ", "$quiet")


def _gauge(usage: Usage) -> Content:
    """Draw how much of an upper limit is used."""
    if usage.relation != "<=" or usage.value is None or usage.limit is None or not 0 <= usage.value <= usage.limit > 0:
        return Content()
    used = round(_GAUGE * usage.value / usage.limit)
    return text("━" * used, "$bar" if usage.slack else "$kept") + text("─" * (_GAUGE - used) + "  ", "$frame")
