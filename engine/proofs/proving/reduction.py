"""Tightens bounds by what single rows imply, and takes the fixed variables out of the rows.

A leaf's line names a bound for nearly every variable that is left, so a small system is what keeps a proof short.
"""

from collections.abc import Iterable, Mapping
from math import ceil, floor, gcd

from attrs import evolve as changed

from paretrail.engine.exact import Number, plain, ratio
from paretrail.engine.proofs.proving.facts import Fact, Sum
from paretrail.engine.proofs.proving.system import Pause, Quantity, System, in_lowest_terms

_PASSES = 6
_PARTS = 4


class Emptied(Exception):
    """The system has no point."""

    def __init__(self, contradiction: Fact) -> None:
        self.contradiction = contradiction


def reduced(system: System, implied: Fact | None, pause: Pause) -> System | Fact:
    """Return a smaller system with the same points, or a contradiction. `implied` is one more row that holds."""
    variables = {j: changed(variable) for j, variable in system.variables.items()}
    try:
        if implied is not None:
            _tighten_by(implied, 1, variables)
        _propagate(system.rows, variables, pause)
    except Emptied as found:
        return found.contradiction
    fixed = {j: variable.lower.limit for j, variable in variables.items() if variable.lower and variable.is_fixed}
    smaller = System({j: variable for j, variable in variables.items() if j not in fixed}, [], system.fixed | fixed)
    for row in system.rows:
        pause()
        rest = _restricted(row, variables, smaller)
        if rest.lower or rest.upper or (rest.is_split and len(rest.terms) > 1):
            smaller.rows.append(rest)
    return smaller.contradiction() or smaller


def _propagate(rows: list[Quantity], variables: Mapping[int, Quantity], pause: Pause) -> None:
    tightened = set(variables)
    for _ in range(_PASSES):
        recent, tightened = tightened, set()
        for row in rows:
            for way in () if recent.isdisjoint(row.terms) else (1, -1):
                if fact := row.side(way):
                    pause()
                    tightened.update(_tighten_by(fact, way, variables))


def _tighten_by(fact: Fact, way: int, variables: Mapping[int, Quantity]) -> list[int]:
    """Tighten the bounds that one side of a row implies, and return their variables. Raises Emptied."""
    terms = fact.terms
    helpful = {j: bound for j, a in terms.items() if (bound := variables[j].side(-way * a))}
    if len(helpful) + 1 < len(terms):
        return []
    slack = way * (sum([terms[j] * bound.limit for j, bound in helpful.items()]) - fact.limit)
    if len(helpful) < len(terms):
        wanted = [j for j in terms if j not in helpful and not variables[j].side(way * terms[j])]
    elif slack < 0:
        raise Emptied(Sum([fact, *helpful.values()], [way, *(-way * terms[j] for j in helpful)]).contradiction())
    else:
        wanted = [j for j, a in terms.items() if _is_worth_it(variables[j], abs(a), slack)]
    if wanted:
        _isolate(_without(fact, way, terms.keys() - wanted, helpful), way, helpful, variables)
    return wanted


def _is_worth_it(variable: Quantity, size: int, slack: Number) -> bool:
    """A continuous variable's bound is tightened only if it had none, or if that fixes it."""
    lower, upper = variable.lower, variable.upper
    if lower is None or upper is None:
        return True
    return size * (upper.limit - lower.limit) > slack and (variable.is_whole or not slack)


def _isolate(fact: Fact, way: int, helpful: Mapping[int, Fact], variables: Mapping[int, Quantity]) -> None:
    """Derive a bound for each of a row's terms. Dividing it over and over takes n log n words, and not n²."""
    (j, a), *others = fact.terms.items()
    if others:
        names, size = list(fact.terms), len(others) // _PARTS + 1
        for start in range(0, len(names), size):
            _isolate(_without(fact, way, names[:start] + names[start + size :], helpful), way, helpful, variables)
        return
    variable, side, exact = variables[j], way if a > 0 else -way, ratio(fact.limit, a)
    inwards, outwards = (ceil, floor) if side > 0 else (floor, ceil)
    if variable.is_whole and exact.denominator > 1:
        bound = Fact("bound", side, inwards(exact), variable.terms, "rnd", [fact], [ratio(1, a)])
    else:
        limit = exact if j in helpful and helpful[j].limit == exact else outwards(exact)
        bound = Fact("bound", side, limit, variable.terms, "lin", [fact], [ratio(1, a)])
    variable.limit(bound, side)


def _without(fact: Fact, way: int, dropped: Iterable[int], bounds: Mapping[int, Fact]) -> Fact:
    """Return one side of a row without some of its terms, each of which is put at its given bound."""
    terms, dropped = dict(fact.terms), list(dropped)
    if not dropped and fact.way:
        return fact
    parts = Sum([fact, *map(bounds.__getitem__, dropped)], [1, *[-terms.pop(j) for j in dropped]])
    return Fact("part", way, plain(parts.total), terms, "lin", *parts)


def _restricted(row: Quantity, variables: Mapping[int, Quantity], smaller: System) -> Quantity:
    """Return a row over the variables that are left, without the limits that it can no longer break."""
    left = smaller.variables
    dropped = [j for j in row.terms if j not in left]
    terms = {j: a for j, a in row.terms.items() if j in left}
    divisor = gcd(*terms.values()) or 1
    lowest = terms if divisor == 1 else {j: a // divisor for j, a in terms.items()}
    rest = changed(row, terms=lowest, is_whole=smaller.is_whole(terms), lower=None, upper=None)
    rest.pull = row.pull and (row.pull // divisor or 1)
    for way in (1, -1):
        if (fact := row.side(way)) is None:
            continue
        if dropped:
            bounds = {j: bound for j in dropped if (bound := variables[j].side(-way * row.terms[j]))}
            fact = _without(fact, way, dropped, bounds)
        worst = [a * bound.limit for j, a in terms.items() if (bound := left[j].side(way * a))]
        if len(worst) < len(terms) or way * (sum(worst) - fact.limit) < 0:
            rest.limit(in_lowest_terms(fact, way, lowest, ratio(1, divisor), rest.is_whole), way)
    return rest
