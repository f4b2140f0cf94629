import json
import threading

import pytest

from paretrail import Session, SessionFileError, read_model, verify
from paretrail.api.audit.rerun import rerun
from paretrail.api.event_store import EventStore

from support.processes import paretrail
from support.sessions import HARD_COMMAND, hard_model
from support.trails import PAPER, random_walk, record


def revised(tmp_path, *changes):
    text = PAPER.read_text()
    for old, new in zip(changes[::2], changes[1::2], strict=True):
        assert old in text
        text = text.replace(old, new)
    (path := tmp_path / "revised.lp").write_text(text)
    return path


def outline(path):
    with EventStore.open(path) as store:
        history = store.history
        steps = [(step.parent, step.state.reference, step.state.values) for step in history.steps]
        return steps, history.branches, history.kept, history.position, history.choice and history.choice.after


@pytest.mark.parametrize("seed", range(5))
def test_the_same_data_gives_the_same_tree(seed, tmp_path):
    old = random_walk(tmp_path / f"{seed}.trail", seed, "tree", 20) if seed else record(tmp_path / "0.trail")
    with Session.open(old, read_only=True) as session:
        session.do("goto 0")
        moves = rerun(old, session.model, new := tmp_path / f"new{seed}.trail")
    assert {move.status for move in moves} == {"same"} and outline(old) == outline(new) and verify(new)


@pytest.mark.slow
def test_differences_and_moves_that_no_longer_apply_are_listed(tmp_path):
    commands = ["aim 6 10", "require x1 >= 4", "require x2 <= 1", "release 2", "goto 1", "improve z2", "release all"]
    old = record(tmp_path / "old.trail", [*commands[:-1], "require x1 >= 1", "release 6", "choose good"])
    before, model = old.read_bytes(), revised(tmp_path, "63", "50")
    done = paretrail("rerun", old, model, "--session", tmp_path / "new.trail", "--json")
    moves = [json.loads(line) for line in done.stdout.splitlines()]
    assert (done.returncode, old.read_bytes()) == (0, before)
    assert (moves[0]["status"], moves[0]["old_values"], moves[0]["values"]) == (
        "differs",
        {"z1": 3, "z2": 6},
        {"z1": 2, "z2": 5},
    )
    assert (moves[1]["status"], moves[1]["outcome"], moves[2]["step"]) == ("not_applied", "infeasible", 2)
    assert (moves[3]["status"], moves[3]["reason"]) == (
        "not_applied",
        "The requirement from step 2 was not made this time.",
    )
    assert (moves[7]["outcome"], moves[8]["status"]) == ("done", "not_applied")  # `release 6` became `release 4`
    assert verify(tmp_path / "new.trail", model=model)
    text = paretrail("rerun", old, model, "--session", tmp_path / "text.trail").stdout
    assert "Move 1, `aim 6 10`: step 1 differs\n    z1 3 -> 2; z2 6 -> 5\n    The plan changes in x1." in text
    assert "Move 2, `require x1 >= 4`: no longer applies\n    Infeasible" in text


def test_a_move_that_now_succeeds_is_a_side_branch(tmp_path):
    old = record(tmp_path / "old.trail", ["aim 6 10", "require x1 >= 5", "improve z2"])
    moves = rerun(old, read_model(revised(tmp_path, "63", "77")), tmp_path / "new.trail")
    assert (moves[1].status, moves[1].old_outcome, moves[1].outcome) == ("differs", "infeasible", "done")
    assert [parent for parent, *_ in outline(tmp_path / "new.trail")[0]] == [None, 0, 1, 1]


def test_the_scale_stays_and_a_new_objective_gets_its_own(tmp_path):
    old = record(tmp_path / "old.trail", ["aim 6 10", "scale 2 5", "improve z2"])
    model = read_model(revised(tmp_path, "x1 - x2", "100 x1 - 100 x2", "Subject To", " z3: Weight=1\n  x2\nSubject To"))
    rerun(old, model, tmp_path / "new.trail")
    with Session.open(tmp_path / "new.trail") as session:
        assert (session.step(0).scale, session.step(2).scale) == ((1, 1, 100), (2, 5, 100))


def test_a_lost_name_and_an_old_revision_no_longer_apply(tmp_path):
    old = record(tmp_path / "old.trail", ["aim ideal", "improve z2", f'revise "{PAPER}"', "improve z1"])
    moves = rerun(old, read_model(revised(tmp_path, "z2", "gain")), tmp_path / "new.trail")
    assert [move.outcome for move in moves] == ["done", None, None, "done"]
    assert "No objective is named 'z2'" in moves[1].reason and "would replace" in moves[2].reason
    with pytest.raises(SessionFileError, match="already exists"):
        rerun(old, read_model(PAPER), old)


def test_a_solve_that_was_stopped_empty_handed_is_left_out(tmp_path):
    cancel = threading.Event()
    cancel.set()
    with Session.create(hard_model(), tmp_path / "old.trail") as session:
        session.do(HARD_COMMAND, cancel=cancel)
    (move,) = rerun(tmp_path / "old.trail", hard_model(), tmp_path / "new.trail")
    assert (move.status, move.old_outcome) == ("not_applied", "stopped")
