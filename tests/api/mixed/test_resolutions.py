"""Default resolutions, what the user is told of them, and the answer's fields."""

import json
from decimal import Decimal
from fractions import Fraction
from random import Random

import pytest
from attrs import evolve as changed

from benchmarks import planning
from paretrail import CommandError, InfeasibleError, Model, Session, UnboundedError, rerun, verify
from paretrail.api.answer import answer_text
from paretrail.api.session import store_of
from paretrail.engine.generators import drain
from paretrail.engine.problem import model as engine
from paretrail.engine.problem.model import Constraint, Derived, Objective, Variable
from paretrail.engine.problem.problem import ReducedModel
from paretrail.engine.resolution import default_resolution, estimated_resolutions
from paretrail.engine.tree.search import TREE

from support.mixed import amount, random_mixed_model, thirds
from support.models import linear

MICRO = Decimal("0.000001")


def shared(limit, constant=0, resolution=None):
    """Two amounts that share a limit."""
    objectives = Objective("f", "max", linear([1, 0], constant), resolution), Objective("g", "max", linear([0, 1]))
    return engine.Model((amount("x"), amount("y")), objectives, (Constraint("c", linear([1, 1]), upper=limit),))


def text(session, answer, exact=False):
    return " ".join(answer_text(answer, store_of(session).history, exact).split())


@pytest.mark.parametrize(
    ("column", "due"),
    [
        ((0, 3_100_000), 1),
        ((0, 3_200_000), 10),
        ((10**12, 10**12 + 5), 1000),
        ((-500, -500), Fraction(1, 1000)),
        ((0, 0), Fraction(1, 10**6)),
    ],
)
def test_the_default_is_near_a_millionth_of_the_range_and_no_finer_than_floats_can_steer(column, due):
    assert default_resolution(column) == due


def test_a_relaxation_that_misjudges_the_range_is_corrected_by_the_payoff_table():
    # The relaxation lets a quarter of a million through, where a whole plan has only the first unit.
    rows = Constraint("half", linear([0, 0, 2, 2]), upper=1), Constraint("odd", linear([0, 0, 1, -1]), 0, 0)
    rows += (Constraint("c", linear([1, 1, -(10**6), 0]), upper=1),)
    variables = amount("x"), amount("y"), Variable("m", -5, 5), Variable("n", -5, 5)
    with Session.create(Model(changed(shared(1), variables=variables, constraints=rows))) as session:
        assert session.current.resolution == (MICRO, MICRO) and session.current.ranges == (1, 1)


def test_a_default_stays_through_limits_and_reruns_and_is_told_once(tmp_path):
    with Session.create(Model(shared(1)), path := tmp_path / "a.trail") as session:
        assert "compared by f in steps of 0.000001 and g in steps of 0.000001" in text(session, session.current)
        for command in ("aim ideal", "limit c <= 5000"):
            answer = session.do(command)
            assert answer.resolution == (MICRO, MICRO) and "in steps of" not in text(session, answer)
    rerun(path, Model(shared(10**4)), again := tmp_path / "b.trail")
    with Session.open(again) as session:
        assert session.current.resolution == (MICRO, MICRO)
    assert verify(path).ok and verify(again).ok


def test_a_bare_improve_takes_a_stride_unless_the_user_gave_the_resolution():
    with Session.create(Model(shared(100, resolution=Fraction(1, 10))), scale="none") as session:
        assert session.do("aim 50 50").values == (50, 50)
        assert session.do("improve f").values == (Decimal("50.1"), Decimal("49.9"))
        assert session.do("improve g").values == (Decimal("49.1"), Decimal("50.9"))


def test_fractions_are_rounded_for_reading_and_exact_on_request():
    model = changed(thirds(), derived=(Derived("both", linear([100, 100])), Derived("none", linear([0, 1]))))
    with Session.create(Model(model)) as session:
        session.do("require y = 0")
        answer = session.do("aim 1 0")
        assert answer.values == (Decimal("0.333333"), 0) and answer.solution == {"x": Fraction(1, 3)}
        fields = json.loads(answer.to_json(), parse_float=str)
        assert (fields["solution"], fields["derived"]) == ({"x": "0.333333333333333"}, {"both": "33.3333333333333"})
        assert fields["fractions"] == {"x": "1/3", "both": "100/3"}
        assert "plan: x≈0.333333 derived: both≈33.3333" in text(session, answer)
        assert "plan: x=1/3 derived: both=100/3" in text(session, answer, exact=True)


@pytest.mark.parametrize("method", ["tree", "cuts"])
def test_a_model_that_cannot_be_measured_says_why(method):
    with pytest.raises(CommandError, match=r"resolution of 'f' is too fine.*\nUse 0.01 or coarser.*default of 1\."):
        Session.create(Model(shared(100, 5 * 10**9, Fraction(1, 1000))), method=method)
    with pytest.raises(UnboundedError, match="'g' can be made better without end"):
        Session.create(Model(changed(shared(1), constraints=(Constraint("c", linear([1]), upper=1),))), method=method)
    with pytest.raises(InfeasibleError, match="no plan meets"):
        Session.create(Model(shared(-1)), method=method)


@pytest.mark.parametrize(
    ("condition", "nearest"),
    [
        ("f >= 1", "0.33"),
        ("2 f >= 1", "0.66"),
        ("x >= 1", "0.333333333"),
        ("-3 x <= -2", "-1"),
        ("f + g >= 1", "0.333333333"),
    ],
)
def test_the_nearest_value_can_be_met(condition, nearest):
    with Session.create(Model(thirds(Fraction(1, 100)))) as session:
        assert session.do(f"require {condition}").nearest == Decimal(nearest)
        assert session.do(f"require {condition.rsplit(' ', 1)[0]} {nearest}").outcome == "done"


def test_floats_suggest_the_resolutions_that_an_exact_table_would():
    def exactly(space):
        yield from ()

    def in_floats(space):
        tables.append((yield from TREE.rough_payoff_table(space)))
        return tables[-1]

    tables = []
    models = [*map(random_mixed_model, range(30)), *(planning.diet(Random(seed), 12, 4) for seed in range(3))]
    # The first two lie on either side of where the default changes, by less than floats are trusted to tell.
    for model in (shared(Fraction("3.1622")), shared(Fraction("3.1623")), shared(0), *models):
        reduced = ReducedModel(changed(model, objectives=tuple(changed(o, resolution=None) for o in model.objectives)))
        solvers = (changed(TREE, rough_payoff_table=table) for table in (in_floats, exactly))
        rough, exact = (drain(estimated_resolutions(reduced, solver)) for solver in solvers)
        assert rough == exact
    assert sum(table is not None for table in tables) > 20
