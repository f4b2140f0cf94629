"""Continuous variables are kept by every reader, or else substituted out and recorded."""

import json
from fractions import Fraction

import pytest

from paretrail import Model
from paretrail.api.views.summary import summary_fields, summary_text
from paretrail.engine.problem.model import Plan

from support.reading import bounds, content, continuous, read_text, refusal, rows, warned

LP = """Maximize multi-objectives
 f:
  2 n + flow
 g: Weight=-1
  n + 0.5 flow
Subject To
 c: n + 3 flow <= 7.5
{}
Bounds
 0.5 <= n <= 3.5
 0.25 <= flow <= 2.5
{}
Generals
 n
End
"""
MPS = """OBJSENSE MAX
ROWS
 N f 0 1 0 0
 N g 0 -1 0 0
 L c
COLUMNS
 M 'MARKER' 'INTORG'
 n f 2 g 1
 n c 1
 M 'MARKER' 'INTEND'
 flow f 1 g 0.5
 flow c 3
RHS
 R c 7.5
BOUNDS
 LO B n 0.5
 UP B n 3.5
 LO B flow 0.25
 UP B flow 2.5
ENDATA
"""
TABLE = "name,f,g,c,from,to,split\nn,2,1,1,0.5,3.5,\nflow,1,0.5,3,0.25,2.5,x\ngoal,max,min,<= 7.5,lower,upper,amount\n"


def lp(constraints="", limits=""):
    return LP.format(constraints, limits)


def derived(model, *values):
    return {variable.name: variable.expression.at(Plan.of(values)) for variable in model.derived}


@pytest.mark.parametrize(("name", "text"), [("m.lp", lp()), ("m.mps", MPS), ("m.csv", TABLE)])
def test_only_whole_number_bounds_are_rounded(name, text, tmp_path):
    model = read_text(tmp_path, name, text)
    assert (continuous(model), bounds(model)) == (["flow"], {"n": (1, 3), "flow": (0.25, 2.5)})
    assert rows(model) == {"f": "max 2 n + 1 flow", "g": "min 1 n + 0.5 flow", "c": "1 n + 3 flow <= 7.5"}


def test_mathoptformat_variables_are_continuous_and_free(tmp_path):
    limit = {"function": {"type": "Variable", "name": "a"}, "set": {"type": "Interval", "lower": 0.5, "upper": 2.5}}
    objective = {"sense": "max", "function": {"type": "VectorOfVariables", "variables": ["a", "b"]}}
    text = json.dumps({"variables": [{"name": "a"}, {"name": "b"}], "objective": objective, "constraints": [limit]})
    model = read_text(tmp_path, "m.mof.json", text)
    assert (continuous(model), bounds(model)) == (["a", "b"], {"a": (0.5, 2.5), "b": (None, None)})


def test_each_variable_that_is_substituted_out_is_recorded(tmp_path):
    more = " d: 3 third - n = 0\n e: third + flow + one <= 4\n s: 2 n + spare = 9\n r: n + flow + Rgr = 5"
    model = read_text(tmp_path, "m.lp", lp(more, " one = 1.5\n Rgr <= 3\n 2 <= idle <= 4\n -9 <= low <= -1"))
    assert list(model.variable_at) == ["n", "flow"]
    assert derived(model, 2, Fraction(1, 2)) == {
        "third": Fraction(2, 3),
        "one": 1.5,
        "spare": 5,
        "Rgr": 2.5,
        "idle": 2,
        "low": -1,
    }
    found = rows(model)
    assert (found["third"], found["e"]) == ("0 <= 1/3 n", "1/3 n + 1 flow + 1.5 <= 4")
    assert (found["s"], found["r"]) == ("2 n <= 9", "2 <= 1 n + 1 flow <= 5")


def test_a_multiplied_row_leaves_its_variable_in_its_own_units(tmp_path):
    model = read_text(tmp_path, "m.lp", lp(" d: 3 third - n = 0"), integer=("flow",))
    assert (rows(model)["third_times_3"], derived(model, 2, 1)) == ("0 <= 1 n", {"third": Fraction(2, 3)})


def test_a_slack_agrees_with_a_row_whose_fractions_were_made_exact(tmp_path):
    model = read_text(tmp_path, "m.lp", lp(f" s: {2 / 3!r} n + spare = 2"))
    assert (rows(model)["s"], derived(model, 3, 1)) == ("2/3 n <= 2", {"spare": 0})


def test_an_equation_in_several_continuous_variables_stays(tmp_path):
    model = read_text(tmp_path, "m.lp", lp(" d: cost - 2 flow - n = 0"), objectives=(("min", "cost"),))
    assert (continuous(model), rows(model)["cost"], model.derived) == (["flow", "cost"], "min 1 cost", ())


def test_a_model_that_leaves_no_choice_keeps_a_variable(tmp_path):
    model = read_text(tmp_path, "m.lp", "Max multi-objectives\n f:\n x\n g:\n y\nst\n 2 x = 1\n x + y = 2\nEnd")
    assert (continuous(model), derived(model, 1.5)) == (["y"], {"x": 0.5})


def test_a_variable_that_a_condition_names_stays(tmp_path):
    model = read_text(tmp_path, "m.lp", lp("", " extra <= 4"), subject_to=("extra - flow >= 1",))
    assert rows(model)["subject_to"] == "1 <= -1 flow + 1 extra"


def test_an_amount_without_bounds_is_a_share(tmp_path):
    text = "name,f,g,part\nroof,2,1,yes\ndepot,1,3,no\n"
    model = read_text(tmp_path, "t.csv", text, objectives=(("max", "f"), ("min", "g")), columns=(("part", "amount"),))
    assert (continuous(model), bounds(model)) == (["roof"], {"roof": (0, 1), "depot": (0, 1)})
    assert warned(model, "shares of at most 1: 'roof'")
    frame = {"name": ["roof", "depot"], "f": [2, 1], "g": [1, 3], "part": [True, False]}
    assert Model.from_table(frame, objectives={"f": "max", "g": "min"}, columns={"part": "amount"}) == Model(model)


def test_amounts_and_prerequisites(tmp_path):
    text = "name,f,g,to,split,after\nsite,1,1,1,,\nflow,2,1,40.5,x,site\npart,1,2,1,x,\nmore,1,2,1,x,{}\n"
    text += "goal,max,min,upper,amount,needs\n"
    found = rows(read_text(tmp_path, "t.csv", text.format("part")))
    assert (found["flow needs site"], found["more needs part"]) == ("-40.5 site + 1 flow <= 0", "-1 part + 1 more <= 0")
    assert "does not say how much of it" in refusal(tmp_path, "t.csv", text.format("flow"))


@pytest.mark.parametrize(
    ("old", "new", "words"),
    [
        ("2.5,x", "2.5,40", "cell G3 (row 3): '40' is not a tick"),
        ("upper,amount", "amount,amount", "a second column is marked amount"),
        ("goal,max", "goal,max; resolution 0", "cell B4 (row 4): a resolution must be positive, not 0"),
        ("<= 7.5", "<= 7.5; resolution 1", "a column that is no objective"),
        ("n,2,", "n,1/3,", "'1/3' is not a number"),
    ],
)
def test_faults_of_a_table(old, new, words, tmp_path):
    assert words in refusal(tmp_path, "t.csv", TABLE.replace(old, new))


def test_the_first_column_takes_no_goal(tmp_path):
    assert "Put the names in the first column" in refusal(tmp_path, "t.csv", TABLE, columns=(("name", "amount"),))


def test_a_header_may_have_columns_called_goal_and_amount(tmp_path):
    text = "goal,amount,jobs\nroof,2,1\ndepot,1,3\n"
    model = read_text(tmp_path, "t.csv", text, objectives=(("min", "amount"), ("max", "jobs")))
    assert (rows(model)["amount"], continuous(model)) == ("min 2 roof + 1 depot", [])


def test_a_table_keeps_each_amount_as_a_decision(tmp_path):
    model = read_text(tmp_path, "t.csv", TABLE.replace("<= 7.5", "= 7.5"))
    assert (continuous(model), model.derived) == (["flow"], ())
    assert content(read_text(tmp_path, "m.lp", lp().replace("<= 7.5", "= 7.5"))) != content(model)


def test_check_describes_a_mixed_model(tmp_path):
    model = read_text(tmp_path, "m.lp", lp(" d: twice - 2 n = 0"), resolutions=(("f", "0.25"),))
    lines = [" ".join(line.split()) for line in summary_text(model).splitlines()]
    assert "2 variables (1 continuous)" in lines[0]
    assert {"f max 2 terms, measured to 0.25", "g min 2 terms, measured to a default resolution"} <= set(lines)
    assert {"any amount 0.25 to 2.5 1 flow", "Substituted out", "twice 1 term"} <= set(lines)
    fields = summary_fields(model)
    assert (fields["resolution"], fields["continuous"], fields["derived"]) == ([0.25, None], 1, 1)
