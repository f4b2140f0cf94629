"""What a command gives back: its outcome, and the position after it."""

from collections.abc import Mapping
from decimal import Decimal
from functools import cached_property
from types import MappingProxyType
from typing import Any

from attrs import frozen

from paretrail.api.choosing.members import Member, members_at
from paretrail.api.choosing.verdict import Verdict
from paretrail.api.choosing.votes import Vote, votes_on
from paretrail.api.commands.table import command_for
from paretrail.api.model import NamedObjective
from paretrail.api.questions.alternatives import Alternatives
from paretrail.api.questions.core import Core
from paretrail.api.questions.replies import TypedReply, typed_reply
from paretrail.api.questions.stress import Stress
from paretrail.api.questions.why import NearMisses, Why
from paretrail.api.revising.revision import Revision, revision_in
from paretrail.api.text.amounts import as_decimals, fractions_of
from paretrail.api.text.json_text import dumps
from paretrail.api.text.wording import printable
from paretrail.api.views.notebook import state_html
from paretrail.api.views.outcomes import OutcomeName, outcome_name, setback
from paretrail.api.views.step_text import PLAN_SHOWN, step_text, votes_text
from paretrail.api.views.story import deed
from paretrail.engine.errors import CommandError
from paretrail.engine.events.marks import Chose, Mark, Moved, Signed, SpeakerChanged, Voted, Wished
from paretrail.engine.events.outcomes import Infeasible
from paretrail.engine.exact import Number, Point, to_decimal
from paretrail.engine.history import History, Step, Turn
from paretrail.engine.problem.scale import Proof
from paretrail.engine.state import State


@frozen(eq=False, repr=False)
class Answer:
    """A command's result, with the fields of `paretrail run --json`.

    Numbers are exact, in the model's own units and order of objectives.
    """

    command: str
    outcome: OutcomeName
    step: int
    head: str
    """The session's hash so far."""
    _state: State
    _turn: Turn | None = None
    baseline: Verdict | None = None
    """After `baseline`: how that plan fares at this step."""
    votes: tuple[Vote, ...] = ()
    """Those that stand on the step."""
    revision: Revision | None = None
    """After `revise`: what it changes."""

    @property
    def objectives(self) -> tuple[NamedObjective, ...]:
        return tuple(NamedObjective(objective.name, objective.sense) for objective in self._state.model.objectives)

    @property
    def reference(self) -> tuple[Decimal, ...]:
        return _decimals(self._state.reference)

    @property
    def values(self) -> tuple[Decimal, ...] | None:
        return None if self._state.values is None else _decimals(self._state.values)

    @property
    def solution(self) -> Mapping[str, Number] | None:
        """Return the variables that are not zero. A value that is not whole is a `Fraction`."""
        plan = self._state.plan
        return None if plan is None else MappingProxyType(self._state.model.named(plan))

    @property
    def derived(self) -> Mapping[str, Number] | None:
        """Return the variables of the model as it was written that were substituted out, and are not zero."""
        plan = self._state.plan
        return None if plan is None else MappingProxyType(self._state.model.derived_values(plan))

    @property
    def fractions(self) -> Mapping[str, str] | None:
        """Return the exact text, such as "100/3", of each value in `solution` and `derived` that the JSON rounds."""
        solution, derived = self.solution, self.derived
        return None if solution is None or derived is None else fractions_of({**solution, **derived})

    @property
    def proof(self) -> Proof | None:
        return self._state.proof

    @property
    def gap(self) -> Decimal | None:
        """Return how much nearer the answer could be than this plan, at most, as a share of the widest scaled range."""
        gap = self._state.relative_gap
        return None if gap is None else to_decimal(gap)

    @property
    def scale(self) -> tuple[Decimal, ...]:
        return _decimals(self._state.problem.scale)

    @property
    def ideal(self) -> tuple[Decimal, ...]:
        return _decimals(self._state.problem.payoff.ideal)

    @property
    def ideal_proof(self) -> Proof:
        """Return what is known of the ideal and the ranges."""
        return self._state.problem.payoff.proof

    @property
    def ranges(self) -> tuple[Decimal, ...]:
        """Return how far apart each objective's values lie in the payoff table."""
        return _decimals(self._state.problem.payoff.ranges)

    @property
    def resolution(self) -> tuple[Decimal | None, ...]:
        """Return the step to which each objective is measured, or None where its values are exact."""
        return tuple(None if step is None else to_decimal(step) for step in self._state.problem.resolutions)

    @property
    def conflict(self) -> tuple[int, ...] | None:
        """Return the steps whose requirements clash with the command, if the outcome is `infeasible`."""
        outcome = self._turn and self._turn.outcome
        return outcome.conflict if isinstance(outcome, Infeasible) else None

    @property
    def nearest(self) -> Decimal | None:
        """Return the closest right side that can be met, if the command's inequality cannot."""
        outcome = self._turn and self._turn.outcome
        return to_decimal(outcome.nearest) if isinstance(outcome, Infeasible) and outcome.nearest is not None else None

    @property
    def nearest_depends_on(self) -> tuple[int, ...] | None:
        """Return the steps whose requirements forbid anything closer than `nearest`. None of them can be left out."""
        outcome = self._turn and self._turn.outcome
        return outcome.nearest_depends_on if isinstance(outcome, Infeasible) else None

    @property
    def why(self) -> Why | None:
        """Return the reply to `why`. This and the next four are None after any other command."""
        return self._reply if isinstance(self._reply, Why) else None

    @property
    def misses(self) -> NearMisses | None:
        return self._reply if isinstance(self._reply, NearMisses) else None

    @property
    def core(self) -> Core | None:
        return self._reply if isinstance(self._reply, Core) else None

    @property
    def alternatives(self) -> Alternatives | None:
        return self._reply if isinstance(self._reply, Alternatives) else None

    @property
    def stress(self) -> Stress | None:
        return self._reply if isinstance(self._reply, Stress) else None

    @property
    def better_values(self) -> tuple[Decimal, ...] | None:
        """Return the values of a plan that beats this one, at a step that took such an alternative."""
        better = self._state.beaten_by
        return None if better is None else _decimals(self._state.problem.values(better))

    @cached_property
    def _reply(self) -> TypedReply | None:
        return None if self._turn is None else typed_reply(self._state, self._turn.request, self._turn.outcome)

    @property
    def members(self) -> tuple[Member, ...] | None:
        """Return each member's wish and regret, if the step is a compromise."""
        return members_at(self._state) or None

    @property
    def signature(self) -> str | None:
        """Return the armoured SSH signature, after `sign`."""
        return self._turn.event.signature if self._turn and isinstance(self._turn.event, Signed) else None

    def load_into(self, model: Any) -> None:
        """Give a Pyomo model's or a PuLP problem's variables this plan's values. Raises ModelError if they differ."""
        from paretrail.storage.formats.python.pulp_model import is_pulp, load_into_pulp
        from paretrail.storage.formats.python.pyomo_model import load_into_pyomo

        solution, derived, own = self.solution, self.derived, self._state.model
        if solution is None or derived is None:
            raise CommandError(f"step {self.step} has no plan", hint="Steps have plans from the first `aim` on.")
        values = dict.fromkeys([*own.variable_at, *(each.name for each in own.derived)], 0) | {**solution, **derived}
        (load_into_pulp if is_pulp(model) else load_into_pyomo)(model, values)

    def to_json(self) -> str:
        return dumps(self._fields())

    def _fields(self) -> dict[str, Any]:
        names = ("command", "outcome", "step", "reference", "values", "solution", "proof", "scale", "ideal", "head")
        fields = {name: getattr(self, name) for name in names}
        fields["objectives"] = [objective._asdict() for objective in self.objectives]
        fields |= {"solution": as_decimals(self.solution), "derived": as_decimals(self.derived)}
        fields |= {name: getattr(self, name) for name in ("fractions", "gap", "ideal_proof", "ranges", "resolution")}
        has_voted = self._turn is not None and isinstance(self._turn.event, Voted)
        extras: dict[str, object] = {
            "conflict": self.conflict,
            "nearest": self.nearest,
            "nearest_depends_on": self.nearest_depends_on,
            "revision": self.revision and self.revision._fields(),
            "baseline": self.baseline and self.baseline._fields(),
            "members": [member._fields() for member in self.members or ()] or None,
            "votes": [vote._asdict() for vote in self.votes] if self.votes or has_voted else None,
            "signature": self.signature,
            "better_values": self.better_values,
        }
        if self._turn is not None and self._reply is not None:
            extras[command_for(self._turn.request).verb] = self._reply._fields()
        if self.core is not None:
            extras |= {"core_proof": self.core.proof, "unsettled": self.core.unsettled}
        return fields | {name: value for name, value in extras.items() if value is not None}

    def _repr_html_(self) -> str:
        if self._reply is not None:
            return self._reply._repr_html_()
        reason = "Nowhere to go." if self.outcome == "nowhere" else self._turn and setback(self._turn)
        title = f"{reason} Still at step {self.step}." if reason else f"Step {self.step}: {self.command.strip()}"
        return state_html(self._state, title)

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Answer) and self._fields() == other._fields()

    def __hash__(self) -> int:
        return hash((self.command, self.head))

    def __repr__(self) -> str:
        shown = f"outcome={self.outcome!r}, step={self.step}, values={dumps(self.values)}, proof={self.proof!r}"
        return f"<Answer to {self.command!r}: {shown}>"


def answer_to(turn: Turn, position: Step, history: History, head: str) -> Answer:
    outcome, votes = outcome_name(turn.outcome), votes_on(history, position.number)
    revision = revision_in(history, turn)
    return Answer(turn.stamp.command, outcome, position.number, head, position.state, turn, None, votes, revision)


def unlogged_answer(command: str, outcome: OutcomeName, history: History, head: str) -> Answer:
    """Return the answer to a command that left nothing in the log."""
    return Answer(
        command, outcome, history.position, head, history.here.state, votes=votes_on(history, history.position)
    )


def turn_of(answer: Answer) -> Turn | None:
    """Return the turn that an answer reports, or None if nothing was logged."""
    return answer._turn


def answer_text(answer: Answer, history: History, exact: bool = False) -> str:
    """Return what `paretrail run` prints after a command. With `exact`, fractions are not rounded."""
    turn, lines = answer._turn, [f"> {printable(answer.command.strip())}"]
    if answer.revision is not None:
        lines.append(str(answer.revision))
    if turn is None and answer.outcome == "nowhere":
        lines.append(f"Nowhere to go. Still at step {answer.step}.")
    elif answer.baseline is not None:
        lines.append(str(answer.baseline))
    elif turn is not None and answer._reply is not None:
        lines += filter(None, [str(answer._reply), setback(turn)])
    elif turn is not None and (reason := setback(turn)):
        lines.append(f"{printable(reason)} Still at step {answer.step}.")
    elif turn is not None and isinstance(turn.event, Chose):
        lines += [votes_text(answer.step, answer.votes)] if answer.votes else []
        lines.append(f"Chose step {answer.step}. Keep this receipt somewhere else:\n  {answer.head}")
    elif turn is not None and isinstance(turn.event, SpeakerChanged | Wished | Voted | Signed):
        lines.append(printable(f"{turn.stamp.author}: {deed(turn, history)}"))
        lines += [votes_text(answer.step, answer.votes)] if isinstance(turn.event, Voted) else []
        lines += [answer.signature.rstrip()] if answer.signature else []
    elif turn is not None and isinstance(turn.event, Mark) and not isinstance(turn.event, Moved):
        lines.append(f"Saved at step {answer.step}.")
    else:
        lines.append(step_text(history.steps[answer.step], history, PLAN_SHOWN, exact))
    return "\n".join(lines)


def _decimals(point: Point) -> tuple[Decimal, ...]:
    return tuple(map(to_decimal, point))
