"""Small seeded mixed models, and their exact fronts by elimination. The oracle shares no logic with the engine.

For each choice of the whole variables, Fourier and Motzkin's method removes the continuous ones, which leaves
inequalities on the objectives alone. The grid of measured values is then walked point by point.
"""

import itertools
import math
import random
from fractions import Fraction

from paretrail.engine.problem.model import Constraint, Model, Objective, Plan, Variable

from support.models import linear

MOST_ROWS = 5000


class TooLarge(Exception):
    """Elimination has blown up, so this oracle cannot judge the case."""


def amount(name, lower=0, upper=None):
    return Variable(name, lower, upper, "continuous")


def thirds(resolution=None):
    """Its best values are a third, and its whole front ties in the sum."""
    objectives = Objective("f", "max", linear([1, 0]), resolution), Objective("g", "max", linear([0, 1]), resolution)
    return Model((amount("x"), amount("y")), objectives, (Constraint("c", linear([3, 3]), upper=1),))


def random_mixed_model(seed):
    """Feasible and bounded, with fractional bounds and limits, thirds, equations, and bounds that only rows give.

    Each measured objective has a resolution coarse enough for its front to be walked.
    """
    rng = random.Random(seed)
    variables, inside, rows = [], [], []
    for j in range(rng.randint(0, 3)):
        low = rng.randint(-1, 1)
        variables.append(Variable(f"n{j}", low, low + rng.randint(1, 2)))
        inside.append(rng.randint(low, variables[-1].upper))
    for j in range(rng.randint(0 if variables[1:] else 1, 3)):
        low = Fraction(rng.randint(-4, 2), rng.choice([1, 2, 3, 4]))
        high = low + Fraction(rng.randint(1, 9), rng.choice([1, 2, 3]))
        inside.append(low + (high - low) * Fraction(rng.randint(0, 4), 4))
        if rng.random() < 0.3:
            rows.append(Constraint(f"box{j}", linear([0] * len(variables) + [7]), 7 * low, 7 * high))
            low, high = rng.choice([low, None]), None
        variables.append(amount(f"x{j}", *(b if b is None or b.denominator > 1 else int(b) for b in (low, high))))

    def expression(constant=0):
        unit = rng.choice([1, 1, Fraction(1, 3), Fraction(1, 10), 100])
        return unit, linear([unit * rng.randint(-5, 7) * (rng.random() < 0.85) for _ in variables], unit * constant)

    for i in range(rng.randint(0, 3)):
        unit, row = expression()
        value, room = row.at(Plan.of(inside)), unit * Fraction(rng.randint(0, 12), 4)
        sides = [(None, value + room)] * 4 + [(value - room, None)] * 3 + [(value - room, value + room), (value, value)]
        rows.append(Constraint(f"c{i}", row, *rng.choice(sides)))
    objectives, size = [], rng.choice([2, 2, 3])
    for i in range(size):
        unit, total = expression(rng.choice([0, 0, Fraction(7, 2)]))
        measured = unit == Fraction(1, 3) or rng.random() < 0.2 or any(variables[j].name[0] == "x" for j in total.terms)
        step = (1 if unit == Fraction(1, 3) else unit) * rng.choice([Fraction(1, 2), 1, 2] if size == 2 else [2, 5])
        objectives.append(Objective(f"z{i}", rng.choice(["max", "min"]), total, step if measured else None))
    return Model(tuple(variables), tuple(objectives), tuple(rows))


def _eliminated(rows, j):
    """Each row is (coefficients, limit), and says Σ coefficient · variable <= limit."""
    if _growth(rows, j) > MOST_ROWS:
        raise TooLarge
    kept = [row for row in rows if not row[0][j]]
    for (up, high), (down, low) in itertools.product(*([r for r in rows if r[0][j] * way > 0] for way in (1, -1))):
        kept.append(([a * -down[j] + b * up[j] for a, b in zip(up, down, strict=True)], high * -down[j] + low * up[j]))
    tightest = {}
    for terms, limit in kept:
        size = Fraction(max(map(abs, terms)) or 1)
        key = tuple(a / size for a in terms)
        tightest[key] = min(tightest.get(key, limit / size), limit / size)
    return list(tightest.items())


def _growth(rows, j):
    """How many more rows there are once a variable is eliminated."""
    ups, downs = (sum(terms[j] * way > 0 for terms, _ in rows) for way in (1, -1))
    return ups * downs - ups - downs


def shadows(model, totals, extra=()):
    """For each choice of the whole variables that has a plan, the inequalities on the values t_i <= totals[i]."""
    free = [j for j, variable in enumerate(model.variables) if variable.kind == "continuous"]
    whole = [j for j in range(len(model.variables)) if j not in free]
    bounds = [Constraint("", linear([0] * j + [1]), model.variables[j].lower, model.variables[j].upper) for j in free]
    for choice in itertools.product(*(range(model.variables[j].lower, model.variables[j].upper + 1) for j in whole)):

        def split(total, choice=choice):
            fixed = sum(total.terms.get(j, 0) * value for j, value in zip(whole, choice, strict=True))
            return [total.terms.get(j, 0) for j in free], Fraction(total.constant + fixed)

        rows = []
        for row in (*model.constraints, *bounds, *extra):
            terms, fixed = split(row.expression)
            for way, limit in ((1, row.upper), (-1, row.lower)):
                if limit is not None:
                    rows.append(([way * a for a in terms] + [0] * len(totals), way * (limit - fixed)))
        for i, (terms, fixed) in enumerate(map(split, totals)):
            rows.append(([-a for a in terms] + [int(k == i) for k in range(len(totals))], fixed))
        while left := [j for j in range(len(free)) if any(terms[j] for terms, _ in rows)]:
            rows = _eliminated(rows, min(left, key=lambda j, rows=rows: _growth(rows, j)))
        if all(any(terms) or limit >= 0 for terms, limit in rows):
            yield [(terms[len(free) :], limit) for terms, limit in rows if any(terms)]


def greatest(model, total, extra=()):
    """The true maximum of an expression, or None if there is no plan."""
    return max((min(limit / a for (a,), limit in rows) for rows in shadows(model, [total], extra)), default=None)


def measured_front(model, resolutions, extra=()):
    """Every nondominated point of measured values, under some more constraints."""
    goals = model.objectives
    totals = [
        linear(
            [g.sign * g.expression.terms.get(j, 0) for j in range(len(model.variables))], g.sign * g.expression.constant
        )
        for g in goals
    ]
    steps = [step or Fraction(1, total.denominator) for step, total in zip(resolutions, totals, strict=True)]
    points = set()
    for rows in shadows(model, totals, extra):
        points |= set(_tops(rows, steps, ()))
    best = []
    for point in sorted(points, reverse=True):
        if not any(all(a >= b for a, b in zip(other, point, strict=True)) for other in best):
            best.append(point)
    return [tuple(g.sign * value for g, value in zip(goals, point, strict=True)) for point in best]


def _tops(rows, steps, start):
    """Yield grid points that begin with `start`, among which are all that the inequalities leave undominated.

    No coefficient is negative. So a coordinate is lowered only while some row ties it to a later one, and stops once
    the later ones have reached what they can reach without it.
    """
    i = len(start)
    rest = [(terms[i:], limit - sum(a * v for a, v in zip(terms, start, strict=False))) for terms, limit in rows]
    own = min(limit / terms[0] for terms, limit in rest if terms[0] and not any(terms[1:]))
    value = math.floor(own / steps[i]) * steps[i]
    if i == len(steps) - 1:
        yield (*start, value)
        return
    loose = [(terms, limit) for terms, limit in rows if not terms[i]]
    wanted = {point[i + 1 :] for point in _tops(loose, steps, (*start, 0))}
    while wanted:
        for point in _tops(rows, steps, (*start, value)):
            wanted.discard(point[i + 1 :])
            yield point
        value -= steps[i]
