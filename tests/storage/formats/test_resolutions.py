"""A resolution can be given wherever a model is read, and a session reads the model's next version with it."""

from decimal import Decimal
from fractions import Fraction

import pytest
from click.testing import CliRunner

from paretrail import Session, read_model, verify
from paretrail.api.model import engine_model
from paretrail.cli.main import paretrail

from support.reading import refusal, warned

TABLE = "name,gain,a=b,risk,split\np,1,2,1,x\nq,2,1,3,\ngoal,max; resolution 5,max,min,amount\n"


def resolutions(model):
    return {objective.name: objective.resolution for objective in engine_model(model).objectives}


@pytest.fixture
def file(tmp_path):
    (tmp_path / "t.csv").write_text(TABLE)
    return tmp_path / "t.csv"


def run(*arguments):
    return CliRunner().invoke(paretrail, list(map(str, arguments)))


@pytest.mark.parametrize("step", [0.25, "0.25", " 25e-2", Decimal("0.250"), Fraction(1, 4)])
def test_an_option_replaces_what_the_file_says(step, file):
    assert resolutions(read_model(file)) == {"gain": 5, "a=b": None, "risk": None}
    model = read_model(file, resolution={"Gain": step})
    assert (resolutions(model)["gain"], engine_model(model).origin.options) == (0.25, (("resolution", "gain=0.25"),))


def test_naming_the_objectives_keeps_the_files_resolution(file):
    assert resolutions(read_model(file, objectives={"risk": "min", "gain": "max"})) == {"risk": None, "gain": 5}


@pytest.mark.parametrize(
    ("given", "words"),
    [
        ([("gain", "0")], "the resolution of 'gain' must be positive, not 0\nGive the smallest difference"),
        ([("gain", "-0.5")], "must be positive, not -0.5"),
        ([("gain", "1/3")], "must be a positive decimal: '1/3' is not a number"),
        ([("gain", "nan")], "must be a positive decimal"),
        ([("gian", "1")], "no objective has that name\nDid you mean 'gain'?"),
        ([("p", "1")], "no objective has that name\nChoose from: gain, a=b, risk."),
        ([("gain", "1"), ("GAIN", "2")], "a resolution twice"),
    ],
)
def test_a_bad_resolution(given, words, tmp_path):
    assert words in refusal(tmp_path, "t.csv", TABLE, resolutions=tuple(given))


def test_the_command_line(file):
    assert (
        '"resolution": [5, 0.1, 2]'
        in run("check", file, "--json", "--resolution=a=b=0.1", "--resolution=risk=2").stdout
    )
    done = run("check", file, "--resolution", "0.1")
    assert (done.exit_code, "Write it like cost=100" in done.stderr) == (2, True)


def test_a_session_reads_its_file_the_same_way_again(file, tmp_path):
    steps, saved = {"gain": 5, "a=b": Fraction(1, 10), "risk": Fraction(1, 2)}, tmp_path / "s.trail"
    with Session.create(
        read_model(file, resolution={"a=b": 0.1, "risk": 0.5}, subject_to="p <= 0.9"), saved
    ) as session:
        session.do(f"revise {file}")
        assert resolutions(session.model) == steps
        (tmp_path / "next.csv").write_text(TABLE.replace("risk", "harm"))
        session.do(f"revise {tmp_path / 'next.csv'}")
        assert warned(engine_model(session.model), "no objective 'risk' any more")
    assert verify(saved, model=file)
    assert not verify(saved, model=read_model(file, subject_to="p <= 0.9"))
    assert run("rerun", saved, file, "--session", tmp_path / "again.trail", "--resolution", "risk=2").exit_code == 0
    with Session.open(tmp_path / "again.trail") as again:
        again.do("goto 0")
        assert (resolutions(again.model), again.model.constraints) == (steps | {"risk": 2}, ("subject_to",))


@pytest.mark.parametrize(("step", "words"), [("five", "is damaged"), ("-5", "must be a positive decimal")])
def test_a_damaged_comment_is_refused(step, words, file, tmp_path):
    read_model(file).write(tmp_path / "m.lp")
    text = (tmp_path / "m.lp").read_text().replace('resolution gain "5"', f'resolution gain "{step}"')
    assert words in refusal(tmp_path, "m.lp", text)
