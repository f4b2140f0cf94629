"""How a plan of the user's own fares at a step: what it violates, a plan that beats it, or that none does."""

from collections.abc import Iterator, Mapping
from decimal import Decimal
from operator import ge
from types import MappingProxyType
from typing import Any, Literal, assert_never

from attrs import evolve as changed
from attrs import frozen

from paretrail.api.solving.driver import Driver, Watch
from paretrail.api.text.amounts import as_decimals
from paretrail.api.text.json_text import dumps
from paretrail.api.text.numbers import grouped, signed
from paretrail.api.text.rows import beyond_words, total_words
from paretrail.api.text.tables import html_table, text_table
from paretrail.api.text.wording import counted, printable
from paretrail.engine.errors import CommandError, suggestion
from paretrail.engine.events.actions import Aim
from paretrail.engine.events.marks import BaselineAdded
from paretrail.engine.events.outcomes import Proved
from paretrail.engine.exact import Number, Point, magnitude, plain, to_decimal
from paretrail.engine.history import History
from paretrail.engine.problem.conditions import spell_condition
from paretrail.engine.problem.model import Constraint, Linear, Model, Plan, within
from paretrail.engine.problem.problem import Problem
from paretrail.engine.problem.scale import Proof

Status = Literal["infeasible", "beaten", "nondominated", "unknown"]

_VIOLATIONS_SHOWN = 10
_ROUNDING = 10**9  # A miss of less than one part in this many may come from amounts that were rounded.


@frozen(repr=False)
class Verdict:
    """How a baseline fares under one step's model and requirements."""

    name: str
    step: int
    status: Status
    """`unknown` if the search for a better plan was stopped."""
    proof: Proof
    """Of the status."""
    violations: tuple[str, ...]
    _problem: Problem
    _values: Point
    _better: Plan | None = None

    @property
    def values(self) -> tuple[Decimal, ...]:
        return tuple(map(to_decimal, self._values))

    @property
    def better_values(self) -> tuple[Decimal, ...] | None:
        """Return the values of a plan that is as good in every objective and better in one, if one was found."""
        return None if self._better is None else tuple(map(to_decimal, self._problem.values(self._better)))

    @property
    def better_solution(self) -> Mapping[str, Number] | None:
        return None if self._better is None else MappingProxyType(self._problem.model.named(self._better))

    def to_json(self) -> str:
        return dumps(self._fields())

    def _fields(self) -> dict[str, Any]:
        names = ("name", "step", "status", "proof", "values", "violations", "better_values")
        return {name: getattr(self, name) for name in names} | {"better_solution": as_decimals(self.better_solution)}

    def __str__(self) -> str:
        lines = [printable(headline(self)), *(f"  - {printable(line)}" for line in _first_violations(self))]
        return "\n".join([*lines, *text_table(self._rows(), left=2)])

    def __repr__(self) -> str:
        return f"<Verdict on {self.name!r} at step {self.step}: {self.status}, proof={self.proof!r}>"

    def _repr_html_(self) -> str:
        return html_table(self._rows(), headline(self), _first_violations(self), left=2)

    def _rows(self) -> list[list[str]]:
        rows, objectives = [["", "", self.name]], self._problem.model.objectives
        rows += ([o.name, o.sense, grouped(v)] for o, v in zip(objectives, self._values, strict=True))
        if self._better is not None:
            rows[0] += ["better plan", "change"]
            for row, old, new in zip(rows[1:], self._values, self._problem.values(self._better), strict=True):
                row += [grouped(new), signed(new - old)]
        return rows


def headline(verdict: Verdict, brief: bool = False) -> str:
    """Sum up a verdict in a sentence. A brief one says "It" for the baseline's name."""
    name = "It" if brief else verdict.name
    match verdict.status:
        case "infeasible":
            return f"{name} is not allowed: it breaks {counted(len(verdict.violations), 'rule')}."
        case "beaten":
            return f"{name} is allowed, but another plan is as good in every objective and better in some."
        case "unknown":
            return f"{name} is allowed. The search for a plan that beats it was stopped, so there may be one."
        case "nondominated":
            if verdict.proof == "exact":
                return f"Proven: {name} is allowed, and no allowed plan beats it."
            by_highs = "within its tolerances HiGHS finds no plan that beats it"
            return f"Not proven exactly: {name} is allowed, and {by_highs}."
        case _:
            assert_never(verdict.status)


def _first_violations(verdict: Verdict) -> list[str]:
    shown, more = list(verdict.violations[:_VIOLATIONS_SHOWN]), len(verdict.violations) - _VIOLATIONS_SHOWN
    return [*shown, f"and {more:,} more"] if more > 0 else shown


def baseline_named(history: History, name: str) -> BaselineAdded:
    if name not in history.baselines:
        hint = suggestion(name, history.baselines) or "Add one with `baseline FILE`."
        raise CommandError(f"no baseline is named {name!r}", hint=hint)
    return history.baselines[name]


def total(expression: Linear, model: Model, decisions: Mapping[str, Number]) -> Number:
    """Evaluate an expression at decisions that go by name, and need be neither whole nor in the model."""
    terms, at = expression.terms, model.variable_at
    parts = (terms.get(at[name], 0) * value for name, value in decisions.items() if name in at)
    return plain(sum(parts, expression.constant))


def judge(driver: Driver, name: str, step: int, watch: Watch = Watch()) -> Verdict:
    """Judge a baseline under a step's rules. It solves under the session's time limit, and records nothing."""
    history, problem = driver.store.history, driver.store.step(step).state.problem
    model, decisions = problem.model, dict(baseline_named(history, name).decisions)
    values = problem.values(model.plan_of(decisions))
    verdict = Verdict(name, step, "infeasible", "exact", tuple(_violations(problem, decisions)), problem, values)
    if verdict.violations:
        return verdict
    # Aimed at a feasible point, the answer is that point or one that beats it.
    solve = driver.try_out(step, Aim(tuple(zip(model.objective_at, values, strict=True))), watch)
    outcome = solve.events[-1]
    found = outcome.solution.plan if isinstance(outcome, Proved) else solve.state.solver_state.incumbent
    model_step = history.steps[step].model_step
    known = (other.state.plan for other in history.steps[::-1] if other.model_step == model_step)
    plans = [found] if isinstance(outcome, Proved) and outcome.proof == "exact" else [found, *known]
    if better := next((plan for plan in plans if plan is not None and _beats(problem, plan, values)), None):
        return changed(verdict, status="beaten", better=better)
    if isinstance(outcome, Proved):
        return changed(verdict, status="nondominated", proof=outcome.proof)
    return changed(verdict, status="unknown", proof="none")


def _beats(problem: Problem, plan: Plan, values: Point) -> bool:
    theirs, ours = problem.space.at(plan), problem.scaling.coordinates(values)
    return theirs != ours and all(map(ge, theirs, ours)) and problem.admits(plan)


def _violations(problem: Problem, decisions: Mapping[str, Number]) -> Iterator[str]:
    model = problem.model
    for row in model.constraints:
        if not within(row.lower, value := total(row.expression, model, decisions), row.upper):
            yield beyond_words(row.name, row.lower, value, row.upper) + _rounding_note(row, value, model, decisions)
    for requirement in problem.requirements:
        if not problem.holds(requirement.condition, plan := model.plan_of(decisions)):
            condition = spell_condition(requirement.condition)
            reached = total_words(problem.total(requirement.condition, plan))
            yield f"the requirement {condition} from step {requirement.step} is not met: it comes to {reached}"
    for variable in model.variables:
        value = decisions.get(variable.name, 0)
        if value.denominator != 1 and variable.kind == "integer":
            yield f"{variable.name} is {grouped(value)}, which is not a whole number"
        elif not within(variable.lower, value, variable.upper):
            yield beyond_words(variable.name, variable.lower, value, variable.upper)
    yield from (f"{name} is not in this step's model" for name in decisions if name not in model.variable_at)


def _rounding_note(row: Constraint, value: Number, model: Model, decisions: Mapping[str, Number]) -> str:
    """Say what to do about a row that is missed by no more than the last digits of the amounts in it."""
    terms = ((model.variables[j].name, weight) for j, weight in row.expression.terms.items() if j in model.continuous)
    size = sum(magnitude(weight * decisions.get(name, 0)) for name, weight in terms)
    miss = min(magnitude(value - limit) for limit in (row.lower, row.upper) if limit is not None)
    return " (if that is only rounding, give the amounts as fractions)" if miss * _ROUNDING < size else ""
