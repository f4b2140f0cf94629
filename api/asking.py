"""The questions of a `Session`, as typed methods."""

from collections.abc import Iterable
from typing import TypeVar

from paretrail.api.answer import Answer
from paretrail.api.questions.alternatives import Alternatives
from paretrail.api.questions.core import Core
from paretrail.api.questions.stress import Stress
from paretrail.api.questions.why import NearMisses, Why
from paretrail.api.text.numbers import typed
from paretrail.engine.problem.words import quoted

T = TypeVar("T")


class Asking:
    """Each question is logged, makes no step, and obeys the time limit. A share is a percentage, such as 5 or "5%"."""

    def do(self, command: str) -> Answer:
        raise NotImplementedError

    def why(self, decision: str) -> Why:
        """Find the nearest plan that has a decision if this one leaves it out, and otherwise the nearest without it."""
        return _given(self.do(f"why {quoted(decision)}").why)

    def why_not(self, condition: str) -> Why:
        """Find the nearest plan that meets a condition, written as for `require`, or else what forbids it."""
        return _given(self.do(f"why not {condition}").why)

    def misses(self) -> NearMisses:
        """Rank the decisions that are left out by how little it would cost to bring each in."""
        return _given(self.do("misses").misses)

    def core(self, within: object = 0) -> Core:
        """Find each decision's least and greatest value in the plans that lose at most this share of any range."""
        return _given(self.do(f"core{_within(within)}").core)

    def alternatives(self, count: int = 3, within: object = 0) -> Alternatives:
        """Find plans as unlike this one and each other as can be, that lose at most this share of any range."""
        return _given(self.do(f"alternatives {count}{_within(within)}").alternatives)

    def take(self, number: int) -> Answer:
        """Make a step of one of the alternatives, counted from 1."""
        return self.do(f"take {number}")

    def stress(self, totals: str | Iterable[str], by: object) -> Stress:
        """See what happens if the coefficients of some objectives or totals change by a share. Names may hold a *."""
        names = [totals] if isinstance(totals, str) else totals
        return _given(self.do(" ".join(["stress", *map(quoted, names), _percent(by)])).stress)


def _percent(share: object) -> str:
    return share if isinstance(share, str) and share.endswith("%") else f"{typed(share)}%"


def _within(share: object) -> str:
    return f" within {_percent(share)}" if share else ""


def _given(reply: T | None) -> T:
    assert reply is not None, "every question has a reply, even if it was stopped"
    return reply
