import random

from paretrail.api.session import store_of
from paretrail.tui.room.plan import PlanTab
from paretrail.tui.room.trail_rows import draw, extend, is_step, lay_out

from support.screens import SMALL, click, piloted, press, room, session_on, shown


def drawn(history, width=60):
    return [draw(history, row, width).plain for row in lay_out(history)[0]]


def test_the_tree_has_branches_notes_the_shortlist_and_the_choice():
    commands = [
        *("aim 6 10", "improve z1", "note too far", "undo", "branch up", "improve z2", "keep best", "improve z2"),
        *("undo", "aim ideal", "choose it is fair", "goto 1", "aim 0 0", "goto 2"),
    ]
    with session_on("paper-example", *commands, method="tree") as session:
        assert drawn(store_of(session).history) == [
            " ○ 0 open",
            " ○ 1 aim z1=6 z2=10",
            "▸├─● 2 improve z1",
            " │   “too far”",
            " ├─★ 3 best improve z2",
            " │ ├─○ 4 ‹up› improve z2",
            " │ ✔ 5 aim ideal",
            " │   chosen: it is fair",
            " ○ 6 aim z1=0 z2=0",
        ]


def test_rows_added_in_place_are_those_of_a_fresh_layout_and_each_hangs_from_its_parent():
    rng = random.Random(0)
    with session_on("paper-example", method="tree") as session:
        history = store_of(session).history
        for _ in range(150):
            session.do(rng.choice(["undo", "note x", "redo", "redo", f"goto {rng.randrange(len(history.steps))}"]))
            rows, row_of = lay_out(history)
            parent = history.steps[session.aim().step].parent
            assert not extend(rows, row_of, parent) or (rows, row_of) == lay_out(history)
        last_in_lane = {}
        for step, lane, kind, _ in filter(is_step, lay_out(history)[0]):
            assert history.steps[step].parent == last_in_lane.get(lane - (kind == "fork"))
            last_in_lane[lane] = step


@piloted
async def test_a_long_and_deeply_branched_trail_stays_legible_and_follows_the_position():
    backwards = [command for step in range(30, 0, -1) for command in (f"goto {step}", "aim ideal")]
    session = session_on("paper-example", *["aim 6 10"] * 200, *backwards, method="tree")
    async with room(session, PlanTab, SMALL) as pilot:
        assert "▸● 230 aim ideal" in shown(pilot)
        await press(pilot, "1")
        assert "▸● 231" in shown(pilot)
        await press(pilot, *":goto 100", "enter")
        assert "▸29│ ● 100 aim" in shown(pilot)
        await click(pilot, "○ 101")
        assert session.current.step == 101
        await press(pilot, "home", "enter")
        assert session.current.step == 0
