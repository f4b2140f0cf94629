"""How a plan of the user's own fares at a step: what it violates, a plan that beats it, or that none does."""

from collections.abc import Iterator, Mapping
from decimal import Decimal
from itertools import islice
from operator import ge
from types import MappingProxyType
from typing import Any, Literal, assert_never

from attrs import evolve as changed
from attrs import field, frozen

from paretrail.api.solving.driver import Driver, Watch
from paretrail.api.text.amounts import as_decimals, assignment
from paretrail.api.text.json_text import dumps
from paretrail.api.text.numbers import grouped, signed
from paretrail.api.text.rows import beyond_words, total_words
from paretrail.api.text.tables import html_table, text_table
from paretrail.api.text.wording import counted, listed, printable
from paretrail.engine.errors import CommandError, suggestion
from paretrail.engine.events.actions import Aim
from paretrail.engine.events.marks import BaselineAdded
from paretrail.engine.events.outcomes import Proved
from paretrail.engine.exact import Number, Point, magnitude, to_decimal
from paretrail.engine.history import History
from paretrail.engine.problem.conditions import spell_condition
from paretrail.engine.problem.followers import with_decisions_fixed
from paretrail.engine.problem.model import Constraint, Model, Plan, within
from paretrail.engine.problem.problem import Problem
from paretrail.engine.problem.scale import Proof

Status = Literal["infeasible", "beaten", "nondominated", "unknown"]

SAVED_PLAN = "saved plan"
"""The name of the baseline that a workbook's own decision cells give."""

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
    filled_in: Mapping[str, Number] = field(factory=dict, hash=False)
    """The variables that the file left out and that follow from its decisions, where they are not zero."""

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
        plans = {"better_solution": as_decimals(self.better_solution), "filled_in": as_decimals(self.filled_in)}
        return {name: getattr(self, name) for name in names} | plans

    def __str__(self) -> str:
        lines = [printable(headline(self)), *(f"  - {printable(line)}" for line in _first_violations(self))]
        return "\n".join([*lines, *text_table(self._rows(), left=2), *map(printable, _filled_words(self))])

    def __repr__(self) -> str:
        return f"<Verdict on {self.name!r} at step {self.step}: {self.status}, proof={self.proof!r}>"

    def _repr_html_(self) -> str:
        return html_table(self._rows(), headline(self), [*_first_violations(self), *_filled_words(self)], left=2)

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


def _filled_words(verdict: Verdict) -> list[str]:
    first = [assignment(name, value) for name, value in islice(verdict.filled_in.items(), _VIOLATIONS_SHOWN)]
    more = [f"{len(verdict.filled_in) - len(first):,} more"] if len(verdict.filled_in) > len(first) else []
    return [f"What follows from its decisions was given its best value: {listed(first + more)}."] if first else []


def completed(driver: Driver, baseline: BaselineAdded, watch: Watch = Watch()) -> BaselineAdded:
    """Give a baseline's followers their best values in the current model. If none fit, they stay at 0."""
    model, following = driver.store.history.here.state.model, set(baseline.followers)
    given = {name: value for name, value in baseline.decisions if name not in following}
    free = {name: None for name in baseline.followers if name in model.variable_at}
    if not free or (plan := driver.try_model(with_decisions_fixed(model, given, free), watch)) is None:
        return changed(baseline, decisions=tuple(given.items()), followers=())
    return changed(baseline, decisions=tuple((given | model.named(plan)).items()), followers=tuple(free))


def baseline_named(history: History, name: str) -> BaselineAdded:
    if name not in history.baselines:
        hint = suggestion(name, history.baselines) or "Add one with `baseline FILE`."
        raise CommandError(f"no baseline is named {name!r}", hint=hint)
    return history.baselines[name]


def judge(driver: Driver, name: str, step: int, watch: Watch = Watch()) -> Verdict:
    """Judge a baseline under a step's rules. It solves under the session's time limit, and records nothing."""
    baseline = baseline_named(driver.store.history, name)
    decisions = dict(baseline.decisions)
    filled_in = {name: decisions[name] for name in baseline.followers if name in decisions}
    return changed(judge_plan(driver, name, decisions, step, watch), filled_in=MappingProxyType(filled_in))


def judge_plan(
    driver: Driver, name: str, decisions: Mapping[str, Number], step: int, watch: Watch = Watch()
) -> Verdict:
    """Judge any plan that goes by names, such as one that was kept before a revision."""
    history, problem = driver.store.history, driver.store.step(step).state.problem
    model = problem.model
    values = problem.values(model.plan_of(decisions))
    verdict = Verdict(name, step, "infeasible", "exact", tuple(violations(problem, decisions)), problem, values)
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


def violations(problem: Problem, decisions: Mapping[str, Number]) -> Iterator[str]:
    """Say what a plan breaks, in a phrase for each thing."""
    model = problem.model
    plan = model.plan_of(decisions)
    dense = plan.dense(model.width)
    for row in model.constraints:
        if not within(row.lower, value := row.expression.over(dense), row.upper):
            yield beyond_words(row.name, row.lower, value, row.upper) + _rounding_note(row, value, model, decisions)
    yield from (f"the rule {rule.name} is not met" for rule in model.rules if not rule.holds(dense))
    for requirement in problem.requirements:
        if not problem.holds(requirement.condition, plan):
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
