"""Random models with logic. Each part is stated twice: for the builder, and as plain Python for brute force."""

import itertools
import operator
import random
from fractions import Fraction
from typing import NamedTuple

from paretrail.engine.exact import plain
from paretrail.engine.problem.model import Linear
from paretrail.storage.formats import ReadOptions
from paretrail.storage.formats.common.draft import DraftColumn, DraftRow, ModelDraft
from paretrail.storage.formats.common.finish import finish
from paretrail.storage.formats.common.logic import Logic

from support.fronts import nondominated

COMPARISONS = {
    "<": operator.lt,
    "<=": operator.le,
    "=": operator.eq,
    "<>": operator.ne,
    ">=": operator.ge,
    ">": operator.gt,
}
FUNCTIONS = ("max", "min", "abs", "product", "compare", "if", "and", "or", "not", "piecewise")
RULES = ("indicator", "semi", "sos1", "sos2", "different")


class Formula(NamedTuple):
    linear: Linear
    at: object
    """Gives its value at a tuple of decisions."""


def interpolated(points, x):
    pieces = list(itertools.pairwise(points))
    (x0, y0), (x1, y1) = next((piece for piece in pieces if x <= piece[1][0]), pieces[-1])
    return y0 + Fraction(y1 - y0, x1 - x0) * (x - x0)


class RandomLogic:
    """The first two decisions are yes/no. With `amounts` the others are continuous, and are tried at every half."""

    def __init__(self, seed, amounts=False, decimals=True):
        self.rng = rng = random.Random(seed)
        lows = {name: rng.randint(-2, 1) for name in "xy"}
        columns = [DraftColumn(name, 0, 1, True) for name in "pq"]
        columns += [DraftColumn(n, low, low + rng.randint(2, 3), not amounts) for n, low in lows.items()]
        self.draft = ModelDraft("random", columns, exact=True, keeps_continuous=True)
        self.logic, self.checks, self.goals = Logic(self.draft), [], []
        self.unit = Fraction(1, 2) if amounts else 1
        self.sizes = [1, -1, 2, *([Fraction(1, 2), Fraction(-3, 2)] if decimals else [])]
        self.domains = [self._domain(column) for column in columns]

    def _domain(self, column):
        unit = 1 if column.integer else self.unit
        return [plain(column.lower + k * unit) for k in range(int((column.upper - column.lower) / unit) + 1)]

    def decision(self, j):
        return Formula(Linear.unit(j), lambda x: x[j])

    def sum(self, parts):
        weights, constant = [self.rng.choice(self.sizes) for _ in parts], self.rng.randint(-1, 1)
        linear = Linear.combine(zip(weights, (part.linear for part in parts), strict=True)).plus(constant)
        return Formula(linear, lambda x: constant + sum(w * p.at(x) for w, p in zip(weights, parts, strict=True)))

    def formula(self, depth=0):
        parts = [self.decision(j) for j in self.rng.sample(range(4), self.rng.randint(1, 2))]
        if depth:
            parts[0] = self.function(self.rng.choice(FUNCTIONS), depth - 1)
        return self.sum(parts)

    def switch(self, depth=0):
        if depth and self.rng.random() < 0.7:
            return self.function(self.rng.choice(["compare", "and", "or", "not"]), depth - 1)
        j = self.rng.randrange(2)
        return self.rng.choice([self.decision(j), Formula(Linear((j,), (-1,), 1), lambda x: 1 - x[j])])

    def function(self, kind, depth=0):
        rng, logic = self.rng, self.logic
        a, b = self.formula(depth), self.formula(rng.randint(0, depth))
        match kind:
            case "max" | "min":
                parts, pick = [a, b, self.formula()][: rng.randint(2, 3)], {"max": max, "min": min}[kind]
                build = logic.maximum if kind == "max" else logic.minimum
                return Formula(build([p.linear for p in parts], kind), lambda x: pick(p.at(x) for p in parts))
            case "abs":
                return Formula(logic.absolute(a.linear, kind), lambda x: abs(a.at(x)))
            case "product":
                z = rng.choice([self.switch(depth), self.sum([self.decision(0), self.decision(1)])])
                return Formula(logic.product(a.linear, z.linear, kind), lambda x: a.at(x) * z.at(x))
            case "compare":
                sign = rng.choice(list(COMPARISONS))
                return Formula(logic.compare(a.linear, sign, kind), lambda x: int(COMPARISONS[sign](a.at(x), 0)))
            case "if":
                z = self.switch(depth)
                return Formula(logic.choice(z.linear, a.linear, b.linear, kind), lambda x: (a if z.at(x) else b).at(x))
            case "and" | "or":
                parts, pick = [self.switch(depth), self.switch(), b][: rng.randint(2, 3)], {"and": all, "or": any}[kind]
                build = logic.all_of if kind == "and" else logic.any_of
                return Formula(build([p.linear for p in parts], kind), lambda x: int(pick(p.at(x) for p in parts)))
            case "not":
                return Formula(logic.negation(a.linear, kind), lambda x: int(not a.at(x)))
        points = [(x, rng.randint(-2, 2)) for x in sorted(rng.sample([-2, -1, 0, 2], 3))]
        points = points if points[-1][0] - points[-2][0] != 3 else points[:2]
        return Formula(logic.piecewise(a.linear, points, kind), lambda x: interpolated(points, a.at(x)))

    def limited(self, formula, name):
        """Return a row that some of the decisions meet, and its check."""
        value = plain(Fraction(formula.at([self.rng.choice(domain) for domain in self.domains])))
        lower, upper = self.rng.choice([(value, None), (None, value)] * 2 + [(value, value), (value - 1, value + 1)])
        row = DraftRow(name, dict(formula.linear.terms), formula.linear.constant, lower, upper)
        return row, lambda x: (lower is None or formula.at(x) >= lower) and (upper is None or formula.at(x) <= upper)

    def constrain(self, formula):
        row, check = self.limited(formula, f"c{len(self.draft.rows)}")
        self.draft.rows.append(row)
        self.checks.append(check)

    def rule(self, kind, depth=0):
        rng, logic = self.rng, self.logic
        if kind == "indicator":
            z, (row, check) = self.switch(depth), self.limited(self.formula(depth), kind)
            logic.indicator(z.linear, row)
            self.checks.append(lambda x: not z.at(x) or check(x))
        elif kind == "semi":
            j, (least, most) = rng.choice([2, 3]), rng.choice([(2, 3), (1, 2), (-3, -2)])
            logic.semicontinuous(j, least, most)
            self.domains[j] = self._domain(self.draft.columns[j])
            self.checks.append(lambda x: x[j] == 0 or least <= x[j] <= most)
        elif kind == "different":
            parts = [rng.choice([self.decision(j), self.formula(depth)]) for j in (2, 3, 0)][: rng.randint(2, 3)]
            logic.all_different([part.linear for part in parts], kind)
            self.checks.append(lambda x: all(a.at(x) != b.at(x) for a, b in itertools.combinations(parts, 2)))
        else:
            order, members = int(kind[-1]), rng.sample(range(4), rng.randint(3, 4))
            logic.sos(order, [Linear.unit(j) for j in members], kind)
            others = [members[:k] + members[k + order :] for k in range(len(members))]
            self.checks.append(lambda x: any(not any(x[j] for j in rest) for rest in others))

    def optimise(self, formula, sense=None):
        sense, linear = sense or self.rng.choice(["max", "min"]), formula.linear
        self.draft.objectives.append(DraftRow(f"z{len(self.goals)}", dict(linear.terms), linear.constant, sense=sense))
        self.goals.append((1 if sense == "max" else -1, formula))

    def model(self):
        return finish(self.draft, ReadOptions())

    def feasible(self):
        return [x for x in itertools.product(*self.domains) if all(check(x) for check in self.checks)]

    def values(self, x):
        return tuple(formula.at(x) for _, formula in self.goals)

    def front(self, among=None):
        signs = [sign for sign, _ in self.goals]
        plans = self.feasible() if among is None else among
        best = nondominated(tuple(map(operator.mul, signs, self.values(x))) for x in plans)
        return {tuple(map(operator.mul, signs, point)) for point in best}


def nested_logic(seed):
    """Return a case that has plans, with functions of functions in its objectives, a constraint and a rule."""
    attempts = itertools.count()
    while True:
        case = RandomLogic(f"{seed} {next(attempts)}")
        case.rule(case.rng.choice(RULES), 1)
        case.constrain(case.formula(case.rng.randint(0, 2)))
        for depth in (2, 1):
            case.optimise(case.sum([case.formula(depth), case.formula()]))
        if len(case.feasible()) > 3:
            return case
