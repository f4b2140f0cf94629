"""Trade-offs, Map and Compare, driven by keys and by mouse."""

import csv

import pytest

from paretrail.api.session import store_of
from paretrail.tui.choosing.compare import CompareTab
from paretrail.tui.choosing.map import MapTab
from paretrail.tui.choosing.tradeoffs import TradeoffsTab
from paretrail.tui.widgets.tab_panel import reveal

from support.choosing import EIGHT, knapsack, long_name, town, town_session
from support.models import CASES
from support.screens import (
    LARGE,
    SMALL,
    assert_snapshot,
    click,
    enter,
    piloted,
    press,
    room,
    send,
    session_on,
    settle,
    shown,
    until,
)
from support.sessions import HARD_COMMAND, hard_model

STORY = ("aim 12 6", "keep rich", "aim 5 -2", "keep green", "aim 10 2")
TABLE_1 = ("aim 1650 1220 45", "improve f1", "keep", "improve f1", "improve f1", "keep cheap", "improve f3")


def table_1():
    return session_on(CASES / "paper-table-1.lp", *TABLE_1, scale="none")


def tab_of(pilot, kind):
    return pilot.app.screen_stack[1].query_one(kind)


async def point(pilot, tab, cell, how="click"):
    await getattr(pilot, how)(tab.drawing, offset=cell)
    await settle(pilot)


@piloted
async def test_every_plan_is_reached_by_keys_and_enter_goes_there():
    session = town_session(*STORY)
    async with room(session, TradeoffsTab, SMALL) as pilot:
        tab, seen = tab_of(pilot, TradeoffsTab), []
        for key in ("right", "right", "up", "up", "pagedown"):
            await press(pilot, key)
            seen.append(tab.picked.key)
        assert seen == [1, 1, 3, 2, 1] and session.current.step == 3
        assert "value 12 ▲ 2  co2 6 ▲ 4" in shown(pilot)
        await press(pilot, "enter")
        assert (session.current.step, tab.picked.kind) == (1, "here")
        await press(pilot, "v", "right", "up", "up", "enter")
        assert session.current.step == 2


@piloted
async def test_the_mouse_reads_and_picks_points_and_lines():
    session = town_session(*STORY)
    async with room(session, TradeoffsTab) as pilot:
        tab = tab_of(pilot, TradeoffsTab)
        where = {spot.key: cell for cell, spot in tab.cells.items()}
        assert where[2][0] < where[3][0] < where[1][0] and where[2][1] < where[3][1] < where[1][1]
        await point(pilot, tab, where[2], "hover")
        assert (tab.picked.key, session.current.step) == (2, 3)
        await point(pilot, tab, (where[2][0], where[1][1]))
        assert session.current.step == 3
        await point(pilot, tab, (where[1][0] - 1, where[1][1]))
        assert session.current.step == 1
        await click(pilot, "higher value")
        assert "↑ higher value" in shown(pilot) and "→ lower co2" in shown(pilot)
        await click(pilot, "other view")
        middle = min((c for c, spot in tab.cells.items() if spot.key == 2), key=lambda cell: abs(cell[0] - 25))
        await point(pilot, tab, middle)
        assert session.current.step == 2


@piloted
async def test_plans_found_under_other_rules_are_told_apart_and_a_revision_is_followed():
    session = town_session(*STORY, "require co2 <= 1")
    async with room(session, TradeoffsTab) as pilot:
        tab = tab_of(pilot, TradeoffsTab)
        assert {spot.key: spot.kind for spot in tab.cells.values()} == {1: "kept", 2: "kept", 3: "other", 4: "here"}
        await enter(pilot, ":release all")
        tab.do(knapsack(["jobs", "value", "trees"], 8))
        await settle(pilot)
        assert [spot.key for spot in tab.cells.values()] == [6]
        await press(pilot, "y")
        assert "↑ higher trees" in shown(pilot)
        await press(pilot, "u")
        assert "↑ lower co2" in shown(pilot) and tab.picked.key == 5


@piloted
async def test_aiming_at_a_blank_spot_grows_the_map_and_a_patch_leads_to_its_step():
    session = table_1()
    async with room(session, MapTab) as pilot:
        tab = tab_of(pilot, MapTab)

        def cells(test):
            rows = enumerate(tab.reference_map.painted)
            return [(x, tab.area.line(row)) for row, boxes in rows for x, box in enumerate(boxes) if test(box)]

        blank = cells(lambda box: box is None)
        await point(pilot, tab, blank[0], "hover")
        assert "Not explored" in shown(pilot)
        await point(pilot, tab, blank[0])
        assert session.current.step == 6 and session.current.command.startswith("aim ")
        assert tab.area.cell(*blank[0]) == tab.cursor and len(cells(lambda box: box is None)) < len(blank)
        await point(pilot, tab, cells(lambda box: box and box.values == (-1728, -1709, -49))[0])
        assert session.current.step == 2
        assert shown(pilot).count("1,950") == 2, "among the objectives, as the worst, and in the legend"
        await click(pilot, "1,950   1,655")
        assert session.current.step == 1 and len(store_of(session).history.steps) == 7


@pytest.mark.parametrize("objectives", [2, 3, 4])
@piloted
async def test_what_the_map_paints_is_what_aiming_there_gives(objectives):
    model = knapsack("abcd"[:objectives], 7)
    session, check = session_on(model, "aim ideal"), session_on(model)
    async with room(session, MapTab, SMALL) as pilot:
        tab = tab_of(pilot, MapTab)
        painted = []
        for keys in (["shift+left"] * 2, ["shift+right"] * 4, ["x", "minus", *["shift+up"] * 2], ["plus", "left"]):
            send(pilot, *keys)
            await press(pilot, "enter")
            rows, plane = enumerate(tab.reference_map.painted), tab.reference_map.plane
            painted += [(plane.reference(x, y), box) for y, boxes in rows for x, box in enumerate(boxes) if box]
        scaling = tab.step.state.problem.scaling
        assert painted and session.current.step > 1
        for reference, box in painted[:: 1 + len(painted) // 40]:
            assert check.aim(scaling.values(reference)).values == scaling.values(box.values)


@piloted
async def test_the_map_zooms_pans_and_is_painted_in_portions(monkeypatch):
    monkeypatch.setattr("paretrail.api.choosing.reference_map._BOXES_AT_ONCE", 1)
    async with room(table_1(), MapTab, SMALL) as pilot:
        tab = tab_of(pilot, MapTab)
        await until(pilot, lambda: len({box.values for row in tab.reference_map.painted for box in row if box}) == 4)
        whole, column = tab.reference_map.plane.columns, tab.cursor[0]
        await press(pilot, "plus")
        closer = tab.reference_map.plane.columns
        assert abs(closer[column] - whole[column]) <= 1 and whole[0] < closer[0] < closer[-1] < whole[-1]
        send(pilot, *["shift+left"] * 12)
        await settle(pilot)
        assert tab.reference_map.plane.columns[0] < closer[0]
        await press(pilot, "f")
        assert tab.reference_map.plane.columns == whole


@piloted
async def test_a_planner_compares_imports_a_plan_and_finds_a_better_one(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "last year.txt").write_text("depot")
    session = town_session(*STORY)
    async with room(session, CompareTab) as pilot:
        await press(pilot, "left", "enter")
        assert session.current.step == 2
        await click(pilot, "★ rich", times=2)
        assert session.current.step == 1
        await press(pilot, "i")
        await enter(pilot, "last year.txt.")
        assert "no such file" in shown(pilot)
        await press(pilot, "backspace", "enter")
        await until(pilot, lambda: "beaten" in shown(pilot))
        await press(pilot, "enter")
        await click(pilot, "Go to the better plan")
        assert session.current.values == (10, 2)
        await enter(pilot, ":require depot = 0")
        await until(pilot, lambda: "not allowed" in shown(pilot))


@piloted
async def test_export_asks_before_replacing_and_reports_a_failure(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (old := tmp_path / "old.csv").write_text("precious")
    async with room(town_session(*STORY), size=SMALL) as pilot:

        async def export(name, *keys):
            await press(pilot, *keys, "ctrl+u")
            await enter(pilot, name)

        await press(pilot, "ctrl+p")
        await enter(pilot, "export the current plan")
        await press(pilot, "enter")
        assert (tmp_path / "paretrail-plan.xlsx").exists()
        await export("old.csv", "x")
        await press(pilot, "enter")
        assert old.read_text() == "precious"
        await export("old.csv", "x")
        await click(pilot, "Replace")
        assert next(csv.reader(old.read_text("utf-8-sig").splitlines()))[3:] == ["rich", "green"]
        await export("nowhere/a.csv", "x")
        assert "Not written" in shown(pilot)


@piloted
async def test_a_hard_verdict_neither_holds_the_screen_nor_outlives_it(tmp_path):
    session = session_on(hard_model(), time_limit=0.05)
    session.do(HARD_COMMAND)
    (tmp_path / "ours.txt").write_text("\n".join(f"x{j}" for j in range(0, 44, 2)))
    session.do(f"baseline {tmp_path / 'ours.txt'}")
    session.time_limit = None
    async with room(session) as pilot:
        tab = tab_of(pilot, CompareTab)
        reveal(tab)
        await until(pilot, lambda: "checking" in shown(pilot), 10)
        await press(pilot, "[")
        assert not tab.display and not any(worker.is_running for worker in pilot.app.workers if worker.node is tab)


@pytest.mark.parametrize("kind", [TradeoffsTab, MapTab, CompareTab])
@piloted
async def test_a_tab_copes_with_no_plan_one_point_and_no_room(kind):
    session = session_on(CASES / "ideal-is-feasible.lp", "aim ideal", "undo")
    keys = ("left", "down", "end", "v", "up", *["plus"] * 9, "f")
    async with room(session, kind, SMALL) as pilot:
        for size in ((80, 24), (30, 12), (200, 9)):
            await pilot.resize_terminal(*size)
            send(pilot, *keys, "U", *keys, "u")
            await settle(pilot)
        await pilot.resize_terminal(*SMALL)
        await press(pilot, "U")
        assert session.current.step == tab_of(pilot, kind).step.number == 1


def two(folder):
    (folder / "last year.txt").write_text("depot")
    return session_on(town(), *STORY, f"baseline {folder / 'last year.txt'}")


def eight(_):
    model = knapsack(EIGHT, 2500, long_name)
    return session_on(model, "aim ideal", "keep 理事会の案", "improve f by 20%", "keep", "improve g by 20%")


SESSIONS = {"two": two, "three": lambda _: table_1(), "eight": eight}


@pytest.mark.parametrize("size", [SMALL, LARGE])
@pytest.mark.parametrize("name", SESSIONS)
@piloted
async def test_snapshots(name, size, tmp_path):
    async with room(SESSIONS[name](tmp_path), size=size, light=name == "three") as pilot:
        for title, kind in (("Trade-offs", TradeoffsTab), ("Map", MapTab), ("Compare", CompareTab)):
            tab = tab_of(pilot, kind)
            reveal(tab)
            await settle(pilot)
            assert_snapshot(pilot, f"{title.lower()}-{name}", tab)
            if kind is TradeoffsTab:
                await press(pilot, "v")
                assert_snapshot(pilot, f"parallel-{name}", tab)
