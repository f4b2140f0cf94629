"""An obligation as the prover works on it: rows in whole numbers, and the fact behind every limit."""

from collections.abc import Callable, Collection, Iterator, Mapping
from itertools import combinations
from math import ceil, floor, gcd, lcm

from attrs import Factory, define

from paretrail.engine.exact import Number, plain, ratio
from paretrail.engine.problem.model import Plan
from paretrail.engine.proofs.obligations import CertificateRow, Obligation
from paretrail.engine.proofs.proving.facts import Fact, Sum

Pause = Callable[[], None]
"""Is called every few milliseconds, and may raise."""

_WAYS = {"G": 1, "E": 0, "L": -1}
_MOST_SUMMED = 4


@define(eq=False)
class Quantity:
    """A variable or a row, with its tightest limits at the current node."""

    terms: dict[int, int]
    is_whole: bool
    lower: Fact | None = None
    upper: Fact | None = None
    pull: int = 0
    """What one unit of shortfall adds to a row that steers the search. No proof depends on it."""
    is_split: bool = False
    """Whether a row is there only to be branched on."""
    is_cut: bool = False
    status: int | None = None
    """Its byte in the kernel's last basis."""

    def side(self, way: int) -> Fact | None:
        """Return the lower limit for a positive way, and otherwise the upper."""
        return self.lower if way > 0 else self.upper

    def limit(self, fact: Fact | None, way: int) -> None:
        if way > 0:
            self.lower = fact
        else:
            self.upper = fact

    @property
    def limits(self) -> tuple[Number | None, Number | None]:
        return None if self.lower is None else self.lower.limit, None if self.upper is None else self.upper.limit

    @property
    def is_fixed(self) -> bool:
        return self.lower is not None and self.upper is not None and self.lower.limit == self.upper.limit

    def crossing(self) -> Fact | None:
        """Return the contradiction, if the limits cross."""
        if self.lower is None or self.upper is None or self.lower.limit <= self.upper.limit:
            return None
        return Sum([self.lower, self.upper], [1, -1]).contradiction()


SHORTFALL = Quantity({}, False)
"""Names the kernel's shortfall among the values of a relaxation."""


@define(eq=False)
class System:
    variables: dict[int, Quantity]
    """Those that are not yet fixed and taken out, by their places in the certificate."""
    rows: list[Quantity]
    fixed: dict[int, Number] = Factory(dict)

    def is_whole(self, terms: Collection[int]) -> bool:
        return all(self.variables[j].is_whole for j in terms)

    def contradiction(self) -> Fact | None:
        """Return one that a single quantity shows: its limits cross, or it has no terms and cannot be 0."""
        for quantity in (*self.variables.values(), *self.rows):
            if crossing := quantity.crossing():
                return crossing
            for way in () if quantity.terms else (1, -1):
                if (fact := quantity.side(way)) and way * fact.limit > 0:
                    return Sum([fact], [way]).contradiction()
        return None

    def cancelled(self, multipliers: Mapping[Quantity, int]) -> dict[Quantity, int]:
        """Add to the multipliers of some rows those of the variables that leave no term in the sum."""
        rest: dict[int, int] = {}
        for row, weight in multipliers.items():
            for j, a in row.terms.items():
                rest[j] = rest.get(j, 0) - weight * a
        return {**multipliers, **{self.variables[j]: weight for j, weight in rest.items() if weight}}

    def plan(self, values: Mapping[int, Number]) -> Plan:
        """Return the point that has these values for the variables that are left."""
        known = self.fixed | dict(values)
        return Plan.of([known[j] for j in range(len(known))])


def limits_under(weights: Mapping[Quantity, int]) -> Sum | None:
    """Add up each quantity's limit on the side that its weight points to. Return None if one is missing."""
    parents = [fact for quantity, weight in weights.items() if (fact := quantity.side(weight))]
    return Sum(parents, list(weights.values())) if len(parents) == len(weights) else None


def in_lowest_terms(fact: Fact, way: int, terms: dict[int, int], factor: Number, is_whole: bool) -> Fact:
    """Return one side of a fact times a positive factor, which gives these terms. A whole row's limit is rounded."""
    limit = plain(fact.limit * factor)
    if not is_whole or limit.denominator == 1:
        return fact if factor == 1 else Fact("scaled", way, limit, terms, "lin", [fact], [factor])
    if not fact.way:  # Only an inequality can be rounded.
        fact, factor = Fact("side", way, limit, terms, "lin", [fact], [factor]), 1
    return Fact("whole", way, ceil(limit) if way > 0 else floor(limit), terms, "rnd", [fact], [factor])


def system_of(obligation: Obligation, pause: Pause) -> System:
    size, continuous = len(obligation.variables), obligation.continuous
    system = System({j: Quantity({j: 1}, j not in continuous) for j in range(size)}, [])
    for number, line in enumerate(obligation.bounds):
        variable = system.variables[next(iter(line.terms))]
        fact = Fact(line.name, _WAYS[line.sense], line.limit, variable.terms, number=number)
        for way in (fact.way,) if fact.way else (1, -1):
            variable.limit(fact, way)
    # Where the claim has no rows of its own, it is about the last requirement.
    first_goal = len(obligation.rows) - max(obligation.own, 1)
    for k, line in enumerate(obligation.rows):
        pause()
        _add_row(system, line, len(obligation.bounds) + k, is_goal=k >= first_goal)
    system.rows += _sums_of_steps(obligation, system)
    return system


def _add_row(system: System, line: CertificateRow, number: int, is_goal: bool) -> None:
    """Add a row in coprime whole numbers. The two sides of one constraint share a row, unless it steers."""
    scale = lcm(*{a.denominator for a in line.terms.values()})
    terms = {j: a.numerator * (scale // a.denominator) for j, a in line.terms.items()}
    if (divisor := gcd(*terms.values()) or 1) > 1:
        terms = {j: a // divisor for j, a in terms.items()}
    given, rows = Fact(line.name, _WAYS[line.sense], line.limit, terms, number=number), system.rows
    for way in (given.way,) if given.way else (1, -1):
        if is_goal or not rows or rows[-1].side(way) or rows[-1].terms != terms:
            pull = way * max(map(abs, terms.values()), default=0) if is_goal else 0
            rows.append(Quantity(terms, system.is_whole(terms), pull=pull))
        fact = in_lowest_terms(given, way, terms, ratio(scale, divisor), rows[-1].is_whole)
        if is_goal and not fact.way:  # A sum may use both rows, but can name a line only once.
            fact = Fact("side", way, fact.limit, terms, "lin", [fact], [1])
        rows[-1].limit(fact, way)


def _sums_of_steps(obligation: Obligation, system: System) -> Iterator[Quantity]:
    """Yield sums of measured objectives to branch on. Without them, a tie along a face is walked a step at a time."""
    weights = obligation.steps
    for size in range(2, len(weights) + 1) if len(weights) <= _MOST_SUMMED else [len(weights)]:
        for group in combinations(weights, size):
            divisor = gcd(*map(weights.__getitem__, group))
            yield Quantity({j: weights[j] // divisor for j in group}, system.is_whole(group), is_split=True)
