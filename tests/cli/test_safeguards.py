"""No command replaces a session or its model, prints a name's escapes, or takes input without limit."""

import os
import resource

import pytest
from click.testing import CliRunner

from paretrail import CommandError, ParetrailError, Session, read_model
from paretrail.cli.main import paretrail as program
from paretrail.engine.problem.conditions import parse_condition
from paretrail.engine.problem.words import MAX_COMMAND_LENGTH

from support.models import paper_example
from support.processes import paretrail
from support.sessions import paper_session

TABLE = "project,jobs,co2,cost\npark,3,1,2\nroad,5,4,3\nschool,4,2,3\ngoal,max,min,<= 5\n"
WRITERS = {
    "export": ("out.csv", "export town.trail -o out.csv"),
    "convert": ("out.lp", "convert town.trail out.lp"),
    "report": ("out.html", "report town.trail -o out.html --no-verify"),
    "certify": ("step-1-answer-distance.vipr", "certify town.trail -o . --step 1"),
    "front": ("out.front", "front town.csv --checkpoint out.front"),
    "recover": ("out.trail", "recover town.trail out.trail"),
    "rerun": ("out.trail", "rerun town.trail town.csv --session out.trail"),
    "run": ("out.trail", "run town.csv --session out.trail"),
}


def run(line):
    return CliRunner().invoke(program, line.split(), color=True)


def start(folder, table, *commands):
    (folder / "town.csv").write_text(table, "utf-8")
    with Session.create(read_model(folder / "town.csv"), folder / "town.trail") as session:
        for command in ("aim ideal", *commands):
            session.do(command)


@pytest.fixture
def town(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    start(tmp_path, TABLE)
    (tmp_path / "town.csv").write_text(TABLE.replace("park,3", "park,2"))  # so that its hash no longer tells
    return tmp_path


@pytest.mark.parametrize("link", [os.symlink, os.link])
@pytest.mark.parametrize("precious", ["town.trail", "town.csv"])
@pytest.mark.parametrize("writer", WRITERS)
def test_no_command_writes_through_a_link_to_the_session_or_its_model(writer, precious, link, town):
    (name, line), before = WRITERS[writer], (town / precious).read_bytes()
    link(precious, name)
    refusal = run(line).exception
    assert isinstance(refusal, ParetrailError) and name in refusal.place
    assert (town / precious).read_bytes() == (town / name).read_bytes() == before


def test_convert_leaves_the_source_table_but_replaces_its_own_output(town):
    assert "the session's model" in str(run("convert town.trail town.csv").exception)
    assert [run("convert town.trail other.csv").exit_code for _ in range(2)] == [0, 0]


def test_a_model_is_not_written_over_a_session_of_any_name(town):
    (town / "town.trail").rename("kept.csv")
    with pytest.raises(ParetrailError, match="is a session"):
        read_model("town.csv").write("kept.csv")


def test_no_command_prints_an_escape_from_a_name(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    mark = "\x1b]0;x\x07\x9b2J"
    table = TABLE.replace("park", f"park{mark}").replace("jobs", f"jobs{mark}").replace("cost", f"cost{mark}")
    start(tmp_path, table, f"note a{mark}", f"keep a{mark}", f"branch b{mark}", f"choose c{mark}")
    with_json = ["check town.csv --all", "run town.trail", "log town.trail", "log town.trail --events"]
    with_json += ["show town.trail", "show town.trail --event 12", "compare town.trail", "verify town.trail"]
    lines = [*with_json, *(f"{line} --json" for line in with_json), "front town.csv --solutions"]
    lines += ["certify town.trail -o proofs", "check-proof proofs", "export town.trail --shortlist -o out.csv"]
    lines += ["rerun town.trail town.csv --session new.trail"]
    for line in lines:
        result = run(line)
        assert result.exit_code == 0 and result.output, line
        assert not set(result.output) & set("\x1b\x07\x9b"), line


@pytest.mark.parametrize("verb", ["note", "keep", "choose", "require"])
def test_a_command_over_the_limit_is_refused(verb):
    with paper_session(None, "aim 6 10") as session:
        assert session.do("note ".ljust(MAX_COMMAND_LENGTH, "x")).outcome == "done"
        with pytest.raises(CommandError, match="limit of 100,000 characters"):
            session.do(f"{verb} ".ljust(MAX_COMMAND_LENGTH + 1, "x"))


@pytest.mark.slow
def test_the_longest_condition_without_spaces_is_read():
    """Reading it in quadratic time would take minutes."""
    assert len(parse_condition("+".join(["x1"] * 33_000) + "<=5", paper_example()).terms) == 33_000


@pytest.mark.slow
def test_a_script_line_without_end_is_refused_under_a_cap_on_memory(town):
    def capped():
        resource.setrlimit(resource.RLIMIT_AS, (300 * 2**20,) * 2)

    done = paretrail("run", "town.trail", "--script", "/dev/zero", preexec_fn=capped)
    assert done.returncode == 2
    assert "line 1: the line is longer than the limit" in done.stderr
