"""What the questions say, what they refuse, and how they stop."""

import json
import threading
from decimal import Decimal
from fractions import Fraction

import pytest

from paretrail import CommandError, Model, Session, Training, read_model, rerun, verify
from paretrail.api.session import store_of
from paretrail.api.views.story import story
from paretrail.engine.problem import model as engine

from support.mixed import amount
from support.models import linear
from support.questions import QUESTIONS, projects, projects_model
from support.sessions import HARD_COMMAND, hard_model, paper_session, until_a_plan

WITH_A_BARGAIN = projects_model(("bargain", 9, 9, 0), ("lure", 1, 1, 0))


def test_why_says_what_it_costs_and_what_comes_and_goes():
    with projects("aim ideal") as session:
        why = session.why("pool")
        assert (why.condition, why.values) == ("pool >= 1", (11, 9))
        assert why.differences == {"pool": (0, 1), "hall": (1, 0), "solar roof": (1, 0)}
        assert session.do(f"require {why.condition}").solution == why.solution
        assert session.why("pool").condition == "pool = 0"
        assert str(session.why_not("pool")) == "This plan already has pool >= 1."


def test_what_forbids_a_condition_is_told_in_the_users_words():
    with projects("aim ideal", "require hall = 0", "require jobs >= 1") as session:
        why = session.why("solar roof")
        assert (why.values, why.proof, why.constraints, why.conflict) == (None, None, ("roof needs hall",), (2,))
        assert "roof needs hall and “hall = 0” (step 2) forbid it together" in repr(why)
        assert 'roof needs hall: -hall + "solar roof" <= 0' in str(why)
        assert "own bounds forbid it" in str(session.why_not("pool >= 2"))


def test_a_constraint_that_presolve_made_a_bound_is_still_named():
    with paper_session(None, "aim 6 10") as session:
        assert session.why_not("x1 >= 5").constraints == ("c2",)


@pytest.mark.parametrize(
    ("command", "words"),
    [
        ("why poool", "Did you mean 'pool'"),
        ("why jobs", "is a total"),
        ("why pool >= 1", "why not"),
        ("why not", "why not cost"),
        ("why not poool >= 1", "Did you mean 'pool'"),
        ("core within 5", "core within 5%"),
        ("core within -1%", "cannot be negative"),
        ("alternatives 0", "1 to 50"),
        ("alternatives some", "not understood"),
        ("take 1", "no alternatives"),
        ("stress budgett +10%", "Did you mean 'budget'"),
        ("stress budget 10", "a percentage"),
        ("stress budget -100%", "cannot fall"),
        ("require changes from agred <= 1", "Did you mean 'agreed'"),
        ("require changes from 0 <= 1", "has no plan"),
        ("require changes from 9 <= 1", "no step"),
        ("require changes from 1 <= 1.5", "no number of decisions"),
        ("require changes from 1", "a relation and a number"),
    ],
)
def test_a_bad_question_says_what_to_try_and_is_not_logged(command, words):
    with projects("aim ideal", "keep agreed") as session:
        head = session.head
        with pytest.raises(CommandError, match=words):
            session.do(command)
        assert session.head == head


@pytest.mark.parametrize("command", QUESTIONS)
def test_a_question_at_step_0_says_to_aim_first(command):
    with projects() as session, pytest.raises(CommandError, match="aim ideal"):
        session.do(command)


@pytest.mark.parametrize("command", QUESTIONS)
@pytest.mark.parametrize("pauses", [0, 2])
def test_a_stopped_question_is_unproven_and_can_be_continued(command, pauses, tmp_path):
    with projects("aim ideal", path=tmp_path / "a.trail") as session:
        cancel, seen = threading.Event(), []

        def follow(progress):
            seen.append(progress)
            if len(seen) == pauses:
                cancel.set()

        if not pauses:
            cancel.set()
        stopped, verb = session.do(command, cancel=cancel, on_progress=follow), command.split()[0]
        if stopped.outcome == "stopped":
            assert (stopped.step, getattr(stopped, verb).proof) == (1, "none")
            assert "stopped" in str(getattr(stopped, verb))
            stopped = session.do("continue")
        else:
            assert pauses, "only a question that is all one quick search can end before the cancel"
        assert getattr(stopped, verb)._gist() == getattr(session.do(command), verb)._gist()
    assert verify(tmp_path / "a.trail")


def test_a_question_that_would_take_hours_obeys_the_time_limit():
    with Session.create(hard_model()) as session:
        until_a_plan(session, HARD_COMMAND)
        session.time_limit = 0.05
        answer = session.do("misses")
        assert (answer.outcome, answer.misses.proof, len(answer.misses)) == ("stopped", "none", 0)
        cancelled = threading.Event()
        cancelled.set()
        fields = json.loads(session.do("core", cancel=cancelled).to_json())
        assert (fields["core_proof"], len(fields["core"]), len(fields["unsettled"])) == ("none", 44, 44)


def test_progress_counts_the_decisions():
    with projects("aim ideal") as session:
        seen = []
        count = len(session.do("misses", on_progress=seen.append).misses)
        assert {(progress.done, progress.total) for progress in seen} == {(done, count) for done in range(count)}


def open_ended():
    """Staff have no upper bound, but cost money. A spare has none and costs nothing."""
    variables = (engine.Variable("day"), engine.Variable("night"), engine.Variable("spare"))
    goals = engine.Objective("pay", "min", linear([2, 3])), engine.Objective("strain", "min", linear([3, 1]))
    return Model(engine.Model(variables, goals, (engine.Constraint("cover", linear([1, 1]), lower=6),)))


def test_decisions_without_bounds(tmp_path):
    with Session.create(open_ended(), tmp_path / "a.trail") as session:
        session.aim()
        assert session.core("50%")["spare"] == (0, None)
        with pytest.raises(CommandError, match="'day' has no upper bound"):
            session.do("require changes from 1 <= 1")
        with pytest.raises(CommandError, match="'spare' can change without end"):
            session.alternatives(1, "50%")
        session.do("require spare <= 2")
        assert [each.changes for each in session.alternatives(2, "50%")] == [3, 3]
    assert verify(tmp_path / "a.trail")


def test_a_model_with_no_whole_decision_has_nothing_to_list(tmp_path):
    goals = engine.Objective("f", "max", linear([1, 0])), engine.Objective("g", "max", linear([0, 1]))
    model = engine.Model((amount("x"), amount("y")), goals, (engine.Constraint("c", linear([3, 3]), upper=1),))
    with Session.create(Model(model), tmp_path / "a.trail") as session:
        session.aim()
        assert (dict(session.core(5)), list(session.alternatives(2, 5)), list(session.misses())) == ({}, [], [])
        assert session.why("x").solution == {"y": Fraction(1, 3)}
        assert json.loads(session.do("why x").to_json())["why"]["fractions"] == {"y": "1/3"}
    assert verify(tmp_path / "a.trail")


def test_stress_reaches_every_use_of_a_name_and_says_how_much_room_there_is():
    with projects("aim ideal", "limit budget <= 10.5", "require jobs <= 13") as session:
        stress = session.stress(["budg*", "jobs"], 50)
        assert (stress.totals, stress.broken, stress.broken_requirements) == (("budget", "jobs"), ("budget",), (3,))
        assert (stress.excess, stress.headroom) == ({"budget": Decimal("4.5")}, {"budget": 5})
        assert stress.current_values[1] == session.current.values[1] * Decimal("1.5")
        assert (session.stress("budget", "5%").broken, session.stress("budget", "5.01%").broken) == (
            (),
            ("budget",),
        )


def test_stress_names_a_row_with_the_same_coefficients_that_it_left_alone(tmp_path):
    (tmp_path / "m.csv").write_text("item,value,cost,spend\na,3,2,2\nb,4,3,3\ngoal,max,min,<= 4\n")
    with Session.create(read_model(tmp_path / "m.csv")) as session:
        session.aim()
        assert "not changed: spend" in str(session.stress("cost", 10))


def test_a_beaten_alternative_can_be_chosen_and_says_that_it_is_beaten(tmp_path):
    with projects("aim ideal", "alternatives 2 within 100%", path=tmp_path / "a.trail") as session:
        taken = session.take(1)
        assert (taken.proof, taken.reference) == ("none", taken.values)
        assert all(a >= b for a, b in zip(taken.better_values, taken.values, strict=True))
        assert session.take(2).step == 3, "the others are still on offer"
        session.do("undo")
        session.do("choose It is the simplest")
        assert "beaten" in str(session.compare(1, 2))
        assert any("Another plan beats it" in entry.result for entry in story(store_of(session).history))
    assert "Steps 2 and 3: taken from among alternatives" in str(verify(tmp_path / "a.trail"))


def test_changes_are_counted_by_name_through_a_revision(tmp_path):
    with projects("aim ideal", "keep agreed", "require changes from agreed <= 1", path=tmp_path / "a.trail") as session:
        agreed = set(session.current.solution)
        revised = session.revise(WITH_A_BARGAIN)
        assert set(revised.solution) == agreed | {"bargain"}
        refused = session.do("require changes from 1 >= 2")
        assert (refused.outcome, refused.conflict, refused.nearest) == ("infeasible", (2,), 1)
    assert verify(tmp_path / "a.trail")


def test_a_rerun_asks_again_and_says_which_replies_differ(tmp_path):
    moves = ["aim ideal", "core", "why pool", "alternatives 1 within 100%", "take 1", "require changes from 1 <= 1"]
    projects(*moves, path=tmp_path / "a.trail").close()
    with Session.open(tmp_path / "a.trail", read_only=True) as session:
        same = rerun(tmp_path / "a.trail", session.model, tmp_path / "b.trail")
    assert {move.status for move in same} == {"same"}
    other = rerun(tmp_path / "a.trail", WITH_A_BARGAIN, tmp_path / "c.trail")
    assert [move.status for move in other] == ["differs"] * len(moves)
    assert other[2].reason.startswith("With pool >= 1, the nearest plan is")
    assert verify(tmp_path / "c.trail")


def test_a_learner_is_not_asked_to_guess_a_question(tmp_path):
    projects("aim ideal", "why pool", "improve jobs", path=tmp_path / "a.trail").close()
    with Training(tmp_path / "a.trail") as training:
        assert training.remaining == 2
        training.attempt(None)
        with pytest.raises(CommandError, match="questions are not moves"):
            training.attempt("core")


def test_highs_answers_the_same_and_says_that_it_is_not_proven(tmp_path):
    with projects("aim ideal") as exact, projects("aim ideal", path=tmp_path / "a.trail", method="highs") as highs:
        for command in QUESTIONS:
            ours, theirs = (getattr(session.do(command), command.split()[0]) for session in (exact, highs))
            assert (theirs._gist(), theirs.proof) == (ours._gist(), "numerical")
            assert "HiGHS" in repr(theirs)
    assert "6 other results of HiGHS" in str(verify(tmp_path / "a.trail"))
