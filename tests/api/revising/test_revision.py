"""`revise` says what changed and what became of the limits, and plans from before it are judged afresh."""

import json

import pytest
from attrs import evolve as changed

from paretrail import Model, Session, read_model, rerun, verify
from paretrail.api.session import store_of
from paretrail.api.views.story import story_lines

from support.processes import json_lines, paretrail

TABLE = "name,value,jobs,cost\ngoal,max,max,<= 10\nroof,7,1,4\nhall,4,5,4\npark,2,4,3\npool,6,2,6\n"


@pytest.fixture
def write(tmp_path):
    def write(text=TABLE, name="town.csv"):
        (tmp_path / name).write_text(text)
        return tmp_path / name

    return write


@pytest.fixture
def session(write, tmp_path):
    with Session.create(read_model(write()), tmp_path / "town.trail") as session:
        session.aim()
        yield session


def test_it_lists_decisions_that_come_and_go_and_numbers_from_and_to(session, write):
    later = TABLE.replace("pool,6,2,6", "lido,5,2,5").replace("hall,4,5,4", "hall,4,0,4.5").replace("<= 10", "<= 9")
    revision = session.revise(read_model(write(later, "later.csv"))).revision
    assert (revision.added, revision.removed) == (("lido",), ("pool",))
    assert [tuple(each) for each in revision.differences] == [
        ("decision", "lido", "added", None, None, None),
        ("decision", "pool", "removed", None, None, None),
        ("constraint", "cost", "upper", None, 10, 9),
        ("objective", "jobs", "coefficient", "hall", 5, 0),
        ("constraint", "cost", "coefficient", "hall", 4, 4.5),
    ]
    assert "1 decision added, 1 decision removed and 3 values changed" in str(revision)
    assert session.aim().revision is None


def test_the_order_of_the_rows_is_no_change(session, write):
    head, goal, *rows = TABLE.splitlines()
    revision = session.revise(read_model(write("\n".join([head, goal, *reversed(rows)]), "later.csv"))).revision
    assert revision.differences == () and "the same as before" in str(revision)


def test_a_dropped_limit_is_named_and_can_be_kept(session, write):
    dearer = write(TABLE.replace("roof,7,1,4", "roof,7,1,5"), "dearer.csv")
    session.do("limit cost <= 9")
    tight = session.do("limit cost <= 7")
    dropped = session.do(f"revise {dearer}")
    assert (dropped.revision.dropped_limits, dropped.revision.kept_limits) == (("cost <= 7",), ())
    assert "“cost <= 7” is dropped" in str(dropped.revision) and "keeping limits" in str(dropped.revision)
    assert sum(dropped.values) > sum(tight.values)
    session.do("undo")
    kept = session.do(f"revise {dearer} keeping limits")
    assert (kept.revision.dropped_limits, kept.revision.kept_limits) == ((), ("cost <= 7",))
    assert kept.solution == {"hall": 1, "park": 1}
    assert session.revise(read_model(dearer), keep_limits=True).revision.kept_limits == ("cost <= 7",)
    assert session.revise(read_model(dearer)).revision.dropped_limits == ("cost <= 7",)
    assert session.revise(read_model(dearer)).revision.dropped_limits == ()
    assert verify(session.path)


def test_a_limit_on_a_constraint_that_is_gone_cannot_be_kept(session, write):
    session.do("limit cost <= 7")
    revision = session.revise(read_model(write(TABLE.replace("cost", "price"), "b.csv")), keep_limits=True).revision
    assert revision.dropped_limits == ("cost <= 7",) and "keeping limits" not in str(revision)


def test_an_edit_is_not_logged_as_a_change_of_the_file_and_leaves_the_limits(session, write):
    session.do("limit cost <= 7")
    model = store_of(session).history.here.state.model
    roof, *others = model.variables
    edited = changed(model, variables=(changed(roof, upper=0), *others), origin=changed(model.origin, sha256=""))
    answer = session.revise(Model(edited))
    assert answer.command == "revise" and answer.revision.kept_limits == ("cost <= 7",)
    log = "\n".join(story_lines(store_of(session).history))
    assert "Edited the model on screen" in log and "1 value changed" in log and "from town.csv" not in log
    assert session.revise(read_model(write())).revision.dropped_limits == ("cost <= 7",)


def test_the_command_line_gives_it_as_text_and_as_json(write):
    later = write(TABLE.replace("park,2,4,3", "park,2.5,4,3"), "later.csv")
    commands = "aim ideal", "limit cost <= 8", f"revise {later}"
    assert "value park 2 2.5" in " ".join(paretrail("run", write(), *commands).stdout.split())
    revision = json_lines(paretrail("run", write(), *commands, "--json").stdout)[-1]["revision"]
    assert revision["dropped_limits"] == ["cost <= 8"]
    change = {"kind": "objective", "name": "value", "what": "coefficient", "decision": "park", "old": 2, "new": 2.5}
    assert revision["differences"][-1] == change


def test_a_kept_plan_that_breaks_the_new_budget_is_not_called_proven(session):
    session.do("keep first")
    session.do("limit cost <= 7")
    session.do("keep second")
    comparison = session.compare()
    assert comparison.violations == (("cost is 8: 1 over its limit of 7",), None)
    assert "not allowed now" in str(comparison) and "1 over its limit of 7" in str(comparison)
    assert json.loads(comparison.to_json())["violations"] == [["cost is 8: 1 over its limit of 7"], None]
    session.do("goto first")
    assert session.compare().violations == (None, ()) and "proven then" in str(session.compare())


PEAK = """Minimize multi-objectives
 peak_load: Priority=2
  peak
 spend: Priority=1
  3 a + 2 b + c - 10 covered
Subject To
 day: peak - 4 a - 3 b >= 0
 night: peak - 2 b - 6 c >= 0
 reach: covered - a - c <= 0
 enough: a + b + c >= 2
Binary
 a b c covered
{}
End
"""


@pytest.mark.parametrize("kind", ["General\n peak", ""])
def test_a_baseline_gets_the_best_values_of_what_its_decisions_determine(write, tmp_path, kind):
    with Session.create(read_model(write(PEAK.format(kind), "peak.lp")), tmp_path / "a.trail") as session:
        verdict = session.do(f"baseline {write('a, b', 'ours.txt')}").baseline
        assert verdict.filled_in == {"peak": 7, "covered": 1} and verdict.values == (7, -5)
        assert verdict.status == "beaten" and "peak = 7" in str(verdict)
        stated = session.do(f"baseline {write('a, b, peak=0, covered=0', 'stated.txt')}").baseline
        assert stated.filled_in == {} and stated.status == "infeasible"
        short = session.do(f"baseline {write('b', 'short.txt')}").baseline
        assert short.filled_in == {"peak": 3} and short.violations == ("enough is 1: 1 under its limit of 2",)
    assert verify(tmp_path / "a.trail")
    rerun(
        tmp_path / "a.trail", read_model(write(PEAK.format(kind).replace("4 a", "5 a"), "b.lp")), tmp_path / "b.trail"
    )
    with Session.open(tmp_path / "b.trail") as session:
        assert session.verdict("ours").filled_in["peak"] == 8


def test_a_project_that_a_baseline_leaves_out_stays_out(session, write):
    verdict = session.do(f"baseline {write('park', 'ours.txt')}").baseline
    assert verdict.filled_in == {} and verdict.values == (2, 4)
