"""An error's advice fits the place where it is read."""

import threading

import pytest

from paretrail import ModelError, StoppedError, read_model

from support.sessions import paper_session

LP = "Maximize\n z: x\nSubject To\n c: x + y <= 4\nBounds\n x <= 3\nGenerals\n x y\nEnd\n"
TWO = {"objectives": {"x": "max", "y": "max"}}
TABLE = "project;a;b\np;1.500;2\nq;3;4\ngoal;max;max\n"


@pytest.mark.parametrize(
    ("name", "text", "options", "flag", "argument"),
    [
        ("m.lp", LP, {}, "--max NAME", 'objectives={"NAME": "max", "OTHER": "min"}'),
        ("m.lp", LP, {"objectives": {"a b": "min"}}, "--min a b", 'objectives={"a b": "min"}'),
        ("m.lp", LP, {**TWO, "integer": "q*"}, "--integer q*", 'integer="q*" matches'),
        ("m.lp", LP, {**TWO, "subject_to": "q <= 1"}, '--subject-to "q <= 1"', 'subject_to="q <= 1"'),
        ("m.csv", TABLE, {}, "--decimal . or --decimal ,", 'decimal="." or decimal=","'),
        ("m.csv", TABLE.replace("1.500", "1.5"), {"decimal": ","}, "out --decimal.", "out `decimal`."),
    ],
)
def test_python_is_told_of_arguments_and_the_command_line_of_flags(name, text, options, flag, argument, tmp_path):
    (tmp_path / name).write_text(text)
    with pytest.raises(ModelError) as caught:
        read_model(tmp_path / name, **options)
    error = caught.value
    assert flag in " ".join([error.place, error.cause, error.hint])
    assert argument in str(error) and " --" not in str(error)


def test_a_name_that_looks_like_a_flag_is_left_alone():
    assert str(ModelError("no variable is named '--method x'")) == "no variable is named '--method x'"


@pytest.mark.parametrize(
    ("method", "advice"), [("tree", 'Allow more time, or try method="highs".'), ("highs", "Allow more time.")]
)
def test_the_method_in_use_is_not_suggested(method, advice):
    cancel = threading.Event()
    cancel.set()
    with pytest.raises(StoppedError) as caught:
        paper_session(method=method, cancel=cancel)
    assert str(caught.value).splitlines()[-1] == advice
