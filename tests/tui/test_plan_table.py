"""The Plan tab as a table and as a grid, and the way from a Solver workbook to a brief."""

import re
import shutil
from pathlib import Path

import pytest

from paretrail import Model, read_model
from paretrail.tui.home import Home
from paretrail.tui.room.plan import PlanTab

from support.screens import (
    LARGE,
    SMALL,
    assert_snapshot,
    click,
    enter,
    lines,
    piloted,
    press,
    room,
    running,
    said,
    session_on,
    shown,
    until,
)
from support.workbooks import CAPITAL_PLAN, ROSTER, saved_values


def capital_session(*commands):
    return session_on(read_model(CAPITAL_PLAN, objectives={"Jobs": "max"}, subject_to="count in 2029 <= 3"), *commands)


def projects(pilot):
    return [line.split()[2] for line in lines(pilot) if line.startswith("│ ● P")]


@piloted
async def test_sorting_grouping_and_filtering():
    async with room(session := capital_session("aim ideal"), PlanTab) as pilot:
        await press(pilot, "v", "z")
        assert "36 limits" in shown(pilot) and "P01 Started" not in shown(pilot)
        await press(pilot, "o")
        await enter(pilot, "jobs")
        sheet = saved_values(CAPITAL_PLAN, "Projects")
        about = {sheet[f"A{row}"]: (sheet[f"F{row}"], sheet[f"C{row}"]) for row in range(4, 40)}
        taken = [name.split()[0] for name in session.current.solution]
        assert [about[code][0] for code in projects(pilot)] == sorted((about[code][0] for code in taken), reverse=True)
        await press(pilot, "g", "g")
        north = [code for code in taken if about[code][1] == "North"]
        [subtotal] = [line for line in lines(pilot) if line.startswith("│ North")]
        assert f" {len(north)} of " in subtotal and f" {sum(about[code][0] for code in north)} " in subtotal
        await press(pilot, "F")
        await enter(pilot, "HARBOUR")
        assert sorted(projects(pilot)) == sorted(code for code in taken if about[code][1] == "Harbour")


@pytest.mark.parametrize("size", [SMALL, LARGE], ids=["small", "large"])
@piloted
async def test_a_roster_is_a_grid_whose_cells_take_rules(size):
    async with room(session := session_on(ROSTER, "aim ideal"), PlanTab, size) as pilot:
        await press(pilot, "down", "right", "right", "x")
        assert session.current.command == 'require "Ben Wed 3" = 0'
        assert "Ben Wed 3" not in session.current.solution and "✕" in shown(pilot)
        assert "Amara Mon" not in shown(pilot) and not re.search(r"Wed ?1\b", shown(pilot))


@pytest.mark.lengthy
@piloted
async def test_from_a_solver_workbook_to_a_brief_and_back_into_the_workbook(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    async with running(lambda: Home(Path(shutil.copy(CAPITAL_PLAN, "plan.xlsx"))), SMALL) as pilot:
        assert_snapshot(pilot, "cells")
        await press(pilot, "enter")
        assert "Mark a second goal" in shown(pilot)
        await press(pilot, "+", "enter")
        assert "The workbook's own plan is beaten" in said(pilot)
        await press(pilot, "c")
        await enter(pilot, "The most for the money")
        await click(pilot, "Brief for a board")
        await enter(pilot, "Our plan")
        await press(pilot, "enter")
        await until(pilot, lambda: "Open it, to print" in shown(pilot))
        await click(pilot, "Done")
        await press(pilot, "escape", "O", "enter")
        await until(pilot, Path("plan-planned.xlsx").exists)
        jobs = pilot.app.screen.session.current.values[1]
    assert "<h1>Our plan</h1>" in Path("plan-brief.html").read_text("utf-8")
    assert saved_values("plan-planned.xlsx", "Summary")["B9"] == jobs


@piloted
async def test_compare_and_its_export_have_the_choice_though_it_was_never_kept(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    moves = "aim ideal", "keep rejected", "improve jobs by 20%", "choose it", "goto 1"
    async with room(session := session_on("portfolio", *moves)) as pilot:
        await press(pilot, "L")
        assert "✔ step 2" in shown(pilot) and "Budgets used" in shown(pilot)
        await press(pilot, "x", "enter")
        await until(pilot, Path("paretrail-shortlist.xlsx").exists)
        assert session.compare().steps == (1,)
    summary = saved_values("paretrail-shortlist.xlsx", "Summary")
    assert {summary["D1"], summary["E1"]} == {"rejected", "step 2"}


@piloted
async def test_no_bar_is_full_when_nothing_can_be_had():
    async with room(
        session_on(Model.from_arrays([[1, 3], [2, 1]], "max", upper=0), "aim ideal"), PlanTab, SMALL
    ) as pilot:
        assert "▆" not in shown(pilot) and "the same in all so far" in shown(pilot)
