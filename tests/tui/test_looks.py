"""Snapshots of home, the room and their dialogs."""

import pytest

from paretrail import Session
from paretrail.sessions.examples import FOLDER
from paretrail.tui.home import Home
from paretrail.tui.opening import Waiting
from paretrail.tui.room.plan import PlanTab
from paretrail.tui.room.runner import Job

from support.choosing import knapsack
from support.faulty_disk import DISK_FULL, faulty_disk
from support.screens import LARGE, SMALL, assert_snapshot, enter, piloted, press, room, running, session_on

pytestmark = pytest.mark.parametrize("size", [SMALL, LARGE], ids=["small", "large"])

AWKWARD = ["Net present value over thirty years", "雇用の創出", "Выбросы углерода", "ανάπτυξη", "[b]risk[/b]", *"abc"]
WALK = (
    *("aim ideal", "improve npv by 20%", "keep growth", "note finance likes it", "undo", "branch jobs"),
    *("improve jobs by 20% holding co2", "require toll_bridge = 1", "aim npv=4000000 jobs=300"),
)


def assert_dialog(pilot, name):
    assert_snapshot(pilot, f"dialog-{name}", pilot.app.screen.query_one("#box"))


@piloted
async def test_home_and_its_dialogs(size, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "bad.lp").write_text("Maximize\n z: 3 x +\nSubject To\n c: x <= <= 4\nEnd\n")
    async with running(Home, size) as pilot:
        await press(pilot, "down", "down", "enter", "ctrl+o")
        assert_snapshot(pilot, "home")
        for name, keys in (
            ("resume", ["down", "down", "down", "enter"]),
            ("lesson", ["escape", "end", "enter"]),
            ("open", ["escape", "o"]),
            ("bad-file", ["enter"]),
        ):
            await press(pilot, *keys)
            assert_dialog(pilot, name)


@piloted
async def test_the_room_and_its_dialogs(size, monkeypatch):
    monkeypatch.setattr(Session, "head", "0123456789abcdef" * 4)  # or every change to a solver would change it
    async with room(session_on("portfolio", *WALK), PlanTab, size) as pilot:
        assert_snapshot(pilot, "room-three")
        await press(pilot, *":i", "tab")
        assert_snapshot(pilot, "room-command-line", pilot.app.screen.command_line)
        dialogs = {"a": "aim", "r": "require", "n": "note", "w": "what-if", "l": "look-up", "/": "find"}
        for key, name in (dialogs | {"E": "details", "?": "help", "ctrl+p": "palette"}).items():
            await press(pilot, "escape", key)
            assert_dialog(pilot, name)
        await press(pilot, "escape")
        await enter(pilot, "rco2 <= 500")
        assert_dialog(pilot, "conflict")
        await press(pilot, "escape")
        await enter(pilot, "cThe board agreed")
        assert_dialog(pilot, "chosen")


@pytest.mark.parametrize(("name", "objectives", "variables"), [("two", 2, 30), ("eight", 8, 2500)])
@piloted
async def test_the_room_with_awkward_names(size, name, objectives, variables):
    model = knapsack(AWKWARD[:objectives], variables, lambda j: f"公园 {j}" if j % 3 else f"{'A long name ' * 4}{j}")
    session = session_on(model, "aim ideal", f'improve "{AWKWARD[1]}" by 20%')
    async with room(session, PlanTab, size, light=objectives == 2) as pilot:
        await press(pilot, "h", "2")
        assert_snapshot(pilot, f"room-{name}")


@piloted
async def test_the_wait_for_a_slow_opening(size, monkeypatch):
    monkeypatch.setattr("paretrail.tui.room.progress.elapsed", lambda _: 7.3)
    async with running(lambda: Waiting("plants.lp", Job("Finding each objective's best"), exact=True), size) as pilot:
        assert_dialog(pilot, "waiting")


@piloted
async def test_the_question_about_a_changed_model(size, tmp_path):
    stated, model = (FOLDER / "paper-example.lp").read_bytes(), tmp_path / "plants.lp"
    model.write_bytes(stated)
    session_on(model, "aim 6 10", "improve z1", path=model.with_suffix(".trail")).close()
    model.write_bytes(stated.replace(b"63", b"80"))
    async with running(lambda: Home(model), size) as pilot:
        assert_dialog(pilot, "changed-model")


@piloted
async def test_the_dialogs_of_a_failed_save(size, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    spare = "/home/planner/.local/share/paretrail/sessions/3f2a9c1e/plants.trail"
    monkeypatch.setattr(
        "paretrail.tui.room.controller.spare_session", lambda _: spare
    )  # the real one differs in each run
    with faulty_disk() as disk:
        async with room(session_on("paper-example", "aim 6 10", path="plants.trail"), PlanTab, size) as pilot:
            disk.until_fault, disk.code, disk.lasting = 0, DISK_FULL, True
            await press(pilot, "1")
            assert_dialog(pilot, "not-saved")
            await press(pilot, "right", "enter")
            assert_dialog(pilot, "save-elsewhere")
