"""What each question must answer, from every choice of the decisions. It shares no logic with the engine."""

import itertools
import math
from dataclasses import replace
from fractions import Fraction

from attrs import evolve as changed

from paretrail.engine.problem.model import Linear

from support.mixed_oracle import MixedOracle
from support.oracle import Changes, factors, obeying, payoff, points_of, whole


def require_changes(rng, oracle):
    """Draw a limit on the changes from an earlier step, as `random_command` does."""
    if not oracle.solutions:
        return "aim ideal", oracle.aim(**dict(zip(_names(oracle.here), payoff(oracle.here)[0], strict=True))), None
    step, sign, count = rng.choice(list(oracle.solutions)), rng.choice(["<=", "<=", ">=", "="]), rng.randint(0, 4)
    rule = (len(oracle.places), Changes(oracle.solutions[step]), sign, count)
    return f"require changes from {step} {sign} {count}", oracle.settle(rules=(*oracle.here.rules, rule)), rule


class Board:
    """The oracle's position. `ask` gives the finished answer to a command."""

    def __init__(self, ask, oracle):
        self.oracle, self.here, self._ask = oracle, oracle.here, ask
        self.decisions = [v for v in self.here.model.variables if v.kind == "integer"]
        self.current = self.choice(oracle.solutions[oracle.step])

    def ask(self, command):
        answer = self._ask(command)
        assert (answer.outcome, answer.step, answer.values) == ("done", self.oracle.step, self.here.values)
        return getattr(answer, command.split()[0])

    def choice(self, solution):
        return {v.name: solution.get(v.name, 0) for v in self.decisions}

    def plans(self, *rules, place=None):
        """Each choice of the decisions that has a plan, with the values of its nearest plan."""
        place = place or self.here
        rules, by = (*place.rules, *rules), factors(place)
        if not isinstance(self.oracle, MixedOracle):
            return [(self.choice(p), tuple(p[name] for name in _names(place))) for p in obeying(place.points, rules)]
        found = []
        for values in itertools.product(*(range(v.lower, v.upper + 1) for v in self.decisions)):
            choice = {v.name: value for v, value in zip(self.decisions, values, strict=True)}
            pinned = (
                changed(v, lower=choice[v.name], upper=choice[v.name]) if v.name in choice else v
                for v in place.model.variables
            )
            fixed = replace(place, rules=rules, model=changed(place.model, variables=tuple(pinned)))
            points = self.oracle.contenders(fixed, whole(place.reference, by))
            found += [(choice, tuple(z / factor for z, factor in zip(point, by, strict=True))) for point in points]
        return found

    def rank(self, values, place=None):
        by = factors(place or self.here)
        z, r = whole(values, by), whole(self.here.reference, by)
        return min(a - b for a, b in zip(z, r, strict=True)), sum(z), z

    def check_nearest(self, found, plans, place=None):
        values = max((values for _, values in plans), key=lambda values: self.rank(values, place), default=None)
        assert found.values == values
        assert values is None or ((self.choice(found.solution), values) in plans and found.proof == "exact")

    def acceptable(self, percent):
        parts = zip(self.here.model.objectives, self.here.values, payoff(self.here)[1], strict=True)
        sides = {1: ">=", -1: "<="}
        return self.plans(
            *((0, {g.name: 1}, sides[g.sign], v - g.sign * size * Fraction(percent, 100)) for g, v, size in parts)
        )


def _names(place):
    return [goal.name for goal in place.model.objectives]


def why(rng, board):
    name = rng.choice(board.here.model.variables).name
    if rng.random() < 0.5:
        rule = (0, {name: 1}, *(("=", 0) if board.oracle.solutions[board.oracle.step][name] else (">=", 1)))
        found = board.ask(f"why {name}")
    else:
        name = rng.choice([name, *_names(board.here)]) if board.here.model.is_linear else name
        rule = (
            0,
            {name: 1},
            rng.choice(["<=", ">="]),
            math.floor(rng.choice(board.here.points)[name]) + rng.choice([-1, 0, 1]),
        )
        found = board.ask(f"why not {name} {rule[2]} {rule[3]}")
    board.check_nearest(found, board.plans(rule))
    if found.values is None:
        _check_obstacles(board, rule, {*found.constraints, *found.conflict})


def _check_obstacles(board, rule, obstacles):
    def has_plan(kept):
        model = changed(board.here.model, constraints=tuple(r for r in board.here.model.constraints if r.name in kept))
        model = changed(model, rules=tuple(r for r in model.rules if r.name in kept))
        rules = [rule, *(other for other in board.here.rules if other[0] in kept)]
        if isinstance(board.oracle, MixedOracle):
            return board.oracle.has_plan(rules, model)
        return bool(obeying(points_of(model), rules))

    assert not has_plan(obstacles)
    assert all(has_plan(obstacles - {spared}) for spared in obstacles)


def misses(rng, board):
    found, plans = board.ask("misses"), board.plans()
    assert sorted(miss.decision for miss in found) == sorted(name for name, value in board.current.items() if not value)
    for miss in found:
        board.check_nearest(miss, [plan for plan in plans if plan[0][miss.decision] >= 1])
    ranks = [(1, board.rank(tuple(map(Fraction, miss.values)))) if miss.values else (0,) for miss in found]
    assert ranks == sorted(ranks, reverse=True)


def core(rng, board):
    percent = rng.choice([0, 10, 40, 100])
    plans = board.acceptable(percent)
    columns = {name: [choice[name] for choice, _ in plans] for name in board.current}
    assert dict(board.ask(f"core within {percent}%")) == {name: (min(c), max(c)) for name, c in columns.items()}


def alternatives(rng, board):
    percent, count = rng.choice([0, 10, 40, 100]), rng.randint(1, 3)
    plans, shown = board.acceptable(percent), [board.current]

    def changes(choice):
        return min(sum(choice[name] != other[name] for name in choice) for other in shown)

    for each in board.ask(f"alternatives {count} within {percent}%"):
        assert each.changes == max(changes(choice) for choice, _ in plans) > 0
        board.check_nearest(each, [plan for plan in plans if changes(plan[0]) == each.changes])
        z = whole(map(Fraction, each.values), factors(board.here))
        rivals = board.oracle.contenders(board.here, z)
        assert (each.standing == "beaten") == any(y != z and all(map(int.__ge__, y, z)) for y in rivals)
        shown.append(board.choice(each.solution))
    assert len(shown) == count + 1 or not any(changes(choice) for choice, _ in plans)


def stress(rng, board):
    model, percent = board.here.model, rng.choice([-50, 10, 25, 60])
    name = rng.choice([*model.objectives, *model.constraints]).name

    def stressed(part):
        terms = {j: a * (1 + Fraction(percent, 100)) for j, a in part.expression.terms.items()}
        return changed(part, expression=Linear.of(terms, part.expression.constant)) if part.name == name else part

    model = changed(
        model, objectives=tuple(map(stressed, model.objectives)), constraints=tuple(map(stressed, model.constraints))
    )
    place = replace(board.here, model=model, points=() if isinstance(board.oracle, MixedOracle) else points_of(model))
    found, x = board.ask(f"stress {name} {percent:+}%"), board.oracle.solutions[board.oracle.step]
    board.check_nearest(found, board.plans(place=place), place)
    totals = ((row, row.expression.at(model.plan_of(x))) for row in model.constraints)
    broken = [
        row.name
        for row, at in totals
        if (row.lower is not None and at < row.lower) or (row.upper is not None and at > row.upper)
    ]
    assert list(found.broken) == broken


QUESTIONS = (why, why, misses, core, alternatives, stress)
