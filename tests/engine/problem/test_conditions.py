"""Linear conditions, as people type them."""

import pytest
from hypothesis import given
from hypothesis import strategies as st

from paretrail.engine.problem.conditions import parse_condition, spell_condition
from paretrail.engine.problem.model import Constraint, Model, Objective, Variable
from paretrail.engine.problem.requirement import Condition, Term

from support.models import linear


def model_of(*names):
    goals = (Objective("cost", "min", linear([2], 7)), Objective("co2-eq", "min", linear([1])))
    return Model(tuple(map(Variable, names)), goals, (Constraint("staff", linear([3])),))


@pytest.mark.parametrize(
    ("typed", "understood"),
    [
        ("cost<=1500", "cost <= 1500"),
        ("2x+3*y-x[1,2]>=-1e3", "2 x + 3 y - x[1,2] >= -1000"),
        ("co2-eq-x == .5", '"co2-eq" - x = 0.5'),
        ("'Solar roof' ≤ staff", '"Solar roof" - staff <= 0'),
        ("5 =< x + 1", "x + 1 >= 5"),
        ('-"2030" - -2030 y >= 0', '-"2030" + 2030 y >= 0'),
        ("2e1 + e1 <= 30", "e1 + 20 <= 30"),
    ],
)
def test_it_is_understood_as_meant(typed, understood):
    model = model_of("x", "y", "x[1,2]", "Solar roof", "2030", "e1")
    assert spell_condition(parse_condition(typed, model)) == understood


def test_an_objective_counts_with_its_constant():
    model = model_of("x")
    row = parse_condition("cost - staff + 1 <= 9", model).constraint(model)
    assert (row.expression, row.upper) == (linear([-1], 8), 9)


@pytest.mark.slow
@given(st.text(min_size=1), st.integers(-9, 9), st.integers(-9, 9))
def test_any_name_can_be_typed(name, coefficient, constant):
    condition = Condition((Term(coefficient, "variable", name),), ">=", 3, constant)
    assert parse_condition(spell_condition(condition), model_of(name)) == condition
