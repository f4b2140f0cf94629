from pathlib import Path

import pytest

from paretrail import Session, verify
from paretrail.api.event_store import EventStore
from paretrail.api.teaching.lessons import record
from paretrail.api.views.records import moves
from paretrail.sessions.lessons import LESSONS

each_lesson = pytest.mark.parametrize("lesson", LESSONS, ids=lambda lesson: lesson.name)


def moves_in(path):
    """Without what a new recording may change: times, hashes, the solver's steps, and its pick among equal plans."""

    def lasting(fields):
        kept = (name for name in fields if name not in ("time", "head", "events", "solution", "fractions"))
        return {name: lasting(fields[name]) if isinstance(fields[name], dict) else fields[name] for name in kept}

    with EventStore.open(path) as store:
        return list(map(lasting, moves(store)))


@each_lesson
def test_each_lesson_verifies_against_its_model(lesson):
    found = verify(lesson.path, model=lesson.model)
    assert (found.fault, found.numerical, found.unproven) == (None, (), ())


@each_lesson
def test_each_lesson_is_what_its_script_gives(lesson, tmp_path):
    shipped = moves_in(lesson.path)
    assert shipped == moves_in(record(lesson, tmp_path))
    roles = {move["action"]["name"] for move in shipped if move["action"]["type"] == "as"}
    assert {move["author"] for move in shipped} == {"paretrail", *roles}
    assert Path(shipped[0]["action"]["file"]).parts == (lesson.model.name,)


def test_the_lessons_show_what_they_promise():
    portfolio, waste, island, paper, committee = (moves_in(lesson.path) for lesson in LESSONS)
    assert [move["conflict"] for move in portfolio if move["outcome"] == "infeasible"] == [(5,)]
    assert {"branch", "choose"} <= {move["action"]["type"] for move in portfolio}
    assert [move["action"]["objective"] for move in waste if "by" in move["action"]] == ["cost"] * 3 + ["overlap"] * 2
    with Session.open(LESSONS[2].path, read_only=True) as session:
        steps = [session.step(move["result"]["step"]) for move in island if move["action"]["type"] == "improve"]
        assert ["wood_plant" in step.solution for step in steps] == [False, False, True, False]
    assert [(move["method"], move["outcome"]) for move in paper][-2] == ("cuts", "already_best")
    kinds = [move["action"]["type"] for move in committee]
    assert [kinds.count(kind) for kind in ("wish", "compromise", "vote", "choose")] == [3, 2, 4, 1]
