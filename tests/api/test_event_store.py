"""Whatever the event store writes reads back, as the same history."""

from concurrent.futures import ThreadPoolExecutor
from fractions import Fraction

import pytest

from paretrail import CommandError, Session, verify
from paretrail.api.session import store_of
from paretrail.engine.events.actions import Aim, Limit
from paretrail.engine.events.marks import Moved, Noted
from paretrail.engine.events.outcomes import AlreadyBest
from paretrail.engine.events.trace import CutDropped, HandedOver
from paretrail.engine.history import Stamp

from support.sessions import HARD_COMMAND, hard_model, paper_session

REFUSED = {
    "a wrong type": [Noted(1.5)],
    "a foreign type": [Noted(object())],
    "a truth for a number": [Aim(), CutDropped(True)],
    "an unknown choice": [Aim(), HandedOver("whim")],
    "an endless decimal": [Limit("c1", "<=", Fraction(1, 3))],
    "a long number": [Limit("c1", "<=", 10**4000)],
    "no such step": [Moved("goto", 99)],
    "no action": [AlreadyBest()],
    "two actions": [Aim(), Aim()],
    "no event": [],
}


@pytest.mark.parametrize("kind", REFUSED)
def test_a_batch_that_would_not_open_is_not_written(kind, tmp_path):
    with paper_session(path := tmp_path / "a.trail", "aim 6 10") as session:
        store, before = store_of(session), path.read_bytes()
        events = store.history.events
        with pytest.raises(CommandError):
            store.append(Stamp("ada", 0, "", "1", "cuts"), REFUSED[kind])
        assert path.read_bytes() == before
        assert (store.history.events, store.history.unfinished) == (events, {})
        assert session.improve("z1").values == (4, 4)


def test_text_that_is_not_unicode_is_held_as_it_is_stored(tmp_path):
    with paper_session(path := tmp_path / "a.trail", "aim 6 10", "branch \udce9") as session:
        for name in ("\udce9", "\\udce9"):
            with pytest.raises(CommandError, match="already names"):
                session.do(f"branch {name}")
        with Session.open(path) as again:
            assert again.records() == session.records()
    assert verify(path).ok


def test_threads_that_share_a_session_leave_one_that_verifies(tmp_path):
    commands = ["aim 6 10", "improve z1", "undo", "note hello", "improve z2", "require z2 >= 1", "goto 5"] * 4
    # The threads may run in any order, and from step 5 not even all four undos reach step 0, which has no plan.
    first = [f"aim {level} 10" for level in range(2, 7)]
    with paper_session(path := tmp_path / "a.trail", *first) as session, ThreadPoolExecutor(4) as pool:
        assert session.current.step == 5
        assert len(list(pool.map(session.do, commands))) == len(commands)
    assert verify(path).ok


def test_a_command_from_within_another_is_refused():
    with Session.create(hard_model(), method="tree", time_limit=5) as session:
        with pytest.raises(CommandError, match="still under way"):
            session.do(HARD_COMMAND, on_progress=lambda _: session.do("note meanwhile"))
        assert session.do("note afterwards").outcome == "done"
