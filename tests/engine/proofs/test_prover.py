"""Each means of the prover, on claims that brute force has settled. The checker judges every proof."""

import random
from collections import Counter

import pytest
from attrs import evolve as changed
from fuzz import models

from paretrail import Model, Session, verify
from paretrail.engine.events.outcomes import Proved
from paretrail.engine.proofs.proving import prover

from support.mixed import random_mixed_model
from support.models import feasible_plans
from support.trails import forge

KERNEL = {"TINY": -1}
MEANS = {
    "exact node": {"TINY": 100, "ALLOWANCES": {"exact": 10**6}},
    "rounded leaf": KERNEL,
    "branching": KERNEL | {"FIXABLE": 2},
    "reduction": KERNEL | {"FEW_VARIABLES": 0, "FIXABLE": 0, "MANY_LEAVES": 0},
    "cut": KERNEL | {"ALLOWANCES": {"exact": 0, "plain": 0, "cuts": 10**6}, "FIXABLE": 2},
}


@pytest.fixture(params=MEANS)
def forced(request, monkeypatch):
    """Force one means, and afterwards assert that it was taken."""
    taken, prove = Counter(), prover.Prover.prove

    def counting(self, obligation):
        self.taken = taken
        return prove(self, obligation)

    monkeypatch.setattr(prover.Prover, "prove", counting)
    for name, value in MEANS[request.param].items():
        monkeypatch.setattr(prover, name, value)
    yield
    assert taken[request.param]


@pytest.mark.slow
def test_the_answer_is_proven_and_its_nearest_rivals_are_not(forced, tmp_path):
    kinds = models.binary_knapsack, models.general_knapsack, models.structured, models.awkward
    for seed in range(8):
        model, path = kinds[seed % 4](random.Random(seed)), tmp_path / f"{seed}.trail"
        with Session.create(Model(model), path, method="tree") as session:
            best = session.aim().values
        assert verify(path, strict=True), seed
        rivals = {model.values(plan): plan for plan in feasible_plans(model)}
        for values in sorted(
            rivals.keys() - {best}, key=lambda z: sum(abs(float(a) - float(b)) for a, b in zip(z, best, strict=True))
        )[:2]:
            solution = {"plan": rivals[values], "values": values}
            forge(
                path, tmp_path / "b.trail", Proved, lambda e, s=solution: changed(e, solution=changed(e.solution, **s))
            )
            assert not verify(tmp_path / "b.trail", strict=True), (seed, values)


@pytest.mark.slow
def test_mixed_and_measured_models_are_proven(forced, tmp_path):
    for seed in range(10):
        model = models.fixed_charges(random.Random(seed)) if seed % 2 else random_mixed_model(seed)
        with Session.create(Model(model), path := tmp_path / f"{seed}.trail", method="tree") as session:
            session.aim()
            session.improve(model.objectives[0].name)
        assert verify(path, strict=True), seed
