"""The lines of the Plan tab's table, in columns that are measured once for each model."""

from collections.abc import Sequence
from functools import cached_property
from typing import NamedTuple

from attrs import field, frozen
from textual.cache import LRUCache
from textual.content import Content

from paretrail.api.choosing.arrangement import BY_AMOUNT, BY_NAME, Arrangement, Subtotal
from paretrail.api.choosing.budgets import Quantity, quantities
from paretrail.api.choosing.plan import Decision
from paretrail.api.text.amounts import amount
from paretrail.api.text.grids import is_yes_no
from paretrail.api.text.numbers import decimals_for, even, figure
from paretrail.api.workspace.values import Number, StatedModel
from paretrail.tui.view import text
from paretrail.tui.words import fit, fit_name, flush_right, link, spread, widest

_AMOUNT = 11  # cells for how many of a decision, where that can be more than one
_FRACTION = 21  # the same, where that need not be whole
_NOTE, _BRIEF_NOTE = 12, 3
_DESCRIPTION = 22  # cells that a description gets before any column but the first
_TITLE, _SAMPLE = 14, 200
_NOTES = {"in all": ("all", "$better"), "in none": ("none", "$quiet"), "in no plan": ("never", "$quiet")}
"""A note's brief form, for a narrow panel, and its colour."""


class _Column(NamedTuple):
    quantity: Quantity
    decimals: int
    width: int


class _Layout(NamedTuple):
    names: int
    words: int
    """The width of the name, the description and the note together."""
    columns: list[_Column]


@frozen
class PlanColumns:
    model: StatedModel
    exact: bool
    _lines: LRUCache[tuple[Decision, int], Content] = field(factory=lambda: LRUCache(400), init=False, eq=False)

    def heading(self, decisions: Sequence[Decision], how: Arrangement, width: int) -> Content:
        """A click on a title sorts by it."""

        def title(words: Content, order: int, room: int) -> Content:
            arrow = ("↓" if how.descending else "↑") * (order == how.order)
            return link(
                words.truncate(max(room - len(arrow), 1), ellipsis=True) + text(arrow, "$here"), f"sort({order})"
            )

        layout = self._measure(width)
        left = fit(title(counts(decisions), BY_NAME, 2 + layout.words), 2 + layout.words)
        state = flush_right(title(text("amount"), BY_AMOUNT, 7), self._state_width) if self._state_width else Content()
        titles = (
            flush_right(title(text(c.quantity.name), k, c.width - 2), c.width) for k, c in enumerate(layout.columns)
        )
        return Content.assemble(left, state, *titles)

    def line(self, item: Decision | Subtotal, width: int) -> Content:
        if isinstance(item, Subtotal):
            return self._subtotal(item, width)
        if (item, width) not in self._lines:
            self._lines[item, width] = self._decision(item, width)
        return self._lines[item, width]

    def _decision(self, decision: Decision, width: int) -> Content:
        layout, (variable, value, before, *_) = self._measure(width), decision
        name = fit_name(variable.name, layout.names, "" if value or before else "$quiet")
        about = text(f"  {variable.description}" if layout.words > layout.names + 8 else "", "$quiet")
        brief, colour = _NOTES.get(decision.note, (decision.note.replace("near miss ", "#"), "$kept"))
        is_roomy = layout.words - layout.names - self._description_width > _NOTE
        tag = text(decision.rule, "bold $held") or text(decision.note if is_roomy else brief, colour)
        amounts = " → ".join(amount(each, self.exact) for each in dict.fromkeys([before, value]))
        state = text(
            "" if decision.is_yes_no or not self._state_width else f" {amounts}", "bold" if value else "$quiet"
        )
        j = self.model.variable_at.get(variable.name, -1)
        adds = [
            self._cell(decision.adds(c.quantity.expression, j), c, "" if value else "$quiet") for c in layout.columns
        ]
        room = layout.words - max(0, state.cell_length - self._state_width)
        words = spread((name + about).rstrip(), tag, room)
        return Content.assemble(_mark(value, before), words, flush_right(state, self._state_width), *adds)

    def _subtotal(self, line: Subtotal, width: int) -> Content:
        layout = self._measure(width)
        label = text(line.label, "bold $here") + text(f"  {line.taken:,} of {line.size:,}", "$quiet")
        totals = [self._cell(total, column, "bold") for total, column in zip(line.totals, layout.columns, strict=False)]
        return Content.assemble(fit(label, 2 + layout.words + self._state_width), *totals)

    def _cell(self, value: Number, column: _Column, style: str) -> Content:
        words = "" if not value else figure(value, True) if self.exact else even(value, column.decimals)
        return flush_right(text(f" {words}", style), column.width)

    def _measure(self, width: int) -> _Layout:
        """Share the width out: the name and the first column, then some description, and then the other columns."""
        room = width - 2 - self._state_width
        names = max(4, min(self._name_width, room - _BRIEF_NOTE, max(width * 2 // 5, 24)))
        columns = list[_Column]()
        for column in self._columns:
            kept = min(self._description_width, _DESCRIPTION if columns else _DESCRIPTION // 2)
            if column.width > room - names - max(kept, _BRIEF_NOTE):
                break
            room -= column.width
            columns.append(column)
        names = max(names, min(self._name_width, room - self._description_width - _BRIEF_NOTE))
        return _Layout(names, max(min(room, max(names + self._description_width + _NOTE + 1, 26)), names), columns)

    @cached_property
    def _name_width(self) -> int:
        return widest(map(text, sorted(self.model.variable_at, key=_size)[-50:]))

    @cached_property
    def _description_width(self) -> int:
        longest = sorted((variable.description for variable in self.model.variables), key=_size)[-50:]
        return widest(text(f"  {words}") for words in longest if words)

    @cached_property
    def _state_width(self) -> int:
        return 0 if all(map(is_yes_no, self.model.variables)) else _FRACTION if self.model.continuous else _AMOUNT

    @cached_property
    def _columns(self) -> list[_Column]:
        """Each is wide enough for a subtotal, as far as that can be foreseen."""
        found, variables = [], self.model.variables
        for quantity in quantities(self.model):
            terms = {j: a for j, a in quantity.expression.terms.items() if j < len(variables)}
            sample = list(terms.values())[:_SAMPLE]
            decimals = max(decimals_for(sample), 0 if self.model.continuous.isdisjoint(terms) else 2)
            reach = sum(max(a, -a) * min(max(variables[j].upper or 1000, 1), 10**4) for j, a in terms.items())
            sizes = [
                len(even(reach, decimals)) + (min(sample) < 0),
                *(len(figure(a, True)) for a in sample if self.exact),
            ]
            found.append(_Column(quantity, decimals, 2 + max(min(text(quantity.name).cell_length + 1, _TITLE), *sizes)))
        return found


def counts(decisions: Sequence[Decision]) -> Content:
    live = [d for d in decisions if d.value or d.before]
    rose, fell = sum(d.value > d.before for d in live), sum(d.value < d.before for d in live)
    moved = text(f"  +{rose:,}" if rose else "", "$better") + text(f"  −{fell:,}" if fell else "", "$worse")
    return text(f"{sum(bool(d.value) for d in live):,} of {len(decisions):,} chosen") + moved


def _mark(value: Number, before: Number) -> Content:
    if value != before:
        return text("+ ", "bold $better") if value > before else text("− ", "bold $worse")
    return text("● ", "$here") if value else text("· ", "$quiet")


def _size(words: str) -> int:
    return len(words.encode(errors="replace"))
