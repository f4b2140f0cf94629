"""What `convert` writes is the same model to the solvers that it is meant for."""

import json
import re
import subprocess
import sys

import pytest
from attrs import evolve as changed

from paretrail.engine.problem.model import Constraint, Variable
from paretrail.storage.formats import read, write

from support.models import CASES, linear, paper_example
from support.processes import paretrail
from support.reading import DIALECTS

LOAD = """
import highspy, sys
for file in sys.argv[1:]:
    highs = highspy.Highs()
    highs.silent()
    assert highs.readModel(file) == highspy.HighsStatus.kOk
    highs.run()
    print(highs.getObjectiveValue())
"""


def written(model, path):
    write(model, path)
    return "".join(line for line in path.read_text().splitlines(keepends=True) if line[0] not in "\\*")


@pytest.mark.parametrize(
    ("name", "plain"),
    [
        *(("E45 bypass", "_E45_bypass"), ("e1", "_e1"), ("eel", "_eel"), ("E", "_E"), ("energy", "energy")),
        *(("x[1,2]", "x(1,2)"), ("Priority", "_Priority"), ("inflow", "_inflow"), ("% pct", "pct"), ("学校", "x")),
    ],
)
def test_a_name_that_a_solver_would_misread_is_written_plainly(name, plain, tmp_path):
    model = paper_example()
    model = changed(
        model,
        variables=(changed(model.variables[0], name=name), model.variables[1]),
        objectives=(changed(model.objectives[0], name=name), model.objectives[1]),
    )
    text = written(model, tmp_path / "m.lp")
    assert f" {plain}: Priority=2" in text
    assert f"Generals\n {plain} x2\n" in text


def test_a_total_has_a_limit_that_solvers_take_for_none(tmp_path):
    model = changed(paper_example(), constraints=(Constraint("mass", linear([2, 3])),))
    assert " mass: + 2 x1 + 3 x2 >= -1e30\n" in written(model, tmp_path / "m.lp")
    assert re.search(r" G  mass\n.*    RHS  mass  -1e30\n", written(model, tmp_path / "m.mps"), re.DOTALL)


def test_a_variable_that_nothing_uses_has_an_entry(tmp_path):
    model = paper_example()
    model = changed(model, variables=(*model.variables, Variable("idle", 0, 1)))
    assert "+ 0 idle" in written(model, tmp_path / "m.lp")
    assert "idle  z1  0" in written(model, tmp_path / "m.mps")


def test_highs_solves_a_file_with_a_single_objective(tmp_path):
    model = read(DIALECTS / "gurobi.lp")
    names = ["E45 bypass", "inflow", "x[1]", "free", "% pct", "RHS", "end", "2026", "nanny"]
    model = changed(
        model,
        variables=tuple(changed(v, name=name) for v, name in zip(model.variables, names, strict=True)),
        constraints=(*model.constraints, Constraint("a total", linear([2, 3], 5))),
    )
    files = [tmp_path / "m.lp", tmp_path / "m.mps"]
    for file in files:
        write(model, file, single_objective=True)
    best = min(float(point[0]) for point in json.loads((DIALECTS / "expected.json").read_text())["gurobi.lp"]["front"])
    found = subprocess.check_output([sys.executable, "-c", LOAD, *files], text=True).split()
    assert list(map(float, found)) == pytest.approx([best, best])


def test_convert_warns_of_numbers_that_solvers_round(tmp_path):
    limit = "x1 + x2 <= 9007199254740993"
    done = paretrail(
        "convert", CASES / "paper-example.lp", tmp_path / "m.lp", "--single-objective", "--subject-to", limit
    )
    assert "will round the numbers of 'subject_to'" in done.stderr
    assert "multi-objectives" not in (tmp_path / "m.lp").read_text()
