"""A mixed session is saved whole, and is never given a certificate that takes its variables for whole."""

from fractions import Fraction

from attrs import evolve as changed

from paretrail import Model, Session, certify, verify
from paretrail.api.model import engine_model
from paretrail.engine.problem.model import Constraint, Derived

from support.mixed import amount, thirds
from support.models import linear

THIRD = Fraction(1, 3)


def test_fractions_in_models_and_plans_are_read_back_exactly(tmp_path):
    model = thirds(Fraction(1, 100))
    model = changed(
        model,
        variables=(amount("x", Fraction(1, 7)), amount("y")),
        constraints=(*model.constraints, Constraint("d", linear([0, 21 * THIRD]), upper=THIRD)),
        derived=(Derived("sum", linear([THIRD, 1])),),
    )
    with Session.create(Model(model), path := tmp_path / "a.trail", method="tree") as session:
        assert session.aim({"f": 1, "g": 0}).solution["x"].denominator > 1
        answer = session.current
    with Session.open(path) as session:
        assert engine_model(session.model) == model and session.current == answer
    assert verify(path).ok
    assert all(certify(path, tmp_path / "proofs"))
    assert "VAR 2\nx y\nINT 0\n" in (tmp_path / "proofs" / "step-1-answer-distance.vipr").read_text()
