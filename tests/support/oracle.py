"""What a session must answer, worked out the slow way from every feasible plan. It shares no logic with the engine."""

import itertools
import math
from dataclasses import dataclass, replace
from fractions import Fraction

from attrs import evolve as changed

from paretrail.engine.exact import spell

from support.models import feasible_plans

LADDER = [digit * 10**power for power in range(40) for digit in (1, 2, 5)]


@dataclass(frozen=True)
class Place:
    model: object
    points: tuple
    """Each feasible plan's objective values and variables, by name."""
    scale: tuple
    reference: tuple
    rules: tuple = ()
    """The step, terms, relation and right side of each requirement."""
    values: tuple | None = None
    parent: int | None = None


def points_of(model):
    names = [part.name for part in (*model.objectives, *model.variables)]
    rows = ((*model.values(plan), *plan.dense(model.width)[: len(model.variables)]) for plan in feasible_plans(model))
    return tuple(dict(zip(names, row, strict=True)) for row in rows)


class Changes(dict):
    """In the place of a rule's terms: the plan from which the decisions that differ are counted."""


def total(terms, point):
    if isinstance(terms, Changes):
        return sum(point[name] != value for name, value in terms.items())
    return sum(weight * point[name] for name, weight in terms.items())


def obeying(points, rules):
    tests = {"<=": lambda a, b: a <= b, ">=": lambda a, b: a >= b, "=": lambda a, b: a == b}
    return [p for p in points if all(tests[sign](total(terms, p), side) for _, terms, sign, side in rules)]


def unit(numbers):
    """The least power of ten that makes them all whole."""
    return next(10**n for n in itertools.count() if all((number * 10**n) % 1 == 0 for number in numbers))


def numbers_in(objective):
    expression = objective.expression
    return (objective.resolution,) if objective.resolution else (*expression.coefficients, expression.constant)


def payoff(place):
    """The ideal point and the ranges."""
    goals = place.model.objectives
    rows = [max(place.points, key=lambda p, o=first: [g.sign * p[g.name] for g in (o, *goals)]) for first in goals]
    columns = [[row[goal.name] for row in rows] for goal in goals]
    return tuple(column[i] for i, column in enumerate(columns)), [max(column) - min(column) for column in columns]


def scale_by(rule, place):
    if rule == "none":
        return (1,) * len(place.model.objectives)
    pairs = zip(payoff(place)[1], place.model.objectives, strict=True)
    sizes = [Fraction(size or Fraction(1, unit(numbers_in(goal)))) for size, goal in pairs]
    return tuple(min(LADDER, key=lambda w, s=size: max(w * s / max(sizes), max(sizes) / s / w)) for size in sizes)


def factors(place):
    pairs = list(zip(place.model.objectives, place.scale, strict=True))
    power = unit([weight * number for goal, weight in pairs for number in numbers_in(goal)])
    return [goal.sign * power * Fraction(weight) for goal, weight in pairs]


def whole(values, by):
    return [math.ceil(value * factor) for value, factor in zip(values, by, strict=True)]


def candidates(place):
    names, by = [goal.name for goal in place.model.objectives], factors(place)
    return [whole([point[name] for name in names], by) for point in obeying(place.points, place.rules)]


class Oracle:
    def __init__(self, model, scale="auto"):
        place = Place(model, self.points_of(model), (), ())
        self.places = [replace(place, scale=scale_by(scale, place), reference=payoff(place)[0])]
        self.visits = [0]
        self.tips, self.kept, self.branch = {}, {}, None
        self.solutions = {}
        """The plan that the session showed at each step, among those that tie."""

    @property
    def step(self):
        return self.visits[-1]

    @property
    def here(self):
        return self.places[self.step]

    def points_of(self, model):
        return points_of(model)

    def contenders(self, place, reference):
        """Points in coordinates, among which is the answer at this reference."""
        return candidates(place)

    def least_distance(self, place, reference, floors):
        """The least α over the points that reach the floors, or None. Both map some objectives to a coordinate."""
        reaching = (y for y in candidates(place) if all(y[i] >= level for i, level in floors.items()))
        return min((max(level - y[i] for i, level in reference.items()) for y in reaching), default=None)

    def has_plan(self, rules):
        return bool(obeying(self.here.points, rules))

    def is_plan(self, solution):
        """Whether these variables are a plan that obeys the rules and has the values at which we stand."""
        here = self.here
        goals = {goal.name: value for goal, value in zip(here.model.objectives, here.values, strict=True)}
        return goals | solution in obeying(here.points, here.rules)

    def is_nearest(self, nearest, terms, relation, rules):
        reachable = [total(terms, point) for point in obeying(self.here.points, rules)]
        return nearest == (min if relation == "<=" else max)(reachable)

    def aim(self, **aspirations):
        rest = zip(self.here.model.objectives, self.here.values or payoff(self.here)[0], strict=True)
        return self.settle(reference=tuple(aspirations.get(goal.name, value) for goal, value in rest))

    def improve(self, p, by=0, held=()):
        scaled = factors(self.here)
        z, r = whole(self.here.values, scaled), whole(self.here.reference, scaled)
        targets = {q: z[q] for q in held}
        best = -self.least_distance(self.here, {p: 0}, targets)
        if best <= z[p]:
            return "already_best"
        targets[p] = min(best, z[p] + max(1, math.ceil(by * abs(scaled[p]))))
        beta = self.least_distance(self.here, {i: level for i, level in enumerate(r) if i not in targets}, targets)
        moved = [targets[i] + beta if i in targets else level for i, level in enumerate(r)]
        return self.settle(reference=tuple(level / factor for level, factor in zip(moved, scaled, strict=True)))

    def limit(self, i, sign, side):
        rows = list(self.here.model.constraints)
        rows[i] = changed(rows[i], **{"upper" if sign == "<=" else "lower": side})
        model = changed(self.here.model, constraints=tuple(rows))
        return self.settle(model=model, points=self.points_of(model))

    def settle(self, **changes):
        place = replace(self.here, parent=self.step, **changes)
        scaled = factors(place)
        r = whole(place.reference, scaled)
        if not (points := self.contenders(place, r)):
            return "infeasible"
        z = max(points, key=lambda y: (min(a - b for a, b in zip(y, r, strict=True)), sum(y), y))
        reference, values = (tuple(a / b for a, b in zip(point, scaled, strict=True)) for point in (r, z))
        self.places.append(replace(place, reference=reference, values=values))
        self.visits.append(len(self.places) - 1)
        if self.branch:
            self.tips[self.branch] = self.step
        return "done"

    def move(self, step, name=None):
        if step is None or step >= len(self.places):
            return "nowhere"
        self.visits.append(step)
        tips = [branch for branch, tip in self.tips.items() if tip == step]
        self.branch = name if name in tips else next(reversed(tips), None)
        return "done"

    def redo(self):
        """To the child in or below which we last stood."""
        for step in reversed(self.visits):
            while step is not None:
                if self.places[step].parent == self.step:
                    return self.move(step)
                step = self.places[step].parent
        return "nowhere"


def random_command(rng, oracle):
    """A command that is valid at the oracle's position, carried out there. Gives it with its outcome.

    A requirement or a limit also gives its rule, by which a conflict can be judged.
    """
    here = oracle.here
    goals, rows = here.model.objectives, here.model.constraints
    names, point = [goal.name for goal in goals], rng.choice(here.points)
    near = {name: point[name] + Fraction(rng.randint(-6, 6), 4) for name in names}
    p = rng.randrange(len(names))
    limited = [i for i, row in enumerate(rows) if row.lower != row.upper]
    kinds = [
        "aim",
        "aim",
        "aim one",
        "require",
        "require",
        "require",
        "scale",
        "undo",
        "undo",
        "redo",
        "goto",
        "branch",
    ]
    kinds += ["improve"] * 4 + ["stride", "stride", "keep", "note"] if here.values else []
    kinds += ["release"] * 2 * bool(here.rules) + ["limit"] * bool(limited) + ["goto name"] * bool(oracle.tips)
    match rng.choice(kinds):
        case "aim":
            return f"aim {' '.join(map(spell, near.values()))}", oracle.aim(**near), None
        case "aim one":
            return f"aim {names[p]}={spell(near[names[p]])}", oracle.aim(**{names[p]: near[names[p]]}), None
        case "improve":
            return f"improve {names[p]}", oracle.improve(p), None
        case "stride":
            held = rng.sample([q for q in range(len(names)) if q != p], rng.randrange(len(names)))
            share = rng.choice([1, 20, 150])
            amount = Fraction(payoff(here)[1][p] * share, 100)
            holding = "".join(f" {word}" for word in ["holding"] * bool(held) + [names[q] for q in held])
            by = rng.choice([f"{share}%", spell(amount)])
            return f"improve {names[p]} by {by}{holding}", oracle.improve(p, amount, held), None
        case "require":
            terms = {name: rng.choice([1, 1, 2, -1]) for name in rng.sample(sorted(point), rng.choice([1, 1, 2]))}
            sign, side = rng.choice(["<=", ">=", "<=", ">=", "="]), total(terms, point) + rng.choice([0, 0, 1, -1])
            rule = (len(oracle.places), terms, sign, side)
            text = " ".join(f"{weight:+} {name}" for name, weight in terms.items())
            return f"require {text} {sign} {spell(side)}", oracle.settle(rules=(*here.rules, rule)), rule
        case "release":
            step = rng.choice(["all", *(rule[0] for rule in here.rules)])
            rules = tuple(rule for rule in here.rules if step not in ("all", rule[0]))
            return f"release {step}", oracle.settle(rules=rules), None
        case "scale":
            given = tuple(Fraction(rng.choice(["1", "2.5", "0.01", "40"])) for _ in names)
            rule = rng.choice(["auto", "none", None])
            scale = scale_by(rule, here) if rule else given
            return f"scale {rule or ' '.join(map(spell, given))}", oracle.settle(scale=scale), None
        case "limit":
            row = rows[i := rng.choice(limited)]
            sign, side = ("<=", row.upper) if row.upper is not None else (">=", row.lower)
            side += rng.choice([-1, 1]) * rng.choice((1, *row.expression.coefficients))
            return limit_command(oracle, i, sign, side)
        case "undo":
            return "undo", oracle.move(here.parent), None
        case "redo":
            return "redo", oracle.redo(), None
        case "goto":
            step = rng.randrange(len(oracle.places) + 1)
            return f"goto {step}", oracle.move(step), None
        case "goto name":
            name, step = rng.choice([*oracle.tips.items(), *((name, step) for step, name in oracle.kept.items())])
            return f"goto {name}", oracle.move(step, name), None
        case "branch":
            oracle.branch = f"way{len(oracle.tips)}"
            oracle.tips[oracle.branch] = oracle.step
            return f"branch {oracle.branch}", "done", None
        case "keep":
            oracle.kept[oracle.step] = f"pick{oracle.step}"
            return f"keep pick{oracle.step}", "done", None
    return "note worth a second look", "done", None


def limit_command(oracle, i, sign, side):
    """Change a row's limit, and give what `random_command` does."""
    row, variables = oracle.here.model.constraints[i], oracle.here.model.variables
    side = side if 10**30 % side.denominator == 0 else round(side, 3)  # only a decimal can be typed
    is_plain = max(row.expression.variables, default=0) < len(variables)
    terms = {variables[j].name: weight for j, weight in row.expression.terms.items()} if is_plain else {}
    rule = None if row.expression.constant or not terms else (len(oracle.places), terms, sign, side)
    return f"limit {row.name} {sign} {spell(side)}", oracle.limit(i, sign, side), rule


def check_answer(answer, outcome, rule, oracle):
    here = oracle.here
    assert (answer.outcome, answer.step) == (outcome, oracle.step)
    assert (answer.scale, answer.ideal) == (here.scale, payoff(here)[0])
    assert (answer.reference, answer.values) == (here.reference, here.values)
    if here.values is not None:
        plan = {variable.name: answer.solution.get(variable.name, 0) for variable in here.model.variables}
        assert oracle.is_plan(plan)
        oracle.solutions[answer.step] = plan
        assert answer.proof == "exact"
    if rule and outcome == "infeasible":
        clash = [other for other in here.rules if other[0] in answer.conflict]
        assert len(clash) == len(answer.conflict)
        assert not oracle.has_plan([rule, *clash])
        assert all(oracle.has_plan([rule, *(r for r in clash if r is not spared)]) for spared in clash)
        if rule[2] == "=":
            assert answer.nearest is None
            return
        grounds = [other for other in here.rules if other[0] in answer.nearest_depends_on]
        assert all(oracle.is_nearest(answer.nearest, *rule[1:3], rules) for rules in (here.rules, grounds))
        for spared in grounds:
            assert not oracle.is_nearest(answer.nearest, *rule[1:3], [r for r in grounds if r is not spared])
