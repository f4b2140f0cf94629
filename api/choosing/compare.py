"""Plans side by side: their values, what differs, and which decisions are in all, some or none of them."""

from collections.abc import Iterable, Mapping
from decimal import Decimal
from functools import cached_property

from attrs import evolve as changed
from attrs import frozen

from paretrail.api.choosing.budgets import budgets
from paretrail.api.choosing.verdict import violations
from paretrail.api.choosing.votes import Vote, dissents, tally, vote_words, votes_on
from paretrail.api.event_store import EventStore
from paretrail.api.model import NamedObjective
from paretrail.api.text.amounts import decimal_or_rounded, in_a_cell, signed_amount
from paretrail.api.text.json_text import dumps
from paretrail.api.text.tables import html_table, text_table
from paretrail.api.text.wording import counted, printable
from paretrail.engine.errors import CommandError, suggestion
from paretrail.engine.exact import Number, places, to_decimal
from paretrail.engine.history import History, Step, step_number
from paretrail.engine.problem.conditions import spell_condition
from paretrail.engine.problem.model import Model, Plan
from paretrail.engine.problem.problem import Problem
from paretrail.engine.problem.scale import Proof
from paretrail.engine.problem.words import quoted

_STANDINGS = {"exact": "proven", "numerical": "by HiGHS", "none": "not proven", None: "baseline"}
_NAMES_SHOWN = 20
_BROKEN_SHOWN = 3


@frozen(eq=False)
class Candidate:
    """A step's plan or a baseline. It goes by names, as a revision may have changed the model between two."""

    name: str
    step: Step | None
    """None for a baseline."""
    model: Model
    decisions: Mapping[str, Number]
    """Those that are not zero."""
    values: Mapping[str, Number]
    votes: tuple[Vote, ...] = ()
    violations: tuple[str, ...] | None = None
    """What it breaks in the current model, if it was found for another version."""

    def amount(self, decision: str) -> Number | None:
        return self.decisions.get(decision, 0 if decision in self.model.variable_at else None)

    @property
    def title(self) -> str:
        """Name it within a sentence, as in: step 3, “cheap”."""
        step = f"step {self.step.number}" if self.step else self.name
        return step if self.name == step else f"{step}, “{self.name}”"

    @property
    def standing(self) -> str:
        if self.violations:
            return "not allowed now"
        if self.step and self.step.state.beaten_by:
            return "beaten"
        words = _STANDINGS[self.step.state.proof if self.step else None]
        return words if self.violations is None else f"{words} then"

    @property
    def requirements(self) -> list[str]:
        return [spell_condition(r.condition) for r in self.step.state.problem.requirements] if self.step else []


@frozen(eq=False)
class PlanTable:
    """Several plans in exact numbers, by objective and by decision. An entry is None where a model lacks the name."""

    plans: tuple[Candidate, ...]

    @cached_property
    def models(self) -> list[Model]:
        return list({id(plan.model): plan.model for plan in self.plans}.values())

    @cached_property
    def objectives(self) -> tuple[NamedObjective, ...]:
        senses = {objective.name: objective.sense for model in self.models for objective in model.objectives}
        return tuple(NamedObjective(*pair) for pair in senses.items())

    @cached_property
    def counts(self) -> dict[str, int]:
        """Count, for each decision, the plans that do not leave it at zero."""
        counts = {name: 0 for model in self.models for name in model.variable_at}
        for plan in self.plans:
            for name in plan.decisions:
                counts[name] = counts.get(name, 0) + 1
        return counts

    @cached_property
    def differing(self) -> list[str]:
        used = (name for name, count in self.counts.items() if count)
        return [name for name in used if len({plan.decisions.get(name, 0) for plan in self.plans}) > 1]

    def values(self, objective: str) -> list[Number | None]:
        return [plan.values.get(objective) for plan in self.plans]

    @cached_property
    def budgets(self) -> dict[str, list[Number | None]]:
        """Give each plan's use of each budget."""
        found: dict[str, list[Number | None]] = {}
        for k, plan in enumerate(self.plans):
            rows = budgets(plan.model)
            point = plan.model.plan_of(plan.decisions) if rows else Plan((), ())
            for row in rows:
                found.setdefault(row.name, [None] * len(self.plans))[k] = row.expression.at(point)
        return found

    @cached_property
    def descriptions(self) -> dict[str, str]:
        return {variable.name: variable.description for model in self.models for variable in model.variables}

    def amounts(self, decision: str) -> list[Number | None]:
        return [plan.amount(decision) for plan in self.plans]


@frozen(eq=False, repr=False)
class Comparison:
    """Plans side by side.

    Each row has an entry for each plan, in the order of `names`, which is None where that plan's model lacks the row.
    """

    _plans: tuple[Candidate, ...]

    @property
    def names(self) -> tuple[str, ...]:
        return tuple(plan.name for plan in self._plans)

    @property
    def steps(self) -> tuple[int | None, ...]:
        """Return each plan's step, or None for a baseline."""
        return tuple(plan.step.number if plan.step else None for plan in self._plans)

    @property
    def proofs(self) -> tuple[Proof | None, ...]:
        """Return how each plan is proven, or None for a baseline."""
        return tuple(plan.step.state.proof if plan.step else None for plan in self._plans)

    @property
    def requirements(self) -> tuple[tuple[str, ...], ...]:
        """Return the conditions in force at each plan's step, as `require` takes them."""
        return tuple(tuple(plan.requirements) for plan in self._plans)

    @property
    def violations(self) -> tuple[tuple[str, ...] | None, ...]:
        """Say what each step's plan breaks in the current model. It is None unless the step has another version."""
        return tuple(plan.violations for plan in self._plans)

    @property
    def votes(self) -> tuple[tuple[Vote, ...], ...]:
        """Return the votes on each plan's step."""
        return tuple(plan.votes for plan in self._plans)

    @property
    def objectives(self) -> tuple[NamedObjective, ...]:
        return self._table.objectives

    @property
    def values(self) -> dict[str, tuple[Decimal | None, ...]]:
        """Return a row of values for each objective."""
        return {name: _decimals(self._table.values(name)) for name, _ in self.objectives}

    @property
    def differences(self) -> dict[str, tuple[Decimal | None, ...]]:
        """Return a row for each decision on which the plans disagree."""
        return {name: _decimals(self._table.amounts(name)) for name in self._table.differing}

    @property
    def fractions(self) -> dict[str, tuple[str | None, ...]]:
        """Return the exact text, such as "100/3", of each row of `differences` in which a value was rounded."""
        rows = ((name, self._table.amounts(name)) for name in self._table.differing)
        rounded = ((name, row) for name, row in rows if any(n is not None and in_a_cell(n) != n for n in row))
        return {name: tuple(None if n is None else str(n) for n in row) for name, row in rounded}

    @property
    def in_all(self) -> tuple[str, ...]:
        """Return the decisions that no plan leaves at zero."""
        return tuple(name for name, count in self._table.counts.items() if count == len(self._plans))

    @property
    def in_some(self) -> tuple[str, ...]:
        return tuple(name for name, count in self._table.counts.items() if 0 < count < len(self._plans))

    @property
    def in_none(self) -> tuple[str, ...]:
        return tuple(name for name, count in self._table.counts.items() if not count)

    def to_json(self) -> str:
        fields = {name: getattr(self, name) for name in ("names", "steps", "proofs", "requirements", "violations")}
        fields["objectives"] = [objective._asdict() for objective in self.objectives]
        fields["votes"] = [[vote._asdict() for vote in votes] for votes in self.votes]
        rest = ("values", "differences", "fractions", "in_all", "in_some", "in_none")
        return dumps(fields | {name: getattr(self, name) for name in rest})

    def __str__(self) -> str:
        return self._text(exact=False)

    def _text(self, exact: bool) -> str:
        lines = map(str.rstrip, text_table(self._rows(exact), left=2))
        return "\n".join([*lines, "", *map(printable, self._remarks())])

    def __repr__(self) -> str:
        return f"<Comparison of {', '.join(map(repr, self.names))}>"

    def _repr_html_(self) -> str:
        return html_table(self._rows(), notes=self._remarks(), left=2)

    @cached_property
    def _table(self) -> PlanTable:
        return PlanTable(self._plans)

    def _rows(self, exact: bool = False) -> list[list[str]]:
        shows_change = len(self._plans) == 2

        def row(name: str, kind: str, numbers: list[Number | None]) -> list[str]:
            cells = ["n/a" if number is None else decimal_or_rounded(number, exact) for number in numbers]
            if shows_change:
                cells.append(_change(numbers[0], numbers[1], exact))
            return [name, kind, *cells]

        rows = [["", "", *self.names], ["", "", *(plan.standing for plan in self._plans)]]
        if any(self.votes):
            rows.append(["votes", "", *map(tally, self.votes)])
        if shows_change:
            rows = [[*rows[0], "change"], *([*others, ""] for others in rows[1:])]
        rows += (row(name, sense, self._table.values(name)) for name, sense in self.objectives)
        if self._table.differing:
            rows.append([""] * len(rows[0]))
        return rows + [row(name, "", self._table.amounts(name)) for name in self._table.differing]

    def _remarks(self) -> list[str]:
        lines = [f"They differ in {counted(len(self._table.differing), 'decision')}."] if len(self._plans) > 1 else []
        for title, names in (("In all", self.in_all), ("In some", self.in_some), ("In none", self.in_none)):
            if names:
                more = ", ..." if len(names) > _NAMES_SHOWN else ""
                lines.append(f"{title} ({len(names):,}): {', '.join(map(quoted, names[:_NAMES_SHOWN]))}{more}")
        lines += (f"{plan.name} requires: {'; '.join(plan.requirements)}" for plan in self._plans if plan.requirements)
        lines += (vote_words(vote, plan.name) for plan in self._plans for vote in dissents(plan.votes))
        if len(self._table.models) > 1:
            lines.append("They come from different versions of the model.")
        for plan in self._plans:
            lines += (
                f"In the current model, for {plan.name}, {words}." for words in (plan.violations or ())[:_BROKEN_SHOWN]
            )
        return lines


def compare(store: EventStore, plans: Iterable[int | str | Candidate] = ()) -> Comparison:
    """Compare steps, branches, kept steps and baselines, by number or name.

    If none is named, it takes the shortlist and the baselines.
    """
    chosen = [plan if isinstance(plan, Candidate) else candidate(store, plan) for plan in plans]
    chosen = chosen or shortlist(store.history)
    if not chosen:
        hint = "Put steps on it with `keep`, or name the steps that you mean."
        raise CommandError("the shortlist is empty", store.file.place, hint)
    return Comparison(tuple(_held_against(plan, store.history.here.state.problem) for plan in chosen))


def is_stale(plan: Candidate, problem: Problem) -> bool:
    """Say whether a step's plan was found for another version of the model."""
    return plan.step is not None and plan.model is not problem.model and plan.model.content != problem.model.content


def revalued(plan: Candidate, problem: Problem) -> Candidate:
    """Return a plan with the values that its decisions have in another version of the model."""
    values = problem.values(problem.model.plan_of(plan.decisions))
    return changed(plan, values=dict(zip(problem.model.objective_at, values, strict=True)))


def _held_against(plan: Candidate, problem: Problem) -> Candidate:
    if not is_stale(plan, problem):
        return plan
    return changed(plan, violations=tuple(violations(changed(problem, requirements=()), plan.decisions)))


def shortlist(history: History) -> list[Candidate]:
    kept = [of_step(history, history.steps[number]) for number in sorted(history.kept)]
    return kept + [of_baseline(history, name) for name in list(history.baselines)]


def finalists(history: History) -> list[Candidate]:
    """List the shortlist, with the chosen plan among the kept ones even if it was never kept."""
    plans, choice = shortlist(history), history.choice
    if choice is not None and choice.after not in history.kept:
        plans.insert(
            sum(number < choice.after for number in history.kept), of_step(history, history.steps[choice.after])
        )
    return plans


def of_step(history: History, step: Step, name: str = "") -> Candidate:
    state = step.state
    if state.plan is None or state.values is None:
        raise CommandError(f"step {step.number} has no plan", hint="Steps have plans from the first `aim` on.")
    name = name or history.kept.get(step.number) or f"step {step.number}"
    values = dict(zip(state.model.objective_at, state.values, strict=True))
    return Candidate(name, step, state.model, state.model.named(state.plan), values, votes_on(history, step.number))


def of_baseline(history: History, name: str, problem: Problem | None = None) -> Candidate:
    """Value a baseline by a step's model and resolutions, which are the current step's unless they are given."""
    problem = problem or history.here.state.problem
    decisions = {decision: value for decision, value in history.baselines[name].decisions if value}
    return of_decisions(name, decisions, problem)


def of_decisions(name: str, decisions: Mapping[str, Number], problem: Problem) -> Candidate:
    """Value a plan that belongs to no step."""
    return revalued(Candidate(name, None, problem.model, decisions, {}), problem)


def candidate(store: EventStore, plan: int | str) -> Candidate:
    """Find a plan by its number or name. A step wins over a baseline of the same name."""
    history, text = store.history, str(plan)
    number = step_number(text)
    if (named := history.named(text)) is not None:
        return of_step(history, history.steps[named], text)
    if text in history.baselines and (number is None or not 0 <= number < len(history.steps)):
        return of_baseline(history, text)
    if number is not None:
        return of_step(history, store.step(number))
    known = [*history.branches, *filter(None, history.kept.values()), *history.baselines]
    hint = suggestion(text, known) or f"Give a step's number, up to {len(history.steps) - 1}."
    raise CommandError(f"no branch, kept step or baseline is named {text!r}", store.file.place, hint)


def _change(old: Number | None, new: Number | None, exact: bool) -> str:
    return "" if old is None or new is None else signed_amount(new - old, exact or places(new - old) is not None)


def _decimals(numbers: Iterable[Number | None]) -> tuple[Decimal | None, ...]:
    return tuple(None if number is None else to_decimal(number) for number in numbers)


def missing_choice(history: History, comparison: Comparison) -> list[str]:
    """Say so, if a plan was chosen and is not among these."""
    if history.choice is None or any(p.step and p.step.number == history.choice.after for p in comparison._plans):
        return []
    step = history.choice.after
    return [f"The chosen plan, step {step}, is not on the shortlist, so it is left out. Name it, or `keep` it."]
