import random
import threading

import pytest

from paretrail import CommandError, Model, Session, verify
from paretrail.api.session import store_of
from paretrail.api.solving.solve import Solve

from support.models import random_model
from support.screens import session_on
from support.sessions import HARD_COMMAND, hard_model


def visible(answer):
    return answer.outcome, answer.step, answer.reference, answer.values, answer.proof


@pytest.mark.slow
@pytest.mark.parametrize("method", ["tree", "cuts"])
@pytest.mark.parametrize("seed", range(12))
def test_it_never_changes_an_answer_or_enters_the_log(seed, method, tmp_path):
    """Solves are handed over finished, half done or not begun, and some are left from before an undo."""
    rng, model, path = random.Random(seed), Model(random_model(seed)), tmp_path / f"{seed}.trail"
    names = list(model.objectives)
    with Session.create(model, method=method) as plain, Session.create(model, method=method) as eager:
        for turn in range(14):
            stride = rng.choice(["", " by 5%", f" by 30% holding {names[0]}"])
            likely = [*(f"improve {name}{stride}" for name in names[1:]), "aim ideal"]
            eager.anticipate(*likely)
            eager._lookahead.wait(rng.choice([0, 0.0003, None]))
            others = ["undo", "undo", "scale none", f"require x0 <= {rng.randint(0, 1)}", "aim ideal"]
            command = rng.choice([*likely * 3, *others]) if turn and plain.current.step else "aim ideal"
            assert visible(eager.do(command)) == visible(plain.do(command)), command
        assert [r["command"] for r in eager.records()] == [r["command"] for r in plain.records()]
        eager.save_as(path)
    assert verify(path).ok


def test_a_hit_needs_no_solving_even_after_an_undo(monkeypatch):
    with session_on("portfolio", "aim ideal") as session:
        head = session.head
        session.anticipate("improve npv by 5%", "improve jobs by 5%")
        assert session._lookahead.wait(60) and session.head == head
        monkeypatch.setattr(Solve, "advance", lambda _: pytest.fail("it was solved again"))
        outcomes = [session.do(command).outcome for command in ("improve jobs by 5%", "undo", "improve npv by 5%")]
        assert outcomes == ["done"] * 3


@pytest.mark.slow
def test_a_solve_is_not_handed_to_another_method():
    with session_on("portfolio", "aim ideal", method="highs") as session:
        session.anticipate("improve npv")
        assert session._lookahead.wait(60)
        session.method = "tree"
        assert session.improve("npv").proof == "exact"


def test_a_real_command_preempts_a_hard_guess_and_a_half_done_one_is_taken_up():
    with Session.create(hard_model(), method="tree") as session:
        session.anticipate(HARD_COMMAND)
        assert not session._lookahead.wait(0.05)
        assert session.do("aim max0=1e12").outcome == "done"
        assert len(store_of(session).history.turns) == 2

        session.anticipate(HARD_COMMAND)
        while (guess := session._lookahead._guess) is None or guess.solve.progress.alpha_upper is None:
            session._lookahead.wait(0.01)
        (cancelled := threading.Event()).set()
        assert session.do(HARD_COMMAND, cancel=cancelled).proof == "none"
    assert "look-ahead" not in [thread.name for thread in threading.enumerate()]


def test_only_what_changes_no_model_can_be_anticipated():
    with session_on("portfolio") as session, pytest.raises(CommandError, match="only `aim` and `improve`"):
        session.anticipate("limit budget <= 1")
