"""The reply to `stress`."""

from collections.abc import Iterator, Mapping
from decimal import Decimal
from functools import cached_property
from typing import Any

from attrs import frozen

from paretrail.api.choosing.plan import headroom
from paretrail.api.questions.other_plan import OtherPlan
from paretrail.api.questions.telling import NAMES_SHOWN, Telling, caveat, some_of
from paretrail.api.text.amounts import amount
from paretrail.api.text.numbers import grouped, signed
from paretrail.api.text.rows import beyond_words
from paretrail.api.text.wording import counted, listed
from paretrail.engine.events.questions import AskStress
from paretrail.engine.exact import Number, magnitude, shortened, to_decimal
from paretrail.engine.problem.conditions import spell_condition
from paretrail.engine.problem.model import Constraint, Objective, Plan, within
from paretrail.engine.problem.problem import Problem
from paretrail.engine.problem.words import quoted
from paretrail.engine.questions.stress import stressed, stressed_names

_NAMED = 3
_HEADROOMS_SHOWN = 5


@frozen(repr=False, eq=False)
class Stress(OtherPlan):
    """How the current plan fares with some totals' coefficients changed, and the nearest plan then."""

    _question: AskStress

    @property
    def totals(self) -> tuple[str, ...]:
        """Name the objectives and constraints that were changed."""
        return tuple(stressed_names(self._state.model, self._question))

    @property
    def broken(self) -> tuple[str, ...]:
        """Name the constraints that the current plan would break."""
        return tuple(row.name for row, _ in self._broken)

    @property
    def excess(self) -> Mapping[str, Decimal]:
        """Say how far each of those would be beyond its limit."""
        gaps = (
            (row, [magnitude(at - limit) for limit in (row.lower, row.upper) if limit is not None])
            for row, at in self._broken
        )
        return {row.name: to_decimal(shortened(min(sizes))) for row, sizes in gaps}

    @property
    def broken_requirements(self) -> tuple[int, ...]:
        """Return the steps whose requirements the current plan would break."""
        problem = self._problem
        return tuple(r.step for r in problem.requirements if not problem.holds(r.condition, self._current))

    @property
    def current_values(self) -> tuple[Decimal, ...]:
        """Return the values that the current plan would have."""
        return tuple(map(to_decimal, self._problem.values(self._current)))

    @property
    def headroom(self) -> Mapping[str, Decimal]:
        """Give the percentage by which each limit's present coefficients can rise before the current plan breaks it.

        The tightest comes first. A limit that no rise would break is left out.
        """
        return {row.name: to_decimal(percent) for row, percent in self._headrooms()}

    @cached_property
    def _problem(self) -> Problem:
        return stressed(self._state.problem, self._question)

    @property
    def _current(self) -> Plan:
        assert self._state.plan is not None
        return self._state.plan

    @cached_property
    def _broken(self) -> list[tuple[Constraint, Number]]:
        names = set(self.totals)
        values = (
            (row, row.expression.at(self._current)) for row in self._problem.model.constraints if row.name in names
        )
        return [(row, value) for row, value in values if not within(row.lower, value, row.upper)]

    def _headrooms(self) -> list[tuple[Constraint, Number]]:
        model = self._state.model
        dense = self._current.dense(model.width)
        rooms = ((row, headroom(row, row.expression.over(dense))) for row in model.constraints)
        return sorted(((row, room) for row, room in rooms if room is not None), key=lambda pair: pair[1])

    def _fields(self) -> dict[str, Any]:
        names = ("totals", "broken", "excess", "broken_requirements", "current_values", "headroom")
        return {name: getattr(self, name) for name in names} | super()._fields()

    def _gist(self) -> object:
        return self.broken, self.values

    def _telling(self) -> Telling:
        totals, broken = (
            self.totals,
            [*self.broken, *(f"the requirement from step {s}" for s in self.broken_requirements)],
        )
        change = f"{grouped(magnitude(self._question.percent))}% {'lower' if self._question.percent < 0 else 'higher'}"
        what = listed(totals) if len(totals) <= _NAMED else counted(len(totals), "total")
        fate = f"breaks {listed(broken) if len(broken) <= _NAMED else counted(len(broken), 'limit')}"
        headline = f"With {what} {change}, this plan {fate if broken else 'still fits'}. {self._survival()}"
        return Telling(
            headline + caveat(self._proof), self._table(), [*self._breaches(), *self._swaps(), *self._rest()]
        )

    def _survival(self) -> str:
        if self._plan is None:
            return "No plan was found." if self._proof == "none" else "No plan would be left."
        which = "best plan found" if self._proof == "none" else "nearest plan"
        if not (differences := self.differences):
            return f"The {which} has the same decisions."
        chosen = set(self._current.variables).intersection(self._state.model.decisions)
        kept = len(chosen) - sum(bool(now) for now, _ in differences.values())
        return f"The {which} keeps {kept:,} of its {counted(len(chosen), 'decision')}, and is {self._trade()}."

    def _table(self) -> list[list[str]]:
        """Set the current plan's values, as they are and as they would be, beside those of the nearest plan."""
        now, unchanged = self._state.values or (), self._problem.values(self._current)
        columns = {"now": map(grouped, now)}
        if unchanged != now:
            columns["same plan"] = map(grouped, unchanged)
        if self._plan is not None:
            columns |= {
                "nearest": map(grouped, self._problem.values(self._plan)),
                "change": map(signed, self._changes()),
            }
        cells = zip(self._state.model.objectives, *columns.values(), strict=True)
        return [["", "", *columns], *([o.name, o.sense, *numbers] for o, *numbers in cells)]

    def _breaches(self) -> Iterator[tuple[str, str]]:
        for row, value in self._broken[:NAMES_SHOWN]:
            yield "broken", beyond_words(row.name, row.lower, value, row.upper)
        steps = self.broken_requirements
        for condition in (r.condition for r in self._problem.requirements if r.step in steps):
            yield (
                "broken",
                f"{spell_condition(condition)}: it comes to {amount(self._problem.total(condition, self._current))}",
            )

    def _rest(self) -> Iterator[tuple[str, str]]:
        model, names = self._state.model, set(self.totals)
        # An equation has no room at all, and a model may have thousands, so those that were not asked about come last.
        rooms = sorted(self._headrooms(), key=lambda pair: (pair[0].name not in names, pair[0].lower == pair[0].upper))
        if shown := [f"{row.name} by {grouped(percent)}%" for row, percent in rooms[:_HEADROOMS_SHOWN]]:
            yield "can rise", f"{listed(shown)}, before this plan breaks {'it' if len(shown) == 1 else 'them'}"
        parts: list[Objective | Constraint] = [*model.objectives, *model.constraints]
        changed = {(p.expression.variables, p.expression.coefficients) for p in parts if p.name in names}
        twins = (
            p for p in parts if p.name not in names and (p.expression.variables, p.expression.coefficients) in changed
        )
        if same := some_of(dict.fromkeys(quoted(part.name) for part in twins)):
            yield "not changed", f"{same}, though with the same coefficients; name both to change both"
