"""Files as the solvers and modelling tools wrote them, against fronts found by enumeration."""

import gzip
import itertools
import json
from fractions import Fraction
from operator import ge

import pytest

from paretrail.engine.errors import ModelError
from paretrail.engine.problem.model import Plan, within
from paretrail.storage.formats import ReadOptions, read

from support.reading import DIALECTS, content, read_text, rows, warned

EXPECTED = json.loads((DIALECTS / "expected.json").read_text())


def options_for(name):
    wanted = EXPECTED[name]
    chosen = zip(wanted["sense"], wanted["objectives"], strict=True) if "user_selects" in wanted else ()
    return ReadOptions(tuple(chosen))


def enumerated_front(model):
    """No plan of these models goes beyond ±6 in a variable that has no bound."""
    ranges = [range(-6 if v.lower is None else v.lower, 7 if v.upper is None else v.upper + 1) for v in model.variables]
    plans = [()]
    for size, values in enumerate(ranges, 1):
        settled = [row for row in model.constraints if max(row.expression.variables, default=0) == size - 1]
        plans = [(*plan, value) for plan, value in itertools.product(plans, values)]
        plans = [p for p in plans if all(within(r.lower, r.expression.at(Plan.of(p)), r.upper) for r in settled)]
    signs = [objective.sign for objective in model.objectives]
    front = []
    points = {tuple(sign * z for sign, z in zip(signs, model.values(Plan.of(plan)), strict=True)) for plan in plans}
    for point in sorted(points, reverse=True):
        if not any(all(map(ge, other, point)) for other in front):
            front.append(point)
    return {tuple(sign * z for sign, z in zip(signs, point, strict=True)) for point in front}


@pytest.mark.slow
@pytest.mark.parametrize("name", [name for name in EXPECTED if "front" in EXPECTED[name]])
def test_front(name):
    model, wanted = read(DIALECTS / name, options_for(name)), EXPECTED[name]
    assert [objective.sense for objective in model.objectives] == wanted["sense"]
    assert list(model.objective_at) == wanted.get("objectives", list(model.objective_at))
    assert enumerated_front(model) == {tuple(map(Fraction, point)) for point in wanted["front"]}


@pytest.mark.parametrize("name", [name for name in EXPECTED if "refuse" in EXPECTED[name]])
def test_refused_by_name(name):
    with pytest.raises(ModelError) as caught:
        read(DIALECTS / name)
    assert EXPECTED[name]["refuse"].lower() in caught.value.cause.lower()
    assert name in caught.value.place


RULES = {
    "SOS": lambda a, b, z=0: not (a and b),
    "indicator": lambda a, b, z: not z or a + b <= 2,
    "semi-continuous": lambda a, b, z: a == 0 or a >= 2,
    "general constraint": lambda a, b, z: a == max(b, z),
}


@pytest.mark.parametrize("name", [name for name in EXPECTED if "logic" in EXPECTED[name]])
def test_logic_allows_just_the_plans_that_it_should(name):
    model, allowed = read(DIALECTS / name), RULES[EXPECTED[name]["logic"]]
    points = [(0, 1), (1, 0), (-1, 1)] if name.endswith("json") else itertools.product(range(4), range(4), range(2))
    for point in (point for point in points if sum(point) <= 5):
        assert (not model.violated(model.plan_of(dict(zip("abz", point, strict=False))))) == allowed(*point), point


@pytest.mark.parametrize("name", ["gurobi.lp", "cplex.mps", "jump.mof.json", "polyscip.mop"])
def test_saved_another_way(name, tmp_path):
    text, clean = (DIALECTS / name).read_text(), content(read(DIALECTS / name))
    for file, data in [
        (f"{name}.gz", gzip.compress(text.encode())),
        ("no extension", text.encode()),
        (name.upper(), text.replace("\n", "\r\n").encode("utf-8-sig")),
        (name, text.encode("utf-16")),
        (name, text.encode("utf-16-be")),
        (name, text.replace("\n", "\r").replace("  ", "\t").encode()),
    ]:
        assert content(read_text(tmp_path, file, data)) == clean


@pytest.mark.parametrize(
    ("name", "words"),
    [
        ("moip_aira.lp", "the last 3 rows are read as the objectives"),
        ("moip_aira_integers.lp", "0 or 1, as in CPLEX"),
        ("cplex_max.mps", "save it as LP"),
        ("edge_negative_up.mps", "negative upper bound"),
        ("edge_marker_defaults.mps", "read as 0 or 1"),
        ("edge_fixed_spaces.mps", "Each N row is read as an objective"),
        ("highs_objvars.lp", "9.0999999999999996 as 9.1"),
        ("gurobi.lp", "Rgcrew"),
        ("glpk_constant.lp", "100, is read from GLPK's comment"),
        ("glpk_constant.mps", "is added to it as a constant"),
        ("pulp_digit_name.lp", "read as names: '2026_cost'"),
        ("old_mps.mps", "IMPORTANCES is left out"),
    ],
)
def test_guesses_are_announced(name, words):
    assert warned(read(DIALECTS / name, options_for(name)), words)


def test_lp_solve_negates_a_maximised_objective_but_not_its_constant():
    model = read(DIALECTS / "lpsolve_negated.mps", ReadOptions((("min", "y"),)))
    assert rows(model)["R0"] == "max 3 x + 7 y + 100"
    assert warned(model, "lp_solve negated 'R0'")


def test_a_comment_is_not_taken_for_one_of_the_starred_names_of_xpress(tmp_path):
    text = (DIALECTS / "xpress_rhs.mps").read_text()
    remarked = text.replace("RHS\n", "RHS\n* crew 9\n*RHS crew 9\n    * note\n", 1)
    assert content(read_text(tmp_path, "m.mps", remarked)) == content(read(DIALECTS / "xpress_rhs.mps"))


def test_origin_reads_the_file_again_the_same_way():
    options = ReadOptions((("max", "service"), ("min", "cost")), ("co2 <= 3",), ("trucks",), "", (("a", "<= 3"),), ",")
    model = read(DIALECTS / "pulp_objvars.lp", options)
    assert ReadOptions.of(model.origin) == options
    assert (model.origin.file, len(model.origin.sha256)) == ("pulp_objvars.lp", 64)
    assert model.constraints[model.constraint_at["co2"]].upper == 3
