import json

import pytest

from paretrail import read_model

from support.models import CASES
from support.processes import paretrail
from support.reading import DIALECTS


def test_check_says_what_was_read():
    lines = [" ".join(line.split()) for line in paretrail("check", DIALECTS / "gurobi.lp").stdout.splitlines()]
    assert lines[0] == "gurobi.lp: 3 objectives, 9 variables, 5 constraints, 46 nonzeros"
    assert {"service max 9 terms, constant -2.25", "crew 1 to 3.5 2 terms", "-2 to 2 1 shift", "Warnings"} <= set(lines)


def test_max_and_min_keep_their_order():
    done = paretrail("check", DIALECTS / "pulp_objvars.lp", "--min", "co2", "--max=service", "--min", "cost", "--json")
    fields = json.loads(done.stdout)
    assert [(o["sense"], o["name"]) for o in fields["objectives"]] == [
        ("min", "co2"),
        ("max", "service"),
        ("min", "cost"),
    ]
    assert (fields["variables"], len(fields["warnings"])) == (9, 2)


def test_a_refusal_is_status_2():
    done = paretrail("check", DIALECTS / "refuse_product_cplex.lp")
    assert (done.returncode, done.stdout) == (2, "")
    assert "refuse_product_cplex.lp, line" in done.stderr and "quadratic" in done.stderr


@pytest.mark.slow
def test_convert(tmp_path):
    assert paretrail("convert", CASES / "portfolio.lp", tmp_path / "p.xlsx", "--min", "cost").returncode == 0
    assert read_model(tmp_path / "p.xlsx") == read_model(CASES / "portfolio.csv", objectives={"cost": "min"})
    assert paretrail("convert", tmp_path / "p.xlsx", tmp_path / "p.xlsx").returncode == 2


@pytest.mark.slow
def test_convert_gives_a_sessions_revised_model(tmp_path):
    paretrail("run", CASES / "paper-example.lp", "--session", tmp_path / "s.trail", "limit c1 <= 20")
    assert paretrail("convert", tmp_path / "s.trail", tmp_path / "m.lp").returncode == 0
    assert read_model(tmp_path / "m.lp")._model.constraints[0].upper == 20
