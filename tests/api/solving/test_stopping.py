"""Time limits, cancelling and `continue`."""

import threading

import pytest

from paretrail import Model, Session, StoppedError
from paretrail.api.event_store import EventStore
from paretrail.api.session import store_of

from support.models import random_model
from support.sessions import HARD_COMMAND, hard_model, paper_session, until_a_plan


class CancelAfter(threading.Event):
    """Cancels at the given look, so that a solve can be stopped between any two of its steps."""

    def __init__(self, looks):
        super().__init__()
        self.looks = looks

    def is_set(self):
        self.looks -= 1
        return self.looks < 0


@pytest.mark.slow
def test_a_time_limit_gives_the_best_so_far_and_does_not_call_it_proven():
    with Session.create(hard_model(), method="tree") as session:
        first = until_a_plan(session, HARD_COMMAND)
        session.time_limit = 0.4
        second = session.do("continue")
        assert store_of(session).history.turns[-1].outcome.reason == "time_limit"
    assert [(answer.outcome, answer.step, answer.proof) for answer in (first, second)] == [
        ("stopped", 1, "none"),
        ("stopped", 2, "none"),
    ]
    assert max(map(abs, second.values)) <= max(map(abs, first.values))


def test_progress_gives_the_nodes_the_best_plan_and_the_gap():
    seen, cancel = [], threading.Event()

    def watch(progress):
        seen.append(progress)
        if (progress.nodes and progress.gap is not None) or len(seen) > 100:
            cancel.set()

    with Session.create(hard_model(), method="tree") as session:
        answer = session.do(HARD_COMMAND, cancel=cancel, on_progress=watch)
    assert seen[-1].values == answer.values
    assert 0 < seen[-1].gap < 1


def test_out_of_time_is_never_infeasible_or_already_best():
    with paper_session(None, "aim 10 10") as session:
        session.time_limit = 0
        assert [session.do(command).outcome for command in ("improve z2", "require z1 >= 99")] == ["stopped"] * 2
        session.time_limit = None
        assert session.do("continue").nearest == 4


@pytest.mark.slow
@pytest.mark.parametrize("reopen", [False, True])
@pytest.mark.parametrize("method", ["cuts", "tree"])
@pytest.mark.parametrize("command", ["aim 3 3 3", "improve z1 by 20%", "improve z0 by 999%", "require z0 >= 1e30"])
def test_a_solve_stopped_anywhere_continues_to_the_same_answer(command, method, reopen, tmp_path):
    model = Model(next(m for m in map(random_model, range(20, 99)) if len(m.objectives) == 3 and m.constraints))

    def opened(path=None):
        session = Session.create(model, path, method=method)
        session.aim()
        return session

    with opened() as session:
        wanted = session.do(command)
    for looks in [*range(8), 12, 20, 40]:
        path = tmp_path / f"{looks}.trail" if reopen else None
        session = opened(path)
        answer = session.do(command, cancel=CancelAfter(looks))
        assert looks > 0 or answer.outcome == "stopped"
        for again in (CancelAfter(1), None):
            if answer.outcome == "stopped":
                if reopen:
                    session.close()
                    session = Session.open(path)
                answer = session.do("continue", cancel=again)
        fields = ("outcome", "reference", "values", "proof", "nearest")
        assert [getattr(answer, name) for name in fields] == [getattr(wanted, name) for name in fields]
        assert EventStore(store_of(session).file).state_of(answer.step) == store_of(session).state_of(answer.step)
        session.close()


def test_continue_takes_up_the_search_where_it_stood():
    with paper_session(None, method="cuts") as session:
        answer, turns = session.do("aim 6 10", cancel=CancelAfter(2)), 1
        while answer.outcome == "stopped" and turns < 100:
            answer, turns = session.do("continue", cancel=CancelAfter(2)), turns + 1
    assert (answer.values, answer.proof) == ((3, 6), "exact")
    assert turns > 2


def test_cancelling_the_opening_saves_nothing(tmp_path):
    with pytest.raises(StoppedError, match="cancelled"):
        paper_session(tmp_path / "none.trail", cancel=CancelAfter(1))
    assert not list(tmp_path.iterdir())
