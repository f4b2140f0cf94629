"""A plan that a question found, set against the current one."""

from collections.abc import Mapping
from decimal import Decimal
from types import MappingProxyType
from typing import Any

from attrs import frozen

from paretrail.api.questions.telling import Told, some_of
from paretrail.api.text.amounts import as_decimals, fractions_of
from paretrail.api.text.numbers import grouped, signed, ungrouped
from paretrail.api.text.trades import gains_and_losses
from paretrail.engine.exact import Number, Point, to_decimal
from paretrail.engine.problem.model import Plan
from paretrail.engine.problem.problem import Problem
from paretrail.engine.problem.scale import Proof
from paretrail.engine.problem.words import quoted
from paretrail.engine.state import State


@frozen(repr=False, eq=False)
class OtherPlan(Told):
    """What the replies that hold one plan share. Its fields are None where there is no such plan."""

    _state: State
    _plan: Plan | None
    _proof: Proof

    @property
    def values(self) -> tuple[Decimal, ...] | None:
        return None if self._plan is None else tuple(map(to_decimal, self._problem.values(self._plan)))

    @property
    def solution(self) -> Mapping[str, Number] | None:
        """Return the variables that are not zero."""
        return None if self._plan is None else MappingProxyType(self._state.model.named(self._plan))

    @property
    def proof(self) -> Proof | None:
        """Return `none` if the search was stopped, and None if it ended with no plan."""
        return None if self._plan is None and self._proof != "none" else self._proof

    @property
    def differences(self) -> Mapping[str, tuple[int, int]] | None:
        """Return the whole-number decisions that differ, each with its value now and in this plan."""
        if self._plan is None or self._state.plan is None:
            return None
        model = self._state.model
        now, then = (plan.dense(model.width) for plan in (self._state.plan, self._plan))
        return {model.variables[j].name: (int(now[j]), int(then[j])) for j in model.decisions if now[j] != then[j]}

    @property
    def _problem(self) -> Problem:
        """The problem in which the plan is valued."""
        return self._state.problem

    def _fields(self) -> dict[str, Any]:
        fields = {name: getattr(self, name) for name in ("values", "proof", "differences")}
        solution = self.solution
        return fields | {
            "solution": as_decimals(solution),
            "fractions": None if solution is None else fractions_of(solution),
        }

    def _changes(self) -> Point:
        """Return how far each objective's value lies from the current plan's."""
        if self._plan is None or self._state.values is None:
            return ()
        return tuple(new - old for new, old in zip(self._problem.values(self._plan), self._state.values, strict=True))

    def _trade(self) -> str:
        pairs = zip(self._state.model.objectives, self._changes(), strict=False)
        return gains_and_losses({o.name: change * o.sign for o, change in pairs}) or "just as good in every objective"

    def _rows(self, title: str) -> list[list[str]]:
        columns = zip(self._state.model.objectives, self._state.values or (), self._changes(), strict=False)
        rows = [[o.name, o.sense, grouped(now), grouped(now + by), signed(by)] for o, now, by in columns]
        return [["", "", "now", title, "change"], *rows] if rows else []

    def _swaps(self) -> list[tuple[str, str]]:
        """List what comes in, what goes out, and what changes in number."""
        groups: dict[str, list[str]] = {"in": [], "out": [], "changed": []}
        for name, (now, then) in (self.differences or {}).items():
            if now and then:
                groups["changed"].append(f"{quoted(name)} {ungrouped(now)} → {ungrouped(then)}")
            else:
                size = "" if now + then == 1 else f"={ungrouped(now + then)}"
                groups["in" if then else "out"].append(quoted(name) + size)
        return [(label, some_of(names)) for label, names in groups.items() if names]


def plan_of(other: OtherPlan) -> Plan | None:
    return other._plan


def value_changes(other: OtherPlan) -> Point:
    """Return how far each objective's value lies from the current plan's. It is empty if there is no plan."""
    return other._changes()


def is_elsewhere(other: OtherPlan) -> bool:
    """Say whether a reply has a plan, and another one than the current."""
    return other._plan not in (None, other._state.plan)
