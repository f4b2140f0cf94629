"""Grouped totals, and requirements on a model's logic, against brute force."""

import itertools
import operator
import random
from fractions import Fraction

import pytest

from paretrail import CommandError, Model, Session, front, read_model, verify

from support.fronts import nondominated
from support.logic import nested_logic

RELATIONS = {"<=": operator.le, ">=": operator.ge, "=": operator.eq}
DISTRICTS = "North", "Old Town", "Quay"


class Town:
    def __init__(self, seed):
        self.rng = rng = random.Random(seed)
        self.table = {"project": [f"p{j}" for j in range(7)], "district": [DISTRICTS[j % 3] for j in range(7)]}
        self.table |= {name: [rng.randint(1, 9) for _ in range(7)] for name in ("benefit", "cost")}
        self.plans = list(itertools.product((0, 1), repeat=7))

    def total(self, name, plan, district=None):
        lines = zip(self.table.get(name, [1] * 7), plan, self.table["district"], strict=True)
        return sum(weight * taken for weight, taken, own in lines if district in (None, own))

    def condition(self):
        """A condition as typed, and as Python."""
        rng, name = self.rng, self.rng.choice(["benefit", "cost", "count"])
        sign, n = rng.choice(["<=", ">=", ">=", "="]), rng.randint(1, 2 if name == "count" else 9)
        holds, each = RELATIONS[sign], lambda plan: [self.total(name, plan, district) for district in DISTRICTS]
        share = Fraction(n * 5, 100)
        return rng.choice(
            [
                (f"{name} per district {sign} {n}", lambda p: all(holds(total, n) for total in each(p))),
                (f'{name} in "Old Town" {sign} {n}', lambda p: holds(each(p)[1], n)),
                (f"count {sign} {n}", lambda p: holds(sum(p), n)),
                (f"lowest {name} per district {sign} {n}", lambda p: holds(min(each(p)), n)),
                (f"highest {name} per district {sign} {n}", lambda p: holds(max(each(p)), n)),
                (
                    f"{name} per district {sign} {n * 5}% of {name}",
                    lambda p: all(holds(total, share * self.total(name, p)) for total in each(p)),
                ),
            ]
        )

    def values(self, plan):
        return self.total("benefit", plan), -self.total("cost", plan)


@pytest.mark.parametrize("seed", range(24))
def test_requirements_on_groups(tmp_path, seed):
    town = Town(seed)
    model = Model.from_table(town.table, objectives={"benefit": "max", "cost": "min"})
    with Session.create(model, tmp_path / "a.trail", scale="none", method=("tree", "cuts")[seed % 2]) as session:
        session.aim([30, 5])
        plans = town.plans
        for text, holds in (town.condition() for _ in range(3)):
            answer, left = session.do(f"require {text}"), list(filter(holds, plans))
            assert answer.outcome == ("done" if left else "infeasible"), text
            plans = left or plans
            best = max(map(town.values, plans), key=lambda z: (min(z[0] - 30, z[1] + 5), sum(z), z))
            assert answer.values == (best[0], -best[1]), text
    assert verify(tmp_path / "a.trail", strict=True)


@pytest.mark.parametrize("seed", range(6))
def test_groups_in_the_options(seed):
    town = Town(seed)
    text, holds = next(each for each in iter(town.condition, None) if any(map(each[1], town.plans)))
    goals = {"fairness = lowest benefit per district": "max", "cost": "min"}
    found = front(Model.from_table(town.table, objectives=goals, subject_to=text))
    points = (
        (min(town.total("benefit", plan, district) for district in DISTRICTS), -town.total("cost", plan))
        for plan in filter(holds, town.plans)
    )
    assert {(fair, -cost) for fair, cost in found.points} == set(nondominated(points))


@pytest.mark.parametrize("seed", range(12))
def test_a_requirement_may_push_a_function_the_other_way(tmp_path, seed):
    case = nested_logic(seed)
    values = sorted({case.values(x)[0] for x in case.feasible()})
    sign, level = ("<=", ">=")[case.goals[0][0] < 0], values[len(values) // 2]
    allowed = [x for x in case.feasible() if RELATIONS[sign](case.values(x)[0], level)]
    with Session.create(Model(case.model()), tmp_path / "a.trail") as session:
        session.aim()
        answer = session.do(f"require z0 {sign} {float(level)}")
    assert tuple(map(Fraction, answer.values)) in case.front(allowed)
    assert verify(tmp_path / "a.trail", strict=True)


def test_the_goal_words_that_link_rows(tmp_path):
    (tmp_path / "a.csv").write_text(
        "project,use,cost,most,least,after,not with\n"
        "Road,1,4,1,,,Rail\nRail,2,6,1,,,\nHomes,3,1,5,3,Road or Rail,\n"
        "goal,max,min,upper,minimum,needs,excludes\n"
    )
    points = [(0, 0), (1, 4), (2, 6), (10, 7), (13, 8), (16, 9), (17, 11)]
    assert sorted(front(read_model(tmp_path / "a.csv")).points) == points


def test_a_requirement_in_place_of_another_is_one_step(tmp_path):
    model = Model.from_table(Town(0).table, objectives={"benefit": "max", "cost": "min"})
    with Session.create(model, tmp_path / "a.trail") as session:
        session.aim()
        assert "p0" in session.do("require p0 = 1").solution
        assert session.do("require p0 = 0").conflict == (2,)
        answer = session.do("require p0 = 0 instead of 2")
        assert (answer.step, "p0" in answer.solution) == (3, False)
        with pytest.raises(CommandError):
            session.do("require p0 = 1 instead of 2")
        assert "p0" in session.do("undo").solution
    assert verify(tmp_path / "a.trail", strict=True)
