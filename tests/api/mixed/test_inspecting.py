"""The solver's record of a mixed model, as the Solver tab and `show --event` read it."""

from attrs import evolve as changed

from paretrail import Model, Session
from paretrail.api.inspecting.frames import Frames
from paretrail.api.session import store_of

from support.mixed import amount, thirds
from support.models import linear


def test_every_event_has_a_sentence_a_tableau_and_a_figure():
    model = thirds()
    objectives = changed(model.objectives[0], expression=linear([10**8, 1])), model.objectives[1]
    model = changed(model, variables=(amount("x"), amount("y", 0, model.constraints[0].upper)), objectives=objectives)
    with Session.create(Model(model), method="cuts") as session:
        for command in ("aim ideal", "improve g", "require 3 x + y >= 2"):
            session.do(command)
        events = list(session.events())
        (measured,) = (event for event in events if event.type == "measured")
        assert measured.sentence == "Measure f in steps of 100 and g in steps of 0.000001."
        assert measured.fields["resolutions"][0] == ["f", 100]
        assert not any("does not fit" in event.sentence for event in events)
        states = [session.solver_state(event.index) for event in events]
        assert any("n[g]" in cut.terms for state in states for cut in state.cuts)
        assert all(name in "".join(map(str, states)) for name in ("n[total]", "s[f measure]", "n[…] counts f in steps"))
        store = store_of(session)
        for frames in (Frames(store, turn) for turn in store.history.turns):
            assert all(frames.frame(at).planes[0].plans == {} for at in range(len(frames.events)))
