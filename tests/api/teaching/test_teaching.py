import threading
from contextlib import closing

import pytest

from paretrail import CommandError, Session, StoppedError, verify
from paretrail.api.inspecting.frames import Frames
from paretrail.api.session import store_of
from paretrail.api.teaching.replay import Replay
from paretrail.api.teaching.training import Training
from paretrail.sessions.lessons import LESSONS
from paretrail.tui.room.screen import Room
from paretrail.tui.teaching.replay import ReplayScreen
from paretrail.tui.teaching.train import TrainScreen

from support.processes import paretrail
from support.screens import (
    LARGE,
    SMALL,
    assert_snapshot,
    click,
    enter,
    lines,
    piloted,
    press,
    running,
    send,
    shown,
    until,
)
from support.sessions import HARD_COMMAND, hard_model, until_a_plan
from support.trails import HOSTILE, PAPER, record

PORTFOLIO, WASTE, ISLAND, METHOD, COMMITTEE = (lesson.path for lesson in LESSONS)
SHORT = [
    "note Begin.",
    "aim 6 10",
    "note Good, but z1 is low.",
    "improve z1",
    "keep",
    "improve z1",
    "improve z2",
    "undo",
    "choose so",
]


def test_a_replay_hides_the_future_and_goes_both_ways():
    with closing(Replay(PORTFOLIO)) as replay:
        seen = []
        for at in range(len(replay.scenes)):
            replay.seek(at)
            history = store_of(replay.session).history
            seen.append((replay.session.current, len(history.steps), dict(history.kept)))
        for at in reversed(range(len(replay.scenes))):
            replay.seek(at)
            history = store_of(replay.session).history
            assert (replay.session.current, len(history.steps), history.kept) == seen[at]
    assert [answer.step for answer, *_ in seen] == [0, 1, 2, 3, 4, 5, 5, 6, 4, 7, 8, *[6] * 7]
    assert seen[2][1:] == (3, {1: "compromise"})


def test_a_solve_that_is_being_drawn_outlasts_a_rewind():
    with closing(Replay(METHOD)) as replay:
        replay.seek(2)
        store, turn = store_of(replay.session), replay.scene.turn
        replay.seek(0)
        assert Frames(store, store.turn_of(turn.events[-1])).states[-1].values == (4, 4)


def test_a_learner_is_compared_with_the_expert_move_by_move(tmp_path):
    before = (path := record(tmp_path / "a.trail", SHORT)).read_bytes()
    with Training(path) as training:
        assert (training.current.step, training.notes, training.remaining) == (0, ("Begin.",), 5)
        for bad in ("improve z1", "note x", "undo", "dance", "choose"):
            with pytest.raises(CommandError):
                training.attempt(bad)
        first = training.attempt("aim 7 11")
        assert (first.match, first.expert_command, first.notes) == (
            "same_result",
            "aim 6 10",
            ("Good, but z1 is low.",),
        )
        second = training.attempt("improve z2")
        assert (second.match, second.values, second.expert_values) == (
            "different",
            {"z1": 1, "z2": 7},
            {"z1": 4, "z2": 4},
        )
        assert training.current.values == (4, 4)
        assert [training.attempt(c).match for c in ("improve z2 by 4", "goto 2", None)] == [
            "same_idea",
            "same_move",
            "skipped",
        ]
        assert training.summary().startswith("You tried 4 of 5 moves. In 2 you came to the expert's result.")
        with pytest.raises(CommandError, match="no more moves"):
            training.attempt(None)
    assert path.read_bytes() == before


def test_a_revision_is_shown_and_not_asked_and_a_cancel_costs_no_move(tmp_path):
    cancel = threading.Event()
    cancel.set()
    with Training(record(tmp_path / "a.trail", ["aim 6 10", f'revise "{PAPER}"', "improve z1"])) as training:
        with pytest.raises(StoppedError):
            training.attempt("aim ideal", cancel=cancel)
        training.attempt(None)
        assert (training.current.step, training.remaining) == (2, 1)


@piloted
async def test_the_replay_goes_by_move_and_by_event_with_its_notes():
    async with running(lambda: ReplayScreen(Replay(METHOD)), SMALL) as pilot:
        assert "Two whole numbers" in shown(pilot) and "e by event" in shown(pilot)
        await press(pilot, "e", ".", "left", "left", "left")
        assert "143/42" in shown(pilot) and "move 1 of 3" in shown(pilot)
        index = pilot.app.screen.solver.index
        await press(pilot, *["right"] * 4)
        assert (pilot.app.screen.solver.index, pilot.app.screen.replay.at) == (index + 5, 2)  # past the note
        await press(pilot, "left")
        assert pilot.app.screen.solver.index == index + 3
        await press(pilot, "e", "right", "right", "right")
        assert "z1 is already at its best." in shown(pilot) and "the end" in shown(pilot)
        await click(pilot, "1 aim")
        assert "move 1 of 3" in shown(pilot)


@piloted
async def test_the_replay_plays_to_the_end_by_itself_and_pauses(tmp_path):
    path = record(tmp_path / "a.trail", ["aim 6 10", "improve z1", "undo"])
    async with running(lambda: ReplayScreen(Replay(path), pace=0.05), SMALL) as pilot:
        screen = pilot.app.screen
        await until(pilot, lambda: not screen.playing)
        assert screen.replay.is_at_end
        screen.pace = 30
        await press(pilot, "space")
        assert "move 0 of 3 · playing" in shown(pilot)
        await press(pilot, "space")
        assert "move 0 of 3 · paused" in shown(pilot)


@piloted
async def test_the_viewer_takes_over_in_a_copy(tmp_path):
    before = (path := record(tmp_path / "a.trail", SHORT)).read_bytes()
    async with running(lambda: ReplayScreen(Replay(path), "bob"), SMALL) as pilot:
        await press(pilot, "right")
        head = pilot.app.screen.replay.session.head
        await press(pilot, "t", "enter")
        assert isinstance(pilot.app.screen, Room)
        await enter(pilot, ":improve z2")
    found = verify(tmp_path / "a.2.trail", head=head)
    assert [line.split(", ", 1)[1] for line in found.after_head] == ["bob: Asked to improve z2."]
    assert path.read_bytes() == before


@piloted
async def test_training_asks_compares_and_sums_up(tmp_path):
    path = record(tmp_path / "a.trail", SHORT)
    async with running(lambda: TrainScreen(Training(path)), SMALL) as pilot:
        assert "“Begin.”" in shown(pilot) and "z1=6" not in shown(pilot) and "is low" not in shown(pilot)
        await enter(pilot, "1")
        assert "no plan to improve" in shown(pilot) and "move 1 of 5" in shown(pilot)
        await enter(pilot, "a6 10")
        assert "The same move." in shown(pilot) and "is low" in shown(pilot)
        await press(pilot, "enter", *["space"] * 8)
        assert "You tried 1 of 5 moves. In 1 you came" in shown(pilot)
        await press(pilot, "escape")
        assert pilot.app._exit


@piloted
async def test_a_comparison_takes_the_width_that_the_trail_leaves_it():
    async with running(lambda: TrainScreen(Training(PORTFOLIO)), SMALL) as pilot:
        await press(pilot, "space", "space")
        await enter(pilot, "2by 5%")
        (row,) = [line.split() for line in lines(pilot) if "3,436,374.2" in line]
        assert row[1:-1] == ["npv", "3,436,374.2", "▼", "40,887.09", "4,155,545.5", "▲", "678,284.21"]


@piloted
async def test_escape_stops_a_learners_long_solve(tmp_path):
    with Session.create(hard_model(), tmp_path / "a.trail") as session:
        until_a_plan(session, HARD_COMMAND)
    async with running(lambda: TrainScreen(Training(tmp_path / "a.trail")), LARGE) as pilot:
        screen = pilot.app.screen
        send(pilot, *f":{HARD_COMMAND}", "enter")
        await until(pilot, lambda: screen.phase == "solving")
        await press(pilot, "escape")
        assert (screen.phase, screen.training.remaining) == ("asking", 1) and "stopped" in shown(pilot)


@piloted
async def test_notes_show_as_typed(tmp_path):
    path = record(tmp_path / "a.trail", [f"note {HOSTILE}", "aim ideal", f"note {HOSTILE}", f"choose {HOSTILE}"])
    async with running(lambda: ReplayScreen(Replay(path))) as pilot:
        assert f"“{HOSTILE}”" in shown(pilot)
    async with running(lambda: TrainScreen(Training(path))) as pilot:
        await press(pilot, "space")
        assert f"“{HOSTILE}”" in shown(pilot)
        await press(pilot, "space", "space", "space")
        assert "choose <script>alert(1)</script> [bold" in shown(pilot)


@pytest.mark.parametrize("size", [SMALL, LARGE], ids=["small", "large"])
@piloted
async def test_snapshots(tmp_path, size):
    path = record(tmp_path / "short.trail", SHORT)
    async with running(lambda: ReplayScreen(Replay(path)), size) as pilot:
        await press(pilot, "right", "right", "right")
        assert_snapshot(pilot, "replay", pilot.app.screen.query_one("#narration"))
    async with running(lambda: TrainScreen(Training(path)), size) as pilot:
        card = pilot.app.screen.query_one("#card")
        await press(pilot, "space", "space")
        assert_snapshot(pilot, "train-asking", card)
        await enter(pilot, "2")
        assert_snapshot(pilot, "train-comparing", card)
        await press(pilot, *["space"] * 7)
        assert_snapshot(pilot, "train-summary", card)


@pytest.mark.slow
@pytest.mark.parametrize("command", ["replay", "train"])
def test_a_file_that_is_no_session_is_refused_before_the_screen(command):
    done = paretrail(command, PAPER)
    assert (done.returncode, done.stdout, "not a paretrail session" in done.stderr) == (2, "", True)


@piloted
async def test_a_copy_may_have_a_name_that_begins_with_a_tilde(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    async with running(lambda: ReplayScreen(Replay(METHOD)), SMALL) as pilot:
        await press(pilot, "t", "end", "ctrl+u")
        await enter(pilot, "~my copy.trail")
        assert pilot.app.screen.session.path.resolve() == tmp_path / "~my copy.trail"
