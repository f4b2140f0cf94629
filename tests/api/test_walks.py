"""Random commands on random models, held against enumeration and against the saved file."""

import random

import pytest
from attrs import evolve as changed

from paretrail import Model, Session
from paretrail.api.commands.table import parse_command, spell_command
from paretrail.api.event_store import EventStore
from paretrail.api.session import store_of
from paretrail.engine.evolve import evolve
from paretrail.engine.solver_state import SolverState

from support.models import random_model
from support.oracle import Oracle, check_answer, random_command
from support.sessions import sql


def folded(store):
    """Each step's state, from the saved events alone."""
    states = []
    for step in store.history.steps:
        state = None if step.parent is None else states[step.parent]
        for _, event in store.events(step.turn):
            state = evolve(state, event)
        states.append(state)
    return states


@pytest.mark.slow
@pytest.mark.parametrize("method", ["tree", "cuts"])
@pytest.mark.parametrize("seed", range(40))
def test_answers_are_those_of_enumeration_and_the_saved_events_fold_to_the_live_state(seed, method):
    rng, model, scale = random.Random(seed), random_model(seed), ["auto", "none"][seed % 2]
    oracle = Oracle(model, scale)
    with Session.create(Model(model), scale=scale, method=method) as session:
        live = {0: store_of(session).state_of(0)}
        for _ in range(25):
            command, outcome, rule = random_command(rng, oracle)
            check_answer(answer := session.do(command), outcome, rule, oracle)
            live.setdefault(answer.step, store_of(session).state_of(answer.step))
        saved = EventStore(store_of(session).file)
        assert folded(saved) == list(live.values())
        assert [step.state for step in saved.history.steps] == [
            changed(s, solver_state=SolverState()) for s in live.values()
        ]
        assert saved.history.turns == store_of(session).history.turns


@pytest.mark.slow
@pytest.mark.parametrize("seed", [3, 6, 12])
@pytest.mark.lengthy
def test_a_long_session_that_is_often_reopened_follows_a_simple_model_of_the_history(seed, tmp_path):
    rng, model, path = random.Random(seed), random_model(seed), tmp_path / "long.trail"
    oracle, session = Oracle(model), Session.create(Model(model), path)
    for _ in range(800):
        command, outcome, rule = random_command(rng, oracle)
        history = store_of(session).history
        if (event := parse_command(command, history)) is not None:
            assert parse_command(spell_command(event), history) == event
        check_answer(answer := session.do(command), outcome, rule, oracle)
        assert (history.branches, history.kept) == (oracle.tips, oracle.kept)
        if rng.random() < 0.02:
            session.close()
            session = Session.open(path, method=rng.choice(["tree", "cuts"]))
            assert session.head == answer.head
    session.close()
    with EventStore.open(path) as store:
        assert [step.parent for step in store.history.steps] == [place.parent for place in oracle.places]


@pytest.mark.slow
def test_snapshots_change_nothing_but_speed(tmp_path):
    path, rng = tmp_path / "long.trail", random.Random(0)
    with Session.create(Model(random_model(6)), path, method="cuts") as session:
        for _ in range(250):
            session.aim([rng.randint(-50, 50) for _ in session.current.ideal])
    assert len(sql(path, "SELECT batch FROM snapshots")) >= 2
    for harm in ["SELECT 1", "UPDATE snapshots SET body = x'c0'", "DELETE FROM snapshots"]:
        sql(path, harm)
        with EventStore.open(path) as store:
            states = folded(store)
            assert [store.state_of(step) for step in range(250, 0, -70)] == states[250:0:-70]
