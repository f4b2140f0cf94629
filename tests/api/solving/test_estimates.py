"""A payoff table that is slow to prove is estimated, answers stay exact, and a stopped step has a true gap."""

import json
import random
import threading
from fractions import Fraction

import pytest
from attrs import evolve as changed

from paretrail import CommandError, Model, Session, certify, read_model, verify
from paretrail.api.answer import answer_text
from paretrail.api.session import store_of
from paretrail.engine.events.outcomes import Surveyed
from paretrail.sessions.examples import FOLDER

from support.sessions import HARD_COMMAND, hard_model, until_a_plan
from support.trails import forge


@pytest.fixture
def pausing(monkeypatch):
    """Every search pauses all the time, so that it can be hurried or stopped on a small model."""
    for module in ("cutoff_search", "handle"):
        monkeypatch.setattr(f"paretrail.engine.tree.dense.{module}.SLICE", 1)


def knapsack(seed, size=24):
    rng = random.Random(seed)
    *profits, one, other = ([rng.randint(10, 99) for _ in range(size)] for _ in range(5))
    return Model.from_arrays(profits, "max", constraints=[one, other], at_most=size * 25, upper=1)


@pytest.mark.parametrize("seed", range(4))
def test_answers_are_exact_on_an_estimated_table_which_can_be_proven_later(pausing, tmp_path, seed):
    path = tmp_path / "a.trail"
    with Session.create(knapsack(seed), path, opening_limit=0) as hurried:
        start = hurried.current
        with Session.create(knapsack(seed), scale=start.scale) as patient:
            assert (start.ideal_proof, patient.current.ideal_proof) == ("none", "exact")
            assert all(guess <= best for guess, best in zip(start.ideal, patient.current.ideal, strict=True))
            assert "are estimates" in answer_text(start, store_of(hurried).history)
            for command in (f"aim {' '.join(map(str, start.ideal))}", "improve z1 by 9999", "improve z1", "improve z2"):
                ours, theirs = hurried.do(command), patient.do(command)
                assert (ours.outcome, ours.values, ours.proof) == (theirs.outcome, theirs.values, "exact")
            proven = hurried.do("survey")
            assert (proven.ideal_proof, proven.ideal, proven.ranges) == ("exact", theirs.ideal, theirs.ranges)
            assert (proven.scale, proven.values) == (start.scale, theirs.values)
        with pytest.raises(CommandError, match="proven already"):
            hurried.do("survey")
    verification = verify(path)
    assert verification and "Step 0: the ideal and the ranges are estimates" in str(verification)
    assert "the model was changed" not in str(verification)


def test_an_estimate_gets_no_certificate_and_cannot_pass_for_proven(pausing, tmp_path):
    with Session.create(knapsack(1), tmp_path / "a.trail", opening_limit=0) as session:
        assert session.current.ideal != Session.create(knapsack(1)).current.ideal
    assert certify(tmp_path / "a.trail", tmp_path / "proofs") == []
    forge(tmp_path / "a.trail", tmp_path / "b.trail", Surveyed, lambda e: Surveyed(changed(e.payoff, proof="exact")))
    assert not verify(tmp_path / "b.trail")


def test_a_table_that_is_proven_in_time_is_not_estimated():
    assert Session.create(read_model(FOLDER / "portfolio.lp"), opening_limit=60).current.ideal_proof == "exact"


@pytest.mark.parametrize("seed", range(4))
def test_the_gap_of_a_stopped_step_covers_the_distance_to_the_answer(pausing, seed):
    session, gaps = Session.create(knapsack(seed), scale="none"), []
    assert session.current.gap is None

    def distance(answer):
        return max(aim - value for aim, value in zip(answer.reference, answer.values, strict=True))

    answer = until_a_plan(session, "aim ideal")
    while answer.outcome == "stopped":
        gaps.append((answer.gap, distance(answer)))
        cancel, pauses = threading.Event(), iter(range(4))
        answer = session.do(
            "continue", cancel=cancel, on_progress=lambda _, c=cancel, p=pauses: next(p, 0) == 3 and c.set()
        )
    assert answer.gap == 0 and gaps[0][0] > gaps[-1][0]
    for gap, reached in gaps:
        assert Fraction(reached - distance(answer)) <= Fraction(gap * max(answer.ranges))


def test_the_gap_is_saved_and_told(tmp_path):
    with Session.create(hard_model(), tmp_path / "a.trail") as session:
        stopped = until_a_plan(session, HARD_COMMAND)
    with Session.open(tmp_path / "a.trail") as session:
        assert session.current.gap == stopped.gap > 0
        assert json.loads(session.current.to_json())["gap"] == float(stopped.gap)
        assert "nearer by at most" in answer_text(session.current, store_of(session).history)
    assert "was not proven again" in str(verify(tmp_path / "a.trail"))
