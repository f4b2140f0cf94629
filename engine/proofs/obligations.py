"""Turns a claim into proof obligations: systems of rows that have no whole-number point (or, for `some`, have one).

They are written in the user's own names and units, on the model as it was stated. The order of the tie-breaks is
spelled out here again on purpose, so that a certificate does not rest on the solvers' idea of it.
"""

from collections.abc import Iterator
from typing import Literal, NamedTuple

from attrs import evolve as changed
from attrs import frozen

from paretrail.engine.exact import Number, plain, ratio, spell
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
    """What one certificate must prove: that these bounds and rows have no whole point or, if `feasible`, have one."""

    name: str
    statement: str
    variables: tuple[str, ...]
    bounds: tuple[CertificateRow, ...]
    rows: tuple[CertificateRow, ...]
    """The model's, the requirements', and last the claim's own."""
    feasible: bool = False


def obligations(claim: Claim) -> Iterator[Obligation]:
    """Yield a claim's obligations. An `endless` claim has none, since the format cannot state it."""
    problem, subproblem = claim.problem, claim.subproblem
    model = linear_model(problem.model)
    bounds = [Constraint(v.name, Linear((j,), (1,)), v.lower, v.upper) for j, v in enumerate(model.variables)]
    kept = (r for r in problem.requirements if r.step not in subproblem.waived)
    rows = [*model.constraints, *(changed(problem.constraint(r.condition), name=_row_name(r)) for r in kept)]
    names, bound_lines, row_lines = tuple(model.variable_at), _lines(bounds), _lines(rows)
    if claim.kind == "best":
        for name, statement, own in _Rivals(claim).all():
            yield Obligation(f"{claim.name}-{name}", statement, names, bound_lines, (*row_lines, *own))
    elif claim.kind != "endless":
        own = _floors(claim, subproblem.floors)
        yield Obligation(claim.name, claim.statement, names, bound_lines, (*row_lines, *own), claim.kind == "some")


def _row_name(requirement: Requirement) -> str:
    return f"asked_{-requirement.step}" if requirement.is_supposed else f"required_at_step_{requirement.step}"


class _Rivals:
    """The ways in which another plan could outrank the claimed one, in the order in which ties are broken."""

    def __init__(self, claim: Claim) -> None:
        assert claim.plan is not None
        self.claim, self.values = claim, claim.problem.model.values(claim.plan)
        self.z = claim.problem.scaling.coordinates(self.values)
        self.names = list(claim.problem.model.objective_at)

    def all(self) -> Iterator[tuple[str, str, list[CertificateRow]]]:
        claim, z = self.claim, self.z
        reference, tied = claim.subproblem.reference, self._within(0)
        if claim.subproblem.purpose == "payoff":
            p = reference.index(0)
            yield "best", f"no plan is {self._better(p)}", _floors(claim, self._within(1))
            lead, sums, order = f"no plan as good in {self.names[p]}", [], [i for i in range(len(z)) if i != p]
        else:
            meeting = (
                " that meets the targets of `improve`" if any(f is not None for f in claim.subproblem.floors) else ""
            )
            meeting, among = (f" {claim.among}",) * 2 if claim.among else (meeting, "")
            target = "that member's wish" if claim.subproblem.purpose == "wish" else "the reference"
            statement = f"no plan{meeting} is nearer to {target} than the one with {listing(self.values)}"
            yield "distance", statement, _floors(claim, self._within(1))
            statement = f"no plan{among} as near as the one with {listing(self.values)} has a greater scaled sum"
            yield "sum", f"{statement}, so none dominates it", [*_floors(claim, tied), self._sum(sum(z) + 1)]
            # Equal sums leave no freedom in the last objective.
            lead, sums, order = f"no plan{among} as near and of that sum", [self._sum(sum(z))], list(range(len(z) - 1))
        for i in order:
            earlier = "" if i == order[0] else ", and as good in the earlier objectives,"
            tied[i] = z[i] + 1
            yield f"tie-{i + 1}", f"{lead}{earlier} is {self._better(i)}", [*_floors(claim, tuple(tied), i), *sums]
            tied[i] = z[i]

    def _within(self, nearer: int) -> list[int | None]:
        """Return the levels of the plans that meet the floors, with an α this much smaller than the claimed plan's."""
        subproblem = self.claim.subproblem
        alpha = max(r - value for r, value in zip(subproblem.reference, self.z, strict=True) if r is not None) - nearer
        pairs = zip(subproblem.floors, (None if r is None else r - alpha for r in subproblem.reference), strict=True)
        return [max((level for level in pair if level is not None), default=None) for pair in pairs]

    def _better(self, i: int) -> str:
        return f"better in {self.names[i]} than {spell(self.values[i])}"

    def _sum(self, level: int) -> CertificateRow:
        problem = self.claim.problem
        total = Linear.combine(
            zip(problem.scaling.factors, (o.expression for o in problem.model.objectives), strict=True)
        )
        return _at_least("scaled_sum", total, 1, level)


def _floors(claim: Claim, levels: Levels | list[int | None], last: int | None = None) -> list[CertificateRow]:
    total, problem = claim.subproblem.total, claim.problem
    if total is not None:
        return [_at_least("new_requirement", total, total.denominator, level) for level in levels if level is not None]
    objectives, factors = problem.model.objectives, problem.scaling.factors
    ordered = sorted(enumerate(levels), key=lambda pair: pair[0] == last)
    return [_at_least(objectives[i].name, objectives[i].expression, factors[i], f) for i, f in ordered if f is not None]


def _at_least(name: str, expression: Linear, factor: Number, level: int) -> CertificateRow:
    """Return factor · expression >= level, in the expression's own units."""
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
