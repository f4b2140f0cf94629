"""The corners of LP, MPS and MathOptFormat, where a careless reader would be silently wrong."""

import json

import pytest

from support.reading import DIALECTS, bounds, continuous, read_text, refusal, rows, warned


def lp(body, declared="Generals\n x y", objective="x + 2 y"):
    return f"Maximize multi-objectives\n f:\n  {objective}\n g: Weight=-1\n  x\nSubject To\n{body}\n{declared}\nEnd\n"


@pytest.mark.parametrize(
    ("written", "meant"),
    [
        ("c: x + x - - 2 y <= 4", "2 x + 2 y <= 4"),
        ("c: 3\n x\n +\n 2\n y\n <=\n -\n 4", "3 x + 2 y <= -4"),
        ("c: 3 * x + 1 >= 2 \\ - y", "2 <= 3 x + 1"),
        ("c: 1 <= x + y <= 5", "1 <= 1 x + 1 y <= 5"),
        ("c: 5 >= x - y", "1 x + -1 y <= 5"),
        ("c: x − y ≤ 5", "1 x + -1 y <= 5"),
        ("c: 0 <= 5", "0 <= 5"),
        ("c: = 0", "0 <= 0 <= 0"),
        ("c: x + y >= -1e30", "1 x + 1 y"),
        ("c: x <= 300000000000000000000", "1 x <= 300000000000000000000"),
        ("c: 0.30000000000000004 x + 0.69999999999999996 y <= 1", "0.3 x + 0.7 y <= 1"),
        ("c: 0.1000000000000000000001 x <= 9007199254740993", "0.1000000000000000000001 x <= 9007199254740993"),
        ("\\* a comment\nof two lines *\\\nc: x <= 1", "1 x <= 1"),
    ],
)
def test_a_constraint(written, meant, tmp_path):
    assert rows(read_text(tmp_path, "m.lp", lp(written)))["c"] == meant


@pytest.mark.parametrize(
    ("written", "line", "words"),
    [
        ("c: x <= 5 y\n - x <= 3", 7, "expected the end of the line"),
        ("c: x <= y", 7, "expected a number"),
        ("c: x y <= 5", 7, "found 'y'"),
        ("c: x + <= 5", 7, "found '<='"),
        ("c: x + y\n d: x <= 5", 8, "found 'd'"),
        ("c: 1,5 x <= 5", 7, "found ',5'"),
        ("c: x <= 1,000", 7, "found ',000'"),
        ("c: 1 <= x >= 0", 7, "different ways"),
        ("c: x * y <= 1", 7, "quadratic"),
        ("c: 1e400 x <= 1", 7, "exponent"),
        ("c: x <= -inf", 7, "minus infinity"),
        ("Bounds\n x + y <= 4", 8, "A bound is on one variable"),
        ("c: x <= 1\nMinimize\n h: y", 8, "second objective section"),
        ("c: x <= 1\nEnd\n d: y <= 1", 9, "more after 'End'"),
    ],
)
def test_a_fault_is_located(written, line, words, tmp_path):
    message = refusal(tmp_path, "m.lp", lp(written))
    assert message.startswith(f"m.lp, line {line}:")
    assert words in message


def test_a_file_that_is_cut_short(tmp_path):
    assert "cut short" in refusal(tmp_path, "m.lp", lp("c: x <= 1").removesuffix("End\n"))


@pytest.mark.parametrize(
    "name", ["end", "bin", "st", "gen", "max", "free", "x[-1]", "y(8:30)", "e1", "größe", "weight"]
)
@pytest.mark.parametrize("indent", ["", " "])
def test_awkward_variable_names(name, indent, tmp_path):
    body = f" c: 2\n {name} + x <= 4\nBounds\n {name} <= 3"
    model = read_text(tmp_path, "m.lp", lp(body, f"Generals\n{indent}x\n{indent}{name}", f"x + 2 {name}"))
    assert rows(model)["c"] == f"1 x + 2 {name} <= 4"
    assert bounds(model) == {"x": (0, None), name: (0, 3)}


def test_gurobi_names_run_to_the_next_space(tmp_path):
    text = "\\ LP format - for model browsing.\n" + lp(" c: 2 site-a + x <= 4", "Generals\n x site-a", "x + site-a")
    assert rows(read_text(tmp_path, "m.lp", text))["c"] == "1 x + 2 site-a <= 4"


@pytest.mark.parametrize("name", ["3x", "a+b", "site-a", "x_8:30_", "inf"])
def test_a_declared_name_is_one_word(name, tmp_path):
    body = f" c: 2 {name} + x <= 4\n d: {name} - 3y >= -5\nBounds\n {name} <= 3\n -inf <= y"
    model = read_text(tmp_path, "m.lp", lp(body, f"Generals\n x y\n {name}", f"{name} + x"))
    assert (rows(model)["c"], rows(model)["d"]) == (f"2 {name} + 1 x <= 4", f"-5 <= 1 {name} + -3 y")
    assert bounds(model) == {name: (0, 3), "x": (0, None), "y": (None, None)}


def test_a_level_of_laziness_is_no_coefficient(tmp_path):
    model = read_text(tmp_path, "m.lp", lp("Lazy Constraints 2\n x <= 4\nLazy Constraints 3\n d: y <= 1"))
    assert (rows(model)["c1"], rows(model)["d"]) == ("1 x <= 4", "1 y <= 1")


def test_bounds_and_declarations(tmp_path):
    declared = "Bounds\n 0.5 <= a <= 3.5\n b <= 5\n c >= 1\n -1e20 <= d <= 10E20\n x <= -2\n 4 >= y\n"
    model = read_text(tmp_path, "m.lp", lp("", declared + "Binaries\n b c\nGenerals\n a d x y\nIntegers\n k"))
    assert bounds(model) == {
        "x": (0, -2),
        "y": (0, 4),
        "a": (1, 3),
        "b": (0, 1),
        "c": (1, 1),
        "d": (None, None),
        "k": (0, None),
    }
    assert all(warned(model, words) for words in ("Binaries stay 0 or 1", "unbounded above", "no value fits"))


def test_rows_without_a_name_or_with_the_same(tmp_path):
    model = read_text(tmp_path, "m.lp", lp(" x <= 1\n c1: x <= 2\n c1: x <= 3"))
    assert [(row.name, row.upper) for row in model.constraints] == [("c1_2", 1), ("c1", 2), ("c1_3", 3)]


def test_a_chain_of_definitions_keeps_its_bounds(tmp_path):
    body = " d1: all - a - b = 0\n d2: a - 2 x = 1\n d3: 4 b - y = 0\nBounds\n b <= 2\n all free"
    assert rows(read_text(tmp_path, "m.lp", lp(body, objective="all"))) == {
        "f": "max 2 x + 0.25 y + 1",
        "g": "min 1 x",
        "all": "2 x + 0.25 y + 1",
        "a": "0 <= 2 x + 1",
        "b": "0 <= 0.25 y <= 2",
    }


def test_a_division_by_three(tmp_path):
    body = " d: 3 mean - x - y = 0\n c: mean + x <= 2"
    assert rows(read_text(tmp_path, "m.lp", lp(body)))["c_times_3"] == "4 x + 1 y <= 6"
    found = rows(read_text(tmp_path, "m.lp", lp(body, objective="mean")))
    assert (found["f"], found["c"]) == ("max 1/3 x + 1/3 y", "4/3 x + 1/3 y <= 2")


def test_continuous_variables_are_taken_as_whole_only_on_request(tmp_path):
    text = lp(" c: x[1] + x[2] <= 4.5")
    assert continuous(read_text(tmp_path, "m.lp", text)) == ["x[1]", "x[2]"]
    assert continuous(read_text(tmp_path, "m.lp", text, integer=("x[1]",))) == ["x[2]"]
    assert "matches no variable" in refusal(tmp_path, "m.lp", text, integer=("q*",))
    model = read_text(tmp_path, "m.lp", text, integer=("x[*]",))
    assert (continuous(model), model.origin.options) == ([], (("integer", "x[*]"),))
    assert warned(model, "Taken as whole numbers")


def test_one_named_objective_joins_and_two_replace(tmp_path):
    text = lp(" c: x + y <= 4")

    def senses(*chosen):
        return [(o.sense, o.name) for o in read_text(tmp_path, "m.lp", text, objectives=chosen).objectives]

    assert senses(("min", "c")) == [("max", "f"), ("min", "g"), ("min", "c")]
    assert senses(("min", "f")) == [("min", "f"), ("min", "g")]
    assert senses(("max", "y"), ("min", "C")) == [("max", "y"), ("min", "c")]
    assert 'objectives={"h": "max"}: no variable' in refusal(tmp_path, "m.lp", text, objectives=(("max", "h"),))
    assert "twice" in refusal(tmp_path, "m.lp", text, objectives=(("max", "x"), ("min", "x")))


def test_subject_to(tmp_path):
    model = read_text(tmp_path, "m.lp", lp(" c: x + y <= 4"), subject_to=("c >= 1", "f - x <= 3", "c <= 9"))
    assert [rows(model)[name] for name in model.constraint_at] == ["1 <= 1 x + 1 y <= 4", "2 y <= 3", "1 x + 1 y <= 9"]
    assert 'subject_to="xx <= 1"' in refusal(tmp_path, "m.lp", lp(""), subject_to=("xx <= 1",))


@pytest.mark.parametrize(
    ("old", "new", "words"),
    [
        ("a         cap                  2", "a  cap  2  f  1", "line 11: 'a' has a duplicate entry"),
        ("cap                  9", "cap  9  cap  8", "duplicate entry under RHS"),
        ("RHS       cap                  9", "RHS  cap  9\n    OTHER  f  1", "second set"),
        ("UP BND       b ", "UP BND       c ", "no column is named 'c'"),
        ("UP BND       b ", "UP BND       a ", "duplicate UP bound"),
        ("UP BND       b ", "XX BND       b ", "not a kind of bound"),
        ("b         cap ", "b         cup ", "no row is named 'cup'"),
        ("2.25", "2,25", "'2,25' is not a number"),
        ("BOUNDS", "BOUNS", "Did you mean 'BOUNDS'"),
        ("MAX", "UP", "not a sense"),
        ("ENDATA", "ENDATA\nROWS", "more after ENDATA"),
    ],
)
def test_mps_faults(old, new, words, tmp_path):
    text = (DIALECTS / "edge_objsense_unindented.mps").read_text()
    assert old in text
    assert words in refusal(tmp_path, "m.mps", text.replace(old, new))


def test_mps_without_names_of_sets_and_with_pulps_sense(tmp_path):
    text = "*SENSE:Maximize\nROWS\n N f\n N g\n G c\nCOLUMNS\n a f 1 c 2\n b g 1\n"
    text += "RHS\n c 3\nBOUNDS\n UI a 4\n BV b\nENDATA"
    model = read_text(tmp_path, "m.mps", text)
    assert rows(model) == {"f": "max 1 a", "g": "max 1 b", "c": "3 <= 2 a"}
    assert bounds(model) == {"a": (0, 4), "b": (0, 1)}


@pytest.mark.parametrize(("other", "meant"), [("FX B a 1", (1, 1)), ("UP B a 0", (0, 0)), ("UP B a 5", (0, 1))])
@pytest.mark.parametrize("order", [1, -1])
def test_a_binary_keeps_its_other_bounds(other, meant, order, tmp_path):
    records = "\n ".join([other, "BV B a"][::order])
    text = f"ROWS\n N f\n N g\nCOLUMNS\n a f 1 g 2\nBOUNDS\n {records}\nENDATA"
    assert bounds(read_text(tmp_path, "m.mps", text)) == {"a": meant}


def test_cplex_widens_its_columns_for_names_with_spaces(tmp_path):
    text = """ROWS
 N  net present value 0      2.5     0.000001     0.0001
 N  risk              0       -1     0.000001     0.0001
 L  staff at hand
COLUMNS
    the new depot      net present value       3
    the new depot      staff at hand           2
RHS
    rhs                staff at hand           9
BOUNDS
 UI bnd                the new depot           4
ENDATA"""
    model = read_text(tmp_path, "m.mps", text)
    assert rows(model) == {
        "net present value": "min 3 the new depot",
        "risk": "max 0",
        "staff at hand": "2 the new depot <= 9",
    }
    assert bounds(model) == {"the new depot": (0, 4)}


def mof(*constraints):
    whole = [{"function": {"type": "Variable", "name": name}, "set": {"type": "Integer"}} for name in "ab"]
    objective = {"sense": "max", "function": {"type": "VectorOfVariables", "variables": ["a", "b"]}}
    variables = [{"name": "a"}, {"name": "b"}]
    return json.dumps({"variables": variables, "objective": objective, "constraints": [*whole, *constraints]})


def test_mof_vectors(tmp_path):
    terms = [
        {"output_index": i, "scalar_term": {"coefficient": 1.5, "variable": v}}
        for i, v in ((1, "a"), (1, "a"), (2, "b"))
    ]
    function = {"type": "VectorAffineFunction", "terms": terms, "constants": [-6, -3]}
    text = mof(
        {"name": "cap", "function": function, "set": {"type": "Nonpositives", "dimension": 2}},
        {"function": {"type": "VectorOfVariables", "variables": ["b"]}, "set": {"type": "Nonnegatives"}},
    )
    model = read_text(tmp_path, "m.mof.json", text)
    assert rows(model) == {"a": "max 1 a", "b": "max 1 b", "cap[1]": "3 a + -6 <= 0", "cap[2]": "1.5 b + -3 <= 0"}
    assert bounds(model) == {"a": (None, None), "b": (0, None)}
    assert "constraint 3: 'output_index' is 0" in refusal(tmp_path, "m.json", text.replace('x": 2', 'x": 0'))
    assert "'constraints' is missing" in refusal(tmp_path, "m.json", text.replace("constraints", "Constraints"))
    assert "'sense' twice" in refusal(tmp_path, "m.json", text.replace('"sense"', '"sense": "min", "sense"'))
    assert "line 1, column" in refusal(tmp_path, "m.json", text[:-9])
    assert "SecondOrderCone" in refusal(tmp_path, "m.json", text.replace("Nonnegatives", "SecondOrderCone"))
