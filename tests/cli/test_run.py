"""`paretrail run` and `show`, as processes."""

import codecs
import os
import subprocess
import sys
from decimal import Decimal

import click
import pytest
from click.testing import CliRunner

from paretrail.cli.main import paretrail as group

from support.models import CASES
from support.processes import json_lines, paretrail, started
from support.sessions import paper_session
from support.trails import record

pytestmark = pytest.mark.slow

PAPER = CASES / "paper-example.lp"


def test_json_has_a_line_for_opening_and_for_each_command():
    done = paretrail("run", PAPER, "--json", "aim 6 10", "improve z1", "require z1 >= 5")
    opening, _, improved, refused = json_lines(done.stdout)
    assert (done.returncode, done.stderr) == (0, "")
    assert (opening["command"], opening["step"], opening["values"], opening["proof"]) == ("open", 0, None, None)
    assert len(improved.pop("head")) == 64
    assert improved == {
        "command": "improve z1",
        "outcome": "done",
        "step": 2,
        "reference": [10, 10],
        "values": [4, 4],
        "solution": {"x1": 4},
        "derived": {},
        "fractions": {},
        "proof": "exact",
        "scale": [1, 1],
        "resolution": [None, None],
        "ideal": [4, 9],
        "gap": 0,
        "ideal_proof": "exact",
        "ranges": [4, 5],
        "objectives": [{"name": "z1", "sense": "max"}, {"name": "z2", "sense": "max"}],
    }
    assert (refused["outcome"], refused["conflict"], refused["nearest"]) == ("infeasible", [], 4)


def test_numbers_that_no_double_holds_are_written_in_full():
    done = paretrail("run", CASES / "portfolio-computed.lp", "--json", "aim npv=1234567.0000000000001")
    assert json_lines(done.stdout)[1]["reference"][0] == Decimal("1234567.0000000000001")


def test_a_bad_command_ends_the_run_and_all_before_it_stay_saved(tmp_path):
    path, script = tmp_path / "kept.trail", tmp_path / "moves.txt"
    script.write_text("# a first look\naim 6 10\n\nimprove z3\nimprove z1\n")
    done = paretrail("run", PAPER, "--script", script, "--session", path)
    assert done.returncode == 2
    assert done.stderr.startswith(f"paretrail: {script}, line 4, `improve z3`: no objective is named 'z3'\n  ")
    resumed = json_lines(paretrail("run", path, "--json", "improve z1").stdout)
    assert [(answer["command"], answer["step"]) for answer in resumed] == [("open", 1), ("improve z1", 2)]


def test_standard_input_is_answered_line_by_line():
    with started("run", PAPER, "--json", "--script", "-") as process:
        process.stdout.readline()
        print("aim 6 10", file=process.stdin, flush=True)
        assert json_lines(process.stdout.readline())[0]["values"] == [3, 6]
    assert process.returncode == 0


@pytest.mark.parametrize(("mark", "encoding"), [(codecs.BOM_UTF8, "utf-8"), (b"", "utf-16"), (b"", "cp1252")])
def test_a_script_may_be_saved_by_any_editor(mark, encoding, tmp_path):
    (tmp_path / "moves.txt").write_bytes(mark + "note café €5\r\naim ideal\r\n".encode(encoding))
    done = paretrail("run", PAPER, "--json", "--script", tmp_path / "moves.txt")
    assert [answer["command"] for answer in json_lines(done.stdout)] == ["open", "note café €5", "aim ideal"]


def test_text_is_safe_on_any_terminal():
    ascii_only = os.environ | {"LC_ALL": "C", "PYTHONIOENCODING": "ascii"}
    done = paretrail("run", PAPER, "note \x1b[2J费用", "goto \x1b[31m", env=ascii_only)
    assert "> note \\x1b[2J\\u8d39\\u7528" in done.stdout
    assert "\x1b" not in done.stdout + done.stderr


@pytest.mark.parametrize(
    ("arguments", "status", "message"),
    [
        (["run", CASES / "integer-infeasible.lp"], 3, "the model is infeasible"),
        (["run", CASES / "opposed-free-objectives.lp"], 3, "the model is unbounded: 'z1'"),
        (["run", "missing.trail"], 2, "missing.trail: no such file"),
        (["run", PAPER, "--session", PAPER], 2, "already exists"),
        (["run", PAPER, "--session", "no/such/folder.trail"], 2, "folder does not exist"),
        (["run", PAPER, "--scale", "1,3"], 2, "reciprocal"),
        (["run", PAPER, "--time-limit", "nan"], 2, "no length of time"),
        (["show", PAPER], 2, "not a paretrail session"),
        (["rnu", PAPER], 2, "Did you mean 'run'"),
    ],
)
def test_exit_status_and_message(arguments, status, message):
    done = paretrail(*arguments)
    assert (done.returncode, done.stdout) == (status, "")
    assert message in done.stderr


def test_show_gives_a_step_by_number_or_name_and_changes_nothing(tmp_path):
    path = tmp_path / "shown.trail"
    with paper_session(path, "aim 6 10", "keep first", "improve z1") as session:
        wanted = [session.step(1).to_json(), session.step(2).to_json()]
    before = path.read_bytes()
    assert [paretrail("show", path, "--json", *step).stdout.strip() for step in (["--step", "first"], [])] == wanted
    assert "Step 1. Proven" in paretrail("show", path, "--step", "1").stdout
    assert "steps are 0 to 2" in paretrail("show", path, "--step", "3").stderr
    assert path.read_bytes() == before


@pytest.mark.parametrize("name", ["", *group.list_commands(click.Context(group))])
def test_every_command_has_an_example_in_its_help(name):
    shown = CliRunner().invoke(group, [*name.split(), "--help"]).stdout
    example = shown.partition("Example:\n")[2].lstrip()
    assert example.startswith("paretrail " if name == "ui" else f"paretrail {name}")


def test_the_shell_can_complete_commands_and_options():
    def completions(line):
        asked = {"_PARETRAIL_COMPLETE": "bash_complete", "COMP_WORDS": line, "COMP_CWORD": str(line.count(" "))}
        return paretrail(env=os.environ | asked).stdout.split()

    assert completions("paretrail ver") == ["plain,verify"]
    assert completions("paretrail run x.lp --method t") == ["plain,tree"]
    assert completions("paretrail run pla") == ["file,pla"]


@pytest.mark.parametrize(
    ("arguments", "heavy"),
    [
        (["--help"], {"numpy", "numba", "textual", "msgpack", "highspy"}),
        (["run", str(PAPER), "aim ideal", "improve z1"], {"numba", "textual", "highspy", "openpyxl", "jinja2"}),
    ],
)
def test_a_command_loads_only_what_it_needs(arguments, heavy):
    command = [sys.executable, "-X", "importtime", "-m", "paretrail", *arguments]
    done = subprocess.run(command, capture_output=True, text=True, check=True)
    loaded = {line.rpartition("|")[2].strip() for line in done.stderr.splitlines()}
    assert "click" in loaded
    assert not loaded & heavy


def test_show_gives_the_solvers_state_after_any_event(tmp_path):
    path = tmp_path / "shown.trail"
    paper_session(path, "aim 6 10", "improve z1", method="cuts").close()
    events = json_lines(paretrail("log", path, "--events", "--json").stdout)
    aimed = next(event["index"] for event in events if event["type"] == "aimed")
    first_cut = next(event["index"] for event in events[aimed:] if event["type"] == "cut_added")
    [state] = json_lines(paretrail("show", path, "--event", first_cut, "--json").stdout)
    values = {row["name"]: row["value"] for row in state["tableau"]["rows"]}
    assert (values["x1"], values["x2"], state["reference_bounds"]["reference"]) == ("55/14", "4/3", [6, 10])
    assert state["cuts"]
    assert "55/14" in paretrail("show", path, "--event", first_cut).stdout
    assert f"events are 0 to {len(events) - 1}" in paretrail("show", path, "--event", len(events)).stderr


def test_compare_and_export_say_when_the_choice_is_not_on_the_shortlist(tmp_path):
    session = record(tmp_path / "a.trail", ["aim 6 10", "keep", "improve z1", "choose it"])
    for command in (["compare"], ["export", "--shortlist", "-o", tmp_path / "a.csv"]):
        done = paretrail(command[0], session, *command[1:])
        assert "step 2" in done.stderr and "step 2" not in done.stdout
