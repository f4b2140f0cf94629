"""`log --events` and `show --event`, as text and as JSON."""

import re
from fractions import Fraction
from typing import get_args

import pytest

from paretrail.api.inspecting.event_log import event_lines, event_records
from paretrail.api.inspecting.inspection import solver_text
from paretrail.api.inspecting.public import solver_view
from paretrail.api.session import store_of
from paretrail.api.text.json_text import dumps
from paretrail.api.text.numbers import narrow_fraction
from paretrail.engine.events.trace import Trace

from support.choosing import knapsack
from support.models import CASES, random_model
from support.processes import json_lines, paretrail
from support.screens import session_on
from support.sessions import paper_session


@pytest.fixture(scope="module")
def path(tmp_path_factory):
    path = tmp_path_factory.mktemp("events") / "paper.trail"
    paper_session(path, "aim 6 10", "improve z1", "improve z1", author="planner").close()
    return path


@pytest.fixture(scope="module")
def events(path):
    return json_lines(paretrail("log", path, "--events", "--json").stdout)


@pytest.mark.slow
def test_the_log_as_json_has_the_papers_steps_by_name(events):
    assert [event["index"] for event in events] == list(range(len(events)))
    aim = [event for event in events if event["move"] == 1]
    assert (aim[0]["type"], aim[0]["author"], aim[-1]["solution"]["plan"]) == ("aimed", "planner", {"x1": 4, "x2": 1})
    assert [event["source"]["name"] for event in aim if event["type"] == "cut_added"] == ["α", "x2", "x1"]
    assert [e["reference"] for e in events if e["type"] == "reference_moved"] == [[8, 10], [10, 10], [13, 10]]
    pivot = [event for event in events if event["type"] == "pivot"][-1]
    assert (pivot["entering"], pivot["leaving"]) == (
        {"kind": "objective", "name": "z2"},
        {"kind": "variable", "name": "x2"},
    )


def test_the_log_as_text_has_a_sentence_for_each_event(path, events):
    lines = [line.split(maxsplit=1) for line in paretrail("log", path, "--events").stdout.splitlines()]
    assert [int(index) for index, _ in lines] == list(range(len(events)))
    assert lines[49][1] == (
        "Return: the relaxation's α = 14/3 proves the current plan, and rises at only π = 2/3. So θ ≥ 4."
    )
    assert lines[-1][1] == "z1 is already at its best."


@pytest.mark.slow
def test_a_state_as_json(path):
    (state,) = json_lines(paretrail("show", path, "--event", 49, "--json").stdout)
    assert list(state) == ["index", "event", "tableau", "cuts", "reference_bounds"]
    assert state["tableau"]["columns"] == ["4-x1", "s[z1]", "s[z2]"] and state["tableau"]["as_recorded"]
    assert state["tableau"]["rows"][0] == {"name": "α", "value": "14/3", "entries": [1, "2/3", "1/3"]}
    (cut,) = state["cuts"]
    assert [cut[field] for field in ("alpha", "terms", "lower", "shift", "standing")] == [1, {"x2": -1}, 3, 0, "slack"]
    bounds = {"alpha_lower": 5, "alpha_upper": 5, "theta": 4, "surplus": 0, "relaxed": "14/3", "rate": "2/3"}
    assert state["reference_bounds"] == {"reference": [8, 10], **bounds}


@pytest.mark.slow
@pytest.mark.parametrize(
    ("index", "wanted"),
    [
        (0, "planner gave the command: open Reference bounds None yet. Cut pool Empty. Tableau No basis is recorded"),
        (32, "cut cbd5 broken α ≥ 4 Tableau value s[z1] s[z2] s[c2] α 143/42 11/21 10/21 1/14 x1 55/14"),
        (41, "Event 41 (proved), of `aim 6 10` Proven: no plan beats this one. It took 4 pivots and 3 cuts."),
    ],
)
def test_a_state_as_text(path, index, wanted):
    assert wanted in " ".join(paretrail("show", path, "--event", index).stdout.split())


@pytest.mark.slow
@pytest.mark.parametrize(
    ("options", "wanted"), [(["--event", -1], "Its events are 0 to 64."), (["--event", 3, "--step", 1], "not both")]
)
def test_a_wrong_event_is_explained(path, options, wanted):
    result = paretrail("show", path, *options)
    assert (result.returncode, result.stdout) == (2, "") and wanted in result.stderr


@pytest.mark.slow
def test_every_kind_of_step_is_told_and_its_state_shown(monkeypatch):
    monkeypatch.setattr("paretrail.engine.cuts.rounds.MAX_CUTS", 6)
    monkeypatch.setattr("paretrail.engine.cuts.search.MAX_RETURNS", 1)
    moves = ("improve a by 100% holding b", "require a >= 99999", "require p1 = 0", "undo", "limit budget <= 40")
    sessions = [
        session_on(knapsack("ab", 9), "aim ideal", "improve b", *moves, method="cuts"),
        session_on(CASES / "paper-table-1.lp", "aim 1650 1220 45", "improve f1", "improve f1", scale="none"),
        *(session_on(random_model(seed), "aim ideal", method="cuts") for seed in range(8)),
    ]
    seen = set()
    for store in map(store_of, sessions):
        for record, line in zip(event_records(store), event_lines(store), strict=True):
            assert re.fullmatch(rf" *{record['index']} +\S.*", line) and "does not fit" not in line
            state = store.state_after(record["index"])
            assert dumps(record | solver_view(state)) and "Tableau" in solver_text(state)
            seen.add(record["type"])
    assert seen >= {kind.tag for kind in get_args(Trace)} | {"bound_tightened", "row_dropped", "infeasible"}


def test_a_wide_tableau_is_printed_in_blocks():
    store = store_of(session_on(knapsack("ab", 40), "aim ideal"))
    state = store.state_after(store.history.events - 1)
    text = solver_text(state)
    assert max(map(len, text.splitlines())) <= 100 and text.count("value  ") > 1
    assert all(heading in text for heading in solver_view(state)["tableau"]["columns"])


@pytest.mark.parametrize(
    ("value", "text"),
    [
        (Fraction(-13, 14), "-13/14"),
        (45_535, "45,535"),
        (Fraction(100_001, 300_000), "≈0.3333"),
        (Fraction(49_709_473, 3), "≈1.657e7"),
        (Fraction(-1, 3 * 10**400), "≈-3.333e-401"),
    ],
)
def test_an_entry_is_exact_or_marked_as_rounded(value, text):
    assert narrow_fraction(value) == text and Fraction(narrow_fraction(value, exact=True).replace(",", "")) == value
