"""Fractions in comparisons, exports, baselines, fronts and reports."""

import csv
from decimal import Decimal
from fractions import Fraction

import pytest

import paretrail
from paretrail import Model, Session

from support.mixed import measured_front, random_mixed_model, thirds
from support.processes import paretrail as run

THIRD = Decimal("0.333333333333333")


@pytest.fixture
def session(tmp_path):
    with Session.create(Model(thirds(Fraction(1, 100))), tmp_path / "s.trail") as made:
        for command in ("require y = 0", "require 3 x = 1", "keep third", "release all", "aim 0 1", "keep other"):
            made.do(command)
        yield made


def test_a_comparison_rounds_a_fraction_and_gives_it_exactly_too(session):
    comparison = session.compare()
    assert (comparison.differences["x"][0], comparison.fractions["x"][0]) == (THIRD, "1/3")
    assert comparison.values["f"] == (Decimal("0.33"), 0)
    assert "≈0.333333" in run("compare", session.path).stdout
    assert "1/3" in run("compare", session.path, "--exact").stdout


@pytest.mark.parametrize(("exact", "cell"), [(False, str(THIRD)), (True, "1/3")])
def test_an_export_does_the_same(session, tmp_path, exact, cell):
    session.export(tmp_path / "plan.csv", "third", exact=exact)
    with (tmp_path / "plan.csv").open(encoding="utf-8-sig") as file:
        assert [row[-1] for row in csv.reader(file) if row[:2] == ["decision", "x"]] == [cell]


@pytest.mark.parametrize(("amount", "status"), [("1/3", "nondominated"), ("0.3334", "infeasible"), ("0.3", "beaten")])
def test_a_baseline_is_judged_exactly(session, tmp_path, amount, status):
    (tmp_path / "mine.txt").write_text(f"x = {amount}\n")
    session.do(f"baseline {tmp_path / 'mine.txt'}")
    assert session.verdict("mine").status == status


def test_the_report_tells_the_resolution(session, tmp_path):
    assert paretrail.write_report(session.path, tmp_path / "r.md").ok
    assert "steps of 0.01" in (tmp_path / "r.md").read_text().replace("\\", "")


@pytest.mark.parametrize("method", ["tree", "cuts"])
def test_the_front_is_that_of_elimination(method):
    for seed in range(20):
        model = random_mixed_model(seed)
        due = measured_front(model, [goal.resolution for goal in model.objectives])
        found = paretrail.front(Model(model), method=method)
        assert (found.complete, found.proof) == (True, "exact")
        assert sorted(tuple(map(Fraction, point)) for point in found.points) == sorted(due)


def test_a_front_says_which_resolution_it_chose():
    found = paretrail.front(Model(thirds()))
    assert any("finer resolution" in warning for warning in found.warnings)
    assert len(found.points) == 1 + int(Fraction(1, 3) / Fraction(found.resolution[0]))
