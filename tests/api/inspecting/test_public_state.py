"""`Session.events` and `Session.solver_state`, as a program uses them."""

from fractions import Fraction

import pytest

from paretrail import CommandError, Event, Session

from support.sessions import paper_session


@pytest.fixture(scope="module")
def session(tmp_path_factory):
    path = tmp_path_factory.mktemp("public") / "paper.trail"
    paper_session(path, "aim 6 10", "note first", "improve z1", "keep second").close()
    with Session.open(path, read_only=True) as opened:
        yield opened


def test_events_cover_the_whole_log_or_one_steps_solve(session):
    events = list(session.events())
    assert [event.index for event in events] == list(range(len(events)))
    assert all(isinstance(event, Event) and event.sentence for event in events)
    first = list(session.events(1))
    assert first == events[first[0].index : first[-1].index + 1]
    assert (first[0].type, first[-1].type) == ("aimed", "proved")
    assert first[-1].fields["solution"]["plan"] == {"x1": 4, "x2": 1}
    assert list(session.events("second")) == list(session.events(2))


def test_the_state_after_the_papers_first_cut(session):
    cut = next(event for event in session.events(1) if event.type == "cut_added")
    before, state = session.solver_state(cut.index - 1), session.solver_state(cut.index)
    (added,) = set(state.cuts) - set(before.cuts)
    assert (added.terms, added.alpha, added.lower, added.standing) == ({}, 1, 4, "broken")
    assert state.tableau.rows[0].value == state.reference_bounds.relaxed == Fraction(143, 42)
    assert all(len(row.entries) == len(state.tableau.columns) for row in state.tableau.rows)
    assert "143/42" in str(state)


def test_with_no_event_the_state_is_that_of_the_current_step(session):
    *_, last = session.events(2)
    assert session.solver_state() == session.solver_state(last.index) != session.solver_state(last.index - 20)
    assert session.solver_state(0).tableau is None


@pytest.mark.parametrize(
    ("ask", "cause"),
    [
        (lambda session: session.events(9), "there is no step 9"),
        (lambda session: session.solver_state(-1), "there is no event -1"),
        (lambda session: session.solver_state(10**6), "there is no event 1000000"),
    ],
)
def test_what_is_not_there_is_refused_at_once(session, ask, cause):
    with pytest.raises(CommandError, match=cause):
        ask(session)
