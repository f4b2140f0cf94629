"""What the solvers record of a large model can be verified, and `certify` keeps to its limits."""

import resource

import pytest

from benchmarks.instances import knapsack
from paretrail import Model, Session, certify, verify
from paretrail.api.session import store_of
from paretrail.engine.events.trace import CutAdded
from paretrail.engine.proofs.proving import facts

from support.processes import paretrail
from support.sessions import paper_session


@pytest.mark.slow
@pytest.mark.lengthy
def test_a_cover_of_thousands_of_items_verifies(tmp_path):
    with Session.create(Model(knapsack(5000, 2)), tmp_path / "a.trail", method="tree") as session:
        store = store_of(session)
        cuts = [event for _, event in store.events(store.history.turns[0]) if isinstance(event, CutAdded)]
    assert max(len(event.cut.variables) for event in cuts if event.family == "cover") > 3000
    assert verify(tmp_path / "a.trail").ok


@pytest.mark.slow
def test_certify_keeps_its_time_limit_on_20000_variables_under_a_cap_on_memory(tmp_path):
    def capped():
        resource.setrlimit(resource.RLIMIT_AS, (2**30,) * 2)

    idle = [0] * 19_998
    model = Model.from_arrays([[1, 0, *idle], [0, 1, *idle]], "max", constraints=[[1, 1, *idle]], at_most=1, upper=1)
    Session.create(model, tmp_path / "a.trail", method="tree").close()
    done = paretrail("certify", tmp_path / "a.trail", "-o", tmp_path, "--time-limit", 0, preexec_fn=capped)
    assert done.returncode == 1 and "out of time after 0 s" in done.stderr


def test_certify_gives_up_a_proof_that_is_too_long(tmp_path, monkeypatch):
    monkeypatch.setattr(facts, "MAX_CHARACTERS", 5)
    paper_session(tmp_path / "a.trail", "aim 6 10").close()
    assert all("not decided" in certificate.fault for certificate in certify(tmp_path / "a.trail", tmp_path, step=1))
