"""Models from NumPy, SciPy, pandas, polars and Pyomo."""

import subprocess
import sys
from decimal import Decimal
from fractions import Fraction

import numpy as np
import pytest

from paretrail import Model, ModelError, Session, front, read_model

from support.models import CASES, paper_example
from support.reading import bounds, content, rows

GOALS = {"npv": "max", "jobs": "max", "co2": "min"}
LIMITS = ["cost <= 7000000", "staff <= 56"]


def test_arrays():
    from scipy import sparse

    for matrix in (list, np.array, sparse.csr_array, sparse.coo_matrix, lambda rows: np.array(rows, np.float32)):
        model = Model.from_arrays(
            matrix([[1, -1], [1, 2]]),
            "max",
            constraints=matrix([[1, 6], [14, 6]]),
            at_most=np.array([21, 63]),
            upper=np.inf,
        )
        assert content(model._model) == content(paper_example())


def test_floats_count_as_they_print():
    model = Model.from_arrays(
        np.array([[0.1, 9.1], [1e-7, 0]], np.float32),
        ["max", "min"],
        constants=[Decimal("0.5"), 0],
        lower=[-np.inf, np.int64(-1)],
        upper=np.array(True),
        variable_names=["a", "b"],
    )
    assert rows(model._model) == {"z1": "max 0.1 a + 9.1 b + 0.5", "z2": "min 0.0000001 a"}
    assert bounds(model._model) == {"a": (None, 1), "b": (-1, 1)}


@pytest.mark.parametrize(
    ("given", "words"),
    [
        ({"objectives": [[1, np.nan], [1, 2]]}, "objectives[0, 1]: 'nan' is not a number"),
        ({"objectives": [[1, None], [1, 2]]}, "objectives[0, 1]: 'None' is not a number"),
        ({"objectives": [1, 2]}, "objectives[0]: expected a sequence"),
        ({"objectives": [[1, 2]]}, "two objectives"),
        ({"senses": ["max", "most"]}, "senses[1]: 'most' is not a sense"),
        ({"upper": [1, 2, 3]}, "upper: expected 2 values, not 3"),
        ({"lower": np.inf}, "lower[0]: nothing can be at least infinity"),
        ({"constraints": [[1, 2, 3]], "at_most": 1}, "different lengths"),
        ({"constraints": [[1, 2]]}, "go together"),
        ({"at_most": 1}, "go together"),
        ({"variable_names": ["a", "a"]}, "more than one variable"),
        ({"whole": [True, 2]}, "whole[1]: '2' is neither True nor False"),
        ({"whole": [True]}, "whole: expected 2 values, not 1"),
        ({"resolution": 0.5}, "each step must be given with a name"),
        ({"resolution": {"z1": -1}}, "must be positive"),
    ],
)
def test_bad_arrays(given, words):
    with pytest.raises(ModelError) as caught:
        Model.from_arrays(**{"objectives": [[1, 2], [3, 4]], "senses": "max"} | given)
    assert words in str(caught.value)


@pytest.mark.parametrize("whole", [[True, False], np.array([True, False]), np.array([1.0, 0.0]), (1, 0)])
def test_arrays_say_which_variables_are_whole(whole):
    given = {"constraints": [[1, 3]], "at_least": 2, "at_most": 2, "upper": [2.5, 2 / 3], "resolution": {"z2": 0.1}}
    model = Model.from_arrays([[1, 0], [0, 1]], "max", whole=whole, **given)
    assert (model.continuous, bounds(model._model)) == (("x2",), {"x1": (0, 2), "x2": (0, Fraction(2, 3))})
    assert [objective.resolution for objective in model._model.objectives] == [None, Fraction(1, 10)]
    assert Model.from_arrays([[1, 0], [0, 1]], "max", whole=False).continuous == ("x1", "x2")


def test_frames():
    import pandas as pd
    import polars as pl

    file, wanted = CASES / "portfolio.csv", read_model(CASES / "portfolio.lp")
    assert Model.from_table(pd.read_csv(file)) == Model.from_table(pl.read_csv(file)) == wanted
    frame = pd.read_csv(file, nrows=40)
    for table in (
        frame,
        frame.set_index("project"),
        frame.convert_dtypes(),
        frame.to_dict("list"),
        pl.DataFrame(frame.to_dict("list")),
    ):
        assert Model.from_table(table, objectives=GOALS, subject_to=LIMITS) == wanted
    frame.loc[0, "jobs"] = None
    assert 0 not in Model.from_table(frame, objectives=GOALS)._model.objectives[1].expression.terms
    with pytest.raises(ModelError, match="a str is not a table"):
        Model.from_table("portfolio.csv")


@pytest.mark.slow
def test_pyomo():
    import pyomo.environ as pyo

    m = pyo.ConcreteModel()
    m.x = pyo.Var([1, 2], within=pyo.Binary)
    m.n = pyo.Var(within=pyo.Integers, bounds=(-2, None))
    m.fixed, m.cost = pyo.Var(initialize=2), pyo.Var(bounds=(None, 9))
    m.fixed.fix()
    m.price = pyo.Param(initialize=1.5, mutable=True)
    m.define = pyo.Constraint(expr=m.cost == m.price * m.x[1] + m.fixed * m.n)
    m.crew = pyo.Constraint(expr=(1, m.x[1] + m.x[2], 2))
    m.off = pyo.Constraint(expr=m.n <= 0)
    m.cheap = pyo.Objective(expr=m.cost + 1)
    m.good = pyo.Objective(expr=0.1 * m.x[2], sense=pyo.maximize)
    m.off.deactivate()
    m.good.deactivate()
    model = Model.from_pyomo(m)._model
    assert rows(model) == {
        "cheap": "min 1.5 x[1] + 2 n + 1",
        "good": "max 0.1 x[2]",
        "cost": "1.5 x[1] + 2 n <= 9",
        "crew": "1 <= 1 x[1] + 1 x[2] <= 2",
    }
    assert bounds(model) == {"x[1]": (0, 1), "x[2]": (0, 1), "n": (-2, None)}
    for component, words in [
        (pyo.Constraint(expr=m.n * m.n <= 1), "quadratic"),
        (pyo.Constraint(expr=pyo.exp(m.n) <= 1), "nonlinear"),
        (pyo.LogicalConstraint(expr=True), "LogicalConstraint"),
    ]:
        m.bad = component
        with pytest.raises(ModelError, match=f"bad: .*{words}"):
            Model.from_pyomo(m)
        m.del_component("bad")
    m.either = pyo.SOSConstraint(var=m.x, sos=1)
    assert [rule.kind for rule in Model.from_pyomo(m)._model.rules] == ["sos1"]
    with pytest.raises(ModelError, match="abstract"):
        Model.from_pyomo(pyo.AbstractModel())


@pytest.mark.slow
def test_pyomo_with_continuous_variables():
    import pyomo.environ as pyo

    m = pyo.ConcreteModel()
    m.site, m.flow, m.share = pyo.Var(within=pyo.Binary), pyo.Var(bounds=(0, 7.5)), pyo.Var(within=pyo.UnitInterval)
    m.rent, m.rate = pyo.Var(), pyo.Var(initialize=1 - 0.95)
    m.rate.fix()
    m.link = pyo.Constraint(expr=m.flow / 3 <= 2 * m.site + m.share)
    m.define = pyo.Constraint(expr=m.rent == 40 * m.site)
    m.cost = pyo.Objective(expr=m.rent + m.rate * m.share)
    m.served = pyo.Objective(expr=m.flow, sense=pyo.maximize)
    model = Model.from_pyomo(m, resolution={"served": 0.5})
    assert (model.continuous, model.derived) == (("flow", "share"), ("rate", "rent"))
    assert model._model.derived[0].expression.constant == Fraction(1, 20)
    assert bounds(model._model) == {"site": (0, 1), "flow": (0, 7.5), "share": (0, 1)}
    assert rows(model._model)["link"] == "-2 site + 1/3 flow + -1 share <= 0"
    assert Model.from_pyomo(m, integer="flow").continuous == ("share",)


def test_pyomos_arithmetic_loses_no_plan():
    import pyomo.environ as pyo

    m = pyo.ConcreteModel()
    m.x, m.y = pyo.Var(within=pyo.NonNegativeIntegers), pyo.Var(within=pyo.NonNegativeIntegers)
    m.loss, m.third = pyo.Constraint(expr=(1 - 0.95) * m.x <= 0.3), pyo.Constraint(expr=m.y / 3 == 2)
    m.f, m.g = pyo.Objective(expr=m.x, sense=pyo.maximize), pyo.Objective(expr=m.y)
    assert Session.create(Model.from_pyomo(m)).do("aim ideal").solution == {"x": 6, "y": 6}


def test_reading_loads_no_heavy_library():
    script = "import sys, paretrail; paretrail.read_model(sys.argv[1]); print(*sys.modules)"
    loaded = subprocess.check_output([sys.executable, "-c", script, CASES / "portfolio.csv"], text=True).split()
    assert not {"numpy", "pandas", "polars", "scipy", "pyomo", "openpyxl"} & set(loaded)


def test_pulp_is_read_with_its_objectives_and_takes_the_plan_back():
    import pulp

    problem = pulp.LpProblem("fleet", pulp.LpMaximize)
    vans, trucks = (problem.add_variable(name, 0, 4, "Integer") for name in ("vans", "trucks"))
    problem += vans + 2 * trucks <= 6, "drivers"
    goals = {"service": ("max", 4 * vans + 9 * trucks), "cost": ("min", 2.5 * vans + 7 * trucks)}
    with Session.create(model := Model.from_pulp(problem, objectives=goals)) as session:
        session.aim({"service": 27, "cost": 21}).load_into(problem)
    assert (vans.varValue, trucks.varValue, problem.valid()) == (0, 3, True)
    assert {"service": 27, "cost": 21, "vans": 0, "trucks": 3} in front(model).records(solutions=True)


def test_a_pyomo_expression_is_an_objective_and_a_wildcard_sums_its_index():
    import pyomo.environ as pyo

    fleet = pyo.ConcreteModel()
    fleet.x = pyo.Var(["north", "south"], [1, 2], domain=pyo.Binary)
    fleet.served = pyo.Objective(expr=sum(k * fleet.x[area, k] for area, k in fleet.x), sense=pyo.maximize)
    with Session.create(Model.from_pyomo(fleet, objectives={"co2": ("min", 3 * fleet.x["north", 2])})) as session:
        session.aim({"served": 6, "co2": 0})
        session.do("require x[south,*] <= 1")
        session.do("require co2 = 0").load_into(fleet)
    assert {index for index in fleet.x if fleet.x[index].value} == {("north", 1), ("south", 2)}
