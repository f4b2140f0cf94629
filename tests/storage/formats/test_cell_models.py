"""Workbooks whose model is in cells and formulas: Solver's, or that of a goals sheet."""

import zipfile
from decimal import Decimal

import pytest

from paretrail import CommandError, ModelError, Session, read_model, verify
from paretrail.storage.formats import ReadOptions, read

from support.reading import bounds, continuous, rows, warned
from support.workbooks import CAPITAL_PLAN, ROSTER, saved_values, workbook

CELLS = {"B1": "Make", "C1": "Profit", "D1": "Hours", "A2": "Chairs", "A3": "Tables", "B2": 1, "B3": 2}
CELLS |= {"C2": 30, "C3": 70, "D2": 2, "D3": 5, "A5": "Profit", "A6": "Hours", "C6": 20}
CELLS |= {"B5": "=SUMPRODUCT(B2:B3,C2:C3)", "B6": "=B2*D2+B3*D3"}
SOLVER = {"adj": "Plan!$B$2:$B$3", "opt": "Plan!$B$5", "typ": 1, "num": 2}
SOLVER |= {"lhs1": "Plan!$B$6", "rel1": 1, "rhs1": "Plan!$C$6", "lhs2": "Plan!$B$2:$B$3", "rel2": 4, "rhs2": "integer"}
HOURS = ReadOptions(objectives=(("min", "effort = B6"),))


def shop(folder, cells=(), **solver):
    return workbook(folder / "shop.xlsx", CELLS | dict(cells), solver=SOLVER | solver)


def refused(path, options=HOURS):
    with pytest.raises(ModelError) as caught:
        read(path, options)
    assert caught.value.hint
    return str(caught.value)


def test_a_solver_model_is_named_by_its_labels_and_its_deleted_constraints_are_left_out(tmp_path):
    model = read(shop(tmp_path, lhs3="#REF!", rel3=1, rhs3=0), HOURS)
    assert rows(model) == {
        "Profit": "max 30 Chairs + 70 Tables",
        "effort": "min 2 Chairs + 5 Tables",
        "Hours": "2 Chairs + 5 Tables <= 20",
    }
    assert (continuous(model), model.origin.saved) == ([], (("Chairs", 1), ("Tables", 2)))


@pytest.mark.parametrize(
    ("settings", "chairs"),
    [
        ({}, (0, None)),
        ({"neg": 2}, (None, None)),
        ({"num": 3, "lhs3": "Plan!$B$2", "rel3": 3, "rhs3": -3}, (-3, None)),
        ({"rel2": 5}, (0, 1)),
        ({"rel2": 6}, (1, 2)),
    ],
)
def test_bounds_are_as_solver_has_them(tmp_path, settings, chairs):
    assert bounds(read(shop(tmp_path, **settings), HOURS))["Chairs"] == chairs


def test_without_a_saved_sense_it_minimises_and_says_so(tmp_path):
    settings = {name: value for name, value in SOLVER.items() if name != "typ"}
    model = read(workbook(tmp_path / "shop.xlsx", CELLS, solver=settings), HOURS)
    assert model.objectives[0].sense == "min" and warned(model, "does not say whether 'Profit' is minimised")


def test_one_objective_is_met_with_the_cells_that_could_be_another(tmp_path):
    assert 'objectives={"Hours = Plan!B6": "max"}, or with "min".' in refused(shop(tmp_path), ReadOptions())


@pytest.mark.parametrize(
    ("formula", "words"),
    [
        ("=B2^2", "B2"),
        ("=SQRT(B3)", "SQRT"),
        ("=B2/B3", "B3"),
        ("=B2+B6", "circular"),
        ("=B2*#REF!", "#REF!"),
        ("=B2*[1]Prices!A1", "another workbook"),
        ("=MYMACRO(B2)", "MYMACRO"),
        ("=B2*B3", "yes/no"),
    ],
)
def test_what_cannot_be_read_is_refused_with_its_cell(tmp_path, formula, words):
    told = refused(shop(tmp_path, {"B6": formula}))
    assert words in told and "Plan" in told and "B6" in told


def test_all_obstacles_are_listed_at_once(tmp_path):
    told = refused(shop(tmp_path, {"B5": "=EXP(B2)", "B6": "=B2/B3"}))
    assert "2 things" in told and "B5" in told and "B6" in told


def test_a_formula_that_does_not_give_its_saved_value_is_refused(tmp_path):
    with zipfile.ZipFile(shop(tmp_path)) as old, zipfile.ZipFile(path := tmp_path / "stale.xlsx", "w") as new:
        for name in old.namelist():
            sound = old.read(name).replace(b"<v />", b"<v></v>").replace(b"<v/>", b"<v></v>")
            new.writestr(name, sound.replace(b"D3</f><v></v>", b"D3</f><v>13</v>"))
    assert "B6" in (told := refused(path)) and "13" in told


@pytest.mark.parametrize(
    ("cells", "settings", "words"),
    [
        ({"B6": "=" + "(" * 60 + "B2" + ")" * 60}, {}, "50"),
        ({"B6": "=B2+SUMPRODUCT(ROW(F1:F9000)*COLUMN(F1:ZZ1))"}, {}, "1,048,576"),
        ({}, {"adj": "Plan!$F$1:$Z$100000"}, "250,000"),
    ],
)
def test_a_workbook_beyond_a_limit_is_refused(tmp_path, cells, settings, words):
    assert words in refused(shop(tmp_path, cells, **settings))


def test_a_chain_of_formulas_is_not_limited_by_recursion(tmp_path):
    chain = {"F1": "=B2"} | {f"F{row}": f"=F{row - 1}+B3" for row in range(2, 2001)}
    assert rows(read(shop(tmp_path, chain | {"B6": "=F2000"}), HOURS))["effort"] == "min 1 Chairs + 1999 Tables"


def test_the_saved_plan_is_a_baseline_and_the_session_verifies(tmp_path):
    path = shop(tmp_path, {"B2": 5, "B3": 0})
    with Session.create(read_model(path, objectives={"effort = B6": "min"}), tmp_path / "a.trail") as session:
        verdict = session.verdict("saved plan")
    assert (verdict.status, verdict.values) == ("nondominated", (150, 10))
    assert verify(tmp_path / "a.trail", model=path, strict=True)


def test_a_copy_has_the_plan_and_its_totals_and_all_else_as_it_was(tmp_path):
    with Session.create(read_model(CAPITAL_PLAN, objectives={"Jobs": "max"})) as session:
        answer = session.aim()
        session.export(copy := tmp_path / "planned.xlsx", into=CAPITAL_PLAN)
        with pytest.raises(CommandError, match="never into the workbook itself"):
            session.export(copy, into=copy)
    summary = saved_values(copy, "Summary")
    assert (Decimal(str(summary["B8"])), summary["B9"]) == answer.values
    assert dict(read(copy, ReadOptions(objectives=(("max", "Jobs"),))).origin.saved) == answer.solution
    with zipfile.ZipFile(CAPITAL_PLAN) as old, zipfile.ZipFile(copy) as new:
        differing = {name for name in old.namelist() if old.read(name) != new.read(name)}
    assert differing == {"xl/worksheets/sheet1.xml", "xl/worksheets/sheet2.xml"}


def test_a_grid_is_exported_as_a_grid_and_its_helpers_never_show(tmp_path):
    with Session.create(model := read_model(ROSTER)) as session:
        answer = session.aim()
        session.export(tmp_path / "plan.xlsx")
    assert len(model.variables) == 140 and set(answer.solution) <= set(model.variables)
    grid = saved_values(tmp_path / "plan.xlsx", "Grid 1 works")
    assert (grid["B1"], grid["A2"], grid["B2"]) == ("Mon 1", "Amara", answer.solution.get("Amara Mon 1", 0))
