"""Snapshots of home, the room and their dialogs."""

import pytest

from paretrail import Session
from paretrail.tui.home import Home
from paretrail.tui.room.plan import PlanTab

from support.choosing import knapsack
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
        await press(pilot, "enter", "ctrl+o")
        assert_snapshot(pilot, "home")
        for name, keys in (
            ("resume", ["down", "enter"]),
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
