import json
from decimal import Decimal
from itertools import pairwise

import pandas
import polars
import pytest

from paretrail.api.event_store import EventStore
from paretrail.api.views.records import moves, records
from paretrail.api.views.story import story, story_lines
from paretrail.engine.events.actions import Aim
from paretrail.engine.events.marks import Noted

from support.processes import paretrail
from support.trails import EVERYTHING, HOSTILE, record


@pytest.fixture(scope="module")
def trail(tmp_path_factory):
    return record(tmp_path_factory.mktemp("log") / "paper.trail")


@pytest.mark.slow
def test_the_story_says_who_did_what_and_what_came_of_it(trail):
    text = paretrail("log", trail).stdout
    for line in (
        "UTC  ada: Aimed at z1 6 and z2 10.\n    Step 1: z1 3, z2 6.\n",
        "Asked to improve z1.\n    Step 2: z1 4 (1 better), z2 4 (2 worse).",
        "z1 is already at its best.",
        "Went back to step 1.",
        "no plan can meet that together with the requirement from step 3. The nearest value that works is 2, given",
        f"Noted at step 7: “{HOSTILE}”",
        "The session stands at step 7, on the branch “other”.",
    ):
        assert line in text


@pytest.mark.slow
def test_each_move_has_its_state_action_and_outcome(trail):
    lines = [json.loads(line) for line in paretrail("log", trail, "--json").stdout.splitlines()]
    assert [line["command"] for line in lines] == ["open", *EVERYTHING]
    assert lines[0]["state"] is None
    assert all(later["state"] == earlier["result"] for earlier, later in pairwise(lines))
    assert lines[2]["action"] == {"type": "improve", "objective": "z1", "by": 0, "percent": False, "holding": []}
    assert (lines[2]["state"]["values"], lines[2]["result"]["values"]) == ([3, 6], [4, 4])
    assert [line["outcome"] for line in lines[2:4]] == ["done", "already_best"]
    assert (lines[8]["outcome"], lines[8]["conflict"], lines[8]["nearest"]) == ("infeasible", [3], 2)


@pytest.mark.slow
def test_every_event_is_listed_in_order(trail):
    events = [json.loads(line) for line in paretrail("log", trail, "--events", "--json").stdout.splitlines()]
    lines = paretrail("log", trail, "--events").stdout.splitlines()
    assert [event["index"] for event in events] == [int(line.split()[0]) for line in lines] == list(range(len(lines)))
    assert [10, 10] in [event["reference"] for event in events if event["type"] == "reference_moved"]


def test_data_frames_take_the_records(trail):
    with EventStore.open(trail) as store:
        rows = records(store)
    assert rows[2]["before.z1"] == Decimal(3) and rows[0]["value.z1"] is None
    assert list(pandas.DataFrame(rows)["value.z1"][1:4]) == [3, 4, 4]
    assert polars.DataFrame(rows)["step"].to_list()[:6] == [0, 1, 2, 2, 2, 1]


def test_an_interrupted_action_is_shown_as_such_and_a_note_cannot_forge_a_line(tmp_path):
    with EventStore.open(record(tmp_path / "a.trail", ["aim ideal"]), read_only=False) as store:
        stamp = store.history.turns[-1].stamp
        store.append(stamp, [Aim(ideal=True)])
        store.append(stamp, [Noted("a\nb\x1b[2J")])
        assert list(story(store.history))[2].result == "Interrupted before it finished."
        assert list(moves(store))[2]["outcome"] == "interrupted"
        assert list(story_lines(store.history))[-2].endswith("“a\\nb\\x1b[2J”")
