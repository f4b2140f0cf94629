"""The questions, from their keys to their replies, and what the room tells unasked."""

import pytest

from paretrail import Model
from paretrail.api.session import store_of
from paretrail.sessions.examples import FOLDER

from support.screens import (
    LARGE,
    SMALL,
    assert_snapshot,
    enter,
    lines,
    piloted,
    press,
    room,
    said,
    session_on,
    shown,
    thinking,
)

SIZES = pytest.mark.parametrize("size", [SMALL, LARGE], ids=["small", "large"])


def commands(session):
    return [turn.stamp.command for turn in store_of(session).history.turns[1:]]


def line_of(pilot, name):
    return next(line for line in lines(pilot) if f" {name} " in line)


async def go_to(pilot, name):
    await press(pilot, "l")
    await enter(pilot, name)


def twins():
    """Two of the decisions are alike in every way."""
    names = ["north", "south", "[b]east"]
    return Model.from_arrays([[3, 3, 1], [2, 2, 1]], "max", constraints=[[1, 1, 1]], at_most=1, variable_names=names)


@SIZES
@piloted
async def test_one_key_says_why_and_one_more_goes_there(size):
    async with room(session := session_on("portfolio", "aim ideal"), size=size) as pilot:
        await go_to(pilot, "solar_roofs")
        await press(pilot, "y")
        assert_snapshot(pilot, "reply-why")
        assert "in solar_roofs, rail_freight out repair_cafes" in said(pilot) and session.current.step == 1
        await press(pilot, "enter")
        assert commands(session)[1:] == ["why solar_roofs", "require solar_roofs >= 1"]
        assert "3,314,756.64" in shown(pilot)


@piloted
async def test_why_not_names_the_requirement_in_the_way_and_offers_to_release_it():
    async with room(session := session_on("portfolio", "aim ideal", "require co2 <= 3000")) as pilot:
        await press(pilot, "Y")
        await enter(pilot, "npv >= 4000000")
        assert "“co2 <= 3000” (step 2) forbids it" in said(pilot)
        await press(pilot, "enter")
        assert commands(session)[-1] == "release 2"
        await go_to(pilot, "budget")
        await press(pilot, "y")
        await enter(pilot, "2,000,000")
        assert "With budget <= 2000000, the nearest plan is" in said(pilot)


@SIZES
@piloted
async def test_near_misses_are_marked_unasked_and_listed_on_request(size):
    async with room(session := session_on("portfolio", "aim ideal"), size=size) as pilot:
        await thinking(pilot)
        await go_to(pilot, "rail_freight")
        assert ("#1" if size == SMALL else "near miss 1") in line_of(pilot, "rail_freight")
        assert commands(session) == ["aim ideal"]
        await press(pilot, "m")
        assert_snapshot(pilot, "reply-misses")
        await enter(pilot, "solar")
        assert commands(session)[1:] == ["misses", "why solar_roofs"] and "With solar_roofs >= 1" in said(pilot)


@SIZES
@piloted
async def test_the_core_is_marked_in_the_plan_until_the_step_changes(size):
    async with room(session := session_on("portfolio", "aim ideal"), size=size) as pilot:
        await press(pilot, "=", "right", "right", "enter")
        assert commands(session)[-1] == "core within 2%" and "in all business_campus" in said(pilot)
        await press(pilot, "escape")
        await go_to(pilot, "business_campus")
        assert " all" in line_of(pilot, "business_campus") and " open" in line_of(pilot, "biogas_plant")
        assert_snapshot(pilot, "plan-core")
        await press(pilot, "1")
        await go_to(pilot, "business_campus")
        assert " all" not in line_of(pilot, "business_campus")


@SIZES
@piloted
async def test_an_alternative_is_kept_or_chosen_from_compare_with_its_standing(size):
    async with room(session := session_on("portfolio", "aim ideal"), size=size) as pilot:
        await press(pilot, "d", "right", "right", "enter")
        assert_snapshot(pilot, "compare-alternatives")
        await press(pilot, "k")
        assert commands(session)[1:] == ["alternatives 3 within 2%", "take 1", "keep"]
        await press(pilot, "right", "c")
        assert "Another plan is as good in all" in said(pilot)
        await enter(pilot, "it spreads the work")
        assert commands(session)[-2:] == ["take 2", 'choose "it spreads the work"']


@piloted
async def test_a_tie_is_told_unasked():
    async with room(session := session_on(twins(), "aim ideal"), size=SMALL) as pilot:
        await thinking(pilot)
        assert "Another plan ties with it: d shows it." in said(pilot) and commands(session) == ["aim ideal"]
        await press(pilot, "d", "enter")
        assert "other 1" in shown(pilot) and "unbeaten" in shown(pilot)
        await enter(pilot, ":require north = 1")
        await thinking(pilot)
        assert "ties with it" not in said(pilot)


@SIZES
@piloted
async def test_stress_asks_which_total_and_by_how_much(size):
    async with room(session := session_on("portfolio", "aim ideal"), size=size) as pilot:
        await press(pilot, "%")
        await enter(pilot, "budget")
        await enter(pilot, "lots")
        assert "What if budget were higher by" in shown(pilot)
        await press(pilot, *["backspace"] * 4)
        await enter(pilot, "90")
        assert commands(session)[-1] == "stress budget +90%"
        assert_snapshot(pilot, "reply-stress")


@piloted
async def test_a_question_at_the_start_says_to_aim_first():
    async with room(session := session_on("portfolio", "aim ideal", "undo")) as pilot:
        for key in "Ym=d%y":
            await press(pilot, "s", key)
            assert "aim ideal" in lines(pilot)[-2] + lines(pilot)[-3]
        assert commands(session) == ["aim ideal", "undo"]


@piloted
async def test_after_a_revision_limits_are_offered_and_old_plans_and_prices_judged_afresh(tmp_path):
    (later := tmp_path / "later.lp").write_text((FOLDER / "portfolio.lp").read_text().replace("+ 12 ", "+ 13 "))
    moves = "aim ideal", "require tram_extension = 1", "improve npv by 30%", "keep rich", "limit budget <= 3000000"
    async with room(session := session_on("portfolio", *moves)) as pilot:
        await enter(pilot, f":revise {later}")
        assert "“budget <= 3,000,000” is dropped" in said(pilot) and "jobs data_centre 12 13" in said(pilot)
        await press(pilot, "enter", "]", "]")
        assert commands(session)[-1] == "limit budget <= 3000000"
        assert "not allowed" in shown(pilot) and "*" not in line_of(pilot, "npv   ")
        assert "not priced anew" in shown(pilot)
        await thinking(pilot)
        panel, now = shown(pilot), session.current.values
        free = session.do("release 2").values
        assert free[0] > now[0] and f"▼ {(free[0] - now[0]).normalize():,} npv" in panel


@piloted
async def test_a_refused_limit_offers_the_nearest_value_or_a_release():
    async with room(session := session_on("portfolio", "aim ideal", "require logistics_hub = 1")) as pilot:
        await enter(pilot, ":limit budget <= 4")
        assert "works is 750,000, given “logistics_hub = 1” (step 2)" in said(pilot)
        await press(pilot, "enter")
        assert commands(session)[-1] == "limit budget <= 750000"
        await enter(pilot, ":limit budget <= 4")
        await press(pilot, "right", "enter")
        assert commands(session)[-2:] == ["release 2", "limit budget <= 4"]
