"""A step's plan as a planner reads it: each decision against the step before, and the room in each limit."""

from collections.abc import Mapping
from fractions import Fraction
from types import MappingProxyType
from typing import Literal, NamedTuple

from paretrail.api.choosing.budgets import budgets, families, is_budget
from paretrail.api.text.grids import is_yes_no
from paretrail.engine.exact import Number, magnitude, plain, power_below, ratio, rounded_down, spell
from paretrail.engine.history import History, Step
from paretrail.engine.problem.memo import once_per_model
from paretrail.engine.problem.model import Constraint, Linear, Model, Plan, Relation, Variable, limits, within
from paretrail.engine.problem.requirement import Term
from paretrail.engine.state import State

Rule = Literal["", "forced", "forbidden"]
_NO_RULE: tuple[Rule, None] = "", None


class Decision(NamedTuple):
    variable: Variable
    value: Number
    before: Number
    """At the parent step; the same as `value` if that has no plan."""
    rule: Rule = ""
    ruled_at: int | None = None
    """The step whose requirement, on this variable alone, is the rule."""
    note: str = ""
    """What a question has found out about it, such as "in all"."""

    @property
    def is_yes_no(self) -> bool:
        return is_yes_no(self.variable)

    def adds(self, expression: Linear, position: int) -> Number:
        """Return what it adds to a total, or if it is left out, what one of it would."""
        weight = expression.terms.get(position, 0)
        return weight * self.value if self.value not in (0, 1) else weight

    @property
    def forcing(self) -> str:
        """Return the relation and value of a requirement that keeps this decision in the plan, or brings it in."""
        most = self.variable.upper
        if self.variable.kind == "continuous" and (self.value or (most is not None and 0 < most < 1)):
            return _as_much_as(self.value or most or 1)
        if self.value or self.is_yes_no:
            return f"= {self.value or 1}"
        return ">= 1" if within(None, 1, self.variable.upper) else "<= -1"


class Usage(NamedTuple):
    """A constraint's value in a plan, against the nearer of its limits."""

    constraint: Constraint
    value: Number | None
    relation: Relation = "<="
    limit: Number | None = None
    slack: Number | None = None


class Folded(NamedTuple):
    """A family of like constraints, as one line."""

    name: str
    members: tuple[Usage, ...]

    @property
    def summary(self) -> str:
        first, count = self.members[0], len(self.members)
        if first.limit is None or first.relation == "=" or first.value is None:
            return f"{count:,} {'totals' if first.limit is None else 'rules'}"
        tight = sum(usage.slack == 0 for usage in self.members)
        return f"{count:,} limits, {'all' if tight == count else f'{tight:,}' if tight else 'none'} reached"


def headroom(constraint: Constraint, value: Number) -> Number | None:
    """Return the percentage by which a constraint's coefficients can rise before a plan with this value breaks it.

    It is rounded down to hundredths, and None if no rise would break it.
    """
    terms = value - constraint.expression.constant
    limit = constraint.upper if terms > 0 else constraint.lower
    if not terms or limit is None:
        return None
    return rounded_down(ratio(100 * (limit - value), terms), Fraction(1, 100))


def decisions(history: History, step: Step, notes: Mapping[str, str] = MappingProxyType({})) -> list[Decision]:
    """List what rose, what fell, the rest of the plan, and the other decisions.

    Each group has the whole-number decisions first, and is otherwise in the model's order.
    """
    state, parent = step.state, history.steps[step.parent or 0].state
    now = {} if state.plan is None else state.model.named(state.plan)
    before = now if parent.plan is None else parent.model.named(parent.plan)
    rules = _rules(state)
    idle, groups = dict(_idle(state.model)), tuple(list[Decision]() for _ in range(3))
    touched = {*now, *before, *rules, *notes}
    for name in [name for name in idle if name in touched]:
        value, old = now.get(name, 0), before.get(name, 0)
        rule, ruled_at = rules.get(name, _NO_RULE)
        idle[name] = Decision(idle[name].variable, value, old, rule, ruled_at, notes.get(name, ""))
        if value or old:
            groups[0 if value > old else 1 if value < old else 2].append(idle.pop(name))
    return [*groups[0], *groups[1], *groups[2], *idle.values()]


@once_per_model
def _idle(model: Model) -> dict[str, Decision]:
    """Return each decision at zero. Most of a large model's are, so they are made once."""
    ordered = sorted(model.variables, key=lambda variable: variable.kind == "continuous")
    return {variable.name: Decision(variable, 0, 0) for variable in ordered}


def usages(state: State) -> list[Usage]:
    """List each constraint's use, in the model's order."""
    model, plan = state.model, state.plan
    numerators, denominator = Plan((), ()).cleared() if plan is None else plan.cleared()
    dense = numerators.dense(model.width)
    return [_usage(row, None if plan is None else row.expression.over(dense, denominator)) for row in model.constraints]


def limit_lines(state: State) -> list[Usage | Folded]:
    """List the budgets, then the other limits, the tightest first. Totals follow, and last what only links decisions.

    An equation, or a limit of 0 such as "a needs b", is so often tight that it would hide the budget.
    """

    def order(line: Usage | Folded) -> tuple[int, bool, Number]:
        usage, is_folded = (line.members[0], True) if isinstance(line, Folded) else (line, False)
        if usage.constraint.name in pinned:
            return 0, False, 0
        if not usage.limit or usage.relation == "=":
            return 3 + (usage.limit is not None), is_folded, 0
        return 1 + is_folded, not is_budget(usage.constraint), ratio(usage.slack or 0, magnitude(usage.limit))

    named, pinned = (
        {usage.constraint.name: usage for usage in usages(state)},
        {row.name for row in budgets(state.model)},
    )
    lines = list[Usage | Folded]()
    for name, members in families(state.model):
        own = [named[row.name] for row in members]
        lines += [Folded(name, tuple(own))] if own[1:] and members[0].name not in pinned else own
    return sorted(lines, key=order)


def _as_much_as(value: Number) -> str:
    """Ask for an amount or more. Only a decimal can be typed, so it is rounded to six digits, towards zero."""
    size = rounded_down(magnitude(value), ratio(power_below(magnitude(value)), 10**5))
    return f">= {spell(size)}" if value > 0 else f"<= {spell(-size)}"


def _usage(constraint: Constraint, value: Number | None) -> Usage:
    lower, upper = constraint.lower, constraint.upper
    sides = []
    if upper is not None:
        slack = None if value is None else plain(upper - value)
        sides.append(Usage(constraint, value, "=" if lower == upper else "<=", upper, slack))
    if lower is not None:
        sides.append(Usage(constraint, value, ">=", lower, None if value is None else plain(value - lower)))
    return min(sides, key=lambda side: side.slack or 0, default=Usage(constraint, value))


def _rules(state: State) -> dict[str, tuple[Rule, int]]:
    rules: dict[str, tuple[Rule, int]] = {}
    for requirement in state.problem.requirements:
        condition = requirement.condition
        match condition.terms:
            case [Term(1, "variable", name, scope=None)] if not condition.constant:
                lower, upper = limits(condition.relation, condition.value)
                least = state.model.variables[state.model.variable_at[name]].lower
                if not within(lower, 0, upper):
                    rules[name] = "forced", requirement.step
                elif upper == 0 and 0 in (lower, least):
                    rules[name] = "forbidden", requirement.step
    return rules
