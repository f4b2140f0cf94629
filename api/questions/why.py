"""The replies to `why` and `misses`."""

from collections.abc import Iterator
from functools import cached_property
from typing import Any

from attrs import frozen

from paretrail.api.questions.other_plan import OtherPlan
from paretrail.api.questions.telling import NAMES_SHOWN, Telling, Told, caveat, some_of
from paretrail.api.text.numbers import signed
from paretrail.api.text.rows import row_words
from paretrail.api.text.wording import counted, listed
from paretrail.engine.events.questions import MissesReply, Obstacles
from paretrail.engine.problem.conditions import spell_condition
from paretrail.engine.problem.requirement import Condition
from paretrail.engine.problem.scale import Proof
from paretrail.engine.problem.words import quoted
from paretrail.engine.questions.inquiry import nearest
from paretrail.engine.questions.why import brought_in, left_out
from paretrail.engine.state import State

_NAMED = 4  # obstacles, beyond which a headline only counts them


@frozen(repr=False, eq=False)
class Why(OtherPlan):
    """The nearest plan that meets a condition, or else what forbids one."""

    _condition: Condition
    decision: str | None = None
    """The name in `why NAME`, or that of a near miss."""
    _obstacles: Obstacles | None = None

    @property
    def condition(self) -> str:
        """Return it as `require` takes it."""
        return spell_condition(self._condition)

    @property
    def constraints(self) -> tuple[str, ...] | None:
        """Name the constraints that forbid it. With those of `conflict`, none can be left out."""
        model, obstacles = self._state.model, self._obstacles
        if obstacles is None:
            return None
        return *(model.constraints[i].name for i in obstacles.constraints), *(
            model.rules[k].name for k in obstacles.rules
        )

    @property
    def conflict(self) -> tuple[int, ...] | None:
        """Return the steps whose requirements forbid it."""
        return None if self._obstacles is None else self._obstacles.steps

    def _fields(self) -> dict[str, Any]:
        fields = {"condition": self.condition, "decision": self.decision, **super()._fields()}
        return (
            fields if self._obstacles is None else fields | {"constraints": self.constraints, "conflict": self.conflict}
        )

    def _gist(self) -> object:
        return self._condition.relation, self.values

    def _telling(self) -> Telling:
        condition, doubt = self.condition, caveat(self._proof)
        if self._obstacles is not None:
            return self._forbidden(self._obstacles)
        if self._plan is None and self._proof == "none":
            return Telling(f"No plan with {condition} was found before the search was stopped.")
        if self._plan is None:
            return Telling(f"No plan has {condition}.{doubt}")
        if self._plan == self._state.plan:
            return Telling(f"This plan already has {condition}.")
        which = "best plan found" if self._proof == "none" else "nearest plan"
        headline = f"With {condition}, the {which} is {self._trade()}.{doubt}"
        return Telling(headline, self._rows("then"), self._swaps(), f"`require {condition}` goes there.")

    def _forbidden(self, obstacles: Obstacles) -> Telling:
        model, asked = self._state.model, f"No plan has {self.condition}"
        made = {r.step: spell_condition(r.condition) for r in self._state.problem.requirements}
        rows = [model.constraints[i] for i in obstacles.constraints]
        names = [*(self.constraints or ()), *(f"“{made[step]}” (step {step})" for step in obstacles.steps)]
        notes = [(row.name, row_words(row, model)) for row in rows[:NAMES_SHOWN]]
        if len(rows) > NAMES_SHOWN:
            notes.append(("and", some_of(row.name for row in rows[NAMES_SHOWN:])))
        notes += ((f"required at step {step}", made[step]) for step in obstacles.steps)
        if self._proof == "none":
            return Telling(f"{asked}. The search for the reason was stopped, with {counted(len(names), 'rule')} left.")
        if not names:
            return Telling(f"{asked}: the decisions' own bounds forbid it.{caveat(self._proof)}")
        culprits = listed(names) if len(names) <= _NAMED else counted(len(names), "rule")
        headline = f"{asked}: {culprits} {'forbids it' if len(names) == 1 else 'forbid it together'}."
        advice = f"`release {obstacles.steps[-1]}` lifts that requirement." if obstacles.steps else ""
        return Telling(headline + caveat(self._proof), (), notes, advice)


@frozen(repr=False, eq=False)
class NearMisses(Told):
    """A sequence of `Why`, for each decision that is left out: the cheapest to bring in first, the impossible last."""

    _state: State
    _reply: MissesReply
    proof: Proof
    """With `none`, the search was stopped, and only some of the decisions are listed."""

    def __len__(self) -> int:
        return len(self._ranked)

    def __iter__(self) -> Iterator[Why]:
        return iter(self._ranked)

    def __getitem__(self, index: int) -> Why:
        return self._ranked[index]

    @cached_property
    def _ranked(self) -> list[Why]:
        state, problem = self._state, self._state.problem
        program = problem.program(nearest(problem, state))
        ranks = {
            miss: (1, *program.rank(program.space.at(miss.plan))) if miss.plan else () for miss in self._reply.misses
        }
        named = (
            (miss, state.model.variables[miss.variable].name)
            for miss in sorted(ranks, key=ranks.__getitem__, reverse=True)
        )
        return [Why(state, miss.plan, self.proof, brought_in(name), name) for miss, name in named]

    def _fields(self) -> list[dict[str, Any]]:
        return [miss._fields() for miss in self]

    def _gist(self) -> object:
        return [(miss.decision, miss.values) for miss in self]

    def _telling(self) -> Telling:
        assert self._state.plan is not None
        possible, count = [miss for miss in self if miss.values], len(left_out(self._state.model, self._state.plan))
        if not count:
            return Telling("This plan leaves no whole-number decision out.")
        weighed = f"the {count:,}" if len(self) == count else f"the {len(self):,} weighed so far, of {count:,}"
        if not possible:
            return Telling(f"Of {weighed} left out, none can be brought in.{caveat(self.proof)}")
        first = listed(str(miss.decision) for miss in possible[:3])
        headline = f"Of {weighed} left out, {first} would cost the least to bring in.{caveat(self.proof)}"
        rows = [["", *self._state.model.objective_at, "changes"]]
        for miss in possible[:NAMES_SHOWN]:
            rows.append(
                [str(miss.decision), *(signed(by) or "0" for by in miss._changes()), str(len(miss.differences or ()))]
            )
        rest = {"then": possible[NAMES_SHOWN:], "in no plan": [miss for miss in self if not miss.values]}
        notes = [(label, some_of(quoted(str(m.decision)) for m in some)) for label, some in rest.items() if some]
        return Telling(headline, rows, notes, "`why NAME` says what would come in and go out.", left=1)
