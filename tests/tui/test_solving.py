"""Long solves and failures: the room stays alive, loses no key, and says what happened."""

import subprocess
import sys

from paretrail import Session, verify
from paretrail.api.session import store_of
from paretrail.tui.room.plan import PlanTab

from support.faulty_disk import DISK_FULL, faulty_disk
from support.screens import SMALL, click, enter, piloted, press, room, said, send, session_on, settle, shown, until
from support.sessions import HARD_COMMAND, hard_model


def hard_session(path=None):
    return session_on(hard_model(), "note opened", path=path, method="tree")


async def start_hard_solve(pilot):
    send(pilot, *f":{HARD_COMMAND}", "enter")
    await until(pilot, lambda: "best so far" in shown(pilot))


@piloted
async def test_escape_stops_a_solve_keeps_its_best_and_it_can_go_on(tmp_path):
    session = hard_session(tmp_path / "a.trail")
    async with room(session, PlanTab) as pilot:
        await start_hard_solve(pilot)
        assert " s · at most " in shown(pilot)
        send(pilot, "u", "k")
        await until(pilot, lambda: "2 waiting" in shown(pilot))
        await press(pilot, "escape")
        assert (session.current.step, session.current.proof) == (1, "none")
        assert "Not proven" in shown(pilot) and "Dropped 2 commands" in shown(pilot)
        send(pilot, ">")
        await until(pilot, lambda: "continue · " in shown(pilot))
        await press(pilot, "q")
    with Session.open(tmp_path / "a.trail") as saved:
        assert (saved.current.command, saved.current.outcome) == ("continue", "stopped")
    assert verify(tmp_path / "a.trail").ok


@piloted
async def test_keys_pressed_during_a_solve_wait_their_turn():
    session = hard_session()
    async with room(session, PlanTab) as pilot:
        await start_hard_solve(pilot)
        send(pilot, *"kn", *"typed meanwhile", "enter", "u")
        await until(pilot, lambda: "3 waiting" in shown(pilot))
        pilot.app.screen.runner.job.cancel.set()  # as a time limit would
        await settle(pilot)
        history = store_of(session).history
        assert (list(history.kept), list(history.notes), history.position) == ([1], [0, 1], 0)


@piloted
async def test_a_solve_that_drags_can_be_handed_to_highs(monkeypatch):
    monkeypatch.setattr("paretrail.tui.room.progress._DRAGS_AFTER", 0.2)
    session = hard_session()
    async with room(session, PlanTab) as pilot:
        await start_hard_solve(pilot)
        await until(pilot, lambda: "! try HiGHS" in shown(pilot))
        send(pilot, "!")
        await until(pilot, lambda: "continue · " in shown(pilot))
        assert "try HiGHS" not in shown(pilot)
        await press(pilot, "escape")
        stamps = [turn.stamp for turn in store_of(session).history.turns[-2:]]
        assert [(stamp.command, stamp.method) for stamp in stamps] == [(HARD_COMMAND, "tree"), ("continue", "highs")]


@piloted
async def test_the_room_is_usable_while_the_solver_compiles(monkeypatch):
    session = session_on("portfolio", "aim ideal", "improve npv")
    with subprocess.Popen([sys.executable, "-c", "input()"], stdin=subprocess.PIPE, stderr=subprocess.DEVNULL) as child:
        for module in ("api.solving.driver", "api.solving.lookahead", "tui.app"):
            monkeypatch.setattr(f"paretrail.{module}.is_compiled", lambda: child.poll() is not None)
        for module in ("api.solving.driver", "tui.app"):
            monkeypatch.setattr(f"paretrail.{module}.start_compiling", lambda: child)
        async with room(session, PlanTab, SMALL) as pilot:
            pilot.app.prepare_solver()
            await press(pilot, "u")
            send(pilot, "2")
            await until(pilot, lambda: "Preparing the solver" in shown(pilot))
            await press(pilot, "escape")
            assert session.current.step == 1 and "unfinished" in shown(pilot)
            send(pilot, ">")
            child.stdin.close()
            await settle(pilot)
            assert (session.current.step, session.current.proof) == (3, "exact")


@piloted
async def test_a_failed_save_can_be_tried_again_or_made_elsewhere(tmp_path):
    with faulty_disk() as disk:
        session = session_on("portfolio", "aim ideal", path=tmp_path / "a.trail")
        async with room(session, PlanTab, SMALL) as pilot:
            disk.until_fault, disk.code, disk.lasting = 0, DISK_FULL, True
            await press(pilot, "1", "enter")
            assert "the disk is full" in shown(pilot) and "cannot save" in shown(pilot)
            assert session.current.step == 1
            disk.until_fault = None
            await press(pilot, "enter")
            assert session.current.step == 2 and "cannot save" not in shown(pilot)
            disk.until_fault = 0
            await press(pilot, "2")
            disk.until_fault = None
            await click(pilot, "Save elsewhere")
            await press(pilot, "enter")
            assert session.current.command == "improve jobs by 5%"
            assert session.path.is_relative_to(tmp_path / "paretrail-home")
    with Session.open(tmp_path / "a.trail") as old:
        assert old.current.step == 2


@piloted
async def test_another_writer_is_caught_up_with(tmp_path):
    session = session_on("portfolio", "aim ideal", path=tmp_path / "a.trail")
    async with room(session, PlanTab, SMALL) as pilot:
        with Session.open(tmp_path / "a.trail") as other:
            other.do("improve co2")
        send(pilot, "1")
        await settle(pilot)
        assert "another process has added" in said(pilot) and "▸● 2 improve co2" in shown(pilot)
        await press(pilot, "1")
        assert session.current.step == 3


@piloted
async def test_every_kind_of_failure_reaches_the_user(monkeypatch):
    session = session_on("portfolio", "aim ideal")
    async with room(session, PlanTab, SMALL) as pilot:
        await enter(pilot, ":revise nowhere.lp")
        assert "nowhere.lp" in shown(pilot) and "Not done" in shown(pilot)
        await press(pilot, "enter")
        for command in ("release 9", "undo"):
            pilot.app.screen.do(command)
        await until(pilot, lambda: "`release 9`: no requirement" in shown(pilot) and "At step 0" in shown(pilot))
        monkeypatch.setattr(session, "do", lambda *_, **__: 1 / 0)
        await press(pilot, "U")
        assert "A fault in paretrail itself: ZeroDivisionError" in shown(pilot)
