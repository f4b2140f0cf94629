"""Turns a claim into proof obligations: systems of rows that have no point (or, for `some`, have one).

They are written in the user's own names and units, on the model as it was stated, with its logic made linear. The order
of the tie-breaks is spelled out here again on purpose, so that a certificate does not rest on the solvers' idea of it.
"""

from collections.abc import Iterator, Mapping
from math import ceil
from typing import Literal, NamedTuple

from attrs import Factory, frozen
from attrs import evolve as changed

from paretrail.engine.exact import Number, magnitude, plain, ratio, spell
from paretrail.engine.problem.lowering import linear_model
from paretrail.engine.problem.model import Constraint, Linear
from paretrail.engine.problem.program import Levels
from paretrail.engine.problem.requirement import Requirement
from paretrail.engine.proofs.claim import Claim, listing


class CertificateRow(NamedTuple):
    """One constraint of a certificate: terms <= (L), = (E) or >= (G) the limit."""

    name: str
    sense: Literal["L", "E", "G"]
    limit: Number
    terms: dict[int, Number]


@frozen
class Obligation:
    """What one certificate must prove: that these bounds and rows have no point or, if `feasible`, have one."""

    name: str
    statement: str
    variables: tuple[str, ...]
    continuous: frozenset[int]
    bounds: tuple[CertificateRow, ...]
    rows: tuple[CertificateRow, ...]
    """The model's, the requirements', and last the claim's own."""
    feasible: bool = False
    own: int = 0
    """How many rows are the claim's own."""
    steps: Mapping[int, int] = Factory(dict)
    """The variables that count the steps of measured objectives, with their weights in the scaled sum."""

    def plus(self, name: str, statement: str, rows: list[CertificateRow]) -> "Obligation":
        return changed(self, name=name, statement=statement, rows=(*self.rows, *rows), own=self.own + len(rows))


def obligations(claim: Claim) -> Iterator[Obligation]:
    problem, subproblem = claim.problem, claim.subproblem
    model = linear_model(problem.model)
    bounds = [Constraint(v.name, Linear((j,), (1,)), v.lower, v.upper) for j, v in enumerate(model.variables)]
    kept = (r for r in problem.requirements if r.step not in subproblem.waived)
    rows = [*model.constraints, *(changed(problem.constraint(r.condition), name=_row_name(r)) for r in kept)]
    plans = Obligation("", "", tuple(model.variable_at), model.continuous, _lines(bounds), _lines(rows))
    if claim.kind == "best":
        yield from _Rivals(claim, plans).all()
    elif claim.kind == "endless":
        yield from _endless(claim, changed(plans, feasible=True))
    else:
        own = _floors(claim, subproblem.floors)
        yield changed(plans, feasible=claim.kind == "some").plus(claim.name, claim.statement, own)


def _endless(claim: Claim, plans: Obligation) -> Iterator[Obligation]:
    """There is a plan, and a direction that improves it and meets no limit. Some multiple of any such is whole."""
    yield plans.plus(f"{claim.name}-plan", "the model has a plan", [])
    assert claim.subproblem.total is not None
    bounds, rows = (tuple(line._replace(limit=0) for line in lines) for lines in (plans.bounds, plans.rows))
    directions = changed(plans, continuous=frozenset(range(len(plans.variables))), bounds=bounds, rows=rows)
    gain = CertificateRow("gain", "G", 1, dict(claim.subproblem.total.terms))
    yield directions.plus(f"{claim.name}-direction", f"from any plan, {claim.statement}", [gain])


def _row_name(requirement: Requirement) -> str:
    return f"asked_{-requirement.step}" if requirement.is_supposed else f"required_at_step_{requirement.step}"


class _Rivals:
    """The ways in which another plan could outrank the claimed one, in the order in which ties are broken."""

    def __init__(self, claim: Claim, plans: Obligation) -> None:
        assert claim.plan is not None
        self.claim, self.plans, self.values = claim, plans, claim.problem.values(claim.plan)
        self.z = claim.problem.scaling.coordinates(self.values)
        self.names = list(claim.problem.model.objective_at)

    def all(self) -> Iterator[Obligation]:
        claim, z = self.claim, self.z
        reference, tied = claim.subproblem.reference, self._within(0)
        if claim.subproblem.purpose == "payoff":
            p = reference.index(0)
            yield self._rival("best", f"no plan is {self._better(p)}", self._within(1))
            lead, total, order = f"no plan as good in {self.names[p]}", None, [i for i in range(len(z)) if i != p]
        else:
            meeting = (
                " that meets the targets of `improve`" if any(f is not None for f in claim.subproblem.floors) else ""
            )
            meeting, among = (f" {claim.among}",) * 2 if claim.among else (meeting, "")
            target = "that member's wish" if claim.subproblem.purpose == "wish" else "the reference"
            statement = f"no plan{meeting} is nearer to {target} than the one with {listing(self.values)}"
            yield self._rival("distance", statement, self._within(1))
            statement = f"no plan{among} as near as the one with {listing(self.values)} has a greater scaled sum"
            yield self._rival("sum", f"{statement}, so none dominates it", tied, sum(z) + 1)
            # Equal sums leave no freedom in the last objective.
            lead, total, order = f"no plan{among} as near and of that sum", sum(z), list(range(len(z) - 1))
        for i in order:
            earlier = "" if i == order[0] else ", and as good in the earlier objectives,"
            tied[i] = z[i] + 1
            yield self._rival(f"tie-{i + 1}", f"{lead}{earlier} is {self._better(i)}", tied, total, last=i)
            tied[i] = z[i]

    def _rival(
        self, name: str, statement: str, levels: list[int | None], total: int | None = None, last: int | None = None
    ) -> Obligation:
        """State that no plan reaches these levels with at least this scaled sum."""
        found = self.plans.plus(f"{self.claim.name}-{name}", statement, _floors(self.claim, levels, last))
        return found if total is None else self._with_sum(found, levels, total)

    def _within(self, nearer: int) -> list[int | None]:
        """Return the levels of the plans that meet the floors, with an α this much smaller than the claimed plan's."""
        subproblem = self.claim.subproblem
        alpha = max(r - value for r, value in zip(subproblem.reference, self.z, strict=True) if r is not None) - nearer
        pairs = zip(subproblem.floors, (None if r is None else r - alpha for r in subproblem.reference), strict=True)
        return [max((level for level in pair if level is not None), default=None) for pair in pairs]

    def _better(self, i: int) -> str:
        return f"better in {self.names[i]} than {spell(self.values[i])}"

    def _with_sum(self, obligation: Obligation, levels: list[int | None], least: int) -> Obligation:
        """A measured objective counts by a new whole variable: a number of steps that its expression must reach."""
        problem, names, bounds = self.claim.problem, list(obligation.variables), list(obligation.bounds)
        parts, rows, steps = list[tuple[Number, Linear]](), [], {}
        each = zip(problem.model.objectives, problem.scaling.factors, problem.resolutions, levels, strict=True)
        for objective, factor, resolution, level in each:
            if resolution is None:
                parts.append((factor, objective.expression))
                continue
            j, name, weight = len(names), f"steps_of_{objective.name}", int(magnitude(factor * resolution))
            while name in names:
                name += "_"
            names.append(name)
            bounds += [] if level is None else [CertificateRow(name, "G", ceil(ratio(level, weight)), {j: 1})]
            rest = objective.expression.plus(Linear.unit(j), -objective.sign * resolution)
            rows.append(_at_least(name, rest, objective.sign, 0))
            parts.append((weight, Linear.unit(j)))
            steps[j] = weight
        rows.append(_at_least("scaled_sum", Linear.combine(parts), 1, least))
        counted = changed(obligation, variables=tuple(names), bounds=tuple(bounds), steps=steps)
        return counted.plus(obligation.name, obligation.statement, rows)


def _floors(claim: Claim, levels: Levels | list[int | None], last: int | None = None) -> list[CertificateRow]:
    total, problem = claim.subproblem.total, claim.problem
    if total is not None:
        is_exact = linear_model(problem.model).continuous.isdisjoint(total.variables)
        step = claim.subproblem.resolution or ratio(1, total.denominator if is_exact else 1)
        return [_at_least("new_requirement", total, ratio(1, step), level) for level in levels if level is not None]
    objectives, factors = problem.model.objectives, problem.scaling.factors
    ordered = sorted(enumerate(levels), key=lambda pair: pair[0] == last)
    return [
        _at_least(objectives[i].name, objectives[i].expression, factors[i], level, problem.resolutions[i])
        for i, level in ordered
        if level is not None
    ]


def _at_least(name: str, expression: Linear, factor: Number, level: int, step: Number | None = None) -> CertificateRow:
    """Return factor · expression >= level, in the expression's own units. If it is measured, it must reach a step."""
    if step is not None:
        level += -level % int(magnitude(factor * step))
    limit = plain(ratio(level, factor) - expression.constant)
    return CertificateRow(name, "G" if factor > 0 else "L", limit, dict(expression.terms))


def _lines(constraints: list[Constraint]) -> tuple[CertificateRow, ...]:
    lines = []
    for row in constraints:
        sides: list[tuple[Literal["L", "E", "G"], Number | None]]
        sides = [("E", row.lower)] if row.lower == row.upper else [("G", row.lower), ("L", row.upper)]
        constant, terms = row.expression.constant, dict(row.expression.terms)
        lines += [
            CertificateRow(row.name, sense, plain(limit - constant), terms)
            for sense, limit in sides
            if limit is not None
        ]
    return tuple(lines)
