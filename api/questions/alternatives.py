"""The reply to `alternatives`."""

from collections.abc import Iterator
from decimal import Decimal
from functools import cached_property
from typing import Any, Literal

from attrs import frozen

from paretrail.api.questions.core import nearness
from paretrail.api.questions.other_plan import OtherPlan
from paretrail.api.questions.telling import Telling, Told, caveat
from paretrail.api.text.numbers import signed
from paretrail.api.text.wording import counted, listed
from paretrail.engine.events.questions import AlternativesReply, AskAlternatives
from paretrail.engine.exact import to_decimal
from paretrail.engine.problem.model import Plan
from paretrail.engine.problem.scale import Proof
from paretrail.engine.questions.alternatives import least_changes
from paretrail.engine.state import State

STANDINGS = {"nondominated": "unbeaten", "beaten": "beaten", "unknown": "not proven"}


@frozen(repr=False, eq=False)
class Alternative(OtherPlan):
    """An acceptable plan that is unlike the current one."""

    number: int
    """What `take` calls it."""
    changes: int
    """From the closest of the current plan and the alternatives before it."""
    _better: Plan | None

    @property
    def standing(self) -> Literal["nondominated", "beaten", "unknown"]:
        """Say whether another plan is as good in every objective and better in one."""
        return "beaten" if self._better is not None else "unknown" if self._proof == "none" else "nondominated"

    @property
    def better_values(self) -> tuple[Decimal, ...] | None:
        """Return the values of a plan that beats it, if one does."""
        return None if self._better is None else tuple(map(to_decimal, self._problem.values(self._better)))

    def _fields(self) -> dict[str, Any]:
        return super()._fields() | {name: getattr(self, name) for name in ("changes", "standing", "better_values")}

    def _gist(self) -> object:
        return self.values, self.changes

    def _telling(self) -> Telling:
        standing = {"nondominated": " No plan beats it.", "beaten": " Another plan beats it.", "unknown": ""}
        headline = f"Alternative {self.number} is {self._trade()}.{standing[self.standing]}{caveat(self._proof)}"
        return Telling(headline, self._rows("then"), self._swaps(), f"`take {self.number}` goes there.")


@frozen(repr=False, eq=False)
class Alternatives(Told):
    """A sequence of `Alternative`, each with the most changes from the current plan and those before it."""

    _state: State
    _reply: AlternativesReply
    _question: AskAlternatives
    proof: Proof

    def __len__(self) -> int:
        return len(self._found)

    def __iter__(self) -> Iterator[Alternative]:
        return iter(self._found)

    def __getitem__(self, index: int) -> Alternative:
        return self._found[index]

    @cached_property
    def _found(self) -> list[Alternative]:
        assert self._state.plan is not None
        state, shown, found = self._state, [self._state.plan], []
        for number, each in enumerate(self._reply.alternatives, 1):
            changes = least_changes(state.model, each.plan, shown)
            found.append(Alternative(state, each.plan, self.proof, number, changes, each.better))
            shown.append(each.plan)
        return found

    def _fields(self) -> list[dict[str, Any]]:
        return [each._fields() for each in self]

    def _gist(self) -> object:
        return [each._gist() for each in self]

    def _telling(self) -> Telling:
        near, doubt = nearness(self._question.within), caveat(self.proof)
        if not self and self.proof == "none":
            return Telling(f"No other plan {near} was found before the search was stopped.")
        if not self:
            wider = "`within 2%`" if not self._question.within else "a wider `within`"
            return Telling(f"No plan with other decisions is {near}.{doubt}", advice=f"Try {wider}.")
        only = "Only " if len(self) < self._question.count and self.proof != "none" else ""
        are = f"{only}{counted(len(self), 'other plan')} {'is' if len(self) == 1 else 'are'} {near}"
        start = are if only else f"Found {counted(len(self), 'other plan')} {near}"
        sizes = [len(each.differences or ()) for each in self]
        span = listed(dict.fromkeys([min(sizes), max(sizes)])).replace(" and ", " to ")
        rows = [["", "", *self._state.model.objective_at, "changes"]]
        for each in self:
            changes = (signed(by) or "0" for by in each._changes())
            rows.append([str(each.number), STANDINGS[each.standing], *changes, str(each.changes)])
        notes = [(f"{each.number} {label}", names) for each in self for label, names in each._swaps()]
        headline = f"{start}, with {span} {'decision' if span == '1' else 'decisions'} changed.{doubt}"
        return Telling(headline, rows, notes, "`take 1` goes to the first, where it can be kept or chosen.")
