"""What a session on a mixed model must answer, at any resolution. It shares no logic with the engine.

Elimination gives a polyhedron of the objectives' values for each choice of the whole variables. Each holds all that is
worse than one of its points, so the least α is found by bisection. That leaves ties in two objectives at most.
"""

import math
import random
from fractions import Fraction
from functools import lru_cache

from attrs import evolve as changed

from paretrail.engine.problem.model import Constraint, Linear

from support.mixed import greatest, shadows
from support.oracle import Oracle, Place, factors, payoff

FAR = 10**40
"""Beyond every coordinate of these models."""


def oracle_for(model, scale, resolutions):
    """Return an oracle for any model with up to three measured objectives, given the resolutions that a session has."""
    if not model.continuous and not any(resolutions):
        return Oracle(model, scale)
    return MixedOracle(model, scale, resolutions)


class MixedOracle(Oracle):
    def __init__(self, model, scale, resolutions):
        pairs = list(zip(model.objectives, resolutions, strict=True))
        assert all(step == goal.resolution for goal, step in pairs if goal.resolution)
        self.defaults = [i for i, (goal, step) in enumerate(pairs) if step and not goal.resolution]
        objectives = tuple(changed(goal, resolution=step and Fraction(step)) for goal, step in pairs)
        super().__init__(changed(model, objectives=objectives), scale)

    def points_of(self, model):
        """The payoff table's rows and some points between them, with variables that only suggest requirements."""
        place, size, rng = Place(model, (), (1,) * len(model.objectives), ()), len(model.objectives), random.Random(0)
        if not _polyhedra(place):
            return ()
        rows = [self._lexicographic(place, (p, *range(size))) for p in range(size)]
        between = [[rng.randint(min(column), max(column)) for column in zip(*rows, strict=True)] for _ in range(3)]
        rows += [self.contenders(place, reference)[0] for reference in between]
        return tuple(
            {goal.name: z / factor for goal, z, factor in zip(model.objectives, row, factors(place), strict=True)}
            | {v.name: math.floor(v.lower or 0) + Fraction(rng.randint(0, 4), 2) for v in model.variables}
            for row in rows
        )

    def _lexicographic(self, place, order):
        floors = {}
        for p in order:
            floors[p] = -self.least_distance(place, {p: 0}, floors)
        return [floors[i] for i in sorted(floors)]

    def least_distance(self, place, reference, floors):
        polyhedra, steps = _polyhedra(place), _steps(place)

        def is_reached(alpha):
            levels = floors | {i: max(r - alpha, floors.get(i, r - alpha)) for i, r in reference.items()}
            counts = [-(-levels.get(i, -(FAR**3)) // step) for i, step in enumerate(steps)]
            return any(_holds(rows, counts) for rows in polyhedra)

        return _first(is_reached, -FAR, FAR) if is_reached(FAR) else None

    def contenders(self, place, reference):
        alpha, steps = self.least_distance(place, dict(enumerate(reference)), {}), _steps(place)
        if alpha is None:
            return []
        low, found = [-((alpha - level) // step) for level, step in zip(reference, steps, strict=True)], []
        for rows in filter(lambda rows: _holds(rows, low), _polyhedra(place)):
            # Some objective stays at its floor, or α would be less.
            for fixed in range(len(steps)):
                free = sorted(set(range(len(steps))) - {fixed}, key=steps.__getitem__)
                found += _greatest_sums(rows, low, steps, *free) if free[1:] else [_raised(rows, low, *free)]
        return [[count * step for count, step in zip(point, steps, strict=True)] for point in found]

    def improve(self, p, by=0, held=()):
        bare = Fraction(payoff(self.here)[1][p], 100) if p in self.defaults else 0
        return super().improve(p, by or bare, held)

    def has_plan(self, rules, model=None):
        return bool(_shadows(model or self.here.model, _constraints(self.here.model, rules)))

    def is_plan(self, solution):
        model = self.here.model
        x = [solution[variable.name] for variable in model.variables]

        def value(total):
            return total.constant + sum(a * x[j] for j, a in total.terms.items())

        limited = [(v.lower, x[j], v.upper) for j, v in enumerate(model.variables)]
        limited += [
            (row.lower, value(row.expression), row.upper)
            for row in (*model.constraints, *_constraints(model, self.here.rules))
        ]
        return (
            all((low is None or low <= at) and (high is None or at <= high) for low, at, high in limited)
            and all(x[j] % 1 == 0 for j, v in enumerate(model.variables) if v.kind == "integer")
            and tuple(_measured(goal, value(goal.expression)) for goal in model.objectives) == self.here.values
        )

    def is_nearest(self, nearest, terms, relation, rules):
        model, way = self.here.model, 1 if relation == ">=" else -1
        total = _total(model, {name: way * weight for name, weight in terms.items()})
        best, nearest = greatest(model, total, _constraints(model, rules)), way * Fraction(nearest)
        if step := _demanded_step(model, terms, relation):
            return nearest == best // step * step
        return nearest == best if 10**30 % best.denominator == 0 else 0 < best - nearest <= abs(best) / 10**8


def _measured(goal, value):
    step = goal.sign * (goal.resolution or 0)
    return value // step * step if step else value


def _total(model, terms):
    named = {variable.name: Linear((j,), (1,)) for j, variable in enumerate(model.variables)}
    named |= {goal.name: goal.expression for goal in model.objectives}
    return Linear.combine((weight, named[name]) for name, weight in terms.items())


def _demanded_step(model, terms, relation):
    """If a rule only asks a measured objective to be good enough, return the step on which its left side lies."""
    (name, weight), *others = terms.items()
    goal = next((goal for goal in model.objectives if goal.name == name), None)
    if others or goal is None or goal.sign * weight * {">=": 1, "<=": -1, "=": 0}[relation] <= 0:
        return None
    return goal.resolution and goal.resolution * abs(weight)


def _constraints(model, rules):
    rows = []
    for _, terms, relation, side in rules:
        if step := _demanded_step(model, terms, relation):
            side = (math.ceil if relation == ">=" else math.floor)(side / step) * step
        limits = None if relation == "<=" else side, None if relation == ">=" else side
        rows.append(Constraint("", _total(model, terms), *limits))
    return tuple(rows)


def _units(model):
    return [goal.resolution or _common_divisor(goal.expression) for goal in model.objectives]


def _common_divisor(total):
    numbers = (int(number * total.denominator) for number in (*total.coefficients, total.constant))
    return Fraction(math.gcd(*numbers) or 1, total.denominator)


def _steps(place):
    """How many coordinates make one unit of each objective."""
    return [int(abs(factor * unit)) for factor, unit in zip(factors(place), _units(place.model), strict=True)]


def _polyhedra(place):
    return _shadows(place.model, _constraints(place.model, place.rules))


@lru_cache(maxsize=64)
def _shadows(model, extra):
    """The polyhedra, as whole rows on the number of units by which each objective is good."""
    pairs = zip(model.objectives, _units(model), strict=True)
    totals = [Linear.combine([(goal.sign / unit, goal.expression)]) for goal, unit in pairs]
    return [list(map(_cleared, rows)) for rows in shadows(model, totals, extra)]


def _cleared(row):
    terms, limit = row
    factor = math.lcm(*(a.denominator for a in terms))
    return [int(a * factor) for a in terms], math.floor(limit * factor)


def _holds(rows, point):
    return all(sum(a * k for a, k in zip(terms, point, strict=True)) <= limit for terms, limit in rows)


def _first(test, low, high):
    """The least whole number in a range from which on a test passes, or the range's last."""
    while low < high:
        middle = (low + high) // 2
        low, high = (low, middle) if test(middle) else (middle + 1, high)
    return low


def _with(point, i, count):
    return [*point[:i], count, *point[i + 1 :]]


def _room(rows, point, i):
    """The greatest value, whole or not, that one coordinate of a point can take."""
    rest = _with(point, i, 0)
    return min(
        Fraction(limit - sum(a * k for a, k in zip(terms, rest, strict=True)), terms[i])
        for terms, limit in rows
        if terms[i]
    )


def _raised(rows, point, i):
    return _with(point, i, math.floor(_room(rows, point, i)))


def _greatest_sums(rows, low, steps, fine, coarse):
    """Yield points that raise two coordinates. The first and the last of those with the greatest sum are among them.

    Were the fine one not whole, the sum would be a concave function of the coarse one. Rounding costs less than a fine
    step, so only a few sums can be the greatest. Each is reached at regular intervals, wherever that function allows.
    """

    def bound(count):
        return steps[coarse] * count + steps[fine] * _room(rows, _with(low, coarse, count), fine)

    start, end, common = low[coarse], _raised(rows, low, coarse)[coarse], math.gcd(steps[fine], steps[coarse])
    peak, period = _first(lambda count: bound(count + 1) <= bound(count), start, end), steps[fine] // common
    for lost in range(period + 1):
        wanted = (bound(peak) // common - lost) * common
        first = _first(lambda count, wanted=wanted: bound(count) >= wanted, start, peak)
        last = _first(lambda count, wanted=wanted: bound(count + 1) < wanted, peak, end)
        for count in {*range(first, last + 1)[:period], *range(first, last + 1)[-period:]}:
            yield _raised(rows, _with(low, coarse, count), fine)
