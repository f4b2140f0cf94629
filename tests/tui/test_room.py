"""Whole tasks in the room, by keys and by mouse."""

import pytest
from textual.events import Paste

from paretrail import Session
from paretrail.api.commands.table import USAGE
from paretrail.api.session import store_of
from paretrail.sessions.examples import FOLDER
from paretrail.tui.room.plan import PlanTab
from paretrail.tui.widgets.dialogs import Choice
from paretrail.tui.words import fit_name

from support.choosing import knapsack
from support.screens import (
    LARGE,
    SMALL,
    click,
    enter,
    lines,
    piloted,
    press,
    room,
    running,
    said,
    send,
    session_on,
    settle,
    shown,
)


def commands(session):
    return [turn.stamp.command for turn in store_of(session).history.turns[1:]]


@piloted
async def test_from_a_first_compromise_to_a_choice_by_keys(tmp_path):
    session = session_on("portfolio", path=tmp_path / "a.trail")
    async with room(session, PlanTab, SMALL) as pilot:
        assert "3,477,261.29" in shown(pilot)
        await press(pilot, "1", "k", "u", "h", "3", "s", "2", "n")
        await enter(pilot, "3 more jobs")
        await press(pilot, "K")
        await enter(pilot, "green jobs")
        await press(pilot, "b")
        await enter(pilot, "second try")
        await press(pilot, "k", "u", "U", "c")
        await enter(pilot, "The board agreed")
        assert session.head in shown(pilot).replace(" ", "")
        await press(pilot, "enter")
        assert "✔ 3" in shown(pilot)
    with Session.open(tmp_path / "a.trail") as saved:
        assert commands(saved) == [
            "aim ideal",
            "improve npv by 5%",
            "keep",
            "undo",
            "improve jobs by 20% holding co2",
            'note "3 more jobs"',
            'keep "green jobs"',
            'branch "second try"',
            "drop",
            "undo",
            "redo",
            'choose "The board agreed"',
        ]
        assert saved.current.values[2] <= saved.step(1).values[2]


@piloted
async def test_the_same_by_mouse():
    session = session_on("portfolio", "aim ideal")
    async with room(session, PlanTab) as pilot:
        for words in ("□ hold", "2 jobs", "k keep", "u undo", "s by 5% of", "3 co2", "2 improve jobs", "x forbid"):
            await click(pilot, words)
        await click(pilot, "✕")
        await click(pilot, "a aim")
        await click(pilot, "Best of everything")
        asked = commands(session)
    assert asked[1:6] == [
        "improve jobs by 5% holding npv",
        "keep",
        "undo",
        "improve co2 by 20% holding npv",
        "goto 2",
    ]
    assert asked[6].endswith(" = 0") and asked[7:] == ["release 4", "aim ideal"]


@piloted
async def test_keys_typed_in_one_burst_go_where_they_were_meant():
    session = session_on("portfolio", "aim ideal")
    async with room(session, PlanTab, SMALL) as pilot:
        send(pilot, *"12n1 quick note", "enter", *"u:aim npv=1000", "enter", *"kk3")
        await settle(pilot)
        assert commands(session)[1:] == [
            "improve npv by 5%",
            "improve jobs by 5%",
            'note "1 quick note"',
            "undo",
            "aim npv=1000",
            "keep",
            "drop",
            "improve co2 by 5%",
        ]


@piloted
async def test_every_stride_and_a_held_objective_can_still_be_improved():
    session = session_on("paper-example", "aim 6 10", method="tree")
    async with room(session, PlanTab, SMALL) as pilot:
        await press(pilot, *"ss")
        assert "s next" in shown(pilot)
        await press(pilot, *"h11")
        assert session.current.values == (4, 4)
        await press(pilot, *"s2")
        assert "z2 is already at its best while holding z1. h lets go." in shown(pilot)
        await press(pilot, "h", "escape", "3")
        assert "There are only 2 objectives" in shown(pilot)
        await press(pilot, *"h12")
        assert commands(session)[1:] == ["improve z1", "improve z2 by 1% holding z1", "improve z2 by 1%"]
        assert "Same as step 1" in shown(pilot)


@piloted
async def test_the_aim_dialog_never_feeds_back_a_rounded_number():
    session = session_on("portfolio", "aim ideal")
    async with room(session, PlanTab, SMALL) as pilot:
        await press(pilot, "a", "enter")
        assert "at least one objective" in shown(pilot)
        await enter(pilot, "4,5")
        assert "'4,5' is not a number" in shown(pilot)
        send(pilot, "end", *"00,000.125", "down", "down")
        await enter(pilot, "best")
        assert commands(session)[-1] == "aim npv=4500000.125 co2=0"
        assert "◆" in shown(pilot)
        await press(pilot, "e")
        assert "Reference point: npv 4,500,000.13, jobs 212, co2 0." in shown(pilot)


@piloted
async def test_a_conflict_is_explained_and_either_way_out_is_a_key_away():
    session = session_on("paper-example", "aim 6 10", "require z1 >= 4", method="tree")
    async with room(session, PlanTab, SMALL) as pilot:
        assert "▼ 2 z2" in shown(pilot)
        await press(pilot, "r")
        await enter(pilot, "z3 >= 6")
        assert "No objective, variable or total is named 'z3'" in shown(pilot)
        send(pilot, "ctrl+u")
        await enter(pilot, "z2 >= 6")
        assert "No plan has “z2 >= 6” together with “z1 >= 4” (step 2)." in shown(pilot)
        await press(pilot, "enter")
        assert commands(session)[-1] == "require z2 >= 4"
        await enter(pilot, "urz2 >= 6")
        await press(pilot, "right", "enter")
        assert commands(session)[-1] == "require z2 >= 6 instead of 2"
        assert session.current.values == (3, 6)


@piloted
async def test_the_plan_shows_changes_and_takes_rules_and_what_ifs():
    session = session_on("portfolio", "aim ideal")
    async with room(session, PlanTab, SMALL) as pilot:
        await enter(pilot, "ltoll")
        await press(pilot, "f")
        assert session.current.solution["toll_bridge"] == 1
        assert any("+ toll_bridge" in line and "forced" in line for line in lines(pilot))
        await press(pilot, "x")
        assert "toll_bridge" not in session.current.solution
        await press(pilot, "x")
        assert commands(session)[1:] == ["require toll_bridge = 1", "require toll_bridge = 0 instead of 2", "release 3"]
        await click(pilot, "budget", times=2)
        await enter(pilot, "3,000,000")
        assert commands(session)[-1] == "limit budget <= 3000000"
        assert any("budget" in line and "≤ 3,000,000" in line for line in lines(pilot))
        await press(pilot, "escape", "w")
        await enter(pilot, "sta")
        await enter(pilot, "20")
        assert commands(session)[-1] == "limit staff <= 20"


@piloted
async def test_the_command_line_completes_recalls_and_keeps_a_mistake_to_be_mended():
    session = session_on("portfolio", "aim ideal", "note from an earlier day")
    async with room(session, PlanTab, SMALL) as pilot:
        await press(pilot, *":im", "tab", "tab", "tab")
        assert lines(pilot)[-1].strip() == ":improve jobs"
        await enter(pilot, " buy 2")
        assert "'buy 2' is not understood" in shown(pilot)
        send(pilot, *["backspace"] * 4)
        await enter(pilot, "y 2")
        await press(pilot, ":", "up")
        assert lines(pilot)[-1].strip() == ":improve jobs by 2"
        await press(pilot, "down", "n", "up", "enter", ":", "x", "escape", "u")
        assert commands(session)[2:] == ["improve jobs by 2", "note from an earlier day", "undo"]


@piloted
async def test_the_trail_is_walked_and_searched():
    session = session_on("portfolio", "aim ideal", "improve npv", "note Finance likes it", "undo", "improve co2")
    async with room(session, PlanTab, SMALL) as pilot:
        await press(pilot, "t", "up", "up", "enter")
        assert session.current.step == 1
        await enter(pilot, "/fin lik")
        assert session.current.step == 2
        await enter(pilot, "/3")
        assert session.current.step == 3
        await enter(pilot, "/no such thing")
        assert "Nothing matches" in shown(pilot)


@piloted
async def test_the_palette_and_the_help_reach_every_tab():
    session = session_on("portfolio", "aim ideal")
    async with room(session, size=LARGE) as pilot:
        screen = pilot.app.screen
        assert "Trade-offs  Plan  Map  Compare  Solver  Model" in shown(pilot)
        await click(pilot, "Compare")
        assert screen.tabs.active.TITLE == "Compare"
        for words in ("hold co2", "improve npv", "forbid", "light"):
            await press(pilot, "ctrl+p")
            await enter(pilot, words)
        assert commands(session)[1] == "improve npv by 5% holding co2" and commands(session)[2].endswith("= 0")
        assert screen.tabs.active.TITLE == "Plan" and not pilot.app.current_theme.dark
        await press(pilot, "ctrl+p")
        await enter(pilot, "redo")
        assert "Nothing matches" in shown(pilot)
        await press(pilot, "escape", "?")
        assert "How it works" in shown(pilot)
        await press(pilot, "escape")
        for _ in screen.tabs.tabs:
            await press(pilot, "]")
            assert screen.tabs.active.has_focus_within


@piloted
async def test_the_help_has_every_command():
    async with room(session_on("paper-example"), PlanTab, (140, 300)) as pilot:
        await press(pilot, "?")
        assert [example for example, _ in USAGE if example not in shown(pilot)] == []


@piloted
async def test_read_only_browses_and_can_go_on_in_a_copy(tmp_path):
    session_on("portfolio", "aim ideal", "improve npv", path=tmp_path / "a.trail").close()
    before = (tmp_path / "a.trail").read_bytes()
    session = Session.open(tmp_path / "a.trail", read_only=True)
    async with room(session, PlanTab, SMALL) as pilot:
        await press(pilot, "u")
        assert "step 1" in lines(pilot)[0]
        for key in "1akn":
            await press(pilot, key)
            assert "read-only" in lines(pilot)[-2] + lines(pilot)[-3]
        await press(pilot, "ctrl+p")
        await enter(pilot, "save copy")
        send(pilot, "ctrl+u")
        await enter(pilot, str(tmp_path / "b.trail"))
        await press(pilot, "2")
        assert commands(session)[2:] == ["goto 1", "improve jobs by 5%"]
        assert "b.trail" in lines(pilot)[0] and "□ hold" in shown(pilot)
    assert (tmp_path / "a.trail").read_bytes() == before


@pytest.mark.parametrize("size", [(30, 8), (250, 70)])
@piloted
async def test_any_size_of_terminal_will_do(size):
    session = session_on("portfolio", "aim ideal", "require jobs >= 250")
    async with room(session, PlanTab, size) as pilot:
        await press(pilot, "1", "e", "z", "z", "a", "escape", "/", "escape", "E", "escape", ":", "tab", "escape")
        await pilot.resize_terminal(*SMALL)
        await settle(pilot)
        assert "▸● 3" in shown(pilot) and "jobs >= 250" in shown(pilot)


@piloted
async def test_the_plan_keeps_its_cursor_through_a_mark_and_puts_the_budget_before_mere_links():
    session = session_on(FOLDER / "town-budget.csv", "aim ideal")
    async with room(session, PlanTab) as pilot:
        assert "cost" in said(pilot).partition(" chosen")[0].partition("needs")[0]
        await press(pilot, "down", "k", "e", "x")
        assert commands(session)[-1] == 'require "Market canopy" = 0'


@pytest.mark.parametrize("name", ["transport[Aberdeen,Zürich]", "東京から大阪までの輸送計画その17"])
def test_a_long_name_keeps_both_its_ends(name):
    for width in range(12, 26):
        short = fit_name(name, width)
        assert short.cell_length == width and (short.plain[:2], short.plain[-2:]) == (name[:2], name[-2:])


@piloted
async def test_an_odd_name_for_a_copy_is_refused_or_taken_as_it_is(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    session = session_on("portfolio", "aim ideal")
    async with room(session, PlanTab, SMALL) as pilot:
        await press(pilot, "ctrl+p")
        await enter(pilot, "save copy")
        for name in ("x" * 300 + "/a.trail", "'~draft plan.trail'"):
            assert "Save elsewhere" in shown(pilot)
            send(pilot, "end", "ctrl+u")
            pilot.app.post_message(Paste(name))
            await press(pilot, "enter")
        assert session.path.resolve() == tmp_path / "~draft plan.trail"


@piloted
async def test_backticks_in_a_name_stay_in_what_is_said_of_it():
    async with room(session_on(knapsack(["`a`", "`b`"], 12), "aim ideal"), PlanTab) as pilot:
        await enter(pilot, ':improve "`a`" by 100%')
        assert "Better in `a` by" in said(pilot) and "worse in `b` by" in said(pilot)
        await press(pilot, "1")
        assert "`a` is already at its best." in said(pilot)


@piloted
async def test_buttons_that_do_not_fit_in_a_row_go_on_in_the_next():
    labels = ["Use 123,456,789,012.345", "Release step 1234", "Release step 2345", "Release step 3456", "Leave it"]
    async with running(lambda: Choice("That cannot be had", "No plan has it.", labels), SMALL) as pilot:
        assert all(label in shown(pilot) for label in labels), shown(pilot)
